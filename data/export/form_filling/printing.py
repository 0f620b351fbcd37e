"""Keeps a sheet's print set-up true to its filled rows: the area, titles, breaks, scale, header and footer."""

import re

from data.export.form_filling.addresses import MAX_ROWS, Area, address
from data.export.form_filling.cell_values import as_text, escaped, length, plain, shortened, substituted
from data.export.form_filling.drawings import last_drawn_row
from data.export.form_filling.formulas import reference, references, tokens
from data.export.form_filling.package import Element, Package, add_child, is_on, remove
from data.export.form_filling.ranges import PRINT_AREA, PRINT_NAMES
from data.export.form_filling.row_map import RowMap
from data.export.form_filling.scanning import SheetFields
from data.export.form_filling.sheets import Sheet
from data.export.form_filling.styles import Styles
from data.export.form_filling.values import PAGE_COUNT, PAGE_NUMBER, Single
from schemas.wording.text import Lang, Text, listing

MAX_BREAKS = 1023
MAX_MARGIN_TEXT = 255
_PAPERS = {"1": (612, 792), "5": (612, 1008), "8": (842, 1191), "11": (420, 595), "12": (729, 1032), "13": (516, 729)}
_A4 = (595, 842)
"""Widths and heights in points, by Excel's number of the paper."""
_CHARACTER_WIDTHS = (5.25, 6)
"""The points that a column takes for each character of its width, with a Latin and with a Chinese default font."""
_LEAST_SHRINK = 0.8
"""How far added rows may shrink a sheet that is fitted to one page, before it runs on to more."""

_MANY_PAGES = Text(
    "Sheet “{sheet}” has {pages} pages, but Excel keeps only {most} page breaks, so the later pages will not each start a sheet of paper. Fill the form for fewer records at a time.",
    "工作表“{sheet}”共 {pages} 页，而 Excel 最多保留 {most} 个分页符，其后各页打印时不会另起一页。请分批填写。",
)
_RUNS_ON = Text(
    "Sheet “{sheet}” was set to shrink to fit its paper. With so many rows it would be too small to read, so it now runs on to further pages.",
    "工作表“{sheet}”原设为缩放到固定页数打印；行数较多，缩小后难以辨认，已改为接续多页打印。",
)
_PAGES_IN_CELLS = Text(
    "The added rows of sheet “{sheet}” may take more paper than its page count says. Put the page number and the page count in the footer, where they count printed pages.",
    "工作表“{sheet}”增行后，打印页数可能多于表中所写的总页数。请把页码和总页数写在页脚中，那里按实际打印页数计。",
)
_UNPRINTED = Text(
    "The fields of {cells} on sheet “{sheet}” are outside its print area, and will not be printed. Extend the print area if they should be.",
    "工作表“{sheet}”中 {cells} 的字段在打印区域之外，不会打印。如需打印，请扩大打印区域。",
)
_CUT = Text(
    "The header or footer of sheet “{sheet}” is longer than Excel allows, and was cut.",
    "工作表“{sheet}”的页眉或页脚超过了 Excel 允许的长度，已截短。",
)


def _print_name(package: Package, sheet: Sheet, name: str) -> Element | None:
    names = package.xml(package.workbook).iter("{*}definedName")
    return next((n for n in names if n.get("name") == name and n.get("localSheetId") == str(sheet.position)), None)


def form_area(package: Package, found: SheetFields, styles: Styles) -> Area:
    """The part of a sheet that is the form: its print area, or else all that shows. It has every row with a field."""
    sheet = found.sheet
    shown = [
        sheet.extent(number, column)
        for number, row in sheet.rows.items()
        for column, cell in row.cells.items()
        if not cell.is_blank or styles.look(cell.style).is_drawn
    ]
    bottom = max([1, last_drawn_row(package, sheet), *(area.bottom for area in shown)])
    areas = [Area(1, 1, bottom, max((area.right for area in shown), default=1))]
    if (name := _print_name(package, sheet, PRINT_AREA)) is not None:
        printed = [found.area for found in references(name.text or "")]
        areas = [area.on_rows(area.top, bottom) if area.bottom == MAX_ROWS else area for area in printed] or areas
    left, right = min(area.left for area in areas), max(area.right for area in areas)
    areas += [sheet.extent(*place) for place in found.cells]
    top, bottom = min(area.top for area in areas), max(area.bottom for area in areas)
    for merge in sorted(sheet.merges):
        if merge.top <= bottom and top <= merge.bottom:
            top, bottom = min(top, merge.top), max(bottom, merge.bottom)
    return Area(top, left, bottom, right)


def unprinted(package: Package, found: SheetFields) -> list[Text]:
    """A note of the fields that lie outside a sheet's print area, if any do."""
    name = _print_name(package, found.sheet, PRINT_AREA)
    areas = [] if name is None else [printed.area for printed in references(name.text or "")]
    outside = [address(*place) for place in found.cells if areas and not any(area.holds(*place) for area in areas)]
    return [_UNPRINTED.format(sheet=found.sheet.name, cells=listing(outside, 5))] if outside else []


