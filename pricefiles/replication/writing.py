"""Write windows in the replication package's formats, a chunk at a time."""

import json
from collections.abc import Iterable, Iterator

import polars as pl

from pricefiles.replication import LABEL_NUMBERS
from pricefiles.windows import Prices, Windows

CSV_META = ["uuid", "post_code", "brand", "latitude", "longitude", "start_date"]
# What a spreadsheet would run. Apostrophes count, so that adding one can always be undone.
FORMULA = r"('*\s*[=+\-@])"


def csv_bytes(chunks: Iterable[Windows], *, label_columns: int | None = None) -> Iterator[bytes]:
    """The pieces of one CSV file.

    `label_columns` is the most labels that any window has; by default, any in the first chunk.
    """
    kind = None
    for chunk in filter(len, chunks):
        most = max(map(len, chunk.labels))
        label_columns = most if label_columns is None else label_columns
        if most > label_columns:
            raise ValueError(f"A window has {most} labels, but label_columns is {label_columns}.")
        if kind not in (None, chunk.kind):
            raise ValueError(f"One CSV file cannot hold {kind} and {chunk.kind}.")
        yield _frame(chunk, label_columns).write_csv(include_header=kind is None).encode()
        kind = chunk.kind
    if kind is None:
        yield (",".join(CSV_META) + "\n").encode()


def json_bytes(chunks: Iterable[Windows]) -> Iterator[bytes]:
    """The pieces of one JSON file."""
    yield b"{"
    separator = ""
    for chunk in filter(len, chunks):
        yield (separator + ",".join(_entries(chunk))).encode()
        separator = ","
    yield b"\n}\n"


def _frame(chunk: Windows, label_columns: int) -> pl.DataFrame:
    meta = chunk.meta.select(CSV_META)
    columns = meta.with_columns(pl.col(pl.String).str.replace(f"^{FORMULA}", "'$1")).get_columns()
    if chunk.step != "day":
        columns.append(pl.Series("step", [chunk.step] * len(chunk)))
    columns += _numbered("p", chunk.price)
    if chunk.margin is not None:
        columns += _numbered("det_p", chunk.margin)
    for i in range(label_columns):
        cells = [str(LABEL_NUMBERS[row[i]]) if i < len(row) else None for row in chunk.labels]
        columns.append(pl.Series(f"label_{i + 1}", cells, pl.String))
    return pl.DataFrame(columns)


def _numbered(prefix: str, values: Prices) -> list[pl.Series]:
    return [pl.Series(f"{prefix}{i}", column) for i, column in enumerate(values.T)]


def _entries(chunk: Windows) -> Iterator[str]:
    for i, row in enumerate(chunk.meta.iter_rows(named=True)):
        entry = {"price": chunk.price[i].tolist()}
        if chunk.margin is not None:
            entry["detrended_price"] = chunk.margin[i].tolist()
        if chunk.labels[i]:
            entry["human_labels"] = [LABEL_NUMBERS[label] for label in chunk.labels[i]]
        entry |= {
            "start_date": str(row["start_date"]),
            "days": chunk.days,
            "post_code": row["post_code"],
            "geotag": [row["latitude"], row["longitude"]],
            "brand": row["brand"],
        }
        if chunk.step != "day":
            entry["step"] = chunk.step
        key = json.dumps(f"{row['uuid']}_{row['start_date']}_{chunk.days}")
        yield f"\n{key}:{json.dumps(entry, separators=(',', ':'), allow_nan=False)}"
