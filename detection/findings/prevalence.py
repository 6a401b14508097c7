"""The share of windows that cycle, corrected for the detector's errors.

This is prediction-powered inference (Angelopoulos, Bates, Fannjiang, Jordan and Zrnic, 2023) for a
finite set of N windows. Labelled windows count by their targets. The U others count by the
detector's answers, plus its mean error r = mean(target - answer) on n check windows:

    share = (Σ targets + Σ answers + U · r) / N
    variance = (U / N)² · Var(r) · (1 + n / U)

Check windows were drawn at random and were not trained on, since a detector makes few errors on
what it has seen. Var(r) is clustered by station. One made-up error of each sign is added to it, so
that a few check windows with no error among them do not give an interval of no width.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

FEWEST_CHECKS = 20
FEWEST_STATIONS = 5


@dataclass(frozen=True)
class Share:
    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class Prevalence:
    """A share is None where too few labels stand behind it."""

    windows: int
    labelled: int
    checks: int
    flagged: float  # the detector's own share, uncorrected
    labels_alone: Share | None
    corrected: Share | None


def prevalence(
    cycling: ArrayLike,
    target: ArrayLike,
    *,
    trained_on: ArrayLike,
    station: ArrayLike,
    confidence: float = 0.95,
) -> Prevalence:
    """Estimate the share cycling. Each argument has one entry for every window.

    `cycling` is the detector's answer. `target` is 1 or 0 for windows that were drawn at random
    for labeling, and NaN for the rest. `trained_on` marks the detector's training windows.
    """
    answer, target = np.asarray(cycling, dtype=float), np.asarray(target, dtype=float)
    station = np.asarray(station)
    if not len(answer):
        raise ValueError("There are no windows to count.")
    labelled = ~np.isnan(target)
    check = labelled & ~np.asarray(trained_on, dtype=bool)
    known = target[labelled].sum()
    others = int((~labelled).sum())

    def share(counted: float, errors: np.ndarray, stations: np.ndarray) -> Share | None:
        if not others:
            return Share(*[float(known / len(answer))] * 3)
        if len(errors) < FEWEST_CHECKS or len(np.unique(stations)) < FEWEST_STATIONS:
            return None
        estimate = (known + counted + others * errors.mean()) / len(answer)
        reach = _reach(errors, stations, confidence) * np.sqrt(others * (others + len(errors)))
        ends = estimate + np.array([0, -1, 1]) * reach / len(answer)
        return Share(*np.clip(ends, known / len(answer), (known + others) / len(answer)).tolist())

    return Prevalence(
        windows=len(answer),
        labelled=int(labelled.sum()),
        checks=int(check.sum()),
        flagged=float(answer.mean()),
        labels_alone=share(0, target[labelled], station[labelled]),
        corrected=share(answer[~labelled].sum(), (target - answer)[check], station[check]),
    )


def prevalence_by(
    group: ArrayLike,
    cycling: ArrayLike,
    target: ArrayLike,
    *,
    trained_on: ArrayLike,
    station: ArrayLike,
) -> dict[str, Prevalence]:
    """The same within each group, from its own check windows: errors differ between groups."""
    answer, target, seen, station = map(np.asarray, (cycling, target, trained_on, station))
    members = pd.Series(answer).groupby(np.asarray(group)).indices
    return {
        str(name): prevalence(
            answer[rows], target[rows], trained_on=seen[rows], station=station[rows]
        )
        for name, rows in sorted(members.items())
    }


def _reach(errors: np.ndarray, stations: np.ndarray, confidence: float) -> float:
    """Half the width of the interval for the mean of `errors`."""
    totals = np.bincount(pd.factorize(stations)[0], weights=errors - errors.mean())
    count = len(totals)
    squares = (totals**2).sum() * count / (count - 1) + 2
    return float(stats.t.ppf((1 + confidence) / 2, count - 1) * np.sqrt(squares) / len(errors))