def _move_names(package: Package, sheet: Sheet, rows: RowMap) -> None:
    for kind in PRINT_NAMES:
        name = _print_name(package, sheet, kind)
        if name is None:
            continue
        parts = []
        for token in tokens(name.text or ""):
            old = reference(token.text) if token.kind == "reference" else None
            if old is None or not old.start.row:
                parts.append(token.text)
            elif kind == PRINT_AREA:
                parts.append(old.on_rows(rows.place(old.area.top), rows.place(old.area.bottom, rows.pages - 1, -1)))
            elif rows.pages == 1:
                # Further pages have their own headings, above which the titles would be printed again.
                parts.append(old.on_rows(rows.place(old.area.top), rows.place(old.area.bottom)))
        name.text = "".join(parts).strip(",")
        if not name.text:
            names = name.getparent()
            remove(name if len(names) > 1 else names)


def _move_breaks(sheet: Sheet, rows: RowMap) -> list[Text]:
    breaks = sheet.root.find("{*}rowBreaks")
    old = [] if breaks is None else [int(entry.get("id", 0)) for entry in breaks if is_on(entry, "man")]
    new = {rows.place(row, page, -1) for row in old for page in rows.pages_of(row, row)}
    new |= {rows.place(rows.last, page, -1) for page in range(rows.pages - 1)}
    if not new:
        return []
    breaks = sheet.section("rowBreaks")
    breaks.clear()
    for row in sorted(new)[:MAX_BREAKS]:
        add_child(breaks, "brk", id=str(row), max="16383", man="1")
    breaks.attrib.update({"count": str(len(breaks)), "manualBreakCount": str(len(breaks))})
    return [_MANY_PAGES.format(sheet=sheet.name, pages=rows.pages, most=MAX_BREAKS)] if len(new) > MAX_BREAKS else []


def _printable(sheet: Sheet, setup: Element) -> tuple[float, float]:
    """The width and the height of the paper within its margins, in points."""
    width, height = _PAPERS.get(setup.get("paperSize"), _A4)[:: -1 if setup.get("orientation") == "landscape" else 1]
    margins = sheet.root.find("{*}pageMargins")
    left, right, top, bottom = (
        72 * float(0.75 if margins is None else margins.get(side, 0)) for side in ("left", "right", "top", "bottom")
    )
    return max(width - left - right, 1), max(height - top - bottom, 1)


def _keep_scale(found: SheetFields, rows: RowMap, area: Area) -> list[Text]:
    """Keep a sheet that is fitted to its paper from being squeezed on to the same paper with all its new rows."""
    sheet, setup = found.sheet, found.sheet.section("pageSetup")
    fitting = sheet.root.find("{*}sheetPr/{*}pageSetUpPr")
    is_fitted, tall = is_on(fitting, "fitToPage"), int(setup.get("fitToHeight", 1))
    width, height = _printable(sheet, setup)
    form = max(sheet.height(area.top, area.bottom), 1)
    grown = form + sum(sheet.height(block.top, block.bottom) * (block.count - 1) for block in rows.blocks)
    wide = int(setup.get("fitToWidth", 1)) or 1000
    most, least = (min(1, wide * width / max(sheet.width(area) * points, 1)) for points in _CHARACTER_WIDTHS)
    scale, notes = most if is_fitted else int(setup.get("scale", 100)) / 100, []
    if is_fitted and tall:
        by_height = tall * height / form
        if rows.pages == 1 and tall * height / grown >= _LEAST_SHRINK * min(most, by_height):
            return []
        notes = [_RUNS_ON.format(sheet=sheet.name)] if rows.pages == 1 else []
        setup.set("fitToHeight", "0")
        if by_height < most:
            # Only its height made the form fit, so the scale that this gave is now stated.
            scale = min(least, by_height * 0.97)
            fitting.set("fitToPage", "0")
            setup.set("scale", str(max(int(scale * 100), 10)))
    if rows.added and grown * scale > height and any(field.meaning == PAGE_COUNT for _, field in found.spots()):
        notes.append(_PAGES_IN_CELLS.format(sheet=sheet.name))
    return notes


def _fill_margins(found: SheetFields, lang: Lang) -> list[Text]:
    """Fill the header and the footer. There the page's number and the count are Excel's own."""
    notes = []
    for margin in found.sheet.root.iterfind("{*}headerFooter/*"):
        old = margin.text or ""
        if not (fields := found.texts.get(old)):
            continue
        texts = [as_text(plain(f.meaning.value), lang) if isinstance(f.meaning, Single) else "" for f in fields]
        room = MAX_MARGIN_TEXT - length(old) + sum(field.end - field.start - 2 for field in fields)
        fitting = shortened(texts, room)
        while room > 0 and sum(length(text) + text.count("&") for text in fitting) > room:
            fitting = shortened(fitting, min(room, sum(map(length, fitting))) - 1)
            room -= all(len(text) <= 1 for text in fitting) * room
        notes += [_CUT.format(sheet=found.sheet.name)] if fitting != texts else []
        for place, field in enumerate(fields):
            text = escaped(fitting[place]).replace("&", "&&")
            # A digit straight after a font size would be read as a part of it.
            gap = " " if text[:1].isdigit() and re.search(r"&\d+$", old[: field.start]) else ""
            own = "&P" if field.meaning == PAGE_NUMBER else "&N"
            fitting[place] = gap + text if isinstance(field.meaning, Single) else own
        margin.text = substituted([old], fields, fitting)[0]
    return notes


def set_up_printing(package: Package, found: SheetFields, rows: RowMap, *, area: Area, lang: Lang) -> list[Text]:
    """Bring a sheet's print set-up up to date, and give the notes on it. `area` is the form in the template."""
    notes = _fill_margins(found, lang)
    if rows.moves:
        _move_names(package, found.sheet, rows)
        notes += _move_breaks(found.sheet, rows) + _keep_scale(found, rows, area)
    return notes
