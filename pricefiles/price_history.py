"""Read a history: its stations, one station's prices, or all prices a period at a time."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from tempfile import TemporaryFile
from typing import Any

import numpy as np
import polars as pl

from pricefiles.days import Span, runs
from pricefiles.errors import PriceFileError
from pricefiles.history.archive import Archive, StoredHistory
from pricefiles.history.grid import NEVER, Flags, PeriodPrices, Rows
from pricefiles.history.joined import JoinedReports, joins_of, weeks_between
from pricefiles.history.periods import LONGEST_HOLE, QUARTER_DAYS, Period, quarters_of, touched
from pricefiles.history.station_details import STATIONS, described_stations, stored_details
from pricefiles.import_report import ImportReport
from pricefiles.joining.joins import Joins
from pricefiles.money import Money
from pricefiles.options import Options
from pricefiles.sources.registry import SOURCES
from pricefiles.wholesale.costs import Costs
from pricefiles.windowing.maker import DECIMALS, WindowMaker, stations_in
from pricefiles.windowing.other_rules import under_rules
from pricefiles.windowing.rules import DropRule, PeriodUnderRules
from pricefiles.windowing.shelf import Shelf, name_of, packed, unpacked
from pricefiles.windows import Prices, Step

CARRY_DAYS = 35
BLOCK = 1000  # stations whose prices are worked on at once


@dataclass(frozen=True, eq=False)
class HistoryPeriod:
    """Up to a quarter of days in a row. Row i of each array is station i, and column j day j.

    `stations` has uuid, brand, post_code, latitude and longitude, as of the period's last report.
    `price` is carried at most 35 days and never filled back; it and `wholesale` are NaN where
    unknown. `opening` is the price carried into the first day.
    """

    start: date
    stations: pl.DataFrame
    price: Prices
    wholesale: Prices | None
    opening: Prices
    reported: Flags  # whether the station has a report that day
    _reports: JoinedReports = field(repr=False)
    _numbers: Rows = field(repr=False)

    @property
    def days(self) -> list[date]:
        return Period(self.start, self.price.shape[1]).days()

    def reports(self) -> Iterator[pl.DataFrame]:
        """Frames of station (its row), time (local) and price: a week each, in order of time."""
        row = np.zeros(len(self._reports.uuids), np.uint32)
        row[self._numbers] = np.arange(len(self._numbers))
        for week in self._reports.between(self.start, self.days[-1]):
            station = pl.Series("station", row[week["station"].to_numpy()])
            yield week.select(station, "time", "price")


class History:
    """Joined stations count as one throughout."""

    def __init__(self, stored: StoredHistory) -> None:
        self._archive = Archive(None, stored)
        self.settings: dict[str, Any] = self._archive.manifest["settings"]

    @property
    def money(self) -> Money:
        """What the prices are counted in."""
        return Money.of(self._archive.manifest)

    @property
    def spans(self) -> list[Span]:
        """The first and last day of each stretch that files cover, holes of two weeks aside."""
        return runs(self._archive.covered, bridge=LONGEST_HOLE)

    @property
    def is_australian(self) -> bool:
        """Whether the source or time zone shows it. `markets_of` also looks at the stations."""
        zones = {source.terminal: source.timezone for source in SOURCES if source.terminal}
        usual = zones.get(self._archive.manifest.get("usual_terminal", ""))
        zone = usual or self.settings.get("timezone")
        return (zone or "").startswith("Australia/")

    def has_clock(self) -> bool:
        """Dates and daily snapshots have one time a day, which may drift, as with daylight saving.

        For those this reads all the reports.
        """
        time = pl.col("time")
        varies = (time.min() < time.max()).alias("varies")
        weeks = (week for span in self.spans for week in weeks_between(self._archive, *span))
        return any(week.group_by(time.dt.date()).agg(varies)["varies"].any() for week in weeks)

    def stations(self) -> pl.DataFrame:
        """uuid, name, address, brand, post_code, latitude and longitude, as last reported."""
        uuids = JoinedReports(self._archive).uuids.gather(self._details["station"])
        joins = joins_of(self._archive)
        stations = described_stations(
            self._archive, self._details.with_columns(uuids.replace(joins))
        )
        return stations.filter(~pl.col("uuid").is_in(list(joins))).select(STATIONS.names())

    def joins(self) -> list[dict[str, Any]]:
        """Each id that is joined `into` another, with its `evidence`, names, addresses and days."""
        return Joins(self._archive, self._details).listed()

    def suggested_joins(self) -> list[dict[str, Any]]:
        """Likewise for stations that are apart but may be one, with whether that is `sure`."""
        return Joins(self._archive, self._details).suggested()

    def periods(self, daily_rule: str = "last") -> Iterator[HistoryPeriod]:
        """All stations' prices, by default each day's closing price. Hold one at a time."""
        return self._periods(JoinedReports(self._archive), daily_rule)

    @property
    def drop_rules(self) -> list[DropRule]:
        """The rule that made its windows, then a stricter one and looser ones."""
        options = Options().continuing(self.settings)
        return DropRule.of(options).with_others(options.days or QUARTER_DAYS)

    def under_drop_rules(
        self, *, margins: bool = True, shelf: Shelf | None = None
    ) -> Iterator[PeriodUnderRules]:
        """Each complete period under all of `drop_rules`, in one pass over the reports.

        A period is made only if the `shelf` lacks it, and is then put there.
        """
        options, rules = Options().continuing(self.settings), self.drop_rules
        widest = replace(options, max_gap=max(rule.max_gap for rule in rules))
        covered, prices = self._archive.covered, None
        if not covered:
            return
        maker = WindowMaker(self._archive, options, ImportReport(), only=[])
        for period in touched(covered, covered, options):
            if period.awaited(covered, rules[0].known_by):
                continue
            name = name_of(self._archive, period, options, rules, margins) if shelf else ""
            step: Step = "hour" if options.step == "hour" else "day"
            if not (found := unpacked(shelf.get(name) if shelf else None, period.start, step)):
                prices = PeriodPrices(maker.reports, period, widest, prices)
                found = under_rules(maker, prices, period, rules, margins)
                if shelf:
                    shelf.put(name, packed(found))
            yield found

    def station_prices(self, uuid: str) -> pl.DataFrame:
        """date, price and wholesale on each day with a price, by the windows' daily rule.

        This reads all the reports. For many stations, use `all_station_prices`.
        """
        uuid = joins_of(self._archive).get(uuid, uuid)
        if uuid not in self.stations()["uuid"]:
            raise PriceFileError(f"The history has no station {uuid[:200]!r}.")
        found = dict(self._by_station(JoinedReports(self._archive, only=uuid)))
        return found.get(uuid, _daily(np.empty(0, "M8[D]"), np.empty((2, 0))))

    def all_station_prices(self) -> Iterator[tuple[str, pl.DataFrame]]:
        """Each uuid with its `station_prices`, in one pass over the reports."""
        return self._by_station(JoinedReports(self._archive))

    @cached_property
    def _details(self) -> pl.DataFrame:
        return stored_details(self._archive)

    def _periods(self, reports: JoinedReports, rule: str) -> Iterator[HistoryPeriod]:
        options = Options().continuing(self.settings)
        options = replace(options, daily_rule=rule, step="day", days=None, max_gap=CARRY_DAYS)
        costs = Costs(self._archive, options, ImportReport(), some_stations=True)
        listed = self._archive.get("station-list")
        for period in quarters_of(self.spans):
            prices = PeriodPrices(reports, period, options)
            grid = prices.price
            present = grid.reported.any(axis=1) | (grid.carried_from > NEVER)
            stations = stations_in(reports, listed, prices, np.flatnonzero(present))
            rows = stations["station"].to_numpy().astype(np.intp)
            price = grid.daily(rows, carry=CARRY_DAYS).round(DECIMALS)
            wholesale = costs.daily(stations, prices, period) if costs.source else None
            described = stations.select("uuid", "brand", "post_code", "latitude", "longitude")
            opening, reported = grid.values[rows, 0], grid.reported[rows]
            del prices, grid  # which may be 24 times the size
            yield HistoryPeriod(
                period.start, described, price, wholesale, opening, reported, reports, rows
            )

    def _by_station(self, reports: JoinedReports) -> Iterator[tuple[str, pl.DataFrame]]:
        """Periods wait on disk, so that memory does not grow with the history."""
        count, days, places = len(reports.uuids), [], []
        with TemporaryFile() as held:
            for period in self._periods(reports, self.settings.get("daily_rule") or "last"):
                both = np.full((count, 2, len(period.days)), np.nan)
                both[period._numbers, 0] = period.price
                if period.wholesale is not None:
                    both[period._numbers, 1] = period.wholesale
                places.append((held.tell(), both[0].nbytes))
                held.write(both.data)
                days += period.days
            dates = np.array(days, "M8[D]")
            for first in range(0, count if places else 0, BLOCK):
                uuids, parts = reports.uuids.slice(first, BLOCK), []
                for start, size in places:
                    held.seek(start + first * size)
                    parts.append(np.frombuffer(held.read(len(uuids) * size)))
                block = np.concatenate([part.reshape(len(uuids), 2, -1) for part in parts], axis=2)
                for uuid, values in zip(uuids, block, strict=True):
                    if (frame := _daily(dates, values)).height:
                        yield uuid, frame


def _daily(dates: np.ndarray, values: Prices) -> pl.DataFrame:
    known = ~np.isnan(values[0])
    price, wholesale = values[:, known]
    columns = {"date": dates[known], "price": price, "wholesale": wholesale}
    return pl.DataFrame(columns, nan_to_null=True)
