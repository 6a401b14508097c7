"""Fit detectors to the training stations, and score them on the held-out ones."""

from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import binomtest

import detection
from detection.base import Detector
from detection.protocol import Protocol, Trial
from detection.protocol.watch import Watch, stretch
from jobs.detectors.snapshots import is_held_out
from labeling.dataset import Dataset
from labeling.errors import Refused

SEED = 0
FOLDS, FOLDS_IF_MANY, MANY = 5, 3, 5000
FEWEST_WINDOWS = 5


class Fit(NamedTuple):
    model: Detector
    cv_accuracy: float
    accuracy: float | None
    test: dict[str, Any]
    mistakes: list[tuple[int, float]]


class Bench:
    """One snapshot's windows, parted into training and test."""

    def __init__(self, data: Dataset, changes: str) -> None:
        self._data, self._changes = data, changes
        self._inputs = detection.with_retail(data.margin, data.price)
        held_out = np.array([is_held_out(station) for station in data.stations])
        # Active learning and early stop favour some windows, which would bias accuracy.
        self.train, self.test = ~held_out, held_out & data.random
        taught = data.target[self.train]
        if len(taught) < FEWEST_WINDOWS or taught.all() or not taught.any():
            raise Refused(
                "One station in five is held out for testing, and the others have too few labels "
                f"to learn from: {taught.sum()} cycling and {(~taught).sum()} not cycling."
            )
        stations = np.array(data.stations)[self.train]
        self._protocol = Protocol(
            self._inputs[self.train],
            taught,
            seed=SEED,
            groups=stations if len(set(stations)) > 1 else None,
            changes=changes,
        )

    def fit(self, method: str, options: dict[str, Any], watch: Watch) -> Fit:
        cv_accuracy = self._cross_validate(method, options, stretch(watch, 0, 0.8))
        model = detection.detector(method, changes=self._changes, random_state=SEED, **options)
        model.fit(
            self._protocol.windows,
            self._protocol.cycling,
            lambda epoch, epochs: watch(0.8 + 0.2 * epoch / epochs),
        )
        if not self.test.any():
            return Fit(model, cv_accuracy, None, {}, [])

        score = model.decision_function(self._inputs[self.test])
        target, ids = self._data.target[self.test], self._data.ids[self.test]
        trial = Trial.of(score, target, self._protocol.cycling, model.fitted_parameters())
        wrong = sorted(np.flatnonzero((score > 0) != target), key=lambda row: -abs(score[row]))
        mistakes = [(int(ids[row]), float(score[row])) for row in wrong]
        return Fit(model, cv_accuracy, trial.accuracy, _described(trial), mistakes)

    def _cross_validate(self, method: str, options: dict[str, Any], watch: Watch) -> float:
        taught = self._protocol.cycling
        folds = FOLDS if len(taught) <= MANY else FOLDS_IF_MANY
        right = (self._protocol.cross_validate(method, folds, watch=watch, **options) > 0) == taught
        by_chance = self._data.random[self.train]
        return 100 * float(right[by_chance].mean() if by_chance.any() else right.mean())


def _described(trial: Trial) -> dict[str, Any]:
    right = trial.true_positive + trial.true_negative
    low, high = binomtest(right, trial.windows).proportion_ci(method="wilson")
    return {key: value for key, value in asdict(trial).items() if key != "parameters"} | {
        "low": 100 * float(low),
        "high": 100 * float(high),
        "balanced_accuracy": trial.balanced_accuracy,
        "degenerate": trial.degenerate,
    }
