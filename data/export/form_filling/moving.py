"""Rewrites formulas so that their references follow the rows that were repeated or moved."""

from collections.abc import Mapping
from typing import NamedTuple

from data.export.form_filling.formulas import Corner, Reference, Token, function_name, reference, tokens
from data.export.form_filling.row_map import Block, RowMap
from data.export.form_filling.sheets import Sheet
from schemas.errors import Refusal
from schemas.wording.text import Text, listing

_OF_ANY_CELLS = {"SUM", "COUNT", "COUNTA", "AVERAGE", "MIN", "MAX", "MEDIAN", "PRODUCT", "SUMSQ", "SUBTOTAL"}
_OF_ANY_CELLS |= {"STDEV", "STDEVP", "STDEV.S", "STDEV.P", "VAR", "VARP", "VAR.S", "VAR.P", "AVEDEV"}
"""Functions that take any number of ranges."""
_OF_RANGES = {"SUMPRODUCT", "SUMIF", "SUMIFS", "COUNTIF", "COUNTIFS", "AVERAGEIF", "AVERAGEIFS", "COUNTBLANK", "ROWS"}
"""Functions that take a range in one piece."""
_MOST_RANGES = 200
_LONGEST_FORMULA = 8192

_FIRST_PAGE = Text(
    "The form took several pages, and these formulas or names refer to its first page only: {places}. Check them.",
    "表格填了多页，而以下公式或名称只引用了第一页，请核对：{places}。",
)
_INTERLEAVED = Text(
    "The formula of {place} takes only some of the rows of each record, and cannot be extended to so many. Put those values in a column of their own, or choose fewer records.",
    "{place} 的公式只取每条记录中的部分行，无法扩展到这么多记录。请把这些值单独放在一列，或减少所选记录。",
)


class Origin(NamedTuple):
    """Where a formula stands: the template's sheet and row, the page and the copy. `label` names it to the user."""

    label: str = ""
    sheet: str = ""
    row: int = 0
    page: int = 0
    copy: int = 0


class Mover:
    """Moves references by the `maps` of the sheets. `changing` has the cells of each that differ from page to page."""

    def __init__(
        self, sheets: list[Sheet], maps: Mapping[str, RowMap], changing: Mapping[str, set[tuple[int, int]]]
    ) -> None:
        self._sheets = {sheet.name.lower(): sheet for sheet in sheets}
        self._maps = {name.lower(): rows for name, rows in maps.items() if rows.moves}
        self._changing = {name.lower(): cells for name, cells in changing.items()}
        self._first_page_only: dict[str, None] = {}

    def formula(self, text: str, origin: Origin) -> str:
        """A formula as it must read at its new place."""
        if not self._maps:
            return text
        parts, found = [], tokens(text)
        most = min(_MOST_RANGES, _LONGEST_FORMULA // (len(text) + 8))
        for place, token in enumerate(found):
            if token.kind == "reference":
                parts.append(self._reference(token, origin, most))
            elif token.text == ")" and found[place - 1].kind == "function" and function_name(found[place - 1]) == "ROW":
                # ROW()-4 numbers the lines of a form, wherever the form has moved to.
                rows = self._maps.get(origin.sheet.lower())
                shift = rows.place(origin.row, origin.page) - origin.row if rows else 0
                parts[-1] = f"(ROW()-{shift})" if shift else "ROW()"
            else:
                parts.append(token.text)
        return "".join(parts)

    def _reference(self, token: Token, origin: Origin, most: int) -> str:
        old = reference(token.text)
        name = old.sheet or origin.sheet.lower()
        rows, end = self._maps.get(name), old.end or old.start
        if rows is None or not old.start.row:
            return token.text
        is_inside = name == origin.sheet.lower() and rows.in_form(origin.row)
        page = origin.page if is_inside else 0
        block = rows.block_of(origin.row, page) if is_inside else None
        if token.argument_of == "ROW" and is_inside and not old.start.fixed_row:
            down = origin.copy * block.height if block else 0
            return old.on_rows(old.start.row + down, end.row + down)
        if block:
            top = _from_record(rows, block, old.start, origin.copy, otherwise=0)
            return old.on_rows(top, _from_record(rows, block, end, origin.copy, otherwise=-1) if old.end else top)
        if old.end or token.argument_of in _OF_ANY_CELLS | _OF_RANGES:
            spans = self._spans(name, old, page)
        else:
            spans = [(rows.place(old.start.row, page),) * 2]
        if len(spans) > 1 and (token.argument_of not in _OF_ANY_CELLS or len(spans) > most):
            return self._interleaved(token, spans, origin)
        if not is_inside and rows.pages > 1 and self._differs_by_page(name, old):
            can_list = token.argument_of in _OF_ANY_CELLS and len(spans) + rows.pages <= most
            if can_list and rows.in_form(old.start.row) and rows.in_form(end.row):
                spans += [rows.span(old.start.row, end.row, later) for later in range(1, rows.pages)]
            elif end.row <= rows.last and origin.label:
                self._first_page_only[origin.label] = None
        return ",".join(old.on_rows(*span) for span in spans)

    def _spans(self, name: str, old: Reference, page: int) -> list[tuple[int, int]]:
        """The rows of a range that has grown. It is in pieces if the other rows of each record hold other values."""
        rows, area, sheet = self._maps[name], old.area, self._sheets[name]
        if block := rows.block_around(area.top, area.bottom, page):
            others = (n for n in range(block.top, block.bottom + 1) if n in sheet.rows and not area.holds(n, area.left))
            cells = (item for number in others for item in sheet.rows[number].cells.items())
            if any(area.left <= column <= area.right and not cell.is_blank for column, cell in cells):
                return rows.copies(area.top, area.bottom, page)
        return [rows.span(area.top, area.bottom, page)]

    def _interleaved(self, token: Token, spans: list[tuple[int, int]], origin: Origin) -> str:
        """One range for the same row of every record, where they cannot be listed."""
        (top, bottom), step = spans[0], spans[1][0] - spans[0][0]
        old = reference(token.text)
        whole = old.on_rows(top, spans[-1][1])
        if token.argument_of == "SUM" and old.area.left == old.area.right:
            return f"SUMPRODUCT(--(MOD(ROW({whole})-{top},{step})<={bottom - top}),{whole})"
        if origin.row and origin.label:
            raise Refusal(_INTERLEAVED.format(place=origin.label))
        return whole

    def _differs_by_page(self, name: str, old: Reference) -> bool:
        area = old.area
        return any(area.holds(*cell) for cell in self._changing[name])

    def notes(self) -> list[Text]:
        """What the user should check."""
        return [_FIRST_PAGE.format(places=listing(self._first_page_only, 5))] if self._first_page_only else []


def _from_record(rows: RowMap, block: Block, corner: Corner, copy: int, *, otherwise: int) -> int:
    """The row that a formula in a record's rows means: in its own record, in the one before, or where the row now is."""
    if not corner.fixed_row and block.top <= corner.row <= block.bottom:
        return rows.place(corner.row, copy=copy)
    if not corner.fixed_row and copy and corner.row == block.top - 1:
        return rows.place(block.bottom, copy=copy - 1)
    return rows.place(corner.row, copy=otherwise)
