"""Method 7: the not-a-knot cubic spline through a window."""

from functools import lru_cache

import numpy as np

from detection.measures.changes import count
from detection.series import Floats

NAMES = ("cs_roots", "cs_integral", "cs_abs")
DENSE_DAYS = 400  # beyond this, solving for the slopes beats a days × days matrix


def measure(centred: Floats) -> dict[str, Floats]:
    days = len(centred)
    thirds = _slope_matrix(days) @ centred if days <= DENSE_DAYS else _slope_thirds(centred)
    # The trapezoid rule, plus the correction that makes it exact for cubic pieces.
    integral = centred.sum(axis=0) - (centred[0] + centred[-1]) / 2 + (thirds[0] - thirds[-1]) / 4
    return {
        "cs_roots": _count_roots(centred, thirds),
        "cs_integral": integral - (days - 1) * centred.min(axis=0),
        "cs_abs": np.abs(centred).sum(axis=0),
    }


def _slope_thirds(values: Floats) -> Floats:
    """A third of the spline's slope on each day: the offset of its Bézier control points."""
    from scipy.interpolate import CubicSpline  # half a second that `import detection` can skip

    days = np.arange(len(values))
    return CubicSpline(days, values)(days, 1) / 3


@lru_cache(maxsize=8)
def _slope_matrix(days: int) -> Floats:
    return _slope_thirds(np.eye(days))


def _count_roots(values: Floats, thirds: Floats) -> np.ndarray:
    """By Descartes' rule, a piece whose control points change sign at most once has that many
    roots. The few other pieces, and those that end on a root, are looked at closely."""
    above, zero = values > 0, values == 0
    leaving, arriving = (values > -thirds)[:-1], (values > thirds)[1:]
    first, second, third = above[:-1] ^ leaving, leaving ^ arriving, arriving ^ above[1:]
    unclear = (first & second) | (second & third) | (first & third) | zero[:-1] | zero[1:]
    roots = count((above[:-1] ^ above[1:]) & ~unclear) + count(zero)

    width = values.shape[1]
    start = np.flatnonzero(unclear)
    y, m = values.ravel(), thirds.ravel()
    inside = _roots_inside(y[start], y[start + width], 3 * m[start], 3 * m[start + width])
    roots += np.bincount(start % width, inside, width).astype(np.int64)
    return roots * ~zero.all(axis=0)


def _roots_inside(y0: Floats, y1: Floats, m0: Floats, m1: Floats) -> np.ndarray:
    """Sign changes along each piece's start, turning points and end."""
    a, b = 2 * (y0 - y1) + m0 + m1, 3 * (y1 - y0) - 2 * m0 - m1
    with np.errstate(divide="ignore", invalid="ignore"):
        q = -(b + np.copysign(np.sqrt(b * b - 3 * a * m0), b))
        turns = np.array([q / (3 * a), m0 / q])
    turns[~((turns > 1e-9) & (turns < 1 - 1e-9))] = 0
    turns = np.array([turns.min(axis=0), turns.max(axis=0)])
    signs = np.sign([y0, *(((a * turns + b) * turns + m0) * turns + y0), y1])
    return (signs[:-1] * signs[1:] < 0).sum(axis=0)
