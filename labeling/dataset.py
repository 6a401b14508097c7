"""A study's windows as arrays, for the detectors."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from labeling.models import Study, Window
from labeling.models.window import unpack


@dataclass(frozen=True)
class Dataset:
    """Parallel arrays, one row a window."""

    ids: NDArray[np.int64]
    stations: list[str]
    start_dates: list[date]
    price: NDArray[np.float64]
    margin: NDArray[np.float64]  # the price again, in a study with no wholesale prices
    target: NDArray[np.bool_]  # False where a window has none
    by_detector: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.ids)


def with_targets(study: Study) -> QuerySet[Window]:
    """The windows to learn from, in the order they completed."""
    complete = study.windows.filter(completed_at__isnull=False, target__isnull=False)
    return complete.order_by("completed_at", "position")


def load(study: Study, windows: QuerySet[Window]) -> Dataset:
    """Read `windows` in one query, so that the result is a consistent snapshot."""
    columns = ("pk", "uuid", "start_date", "price", "margin", "target", "by_detector")
    rows = list(windows.values_list(*columns))
    ids, stations, dates, price, margin, target, chosen = (
        [row[column] for row in rows] for column in range(len(columns))
    )
    shape = (len(rows), study.length or 0)
    prices = unpack(b"".join(price)).reshape(shape)
    return Dataset(
        ids=np.array(ids, dtype=np.int64),
        stations=stations,
        start_dates=dates,
        price=prices,
        margin=unpack(b"".join(margin)).reshape(shape) if study.has_wholesale else prices,
        target=np.array(target, dtype=bool),
        by_detector=np.array(chosen, dtype=bool),
    )
