"""The Monitoring page's Charts tab: movement, rates and profiles, by section and instrument."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from dashboards.charts import common
from dashboards.charts import monitoring as monitoring_charts
from dashboards.components import ui
from dashboards.components.context import PageContext
from monitoring import matsuo
from monitoring.layout import sections
from monitoring.rates import WARNING
from monitoring.rules import type_label
from monitoring.series import VERTICAL, PointSeries
from schemas.records.monitoring_kinds import POINTS

_MOST_LINES = 24


def _draw(title: str, figure: go.Figure, below: str = "") -> None:
    ui.heading(title, below)
    st.plotly_chart(figure, config=common.CONFIG)


def _profiles(page: PageContext, all_series: list[PointSeries], label: str) -> None:
    tubes = {series.name: series for series in all_series if not np.isnan(series.values.depth).all()}
    if not tubes:
        return
    tube = tubes[ui.url_choice(page.tr("Point", "测点"), {name: name for name in tubes}, "point")]
    axes = np.unique(tube.values.axis_b)
    for slot, axis_b in zip(st.columns(2), axes, strict=False):
        with slot:
            title = page.tr("Profiles by date", "深度剖面") + (f" · {'AB'[int(axis_b)]}" if len(axes) > 1 else "")
            _draw(title, monitoring_charts.profiles(page, tube, bool(axis_b), label=label))


def _cross_section_charts(page: PageContext, section: list[PointSeries]) -> None:
    plates = [series for series in section if series.type == "settlement"]
    path = matsuo.path(section)
    left, right = st.columns(2)
    if len(plates) > 1:
        with left:
            _draw(
                page.tr("Settlement trough", "横断面沉降盆"),
                monitoring_charts.trough(page, plates),
                page.tr("Across the section, by date.", "不同日期的横向分布。"),
            )
    if len(path):
        with right:
            below = page.tr(
                "The line is from untreated ground, so it only advises.", "破坏线来自未处理地基，仅供参考。"
            )
            _draw(page.tr("Matsuo chart", "松尾图"), monitoring_charts.matsuo_chart(page, path), below)


def show(page: PageContext) -> None:
    """Draws the choice of section and instrument, and their charts."""
    monitoring = page.monitoring()
    with_readings = [series for series in monitoring.series if len(series.time)]
    if not with_readings:
        ui.notice(
            ui.BLUE, page.tr("There are no readings yet. Enter or upload some.", "还没有观测记录。请先录入或上传。")
        )
        return
    groups = sections(with_readings)
    placed = {series.name for all_series in groups.values() for series in all_series}
    if others := [series for series in with_readings if series.name not in placed]:
        groups["–"] = others
    left, right = st.columns(2)
    with left:
        place = ui.url_choice(
            page.tr("Section", "断面"),
            {name: page.tr("Other points", "其他测点") if name == "–" else name for name in groups},
            "section",
        )
    present = {series.type or series.unit for series in groups[place]}
    names = {name: type_label(name)(page.lang) for name in POINTS["type"].choices}
    names |= {unit: page.tr("Not registered ({unit})", "未登记（{unit}）", unit=unit) for unit in ("mm", "kPa")}
    # Whatever is at warning or worse comes first.
    names = {
        series.type: names[series.type] for series in groups[place] if series.type and series.level[-1] >= WARNING
    } | names
    with right:
        kind = ui.url_choice(
            page.tr("Instrument", "监测项目"), {name: label for name, label in names.items() if name in present}, "type"
        )
    all_series = [series for series in groups[place] if (series.type or series.unit) == kind]
    if len(all_series) > _MOST_LINES:
        ui.hint(
            page.tr(
                "Of {n} points, the {most} with the fastest rates are drawn.",
                "共 {n} 个测点，仅绘制速率最大的 {most} 个。",
                n=len(all_series),
                most=_MOST_LINES,
            )
        )
        all_series = sorted(all_series, key=lambda series: -series.speed.max())[:_MOST_LINES]
    label = f"{names[kind]} ({all_series[0].unit})"
    _draw(
        page.tr("Fill and movement", "填高与变形时程曲线"),
        monitoring_charts.history(page, monitoring, all_series, label=label, downward=kind in VERTICAL),
    )
    _draw(page.tr("Rates", "速率"), monitoring_charts.rates(page, monitoring, all_series))
    _profiles(page, all_series, label)
    if kind == "pore_pressure" and monitoring.works.fills:
        _draw(
            page.tr("Pore pressure against load", "孔隙水压力与荷载"),
            monitoring_charts.against_load(page, monitoring, all_series),
        )
    if kind in ("settlement", "toe") and place != "–":
        _cross_section_charts(page, groups[place])
