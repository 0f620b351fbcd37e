"""The boxes for what a paper bears besides the records: the employer's own number, and the day of acceptance."""

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from pilebook_reports.documents.numbers import Part, document_number, own_numbers_table
from schemas.errors import Refusal


def _save(page: PageContext, paper: str, number: str) -> None:
    with ui.catch_refusals(page):
        if page.project.number_document(paper, number):
            ui.flash(ui.GREEN, page.tr("The number is saved.", "编号已保存。"))
        else:
            ui.flash(ui.BLUE, page.tr("Nothing differs, so nothing was saved.", "编号没有变化，无需保存。"))
        st.rerun()


def _new_number_box(page: PageContext) -> str:
    label = page.tr("The employer's own number (empty for the default)", "自定编号（留空则恢复默认编号）")
    return st.text_input(label, max_chars=60, key=drafts.key_of("own"))


def paper_number(page: PageContext, paper: str, *parts: Part) -> None:
    """Draws the number of one of the site's papers, and on request the form that replaces it."""
    number = document_number(page.settings, paper, page.site, *parts)
    ui.hint(page.tr("Document no. {number}", "文件编号：{number}", number=number))
    form = f"number-{number}"
    if st.toggle(
        page.tr("Give it another number", "改用自定编号"), key=page.form_key(f"{form}-open")
    ) and permissions.allowed(page, "propose"):
        with drafts.sent_form(page, form):
            own = _new_number_box(page)
            if st.form_submit_button(page.tr("Save the number", "保存编号")):
                _save(page, number, own)


def own_numbers(page: PageContext) -> None:
    """Draws every own number of the project, and the form that gives one to any paper."""
    ui.heading(page.tr("The employer's own document numbers", "自定文件编号"))
    if page.settings.document_numbers:
        ui.table(page, own_numbers_table(page.settings, page.lang), "own-numbers", size=5)
    if not permissions.allowed(page, "propose"):
        return
    with drafts.sent_form(page, "own-number"):
        left, right = st.columns(2)
        needed = Needed(page)
        paper = needed.kept(
            left.text_input, page.tr("The number that the paper bears now", "文件现有的编号（见页眉或卷内目录）")
        )
        with right:
            own = _new_number_box(page)
        if st.form_submit_button(page.tr("Save the number", "保存编号")) and needed.are_filled():
            _save(page, paper, own)


def acceptance_day(page: PageContext) -> tuple[str | None, bool]:
    """Draws the box for the day on which an accepted site was accepted. Returns what it holds, and whether that is sound."""
    if page.assessment().acceptance.verdict != "accepted":
        return None, True
    given = st.text_input(
        page.tr(
            "Date of acceptance (if empty, the day on which the fourth party signed, or a blank to fill in)",
            "验收日期（不填则取四方签认完成之日；尚未签认的，留空手填）",
        ),
        placeholder="2026-03-15",
        key=f"accepted-on-{page.params['project']}-{page.site_id}",
    ).strip()
    if given:
        try:
            page.project.acceptance_day(page.site_id, accepted_on=given)
        except Refusal as refusal:
            ui.notice(ui.RED, refusal.text(page.lang))
            return given, False
    return given or None, True
