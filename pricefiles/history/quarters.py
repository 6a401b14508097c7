"""A history in quarters, so that what was worked out from one is kept until its inputs change."""

import hashlib
import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

import numpy as np
import polars as pl

from pricefiles.days import runs
from pricefiles.history.archive import Archive, StoredHistory
from pricefiles.history.joined import JoinedReports, joins_of
from pricefiles.history.periods import LONGEST_HOLE, Period, quarters_of
from pricefiles.history.station_details import stored_details
from pricefiles.options import Options


@dataclass(frozen=True)
class Quarter:
    stored: StoredHistory  # whose only period is this one
    inputs: str  # a digest of all that its daily prices are made from
    newcomers: list[str]  # the ids that first report in it


def quarters(stored: StoredHistory, *, carry_days: int) -> Iterator[Quarter]:
    """In order. It reads no reports."""
    archive = Archive(None, stored)
    manifest, joins = archive.manifest, joins_of(archive)
    details, options = stored_details(archive), Options().continuing(manifest["settings"])
    uuids = JoinedReports(archive).uuids.gather(details["station"]).to_numpy()
    firsts, seen = details["first"].dt.date().to_numpy(), np.zeros(len(uuids), bool)
    wholesale = wholesale_inputs(archive, options)
    joined: dict[str, str] = {}  # a join changes nothing before its id first reports
    for period in quarters_of(runs(archive.covered, bridge=LONGEST_HOLE)):
        before, seen = seen, firsts <= np.datetime64(period.last)
        newcomers = sorted(uuids[seen & ~before])
        joined |= {uuid: joins[uuid] for uuid in newcomers if uuid in joins}
        span = [str(period.start), str(period.last)]
        inputs = [
            *(span, manifest["settings"], joined, manifest.get("wholesale_column", False)),
            _weeks(manifest, period.start - timedelta(carry_days), period.last),
            wholesale(period),
        ]
        yield Quarter(
            StoredHistory(manifest | {"covered": [span]}, stored.open),
            hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest(),
            [joins.get(uuid, uuid) for uuid in newcomers],
        )


def _weeks(manifest: dict[str, Any], first: date, last: date) -> list[str | None]:
    """A file is never changed, so its name stands for its contents."""
    mondays = range(first.toordinal() - first.weekday(), last.toordinal() + 1, 7)
    return [manifest["files"].get(f"week-{date.fromordinal(monday)}") for monday in mondays]


def wholesale_inputs(archive: Archive, options: Options) -> Callable[[Period], list[Any] | None]:
    """What a period's wholesale prices are made from. The whole table is gone through once."""
    if (found := archive.get("wholesale")) is None:
        return lambda period: None
    table = found.sort(found.columns)
    dates = table["date"].to_numpy()
    ends = table.group_by("terminal").agg(pl.max("date")).sort("terminal")
    # These say which terminal is a station's, where there is a choice.
    places = ("terminals", "station-list") if ends.height > 1 and not options.terminal else ()

    def of(period: Period) -> list[Any]:
        first = period.start - timedelta(options.setting("max_wholesale_gap"))
        last = np.datetime64(period.last)
        rows = table[np.flatnonzero((dates >= np.datetime64(first)) & (dates <= last))]
        reach = pl.DataFrame(
            {"terminal": ends["terminal"], "date": np.minimum(ends["date"].to_numpy(), last)}
        )
        return [rows.write_csv(), reach.write_csv(), *map(archive.manifest["files"].get, places)]

    return of
