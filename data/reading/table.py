"""Turns the text of one table into standard columns, and names every cell that is wrong."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from data.reading.cells import BLANKS, DITTOS, PLAIN_NUMBER, Habits, read_column, read_moments
from data.reading.headings import LOOSE, lone_unit
from data.reading.mapping import Plan
from data.reading.shifts import date_the_times
from data.reading.times import split_span
from data.reading.titles import Context, Said
from data.reading.units import Unit, factor
from data.signs import Sign
from schemas.columns import Column
from schemas.errors import Problem
from schemas.text import Text, listing

# Below these, a column that states no unit was surely kept in a larger one, and reading it as written would pass bad work.
_SUSPICIOUSLY_SMALL = {"verticality_pct": 0.05, "position_mm": 1.0, "overfill_mm": 1.0, "thickness_mm": 2.0}

MANY_ROWS = ("dpt", "lifts", "readings")
"""Kinds in which a subject has many rows, so that a form may name it once."""

_NO_DAY = Text(
    "“{cell}” has no date. Add a date column, or the date in the title block, as in “Date: 2026-03-15”.",
    "“{cell}”缺少日期。请增加日期列，或在表头上方注明，如“施工日期：2026-03-15”。",
)
_MERGED_VOLUME = Text(
    "One volume is merged over several lifts. Give each lift its own, or leave the column out (--map HEADING=-).",
    "填料量跨多个分段合并。请分段填写，或忽略该列（--map 表头=-）。",
)


@dataclass
class RawTable:
    """The record rows of one table, still as text. Row numbers and column positions count from 0."""

    sheet: str
    plan: Plan
    headings: dict[int, str]
    numbers: list[int] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    contexts: list[Context] = field(default_factory=list)
    merged: set[tuple[int, int]] = field(default_factory=set)

    def cells(self, name: str) -> list[str]:
        """The text under one standard column; nothing if the table lacks it."""
        position = self.plan.fields.get(name)
        return [] if position is None else [row[position] for row in self.rows]

    def is_standard(self, name: str) -> bool:
        """Whether a column is headed as Pilebook's own templates and exports head it."""
        column, position = self.plan.kind[name], self.plan.fields.get(name)
        return position is not None and self.headings[position] in (name, column.heading.en, column.heading.zh)

    def said(self, name: str) -> list[Said | None]:
        """What each row's title block says about a column."""
        if name != "date":
            return [context.get(name) for context in self.contexts]
        own = "work_date" if self.plan.kind.name == "rig_log" else "test_date"
        return [context.get(own) or context.get("date") for context in self.contexts]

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
        return Problem(text, row + 1, name, name, None, self.sheet)


@dataclass
class Table:
    """A table in standard columns. Row `i` of `records` is row `i` of `raw`."""

    raw: RawTable
    records: pd.DataFrame
    problems: list[Problem]
    notes: list[Text]
    sign: Sign | None = None


def _written_once(cells: "pd.Series[str]") -> bool:
    """Whether a value is written only on the first row it applies to, as a merged cell is once saved as CSV."""
    return bool((cells == "").any() and not ((cells == cells.shift()) & (cells != "")).any())


