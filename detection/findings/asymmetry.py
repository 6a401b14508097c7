"""Edgeworth, inverse and symmetric cycles (Holt, Igami and Scheidegger, recommendations 6 and 7).

Prices in an Edgeworth cycle fall on most days, so the median daily change m is negative:

    edgeworth: m < -threshold      inverse: m > threshold      symmetric: otherwise

A threshold of zero is the paper's rule. With clustering, k-means finds three groups of m, and the
rule is applied to each group's centre. A group whose centre is within one standard deviation of
zero is symmetric. So a market with one kind of cycle is not forced into three.
"""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.cluster import KMeans

KINDS = ("edgeworth", "symmetric", "inverse")
THRESHOLD = 0.05  # cents: half of the smallest step that a pump price takes


def cycle_kinds(
    median_change: ArrayLike,
    *,
    threshold: float = THRESHOLD,
    cluster: bool = False,
    seed: int = 0,
) -> np.ndarray:
    """One of KINDS for each cycling window, from its `nmc` statistic."""
    change = np.asarray(median_change, dtype=float)
    if not threshold >= 0:
        raise ValueError("The asymmetry threshold must be zero or more.")
    if not np.isfinite(change).all():
        raise ValueError("A median change is NaN or infinite.")
    if cluster and len(np.unique(change)) >= len(KINDS):
        change = _centres(change, seed)
    return np.select([change < -threshold, change > threshold], KINDS[::2], KINDS[1])


def _centres(change: np.ndarray, seed: int) -> np.ndarray:
    # Clipped, or one wild window would take a cluster for itself.
    change = np.clip(change, *np.quantile(change, [0.01, 0.99]))
    count = min(len(KINDS), len(np.unique(change)))
    groups = KMeans(count, n_init=3, random_state=seed).fit_predict(change[:, None])
    centres = np.zeros_like(change)
    for group in np.unique(groups):
        members = change[groups == group]
        if abs(members.mean()) > members.std():
            centres[groups == group] = members.mean()
    return centres
