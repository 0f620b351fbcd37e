"""Readings kept as a grid of points by dates, either way round. A Campbell TOA5 logger file is one such grid."""

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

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
_LOGGER_BLANKS = ("NAN", "INF", "-INF", "-7999", "7999")
_LOGGER_UNITS_ROW = 3
_LONGEST_TITLE_BLOCK = 40
_CUMULATIVE = ["累计"]
"""Wording to assume when asking only whether a name is that of a series."""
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
_LOGGER_UNIT = Text(
    "The logger gives {point} in “{unit}”, which is not a known unit. Log it in mm, kPa or Hz.",
    "采集仪中 {point} 的单位“{unit}”无法识别。请改用 mm、kPa 或 Hz。",
)
_NOT_A_POINT = Text(
    "“{name}” is not a point's name. Correct it, or register the point.",
    "“{name}”不是测点编号。请更正，或先登记该测点。",
)


class _Cell(NamedTuple):
    """A cell's text, and its row and column from 0."""

    text: str
    row: int
    column: int


class _Target(NamedTuple):
    """The standard column that some values belong in, and the unit that the sheet states for them."""

    name: str
    unit: Unit | None


class _Series(NamedTuple):
    """What the values under or beside one name are: those of a point, or with no point those of the fill."""

    point: str | None
    target: _Target


@dataclass
class _GridTable(RawTable):
    """One record for each cell of the grid. `origins` has the cell that each of a record's fields came from."""

    origins: list[tuple[_Cell, ...]] = field(default_factory=list)

    def problem(self, index: int, name: str, text: Text) -> Problem:
        cell = self.origins[index][self.plan.fields.get(name, 0)]
        return Problem(text, cell.row + 1, name, field=name, position=cell.column + 1, sheet=self.sheet)


def is_logger_file(sheet: Sheet) -> bool:
    """Whether a sheet is a Campbell logger's TOA5 file."""
    return bool(sheet.rows) and sheet.rows[0][:1] == ["TOA5"]


def _is_date(cell: str) -> bool:
    return not re.fullmatch(r"[-+]?\d{0,4}(?:[.,]\d*)?|\d+:\d+.*", cell) and looks_like_moment(cell)


def _names_column(cell: str, kind: Kind, columns: tuple[str, ...]) -> bool:
    """Whether a heading names one of these columns. The corner cell may name both the points and the dates."""
    parts = re.split(r"[\\/\n]| {2,}", cell) if columns[0] in ("point", "time") else [cell]
    return any(match.column.name in columns for part in parts if part for match in match_heading((part,), kind))


def _names_points(cell: str) -> bool:
    return _names_column(cell, READINGS, ("point",))


def _names_depths(cell: str) -> bool:
    return _names_column(cell, READINGS, ("depth_m",))


def _names_dates(cell: str) -> bool:
    return _names_column(cell, READINGS, ("time", "date"))


def _describes_values(text: str) -> bool:
    """Whether some words say that values are totals, levels or increments."""
    return any(pattern.search(text) for pattern in (_TOTAL, _LEVEL, _STEP))


