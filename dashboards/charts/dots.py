"""Draws thousands of like marks as one shape, which a browser does far sooner than it can start WebGL."""

import numpy as np
import plotly.graph_objects as go

_SIZE_PX = 3
"""style.css knows the dots by this width."""


def draw_as_dots(figure: go.Figure, trace: go.Scatter) -> None:
    """Has one shape draw the marks of a figure's trace, below the other traces.

    The trace stays for the legend, for hovering and for clicks. Each dot is a line of no length, to which
    style.css gives square ends. Round ones take three times as long to paint.
    """
    places = np.column_stack([trace.x, trace.y]).astype("float64")
    places = places[np.isfinite(places).all(axis=1)]
    if not len(places):
        return
    trace.update(marker_maxdisplayed=1, legendgroup=trace.name)
    dots = {
        "type": "path",
        "path": "M%.2f,%.2fZ" * len(places) % tuple(places.ravel().tolist()),
        "line": {"color": trace.marker.color, "width": _SIZE_PX},
        "layer": "between",
        # A click on the legend hides only the shapes that are in a legend, so this is in one that is not shown.
        "legendgroup": trace.name,
        "showlegend": True,
        "legend": "legend2",
    }
    figure.layout.shapes += (dots,)
    figure.layout["legend2"] = {"visible": False}
