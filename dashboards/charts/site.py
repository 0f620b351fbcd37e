"""The charts of all of a site's piles: the plan, and each rig's trend."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboards.charts import single_pass
from dashboards.charts.common import CONFIG, chainage_axis, series_style
from dashboards.charts.dots import draw_as_dots
from dashboards.components import ui
from dashboards.components.context import VisitorContext
from qc.rules.process import NO_GO_HOURS
from schemas.road.stationing import Stationing
from schemas.wording.words import WORDS

# Drawn in this order, so that the gravest are on top. The shape tells them apart without colour.
_MARKS = {
    "unbuilt": ("#D5DCE3", "circle"),
    "cancelled": (ui.GREY, "circle-open"),
    "clear": ("#8FC4A6", "circle"),
    "advisory": ("#D9930D", "triangle-up"),
    "closed": (ui.BLUE, "diamond"),
    "missing": (ui.PURPLE, "square"),
    "retest": (ui.PURPLE, "star"),
    "doubt": (ui.PURPLE, "cross-thin"),
    "fail": (ui.RED, "x-thin"),
}
_PLAIN = ("unbuilt", "clear")
_MANY_PILES = 3000  # Above this, marks are smaller, and are drawn as dots of one shape or by WebGL.
_DAY_MS = 86_400_000


def plan_config(page: VisitorContext) -> dict[str, Any]:
    """Plotly's options for a plan, with a button that undoes the zoom, since a double click near a pile opens it."""
    words = {"dictionary": {"Reset axes": page.tr("Whole plan", "还原")}}
    return CONFIG | {
        "displayModeBar": True,
        "displaylogo": False,
        "modeBarButtons": [["resetScale2d"]],
        "locale": page.lang,
        "locales": {page.lang: words},
    }


def _marker(status: str, *, dense: bool) -> dict[str, Any]:
    """How piles of this status are marked.

    Where marks overlap, Plotly gives a click to the smaller, counting none as under 6 px, and of equals to the later.
    So a pile that needs attention stands out by its outline and not by its size, or its sound neighbour would open.
    """
    colour, symbol = _MARKS[status]
    if status in _PLAIN:
        return {"color": colour, "symbol": symbol, "size": 4 if dense else 9}
    width = (2.5 if symbol.endswith("-thin") else 1.2) * (1 if dense else 1.6)
    return {"color": colour, "symbol": symbol, "size": 6 if dense else 9, "line": {"color": colour, "width": width}}


def pile_plan(
    page: VisitorContext,
    all_piles: pd.DataFrame,
    piles: pd.DataFrame,
    axes: tuple[str, str],
    value: tuple[str, str] | None,
    road: Stationing,
    *,
    selects: bool = False,
) -> go.Figure:
    """`piles` seen from above, within the extent of `all_piles`.

    `axes` names the columns that place them. They are coloured by status, or by a `value` (its column and label).
    `road` writes the site's stations as chainages. On a plan that `selects`, each pile's mark can show that it is chosen.
    """
    x, y = axes
    dense = len(all_piles) > _MANY_PILES
    is_plain = piles["status"].isin(_PLAIN).to_numpy()
    as_dots = len(piles) > _MANY_PILES and not (value or selects) and (~is_plain).sum() <= _MANY_PILES
    scatter = go.Scattergl if len(piles) > _MANY_PILES and not as_dots else go.Scatter
    figure = single_pass.new_figure(400, showlegend=value is None, hoverdistance=8)
    # Streamlit would set these after the first drawing, and would make a drag pan.
    figure.update_layout(clickmode="event+select", hovermode="closest", dragmode="zoom")

    def add_marks(rows: pd.DataFrame, name: str, hover: str, **marker: Any) -> None:
        figure.add_trace(
            scatter(
                x=rows[x].to_numpy(),
                y=rows[y].to_numpy(),
                name=name,
                mode="markers",
                marker=marker,
                hovertemplate="%{customdata}<br>" + hover + "<extra></extra>",
                unselected={"marker": {"opacity": 1}},
            )
        )
        # Given last and as an array, since Plotly would check and copy each name of a list several times.
        figure.data[-1].customdata = np.array([escape(pile) for pile in rows["pile"].tolist()], dtype=object)

    if value:
        rows = piles.dropna(subset=[value[0]])
        scale = {"title": {"text": value[1], "side": "right"}, "thickness": 12}
        add_marks(
            rows,
            "",
            "%{marker.color:.4~g}",
            color=rows[value[0]].to_numpy(),
            colorscale="Cividis",
            colorbar=scale,
            size=5 if dense else 10,
        )
    else:
        places = piles[["pile", "status", x, y]]
        for status in _MARKS:
            if len(rows := places[places["status"] == status]):
                word = WORDS[status](page.lang)
                add_marks(rows, word, word, **_marker(status, dense=dense))
                if as_dots and status in _PLAIN:
                    draw_as_dots(figure, figure.data[-1])
    (left, right), (low, high) = ((all_piles[axis].min(), all_piles[axis].max()) for axis in axes)
    # The lots' ids stand beside the road.
    x_margin, y_margin = max((right - left) * 0.015, 1), max((high - low) * 0.11, 1.5)
    figure.update_xaxes(range=[left - x_margin, right + x_margin], showgrid=False)
    if x == "chainage_m":
        figure.update_xaxes(chainage_axis(page, left, right, road=road))
        figure.update_yaxes(
            title=page.tr("Offset (m), left is negative", "偏距（m），左负右正"),
            range=[high + y_margin, low - y_margin],
            zeroline=False,
        )
    else:
        figure.update_xaxes(title=page.tr("East (m)", "东坐标 Y（m）"), tickformat=".0f")
        figure.update_yaxes(title=page.tr("North (m)", "北坐标 X（m）"), tickformat=".0f", scaleanchor="x")
    return figure


