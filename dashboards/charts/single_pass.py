"""Shows a chart so that the browser draws it once. On a large plan a second drawing doubles the wait.

Streamlit hands every chart to Plotly twice, the second time with its width and a copy of its data and its template. Plotly
draws again unless it can tell that nothing has changed, and also each time that it must widen a margin.
"""

from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

_TEXT, _LINE = "rgba(30,42,53,0.7)", "rgba(30,42,53,0.1)"
_AXIS = {"gridcolor": _LINE, "zerolinecolor": _LINE, "automargin": True, "title": {"font": {"size": 13}}}
LAYOUT: dict[str, Any] = {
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
"""The options to make such a figure with."""


def as_lists(values: "pd.Series[float] | pd.DataFrame") -> npt.NDArray[np.object_]:
    """Numbers in a form that reaches the browser as plain lists. A packed array would count as changed."""
    return np.asarray(values.round(4), dtype=object)


def show(figure: go.Figure, **options: Any) -> Any:
    """`st.plotly_chart` for a figure that has the `LAYOUT`, and its numbers `as_lists`."""
    figure.layout.template = None
    return st.plotly_chart(figure, theme=None, **options)
