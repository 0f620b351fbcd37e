"""Reads one file, whatever it is, into tables of standard columns."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from data.importing.settlement_signs import Sign, stated_sign
from data.reading.cells.columns import PLAIN_NUMBER, FileLocale, holds_any, starts_with_digit
from data.reading.cells.numbers import DecimalMark, decimal_mark
from data.reading.cells.table import read_table
from data.reading.cells.times import date_order, only_year
from data.reading.formats.ags import is_ags
from data.reading.formats.detection import open_sheets
from data.reading.formats.inclinometer_export import as_table, is_probe_export
from data.reading.formats.long_csv import open_long
from data.reading.formats.sheets import Irregular, Sheet
from data.reading.formats.xlsx_comments import cell_comments
from data.reading.kinds.load_curves import join_halves
from data.reading.layout.constants import split_mapping
from data.reading.layout.headings import STANDARD
from data.reading.layout.left_out import column_questions, note_questions, places_named, row_questions
from data.reading.layout.rows import NO_TABLE, ReadOptions, SheetContents, walk_sheet
from data.reading.layout.titles import SIGNATURE, TITLE
from data.reading.layout.wide_tables import read_grid
from data.reading.tables import RawTable, Table
from schemas.errors import Problem, Refusal
from schemas.records.construction_kinds import LOAD_CURVES, PILES
from schemas.records.monitoring_kinds import FILL, READINGS
from schemas.results.doubts import Question
from schemas.results.imports import Heading, Layout, SheetReport, Skipped
from schemas.wording.text import Text, listing

_DXF = re.compile(rb"AutoCAD Binary DXF|(?:\xef\xbb\xbf)?(?:\s*999\s*?\n.*\n)*\s*0\s*\nSECTION\s")
_UNKNOWN = Text(
    "No table with known headings was found{seen}. Use a template, or say the kind and the columns "
    "(--kind, --map HEADING=COLUMN).",
    "找不到可识别表头的表格{seen}。请使用模板，或指定记录类型和各列的含义（--kind、--map 表头=列名）。",
)
_UNREAD = Text(
    "Columns of measurements left out: {names}. They hold up acceptance until each is mapped or dismissed (--map HEADING=COLUMN or HEADING=-, with --remember).",
    "以下数据列未导入：{names}。逐列指定含义或确认无需导入之前，工点不能通过验收（--map 表头=列名 或 表头=-，并加 --remember）。",
)
_NO_ROWS = Text(
    "The table has headings but no records. Fill it in, and upload it again.",
    "表格只有表头，没有记录。请填写后重新上传。",
)


@dataclass
class FileReading:
    """A file as understood. With any `problems` it must not be stored. `questions` are those that belong to no one table."""

    tables: list[Table] = field(default_factory=list)
    sheets: list[SheetReport] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    layouts: dict[str, Layout] = field(default_factory=dict)
    drawn: bool = False
    questions: list[Question] = field(default_factory=list)


def _texts(tables: list[RawTable], types: tuple[str, ...], but_years: bool = False) -> set[str]:
    """The distinct cells of the columns of these types, if asked without those that start with a year."""
    found: set[str] = set()
    for table in tables:
        for position in (position for position, match in table.plan.columns.items() if match.column.type in types):
            cells = table.column(position)
            found.update((cells[~starts_with_digit(cells, 4)] if but_years else cells).unique().tolist())
    return found


def _mark(tables: list[RawTable], separator: str) -> DecimalMark:
    numbers = (
        t.column(position)
        for t in tables
        for position, match in t.plan.columns.items()
        if match.column.type == "number"
    )
    commas = any(holds_any(column, ",，") for column in numbers)
    cells = _texts(tables, ("number",)) if commas or separator == ";" else set()
    if not commas:
        # Semicolons go with decimal commas, and where those are used 1.400 is fourteen hundred.
        return (decimal_mark(cells) or "either") if separator == ";" else "."
    mark = decimal_mark(cells)
    # A workbook's true numbers always arrive with a point, whatever was typed in its text cells.
    return (
        None
        if mark == "," and not separator and any("." in c and re.fullmatch(PLAIN_NUMBER, c) for c in cells)
        else mark
    )


def _habits(tables: list[RawTable], options: ReadOptions, separator: str) -> FileLocale:
    contexts = [context for table in tables for context in table.distinct_contexts()]
    titles = {said.text for context in contexts for name, said in context.items() if name.endswith("date")}
    dates = {
        cell[:14] for cell in _texts(tables, ("date", "time"), but_years=True) if not cell[:4].isdecimal()
    } | titles
    months = {context["year"].text for context in contexts if "year" in context}
    return FileLocale(_mark(tables, separator), options.dates or date_order(dates), only_year(titles | months, dates))


def _in_sheet(name: str, text: Text) -> Text:
    return Text("Sheet “{name}”: {text}", "工作表“{name}”：{text}").format(name=name, text=text) if name else text


def _find_tables(sheet: Sheet, options: ReadOptions) -> SheetContents:
    """A sheet is a list of records if it can be; otherwise it may be a grid of points by dates."""
    if sheet.tail:
        if is_probe_export(sheet) or sheet.rows[0][:1] == ["TOA5"]:
            raise Irregular
        return walk_sheet(sheet, options)
    if is_probe_export(sheet):
        return walk_sheet(as_table(sheet), options)
    found = SheetContents(sheet.name) if sheet.rows and sheet.rows[0][:1] == ["TOA5"] else walk_sheet(sheet, options)
    could_be_grid = not found.layouts and all(table.plan.kind is FILL for table in found.tables)
    grid = read_grid(sheet, options) if could_be_grid and options.kind in (None, READINGS) else None
    return grid if grid and (not found.tables or any(table.plan.kind is READINGS for table in grid.tables)) else found


def _sign(sheet: Sheet, found: SheetContents) -> Sign | None:
    """How the headings, the title block or the notes of a sheet of readings say that settlement is written."""
    if not any(table.plan.kind is READINGS for table in found.tables):
        return None
    return stated_sign(cell for run in found.skipped for row in sheet.rows[run.first - 1 : run.last] for cell in row)


def _wording(sheet: Sheet, found: SheetContents, *reasons: Text) -> list[tuple[int, str]]:
    """The rows of a sheet that were skipped for these reasons, each with its number."""
    rows = (row for run in found.skipped if run.reason in reasons for row in range(run.first, run.last + 1))
    return [(row, " ".join(filter(None, sheet.rows[row - 1]))) for row in rows if row <= len(sheet.rows)]


def _marked(headings: tuple[Heading, ...], table: Table, answered: frozenset[str]) -> tuple[Heading, ...]:
    """The headings, saying which left-out columns are still to be asked about and which were dismissed."""
    asked = {question.position: question.key for question in table.questions if question.sort == "column"}
    dismissed = {place + 1 for place in table.raw.plan.dismissed} | {p for p, key in asked.items() if key in answered}
    return tuple(
        replace(
            h,
            field=h.field if h.position - 1 in table.raw.plan.columns else None,
            unread=h.position in asked.keys() - dismissed,
            dismissed=h.position in dismissed,
        )
        for h in headings
    )


def _read(raw: RawTable, locale: FileLocale) -> Table:
    """An incidental column with a bad cell does not refuse the day's log. It is left out, and so asked about."""
    table, plan = read_table(raw, locale), raw.plan
    bad = {problem.position - 1 for problem in table.problems if problem.position}
    if left_out := [position for position in bad & plan.incidental.keys() if plan.incidental[position].rank < STANDARD]:
        plan.columns = {position: match for position, match in plan.columns.items() if position not in left_out}
        return read_table(raw, locale)
    return table


