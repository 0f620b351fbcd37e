"""The Problems page: the register of quality problems, giving notice of one, and taking it through its steps."""

import base64
import datetime as dt
from functools import partial

import streamlit as st

from dashboards.components import drafts, permissions, pile_names, result_tables, ui
from dashboards.components.context import PageContext
from dashboards.components.documents import document_buttons
from dashboards.components.lot_choice import choose_lot
from dashboards.components.needed import Needed
from dashboards.components.paper_details import paper_number
from dashboards.components.site_summary import site_title
from dashboards.pages.uploads import doubts
from pilebook import Defect, Finding, Upload
from pilebook_reports.tables import quality
from pilebook_reports.tables.results import TITLES
from qc.acceptance.concerns import findings_for, problems_for
from qc.acceptance.defects import unnoticed
from qc.standards.registry import OTHER
from schemas.results.quality import MEASURES, STEPS, StepName
from schemas.wording.text import Text

_USUAL_TIME_TO_REPLY = dt.timedelta(days=3)
"""What the form offers. It is Pilebook's own choice."""
_TEXT_LABELS: dict[StepName, Text] = {
    "notice": Text("What is wrong", "问题描述"),
    "cause": Text("The cause", "原因"),
    "plan": Text("The plan", "处理方案"),
    "confirm": Text("The designer's opinion", "设计意见"),
    "treat": Text("What was done", "处理经过"),
    "reinspect": Text("What the reinspection found", "复检情况"),
    "close": Text("Closing remark", "关闭意见"),
}


def _step_boxes(page: PageContext, step: StepName, needed: Needed) -> tuple[str, str, str]:
    """Draws the boxes that every step has, and returns its text, its person and its date."""
    text = needed.kept(st.text_area, _TEXT_LABELS[step](page.lang), height=80)
    left, right = st.columns(2)
    with left:
        person = (
            needed.person(page.tr("Designer", "设计人员"), "")
            if step == "confirm"
            else needed.person(page.tr("By", "经办人"))
        )
    return text, person, needed.kept(right.text_input, page.tr("Date", "日期"), str(page.clock.today()))


def _notice_form(page: PageContext, failures: list[Finding]) -> None:
    key = page.form_key("notice")
    rules = [*dict.fromkeys(f.rule for f in failures), OTHER.id]
    rule = st.selectbox(
        page.tr("For which check", "针对的检查项目"),
        rules,
        format_func=lambda name: TITLES[name](page.lang),
        key=f"{key}-rule",
    )
    of_rule = [finding for finding in failures if finding.rule == rule]
    if of_rule:
        result_tables.findings_table(page, of_rule, "unnoticed", size=5)
    if not permissions.allowed(page, "problem.notice"):
        return
    with drafts.sent_form(page, f"notice-{rule}"):
        needed = Needed(page)
        if names := [finding.subject for finding in of_rule]:
            names = (
                st.multiselect(
                    page.tr("Which of them; all if none is chosen", "涉及的桩位或部位（不选则为全部）"),
                    names,
                    placeholder=page.tr("All", "全部"),
                    key=drafts.key_of("which"),
                )
                or names
            )
            names = pile_names.in_full(page, names)
        else:
            names = needed.text(page.tr("Piles, with spaces between", "桩位编号（以空格分隔）")).split()
        text, person, date = _step_boxes(page, "notice", needed)
        left, right = st.columns(2)
        to = left.text_input(
            page.tr("Addressee", "主送单位"),
            page.settings.contractor or "",
            placeholder=page.tr("The contractor", "施工单位"),
            key=drafts.key_of("to"),
        )
        reply_by = right.text_input(
            page.tr("Reply by", "回复期限"),
            str(page.clock.today() + _USUAL_TIME_TO_REPLY),
            key=drafts.key_of("reply-by"),
        )
        if drafts.send_button(page.tr("Give notice", "发出通知")) and needed.are_filled():
            with ui.catch_refusals(page):
                defect = page.project.notice(
                    names,
                    rule=rule,
                    text=text,
                    by=person,
                    date=date,
                    site=page.site_id,
                    to=to,
                    reply_by=reply_by.strip(),
                )
                ui.flash(ui.GREEN, page.tr("Problem no. {n} is open.", "已立案，为第 {n} 号问题。", n=defect.number))
                page.go("problems", number=str(defect.number))


def _step_form(page: PageContext, defect: Defect, step: StepName, defects: list[Defect]) -> None:
    """Draws the form for a problem's next step, which may serve for others that wait at the same step."""
    key = page.form_key(f"step-{defect.number}")
    if step not in ("cause", "plan") and st.toggle(
        page.tr("Make a new plan instead", "重新制定处理方案"), key=f"{key}-again"
    ):
        step = "plan"
    ui.heading(page.tr("Next: {step}", "下一步：{step}", step=STEPS[step]))
    if not permissions.allowed(page, f"problem.{step}"):
        return
    with drafts.sent_form(page, f"step-{defect.number}-{step}"):
        needed = Needed(page)
        measure = (
            st.radio(
                page.tr("Measure", "措施"),
                list(MEASURES),
                format_func=lambda name: MEASURES[name](page.lang),
                horizontal=True,
                key=drafts.key_of("measure"),
            )
            if step == "plan"
            else None
        )
        text, person, date = _step_boxes(page, step, needed)
        at_same_step = [other.number for other in defects if other.next_step == step and other.number != defect.number]
        others = (
            st.multiselect(
                page.tr("Also for these problems", "同时用于以下问题"),
                at_same_step,
                placeholder=page.tr("None", "无"),
                key=drafts.key_of("others"),
            )
            if at_same_step
            else []
        )
        if drafts.send_button(page.tr("Record this step", "保存本步骤")) and needed.are_filled():
            with ui.catch_refusals(page):
                page.project.advance(
                    [defect.number, *others], step, text=text, by=person, date=date, measure=measure, site=page.site_id
                )
                ui.flash(ui.GREEN, page.tr("Recorded.", "已登记。"))
                page.go("problems", number=str(defect.number))


