"""A point's past readings, of which one can be picked to void or to correct."""

from typing import Any

import streamlit as st

from dashboards.components import drafts, entry, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from monitoring.times import format_time
from pilebook_reports.tables.monitoring_records import readings_of, visits, visits_table
from schemas.records.monitoring_kinds import POINT_EVENTS, READINGS

_MOST_LISTED = 500


def _void_form(page: PageContext, point: str, counted_visits: list[dict[str, Any]]) -> None:
    ui.heading(
        page.tr("Void a reading", "作废读数"),
        page.tr(
            "It stays on record, and no longer counts. A corrected value for the same time counts again. A void made by mistake is undone in the history.",
            "作废的读数仍保留在记录中，但不再参与计算；更正该时间的数值后重新计入。若作废有误，请在“审批与历史”中撤销。",
        ),
    )
    if not permissions.allowed(page, "import.point_events"):
        return
    labels = {str(visit["time"]): f"{format_time(visit['time'])} · {visit['read']}" for visit in counted_visits}
    with drafts.sent_form(page, f"void-{point}"):
        needed = Needed(page)
        time = needed.kept(
            st.selectbox,
            page.tr("Reading to void", "要作废的读数"),
            list(labels),
            index=None,
            format_func=labels.__getitem__,
            placeholder=page.tr("Choose", "请选择"),
        )
        reason = needed.text(page.tr("Why it is void", "作废原因")).strip()
        if drafts.send_button(page.tr("Void the reading", "作废该读数"), type="secondary") and needed.are_filled():
            events = page.monitoring().records["point_events"]
            voided_before = ((events["point"] == point) & (events["event"] == "void") & (events["time"] == time)).any()
            # A corrected reading is voided anew only by a void that differs from the first.
            void_reason = f"{reason} ({labels[time]})" if voided_before else reason
            row = {"point": point, "time": time, "event": "void", "reason": void_reason}
            entry.save(page, POINT_EVENTS, [row], reason=reason if voided_before else "")


def show(page: PageContext) -> None:
    """Draws the chosen point's latest readings, with the forms that void and correct one."""
    monitoring = page.monitoring()
    points_read = set(monitoring.records["readings"]["point"].unique())
    all_series = {series.name: series for series in monitoring.series if series.name in points_read}
    if not all_series:
        ui.notice(ui.BLUE, page.tr("There are no readings yet.", "还没有观测记录。"))
        return
    point = ui.url_choice(page.tr("Point", "测点"), {name: name for name in all_series}, "point")
    readings = readings_of(monitoring, point)
    readings = readings[readings["time"].isin(readings["time"].drop_duplicates().tail(_MOST_LISTED))]
    point_visits = visits(readings, all_series[point], page.lang)
    cells = {4: lambda number: ui.badge(page, point_visits[number]["status"])}
    ui.table(page, visits_table(point_visits, page.lang), f"past-{point}", cells=cells, size=8)
    if len(point_visits) == _MOST_LISTED:
        ui.hint(page.tr("Only the latest {n} are listed.", "仅列出最近 {n} 次。", n=_MOST_LISTED))
    if counted_visits := [visit for visit in point_visits if visit["status"] != "voided"]:
        _void_form(page, point, counted_visits)
    entry.correction_form(page, READINGS, readings[READINGS.names].tail(_MOST_LISTED))
