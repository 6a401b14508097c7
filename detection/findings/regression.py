"""Margin on cycling, with effects and controls (Holt, Igami and Scheidegger, recommendation 9).

    margin = β · cycling + γ · covariates + effects + error

Effects are absorbed: every variable is replaced by its residual from a sparse regression on the
effects' dummies, which leaves β and γ unchanged (the Frisch-Waugh-Lovell theorem). statsmodels
fits the rest, with errors clustered by station, scaled by G / (G - 1) · (N - 1) / (N - K) and
tested on G - 1 degrees of freedom. K leaves out effects that are nested in stations. Windows that
are alone in a level of an effect say nothing about β and are dropped.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse, stats
from scipy.sparse.linalg import lsmr
from statsmodels.regression.linear_model import OLS

CYCLING = "cycling"


class NotEstimable(ValueError):
    """The data cannot give the coefficient of cycling; the message says why."""


@dataclass(frozen=True)
class Coefficient:
    estimate: float
    error: float
    low: float
    high: float
    p: float


@dataclass(frozen=True)
class Regression:
    coefficients: dict[str, Coefficient]
    collinear: list[str]  # covariates that the effects or other covariates explain fully
    windows: int
    stations: int
    missing: int  # windows dropped for want of a covariate
    singletons: int
    within_r2: float


def regress(
    level: ArrayLike,
    cycling: ArrayLike,
    station: ArrayLike,
    *,
    effects: Mapping[str, ArrayLike] | None = None,
    covariates: Mapping[str, ArrayLike] | None = None,
) -> Regression:
    """Regress each window's mean margin on its status. NaN or None in a control drops a window."""
    if CYCLING in (covariates or {}):
        raise ValueError(f"A covariate cannot be named {CYCLING!r}.")
    names = [CYCLING, *(covariates or {})]
    columns = (level, cycling, *(covariates or {}).values())
    data = np.column_stack([np.asarray(column, dtype=float) for column in columns])
    factors = [_codes(effect) for effect in (effects or {}).values()] or [np.zeros(len(data), int)]
    known = np.isfinite(data).all(axis=1) & (np.min(factors, axis=0) >= 0)
    keep = _without_singletons(factors, known)
    data, clusters = data[keep], _codes(np.asarray(station)[keep])
    factors = [_codes(factor[keep]) for factor in factors]
    stations = len(np.unique(clusters))
    if stations < 2:
        raise NotEstimable("Fewer than two stations are left to compare.")

    within = _absorb(data, factors)
    used = _independent(within[:, 1:], data[:, 1:])
    if 0 not in used:
        raise NotEstimable("Cycle status does not vary once the effects are taken out.")
    spare = len(data) - len(used) - _absorbed_count(factors, clusters)
    if spare < 1 or not _independent(within[:, :1], data[:, :1]):
        raise NotEstimable("There are too few windows for so many effects and covariates.")

    # Unit length, so that a covariate in millions does not swamp one in fractions.
    regressors = within[:, 1:][:, used]
    lengths = np.linalg.norm(regressors, axis=0)
    fit = OLS(within[:, 0], regressors / lengths, hasconst=False).fit(
        cov_type="cluster", cov_kwds={"groups": clusters, "use_correction": False}
    )
    errors = fit.bse / lengths * np.sqrt(stations / (stations - 1) * (len(data) - 1) / spare)
    return Regression(
        coefficients={
            names[column]: _coefficient(estimate, error, stations - 1)
            for column, estimate, error in zip(used, fit.params / lengths, errors, strict=True)
        },
        collinear=[name for column, name in enumerate(names) if column not in used],
        windows=len(data),
        stations=stations,
        missing=int((~known).sum()),
        singletons=int(known.sum() - keep.sum()),
        within_r2=float(fit.rsquared),
    )


def _codes(values: ArrayLike) -> np.ndarray:
    return pd.factorize(np.asarray(values))[0]


def _without_singletons(factors: list[np.ndarray], keep: np.ndarray) -> np.ndarray:
    keep = keep.copy()
    while True:  # dropping one window can leave another alone
        before = keep.sum()
        for codes in factors:
            keep[keep] = np.bincount(codes[keep])[codes[keep]] > 1
        if keep.sum() == before:
            return keep


def _absorb(data: np.ndarray, factors: list[np.ndarray]) -> np.ndarray:
    rows = np.arange(len(data))
    # Columns of unit length make LSMR converge in a few steps.
    dummies = sparse.hstack(
        [sparse.csr_array((np.bincount(f)[f] ** -0.5, (rows, f))) for f in factors], format="csr"
    )
    return np.column_stack(
        [
            column - dummies @ lsmr(dummies, column, atol=1e-13, btol=1e-13, maxiter=10_000)[0]
            for column in (data - data.mean(axis=0)).T
        ]
    )


def _independent(within: np.ndarray, raw: np.ndarray) -> list[int]:
    """The columns that still vary, given the effects and the columns before them."""
    used: list[int] = []
    for index, column in enumerate(within.T):
        earlier = np.linalg.qr(within[:, used])[0]
        left = column - earlier @ (earlier.T @ column)
        if np.ptp(raw[:, index]) > 0 and left.std() > 1e-7 * raw[:, index].std():
            used.append(index)
    return used


def _absorbed_count(factors: list[np.ndarray], clusters: np.ndarray) -> int:
    """The constant, and the levels of each effect that stations do not already account for."""
    nests = [clusters] if any(_determines(codes, clusters) for codes in factors) else []
    count = 1
    for codes in sorted(factors, key=np.max, reverse=True):
        if not any(_determines(nest, codes) for nest in nests):
            count += int(codes.max())
            nests.append(codes)
    return count


def _determines(first: np.ndarray, second: np.ndarray) -> bool:
    return len(np.unique(first * (second.max() + 1) + second)) == first.max() + 1


def _coefficient(estimate: float, error: float, df: int) -> Coefficient:
    reach = stats.t.ppf(0.975, df) * error
    p = 2 * stats.t.sf(abs(estimate / error), df)
    return Coefficient(*map(float, (estimate, error, estimate - reach, estimate + reach, p)))
