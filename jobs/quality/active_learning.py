"""Shortlisting the windows that the current detector is least sure of."""

import detection
from jobs.detectors import snapshots, versions
from jobs.quality import chores
from jobs.runner import Run
from labeling import progress, shortlist
from labeling.models import Study


def check(study: Study) -> None:
    if study.active_learning and shortlist.is_low(study) and (version := versions.current(study)):
        state = [version.pk, *progress.stamp(study)]
        chores.ask(study, "shortlist", title="Choose the windows to label next", state=state)


def extend_shortlist(run: Run) -> None:
    version = versions.current(run.study)
    if version is None or not run.study.active_learning:
        return
    model = version.load()
    chosen = shortlist.choose(
        run.study,
        lambda data: model.decision_function(detection.with_retail(data.margin, data.price)),
        passed_over=snapshots.is_held_out,  # no training would see their labels
    )
    with run.finishing():
        shortlist.add(run.study, chosen)
