"""What an admin can ask of results, and what starts by itself."""

from typing import Any

from django.contrib.auth.models import User
from django.db import transaction

from detection.registry import LSTM_METHODS, why_no_lstms
from jobs import imports
from jobs.detectors import triggers as training
from jobs.detectors import versions
from jobs.engine import dispatch
from jobs.models.job import Job, Queue
from jobs.models.results import Classification, ResultSettings
from jobs.results import CURVE_CHOICES, classifications, overview
from jobs.results.detector_names import BUILTIN
from jobs.stations import refresh as stations
from jobs.stations.cycles import triggers as cycles
from labeling import audit
from labeling.errors import Refused
from labeling.models import Study
from labeling.targets import dataset

CLASSIFY, FINDINGS, LEARNING = "classify", "findings", "learning"  # kinds of job
LANE = "results"
TITLES = {CLASSIFY: "Classify all windows", FINDINGS: "Compute the results"}
MOST_CLASSIFICATIONS = 25
FEWEST_FOR_CURVES = 20


def start_due(study: Study) -> None:
    """The scheduler's duty. A job that failed or was cancelled counts as tried.

    The first results come unasked. Later ones wait for an admin, who may be quoting the last.
    """
    last = last_job(study)
    if study.recount_due or (last and last.is_active):
        return
    if study.classifications.filter(batches__lt=study.batches).exists():
        if last is None or last.params["batches"] < study.batches:
            enqueue(study, CLASSIFY)
    elif wants_results(study) and has_detector(study) and not _awaits_others(study):
        enqueue(study, FINDINGS)


def wants_results(study: Study) -> bool:
    """Whether they will come unasked, once there is a detector."""
    last = study.jobs.filter(kind=FINDINGS).first()
    if last and study.simulated:  # nobody quotes these, so they follow the detectors
        trained = study.jobs.filter(kind__in=[training.FAST, training.LSTMS], state=Job.State.DONE)
        return trained.filter(finished_at__gt=last.created_at).exists()
    has_tried = last is not None and last.params["batches"] == study.batches
    return not (has_tried or study.findings.exists())


def _awaits_others(study: Study) -> bool:
    """Results would be out of date as soon as an import or a training under way had ended."""
    lanes = [imports.LANE, stations.KIND, training.FAST]
    return study.jobs.active().filter(lane__in=lanes).exists()


def last_job(study: Study) -> Job | None:
    return study.jobs.filter(lane=LANE).first()


def enqueue(study: Study, kind: str, *, by: User | None = None, **params: Any) -> Job:
    params["batches"] = study.batches
    if kind == FINDINGS and (share := overview.stored_share(study)):
        params["replaces"] = share.quoted  # so that the Overview can show what changed
    return dispatch.enqueue(
        study, kind, title=TITLES[kind], params=params, lane=LANE, key=kind, by=by
    )


@transaction.atomic
def update(study: Study, *, by: User | None) -> Job:
    """Classify what is not yet classified, and compute the results again."""
    if not has_detector(study):
        raise Refused(classifications.NO_DETECTOR, code="no_detector")
    audit.record(study, "Asked for up-to-date results", by=by)
    cycles.update_if_behind(study, by=by)
    return enqueue(study, FINDINGS, by=by)


def update_or_train(study: Study, *, by: User | None) -> Job:
    """Where `builtin` does not apply, the labels make a detector, whose results come unasked."""
    return update(study, by=by) if has_detector(study) else training.retrain_now(study, by=by)


def has_detector(study: Study) -> bool:
    return classifications.main_source(study, ResultSettings.of(study)) is not None


def needs_training(study: Study) -> bool:
    """Whether a command should train a first detector before it computes anything."""
    if not _has_no_own_detector(study) or classifications.rests_on_builtin(study):
        return False
    missing = training.shortfall(*training.count_targets(dataset.with_targets(study)))
    return not missing or not has_detector(study)


def _has_no_own_detector(study: Study) -> bool:
    return not (ResultSettings.of(study).classification or versions.current(study))


def classify(
    study: Study, source: str, *, by: User | None, as_basis: bool | None = None
) -> Classification:
    """Add a detector. Unless told, a study with none chosen or trained bases its results on it."""
    if study.classifications.exclude(source=source).count() >= MOST_CLASSIFICATIONS:
        raise Refused(f"A study keeps {MOST_CLASSIFICATIONS} classifications. Remove one first.")
    main = classifications.main_source(study, ResultSettings.of(study))
    if as_basis is None:
        as_basis = _has_no_own_detector(study)
    added = classifications.ensure(study, source, by=by, automatic=False)
    with transaction.atomic():
        audit.record(study, f"Classified all windows with {added}", by=by)
        if as_basis or main is None or main == source == BUILTIN:
            configure(study, by=by, classification=added)
        else:
            enqueue(study, CLASSIFY, by=by, added=added.pk)
    return added


@transaction.atomic
def configure(study: Study, *, by: User | None, **fields: Any) -> None:
    """Change fields of the study's ResultSettings, and compute the results that follow."""
    if main := fields.get("classification"):
        study.classifications.filter(pk=main.pk).update(automatic=False)
    elif "classification" in fields and versions.current(study):  # to follow it, and not `builtin`
        study.classifications.filter(source=BUILTIN).update(automatic=False)
    ResultSettings.objects.update_or_create(study=study, defaults=fields)
    audit.record(study, f"Set for results: {classifications.listed(fields)}", by=by)
    refresh(study, by=by)


def refresh(study: Study, *, by: User | None) -> None:
    if has_detector(study):
        enqueue(study, FINDINGS, by=by)


@transaction.atomic
def remove(classification: Classification, *, by: User | None) -> None:
    study = classification.study
    if study.jobs.active().filter(lane=LANE).exists():
        raise Refused("Results are being computed. Wait for that, or cancel it, and try again.")
    if classification.source == classifications.source_in_use(study):
        raise Refused(f"The results use {classification}. Base them on another detector first.")
    audit.record(study, f"Removed the classification by {classification}", by=by)
    classifications.delete(classification)


def curve_choices() -> list[str]:
    """The methods whose learning curves this installation can draw."""
    return [name for name in CURVE_CHOICES if not (name in LSTM_METHODS and why_no_lstms())]


@transaction.atomic
def draw_curves(
    study: Study,
    *,
    methods: list[str],
    splits: int,
    cost_per_window: float | None = None,
    by: User | None,
) -> Job:
    if set(methods) & set(LSTM_METHODS) and (reason := why_no_lstms()):
        raise Refused(reason, code="no_tensorflow")
    cycling, others = training.count_targets(dataset.random_sample(study))
    if cycling + others < FEWEST_FOR_CURVES or not (cycling and others):
        raise Refused(
            f"Learning curves need {FEWEST_FOR_CURVES} randomly drawn labelled windows, of both "
            f"kinds. So far there are {cycling:,} cycling and {others:,} not cycling.",
            code="too_few_labels",
        )
    if study.jobs.active().filter(kind=LEARNING).exists():
        raise Refused("Learning curves are already being drawn. Wait for them, or cancel them.")
    methods = list(dict.fromkeys(methods))
    audit.record(study, f"Asked for learning curves of {', '.join(methods)}", by=by)
    return dispatch.enqueue(
        study,
        LEARNING,
        title="Draw learning curves",
        params={"methods": methods, "splits": splits, "cost_per_window": cost_per_window},
        queue=Queue.LONG,
        lane=LEARNING,
        key=LEARNING,
        by=by,
    )
