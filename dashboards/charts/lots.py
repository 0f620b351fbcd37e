"""Lots on a plan: their outlines, and the straightened plan on which they are drawn."""

from html import escape

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboards.charts.common import chainage_axis, new_figure, series_style
from dashboards.components import ui
from dashboards.components.context import VisitorContext
from qc.engine.piles import Numbers, Piles
from qc.lot_division import Stretch, stretch_of
from schemas.settings.lots import Lot

_BAND_STEPS = 24
_MOST_MARKS = 3000
_USUAL_WIDTH_M = (-10.0, 10.0)
"""What is drawn across the road while no pile says how wide the site is."""


def width_of(piles: Piles) -> Stretch:
    """The least and the greatest offset of a site's piles."""
    offsets = piles.offset_m[~np.isnan(piles.offset_m)]
    return (float(offsets.min()), float(offsets.max())) if len(offsets) else _USUAL_WIDTH_M


def _rectangle(piles: Piles, lot: Lot, chainage: tuple[str, str]) -> Numbers:
    """The corners of a lot, by station and offset."""
    start, end = stretch_of(piles.records.site, chainage)
    left, right = width_of(piles)
    margin = max((right - left) * 0.03, 0.6)
    is_divided = left < 0 <= right
    low = 0 if is_divided and lot.side == "right" else left - margin
    high = 0 if is_divided and lot.side == "left" else right + margin
    return np.array([(start, low), (end, low), (end, high), (start, high)])


def outline(points: Numbers, station_m: Numbers, offset_m: Numbers) -> Numbers | None:
    """A line round some piles. Where their stations and offsets are known it follows the road's curve."""
    from scipy.spatial import ConvexHull

    if len(points) < 3:
        return None
    if np.isnan(station_m + offset_m).any():
        return np.asarray(points[ConvexHull(points, qhull_options="QJ").vertices])
    steps = pd.Series(offset_m).groupby(pd.cut(station_m, _BAND_STEPS, labels=False))
    # The first and the last step reach out to the lot's ends.
    along = (station_m - station_m.mean()) / max(np.ptp(station_m), 1) * max(np.ptp(offset_m), 1) * 4
    left = [np.argmin(along + offset_m), *steps.idxmin().iloc[1:-1], np.argmax(along - offset_m)]
    right = [np.argmin(along - offset_m), *steps.idxmax().iloc[1:-1], np.argmax(along + offset_m)]
    return points[[*left, *right[::-1]]]


def add_lots(figure: go.Figure, piles: Piles, places: Numbers, *, by_station: bool) -> None:
    """Adds each lot's outline and id to a plan. `places` has each pile's x and y on it.

    On a plan `by_station` a lot is drawn as its settings give it, and on any other round its piles. An id must hide no
    failing pile, so it has no background, and stands beside the road where it can.
    """
    shapes, labels = [], []
    for number, lot in enumerate(piles.records.site.lots):
        own = piles.lots.members(lot.id) & ~np.isnan(places).any(axis=1)
        corners = (
            _rectangle(piles, lot, lot.chainage)
            if by_station and lot.chainage
            else outline(places[own], piles.station_m[own], piles.offset_m[own])
        )
        if corners is None:
            continue
        colour = series_style(number)["line"]["color"]
        path = "M" + "L".join(f"{x:.3f},{y:.3f}" for x, y in corners) + "Z"
        shapes.append({"type": "path", "path": path, "line": {"color": colour, "width": 1.5}})
        if not by_station:
            (x, y), anchor = np.median(places[own], axis=0), "middle"
        elif lot.side == "right":
            x, y, anchor = corners[:, 0].mean(), corners[:, 1].max(), "top"
        else:
            x, y, anchor = corners[:, 0].mean(), corners[:, 1].min(), "bottom"
        font = {"color": colour, "size": 13, "shadow": "0 0 2px white"}
        labels.append({"x": x, "y": y, "yanchor": anchor, "text": escape(lot.id), "showarrow": False, "font": font})
    figure.update_layout(shapes=[*figure.layout.shapes, *shapes], annotations=[*figure.layout.annotations, *labels])


def drawing_plan(page: VisitorContext, piles: Piles) -> go.Figure:
    """The whole site by station and offset, with its lots, on which a box can be dragged. Piles in no lot stand out."""
    site = piles.records.site
    (start, end), (left, right) = stretch_of(site, site.chainage), width_of(piles)
    places = np.column_stack([piles.station_m, piles.offset_m])
    shown = ~piles.cancelled & ~np.isnan(piles.station_m)
    figure = new_figure(320, showlegend=True, dragmode="select", selectdirection="any", hovermode=False)
    scatter = go.Scattergl if shown.sum() > _MOST_MARKS else go.Scatter
    # A box can be dragged only on a chart that has marks.
    figure.add_scatter(x=[start, end], y=[left, right], mode="markers", marker={"opacity": 0}, showlegend=False)
    for own, name, colour, symbol in (
        (shown & ~piles.lots.in_none, page.tr("In a lot", "已划入检验批"), "#B8C4CF", "circle"),
        (shown & piles.lots.in_none, page.tr("In no lot", "未划入检验批"), ui.AMBER, "diamond"),
    ):
        marker = {"color": colour, "symbol": symbol, "size": 3 if shown.sum() > _MOST_MARKS else 5}
        x, y = np.nan_to_num(places[own]).T
        figure.add_trace(scatter(x=x, y=y, name=name, mode="markers", marker=marker))
    add_lots(figure, piles, places, by_station=True)
    x_margin, y_margin = (end - start) * 0.03, max((right - left) * 0.15, 2)
    axis = chainage_axis(page, start, end, road=site.road)
    figure.update_xaxes(axis, range=[start - x_margin, end + x_margin], showgrid=False)
    return figure.update_yaxes(
        title=page.tr("Offset (m), left is negative", "偏距（m），左负右正"), range=[right + y_margin, left - y_margin]
    )
