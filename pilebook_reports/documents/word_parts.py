"""The paragraphs and ruled tables that a Word file is built from.

Every line has an exact height, so that a page holds the same whichever Chinese font the reader's program finds.
"""

from collections.abc import Sequence
from typing import Any

from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

from pilebook_reports.documents.model import plain_text

CELL_MARGIN_MM = 1.0
_LINE_HEIGHT = 1.3
_TWIPS_IN_MM = 56.7


def element(name: str, **attributes: str) -> Any:
    """An element of WordprocessingML."""
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})


def add_text(paragraph: Any, text: str, size: float, bold: bool = False) -> Any:
    """Add a run of `size` points to a paragraph, and return it."""
    run = paragraph.add_run(plain_text(text))
    run.font.size = Pt(size)
    run.bold = bold
    return run


def space(paragraph: Any, size: float, *, before: float = 0, after: float = 0, with_next: bool = False) -> Any:
    """Give a paragraph lines for text of `size`, and room before and after it, all in points. Returns the paragraph."""
    form = paragraph.paragraph_format
    form.line_spacing = Pt(size * _LINE_HEIGHT)
    form.space_before, form.space_after = Pt(before), Pt(after)
    form.keep_with_next = with_next
    return paragraph


def new_table(document: Any, widths: Sequence[float]) -> Any:
    """Add a ruled table with no rows. `widths` are in mm."""
    table = document.add_table(0, len(widths), "Table Grid")
    table.autofit = False
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Mm(width)
    margins = element("tblCellMar")
    margins.extend(element(side, w=str(round(CELL_MARGIN_MM * _TWIPS_IN_MM)), type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.find(qn("w:tblLook")).addprevious(margins)
    return table


def add_row(
    table: Any, texts: Sequence[str], size: float, *, heading: bool = False, with_next: bool = False, pad: float = 1.5
) -> Any:
    """Add a row that no page break splits, and return its cells. A `heading` is repeated on each page."""
    row = table.add_row()
    properties = row._tr.get_or_add_trPr()
    # A row that is taller than a page would be cut off if it could not split.
    if max(map(len, texts), default=0) < 1000:
        properties.append(element("cantSplit"))
    if heading:
        properties.append(element("tblHeader"))
    cells = row.cells
    for place, cell in enumerate(cells):
        paragraph = space(cell.paragraphs[0], size, before=pad, after=pad, with_next=heading or with_next)
        if place < len(texts) and texts[place]:
            add_text(paragraph, texts[place], size, bold=heading)
        if heading:
            shade(cell)
    return cells


def shade(cell: Any) -> None:
    """Give a cell the grey of a heading."""
    cell._tc.get_or_add_tcPr().append(element("shd", val="clear", fill="ECECEC"))


def centre_vertically(cells: Sequence[Any]) -> None:
    """Set the text of these cells halfway down them."""
    for cell in cells:
        cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER


def drop_rule(cell: Any, side: str) -> None:
    """Take the rule off one side of a cell."""
    borders = element("tcBorders")
    borders.append(element(side, val="nil"))
    cell._tc.get_or_add_tcPr().append(borders)


def end_table(document: Any, with_next: bool = False) -> None:
    """Add the low, empty line that keeps a table apart from whatever follows it."""
    space(document.add_paragraph(), 4, with_next=with_next)
