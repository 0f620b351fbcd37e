"""The workbook of a period's quantities: one A4 sheet to sign for an interim payment, and the lists behind it."""

import datetime as dt
import io
import math
from collections.abc import Sequence
from typing import Any

from data.export.excel import HEADING, TextTable, new_workbook, sheet_name, shown_width
from pilebook_reports.tables import quantities as tables
from schemas.results.quantities import PILE_SORTS, Quantities, Statement
from schemas.wording.text import Lang, Text

_PAPER_A4 = 9
_LINE_PT = 14
_NARROWEST, _WIDEST = 8, 52
_FIGURE_WIDTH = 11
_SIGNING_BOX_PT = 150
"""High enough for a seal."""
_NOTES_ON_THE_SHEET = 4
"""Further notes go on a sheet of their own, so that the signatures stay beside the figures."""
_BORDER = {"border": 1, "border_color": "#7F8C96", "valign": "vcenter", "font_size": 10}
_PLACES = ("#,##0_ ", "#,##0.00_ ", "#,##0.00_ ", "#,##0.000_ ", "#,##0.00_ ")
"""How each of `tables.MEASURES` is shown."""

_BASIS = Text(
    "A pile counts on the day it was finished, by its last attempt. Payable = built in the period − held back + released or logged late + adjustments.",
    "按成桩日期计量，复打的桩只计最后一次。本期计量 = 本期完成 − 本期暂缓 + 往期补计 + 往期调整。",
)
_NOT_ISSUED = Text("Not issued: not for payment", "未签发，不作为支付依据")
_VOID = Text("Withdrawn: void", "已撤销，本单作废")
_SIGNERS = (
    Text("Contractor", "施工单位（盖章）"),
    Text("Supervisor", "监理单位（盖章）"),
    Text("Owner", "建设单位（盖章）"),
)
_SIGNING_LINES = (
    Text("Prepared by:\n\nProject manager:\n\nDate:", "计量员：\n\n项目经理：\n\n日期：          年      月      日"),
    Text(
        "Checked by:\n\nChief supervisor:\n\nDate:",
        "专业监理工程师：\n\n总监理工程师：\n\n日期：          年      月      日",
    ),
    Text("Checked by:\n\nApproved by:\n\nDate:", "审核人：\n\n负责人：\n\n日期：          年      月      日"),
)


def _lines(text: str, width: float) -> int:
    """How many lines a text takes in a cell of this width. Excel does not fit the height of merged cells by itself."""
    return sum(max(1, math.ceil(shown_width(line) / max(width - 1, 1))) for line in text.split("\n"))


