"""The Monitoring page's Settlement tab: the monthly table, the profile along the road, and the fill that was lost."""

import datetime as dt
from functools import partial

import streamlit as st

from dashboards.charts import common
from dashboards.charts import settlement as settlement_charts
from dashboards.components import ui
from dashboards.components.context import PageContext
from dashboards.components.documents import document_buttons
from dashboards.components.lot_choice import choose_lot
from pilebook import Settlement
from pilebook_reports.settlement_profile import profile_lines
from pilebook_reports.tables import settlement as tables
from pilebook_reports.tables.monthly_settlement import monthly_figures_table, monthly_key, monthly_table
from schemas.settings.document_numbers import PAPERS


def _application(page: PageContext, as_of: dt.date | None, lot: str | None) -> None:
    """Draws the buttons of the applications to unload and to pave."""
    papers = {"unloading": page.project.unloading_report, "paving": page.project.paving_report}
    of = " ".join(filter(None, (lot, str(as_of or page.clock.today()))))
    for column, (paper, write) in zip(st.columns(2), papers.items(), strict=True):
        with column:
            document_buttons(page, PAPERS[paper][1](page.lang), partial(write, as_of=as_of, lot=lot), key=paper, of=of)


def _months(page: PageContext, found: Settlement) -> None:
    marked = monthly_table(found.plates, found.monthly_limit_mm, page.lang)
    rows, count = list(marked.rows), len(marked.headings)
    ui.heading(marked.name, monthly_key(found.monthly_limit_mm)(page.lang))

    def cell(number: int, place: int) -> object:
        text = rows[number][place]
        return ui.tag("div", ui.tag("b", text) if text.endswith(("*", "?")) else text, css="figure")

    cells = {place: partial(cell, place=place) for place in range(3, count - 1)}
    figures = monthly_figures_table(found.plates, found.monthly_limit_mm, page.lang)
    # The latest months come first, so that they show without scrolling.
    ui.table(page, figures, "months", columns=(0, 1, *range(count - 1, 2, -1)), cells=cells, size=12)


def _profile(page: PageContext, found: Settlement) -> None:
    if found.profile:
        table = tables.profile_table(found.profile, page.lang)
        ui.heading(table.name)
        lines = profile_lines(page.site, found.lot, found.profile)
        st.plotly_chart(settlement_charts.profile(page, lines), config=common.CONFIG)
        ui.table(page, table, "profile", size=10)
    if spans := found.gradients:
        table = tables.gradients_table(spans, page.lang)
        ui.heading(table.name, tables.gradient_basis(page.site.monitoring)(page.lang))
        if caveat := tables.gradient_caveat(spans):
            ui.notice(ui.AMBER, caveat(page.lang))
        ui.table(page, table, "gradients", size=10)


def _lost_fill(page: PageContext, found: Settlement) -> None:
    lost = found.lost_fill
    ui.heading(page.tr("Fill lost to settlement", "沉降补方"), tables.lost_fill_text(lost)(page.lang))
    if lost.sections:
        ui.table(page, tables.sunk_sections_table(lost, page.lang), "sunk-sections", size=10)
    if lost.stretches:
        ui.table(page, tables.sunk_stretches_table(lost, page.lang), "sunk-stretches", size=12)


def show(page: PageContext) -> None:
    """Draws the settlement of the site or of a lot, up to a chosen day."""
    today = page.clock.today()
    left, right = st.columns(2)
    day = left.date_input(page.tr("Records up to", "数据截止日期"), today, max_value=today)
    with right:
        lot = choose_lot(page)
    as_of = None if day == today else day
    (found,) = page.project.settlement(page.site_id, as_of=as_of, lot=lot)
    for note in found.notes:
        ui.notice(ui.AMBER, note(page.lang))
    if not found.plates:
        if lot:
            ui.notice(ui.BLUE, page.tr("No plate stands in this lot.", "该检验批范围内没有沉降板。"))
        return
    ui.download(
        page.tr("All these tables, Excel", "导出全部沉降成果表"),
        lambda: page.project.settlement_workbook([found], lang=page.lang),
        " ".join(filter(None, (page.site_id, lot, page.tr("Settlement {day}.xlsx", "沉降成果表 {day}.xlsx", day=day)))),
        key="settlement-workbook",
    )
    _application(page, as_of, lot)
    _months(page, found)
    _profile(page, found)
    _lost_fill(page, found)
