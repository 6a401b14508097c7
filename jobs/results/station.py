"""One station's windows, and why a detector did or did not flag one of them."""

from dataclasses import dataclass

import numpy as np

import detection
from detection.measures.spectra import PERIODS
from detection.registry import THRESHOLD_METHODS, TITLES
from jobs.models.results import Classification
from jobs.results import scores
from labeling.models import Window
from labeling.models.window import unpack


@dataclass(frozen=True)
class Comparison:
    """A window's statistic beside the method's threshold, if one has been fitted."""

    method: str
    title: str
    value: float
    rule: str
    cycling: bool | None


def score_table(detectors: list[Classification], windows: list[Window]) -> list[list[float | None]]:
    """A row for each window and a column for each detector. None: not classified yet."""
    columns = [scores.of(each, [window.pk for window in windows]) for each in detectors]
    rows = np.reshape(columns, (len(detectors), len(windows))).T
    return [[None if np.isnan(score) else score for score in row.tolist()] for row in rows]


def periodogram(window: Window) -> tuple[np.ndarray, np.ndarray]:
    periods, power = detection.periodogram([window.series], max(PERIODS, 2 * len(window.series)))
    return periods, power[0]


def comparisons(window: Window, detector: Classification | None) -> list[Comparison]:
    from detection.methods.threshold import direction  # loads scikit-learn

    found = []
    for method in THRESHOLD_METHODS:
        fitted = detector.thresholds.get(method) if detector else None
        value = _statistic(window, method, fitted or {})
        rule, cycling = "", None
        if fitted and method == "mbpi":
            rule = f"at least {fitted['count']:g} rises of over {fitted['threshold']:.4g} cents"
            cycling = value >= fitted["count"]
        elif fitted:
            rule = f"{'above' if direction(method) > 0 else 'below'} {fitted['threshold']:.5g}"
            cycling = direction(method) * (value - fitted["threshold"]) > 0
        found.append(Comparison(method, TITLES[method], value, rule, cycling))
    return found


def _statistic(window: Window, method: str, fitted: dict) -> float:
    price = [unpack(window.price)] if fitted.get("changes") == "retail" else None
    options = {"big_rise": fitted["threshold"]} if fitted and method == "mbpi" else {}
    return float(detection.statistics([window.series], price=price, **options)[method][0])