def _width(heading: str, cells: Sequence[object]) -> int:
    """The width of a column, whose heading may take two lines. Figures have room for a total with its commas and decimals."""
    if any(isinstance(cell, float) for cell in cells):
        return _FIGURE_WIDTH
    texts = {str(cell) for cell in cells if cell is not None}
    return min(max(_NARROWEST, shown_width(heading) // 2 + 3, *(shown_width(text) + 1 for text in texts)), _WIDEST)


class _Writer:
    """Writes the sheets of one workbook. `header` stands at the head of each printed page, and `footer` at its foot."""

    def __init__(self, book: Any, lang: Lang, *, header: str, footer: str) -> None:
        self._book, self._lang, self._header, self._footer = book, lang, header, footer
        self._formats: dict[tuple[Any, ...], Any] = {}
        self._places = {measure(lang): code for measure, code in zip(tables.MEASURES, _PLACES, strict=True)}

    def format(self, **looks: object) -> Any:
        key = tuple(looks.items())
        if key not in self._formats:
            self._formats[key] = self._book.add_format(looks)
        return self._formats[key]

    def sheet(self, name: str, pages_tall: int = 0) -> Any:
        sheet = self._book.add_worksheet(sheet_name(name))
        sheet.set_landscape()
        sheet.set_paper(_PAPER_A4)
        sheet.fit_to_pages(1, pages_tall)
        sheet.set_margins(left=0.5, right=0.5, top=0.75, bottom=0.65)
        sheet.center_horizontally()
        sheet.hide_gridlines(2)
        # An ampersand starts a code there, and Excel takes at most 255 characters.
        header, footer = (text[:100].replace("&", "&&") for text in (self._header, self._footer))
        sheet.set_header(f"&R{header}")
        sheet.set_footer(f"&L{footer}&R&P / &N")
        return sheet

    def merged(self, sheet: Any, row: int, columns: tuple[int, int], text: str, **looks: object) -> None:
        """Write text across some columns."""
        look = self.format(text_wrap=True, **{"valign": "vcenter"} | looks)
        sheet.merge_range(row, columns[0], row, columns[1], "", look)
        sheet.write_string(row, columns[0], text, look)

    def rows(self, sheet: Any, table: TextTable, top: int) -> int:
        """Write a table's headings and rows from the row `top`, and return the row after it."""
        heading = self.format(**HEADING | _BORDER | {"align": "center"})
        for column, name in enumerate(table.headings):
            sheet.write_string(top, column, name, heading)
        sheet.set_row(top, (2 if self._lang == "zh" else 3) * _LINE_PT + 4)
        words, day = (
            self.format(text_wrap=True, **_BORDER),
            self.format(num_format="yyyy-mm-dd", align="center", **_BORDER),
        )
        payable = tables.FIGURES["payable"](self._lang)
        figures = [
            {
                of_row: self.format(
                    num_format=self._places.get(name, code), bold=name == payable, shrink=True, **_BORDER
                )
                for of_row, code in ({None: "General"} | self._places).items()
            }
            for name in table.headings
        ]
        share = self.format(num_format="0.0_ ", **_BORDER)
        measure = tables.MEASURE(self._lang)
        named_in = list(table.headings).index(measure) if measure in table.headings else None
        number = top
        for number, row in enumerate(table.rows, top + 1):
            of_row = None if named_in is None else row[named_in]
            for column, value in enumerate(row):
                if value is None:
                    sheet.write_blank(number, column, None, words)
                elif isinstance(value, str):
                    sheet.write_string(number, column, value, words)
                elif isinstance(value, dt.date):
                    sheet.write_datetime(number, column, value, day)
                else:
                    look = share if "%" in table.headings[column] else figures[column][of_row]
                    sheet.write_number(number, column, value, look)
        return number + 1

    def _totals(self, sheet: Any, headings: Sequence[str], rows: Sequence[Sequence[Any]], top: int) -> None:
        """Write the total of each measure from the row `top`: a row for each sort of pile, as on the front sheet."""
        sort_column = list(headings).index(tables.SORT(self._lang))
        sorts = (sort(self._lang) for sort in PILE_SORTS.values())
        groups = {sort: own for sort in sorts if (own := [row for row in rows if row[sort_column] == sort])}
        for number, (sort, own) in enumerate(groups.items(), top):
            words = {0: Text("Total", "合计")(self._lang), sort_column: sort}
            for column, name in enumerate(headings):
                look = self.format(num_format=self._places.get(name, "General"), bold=True, shrink=True, **_BORDER)
                if name in self._places:
                    sheet.write_number(number, column, round(math.fsum(row[column] or 0 for row in own), 6), look)
                else:
                    sheet.write_string(number, column, words.get(column, ""), look)

    def listing(self, table: TextTable, title: str, *, summed: bool = False) -> None:
        """Write a table on a sheet of its own, unless it is empty. `summed` adds the total of each measure."""
        if not (rows := list(table.rows)):
            return
        sheet, last = self.sheet(table.name), len(table.headings) - 1
        widths = [_width(heading, column) for heading, *column in zip(table.headings, *rows, strict=True)]
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        head = "\n".join([f"{table.name} · {title}", *table.title])
        self.merged(sheet, 0, (0, last), head, bold=True)
        sheet.set_row(0, (1 + _lines(head, sum(widths))) * _LINE_PT)
        below = self.rows(sheet, table, 1)
        for number, row in enumerate(rows, 2):
            if isinstance(row[-1], str) and (lines := _lines(row[-1], widths[-1])) > 1:
                sheet.set_row(number, lines * _LINE_PT)
        if summed:
            self._totals(sheet, table.headings, rows, below)
        sheet.freeze_panes(2, 0)
        sheet.repeat_rows(0, 1)
        sheet.autofilter(1, 0, below - 1, last)


def _facts(quantities: Quantities, statement: Statement | None) -> list[tuple[Text, object]]:
    """What the head of the sheet says, three to a row."""
    parties = quantities.parties
    return [
        (Text("Project", "项目名称"), parties.get("name", "")),
        (Text("Contract section", "合同段"), parties.get("contract_section", "")),
        (Text("Number", "编号"), quantities.reference if statement else ""),
        (Text("Contractor", "施工单位"), parties.get("contractor", "")),
        (Text("Supervisor", "监理单位"), parties.get("supervisor", "")),
        (Text("Owner", "建设单位"), parties.get("owner", "")),
        (Text("Covers", "计量范围"), tables.scope_text(quantities)),
        (Text("Period", "计量时段"), tables.period_text(quantities)),
        (Text("Issued on", "签发日期"), statement.date if statement else ""),
    ]


def _remarks(quantities: Quantities, statement: Statement | None, notes: Sequence[Text]) -> list[Text]:
    """What stands between the figures and the signatures."""
    remarks = [*tables.cautions(quantities), _BASIS, *notes[:_NOTES_ON_THE_SHEET]]
    if more := len(notes[_NOTES_ON_THE_SHEET:]):
        remarks.append(Text("{n} more are on the sheet “Notes”.", "另有 {n} 条，见“说明”表。").format(n=more))
    if statement and statement.checked:
        remarks.append(Text("What was checked: {text}", "核对说明：{text}").format(text=statement.checked))
    if statement and statement.note:
        remarks.append(Text("Note: {note}", "备注：{note}").format(note=statement.note))
    return remarks


def _front_sheet(
    writer: _Writer, quantities: Quantities, statement: Statement | None, *, title: str, mark: str, lang: Lang
) -> None:
    """The totals, with who they are for. Only a statement that stands has boxes to sign in."""
    table = tables.totals_table(quantities, lang)
    sheet = writer.sheet(table.name if statement else Text("Quantities", "工程量")(lang), pages_tall=1)
    last = len(table.headings) - 1
    widths = [8 if lang == "zh" else 17, 16 if lang == "zh" else 18, *[_FIGURE_WIDTH] * (last - 1)]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    cut = (last + 1) // 3
    thirds = [(0, cut), (cut + 1, 2 * cut), (2 * cut + 1, last)]

    def across(row: int, texts: Sequence[str], **looks: object) -> None:
        spans = thirds if len(texts) > 1 else [(0, last)]
        for span, text in zip(spans, texts, strict=True):
            writer.merged(sheet, row, span, text, font_size=10, **looks)
        lines = (_lines(text, sum(widths[a : b + 1])) for (a, b), text in zip(spans, texts, strict=True))
        sheet.set_row(row, max(lines) * _LINE_PT + 4)

    writer.merged(sheet, 0, (0, last), title, bold=True, font_size=16, align="center")
    sheet.set_row(0, 2 * _LINE_PT)
    across(1, [mark], bold=True, font_color="#B3261E", align="center")
    fact = Text("{name}: {value}", "{name}：{value}")
    facts = [fact.format(name=name, value=value)(lang) for name, value in _facts(quantities, statement)]
    for number in range(3):
        across(2 + number, facts[3 * number : 3 * number + 3])
    row = writer.rows(sheet, table, 5)
    for number in range(6, row):
        sheet.set_row(number, _LINE_PT + 8)
    remarks = _remarks(quantities, statement, tables.notes(quantities))
    across(row, ["\n".join(f"({number}) {text(lang)}" for number, text in enumerate(remarks, 1))])
    if statement and not statement.withdrawn_by:
        boxes = [f"{who(lang)}\n\n{lines(lang)}" for who, lines in zip(_SIGNERS, _SIGNING_LINES, strict=True)]
        across(row + 1, boxes, border=1, indent=1, align="left")
        sheet.set_row(row + 1, _SIGNING_BOX_PT)


def statement_workbook(shown: Quantities | Statement, lang: Lang) -> bytes:
    """The workbook of an issued statement, from what was stored alone, or of quantities that are marked as not issued."""
    statement, quantities = (shown, shown.quantities) if isinstance(shown, Statement) else (None, shown)
    title, mark, footer = Text("Quantities of stone columns", "碎石桩工程量统计表"), _NOT_ISSUED(lang), ""
    if statement:
        title = Text("Interim statement of quantities no. {n}", "碎石桩中间计量单（第 {n} 期）").format(
            n=statement.number
        )
        mark, footer = _VOID(lang) if statement.withdrawn_by else "", tables.statement_text(statement)(lang)
    about, stream = tables.period_text(quantities)(lang), io.BytesIO()
    with new_workbook(stream) as book:
        writer = _Writer(book, lang, header=mark or quantities.reference, footer=footer)
        _front_sheet(writer, quantities, statement, title=title(lang), mark=mark, lang=lang)
        if len(notes := tables.notes(quantities)) > _NOTES_ON_THE_SHEET:
            name = Text("Notes", "说明")(lang)
            rows = [[number, note(lang)] for number, note in enumerate(notes, 1)]
            writer.listing(TextTable(name, [Text("No.", "序号")(lang), name], rows), about)
        for by in tables.PARTS:
            if by != "site" or len(quantities.sites) > 1:
                writer.listing(tables.parts_table(quantities, by, lang), about)
        writer.listing(tables.materials_table(quantities, lang), about)
        writer.listing(tables.held_table(quantities, lang), about, summed=True)
        for carried in (True, False):
            writer.listing(tables.lines_table(quantities, lang, carried=carried), about, summed=True)
    return stream.getvalue()
