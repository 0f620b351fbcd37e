"""The charts of monitoring. Long series are thinned for drawing, and keep their peaks."""

import datetime as dt
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from dashboards.charts.common import new_figure, series_style
from dashboards.charts.prediction import add_prediction
from dashboards.components import ui
from dashboards.components.context import VisitorContext
from monitoring import matsuo
from monitoring.assessment import MonitoringAssessment
from monitoring.rates import thinned
from monitoring.series import PointSeries
from monitoring.times import moment
from schemas.records.monitoring_kinds import POINT_EVENTS
from schemas.results.forecasts import Forecast
from schemas.wording.words import WORDS

_DATE_AXIS = {"tickformat": "%Y-%m-%d", "hoverformat": "%Y-%m-%d %H:%M"}
_MOST_DATES = 6
_AGE_COLOURS = ("#C3D3E0", "#9DB8CE", "#779DBC", "#5282AA", "#1F5C8B", "#C2571A")


def _add_line(figure: go.Figure, number: int, name: str, x: Any, y: Any, **more: Any) -> None:
    """Adds the nth line of a chart, thinned."""
    indices = thinned(np.asarray(y, dtype=float))
    mode = "lines+markers" if len(indices) < 60 else "lines"
    figure.add_scatter(
        x=np.asarray(x)[indices], y=np.asarray(y)[indices], name=escape(name), mode=mode, **series_style(number), **more
    )


def _mark_holds_and_events(
    page: VisitorContext, figure: go.Figure, monitoring: MonitoringAssessment, all_series: Sequence[PointSeries]
) -> None:
    """Adds holds as red stretches, and the instruments' events as dotted lines."""
    end = max(moment(series.time[-1]) for series in all_series)
    for hold in monitoring.holds[-20:]:
        until = hold.release.at if hold.release else max(end, hold.start + dt.timedelta(1))
        figure.add_shape(
            type="rect", x0=hold.start, x1=until, y0=0, y1=1, yref="paper", fillcolor=ui.RED, opacity=0.14, line_width=0
        )
    if monitoring.holds:
        figure.add_scatter(
            x=[None],
            y=[None],
            name=WORDS["hold"](page.lang),
            mode="markers",
            marker={"symbol": "square", "color": "#F4E1DF"},
        )
    events = monitoring.records["point_events"]
    events = events[events["point"].isin([series.name for series in all_series])].sort_values("time").tail(30)
    for point, time, event in events[["point", "time", "event"]].itertuples(index=False):
        figure.add_shape(
            type="line", x0=time, x1=time, y0=0, y1=1, yref="paper", line={"color": ui.GREY, "dash": "dot", "width": 1}
        )
        text = f"{escape(point)} {POINT_EVENTS['event'].choices[event][0](page.lang)}"
        figure.add_annotation(
            x=time,
            y=0,
            yref="paper",
            text=text,
            textangle=-90,
            showarrow=False,
            xanchor="right",
            yanchor="bottom",
            font_size=11,
        )


def history(
    page: VisitorContext,
    monitoring: MonitoringAssessment,
    all_series: Sequence[PointSeries],
    label: str,
    downward: bool,
) -> go.Figure:
    """Fill above and movement below, on one time axis. `downward` draws positive movement down, as for settlement."""
    figure = new_figure(480, showlegend=True)
    end = max(series.time[-1] for series in all_series)
    fills = {fill.section: fill for series in all_series for fill in monitoring.works.fills_over(series.point)}
    for name, fill in fills.items():
        figure.add_scatter(
            x=[fill.time[0], *fill.time, max(end, fill.time[-1])],
            y=[0, *fill.height, fill.height[-1]],
            yaxis="y2",
            mode="lines",
            name=f"{page.tr('Fill', '填高')} {escape(name)}",
            line={"shape": "hv", "color": "#8A7355", "width": 1.5},
            fill="tozeroy",
            fillcolor="rgba(138,115,85,0.15)",
        )
    for number, series in enumerate(all_series):
        _add_line(figure, number, series.name, x=series.time, y=series.total)
    _mark_holds_and_events(page, figure, monitoring, all_series=all_series)
    return figure.update_layout(
        xaxis=_DATE_AXIS,
        yaxis={"domain": [0, 0.68 if fills else 1], "title": label, "autorange": "reversed" if downward else True},
        yaxis2={
            "domain": [0.72, 1],
            "anchor": "x",
            "title": page.tr("Fill (m)", "填高（m）"),
            "rangemode": "tozero",
            "visible": bool(fills),
        },
    )


