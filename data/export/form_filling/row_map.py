"""Where each row of a template's sheet goes in the filled sheet."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Block(NamedTuple):
    """The rows that one record takes, which are written `count` times."""

    top: int
    bottom: int
    count: int  # type: ignore[assignment]

    @property
    def height(self) -> int:
        """The number of rows in one copy."""
        return self.bottom - self.top + 1


@dataclass(frozen=True)
class RowMap:
    """The rows `first` to `last` are the form, which is written once for each of `pages`, one below another.

    Its `blocks` grow on the first page, and are one blank line on the others. Pages and copies count from 0.

    >>> rows = RowMap(1, 5, pages=2, blocks=(Block(3, 3, 4),))
    >>> rows.place(3, copy=1), rows.place(4), rows.place(4, page=1), rows.place(6)
    (4, 7, 12, 14)
    """

    first: int
    last: int
    pages: int = 1
    blocks: tuple[Block, ...] = ()

    @cached_property
    def added(self) -> int:
        """How many rows the blocks add."""
        return sum((block.count - 1) * block.height for block in self.blocks)

    @property
    def moves(self) -> bool:
        """Whether any row is added."""
        return self.pages > 1 or self.added > 0

    def in_form(self, row: int) -> bool:
        """Whether a row is on every page."""
        return self.first <= row <= self.last

    def block_of(self, row: int, page: int = 0) -> Block | None:
        """The block that a row is repeated with on a page."""
        return None if page else next((block for block in self.blocks if block.top <= row <= block.bottom), None)

    def place(self, row: int, page: int = 0, copy: int = 0) -> int:
        """The row that a template's row becomes. A `copy` of -1 is the last."""
        if row < self.first:
            return row
        if row > self.last or page:
            return row + self.added + (self.pages - 1 if row > self.last else page) * (self.last - self.first + 1)
        shift = 0
        for block in self.blocks:
            if block.bottom < row:
                shift += (block.count - 1) * block.height
            elif block.top <= row:
                shift += copy % block.count * block.height
        return row + shift

    def span(self, top: int, bottom: int, page: int = 0) -> tuple[int, int]:
        """The first and last row of a range that has grown with the blocks in it."""
        return self.place(top, page), self.place(bottom, page, -1)

    def block_around(self, top: int, bottom: int, page: int = 0) -> Block | None:
        """The block that holds the whole of a range."""
        block = self.block_of(top, page)
        return block if block and bottom <= block.bottom else None

    def pages_of(self, top: int, bottom: int) -> range:
        """The pages that a range is written on: all if it is within the form, and otherwise one."""
        return range(self.pages if self.in_form(top) and self.in_form(bottom) else 1)

    def copies(self, top: int, bottom: int, page: int = 0) -> list[tuple[int, int]]:
        """A range on one page: once for each record if it is within a block, and otherwise grown."""
        if block := self.block_around(top, bottom, page):
            return [(self.place(top, page, copy), self.place(bottom, page, copy)) for copy in range(block.count)]
        return [self.span(top, bottom, page)]

    def everywhere(self, top: int, bottom: int) -> Iterator[tuple[int, int]]:
        """Every copy of a range, on every page."""
        for page in self.pages_of(top, bottom):
            yield from self.copies(top, bottom, page)

    def instances(self, row: int) -> Iterator[tuple[int, int]]:
        """The page and the copy of each row that a template's row becomes."""
        for page in self.pages_of(row, row):
            block = self.block_of(row, page)
            for copy in range(block.count if block else 1):
                yield page, copy
