"""Find price cycles in margins: arrays in, detectors and results out. See docs/methods.md."""

from detection.errors import DetectionError
from detection.measures.table import STATISTICS, periodogram, statistics
from detection.registry import METHODS, detector
from detection.series import with_retail
from detection.simulation import simulate

__all__ = [
    "METHODS",
    "STATISTICS",
    "DetectionError",
    "detector",
    "periodogram",
    "simulate",
    "statistics",
    "with_retail",
]
