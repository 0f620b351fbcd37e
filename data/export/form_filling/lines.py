"""Deals the records of a sheet's tables out to its lines and pages."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, TypeAlias

from data.export.form_filling.addresses import address
from data.export.form_filling.cell_values import as_text, plain
from data.export.form_filling.row_map import Block
from data.export.form_filling.tables import RUNNING_NUMBER, Plan, Slot, Table
from data.export.form_filling.values import SUBJECT, FormValues, Record, Value
from schemas.wording.text import Lang, Text

_Line: TypeAlias = tuple[int, Record, int]
"""A running number, a record, and which of that record's lines this is, from 0."""

_CONTINUED = Text("{number} (cont.)", "{number}（续）")
_UNMATCHED = Text(
    "The fields from {cell} on sheet “{sheet}” are filled for the pile or the point that their row names. Records of others were left out: {n}. To list them all, add their own field for the pile or the point.",
    "工作表“{sheet}”中自 {cell} 起的字段按所在行的桩（测点）填写；另有 {n} 条记录的桩（测点）不在表中，未列出。如需全部列出，请加上这类记录自己的编号字段。",
)


def _values(record: Record, key: str) -> Sequence[Any]:
    values: Any = record.get(key)
    if isinstance(values, str) or not hasattr(values, "__len__"):
        return [] if plain(values) is None else [values]
    return values  # type: ignore[no-any-return]


def _by_subject(records: Sequence[Record]) -> dict[Any, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[record.get(SUBJECT)].append(record)
    return groups


def _joined(leading: Sequence[Record], others: Sequence[Sequence[Record]]) -> list[list[_Line]]:
    """The lines of a list, and of others whose records each stand beside one of its own about the same thing.

    Where it has several about one thing, such as a pile's attempts, the others' end beside its last. It takes further
    lines for those that have more.
    """
    own, groups = _by_subject(leading), [_by_subject(records) for records in others]
    seen: dict[Any, int] = defaultdict(int)
    lines: list[list[_Line]] = [[] for _ in range(len(others) + 1)]
    for number, record in enumerate(leading, 1):
        subject = record.get(SUBJECT)
        place, count = seen[subject], len(own[subject])
        seen[subject] += 1
        matches: list[list[Record]] = [[{}] * (count - len(group[subject])) + group[subject] for group in groups]
        shares = [records[place : place + 1 if place + 1 < count else None] for records in matches]
        for part in range(max(map(len, shares))):
            lines[0].append((number, record, part))
            for beside, share in zip(lines[1:], shares, strict=True):
                beside.append((number, share[part] if part < len(share) else {}, 0))
    return lines


class Lines:
    """The lines of each table. A record takes one, or more if its measured values do not fit in one."""

    def __init__(self, plan: Plan, values: FormValues, lang: Lang) -> None:
        self._plan, self._lang = plan, lang
        self._lines: dict[Table, list[_Line]] = {}
        self._unmatched: dict[Table, int] = {}
        self._repeated = {(t, column.key) for t in plan.tables for column in t.columns if not column.adds_up}
        for table in plan.tables:
            records = values.records(table.list_name) if table.records is None else table.records
            lines = self._lines[table] = []
            for number, record in enumerate(records, 1):
                needed = (math.ceil(len(_values(record, key)) / width) for key, width in table.widths.items())
                lines += [(number, record, part) for part in range(max([1, *needed]))]
        for table in plan.tables:
            if followers := [other for other in plan.tables if other.leader is table]:
                self._join(table, followers, values)

    def _join(self, leader: Table, followers: list[Table], values: FormValues) -> None:
        leading, *others = (values.records(table.list_name) for table in (leader, *followers))
        self._lines.update(zip((leader, *followers), _joined(leading, others), strict=True))
        named = {record.get(SUBJECT) for record in leading}
        for table, records in zip(followers, others, strict=True):
            self._unmatched[table] = sum(record.get(SUBJECT) not in named for record in records)

    def notes(self, sheet: str) -> list[Text]:
        """What the user should know of the records that no row was there for."""
        firsts = ((table.placed[0][0], count) for table, count in self._unmatched.items() if count)
        return [_UNMATCHED.format(sheet=sheet, cell=address(at.row, at.column), n=count) for at, count in firsts]

    @property
    def pages(self) -> int:
        """How many pages the longest fixed table needs."""
        return max([1, *(math.ceil(len(lines) / t.per_page) for t, lines in self._lines.items() if t.per_page)])

    @property
    def blocks(self) -> tuple[Block, ...]:
        """The rows that grow. With no records they stay as one blank line."""
        counts = {table: len(lines) for table, lines in self._lines.items() if not table.per_page}
        return tuple(
            Block(top, bottom, max([1, *(count for table, count in counts.items() if top <= table.top <= bottom)]))
            for top, bottom in self._plan.growing
        )

    def continues(self, slot: Slot, page: int) -> bool:
        """Whether a field of a fixed table would only repeat the line above, because that record's values run on."""
        lines, place = self._lines[slot.table], page * slot.table.per_page + slot.line
        return slot.line > 0 and slot.key not in slot.table.widths and place < len(lines) and lines[place][2] > 0

    def value(self, slot: Slot, page: int, copy: int) -> Value | list[Value]:
        """What a field shows on a page, in one copy of its row."""
        table, lines = slot.table, self._lines[slot.table]
        place = page * table.per_page + slot.line if table.per_page else len(lines) if page else copy
        if place >= len(lines):
            return None
        number, record, part = lines[place]
        if slot.key == RUNNING_NUMBER:
            return number
        if (width := table.widths.get(slot.key)) is None:
            value = plain(record.get(slot.key))
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            if not (part and is_number) or (table, slot.key) in self._repeated:
                return value
            # A further line gives no number that a total would count twice. A new page recalls it, as text.
            recalled = _CONTINUED.format(number=as_text(value, self._lang))
            return recalled(self._lang) if table.per_page and not slot.line else None
        values = [plain(value) for value in _values(record, slot.key)[part * width : (part + 1) * width]]
        if slot.position is None:
            return values[0] if len(values) == 1 else values
        return values[slot.position] if slot.position < len(values) else None
