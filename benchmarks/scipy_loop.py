"""The statistics written plainly, one window at a time: the baseline, and the tests' reference."""

import numpy as np
from scipy.fft import rfft
from scipy.interpolate import CubicSpline
from scipy.signal import argrelmax, lombscargle

from detection.measures.table import BIG_RISE
from detection.series import Floats


def loop(margin: Floats) -> dict[str, Floats]:
    rows = [window_statistics(window) for window in margin]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def window_statistics(margin: Floats) -> dict[str, float]:
    days = np.arange(len(margin), dtype=float)
    changes, centred = np.diff(margin).round(9), margin - margin.mean()
    runs = np.split(changes >= 0, np.flatnonzero(np.diff(changes >= 0)) + 1)
    periods = np.linspace(2, max(2, len(days) / 2), 300)
    spline = CubicSpline(days, centred)
    roots = np.sort(spline.roots(extrapolate=False))
    return {
        "prnr": _mean([len(r) for r in runs if r[0]]) - _mean([len(r) for r in runs if not r[0]]),
        "mimd": _mean(changes[changes > 0]) + _mean(changes[changes < 0]),
        "nmc": float(np.median(changes)),
        "mbpi": float((changes > BIG_RISE).sum()),
        **_spectrum("ft", np.abs(rfft(margin))[2 : len(days) // 2] / (10 * len(days))),
        **_spectrum("ls", lombscargle(days, centred, 2 * np.pi / periods) / 1000),
        "cs_roots": float((np.diff(roots, prepend=-1) > 1e-9).sum()),  # SciPy can repeat a knot
        "cs_integral": float(spline.integrate(0, days[-1]) - days[-1] * centred.min()),
        "cs_abs": float(np.abs(centred).sum()),
    }


def _spectrum(name: str, values: Floats) -> dict[str, float]:
    return {
        f"{name}_max": values.max(initial=0),
        f"{name}_peak": values[argrelmax(values)].max(initial=0),
        f"{name}_hhi": (values**2).sum(),
        f"{name}_hhi_share": ((values / (values.sum() or 1)) ** 2).sum(),
    }


def _mean(values: list[int] | Floats) -> float:
    return float(np.mean(values)) if len(values) else 0.0
