"""Daily prices over a whole history: a station's own, and its market's mean."""

import time
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import islice
from typing import NamedTuple

import numpy as np
from django.db import connection
from django.db.models import Q, QuerySet

from jobs.models.stations import DailyPart, DailyPrices, StationState
from labeling.models import Station, Study
from labeling.models.window import unpack

BATCH = 100  # stations
EPOCH = date(1970, 1, 1).toordinal()
Packed = bytes | memoryview
WindowRow = tuple[date, Packed, Packed | None]  # start_date, price and margin


class Days(NamedTuple):
    """Each day that has a price. `other` is a station's wholesale price, or a market's stations."""

    day: np.ndarray  # ascending, since 1970
    price: np.ndarray
    other: np.ndarray

    @property
    def dates(self) -> np.ndarray:
        return self.day.astype("M8[D]")

    def on(self, day: np.ndarray) -> np.ndarray:
        """`price` and `other` on these days, with NaN where there is none."""
        values = np.full((2, len(day)), np.nan)
        _, theirs, ours = np.intersect1d(day, self.day, return_indices=True)
        values[:, theirs] = self.price[ours], self.other[ours]
        return values


NO_DAYS = Days(np.empty(0, int), np.empty(0), np.empty(0))
MarketDays = tuple[str, Iterator[Days]]  # a market's name, and each of its stations' prices


def of_station(study: Study, uuid: str) -> Days:
    windows = study.windows.filter(uuid=uuid).values_list("start_date", "price", "margin")
    return _with_windows(study, _shown(study, "source", uuid), list(windows))


def of_market(study: Study, market: str) -> Days:
    """No days while the means are behind the markets."""
    return _shown(study, "means", market) if StationState.of(study).has_means else NO_DAYS


def of_stations(study: Study, uuids: Sequence[str]) -> Iterator[Days]:
    """Each station's prices, as `of_station` gives them but for the wholesale price."""
    for first in range(0, len(uuids), BATCH):
        some, windows, stored = uuids[first : first + BATCH], defaultdict(list), defaultdict(list)
        for uuid, packed in (
            _rows(study, "source").filter(key__in=some).values_list("key", "packed")
        ):
            stored[uuid].append(packed)
        found = study.windows.filter(uuid__in=some)
        for uuid, start, price in found.values_list("uuid", "start_date", "price"):
            windows[uuid].append((start, price, None))
        for uuid in some:
            yield _with_windows(study, _joined(stored[uuid]), windows[uuid])


def of_part(study: Study, part: str, markets: dict[str, list[str]]) -> Iterator[MarketDays]:
    """The reported prices of each market's stations that have any in one part."""
    rows = DailyPrices.objects.filter(study=study, edition=part)
    packed = dict(rows.values_list("key", "packed"))
    for market, uuids in markets.items():
        yield market, (_unpacked(packed[uuid]) for uuid in uuids if uuid in packed)


def mean(stations: Iterable[Days]) -> Days:
    """On each day, over the stations that have a price."""
    day, sums = NO_DAYS.day, np.zeros((2, 0))
    for station in stations:
        places = day.searchsorted(station.day)
        if len(places) and (places[-1] == len(day) or (day[places] != station.day).any()):
            before, day = Days(day, *sums), np.union1d(day, station.day)
            sums, places = np.nan_to_num(before.on(day)), day.searchsorted(station.day)
        sums[0, places] += station.price
        sums[1, places] += 1
    return Days(day, sums[0] / sums[1], sums[1])


def stage(study: Study, edition: str, parts: dict[str, Iterator[tuple[str, Days]]]) -> None:
    """Write an edition that is not on show. A part that is on show is shared, and never read."""
    shown = sweep(study)
    DailyPart.objects.bulk_create(DailyPart(study=study, edition=edition, part=p) for p in parts)
    for part, prices in parts.items():
        while part not in shown and (batch := list(islice(prices, 5 * BATCH))):
            _insert([(study.pk, part, key, _packed(days)) for key, days in batch])


