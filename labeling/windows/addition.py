"""Adding windows, and any labels that come with them, to a study.

New windows are written in short transactions under a batch number that `Study.windows` hides,
and shown by one last update, so labeling goes on meanwhile. One import a study at a time.
"""

import statistics
import time
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice

import numpy as np
from django.db import connection, transaction
from django.db.models import QuerySet

from labeling.errors import Refused
from labeling.models import Study, Window
from labeling.targets import tally
from labeling.windows import former, raters, revisions
from labeling.windows.reversal import GRID, Trace
from labeling.windows.rows import NewWindow, insert

Fence = Callable[[], None]  # called in each transaction; raises if this import must not write
BATCH = 500
BATCH_STEPS = 100_000  # of prices; and a label counts for as much as 200 of them
WINDOWS_A_BATCH = 20_000  # for so many in the study, a commit takes one batch more
MOST_BATCHES = 10  # labels wait while a commit is written
SPAN_SAMPLE = 5000
USUAL_SPAN = 10.0
CHANGING = ("added", "updated", "described", "labelled", "removed", "retired")
RETAIL_ONLY = (
    "This study's windows are of retail prices, and its labels or files of windows keep it so. "
    "To work on margins, import the files into a new study."
)


def add(study: Study, windows: Iterable[NewWindow], *, step: str = Study.Step.DAY) -> int:
    """Add the windows that the study lacks, all or none, and return how many."""
    discard_unfinished(study)
    with closing(Addition(study)) as addition:
        addition.stage(windows, step=step)
        addition.revise()
        with transaction.atomic():
            addition.publish()
    tally.finish_recount(study)
    return addition.outcome.counts["added"]


def discard_unfinished(study: Study, fence: Fence = lambda: None) -> None:
    study.refresh_from_db()
    _delete(Window.objects.filter(study=study, batch__gt=study.batches), fence)


def mark_changed(study: Study) -> None:
    """Tell whatever was computed from the windows that it is behind. No batch may be hidden."""
    study.batches += 1
    study.save(update_fields=["batches"])


