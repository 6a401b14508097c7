"""A study's windows, read from the database a chunk at a time."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np
import polars as pl
from django.db.models import QuerySet
from numpy.typing import NDArray

from labeling.models import Assignment, Study, Window
from labeling.models.window import unpack
from pricefiles.windows import META, Windows

CHUNK = 2000

Ids = NDArray[np.int64]


def chunks(
    study: Study, windows: QuerySet[Window] | None = None, *, labels: bool = False
) -> Iterator[tuple[Ids, Windows]]:
    """Ids and windows, in the order of import. `labels` brings the labels that count."""
    # Sorting ids alone spares the database from sorting every window's prices with them.
    ordered = (study.windows if windows is None else windows).order_by("pk")
    stream = ordered.values_list("pk", flat=True).iterator(CHUNK)
    while ids := list(islice(stream, CHUNK)):
        yield np.array(ids), _read(study, ids, labels)


def _read(study: Study, ids: list[int], labels: bool) -> Windows:
    rows = Window.objects.filter(pk__in=ids).order_by("pk").values_list("price", "margin", *META)
    price, margin, *meta = zip(*rows, strict=True)
    answers = defaultdict(list)
    if labels:
        counted = Assignment.objects.counted().filter(window__in=ids).order_by("window", "seat")
        for window, answer in counted.values_list("window", "answer"):
            answers[window].append(answer)
    return Windows(
        meta=pl.DataFrame(dict(zip(META, meta, strict=True)), META).with_columns(
            pl.col("post_code", "brand").replace("", None)
        ),
        price=unpack(b"".join(price)).reshape(len(ids), -1),
        margin=unpack(b"".join(margin)).reshape(len(ids), -1) if study.has_wholesale else None,
        labels=[answers[pk] for pk in ids],
        step="hour" if study.step == Study.Step.HOUR else "day",
    )