def rates(page: VisitorContext, monitoring: MonitoringAssessment, all_series: Sequence[PointSeries]) -> go.Figure:
    """Rates by magnitude, in front of the warning and alarm bands of the tightest limit among them."""
    figure = new_figure(320, showlegend=True)
    for number, series in enumerate(all_series):
        _add_line(figure, number, series.name, x=series.time[1:], y=series.speed[1:])
    limits = [float(series.rate_limit[-1]) for series in all_series if not np.isnan(series.rate_limit[-1])]
    top = max([*limits, *(float(series.speed.max()) for series in all_series), 0.1]) * 1.25
    if limits:
        warning = min(limits) * monitoring.records.site.monitoring.warning_ratio
        for level, low, high, colour in (
            ("warning", warning, min(limits), "#D9930D"),
            ("alarm", min(limits), top, ui.RED),
        ):
            figure.add_hrect(
                low,
                high,
                fillcolor=colour,
                opacity=0.12,
                line_width=0,
                layer="below",
                annotation_text=f"{WORDS[level](page.lang)} {low:g}",
                annotation_position="bottom left",
            )
    figure.update_xaxes(_DATE_AXIS)
    return figure.update_yaxes(
        title=page.tr("Rate ({unit}/d)", "速率（{unit}/d）", unit=all_series[0].unit), range=[0, top]
    )


def _spaced_times(times: Any) -> Any:
    """Up to six of the times, evenly spread, with the latest last."""
    return times[np.unique(np.linspace(0, len(times) - 1, _MOST_DATES + 1).round().astype(int))[-_MOST_DATES:]]


def _age_colours(count: int) -> list[str]:
    """Colours from pale to dark, with the latest apart."""
    return [
        *(_AGE_COLOURS[round(place)] for place in np.linspace(0, len(_AGE_COLOURS) - 2, count - 1)),
        _AGE_COLOURS[-1],
    ]


def trough(page: VisitorContext, plates: Sequence[PointSeries]) -> go.Figure:
    """Settlement across one section, on a few dates. A plate is shown only between its first and last readings."""
    figure, plates = new_figure(360, showlegend=True), sorted(plates, key=lambda series: series.point["offset_m"])
    days = _spaced_times(np.unique(np.concatenate([plate.time for plate in plates]).astype("datetime64[D]")))
    for day, colour in zip(days, _age_colours(len(days)), strict=True):
        plates_read = [
            plate
            for plate in plates
            if plate.time[0].astype("datetime64[D]") <= day <= plate.time[-1].astype("datetime64[D]")
        ]
        totals = [plate.total[np.searchsorted(plate.time, day + np.timedelta64(1, "D")) - 1] for plate in plates_read]
        figure.add_scatter(
            x=[plate.point["offset_m"] for plate in plates_read],
            y=totals,
            name=str(day),
            mode="lines+markers",
            line_color=colour,
        )
    figure.update_xaxes(title=page.tr("Offset (m)", "偏距（m）"))
    return figure.update_yaxes(title=page.tr("Settlement (mm)", "沉降（mm）"), autorange="reversed", rangemode="tozero")


def profiles(page: VisitorContext, series: PointSeries, axis_b: bool, label: str) -> go.Figure:
    """Movement down one tube, on a few dates. `axis_b` chooses its B axis in place of its A axis."""
    figure, values = new_figure(440, showlegend=True), series.values
    rows = pd.DataFrame({"time": values.time, "depth": values.depth, "value": values.value})[
        values.axis_b == axis_b
    ].sort_values("time")
    reading_days = rows["time"].to_numpy().astype("datetime64[D]")
    days = _spaced_times(np.unique(reading_days))
    for day, colour in zip(days, _age_colours(len(days)), strict=True):
        survey = rows[reading_days == day].groupby("depth")["value"].last()
        figure.add_scatter(
            x=survey.to_numpy(), y=survey.index, name=str(day), mode="lines+markers", line_color=colour, marker_size=4
        )
    figure.update_xaxes(title=label)
    return figure.update_yaxes(title=page.tr("Depth (m)", "深度（m）"), autorange="reversed")


