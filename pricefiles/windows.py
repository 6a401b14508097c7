"""Windows: many stations' series of one length, held as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pricefiles.errors import PriceFileError

Step = Literal["day", "hour"]
Prices = NDArray[np.float64]

STEPS_A_DAY: dict[str, int] = {"day": 1, "hour": 24}
META = pl.Schema(
    {
        "uuid": pl.String(),
        "start_date": pl.Date(),
        "post_code": pl.String(),
        "brand": pl.String(),
        "latitude": pl.Float64(),
        "longitude": pl.Float64(),
    }
)


@dataclass(frozen=True, eq=False)
class Windows:
    """Row i of every field is window i. Prices are in cents a litre.

    `meta` has uuid, start_date (a Date), post_code, brand, latitude and longitude; the last four
    may be null. `margin` is None where there is no wholesale price. `labels` holds, for each
    window, any number of "cycling", "maybe" and "not_cycling".
    """

    meta: pl.DataFrame
    price: Prices
    margin: Prices | None
    labels: list[list[str]]
    step: Step = "day"

    def __len__(self) -> int:
        return self.meta.height

    @property
    def days(self) -> int:
        return self.price.shape[1] // STEPS_A_DAY[self.step]

    @property
    def series(self) -> Prices:
        """What people label and detectors read: the margin, or else the retail price."""
        return self.price if self.margin is None else self.margin

    @property
    def kind(self) -> str:
        """In words, all that windows must share to be analysed together."""
        steps = "daily" if self.step == "day" else "hourly"
        margins = "without" if self.margin is None else "with"
        return f"{self.days}-day windows of {steps} prices {margins} margins"

    def take(self, rows: NDArray[np.intp]) -> "Windows":
        margin = None if self.margin is None else self.margin[rows]
        labels = [self.labels[row] for row in rows]
        return Windows(self.meta[rows], self.price[rows], margin, labels, self.step)


def concatenate(chunks: Sequence[Windows]) -> Windows:
    if not chunks:
        raise PriceFileError("The files hold no windows.")
    first = chunks[0]
    for chunk in chunks:
        if chunk.kind != first.kind:
            raise PriceFileError(f"The files mix {first.kind} and {chunk.kind}.")
    margins = [chunk.margin for chunk in chunks if chunk.margin is not None]
    return Windows(
        meta=pl.concat(chunk.meta for chunk in chunks),
        price=np.concatenate([chunk.price for chunk in chunks]),
        margin=np.concatenate(margins) if margins else None,
        labels=[labels for chunk in chunks for labels in chunk.labels],
        step=first.step,
    )