def _photo(page: PageContext, content: bytes) -> ui.Html:
    encoded = base64.b64encode(content).decode()
    image_type = "png" if encoded.startswith("iVBOR") else "jpeg"  # How the PNG signature begins in base64.
    label = page.tr("Photo", "照片")
    return ui.Html(f'<img class="photo" alt="{label}" src="data:image/{image_type};base64,{encoded}">')


def _photos(page: PageContext, defect: Defect) -> None:
    ui.show(*(_photo(page, page.project.original(step.change).content) for step in defect.steps if step.file))
    if not permissions.allowed(page, "problem.photo"):
        return
    with (
        st.expander(page.tr("Add photos", "添加照片")),
        drafts.sent_form(page, f"photos-{defect.number}", border=False),
    ):
        needed = Needed(page)
        files = needed.box(st.file_uploader, page.tr("Files", "文件"), accept_multiple_files=True)
        caption = st.text_input(page.tr("What they show", "照片说明"), key=drafts.key_of("caption"))
        if st.form_submit_button(page.tr("Keep the photos", "保存照片")) and needed.are_filled():
            with ui.catch_refusals(page):
                page.project.add_photos(
                    defect.number,
                    *(Upload(file.name, file.getvalue()) for file in files),
                    text=caption,
                    site=page.site_id,
                )
                st.rerun()


def _register(page: PageContext, defects: list[Defect]) -> None:
    if not defects:
        ui.hint(page.tr("No notice has been given yet.", "尚未发出过通知。"))
        return
    cells = {
        0: lambda n: ui.link(page.url("problems", number=str(defects[n].number)), f"# {defects[n].number}"),
        1: lambda n: (
            ui.tag("span", ui.badge(page, "incomplete"), " ", STEPS[step](page.lang))
            if (step := defects[n].next_step)
            else ui.badge(page, "closed")
        ),
    }
    ui.table(page, quality.defects_table(defects, page.lang), "register", cells=cells, size=6)
    by_number = {str(defect.number): defect for defect in defects}
    labels = {number: f"{number} · {each.steps[0].text[:40]}" for number, each in by_number.items()}
    defect = by_number[ui.url_choice(page.tr("Problem", "问题"), labels, "number")]
    ui.table(page, quality.steps_table(defect, page.lang), "steps")
    document_buttons(
        page,
        page.tr("Notice", "通知单"),
        partial(page.project.notice_report, defect.number),
        key="notice",
        of=str(defect.number),
    )
    paper_number(page, "notice", defect.number)
    _photos(page, defect)
    if defect.next_step:
        _step_form(page, defect, defect.next_step, defects=defects)


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Problems", "质量问题"))
    assessment = page.assessment()
    lot = choose_lot(page)
    scope = assessment.scope(lot)
    defects = sorted(problems_for(scope), key=lambda defect: (not defect.open, -defect.number))
    failures = findings_for(scope, unnoticed(assessment))
    open_count = sum(defect.open for defect in defects)
    open_doubts = page.project.doubts(page.site_id, lot=lot)
    unnoticed_failures = sum(finding.status == "fail" for finding in failures)
    text = page.tr(
        "Open problems: {open}. Failures with no notice yet: {n}. Doubts and notes to check: {doubts}.",
        "未关闭的问题 {open} 个；尚未发出通知的不合格项 {n} 个；待核实事项 {doubts} 个。",
        open=open_count,
        n=unnoticed_failures,
        doubts=len(open_doubts),
    )
    if unnoticed_failures:
        colour = ui.RED
    elif open_count or open_doubts:
        colour = ui.AMBER
    else:
        colour = ui.GREEN if assessment.lot(lot).built else ui.BLUE
    ui.notice(colour, text)
    if overdue := quality.overdue_lines(defects, page.clock.today()):
        lead = page.tr(
            "Replies that are overdue: {n}. Recording the cause counts as the reply.",
            "有 {n} 份通知单逾期未回复。登记“原因分析”即视为已回复。",
            n=len(overdue),
        )
        ui.notice(ui.RED, lead, ui.bullets(line(page.lang) for line in overdue))
    parts = {
        "register": (page.tr("Register", "问题台账"), partial(_register, page, defects)),
        "notice": (page.tr("Give notice", "发出通知"), partial(_notice_form, page, failures)),
    }
    parts = parts if defects else dict(reversed(parts.items()))
    ui.tabs(page, parts | {"doubts": (page.tr("Doubts", "待核实"), partial(doubts.show, page))})
    if assessment.records.remedies:
        ui.heading(page.tr("Remedies", "处理记录"))
        result_tables.remedies_table(page, assessment.records.remedies)
