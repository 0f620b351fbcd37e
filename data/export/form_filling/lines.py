"""Deals the records of a sheet's tables out to its lines and pages."""

import math
from collections.abc import Sequence
from typing import Any

from data.export.form_filling.cell_values import plain
from data.export.form_filling.row_map import Block
from data.export.form_filling.tables import RUNNING_NUMBER, Plan, Slot, Table
from data.export.form_filling.values import FormValues, Record, Value


def _values(record: Record, key: str) -> Sequence[Any]:
    values: Any = record.get(key)
    if isinstance(values, str) or not hasattr(values, "__len__"):
        return [] if plain(values) is None else [values]
    return values  # type: ignore[no-any-return]


class Lines:
    """The lines of each table. A record takes one, or more if its measured values do not fit in one."""

    def __init__(self, plan: Plan, values: FormValues) -> None:
        self._plan = plan
        self._lines: dict[Table, list[tuple[int, Record, int]]] = {}
        for table in plan.tables:
            records = values.records(table.list_name) if table.records is None else table.records
            lines = self._lines[table] = []
            for number, record in enumerate(records, 1):
                needed = (math.ceil(len(_values(record, key)) / width) for key, width in table.widths.items())
                lines += [(number, record, part) for part in range(max([1, *needed]))]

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
            # A further line of a record names it again, but gives no number that a total would count twice.
            return None if part and isinstance(value, int | float) and not isinstance(value, bool) else value
        values = [plain(value) for value in _values(record, slot.key)[part * width : (part + 1) * width]]
        if slot.position is None:
            return values[0] if len(values) == 1 else values
        return values[slot.position] if slot.position < len(values) else None
