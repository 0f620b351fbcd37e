"""A template's sheets as rows of cells."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, TypeAlias
from xml.sax.saxutils import escape, quoteattr

from lxml import etree

from data.export.form_filling.addresses import MAX_COLUMNS, Area
from data.export.form_filling.formulas import copied
from data.export.form_filling.package import Element, Package, add_child, is_on, local_name

Stored: TypeAlias = str | float | bool | None
"""A value as a workbook holds it, where a date is a number."""
_SECTIONS = (
    *("mergeCells", "phoneticPr", "conditionalFormatting", "dataValidations", "hyperlinks", "printOptions"),
    *("pageMargins", "pageSetup", "headerFooter", "rowBreaks", "colBreaks", "customProperties", "cellWatches"),
    *("ignoredErrors", "smartTags", "drawing", "legacyDrawing", "legacyDrawingHF", "drawingHF", "picture"),
    *("oleObjects", "controls", "AlternateContent", "webPublishItems", "tableParts", "extLst"),
)
"""The later parts of a sheet's XML, in the order that Excel insists on."""


class Run(NamedTuple):
    """A stretch of a cell's text, and the XML of its font if it has one of its own."""

    text: str
    font: str = ""


@dataclass(slots=True)
class Cell:
    """One cell. `kind` is its type in the file, `body` the XML of its value, and `extra` its other attributes.

    The `formula` of an array also fills the rest of `array`.
    """

    style: int = 0
    value: Stored = None
    kind: str = ""
    body: str = ""
    runs: tuple[Run, ...] = ()
    formula: str = ""
    array: Area | None = None
    extra: str = ""

    @property
    def is_blank(self) -> bool:
        """Whether it holds only formatting."""
        return self.value in (None, "") and not self.formula


@dataclass(slots=True)
class Row:
    """A row's attributes, such as its height, and its cells by column."""

    attributes: dict[str, str] = field(default_factory=dict)
    cells: dict[int, Cell] = field(default_factory=dict)


@dataclass
class Sheet:
    """A worksheet: its XML in `root`, which is the file's `part`, and its rows. `position` counts the tabs from 0."""

    name: str
    position: int
    part: str
    root: Element
    rows: dict[int, Row]
    merges: list[Area]

    @cached_property
    def merge_at(self) -> dict[tuple[int, int], Area]:
        """The merged areas by their first cell."""
        return {(merge.top, merge.left): merge for merge in self.merges}

    def extent(self, row: int, column: int) -> Area:
        """The area that a cell is shown in."""
        return self.merge_at.get((row, column)) or Area(row, column, row, column)

    def is_covered(self, row: int, column: int) -> bool:
        """Whether a cell is hidden under a merged one."""
        return (row, column) not in self.merge_at and any(merge.holds(row, column) for merge in self.merges)

    def section(self, name: str) -> Element:
        """A child of the sheet's root, which is added in its proper place if it is not there."""
        section = self.root.find(f"{{*}}{name}")
        if section is None:
            later = _SECTIONS[_SECTIONS.index(name) + 1 :]
            following = next((child for child in self.root if local_name(child) in later), None)
            section = add_child(self.root, name)
            if following is not None:
                following.addprevious(section)
        return section

    def _default(self, attribute: str, otherwise: float) -> float:
        defaults = self.root.find("{*}sheetFormatPr")
        return otherwise if defaults is None else float(defaults.get(attribute, otherwise))

    @cached_property
    def _widths(self) -> list[float]:
        widths = [self._default("defaultColWidth", 9)] * (MAX_COLUMNS + 1)
        for columns in self.root.iterfind("{*}cols/{*}col"):
            first, last = int(columns.get("min")), min(int(columns.get("max")), MAX_COLUMNS)
            width = 0 if is_on(columns, "hidden") else float(columns.get("width", widths[0]))
            widths[first : last + 1] = [width] * (last + 1 - first)
        return widths

    def width(self, area: Area) -> float:
        """How wide an area is shown, in characters."""
        return sum(self._widths[area.left : area.right + 1])

    def height(self, top: int, bottom: int) -> float:
        """How high some rows are shown, in points."""
        usual = self._default("defaultRowHeight", 15)
        numbers = range(top, min(bottom, max(self.rows, default=0)) + 1) if bottom > top else [top]
        listed = [self.rows[number] for number in numbers if number in self.rows]
        shown = (float(row.attributes.get("ht", usual)) for row in listed if not is_on(row.attributes, "hidden"))
        return sum(shown) + usual * (bottom - top + 1 - len(listed))


