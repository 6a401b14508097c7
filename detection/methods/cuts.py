"""The exact threshold of greatest accuracy, by sorting and cumulative sums."""

import numpy as np

from detection.series import Flags, Floats


def best_threshold(values: Floats, cycling: Flags) -> float:
    """The θ for which `values > θ` is most often right. Of equally good ones, the median."""
    order = np.argsort(values)
    ordered = values[order]
    gains = cut_gains(ordered, cycling[order])
    return threshold_at(ordered, middle(np.flatnonzero(gains == gains.max())))


def cut_gains(ordered: Floats, cycling: Flags) -> np.ndarray:
    """For i = 0 … n: the right answers gained by calling the i lowest values not cycling.

    No threshold can part equal values, so such a cut gains less than any other.
    """
    gains = np.zeros(len(ordered) + 1, dtype=np.int32)
    np.cumsum(1 - 2 * cycling.view(np.int8), dtype=np.int32, out=gains[1:])
    gains[1:-1] -= (ordered[1:] == ordered[:-1]) * np.int32(2 * len(ordered) + 1)
    return gains


def threshold_at(ordered: Floats, cut: int) -> float:
    """A θ with exactly `cut` values at or below it, midway between its neighbours."""
    if cut == 0:
        return float(ordered[0] - max(1, abs(ordered[0])))
    if cut == len(ordered):
        return float(ordered[-1] + max(1, abs(ordered[-1])))
    low, high = ordered[cut - 1], ordered[cut]
    midway = (low + high) / 2
    return float(midway if midway < high else low)  # adjacent floats have no midpoint


def middle(candidates: np.ndarray) -> int:
    """The lower median, since the mean of two best cuts need not be a best cut."""
    return int(candidates[(len(candidates) - 1) // 2])
