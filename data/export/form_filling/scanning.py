"""Finds every field of a sheet: in its cells, its header and footer, and its text boxes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from data.export.form_filling.addresses import address
from data.export.form_filling.formulas import tokens
from data.export.form_filling.notation import Field, FieldReader, has_braces, has_field
from data.export.form_filling.package import Element, Package
from data.export.form_filling.results import Fault, FieldUse
from data.export.form_filling.sheets import Cell, Sheet
from data.export.form_filling.values import PAGE_COUNT, PAGE_NUMBER, Single
from schemas.wording.text import Text

_MARGIN = Text("In the header or footer:", "页眉或页脚中：")
_TEXT_BOX = Text("In a text box:", "文本框中：")
_NEEDS_CELL = Text("“{name}” has many values, so it must be in a cell.", "“{name}”有多个值，只能写在单元格中。")
_IN_FORMULA = Text(
    "A field cannot be inside a formula. Put it in a cell of its own, and refer to that cell.",
    "字段不能写在公式里。请把它单独写在一个单元格中，再由公式引用该单元格。",
)
_IN_TAB = Text("A sheet's name cannot hold a field. Rename the sheet.", "工作表名称中不能写字段。请改名。")
_IN_CHART = Text(
    "A chart cannot hold a field. Put it in a cell, and link the chart's title to that cell.",
    "图表中不能写字段。请把它写在单元格中，再让图表标题引用该单元格。",
)
_IN_HEADING = Text(
    "The heading of an Excel table cannot hold a field. Convert the table to a range.",
    "“表格”（超级表）的标题行中不能写字段。请先将其转换为区域。",
)


class Spot(NamedTuple):
    """Where a field is: its cell, and its place among the fields of that cell."""

    row: int
    column: int
    order: int


@dataclass
class SheetFields:
    """The fields of one sheet. `cells` has them by row and column, and `texts` by the text that they are in elsewhere."""

    sheet: Sheet
    cells: dict[tuple[int, int], list[Field]] = field(default_factory=dict)
    texts: dict[str, list[Field]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)

    def spots(self) -> Iterator[tuple[Spot, Field]]:
        """The fields in cells, in reading order."""
        for (row, column), fields in self.cells.items():
            for order, found in enumerate(fields):
                yield Spot(row, column, order), found

    def uses(self) -> list[FieldUse]:
        """Every field, as a caller is told of it."""
        name = self.sheet.name
        uses = [FieldUse(name, address(spot.row, spot.column), found.name) for spot, found in self.spots()]
        return uses + [FieldUse(name, "", found.name) for fields in self.texts.values() for found in fields]

    def refuse(self, spot: Spot | None, text: Text) -> None:
        """Record a fault of a cell, or of the sheet."""
        self.faults.append(Fault(self.sheet.name, address(spot.row, spot.column) if spot else "", text))


def paragraphs(drawing: Element) -> Iterator[list[Element]]:
    """The pieces of text of each paragraph in a drawing."""
    return (list(paragraph.iter("{*}t")) for paragraph in drawing.iter("{*}p"))


def _texts(drawing: Element) -> Iterator[str]:
    return ("".join(piece.text or "" for piece in pieces) for pieces in paragraphs(drawing))


def _scan_cells(found: SheetFields, reader: FieldReader) -> None:
    for number, row in found.sheet.rows.items():
        for column, cell in row.cells.items():
            if cell.formula and any(token.kind == "text" and has_field(token.text) for token in tokens(cell.formula)):
                found.refuse(Spot(number, column, 0), _IN_FORMULA)
            if not (cell.runs and has_braces(str(cell.value))):
                continue
            if found.sheet.is_covered(number, column):
                # A record written under a merged cell would never be seen.
                row.cells[column] = Cell(cell.style)
                continue
            fields, faults = reader.read(str(cell.value))
            if fields:
                found.cells[number, column] = fields
            for fault in faults:
                found.refuse(Spot(number, column, 0), fault)


def _scan_text(found: SheetFields, reader: FieldReader, text: str, where: Text) -> None:
    fields, faults = reader.read(text)
    for other in fields:
        if not isinstance(other.meaning, Single) and other.meaning not in (PAGE_NUMBER, PAGE_COUNT):
            faults.append(_NEEDS_CELL.format(name=other.name))
    for fault in faults:
        found.refuse(None, where + fault)
    if fields:
        found.texts[text] = fields


def scan(package: Package, sheet: Sheet, reader: FieldReader) -> SheetFields:
    """The fields of a sheet, and the faults of those that are unknown, malformed or misplaced."""
    found = SheetFields(sheet)
    _scan_cells(found, reader)
    for margin in sheet.root.iterfind("{*}headerFooter/*"):
        _scan_text(found, reader, margin.text or "", _MARGIN)
    for drawing in package.linked(sheet.part, "drawing"):
        for text in _texts(package.xml(drawing)):
            _scan_text(found, reader, text, _TEXT_BOX)
        if any(has_field(text) for chart in package.linked(drawing, "chart") for text in _texts(package.xml(chart))):
            found.refuse(None, _IN_CHART)
    for table in package.linked(sheet.part, "table"):
        if any(has_field(column.get("name", "")) for column in package.xml(table).iter("{*}tableColumn")):
            found.refuse(None, _IN_HEADING)
    if has_field(sheet.name):
        found.refuse(None, _IN_TAB)
    return found
