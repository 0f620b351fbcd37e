"""The Problems page's Doubts tab: what Pilebook could not read, place or reconcile, and the forms that answer it."""

from collections.abc import Sequence

import streamlit as st

from dashboards.components import drafts, permissions, pile_names, result_tables, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from dashboards.components.wording import without_flags
from dashboards.pages.uploads.column_mapping import column_choices
from pilebook import Finding, ImportRefusal
from pilebook.page_access import readable_as
from pilebook_reports.tables.imports import outcome
from schemas.records.kinds import KINDS
from schemas.results.doubts import UNREAD_COLUMN
from schemas.results.findings import subject_text
from schemas.results.problem_groups import cause_lines, located
from schemas.wording.text import Text

_HOW_TO_CORRECT = {
    "pile": Text(
        "If the record is wrong, open the pile and correct it there. If the pile needs treating, give notice of a problem.",
        "若记录有误，请打开该桩的页面更正；若桩体需要处理，请发出质量问题通知。",
    ),
    "file": Text(
        "If the file is wrong, undo its import in the history, and upload the right one.",
        "若文件有误，请在“审批与历史”中撤销该次导入，再上传正确的文件。",
    ),
}


def answer_form(page: PageContext, waiting: Sequence[Finding], key: str) -> None:
    """Draws the form for the supervisor's answer to some of these doubts, if there are any."""
    if not waiting:
        return
    ui.heading(
        page.tr("The supervisor's answer", "监理核实"),
        page.tr(
            "For a doubt that was looked into and needs no correction. It covers the doubt only as it now stands.",
            "经核实无需更正的，由监理在此登记。核实意见仅针对当前的内容。",
        ),
    )
    if not permissions.allowed(page, "answer"):
        return
    form, titles = f"answer-{key}", {finding.rule: finding.title(page.lang) for finding in waiting}
    rule = st.selectbox(
        page.tr("Which doubt", "核实事项"),
        list(titles),
        format_func=titles.__getitem__,
        key=page.form_key(f"{form}-rule"),
    )
    names = list(dict.fromkeys(finding.subject for finding in waiting if finding.rule == rule))
    with drafts.sent_form(page, f"{form}-{rule}"):
        needed = Needed(page)
        subjects = needed.kept(
            st.multiselect,
            page.tr("Of which", "核实哪几项"),
            names,
            default=names if len(names) == 1 else None,
            format_func=subject_text,
            placeholder=page.tr("Choose one or more", "可多选"),
        )
        reason = needed.text(page.tr("What was found", "核实意见"))
        person = needed.person(page.tr("Supervisor", "核实人"), "")
        if drafts.send_button(page.tr("Record the answer", "保存核实意见")) and needed.are_filled():
            with ui.catch_refusals(page):
                subjects = pile_names.in_full(page, subjects)
                page.project.answer(subjects, rule=rule, reason=reason, by=person, site=page.site_id)
                ui.flash(ui.GREEN, page.tr("The answer is recorded.", "核实意见已保存。"))
                st.rerun()


def _read_column(page: PageContext, heading: str, column: str, reason: str | None) -> None:
    """Reads the stored files' column under `heading` as the record kind's `column`, and says what came of it."""
    try:
        reports = page.project.map_column(heading, column, site=page.site_id, revise=reason)
    except ImportRefusal as refusal:
        causes = [(report.file, line) for report in refusal.reports for line in cause_lines(report.problems)]
        lines = (f"{file}: {without_flags(line)(page.lang)}" for file, line in causes[:8])
        ui.notice(
            ui.RED, page.tr("The column was not read from these files.", "以下文件的该列未能导入。"), ui.bullets(lines)
        )
        return
    ui.flash(
        ui.GREEN,
        page.tr("The column is read.", "该列已导入。"),
        ui.bullets(f"{r.file}: {outcome(r)(page.lang)}" for r in reports[:8]),
    )
    if failing := {f.subject for report in reports for f in report.findings or () if f.open and f.of == "pile"}:
        ui.flash(
            ui.RED,
            ui.link(
                page.url("piles"),
                page.tr(
                    "Piles of these files that need attention: {n}", "这些文件中有 {n} 根桩需要处理", n=len(failing)
                ),
            ),
        )
    st.rerun()


