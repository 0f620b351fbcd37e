"""The page “At the rig”: one pile's log is typed on a phone, checked against its limits, and only then saved."""

import streamlit as st

from dashboards.components import day_sheet, entry, papers, permissions, pile_names, ui
from dashboards.components.context import PageContext
from dashboards.components.site_summary import site_title
from dashboards.components.wording import without_row
from dashboards.pages.construction import rig_review
from dashboards.pages.construction.rig_boxes import Boxes
from dashboards.pages.construction.rig_draft import Draft, attempts_to_choose, draft_of
from pilebook_reports.tables.stretches import stop_on
from qc.next_pile import logs_of_rig
from schemas.records.construction_kinds import RIG_LOG

_WIDTH_PX = 560
_MOST_IMPORTS_OFFERED = 150
_NAMING = ("rig", "pile", "attempt")
_TO_TOP = "<script>/* {mark} */ document.querySelector('[data-testid=stMain]').scrollTo(0, 0)</script>"


def _obstacles(page: PageContext, draft: Draft) -> list[str]:
    """Why the draft cannot go on to be saved. A pile that would fail is no obstacle."""
    row = draft.row
    if "pile" not in row:
        return [page.tr("Give the pile's name.", "请填写桩位编号。")]
    if all(name in _NAMING for name in row):
        return [page.tr("Fill in at least one value.", "请至少填写一项数值。")]
    preview = rig_review.preview_of(page, draft)
    if not preview.log:
        return [without_row(line) for line in entry.problem_lines(page, RIG_LOG, preview.report)]
    if not rig_review.is_news(preview.report):
        return [page.tr("All of this is on record already.", "这些内容此前均已保存。")]
    if row.get("attempt", "") not in (
        attempts_to_choose(page.assessment().piles, pile_names.meant(page, row["pile"])) or ("",)
    ):
        text = page.tr(
            "Say, under the pile's name, whether it was driven again or this completes its log.",
            "请在桩位编号下方选择：是原位重打，还是补填或更正。",
        )
        return [text]
    return []


def _form(page: PageContext, draft: Draft, obstacles: list[str]) -> None:
    """Draws the boxes and the button that checks them, with what stands in the way below it, where the visitor is."""
    with st.container(key="rig-boxes"):
        Boxes(page, page.assessment(), draft).draw()
    label = page.tr("Check against the limits", "对照限值检查")
    is_pressed = st.button(label, type="primary", width="stretch", key=f"rig-check-{draft.serial}")
    if is_pressed and not (obstacles := _obstacles(page, draft)):
        draft.review(True)
        st.rerun()
    if obstacles:
        ui.notice(ui.RED, page.tr("Nothing is saved.", "未保存任何内容。"), ui.bullets(obstacles))
    else:
        ui.hint(
            page.tr(
                "Nothing is stored until you have seen the check and saved.", "查看检查结果并点击保存后，才会写入记录。"
            )
        )


def _paper_of_the_day(page: PageContext, rig: str) -> None:
    """Draws a folded form that keeps a signed sheet with the rig's latest imports, offering those of its last day."""
    assessment = page.assessment()
    logs = logs_of_rig(assessment.piles, rig)[-_MOST_IMPORTS_OFFERED:]
    if logs.empty or not page.project.may("attach"):
        return
    label = page.tr("Keep the day's signed sheet", "留存当天签字的记录表")
    if (fold := st.expander(label, key="day-paper", on_change="rerun")).open:
        sources = assessment.records.ledgers[RIG_LOG.name].sources(logs.index, "start")
        days = logs["end"].fillna(logs["start"]).dt.date.tolist()
        of_last_day = {source.change for source, day in zip(sources, days, strict=True) if day == days[-1]}
        with fold:
            imports = papers.standing_imports(page, {source.change for source in sources})
            papers.keep_form(page, imports, chosen=sorted(of_last_day))


def _entry(page: PageContext) -> None:
    draft = draft_of(page)
    obstacles = _obstacles(page, draft) if draft.in_review else []
    draft.in_review = draft.in_review and not obstacles
    with st.container(key=f"rig-step-{draft.in_review}"):
        if draft.in_review:
            rig_review.show(page, draft, rig_review.preview_of(page, draft))
        else:
            _form(page, draft, obstacles)
            _paper_of_the_day(page, draft.typed["rig"])
            day_sheet.buttons(page)
    draft.write_to_url()
    if draft.steps_taken:
        # The browser runs the script whenever its text changes: after each step, whose button was at the foot of the page.
        st.html(_TO_TOP.format(mark=draft.steps_taken), unsafe_allow_javascript=True)


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    with st.container(width=_WIDTH_PX):
        site_title(page, page.tr("At the rig", "现场录入"))
        with st.container():
            for status in (status for status in page.project.holds() if status.site == page.site_id):
                stop = page.tr("This site is on hold: stop work.", "该工点已暂停施工。")
                if status.held_extent:
                    stop = stop_on(status.held_extent)(page.lang)
                ui.notice(ui.RED, ui.link(page.url("monitoring"), stop))
        if permissions.allowed(page, f"import.{RIG_LOG.name}"):
            _entry(page)
        else:
            day_sheet.buttons(page)