def _report(
    found: SheetContents, source: Sheet | None, locale: FileLocale, options: ReadOptions, reading: FileReading
) -> None:
    sign, wording = (_sign(source, found), _wording(source, found, TITLE, SIGNATURE)) if source else (None, [])
    reading.questions += row_questions(found)
    reading.problems += found.problems
    reading.layouts |= found.layouts
    notes, skipped = list(found.notes), tuple(found.skipped)
    for raw, headings, mark in zip(found.tables, found.headings, found.marks, strict=True):
        rows = None
        if raw.numbers and not raw.plan.questions:
            table = replace(_read(raw, locale), sign=sign)
            table.questions = list(column_questions(raw))
            table.places = places_named(raw)
            table.titles = [(1, found.name), *((row, text) for row, text in wording if row <= raw.numbers[-1])]
            headings = _marked(headings, table, options.answered)
            if raw.plan.kind is LOAD_CURVES and reading.tables and reading.tables[-1].raw.sheet == raw.sheet:
                join_halves(reading.tables[-1], table)
            reading.tables.append(table)
            reading.problems += table.problems
            notes += table.notes
            rows = table.records[raw.plan.kind.names].set_axis(np.array(table.raw.numbers) + 1)
        reading.sheets.append(SheetReport(found.name, raw.plan.kind.name, headings, skipped, rows, mark))
        skipped = ()
        if unread := [heading.text or f"#{heading.position}" for heading in headings if heading.unread]:
            notes.append(_UNREAD.format(names=listing(unread, 12)))
    if not found.tables and skipped:
        reading.sheets.append(SheetReport(found.name, None, found.unread, skipped, layout=found.unread_mark))
        if found.name:
            notes.append(
                Text("It has no table with known headings, and was left out.", "没有可识别表头的表格，未导入。")
            )
    reading.notes += dict.fromkeys(_in_sheet(found.name, note) for note in notes)


