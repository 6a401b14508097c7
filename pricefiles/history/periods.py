"""The periods that windows span, and whether the files have reached all of each."""

from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from pricefiles.days import Span, days_of, runs
from pricefiles.options import Options

QUARTER_DAYS = 90
# A longer stretch that no file covers is a missing file, and its period waits for it.
LONGEST_HOLE = 14
# So many stations are never all silent by chance.
CROWD = 50


@dataclass(frozen=True, order=True)
class Period:
    start: date
    length: int

    @property
    def last(self) -> date:
        return self.start + timedelta(self.length - 1)

    def days(self) -> list[date]:
        return list(days_of([(self.start, self.last)]))

    def awaited(self, covered: set[date], known_by: int) -> list[date]:
        """The days for which files must still come. None are, once the period is complete."""
        awaited: list[date] = []
        for first, last in runs(set(self.days()) - covered):
            allowed = max(LONGEST_HOLE, known_by) if first == self.start else LONGEST_HOLE
            resumes = any(first + timedelta(i) in covered for i in range(1, allowed + 1))
            if not resumes:
                awaited += days_of([(first, last)])
        return awaited


def period_of(day: date, options: Options) -> Period:
    if options.days and options.start:
        late = (day - date.fromisoformat(options.start)).days % options.days
        return Period(day - timedelta(late), options.days)
    return Period(date(day.year, (day.month - 1) // 3 * 3 + 1, 1), QUARTER_DAYS)


def quarters_of(spans: list[Span]) -> Iterator[Period]:
    """The spans, cut where a calendar quarter begins."""
    for first, last in spans:
        while first <= last:
            month = (first.month + 2) // 3 * 3
            end = min(last, date(first.year, month, monthrange(first.year, month)[1]))
            yield Period(first, (end - first).days + 1)
            first = end + timedelta(1)


def touched(changed: set[date], covered: set[date], options: Options) -> list[Period]:
    """The periods whose windows may differ now that these days have new prices."""
    before, after = timedelta(LONGEST_HOLE), timedelta(options.setting("max_gap"))
    near = days_of((first - before, last + after) for first, last in runs(changed))
    periods = {period_of(day, options) for day in near}
    return sorted(period for period in periods if not covered.isdisjoint(period.days()))


def covered_by(days: set[date], stations: int) -> Iterator[date]:
    """The days that a file speaks for, given those on which it has rows."""
    return days_of(runs(days, bridge=LONGEST_HOLE if stations >= CROWD else 366))
