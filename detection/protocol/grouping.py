"""Groups of windows that a split must keep on one side."""

from collections.abc import Iterable
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from detection.errors import DetectionError
from detection.series import Indices


def groups(by: str | None, stations: Iterable[str], starts: Iterable[date]) -> list[str] | None:
    """Each window's "station" or "quarter". For anything else, every window stands alone."""
    if by == "quarter":
        return [f"{day.year}Q{(day.month + 2) // 3}" for day in starts]
    return list(stations) if by == "station" else None


def numbered(names: ArrayLike, windows: int) -> Indices:
    if np.shape(names) != (windows,):
        raise DetectionError(f"There are {windows} windows, but groups of shape {np.shape(names)}.")
    distinct, numbers = np.unique(np.asarray(names, dtype=str), return_inverse=True)
    if len(distinct) < 2:
        raise DetectionError(
            f"Grouped splits need two groups or more, but every window is in {distinct[0]}."
        )
    return numbers
