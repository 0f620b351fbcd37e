"""One uploaded file before it is saved: what was understood, what is wrong, and the means to correct its mapping."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import PurePosixPath

import streamlit as st

from dashboards.components import result_tables, ui, waiting_settings
from dashboards.components.context import PageContext
from dashboards.components.wording import without_flags
from dashboards.pages.uploads.column_mapping import mapping_form
from data.export.excel import TextTable
from data.export.marked_workbook import marked_workbook
from pilebook import FileReport, Problem
from pilebook_reports.tables import imports
from qc.rules.log_doubts import REMARK
from schemas.records.kinds import KINDS, LISTINGS
from schemas.records.monitoring_kinds import MONITORING_KINDS
from schemas.records.shorthand import as_text
from schemas.results.imports import MOST_LISTED, SheetReport
from schemas.results.problem_groups import FEW, brief_notes
from schemas.wording.text import Text

_PILES_FAIL = Text(
    "It can be saved. Piles, spots or points that need attention: {n}.",
    "可以保存。其中 {n} 根桩（处）不合格、记录不全或达到预警。",
)
_POINTS_FAIL = Text(
    "It can be saved. Points or layers that need attention: {n}.",
    "可以保存。其中 {n} 个测点或填筑层不合格、记录不全或达到预警。",
)
_OTHERS_FAIL = Text("It can be saved. Entries that need attention: {n}.", "可以保存。其中 {n} 项不合格或记录不全。")
_LEADS = {kind.name: _POINTS_FAIL for kind in MONITORING_KINDS} | dict.fromkeys(LISTINGS, _OTHERS_FAIL)
"""What the preview says of a file with findings, for each kind whose subjects are not piles."""
_ASKS_FOR_MAPPING = re.compile("--kind|--map(?! (?:bucket_m3|hours)==)")
"""The bucket's volume and the way of writing hours have boxes of their own, above the files."""


def _sheet_tables(page: PageContext, sheet: SheetReport, key: str) -> None:
    """Draws a sheet's rows as they were read, what each heading was taken for, and the rows that were skipped."""
    if sheet.rows is not None and sheet.kind:
        rows = as_text(sheet.rows).dropna(axis=1, how="all")
        for name in rows.columns:
            if choices := KINDS[sheet.kind][name].choices:
                labels = {value: label(page.lang) for value, (label, _) in choices.items()}
                rows[name] = rows[name].astype(object).replace(labels)
        headings = [page.tr("Row", "行"), *(KINDS[sheet.kind][name].heading(page.lang) for name in rows.columns)]
        ui.table(
            page,
            TextTable(KINDS[sheet.kind].label(page.lang), headings, rows.astype(object).itertuples()),
            f"{key}-rows",
            size=6,
        )
    left, right = st.columns([3, 2])
    with left:
        if sheet.headings:
            ui.table(page, imports.headings_table(sheet, page.lang), f"{key}-headings", size=30)
    with right:
        if sheet.skipped:
            ui.table(page, imports.skipped_table(sheet, page.lang), f"{key}-skipped")


def _for_the_browser(problems: Iterable[Problem]) -> tuple[Problem, ...]:
    return tuple(replace(p, text=without_flags(p.text)) if "--" in p.text.en else p for p in problems)


def _problems(page: PageContext, report: FileReport, key: str) -> None:
    """Draws a refused file's problems, by cause if they are many, and offers the marked workbook."""
    is_many = len(report.problems) > FEW
    if is_many:
        groups = [replace(group, examples=_for_the_browser(group.examples)) for group in report.problem_groups]
        ui.table(page, imports.problem_groups_table(groups, report, page.lang), f"{key}-causes", size=10)
    if is_many or (report.upload and any(problem.position for problem in report.problems)):
        content, lang = report.upload.content if report.upload else None, page.lang
        label = page.tr("Your file, with the bad cells marked", "下载已标出问题单元格的文件")
        ui.download(
            label if content else page.tr("Every problem, as a workbook", "下载全部问题清单"),
            lambda: marked_workbook(content, _for_the_browser(report.problems), lang),
            name=f"{PurePosixPath(report.file).stem}{page.tr(' (marked)', '（已标注）')}.xlsx",
            key=f"{key}-marked",
        )
    if len(report.problems) > MOST_LISTED:
        ui.hint(page.tr("The last sheet of that workbook lists every problem.", "该文件的最后一张工作表列有全部问题。"))
    elif not is_many or st.toggle(page.tr("Show each problem", "逐条显示问题"), key=f"{key}-each"):
        ui.table(page, imports.problems_table(_for_the_browser(report.problems), page.lang), f"{key}-problems", size=10)


def _notes(page: PageContext, report: FileReport, key: str) -> None:
    """Draws a file's notes; if they are many, the first few of each kind until all are asked for."""
    notes = brief_notes(report.notes)
    ui.notice(ui.AMBER, "\n".join(without_flags(note)(page.lang) for note in notes))
    if len(notes) < len(report.notes) and st.toggle(page.tr("Show each note", "逐条显示说明"), key=f"{key}-each-note"):
        rows, name = [[without_flags(note)(page.lang)] for note in report.notes], page.tr("Notes", "说明")
        ui.table(page, TextTable(name, [name], rows), f"{key}-notes", size=10)


