"""Moves what is attached to ranges of cells: conditional formats, validations, links, filters, tables and names."""

import copy
from itertools import count

from data.export.form_filling.addresses import Area
from data.export.form_filling.moving import Mover, Origin
from data.export.form_filling.package import Element, Package, local_name
from data.export.form_filling.row_map import RowMap
from data.export.form_filling.sheets import Sheet

_RULES = ("{*}conditionalFormatting", "{*}dataValidation", "{*}sparkline")
_FORMULAS = ("{*}formula", "{*}formula1", "{*}formula2", "{*}f")
PRINT_AREA = "_xlnm.Print_Area"
PRINT_NAMES = (PRINT_AREA, "_xlnm.Print_Titles")


def _grown(rows: RowMap, area: Area, page: int) -> list[Area]:
    """A range on one page, in pieces if it is on only some of the rows of each record."""
    block = rows.block_around(area.top, area.bottom, page)
    if block and (area.top, area.bottom) != (block.top, block.bottom):
        return [area.on_rows(*span) for span in rows.copies(area.top, area.bottom, page)]
    return [area.on_rows(*rows.span(area.top, area.bottom, page))]


def _on_page(rows: RowMap, areas: list[Area], page: int) -> list[Area]:
    return [area for area in areas if page in rows.pages_of(area.top, area.bottom)]


def _renumber(rule: Element, page: int) -> None:
    """Give a page's copy of a rule an id of its own. A data bar is kept in two halves, which its id ties together."""
    for element in rule.iter("{*}id"):
        element.text = f"{{{page:08X}{element.text[9:]}"
    for element in rule.iterfind("{*}cfRule[@id]"):
        element.set("id", f"{{{page:08X}{element.get('id')[9:]}")


def _move_rule(rule: Element, sheet: Sheet, rows: RowMap, mover: Mover) -> None:
    """Give a rule a copy on each page, whose formulas refer to that page."""
    areas = [Area.parse(text) for text in (rule.get("sqref") or rule.findtext("{*}sqref") or "").split()]
    for page in reversed(range(rows.pages)):
        here = _on_page(rows, areas, page)
        if not here:
            continue
        moved = copy.deepcopy(rule) if page else rule
        text = " ".join(str(piece) for area in here for piece in _grown(rows, area, page))
        if moved.get("sqref"):
            moved.set("sqref", text)
        else:
            moved.find("{*}sqref").text = text
        for formula in moved.iter(*_FORMULAS):
            formula.text = formula.text and mover.formula(formula.text, Origin("", sheet.name, here[0].top, page))
        if page:
            for name in [name for name in moved.attrib if name.endswith("}uid")]:
                del moved.attrib[name]
            _renumber(moved, page)
            rule.addnext(moved)


def _move_link(link: Element, sheet: Sheet, rows: RowMap, mover: Mover) -> None:
    area = Area.parse(link.get("ref"))
    if link.get("location"):
        link.set("location", mover.formula(link.get("location"), Origin(sheet=sheet.name)))
    link.set("ref", str(area.on_rows(*rows.span(area.top, area.bottom))))


def move_ranges(package: Package, sheet: Sheet, rows: RowMap, mover: Mover) -> None:
    """Move everything that a sheet attaches to its cells."""
    for rule in list(sheet.root.iter(*_RULES)):
        _move_rule(rule, sheet, rows, mover)
    for link in sheet.root.iter("{*}hyperlink"):
        _move_link(link, sheet, rows, mover)
    if not rows.moves:
        return
    for validations in sheet.root.iter("{*}dataValidations"):
        validations.set("count", str(len(validations)))
    ranked = sorted(
        (rule for rule in sheet.root.iter("{*}cfRule") if rule.get("priority")), key=lambda r: int(r.get("priority"))
    )
    for rule, priority in zip(ranked, count(1)):
        rule.set("priority", str(priority))
    for element in sheet.root.iter("{*}protectedRange", "{*}ignoredError"):
        areas = [Area.parse(text) for text in element.get("sqref", "").split()]
        pieces = (_grown(rows, area, page) for page in range(rows.pages) for area in _on_page(rows, areas, page))
        element.set("sqref", " ".join(str(area) for piece in pieces for area in piece))
    kinds = ("table", "comments", "threadedComment")
    for root in [sheet.root, *(package.xml(part) for kind in kinds for part in package.linked(sheet.part, kind))]:
        for element in root.iter(
            "{*}table", "{*}autoFilter", "{*}sortState", "{*}sortCondition", "{*}comment", "{*}threadedComment"
        ):
            if element.get("ref"):
                area = Area.parse(element.get("ref"))
                top, bottom = rows.span(area.top, area.bottom)
                element.set("ref", str(area.on_rows(top, top if "omment" in local_name(element) else bottom)))


def move_names(package: Package, mover: Mover) -> None:
    """Move the workbook's defined names, but for those of printing."""
    for name in package.xml(package.workbook).iter("{*}definedName"):
        if name.text and name.get("name") not in PRINT_NAMES:
            label = "" if name.get("name").startswith("_xlnm") else name.get("name")
            name.text = mover.formula(name.text, Origin(label))