class Addition:
    """`stage` any number of times, then perhaps `revise`, then `publish` in a transaction."""

    def __init__(
        self,
        study: Study,
        fence: Fence = lambda: None,
        *,
        source: int | None = None,
        may_gain_margins: bool = False,
    ) -> None:
        """`source` is the import's id, by which `reversal` finds what it did."""
        self.study, self.fence, self.source = study, fence, source
        self.trace = Trace()
        self.outcome = revisions.Outcome()
        self.waiting = revisions.Revisions()
        self.untouched = not study.assignments.exists()
        self.may_gain_margins = may_gain_margins and self.untouched
        self.gains_margins = False
        self.raters_at_start = study.raters_per_window
        self.label_counts: Counter[int] = Counter()
        self.ranges: list[float] = []
        self.unwritten: list[list[NewWindow]] = []

    def close(self) -> None:
        self.waiting.file.close()

    def stage(self, windows: Iterable[NewWindow], *, step: str) -> None:
        for batch in in_batches(windows):
            self._validate_grid(batch, step)
            self.label_counts.update(len(new.labels) for new in batch)
            if len(self.ranges) < SPAN_SAMPLE:
                self.ranges += [np.ptp(w.price if w.margin is None else w.margin) for w in batch]
            is_slow = any(new.labels for new in batch)  # so it gets a commit to itself
            if is_slow or self._repeats_unwritten(batch):  # a repeat must find its twin
                self._write()
            if fresh := self._set_aside_known(batch):
                self.unwritten.append(fresh)
                self.outcome.counts["added"] += len(fresh)
            if is_slow or len(self.unwritten) >= self._batches_a_commit():
                self._write()

    @property
    def has_many_revisions(self) -> bool:
        """Whether there are too many changes to existing windows for `publish` to make at once."""
        return self.waiting.count > BATCH

    def revise(self) -> None:
        for revised in self.waiting:
            with briefly(self.fence):
                revisions.apply(self.study, revised, self.outcome, self.source)
        self.waiting.count = 0

    def publish(self, outdated: Collection[int] = ()) -> None:
        """`outdated` has the ids of windows that the study's reports no longer give."""
        study, counts = self.study, self.outcome.counts
        self._write()
        for revised in self.waiting if self.waiting.count else ():
            revisions.apply(study, revised, self.outcome, self.source)
        revisions.retire(outdated, self.outcome, self.source)
        if self.gains_margins:
            lacking = study.windows.filter(margin=None, assignments=None)
            counts["removed"] = former.remove(lacking, self.source)
        tally.hold_rules(study)
        study.refresh_from_db(fields=["plot_span"])  # the admin may have set it meanwhile
        is_first = not study.window_count or self.gains_margins
        if is_first and self.ranges and study.plot_span == USUAL_SPAN:
            span = round(statistics.median(self.ranges) * 2 / 3)
            self.trace.set(study, "plot_span", min(1000, max(USUAL_SPAN, span)))
        if self.untouched and study.raters_per_window == self.raters_at_start:
            raters.take_from_files(study, self.label_counts, self.trace, self.outcome)
        if self.trace.settings or any(counts[what] for what in CHANGING):
            study.batches += 1
            study.window_count += counts["added"] - counts["removed"] - counts["retired"]
            study.save(update_fields=["batches", "window_count", *self.trace.settings])
            study.members.update(cursor=0)  # new windows fall anywhere in the random order
            self.trace.batch = study.batches

    def _repeats_unwritten(self, batch: list[NewWindow]) -> bool:
        keys = {(new.uuid, new.start_date) for new in batch}
        return any((new.uuid, new.start_date) in keys for fresh in self.unwritten for new in fresh)

    def _batches_a_commit(self) -> int:
        """A commit rewrites pages all over the random order's indexes, so it grows with them."""
        size = self.study.window_count + self.outcome.counts["added"]
        return min(MOST_BATCHES, 1 + size // WINDOWS_A_BATCH)

    def _write(self) -> None:
        if self.unwritten:
            with briefly(self.fence):
                for fresh in self.unwritten:
                    insert(self.study, fresh, batch=self.study.batches + 1, source=self.source)
            self.unwritten = []

    def _validate_grid(self, batch: list[NewWindow], step: str) -> None:
        study, has_margin = self.study, batch[0].margin is not None
        if study.length is None:
            for name, value in zip(GRID, (step, len(batch[0].price), has_margin), strict=True):
                self.trace.set(study, name, value)
        if has_margin and not study.has_wholesale and self.may_gain_margins:
            self.trace.set(study, "has_wholesale", True)
            self.gains_margins = True
        for new in batch:
            if (step, len(new.price)) != (study.step, study.length):
                raise Refused(
                    f"This study's windows are {study.length} {study.step}s long, but {new.uuid} "
                    f"has {len(new.price)} {step}s. Import these files into another study."
                )
            if new.margin is None and study.has_wholesale:
                raise Refused(
                    f"This study works on margins, but {new.uuid} has no wholesale price. "
                    "Give a file of wholesale prices too."
                )
            if new.margin is not None and not study.has_wholesale:
                raise Refused(RETAIL_ONLY)

    def _set_aside_known(self, batch: list[NewWindow]) -> list[NewWindow]:
        """Those of the batch that the study lacks."""
        fresh, pairs = revisions.paired(self.study, batch)
        answers = revisions.answers_of([stored.pk for stored, new in pairs if new.labels])
        different = [(s.pk, new) for s, new in pairs if revisions.differs(s, new, answers[s.pk])]
        self.waiting.hold(different)
        self.outcome.counts["known"] += len(pairs)
        return fresh


def in_batches(windows: Iterable[NewWindow]) -> Iterator[list[NewWindow]]:
    stream = iter(windows)
    for first in stream:
        size = BATCH_STEPS // (len(first.price) + 200 * len(first.labels))
        yield [first, *islice(stream, min(size, BATCH - 1))]


@contextmanager
def briefly(fence: Fence) -> Iterator[None]:
    """A transaction, then a pause: SQLite's waiting writers only poll, and would be starved."""
    with transaction.atomic():
        start = time.monotonic()
        fence()
        yield
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        # A writer tries every 25 ms for its first 128 ms of waiting, and then every 100 ms.
        held = time.monotonic() - start
        time.sleep(min(held, 0.026 if held < 0.128 else 0.101))


def _delete(windows: QuerySet[Window], fence: Fence) -> None:
    ids = list(windows.values_list("pk", flat=True))
    for start in range(0, len(ids), BATCH):
        with briefly(fence):
            Window.objects.filter(pk__in=ids[start : start + BATCH]).only("pk").delete()
