"""Walks down one sheet and accounts for every row: a record, or skipped for a reason."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial

from data.reading.cells.columns import BLANKS
from data.reading.cells.times import YEAR_FIRST
from data.reading.formats.sheets import Sheet
from data.reading.layout import titles
from data.reading.layout.blocks import Block, find_blocks, is_figure, side_by_side, spread_merges
from data.reading.layout.constants import split_mapping
from data.reading.layout.contents import NO_TABLE, SheetContents, skipped_runs
from data.reading.layout.headings import heading_key, is_heading
from data.reading.layout.kind_choice import map_table
from data.reading.layout.mapping import ColumnMapping, fingerprint, heading_text, mapping_entry_for
from data.reading.layout.record_rows import RowClassifier, width_problems
from data.reading.profile import all_profiles, profile_of
from data.reading.tables import RawTable, title_values
from schemas.errors import Problem
from schemas.names import name_key
from schemas.records.columns import Kind
from schemas.records.kinds import KINDS
from schemas.results.imports import DateOrder, Heading, Layout
from schemas.wording.text import Text, listing

_SURE_COLUMNS = 4
"""With so many known columns a table is surely of its kind, so that a missing key column refuses the whole file."""

_REMEMBERED = Text("The mapping chosen for this layout was used.", "已使用为该表格样式指定的列对应关系。")
_MISSING_KEY = Text(
    "This looks like {kind}, but no column was found for {missing}. Add it, say which column it is "
    "(--map HEADING={name}), or give one value for all the rows ({values}).",
    "这看起来是{kind}，但找不到{missing}列。请补上该列，指定对应的列（--map 表头={name}），"
    "或为所有行指定同一个值（{values}）。",
)
_PASSED_OVER = Text(
    "Rows {rows} hold figures under headings that were not recognised, and were left out.",
    "第 {rows} 行含有数据，但表头无法识别，未导入。",
)


@dataclass(frozen=True)
class ReadOptions:
    """What the person has said about a file, and what the project knows that helps to read it.

    `mapping` sends headings to columns, and gives constants. `layouts` holds remembered mappings, by fingerprint.
    `layers` are those of a drawing that hold the piles. `points` has the name and type of each registered point, by the
    key of its name or channel. `answered` has the keys of the columns that a supervisor has dismissed.
    """

    kind: Kind | None = None
    mapping: Mapping[str, str] = field(default_factory=dict)
    dates: DateOrder | None = None
    layouts: Mapping[str, Layout] = field(default_factory=dict)
    layers: tuple[str, ...] = ()
    points: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    answered: frozenset[str] = frozenset()


def _sheet_name_context(name: str, options: ReadOptions) -> titles.Context:
    """What a sheet's name says about its records, as if it were a row of the title block."""
    context = titles.unlabelled_values([name], titles.SHEET_NAME) | titles.party_named(name, titles.SHEET_NAME)
    if date := YEAR_FIRST.search(name):
        context["date"] = titles.TitleValue(date[0], titles.SHEET_NAME, 0)
    if name_key(name) in options.points:
        context["point"] = titles.TitleValue(name, titles.SHEET_NAME, 0)
    return context


def _missing_key_columns(plan: ColumnMapping, context: titles.Context) -> list[str]:
    """The columns of the key that neither a table, its title block nor the person gives."""
    kind, hints = plan.kind, plan.kind.reading
    may_be_in_title = ("date", kind.subject) if hints.many_rows or hints.subject_in_title else ("date",)
    known = {*plan.fields, *plan.implied, *plan.constants, *profile_of(kind).supplied_columns(context)}
    known.update(name for name in may_be_in_title if title_values(plan, [context], name)[0])
    if "date" in known:
        known.add("time")
    return [name for name in kind.required if name not in known]


def _missing_key_message(kind: Kind, missing: list[str]) -> Text:
    values = Text(*(" ".join(f"--map {name}=={word}" for name in missing) for word in ("VALUE", "值")))
    labels = listing(kind[name].label for name in missing)
    return _MISSING_KEY.format(kind=kind.label, missing=labels, name=missing[0], values=values)


