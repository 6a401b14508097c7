"""The job that draws a study's learning curves."""

from itertools import count

from detection.findings.learning import LearningCurve, learning_curve
from detection.findings.sections.learning import learning_section
from detection.protocol import Protocol
from detection.series import with_retail
from jobs.detectors import snapshots
from jobs.engine.runner import Run
from jobs.results import findings
from jobs.results.registry import LABELLED
from jobs.results.staleness import Today
from labeling.models import Study
from labeling.quality import cost
from labeling.targets import dataset


def draw_curves(run: Run) -> None:
    """Params: `methods`, `splits`, and `cost_per_window`, or None to work it out."""
    study, methods, splits = run.study, run.params["methods"], run.params["splits"]
    changes = snapshots.circumstances(study)["changes"]
    given = run.params["cost_per_window"]
    basis = Today(study).basis(*LABELLED, "changes", "seed", *["wage"] * (given is None))
    seed = basis["seed"]
    # By id, so that the same labels give the same splits whatever order they came in.
    data = dataset.load(study, dataset.random_sample(study).order_by("pk"))
    windows = with_retail(data.margin, data.price)
    kind = snapshots.kind(study)
    protocol = Protocol(windows, data.target, seed=seed, changes=changes, kind=kind)
    each, source = _cost(study, given)
    done = count(1)
    curves: list[LearningCurve] = []

    def advance() -> None:
        run.progress(next(done) / (len(methods) * splits), f"Training {methods[len(curves)]}")

    for method in methods:
        curves.append(
            learning_curve(protocol, method, splits=splits, cost_per_window=each, advance=advance)
        )
    section = learning_section(curves, seed=seed, cost_source=source, currency=study.wage_currency)
    described = f"{', '.join(methods)}; {changes} changes; {splits} splits; seed {seed}"
    found = findings.of_sections(study, [section], basis, [["Learning curves", described]])
    with run.finishing() as result:
        findings.store(study, found)
        result["message"] = section.summary[0]


def _cost(study: Study, given: float | None) -> tuple[float, str]:
    """The cost of labeling one window, and a sentence on where that comes from."""
    if given is not None:
        return given, f"A window costs {study.as_pay(given)} to label, as entered."
    wage = f"{study.as_pay(study.wage)} an hour"
    if measured := cost.per_window(study):
        return measured, f"A window has cost {study.as_pay(measured, 3)} to label, at {wage}."
    assumed = cost.assumed(study, study.raters_per_window)
    return assumed, (
        f"A window is assumed to cost {study.as_pay(assumed, 3)}: {study.raters_per_window} "
        f"labels of {cost.ASSUMED_SECONDS} seconds at {wage}."
    )
