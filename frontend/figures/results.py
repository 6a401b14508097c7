"""The figures of results: stored descriptions, and a station's own plots."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from frontend.figures import BLUE, GREY, Figure, plain, series
from labeling.models import Study, Window
from labeling.models.window import unpack


def described(figure: dict[str, Any]) -> Figure:
    """A stored figure, as `detection.formats.svg` draws it for print."""
    x_axis: dict[str, Any] = {"title": {"text": plain(figure["x_title"])}}
    if figure["log_x"]:
        x_axis |= {"type": "log", "dtick": "D2", "minorloglabels": "complete"}
    return {
        "data": [_trace(each) for each in figure["series"]],
        "layout": {
            "xaxis": x_axis,
            "yaxis": {"title": {"text": plain(figure["y_title"])}},
            "barmode": "overlay",
            "bargap": 0,
            "height": 340,
        },
    }


def _trace(drawn: dict[str, Any]) -> dict[str, Any]:
    trace = {"name": plain(drawn["name"]), "x": drawn["x"], "y": drawn["y"]}
    trace |= {"marker": {"color": drawn["colour"]}, "yhoverformat": ".2f"}
    if drawn["low"]:
        y = np.array(drawn["y"])
        trace["error_y"] = {"array": drawn["high"] - y, "arrayminus": y - drawn["low"], "width": 0}
    if drawn["kind"] == "bars":
        return trace | {"type": "bar", "opacity": 0.6}
    if drawn["kind"] == "points":
        return trace | {"mode": "markers", "opacity": 0.55}
    return trace | {"mode": "lines+markers"}


def history(study: Study, windows: Sequence[Window], flagged: Sequence[Window]) -> Figure:
    """All of a station's windows on one time axis, with the flagged ones shaded."""
    lines = {study.series_name.capitalize(): (BLUE, "y", [w.series for w in windows])}
    if study.has_wholesale:
        lines["Retail price"] = (GREY, "y2", [unpack(window.price) for window in windows])
    # A null after each window, or a line would bridge the quarters that are missing.
    x = [moment for window in windows for moment in (*_times(study, window), None)]
    data = [
        {
            "name": name,
            "x": x,
            "y": [value for values in parts for value in (*values.round(2).tolist(), None)],
            "yaxis": axis,
            "mode": "lines",
            "line": {"color": colour, "width": 1.6},
        }
        for name, (colour, axis, parts) in lines.items()
    ]
    shade = {"yref": "paper", "y0": 0, "y1": 1, "fillcolor": BLUE, "opacity": 0.12}
    spans = (_times(study, window) for window in flagged)
    everything = np.concatenate([window.series for window in windows])
    layout = {
        "shapes": [shade | {"x0": s[0], "x1": s[-1], "line": {"width": 0}} for s in spans],
        "xaxis": _time_axis(study, windows),
        "yaxis": _cents(study, everything),
        "showlegend": False,
    }
    if study.has_wholesale:
        layout["yaxis"] = _cents(study, everything) | {"domain": [0, 0.6]}
        layout |= {
            "yaxis2": {"domain": [0.68, 1], "title": {"text": "Retail price"}},
            "height": 400,
        }
    return {"data": data, "layout": layout}


def one_window(study: Study, window: Window) -> Figure:
    trace = {"x": _times(study, window), "y": window.series, "mode": "lines", "yhoverformat": ".2f"}
    return {"data": [trace], "layout": {"yaxis": _cents(study, window.series), "height": 280}}


def periodogram(study: Study, periods: np.ndarray, power: np.ndarray) -> Figure:
    layout = {
        "xaxis": {"title": {"text": f"Period ({study.step}s)"}, "hoverformat": ".1f"},
        "yaxis": {"title": {"text": "Lomb-Scargle power"}, "rangemode": "tozero"},
        "height": 280,
    }
    return {"data": [{"x": periods, "y": power, "mode": "lines"}], "layout": layout}


def _time_axis(study: Study, windows: Sequence[Window]) -> dict[str, Any]:
    """Long stretches with no window are cut out, or they would squeeze the windows."""
    span = timedelta(**{f"{study.step}s": study.length or 0})
    kept = span / 6  # on each side, so that a gap still shows as one
    starts = [datetime.combine(window.start_date, time()) for window in windows]
    cuts = [
        {"bounds": [str(earlier + span + kept), str(later - kept)]}
        for earlier, later in pairwise(starts)
        if later - earlier > 4 * span
    ]
    if not cuts:
        return {"type": "date"}
    # Plotly's own ticks would name years that were cut.
    ticks = [str(start) for start in starts[:: 1 + len(starts) // 8]]
    return {"type": "date", "rangebreaks": cuts, "tickvals": ticks, "tickformat": "%-d %b %Y"}


def _cents(study: Study, values: np.ndarray) -> dict[str, Any]:
    title = f"{study.series_name.capitalize()} (cents a litre)"
    return {"title": {"text": title}, "range": series.y_range(values, span=study.plot_span)}


def _times(study: Study, window: Window) -> list[str]:
    start, step = datetime.combine(window.start_date, time()), timedelta(**{f"{study.step}s": 1})
    return [f"{start + number * step:%Y-%m-%d %H:%M}" for number in range(study.length or 0)]
