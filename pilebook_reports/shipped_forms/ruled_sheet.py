"""Lays an A4 site form out from top to bottom: its heading, ruled rows and signatures."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from data.export.excel import new_workbook
from data.export.form_filling import OWN_FIELDS
from pilebook_reports.form_fields.catalogue import ENTRIES
from schemas.wording.text import Lang, Text, say

_A4 = 9
_FIELD = re.compile(r"(?<=\{\{)[\w.]+(?=\}\})")
_CHINESE_NAMES = {entry.name: entry.chinese_name for entry in ENTRIES} | {f.name: f.chinese_name for f in OWN_FIELDS}
_FONT = Text("Arial", "宋体")
_LOOKS: dict[str, dict[str, Any]] = {
    "project": {"font_size": 12, "shrink": True},
    "title": {"font_size": 16, "bold": True, "shrink": True},
    "left": {"align": "left", "shrink": True},
    "right": {"align": "right", "shrink": True},
    "note": {"align": "left", "font_size": 8, "text_wrap": True},
    "label": {"border": 1, "text_wrap": True},
    "value": {"border": 1, "shrink": True},
    "small": {"border": 1, "font_size": 8, "text_wrap": True},
    "prose": {"border": 1, "align": "left", "font_size": 8, "text_wrap": True},
    "opinion": {"border": 1, "align": "left", "valign": "top", "text_wrap": True},
    "upper": {"border": 1, "bottom": 7, "font_size": 7, "shrink": True},
    "lower": {"border": 1, "top": 7, "shrink": True},
}


@dataclass(frozen=True)
class Box:
    """A cell that is `across` columns wide and `down` rows high. `look` is one of the sheet's looks."""

    text: Text | str = ""
    across: int = 1
    look: str = "value"
    down: int = 1
    number_format: str = "General"


def label(english: str, chinese: str, across: int = 1, *, down: int = 1) -> Box:
    """A ruled heading."""
    return Box(Text(english, chinese), across, "label", down)


class RuledSheet:
    """A form in one language. Fields are given by their English names, and a Chinese form shows their Chinese ones."""

    def __init__(self, lang: Lang, *, tab: Text, widths: Sequence[float], landscape: bool) -> None:
        self._lang, self._stream = lang, io.BytesIO()
        self._book = new_workbook(self._stream)
        # Column widths are counted in the default font, so it is one whose measures every office suite has.
        for default in self._book.formats:
            default.set_font_name("Arial")
            default.set_font_size(10)
        self._sheet = sheet = self._book.add_worksheet(tab(lang))
        self._row, self._taken = 0, set[tuple[int, int]]()
        self.columns = len(widths)
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width)
        sheet.set_paper(_A4)
        if landscape:
            sheet.set_landscape()
        # The wider margin is the edge that is bound.
        sheet.set_margins(left=0.55 if landscape else 0.9, right=0.55, top=0.6, bottom=0.35)
        sheet.center_horizontally()
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(2)

    def row(self, height: float, *boxes: Box) -> None:
        """Add a row of boxes from the left, passing over the columns that a box from above reaches into."""
        self._sheet.set_row(self._row, height)
        column = 0
        for box in boxes:
            while (self._row, column) in self._taken:
                column += 1
            text = str(say(box.text, self._lang))
            if self._lang == "zh":
                text = _FIELD.sub(lambda name: _CHINESE_NAMES[name[0]], text)
            usual = {"font_name": _FONT(self._lang), "font_size": 9 if self._lang == "zh" else 8}
            usual |= {"align": "center", "valign": "vcenter", "num_format": box.number_format}
            look = self._book.add_format(usual | _LOOKS[box.look])
            bottom, right = self._row + box.down - 1, column + box.across - 1
            if (bottom, right) == (self._row, column):
                self._sheet.write(self._row, column, text, look)
            else:
                self._sheet.merge_range(self._row, column, bottom, right, text, look)
            self._taken |= {(r, c) for r in range(self._row, bottom + 1) for c in range(column, right + 1)}
        self._row += 1

    def heading(self, title: Text, spans: tuple[int, int, int], *, by: Text | None = None) -> None:
        """The project, the title, and two lines that name the parties and number the page. `by` replaces the contractor."""
        left, middle, right = spans
        self.row(18, Box("{{project.name}}", self.columns, "project"))
        self.row(26, Box(title, self.columns, "title"))
        self.row(
            15.75,
            Box(by or Text("Contractor: {{project.contractor}}", "施工单位：{{project.contractor}}"), left, "left"),
            Box(
                Text("Contract: {{project.contract_section}}", "合同段：{{project.contract_section}}"),
                middle + right,
                "left",
            ),
        )
        pages = Text("Page {{page.number}} of {{page.count}}", "第 {{page.number}} 页 共 {{page.count}} 页")
        self.row(
            15.75,
            Box(Text("Supervisor: {{project.supervisor}}", "监理单位：{{project.supervisor}}"), left, "left"),
            Box(Text("No.:", "编　号："), middle, "left"),
            Box(pages, right, "right"),
        )

    def signatures(self, *signers: tuple[Text, int]) -> None:
        """A line on which each of these signs, in so many columns."""
        self.row(26, *(Box(Text(f"{who.en}:", f"{who.zh}："), across, "left") for who, across in signers))

    def save(self) -> bytes:
        """The workbook."""
        self._sheet.print_area(0, 0, self._row - 1, self.columns - 1)
        self._book.close()
        return self._stream.getvalue()
