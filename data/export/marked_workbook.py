"""Gives a refused file back as a workbook with its bad cells marked, and a sheet that lists every problem."""

import contextlib
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any

from xlsxwriter.exceptions import OverlappingRange

from data.export.excel import new_workbook
from data.export.excel_limits import TextWriter, add_sheet
from data.export.problem_list import fill_list_sheets, list_sheets, printable
from data.reading.formats.detection import open_sheets
from data.reading.formats.sheets import MB, Sheet, is_problem_list
from schemas.errors import Problem
from schemas.results.problem_groups import problems_by_cause
from schemas.wording.text import Lang

_RED = "FFC7CE"
_LARGEST_TO_EDIT = 30 * MB
_MOST_COMMENTS = 2000
"""Excel is slow to open a workbook with many more. The causes share them."""
_LEAST_COMMENTS_OF_A_CAUSE = 5
# openpyxl is stricter than Excel about what other programs write.
_OPENPYXL_ERRORS = (
    KeyError,
    ValueError,
    TypeError,
    IndexError,
    OverflowError,
    SyntaxError,
    zipfile.BadZipFile,
    zlib.error,
)

Marks = dict[str, dict[tuple[int, int], str]]
"""The comment for each bad cell, which may be empty: by its sheet, then by its row and column counted from 1."""


def _marks(causes: Sequence[Sequence[Problem]], lang: Lang) -> Marks:
    marks: Marks = {}
    comments_each = max(_MOST_COMMENTS // max(len(causes), 1), _LEAST_COMMENTS_OF_A_CAUSE)
    is_few = sum(map(len, causes)) <= _MOST_COMMENTS
    for alike in causes:
        for number, problem in enumerate(alike):
            if problem.row:
                cells, cell = marks.setdefault(problem.sheet, {}), (problem.row, problem.position or 1)
                comment = printable(problem.text(lang)) if is_few or number < comments_each else ""
                cells[cell] = f"{cells.get(cell, '')}\n{comment}".strip()
    return marks


def _can_edit(content: bytes) -> bool:
    """Whether the file is an xlsx that is small enough for openpyxl."""
    with contextlib.suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as book:
        return "xl/workbook.xml" in book.namelist() and sum(e.file_size for e in book.infolist()) < _LARGEST_TO_EDIT
    return False


def _mark_sheet(sheet: Any, marks: dict[tuple[int, int], str]) -> None:
    """Mark the cells of an openpyxl sheet. A merged cell is marked at its top left."""
    from openpyxl.comments import Comment
    from openpyxl.styles import PatternFill

    corners = {cell: (each.min_row, each.min_col) for each in sheet.merged_cells.ranges for cell in each.cells}
    red_styles: dict[int, Any] = {}
    for place, text in marks.items():
        cell = sheet.cell(*corners.get(place, place))
        # Setting a fill searches the workbook's styles, so it is done once for each style.
        if (style := cell.style_id) in red_styles:
            cell._style = copy(red_styles[style])
        else:
            cell.fill = PatternFill("solid", fgColor=_RED)
            red_styles[style] = copy(cell._style)
        if text:
            earlier = f"\n\n{cell.comment.text}" if cell.comment and cell.comment.author != "Pilebook" else ""
            cell.comment = Comment(text + earlier, "Pilebook", height=120, width=360)


def _mark_original(content: bytes, marks: Marks, lists: Iterable[str]) -> bytes:
    """The workbook itself with the marks added, so that it keeps the person's own formatting and formulas."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(content))
    for name, cells in marks.items():
        _mark_sheet(book[name], cells)
    for name in filter(is_problem_list, book.sheetnames):
        del book[name]
    for name in lists:
        book.create_sheet(name)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _copy_sheet(
    sheet: Any, source: Sheet, marks: dict[tuple[int, int], str], *, texts: TextWriter, text: Any, red: Any
) -> None:
    """Write a sheet's cells to an XlsxWriter sheet in the format `text`, or `red` where they are marked."""
    width = max(map(len, source.rows), default=1)
    sheet.set_column(0, width, 14, text)
    for top, left, bottom, right in source.merges:
        # Other programs write merges that overlap or run far past the table.
        bottom, right = min(bottom, len(source.rows) - 1), min(right, width - 1)
        if top <= bottom and left <= right and (top, left) != (bottom, right):
            with contextlib.suppress(OverlappingRange):
                sheet.merge_range(top, left, bottom, right, "", text)
    for row, cells in enumerate(source.rows):
        for column, cell in enumerate(cells):
            if cell and (row + 1, column + 1) not in marks:
                texts.write(sheet, row, column, cell, text)
    for (row, column), message in marks.items():
        cells = source.rows[row - 1] if row <= len(source.rows) else []
        texts.write(sheet, row - 1, column - 1, "".join(cells[column - 1 : column]), red)
        if message:
            sheet.write_comment(row - 1, column - 1, message, {"width": 360, "height": 120, "author": "Pilebook"})


def _mark_copy(sheets: list[Sheet], marks: Marks, lists: Iterable[str], lang: Lang) -> bytes:
    """A new workbook with the marks, and every cell as the text it was read as, in its own row and column."""
    stream, texts = io.BytesIO(), TextWriter(lang)
    first_shown = next((source for source in sheets if not source.hidden), None)
    with new_workbook(stream) as book:
        text, red = book.add_format({"num_format": "@"}), book.add_format({"num_format": "@", "bg_color": f"#{_RED}"})
        for source in sheets:
            sheet = add_sheet(book, source.name)
            if source.hidden:
                sheet.hide()
            elif source is first_shown:
                # The active sheet is shown even if it is hidden, and that is the first unless another is chosen.
                sheet.activate()
            _copy_sheet(sheet, source, marks.get(source.name, {}), texts=texts, text=text, red=red)
        texts.write_rest(book)
        for name in lists:
            book.add_worksheet(name)
    return stream.getvalue()


def _marked(content: bytes | None, marks: Marks, lists: Iterable[str], lang: Lang) -> bytes:
    if content is None:
        return _mark_copy([], marks, lists, lang)
    sheets = open_sheets(content)
    if _can_edit(content):
        with contextlib.suppress(*_OPENPYXL_ERRORS):
            return _mark_original(content, marks, lists)
    return _mark_copy(sheets, marks, lists, lang)


def marked_workbook(content: bytes | None, problems: Sequence[Problem], lang: Lang) -> bytes:
    """An xlsx in which each bad cell is red, and whose last sheet lists every problem by cause.

    Each bad cell carries its problem as a comment; where there are thousands, the first of each cause do. Without
    `content`, as for a drawing, the workbook has only the list.
    """
    causes = problems_by_cause(problems)
    lists = list_sheets(causes, lang)
    return fill_list_sheets(_marked(content, _marks(causes, lang), lists, lang), lists, lang)
