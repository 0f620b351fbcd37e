"""What the profiles share in telling apart kinds that have the same headings, by what their first rows hold."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import NamedTuple

from data.reading.layout.mapping import ColumnCells, ColumnMapping

_SAMPLE_ROWS = 200


class FoundColumn(NamedTuple):
    """Where a kind finds one of its columns in a table, and how surely the heading names it."""

    position: int
    rank: float


def found_columns(plans: Mapping[str, ColumnMapping], kind_name: str) -> dict[str, FoundColumn]:
    """The columns that one kind finds in a table, unsure ones included, by name. Nothing if the kind does not fit."""
    plan = plans.get(kind_name)
    matches = plan.unsure | plan.columns if plan else {}
    return {match.column.name: FoundColumn(position, match.rank) for position, match in matches.items()}


def first_cells(column: FoundColumn, cells: ColumnCells) -> list[str]:
    """As many of a column's cells, from the top, as it takes to tell the kind."""
    return list(islice(cells(column.position), _SAMPLE_ROWS))


def mostly(answers: Iterable[bool]) -> bool:
    """Whether more than half of the answers are yes."""
    answers = list(answers)
    return sum(answers) > len(answers) / 2
