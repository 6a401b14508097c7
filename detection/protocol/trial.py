"""How one detector did on one set of test windows."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np

from detection.series import Flags, Floats


@dataclass(frozen=True)
class Trial:
    """Counts of test windows. `dataclasses.asdict` gives JSON, and `Trial(**that)` reads it."""

    true_positive: int
    true_negative: int
    false_negative: int
    false_positive: int
    auc: float | None  # undefined if the test windows are of one class
    baseline: float  # accuracy, %, of always giving the training windows' commoner answer
    parameters: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, score: Floats, cycling: Flags, taught: Flags, parameters: dict[str, float]) -> Self:
        """Compare scores with the test targets `cycling`. `taught` are the training targets."""
        said = score > 0
        return cls(
            true_positive=int((said & cycling).sum()),
            true_negative=int((~said & ~cycling).sum()),
            false_negative=int((~said & cycling).sum()),
            false_positive=int((said & ~cycling).sum()),
            auc=_auc(score[cycling], score[~cycling]),
            baseline=100 * float((cycling == (taught.mean() > 0.5)).mean()),
            parameters=parameters,
        )

    @property
    def windows(self) -> int:
        return self.true_positive + self.true_negative + self.false_negative + self.false_positive

    @property
    def accuracy(self) -> float:
        return 100 * (self.true_positive + self.true_negative) / self.windows

    @property
    def balanced_accuracy(self) -> float | None:
        cycling = self.true_positive + self.false_negative
        if cycling in (0, self.windows):
            return None
        return 50 * (self.true_positive / cycling + self.true_negative / (self.windows - cycling))

    @property
    def degenerate(self) -> bool:
        """Whether the detector gave one answer for at least 98% of the windows."""
        said = self.true_positive + self.false_positive
        return max(said, self.windows - said) >= 0.98 * self.windows


def _auc(cycling: Floats, others: Floats) -> float | None:
    """Mann-Whitney's U, scaled. `roc_auc_score` would take most of the threshold methods' time."""
    if not len(cycling) or not len(others):
        return None
    cycling, others = np.sort(cycling), np.sort(others)
    beaten = others.searchsorted(cycling, "left") + others.searchsorted(cycling, "right")
    return float(beaten.mean() / (2 * len(others)))
