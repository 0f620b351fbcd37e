"""Draws thousands of like marks as one shape, which a browser does far sooner than it can start WebGL."""

import numpy as np
import plotly.graph_objects as go


def draw_as_dots(figure: go.Figure, trace: go.Scatter) -> None:
    """Has one shape draw the round marks of a figure's trace, below the other traces.

    The trace stays for the legend, for hovering and for clicks. Each dot is a line of no length, whose ends
    style.css rounds.
    """
    places = np.column_stack([trace.x, trace.y]).astype("float64")
    places = places[np.isfinite(places).all(axis=1)]
    if not len(places):
        return
    trace.update(marker_maxdisplayed=1, legendgroup=trace.name)
    dots = {
        "type": "path",
        "path": "M%.3f,%.3fZ" * len(places) % tuple(places.ravel().tolist()),
        "line": {"color": trace.marker.color, "width": trace.marker.size},
        "layer": "between",
        # A click on the legend hides only the shapes that are in a legend, so this is in one that is not shown.
        "legendgroup": trace.name,
        "showlegend": True,
        "legend": "legend2",
    }
    figure.layout.shapes += (dots,)
    figure.layout["legend2"] = {"visible": False}
