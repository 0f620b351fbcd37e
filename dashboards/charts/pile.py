"""The charts of one pile: its section, its trace, its lifts, its probes and its load curves."""

import math
from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboards.charts.common import new_figure, series_style
from dashboards.components import ui
from dashboards.components.context import VisitorContext
from qc.engine.piles import Numbers
from qc.engine.traces import Trace
from qc.field_tests.load_curves import Curve
from qc.field_tests.probes import LEAST_BLOWS, blows_for_100_mm, rod_factor
from schemas.wording.words import WORDS


def section(
    page: VisitorContext,
    design_m: tuple[float, float],
    depth_m: float,
    sleeve_m: tuple[float, float],
    lifts: pd.DataFrame,
) -> go.Figure:
    """A pile as designed beside the pile as built, with its lifts.

    `design_m` is the pile's length and its sleeve's, `depth_m` the depth reached, and `sleeve_m` the built sleeve's top
    and length. What was not logged is NaN.
    """
    figure = new_figure(400, barmode="overlay")
    names = [page.tr("Design", "设计"), page.tr("As built", "实际")]
    hover = "%{base:.3~f} – %{y:.3~f} m"
    figure.add_bar(
        x=[0, 1],
        y=[design_m[0], depth_m],
        base=0,
        width=0.34,
        name=page.tr("Stone", "碎石桩体"),
        marker_color="#B9C2CB",
        hovertemplate=hover,
    )
    figure.add_bar(
        x=[0, 1],
        y=[design_m[1], sleeve_m[1]],
        base=[0, 0 if math.isnan(sleeve_m[0]) else sleeve_m[0]],
        width=0.42,
        name=page.tr("Sleeve", "套筒"),
        marker={
            "color": "rgba(0,0,0,0)",
            "line": {"color": ui.BLUE, "width": 2},
            "pattern": {"shape": "x", "fgcolor": ui.BLUE, "solidity": 0.15},
        },
        hovertemplate=hover,
    )
    for lift, start, end in lifts.dropna().itertuples(index=False):
        figure.add_shape(
            type="line", x0=0.83, x1=1.32, y0=end, y1=end, line={"color": ui.GREY, "width": 1, "dash": "dot"}
        )
        figure.add_annotation(
            x=1.24, y=(start + end) / 2, text=page.tr("Lift {n}", "第 {n} 段", n=lift), showarrow=False, xanchor="left"
        )
    for place, depth in enumerate((design_m[0], depth_m)):
        if not math.isnan(depth):
            figure.add_annotation(x=place, y=depth, text=f"{depth:g} m", showarrow=False, yanchor="top")
    figure.add_hline(design_m[0], line={"color": ui.GREY, "dash": "dash", "width": 1})
    figure.update_xaxes(tickvals=[0, 1], ticktext=names, range=[-0.45, 1.7])
    deepest = float(np.nanmax([design_m[0], depth_m]))
    return figure.update_yaxes(
        title=page.tr("Depth below the pile top (m)", "桩顶以下深度（m）"), range=[deepest * 1.09, -deepest * 0.05]
    )


def trace(page: VisitorContext, samples: pd.DataFrame, reading: Trace) -> go.Figure:
    """Depth and current against time, with each lift as it was read."""
    minutes = ((samples["time"] - samples["time"].iloc[0]).dt.total_seconds() / 60).to_numpy()
    depth = samples["depth_m"].to_numpy()
    figure = new_figure(
        420, showlegend=True, yaxis={"domain": [0.3, 1]}, yaxis2={"domain": [0, 0.22]}, xaxis={"anchor": "y2"}
    )
    figure.add_scatter(
        x=minutes, y=depth, mode="lines", name=page.tr("Depth", "深度"), line={"color": ui.BLUE, "width": 1.5}
    )
    figure.add_scatter(
        x=minutes,
        y=samples["current_a"].to_numpy(),
        mode="lines",
        name=page.tr("Current", "电流"),
        yaxis="y2",
        line={"color": ui.GREY, "width": 1},
    )
    for lift in reading.lifts:
        start, end = lift.start_s / 60, lift.end_s / 60
        figure.add_shape(
            type="rect", x0=start, x1=end, y0=0, y1=1, yref="paper", fillcolor=ui.GREEN, opacity=0.09, line_width=0
        )
        figure.add_annotation(
            x=(start + end) / 2,
            y=1,
            yref="paper",
            yanchor="top",
            text=f"{lift.extract_speed_m_min:g}<br>m/min",
            showarrow=False,
            font_size=11,
        )
        if not np.isnan(lift.dwell_s):
            figure.add_annotation(
                x=end,
                y=lift.to_depth_m,
                text=f"{lift.dwell_s:g} s",
                showarrow=False,
                xanchor="left",
                yanchor="top",
                font_size=11,
            )
    if surges := list(reading.surges):
        figure.add_scatter(
            x=minutes[surges],
            y=depth[surges],
            mode="markers",
            name=page.tr("Surge", "电流突增"),
            marker={"color": ui.RED, "symbol": "x", "size": 10},
        )
    return figure.update_layout(
        xaxis_title=page.tr("Minutes from the start", "开始后的时间（min）"),
        yaxis2={"title": page.tr("Current (A)", "电流（A）"), "rangemode": "tozero"},
        yaxis={"title": page.tr("Depth as recorded (m)", "记录深度（m）"), "autorange": "reversed"},
    )


