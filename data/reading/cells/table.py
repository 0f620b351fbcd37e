"""Turns the text of one table into standard columns, and names every cell that is wrong."""

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd
import pyarrow as pa

from data.reading.cells.columns import (
    BLANKS,
    CLEARS,
    DITTOS,
    PLAIN_NUMBER,
    Faults,
    FileLocale,
    holds_any,
    read_column,
    read_moments,
)
from data.reading.cells.times import split_span
from data.reading.cells.units import Unit, factor
from data.reading.kinds.deliveries import finish_materials, finish_sleeves
from data.reading.kinds.dpt import finish_probes
from data.reading.kinds.load_curves import finish_curves
from data.reading.kinds.rig_log import finish_log
from data.reading.kinds.rig_trace import elapsed_times, finish_trace
from data.reading.kinds.shifts import date_the_times
from data.reading.layout.headings import LOOSE, lone_unit
from data.reading.layout.mapping import DISPENSABLE
from data.reading.layout.parties import party_column
from data.reading.layout.titles import Context
from data.reading.tables import ParsedColumns, RawTable, Table
from schemas.records.columns import Column
from schemas.records.ledger import blank_column
from schemas.records.validation import violations
from schemas.wording.text import Text

# Below these, a column that states no unit was surely kept in a larger one, and reading it as written would pass bad work.
_SUSPICIOUSLY_SMALL = {"verticality_pct": 0.05, "position_mm": 1.0, "overfill_mm": 1.0, "thickness_mm": 2.0}

MANY_ROWS = ("dpt", "lifts", "readings", "rig_trace", "load_curves")
"""Kinds in which a subject has many rows, so that a form may name it once."""

_FINISH = {
    "rig_log": finish_log,
    "rig_trace": finish_trace,
    "load_curves": finish_curves,
    "dpt": finish_probes,
    "materials": finish_materials,
    "sleeves": finish_sleeves,
}
_DITTO_MARKS = "".join({ditto[0] for ditto in DITTOS})
_IN_TITLES = {
    "pile",
    "point",
    "date",
    "rig",
    "operator",
    "party",
    "batch",
    "probe",
    "plate_m",
    "plate_shape",
    "design_length_m",
}
_GIVEN = Text("{label} was set to “{value}”, as given.", "{label}已按指定值填为“{value}”。")
_NOT_OVERRIDDEN = Text(
    "Where the file gives its own {label}, that was kept in place of “{value}”.",
    "文件中已有{label}的行仍以文件为准，未改为“{value}”。",
)
_DISPENSED = Text(
    "On rows {rows}, “{heading}” is not one possible number, and was left blank.",
    "第 {rows} 行的“{heading}”不是一个有效的数值，已按空白处理。",
)

_NO_DAY = Text(
    "“{cell}” has no date. Add a date column, or the date in the title block, as in “Date: 2026-03-15”.",
    "“{cell}”缺少日期。请增加日期列，或在表头上方注明，如“施工日期：2026-03-15”。",
)
_OR_GIVE_DAY = Text(
    "Or give it for the whole file (--map date==2026-03-15).", "也可为整个文件指定日期（--map date==2026-03-15）。"
)
_NOT_CLEARABLE = Text(
    "This column says which record the row is, so it cannot be cleared. To take a record away, undo its import.",
    "该列用于确定是哪一条记录，不能清除。如需去掉整条记录，请撤销相应的导入。",
)
_MERGED_VOLUME = Text(
    "One volume is merged over several lifts. Give each lift its own, or leave the column out (--map HEADING=-).",
    "填料量跨多个分段合并。请分段填写，或忽略该列（--map 表头=-）。",
)
_UNITS_DIFFER = Text(
    "The pages of this table state different units, “{first}” and “{other}”. Add the unit to this column's heading on "
    "each page, or put the pages on sheets of their own.",
    "该表各页注明的单位不同（“{first}”与“{other}”）。请在每页该列的表头注明单位，或将各页分别放在不同的工作表中。",
)