def against_load(
    page: VisitorContext, monitoring: MonitoringAssessment, all_series: Sequence[PointSeries]
) -> go.Figure:
    """Pore pressure against the weight of the fill. A steepening line is the sign to watch for."""
    figure = new_figure(360, showlegend=True)
    weight = monitoring.records.site.monitoring.fill_weight_kn_m3
    for number, series in enumerate(all_series):
        if fill := monitoring.works.fill_over(series.point):
            _add_line(figure, number, series.name, x=fill.height_at(series.time) * weight, y=series.total)
    figure.update_xaxes(
        title=page.tr("Load (kPa), at {weight:g} kN/m³", "填土荷载（kPa），重度 {weight:g} kN/m³", weight=weight),
        rangemode="tozero",
    )
    return figure.update_yaxes(title=page.tr("Pore pressure (kPa)", "孔隙水压力（kPa）"))


def matsuo_chart(page: VisitorContext, path: pd.DataFrame) -> go.Figure:
    """A section's settlement against the ratio of toe movement to settlement, beside Matsuo's failure line."""
    figure = new_figure(360, showlegend=True)
    ratio = np.linspace(0, max(1.5, path["ratio"].max() * 1.1), 80)
    figure.add_scatter(
        x=ratio,
        y=matsuo.failure_line(ratio),
        name=page.tr("Failure line", "破坏线"),
        mode="lines",
        line={"color": ui.RED, "dash": "dash"},
    )
    _add_line(figure, 0, page.tr("This section", "本断面"), x=path["ratio"], y=path["settlement_m"])
    latest = path.tail(1)
    figure.add_scatter(
        x=latest["ratio"],
        y=latest["settlement_m"],
        name=page.tr("Latest", "最新"),
        mode="markers",
        marker={"color": _AGE_COLOURS[-1], "size": 10},
    )
    figure.update_xaxes(title=page.tr("Toe movement ÷ settlement", "坡脚位移 ÷ 沉降（δ/S）"))
    return figure.update_yaxes(
        title=page.tr("Settlement (m)", "沉降 S（m）"), range=[max(2, path["settlement_m"].max() * 1.2), 0]
    )


def forecast(page: VisitorContext, series: PointSeries, result: Forecast) -> go.Figure:
    """The readings, the design's prediction, and the recommended curve inside its interval if there is one."""
    figure = new_figure(400, showlegend=True)
    _add_line(figure, 0, page.tr("Measured", "实测"), x=series.time, y=series.total)
    add_prediction(page, figure, result.prediction)
    figure.update_xaxes(_DATE_AXIS)
    figure.update_yaxes(title=page.tr("Settlement (mm)", "沉降（mm）"), autorange="reversed")
    if not result.curve:
        return figure
    time, low, middle, high = zip(*result.curve, strict=True)
    figure.add_scatter(
        x=time + time[::-1],
        y=low + high[::-1],
        fill="toself",
        fillcolor="rgba(194,87,26,0.15)",
        line_width=0,
        mode="lines",
        name=page.tr("Interval", "预测区间"),
        hoverinfo="skip",
    )
    figure.add_scatter(
        x=time,
        y=middle,
        mode="lines",
        name=page.tr("Upper bound (full load)", "上限值（按满载）")
        if result.upper_bound
        else page.tr("Recommended", "推荐值"),
        line={"color": _AGE_COLOURS[-1], "dash": "dash"},
    )
    marks = (
        (result.fitted_from, 1, page.tr("Constant load from here", "此后为恒载")),
        (result.unloaded_at, 0.92, page.tr("Unloading began", "开始卸载")),
    )
    for when, height, text in marks:
        if when:
            line = {"color": ui.GREY, "dash": "dot", "width": 1}
            figure.add_shape(type="line", x0=when, x1=when, y0=0, y1=1, yref="paper", line=line)
            figure.add_annotation(x=when, y=height, yref="paper", text=text, showarrow=False, xanchor="left")
    return figure
