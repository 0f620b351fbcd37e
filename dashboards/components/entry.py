"""Forms for typing in a record of any kind.

What is typed goes in as a small file, through the same importer and into the same history as any other.
"""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboards.components import drafts, permissions, pile_names, ui
from dashboards.components.context import PageContext
from dashboards.components.setting_boxes import text_box
from dashboards.components.wording import without_flags
from data.export.excel import TextTable, to_csv
from monitoring.rules import RULES as MONITORING_RULES
from pilebook import FileReport, Finding, ImportRefusal, Upload
from pilebook.page_access import as_written
from schemas.records.columns import Column, Kind
from schemas.records.shorthand import as_text
from schemas.results.findings import subject_text
from schemas.wording.text import Text, listing
from schemas.wording.words import WORDS


def _request_approval(page: PageContext, file: Upload, options: dict[str, Any], report: FileReport) -> None:
    """Sends what was typed to the supervisor, unless that has just been done."""
    try:
        report = report if report.request else page.project.import_files(file, **options)[0]
    except ImportRefusal as refusal:
        report = refusal.reports[0]
    ui.notice(ui.AMBER, *(problem.text(page.lang) for problem in report.problems))


def _findings_to_confirm(page: PageContext, report: FileReport) -> list[Finding]:
    """The failures of what was typed, and the doubts about monitoring that it adds."""
    findings = report.findings or ()
    doubts = [finding for finding in findings if finding.shown_as == "doubt" and finding.rule in MONITORING_RULES]
    earlier = (*page.monitoring().doubts, *page.monitoring().breaches) if doubts else ()
    known = {(finding.rule, finding.subject, finding.breaches) for finding in earlier}
    added = [finding for finding in doubts if (finding.rule, finding.subject, finding.breaches) not in known]
    return [finding for finding in findings if finding.shown_as == "fail"] + added


def _ask_to_confirm(page: PageContext, file: Upload, questions: Sequence[str]) -> bool:
    """Draws the questions, and returns whether their box is ticked for these very values, as no double click can do."""
    lead = page.tr(
        "Not saved yet. Check what you typed; if it is right, tick the box below and press Save again.",
        "尚未保存。请核对录入的内容；确认无误后，勾选下方的“已核对”再点“保存”。",
    )
    ui.notice(ui.RED, lead, ui.bullets(questions[:10]))
    return st.checkbox(
        page.tr("I have checked it", "已核对，内容无误"), key=page.form_key(f"checked-{hash(file.content)}")
    )


def as_file(name: str, rows: Sequence[Mapping[str, str]]) -> Upload:
    """What was typed, by column name, as a CSV file for the importer."""
    names = list(dict.fromkeys(column for row in rows for column in row))
    return Upload(f"{name}.csv", to_csv(TextTable("", names, [[row.get(n, "") for n in names] for row in rows])))


def problem_lines(page: PageContext, kind: Kind, report: FileReport) -> list[str]:
    """Why what was typed is refused, with the label of the box that each problem is in."""
    labels = [kind[p.field].label(page.lang) + ": " if p.field else "" for p in report.problems]
    texts = (without_flags(problem.text)(page.lang) for problem in report.problems)
    return list(dict.fromkeys(label + text for label, text in zip(labels, texts, strict=True)))


def save(
    page: PageContext,
    kind: Kind,
    rows: list[dict[str, str]],
    reason: str = "",
    *,
    questions_about: Callable[[pd.DataFrame], Iterable[Text]] = lambda _: (),
) -> None:
    """Stores what was typed into a form.

    A failure or an alarm leaves its mark even if corrected, so it must be confirmed first. So must a doubtful date or
    height, and whatever `questions_about` asks of the rows as they were read.
    """
    file = as_file(f"{kind.label(page.lang)} {page.clock.today()}", rows)
    options: dict[str, Any] = {"kind": kind.name, "site": page.site_id, "revise": reason.strip() or None}
    try:
        report = page.project.import_files(file, dry_run=True, **options)[0]
        if not report.added + report.revised + report.filled:
            notes = (without_flags(note)(page.lang) for note in report.notes)
            ui.notice(
                ui.BLUE,
                page.tr("That is already on record, so nothing was saved.", "与已保存的内容相同，未作任何更改。"),
                ui.bullets(notes),
            )
            return
        questions = [f"{subject_text(f.subject)}: {f.message(page.lang)}" for f in _findings_to_confirm(page, report)]
        tables = (sheet.rows for sheet in report.sheets if sheet.rows is not None)
        questions += [text(page.lang) for table in tables for text in questions_about(table)]
        if questions and not _ask_to_confirm(page, file, questions):
            return
        page.project.import_files(file, **options)
    except ImportRefusal as refusal:
        if refusal.reports[0].needs_approval:
            _request_approval(page, file, options, report=refusal.reports[0])
            return
        lines = problem_lines(page, kind, refusal.reports[0])
        ui.notice(ui.RED, page.tr("Not saved.", "未保存。"), ui.bullets(lines))
        return
    ui.flash(ui.GREEN, page.tr("Saved.", "已保存。"))
    for note in report.notes:
        ui.flash(ui.AMBER, without_flags(note)(page.lang))
    st.rerun()


