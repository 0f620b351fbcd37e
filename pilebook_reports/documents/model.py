"""A document as data, which the PDF and the Word writers both lay out. Every string in it is plain text."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from data.export.excel import TextTable, shown_width
from pilebook_reports.tables.results import number_text
from schemas.wording.text import Lang, Text
from schemas.wording.words import WORDS

MARGIN_MM = 18
VALUES_IN_A_LINE = 10
PAGE_LABEL = Text("Page {page} of {pages}", "第 {page} 页　共 {pages} 页")
VOLUME_LABEL = Text("Volume page {page}", "卷内第 {page} 页")
NUMBER_LABEL = Text("No. {number}", "编号：{number}")
_CHARACTER_MM = 1.62
_WIDEST_FOOTER = 120
_MOST_BLOCKS_KEPT = 5
_DIGIT_MM = 1.47
_MOST_IN_A_KEPT_ROW = 300
_PADDING_MM = 3.2
_MOST_COLUMNS = 11


@dataclass(frozen=True)
class Heading:
    """The title of a part of a document, which may begin a `new_page`."""

    text: str
    new_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    """Running text. A `boxed` paragraph holds a conclusion or a warning, and a `small` one a note."""

    text: str
    boxed: bool = False
    small: bool = False


@dataclass(frozen=True)
class Facts:
    """Labels and their values, two pairs to a line."""

    pairs: Sequence[tuple[str, str]]

    @property
    def label_mm(self) -> float:
        """The width of a column of labels."""
        return 35 if any(shown_width(label) > 14 for label, _ in self.pairs) else 27


@dataclass(frozen=True)
class Table:
    """Rows of text under headings, which are repeated on each page."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    @property
    def kept_rows(self) -> int:
        """How many of its last rows go along with signatures that follow it: two, or fewer if they are long."""
        lengths = [sum(len(cell) + 30 * cell.count("\n") for cell in row) for row in self.rows[-2:]]
        if sum(lengths) <= 2 * _MOST_IN_A_KEPT_ROW:
            return len(lengths)
        return int(lengths[-1] <= 2 * _MOST_IN_A_KEPT_ROW)

    def _width_needed_mm(self, place: int) -> float:
        """The width at which a column's cells do not wrap. Its heading may, though not within a short word."""
        heading = self.headings[place]
        words = [min(shown_width(word), 11) for word in re.findall(r"[!-~]+", heading)]
        cells = [min(shown_width(row[place]), 80) for row in self.rows[:400]]
        return _PADDING_MM + _CHARACTER_MM * max(4, shown_width(heading) / 2.6, *words, *cells)

    def widths(self, total_mm: float) -> list[float]:
        """Each column's width in mm. Short columns keep what they need, and the long ones share the rest."""
        needs = [self._width_needed_mm(place) for place in range(len(self.headings))]
        cap = max(needs)
        while sum(min(need, cap) for need in needs) > total_mm:
            cap *= 0.97
        spare = total_mm - sum(min(need, cap) for need in needs)
        return [min(need, cap) + spare / len(needs) for need in needs]


@dataclass(frozen=True)
class ValuesRow:
    """One item of an inspection form: its measured values under a `note`, and the cells `before` and `after` them.

    A value that ends in * fails, and is also set bold and underlined.
    """

    before: Sequence[str]
    values: Sequence[str]
    after: Sequence[str]
    note: str = ""

    def per_line(self, width_mm: float) -> int:
        """How many values go to a line: ten, or five or two if they are too wide for that."""
        widest = _DIGIT_MM * max((shown_width(value) - value.count(".") / 2 for value in self.values), default=0)
        return next((count for count in (VALUES_IN_A_LINE, 5) if widest * count <= width_mm - 2), 2)


@dataclass(frozen=True)
class ValuesTable:
    """The table of an inspection form. `widths` are those of its columns, in mm."""

    headings: Sequence[str]
    rows: Sequence[ValuesRow]
    widths: Sequence[float]

    @property
    def values_width_mm(self) -> float:
        """The width of the column of values."""
        return self.widths[len(self.rows[0].before)]


@dataclass(frozen=True)
class Picture:
    """A chart or a photo.

    A chart has `svg`, and `bitmap` for readers that cannot draw it. A photo has only the bitmap.
    """

    caption: str
    bitmap: bytes
    svg: str = ""


@dataclass(frozen=True)
class Signatures:
    """A box for each party, with these `lines` to fill in, and the words that mark the place for a `seal`.

    `opinions` has the text that opens each party's box. A `conclusion` and its `heading` are kept on the boxes' page, so
    together they must fit on one. Without a conclusion, the end of the block before is kept there.
    """

    parties: Sequence[str]
    lines: Sequence[str]
    seal: str = ""
    opinions: Sequence[str] = ()
    heading: str = ""
    conclusion: str = ""

    @property
    def boxes(self) -> list[str]:
        """The text at the top of each box."""
        return ["\n".join([party, *self.opinions[place : place + 1]]) for place, party in enumerate(self.parties)]

    @property
    def room_mm(self) -> float:
        """The height that is left clear in each box."""
        return (12 if len(self.parties) > 2 else 7) if self.opinions else 3