def runs_of(string: Element) -> tuple[Run, ...]:
    """The runs of a shared or an inline string."""
    runs = [Run(text.text or "") for text in string.iterfind("{*}t")]
    for run in string.iterfind("{*}r"):
        font = run.find("{*}rPr")
        xml = "" if font is None else etree.tostring(font, encoding="unicode", with_tail=False)
        runs.append(Run(run.findtext("{*}t") or "", xml))
    return tuple(runs)


def inline_string(runs: tuple[Run, ...]) -> str:
    """The XML of a text that is kept in its cell."""
    texts = [(run.font, f'<t xml:space="preserve">{escape(run.text)}</t>') for run in runs if run.text]
    if len(texts) == 1 and not texts[0][0]:
        return f"<is>{texts[0][1]}</is>"
    return f"<is>{''.join(f'<r>{font}{text}</r>' for font, text in texts)}</is>"


def _read_cell(element: Element, strings: list[tuple[Run, ...]]) -> Cell:
    kind, raw = element.get("t", "n"), element.findtext("{*}v")
    cell = Cell(int(element.get("s", 0)))
    if len(element) == 0:
        return cell
    cell.extra = "".join(f" {name}={quoteattr(element.get(name))}" for name in ("cm", "vm") if element.get(name))
    if (inline := element.find("{*}is")) is not None:
        cell.runs = runs_of(inline)
        cell.kind, cell.body = "inlineStr", inline_string(cell.runs)
    elif raw:
        cell.kind, cell.body = kind, f"<v>{escape(raw)}</v>"
        if kind in ("s", "str"):
            cell.runs = strings[int(raw)] if kind == "s" else (Run(raw),)
        else:
            cell.value = float(raw) if kind == "n" else raw == "1" if kind == "b" else raw
    if cell.runs:
        cell.value = "".join(run.text for run in cell.runs)
    return cell


def _read_rows(root: Element, strings: list[tuple[Run, ...]]) -> dict[int, Row]:
    """A sheet's rows. A formula that several cells share is written out in each."""
    rows: dict[int, Row] = {}
    shared: dict[str, tuple[str, int, int]] = {}
    number = 0
    for line in root.find("{*}sheetData").iterfind("{*}row"):
        number, column = int(line.get("r", number + 1)), 0
        row = rows[number] = Row({k: v for k, v in line.items() if k not in ("r", "spans") and "}" not in k})
        for element in line.iterfind("{*}c"):
            column = Area.parse(element.get("r")).left if element.get("r") else column + 1
            cell = row.cells[column] = _read_cell(element, strings)
            if len(element) and (formula := element.find("{*}f")) is not None:
                cell.formula, cell.runs = formula.text or "", ()
                if formula.get("t") == "array":
                    cell.array = Area.parse(formula.get("ref"))
                elif formula.get("t") == "shared":
                    text, top, left = shared.setdefault(formula.get("si"), (cell.formula, number, column))
                    cell.formula = cell.formula or copied(text, number - top, column - left)
    return dict(sorted(rows.items()))


def read_sheets(package: Package) -> list[Sheet]:
    """The worksheets of a workbook, in the order of their tabs."""
    tables = package.linked(package.workbook, "sharedStrings")
    strings = [runs_of(string) for part in tables for string in package.xml(part).iterfind("{*}si")]
    links = {link.id: link for link in package.links(package.workbook)}
    sheets = []
    for position, tab in enumerate(package.xml(package.workbook).iterfind("{*}sheets/{*}sheet")):
        link = links[next(value for name, value in tab.items() if name.endswith("}id"))]
        if link.kind == "worksheet":
            root = package.xml(link.target)
            merges = [Area.parse(merge.get("ref")) for merge in root.iterfind("{*}mergeCells/{*}mergeCell")]
            sheets.append(Sheet(tab.get("name"), position, link.target, root, _read_rows(root, strings), merges))
            root.find("{*}sheetData").clear()
    return sheets
