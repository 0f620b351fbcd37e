"""Gives a refused file back as a workbook with its bad cells marked."""

import contextlib
import io
import warnings
import zipfile
import zlib
from collections.abc import Sequence

from xlsxwriter.exceptions import OverlappingRange

from data.export.excel import new_workbook, sheet_name
from data.reading.formats.detection import open_sheets
from data.reading.formats.sheets import MB, Sheet
from schemas.errors import Problem
from schemas.wording.text import Lang

_RED = "FFC7CE"
_LARGEST_TO_EDIT = 30 * MB

Marks = dict[tuple[str, int, int], str]
"""The comment for each bad cell, by its sheet, and its row and column counted from 1."""


def _marks(problems: Sequence[Problem], lang: Lang) -> Marks:
    marks: Marks = {}
    for problem in problems:
        if problem.row:
            cell = problem.sheet, problem.row, problem.position or 1
            marks[cell] = f"{marks.get(cell, '')}\n{problem.text(lang)}".strip()
    return marks


def _can_edit(content: bytes) -> bool:
    """Whether the file is an xlsx that is small enough for openpyxl."""
    if not content.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return "xl/workbook.xml" in book.namelist() and sum(e.file_size for e in book.infolist()) < _LARGEST_TO_EDIT


def _mark_original(content: bytes, marks: Marks) -> bytes:
    """The workbook itself with the marks added, so that it keeps the person's own formatting and formulas."""
    import openpyxl
    from openpyxl.comments import Comment
    from openpyxl.styles import PatternFill

    with warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(content))
    for (name, row, column), text in marks.items():
        sheet = book[name]
        merge = next((m for m in sheet.merged_cells.ranges if sheet.cell(row, column).coordinate in m), None)
        cell = sheet.cell(merge.min_row, merge.min_col) if merge else sheet.cell(row, column)
        cell.fill = PatternFill("solid", fgColor=_RED)
        earlier = f"\n\n{cell.comment.text}" if cell.comment and cell.comment.author != "Pilebook" else ""
        cell.comment = Comment(text + earlier, "Pilebook", height=120, width=360)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _mark_copy(sheets: list[Sheet], marks: Marks) -> bytes:
    """A new workbook with the marks, and every cell as the text it was read as, in its own row and column."""
    stream = io.BytesIO()
    with new_workbook(stream) as book:
        text, red = book.add_format({"num_format": "@"}), book.add_format({"num_format": "@", "bg_color": f"#{_RED}"})
        for number, source in enumerate(sheets, 1):
            name = sheet_name(source.name)
            sheet = book.add_worksheet(f"{name[:26]} {number}" if book.get_worksheet_by_name(name) else name)
            width = max(map(len, source.rows), default=1)
            sheet.set_column(0, width, 14, text)
            if source.hidden:
                sheet.hide()
            for top, left, bottom, right in source.merges:
                # Other programs write merges that overlap or run far past the table.
                bottom, right = min(bottom, len(source.rows) - 1), min(right, width - 1)
                if top <= bottom and left <= right and (top, left) != (bottom, right):
                    with contextlib.suppress(OverlappingRange):
                        sheet.merge_range(top, left, bottom, right, "", text)
            for row, cells in enumerate(source.rows):
                for column, cell in enumerate(cells):
                    if cell:
                        sheet.write_string(row, column, cell, text)
            for (name, row, column), message in marks.items():
                if name == source.name:
                    sheet.write_string(row - 1, column - 1, "".join(source.rows[row - 1][column - 1 : column]), red)
                    sheet.write_comment(
                        row - 1, column - 1, message, {"width": 360, "height": 120, "author": "Pilebook"}
                    )
    return stream.getvalue()


def marked_workbook(content: bytes, problems: Sequence[Problem], lang: Lang) -> bytes:
    """An xlsx in which each bad cell is red and carries its problem as a comment."""
    sheets, marks = open_sheets(content), _marks(problems, lang)
    if _can_edit(content):
        try:
            return _mark_original(content, marks)
        except (
            KeyError,
            ValueError,
            TypeError,
            IndexError,
            OverflowError,
            SyntaxError,
            zipfile.BadZipFile,
            zlib.error,
        ):
            pass  # openpyxl is stricter than Excel about what other programs write; the cells can still be redrawn.
    return _mark_copy(sheets, marks)
