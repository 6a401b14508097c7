"""Method 4, many big price increases: at least θ2 daily changes above θ1.

That holds exactly when the θ2-th largest change is above θ1, so the best pair is the best single
threshold on any of the ranked changes.
"""

import numpy as np

from detection.base import Detector, State
from detection.methods.cuts import best_threshold, cut_gains, middle
from detection.series import Flags, Floats, Series


def ranked_changes(series: Series) -> Floats:
    """Row k - 1 holds each window's k-th largest change."""
    return np.sort(series.changes, axis=1).T[::-1].copy()


def best_pair(ranked: Floats, cycling: Flags) -> tuple[float, int]:
    """The most accurate (θ1, θ2): the median of the best θ2, and the median best θ1 for it."""
    gains = np.empty(len(ranked))
    for rank, values in enumerate(ranked):
        order = np.argsort(values)
        gains[rank] = cut_gains(values[order], cycling[order]).max()
    rank = middle(np.flatnonzero(gains == gains.max()))
    return best_threshold(ranked[rank], cycling), rank + 1


class BigRisesDetector(Detector):
    """Cycling if at least `count_` changes are above `threshold_`.

    The score is how far the `count_`-th largest change is above the threshold, in cents.
    """

    def fitted_parameters(self) -> dict[str, float]:
        return {"threshold": self.threshold_, "count": self.count_}

    def _fit(self, series: Series, cycling: Flags) -> None:
        self.threshold_, self.count_ = best_pair(ranked_changes(series), cycling)

    def _score(self, series: Series) -> Floats:
        changes = series.changes
        changes.sort(axis=1)
        return changes[:, -self.count_] - self.threshold_

    def _state(self) -> State:
        return {"threshold": np.array(self.threshold_), "count": np.array(self.count_)}

    def _restore(self, state: State) -> None:
        self.threshold_, self.count_ = float(state["threshold"].item()), int(state["count"].item())
        if not 1 <= self.count_ < self.days_:
            raise ValueError("the count of big rises does not fit the window")
