"""One table at each stage of reading: as text, parsed, and finished."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from data.importing.settlement_signs import Sign
from data.reading.cells.columns import FileLocale
from data.reading.cells.times import YEAR_FIRST
from data.reading.layout.mapping import ColumnMapping
from data.reading.layout.titles import Context, TitleValue
from schemas.errors import Problem
from schemas.results.doubts import Question
from schemas.wording.text import Text, listing


@dataclass
class RawTable:
    """The record rows of one table, still as text. Row numbers and column positions count from 0.

    In a long file, the columns of `tail` go on where `rows` ends.
    """

    sheet: str
    plan: ColumnMapping
    headings: dict[int, str]
    numbers: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    contexts: list[Context] = field(default_factory=list)
    merged: set[tuple[int, int]] = field(default_factory=set)
    tail: "list[pd.Series[str]]" = field(default_factory=list)
    layout: str = ""

    def only(self, indices: list[int]) -> "RawTable":
        """The same table with some of its rows."""
        first = len(self.rows)
        later = [index - first for index in indices if index >= first]
        return replace(
            self,
            tail=[column.iloc[later] for column in self.tail],
            numbers=[self.numbers[index] for index in indices],
            rows=[self.rows[index] for index in indices if index < first],
            contexts=[self.contexts[index] for index in indices],
        )

    def column(self, position: int) -> "pd.Series[str]":
        cells = pd.Series([row[position] for row in self.rows], dtype="str")
        return pd.concat([cells, self.tail[position]], ignore_index=True) if self.tail else cells

    def cells(self, name: str) -> list[str]:
        """The text under one standard column; nothing if the table lacks it."""
        position = self.plan.fields.get(name)
        return [] if position is None else self.column(position).tolist()

    def listed(self, indices: Iterable[int]) -> Text:
        """The first few of these rows, by the numbers that a spreadsheet shows."""
        return listing((self.numbers[index] + 1 for index in indices), 8)

    def distinct_contexts(self) -> list[Context]:
        """The tail has the title block of the row before it."""
        return list({id(context): context for context in self.contexts[: len(self.rows)]}.values())

    def is_standard(self, name: str) -> bool:
        """Whether a column is headed as Pilebook's own templates and exports head it."""
        column, position = self.plan.kind[name], self.plan.fields.get(name)
        return position is not None and self.headings[position] in (name, column.heading.en, column.heading.zh)

    def said(self, name: str) -> list[TitleValue | None]:
        """What each row's title block says about a column."""
        if name == "type":
            # A title may name the type, but yields to a label that says it and to the person.
            titled = "" if name in self.plan.constants else "titled_type"
            return [context.get(name) or context.get(titled) for context in self.contexts]
        if name == "party":
            return [context.get(name) or context.get("titled_party") for context in self.contexts]
        if name != "date":
            return [context.get(name) for context in self.contexts]
        own = "work_date" if self.plan.kind.name in ("rig_log", "rig_trace") else "test_date"
        last = "started" if self.plan.kind.name in ("rig_trace", "load_curves") else ""
        said = [context.get(own) or context.get("date") for context in self.contexts]
        if not last or all(said):
            return said
        starts = {start for context in self.contexts if (start := context.get(last))}
        dated: dict[TitleValue | None, TitleValue] = {start: start for start in starts if YEAR_FIRST.match(start.text)}
        return [day or dated.get(context.get(last)) for day, context in zip(said, self.contexts, strict=True)]

    def problem(self, index: int, name: str, text: Text) -> Problem:
        """A problem with one cell, or with the title block's cell that stands in for it."""
        position, row = self.plan.fields.get(name), self.numbers[index]
        if position is None and name in ("start", "end", "time", "depth_m"):
            position = next(
                (self.plan.fields[n] for n in ("start", "date", "tip_level_m") if n in self.plan.fields), None
            )
        if position is not None:
            return Problem(text, row + 1, self.headings[position], name, position + 1, self.sheet)
        said = RawTable(self.sheet, self.plan, {}, contexts=[self.contexts[index]]).said(name)[0]
        if said and said.row >= 0:
            return Problem(text, said.row + 1, name, name, said.column + 1, self.sheet)
        if name in self.plan.constants:
            return Problem(text, None, name, name, None, self.sheet)
        return Problem(text, row + 1, name, name, None, self.sheet)


@dataclass
class ParsedColumns:
    """A table's columns before they are validated, for the steps that only one kind needs.

    `faults` are by row and column. `spare` marks rows that are checked but not stored.
    """

    raw: RawTable
    locale: FileLocale
    text: dict[str, "pd.Series[str]"]
    records: dict[str, "pd.Series[Any]"]
    faults: dict[tuple[int, str], Text]
    notes: list[Text]
    spare: "pd.Series[bool] | None" = None

    def rows(self, chosen: "pd.Series[bool]") -> Text:
        return self.raw.listed(chosen.index[chosen])


@dataclass
class Table:
    """A table in standard columns. Row `i` of `records` is row `i` of `raw`.

    `records` has a last column, `cleared`. `questions` are about what was left out, and `titles` has each cell of the
    title block with its row. `places` has the same of each left-out column that says where the work is.
    """

    raw: RawTable
    records: pd.DataFrame
    problems: list[Problem]
    notes: list[Text]
    sign: Sign | None = None
    questions: list[Question] = field(default_factory=list)
    titles: list[tuple[int, str]] = field(default_factory=list)
    places: list[list[tuple[int, str]]] = field(default_factory=list)
