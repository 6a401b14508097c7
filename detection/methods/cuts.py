"""The exact threshold of greatest accuracy, by sorting and cumulative sums."""

import numpy as np
from numpy.typing import NDArray

from detection.series import Flags, Floats

Votes = NDArray[np.int8]


def as_votes(cycling: Flags) -> Votes:
    """What each window gains from being called not cycling. Set a vote to 0 to leave it out."""
    return 1 - 2 * cycling.astype(np.int8)


class Cuts:
    """The ways in which a threshold can part `values`. Sorted once, to serve many splits."""

    def __init__(self, values: Floats) -> None:
        self.values = values
        self._order = np.argsort(values)
        ordered = values[self._order]
        # No threshold can part equal values, so only the last of each run can end a cut.
        self._ends = np.flatnonzero(np.append(ordered[1:] != ordered[:-1], True))
        self._distinct = ordered[self._ends]

    def best_gain(self, votes: Votes) -> int:
        """How many more answers the best threshold gets right than "always cycling" does."""
        return int(self._totals(votes).max(initial=0))

    def best_threshold(self, votes: Votes) -> float:
        """The θ for which `values > θ` is most often right. Of equally good ones, the median."""
        # Values that only left-out windows have must not move the threshold.
        present = np.flatnonzero(np.diff(self._totals(np.abs(votes)), prepend=0))
        gains = np.append(0, self._totals(votes)[present])
        return _threshold_at(self._distinct[present], median_best(gains))

    def _totals(self, votes: Votes) -> NDArray[np.int32]:
        return np.cumsum(votes.take(self._order), dtype=np.int32).take(self._ends)


def median_best(gains: np.ndarray) -> int:
    """The lower median of the best positions, since the mean of two need not be a best one."""
    best = np.flatnonzero(gains == gains.max())
    return int(best[(len(best) - 1) // 2])


def _threshold_at(distinct: Floats, cut: int) -> float:
    """A θ with exactly `cut` values at or below it, midway between its neighbours."""
    if cut == 0:
        return float(distinct[0] - max(1, abs(distinct[0])))
    if cut == len(distinct):
        return float(distinct[-1] + max(1, abs(distinct[-1])))
    low, high = distinct[cut - 1], distinct[cut]
    midway = (low + high) / 2
    return float(midway if midway < high else low)  # adjacent floats have no midpoint
