"""Figures from "Detecting Edgeworth Cycles" (Holt, Igami and Scheidegger), to use and compare."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from detection.errors import DetectionError
from detection.registry import detector

if TYPE_CHECKING:
    from detection.base import Detector

MARKETS = {"wa": "Western Australia", "nsw": "New South Wales", "germany": "Germany"}

# Each row has one value for each of MARKETS.
THRESHOLDS = {
    "prnr": (-1.16, 4.20, -3.48),
    "mimd": (6.13, 5.76, 0.30),
    "nmc": (-0.20, 1.01, -0.45),
    "mbpi": (5.05, 14.90, 1.25),
    "ft_max": (0.12, 0.20, 0.24),
    "ft_peak": (0.14, 0.27, 0.90),
    "ft_hhi": (0.04, 0.21, 0.67),
    "ls_max": (0.21, 0.57, 0.62),
    "ls_peak": (0.23, 0.81, 1.93),
    "ls_hhi": (0.44, 29.21, 42.96),
    "cs_roots": (22.5, 4.5, 24.5),
    "cs_integral": (551.47, 783.11, 994.19),
    "cs_abs": (246.08, 459.83, 4623),
}
BIG_RISE_COUNTS = (5, 2, 14)


class Table(NamedTuple):
    title: str
    rule: str  # how labels become targets
    windows: tuple[int, int, int]
    accuracy: dict[str, tuple[float, float, float]]  # median, %


TABLES = {
    "main": Table(
        "Main methods",
        "unanimous",
        (24_569, 9_693, 35_685),
        {
            "prnr": (90.80, 78.55, 60.38),
            "mimd": (91.27, 78.39, 60.61),
            "nmc": (89.34, 70.96, 60.53),
            "mbpi": (90.23, 81.59, 65.39),
            "ft_max": (90.11, 80.71, 60.50),
            "ls_max": (90.15, 80.82, 60.36),
            "cs_roots": (85.47, 73.90, 71.28),
            "lstm": (99.25, 89.63, 74.61),
            "e_rf": (99.04, 87.42, 76.14),
            "e_lstm": (99.25, 90.30, 79.58),
        },
    ),
    "variants": Table(
        "Variants of the spectral and spline methods",
        "unanimous",
        (24_569, 9_693, 35_685),
        {
            "ft_max": (90.11, 80.71, 60.50),
            "ft_peak": (88.40, 81.85, 60.57),
            "ft_hhi": (87.61, 81.23, 60.35),
            "ls_max": (90.15, 80.82, 60.36),
            "ls_peak": (89.66, 82.21, 60.50),
            "ls_hhi": (81.83, 81.38, 60.52),
            "cs_roots": (85.47, 73.90, 71.28),
            "cs_integral": (83.42, 75.45, 60.29),
            "cs_abs": (85.14, 79.63, 60.49),
        },
    ),
    "cleaner": Table(
        "Cleaner subsample",
        "clean",
        (24_569, 8_028, 22_232),
        {
            "prnr": (90.86, 91.22, 68.93),
            "mimd": (91.29, 90.39, 63.98),
            "nmc": (89.44, 85.65, 63.44),
            "mbpi": (90.25, 93.17, 73.34),
            "ft_max": (88.22, 93.68, 63.60),
            "ls_max": (89.66, 94.03, 63.50),
            "cs_roots": (85.49, 88.61, 81.76),
            "lstm": (99.25, 98.75, 85.34),
            "e_rf": (99.06, 97.44, 87.41),
            "e_lstm": (99.21, 98.70, 90.37),
        },
    ),
}


def preset(method: str, market: str, *, days: int = 90, changes: str = "retail") -> "Detector":
    """A ready detector with the paper's threshold for `market`: "wa", "nsw" or "germany".

    The thresholds were fitted to 90-day windows, and those of the first four methods to retail
    changes: for those four, X is `detection.with_retail(margin, price)`.
    """
    if method not in THRESHOLDS:
        raise DetectionError(f"{method!r} has no preset. Choose from: {', '.join(THRESHOLDS)}.")
    if market not in MARKETS:
        raise DetectionError(f"There is no preset {market!r}. Choose from: {', '.join(MARKETS)}.")
    column = list(MARKETS).index(market)
    if method == "mbpi" and days <= BIG_RISE_COUNTS[column]:
        raise DetectionError(f"This preset needs windows of over {BIG_RISE_COUNTS[column]} days.")
    uses_changes = method in ("prnr", "mimd", "nmc", "mbpi")
    model = detector(method, changes=changes if uses_changes else "margin")._mark_fitted(days)
    threshold, count = THRESHOLDS[method][column], BIG_RISE_COUNTS[column]
    model._restore({"threshold": np.array(threshold), "count": np.array(count)})
    return model
