"""The Design page's tab of strength reduction. It calculates only when its button is pressed."""

from functools import partial

import streamlit as st

from dashboards.charts import common
from dashboards.charts import design as design_charts
from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook import DesignReview, Refusal, StrengthCheck
from pilebook_reports.calculations.site_mechanism import mechanism_drawing
from pilebook_reports.tables import strength as tables
from schemas.wording.text import Text


def _results(page: PageContext, check: StrengthCheck) -> None:
    table = tables.results_table(check, page.lang)
    rows = list(table.rows)

    def comparison(number: int) -> object:
        case, words = check.cases[number], rows[number][-1]
        return ui.tag("b", "! ", words) if case.is_lower or case.is_short else words

    ui.table(page, table, "strength", cells={len(table.headings) - 1: comparison}, size=20)


def is_warned(review: DesignReview) -> bool:
    """Whether strength reduction is due, or was run and does not bear the circles out."""
    check = review.strength
    return bool(check and (check.findings or (check.was_run and not check.bears_out)))


def show_beside_circles(page: PageContext, review: DesignReview) -> None:
    """Draws the results that are kept, if any, and a link to the tab."""
    if review.strength and review.strength.was_run:
        ui.heading(tables.TITLE(page.lang))
        _results(page, review.strength)
    text = page.tr("Check by strength reduction", "用强度折减法验证")
    ui.hint(ui.link(page.url("design", part="strength"), text))


def _run(page: PageContext) -> None:
    bar = st.progress(0.0, page.tr("Calculating…", "正在计算……"))

    def show_progress(done: int, total: int, name: Text) -> None:
        text = page.tr("Calculating: {name}", "正在计算：{name}", name=name)
        bar.progress(done / total, ui.as_label(text))

    try:
        page.project.strength_reduction(page.site_id, progress=show_progress)
    except Refusal as refusal:
        ui.flash(ui.RED, refusal.text(page.lang))
    st.rerun()


def _offer_to_run(page: PageContext, check: StrengthCheck) -> None:
    may_keep = page.project.may("strength_reduction")
    if check.state == "current" and not (check.not_kept and may_keep):
        return
    if check.state == "current":
        label = page.tr("Save the results", "保存结果")
    else:
        label = page.tr("Run again", "重新计算") if check.has_others else page.tr("Run", "开始计算")
        ui.hint(
            page.tr(
                "It may take a few minutes. Leaving this tab stops it, and the cases that were finished are not run again.",
                "计算可能需要几分钟。离开本栏目会中止计算，已算完的工况不必重算。",
            )
        )
    if st.button(label, type="primary", key="run-strength"):
        _run(page)


def _mechanism(page: PageContext, check: StrengthCheck) -> None:
    """The picture of one case, at first the judged one with the lowest factor."""
    solved = {str(number): case for number, case in enumerate(check.cases) if case.result}
    first = min(solved, key=lambda n: (not solved[n].governing_fs, getattr(solved[n].result, "fs", 0)))
    names = {number: solved[number].name(page.lang) for number in (first, *solved)}
    ui.heading(page.tr("Mechanism", "破坏模式"))
    if drawing := mechanism_drawing(page.lang, solved[ui.url_choice(page.tr("Case", "工况"), names, "case")]):
        ui.hint(drawing.caption(page.lang))
        st.plotly_chart(design_charts.section(drawing), config=common.CONFIG)


def _show(page: PageContext, check: StrengthCheck) -> None:
    otherwise = ui.AMBER if check.was_run or check.findings else ui.BLUE
    ui.notice(ui.GREEN if check.bears_out else otherwise, tables.answer(check)(page.lang))
    if check.not_kept:
        ui.notice(ui.AMBER, check.not_kept(page.lang))
    _offer_to_run(page, check)
    _results(page, check)
    if any(case.result for case in check.cases):
        with st.container(horizontal=True):
            for suffix, label in (("pdf", page.tr("Calculation sheet PDF", "计算书 PDF")), ("docx", "Word")):
                write = partial(page.project.strength_sheet, page.site_id, format=suffix, lang=page.lang)  # type: ignore[arg-type]
                name = f"{page.site_id} {tables.TITLE(page.lang)}.{suffix}"
                ui.download(label, write, name=name, key=f"strength-{suffix}", mime="application/octet-stream")
        _mechanism(page, check)
        for key, make in (("strength-details", tables.details_table), ("strength-columns", tables.columns_table)):
            table = make(check, page.lang)
            ui.heading(table.name)
            ui.table(page, table, key, size=20)
    ui.hint(ui.bullets(note(page.lang) for note in tables.BASIS))


def show(page: PageContext) -> None:
    """Draws the tab for the chosen site."""
    with ui.catch_refusals(page):
        _show(page, page.project.strength_reduction(page.site_id, run=False))
