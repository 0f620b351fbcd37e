"""Draws thousands of like marks as one shape, which a browser does far sooner than it can start WebGL."""

import numpy as np
import plotly.graph_objects as go

_SIZE_PX = 3
"""style.css knows the dots by this width."""


def draw_as_dots(figure: go.Figure, trace: go.Scatter) -> None:
    """Has one shape draw the marks of a figure's trace, below the other traces.

    The trace stays for hovering and for clicks. Each dot is a line of no length, to which
    style.css gives square ends. Round ones take three times as long to paint.
    """
    places = np.column_stack([trace.x, trace.y]).astype("float64")
    places = places[np.isfinite(places).all(axis=1)]
    if not len(places):
        return
    trace.update(marker_maxdisplayed=1, legendgroup=trace.name, showlegend=False)
    dots = {
        "type": "path",
        "path": "M%.2f,%.2fZ" * len(places) % tuple(places.ravel().tolist()),
        "line": {"color": trace.marker.color, "width": _SIZE_PX},
        "layer": "below",  # Plotly fails to remove a hidden shape from the layer “between”.
        # The shape takes the trace's place in the legend, since only then does a click there hide both.
        "name": trace.name,
        "legendgroup": trace.name,
        "showlegend": True,
        "legendrank": 1,
        "fillcolor": trace.marker.color,
    }
    figure.layout.shapes += (dots,)
    figure.layout.legend.update(traceorder="normal")
    figure.layout.yaxis.showgrid = False  # Its lines would cross the dots.
