"""Periods under other drop rules, kept as Parquet, since making one reads all of its reports."""

import hashlib
import io
import json
from datetime import date, timedelta
from typing import Protocol

import numpy as np
import polars as pl

from pricefiles.history.archive import Archive
from pricefiles.history.periods import Period
from pricefiles.history.quarters import _weeks, wholesale_inputs
from pricefiles.options import Options
from pricefiles.windowing.rules import DropRule, PeriodUnderRules
from pricefiles.windows import META, Step, Windows

FORMAT = 1  # raise it when the same reports would give other windows
STATIONS = ["uuid", "brand", "reports", "reason", "rules"]


class Shelf(Protocol):
    def get(self, name: str) -> bytes | None: ...

    def put(self, name: str, content: bytes) -> None: ...


def name_of(
    archive: Archive, period: Period, options: Options, rules: list[DropRule], margins: bool
) -> str:
    """A digest of all that the period is made from, so a later import leaves it as it is."""
    manifest = archive.manifest
    first = period.start - timedelta(max(rule.max_gap for rule in rules))
    inputs = [
        *(FORMAT, str(period.start), period.length, rules, margins),
        *map(manifest.get, ("settings", "snapshots", "wholesale_column", "usual_terminal")),
        {uuid: join["into"] for uuid, join in manifest.get("joins", {}).items()},
        manifest["files"].get("station-list"),
        _weeks(manifest, first, period.last),
        wholesale_inputs(archive, options)(period) if margins else None,
    ]
    digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
    return f"{period.start}-{digest[:24]}.parquet"


def packed(found: PeriodUnderRules) -> bytes:
    parts = [found.stations.with_columns(part=-1)]
    for number, (windows, bits) in enumerate(found.others):
        series = {"price": windows.price, "margin": windows.margin}
        columns = [pl.Series(name, each) for name, each in series.items() if each is not None]
        parts.append(windows.meta.with_columns(*columns, rules=bits, part=number))
    pl.concat(parts, how="diagonal_relaxed").write_parquet(content := io.BytesIO())
    return content.getvalue()


def unpacked(content: bytes | None, start: date, step: Step) -> PeriodUnderRules | None:
    """None if there is nothing, or another process has not finished writing it."""
    if not content:
        return None
    try:
        frame = pl.read_parquet(content)
    except pl.exceptions.PolarsError:
        return None
    others: list[tuple[Windows, np.ndarray]] = []
    for part in frame.filter(pl.col("part") >= 0).partition_by("part"):
        margin = part["margin"].to_numpy() if "margin" in part else None
        labels: list[list[str]] = [[] for _ in range(part.height)]
        windows = Windows(part[META.names()], part["price"].to_numpy(), margin, labels, step)
        others.append((windows, part["rules"].to_numpy()))
    return PeriodUnderRules(start, frame.filter(part=-1)[STATIONS], others)
