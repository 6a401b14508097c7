"""How good the detectors are, and what happens next."""

from collections import defaultdict

from frontend.figures import Figure, accuracy
from jobs.detectors import evaluations, triggers, versions
from jobs.models.detectors import Training
from labeling import dataset
from labeling.models import Study


def accuracy_panel(study: Study) -> dict[str, object]:
    """The context of detectors/panel.html. Once there is a detector, it reads no window."""
    choice, job = versions.choice(study), triggers.last_job(study, triggers.FAST)
    panel: dict[str, object] = {
        "choice": choice,
        "current": choice.current,
        "job": job if job and job.state != job.State.DONE else None,
        "next_at": triggers.next_milestone(triggers.windows_seen(job)),
    }
    if choice.best:
        panel["figure"] = _figure(choice.best.training)
        panel["evaluating"] = evaluations.running(study)
    else:
        panel["missing"] = triggers.shortfall(*triggers.count_targets(dataset.with_targets(study)))
    return panel


def _figure(newest: Training) -> Figure | None:
    """Accuracies under another rule are of other targets, so they are no part of the curve."""
    points = versions.of_study(newest.study).filter(
        training__target_rule=newest.target_rule, training__changes=newest.changes
    )
    curves: dict[str, dict[int, float]] = defaultdict(dict)
    for method, windows, percent in points.values_list("method", "training__windows", "accuracy"):
        if percent is not None:
            curves[method].setdefault(windows, percent)  # the newest comes first
    return accuracy.as_labels_grow(curves) if curves else None
