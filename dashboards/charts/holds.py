"""An open hold on the plan of the piles."""

import numpy as np
import plotly.graph_objects as go

from dashboards.charts.lots import outline
from dashboards.components import ui
from dashboards.components.context import PageContext
from qc.engine.piles import Numbers
from schemas.results.monitoring import Hold
from schemas.results.progress import Extent
from schemas.results.reaches import extent_text

_SHADE = {"fillcolor": ui.RED, "opacity": 0.16, "line": {"width": 0}, "layer": "below"}


def add_hold(figure: go.Figure, page: PageContext, hold: Hold, places: Numbers, *, by_station: bool) -> None:
    """Shades where work is on hold, and names that stretch. `places` has each pile's x and y on the plan.

    On a plan `by_station` it is a band across the road, and on any other a line round the piles that stand in it.
    """
    extent, piles = hold.extent or Extent.of(page.site), page.assessment().piles
    if by_station:
        figure.add_shape(type="rect", x0=extent.start_m, x1=extent.end_m, y0=0, y1=1, yref="paper", **_SHADE)
    else:
        is_clear = (piles.station_m < extent.start_m) | (extent.end_m < piles.station_m)
        own = ~is_clear & ~np.isnan(places).any(axis=1)
        if (corners := outline(places[own], piles.station_m[own], piles.offset_m[own])) is not None:
            figure.add_shape(type="path", path="M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in corners) + "Z", **_SHADE)
    label = page.tr("On hold: {extent}", "暂停施工：{extent}", extent=extent_text(hold.extent))
    corner = {"x": 1, "y": 1, "xref": "paper", "yref": "paper", "xanchor": "right", "yanchor": "top"}
    figure.add_annotation(text=label, showarrow=False, font={"color": ui.RED, "size": 13}, bgcolor="white", **corner)
