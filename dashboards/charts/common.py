"""The charts. Plotly reads a little HTML in its text, so users' text is escaped here too."""

import math
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboards.components import ui
from dashboards.components.context import VisitorContext
from qc.rules.process import NO_GO_HOURS
from schemas.chainage import format_chainage
from schemas.wording.words import WORDS

CONFIG = {"displayModeBar": False, "showTips": False}
# Drawn in this order, so that the gravest are on top. The shape tells them apart without colour.
_MARKS = {
    "unbuilt": ("#D5DCE3", "circle"), "cancelled": (ui.GREY, "circle-open"), "clear": ("#8FC4A6", "circle"),
    "advisory": ("#D9930D", "triangle-up"), "closed": (ui.BLUE, "diamond"), "missing": (ui.PURPLE, "square"),
    "retest": (ui.PURPLE, "star"), "doubt": (ui.PURPLE, "cross"), "fail": (ui.RED, "x"),
}  # fmt: skip
_COLOURS = ("#1F5C8B", "#4E9BB9", "#C2571A", "#6B3FA0", "#7A8B3A", "#5B6B79", "#A8487B", "#2B2B2B")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross")


def blank(height: int, **layout: Any) -> go.Figure:
    legend = {"orientation": "h", "y": 1.02, "yanchor": "bottom", "x": 0, "itemsizing": "constant"}
    return go.Figure(
        layout={"height": height, "margin": {"l": 10, "r": 10, "t": 30, "b": 10}, "legend": legend} | layout
    )


def series_style(number: int) -> dict[str, Any]:
    """The colour and marker of the nth line of a chart."""
    return {
        "line": {"color": _COLOURS[number % len(_COLOURS)], "width": 1.5},
        "marker": {"symbol": _SYMBOLS[number % len(_SYMBOLS)], "size": 5},
    }


def chainage_axis(page: VisitorContext, low: float, high: float, prefix: str) -> dict[str, Any]:
    step = next((step for step in (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 5000) if (high - low) / step <= 9), 1e6)
    ticks = np.arange(math.ceil(low / step), math.floor(high / step) + 1) * step
    return {
        "title": page.tr("Chainage", "里程"),
        "tickvals": ticks,
        "ticktext": [format_chainage(tick, prefix) for tick in ticks],
    }


def plan(
    page: VisitorContext,
    every: pd.DataFrame,
    piles: pd.DataFrame,
    axes: tuple[str, str],
    value: tuple[str, str] | None,
    prefix: str,
) -> go.Figure:
    """`piles` seen from above, by status or by a `value` (its column and label), within the extent of `every`."""
    x, y = axes
    dense = len(every) > 3000
    scatter = go.Scattergl if len(piles) > 3000 else go.Scatter
    figure = blank(400, showlegend=value is None, hoverdistance=8)

    def trace(rows: pd.DataFrame, name: str, hover: str, **marker: Any) -> None:
        names = [escape(pile) for pile in rows["pile"].tolist()]
        figure.add_trace(
            scatter(
                x=rows[x].to_numpy(), y=rows[y].to_numpy(), customdata=names, name=name, mode="markers", marker=marker,
                hovertemplate="%{customdata}<br>" + hover + "<extra></extra>", unselected={"marker": {"opacity": 1}},
            )
        )  # fmt: skip

    if value:
        rows = piles.dropna(subset=[value[0]])
        scale = {"title": {"text": value[1], "side": "right"}, "thickness": 12}
        trace(
            rows,
            "",
            "%{marker.color:.4~g}",
            color=rows[value[0]].to_numpy(),
            colorscale="Cividis",
            colorbar=scale,
            size=5 if dense else 10,
        )
    for status, (colour, symbol) in () if value else _MARKS.items():
        rows, small = piles[piles["status"] == status], status in ("unbuilt", "clear")
        if len(rows):
            word = WORDS[status](page.lang)
            trace(
                rows,
                word,
                word,
                color=colour,
                symbol=symbol,
                size=(4 if small else 8) if dense else (9 if small else 13),
            )
    (left, right), (low, high) = ((every[axis].min(), every[axis].max()) for axis in axes)
    across, up = max((right - left) * 0.015, 1), max((high - low) * 0.04, 1)
    figure.update_xaxes(range=[left - across, right + across], showgrid=False)
    if x == "chainage_m":
        figure.update_xaxes(chainage_axis(page, left, right, prefix))
        figure.update_yaxes(
            title=page.tr("Offset (m), left is negative", "偏距（m），左负右正"),
            range=[high + up, low - up],
            zeroline=False,
        )
    else:
        figure.update_xaxes(title=page.tr("East (m)", "东坐标 Y（m）"), tickformat=".0f")
        figure.update_yaxes(title=page.tr("North (m)", "北坐标 X（m）"), tickformat=".0f", scaleanchor="x")
    return figure


