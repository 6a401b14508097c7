"""Figures as SVG, drawn by matplotlib, so that the server needs no browser."""

import io
import textwrap
import threading

import matplotlib
import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from detection.formats.figure import Figure, Series

STYLE = {
    "svg.fonttype": "none",  # text stays text that can be searched and edited
    "svg.hashsalt": "edgeworth",  # the same figure gives the same file
    "text.parse_math": False,  # a dollar sign in a name is not mathematics
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e5e5e5",
}
_drawing = threading.Lock()  # matplotlib's settings are global, and web servers use threads


def to_svg(figure: Figure) -> str:
    with _drawing, matplotlib.rc_context(STYLE):  # type: ignore[arg-type]
        canvas = matplotlib.figure.Figure(figsize=(7.2, 4.4), layout="constrained")
        axes = canvas.add_subplot(xlabel=figure.x_title, ylabel=figure.y_title)
        axes.set_title(textwrap.fill(figure.title, 75), loc="left", fontweight="bold", fontsize=11)
        axes.grid(axis="y")
        for series in figure.series:
            _draw(axes, series)
        if figure.log_x and figure.series:
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
            axes.tick_params(axis="x", which="minor", labelbottom=False)
        if any(isinstance(x, str) for series in figure.series for x in series.x):
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
        if len(figure.series) > 1:
            axes.legend(frameon=False, fontsize=9)
        if figure.notes:
            note = textwrap.fill(" ".join(figure.notes), 120)
            canvas.supxlabel(note, x=0.01, ha="left", fontsize=7.5, color="#444444")
        text = io.StringIO()
        canvas.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def _draw(axes: Axes, series: Series) -> None:
    x, y, name, colour = series.x, np.array(series.y, dtype=float), series.name, series.colour
    if series.kind == "bars":
        width = x[1] - x[0] if len(x) > 1 else 1
        axes.bar(x, y, width, label=name, color=colour, alpha=0.6)
    elif series.kind == "points":
        axes.plot(x, y, "o", label=name, color=colour, markersize=3, alpha=0.5, mew=0)
    else:
        axes.plot(x, y, "o-", label=name, color=colour, markersize=4)
    if series.low and series.high:
        axes.vlines(x, series.low, series.high, color=colour, alpha=0.6)
