"""The length and height of cycles (Holt, Igami and Scheidegger, recommendation 10).

A window's period is where its Lomb-Scargle periodogram is highest, between 2 steps and half of the
window. A straight trend is taken out first, or it would pass for the longest cycle. Its amplitude
is trough to peak: the median, over all stretches one period long, of highest minus lowest value.

Few cycles give a broad peak: a period P in a window of N steps is good to about P² / 4N, which in
90 days is 0.1 days for a weekly cycle and 2.5 days for a monthly one.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, signal

from detection.measures.table import periodogram
from detection.series import as_series

BLOCK = 2000
PERIODS = 900  # the paper's 300 are too far apart to hit a short cycle's narrow peak


@dataclass(frozen=True)
class CycleLengths:
    """One entry a window. A window with no movement but its trend has a period of NaN."""

    period: np.ndarray
    amplitude: np.ndarray


def cycle_lengths(margin: ArrayLike) -> CycleLengths:
    values = as_series(margin).margin
    period, amplitude = np.empty(len(values)), np.zeros(len(values))
    for first in range(0, len(values), BLOCK):
        rows = slice(first, first + BLOCK)
        periods, power = periodogram(signal.detrend(values[rows]), PERIODS)
        period[rows] = np.where(power.max(axis=1) > 1e-15, periods[power.argmax(axis=1)], np.nan)
        amplitude[rows] = _heights(values[rows], np.ceil(period[rows].round(1)))
    return CycleLengths(period, amplitude)


def _heights(values: np.ndarray, spans: np.ndarray) -> np.ndarray:
    heights = np.zeros(len(values))
    for span in np.unique(spans[~np.isnan(spans)]).astype(int):
        rows = values[spans == span]
        ranges = ndimage.maximum_filter1d(rows, span) - ndimage.minimum_filter1d(rows, span)
        whole = ranges[:, span // 2 : values.shape[1] - (span - 1) // 2]
        heights[spans == span] = np.median(whole, axis=1)
    return heights