def _unread_column_form(page: PageContext, headings: list[str]) -> None:
    ui.heading(
        page.tr("Say what a column holds", "指定数据列的含义"),
        page.tr(
            "It is read from the stored files, and from later ones of the same layout.",
            "将从已保存的文件中补读该列，以后同一样式的表格也按此读取。",
        ),
    )
    key = page.form_key("map")
    heading = st.selectbox(page.tr("Column", "数据列"), headings, key=f"{key}-heading")
    kind = next(KINDS[q.kind] for q in page.assessment().records.questions if q.sort == "column" and q.text == heading)
    if not permissions.allowed(page, f"import.{kind.name}"):
        return
    targets = column_choices(page, [kind[name] for name in readable_as(kind)])
    with drafts.sent_form(page, f"map-{heading}"):
        column = st.selectbox(
            page.tr("It holds", "该列的含义"),
            list(targets),
            index=None,
            format_func=targets.__getitem__,
            placeholder=page.tr("Choose", "请选择"),
            key=drafts.key_of("column"),
        )
        reason = st.text_input(
            page.tr("Reason, if this changes what is stored", "更正原因（改变已保存的内容时填写）"),
            key=drafts.key_of("reason"),
        ).strip()
        if st.form_submit_button(page.tr("Read the column", "补读该列")):
            with ui.catch_refusals(page):
                if column:
                    _read_column(page, heading, column, reason=reason or None)
                else:
                    ui.notice(ui.RED, page.tr("Choose what the column holds.", "请选择该列的含义。"))


def _read_again(page: PageContext) -> None:
    """Offers to read again the logs that an earlier version of Pilebook read only in part."""
    if not (count := len(page.project.unread_imports(page.site_id))):
        return
    text = page.tr(
        "Logs imported by an earlier Pilebook: {n}. Their remarks, levels and unknown columns were not read, so what they say is not in the verdict.",
        "有 {n} 份施工记录由旧版 Pilebook 导入，其中的备注、高程和未识别的列当时未读取，尚未计入验收结论。",
        n=count,
    )
    ui.notice(ui.AMBER, text)
    if permissions.allowed(page, "import.rig_log") and st.button(page.tr("Read them again", "重新读取这些文件")):
        try:
            with st.spinner(page.tr("Reading and checking…", "正在读取和检查……")):
                reports = page.project.read_again(page.site_id)
        except ImportRefusal as refusal:
            reports = refusal.reports
        for report in [report for report in reports if report.problems][:8]:
            hint = (
                ""
                if report.request
                else page.tr(" Download it from the history, and upload it.", "请在修改历史中下载该文件后重新上传。")
            )
            ui.flash(ui.AMBER, f"{report.file}: ", without_flags(located(report.problems[0]))(page.lang), hint)
        ui.flash(
            ui.BLUE,
            page.tr("Files read again: {n}.", "已重新读取 {n} 份文件。", n=sum(report.kept for report in reports)),
        )
        st.rerun()


def show(page: PageContext) -> None:
    """Draws the site's open doubts, the forms that settle them, and those already answered."""
    _read_again(page)
    waiting = page.project.doubts(page.site_id)
    if waiting:
        result_tables.findings_table(page, waiting, "doubts", size=8)
    else:
        ui.hint(page.tr("Nothing waits for an answer.", "没有待核实的事项。"))
    for subject, text in _HOW_TO_CORRECT.items():
        if any(finding.doubt and finding.of == subject for finding in waiting):
            ui.hint(text(page.lang))
    if headings := list(dict.fromkeys(finding.subject for finding in waiting if finding.rule == UNREAD_COLUMN)):
        _unread_column_form(page, headings)
    answer_form(page, waiting, "site")
    if answered := [
        finding
        for finding in (*page.assessment().findings, *page.monitoring().doubts)
        if finding.doubt and finding.closed_by
    ]:
        ui.heading(page.tr("Answered", "已核实"))
        result_tables.findings_table(page, answered, "answered", size=5)