def _title_unit(context: Context, column: Column) -> Unit | None:
    """The unit that a title block states, if it fits the column."""
    unit = lone_unit(context["unit"].text) if "unit" in context else None
    return unit if unit and column.unit and factor(unit, column.unit) else None


def _written_once(cells: "pd.Series[str]") -> bool:
    """Whether a value is written only on the first row it applies to, as a merged cell is once saved as CSV."""
    return bool((cells == "").any() and not ((cells == cells.shift()) & (cells != "")).any())


class _Reader:
    def __init__(self, raw: RawTable, locale: FileLocale) -> None:
        self.raw, self.locale, self.kind = raw, locale, raw.plan.kind
        self.faults: dict[tuple[int, str], Text] = {}
        self.notes: list[Text] = []
        self._ahead: dict[str, tuple[Any, Faults]] = {}
        self._nothing = pd.Series(pa.repeat("", len(raw.numbers)), dtype="str")
        self.text = {column.name: self._text(column.name) for column in self.kind.columns + self.kind.helpers}
        for name in raw.plan.implied.keys() - raw.plan.constants.keys():
            self.text[name] = pd.Series(raw.plan.implied[name], self.text[name].index, dtype="str")
        self._carry_down()
        for name, value in raw.plan.constants.items():
            cells, words = self.text[name], {"label": self.kind[name].label, "value": value}
            blank = cells.isin(BLANKS)
            self.notes += [_GIVEN.format(**words)] if blank.any() else []
            self.notes += [_NOT_OVERRIDDEN.format(**words)] if (~blank & (cells != value)).any() else []
            self.text[name] = cells.mask(blank, value)
        self.cleared = self._take_clears()

    def _take_clears(self) -> "dict[str, pd.Series[bool]]":
        """The rows that clear each column. Their cells are then read as blanks."""
        found = {}
        for name in self.raw.plan.fields:
            if holds_any(self.text[name], "(（") and (rows := self.text[name].isin(CLEARS)).any():
                self.text[name] = self.text[name].mask(rows, "")
                if name in self.kind.values:
                    found[name] = rows
                else:
                    self.faults.update({(index, name): _NOT_CLEARABLE for index in rows.index[rows]})
        return found

    def _text(self, name: str) -> "pd.Series[str]":
        if name not in self.raw.plan.fields:
            return self._nothing
        cells, *more = (self._cells(at) for at, match in self.raw.plan.columns.items() if match.column.name == name)
        for other in more:
            # A form may have several columns of remarks.
            both = cells.mask(cells.isin(BLANKS), "") + "; " + other.mask(other.isin(BLANKS) | (other == cells), "")
            cells = both.str.strip("; ")
        return cells

    def _cells(self, position: int) -> "pd.Series[str]":
        cells = self.raw.column(position)
        if not holds_any(cells, _DITTO_MARKS):
            return cells
        return cells.mask(cells.isin(DITTOS)).ffill().fillna(cells)

    def _carry_down(self) -> None:
        """Fill what a form writes once: over a run of rows, or in its title block."""
        text = self.text
        subject = self.kind.subject
        if "party" in text and "party" not in self.raw.plan.fields:
            text["party"] = party_column(self.raw, text["party"])
        if self.kind.name in MANY_ROWS and _written_once(text[subject]):
            run = (text[subject] != "").cumsum()
            for name in {"site", subject, "attempt", "date", "test", "party", "type", "probe"} & set(text):
                if (text[name] != "").any():
                    text[name] = text[name].mask(text[name] == "").groupby(run).ffill().fillna("")
        if self.kind.name == "dpt" and "probe" in self.raw.plan.fields:
            # Written once for a pile, the type holds for all its increments: a blank would mean the heavy probe.
            probes = text["probe"].mask(text["probe"] == "").groupby([text[name] for name in ("pile", "date", "test")])
            text["probe"] = probes.ffill().fillna("")
        if self.kind.name == "readings":
            for name in (name for name in ("date", "time") if _written_once(text[name])):
                text[name] = text[name].mask(text[name] == "").ffill().fillna("")
        if (
            self.kind.name in ("rig_log", "rig_trace")
            and "date" in self.raw.plan.fields
            and _written_once(text["date"])
        ):
            text["date"] = text["date"].mask(text["date"] == "").ffill().fillna("")
        spanned = self.kind.name == "rig_log" and "end" not in self.raw.plan.fields
        if spanned and text["start"].str.contains(r"[:：].*[-~～—至到].*[:：]").any():
            spans = [split_span(cell) or (cell, "") for cell in text["start"]]
            text["start"], text["end"] = (pd.Series(part, dtype="str") for part in zip(*spans, strict=True))
        if self.kind.name == "dpt":
            self._increments()
        if any(self.raw.distinct_contexts()):
            for name in (_IN_TITLES | ({"type"} if self.kind.name == "load_curves" else set())) & set(text):
                if name == subject and name in self.raw.plan.fields:
                    continue
                said = pd.Series([entry.text if entry else "" for entry in self.raw.said(name)], dtype="str")
                text[name] = text[name].mask(text[name] == "", said)
        if self.kind.name == "load_curves":
            # A test that ran from one day to another is dated by its start.
            text["date"] = text["date"].str.replace(
                r"^([0-9]{4}\D[0-9]+\D[0-9]+日?) ?[-~～—至] ?[0-9].*$", r"\1", regex=True
            )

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
        return _title_unit(self.raw.contexts[0], column)

    def _check_page_units(self) -> None:
        """Pages are read in the unit of the first. A unit between two pages may be the footnote of one or the title of the next."""
        stated = {each["unit"].text: each for each in self.raw.distinct_contexts() if "unit" in each}
        if len(stated) < 2:
            return
        first = next(iter(stated))
        pages = pd.Series([each["unit"].text if "unit" in each else first for each in self.raw.contexts], dtype="str")
        for name, position in self.raw.plan.fields.items():
            if self.raw.plan.columns[position].unit:
                continue
            column = self.kind[name]
            units = {text: _title_unit(context, column) for text, context in stated.items()}
            by = pages.map({text: factor(unit, column.unit) if unit else 1.0 for text, unit in units.items()})
            if (misread := (by != by[0]) & self.text[name].str.contains("[0-9０-９][.。．]?$")).any():
                index = int(misread.argmax())
                self.faults[index, name] = _UNITS_DIFFER.format(first=first, other=pages[index])

    def _read_ahead(self) -> None:
        """Parse the columns side by side, which pays for a long table."""

        def parse(column: Column) -> tuple[Any, Faults]:
            cells = self.text[column.name]
            if column.type in ("date", "time"):
                return read_moments(cells, self.locale)
            return read_column(cells, column, self._unit(column), self.locale)

        given = [column for column in self.kind.columns if column.name in self.raw.plan.fields]
        with ThreadPoolExecutor(2) as pool:
            self._ahead = dict(zip((column.name for column in given), pool.map(parse, given), strict=True))

    def values(self, column: Column) -> "pd.Series[Any]":
        cells, unit = self.text[column.name], self._unit(column)
        if cells is self._nothing:
            return blank_column(column.dtype, len(cells))
        values, faults = self._ahead.pop(column.name, None) or read_column(cells, column, unit, self.locale)
        if column.name in ("filling_coefficient", "relative_density"):
            in_percent = cells.str.contains("[%％]") | bool(unit and unit.symbol == "%")
            values = values.mask(in_percent, (values / 100).round(10))
        if column.name in DISPENSABLE and column.name in self.raw.plan.fields:
            # A formula shows 0 on a row that has no fill yet.
            values = values.mask(values == 0)
            bad = values.index.isin(list(faults)) | (values < column.low) | (values > column.high)
            if bad.any():
                rows = self.raw.listed(values.index[bad])
                heading = self.raw.headings[self.raw.plan.fields[column.name]]
                self.notes.append(_DISPENSED.format(rows=rows, heading=heading))
            return values.mask(bad)
        self.faults.update({(index, column.name): text for index, text in faults.items()})
        # A fabric, unlike a cushion, really is a millimetre or two thick.
        doubted = column.name in _SUSPICIOUSLY_SMALL and self.kind.name != "materials"
        if unit is None and doubted and column.name in self.raw.plan.fields:
            # One plain value that is large enough settles it, and is nearly always among the first.
            first = values[:100][cells[:100].str.fullmatch(PLAIN_NUMBER)]
            bare = (
                first
                if first.max() >= _SUSPICIOUSLY_SMALL[column.name]
                else values[cells.str.replace(",", ".").str.fullmatch(PLAIN_NUMBER)]
            )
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
        moments, faults = self._ahead.pop(name, None) or read_moments(self.text[name], self.locale)
        self.faults.update({(index, name): text for index, text in faults.items()})
        return moments

    def _need_day(self, name: str, undated: "pd.Series[bool]") -> None:
        # One message will do for a trace of a million samples.
        for index in undated.index[undated][: 1 if self.kind.name == "rig_trace" else None]:
            if name == "date" or not {(index, "date"), (index, "start")} & self.faults.keys():
                text = _NO_DAY + _OR_GIVE_DAY if self.kind.name == "rig_trace" else _NO_DAY
                self.faults[index, name] = text.format(cell=self.text[name][index])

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
            self.notes.append(text.format(rows=self.raw.listed(sorted(late))))

    def time(self) -> "pd.Series[pd.Timestamp]":
        """One moment for each row, from a column of its own, or from a date with or without a clock time beside it."""
        time = self.moments("time")
        self.text["date"] = self.text["date"].mask(time["day"].notna(), "")
        date = self.moments("date")
        day = time["day"].fillna(date["day"])
        self._need_day("time", day.isna() & time["clock"].notna())
        return (day + time["clock"].fillna(date["clock"]).fillna(pd.Timedelta(0))).astype("datetime64[us]")

    def sides(self, offsets: "pd.Series[Any]") -> "pd.Series[Any]":
        """Offsets with their sign, where a column of its own says left or right."""
        for position in sorted(self.raw.headings.keys() - self.raw.plan.columns.keys()):
            cells = self.raw.column(position).str.lower()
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
        # A trace's times may turn out to be counts of seconds, which are not read as moments.
        if self.raw.tail and self.kind.name != "rig_trace":
            self._read_ahead()
        records = {
            column.name: self.days(column.name) if column.type == "date" else self.values(column)
            for column in self.kind.columns
            if column.type != "time"
        }
        if self.kind.name == "rig_log":
            self.times(records)
        parsed = ParsedColumns(self.raw, self.locale, self.text, records, self.faults, self.notes)
        if "time" in self.kind.key:
            counted = elapsed_times(parsed) if self.kind.name == "rig_trace" else None
            records["time"] = self.time() if counted is None else counted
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
        self._check_page_units()
        for name in self.kind.key:
            if (default := self.kind[name].default) is not None:
                records[name] = records[name].fillna(default)
        if finish := _FINISH.get(self.kind.name):
            finish(parsed)
        cleared = blank_column("str", len(self.raw.numbers))
        for name, rows in self.cleared.items():
            records[name] = records[name].mask(rows)
            cleared = cleared.mask(rows, (cleared.fillna("") + f" {name}").str.strip())
        frame = pd.DataFrame({name: records[name] for name in self.kind.names} | {"cleared": cleared}, copy=False)
        undated = self.kind.name == "rig_trace" and frame["time"].isna().all() and self.faults
        faults = ({} if undated else violations(self.kind, frame)) | parsed.faults
        faults = {cell: text for cell, text in faults.items() if cell[1] != "time" or (cell[0], "date") not in faults}
        problems = dict.fromkeys(self.raw.problem(index, name, text) for (index, name), text in faults.items())
        if parsed.spare is None:
            return Table(self.raw, frame, list(problems), self.notes)
        kept = frame[~parsed.spare]
        return Table(self.raw.only(kept.index.tolist()), kept.reset_index(drop=True), list(problems), self.notes)


def read_table(raw: RawTable, locale: FileLocale) -> Table:
    """Parse first and validate after, so that one unreadable cell cannot hide an impossible one."""
    return _Reader(raw, locale).read()