class SheetWalker:
    """Reads one sheet as lists of records under headings. Rows and positions count from 0.

    `context` is what the title block has said so far, and `blocks` are the headings that were found.
    """

    def __init__(self, sheet: Sheet, options: ReadOptions) -> None:
        self.sheet, self._options = sheet, options
        self._rows, self._merged = spread_merges(sheet)
        self._contents = SheetContents(sheet.name)
        self._reasons: dict[int, Text | None] = {}
        self._title_labels: set[str] = set()
        self._record_starts: set[str] = set()
        mappings = [options.mapping, *(layout.mapping for layout in options.layouts.values())]
        entries = (entry for mapping in mappings for entry in split_mapping(mapping)[0])
        self._mapped_headings = {heading_key(entry) for entry in entries if not entry.startswith("#")} - {""}
        self.context = _sheet_name_context(sheet.name, options)
        self.blocks = find_blocks(sheet, self._rows, self.is_known_heading)

    def is_known_heading(self, cell: str) -> bool:
        """Whether a cell names a column of some kind, or is a heading that a person has mapped."""
        return is_heading(cell) or bool(self._mapped_headings and heading_key(cell) in self._mapped_headings)

    def column_cells(self, block: Block, position: int) -> Iterable[str]:
        """The cells under one heading, from the top, for as far as the caller reads."""
        return (self._rows[number][position] for number in range(block.bottom + 1, block.end))

    def classifier(self, table: RawTable) -> RowClassifier:
        """What tells the records of one of the sheet's tables from its other rows."""
        return RowClassifier(table, self._title_labels, self._record_starts)

    def walk(self) -> SheetContents:
        """The sheet's tables, still as text."""
        self._read_title_block()
        for block in self.blocks:
            self._read_block(block)
        contents = self._contents
        if unit := self.context.get("unit"):
            # A footnote's unit holds for the tables above it that have none.
            for table in contents.tables:
                if table.contexts and "unit" not in table.contexts[0]:
                    table.contexts[0] = table.contexts[0] | {"unit": unit}
        contents.skipped = skipped_runs(self._reasons)
        contents.passed_over = [
            number + 1
            for number, reason in self._reasons.items()
            if reason is NO_TABLE and sum(map(is_figure, self._rows[number])) > 1
        ]
        if contents.passed_over and contents.tables:
            contents.notes.append(_PASSED_OVER.format(rows=listing(contents.passed_over, 8)))
        return contents

    def _read_title_block(self) -> None:
        if not self.blocks:
            for number in range(len(self._rows)):
                self._skip(number, NO_TABLE)
            return
        for number, row in enumerate(self._rows[: self.blocks[0].top]):
            self._skip(number, titles.TITLE)
            label = heading_key(next(filter(None, row), ""))
            if label and not re.search(r"\d", label) and sum(map(bool, row)) > 1:
                self._title_labels.add(label)

    def _read_block(self, block: Block) -> None:
        copies = [(columns, table) for columns in side_by_side(block.headings) if (table := self._open(block, columns))]
        if not copies:
            for number in range(block.top, block.end):
                self._skip(number, NO_TABLE)
            return
        self._reasons.update(dict.fromkeys(range(block.top, block.bottom + 1), titles.HEADINGS))
        context_above = self.context
        for columns, table in copies:
            self.context = context_above
            self._read_records(block, columns, table)

    def _read_records(self, block: Block, columns: range, table: RawTable) -> None:
        classifier, is_full_width = self.classifier(table), len(columns) == len(block.headings)
        for number in range(block.bottom + 1, block.end):
            row = self._rows[number]
            own = row if is_full_width else [cell if position in columns else "" for position, cell in enumerate(row)]
            is_first = self._reasons.get(number - 1) is titles.HEADINGS
            if reason := classifier.why_skipped(own, number, is_first=is_first):
                self._skip(number, reason)
                continue
            self._reasons[number] = None
            table.numbers.append(number)
            table.rows.append(row)
            table.contexts.append(self.context)
            if self.sheet.separator:
                self._contents.problems += width_problems(self.sheet, block, number)

    def _skip(self, number: int, reason: Text) -> None:
        """Account for a row that is no record, and take in what it says about the records below it."""
        row = self._rows[number]
        self._reasons.setdefault(number, reason if any(row) else titles.BLANK)
        if reason in (titles.TITLE, titles.SIGNATURE, NO_TABLE) and (values := titles.read_labels(row, number)):
            # A new date replaces the old one, whichever label either has.
            is_new_date = any(name in values for name in titles.DATES) and self._has_records_since_date()
            stale = titles.DATES if is_new_date else ()
            self.context = {name: value for name, value in self.context.items() if name not in stale} | values

    def _has_records_since_date(self) -> bool:
        date_row = max((value.row for name, value in self.context.items() if name in titles.DATES), default=-1)
        return any(table.numbers and table.numbers[-1] > date_row for table in self._contents.tables)

    def _map_columns(self, block: Block, columns: range) -> ColumnMapping | None:
        """How to read a table: by the person's mapping, else by the one remembered for its layout, else by its headings."""
        stacks, layout = {position: block.headings[position] for position in columns}, fingerprint(block.headings)
        (mapping, constants), kind = split_mapping(self._options.mapping), self._options.kind
        remembered = self._options.layouts.get(layout)
        if remembered and not mapping and (kind is None or kind.name == remembered.kind):
            (mapping, remembered_constants), kind = split_mapping(remembered.mapping), KINDS[remembered.kind]
            constants |= remembered_constants
            self._contents.notes.append(_REMEMBERED)
        plan = map_table(stacks, partial(self.column_cells, block), mapping=mapping, kind=kind)
        used = {entry for position, stack in stacks.items() if (entry := mapping_entry_for(position, stack, mapping))}
        self._contents.used_entries |= used
        if plan:
            names = {column.name for column in plan.kind.readable_columns}
            plan.constants = {name: value for name, value in constants.items() if name in names}
            self._contents.used_entries.update(plan.constants)
            if used or kind:
                used_mapping = {entry: mapping[entry] for entry in sorted(used)}
                self._contents.layouts[layout] = Layout(plan.kind.name, used_mapping)
        return plan

    def _describe_columns(self, block: Block, columns: range, plan: ColumnMapping | None) -> tuple[Heading, ...]:
        """How each column that has a heading or a cell was understood, for the report."""
        headings = []
        for position in columns:
            stack = block.headings[position]
            sample = next((cell for cell in self.column_cells(block, position) if cell not in BLANKS), "")
            name, unit = None, ""
            if plan and (match := plan.columns.get(position)):
                name = match.column.name
                unit = match.unit.symbol if match.unit and match.column.unit else match.column.unit
            if stack or sample:
                headings.append(Heading(position + 1, heading_text(stack), name, unit=unit, sample=sample))
        return tuple(headings)

    def _open(self, block: Block, columns: range) -> RawTable | None:
        """The table that these headings begin, or continue from an earlier page. None if they cannot be read."""
        contents, row, layout = self._contents, block.top + 1, fingerprint(block.headings)
        plan = self._map_columns(block, columns)
        headings = self._describe_columns(block, columns, plan)
        missing = _missing_key_columns(plan, self.context) if plan else []
        if plan and missing:
            message = _missing_key_message(plan.kind, missing)
            problem = Problem(message, row, missing[0], field=missing[0], sheet=contents.name)
            (contents.problems if len(plan.columns) >= _SURE_COLUMNS else contents.doubts).append(problem)
        if plan is None or missing:
            if not contents.unread:
                contents.unread, contents.unread_layout = headings, layout
                contents.unread_kind = plan.kind.name if plan else None
            return None
        texts = {heading.position - 1: heading.text for heading in headings}
        for position, question in plan.questions:
            heading, number = (None, None) if position is None else (texts[position], position + 1)
            contents.problems.append(Problem(question, row, heading, position=number, sheet=contents.name))
        for table, earlier in zip(contents.tables, contents.headings, strict=True):
            if table.plan == plan and [each.text for each in earlier] == list(texts.values()):
                return table
        contents.tables.append(RawTable(contents.name, plan, texts, merged=self._merged, layout=layout))
        contents.headings.append(headings)
        return contents.tables[-1]


def walk_sheet(sheet: Sheet, options: ReadOptions) -> SheetContents:
    """The tables of a sheet, read as lists of records under headings."""
    return SheetWalker(sheet, options).walk()


def find_tables(sheet: Sheet, options: ReadOptions) -> SheetContents:
    """The tables of a sheet, still as text: in some kind's own layout if it has one, and otherwise as lists."""
    read_as_list = cache(partial(walk_sheet, sheet, options))
    own_layouts = (profile.find_tables(sheet, options, read_as_list) for profile in all_profiles())
    return next(filter(None, own_layouts), None) or read_as_list()
