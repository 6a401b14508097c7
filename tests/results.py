"""Studies with results, for the tests of jobs, pages and commands."""

from jobs.detectors import training
from jobs.results import findings
from tests.detectors import train
from tests.factories import add_windows

PRESET = "preset:wa:ls_max"


def train_quickly(study, monkeypatch, *, labelled=150):
    """Label some windows and train two threshold methods, which is enough to compare."""
    monkeypatch.setattr(training, "FAST_METHODS", ("mbpi", "ls_max"))
    add_windows(study, labelled, raters=3)
    return train(study)


def table(study, section, key):
    """A stored table, as {first cell: {heading: cell}}."""
    stored = findings.section(study.findings.get(key=section))
    [found] = [each for each in stored.tables if each.key == key]
    return {row[0]: dict(zip(found.headings, row, strict=True)) for row in found.rows}


def changes(study, section="share"):
    study.refresh_from_db()
    return next(s["out_of_date"] for s in findings.described(study) if s["key"] == section)
