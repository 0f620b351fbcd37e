"""Readings kept as a grid of points by dates, either way round. A Campbell TOA5 logger file is one such grid."""

import re
from dataclasses import dataclass, field

from data.reading.cells.columns import BLANKS
from data.reading.cells.times import looks_like_moment
from data.reading.cells.units import Unit
from data.reading.formats.sheets import Sheet
from data.reading.layout import titles
from data.reading.layout.blocks import is_figure, spread_merges
from data.reading.layout.contents import SheetContents, skipped_runs
from data.reading.layout.headings import STANDARD, HeadingMatch, heading_key, heading_unit, lone_unit, match_heading
from data.reading.layout.mapping import ColumnMapping
from data.reading.layout.rows import ReadOptions
from data.reading.tables import RawTable
from schemas.errors import Problem
from schemas.names import name_key
from schemas.records.columns import Kind
from schemas.records.monitoring_kinds import FILL, READINGS
from schemas.results.imports import Heading
from schemas.wording.text import Text, listing

_TOTAL = re.compile("累[计积]|总(?:沉降|位移|变|量)|cumul|total", re.IGNORECASE)
_LEVEL = re.compile("高程|标高|elevation|level", re.IGNORECASE)
_STEP = re.compile("本[次期日]|当[日期]|增量|速率|日沉降|increment|rate|daily|/d\\b", re.IGNORECASE)
_POINT_NAME = re.compile(r"\S{0,20}\d\S{0,20}(?: ?[(（].*[)）])?|[A-Za-z]{1,3} \d+")
_LOGGER_SUFFIX = re.compile("_(?:Avg|Smp)$", re.IGNORECASE)
_OF_FILL = ("height_m", "thickness_m")
_DIMENSIONS = {"pressure": "value_kpa", "frequency": "frequency_hz"}

_NOT_CUMULATIVE = Text("increments or rates", "本次变化量或速率")
_ONLY_STEPS = Text(
    "The sheet holds increments or rates, not cumulative values. Upload the cumulative values or the levels.",
    "表中是本次变化量或速率，不是累计值。请上传累计值或高程。",
)
_NO_CHANNEL = Text(
    "None of the logger's channels ({names}) is a registered point. Name the points as the channels, or give each its channel.",
    "采集仪的各通道（{names}）都不是已登记的测点。请以通道名作为测点编号，或在测点表中填写“采集通道”。",
)


@dataclass
class _Cells(RawTable):
    """One record for each cell of the grid. `places` has the row and column of each of a record's fields."""

    places: list[tuple[tuple[int, int], ...]] = field(default_factory=list)

    def problem(self, index: int, name: str, text: Text) -> Problem:
        row, column = self.places[index][self.plan.fields.get(name, 0)]
        return Problem(text, row + 1, name, name, column + 1, self.sheet)


def is_logger_file(sheet: Sheet) -> bool:
    """Whether a sheet is a Campbell logger's TOA5 file."""
    return bool(sheet.rows) and sheet.rows[0][:1] == ["TOA5"]


def _is_date(cell: str) -> bool:
    return not re.fullmatch(r"[-+]?\d{0,4}(?:[.,]\d*)?|\d+:\d+.*", cell) and looks_like_moment(cell)


def _names(cell: str, kind: Kind, *columns: str) -> bool:
    parts = re.split(r"[\\/\n]| {2,}", cell) if columns[0] in ("point", "time") else [cell]
    return any(match.column.name in columns for part in parts if part for match in match_heading((part,), kind))