class _Reader:
    def __init__(self, raw: RawTable, habits: Habits) -> None:
        self.raw, self.habits, self.kind = raw, habits, raw.plan.kind
        self.faults: dict[tuple[int, str], Text] = {}
        self.problems: list[Problem] = []
        self.notes: list[Text] = []
        self.text = {column.name: self._text(column.name) for column in self.kind.columns + self.kind.helpers}
        for name, value in raw.plan.implied.items():
            self.text[name] = pd.Series(value, self.text[name].index, dtype="str")
        self._carry_down()

    def _text(self, name: str) -> "pd.Series[str]":
        cells = pd.Series(self.raw.cells(name) or [""] * len(self.raw.rows), dtype="str")
        dittos = cells.isin(DITTOS)
        return cells.mask(dittos).ffill().fillna(cells) if dittos.any() else cells

    def _carry_down(self) -> None:
        """Fill what a form writes once: over a run of rows, or in its title block."""
        text = self.text
        subject = self.kind.subject
        if self.kind.name in MANY_ROWS and _written_once(text[subject]):
            run = (text[subject] != "").cumsum()
            for name in {"site", subject, "attempt", "date", "test", "party"} & set(text):
                text[name] = text[name].mask(text[name] == "").groupby(run).ffill().fillna("")
        if self.kind.name == "readings":
            for name in (name for name in ("date", "time") if _written_once(text[name])):
                text[name] = text[name].mask(text[name] == "").ffill().fillna("")
        if self.kind.name == "rig_log":
            if _written_once(text["date"]):
                text["date"] = text["date"].mask(text["date"] == "").ffill().fillna("")
            if "end" not in self.raw.plan.fields and text["start"].str.contains(r"[:：].*[-~～—至到].*[:：]").any():
                spans = [split_span(cell) or (cell, "") for cell in text["start"]]
                text["start"], text["end"] = (pd.Series(part, dtype="str") for part in zip(*spans, strict=True))
        if self.kind.name == "dpt":
            self._increments()
        if any(self.raw.contexts):
            for name in {"pile", "point", "date", "rig", "operator", "party"} & set(text):
                if name == subject and name in self.raw.plan.fields:
                    continue
                said = pd.Series([entry.text if entry else "" for entry in self.raw.said(name)], dtype="str")
                text[name] = text[name].mask(text[name] == "", said)

    def _increments(self) -> None:
        """A probe depth written as 0.1~0.2 gives the increment's bottom and its length, both exactly."""
        ends = (
            self.text["depth_m"].str.extract(r"^([0-9.]+) ?[-~～—至] ?([0-9.]+)$").apply(pd.to_numeric, errors="coerce")
        )
        spans = ends[1] > ends[0]
        if spans.any():
            unit = self._unit(self.kind["depth_m"])
            length = (ends[1] - ends[0]).round(6).astype("str") + (unit.symbol if unit else "m")
            self.text["penetration_mm"] = self.text["penetration_mm"].mask(
                spans & (self.text["penetration_mm"] == ""), length
            )
            self.text["depth_m"] = self.text["depth_m"].mask(spans, ends[1].astype("str"))

    def _unit(self, column: Column) -> Unit | None:
        position = self.raw.plan.fields.get(column.name)
        if position is not None and (unit := self.raw.plan.columns[position].unit):
            return unit
        said = self.raw.contexts[0].get("unit")
        unit = lone_unit(said.text) if said else None
        return unit if unit and column.unit and factor(unit, column.unit) else None

    def values(self, column: Column) -> "pd.Series[Any]":
        cells, unit = self.text[column.name], self._unit(column)
        values, faults = read_column(cells, column, unit, self.habits)
        self.faults.update({(index, column.name): text for index, text in faults.items()})
        if unit is None and column.name in _SUSPICIOUSLY_SMALL and column.name in self.raw.plan.fields:
            bare = values[cells.str.replace(",", ".").str.fullmatch(PLAIN_NUMBER)]
            if 0 < bare.max() < _SUSPICIOUSLY_SMALL[column.name]:
                text = Text(
                    "The heading gives no unit, and values such as {value} are too small to be in {unit}. Add the unit "
                    "to the heading, or format the cells with it.",
                    "表头未注明单位，而 {value} 这样的数值按 {unit} 计过小。请在表头注明单位，或为单元格设置相应格式。",
                )
                self.faults[bare.index[int(bare.argmax())], column.name] = text.format(
                    value=bare.max(), unit=column.unit
                )
        return values

    def moments(self, name: str) -> pd.DataFrame:
        moments, faults = read_moments(self.text[name], self.habits)
        self.faults.update({(index, name): text for index, text in faults.items()})
        return moments

    def _need_day(self, name: str, undated: "pd.Series[bool]") -> None:
        for index in undated.index[undated]:
            if name == "date" or not {(index, "date"), (index, "start")} & self.faults.keys():
                self.faults[index, name] = _NO_DAY.format(cell=self.text[name][index])

    def days(self, name: str) -> "pd.Series[pd.Timestamp]":
        moments = self.moments(name)
        self._need_day(name, moments["day"].isna() & moments["clock"].notna())
        return moments["day"]

    def times(self, records: dict[str, "pd.Series[Any]"]) -> None:
        start, end = self.moments("start"), self.moments("end")
        if "date" not in self.raw.plan.fields:
            # A title's date matters only to rows that lack their own.
            self.text["date"] = self.text["date"].mask(start["day"].notna(), "")
        day, position = self.days("date"), self.raw.plan.fields.get("date", -1)
        written = [
            cell not in BLANKS and cell not in DITTOS and (number, position) not in self.raw.merged
            for number, cell in zip(self.raw.numbers, self.raw.cells("date"), strict=False)
        ]
        records["start"], records["end"], late = date_the_times(
            start, end, day, records["rig"], pd.Series(written or False, day.index)
        )
        self._need_day("start", records["start"].isna() & start["clock"].notna())
        self._need_day("end", records["end"].isna() & end["clock"].notna())
        if late:
            text = Text(
                "Rows {rows} come after midnight, and were dated the next day.", "第 {rows} 行在午夜之后，已计为次日。"
            )
            self.notes.append(text.format(rows=listing((self.raw.numbers[index] + 1 for index in sorted(late)), 8)))

    def time(self) -> "pd.Series[pd.Timestamp]":
        """One moment for each row, from a column of its own, or from a date with or without a clock time beside it."""
        time = self.moments("time")
        self.text["date"] = self.text["date"].mask(time["day"].notna(), "")
        date = self.moments("date")
        day = time["day"].fillna(date["day"])
        self._need_day("time", day.isna() & time["clock"].notna())
        return (day + time["clock"].fillna(date["clock"]).fillna(pd.Timedelta(0))).astype("datetime64[us]")

    def depth_from_levels(self, records: dict[str, "pd.Series[Any]"]) -> None:
        if not {"top_level_m", "tip_level_m"} <= self.raw.plan.fields.keys():
            return
        between = (self.values(self.kind["top_level_m"]) - self.values(self.kind["tip_level_m"])).round(6)
        differ = (records["depth_m"] - between).abs() > 0.05
        if differ.any():
            text = Text(
                "On rows {rows} the depth differs from top level less tip level. The depth column was used; check it.",
                "第 {rows} 行的深度与桩顶、桩底高程之差不符。已采用深度列，请核对。",
            )
            self.notes.append(text.format(rows=listing((self.raw.numbers[i] + 1 for i in differ.index[differ]), 8)))
        records["depth_m"] = records["depth_m"].fillna(between)

    def sides(self, offsets: "pd.Series[Any]") -> "pd.Series[Any]":
        """Offsets with their sign, where a column of its own says left or right."""
        for position in sorted(self.raw.headings.keys() - self.raw.plan.columns.keys()):
            cells = pd.Series([row[position].lower() for row in self.raw.rows], dtype="str")
            cells = cells.mask(cells.isin(DITTOS)).ffill().fillna("")
            left = cells.str.fullmatch("左[侧幅]?|l|lt|left|lhs")
            others = cells.isin(BLANKS) | cells.str.fullmatch("[右中][侧幅线]?|r|rt|right|rhs|cl?|centre|center")
            if left.any() and (left | others).all() and offsets.notna().any() and not (offsets < 0).any():
                text = Text(
                    "Offsets marked as left under “{heading}” were stored as negative.",
                    "“{heading}”列标为左侧的偏距已按负值保存。",
                )
                self.notes.append(text.format(heading=self.raw.headings[position]))
                return offsets.mask(left & (offsets > 0), -offsets)
        return offsets

    def merged_volumes(self) -> None:
        """Where a pile has many rows, a volume merged over them is their sum, not the volume of each."""
        if self.kind.name != "lifts" or not self.raw.merged:
            return
        position, step = self.raw.plan.fields.get("fill_m3"), self.raw.plan.fields.get("lift")
        for index, number in enumerate(self.raw.numbers):
            if (number, position) in self.raw.merged and (number, step) not in self.raw.merged:
                self.faults[index, "fill_m3"] = _MERGED_VOLUME

    def read(self) -> Table:
        from schemas.frames import violations

        records = {
            column.name: self.days(column.name) if column.type == "date" else self.values(column)
            for column in self.kind.columns
            if column.type != "time"
        }
        if self.kind.name == "rig_log":
            self.times(records)
            self.depth_from_levels(records)
        if "time" in self.kind.key:
            records["time"] = self.time()
        if (position := self.raw.plan.fields.get("value_mm")) is not None and self.raw.plan.columns[
            position
        ].rank <= LOOSE:
            text = Text(
                "“{heading}” was taken as the cumulative value. Check that it is no increment.",
                "“{heading}”已按累计值导入。请确认它不是本次变化量。",
            )
            self.notes.append(text.format(heading=self.raw.headings[position]))
        if "offset_m" in self.raw.plan.fields:
            records["offset_m"] = self.sides(records["offset_m"])
        self.merged_volumes()
        for name in self.kind.key:
            if (default := self.kind[name].default) is not None:
                records[name] = records[name].fillna(default)
        frame = pd.DataFrame(records)[self.kind.names]
        faults = violations(self.kind, frame) | self.faults
        faults = {cell: text for cell, text in faults.items() if cell[1] != "time" or (cell[0], "date") not in faults}
        problems = dict.fromkeys(self.raw.problem(index, name, text) for (index, name), text in faults.items())
        return Table(self.raw, frame, list(problems), self.notes)


def read_table(raw: RawTable, habits: Habits) -> Table:
    """Parse first and validate after, so that one unreadable cell cannot hide an impossible one."""
    return _Reader(raw, habits).read()
