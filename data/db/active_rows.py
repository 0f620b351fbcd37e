"""The conditions by which a query leaves out what an undo has withdrawn."""

from typing import Any

import sqlalchemy as sa

from schemas.tables import CHANGES

UNDONE = sa.select(CHANGES.c.undoes).where(CHANGES.c.undoes.is_not(None))
"""The numbers of the changes that have been undone."""


def import_of(columns: Any) -> sa.ColumnElement[Any]:
    """The import that a row of records belongs to, from its table's columns."""
    return sa.func.coalesce(columns.held_by, columns.change_id)


def is_active(columns: Any) -> sa.ColumnElement[bool]:
    """Whether a row of records has not been undone, from its table's columns."""
    return import_of(columns).not_in(UNDONE)