def _verdict(page: PageContext, report: FileReport, key: str) -> None:
    """Draws whether a file can be saved, by the gravest thing found in it, and then its problems or findings."""
    if report.needs_approval or report.forbidden:
        ui.notice(ui.AMBER if report.needs_approval else ui.RED, report.problems[0].text(page.lang))
        return
    still_open = [finding for finding in report.findings or () if finding.open]
    failing = {finding.subject for finding in still_open if not finding.doubt}
    in_doubt = {(finding.subject, finding.rule) for finding in still_open if finding.doubt}
    if report.needs_reason:
        ui.notice(
            ui.AMBER,
            page.tr(
                "It changes values that are already stored. Give the reason above.",
                "该文件会改变已保存的数值。请在上方填写更正原因。",
            ),
        )
    elif report.problems:
        ui.notice(ui.RED, page.tr("It cannot be saved until these are corrected.", "须更正以下问题后才能保存。"))
    elif not report.kept:
        if report.unchanged:
            ui.notice(ui.BLUE, page.tr("Every row is already stored.", "所有记录均已保存过。"))
    elif failing:
        lead = _LEADS.get(report.kind or "", _PILES_FAIL)
        ui.notice(
            ui.RED,
            lead.format(n=len(failing))(page.lang),
            page.tr(" Doubts to answer: {n}.", "另有 {n} 项待核实。", n=len(in_doubt)) if in_doubt else "",
        )
    elif in_doubt or report.unread_columns:
        text = page.tr(
            "It can be saved, but the site cannot be accepted until its doubts are answered: {n}.",
            "可以保存，但有 {n} 项待核实；核实之前工点不能通过验收。",
            n=len(in_doubt) or len(report.unread_columns),
        )
        ui.notice(ui.AMBER, text)
    elif report.uncounted:
        ui.notice(
            ui.AMBER,
            page.tr(
                "It can be saved, but some of its tests do not count: {n}.",
                "可以保存，但有 {n} 个检测结果不计入。",
                n=report.uncounted,
            ),
        )
    elif remarks := sum(f.rule == REMARK.id and not f.closed_by for f in report.findings or ()):
        ui.notice(
            ui.AMBER,
            page.tr(
                "It can be saved. Read the crew's remarks below: {n}.",
                "可以保存。有 {n} 条施工备注，请过目。",
                n=remarks,
            ),
        )
    elif report.unchanged and not report.added + report.revised + report.filled:
        ui.notice(ui.BLUE, page.tr("Every row is already stored.", "所有记录均已保存过。"))
    elif report.kind and (caution := waiting_settings.caution(page, report.sites)):
        ui.notice(ui.AMBER, page.tr("It can be saved. ", "可以保存。"), caution)
    elif report.kind:
        ui.notice(ui.GREEN, page.tr("It can be saved, and raises no failure.", "可以保存，未发现不合格项。"))
    if report.unchecked:
        ui.hint(imports.unchecked_text(report)(page.lang))
    if report.problems:
        _problems(page, report, key)
    elif report.findings:
        result_tables.findings_table(page, report.findings, f"{key}-findings", links=False)


def show(page: PageContext, report: FileReport, key: str, is_only_file: bool) -> None:
    """Draws the report on one file. `is_only_file` is true when nothing else was uploaded with it."""
    sites = page.tr(" · site {ids}", " · 工点 {ids}", ids=", ".join(report.sites)) if report.sites else ""
    ui.show(ui.tag("h3", report.file), ui.tag("p", imports.outcome(report)(page.lang), sites))
    _verdict(page, report, key)
    if report.notes:
        _notes(page, report, key)
    if not report.sheets:
        return
    needs_mapping = any(_ASKS_FOR_MAPPING.search(problem.text.en) for problem in report.problems)
    needs_mapping = needs_mapping or bool(report.unread_columns)
    if not st.toggle(
        page.tr("Show how it was read, or correct the columns", "查看识别结果，或更正列对应关系"),
        value=needs_mapping,
        key=f"{key}-open-{needs_mapping}",
    ):
        return
    place = next((number for number, sheet in enumerate(report.sheets) if sheet.headings), 0)
    place = next((n for n, sheet in enumerate(report.sheets) if any(h.unread for h in sheet.headings)), place)
    asked = {problem.sheet for problem in report.problems if "--map" in problem.text.en}
    place = next((n for n, sheet in enumerate(report.sheets) if sheet.layout and sheet.sheet in asked), place)
    if len(report.sheets) > 1:
        place = st.selectbox(
            page.tr("Sheet", "工作表"),
            range(len(report.sheets)),
            index=place,
            key=f"{key}-sheet",
            format_func=lambda number: f"{number + 1} · {report.sheets[number].sheet}",
        )
    sheet = report.sheets[place]
    if sheet.layout:
        with st.expander(page.tr("Correct the columns", "更正列对应关系"), expanded=needs_mapping):
            mapping_form(page, report, sheet, f"{key}-{place}", is_only_file=is_only_file)
    _sheet_tables(page, sheet, f"{key}-{place}")
