"""Site forms made in code, in each container, and what the reader makes of them."""

import datetime as dt
import io
import zipfile
from typing import NamedTuple

import pandas as pd
import xlsxwriter
import xlwt
from odf import opendocument, table, text

from data.reading.file import read_file
from data.reading.layout.rows import ReadOptions
from schemas.records.kinds import KINDS


class Shown(NamedTuple):
    """A value with a number format."""

    value: object
    code: str


def grid(form):
    """Rows from lines whose cells are separated by |."""
    return [[cell.strip() for cell in line.split("|")] for line in form.strip().splitlines()]


def csv(form, separator=",", encoding="utf-8"):
    return "".join(separator.join(row) + "\r\n" for row in grid(form)).encode(encoding)


def _cells(rows):
    for r, row in enumerate(grid(rows) if isinstance(rows, str) else rows):
        for c, cell in enumerate(row):
            code = {dt.date: "yyyy-mm-dd", dt.datetime: "yyyy-mm-dd hh:mm", dt.time: "h:mm"}.get(type(cell), "General")
            if cell != "":
                yield r, c, *(cell if isinstance(cell, Shown) else (cell, code))


def xlsx(rows, merges=(), hidden=(), **options):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True} | options) as book:
        for name, content in (rows if isinstance(rows, dict) else {"Sheet1": rows}).items():
            sheet = book.add_worksheet(name)
            for merge in merges:
                sheet.merge_range(merge, "")
            for r, c, value, code in _cells(content):
                sheet.write(r, c, value, book.add_format({"num_format": code}))
            if name in hidden:
                sheet.hide()
    return stream.getvalue()


def xls(rows):
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet1")
    for r, c, value, code in _cells(rows):
        sheet.write(r, c, value, xlwt.easyxf(num_format_str=code))
    book.save(stream)
    return stream.getvalue()


def ods(rows):
    """A cell is text, or a pair of what it shows and its attributes."""
    book, sheet, stream = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet1"), io.BytesIO()
    for row in grid(rows) if isinstance(rows, str) else rows:
        line = table.TableRow()
        for shown, attributes in (cell if isinstance(cell, tuple) else (cell, {}) for cell in row):
            cell = table.TableCell(**attributes)
            cell.addElement(text.P(text=shown))
            line.addElement(cell)
        sheet.addElement(line)
    book.spreadsheet.addElement(sheet)
    book.write(stream)
    return stream.getvalue()


def html(form):
    rows = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in grid(form))
    return f"<html><head><style>td {{}}</style></head><body><table>{rows}</table></body></html>".encode()


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def rewritten(content, old, new, part="xl/worksheets/sheet1.xml"):
    """A workbook with a piece of its XML replaced."""
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        files = {name: book.read(name) for name in book.namelist()}
    assert old in files[part]
    return zipped(files | {part: files[part].replace(old, new)})


def read(content, kind=None, **options):
    return read_file(csv(content) if isinstance(content, str) else content, ReadOptions(KINDS.get(kind), **options))


def _plain(value):
    if pd.isna(value):
        return None
    return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00") if isinstance(value, pd.Timestamp) else value


def values(content, columns, expect="rig_log", **options):
    """The named columns of a file that must be read without a problem; plain values if only one is named."""
    reading = read(content, **options)
    assert not reading.problems, [problem.text.en for problem in reading.problems]
    assert {each.raw.plan.kind.name for each in reading.tables} == {expect}
    frames = [each.records[columns.split()].astype(object) for each in reading.tables]
    rows = [tuple(map(_plain, row)) for frame in frames for row in frame.itertuples(index=False)]
    return rows if " " in columns else [row[0] for row in rows]


def refusal(content, **options):
    """Every problem of a file, as "cell: message" lines."""
    problems = read(content, **options).problems
    assert problems
    return "\n".join(f"{problem.cell}: {problem.text.en}" for problem in problems)


def notes(content, **options):
    return "\n".join(note.en for note in read(content, **options).notes)
