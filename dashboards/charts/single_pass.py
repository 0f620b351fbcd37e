"""Shows a chart so that the browser draws it once. On a large plan a second drawing doubles the wait.

Streamlit hands every chart to Plotly twice, the second time with its width and a copy of its data and its template. Plotly
draws again unless it can tell that nothing has changed, and also each time that it must widen a margin.
"""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from dashboards.charts.common import LEGEND

_TEXT, _LINE = "rgba(30,42,53,0.7)", "rgba(30,42,53,0.1)"
_AXIS = {"gridcolor": _LINE, "zerolinecolor": _LINE, "automargin": True, "title": {"font": {"size": 13}}}
_LAYOUT: dict[str, Any] = {
    "autosize": True,
    "datarevision": 1,  # Other data come as another chart.
    "margin": {"l": 90, "r": 25, "t": 45, "b": 75, "pad": 7},
    # Streamlit's template would count as changed, so these stand in for it.
    "font": {"family": '"Source Sans", sans-serif', "size": 11, "color": _TEXT},
    "paper_bgcolor": "white",
    "plot_bgcolor": "white",
    "hoverlabel": {"bgcolor": "white", "bordercolor": _LINE, "font": {"color": _TEXT}},
    "xaxis": _AXIS | {"showgrid": False, "zeroline": False},
    "yaxis": _AXIS,
}


def _unpacked(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _unpacked(each) for key, each in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return value.round(4).tolist()
    return value


class _Figure(go.Figure):  # type: ignore[misc]
    """A figure that reaches the browser with no template and no packed array, either of which would count as changed."""

    def to_dict(self) -> dict[str, Any]:
        layout = {key: value for key, value in self.layout.to_plotly_json().items() if key != "template"}
        return {"data": [_unpacked(trace.to_plotly_json()) for trace in self.data], "layout": layout}


def new_figure(height: int, **layout: Any) -> go.Figure:
    """An empty figure for `show`, `height` pixels high, with the legend above it. `layout` overrides Plotly's options."""
    return _Figure(layout=_LAYOUT | {"height": height, "legend": LEGEND, "template": {}} | layout)


def show(figure: go.Figure, **options: Any) -> Any:
    """`st.plotly_chart` for a `new_figure`."""
    return st.plotly_chart(figure, theme=None, **options)