def rig_trend(
    page: VisitorContext, piles: pd.DataFrame, column: str, label: str, band: tuple[float | None, float | None]
) -> go.Figure:
    """Each rig's daily mean of a column, in front of the allowed band. An end of the band that is None is open."""
    rows = piles.dropna(subset=[column, "built"])
    daily = rows.groupby([rows["rig"].fillna("–"), rows["built"].dt.normalize()])[column].agg(["mean", "min", "max"])
    figure = single_pass.new_figure(340, showlegend=True)
    for number, (rig, days) in enumerate(daily.groupby(level=0)):
        figure.add_scatter(
            x=days.index.get_level_values(1),
            y=days["mean"].to_numpy(),
            customdata=days[["min", "max"]].to_numpy(),
            name=escape(str(rig)),
            mode="lines+markers",
            **series_style(number),
            hovertemplate="%{x|%Y-%m-%d}: %{y:.4~g} (%{customdata[0]:.4~g} – %{customdata[1]:.4~g})",
        )
    ends = [daily["mean"].min(), daily["mean"].max(), *(end for end in band if end is not None)]
    margin = (max(ends) - min(ends)) * 0.12 or 0.1
    low, high = min(ends) - margin, max(ends) + margin
    if band != (None, None):
        figure.add_hrect(
            low if band[0] is None else band[0],
            high if band[1] is None else band[1],
            fillcolor=ui.GREEN,
            opacity=0.09,
            line_width=0,
            layer="below",
            annotation_text=page.tr("Allowed band", "允许范围"),
            annotation_position="top left",
        )
    figure.update_yaxes(title=label, range=[low, high])
    dates = daily.index.get_level_values(1)
    return figure.update_xaxes(tickformat="%m-%d", dtick=_DAY_MS if (dates.max() - dates.min()).days < 8 else None)


def add_no_go_rings(
    figure: go.Figure, page: VisitorContext, fresh: pd.DataFrame, axes: tuple[str, str], radius_m: float
) -> None:
    """Adds a ring, to scale, around each of these fresh piles, inside which no heavy work is allowed."""
    angles = np.append(np.linspace(0, 2 * np.pi, 13), np.nan)
    x, y = (
        (fresh[axis].to_numpy()[:, None] + radius_m * projection(angles)).ravel()
        for axis, projection in zip(axes, (np.cos, np.sin), strict=True)
    )
    name = page.tr("No heavy work for {hours} h", "{hours} 小时内禁止重型作业", hours=NO_GO_HOURS)
    figure.add_scatter(
        x=x,
        y=y,
        mode="lines",
        fill="toself",
        fillcolor="rgba(194,87,26,0.12)",
        line={"color": "#C2571A", "width": 0.7},
        name=name,
        hoverinfo="skip",
    )