class _GridReader:
    """Walks down one sheet, and makes a table of records for each standard column and unit that its grids hold."""

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.rows, self.options, self.contents = spread_merges(sheet)[0], options, SheetContents(sheet.name)
        self.is_logger = is_logger_file(sheet)
        self.reasons: dict[int, Text | None] = {}
        self.headings: dict[int, Heading] = {}
        self.tables: dict[tuple[_Target, bool], _GridTable] = {}
        self.title, self.context = sheet.name, titles.Context()
        self.has_increments = False

    def read_title(self, number: int) -> None:
        """Take a row that holds no values as part of the title block."""
        self.reasons[number] = titles.TITLE if any(self.rows[number]) else titles.BLANK
        if not self.is_logger:
            self.title += " " + " ".join(self.rows[number])
            self.context = self.context | titles.read_labels(self.rows[number], number)

    def target(self, point: str, wording: list[str]) -> _Target | None:
        """Where a point's values belong, by their own wording or else the title's. None for increments and rates."""
        own = " ".join(wording)
        description = own if _describes_values(own) else self.title
        if _STEP.search(description) and not _TOTAL.search(description) and not _LEVEL.search(description):
            self.has_increments = True
            return None
        if "unit" in self.context:
            title_units = [self.context["unit"].text]
        else:
            title_units = re.findall(r"[(（][^()（）]+[)）]", self.title)
        unit = heading_unit(("", *wording)) or next(filter(None, map(lone_unit, title_units)), None)
        if self.is_logger and unit is None and wording[0] not in ("", "Smp", "Avg"):
            self.contents.problems.append(Problem(_LOGGER_UNIT.format(point=point, unit=wording[0]), _LOGGER_UNITS_ROW))
        if unit and unit.dimension in _DIMENSIONS:
            return _Target(_DIMENSIONS[unit.dimension], unit)
        if self.options.points.get(name_key(point), ("", ""))[1] == "pore_pressure":
            return _Target("value_kpa", None)
        is_level = _LEVEL.search(description) and not _TOTAL.search(description)
        return _Target("elevation_m" if is_level else "value_mm", unit)

    def series(self, name: str, wording: list[str]) -> _Series | None:
        """What the values under or beside a name are. None if they are not to be read."""
        for column in () if self.is_logger else _OF_FILL:
            if _names_column(name, FILL, (column,)):
                return _Series(None, _Target(column, heading_unit((name, *wording))))
        bare, points = re.sub(r" ?[(（][^\d]*[)）]$", "", name), self.options.points
        known = points.get(name_key(bare)) or points.get(name_key(_LOGGER_SUFFIX.sub("", bare)))
        if not known and (self.is_logger or not _POINT_NAME.fullmatch(name) or titles.is_total(name) or _is_date(name)):
            return None
        point = known[0] if known else bare
        target = self.target(point, [*wording, name[len(bare) :]])
        return _Series(point, target) if target else None

    def add_record(
        self, series: _Series, value: _Cell, *, name: _Cell, time: _Cell, depth: _Cell | None = None
    ) -> None:
        """Make a record of one cell of the grid, unless it is blank. `name` is the cell that names its series."""
        self.reasons[value.row] = None
        if value.text in BLANKS or (self.is_logger and value.text.upper() in _LOGGER_BLANKS):
            return
        cells = {series.target.name: value, "time": time}
        if series.point:
            cells["point"] = name._replace(text=series.point)
            if depth:
                cells["depth_m"] = depth
        key = series.target, "depth_m" in cells
        if key not in self.tables:
            kind = READINGS if series.point else FILL
            columns = {position: HeadingMatch(kind[column], STANDARD) for position, column in enumerate(cells)}
            columns[0] = replace(columns[0], unit=series.target.unit)
            self.tables[key] = _GridTable(self.contents.name, ColumnMapping(kind, columns), dict.fromkeys(columns, ""))
        table = self.tables[key]
        table.numbers.append(value.row)
        table.rows.append([cell.text for cell in cells.values()])
        table.origins.append(tuple(cells.values()))
        table.contexts.append(self.context)

    def cell(self, row: int, column: int) -> _Cell:
        return _Cell(self.rows[row][column], row, column)

    def read_headings(self, top: int, subject: int) -> tuple[int, list[_Cell], list[list[str]]]:
        """The last row of the headings, each column's name or date, and each column's wording beneath that."""
        bottom = top
        while bottom + 1 < len(self.rows) and bottom - top < 2:
            row = self.rows[bottom + 1]
            if any(map(is_figure, row)) or row[subject] not in ("", "TS", self.rows[top][subject]) or not any(row):
                break
            bottom += 1
        self.reasons.update(dict.fromkeys(range(top, bottom + 1), titles.HEADINGS))
        wording = [list(filter(None, stack[1:])) for stack in zip(*self.rows[top : bottom + 1], strict=True)]
        heads = [self.cell(top, column) for column in range(len(wording))]
        for column in range(1, len(heads)):
            # A name or a date that is merged over 本次 and 累计 heads both.
            if not heads[column].text and wording[column]:
                heads[column] = heads[column - 1]
        return bottom, heads, wording

    def report_column(self, column: int, words: list[str], *, target: _Target | None, sample: str = "") -> None:
        """Note how a column was understood. A column that several grids share keeps its first report."""
        name = target.name if target and target.name not in _OF_FILL else None
        unit = target.unit.symbol if target and target.unit else ""
        if name and not unit:
            unit = READINGS[name].unit
        heading = Heading(column + 1, " ".join(words), name, unit=unit, sample="" if target else sample)
        self.headings.setdefault(column, heading)

    def read_dates_down(self, top: int, dates: int) -> int:
        """Read one grid with its dates in the column `dates` and a column for each point. Return the row after it."""
        bottom, heads, wording = self.read_headings(top, dates)
        names = {column: head.text for column, head in enumerate(heads) if column != dates}
        all_series = {at: series for at, name in names.items() if name and (series := self.series(name, wording[at]))}
        below = range(bottom + 1, len(self.rows))
        end = next((number for number in below if self.rows[number][dates] == heads[dates].text != ""), len(self.rows))
        clock = next((at for at, name in names.items() if heading_key(name) in ("时间", "time", "观测时间")), None)
        for number in range(bottom + 1, end):
            row = self.rows[number]
            lacks_its_date = not row[dates] and any(is_figure(row[column]) for column in all_series)
            if not (is_figure(row[dates]) or lacks_its_date or _is_date(row[dates])):
                self.read_title(number)
                continue
            time = _Cell(f"{row[dates]} {'' if clock is None else row[clock]}".strip(), number, dates)
            for column, series in all_series.items():
                self.add_record(series, self.cell(number, column), name=heads[column], time=time)
        targets = {column: series.target for column, series in all_series.items()}
        first_row = self.rows[min(bottom + 1, end - 1)]
        for column, head in enumerate(heads):
            target = _Target("time", None) if column in (dates, clock) else targets.get(column)
            self.report_column(column, [head.text, *wording[column]], target=target, sample=first_row[column])
        if self.is_logger and not all_series:
            channels = listing((head.text for head in heads[2:]), 6)
            self.contents.problems.append(Problem(_NO_CHANNEL.format(names=channels), top + 1))
        return end

    def read_dates_across(self, top: int, dates: list[int]) -> int:
        """Read one grid with a row for each point, or for each depth of one. Return the row after it."""
        leading = self.rows[top][: dates[0]]
        depths = next((column for column, cell in enumerate(leading) if _names_depths(cell)), None)
        subject = next((column for column, cell in enumerate(leading) if _names_points(cell)), None)
        title_point = self.context.get("point") if subject is None and depths is not None else None
        subject = subject or 0
        bottom, heads, wording = self.read_headings(top, subject)
        columns = [column for column, head in enumerate(heads) if head.column in dates]
        name = _Cell("", 0, 0)
        for number in range(bottom + 1, len(self.rows)):
            if self.date_headings(number):
                return number
            row, depth = self.rows[number], None if depths is None else self.cell(number, depths)
            labels = [cell for cell in row[: dates[0]] if cell != row[subject] and not is_figure(cell)]
            labels = list(filter(_describes_values, labels))
            if title_point:
                name = _Cell(*title_point)
            elif row[subject] or not (labels or (depth and depth.text)):
                name = self.cell(number, subject)
            names_known_point = row[subject] and name_key(name.text) in self.options.points
            if not names_known_point and not any(is_figure(row[column]) for column in columns):
                self.read_title(number)
                continue
            is_total = titles.is_total(name.text)
            self.reasons[number] = titles.TOTAL if is_total else _NOT_CUMULATIVE
            if not is_total and not self.series(name.text, _CUMULATIVE):
                problem = Problem(_NOT_A_POINT.format(name=name.text), number + 1, position=subject + 1)
                self.contents.problems.append(problem)
            for column in columns:
                if series := self.series(name.text, labels + wording[column]):
                    self.add_record(series, self.cell(number, column), name=name, time=heads[column], depth=depth)
                    self.report_column(column, [heads[column].text, *wording[column]], target=series.target)
        return len(self.rows)

    def date_headings(self, number: int) -> list[int]:
        """The columns of a heading row that are dates; none if it is not such a row."""
        row = self.rows[number]
        dates = [column for column, cell in enumerate(row) if column and cell and _is_date(cell)]
        leading = row[: dates[0]] if dates else []
        if any(re.search(r"\d|[:：]$", cell) for cell in leading):
            return []
        if any(_names_points(cell) or _names_depths(cell) for cell in leading):
            return dates
        has_plain_corner = len(leading) == 1 and (not leading[0] or _names_dates(leading[0]))
        return dates if len(dates) > 1 and has_plain_corner else []

    def names_a_point(self, name: str) -> bool:
        series = self.series(name, _CUMULATIVE)
        return bool(series and series.point)

    def date_column(self, number: int) -> int | None:
        """The column of dates under a heading row that names points; None if it is not such a row."""
        row = self.rows[number]
        for column, cell in enumerate(row[:3]):
            below = [other[column] for other in self.rows[number + 1 : number + 4] if other[column]]
            may_head_dates = _names_dates(cell) or not any(row[: column + 1])
            if may_head_dates and any(map(_is_date, below)):
                names = list(filter(None, row[column + 1 :]))
                if self.is_logger or (not any(":" in name for name in names) and any(map(self.names_a_point, names))):
                    return column
        return None

    def read(self) -> SheetContents | None:
        number = 0
        while number < len(self.rows) and (self.headings or number < _LONGEST_TITLE_BLOCK):
            if dates := self.date_headings(number):
                number = self.read_dates_across(number, dates)
            elif (column := self.date_column(number)) is not None:
                number = self.read_dates_down(number, column)
            else:
                self.read_title(number)
                number += 1
        contents = self.contents
        if not self.tables and self.has_increments:
            contents.problems.append(Problem(_ONLY_STEPS))
        contents.tables = list(self.tables.values())
        headings = tuple(heading for _, heading in sorted(self.headings.items()))
        contents.headings = [headings if table.plan.kind is READINGS else () for table in contents.tables]
        contents.skipped = skipped_runs(self.reasons)
        return contents if contents.tables or contents.problems else None


def read_grid(sheet: Sheet, options: ReadOptions) -> SheetContents | None:
    """The sheet as a grid of points by dates; None if it is not one."""
    return _GridReader(sheet, options).read() if any(sheet.rows) else None
