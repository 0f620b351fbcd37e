"""The Monitoring page's lead, its list of the sections' stages, and the form that closes monitoring."""

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from dashboards.components.site_summary import filling_caveat
from pilebook import Monitoring
from pilebook_reports.tables.stages import lead, remarks, sections_table

_COLOURS = {"go": ui.GREEN, "wait": ui.BLUE, "act": ui.AMBER, "stop": ui.RED}


def show_lead(page: PageContext, status: Monitoring) -> None:
    """Draws the answer to the question of the site's stage."""
    said = lead(status)
    ui.notice(
        _COLOURS[said.tone],
        ui.tag("h3", said.answer(page.lang)),
        ui.bullets(reason(page.lang) for reason in said.reasons),
        *(ui.tag("p", remark(page.lang)) for remark in remarks(status)),
        filling_caveat(page, status),
    )


def show_sections(page: PageContext, status: Monitoring) -> None:
    """Draws each section's stage, once there is any fill."""
    if any(section.stage != "piling" for section in status.sections):
        table = sections_table(status, page.lang)
        ui.heading(table.name)
        ui.table(page, table, "stages", size=8)


def closing_form(page: PageContext, status: Monitoring) -> None:
    """Draws the form that closes the monitoring of a site whose filling has ended."""
    if status.closed or status.stage in ("piling", "filling"):
        return
    with st.expander(page.tr("Close monitoring", "结束监测")):
        ui.hint(
            page.tr(
                "Nothing falls overdue after that. Open findings stay open, and a warning or new fill opens it again. It can be undone in the history.",
                "结束后不再提示逾期未测。未处理的问题仍须处理；出现预警或新的填筑时自动恢复监测。可在变更记录中撤销。",
            )
        )
        if status.stage != "paved":
            text = page.tr(
                "The site is not all paved yet. Once monitoring is closed, the conditions for unloading and paving cannot be met.",
                "该工点尚未全部铺筑路面。结束监测后，将无法判定为具备卸载或铺筑路面条件。",
            )
            ui.notice(ui.AMBER, text)
        if not permissions.allowed(page, "monitoring_closed"):
            return
        with drafts.sent_form(page, "close-monitoring"):
            needed, today = Needed(page), page.clock.today()
            day = st.date_input(
                page.tr("Last day of monitoring", "监测结束日期"), today, max_value=today, key=drafts.key_of("day")
            )
            reason = needed.kept(st.text_area, page.tr("Why monitoring may end", "结束监测的理由"), height=68)
            if drafts.send_button(page.tr("Close monitoring", "结束监测"), type="secondary") and needed.are_filled():
                with ui.catch_refusals(page):
                    page.project.close_monitoring(page.site_id, reason=reason, date=day)
                    ui.flash(ui.GREEN, page.tr("Recorded.", "已保存。"))
                    st.rerun()
