"""Sets of days, and the spans that they make."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta

Span = tuple[date, date]  # first and last day


def runs(days: Iterable[date], *, bridge: int = 0) -> list[Span]:
    """Days as spans, joined across gaps of at most `bridge` days."""
    spans: list[Span] = []
    reach = timedelta(bridge + 1)
    for day in sorted(days):
        if spans and day - spans[-1][1] <= reach:
            spans[-1] = (spans[-1][0], day)
        else:
            spans.append((day, day))
    return spans


def spelt(days: Iterable[date]) -> str:
    return ", ".join(str(a) if a == b else f"{a} to {b}" for a, b in runs(days))


def days_of(spans: Iterable[Span]) -> Iterator[date]:
    for first, last in spans:
        yield from map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))