Block = Heading | Paragraph | Facts | Table | ValuesTable | Picture | Signatures


@dataclass(frozen=True)
class ReportDocument:
    """A whole document on A4, ready to be written as PDF or Word.

    `mark`, such as the word for a draft, stands at the head of every page and across it. `footer` says where the
    figures came from. `number` is the document's, and stands at the head of every page. In a bound volume,
    `volume_page` is the running number of its first page.
    """

    title: str
    lang: Lang
    header: str
    mark: str
    footer: str
    blocks: Sequence[Block]
    landscape: bool = False
    number: str = ""
    volume_page: int | None = None

    @property
    def kept_with_signatures(self) -> set[int]:
        """The places of the blocks whose end stays on one page with the signatures that follow.

        Signatures with no conclusion of their own take along the few short lines before them, and the end of the block
        before those, so that they never stand on a page with nothing of substance.
        """
        kept = set()
        for place, block in enumerate(self.blocks):
            if isinstance(block, Signatures) and not block.conclusion:
                for earlier in reversed(range(max(place - _MOST_BLOCKS_KEPT, 0), place)):
                    before = self.blocks[earlier]
                    if isinstance(before, Signatures | ValuesTable):
                        break
                    kept.add(earlier)
                    is_short = isinstance(before, Heading | Paragraph) and len(before.text) <= _MOST_IN_A_KEPT_ROW
                    if not is_short or (isinstance(before, Heading) and before.new_page):
                        break
        return kept

    @property
    def number_text(self) -> str:
        """The number as the head of a page gives it."""
        return self.number and NUMBER_LABEL.format(number=self.number)(self.lang)

    @property
    def footer_parts(self) -> tuple[str, str]:
        """The footer as what stands beside the page's number, and the line below. Only a long one gives up its last part."""
        *parts, last = self.footer.split(" · ")
        if parts and shown_width(self.footer) > _WIDEST_FOOTER:
            return last, " | ".join(parts)
        return "", " | ".join([*parts, last])

    @property
    def text_width_mm(self) -> float:
        """The width between the margins."""
        return (297 if self.landscape else 210) - 2 * MARGIN_MM


def plain_text(text: str) -> str:
    """The text with a space for each control character, which no document can hold."""
    return re.sub("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", text)


def cell_text(value: Any, lang: Lang) -> str:
    """Any value of a table as the text of its cell.

    >>> cell_text(dt.datetime(2026, 3, 15), "en"), cell_text(2 / 3, "en"), cell_text(None, "en")
    ('2026-03-15', '0.6667', '')
    """
    if isinstance(value, str):
        return plain_text(value)
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return WORDS["yes" if value else "no"](lang)
    if isinstance(value, dt.datetime):
        return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return str(value) if isinstance(value, dt.date) else number_text(value, 4)


def table_blocks(
    table: TextTable, lang: Lang, columns: Sequence[int] | None = None, most_columns: int = _MOST_COLUMNS
) -> list[Block]:
    """A table as blocks of a document, with only these `columns` and without the empty ones.

    One that is wider than `most_columns` is cut in parts, each of which repeats the first column. If that does not
    tell the rows apart, they are numbered.
    """
    rows = [[cell_text(value, lang) for value in row] for row in table.rows]
    if not rows:
        return [Paragraph("无。" if lang == "zh" else "None.")]
    first, *rest = (place for place in columns or range(len(table.headings)) if any(row[place] for row in rows))
    count = math.ceil(len(rest) / (most_columns - 1)) or 1
    parts = [[first, *rest[len(rest) * n // count : len(rest) * (n + 1) // count]] for n in range(count)]
    headings = list(table.headings)
    if count > 1 and len({row[first] for row in rows}) < len(rows):
        parts = [[len(headings), *part] for part in parts]
        headings.append(Text("No.", "序号")(lang))
        rows = [[*row, str(number)] for number, row in enumerate(rows, 1)]
    return [
        Table([headings[place] for place in part], [[row[place] for place in part] for row in rows]) for part in parts
    ]


def titled_table(
    table: TextTable, lang: Lang, columns: Sequence[int] | None = None, most_columns: int = _MOST_COLUMNS
) -> list[Block]:
    """`table_blocks`, under the table's name as a heading."""
    return [Heading(table.name), *table_blocks(table, lang, columns, most_columns=most_columns)]
