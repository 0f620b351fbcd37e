"""Turns the dynamic probes and plate tests of an AGS4 file into tables of `dpt` and `load_curves`."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass, replace
from statistics import fmean

from data.reading.cells.columns import BLANKS
from data.reading.cells.numbers import UnreadableCell, parse_number
from data.reading.cells.times import parse_moment
from data.reading.cells.units import factor, unit_named
from data.reading.formats.ags import Group, read_groups
from data.reading.layout import titles
from data.reading.layout.constants import split_mapping
from data.reading.layout.contents import SheetContents, skipped_runs
from data.reading.layout.headings import STANDARD, HeadingMatch, heading_key
from data.reading.layout.mapping import ColumnMapping
from data.reading.layout.rows import ReadOptions
from data.reading.tables import RawTable
from schemas.errors import Problem, Refusal
from schemas.records.columns import Column, Kind
from schemas.records.construction_kinds import DPT, LOAD_CURVES
from schemas.results.imports import DateOrder, Heading
from schemas.wording.text import Text, listing

# An AGS file's "heavy" is the European DPH of 50 kg, so the word alone is not in this list.
_PROBES = {
    "dpl": "dpl",
    "dpm": "dpm",
    "dph": "dph",
    "dpsha": "dpsh_a",
    "dpshb": "dpsh_b",
    "n635": "heavy",
    "n120": "super_heavy",
}
# The heavy probe's hammer mass, drop and cone: the unit, and the least and most that Pilebook takes for them.
_HEAVY = {"DPRG_MASS": ("kg", 63, 64), "DPRG_DROP": ("mm", 755, 765), "DPRG_CONE": ("mm", 73, 75)}
# The AGS heading that each standard column comes from.
_PROBE_SOURCES = {"test": "DPRG_TESN", "depth_m": "DPRB_DPTH", "blows": "DPRB_BLOW", "penetration_mm": "DPRB_INC"}
_PLATE_SOURCES = {"test": "PLTG_TESN", "step": "PLTT_STG", "load_kn": "PLTT_LOAD", "settlement_mm": "PLTT_SET1"}
_GAUGES = [f"PLTT_SET{number}" for number in range(1, 5)]

_NOTHING = Text(
    "The AGS file has no readings of dynamic probes (DPRB) or plate tests (PLTT) to import; its groups are {names}. "
    "Export it again with those groups, and check the kind that was chosen.",
    "该 AGS 文件中没有可导入的动力触探（DPRB）或平板载荷试验（PLTT）读数，现有数据组：{names}。请连同这些数据组重新导出，并核对所选的记录类型。",
)
_NO_HEADING = Text(
    "Group {group} has no heading {names}. Export it again with it.", "{group} 组缺少字段 {names}。请补全后重新导出。"
)
_BAD_UNIT = Text(
    "“{unit}” is not a unit that Pilebook knows for {name}. Correct the UNIT line; {usual} is usual.",
    "“{unit}”不是 {name} 的有效单位。请更正 UNIT 行，通常为 {usual}。",
)
_NO_UNIT = Text(
    "{name} has no unit, and was read in {usual}, as AGS4 defines it.",
    "{name} 未注明单位，已按 AGS4 规定的 {usual} 读取。",
)
_NO_DATE = Text(
    "The test at {place} has no date, here or in group LOCA. Add it, or give one (--map date==2026-03-15).",
    "{place} 的试验没有日期，LOCA 组中也没有。请补填，或指定日期（--map date==2026-03-15）。",
)
_FROM_LOCA = Text(
    "Tests with no date of their own were dated from group LOCA.", "未注明日期的试验已采用 LOCA 组中的日期。"
)
_NO_INCREMENT = Text(
    "Where DPRB_INC is blank, the increment was taken from the spacing of the depths, or else as 100 mm.",
    "DPRB_INC 为空的行，贯入量按相邻深度的间距计，无法推算时按 100 mm 计。",
)
_NO_ADVANCE = Text("no penetration", "贯入量为零")
_STOPPED = Text("Line {line} has no penetration, and was left out.", "第 {line} 行的贯入量为零，未导入。")
_FEWER_GAUGES = Text(
    "On line {line} a gauge has no reading; the settlement is the mean of the others.",
    "第 {line} 行有百分表缺少读数，沉降取其余各表的平均值。",
)
_EARLIER = Text("not the last reading of its load stage", "不是本级荷载的最后一次读数")
_DETAILS = Text("details of the tests and their places", "试验及其位置的说明")
_LEFT_OUT = Text("group {name}, left out", "{name} 组，未导入")

Record = dict[str, str]
"""The text of one record, by standard column."""


@dataclass(frozen=True)
class _Row:
    """One DATA line, whose fields are read by their headings. A field that is absent or blank is an empty text."""

    group: Group
    line: int

    def __getitem__(self, name: str) -> str:
        cell = self.group.rows[self.line][self.group.headings.index(name)] if name in self.group.headings else ""
        return "" if cell in BLANKS else cell

    def unit(self, name: str) -> str:
        return (
            self.group.units[self.group.headings.index(name)]
            if self.group.units and name in self.group.headings
            else ""
        )


def _plain_number(text: str) -> float | None:
    return float(text) if re.fullmatch(r"\d+(?:\.\d*)?", text) else None


def _in_order(names: list[str]) -> list[str]:
    """By number if they all are numbers, since exports sort 10 before 2; otherwise as the file has them."""
    names = list(dict.fromkeys(names))
    return sorted(names, key=float) if all(_plain_number(name) is not None for name in names) else names


def _text(value: float | None) -> str:
    return "" if value is None else f"{value:.8f}"


class _AgsReader:
    """Gathers the tests of an AGS file from their groups, and turns each reading into a record."""

    def __init__(self, groups: list[Group], options: ReadOptions) -> None:
        self.groups, self.options, self.contents = groups, options, SheetContents("")
        self.constants = split_mapping(options.mapping)[1]
        self.places = {row["LOCA_ID"]: row for row in self.rows("LOCA")}
        self.reasons: dict[int, Text | None] = {}

    def rows(self, name: str) -> list[_Row]:
        return [_Row(group, line) for group in self.groups if group.name == name for line in group.rows]

    def fault(self, row: _Row, name: str, text: Text, *, line: int | None = None) -> None:
        """Record a problem with the field `name`: in its own row, or on another `line` of its group."""
        position = row.group.headings.index(name) + 1 if name in row.group.headings else None
        self.contents.problems.append(Problem(text, (row.line if line is None else line) + 1, name, position=position))

    def number(self, row: _Row | None, name: str, usual: str) -> float | None:
        """A field's value in its `usual` unit, whatever the UNIT line has it in."""
        if row is None or not row[name]:
            return None
        unit = unit_named(row.unit(name) or usual)
        if unit is None or factor(unit, usual) is None:
            self.fault(
                row, name, _BAD_UNIT.format(unit=row.unit(name), name=name, usual=usual), line=row.group.unit_line
            )
            return None
        if not row.unit(name):
            self.contents.notes.append(_NO_UNIT.format(name=name, usual=usual))
        try:
            return parse_number(
                row[name], Column(name, "number", Text(name, name), unit=usual, low=-1e9, high=1e9), unit
            )
        except UnreadableCell as error:
            self.fault(row, name, error.text.format(cell=row[name][:60]))
            return None

    def date(self, first: _Row, details: _Row | None, name: str) -> str:
        """A test's date in ISO form: the field `name` of its `details`, or else the date of its place in group LOCA."""
        place = self.places.get(first["LOCA_ID"])
        for row, heading in ((details, name), (place, "LOCA_STAR"), (place, "LOCA_ENDD")):
            if row is None or not row[heading]:
                continue
            orders: dict[str, DateOrder] = {"dd": "dmy", "mm": "mdy"}
            try:
                day = parse_moment(
                    row[heading].split("T")[0], orders.get(row.unit(heading)[:2].lower(), self.options.dates)
                ).day
            except UnreadableCell as error:
                self.fault(row, heading, error.text.format(cell=row[heading][:60]))
                return ""
            if day:
                self.contents.notes += [_FROM_LOCA] if row is place else []
                return day.isoformat()
        if "date" not in self.constants:
            self.fault(details or first, name, _NO_DATE.format(place=first["LOCA_ID"]))
        return ""

    def tests(self, readings: str, general: str, names: tuple[str, ...]) -> list[tuple[list[_Row], list[_Row], Record]]:
        """Each test's readings, its lines in the general group, and its key. The last of `names` is its reference."""

        def identity(row: _Row) -> tuple[str, ...]:
            return row["LOCA_ID"], *(
                row[name] if _plain_number(row[name]) is None else f"{float(row[name]):g}" for name in names
            )

        tests: dict[tuple[str, ...], list[_Row]] = {}
        details: dict[tuple[str, ...], list[_Row]] = {}
        for name, grouped in ((readings, tests), (general, details)):
            for row in self.rows(name):
                grouped.setdefault(identity(row), []).append(row)
        references: dict[str, list[str]] = {}
        for test in tests:
            references.setdefault(test[0], []).append(test[-1])
        seen: Counter[str] = Counter()
        found = []
        for test, rows in tests.items():
            own, at_place = details.get(test, []), references[test[0]]
            seen[test[0]] += 1
            numbered = len(set(at_place)) == len(at_place) and all(re.fullmatch(r"[1-9]\d?", n) for n in at_place)
            dated = next((row for row in own if row[f"{general}_DATE"]), own[0] if own else None)
            record = {
                "pile": test[0],
                "date": self.date(rows[0], dated, f"{general}_DATE"),
                "test": test[-1] if numbered else str(seen[test[0]]),
                "party": own[0][f"{general}_CONT"] if own else "",
            }
            found.append((rows, own, record))
        return found

    def probe(self, details: _Row | None) -> str:
        """The probe of a test: by its stated type, or else by its hammer and cone."""
        if details and (known := _PROBES.get(heading_key(details["DPRG_TYPE"]))):
            return known
        heavy = all(
            low <= (self.number(details, name, unit) or 0) <= high for name, (unit, low, high) in _HEAVY.items()
        )
        return "heavy" if heavy else self.constants.get("probe", "other_probe")

    def probes(self) -> list[tuple[_Row, Record]]:
        """A record for each increment of each dynamic probe, with the line that it comes from."""
        records = []
        for rows, details, test in self.tests("DPRB", "DPRG", ("DPRG_TESN",)):
            test["probe"] = self.probe(details[0] if details else None)
            tops = {row.line: self.number(row, "DPRB_DPTH", "m") for row in rows}
            depths = sorted({top for top in tops.values() if top is not None})
            gaps = {top: (below - top) * 1000 for top, below in itertools.pairwise(depths)}
            usual = Counter(round(gap) for gap in gaps.values()).most_common(1)[0][0] if gaps else 100
            for row in rows:
                top, length = tops[row.line], self.number(row, "DPRB_INC", "mm")
                if length == 0:
                    self.reasons[row.line] = _NO_ADVANCE
                    self.contents.notes.append(_STOPPED.format(line=row.line + 1))
                    continue
                if length is None:
                    length = min(gaps.get(top or 0, usual), usual)
                    self.contents.notes.append(_NO_INCREMENT)
                # AGS gives the top of the increment, and Pilebook keeps its bottom.
                bottom = None if top is None else top + length / 1000
                records.append(
                    (row, test | {"depth_m": _text(bottom), "blows": row["DPRB_BLOW"], "penetration_mm": _text(length)})
                )
        return records

    def stages(self, rows: list[_Row]) -> list[_Row]:
        """The last reading of each load stage, cycle by cycle."""
        cycles: dict[str, dict[str, list[_Row]]] = {}
        run = 0
        for above, row in zip([rows[0], *rows], rows, strict=False):
            run += row["PLTT_LOAD"] != above["PLTT_LOAD"]
            cycles.setdefault(row["PLTG_CYC"], {}).setdefault(row["PLTT_STG"] or f"#{run}", []).append(row)
            self.reasons[row.line] = _EARLIER
        last = []
        for stages in (cycles[cycle] for cycle in _in_order(list(cycles))):
            for readings in (stages[stage] for stage in _in_order(list(stages))):
                read = [row for row in readings if any(row[name] for name in _GAUGES)] or readings
                timed = all(_plain_number(row["PLTT_TIME"]) is not None for row in read)
                last.append(max(read, key=lambda row: (float(row["PLTT_TIME"]) if timed else 0, row.line)))
        return last

    def plates(self) -> list[tuple[_Row, Record]]:
        """A record for each load stage of each plate test, with the line that it comes from."""
        records = []
        for rows, details, test in self.tests("PLTT", "PLTG", ("PLTG_DPTH", "PLTG_TESN")):
            plate = self.number(next((row for row in details if row["PLTG_PDIA"]), None), "PLTG_PDIA", "mm")
            test |= {"plate_m": _text(plate and plate / 1000), "plate_shape": "round" if plate else ""}
            test["type"] = self.constants.get("type", "composite")
            gauges = [name for name in _GAUGES if any(row[name] for row in rows)]
            for step, row in enumerate(self.stages(rows), 1):
                read = [value for name in gauges if (value := self.number(row, name, "mm")) is not None]
                if 0 < len(read) < len(gauges):
                    self.contents.notes.append(_FEWER_GAUGES.format(line=row.line + 1))
                unit = unit_named(row.unit("PLTT_LOAD"))
                name, usual = ("load_kpa", "kPa") if unit and unit.dimension == "pressure" else ("load_kn", "kN")
                values = {
                    name: _text(self.number(row, "PLTT_LOAD", usual)),
                    "settlement_mm": _text(fmean(read) if read else None),
                }
                records.append((row, test | values | {"step": str(step)}))
        return records

    def add_table(self, kind: Kind, records: list[tuple[_Row, Record]], sources: dict[str, str]) -> None:
        """Make a table of records. Each column stands where its source does in the file, so that a problem points at it."""
        group = records[0][0].group
        names = [name for name in kind.names if any(name in record for _, record in records)]
        places = {name: group.headings.index(sources[name]) for name in names if sources.get(name) in group.headings}
        places |= {name: len(group.headings) + n for n, name in enumerate(name for name in names if name not in places)}
        plan = ColumnMapping(
            kind,
            {place: HeadingMatch(kind[name], STANDARD, unit_named(kind[name].unit)) for name, place in places.items()},
        )
        given = (column.name for column in kind.columns if column.name not in ("probe", "type"))
        plan = replace(plan, constants={name: self.constants[name] for name in given if name in self.constants})
        table = RawTable("", plan, {place: sources.get(name, name) for name, place in places.items()})
        for row, record in records:
            cells = [""] * (max(places.values()) + 1)
            for name, text in record.items():
                cells[places[name]] = text
            table.numbers.append(row.line)
            table.rows.append(cells)
            table.contexts.append({})
            self.reasons[row.line] = None
        self.contents.tables.append(table)
        self.contents.headings.append(
            tuple(
                Heading(place + 1, table.headings[place], name, unit=kind[name].unit, sample=table.rows[0][place])
                for name, place in places.items()
            )
        )

    def read(self) -> SheetContents:
        used: set[str] = set()
        for kind, general, name, needed, read, sources in (
            (DPT, "DPRG", "DPRB", ("DPRB_DPTH", "DPRB_BLOW"), self.probes, _PROBE_SOURCES),
            (LOAD_CURVES, "PLTG", "PLTT", ("PLTT_LOAD", "PLTT_SET1"), self.plates, _PLATE_SOURCES),
        ):
            own = [group for group in self.groups if group.name == name and (group.rows or group.problems)]
            if not own or self.options.kind not in (None, kind):
                continue
            used |= {general, name, "LOCA"}
            self.contents.problems += [
                p for group in self.groups if group.name in (general, name) for p in group.problems
            ]
            for group in own:
                if lacking := [heading for heading in ("LOCA_ID", *needed) if heading not in group.headings]:
                    self.contents.problems.append(
                        Problem(_NO_HEADING.format(group=name, names=listing(lacking)), group.first + 1)
                    )
            if not self.contents.problems and (records := read()):
                self.add_table(kind, records, sources | {"pile": "LOCA_ID"})
        if not self.contents.tables and not self.contents.problems:
            raise Refusal(_NOTHING.format(names=listing((group.name for group in self.groups), 12)))
        if self.contents.problems:
            # A value that could not be read would be reported again as a blank.
            return SheetContents("", problems=list(dict.fromkeys(self.contents.problems)))
        reasons: dict[int, Text | None] = dict.fromkeys(range(self.groups[-1].last + 1), titles.BLANK)
        for group in self.groups:
            why = titles.HEADINGS if group.name in ("DPRB", "PLTT") else _DETAILS
            reasons |= dict.fromkeys(
                range(group.first, group.last + 1), why if group.name in used else _LEFT_OUT.format(name=group.name)
            )
        self.contents.skipped = skipped_runs(reasons | self.reasons)
        if left := dict.fromkeys(group.name for group in self.groups if group.name not in used):
            self.contents.notes.append(
                Text("Groups left out: {names}.", "未导入的数据组：{names}。").format(names=listing(left, 12))
            )
        return self.contents


def read_ags(content: bytes, options: ReadOptions) -> SheetContents:
    """The tables of an AGS4 file, still as text, in Pilebook's own units."""
    return _AgsReader(read_groups(content), options).read()
