"""Date every market of a history in one pass, holding one period of it at a time."""

from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
import polars as pl

from detection.cycles import Brands, Settings, Summariser, analyse_summary, heat_map
from detection.cycles.units import numbers
from detection.formats.section import Section
from detection.reporting.markets import Market, thresholds_section
from pricefiles import History, HistoryPeriod
from pricefiles.history.periods import CROWD

ALL_STATIONS = "All stations"


def with_a_market(stations: pl.DataFrame) -> pl.DataFrame:
    """Where no station has a market, all are taken as one."""
    market = pl.col("market").replace("", None)
    filled = pl.when(market.is_null().all()).then(pl.lit(ALL_STATIONS)).otherwise(market)
    return stations.with_columns(market=filled)


class DatedMarkets:
    """A context manager. `stations` has the columns of `History.stations`, and each one's market.

    A station's number is its row in `stations`. `names` has the markets, the largest first.
    """

    def __init__(
        self,
        history: History,
        stations: pl.DataFrame,
        settings: Settings,
        progress: Callable[[float, str], object] = lambda share, doing: None,
    ) -> None:
        stations = with_a_market(stations)
        sizes = stations["market"].drop_nulls().value_counts()
        self.names: list[str] = sizes.sort("count", "market", descending=[True, False])[
            "market"
        ].to_list()
        self.stations, self.settings = stations.to_dicts(), settings
        self.unit, self._cent = history.money.words, history.money.threshold_factor
        self._number = {station["uuid"]: at for at, station in enumerate(self.stations)}
        self._places = {name: at for at, name in enumerate(self.names)}
        self._market = np.array(
            [self._places.get(each["market"], -1) for each in self.stations], int
        )
        # Closing prices wait on disk.
        self._scratch = TemporaryDirectory(prefix="edgeworth-", ignore_cleanup_errors=True)
        self._periods: list[tuple[np.ndarray, np.ndarray, Path]] = []  # days, stations, prices
        self._wholesale: dict[str, np.ndarray] = {}  # by day, then by market
        self._read(history, progress)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def market(self, name: str, *, restorations: bool = False) -> Market:
        """The result of `detection.cycles`, with the "name", "unit" and daily "wholesale" price."""
        place = self._places[name]
        found = analyse_summary(
            self._summariser.summary(place), self._brands, restorations=restorations
        )
        costs = [self._wholesale[day][place] for day in found["daily"]["date"]]
        found["daily"]["wholesale"] = numbers(np.array(costs))
        return {"name": name, "unit": self.unit} | found

    def thresholds(self) -> Section:
        return thresholds_section(self.settings, self._cent, self.unit)

    def heat_map(self, name: str, cycle: dict[str, Any]) -> dict[str, Any]:
        """Of a cycle that has its restorations."""
        first, last = np.array(
            [cycle["window"][0], max(cycle["window"][1], cycle["next_trough"] or "")], "M8[D]"
        )
        parts = []
        for days, stations, price in self._closing(name, first, last):
            row, column = np.nonzero(~np.isnan(price))
            parts.append((stations[row], days[column], price[row, column]))
        # These prices are already carried as far as they may be.
        settings = Settings(carry_days=0, junk_factor=self.settings.junk_factor)
        columns = map(np.concatenate, zip(*parts, strict=True))
        return heat_map(cycle, *columns, settings=settings)

    def mean_prices(self, name: str) -> dict[int, float]:
        """Each station's mean closing price in the latest period."""
        *_, (_, stations, price) = self._closing(name, *self._periods[-1][0][[0, -1]])
        known = ~np.isnan(price).all(axis=1)
        return dict(zip(stations[known].tolist(), np.nanmean(price[known], axis=1), strict=True))

    def _closing(self, name: str, first: Any, last: Any) -> Iterator[tuple[np.ndarray, ...]]:
        for days, stations, path in self._periods:
            if (wanted := (days >= first) & (days <= last)).any():
                mine = self._market[stations] == self._places[name]
                yield days[wanted], stations[mine], np.load(path, mmap_mode="r")[mine][:, wanted]

    def _read(self, history: History, progress: Callable[[float, str], object]) -> None:
        spans = self.spans = history.spans
        # Spans bridge holes of two weeks. A crowd is never so long silent, so there it is a gap.
        covered = spans if spans and len(self.stations) < CROWD else None
        total, done = sum((end - start).days + 1 for start, end in spans), 0
        first: dict[int, str] = {}
        latest: dict[int, str] = {}
        changes = []
        clock = not spans or history.has_clock()
        self._summariser = Summariser(
            self._market, clock=clock, covered=covered, settings=self.settings
        )
        for period in history.periods() if spans else []:
            stations = np.array([self._number[uuid] for uuid in period.stations["uuid"]], int)
            for number, week in enumerate(period.reports()):
                share = (done + min(7 * number, len(period.days))) / total
                progress(share, f"Dating the cycles from {period.start}")
                station, time, price = (column.to_numpy() for column in week)
                self._summariser.add(stations[station], time, price)
            for station, brand in zip(stations.tolist(), period.stations["brand"], strict=True):
                if brand and latest.get(station) != brand:
                    changes += [(station, period.start, brand)] * (station in first)
                    first.setdefault(station, brand)
                    latest[station] = brand
            self._keep(period, stations)
            done += len(period.days)
        self._brands = Brands(
            [first.get(at, each["brand"]) for at, each in enumerate(self.stations)], changes
        )

    def _keep(self, period: HistoryPeriod, stations: np.ndarray) -> None:
        path = Path(self._scratch.name) / f"{period.start}.npy"
        np.save(path, period.price)
        self._periods.append((np.array(period.days, "M8[D]"), stations, path))
        group, groups = self._market[stations] + 1, len(self.names) + 1
        for at, day in enumerate(period.days):
            cost = (
                np.full(len(stations), np.nan)
                if period.wholesale is None
                else period.wholesale[:, at]
            )
            known = ~np.isnan(cost + period.price[:, at])
            count, total = (np.bincount(group[known], of, groups) for of in (None, cost[known]))
            self._wholesale[str(day)] = (total / np.where(count, count, np.nan))[1:]
