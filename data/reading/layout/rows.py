"""Walks down one sheet and accounts for every row: a record, or skipped for a reason."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from data.reading.cells.columns import BLANKS, CLEARS, DITTOS, starts_with_digit
from data.reading.cells.table import MANY_ROWS
from data.reading.cells.times import YEAR_FIRST
from data.reading.formats.sheets import Irregular, Sheet
from data.reading.layout import titles
from data.reading.layout.blocks import Block, find_blocks, is_figure, side_by_side, spread_merges
from data.reading.layout.constants import split_mapping
from data.reading.layout.field_test_setup import setup_named
from data.reading.layout.headings import is_heading, key
from data.reading.layout.mapping import ColumnMapping, chosen_for, fingerprint, heading_text, plan_table
from data.reading.tables import RawTable
from schemas.errors import Problem
from schemas.names import name_key
from schemas.records.columns import Kind
from schemas.records.kinds import KINDS
from schemas.records.monitoring_kinds import FILL
from schemas.results.imports import DateOrder, Heading, Layout, Skipped
from schemas.wording.text import Text, listing

NO_TABLE = Text("no known headings", "没有可识别的表头")
_SHIFTED = Text(
    "The row has more cells than there are headings, so its values may be in the wrong columns. Look for a stray separator.",
    "该行的单元格比表头多，数值可能错列。请检查是否有多余的分隔符。",
)
_CUT = Text(
    "The file stops in the middle of this row. Copy or export it again.",
    "文件在该行中途结束，内容不完整。请重新复制或导出。",
)
# What formulas show on the rows of a form that were never filled in.
_UNUSED = re.compile(r"0(?:\.0+)?%?|0?0:00(?::00)?|#.+")
# What is worked out from a load curve, and printed under it.
_RESULT = re.compile(r"极限|特征值|最大|回弹[率量]|残余|(?i:ultimate|residual)")
# A result too, unless it names a step's type of test.
_CAPACITY = re.compile(r"承载力|(?i:capacity)")
_LONG = 1000
_PLAIN_NAME = re.compile(r"[A-Za-z]{0,3}\d[\w+.#-]*", re.ASCII)


@dataclass(frozen=True)
class ReadOptions:
    """What the person has said about a file. `layouts` holds remembered mappings, by fingerprint;
    `points` the name and type of each registered point, by the key of its name or channel;
    `answered` the keys of the columns that a supervisor has dismissed."""

    kind: Kind | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    dates: DateOrder | None = None
    layouts: Mapping[str, Layout] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    points: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    answered: frozenset[str] = frozenset()


@dataclass
class SheetContents:
    """What one sheet holds. `unread` has the headings of a table that fits no kind."""

    name: str
    tables: list[RawTable] = field(default_factory=list)
    headings: list[tuple[Heading, ...]] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)
    unread: tuple[Heading, ...] = ()
    unread_mark: str = ""
    unread_kind: str | None = None
    skipped: list[Skipped] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    layouts: dict[str, Layout] = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    # Why a table was passed over. It refuses the file only if nothing else in it can be read.
    doubts: list[Problem] = field(default_factory=list)
    # The rows, from 1, that hold figures and belong to no table.
    passed_over: list[int] = field(default_factory=list)


def runs_of(reasons: Mapping[int, Text | None]) -> list[Skipped]:
    """The rows that have a reason to be skipped, joined where neighbours share one."""
    skipped: list[Skipped] = []
    for number, reason in sorted(reasons.items()):
        if reason and skipped and skipped[-1].reason == reason and skipped[-1].last == number:
            skipped[-1] = Skipped(skipped[-1].first, number + 1, reason)
        elif reason:
            skipped.append(Skipped(number + 1, number + 1, reason))
    return skipped


def _subject_and_values(table: RawTable) -> tuple[int | None, list[int]]:
    """The position of the column that names each record, and those of its measurements."""
    subject = table.plan.fields.get(table.plan.kind.subject) if table.plan.kind.subject != "time" else None
    return subject, [
        p for p, match in table.plan.columns.items() if match.column.type not in ("name", "text") and p != subject
    ]


def _is_result(row: list[str], first: str, table: RawTable, read: list[int]) -> bool:
    if _RESULT.search(first):
        return True
    if not _CAPACITY.search(first):
        return False
    return row.index(first) != table.plan.fields.get("type") or sum(is_figure(row[p]) for p in read) < 2


class _Walk:
    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet, self.options = sheet, options
        self.rows, self.merged = spread_merges(sheet)
        self.found = SheetContents(sheet.name)
        self.reasons: dict[int, Text | None] = {}
        self.title_labels: set[str] = set()
        # First cells, such as a site or a rig, that have begun a record and need no second look.
        self.leads: set[str] = set()
        dated = YEAR_FIRST.search(sheet.name)
        self.context: titles.Context = {"date": titles.TitleValue(dated[0], -1, 0)} if dated else {}
        self.context |= {name: titles.TitleValue(text, -1, 0) for name, (text, _) in setup_named([sheet.name]).items()}
        self.context |= titles.party_named(sheet.name, -1)
        if name_key(sheet.name) in options.points:
            self.context["point"] = titles.TitleValue(sheet.name, -1, 0)

    def _skip(self, number: int, reason: Text) -> None:
        self.reasons.setdefault(number, reason if any(self.rows[number]) else titles.BLANK)
        if reason in (titles.TITLE, titles.SIGNATURE, NO_TABLE) and (
            said := titles.read_labels(self.rows[number], number)
        ):
            # A new date replaces the old one, whichever label either has.
            dates = ("date", "work_date", "test_date")
            stale = dates if any(name in said for name in dates) and self._records_since_date() else ()
            self.context = {name: value for name, value in self.context.items() if name not in stale} | said

    def _records_since_date(self) -> bool:
        last = max((said.row for name, said in self.context.items() if name.endswith("date")), default=-1)
        return any(table.numbers and table.numbers[-1] > last for table in self.found.tables)

    def _missing(self, plan: ColumnMapping) -> list[str]:
        offered = RawTable("", plan, {}, contexts=[self.context])
        in_title = {"date"} | ({plan.kind.subject} if plan.kind.name in (*MANY_ROWS, "sleeves", "tubes") else set())
        known = {*plan.fields, *plan.implied, *plan.constants, *(name for name in in_title if offered.said(name)[0])}
        if plan.kind.name == "load_curves":
            known |= {"step", "type"} if (said := offered.said("type")[0]) and said.text else {"step"}
        return [name for name in plan.kind.required if name not in known and not (name == "time" and "date" in known)]

    def _cells(self, body: list[list[str]], position: int) -> Iterator[str]:
        """A column from the top, for as far as it is wanted."""
        yield from (row[position] for row in body)
        yield from self.sheet.tail[position].tolist() if self.sheet.tail else ()

    def _plan(self, block: Block, columns: range) -> tuple[ColumnMapping | None, tuple[Heading, ...]]:
        body = self.rows[block.bottom + 1 : block.end]
        stacks = {position: block.headings[position] for position in columns}
        mark = fingerprint(block.headings)
        kept = self.options.layouts.get(mark)
        (mapping, constants), kind = split_mapping(self.options.mapping), self.options.kind
        if kept and not mapping and (kind is None or kind.name == kept.kind):
            (mapping, own), kind = split_mapping(kept.mapping), KINDS[kept.kind]
            constants |= own
            self.found.notes.append(
                Text("The mapping chosen for this layout was used.", "已使用为该表格样式指定的列对应关系。")
            )
        plan = plan_table(stacks, partial(self._cells, body), mapping, kind)
        used = {entry for position, stack in stacks.items() if (entry := chosen_for(position, stack, mapping))}
        if plan:
            names = {column.name for column in plan.kind.columns + plan.kind.helpers}
            plan.constants = {name: value for name, value in constants.items() if name in names}
        self.found.used |= used | set(plan.constants if plan else ())
        if plan and (used or kind):
            self.found.layouts[mark] = Layout(plan.kind.name, {entry: mapping[entry] for entry in sorted(used)})
        headings = []
        for position, stack in stacks.items():
            sample = next((cell for cell in self._cells(body, position) if cell not in BLANKS), "")
            match = plan.columns.get(position) if plan else None
            if stack or sample:
                unit = (match.unit.symbol if match.unit and match.column.unit else match.column.unit) if match else ""
                headings.append(
                    Heading(position + 1, heading_text(stack), match.column.name if match else None, unit, sample)
                )
        return plan, tuple(headings)

    def _open(self, block: Block, columns: range) -> RawTable | None:
        plan, headings = self._plan(block, columns)
        found, row = self.found, block.top + 1
        if plan is None or self._missing(plan):
            if not found.unread:
                found.unread, found.unread_mark = headings, fingerprint(block.headings)
                found.unread_kind = plan.kind.name if plan else None
            if plan:
                text = Text(
                    "This looks like {kind}, but no column was found for {missing}. Add it, say which column it is "
                    "(--map HEADING={name}), or give one value for all the rows ({values}).",
                    "这看起来是{kind}，但找不到{missing}列。请补上该列，指定对应的列（--map 表头={name}），"
                    "或为所有行指定同一个值（{values}）。",
                )
                missing = self._missing(plan)
                values = Text(*(" ".join(f"--map {name}=={word}" for name in missing) for word in ("VALUE", "值")))
                text = text.format(
                    kind=plan.kind.label,
                    missing=listing(plan.kind[n].label for n in missing),
                    name=missing[0],
                    values=values,
                )
                problem = Problem(text, row, missing[0], missing[0], sheet=found.name)
                (found.problems if len(plan.columns) >= 4 else found.doubts).append(problem)
            return None
        names = {heading.position - 1: heading.text for heading in headings}
        for position, text in plan.questions:
            heading, number = (None, None) if position is None else (names[position], position + 1)
            found.problems.append(Problem(text, row, heading, position=number, sheet=found.name))
        for table, earlier in zip(found.tables, found.headings, strict=True):
            if table.plan == plan and [h.text for h in earlier] == [h.text for h in headings]:
                return table
        found.tables.append(RawTable(found.name, plan, names, merged=self.merged, layout=fingerprint(block.headings)))
        found.headings.append(headings)
        found.marks.append(fingerprint(block.headings))
        return found.tables[-1]

    def _why_not(
        self, number: int, row: list[str], table: RawTable, subject: int | None, read: list[int]
    ) -> Text | None:
        name = row[subject] if subject is not None else ""
        first = next(filter(None, row), "")
        measured = any(is_figure(row[position]) or row[position] in DITTOS for position in read)
        measured = measured or not CLEARS.isdisjoint(row)
        if any(row[position][:1].isalpha() and titles.is_total(row[position]) for position in read):
            # 小计 in place of a lift's number, or beside an empty name.
            steps = [table.plan.fields.get(column) for column in table.plan.kind.key]
            if name in BLANKS or any(step is not None and titles.is_total(row[step]) for step in steps):
                return titles.TOTAL
        if table.plan.kind.name == "load_curves" and _is_result(row, first, table, read):
            return titles.TITLE
        plainly = first == name or first[:1].isdigit() or first in self.leads
        if measured and plainly and name not in ("1", "2") and _PLAIN_NAME.fullmatch(name):
            return None
        if key(first) in self.title_labels and not self._is_text_value(row, first, table):
            return titles.TITLE
        own = [row[position] for position in read if (number, position) not in self.merged]
        if name in BLANKS and measured and all(cell in BLANKS or _UNUSED.fullmatch(cell) for cell in own):
            # A curve starts from no load and no settlement.
            at_origin = table.plan.kind.name == "load_curves" and self.reasons.get(number - 1) is titles.HEADINGS
            return None if at_origin and not any(cell.startswith("#") for cell in own) else titles.BLANK
        figures = sum(is_figure(row[p]) for p in read if table.plan.columns[p].column.type in ("number", "integer"))
        if len(table.headings) == 1 and not titles.is_signed(row):
            measured = bool(name)
        reason = titles.why_skipped(row, name, measured, figures)
        if reason is None and measured:
            self.leads.add(first)
        if (
            reason is titles.TITLE
            and name in BLANKS
            and all(row[position] in BLANKS for position in table.plan.columns)
        ):
            return titles.TITLE if any(cell not in BLANKS and not cell.isdecimal() for cell in row) else titles.BLANK
        return reason

    @staticmethod
    def _is_text_value(row: list[str], first: str, table: RawTable) -> bool:
        """Whether a row's first cell is a record's own site, rig or party, which a title may also consist of."""
        match = table.plan.columns.get(row.index(first))
        return bool(match and match.column.type in ("name", "text") and match.column.name != table.plan.kind.subject
                    and sum(map(is_figure, row)) > 1)  # fmt: skip

    def _check_width(self, number: int, block: Block) -> None:
        width = max(len(row) for row in self.sheet.rows[block.top : max(block.top, block.bottom) + 1])
        row = self.sheet.rows[number]
        # A stray separator may only push a figure into an empty last column of remarks.
        pushed = len(row) > width and is_figure(row[width - 1])
        if pushed:
            near = self.sheet.rows[max(block.bottom + 1, number - 20) : min(block.end, number + 20)]
            ends = [other[-1] for other in near if len(other) == width]
            pushed = bool(ends) and not any(map(is_figure, ends))
        if pushed or any(row[width:]):
            self.found.problems.append(Problem(_SHIFTED, number + 1, position=width + 1))
        is_last = self.sheet.ends_mid_line and number == len(self.rows) - 1 > block.bottom + 1
        if is_last and len(row) < min(len(other) for other in self.sheet.rows[max(block.bottom, 0) : number] if other):
            self.found.problems.append(Problem(_CUT, number + 1))

    def _evident(self, block: Block, subject: int | None, read: list[int]) -> set[int]:
        """Rows of a long table that need no second look, found by whole columns: full of figures, and no wider than the headings."""
        body = self.rows[block.bottom + 1 : block.end]
        if len(body) < _LONG or len(read) < 2 or block.bottom < 0:
            return set()
        width = max(len(row) for row in self.sheet.rows[block.top : block.bottom + 1])
        plain = np.array([len(row) <= width for row in self.sheet.rows[block.bottom + 1 : block.end]])
        for position in {0, *read, *([] if subject is None else [subject])}:
            cells = pd.Series([row[position] for row in body], dtype="str")
            plain &= cells.str.fullmatch("-?[0-9].*" if position in read else _PLAIN_NAME.pattern).to_numpy()
        # A row that numbers the columns comes straight after the headings.
        plain[:3] = False
        return set((np.flatnonzero(plain) + block.bottom + 1).tolist())

    def _body(self, block: Block, columns: range, table: RawTable) -> None:
        subject, read = _subject_and_values(table)
        whole = len(columns) == len(block.headings)
        evident = self._evident(block, subject, read) if whole else set()
        for number in range(block.bottom + 1, block.end):
            row = self.rows[number]
            part = row if whole else [cell if position in columns else "" for position, cell in enumerate(row)]
            if number not in evident and (reason := self._why_not(number, part, table, subject, read)):
                self._skip(number, reason)
                continue
            self.reasons[number] = None
            table.numbers.append(number)
            table.rows.append(row)
            table.contexts.append(self.context)
            if self.sheet.separator and (number not in evident or number == block.end - 1):
                self._check_width(number, block)

    def _take_tail(self, blocks: list[Block], recognised: Callable[[str], bool]) -> None:
        """Adds the tail to the sheet's one table, if every row of it is one more record."""
        tail, tables, start = self.sheet.tail, self.found.tables, len(self.rows)
        if len(blocks) != 1 or len(tables) != 1 or self.found.problems or tables[0].plan.kind is FILL:
            raise Irregular
        (block,), (table,) = blocks, tables
        if (
            len(side_by_side(block.headings)) > 1
            or table.numbers[-1:] != [start - 1]
            or len(self.sheet.rows[block.bottom]) != len(tail)
        ):
            raise Irregular
        subject, read = _subject_and_values(table)
        figures, worded, headed = np.zeros(len(tail[0]), dtype=bool), np.zeros(len(tail[0]), dtype=bool), 0
        for position, column in enumerate(tail):
            numeric = starts_with_digit(column)
            figures |= numeric & (position in read)
            others = column[~numeric & (~column.str.fullmatch(_PLAIN_NAME.pattern) if position == subject else True)]
            words = others.unique().tolist()
            # Two headings in one row would begin another table.
            headed += any(len(word) > 1 and recognised(word) for word in words)
            if totals := [word for word in words if word[:1].isalpha() and titles.is_total(word)]:
                worded |= column.isin(totals).to_numpy()
            if position == subject:
                worded[others.index] = True
                worded |= column.isin(["1", "2"]).to_numpy() | (
                    numeric & ~column.str.fullmatch(_PLAIN_NAME.pattern).to_numpy() if numeric.any() else False
                )
        # The first row of each site or rig that leads a row is looked at, and then vouches for the others.
        leading = (tail[0] == "") | (~tail[0].duplicated() & ~starts_with_digit(tail[0])) if subject != 0 else False
        doubted = np.flatnonzero(worded | ~figures | leading | (subject is None))
        rows = zip(doubted.tolist(), *(column.iloc[doubted].tolist() for column in tail), strict=True)
        if headed > 1 or any(self._why_not(start + index, row, table, subject, read) for index, *row in rows):
            raise Irregular
        table.tail = tail
        table.numbers += range(start, start + len(tail[0]))
        table.contexts += [self.context] * len(tail[0])

    def run(self) -> SheetContents:
        if self.sheet.tail and len(self.rows[0]) != len(self.sheet.tail):
            raise Irregular
        mapped = [self.options.mapping, *(layout.mapping for layout in self.options.layouts.values())]
        chosen = {key(name) for mapping in mapped for name in split_mapping(mapping)[0] if not name.startswith("#")} - {
            ""
        }

        def recognised(cell: str) -> bool:
            return is_heading(cell) or bool(chosen and key(cell) in chosen)

        blocks = find_blocks(self.sheet, self.rows, recognised)
        for number in range(blocks[0].top if blocks else len(self.rows)):
            self._skip(number, titles.TITLE if blocks else NO_TABLE)
            # Each printed page repeats the title block, whose labels then stand among the records.
            first = key(next(filter(None, self.rows[number]), ""))
            if blocks and first and not re.search(r"\d", first) and sum(map(bool, self.rows[number])) > 1:
                self.title_labels.add(first)
        for block in blocks:
            tables = [(columns, self._open(block, columns)) for columns in side_by_side(block.headings)]
            if not any(table for _, table in tables):
                for number in range(block.top, block.end):
                    self._skip(number, NO_TABLE)
                continue
            self.reasons.update(dict.fromkeys(range(block.top, block.bottom + 1), titles.HEADINGS))
            context = self.context
            for columns, table in tables:
                if table:
                    self.context = context
                    self._body(block, columns, table)
        if self.sheet.tail:
            self._take_tail(blocks, recognised)
        if unit := self.context.get("unit"):
            # A footnote's unit holds for the tables above it that have none.
            for table in self.found.tables:
                if table.contexts and "unit" not in table.contexts[0]:
                    table.contexts[0] = table.contexts[0] | {"unit": unit}
        self.found.skipped = runs_of(self.reasons)
        self.found.passed_over = passed_over = [
            n + 1 for n, why in self.reasons.items() if why is NO_TABLE and sum(map(is_figure, self.rows[n])) > 1
        ]
        if passed_over and self.found.tables:
            text = Text("Rows {rows} hold figures under headings that were not recognised, and were left out.",
                        "第 {rows} 行含有数据，但表头无法识别，未导入。")  # fmt: skip
            self.found.notes.append(text.format(rows=listing(passed_over, 8)))
        return self.found


def walk_sheet(sheet: Sheet, options: ReadOptions) -> SheetContents:
    """The tables of a sheet, still as text."""
    return _Walk(sheet, options).run()
