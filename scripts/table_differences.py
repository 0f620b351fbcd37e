"""Compares a database with the declared tables, and writes what it lacks as the code of a migration."""

from dataclasses import dataclass, field
from typing import Any

import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from data import migrations
from schemas.records.kinds import KINDS
from schemas.tables import METADATA

_MADE_BY_RECORDS = ("change_id", "position", "source_sheet", "source_row", "site")
"""The columns that `shapes.records` adds by itself."""


@dataclass
class TableDifferences:
    """How a database differs from the declarations.

    It lacks the `new_tables` and `new_columns`. `others` describes what cannot be added automatically: a removal, a
    change of type or key, a column that may not be blank, or a table of an unusual shape.
    """

    new_tables: list[sa.Table] = field(default_factory=list)
    new_columns: list[sa.Column[Any]] = field(default_factory=list)
    others: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.new_tables or self.new_columns or self.others)

    def __str__(self) -> str:
        lines = [f"the table {table.name} is missing" for table in self.new_tables]
        lines += [f"the column {column} is missing" for column in self.new_columns]
        return "\n".join(f"  - {line}" for line in lines + self.others)

    def shapes(self) -> set[str]:
        """The names in `data/migrations/shapes.py` that `operations` uses."""
        return {"records" if table.name in KINDS else "part_of_change" for table in self.new_tables}

    def operations(self) -> str:
        """The lines of an `upgrade` function that add the new tables and columns."""
        lines = [line for table in self.new_tables for line in _table_code(table)]
        lines += [f'op.add_column("{column.table.name}", {_column_code(column)})' for column in self.new_columns]
        return "".join(f"    {line}\n" for line in lines)


def _column_code(column: sa.Column[Any]) -> str:
    options = "" if column.nullable else ", nullable=False"
    return f'sa.Column("{column.name}", sa.{type(column.type).__name__}{options})'


def _table_code(table: sa.Table) -> list[str]:
    if table.name in KINDS:
        shape, arguments = "records", [f'"{table.name}"', f'"{KINDS[table.name].subject}"']
        arguments += [_column_code(column) for column in table.c if column.name not in _MADE_BY_RECORDS]
    else:
        shape, arguments = "part_of_change", [f'"{table.name}"']
        arguments += [_column_code(column) for column in table.c if not column.primary_key]
        if "position" in table.primary_key.columns:
            arguments.append("many=True")
    return [f"{shape}(", *(f"    {argument}," for argument in arguments), ")"]


def _has_usual_shape(table: sa.Table) -> bool:
    """Whether `shapes` can make the table: it is a record kind's, or its only keys are its change and position."""
    key, links = table.primary_key.columns.keys(), [link.parent.name for link in table.foreign_keys]
    return table.name in KINDS or (key in (["change_id"], ["change_id", "position"]) and links == ["change_id"])


def _is_of_the_record(name: str | None, sort: str, _: object) -> bool:
    """Whether Alembic should look at something. Service tables are made on first use, and not by migrations."""
    return not (sort == "table" and str(name).startswith("service_"))


def compare(connection: sa.Connection) -> TableDifferences:
    """How a database differs from the tables that `schemas` declares, as Alembic's autogenerate finds it."""
    context = MigrationContext.configure(connection, opts={"include_name": _is_of_the_record})
    found = TableDifferences()
    for difference in compare_metadata(context, METADATA):
        match difference:
            case ("add_table", table) if _has_usual_shape(METADATA.tables[table.name]):
                found.new_tables.append(METADATA.tables[table.name])
            case ("add_table", table):
                found.others.append(f"the table {table.name} is missing, and needs an op.create_table written by hand")
            case ("add_index", index) if index.table.name in KINDS.keys() & {each.name for each in found.new_tables}:
                pass  # `shapes.records` makes it with the table.
            case ("add_column", _, table_name, column) if column.nullable:
                found.new_columns.append(METADATA.tables[table_name].c[column.name])
            case ("add_column", _, table_name, column):
                found.others.append(f"the column {table_name}.{column.name} is new, but may not be blank")
            case ("remove_table", table):
                found.others.append(f"the table {table.name} is no longer declared")
            case ("remove_column", _, table_name, column):
                found.others.append(f"the column {table_name}.{column.name} is no longer declared")
            case (str(action), item):
                found.others.append(f"{action.replace('_', ' ')} {item.name} on the table {item.table.name}")
            case _:
                for action, _, table_name, name, _, stored, declared in difference:
                    aspect = action.removeprefix("modify_")
                    found.others.append(f"the column {table_name}.{name} has {aspect} {stored}, not {declared}")
    return found


def compare_migrations(revision: str = "head") -> TableDifferences:
    """How the tables that the migrations build, up to a revision, differ from those that are declared."""
    with sa.create_engine("sqlite://", poolclass=sa.NullPool).begin() as connection:
        migrations.upgrade(connection, revision)
        return compare(connection)
