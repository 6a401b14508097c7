"""The paper's table, from each method's trials."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from detection.protocol.trial import Trial


def summarise(trials: Mapping[str, Sequence[Trial]]) -> dict[str, dict[str, Any]]:
    """For each method that has trials, a row fit for JSON."""
    return ranked({method: _row(done) for method, done in trials.items() if done})


def ranked(rows: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """Rank the rows among themselves. Equal accuracies share a rank."""
    for row in rows.values():
        row["rank"] = 1 + sum(other["accuracy"] > row["accuracy"] for other in rows.values())
    return rows


def _row(trials: Sequence[Trial]) -> dict[str, Any]:
    accuracies = [trial.accuracy for trial in trials]
    typical = sorted(trials, key=lambda trial: trial.accuracy)[(len(trials) - 1) // 2]
    names = dict.fromkeys(name for trial in trials for name in trial.parameters)
    return {
        "accuracy": _median(accuracies),
        "std": float(np.std(accuracies, ddof=1)) if len(trials) > 1 else None,
        "splits": len(trials),
        "parameters": {name: _median(t.parameters.get(name) for t in trials) for name in names},
        "true_positive": 100 * typical.true_positive / typical.windows,
        "true_negative": 100 * typical.true_negative / typical.windows,
        "false_negative": 100 * typical.false_negative / typical.windows,
        "false_positive": 100 * typical.false_positive / typical.windows,
        "balanced_accuracy": _median(trial.balanced_accuracy for trial in trials),
        "auc": _median(trial.auc for trial in trials),
        "baseline": _median(trial.baseline for trial in trials),
        "degenerate": 2 * sum(trial.degenerate for trial in trials) > len(trials),
    }


def _median(values: Iterable[float | None]) -> float | None:
    defined = [value for value in values if value is not None]
    return float(np.median(defined)) if defined else None