class _Grid:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.rows, self.options, self.found = spread_merges(sheet)[0], options, SheetContents(sheet.name)
        self.logger = is_logger_file(sheet)
        self.reasons: dict[int, Text | None] = {}
        self.columns: dict[int, Heading] = {}
        self.tables: dict[tuple[str, Unit | None, bool], _Cells] = {}
        self.title, self.context = sheet.name, titles.Context()
        self.dropped_steps = False

    def read_title(self, number: int) -> None:
        self.reasons[number] = titles.TITLE if any(self.rows[number]) else titles.BLANK
        if not self.logger:
            self.title += " " + " ".join(self.rows[number])
            self.context = self.context | titles.read_labels(self.rows[number], number)

    def _sort(self, point: str, wording: list[str]) -> tuple[str, Unit | None] | None:
        """Which column a series belongs in, and its unit; None for increments and rates."""
        own = " ".join(wording)
        says = own if any(pattern.search(own) for pattern in (_TOTAL, _LEVEL, _STEP)) else self.title
        if _STEP.search(says) and not _TOTAL.search(says) and not _LEVEL.search(says):
            self.dropped_steps = True
            return None
        stated = (
            [self.context["unit"].text] if "unit" in self.context else re.findall(r"[(（][^()（）]+[)）]", self.title)
        )
        unit = heading_unit(("", *wording)) or next(filter(None, map(lone_unit, stated)), None)
        if self.logger and unit is None and wording[0] not in ("", "Smp", "Avg"):
            text = Text("The logger gives {point} in “{unit}”, which is not a known unit. Log it in mm, kPa or Hz.",
                        "采集仪中 {point} 的单位“{unit}”无法识别。请改用 mm、kPa 或 Hz。")  # fmt: skip
            self.found.problems.append(Problem(text.format(point=point, unit=wording[0]), 3))
        if unit and unit.dimension in _DIMENSIONS:
            return _DIMENSIONS[unit.dimension], unit
        if self.options.points.get(name_key(point), ("", ""))[1] == "pore_pressure":
            return "value_kpa", None
        return "elevation_m" if _LEVEL.search(says) and not _TOTAL.search(says) else "value_mm", unit

    def add(self, sort: tuple[str, Unit | None], point: tuple[str, int, int] | None, time: tuple[str, int, int],
            at: tuple[int, int], depth: tuple[str, int, int] | None = None) -> None:  # fmt: skip
        value = self.rows[at[0]][at[1]]
        self.reasons[at[0]] = None
        if value in BLANKS or (self.logger and value.upper() in ("NAN", "INF", "-INF", "-7999", "7999")):
            return
        fields = {sort[0]: (value, *at), "time": time, "point": point, "depth_m": depth}
        given = {name: cell for name, cell in fields.items() if cell}
        table = self.tables.get((*sort, bool(depth)))
        if table is None:
            kind = READINGS if point else FILL
            plan = ColumnMapping(
                kind,
                {n: HeadingMatch(kind[name], STANDARD, sort[1] if n == 0 else None) for n, name in enumerate(given)},
            )
            table = self.tables[*sort, bool(depth)] = _Cells(
                self.found.name, plan, dict.fromkeys(range(len(given)), "")
            )
        table.numbers.append(at[0])
        table.rows.append([cell[0] for cell in given.values()])
        table.places.append(tuple(cell[1:] for cell in given.values()))
        table.contexts.append(self.context)

    def series(self, name: str, wording: list[str]) -> tuple[str | None, tuple[str, Unit | None]] | None:
        """The point that a name stands for (None for the fill) and the sort of its values."""
        for column in () if self.logger else _OF_FILL:
            if _names(name, FILL, column):
                return None, (column, heading_unit((name, *wording)))
        bare = re.sub(r" ?[(（][^\d]*[)）]$", "", name)
        known = self.options.points.get(name_key(bare)) or self.options.points.get(
            name_key(_LOGGER_SUFFIX.sub("", bare))
        )
        if not known and (self.logger or not _POINT_NAME.fullmatch(name) or titles.is_total(name) or _is_date(name)):
            return None
        point = known[0] if known else bare
        sort = self._sort(point, [*wording, name[len(bare) :]])
        return (point, sort) if sort else None

    def below_headings(self, top: int, subject: int) -> tuple[int, list[list[str]]]:
        """The last row of the headings, and each column's wording beneath its name or date."""
        bottom = top
        while bottom + 1 < len(self.rows) and bottom - top < 2:
            row = self.rows[bottom + 1]
            if any(map(is_figure, row)) or row[subject] not in ("", "TS", self.rows[top][subject]) or not any(row):
                break
            bottom += 1
        self.reasons.update(dict.fromkeys(range(top, bottom + 1), titles.HEADINGS))
        return bottom, [
            [cell for cell in stack[1:] if cell] for stack in zip(*self.rows[top : bottom + 1], strict=True)
        ]

    def heads(self, top: int, wording: list[list[str]]) -> list[tuple[str, int, int]]:
        """Each column's name or date. One that is merged over 本次 and 累计 heads both."""
        heads = [(cell, top, column) for column, cell in enumerate(self.rows[top])]
        for column in range(1, len(heads)):
            if not heads[column][0] and wording[column]:
                heads[column] = heads[column - 1]
        return heads

    def note_column(self, column: int, text: str, sort: tuple[str, Unit | None] | None, sample: str) -> None:
        unit = sort[1].symbol if sort and sort[1] else ""
        name = sort[0] if sort and sort[0] not in _OF_FILL else None
        self.columns.setdefault(
            column,
            Heading(column + 1, text, name, unit or (READINGS[name].unit if name else ""), "" if sort else sample),
        )

    def dates_down(self, top: int, subject: int) -> int:
        """Reads one grid with a column for each point, and returns the row after it."""
        bottom, wording = self.below_headings(top, subject)
        heads = self.heads(top, wording)
        series = {
            c: found
            for c, head in enumerate(heads)
            if c != subject and head[0] and (found := self.series(head[0], wording[c]))
        }
        end = next(
            (n for n in range(bottom + 1, len(self.rows)) if self.rows[n][subject] == heads[subject][0] != ""),
            len(self.rows),
        )
        clock = next(
            (
                c
                for c, head in enumerate(heads)
                if c != subject and heading_key(head[0]) in ("时间", "time", "观测时间")
            ),
            None,
        )
        for number in range(bottom + 1, end):
            row = self.rows[number]
            if (
                not is_figure(row[subject])
                and (row[subject] or not any(is_figure(row[c]) for c in series))
                and not _is_date(row[subject])
            ):
                self.read_title(number)
                continue
            time = f"{row[subject]} {'' if clock is None else row[clock]}".strip(), number, subject
            for column, (point, sort) in series.items():
                self.add(sort, (point, *heads[column][1:]) if point else None, time, (number, column))
        for column, head in enumerate(heads):
            read = ("time", None) if column in (subject, clock) else series[column][1] if column in series else None
            self.note_column(
                column, " ".join([head[0], *wording[column]]), read, self.rows[min(bottom + 1, end - 1)][column]
            )
        if self.logger and not series:
            self.found.problems.append(
                Problem(_NO_CHANNEL.format(names=listing((h[0] for h in heads[2:]), 6)), top + 1)
            )
        return end

    def dates_across(self, top: int, dated: list[int]) -> int:
        """Reads one grid with a row for each point, or for each depth of one, and returns the row after it."""
        before = self.rows[top][: dated[0]]
        depth = next((c for c, cell in enumerate(before) if _names(cell, READINGS, "depth_m")), None)
        subject = next((c for c, cell in enumerate(before) if _names(cell, READINGS, "point")), None)
        titled = self.context.get("point") if subject is None and depth is not None else None
        subject = subject or 0
        bottom, wording = self.below_headings(top, subject)
        heads = self.heads(top, wording)
        columns = [column for column, head in enumerate(heads) if head[2] in dated]
        name = ("", 0, 0)
        for number in range(bottom + 1, len(self.rows)):
            row = self.rows[number]
            if self.dated(number):
                return number
            labels = [cell for cell in row[: dated[0]] if cell != row[subject] and not is_figure(cell)]
            labels = [cell for cell in labels if any(pattern.search(cell) for pattern in (_TOTAL, _LEVEL, _STEP))]
            if titled or row[subject] or not (labels or (depth is not None and row[depth])):
                name = (titled.text, titled.row, titled.column) if titled else (row[subject], number, subject)
            if not any(is_figure(row[c]) for c in columns) and not (
                row[subject] and name_key(name[0]) in self.options.points
            ):
                self.read_title(number)
                continue
            self.reasons[number] = titles.TOTAL if titles.is_total(name[0]) else _NOT_CUMULATIVE
            if self.reasons[number] is not titles.TOTAL and not self.series(name[0], ["累计"]):
                text = Text(
                    "“{name}” is not a point's name. Correct it, or register the point.",
                    "“{name}”不是测点编号。请更正，或先登记该测点。",
                )
                self.found.problems.append(Problem(text.format(name=name[0]), number + 1, position=subject + 1))
            for column in columns:
                if found := self.series(name[0], labels + wording[column]):
                    point = (found[0], *name[1:]) if found[0] else None
                    self.add(
                        found[1],
                        point,
                        heads[column],
                        (number, column),
                        None if depth is None or not point else (row[depth], number, depth),
                    )
                    self.note_column(column, " ".join([heads[column][0], *wording[column]]), found[1], "")
        return len(self.rows)

    def dated(self, number: int) -> list[int]:
        """The columns of a heading row that are dates; none if it is not such a row."""
        row = self.rows[number]
        dated = [column for column, cell in enumerate(row) if column and cell and _is_date(cell)]
        before = row[: dated[0]] if dated else []
        named = any(_names(cell, READINGS, "point") or _names(cell, READINGS, "depth_m") for cell in before)
        if any(re.search(r"\d|[:：]$", cell) for cell in before):
            return []
        return (
            dated
            if named
            or (len(dated) > 1 and len(before) == 1 and (not before[0] or _names(before[0], READINGS, "time", "date")))
            else []
        )

    def time_column(self, number: int) -> int | None:
        """The column of dates under a heading row that names points; None if it is not such a row."""
        row = self.rows[number]
        for column, cell in enumerate(row[:3]):
            below = [other[column] for other in self.rows[number + 1 : number + 4]]
            if (_names(cell, READINGS, "time", "date") or not any(row[: column + 1])) and any(
                map(_is_date, filter(None, below))
            ):
                names = [cell for cell in row[column + 1 :] if cell]
                if self.logger or (
                    not any(":" in cell for cell in names)
                    and any((self.series(n, ["累计"]) or [None])[0] for n in names)
                ):
                    return column
        return None

    def run(self) -> SheetContents | None:
        number = 0
        while number < len(self.rows) and (self.columns or number < 40):
            if dated := self.dated(number):
                number = self.dates_across(number, dated)
            elif (column := self.time_column(number)) is not None:
                number = self.dates_down(number, column)
            else:
                self.read_title(number)
                number += 1
        found = self.found
        if not self.tables and self.dropped_steps:
            found.problems.append(Problem(_ONLY_STEPS))
        found.tables = list(self.tables.values())
        headings = tuple(heading for _, heading in sorted(self.columns.items()))
        found.headings = [headings if table.plan.kind is READINGS else () for table in found.tables]
        found.skipped = skipped_runs(self.reasons)
        return found if found.tables or found.problems else None


def read_grid(sheet: Sheet, options: ReadOptions) -> SheetContents | None:
    """The sheet as a grid of points by dates; None if it is not one."""
    return _Grid(sheet, options).run() if any(sheet.rows) else None
