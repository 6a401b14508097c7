"""Reports filed by week, so that no step needs more than one week of them in memory."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import polars as pl

from pricefiles import limits
from pricefiles.archive import Archive
from pricefiles.report import EXAMPLES, ImportReport
from pricefiles.sources.units import typical
from pricefiles.stations import Stations

OUTLIER_FACTOR = 2
_FIRST_MONDAY = date(1969, 12, 29)


class Weeks:
    """Each week's reports are in order of time, one for each station and second."""

    def __init__(self, archive: Archive, report: ImportReport) -> None:
        self.archive, self.report = archive, report
        self.stations = Stations(archive)
        self.seen = np.zeros(limits.STATIONS, bool)  # in this import
        self.waiting: dict[date, list[Path]] = defaultdict(list)

    def add(self, reports: pl.DataFrame) -> int:
        """Set reports aside for `merge`. Returns how many stations they name."""
        present = np.zeros(limits.STATIONS, bool)
        present[reports["station"].to_numpy()] = True
        self.seen |= present
        reports = reports.with_columns(week=(pl.col("time").dt.epoch("d") + 3) // 7)
        for (number,), part in reports.partition_by("week", as_dict=True).items():
            monday = _FIRST_MONDAY + timedelta(weeks=number)
            path = self.archive.scratch / f"{monday}-{len(self.waiting[monday])}.arrow"
            part.drop("week").write_ipc(path, compression="lz4")
            self.waiting[monday].append(path)
        return int(present.sum())

    def merge(self) -> Iterator[float]:
        """File what was added, yielding the share done."""
        for done, monday in enumerate(sorted(self.waiting), start=1):
            parts = [pl.read_ipc(path.read_bytes()) for path in self.waiting[monday]]
            self._merge(f"week-{monday}", pl.concat(parts, how="diagonal", rechunk=True))
            for path in self.waiting[monday]:
                path.unlink()
            yield done / len(self.waiting)
        self.stations.save()
        self.report.stations = int(self.seen.sum())

    def between(self, first: date, last: date) -> Iterator[pl.DataFrame]:
        monday = first - timedelta(first.weekday())
        while monday <= last:
            if (reports := self.archive.get(f"week-{monday}")) is not None:
                inside = first <= monday and monday + timedelta(6) <= last
                yield (
                    reports
                    if inside
                    else reports.filter(pl.col("time").dt.date().is_between(first, last))
                )
            monday += timedelta(7)

    def _merge(self, part: str, new: pl.DataFrame) -> None:
        new, earlier = _latest(new)
        same = (
            earlier.join(new, on=["station", "instant", "price"], how="semi", maintain_order="left")
            if earlier.height
            else earlier
        )
        self._count("repeats another row", same)
        if earlier.height > same.height:
            others = earlier.join(
                same, on=["station", "instant", "price"], how="anti", maintain_order="left"
            )
            self._count("a later row gives the same station and time another price", others)
        old = self.archive.get(part)
        merged, fresh = new, new
        if old is not None:
            fresh = new.join(
                old, on=["station", "instant", "price"], how="anti", maintain_order="left"
            )
            self.report.rows_dropped.add("imported before", new.height - fresh.height)
            merged, _ = _latest(pl.concat([old, new], how="diagonal"))
            if corrected := old.height + fresh.height - merged.height:
                self.report.outliers.add("replaces a price imported before", corrected)
        if old is None or not merged.equals(old):
            self.archive.put(part, merged)
        level = typical(merged["price"]) or 0
        odd = fresh.filter(
            ~pl.col("price").is_between(level / OUTLIER_FACTOR, level * OUTLIER_FACTOR)
        )
        reason = "over twice or under half the week's median"
        self.report.outliers.add(reason, odd.height, self._examples(odd))

    def _count(self, reason: str, reports: pl.DataFrame) -> None:
        self.report.rows_dropped.add(reason, reports.height, self._examples(reports))

    def _examples(self, reports: pl.DataFrame) -> Iterator[str]:
        for station, time, price in reports.head(EXAMPLES)[["station", "time", "price"]].rows():
            yield f"{self.stations.uuids[station]} at {time}: {price:g} cents"


def _latest(reports: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The last row of each station and second, in order of time; and the rows before those."""
    key = (
        reports["instant"].dt.epoch("s").to_numpy() * limits.STATIONS
        + reports["station"].to_numpy()
    )
    order = np.argsort(key, kind="stable")
    last = np.append(np.diff(key[order]) != 0, True)
    return reports[order[last]], reports[order[~last]]
