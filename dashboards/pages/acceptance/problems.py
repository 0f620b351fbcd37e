"""What is still open?"""

import base64
from functools import partial

import streamlit as st

from dashboards.components import shared, ui
from dashboards.components.context import PageContext
from dashboards.pages.uploads import doubts
from pilebook import Defect, Finding, Upload
from pilebook_reports.tables import quality
from pilebook_reports.tables.results import TITLES
from qc.acceptance.defects import unnoticed
from qc.standards.registry import OTHER
from schemas.results.quality import MEASURES, STEPS, StepName
from schemas.wording.text import Text

_ASKED: dict[StepName, Text] = {
    "notice": Text("What is wrong", "问题描述"), "cause": Text("The cause", "原因"), "plan": Text("The plan", "处理方案"),
    "confirm": Text("The designer's opinion", "设计意见"), "treat": Text("What was done", "处理经过"),
    "reinspect": Text("What the reinspection found", "复检情况"), "close": Text("Closing remark", "关闭意见"),
}  # fmt: skip


def _who_and_when(page: PageContext, step: StepName) -> tuple[str, str, str]:
    text, (left, right) = st.text_area(_ASKED[step](page.lang), height=80), st.columns(2)
    with left:
        person = (
            shared.person(page, page.tr("Designer", "设计人员"), "")
            if step == "confirm"
            else shared.person(page, page.tr("By", "经办人"))
        )
    return text, person, right.text_input(page.tr("Date", "日期"), str(page.clock.today()))


def _notice(page: PageContext, failures: list[Finding]) -> None:
    key, rules = page.form_key("notice"), [*dict.fromkeys(f.rule for f in failures), OTHER.id]
    rule = st.selectbox(
        page.tr("For which check", "针对的检查项目"),
        rules,
        format_func=lambda name: TITLES[name](page.lang),
        key=f"{key}-rule",
    )
    chosen = [finding for finding in failures if finding.rule == rule]
    if chosen:
        shared.findings_table(page, chosen, "unnoticed", size=5)
    if not shared.allowed(page, "problem.notice"):
        return
    with st.form(key, enter_to_submit=False):
        if names := [finding.subject for finding in chosen]:
            names = (
                st.multiselect(
                    page.tr("Which of them; all if none is chosen", "涉及对象（不选则为全部）"),
                    names,
                    placeholder=page.tr("All", "全部"),
                )
                or names
            )
        else:
            names = st.text_input(page.tr("Piles, with spaces between", "桩位编号（以空格分隔）")).split()
        text, person, date = _who_and_when(page, "notice")
        if st.form_submit_button(page.tr("Give notice", "发出通知"), type="primary"):
            with ui.refusals(page):
                defect = page.project.notice(names, rule=rule, text=text, by=person, date=date, site=page.site_id)
                ui.flash(ui.GREEN, page.tr("Problem no. {n} is open.", "已立案，为第 {n} 号问题。", n=defect.number))
                page.go("problems", number=str(defect.number))


def _advance(page: PageContext, defect: Defect, step: StepName, defects: list[Defect]) -> None:
    key = page.form_key(f"step-{defect.number}")
    if step not in ("cause", "plan") and st.toggle(
        page.tr("Make a new plan instead", "重新制定处理方案"), key=f"{key}-again"
    ):
        step = "plan"
    ui.heading(page.tr("Next: {step}", "下一步：{step}", step=STEPS[step]))
    if not shared.allowed(page, f"problem.{step}"):
        return
    with st.form(f"{key}-{step}", enter_to_submit=False):
        measure = (
            st.radio(
                page.tr("Measure", "措施"),
                list(MEASURES),
                format_func=lambda name: MEASURES[name](page.lang),
                horizontal=True,
            )
            if step == "plan"
            else None
        )
        text, person, date = _who_and_when(page, step)
        alike = [other.number for other in defects if other.next_step == step and other.number != defect.number]
        others = (
            st.multiselect(
                page.tr("Also for these problems", "同时用于以下问题"), alike, placeholder=page.tr("None", "无")
            )
            if alike
            else []
        )
        if st.form_submit_button(page.tr("Record this step", "保存本步骤"), type="primary"):
            with ui.refusals(page):
                page.project.advance(
                    [defect.number, *others], step, text=text, by=person, date=date, measure=measure, site=page.site_id
                )
                ui.flash(ui.GREEN, page.tr("Recorded.", "已登记。"))
                page.go("problems", number=str(defect.number))


