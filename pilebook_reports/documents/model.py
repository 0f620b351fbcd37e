"""A document as data, which the PDF and the Word writers both lay out. Every string in it is plain text."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from data.export.excel import TextTable, shown_width
from pilebook_reports.tables.results import number_text
from schemas.wording.text import Lang
from schemas.wording.words import WORDS

MARGIN_MM = 18
_CHARACTER_MM, _PADDING_MM, _MOST_COLUMNS = 1.62, 3.2, 11


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    """A `boxed` one holds a conclusion or a warning."""

    text: str
    boxed: bool = False


@dataclass(frozen=True)
class Facts:
    """Labels and their values, two pairs to a line."""

    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]

    def widths(self, total_mm: float) -> list[float]:
        """Short columns keep what they need, and the long ones share the rest."""
        needs = [
            _PADDING_MM + _CHARACTER_MM * max(
                4, shown_width(heading) / 2.6, *(min(shown_width(word), 11) for word in re.findall(r"[!-~]+", heading)),
                *(min(shown_width(row[place]), 80) for row in self.rows[:400]),
            )
            for place, heading in enumerate(self.headings)
        ]  # fmt: skip
        cap = max(needs)
        while sum(min(need, cap) for need in needs) > total_mm:
            cap *= 0.97
        spare = total_mm - sum(min(need, cap) for need in needs)
        return [min(need, cap) + spare / len(needs) for need in needs]


@dataclass(frozen=True)
class Picture:
    """A chart has `svg`, and `bitmap` for readers that cannot draw it. A photo has only the bitmap."""

    caption: str
    bitmap: bytes
    svg: str = ""


@dataclass(frozen=True)
class Signatures:
    """A box for each party, with these `lines` to fill in."""

    parties: Sequence[str]
    lines: Sequence[str]


Block = Heading | Paragraph | Facts | Table | Picture | Signatures


@dataclass(frozen=True)
class ReportDocument:
    """`mark` stands at the head of every page and across it, and `footer` says where the figures came from."""

    title: str
    lang: Lang
    header: str
    mark: str
    footer: str
    blocks: Sequence[Block]
    landscape: bool = False

    @property
    def text_width_mm(self) -> float:
        return (297 if self.landscape else 210) - 2 * MARGIN_MM


def plain(text: str) -> str:
    """Without the control characters that no document can hold."""
    return re.sub("[\0-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", text)


def cell(value: Any, lang: Lang) -> str:
    if isinstance(value, str):
        return plain(value)
    if pd.isna(value):
        return ""
    if isinstance(value, bool):
        return WORDS["yes" if value else "no"](lang)
    if isinstance(value, dt.datetime):
        return f"{value:%Y-%m-%d %H:%M}".removesuffix(" 00:00")
    return str(value) if isinstance(value, dt.date) else number_text(value, 4)


def tables(
    table: TextTable, lang: Lang, columns: Sequence[int] | None = None, most: int = _MOST_COLUMNS
) -> list[Block]:
    """A sheet without its empty columns. One that is too wide is cut in parts, each of which repeats the first column."""
    rows = [[cell(value, lang) for value in row] for row in table.rows]
    if not rows:
        return [Paragraph("无。" if lang == "zh" else "None.")]
    first, *rest = (place for place in columns or range(len(table.headings)) if any(row[place] for row in rows))
    count = -(-len(rest) // (most - 1)) or 1
    parts = [[first, *rest[len(rest) * n // count : len(rest) * (n + 1) // count]] for n in range(count)]
    return [
        Table([table.headings[place] for place in part], [[row[place] for place in part] for row in rows])
        for part in parts
    ]


def titled(
    table: TextTable, lang: Lang, columns: Sequence[int] | None = None, most: int = _MOST_COLUMNS
) -> list[Block]:
    return [Heading(table.name), *tables(table, lang, columns, most)]