def box(
    page: PageContext,
    column: Column,
    value: object = None,
    offered: Sequence[str] = (),
    needed: bool = False,
    *,
    key: str,
    fixed: bool = False,
    stored: bool = False,
) -> str:
    """Draws the input for one column, and returns what it says as text.

    `offered` adds choices to the column's own. A box that is `needed` is starred, and one that is `fixed` only shows
    its value. `stored` says that `value` is a stored record's.
    """
    label = column.heading(page.lang) + (" \\*" if needed else "")
    note = column.note(page.lang) if column.note else None
    keep = partial(drafts.box, key=key, label=label if stored else "")
    options = {name: text(page.lang) for name, (text, _) in column.choices.items()} | {name: name for name in offered}
    if column.type == "yes_no":
        options = {name: WORDS[name](page.lang) for name in ("yes", "no")}
        if value is not None:
            value = "yes" if value else "no"
    if options:
        if value in options and not needed:
            options[""] = page.tr("(blank)", "（空）")

        def draw(chosen: str | None, **more: Any) -> Any:
            place = list(options).index(str(chosen)) if chosen in options else None
            hint = page.tr("Choose", "请选择")
            return st.selectbox(
                label, list(options), place, options.__getitem__, help=note, placeholder=hint, disabled=fixed, **more
            )

        return keep(draw, value if value in options else None, words=lambda name: options.get(name, "")) or ""
    text = "" if value is None else str(value).removesuffix(" 00:00:00")
    return str(keep(partial(st.text_input, label, help=note, disabled=fixed), text)).strip()


def form(
    page: PageContext,
    kind: Kind,
    form_name: str,
    values: Mapping[str, Any],
    *,
    leave_out: Sequence[str] = (),
    needed: Sequence[str] = (),
    offered: Mapping[str, Sequence[str]] | None = None,
    lines: Sequence[str] = (),
    stored: bool = False,
) -> None:
    """Draws a box for each column of a record kind, starting from `values`, and saves what is typed.

    `needed` names columns to require besides the kind's own, and `offered` gives choices by column. The columns in
    `lines` are typed or pasted together, one record to a line. Where `values` is a `stored` record, blanking one of its
    boxes clears that value.
    """
    if not permissions.allowed(page, f"import.{kind.name}"):
        return
    row = {}
    needed = [name for name in (*kind.required, *needed) if name not in lines]
    with drafts.sent_form(page, form_name) as key:
        for number, column in enumerate(c for c in kind.columns if c.name not in ("site", *leave_out, *lines)):
            if number % 3 == 0:
                slots = st.columns(3)
            with slots[number % 3]:
                row[column.name] = box(
                    page,
                    column,
                    values.get(column.name),
                    offered=(offered or {}).get(column.name, ()),
                    needed=column.name in needed,
                    key=f"{key}-{column.name}",
                    fixed=stored and column.name in kind.key,
                    stored=stored,
                )
        headings = listing(kind[name].heading for name in lines)
        label = page.tr(
            "One to a line, or pasted from Excel: {names}", "每行一条（可从 Excel 粘贴）：{names}", names=headings
        )
        typed = drafts.box(partial(st.text_area, label, height=220), "", f"{key}-lines") if lines else ""
        label = page.tr("Reason, if this changes what is stored", "更正原因（改变已保存的内容时填写）")
        reason = text_box(label, "", f"{key}-why")
        if drafts.send_button(page.tr("Save", "保存")):
            cells = [re.split(r"[\s，;；]+", line.strip()) for line in typed.splitlines() if line.strip()]
            if blank := [kind[name].label for name in needed if not row[name]]:
                ui.notice(ui.RED, page.tr("Fill in: {names}.", "请填写：{names}。", names=listing(blank)))
            elif lines and {len(line) for line in cells} != {len(lines)}:
                ui.notice(
                    ui.RED,
                    page.tr(
                        "Each line needs {n} values with spaces between: {names}.",
                        "每行须有 {n} 个以空格分隔的数值：{names}。",
                        n=len(lines),
                        names=headings,
                    ),
                )
            else:
                row |= {name: "(clear)" for name in kind.values if stored and name in values and row.get(name) == ""}
                with ui.catch_refusals(page):
                    drafts.of(page, form_name).require_no_conflict()
                    save(
                        page,
                        kind,
                        [row | dict(zip(lines, line, strict=True)) for line in cells] or [row],
                        reason=reason,
                    )


def correction_form(page: PageContext, kind: Kind, rows: pd.DataFrame) -> None:
    """Draws a folded form for correcting one of these stored records."""
    if rows.empty or not page.project.may(f"import.{kind.name}"):
        return
    key = page.form_key(f"correct-{kind.name}")
    expander = st.expander(page.tr("Correct: {kind}", "更正{kind}", kind=kind.label), key=key, on_change="rerun")
    if not expander.open:
        return
    with expander:
        names = [" · ".join(map(as_written, values)) for values in rows[list(kind.key)].itertuples(index=False)]
        place = len(rows) - 1
        if len(rows) > 1:
            # By name, so that the choice stays on its record when somebody else adds one.
            place = names.index(st.selectbox(page.tr("Which record", "要更正的记录"), names, place, key=f"{key}-which"))
        ui.hint(
            page.tr(
                "Emptying a box clears its value. Both versions are kept.", "清空某一栏即清除该数值；新旧内容都会保留。"
            )
        )
        values = {str(name): value for name, value in as_text(rows.iloc[[place]]).iloc[0].dropna().items()}
        if kind.subject == "pile":
            full_name = pile_names.directory(page).full_name
            values |= {name: full_name(values[name]) for name in ("pile", "replaces") if name in values}
        form(page, kind, f"correct-{kind.name}-{names[place]}", values=values, stored=True)
