"""The Monitoring page's charts and forecasts."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from dashboards.charts import common
from dashboards.charts import monitoring as charts_of
from dashboards.components import ui
from dashboards.components.context import PageContext
from monitoring import matsuo
from monitoring.forecast import AHEAD
from monitoring.layout import sections
from monitoring.rates import WARNING
from monitoring.rules import type_label
from monitoring.series import VERTICAL, PointSeries
from pilebook_reports.tables.monitoring import forecasts_table
from schemas.records.monitoring_kinds import POINTS

_MOST_LINES = 24


def _draw(title: str, figure: go.Figure, below: str = "") -> None:
    ui.heading(title, below)
    st.plotly_chart(figure, config=common.CONFIG)


def _profiles(page: PageContext, all_series: list[PointSeries], label: str) -> None:
    tubes = {series.name: series for series in all_series if not np.isnan(series.values.depth).all()}
    if not tubes:
        return
    tube = tubes[ui.chosen(page.tr("Point", "测点"), {name: name for name in tubes}, "point")]
    axes = np.unique(tube.values.axis_b)
    for slot, axis_b in zip(st.columns(2), axes, strict=False):
        with slot:
            title = page.tr("Profiles by date", "深度剖面") + (f" · {'AB'[int(axis_b)]}" if len(axes) > 1 else "")
            _draw(title, charts_of.profiles(page, tube, bool(axis_b), label))


def _across(page: PageContext, section: list[PointSeries]) -> None:
    plates, path = [series for series in section if series.type == "settlement"], matsuo.path(section)
    left, right = st.columns(2)
    if len(plates) > 1:
        with left:
            _draw(
                page.tr("Settlement trough", "横断面沉降盆"),
                charts_of.trough(page, plates),
                page.tr("Across the section, by date.", "不同日期的横向分布。"),
            )
    if len(path):
        with right:
            below = page.tr(
                "The line is from untreated ground, so it only advises.", "破坏线来自未处理地基，仅供参考。"
            )
            _draw(page.tr("Matsuo chart", "松尾图"), charts_of.matsuo_chart(page, path), below)


def charts(page: PageContext) -> None:
    monitoring = page.monitoring()
    read = [series for series in monitoring.series if len(series.time)]
    if not read:
        ui.notice(
            ui.BLUE, page.tr("There are no readings yet. Enter or upload some.", "还没有观测记录。请先录入或上传。")
        )
        return
    groups = sections(read)
    placed = {series.name for all_series in groups.values() for series in all_series}
    groups |= {"–": others} if (others := [series for series in read if series.name not in placed]) else {}
    left, right = st.columns(2)
    with left:
        place = ui.chosen(
            page.tr("Section", "断面"),
            {name: page.tr("Other points", "其他测点") if name == "–" else name for name in groups},
            "section",
        )
    present = {series.type or series.unit for series in groups[place]}
    names = {name: type_label(name)(page.lang) for name in POINTS["type"].choices}
    names |= {unit: page.tr("Not registered ({unit})", "未登记（{unit}）", unit=unit) for unit in ("mm", "kPa")}
    # Whatever is at warning or worse comes first.
    names = {k.type: names[k.type] for k in groups[place] if k.type and k.level[-1] >= WARNING} | names
    with right:
        kind = ui.chosen(
            page.tr("Instrument", "监测项目"), {name: label for name, label in names.items() if name in present}, "type"
        )
    all_series = [series for series in groups[place] if (series.type or series.unit) == kind]
    if len(all_series) > _MOST_LINES:
        ui.quiet(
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
        charts_of.history(page, monitoring, all_series, label, kind in VERTICAL),
    )
    _draw(page.tr("Rates", "速率"), charts_of.rates(page, monitoring, all_series))
    _profiles(page, all_series, label)
    if kind == "pore_pressure" and monitoring.works.fills:
        _draw(
            page.tr("Pore pressure against load", "孔隙水压力与荷载"),
            charts_of.against_load(page, monitoring, all_series),
        )
    if kind in ("settlement", "toe") and place != "–":
        _across(page, groups[place])


def forecasts(page: PageContext) -> None:
    day = st.text_input(page.tr("Forecast for", "预测日期"), str(page.clock.today() + AHEAD), width=220)
    found = page.project.forecast(page.site_id, at=day)
    if not found:
        ui.notice(
            ui.BLUE,
            page.tr("Forecasts need settlement plates. Add them under Enter.", "预测须有沉降板。请在“录入”中添加。"),
        )
        return
    table = forecasts_table(found, page.lang)
    ui.table(page, table, "forecasts", columns=(*range(8), 11), size=10)
    ui.quiet(page.tr(
        "The paving day is when what is left is within the allowance, and two months running have each settled {mm:g} mm or less. "
        "Both criteria are unconfirmed defaults: check them against the design, in the settings.",
        "预计可铺筑日期须同时满足：剩余沉降不大于容许值，且连续两个月的月沉降量均不大于 {mm:g} mm。这两项默认标准未经核实，请按设计在“设置”中核对。",
        mm=page.site.monitoring.paving_mm_month))  # fmt: skip
    if drawn := {each.point: each for each in found if each.recommended}:
        name = ui.chosen(page.tr("Plate", "沉降板"), {name: name for name in drawn}, "point")
        series = next(series for series in page.monitoring().series if series.name == name)
        st.plotly_chart(charts_of.forecast(page, series, drawn[name]), config=common.CONFIG)
        ui.heading(page.tr("By method", "各方法的最终沉降"))
        ui.table(page, table, "methods", columns=(0, 2, 8, 9, 10), size=10)
