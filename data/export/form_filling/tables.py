"""Works out from where the fields stand which of them make a table, and which record and value each one shows.

A list's fields that are written once make rows that grow. Written N times, they give N records to a page.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TypeAlias

from data.export.form_filling.addresses import address
from data.export.form_filling.notation import Field
from data.export.form_filling.scanning import SheetFields, Spot
from data.export.form_filling.values import ROW_NUMBER, Column, Record, Series
from schemas.wording.text import Text, listing

VALUES_IN_ONE_CELL = 100
"""How many measured values a cell shows before they continue, when their field is written only once."""
RUNNING_NUMBER = "#"
"""The key of the running number among a table's fields."""

_Placed: TypeAlias = list[tuple[Spot, Field]]

_UNEVEN = Text(
    "“{name}” is written {count} times in this table and “{other}” {other_count} times, so some records would be incomplete. Write each field once for rows that repeat, or once in every ruled row.",
    "这张表中“{name}”写了 {count} 处，“{other}”写了 {other_count} 处，部分记录会填不全。如需逐条增行，每个字段只写一处；如行数固定，每行都要写全。",
)
_ASKEW = Text(
    "“{name}” is not in the same row of each record. Lay every record out like the first.",
    "“{name}”在各条记录中的位置不一致。请让每条记录的写法都与第一条相同。",
)
_GAPS = Text(
    "The numbers of “{name}” must run from 1 to {last}, or values would be left out. These are missing: {missing}.",
    "“{name}”的编号应从 1 连续写到 {last}，否则会漏填。缺少：{missing}。",
)
_FROM_ONE = Text("The numbers of “{name}” must start at 1.", "“{name}”的编号应从 1 开始。")
_MIXED = Text(
    "“{name}” is written both with and without a number. Number all of them, or none.",
    "“{name}”有的带编号，有的不带。请全部加上编号，或全部去掉。",
)
_HIDDEN = Text(
    "This cell is hidden, so what it is filled with would not be seen. Unhide it, or delete the field.",
    "该单元格被隐藏，填入的内容将看不到。请取消隐藏，或删去其中的字段。",
)
_NO_RECORD = Text(
    "A running number belongs in a row that has the fields of a record.", "序号应与记录的字段写在同一行。"
)
_BESIDE = Text(
    "This row repeats for each record, but is also one of the fixed rows at {cell}. Put one table below the other.",
    "该行要逐条增行，却又属于 {cell} 处行数固定的表。请把两张表上下分开。",
)


@dataclass(eq=False)
class Table:
    """The fields that show one list, in the rows `top` to `bottom`. A series brings its own `records`.

    `per_page` is how many lines a page has, or 0 if the rows grow. `widths` is how many values of each series a line has.
    `leader` is the table in the same rows that names the pile or the point, if this one leaves that to it.
    """

    list_name: str
    top: int
    bottom: int
    placed: _Placed = field(default_factory=list)
    records: Sequence[Record] | None = None
    per_page: int = 0
    widths: dict[str, int] = field(default_factory=dict)
    leader: "Table | None" = None

    @property
    def columns(self) -> list[Column]:
        """What its fields stand for."""
        return [found.meaning for _, found in self.placed if isinstance(found.meaning, Column)]

    @property
    def about(self) -> str:
        """The key that names what its records are about, or nothing."""
        return next((column.about for column in self.columns), "")

    @property
    def names_subject(self) -> bool:
        """Whether it shows what each record is about."""
        return any(column.key == column.about for column in self.columns)


@dataclass(frozen=True)
class Slot:
    """What a field shows: `key` in one `line` of a page. Of a series it is the value at `position`, or all if that is None."""

    table: Table
    line: int
    key: str
    position: int | None = None


def _key(found: Field) -> str:
    if isinstance(found.meaning, Column):
        return found.meaning.key
    return RUNNING_NUMBER if found.meaning == ROW_NUMBER else found.name


def _is_series(found: Field) -> bool:
    return isinstance(found.meaning, Column) and found.meaning.series


