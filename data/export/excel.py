"""Writes tables for Excel. Users' text is always written as text, never as a formula or a link."""

import csv
import datetime as dt
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

HEADING = {
    "bold": True,
    "bg_color": "#E3EAF0",
    "border": 1,
    "border_color": "#B8C4CE",
    "valign": "vcenter",
    "text_wrap": True,
}
"""The XlsxWriter format of a heading cell."""
_ROWS_MEASURED = 200
"""How many rows are looked at to choose the columns' widths."""
_PAPER_A4 = 9


@dataclass(frozen=True)
class TextTable:
    """One sheet: lines above the table, its headings, its rows, and a `mark` for the head of each printed page."""

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Any]]
    title: Sequence[str] = ()
    mark: str = ""


def new_workbook(stream: io.BytesIO) -> Any:
    """A workbook that never reinterprets a string."""
    import xlsxwriter

    book = xlsxwriter.Workbook(stream, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False})
    book.set_properties({"created": dt.datetime(2026, 1, 1)})
    return book


def sheet_name(name: str) -> str:
    """A name that Excel accepts for a sheet."""
    return re.sub(r"[\[\]:*?/\\]", " ", name)[:31].strip("' ") or "Sheet1"


def shown_width(text: str) -> int:
    """How many character widths the longest line of a text takes. A Chinese character takes two.

    >>> shown_width("桩号 P1")
    7
    """
    widths = (sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in line) for line in text.splitlines())
    return max(widths, default=0)


def _write_sheet(book: Any, table: TextTable) -> None:
    sheet = book.add_worksheet(sheet_name(table.name))
    wrapped, plain = book.add_format({"text_wrap": True, "valign": "top"}), book.add_format({"valign": "top"})
    day, time = (
        book.add_format({"num_format": code, "valign": "top"}) for code in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss")
    )
    for number, line in enumerate(table.title):
        sheet.write_string(number, 0, line, book.add_format({"bold": True, "font_size": 14} if number == 0 else {}))
    top = len(table.title) + 1 if table.title else 0
    widths = [shown_width(heading) + 2 for heading in table.headings]
    for column, heading in enumerate(table.headings):
        sheet.write_string(top, column, heading, book.add_format(HEADING))
    last = top
    for last, row in enumerate(table.rows, top + 1):
        for column, value in enumerate(row):
            if pd.isna(value):
                continue
            if isinstance(value, dt.date):
                has_time = isinstance(value, dt.datetime) and value.time() != dt.time()
                sheet.write_datetime(last, column, value, time if has_time else day)
                widths[column] = max(widths[column], 19 if has_time else 11)
                continue
            if isinstance(value, str):
                sheet.write_string(last, column, value, wrapped)
            else:
                sheet.write(last, column, value, plain)
            if last < top + _ROWS_MEASURED:
                widths[column] = max(widths[column], shown_width(str(value)))
    for column, width in enumerate(widths):
        sheet.set_column(column, column, min(width + 2, 60))
    sheet.freeze_panes(top + 1, 0)
    sheet.autofilter(top, 0, last, len(widths) - 1)
    sheet.set_landscape()
    sheet.set_paper(_PAPER_A4)
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(top)
    sheet.set_header(f"&C&14{table.mark}" if table.mark else "")
    sheet.set_footer("&C&P / &N")


def to_xlsx(*tables: TextTable) -> bytes:
    """A workbook with one sheet for each table."""
    stream = io.BytesIO()
    with new_workbook(stream) as book:
        for table in tables:
            _write_sheet(book, table)
    return stream.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        # The importer takes this apostrophe off again.
        return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(" 00:00:00") if isinstance(value, dt.date) else value


def to_csv(table: TextTable) -> bytes:
    """A table as CSV, in UTF-8 with the byte-order mark that Excel needs to show Chinese."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(table.headings)
    writer.writerows([_csv_cell(value) for value in row] for row in table.rows)
    return stream.getvalue().encode("utf-8-sig")
