"""OpenDocument spreadsheets (ods). Read from the XML, since calamine drops their merges and percent cells."""

import datetime as dt
import re
import zipfile
from typing import IO
from xml.etree import ElementTree

from data.reading.cells.units import unit_named
from data.reading.formats.sheets import MAX_ROW_BYTES, Sheet, cell_text, check_extent, check_size, format_number

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


class _BoundedStream:
    """The XML, refused if it runs on without the end of a row: only there is the parser's memory freed."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.stream, self.bytes_in_row = stream, 0

    def read(self, size: int = -1) -> bytes:
        chunk = self.stream.read(size)
        self.bytes_in_row = 0 if b"table-row>" in chunk else self.bytes_in_row + len(chunk)
        check_size(self.bytes_in_row, MAX_ROW_BYTES)
        return chunk


def _text(cell: ElementTree.Element) -> str:
    """A cell as text that the parsers read back without doubt."""
    for space in cell.iterfind(".//{*}s"):
        space.text = " "
    displayed = "\n".join("".join(paragraph.itertext()) for paragraph in cell.iterfind("{*}p")).strip()
    value_type = cell.get(f"{_OFFICE}value-type")
    if re.fullmatch(r"#[A-Z].*[!?A]|Err:\d+", displayed):
        return "#ERROR"
    if value_type in ("float", "currency", "percentage"):
        value = float(cell.attrib[f"{_OFFICE}value"])
        if value_type == "percentage":
            return format_number(value, "%")
        if (unit := re.fullmatch(r"-?[\d.,]+ ?(\D.*)", displayed)) and unit_named(unit[1]):
            return f"{cell_text(value)} {unit[1]}"
        if chainage := re.fullmatch(r"([A-Z]*K)\d+\+[\d.]+", displayed):
            return format_number(value, f"{chainage[1]}0+000")
        name = re.fullmatch(r"(?:[^\W\d]{1,4}-?)?(\d+)", displayed)
        return displayed if name and int(name[1]) == value else cell_text(value)
    if value_type == "date":
        return cell_text(dt.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])).removesuffix(" 00:00:00")
    if value_type == "time" and (match := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = map(float, match.groups("0"))
        return cell_text(dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds))
    return cell.get(f"{_OFFICE}boolean-value", displayed)


def _count(element: ElementTree.Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))


def _row(element: ElementTree.Element, number: int, sheet: Sheet) -> list[str]:
    """The cells of one row. Its merges are added to the sheet."""
    cells: list[str] = []
    column = 0
    for cell in element:
        text, repeats = _text(cell) if cell.tag == f"{_TABLE}table-cell" else "", _count(cell, "columns-repeated")
        if text:
            check_extent(1, column + repeats)
            cells += [""] * (column - len(cells)) + [text] * repeats
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if down * across > 1:
                sheet.merges.append((number, column, number + down - 1, column + across - 1))
        column += repeats
    return cells


def read_ods(book: zipfile.ZipFile) -> list[Sheet]:
    """The sheets of a spreadsheet. Repeated blank rows and cells cost nothing."""
    sheets: list[Sheet] = []
    hidden_styles: set[str] = set()
    number = width = 0
    with book.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(_BoundedStream(stream), ("start", "end")):
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    hidden = element.get(f"{_TABLE}style-name") in hidden_styles
                    sheets.append(Sheet(element.get(f"{_TABLE}name", ""), [], hidden=hidden))
                    number = width = 0
            elif element.tag == f"{_TABLE}table-row":
                cells, repeats = _row(element, number, sheets[-1]), _count(element, "rows-repeated")
                if cells:
                    width = max(width, len(cells))
                    check_extent(number + repeats, width)
                    rows = sheets[-1].rows
                    rows += [[] for _ in range(number - len(rows))] + [cells.copy() for _ in range(repeats)]
                number += repeats
                element.clear()
            elif element.tag.endswith("}style") and any(part.get(f"{_TABLE}display") == "false" for part in element):
                hidden_styles.update(value for name, value in element.items() if name.endswith("}name"))
    return sheets
