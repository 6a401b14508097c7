"""The job that draws a study's learning curves."""

from itertools import count

from django.db.models import Avg

from detection.findings import learning_curve
from detection.findings.sections.learning import learning_section
from detection.protocol import Protocol
from detection.series import with_retail
from jobs.detectors import snapshots
from jobs.models.results import ResultSettings
from jobs.results import findings
from jobs.runner import Run
from labeling import dataset
from labeling.models import Study

ASSUMED_SECONDS = 25  # a label; the paper's costs imply 16 to 38


def draw_curves(run: Run) -> None:
    """Params: `methods`, `splits`, and `cost_per_window`, or None to work it out."""
    study, methods, splits = run.study, run.params["methods"], run.params["splits"]
    changes = snapshots.circumstances(study)["changes"]
    settings = ResultSettings.of(study)
    basis = findings.basis(study, settings)
    # By id, so that the same labels give the same splits whatever order they came in.
    data = dataset.load(study, dataset.random_sample(study).order_by("pk"))
    windows = with_retail(data.margin, data.price)
    protocol = Protocol(windows, data.target, seed=settings.seed, changes=changes)
    cost, source = _cost(study, run.params["cost_per_window"])
    done, curves = count(1), []

    def advance() -> None:
        run.progress(next(done) / (len(methods) * splits), f"Training {methods[len(curves)]}")

    for method in methods:
        curves.append(
            learning_curve(protocol, method, splits=splits, cost_per_window=cost, advance=advance)
        )
    section = learning_section(curves, seed=settings.seed, cost_source=source)
    described = f"{', '.join(methods)}; {changes} changes; {splits} splits; seed {settings.seed}"
    with run.finishing() as result:
        dated_by = {part: basis[part] for part in ("windows", "labels")}
        findings.store(study, [section], dated_by, [["Learning curves", described]])
        result["message"] = section.summary[0]


def _cost(study: Study, given: float | None) -> tuple[float, str]:
    """The cost of labeling one window, and a sentence on where that comes from."""
    if given is not None:
        return given, f"A window costs {given:,.2f} to label, as entered."
    measured = study.assignments.counted().aggregate(mean=Avg("seconds"))["mean"]
    seconds = measured or ASSUMED_SECONDS
    cost = study.raters_per_window * seconds / 3600 * float(study.wage)
    return cost, (
        f"A window costs {cost:,.3f} to label: {study.raters_per_window} labels of {seconds:.1f} "
        f"seconds ({'measured' if measured else 'assumed'}) at {study.wage} an hour."
    )
