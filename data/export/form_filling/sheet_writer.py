"""Lays out the rows of a filled sheet, and writes them into its part."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from data.export.form_filling.addresses import MAX_ROWS, Area, address, letters
from data.export.form_filling.cell_values import Shown, plain
from data.export.form_filling.cell_writer import CellWriter
from data.export.form_filling.formulas import tokens
from data.export.form_filling.lines import Lines
from data.export.form_filling.moving import Mover, Origin
from data.export.form_filling.notation import Field
from data.export.form_filling.package import Package, add_child, is_on, serialised
from data.export.form_filling.row_map import RowMap
from data.export.form_filling.scanning import SheetFields, Spot
from data.export.form_filling.sheets import Cell, Row, Sheet
from data.export.form_filling.tables import Plan
from data.export.form_filling.values import PAGE_NUMBER, Single, Value

_PLACEHOLDER = "\ue000rows\ue000"


def page_value(field: Field, rows: RowMap, page: int) -> Value:
    """The value of a field that belongs to no table."""
    if isinstance(field.meaning, Single):
        return plain(field.meaning.value)
    return page + 1 if field.meaning == PAGE_NUMBER else rows.pages


def _merged_rows(rows: RowMap, merge: Area, page: int) -> list[tuple[int, int]]:
    """A merged area on one page. A label beside a block stretches, unless it is beside only a part of each record."""
    if rows.block_around(merge.top, merge.bottom, page):
        return rows.copies(merge.top, merge.bottom, page)
    above, below = rows.block_of(merge.top, page), rows.block_of(merge.bottom, page)
    top = rows.place(merge.top, page, -1 if above and merge.top > above.top else 0)
    return [(top, rows.place(merge.bottom, page, 0 if below and merge.bottom < below.bottom else -1))]


@dataclass
class SheetFiller:
    """Makes the rows of one filled sheet."""

    found: SheetFields
    plan: Plan
    lines: Lines
    rows: RowMap
    writer: CellWriter
    mover: Mover

    def filled_rows(self) -> dict[int, Row]:
        """Every row of the filled sheet, by its number."""
        sheet, filled = self.found.sheet, {}
        self._forget_array_results()
        stretching = defaultdict(list)
        for merge in sheet.merges:
            if self.rows.block_of(merge.top) and not self.rows.block_around(merge.top, merge.bottom):
                stretching[merge.top].append(merge)
        for number, row in sheet.rows.items():
            changing = [c for c, cell in row.cells.items() if cell.formula or (number, c) in self.found.cells]
            labels = stretching[number]
            attributes = row.attributes
            if not is_on(attributes, "customHeight") and any((number, c) in self.found.cells for c in changing):
                # The row's height was fitted to the fields' names, and is now fitted to their values.
                attributes = {name: value for name, value in attributes.items() if name != "ht"}
            for page, copy in self.rows.instances(number):
                new_row = self.rows.place(number, page, copy)
                cells = dict(row.cells) if changing or labels else row.cells
                for column in changing:
                    origin = Origin(f"{sheet.name}!{address(number, column)}", sheet.name, number, page, copy)
                    cells[column] = self._cell(origin, column, new_row)
                for label in labels:
                    if label.left in cells and _merged_rows(self.rows, label, page)[0][0] != new_row:
                        cells[label.left] = Cell(cells[label.left].style)
                height = self.writer.heights.get(new_row)
                raised = {"ht": f"{height:.2f}", "customHeight": "1"} if height else None
                if new_row <= MAX_ROWS:
                    filled[new_row] = Row(attributes | raised if raised else attributes, cells)
        self._merge(filled)
        return dict(sorted(filled.items()))

    def _forget_array_results(self) -> None:
        """Blank the cells that an array formula filled, since their values may be stale."""
        rows = self.found.sheet.rows
        for area in [cell.array for row in rows.values() for cell in row.cells.values() if cell.array]:
            for number in range(area.top, min(area.bottom, max(rows)) + 1):
                for column, cell in rows.get(number, Row()).cells.items():
                    if area.holds(number, column) and not cell.formula:
                        rows[number].cells[column] = Cell(cell.style)

    def _cell(self, origin: Origin, column: int, new_row: int) -> Cell:
        old = self.found.sheet.rows[origin.row].cells[column]
        if old.formula:
            # WPS keeps a picture in a cell as a formula, whose saved result is the picture.
            if any(token.text.upper().endswith("DISPIMG(") for token in tokens(old.formula)):
                return replace(old)
            array = old.array and old.array.on_rows(new_row, new_row + old.array.bottom - old.array.top)
            return Cell(old.style, formula=self.mover.formula(old.formula, origin), array=array, extra=old.extra)
        values: list[Shown] = []
        for order, field in enumerate(self.found.cells[origin.row, column]):
            if slot := self.plan.slots.get(Spot(origin.row, column, order)):
                values.append(self.lines.value(slot, origin.page, origin.copy))
            else:
                values.append(page_value(field, self.rows, origin.page))
        return self.writer.cell((origin.row, column), values, new_row)

    def _merge(self, filled: dict[int, Row]) -> None:
        """Repeat and stretch the merged cells. A record that takes several ruled lines is named once, down all of them."""
        sheet, merges = self.found.sheet, dict[tuple[int, int], Area]()
        for merge in sheet.merges:
            for page in self.rows.pages_of(merge.top, merge.bottom):
                merges |= {(span[0], merge.left): merge.on_rows(*span) for span in _merged_rows(self.rows, merge, page)}
        ending_at: dict[tuple[int, int, str], Area] = {}
        for spot, slot in sorted(self.plan.slots.items()):
            if not (slot.table.widths and slot.table.per_page) or len(self.found.cells[spot.row, spot.column]) > 1:
                continue
            old = sheet.extent(spot.row, spot.column)
            for page in range(self.rows.pages):
                area = old.on_rows(*self.rows.span(old.top, old.bottom, page))
                above = ending_at.pop((area.top - 1, area.left, slot.key), None)
                if above and above.right == area.right and self.lines.continues(slot, page):
                    cells = filled[area.top].cells
                    cells[area.left] = Cell(cells[area.left].style)
                    merges.pop((area.top, area.left), None)
                    area = merges[above.top, above.left] = area.on_rows(above.top, area.bottom)
                ending_at[area.bottom, area.left, slot.key] = area
        if merges:
            listed = sheet.section("mergeCells")
            listed.clear()
            listed.set("count", str(len(merges)))
            for area in merges.values():
                add_child(listed, "mergeCell", ref=str(area))


def _cells_xml(number: int, row: Row) -> Iterator[str]:
    for column, cell in row.cells.items():
        start = f'<c r="{letters(column)}{number}" s="{cell.style}"{cell.extra}'
        kind = f' t="{cell.kind}"' if cell.kind not in ("", "n") else ""
        if cell.formula:
            array = f' t="array" ref="{cell.array}"' if cell.array else ""
            yield f"{start}{kind}><f{array}>{escape(cell.formula)}</f>{cell.body}</c>"
        else:
            yield f"{start}{kind}>{cell.body}</c>" if cell.body else f"{start}/>"


def write_rows(package: Package, sheet: Sheet, rows: dict[int, Row]) -> None:
    """Put the rows into a sheet's part. Its tree is not saved after this."""
    if (dimension := sheet.root.find("{*}dimension")) is not None:
        right = max((max(row.cells) for row in rows.values() if row.cells), default=1)
        dimension.set("ref", str(Area(1, 1, max((n for n, row in rows.items() if row.cells), default=1), right)))
    sheet.root.find("{*}sheetData").text = _PLACEHOLDER
    before, _, after = serialised(sheet.root).partition(_PLACEHOLDER.encode())
    namespace = f' xmlns="{etree.QName(sheet.root).namespace}"' if sheet.root.prefix else ""
    pieces = [before]
    for number, row in rows.items():
        attributes = "".join(f" {name}={quoteattr(value)}" for name, value in row.attributes.items())
        pieces.append(f'<row{namespace} r="{number}"{attributes}>{"".join(_cells_xml(number, row))}</row>'.encode())
    package.replace(sheet.part, b"".join([*pieces, after]))
