"""How much data do we need? (Holt, Igami and Scheidegger, section 6 and appendix B.2).

A method is trained on growing shares of the labelled windows and tested on the same 20% each time,
over many random splits. Against the most accurate of the smaller shares,

    marginal cost of a point of accuracy = (cost - its cost) / (accuracy - its accuracy)

so that making up a chance dip is no gain. Advice rests on the last doubling, from 40% to 80%:
gains shrink as labels grow, so the next doubling is unlikely to bring more than that one did.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:  # slow to load
    from detection.protocol import Protocol

SHARES = (0.001, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8)
TEST_SHARE = 0.2
WORTHWHILE = 1.0  # points of accuracy from doubling the labels
FEWEST_FOR_ADVICE = 100


@dataclass(frozen=True)
class CurvePoint:
    """Accuracy is the median over the splits, in percent; `low` and `high` are its quartiles."""

    share: float
    windows: int
    accuracy: float
    sd: float
    low: float
    high: float
    cost: float | None
    marginal_cost: float | None


@dataclass(frozen=True)
class LearningCurve:
    method: str
    labelled: int
    splits: int
    points: list[CurvePoint]
    last_gain: float  # mean points gained from 40% to 80%, split by split
    last_gain_error: float

    @property
    def advice(self) -> str:
        if self.labelled < FEWEST_FOR_ADVICE:
            return f"Label at least {FEWEST_FOR_ADVICE} windows: with fewer it is too soon to tell."
        change = (
            f"Doubling the training windows from {self.points[-3].windows:,} to "
            f"{self.points[-1].windows:,} changed the accuracy of {self.method} by "
            f"{self.last_gain:+z.1f} points on average "
            f"(give or take {2 * self.last_gain_error:.1f})."
        )
        if self.last_gain + 2 * self.last_gain_error < WORTHWHILE:
            return f"More labels are unlikely to pay. {change}"
        if self.last_gain >= max(WORTHWHILE, 2 * self.last_gain_error):
            return f"More labels are likely to pay: accuracy is still rising. {change}"
        return f"More labels may pay, but the gain is small or uncertain. {change}"


def learning_curve(
    protocol: "Protocol",
    method: str,
    *,
    splits: int = 11,
    cost_per_window: float | None = None,
    advance: Callable[[], object] = lambda: None,
) -> LearningCurve:
    """Run `method` at each share that holds two windows or more. `advance` hears of each split."""
    if splits < 2:
        raise ValueError("A learning curve needs at least two splits to show its spread.")
    sizes = {share: len(protocol.split(0, share)[0]) for share in SHARES}
    sizes = {share: windows for share, windows in sizes.items() if windows >= 2}
    accuracy = np.empty((splits, len(sizes)))
    for split in range(splits):
        accuracy[split] = [protocol.run(method, split, train_share=s).accuracy for s in sizes]
        advance()
    gains = accuracy[:, -1] - accuracy[:, -3]
    # Splits reuse the same windows, so more of them cannot bring the error down to nothing.
    error = float(gains.std(ddof=1) * np.sqrt(1 / splits + TEST_SHARE))
    points = _points(sizes, accuracy, cost_per_window)
    return LearningCurve(method, len(protocol.cycling), splits, points, float(gains.mean()), error)


def _points(
    sizes: dict[float, int], accuracy: np.ndarray, cost_per_window: float | None
) -> list[CurvePoint]:
    points: list[CurvePoint] = []
    for (share, windows), column in zip(sizes.items(), accuracy.T, strict=True):
        low, median, high = np.percentile(column, [25, 50, 75]).tolist()
        cost = marginal = None
        if cost_per_window is not None:
            cost = windows * cost_per_window
            best = max(points, key=lambda point: point.accuracy, default=None)
            if best and median > best.accuracy + 1e-9:
                marginal = (windows - best.windows) * cost_per_window / (median - best.accuracy)
        sd = float(column.std(ddof=1))
        points.append(CurvePoint(share, windows, median, sd, low, high, cost, marginal))
    return points
