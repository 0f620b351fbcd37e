"""Writes tables for Excel. Users' text is always written as text, never as a formula or a link."""

import csv
import datetime as dt
import io
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd

from data.export import excel_limits
from data.export.excel_limits import TextWriter, add_sheet
from data.export.excel_limits import sheet_name as sheet_name
from data.reading.formats.sheets import MAX_CELLS
from schemas.wording.text import Lang
from schemas.wording.words import WORDS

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
_ROWS_IN_MEMORY = 20_000
"""A longer workbook is written row by row, through temporary files."""
_PAPER_A4 = 9
_CHINESE = re.compile("[\u4e00-\u9fff]")


@dataclass(frozen=True)
class TextTable:
    """One sheet: lines above the table, its headings, its rows, and a `mark` for the head of each printed page.

    A workbook says yes and no in the table's `lang`, which by default is that of its headings. One that is
    `for_programs` has Excel's own TRUE and FALSE.
    """

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Any]]
    title: Sequence[str] = ()
    mark: str = ""
    lang: Lang | None = None
    for_programs: bool = False


def new_workbook(stream: io.BytesIO, *, row_by_row: bool = False) -> Any:
    """A workbook that never reinterprets a string. One that is written `row_by_row` keeps only the last in memory."""
    import xlsxwriter

    memory = {"constant_memory": True, "use_zip64": True} if row_by_row else {"in_memory": True}
    book = xlsxwriter.Workbook(stream, memory | {"strings_to_formulas": False, "strings_to_urls": False})
    book.set_properties({"created": dt.datetime(2026, 1, 1)})
    return book


def shown_width(text: str) -> int:
    """How many character widths the longest line of a text takes. A Chinese character takes two.

    >>> shown_width("桩号 P1")
    7
    """
    widths = (sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in line) for line in text.splitlines())
    return max(widths, default=0)


def _language(table: TextTable) -> Lang:
    """The language that a table states, else that of most of its headings."""
    chinese = sum(bool(_CHINESE.search(heading)) for heading in table.headings)
    return table.lang or ("zh" if 2 * chinese >= len(table.headings) else "en")


def _top(table: TextTable) -> int:
    """The row of the headings, from 0."""
    return len(table.title) + 1 if table.title else 0


def _by_columns(table: TextTable) -> list[TextTable]:
    """The table, in parts side by side if it is wider than a sheet. Each part starts with the first column."""
    if len(table.headings) <= excel_limits.MOST_COLUMNS:
        return [table]
    rows, width = list(table.rows), excel_limits.MOST_COLUMNS - 1
    return [
        replace(
            table,
            headings=[table.headings[0], *table.headings[left : left + width]],
            rows=[[row[0], *row[left : left + width]] for row in rows],
        )
        for left in range(1, len(table.headings), width)
    ]


def _by_rows(table: TextTable) -> Iterator[TextTable]:
    """The table, in parts if it is longer than a sheet that Excel opens and Pilebook imports. Use each before the next."""
    height = min(excel_limits.MOST_ROWS, MAX_CELLS // max(len(table.headings), 1)) - _top(table) - 1
    rows = iter(table.rows)
    yield replace(table, rows=islice(rows, height))
    for first in rows:
        yield replace(table, rows=chain([first], islice(rows, height - 1)))


def _write_sheet(book: Any, sheet: Any, table: TextTable, texts: TextWriter) -> None:
    wrapped, plain = book.add_format({"text_wrap": True, "valign": "top"}), book.add_format({"valign": "top"})
    day, time = (
        book.add_format({"num_format": code, "valign": "top"}) for code in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss")
    )
    for number, line in enumerate(table.title):
        texts.write(sheet, number, 0, line, book.add_format({"bold": True, "font_size": 14} if number == 0 else {}))
    top, lang = _top(table), _language(table)
    widths = [shown_width(heading) + 2 for heading in table.headings]
    for column, heading in enumerate(table.headings):
        texts.write(sheet, top, column, heading, book.add_format(HEADING))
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
            if isinstance(value, bool | np.bool_):
                value = bool(value) if table.for_programs else WORDS["yes" if value else "no"](lang)
            elif isinstance(value, float) and math.isinf(value):
                value = "∞" if value > 0 else "-∞"
            if isinstance(value, str):
                texts.write(sheet, last, column, value, wrapped)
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
    """A workbook with a sheet for each table. What a sheet cannot hold goes on to further ones, under the same headings."""
    stream, rows = io.BytesIO(), [iter(table.rows) for table in tables]
    starts = [list(islice(each, _ROWS_IN_MEMORY)) for each in rows]
    texts = TextWriter(_language(tables[0]) if tables else "en")
    with new_workbook(stream, row_by_row=sum(map(len, starts)) >= _ROWS_IN_MEMORY) as book:
        for table, start, rest in zip(tables, starts, rows, strict=True):
            parts = chain.from_iterable(map(_by_rows, _by_columns(replace(table, rows=chain(start, rest)))))
            for number, part in enumerate(parts):
                _write_sheet(book, add_sheet(book, table.name, part=number, lang=_language(table)), part, texts)
        texts.write_rest(book)
    return stream.getvalue()


def _csv_cell(value: Any) -> Any:
    if isinstance(value, str):
        # The importer takes this apostrophe off again.
        return f"'{value}" if value.startswith(("=", "+", "-", "@")) else value
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return str(value).removesuffix(" 00:00:00") if isinstance(value, dt.date) else value


def to_csv(table: TextTable) -> bytes:
    """A table as CSV, in UTF-8 with the byte-order mark that Excel needs to show Chinese."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(table.headings)
    writer.writerows([_csv_cell(value) for value in row] for row in table.rows)
    return stream.getvalue().encode("utf-8-sig")
