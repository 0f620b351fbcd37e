"""The sheets of a marked workbook that list every problem.

A workbook library keeps every cell in memory, and takes a minute over the list of a large refusal. So it writes these
sheets empty, and their rows are streamed into the finished file.
"""

import io
import re
import shutil
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from xml.sax.saxutils import escape

from data.reading.formats.sheets import MAX_ROWS, PROBLEM_LIST
from data.reading.formats.xlsx import sheet_paths
from schemas.errors import Problem
from schemas.wording.text import Lang, Text

_HEADINGS = (
    (Text("Cause no.", "问题类别"), 12),
    (Text("Sheet", "工作表"), 18),
    (Text("Row", "行"), 9),
    (Text("Column", "列"), 22),
    (Text("Cell", "单元格"), 10),
    (Text("Problem", "问题"), 110),
)
"""Each column's heading and width."""
_LONGEST_TEXT = 16_000
"""A cell holds this many characters of any kind."""
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

Entry = tuple[int, Problem]
"""A problem, after the number of its cause."""


def printable(text: str) -> str:
    """A text as a cell or a comment can hold it. One that quotes a very long cell loses its middle, not its advice."""
    if len(text) > _LONGEST_TEXT:
        text = f"{text[: _LONGEST_TEXT // 2]}…{text[-_LONGEST_TEXT // 2 :]}"
    return _NOT_IN_XML.sub("?", text)


def list_sheets(causes: Sequence[Sequence[Problem]], lang: Lang) -> dict[str, list[Entry]]:
    """The entries of each sheet of the list, by the sheet's name. One sheet is enough for a million."""
    entries = [(number, problem) for number, alike in enumerate(causes, 1) for problem in alike]
    size, name = MAX_ROWS - 1, PROBLEM_LIST(lang)
    starts = range(0, len(entries), size)
    return {f"{name} {start // size + 1}" if start else name: entries[start : start + size] for start in starts}


@lru_cache(maxsize=1024)
def _cell(value: int | str | None) -> str:
    if isinstance(value, int):
        return f"<c><v>{value}</v></c>"
    return f'<c t="inlineStr"><is><t>{escape(printable(value))}</t></is></c>' if value else "<c/>"


def _sheet_xml(entries: Sequence[Entry], lang: Lang) -> Iterator[str]:
    widths = (f'<col min="{n}" max="{n}" width="{w}" customWidth="1"/>' for n, (_, w) in enumerate(_HEADINGS, 1))
    extent = f"A1:F{len(entries) + 1}"
    yield (
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f'<dimension ref="{extent}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{''.join(widths)}</cols><sheetData>"
        f'<row r="1">{"".join(_cell(heading(lang)) for heading, _ in _HEADINGS)}</row>'
    )
    for row, (cause, problem) in enumerate(entries, 2):
        cells = (cause, problem.sheet, problem.row, problem.column, problem.cell, problem.text(lang))
        yield f'<row r="{row}">{"".join(map(_cell, cells))}</row>'
    yield f'</sheetData><autoFilter ref="{extent}"/></worksheet>'


def fill_list_sheets(workbook: bytes, sheets: Mapping[str, Sequence[Entry]], lang: Lang) -> bytes:
    """An xlsx workbook that has empty sheets of these names, with their entries written in."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        lists = {path: sheets[name] for name, path in sheet_paths(source).items() if name in sheets}
        for path in source.namelist():
            with target.open(path, "w") as part:
                if path in lists:
                    with io.TextIOWrapper(part, "utf-8") as text:
                        text.writelines(_sheet_xml(lists[path], lang))
                else:
                    with source.open(path) as original:
                        shutil.copyfileobj(original, part)
    return stream.getvalue()
