"""What a running project keeps beside its record: logins, failed attempts, alerts, and damage that was found.

These rows change and hold secrets, so they are neither in the journal nor in a backup.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import sqlalchemy as sa

from data.db import private_copies
from data.db.backends import DATABASE, Database, SqliteDatabase

_TABLES = sa.MetaData()
SESSIONS = sa.Table(
    "service_sessions",
    _TABLES,
    sa.Column("sha256", sa.Text, primary_key=True),
    sa.Column("account", sa.Text, nullable=False),
    sa.Column("expires", sa.Double, nullable=False),
)
ATTEMPTS = sa.Table(
    "service_attempts",
    _TABLES,
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("address", sa.Text, nullable=False),
    sa.Column("at", sa.Double, nullable=False),
)
TARGETS = sa.Table(
    "service_targets",
    _TABLES,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("url", sa.Text, nullable=False, unique=True),
    sa.Column("lang", sa.Text, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("secret", sa.Text),
    sqlite_autoincrement=True,
)
REPORTED_STATES = sa.Table(
    "service_told",
    _TABLES,
    sa.Column("site", sa.Text, primary_key=True),
    sa.Column("topic", sa.Text, primary_key=True),
    sa.Column("state", sa.Text, nullable=False),
)
MESSAGES = sa.Table(
    "service_messages",
    _TABLES,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("target", sa.Integer, nullable=False),
    sa.Column("title", sa.Text, nullable=False),
    sa.Column("body", sa.Text, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False, default=0),
    sa.Column("error", sa.Text),
    *(sa.Column(name, sa.Double) for name in ("queued", "tried", "leased", "sent")),
    sa.Column("error_zh", sa.Text),
    sa.Column("site", sa.Text),
    sa.Column("urgent", sa.Boolean),
    sa.Column("send", sa.Integer),
)
NEWCOMERS = sa.Table(
    "service_newcomers",
    _TABLES,
    sa.Column("target", sa.Integer, primary_key=True),
    sa.Column("site", sa.Text, primary_key=True),
)
SENDS = sa.Table(
    "service_sends",
    _TABLES,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("target", sa.Integer, nullable=False),
    sa.Column("started", sa.Double, nullable=False),
    sa.Column("ended", sa.Double),
    sa.Column("failed", sa.Boolean, nullable=False, default=False),
    sqlite_autoincrement=True,
)
DAMAGE = sa.Table(
    "service_damage",
    _TABLES,
    sa.Column("id", sa.Integer, primary_key=True),
    sa.Column("change", sa.Integer),
    *(sa.Column(name, sa.Text, nullable=False) for name in ("en", "zh", "digest", "head")),
)
NEWEST = SENDS
"""The table that was added last. Where it exists, so does every other table and column."""


def _upgrade(connection: sa.Connection) -> None:
    """Make the tables and columns that are missing. A column that is added to an existing table must allow nulls."""
    _TABLES.create_all(connection)
    for table in _TABLES.sorted_tables:
        present = {column["name"] for column in sa.inspect(connection).get_columns(table.name)}
        for column in table.columns:
            if column.name not in present:
                definition = sa.schema.CreateColumn(column).compile(connection)
                connection.exec_driver_sql(f"ALTER TABLE {table.name} ADD COLUMN {definition}")


@contextmanager
def writing(database: Database) -> Iterator[sa.Connection]:
    """One transaction, with every other process kept out. The tables are made or upgraded on first use."""
    service = database.service
    if isinstance(service, SqliteDatabase) and not service.exists():
        with suppress(OSError):  # Opening it gives the better message.
            service.path.touch(0o600)
    with service.transaction(writing=True, create=True) as connection:
        if not sa.inspect(connection).has_table(NEWEST.name):
            _upgrade(connection)
        yield connection
        service.commit(connection)


def writable(database: Database) -> Database:
    """Where to keep logins and damage: beside the project or, if that is read-only, in this process's private folder."""
    if not database.service.write_refusal:
        return database
    return SqliteDatabase(private_copies.folder_for(f"service of {database.shown}") / DATABASE)


def rows(database: Database, query: sa.Executable, needs: sa.Table = MESSAGES) -> list[sa.Row[Any]]:
    """The answer to one query; nothing while the table that it `needs` has not been made. It creates nothing."""
    service = database.service
    if isinstance(service, SqliteDatabase) and not service.exists():
        return []
    # Whoever may only read a project is often denied these tables, for the secrets in them.
    if database.write_refusal and not service.may_read(needs.name):
        return []
    with service.transaction() as connection:
        return list(connection.execute(query)) if sa.inspect(connection).has_table(needs.name) else []