def _photos(page: PageContext, defect: Defect) -> None:
    pictures = (
        base64.b64encode(page.project.original(step.change).content).decode() for step in defect.steps if step.file
    )
    ui.show(
        *(
            ui.Html(
                f'<img class="photo" alt="{page.tr("Photo", "照片")}" src="data:image/{"png" if data.startswith("iVBOR") else "jpeg"};base64,{data}">'
            )
            for data in pictures
        )
    )
    if not shared.allowed(page, "problem.photo"):
        return
    with (
        st.expander(page.tr("Add photos", "添加照片")),
        st.form(page.form_key("photos"), border=False),
    ):
        files, caption = (
            st.file_uploader(page.tr("Files", "文件"), accept_multiple_files=True),
            st.text_input(page.tr("What they show", "照片说明")),
        )
        if st.form_submit_button(page.tr("Keep the photos", "保存照片")) and files:
            with ui.refusals(page):
                page.project.add_photos(
                    defect.number,
                    *(Upload(file.name, file.getvalue()) for file in files),
                    text=caption,
                    site=page.site_id,
                )
                st.rerun()


def _register(page: PageContext, defects: list[Defect]) -> None:
    if not defects:
        ui.quiet(page.tr("No notice has been given yet.", "尚未发出过通知。"))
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
    defect = by_number[
        ui.chosen(
            page.tr("Problem", "问题"),
            {n: f"{n} · {each.steps[0].text[:40]}" for n, each in by_number.items()},
            "number",
        )
    ]
    ui.table(page, quality.steps_table(defect, page.lang), "steps")
    shared.paper(page, page.tr("Notice", "通知单"), partial(page.project.notice_report, defect.number), "notice")
    _photos(page, defect)
    if defect.next_step:
        _advance(page, defect, defect.next_step, defects)


def show(page: PageContext) -> None:
    shared.site_title(page, page.tr("Problems", "质量问题"))
    assessment = page.assessment()
    defects, failures = (
        sorted(assessment.records.defects, key=lambda defect: (not defect.open, -defect.number)),
        unnoticed(assessment),
    )
    count = sum(defect.open for defect in defects)
    waiting, unnoticed_failures = (
        page.project.doubts(page.site_id),
        sum(finding.status == "fail" for finding in failures),
    )
    text = page.tr(
        "Open problems: {open}. Failures with no notice yet: {n}. Doubts and notes to check: {doubts}.",
        "未关闭的问题 {open} 个；尚未发出通知的不合格项 {n} 个；待核实事项 {doubts} 个。",
        open=count,
        n=unnoticed_failures,
        doubts=len(waiting),
    )
    calm = ui.GREEN if assessment.acceptance.built else ui.BLUE
    ui.notice(ui.RED if unnoticed_failures else ui.AMBER if count or waiting else calm, text)
    parts = {
        "register": (page.tr("Register", "问题台账"), partial(_register, page, defects)),
        "notice": (page.tr("Give notice", "发出通知"), partial(_notice, page, failures)),
    }
    parts = parts if defects else dict(reversed(parts.items()))
    ui.sections(page, parts | {"doubts": (page.tr("Doubts", "待核实"), partial(doubts.show, page))})
    if assessment.records.remedies:
        ui.heading(page.tr("Remedies", "处理记录"))
        shared.remedies_table(page, assessment.records.remedies)
