"""The Monitoring page: the answer to the question of the stage, the state of each point, and any hold."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from dashboards.components import drafts, permissions, result_tables, time_zone, ui
from dashboards.components.context import PageContext
from dashboards.components.documents import document_buttons
from dashboards.components.needed import Needed
from dashboards.components.remedies import remedy_form
from dashboards.components.site_summary import site_title
from dashboards.pages.monitoring import alerts, charts, entry_forms, forecasts, narrowing, settlement, stages, unloading
from dashboards.pages.uploads import doubts
from pilebook import Monitoring
from pilebook_reports.tables.monitoring import conditions_table, events_table, point_flags, points_table
from pilebook_reports.tables.stages import condition_lists
from schemas.results.conditions import Condition
from schemas.wording.text import Text

_FLAG_ORDER = (
    "alarm",
    "warning",
    "no_data",
    "no_rate",
    "overdue",
    "unread",
    "unrated",
    "normal",
    "rebound",
    "monitoring_closed",
    "retired",
)


def _hold_form(page: PageContext, stage: str) -> None:
    """Draws the buttons that take a hold on from its `stage`: acknowledging, explaining and releasing it."""
    ui.heading(
        page.tr("The hold", "处理预警"),
        page.tr(
            "Acknowledge it, record its cause, and release it once each point that raised it reads normal again.",
            "先确认收到，再登记原因分析；引起预警的测点全部恢复正常后方可解除。",
        ),
    )
    if not permissions.allowed(page, "acknowledged"):
        return
    with drafts.sent_form(page, "hold"):
        needed = Needed(page)
        label = page.tr("The cause and what was done, or the reason for the release", "原因分析及措施，或解除理由")
        text = st.text_area(label, height=68, key=drafts.key_of("text"))
        needed.note(label, text)
        project, site = page.project, page.site_id
        acknowledge = partial(project.acknowledge, site, note=text.strip() or None)
        # Each button's label, whether it is disabled, and what it does.
        steps: tuple[tuple[str, bool, Callable[[], int]], ...] = (
            (
                page.tr("Acknowledge", "确认收到"),
                stage != "raised",
                acknowledge,
            ),
            (
                page.tr("Record the cause", "登记原因"),
                not permissions.allowed(page, "explained"),
                lambda: project.explain(site, cause=text),
            ),
            (
                page.tr("Release the hold", "解除暂停"),
                not permissions.allowed(page, "released") or stage != "explained",
                lambda: project.release(site, reason=text),
            ),
        )
        if stage != "explained":
            ui.hint(
                page.tr(
                    "Record the cause of every warning above before the release (5.3.7).",
                    "上列各项预警均登记原因分析后，方可解除（5.3.7）。",
                )
            )
        with st.container(horizontal=True):
            pressed = [
                step
                for label, disabled, step in steps
                if drafts.send_button(label, type="secondary", disabled=disabled)
            ]
        for step in pressed:
            if step is not acknowledge and not needed.are_filled():
                return
            with ui.catch_refusals(page):
                step()
                ui.flash(ui.GREEN, page.tr("Recorded.", "已保存。"))
                st.rerun()


def _conditions(page: PageContext, title: Text, conditions: Sequence[Condition], key: str) -> None:
    table = conditions_table(conditions, page.lang, title)
    ui.heading(
        table.name, page.tr("One that the records cannot show is not met.", "记录不能证明的条件，一律视为不满足。")
    )
    cells = {2: lambda number: ui.badge(page, "met" if conditions[number].met else "not_met")}
    ui.table(page, table, key, columns=(2, 0, 3, 1), cells=cells)


def _holds(page: PageContext, status: Monitoring) -> None:
    """Draws every warning and alarm, and the forms for a hold that is open."""
    if holds := status.holds[::-1]:
        ui.heading(page.tr("Warnings and alarms", "预警记录"))
        badges = [(event.level, hold.stage_of(event)) for hold in holds for event in hold.events]
        cells = {
            1: lambda number: ui.badge(page, badges[number][0]),
            4: lambda number: ui.badge(page, badges[number][1]),
        }
        ui.table(page, events_table(holds, page.lang), "events", cells=cells, size=8)
    if status.hold:
        _hold_form(page, status.holds[-1].stage)
        narrowing.form(page, status.holds[-1])


def _status_tab(page: PageContext, status: Monitoring) -> None:
    if status.hold:
        _holds(page, status)
    narrowing.stretch_answers(page, status)
    stages.show_sections(page, status)
    for number, (title, conditions) in enumerate(condition_lists(status).items()):
        _conditions(page, title, conditions, key=f"conditions-{number}" if number else "conditions")
    if points := sorted(status.points, key=lambda point: min(map(_FLAG_ORDER.index, point_flags(point)))):
        plan = page.site.monitoring
        ui.heading(
            page.tr("Points", "测点状态"),
            ""
            if plan.approved_by
            else page.tr(
                "The default limits, 10 and 5 mm a day, come from secondary sources. Confirm them against the monitoring plan, in the settings.",
                "默认控制值（10 和 5 mm/d）引自二手资料。请按监测方案在“设置”中核对。",
            ),
        )
        cells = {2: lambda number: ui.tag("span", *(ui.badge(page, flag) for flag in point_flags(points[number])))}
        ui.table(
            page, points_table(points, page.lang), "points", columns=(0, 2, 3, 4, 5, 1, 6, 7), cells=cells, size=12
        )
    else:
        ui.notice(
            ui.BLUE,
            page.tr(
                "The site has no monitoring points yet. Add them under Enter, or ",
                "该工点还没有测点。请在“录入”中添加，或",
            ),
            ui.link(page.url("upload"), page.tr("upload a list of them.", "上传测点表。")),
        )
    if not status.hold:
        _holds(page, status)
    if status.findings:
        ui.heading(page.tr("Findings", "检查结果"))
        result_tables.findings_table(page, status.findings, "findings")
        doubts.answer_form(
            page, [finding for finding in status.findings if finding.doubt and finding.open], "monitoring"
        )
        remedy_form(page, status.findings)
    stages.closing_form(page, status)


def _report_tab(page: PageContext) -> None:
    today, (left, right) = page.clock.today(), st.columns(2)
    start = left.date_input(page.tr("From", "起始日期"), today - dt.timedelta(days=6), max_value=today)
    end = right.date_input(page.tr("To", "结束日期"), today, max_value=today)
    if start > end:
        ui.notice(ui.RED, page.tr("The period starts after it ends.", "起始日期晚于结束日期。"))
    else:
        document_buttons(
            page,
            page.tr("Monitoring report", "监测阶段报告"),
            partial(page.project.monitoring_report, start=start, end=end),
            key="periodic",
            of=page.tr("{a} to {b}", "{a}至{b}", a=start, b=end),
        )


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Monitoring", "监测"))
    status = page.project.monitor(page.site_id)[0]
    stages.show_lead(page, status)
    alerts.unsent_notice(page)
    time_zone.remind(page)
    ui.tabs(
        page,
        {
            "state": (page.tr("Status", "状态"), partial(_status_tab, page, status)),
            "charts": (page.tr("Charts", "曲线"), partial(charts.show, page)),
            "forecast": (page.tr("Forecast", "沉降预测"), partial(forecasts.show, page)),
            "settlement": (page.tr("Settlement", "沉降成果"), partial(settlement.show, page)),
            "unloading": (page.tr("Unloading and paving", "卸载与铺筑"), partial(unloading.show, page, status)),
            "enter": (page.tr("Enter", "录入"), partial(entry_forms.show, page)),
            "report": (page.tr("Report", "阶段报告"), partial(_report_tab, page)),
            "alerts": (page.tr("Alerts", "通知"), partial(alerts.show, page)),
        },
    )
