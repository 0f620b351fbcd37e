"""What all the charts share. Plotly reads a little HTML in its text, so every chart escapes users' text."""

from typing import Any

import plotly.graph_objects as go

from dashboards.components.context import VisitorContext
from schemas.road.stationing import Stationing

CONFIG = {"displayModeBar": False, "showTips": False}
LEGEND = {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0, "itemsizing": "constant"}
_COLOURS = ("#1F5C8B", "#4E9BB9", "#C2571A", "#6B3FA0", "#7A8B3A", "#5B6B79", "#A8487B", "#2B2B2B")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


def new_figure(height: int, **layout: Any) -> go.Figure:
    """An empty figure, `height` pixels high, with the legend above it. `layout` overrides Plotly's options."""
    return go.Figure(
        layout={"height": height, "margin": {"l": 10, "r": 10, "t": 30, "b": 10}, "legend": LEGEND} | layout
    )


def series_style(number: int) -> dict[str, Any]:
    """The colour and marker of the nth line of a chart."""
    return {
        "line": {"color": _COLOURS[number % len(_COLOURS)], "width": 1.5},
        "marker": {"symbol": _SYMBOLS[number % len(_SYMBOLS)], "size": 5},
    }


def chainage_axis(page: VisitorContext, low: float, high: float, road: Stationing) -> dict[str, Any]:
    """The options of an axis between two stations, with ticks at round chainages, such as K12+100."""
    step = next((step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000) if (high - low) / step <= 9), 1e6)
    ticks = road.round_stations_m(low, high, step)
    return {
        "title": page.tr("Chainage", "里程"),
        "tickvals": ticks,
        "ticktext": [road.chainage(tick) for tick in ticks],
    }
