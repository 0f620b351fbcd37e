"""Fills the cells of one sheet that hold fields, and sees that what they hold can be read."""

import datetime as dt
import math
import re

from data.export.excel import shown_width
from data.export.form_filling.addresses import address
from data.export.form_filling.cell_values import (
    MAX_TEXT,
    Shown,
    as_text,
    escaped,
    filled_runs,
    length,
    serial,
    shortened,
)
from data.export.form_filling.scanning import SheetFields
from data.export.form_filling.sheets import Cell, inline_string
from data.export.form_filling.styles import Styles
from schemas.wording.text import Lang, Text, listing

MAX_ROW_HEIGHT = 409
_LINE_HEIGHT = 1.25
"""The height of a line of text, in font sizes."""
_MARGIN_OF_DOUBT = 1.2
"""How much larger than its cell a text must seem before the user is told, since its size is an estimate."""
_LOOKS_TYPED = re.compile(r"[=+\-@]|[\d\s.,:/%eE+-]+$|(?i:true|false)$")
_CUT = Text(
    "The text of {cells} on sheet “{sheet}” is longer than a cell can hold, and was cut.",
    "工作表“{sheet}”中 {cells} 的文字超过了单元格的容量，已截短。",
)
_CRAMPED = Text(
    "The text of {cells} on sheet “{sheet}” may not show in full. Enlarge these cells, or set them to shrink to fit, before printing.",
    "工作表“{sheet}”中 {cells} 的文字可能显示不全。打印前请加大这些单元格，或设为“缩小字体填充”。",
)


class CellWriter:
    """Makes the filled cells of a sheet. `heights` has the height that a filled row needs for its measured values."""

    def __init__(self, found: SheetFields, styles: Styles, lang: Lang, *, from_1904: bool) -> None:
        self._found, self._sheet, self._styles, self._lang = found, found.sheet, styles, lang
        self._from_1904 = from_1904
        self._cut: list[str] = []
        self._cramped: list[str] = []
        self._facts = {place: self._facts_of(*place) for place in found.cells}
        self.heights: dict[int, float] = {}

    def _facts_of(self, row: int, column: int) -> tuple[bool, float, float]:
        """Whether a cell is one field alone, how many characters fit across it, and how many such lines it shows."""
        line, fields = self._sheet.rows[row], self._found.cells[row, column]
        cell, area = line.cells[column], self._sheet.extent(row, column)
        text, look = str(cell.value), self._styles.look(cell.style)
        is_alone = not (text[: fields[0].start] + text[fields[0].end :]).strip()
        across = max(self._sheet.width(area) * self._styles.look(0).font_size / look.font_size, 1)
        is_merged = (row, column) in self._sheet.merge_at
        if look.wraps and (is_merged or "customHeight" in line.attributes):
            lines = max(self._sheet.height(area.top, area.bottom) // (look.font_size * 1.1), 1)
        elif look.wraps or look.shrinks or (not is_merged and line.cells.get(column + 1, Cell()).is_blank):
            lines = math.inf
        else:
            lines = 1
        return is_alone, across, lines

    def cell(self, place: tuple[int, int], values: list[Shown], new_row: int) -> Cell:
        """The cell at a `place` of the template, with the `values` of its fields, for a row of the filled sheet."""
        old, value = self._sheet.rows[place[0]].cells[place[1]], values[0]
        is_alone, across, _ = self._facts[place]
        if is_alone and value is None:
            return Cell(old.style)
        if is_alone and isinstance(value, int | float) and not isinstance(value, bool):
            meaning = self._found.cells[place][0].meaning
            if getattr(meaning, "percent", False) and self._styles.look(old.style).is_percent:
                value /= 100
            digits = f"{value + 0:.15g}"
            return Cell(old.style, float(digits), "n", f"<v>{digits}</v>")
        is_date = is_alone and self._styles.can_vary and isinstance(value, dt.date | dt.time)
        if is_date and (stored := serial(value, from_1904=self._from_1904)):  # type: ignore[arg-type]
            number, code = stored
            has_format = self._styles.look(old.style).is_date
            # A date that is too wide for its cell would show as ####.
            fit = "shrinkToFit" if across < (min(len(code), 10) if has_format else len(code)) + 1 else ""
            style = self._styles.variant(old.style, number_format="" if has_format else code, fit=fit)
            return Cell(style, number, "n", f"<v>{number!r}</v>")
        return self._text_cell(place, values, new_row)

    def _text_cell(self, place: tuple[int, int], values: list[Shown], new_row: int) -> Cell:
        old, fields = self._sheet.rows[place[0]].cells[place[1]], self._found.cells[place]
        texts = [as_text(value, self._lang) for value in values]
        if sum(map(len, texts)) + len(str(old.value)) > MAX_TEXT // 2:
            whole, texts = texts, shortened(texts, MAX_TEXT - length(str(old.value)))
            self._cut += [address(new_row, place[1])] if texts != whole else []
        runs = filled_runs(old.runs, fields, [escaped(text) for text in texts])
        text = "".join(run.text for run in runs)
        if not text:
            return Cell(old.style)
        _, across, lines = self._facts[place]
        is_series = any(isinstance(value, list) for value in values)
        if is_series:
            self._make_room(place, text, new_row)
        elif len(text) * 2 > across * lines and shown_width(text) > across * lines * _MARGIN_OF_DOUBT:
            self._cramped.append(address(new_row, place[1]))
        fit = "wrapText" if is_series else ""
        style = self._styles.variant(old.style, fit=fit, quoted=bool(_LOOKS_TYPED.match(text)))
        return Cell(style, text, "inlineStr", inline_string(runs))

    def _make_room(self, place: tuple[int, int], text: str, new_row: int) -> None:
        area = self._sheet.extent(*place)
        size = self._styles.look(self._sheet.rows[place[0]].cells[place[1]].style).font_size
        lines = math.ceil(shown_width(text) / max(self._facts[place][1] - 5, 3))
        lacking = lines * size * _LINE_HEIGHT - self._sheet.height(area.top, area.bottom)
        if lacking > 0:
            height = self._sheet.height(area.top, area.top) + lacking
            self.heights[new_row] = max(self.heights.get(new_row, 0), min(height, MAX_ROW_HEIGHT))
            self._cramped += [address(new_row, place[1])] if height > MAX_ROW_HEIGHT else []

    def notes(self) -> list[Text]:
        """What the user should know of the texts that did not fit."""
        cases = ((_CUT, self._cut), (_CRAMPED, self._cramped))
        return [note.format(sheet=self._sheet.name, cells=listing(cells, 5)) for note, cells in cases if cells]