def sweep(study: Study) -> set[str]:
    """Delete all but the parts on show, and return those."""
    state, parts = StationState.of(study), DailyPart.objects.filter(study=study)
    on_show = Q(edition__in=[state.source, state.means])
    shown = set(parts.filter(on_show).values_list("part", flat=True))
    spent = parts.exclude(on_show)
    if unused := set(spent.values_list("part", flat=True)):
        _delete(DailyPrices.objects.filter(study=study, edition__in=unused - shown))
        spent.delete()
    return shown


def _insert(rows: list[tuple[int, str, str, bytes]]) -> None:
    """Plain SQL, in a fraction of the time of `bulk_create`."""
    values = ", ".join(["(%s, %s, %s, %s)"] * len(rows))
    with connection.cursor() as cursor:
        cursor.execute(
            f'INSERT INTO {DailyPrices._meta.db_table} (study_id, edition, "key", packed)'
            f" VALUES {values}",
            [value for row in rows for value in row],
        )


def _delete(rows: QuerySet[DailyPrices]) -> None:
    ids = list(rows.values_list("pk", flat=True))
    for first in range(0, len(ids), 10 * BATCH):
        if first and connection.vendor == "sqlite":
            time.sleep(0.1)  # its waiting writers only poll, and would be starved
        DailyPrices.objects.filter(pk__in=ids[first : first + 10 * BATCH]).delete()


def _rows(study: Study, edition: str) -> QuerySet[DailyPrices]:
    """In one query, since the edition on show may change at any time."""
    shown = StationState.objects.filter(study=study).values(edition)[:1]
    parts = DailyPart.objects.filter(study=study, edition=shown).values("part")
    return DailyPrices.objects.filter(study=study, edition__in=parts)


def _shown(study: Study, edition: str, key: str) -> Days:
    return _joined(_rows(study, edition).filter(key=key).values_list("packed", flat=True))


def _joined(parts: Iterable[Packed]) -> Days:
    in_order = sorted(map(_unpacked, parts), key=lambda days: days.day[:1].tolist())
    return Days(*map(np.concatenate, zip(NO_DAYS, *in_order, strict=True)))


def _with_windows(study: Study, reported: Days, windows: Sequence[WindowRow]) -> Days:
    """Windows fill the days that no report covers. Of hourly prices, a day takes its last."""
    if not windows:
        return reported
    starts, prices, margins = zip(*windows, strict=True)
    steps = 24 if study.step == Study.Step.HOUR else 1
    price = unpack(b"".join(prices))
    wholesale = price - (np.nan if None in margins else unpack(b"".join(margins)))
    last = slice(steps - 1, None, steps)
    price, wholesale = (v.reshape(len(starts), -1)[:, last] for v in (price, wholesale))
    day = np.add.outer([start.toordinal() - EPOCH for start in starts], range(price.shape[1]))
    both = [np.append(*pair) for pair in zip(reported, (day, price, wholesale), strict=True)]
    _, first = np.unique(both[0], return_index=True)
    return Days(*(values[first] for values in both))


def _packed(days: Days) -> bytes:
    """Single precision is ample for a plot, and steps between days shrink to nothing."""
    values = np.array(days, "<f4")
    values[0, 1:] = days.day[1:] - days.day[:-1]
    return zlib.compress(values.tobytes(), 1)


def _unpacked(packed: Packed) -> Days:
    step, price, other = np.frombuffer(zlib.decompress(packed), "<f4").reshape(3, -1).astype(float)
    return Days(step.cumsum().astype(int), price, other)


def history(study: Study, station: Station) -> dict[str, list]:
    """A station's page in columns: date, price, wholesale, market_mean and market_stations."""
    own = of_station(study, station.uuid)
    names = ("price", "wholesale", "market_mean", "market_stations")
    values = np.round([own.price, own.other, *of_market(study, station.market).on(own.day)], 3)
    columns = np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload]
    return {"date": own.dates.tolist(), **dict(zip(names, columns, strict=True))}