def read_sheets(sheets: list[Sheet], options: ReadOptions) -> FileReading:
    """The tables of a file that is already open."""
    reading = FileReading()
    shown = [sheet for sheet in sheets if not sheet.hidden]
    found = [_find_tables(sheet, options) for sheet in shown]
    raws = [table for sheet in found for table in sheet.tables]
    locale = _habits(raws, options, sheets[0].separator)
    for source, sheet in zip(shown, found, strict=True):
        _report(sheet, source, locale, options, reading)
        held = {raw.plan.kind.name for raw in sheet.tables or raws}
        reading.questions += note_questions(sheet.name, _wording(source, sheet, TITLE, SIGNATURE), held)
        # Under unknown headings a line of words may be those headings, so it counts only with a number in it.
        unknown = (line for line in _wording(source, sheet, NO_TABLE) if re.search("[0-9]", line[1]))
        reading.questions += note_questions(sheet.name, unknown, held)
    for hidden in (sheet for sheet in sheets if sheet.hidden and sheet.rows):
        reason = Text(
            "It is hidden, and was left out. Unhide it to import it.", "该表已隐藏，未导入。如需导入请先取消隐藏。"
        )
        reading.sheets.append(SheetReport(hidden.name, None, skipped=(Skipped(1, len(hidden.rows), reason),)))
        reading.notes.append(_in_sheet(hidden.name, reason))
    mapping, constants = split_mapping(options.mapping)
    if unused := [name for name in constants if not any(name in sheet.used for sheet in found)]:
        text = Text("No table of the file has a column {names} to fill.", "文件中的表格没有可填入指定值的列：{names}。")
        reading.notes.append(text.format(names=listing(unused)))
    if unused := [name for name in mapping if not any(name in sheet.used for sheet in found)]:
        reading.notes.append(
            Text("The file has no heading {names} to map.", "文件中没有要对应的表头：{names}。").format(
                names=listing(unused)
            )
        )
    if not reading.tables and not reading.problems:
        seen = next(([h.text for h in sheet.unread if h.text] for sheet in found if sheet.unread), [])
        has = Text(" (it has: {names})", "（现有表头：{names}）").format(names=listing(seen, 8)) if seen else ""
        doubts = [doubt for sheet in found for doubt in sheet.doubts]
        reading.problems = doubts or [Problem(_NO_ROWS if raws else _UNKNOWN.format(seen=has))]
    if not reading.tables:
        # What a refused table looks like is where the person starts from in correcting it.
        kinds = {sheet.unread_mark: sheet.unread_kind for sheet in found if sheet.unread_kind}
        reading.sheets = [replace(report, kind=report.kind or kinds.get(report.layout)) for report in reading.sheets]
    order = {sheet.name: place for place, sheet in enumerate(sheets)}
    problems = (replace(p, sheet=p.sheet or sheets[0].name) if p.row else p for p in reading.problems)
    reading.problems = sorted(
        dict.fromkeys(problems), key=lambda p: (order.get(p.sheet, 0), p.row or 0, p.position or 0)
    )
    return reading


def _read_plan(content: bytes, options: ReadOptions) -> FileReading:
    from data.reading.formats.dxf import read_drawing

    sheet, problems, notes = read_drawing(content, options.layers)
    if problems:
        return FileReading(problems=problems, notes=notes)
    reading = read_sheets([sheet], ReadOptions(PILES))
    return replace(reading, notes=notes + reading.notes, layouts={}, drawn=True, questions=[])


def _read_ags(content: bytes, options: ReadOptions) -> FileReading:
    from data.reading.formats.ags_records import read_ags

    found = read_ags(content, options)
    reading = FileReading()
    _report(found, None, FileLocale(".", options.dates), options, reading)
    return reading


def read_file(content: bytes, options: ReadOptions) -> FileReading:
    """Never raises on bad input: what is wrong is in `problems`."""
    try:
        if is_ags(content):
            return _read_ags(content, options)
        if _DXF.match(content[:2000]):
            return _read_plan(content, options)
        with suppress(Irregular):
            return read_sheets([open_long(content)], options)
        reading = read_sheets(open_sheets(content), options)
        kinds = {table.raw.plan.kind.name for table in reading.tables}
        reading.questions += note_questions("", cell_comments(content), kinds)
        return reading
    except Refusal as refusal:
        return FileReading(problems=[Problem(refusal.text)])