def trend(
    page: VisitorContext, piles: pd.DataFrame, column: str, label: str, band: tuple[float | None, float | None]
) -> go.Figure:
    """Each rig's daily mean, in front of the allowed band."""
    rows = piles.dropna(subset=[column, "built"])
    daily = rows.groupby([rows["rig"].fillna("–"), rows["built"].dt.normalize()])[column].agg(["mean", "min", "max"])
    figure = blank(340, showlegend=True)
    for number, (rig, days) in enumerate(daily.groupby(level=0)):
        figure.add_scatter(
            x=days.index.get_level_values(1), y=days["mean"].to_numpy(), customdata=days[["min", "max"]].to_numpy(),
            name=escape(str(rig)), mode="lines+markers", **series_style(number),
            hovertemplate="%{x|%Y-%m-%d}: %{y:.4~g} (%{customdata[0]:.4~g} – %{customdata[1]:.4~g})",
        )  # fmt: skip
    ends = [daily["mean"].min(), daily["mean"].max(), *(end for end in band if end is not None)]
    margin = (max(ends) - min(ends)) * 0.12 or 0.1
    low, high = min(ends) - margin, max(ends) + margin
    if band != (None, None):
        figure.add_hrect(
            low if band[0] is None else band[0], high if band[1] is None else band[1], fillcolor=ui.GREEN, opacity=0.09,
            line_width=0, layer="below", annotation_text=page.tr("Allowed band", "允许范围"), annotation_position="top left",
        )  # fmt: skip
    figure.update_yaxes(title=label, range=[low, high])
    dates = daily.index.get_level_values(1)
    return figure.update_xaxes(tickformat="%m-%d", dtick=86_400_000 if (dates.max() - dates.min()).days < 8 else None)


def section(
    page: VisitorContext, design: tuple[float, float], built: float, sleeve: tuple[float, float], lifts: pd.DataFrame
) -> go.Figure:
    """A pile as designed (its length and its sleeve's) beside the pile as built (its depth, sleeve top and length)."""
    figure = blank(400, barmode="overlay")
    names = [page.tr("Design", "设计"), page.tr("As built", "实际")]
    hover = "%{base:.3~f} – %{y:.3~f} m"
    figure.add_bar(
        x=[0, 1],
        y=[design[0], built],
        base=0,
        width=0.34,
        name=page.tr("Stone", "碎石桩体"),
        marker_color="#B9C2CB",
        hovertemplate=hover,
    )
    figure.add_bar(
        x=[0, 1], y=[design[1], sleeve[1]], base=[0, 0 if math.isnan(sleeve[0]) else sleeve[0]], width=0.42, name=page.tr("Sleeve", "套筒"),
        marker={"color": "rgba(0,0,0,0)", "line": {"color": ui.BLUE, "width": 2}, "pattern": {"shape": "x", "fgcolor": ui.BLUE, "solidity": 0.15}},
        hovertemplate=hover,
    )  # fmt: skip
    for lift, start, end in lifts.dropna().itertuples(index=False):
        figure.add_shape(
            type="line", x0=0.83, x1=1.32, y0=end, y1=end, line={"color": ui.GREY, "width": 1, "dash": "dot"}
        )
        figure.add_annotation(
            x=1.24, y=(start + end) / 2, text=page.tr("Lift {n}", "第 {n} 段", n=lift), showarrow=False, xanchor="left"
        )
    for place, depth in enumerate((design[0], built)):
        if not math.isnan(depth):
            figure.add_annotation(x=place, y=depth, text=f"{depth:g} m", showarrow=False, yanchor="top")
    figure.add_hline(design[0], line={"color": ui.GREY, "dash": "dash", "width": 1})
    figure.update_xaxes(tickvals=[0, 1], ticktext=names, range=[-0.45, 1.7])
    deepest = float(np.nanmax([design[0], built]))
    return figure.update_yaxes(
        title=page.tr("Depth below the pile top (m)", "桩顶以下深度（m）"), range=[deepest * 1.09, -deepest * 0.05]
    )


def no_go(figure: go.Figure, page: VisitorContext, fresh: pd.DataFrame, axes: tuple[str, str], radius_m: float) -> None:
    """Draws a ring to scale around each of these piles."""
    turn = np.append(np.linspace(0, 2 * np.pi, 13), np.nan)
    x, y = (
        (fresh[axis].to_numpy()[:, None] + radius_m * part(turn)).ravel()
        for axis, part in zip(axes, (np.cos, np.sin), strict=True)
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
