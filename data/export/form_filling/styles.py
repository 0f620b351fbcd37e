"""Reads a workbook's cell styles, and adds variants of them."""

import copy
import re
from functools import cache
from typing import NamedTuple

from data.export.form_filling.package import Element, Package, add_child, is_on

_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), 45, 46, 47, *range(50, 59)}
"""The numbers of Excel's own date and time formats, with those of its East Asian editions."""
_BUILT_IN_PERCENTS = (9, 10)
_FIRST_CUSTOM_FORMAT = 164


class Look(NamedTuple):
    """What filling needs to know of a style. `is_drawn` means that an empty cell shows, by a border or a fill."""

    is_date: bool = False
    is_drawn: bool = False
    wraps: bool = False
    shrinks: bool = False
    font_size: float = 11
    is_percent: bool = False


class Styles:
    """The styles of a workbook, by number."""

    def __init__(self, package: Package) -> None:
        parts = package.linked(package.workbook, "styles")
        self._root = package.xml(parts[0]) if parts else None
        self.look = cache(self._look)
        self.variant = cache(self._variant)

    @property
    def can_vary(self) -> bool:
        """Whether the workbook has styles to make variants of."""
        return self._entry("cellXfs", 0) is not None

    def _entry(self, table: str, number: int | str) -> Element | None:
        entries = None if self._root is None else self._root.find(f"{{*}}{table}")
        return entries[int(number)] if entries is not None and int(number) < len(entries) else None

    def _formats(self) -> dict[int, str]:
        entries = [] if self._root is None else self._root.iterfind("{*}numFmts/{*}numFmt")
        return {int(entry.get("numFmtId")): entry.get("formatCode", "") for entry in entries}

    def _look(self, style: int) -> Look:
        entry = self._entry("cellXfs", style)
        if entry is None:
            return Look()
        number = int(entry.get("numFmtId", 0))
        code = re.sub(r'"[^"]*"|\[[^\]]*\]|[\\_*].|General', "", self._formats().get(number, ""), flags=re.IGNORECASE)
        border, font = self._entry("borders", entry.get("borderId", 0)), self._entry("fonts", entry.get("fontId", 0))
        size, alignment = None if font is None else font.find("{*}sz"), entry.find("{*}alignment")
        is_ruled = border is not None and any(side.get("style", "none") != "none" for side in border)
        return Look(
            is_date=number in _BUILT_IN_DATES or bool(re.search("[ymdhs]", code, re.IGNORECASE)),
            is_drawn=is_ruled or int(entry.get("fillId", 0)) > 1,
            wraps=is_on(alignment, "wrapText"),
            shrinks=is_on(alignment, "shrinkToFit"),
            font_size=11 if size is None else float(size.get("val", 11)) or 11,
            is_percent=number in _BUILT_IN_PERCENTS or "%" in code,
        )

    def _format_number(self, root: Element, code: str) -> int:
        known = self._formats()
        for number, known_code in known.items():
            if known_code == code:
                return number
        table = root.find("{*}numFmts")
        if table is None:
            root.insert(0, table := add_child(root, "numFmts"))
        # Conditional formats number their own formats from the same run.
        number = max([_FIRST_CUSTOM_FORMAT - 1, *(int(entry.get("numFmtId")) for entry in root.iter("{*}numFmt"))]) + 1
        add_child(table, "numFmt", numFmtId=str(number), formatCode=code)
        table.set("count", str(len(table)))
        return number

    def _variant(self, style: int, *, number_format: str = "", fit: str = "", quoted: bool = False) -> int:
        """A style like another. `fit` is "wrapText" or "shrinkToFit", and `quoted` keeps text as text when it is edited."""
        original = self._entry("cellXfs", style)
        if original is None or not (number_format or fit or quoted):
            return style
        entry, table = copy.deepcopy(original), original.getparent()
        if number_format:
            entry.attrib.update({"numFmtId": str(self._format_number(self._root, number_format))})
            entry.set("applyNumberFormat", "1")
        if fit:
            alignment = entry.find("{*}alignment")
            if alignment is None:
                entry.insert(0, alignment := add_child(entry, "alignment"))
            alignment.attrib.update({"wrapText": "0", "shrinkToFit": "0"} | {fit: "1"})
            entry.set("applyAlignment", "1")
        if quoted:
            entry.set("quotePrefix", "1")
        table.append(entry)
        table.set("count", str(len(table)))
        return len(table) - 1
