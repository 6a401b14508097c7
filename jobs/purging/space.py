"""What takes a study's space, and how long each thing is kept."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from django.core.files.storage import default_storage
from django.db.models import QuerySet, Sum
from django.db.models.functions import Length

from jobs.engine import files
from jobs.imports.uploads import ABANDONED_AFTER
from jobs.models.detectors import Snapshot, Version
from jobs.models.results import ScoreChunk
from jobs.models.stations import DailyPrices
from jobs.purging import KEPT
from jobs.purging.trainings import NEWEST
from labeling.models import Study

# Roughly the bytes of a row with its indexes, but without any prices.
WINDOW_ROW, LABEL_ROWS, JOB_ROW = 600, 400, 400
FOR_GOOD = "For good."


class Use(NamedTuple):
    what: str
    number: int
    noun: str
    size: int  # in bytes
    rule: str


def of_study(study: Study) -> list[Use]:
    """The largest first. Files are measured, and rows are estimated."""
    sizes, counts = Counter[str](), Counter[str]()
    for name, size in file_sizes(root := files.folder(study)):
        folder = name.removeprefix(f"{root}/").partition("/")[0]
        sizes[folder] += size
        counts[folder] += 1
    window = WINDOW_ROW + 8 * (study.length or 0) * (1 + study.has_wholesale)
    labels, jobs = study.assignments.answered().count(), study.jobs.count()
    former = study.former_windows.count()
    uses = [
        Use("Windows", study.window_count, "window", study.window_count * window, FOR_GOOD),
        Use("Labels", labels, "answer", labels * LABEL_ROWS, FOR_GOOD),
        Use(
            "Uploaded files",
            counts["uploads"],
            "file",
            sizes.pop("uploads", 0),
            "For good once imported, so that you can start a study of another fuel from them. "
            f"Files that are not imported, or whose import was undone, for {ABANDONED_AFTER.days} "
            "days.",
        ),
        Use(
            "Price history",
            counts["reports"],
            "file",
            sizes.pop("reports", 0)
            + former * window
            + _bytes(DailyPrices.objects.filter(study=study), "packed"),
            "For good, with whatever each import replaced, so that it can be undone.",
        ),
        Use(
            "Detectors",
            Version.objects.filter(training__study=study).count(),
            "version",
            sizes.pop("detectors", 0) + _bytes(Snapshot.objects.filter(study=study), "windows"),
            "For good if ever pinned, downloaded or used for results, or if trained by Edgeworth "
            f"1.0.0, with the others of the same training. Each method's {NEWEST} newest stay, "
            f"and so do those on the accuracy curve. The rest go {KEPT.days} days after a newer "
            "one replaced them.",
        ),
        Use(
            "Results",
            study.classifications.count(),
            "classification",
            sum(sizes.values())
            + 2 * _bytes(ScoreChunk.objects.filter(classification__study=study), "scores"),
            "Until you update the results, or remove a classification. Evaluations for good.",
        ),
        Use(
            "Job history",
            jobs,
            "job",
            jobs * JOB_ROW,
            f"For {KEPT.days} days. Those of imports and results stay, and so does the last of "
            "each kind.",
        ),
    ]
    return sorted(uses, key=lambda use: -use.size)


def file_sizes(folder: str) -> Iterator[tuple[str, int]]:
    storage: Any = default_storage
    if hasattr(storage, "bucket"):  # S3 lists sizes by the thousand, but tells each only singly
        root = f"{storage.location}/".lstrip("/")
        for stored in storage.bucket.objects.filter(Prefix=f"{root}{folder}/"):
            yield stored.key.removeprefix(root), stored.size
        return
    # The storage's own `size` is slow, and there is a file for every week of prices.
    with suppress(FileNotFoundError), os.scandir(storage.path(folder)) as entries:
        for entry in entries:
            with suppress(FileNotFoundError):  # a job has just deleted it
                if entry.is_dir():
                    yield from file_sizes(f"{folder}/{entry.name}")
                else:
                    yield f"{folder}/{entry.name}", entry.stat().st_size


def _bytes(rows: QuerySet[Any], column: str) -> int:
    return rows.aggregate(size=Sum(Length(column), default=0))["size"]
