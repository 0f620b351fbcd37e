"""Addresses of cells and ranges. Rows and columns count from 1."""

import re
from functools import cache
from typing import NamedTuple

from schemas.errors import column_letter

MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
_CORNER = re.compile(r"\$?([A-Za-z]{0,3})\$?(\d*)")

letters = cache(column_letter)


@cache
def column_number(name: str) -> int:
    """The number of a column from its letters.

    >>> column_number("AA")
    27
    """
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(name.upper())))


def address(row: int, column: int) -> str:
    """A cell's address, such as B3."""
    return f"{letters(column)}{row}"


class Area(NamedTuple):
    """A rectangle of cells, with both ends included."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def parse(cls, text: str) -> "Area":
        """The area that an address names.

        >>> Area.parse("$B$3:C4"), Area.parse("2:3").right
        (Area(top=3, left=2, bottom=4, right=3), 16384)
        """
        first, last = (_CORNER.fullmatch(corner) for corner in (text.partition(":")[0], text.rpartition(":")[2]))
        if not (text and first and last):
            raise ValueError(text)
        top, bottom = sorted((int(first[2] or 1), int(last[2] or MAX_ROWS)))
        left, right = sorted((column_number(first[1]) or 1, column_number(last[1]) or MAX_COLUMNS))
        return cls(top, left, bottom, right)

    def on_rows(self, top: int, bottom: int) -> "Area":
        """The same columns on other rows."""
        return Area(min(top, MAX_ROWS), self.left, min(bottom, MAX_ROWS), self.right)

    def holds(self, row: int, column: int) -> bool:
        """Whether a cell is inside."""
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def __str__(self) -> str:
        first, last = address(self.top, self.left), address(self.bottom, self.right)
        return first if first == last else f"{first}:{last}"
