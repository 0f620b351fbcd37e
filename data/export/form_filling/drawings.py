"""Moves and repeats a sheet's pictures, lines, text boxes and charts, and fills the fields in them."""

import copy
import re
from itertools import count

from data.export.form_filling.addresses import MAX_ROWS
from data.export.form_filling.cell_values import as_text, substituted
from data.export.form_filling.moving import Mover, Origin
from data.export.form_filling.package import Element, Package, remove
from data.export.form_filling.row_map import RowMap
from data.export.form_filling.scanning import SheetFields, paragraphs
from data.export.form_filling.sheet_writer import page_value
from data.export.form_filling.sheets import Sheet
from schemas.wording.text import Lang, Text

_CLEAR_OF_THE_BREAK = 19_050
"""Two pixels, in a drawing's units. A logo that touches the top of its page leaves a line on the page before."""
_OLD_SHAPE_ROW = re.compile(rb"(<(?:\w+:)?Row>\s*)(\d+)")
_OLD_SHAPE_ANCHOR = re.compile(rb"(<(?:\w+:)?Anchor>)([\d\s,]+)")
_FIRST_PAGE_ONLY = Text(
    "The charts and tick boxes of sheet “{sheet}” are on its first page only. For a tick box on every page, type the sign □.",
    "工作表“{sheet}”中的图表和复选框只保留在第一页。如需每页都有复选框，请直接输入“□”。",
)


def _rows_of(shape: Element) -> tuple[int, int] | None:
    """The first and last row that a shape lies on, if it is tied to cells."""
    top, end = shape.findtext(".//{*}from/{*}row"), shape.find(".//{*}to")
    if top is None:
        return None
    if end is None:
        return int(top) + 1, int(top) + 1
    # A shape that ends on a row's upper edge is not on that row.
    return int(top) + 1, max(int(end.findtext("{*}row")) + (int(end.findtext("{*}rowOff")) > 0), int(top) + 1)


def last_drawn_row(package: Package, sheet: Sheet) -> int:
    """The last row that any of a sheet's shapes lies on."""
    shapes = (shape for part in package.linked(sheet.part, "drawing") for shape in package.xml(part))
    return max((rows[1] for rows in map(_rows_of, shapes) if rows), default=0)


def _shift(shape: Element, top: int, bottom: int) -> None:
    for corner, down in (("from", top), ("to", bottom)):
        for row in shape.iterfind(f".//{{*}}{corner}/{{*}}row"):
            row.text = str(min(int(row.text) + down, MAX_ROWS - 1))


def _fill_text(shape: Element, found: SheetFields, rows: RowMap, *, page: int, lang: Lang) -> None:
    for pieces in paragraphs(shape):
        old = [piece.text or "" for piece in pieces]
        if fields := found.texts.get("".join(old)):
            texts = [as_text(page_value(field, rows, page), lang) for field in fields]
            for piece, text in zip(pieces, substituted(old, fields, texts), strict=True):
                piece.text = text


def _is_single(shape: Element) -> bool:
    """Whether a shape stands for a chart or a control, which has a part of its own and cannot be repeated."""
    return next(shape.iter("{*}graphicFrame", "{*}compatExt"), None) is not None


def _move_drawing(root: Element, found: SheetFields, rows: RowMap, *, mover: Mover, lang: Lang) -> None:
    numbers = count(max((int(shape.get("id", 0)) for shape in root.iter("{*}cNvPr")), default=0) + 1)
    for original in list(root):
        top, bottom = _rows_of(original) or (0, 0)
        places = [(page, span) for page in rows.pages_of(top, bottom) for span in rows.copies(top, bottom, page)]
        keeps_size = original.get("editAs") in ("oneCell", "absolute") or original.find("{*}pic") is not None
        for order, (page, (new_top, new_bottom)) in reversed(
            list(enumerate(places[:1] if _is_single(original) else places))
        ):
            shape = copy.deepcopy(original) if order else original
            _shift(shape, new_top - top, new_top - top if keeps_size else new_bottom - bottom)
            _fill_text(shape, found, rows, page=page, lang=lang)
            for box in shape.xpath(".//*[@textlink != '']"):
                box.set("textlink", mover.formula(box.get("textlink"), Origin("", found.sheet.name, top, page)))
            offset = shape.find(".//{*}from/{*}rowOff")
            if page and top == rows.first and offset is not None:
                offset.text = str(max(int(offset.text), _CLEAR_OF_THE_BREAK))
            if order:
                for name in shape.iter("{*}cNvPr"):
                    name.set("id", str(next(numbers)))
                for joint in list(shape.iter("{*}stCxn", "{*}endCxn")):
                    remove(joint)
                original.addnext(shape)


def _move_old_shapes(content: bytes, rows: RowMap) -> bytes:
    """Move the boxes of comments and tick boxes, which are kept in an older format that is not always valid XML."""

    def anchor(match: re.Match[bytes]) -> bytes:
        numbers = [int(number) for number in match[2].split(b",")]
        down = rows.place(numbers[2] + 1) - numbers[2] - 1
        return match[1] + b", ".join(b"%d" % (n + down * (place in (2, 6))) for place, n in enumerate(numbers))

    content = _OLD_SHAPE_ROW.sub(lambda match: match[1] + b"%d" % (rows.place(int(match[2]) + 1) - 1), content)
    return _OLD_SHAPE_ANCHOR.sub(anchor, content)


def move_drawings(package: Package, found: SheetFields, rows: RowMap, *, mover: Mover, lang: Lang) -> list[Text]:
    """Move and fill a sheet's shapes, and give a note of those that further pages lack."""
    sheet = found.sheet
    drawings = [package.xml(part) for part in package.linked(sheet.part, "drawing")]
    for root in drawings:
        _move_drawing(root, found, rows, mover=mover, lang=lang)
    for part in package.linked(sheet.part, "vmlDrawing"):
        package.replace(part, _move_old_shapes(package.parts[part], rows))
    controls = list(sheet.root.iter("{*}control"))
    for control in controls:
        if span := _rows_of(control):
            down = rows.place(span[0]) - span[0]
            _shift(control, down, down)
    is_lacking = rows.pages > 1 and (controls or any(map(_is_single, drawings)))
    return [_FIRST_PAGE_ONLY.format(sheet=sheet.name)] if is_lacking else []


def move_charts(package: Package, mover: Mover) -> None:
    """Point every chart at the rows as they now are, and drop the figures that it remembers."""
    for part in {chart for owner in package.in_use() for chart in package.linked(owner, "chart")}:
        for formula in list(package.xml(part).iter("{*}f")):
            formula.text = mover.formula(formula.text or "", Origin())
            for cache in list(formula.itersiblings("{*}numCache", "{*}strCache", "{*}multiLvlStrCache")):
                remove(cache)
