"""The shapes of table that migrations create. Released migrations rely on these, so they never change."""

from typing import Any

import sqlalchemy as sa
from alembic import op


def link(table: str, column: str, target: str, **options: Any) -> sa.ForeignKeyConstraint:
    """A named foreign key from a column to a `target` such as "changes.id"."""
    return sa.ForeignKeyConstraint([column], [target], name=f"fk_{table}_{column}", **options)


def part_of_change(table: str, *columns: sa.Column[Any], many: bool = False, **link_options: Any) -> None:
    """Create a table whose rows belong to a change: one row to a change or, with `many`, several in order."""
    position = [sa.Column("position", sa.Integer, nullable=False)] if many else []
    op.create_table(
        table,
        sa.Column("change_id", sa.Integer, nullable=False, autoincrement=False),
        *position,
        *columns,
        sa.PrimaryKeyConstraint("change_id", *(column.name for column in position), name=f"pk_{table}"),
        link(table, "change_id", "changes.id", **link_options),
    )


def records(table: str, subject: str, *columns: sa.Column[Any]) -> None:
    """Create a record kind's table, indexed by site and `subject`. `columns` are those that follow `site`."""
    source = sa.Column("source_sheet", sa.Text, nullable=False), sa.Column("source_row", sa.Integer, nullable=False)
    site = sa.Column("site", sa.Text, nullable=False)
    part_of_change(table, *source, site, *columns, many=True, deferrable=True, initially="DEFERRED")
    op.create_index(f"ix_{table}_subject", table, ["site", subject])
