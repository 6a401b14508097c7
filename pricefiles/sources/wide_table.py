"""Wide tables, turned long: a column for each day, or a column for each station or terminal."""

import re
from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from pricefiles.names import DETAILS, FUELS, key
from pricefiles.reading.table import BATCH_CELLS, HEAD_ROWS, ROW, Table, is_unnamed
from pricefiles.reading.times import are_dates
from pricefiles.sources import columns as finding
from pricefiles.sources.layout import Layout

_ACROSS, _CELL = "(column heading)", "(cell)"


def wide_layout(table: Table, said: dict[str, str]) -> tuple[Table, Layout] | None:
    days = [c for c, dated in zip(table.columns, are_dates(table.columns), strict=True) if dated]
    columns, _ = finding.named(table, said)
    if not days and "time" not in columns:
        days = _day_numbers(table.columns)
    if len(days) >= 2 and len(days) < len(table.columns) and "price" not in columns:
        columns = {role: columns[role] for role in ("station", "fuel", *DETAILS) if role in columns}
        others = [column for column in table.columns if column not in days]
        columns.setdefault("station", min(others, key=is_unnamed))
        layout = Layout(source="Wide table", columns=columns | {"time": _ACROSS, "price": _CELL})
        return unpivoted(table, days), layout
    stations = [c for c in table.columns if c != columns.get("time") and not is_unnamed(c)]
    if set(columns) == {"time"} and _all_prices(table, stations):
        columns |= {"station": _ACROSS, "price": _CELL}
        return unpivoted(table, stations), Layout(source="Wide table", columns=columns)
    return None


def unpivoted(table: Table, across: list[str]) -> Table:
    """Each cell of the `across` columns as a row. The last two columns are heading and cell."""
    kept = [column for column in table.columns if column not in set(across)]

    def long(frame: pl.DataFrame, index: list[str]) -> pl.DataFrame:
        rows = frame[index] if index else pl.DataFrame()
        return pl.concat(
            rows.hstack([pl.Series(_ACROSS, [c] * frame.height, pl.String), frame[c].alias(_CELL)])
            for c in across
        ).rechunk()

    def batches(wanted: list[str]) -> Iterator[pl.DataFrame]:
        index = [column for column in wanted if column in kept]
        for frame in table.batches([*index, *across]):
            for part in frame.iter_slices(max(1, BATCH_CELLS // 4 // len(across))):
                yield long(part, [ROW, *index])[[ROW, *wanted]]

    sample = long(table.sample.head(3), kept).head(HEAD_ROWS)
    return Table(table.name, [*kept, _ACROSS, _CELL], sample, batches)


def _day_numbers(headings: list[str]) -> list[str]:
    """A week or more of dates that a spreadsheet has left as its own day numbers."""
    days = [heading for heading in headings if re.fullmatch(r"[3-6]\d{4}", heading)]
    in_a_row = all(int(b) - int(a) == 1 for a, b in pairwise(days))
    return days if in_a_row and len(days) >= 7 else []


def _all_prices(table: Table, columns: list[str]) -> bool:
    filled = [column for column in columns[:50] if len(table.filled(column))]
    if len(filled) < 2 or any(key(column) in FUELS for column in filled):
        return False
    if not all(finding.holds_numbers(table, column) for column in filled):
        return False
    levels = [finding.median(table.filled(column)) for column in filled]
    return 0 < max(levels) < 1.5 * min(levels)
