"""Read windows from the replication package's formats."""

import json
import zipfile
from collections.abc import Iterable
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from pricefiles.errors import PriceFileError
from pricefiles.replication import LABEL_NUMBERS
from pricefiles.replication.writing import FORMULA
from pricefiles.windows import META, Windows, concatenate

NAMES = {number: name for name, number in LABEL_NUMBERS.items()}


def read_windows(paths: Iterable[str | Path]) -> Windows:
    """All the windows of some JSON, CSV or zip files."""
    chunks = []
    for path in map(Path, paths):
        try:
            if zipfile.is_zipfile(path):
                with zipfile.ZipFile(path) as archive:
                    chunks += [_read(archive.read(name)) for name in archive.namelist()]
            else:
                chunks.append(_read(path.read_bytes()))
        except (OSError, ValueError, KeyError, pl.exceptions.PolarsError) as error:
            raise PriceFileError(f"{path.name} is not a file of windows: {error}") from error
    return concatenate(chunks)


def _read(data: bytes) -> Windows:
    return _json(data) if data.lstrip().startswith(b"{") else _csv(data)


def _json(data: bytes) -> Windows:
    entries = json.loads(data)
    rows = []
    for key, entry in entries.items():
        uuid, start, _ = key.rsplit("_", 2)
        place = entry.get("geotag") or [None, None]
        rows.append(
            (uuid, date.fromisoformat(start), entry.get("post_code"), entry.get("brand"), *place)
        )
    values = list(entries.values())
    margins = [entry["detrended_price"] for entry in values if "detrended_price" in entry]
    return Windows(
        pl.DataFrame(rows, META, orient="row"),
        np.array([entry["price"] for entry in values], float),
        np.array(margins, float) if margins else None,
        [[NAMES[label] for label in entry.get("human_labels", [])] for entry in values],
        values[0].get("step", "day"),
    )


def _csv(data: bytes) -> Windows:
    frame = pl.read_csv(data, infer_schema=False)
    frame = frame.with_columns(pl.lit(None, pl.String).alias(n) for n in META if n not in frame)
    steps = range(frame.select(r"^p\d+$").width)
    meta = frame.select(pl.col(META.names()).str.replace(f"^'{FORMULA}", "$1"))
    floats = frame.select(pl.col(r"^(det_p|p|label_)\d+$").cast(pl.Float64))
    labels = floats.select(r"^label_\d+$")
    rows = labels.rows() if labels.width else [()] * frame.height
    return Windows(
        meta.with_columns(pl.col("start_date").str.to_date()).cast(META),
        floats[[f"p{i}" for i in steps]].to_numpy(order="c"),
        floats[[f"det_p{i}" for i in steps]].to_numpy(order="c") if "det_p0" in frame else None,
        [[NAMES[label] for label in row if label is not None] for row in rows],
        frame["step"][0] if "step" in frame else "day",
    )
