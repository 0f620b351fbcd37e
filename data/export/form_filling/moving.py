"""Rewrites formulas so that their references follow the rows that were repeated or moved."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from data.export.form_filling.formulas import Corner, Reference, Token, copied, function_name, reference, tokens
from data.export.form_filling.row_map import Block, RowMap
from data.export.form_filling.sheets import Sheet
from schemas.errors import Refusal
from schemas.wording.text import Text, listing

_OF_ANY_CELLS = {"SUM", "COUNT", "COUNTA", "AVERAGE", "MIN", "MAX", "MEDIAN", "PRODUCT", "SUMSQ", "SUBTOTAL"}
_OF_ANY_CELLS |= {"STDEV", "STDEVP", "STDEV.S", "STDEV.P", "VAR", "VARP", "VAR.S", "VAR.P", "AVEDEV"}
"""Functions that take any number of ranges."""
_OF_RANGES = {"SUMPRODUCT", "SUMIF", "SUMIFS", "COUNTIF", "COUNTIFS", "AVERAGEIF", "AVERAGEIFS", "COUNTBLANK", "ROWS"}
"""Functions that take a range in one piece."""
_BY_POSITION = {"INDEX", "INDIRECT", "OFFSET", "ADDRESS"}
_MOST_RANGES = 200
_LONGEST_FORMULA = 8192

_FIRST_PAGE = Text(
    "The form took several pages, and these formulas or names refer to its first page only: {places}. Check them.",
    "表格填了多页，而以下公式或名称只引用了第一页，请核对：{places}。",
)
_INDIRECT = Text(
    "Rows have moved, but the addresses that these formulas give to INDIRECT have not: {places}. Check them.",
    "行的位置已改变，而以下公式中 INDIRECT 所用的地址不会随之改变，请核对：{places}。",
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
        self._to_check: dict[Text, dict[str, None]] = defaultdict(dict)

    def formula(self, text: str, origin: Origin) -> str:
        """A formula as it must read at its new place."""
        if not self._maps:
            return text
        parts, found = [], tokens(text)
        called = [function_name(token) for token in found if token.kind == "function"]
        if "INDIRECT" in called and origin.label:
            self._to_check[_INDIRECT][origin.label] = None
        # ROW()-4 and ROW(A1) number the lines of a form, and must do so wherever the form has moved to.
        own = self._maps.get(origin.sheet.lower())
        numbered = own if called.count("ROW") == 1 and _BY_POSITION.isdisjoint(called) else None
        most = min(_MOST_RANGES, _LONGEST_FORMULA // (len(text) + 8))
        for token in found:
            if token.kind == "reference" and numbered and token.argument_of == "ROW":
                block = numbered.block_of(origin.row, origin.page)
                parts.append(copied(token.text, origin.copy * block.height if block else 0, 0))
            elif token.kind == "reference":
                parts.append(self._reference(token, origin, most))
            elif numbered and token.text == ")" and parts and parts[-1].upper() == "ROW(":
                shift = numbered.place(origin.row, origin.page) - origin.row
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
        takes_range = old.end is not None or token.argument_of in _OF_ANY_CELLS | _OF_RANGES
        if is_inside and (block := rows.block_of(origin.row, page)):
            top = _from_record(rows, block, old.start, origin.copy, otherwise=0)
            bottom = _from_record(rows, block, end, origin.copy, otherwise=-1 if takes_range else 0)
        else:
            top, bottom = rows.place(old.start.row, page), rows.place(end.row, page, -1 if takes_range else 0)
        spans, more = [(top, bottom)], end.row - old.start.row
        if bottom - top > more and (step := self._interleaving(name, old)):
            tops = range(top, bottom - more + 1, step)
            if token.argument_of not in _OF_ANY_CELLS or len(tops) > most:
                return _in_one_piece(token, tops, origin)
            spans = [(row, row + more) for row in tops]
        if not is_inside and rows.pages > 1 and self._differs_by_page(name, old):
            can_list = token.argument_of in _OF_ANY_CELLS and len(spans) + rows.pages <= most
            if can_list and rows.in_form(old.start.row) and rows.in_form(end.row):
                spans += [rows.span(old.start.row, end.row, later) for later in range(1, rows.pages)]
            elif origin.label:
                self._to_check[_FIRST_PAGE][origin.label] = None
        return ",".join(old.on_rows(*span) for span in spans)

    def _interleaving(self, name: str, old: Reference) -> int:
        """The height of a record whose other rows hold other values in the columns of a range within it, or else 0."""
        area, sheet = old.area, self._sheets[name]
        if block := self._maps[name].block_around(area.top, area.bottom):
            others = (n for n in range(block.top, block.bottom + 1) if n in sheet.rows and not area.holds(n, area.left))
            cells = (item for number in others for item in sheet.rows[number].cells.items())
            if any(area.left <= column <= area.right and not cell.is_blank for column, cell in cells):
                return block.height
        return 0

    def _differs_by_page(self, name: str, old: Reference) -> bool:
        area = old.area
        return any(area.holds(*cell) for cell in self._changing[name])

    def notes(self) -> list[Text]:
        """What the user should check."""
        return [note.format(places=listing(places, 5)) for note, places in self._to_check.items()]


def _in_one_piece(token: Token, tops: range, origin: Origin) -> str:
    """A range over the same rows of every record, which begin at `tops`, where they cannot be listed one by one."""
    old = reference(token.text)
    more = old.area.bottom - old.area.top
    whole = old.on_rows(tops[0], tops[-1] + more)
    if token.argument_of == "SUM" and old.area.left == old.area.right:
        return f"SUMPRODUCT(--(MOD(ROW({whole})-{tops[0]},{tops.step})<={more}),{whole})"
    if origin.row and origin.label:
        raise Refusal(_INTERLEAVED.format(place=origin.label))
    return whole


def _from_record(rows: RowMap, block: Block, corner: Corner, copy: int, *, otherwise: int) -> int:
    """The row that a formula in a record's rows means: in its own record, in the one before, or where the row now is."""
    if not corner.fixed_row and block.top <= corner.row <= block.bottom:
        return rows.place(corner.row, copy=copy)
    if not corner.fixed_row and copy and corner.row == block.top - 1:
        return rows.place(block.bottom, copy=copy - 1)
    return rows.place(corner.row, copy=otherwise)
