"""Reads a template and fills it: the steps, in their order."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from data.export.form_filling.active_content import remove_active_content
from data.export.form_filling.addresses import MAX_ROWS, Area
from data.export.form_filling.calculation import calculate
from data.export.form_filling.cell_writer import CellWriter
from data.export.form_filling.drawings import move_charts, move_drawings
from data.export.form_filling.lines import Lines
from data.export.form_filling.moving import Mover
from data.export.form_filling.notation import FieldReader, has_field
from data.export.form_filling.package import DAMAGED, Package, add_child, is_on, local_name, remove
from data.export.form_filling.printing import form_area, set_up_printing, unprinted
from data.export.form_filling.ranges import move_names, move_ranges
from data.export.form_filling.results import FilledForm, Template, TemplateRefusal
from data.export.form_filling.row_map import RowMap
from data.export.form_filling.scanning import SheetFields, scan
from data.export.form_filling.sheet_writer import SheetFiller, write_rows
from data.export.form_filling.sheets import Sheet, read_sheets
from data.export.form_filling.styles import Styles
from data.export.form_filling.tables import Plan
from data.export.form_filling.values import FormValues, Single
from schemas.errors import Refusal
from schemas.wording.text import Lang, Text

MAX_CELLS = 3_000_000
"""The most cells in a filled sheet, which keeps its memory within that of an office computer."""
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")

_NO_FIELDS = Text(
    "The template has no fields, so there is nothing to fill. Write a field such as {{site.id}} in each cell that is to be filled.",
    "模板中没有字段，无可填写。请在需要填写的单元格中写入字段，例如 {{site.id}}。",
)
_TOO_LONG = Text(
    "Sheet “{sheet}” would have {rows:,} rows, which is more than one form can hold. Choose a site, a lot or a shorter period.",
    "工作表“{sheet}”填完将有 {rows:,} 行，超出了一份表格的容量。请选定工点、检验批，或缩短时段。",
)
_RULED_ROWS = Text(
    "Row {row} of sheet “{sheet}” repeats for each record, and the blank ruled rows below it stay blank. To fill those instead, and continue on further pages, copy the fields into each of them.",
    "工作表“{sheet}”第 {row} 行将逐条增行，其下的空白行保持空白。如要填入这些空白行、填满后续页，请把字段复制到其中每一行。",
)
_HEADING = Text(
    "Row {row} of sheet “{sheet}” holds a field of records, so it repeats for each. If it is a heading, use a field with one value, such as {example}.",
    "工作表“{sheet}”第 {row} 行写有记录的字段，将逐条重复。如该行是表头，请改用只有一个值的字段，如 {example}。",
)
_ONE_VALUE = Text("{{total.rigs}} or {{day.date}}", "{{合计.桩机编号}}、{{日期.当日}}")


@dataclass
class _Form:
    """One sheet of a template: its fields, its tables, and the area that is repeated for each page."""

    found: SheetFields
    plan: Plan
    area: Area


@dataclass
class _Workbook:
    package: Package
    styles: Styles
    forms: list[_Form]
    notes: list[Text]


@contextmanager
def _refusing_damage() -> Iterator[None]:
    """Report as damage a part that lacks what every workbook has, or has words for a number."""
    try:
        yield
    except (AttributeError, IndexError, KeyError, StopIteration, TypeError, ValueError) as error:
        raise Refusal(DAMAGED) from error


def _has_ruled_rows_below(sheet: Sheet, bottom: int, styles: Styles) -> bool:
    def ruled(number: int) -> set[int]:
        cells = sheet.rows[number].cells.items() if number in sheet.rows else ()
        return {column for column, cell in cells if styles.look(cell.style).is_drawn}

    below = range(bottom + 1, bottom + 4)
    if not ruled(bottom) or any(ruled(number) != ruled(bottom) for number in below):
        return False
    return not any(isinstance(c.value, str) and c.value for number in below for c in sheet.rows[number].cells.values())


def _read(content: bytes, values: FormValues) -> _Workbook:
    with _refusing_damage():
        package = Package(content)
        sheets, styles = read_sheets(package), Styles(package)
        notes = remove_active_content(package, sheets)
    reader = FieldReader(values)
    scanned = [scan(package, sheet, reader) for sheet in sheets]
    with _refusing_damage():
        forms = []
        for found in scanned:
            # A misspelt field leaves a gap in its table, which is no second fault.
            known = list(found.faults)
            forms.append(_Form(found, Plan(found), form_area(package, found, styles)))
            found.faults = known or found.faults
    if faults := [fault for found in scanned for fault in found.faults]:
        raise TemplateRefusal(faults)
    if not any(found.cells or found.texts for found in scanned):
        raise Refusal(_NO_FIELDS)
    for form in forms:
        sheet = form.found.sheet
        ruled = [bottom for _, bottom in form.plan.growing if _has_ruled_rows_below(sheet, bottom, styles)]
        notes += [_RULED_ROWS.format(sheet=sheet.name, row=row) for row in ruled]
        headings = form.plan.rows_like_headings()
        notes += [_HEADING.format(sheet=sheet.name, row=row, example=_ONE_VALUE) for row in headings]
        notes += unprinted(package, form.found)
    return _Workbook(package, styles, forms, notes)


def read_template(content: bytes, values: FormValues) -> Template:
    """The fields that a template uses. One that cannot be filled is refused, with every faulty cell."""
    book = _read(content, values)
    return Template(tuple(use for form in book.forms for use in form.found.uses()), tuple(book.notes))


def _row_map(form: _Form, lines: Lines) -> RowMap:
    sheet, rows = form.found.sheet, RowMap(form.area.top, form.area.bottom, lines.pages, lines.blocks)
    used = [number for number, row in sheet.rows.items() if not all(cell.is_blank for cell in row.cells.values())]
    last = rows.place(max([rows.last, *used]), rows.pages - 1, -1)
    cells = 0
    for number, row in sheet.rows.items():
        block = rows.block_of(number)
        cells += len(row.cells) * (len(rows.pages_of(number, number)) + (block.count - 1 if block else 0))
    if last > MAX_ROWS or cells > MAX_CELLS:
        raise Refusal(_TOO_LONG.format(sheet=sheet.name, rows=last))
    return rows


def _changing_cells(found: SheetFields) -> set[tuple[int, int]]:
    """The cells that may differ from page to page."""
    cells = {(spot.row, spot.column) for spot, field in found.spots() if not isinstance(field.meaning, Single)}
    return cells | {(n, c) for n, row in found.sheet.rows.items() for c, cell in row.cells.items() if cell.formula}


def _forget_template(package: Package) -> None:
    """Drop what described the unfilled workbook, and ask for every formula to be worked out on opening."""
    for part in ("", package.workbook):
        for link in package.links(part):
            if link.kind in ("calcChain", "thumbnail"):
                remove(link.element)
    for part in package.linked(package.workbook, "sharedStrings"):
        package.xml(part).attrib.pop("count", None)
        for string in package.xml(part).iterfind("{*}si"):
            if has_field("".join(string.itertext())):
                string.clear()
                add_child(string, "t")
    root = package.xml(package.workbook)
    settings = root.find("{*}calcPr")
    if settings is None:
        [child for child in root if local_name(child) in _BEFORE_CALCULATION][-1].addnext(
            settings := add_child(root, "calcPr")
        )
    settings.set("fullCalcOnLoad", "1")
    settings.attrib.pop("calcMode", None)


def fill(content: bytes, values: FormValues, lang: Lang = "zh") -> FilledForm:
    """A template filled with `values`. `lang` is the language of yes and no, and of the commas between values."""
    book = _read(content, values)
    package, notes = book.package, book.notes
    sheets = [form.found.sheet for form in book.forms]
    lines = {form.found.sheet.name: Lines(form.plan, values, lang) for form in book.forms}
    maps = {form.found.sheet.name: _row_map(form, lines[form.found.sheet.name]) for form in book.forms}
    mover = Mover(sheets, maps, {form.found.sheet.name: _changing_cells(form.found) for form in book.forms})
    from_1904 = is_on(package.xml(package.workbook).find("{*}workbookPr"), "date1904")
    filled = {}
    for form, sheet in zip(book.forms, sheets, strict=True):
        rows = maps[sheet.name]
        with _refusing_damage():
            writer = CellWriter(form.found, book.styles, lang, from_1904=from_1904)
            move_ranges(package, sheet, rows, mover)
            notes += move_drawings(package, form.found, rows, mover=mover, lang=lang)
            notes += set_up_printing(package, form.found, rows, area=form.area, lang=lang)
        filled[sheet.name] = SheetFiller(form.found, form.plan, lines[sheet.name], rows, writer, mover).filled_rows()
        notes += writer.notes() + lines[sheet.name].notes(sheet.name)
    with _refusing_damage():
        move_names(package, mover)
        move_charts(package, mover)
        _forget_template(package)
    notes += mover.notes() + calculate(filled)
    for sheet in sheets:
        write_rows(package, sheet, filled.pop(sheet.name))
    pages = sum(maps[form.found.sheet.name].pages for form in book.forms if form.found.cells or form.found.texts)
    return FilledForm(package.save(), pages, tuple(dict.fromkeys(notes)))
