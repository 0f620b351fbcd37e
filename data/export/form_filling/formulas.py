"""Splits an Excel formula into tokens, and reads the references in it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from data.export.form_filling.addresses import MAX_COLUMNS, MAX_ROWS, Area, column_number, letters

_CELL = r"\$?[A-Za-z]{1,3}\$?\d{1,7}"
_TOKEN = re.compile(
    rf"""(?P<text>"(?:[^"]|"")*+")
    |(?P<reference>(?:(?:'(?:[^']|'')++'|[^\s!"'#%&()*+,\-/:;<=>^{{}}\[\]|@]++)!)?
        (?:{_CELL}(?::{_CELL})?|\$?[A-Za-z]{{1,3}}:\$?[A-Za-z]{{1,3}}|\$?\d{{1,7}}:\$?\d{{1,7}})(?![\w.(\[!]))
    |(?P<number>(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?(?!\w))
    |(?P<function>[\w.]++\()
    |(?P<name>'(?:[^']|'')++'!?|[\w.\\]*+(?:\[(?:[^\[\]]|\[[^\[\]]*+\])*+\])++[\w.]*+!?|[\w.\\]++!?)
    |(?P<space>\s++)
    |(?P<sign><>|<=|>=|.)""",
    re.VERBOSE | re.DOTALL,
)
_CORNER = re.compile(r"(\$?[A-Za-z]+)?(?:(\$?)(\d+))?")


class Token(NamedTuple):
    """A piece of a formula. `argument_of` names the function that it is a whole argument of, if any."""

    kind: str
    text: str
    argument_of: str = ""


def function_name(token: Token) -> str:
    """A function's name in capitals, without the prefix that marks newer ones in a file."""
    return re.sub(r"^(?:_XL(?:FN|WS)\.)+", "", token.text[:-1].upper())


@lru_cache(maxsize=1024)
def tokens(formula: str) -> tuple[Token, ...]:
    """The tokens of a formula, whose texts add up to it.

    >>> [(token.kind, token.argument_of) for token in tokens('SUM(A1,B1*2)') if token.kind == "reference"]
    [('reference', 'SUM'), ('reference', '')]
    """
    found = [Token(match.lastgroup or "", match[0]) for match in _TOKEN.finditer(formula)]
    places = [place for place, token in enumerate(found) if token.kind != "space"]
    within: list[str] = []
    for order, place in enumerate(places):
        token = found[place]
        if token.kind == "function" or token.text == "(":
            within.append(function_name(token))
        elif token.text == ")" and within:
            within.pop()
        elif token.kind == "reference" and within and order + 1 < len(places):
            before, after = found[places[order - 1]], found[places[order + 1]]
            if (before.kind == "function" or before.text == ",") and after.text in ",)":
                found[place] = token._replace(argument_of=within[-1])
    return tuple(found)


class Corner(NamedTuple):
    """One end of a reference. `column` keeps its dollar sign. A whole column has the row 0."""

    column: str
    row: int
    fixed_row: bool

    def __str__(self) -> str:
        return f"{self.column}{'$' * self.fixed_row}{min(self.row, MAX_ROWS) or ''}"


@dataclass(frozen=True)
class Reference:
    """A cell or a range in a formula. `prefix` is the sheet as it was written, with its exclamation mark."""

    prefix: str
    start: Corner
    end: Corner | None

    @property
    def sheet(self) -> str:
        """The sheet's name in lower case, or "" for the formula's own sheet."""
        name = self.prefix[:-1]
        return (name[1:-1].replace("''", "'") if name.startswith("'") else name).lower()

    @property
    def area(self) -> Area:
        """The cells that are meant."""
        return Area.parse(f"{self.start}:{self.end or self.start}")

    def on_rows(self, top: int, bottom: int) -> str:
        """The reference as text, with other rows."""
        start = f"{self.prefix}{self.start._replace(row=top)}"
        return (
            start if self.end is None and top == bottom else f"{start}:{(self.end or self.start)._replace(row=bottom)}"
        )


@lru_cache(maxsize=1024)
def reference(text: str) -> Reference:
    """The reference that a token of that kind holds."""
    sheet, mark, cells = text.rpartition("!")
    matches = (_CORNER.fullmatch(corner) for corner in cells.split(":"))
    corners = [Corner(match[1] or "", int(match[3] or 0), bool(match[2])) for match in matches if match]
    return Reference(sheet + mark, corners[0], corners[1] if len(corners) > 1 else None)


def references(formula: str) -> Iterator[Reference]:
    """The references in a formula."""
    return (reference(token.text) for token in tokens(formula) if token.kind == "reference")


def copied(formula: str, down: int, across: int) -> str:
    """A formula as it reads when it is copied to another cell.

    >>> copied("A1*$B$1+LOG10(C$2)", 2, 1)
    'B3*$B$1+LOG10(D$2)'
    """

    def moved(corner: Corner) -> Corner:
        column = corner.column
        if column and not column.startswith("$"):
            column = letters((column_number(column) + across - 1) % MAX_COLUMNS + 1)
        row = (corner.row + down - 1) % MAX_ROWS + 1 if corner.row and not corner.fixed_row else corner.row
        return Corner(column, row, corner.fixed_row)

    def text_of(old: Reference) -> str:
        new = replace(old, start=moved(old.start), end=old.end and moved(old.end))
        return new.on_rows(new.start.row, (new.end or new.start).row)

    return "".join(text_of(reference(t.text)) if t.kind == "reference" else t.text for t in tokens(formula))