def diameters(
    page: VisitorContext, start: Numbers, end: Numbers, diameter_mm: Numbers, designed_mm: float
) -> go.Figure:
    """The widest that each lift's stone could have made the pile. `start` and `end` are the lifts' depths in metres."""
    figure = new_figure(400, showlegend=True, barmode="overlay")
    for lifts, name, marker in (
        (diameter_mm >= designed_mm, page.tr("From loose fill", "按松方推算"), {"color": "#B9C2CB"}),
        (diameter_mm < designed_mm, page.tr("Necking", "疑似缩颈"), {"color": "#D9930D", "pattern": {"shape": "/"}}),
    ):
        if lifts.any():
            figure.add_bar(
                y=((start + end) / 2)[lifts],
                x=diameter_mm[lifts].round(),
                width=(start - end)[lifts],
                orientation="h",
                name=name,
                marker=marker | {"line": {"color": "white", "width": 1}},
                texttemplate="%{x}",
                insidetextanchor="middle",
            )
    figure.add_vline(
        designed_mm,
        line={"color": ui.RED, "dash": "dash", "width": 1},
        annotation_text=page.tr("Design", "设计"),
        annotation_position="top",
    )
    figure.update_xaxes(title=page.tr("Diameter, at most (mm)", "桩径上限（mm）"))
    return figure.update_yaxes(title=page.tr("Depth as recorded (m)", "记录深度（m）"), autorange="reversed")


def probe(page: VisitorContext, increments: pd.DataFrame) -> go.Figure:
    """Blow counts down the pile, raw and corrected for the rod. The limit is drawn only where all are heavy probes."""
    figure, most_blows = new_figure(420, showlegend=True), float(LEAST_BLOWS)
    for number, ((date, test), rows) in enumerate(increments.sort_values("depth_m").groupby(["date", "test"])):
        count = blows_for_100_mm(rows["blows"].astype("float64"), rows["penetration_mm"])
        corrected = (
            count * rod_factor(rows["rod_length_m"].to_numpy(), count) * np.where(rows["probe"] == "heavy", 1, np.nan)
        )
        most_blows = float(np.nanmax([most_blows, *count]))
        spans = np.column_stack([rows["depth_m"] - rows["penetration_mm"] / 1000, rows["depth_m"]]).ravel()
        name = (
            f"{date:%Y-%m-%d}"
            + (f" ({test})" if test != 1 else "")
            + "".join(f" {WORDS[sort](page.lang)}" for sort in set(rows["probe"]) - {"heavy"})
        )
        for values, label, dash in (
            (count, name, "solid"),
            (corrected, page.tr("{name}, rod-corrected", "{name} 杆长修正后", name=name), "dot"),
        ):
            if not np.isnan(values).all():
                figure.add_scatter(
                    x=values.repeat(2),
                    y=spans,
                    mode="lines",
                    name=label,
                    line=series_style(2 * number)["line"] | {"dash": dash},
                )
    if (increments["probe"] == "heavy").all():
        figure.add_vrect(
            0,
            LEAST_BLOWS,
            fillcolor=ui.RED,
            opacity=0.08,
            line_width=0,
            annotation_text=WORDS["fail"](page.lang),
            annotation_position="bottom left",
        )
    figure.update_xaxes(title=page.tr("Blows for 100 mm", "每 100 mm 锤击数"), range=[0, 1.1 * most_blows])
    return figure.update_yaxes(title=page.tr("Depth as recorded (m)", "记录深度（m）"), autorange="reversed")


def load_curves(page: VisitorContext, curves: Sequence[Curve], required: float | None) -> go.Figure:
    """Tests of one type, with unloading dotted and each characteristic value marked."""
    figure = new_figure(420, showlegend=True)
    for number, curve in enumerate(each for each in curves if len(each.load)):
        peak = len(curve.load) - int(curve.load[::-1].argmax())
        style = series_style(number)
        load = np.append(0, curve.load)
        settlement = np.append(0, curve.settlement_mm)
        name = f"{escape(curve.pile)} {curve.date:%Y-%m-%d}"
        figure.add_scatter(
            x=load[: peak + 1], y=settlement[: peak + 1], mode="lines+markers", name=name, legendgroup=name, **style
        )
        figure.add_scatter(
            x=load[peak:],
            y=settlement[peak:],
            mode="lines",
            name=name,
            legendgroup=name,
            showlegend=False,
            line=style["line"] | {"dash": "dot"},
        )
        if curve.value:
            settlement_at_value = np.interp(
                curve.value, np.maximum.accumulate(load[: peak + 1]), settlement[: peak + 1]
            )
            figure.add_scatter(
                x=[curve.value],
                y=[settlement_at_value],
                mode="markers",
                legendgroup=name,
                showlegend=False,
                name=page.tr("Characteristic value", "特征值"),
                marker={"symbol": "star", "size": 13, "color": style["line"]["color"]},
            )
    if required:
        for load_line, name in (
            (required, page.tr("Design", "设计值")),
            (2 * required, page.tr("Twice design", "2 倍设计值")),
        ):
            figure.add_vline(
                load_line,
                line={"color": ui.GREY, "dash": "dash", "width": 1},
                annotation_text=name,
                annotation_position="bottom left",
            )
    axis_title = (
        page.tr("Load (kN)", "荷载（kN）") if curves[0].type == "pile" else page.tr("Pressure (kPa)", "压力（kPa）")
    )
    figure.update_xaxes(title=axis_title, rangemode="tozero")
    return figure.update_yaxes(title=page.tr("Settlement (mm)", "沉降（mm）"), autorange="reversed")
