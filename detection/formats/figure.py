"""A figure, described once: pages draw it with Plotly, and `svg` draws it for papers."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

GREY = "#8a94a0"
# Okabe and Ito's colours, which colour-blind readers can tell apart; then more, for eleven methods.
COLOURS = (
    *("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"),
    *(GREY, "#882255", "#999933", "#7b5cd6", "#8c613c"),
)
BINS = 40


@dataclass(frozen=True)
class Series:
    """`low` and `high` give each point an interval. Bars stand on evenly spaced `x`."""

    name: str
    kind: Literal["line", "points", "bars"]
    x: list[Any]
    y: list[Any]
    colour: str = COLOURS[0]
    low: list[float] | None = None
    high: list[float] | None = None


@dataclass(frozen=True)
class Figure:
    key: str
    title: str
    x_title: str
    y_title: str
    series: list[Series]
    notes: list[str] = field(default_factory=list)
    log_x: bool = False

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "Figure":
        return cls(**{**stored, "series": [Series(**series) for series in stored["series"]]})


def histograms(groups: dict[str, np.ndarray]) -> list[Series]:
    """Each group's share of its windows, on common bins. The end bins take in the outer 1%."""
    pooled = np.concatenate(list(groups.values()))
    if not len(pooled):
        return []
    edges = np.histogram_bin_edges(pooled, BINS, range=tuple(np.quantile(pooled, [0.005, 0.995])))
    centres = ((edges[:-1] + edges[1:]) / 2).tolist()
    series = []
    for colour, (name, values) in zip(COLOURS, groups.items(), strict=False):
        if len(values):
            counts = np.histogram(np.clip(values, edges[0], edges[-1]), edges)[0]
            shares = (100 * counts / len(values)).round(3).tolist()
            series.append(Series(name, "bars", centres, shares, colour))
    return series
