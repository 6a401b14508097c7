"""Data sets of any length as CSV, Parquet or Stata, holding one batch in memory at a time."""

import io
from collections.abc import Iterable, Iterator

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from detection.formats.stata import stream_stata
from detection.formats.table import FORMULA


def stream_dataset(
    schema: pa.Schema, batches: Iterable[pa.Table], suffix: str, *, label: str = ""
) -> Iterator[bytes]:
    """The bytes of a file. Parquet and Stata files carry `label` as their description."""
    if suffix == "csv":
        return _stream_csv(schema, batches)
    if suffix == "parquet":
        return _stream_parquet(schema.with_metadata({"description": label}), batches)
    if suffix == "dta":
        return stream_stata(schema, batches, label)
    raise ValueError(f"Cannot write .{suffix} files; choose .csv, .parquet or .dta.")


def _stream_csv(schema: pa.Schema, batches: Iterable[pa.Table]) -> Iterator[bytes]:
    yield (",".join(schema.names) + "\n").encode()
    for batch in batches:
        columns = [
            pc.replace_substring_regex(column, FORMULA, r"'\1", max_replacements=1)
            if pa.types.is_string(column.type)
            else column
            for column in batch.columns
        ]
        text = io.BytesIO()
        options = pyarrow.csv.WriteOptions(include_header=False)
        pyarrow.csv.write_csv(pa.table(columns, schema=schema), text, options)
        yield text.getvalue()


def _stream_parquet(schema: pa.Schema, batches: Iterable[pa.Table]) -> Iterator[bytes]:
    # pyarrow counts the bytes it has written itself, so its buffer can be emptied as it fills.
    buffer = io.BytesIO()
    with pyarrow.parquet.ParquetWriter(buffer, schema, compression="zstd") as writer:
        for batch in batches:
            writer.write_table(batch)
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()
