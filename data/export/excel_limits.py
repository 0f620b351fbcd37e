"""What a sheet of Excel cannot hold, and where it goes instead. XlsxWriter would drop it without a word."""

import re
from typing import Any

from schemas.errors import column_letter
from schemas.wording.text import Lang, Text

MOST_ROWS = 1_048_576
MOST_COLUMNS = 16_384
LONGEST_CELL = 32_767
LONGEST_NAME = 31
_PART = 16_000
"""Excel counts a rare character as two, so a cell holds this many of any kind."""
_CONTINUED = Text(" (continued {n})", "（续{n}）")
_LONG_TEXTS = Text("Long texts", "长文本")
_GOES_ON = Text("… (continued on the sheet “{name}”)", "…（续见工作表“{name}”）").format(name=_LONG_TEXTS)
_LONG_TEXT_HEADINGS = (Text("Sheet", "工作表"), Text("Cell", "单元格"), Text("Text continued", "续文"))


def _length(text: str) -> int:
    """A text's length as Excel counts it."""
    return len(text.encode("utf-16-le", "replace")) // 2


def sheet_name(name: str, ending: str = "") -> str:
    """A name that Excel accepts for a sheet. It is cut so as to keep the `ending`.

    >>> sheet_name("K12+000/K12+400 的全部施工记录和检测记录，按日期排列", "（续1）")
    'K12+000 K12+400 的全部施工记录和检测记（续1）'
    """
    name = re.sub(r"[\[\]:*?/\\\0-\x1f]", " ", name)[:LONGEST_NAME]
    while _length(name + ending) > LONGEST_NAME:
        name = name[:-1]
    return (name.strip("' ") or "Sheet1") + ending


def add_sheet(book: Any, name: str, *, part: int = 0, lang: Lang = "en") -> Any:
    """A new sheet of an XlsxWriter workbook, numbered if its name is taken. From `part` 1 on, it is named as a continuation."""
    taken = {sheet.name.lower() for sheet in book.worksheets()} | {"history"}  # Excel keeps that name for itself.
    ending = _CONTINUED.format(n=part)(lang) if part else ""
    endings = [ending, *(f" ({number}){ending}" for number in range(2, len(taken) + 2))]
    return book.add_worksheet(next(n for each in endings if (n := sheet_name(name, each)).lower() not in taken))


def _write_string(sheet: Any, row: int, column: int, text: str, look: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and write it unescaped.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *([look] if look else []))
    else:
        sheet.write_string(row, column, text, look)


class TextWriter:
    """Writes the texts of one workbook whole. What a cell cannot hold waits for `write_rest`."""

    def __init__(self, lang: Lang) -> None:
        self._lang = lang
        self._rest: list[tuple[str, str, str]] = []

    def write(self, sheet: Any, row: int, column: int, text: str, look: Any = None) -> None:
        """Write a text to a cell, counted from 0, in the format `look`."""
        if len(text) > _PART and _length(text) > LONGEST_CELL:
            cell, starts = f"{column_letter(column + 1)}{row + 1}", range(_PART, len(text), _PART)
            self._rest += [(sheet.name, cell, text[start : start + _PART]) for start in starts]
            text = text[:_PART] + _GOES_ON(self._lang)
        _write_string(sheet, row, column, text, look)

    def write_rest(self, book: Any) -> None:
        """Add the sheet on which the long texts go on, if there were any."""
        if not self._rest:
            return
        sheet = add_sheet(book, _LONG_TEXTS(self._lang))
        sheet.set_column(0, 0, 24)
        sheet.set_column(2, 2, 120)
        sheet.write_row(0, 0, [heading(self._lang) for heading in _LONG_TEXT_HEADINGS], book.add_format({"bold": True}))
        for row, cells in enumerate(self._rest, 1):
            for column, text in enumerate(cells):
                _write_string(sheet, row, column, text, None)
