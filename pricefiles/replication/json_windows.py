"""The JSON form: one object, keyed uuid_startdate_days."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from pricefiles.errors import PriceFileError
from pricefiles.names import key
from pricefiles.reading.contents import JsonText
from pricefiles.reading.json_members import members
from pricefiles.replication.fields import label_of, meta_of, step_of
from pricefiles.windows import META, Prices, Step, Windows

CHUNK_CELLS = 500_000
_KEY = re.compile(r"(.+)_([^_]+)_\d+", re.DOTALL)
_FIELDS = ("price", "detrended_price", "human_labels", "start_date", "days", "post_code", "geotag")
_SPELLINGS = {key(name): name for name in (*_FIELDS, "brand", "step")}
_EXACT = set(_SPELLINGS.values())


@dataclass
class _Entry:
    place: str
    meta: list[str | None]
    price: Prices
    margin: Prices | None
    labels: list[str]
    step: Step

    @property
    def shape(self) -> tuple[int, bool, Step]:
        return len(self.price), self.margin is None, self.step


def json_windows(file: JsonText) -> Iterator[Windows]:
    entries: list[_Entry] = []
    for name, value in members(file):
        entry = _entry(f"{file.name}, window {name[:100]}", name, value)
        if entries and entry.shape != entries[0].shape:
            first, this = _windows(entries[:1]), _windows([entry])
            raise PriceFileError(f"{entry.place}: the file mixes {first.kind} and {this.kind}.")
        if len(entries) * len(entry.price) >= CHUNK_CELLS:
            yield _windows(entries)
            entries = []
        entries.append(entry)
    if entries:
        yield _windows(entries)


def _entry(place: str, name: str, fields: Any) -> _Entry:
    if isinstance(fields, dict) and not fields.keys() <= _EXACT:
        fields = {_SPELLINGS.get(key(field)): value for field, value in fields.items()}
    parts = _KEY.fullmatch(name.strip())
    if not (parts and isinstance(fields, dict) and "price" in fields):
        raise PriceFileError(
            f"{place}: this is not a file of windows, whose keys are uuid_startdate_days and "
            "whose values each hold a list named price."
        )
    price, margin = _series(fields["price"], f"{place}: price"), None
    if fields.get("detrended_price") not in (None, []):
        margin = _series(fields["detrended_price"], f"{place}: detrended_price")
        if len(margin) != len(price):
            raise PriceFileError(f"{place} has {len(price)} prices but {len(margin)} margins.")
        margin = None if np.isnan(margin).all() else margin
    geotag = fields.get("geotag")
    position = geotag if isinstance(geotag, list) and len(geotag) == 2 else [None, None]
    described = [fields.get("post_code"), fields.get("brand"), *position]
    labels = fields.get("human_labels")
    labels = labels if isinstance(labels, list) else [labels]
    return _Entry(
        place=place,
        meta=[_text(value) for value in (*parts.groups(), *described)],
        price=price,
        margin=margin,
        labels=[label_of(label, place) for label in labels if _text(label) is not None],
        step=step_of(fields.get("step"), len(price), place),
    )


def _series(values: Any, what: str) -> Prices:
    try:
        series = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise PriceFileError(f"{what} is not a list of numbers ({str(error)[:100]}).") from error
    if series.ndim != 1:
        raise PriceFileError(f"{what} is not a list of numbers.")
    return series


def _text(value: Any) -> str | None:
    # pandas leaves NaN for a missing value, and NaN alone differs from itself.
    if value is None or value != value:
        return None
    return str(value).encode(errors="replace").decode()


def _windows(entries: list[_Entry]) -> Windows:
    text = pl.DataFrame([e.meta for e in entries], dict.fromkeys(META, pl.String), orient="row")
    margins = [entry.margin for entry in entries if entry.margin is not None]
    return Windows(
        meta=meta_of(text, lambda: "dmy", lambda row: entries[row].place),
        price=np.array([entry.price for entry in entries]),
        margin=np.array(margins) if margins else None,
        labels=[entry.labels for entry in entries],
        step=entries[0].step,
    )
