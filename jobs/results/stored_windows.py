"""A study's windows, read from the database a chunk at a time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from labeling.errors import Refused
from labeling.models import Assignment, Study, Window
from labeling.models.window import unpack
from pricefiles.windows import META, Windows

CHUNK = 2000

Ids = NDArray[np.int64]


def chunks(study: Study, *, labels: bool = False) -> Iterator[tuple[Ids, Windows]]:
    """Ids and windows, in the order of import. `labels` brings the labels that count."""
    # Sorting ids alone spares the database from sorting every window's prices with them.
    stream = study.windows.order_by("pk").values_list("pk", flat=True).iterator(CHUNK)
    while ids := list(islice(stream, CHUNK)):
        yield np.array(ids), read(study, ids, labels=labels)


def read(study: Study, ids: list[int], *, labels: bool = False) -> Windows:
    """The windows with these ascending ids."""
    price, margin, *meta = _columns(ids, "price", "margin", *META)
    answers = defaultdict(list)
    if labels:
        counted = Assignment.objects.counted().filter(window__in=ids).order_by("window", "seat")
        for window, answer in counted.values_list("window", "answer"):
            answers[window].append(answer)
    return Windows(
        meta=pl.DataFrame(dict(zip(META, meta, strict=True)), META).with_columns(
            pl.col("post_code", "brand").replace("", None)
        ),
        price=_stacked(price),
        margin=_stacked(margin) if study.has_wholesale else None,
        labels=[answers[pk] for pk in ids],
        step="hour" if study.step == Study.Step.HOUR else "day",
    )


def inputs(study: Study, ids: Ids, *, changes: str = "margin") -> NDArray[np.float64]:
    """The X of a detector with this `changes` setting, for ascending ids."""
    fields = ["margin" if study.has_wholesale else "price"] + ["price"] * (changes == "retail")
    values = np.empty((len(ids), len(fields), study.length or 0))
    for first in range(0, len(ids), CHUNK):
        rows = slice(first, first + CHUNK)
        for place, column in enumerate(_columns(ids[rows].tolist(), *fields)):
            values[rows, place] = _stacked(column)
    return values if changes == "retail" else values[:, 0]


def _columns(ids: list[int], *fields: str) -> Iterator[tuple[Any, ...]]:
    rows = Window.objects.filter(pk__in=ids).order_by("pk").values_list(*fields)
    if len(rows) != len(ids):
        raise Refused("An import changed the study's windows meanwhile. Please try again.")
    return zip(*rows, strict=True)


def _stacked(series: tuple[bytes, ...]) -> NDArray[np.float64]:
    return unpack(b"".join(series)).reshape(len(series), -1)