class Plan:
    """The `tables` of a sheet, the `slots` of their fields, and the runs of rows that grow. Faults join `found`."""

    def __init__(self, found: SheetFields) -> None:
        self._found, self._sheet = found, found.sheet
        self.slots: dict[Spot, Slot] = {}
        self.tables: list[Table] = []
        lists: dict[str, _Placed] = defaultdict(list)
        series: dict[str, _Placed] = defaultdict(list)
        for spot, other in found.spots():
            if isinstance(other.meaning, Column):
                lists[other.meaning.records].append((spot, other))
            elif isinstance(other.meaning, Series):
                series[other.name].append((spot, other))
        for name, placed in lists.items():
            self.tables += self._group(name, placed)
        numbers = [(spot, other) for spot, other in found.spots() if other.meaning == ROW_NUMBER]
        numbered_rows = {spot.row for spot, _ in numbers if not any(t.top <= spot.row <= t.bottom for t in self.tables)}
        alone = [self._series(name, placed, numbered_rows) for name, placed in series.items()]
        for spot, other in numbers:
            self._attach_number(spot, other)
        for table in self.tables:
            self._assign(table)
        for table in self.tables:
            table.leader = self._leader(table)
        self.tables += [table for table in alone if table]
        self.growing = self._growing_rows()
        self._check_seen()

    def _table(self, name: str, placed: _Placed) -> Table:
        areas = [self._sheet.extent(spot.row, spot.column) for spot, _ in placed]
        return Table(name, min(area.top for area in areas), max(area.bottom for area in areas), placed)

    def _group(self, name: str, placed: _Placed) -> list[Table]:
        """A list's fields as tables: those that are numbered, and each run of adjacent rows."""
        numbered = [(spot, other) for spot, other in placed if other.number is not None and not _is_series(other)]
        runs: list[Table] = []
        for entry in placed:
            if entry[1].number is not None and not _is_series(entry[1]):
                continue
            table = self._table(name, [entry])
            if runs and table.top <= runs[-1].bottom + 1:
                runs[-1].bottom = max(runs[-1].bottom, table.bottom)
                runs[-1].placed.append(entry)
            else:
                runs.append(table)
        tables = runs[:1]
        for run in runs[1:]:
            if self._continues(tables[-1], run):
                tables[-1] = self._table(name, tables[-1].placed + run.placed)
            else:
                tables.append(run)
        return [*tables, self._table(name, numbered)] if numbered else tables

    def _continues(self, above: Table, below: Table) -> bool:
        """Whether two runs are the ruled rows of one table, parted by blank rows or by a subtotal."""
        first, second = ({(spot.column, _key(other)) for spot, other in run.placed} for run in (above, below))
        between = (self._sheet.rows[n] for n in range(above.bottom + 1, below.top) if n in self._sheet.rows)
        is_blank = all(cell.is_blank for row in between for cell in row.cells.values())
        return first == second and (is_blank or len(above.placed) > len(first))

    def _series(self, name: str, placed: _Placed, numbered_rows: set[int]) -> Table | None:
        """A series as a table of one record. Beside running numbers it is a list instead, with a record for each value."""
        table, meaning = self._table(name, placed), placed[0][1].meaning
        values = meaning.values if isinstance(meaning, Series) else ()
        if any(spot.row in numbered_rows for spot, _ in placed):
            table.records = [{name: value} for value in values]
            self.tables.append(table)
            return None
        table.records, table.per_page = [{name: values}], 1
        self._assign_values(table, 0, placed)
        return table

    def _attach_number(self, spot: Spot, found: Field) -> None:
        """Give a running number to the table in its rows that begins nearest to its right, or to the one just below."""
        area = self._sheet.extent(spot.row, spot.column)
        beside = [table for table in self.tables if table.top <= area.bottom and area.top <= table.bottom]
        beside = beside or [table for table in self.tables if table.top == area.bottom + 1]
        if not beside:
            self._found.refuse(spot, _NO_RECORD)
            return
        table = min(
            beside, key=lambda t: min((s.column < spot.column, abs(s.column - spot.column)) for s, _ in t.placed)
        )
        table.placed.append((spot, found))
        table.top, table.bottom = min(table.top, area.top), max(table.bottom, area.bottom)

    def _leader(self, table: Table) -> Table | None:
        """The table whose pile or point a reader would take this one's values for: the nearest to its left that names one."""
        if not table.about or table.names_subject:
            return None
        start = min(spot.column for spot, _ in table.placed)
        beside = [
            other
            for other in self.tables
            if (other.about, other.per_page) == (table.about, table.per_page)
            and other.names_subject
            and other.top <= table.bottom
            and table.top <= other.bottom
        ]
        return min(
            beside, key=lambda t: min((s.column > start, abs(s.column - start)) for s, _ in t.placed), default=None
        )

    def _numbers(self, placed: _Placed, last: int) -> list[int]:
        """The places from 0 that numbered fields name. They must name every place up to `last`."""
        (spot, first), numbers = placed[0], [other.number for _, other in placed]
        if None in numbers:
            self._found.refuse(placed[numbers.index(None)][0], _MIXED.format(name=first.name))
        elif 0 in numbers:
            self._found.refuse(placed[numbers.index(0)][0], _FROM_ONE.format(name=first.name))
        elif missing := sorted(set(range(1, last + 1)) - {number or 0 for number in numbers}):
            self._found.refuse(spot, _GAPS.format(name=first.name, last=last, missing=listing(missing, 5)))
        return [(number or 1) - 1 for number in numbers]

    def _assign_values(self, table: Table, line: int, placed: _Placed) -> None:
        """Give the fields of one series in one line their positions."""
        key, positions = _key(placed[0][1]), list[int | None](range(len(placed)))
        width = len(placed)
        if any(other.number is not None for _, other in placed):
            width = max(table.widths.get(key, 1), *(other.number or 1 for _, other in placed))
            positions = [*self._numbers(placed, width)]
        elif width == 1:
            width, positions = VALUES_IN_ONE_CELL, [None]
        if table.widths.setdefault(key, width) != width:
            self._found.refuse(placed[0][0], _ASKEW.format(name=placed[0][1].name))
        for (spot, _), position in zip(placed, positions, strict=True):
            self.slots[spot] = Slot(table, line, key, position)

    def _assign(self, table: Table) -> None:
        """Give the fields of a list's table their lines."""
        by_key: dict[str, _Placed] = defaultdict(list)
        for spot, other in sorted(table.placed, key=lambda entry: entry[0]):
            by_key[_key(other)].append((spot, other))
        plain = [placed for placed in by_key.values() if not _is_series(placed[0][1])]
        if last := max((other.number or 1 for p in plain for _, other in p if other.number is not None), default=0):
            self._assign_numbered(table, plain, last)
            return
        fewest = min(plain, key=len, default=table.placed[:1])
        count = len(fewest)
        table.per_page = count if count > 1 else 0
        rows = [placed[0][0].row for placed in plain]
        if len(set(rows)) < len(rows) and all(len(placed) == count for placed in by_key.values()):
            # Records side by side are read down the left half first.
            for placed in by_key.values():
                placed.sort(key=lambda entry: (entry[0].column, entry[0].order, entry[0].row))
        for key, placed in by_key.items():
            (spot, first), each = placed[0], len(placed) // count
            lines = [placed[line * each : (line + 1) * each] for line in range(count)]
            # A record may give a field twice, such as its number at both ends of the row.
            is_repeat = each == 2 and (count == 1 or all(one[0].row == two[0].row for one, two in lines))
            if len(placed) % count or not (each == 1 or is_repeat or _is_series(first)):
                counts = {"count": len(fewest), "other_count": len(placed)}
                self._found.refuse(fewest[0][0], _UNEVEN.format(name=fewest[0][1].name, other=first.name, **counts))
                return
            if len({line[0][0].row - other.row for line, (other, _) in zip(lines, fewest, strict=True)}) > 1:
                self._found.refuse(spot, _ASKEW.format(name=first.name))
            for number, line in enumerate(lines):
                if _is_series(first):
                    self._assign_values(table, number, line)
                else:
                    self.slots |= {place: Slot(table, number, key) for place, _ in line}

    def _assign_numbered(self, table: Table, fields: list[_Placed], last: int) -> None:
        table.per_page = last
        lines: dict[Spot, int] = {}
        for placed in sorted(fields, key=lambda placed: _key(placed[0][1]) == RUNNING_NUMBER):
            key = _key(placed[0][1])
            if key == RUNNING_NUMBER and all(other.number is None for _, other in placed):
                nearest = (
                    min(lines, key=lambda s: (abs(s.row - at.row), abs(s.column - at.column - 1))) for at, _ in placed
                )
                numbers = [lines[spot] for spot in nearest]
            else:
                numbers = self._numbers(placed, last)
            for (spot, _), line in zip(placed, numbers, strict=True):
                lines[spot] = line
                self.slots[spot] = Slot(table, line, key)

    def _growing_rows(self) -> list[tuple[int, int]]:
        """The first and last row of each run that grows. Tables side by side grow together."""
        growing = sorted((table for table in self.tables if not table.per_page), key=lambda table: table.top)
        runs = [(table.top, table.bottom) for table in growing]
        while overlap := next(((a, b) for a, b in pairwise(runs) if b[0] <= a[1]), None):
            place = runs.index(overlap[0])
            runs[place : place + 2] = [(overlap[0][0], max(overlap[0][1], overlap[1][1]))]
        for table in growing:
            for fixed in self.tables:
                spots = [spot for spot, _ in fixed.placed if table.top <= spot.row <= table.bottom]
                if fixed.per_page and len(fixed.placed) > 1 and spots:
                    self._found.refuse(table.placed[0][0], _BESIDE.format(cell=address(spots[0].row, spots[0].column)))
        return runs

    def rows_like_headings(self) -> list[int]:
        """The growing rows that name no pile or point, above a table of the same list that does."""
        return [
            table.top
            for table in self.tables
            if not (table.per_page or table.names_subject or table.leader)
            and any(t.list_name == table.list_name and t.names_subject and t.top > table.bottom for t in self.tables)
        ]

    def _check_seen(self) -> None:
        """Refuse a line or a value that is hidden while the rest of its table is shown."""
        shown: dict[tuple[Table, int, int | None], bool] = defaultdict(bool)
        for spot, slot in self.slots.items():
            area = self._sheet.extent(spot.row, spot.column)
            is_shown = self._sheet.width(area) > 0 and self._sheet.height(area.top, area.bottom) > 0
            shown[slot.table, slot.line, slot.position] |= is_shown
        in_sight = {table for (table, _, _), is_shown in shown.items() if is_shown}
        for spot, slot in self.slots.items():
            if slot.table in in_sight and not shown[slot.table, slot.line, slot.position]:
                self._found.refuse(spot, _HIDDEN)
