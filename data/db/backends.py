"""The two databases that a project can live in. Whatever differs between them is here, or is called from here."""

import datetime as dt
import os
import re
import sqlite3
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote

import sqlalchemy as sa

from data.db import private_copies, read_only, server_writers
from data.db.kept_connections import Connection, kept_or_new
from schemas.database_urls import is_url, without_secrets
from schemas.errors import OutcomeUnknown, ReadOnly, Refusal, Unavailable
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

DATABASE, SERVICE = "pilebook.db", "service.db"
_LOCK_TIMEOUT_S = 600
"""How long a writer waits for another to finish."""
_MOST_PARAMETERS = 999
"""What old versions of SQLite allow in one statement."""
_UNUSABLE = Text("The database {shown} cannot be used ({cause}).", "无法使用数据库 {shown}（{cause}）。")
_UNCHANGED = Text(
    "The database {shown} cannot be used ({cause}), and nothing was changed.",
    "无法使用数据库 {shown}（{cause}），未作任何改动。",
)
"""Only a change's own transaction may say this. Any other may come after one that was stored."""
_CLIENT_KEEPALIVES = {
    "keepalives_idle": "30",
    "keepalives_interval": "10",
    "keepalives_count": "3",
    "tcp_user_timeout": "60000",
}
"""With these, a client notices in about a minute that its link to the server is dead."""
_MAY_WRITE = sa.text(
    "SELECT current_setting('transaction_read_only') = 'off' AND coalesce("
    "has_table_privilege(to_regclass(:table), 'INSERT'), has_schema_privilege(current_schema(), 'CREATE'), false)"
)


def home() -> Path:
    """Where projects that are started in the browser are kept."""
    return Path(os.environ.get("PILEBOOK_HOME") or Path.home() / "Pilebook").absolute()


def _connect(path: Path, mode: str) -> Connection:
    # A URI is the only way to open a file without creating it. Its empty authority lets a UNC path through.
    uri = f"file://{quote(os.fsencode(('/' if path.drive[1:] == ':' else '') + path.as_posix()), '/:')}?mode={mode}"
    connection = sqlite3.connect(uri, uri=True, timeout=_LOCK_TIMEOUT_S, isolation_level=None, factory=Connection)
    connection.executescript("PRAGMA synchronous = FULL; PRAGMA cache_size = -64000")
    return connection


def _kept_or_new(path: Path, mode: str) -> Connection:
    """Only a project's own files are kept open. Any other, such as a backup, may be about to be moved."""
    is_own = mode == "rw" and path.name in (DATABASE, SERVICE)
    return kept_or_new(path if is_own else None, lambda: _connect(path, mode))


_file_to_open: ContextVar[tuple[Path, str]] = ContextVar("file_to_open")
_FILE_ENGINE = sa.create_engine("sqlite://", creator=lambda: _kept_or_new(*_file_to_open.get()), poolclass=sa.NullPool)
"""One engine serves every SQLite file, so that each statement is compiled once. It keeps no connection."""


def _open_file(path: Path, mode: str) -> sa.Connection:
    _file_to_open.set((path, mode))
    return _FILE_ENGINE.connect()


def open_copy(name: str, *, stamp: Callable[[], object], make: Callable[[Path], None]) -> sa.Connection:
    """A connection that reads a private copy. The arguments are those of `private_copies.open_copy`."""
    return private_copies.open_copy(name, stamp=stamp, make=make, open=partial(_open_file, mode="ro"))


@lru_cache(4)
def _server_engine(url: sa.URL) -> sa.Engine:
    return sa.create_engine(url, pool_pre_ping=True, max_overflow=-1, connect_args={"client_encoding": "utf8"})


@contextmanager
def _errors_as_refusals(engine: sa.Engine, text: Text, *, place: str, secrets: Sequence[str] = ()) -> Iterator[None]:
    """Turns a driver's error into `Unavailable`, worded by `text` and without any of the `secrets`."""
    try:
        yield
    except (sa.exc.DBAPIError, engine.dialect.loaded_dbapi.Error) as error:
        cause = str(getattr(error, "orig", error)).partition("\n")[0]
        for secret in filter(None, secrets):
            cause = cause.replace(secret, "***")
        raise Unavailable(text.format(shown=place, cause=without_secrets(cause))) from (None if secrets else error)


class Proof(NamedTuple):
    """How to tell whether a transaction was stored: by asking a new connection, or in words for the user."""

    is_seen: Callable[[sa.Connection], bool]
    how_to_check: Text


class SqliteDatabase:
    """A SQLite file. No connection stays open. One that is `live` has a write-ahead log, so readers never wait.

    `shown` is how messages name it.
    """

    def __init__(self, path: Path, *, live: bool = True) -> None:
        self.path, self.live = path, live
        self.folder = path.parent
        self.shown = str(self.folder if live else path)

    def exists(self) -> bool:
        """Whether the file is there."""
        return self.path.is_file()

    @cached_property
    def write_refusal(self) -> ReadOnly | None:
        """Why it cannot be written, if it is read-only."""
        denied = read_only.obstacle(self.path)
        return read_only.file_refusal(denied) if denied else None

    def may_read(self, table: str) -> bool:
        """Whether it is there, and this user may read it. A file's tables all have the same rights."""
        return read_only.allows(self.path, os.R_OK)

    @cached_property
    def service(self) -> "SqliteDatabase":
        """Where the logins and the alerts are kept."""
        return SqliteDatabase(self.path.with_name(SERVICE), live=False)

    def stamp(self) -> object:
        """Something that differs whenever it has been written."""
        return read_only.stamp(self.path)

    def _open(self, *, writing: bool, create: bool) -> sa.Connection:
        if self.write_refusal and self.exists():
            if writing:
                raise ReadOnly(self.write_refusal.text)
            if self.path.name == DATABASE or read_only.is_unfinished(self.path):
                return open_copy(str(self.path), stamp=self.stamp, make=partial(read_only.copy_file, self.path))
        return _open_file(self.path, "rwc" if create else "rw")

    def commit(self, connection: sa.Connection, proof: Proof | None = None) -> None:
        """End a writing transaction by storing it. A file has no link to lose, so it needs no `proof`."""
        connection.commit()

    @contextmanager
    def transaction(self, *, writing: bool = False, create: bool = False) -> Iterator[sa.Connection]:
        """One consistent view, with every other writer kept out if it is `writing`. The caller ends it with `commit`."""
        text = (_UNCHANGED if writing and self.live else _UNUSABLE) + Text(
            "Close other programs that use it, check that its disk is writable and not full, or restore it from a backup.",
            "请关闭正在使用它的其他程序，确认磁盘可写且有剩余空间，或从备份恢复。",
        )
        with (
            _errors_as_refusals(_FILE_ENGINE, text, place=str(self.path)),
            self._open(writing=writing, create=create) as connection,
        ):
            if self.live and create:
                connection.exec_driver_sql("PRAGMA page_size = 16384")
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            if self.live and writing:
                connection.exec_driver_sql("PRAGMA foreign_keys = ON")
            connection.exec_driver_sql("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield connection


class PostgresDatabase:
    """A PostgreSQL database. Writers take turns on the advisory lock numbered `lock`, whichever process they are in.

    `shown` is how messages name it: its URL without the password.
    """

    folder = None

    def __init__(self, url: str, lock: int = 0) -> None:
        self._typed_url, self._lock = url, lock
        scheme, _, rest = url.partition("://")
        login, at, place = rest.rpartition("@")
        if re.match(r"[^:]*(:\d+)?/[^?]*\?", login):  # That @ belongs to an option.
            login, at, place = "", "", rest
        user, _, password = login.partition(":")
        try:
            if scheme.partition("+")[0].lower() not in ("postgresql", "postgres"):
                raise ValueError(scheme)
            parsed = sa.make_url(f"postgresql+psycopg://{place.replace('@', '%40')}")
        except (ValueError, sa.exc.ArgumentError):
            raise Refusal(
                Text(
                    "A project is a folder, or a URL such as postgresql://USER@HOST:5432/DATABASE. Correct the address.",
                    "项目须为文件夹，或形如 postgresql://用户@主机:5432/数据库 的地址。请更正。",
                )
            ) from None
        query = {"connect_timeout": "10", **_CLIENT_KEEPALIVES, **parsed.query}
        self._url = parsed.set(username=unquote(user) or None, password=unquote(password) or None, query=query)
        self._secrets = [
            password,
            unquote(password),
            *(str(value) for key, value in query.items() if "password" in key),
        ]
        self.shown = f"postgresql://{user}{at}{place.partition('?')[0]}"

    def _may_write(self, connection: sa.Connection) -> bool:
        return bool(connection.scalar(_MAY_WRITE, {"table": "service_attempts" if self._lock else "changes"}))

    @cached_property
    def write_refusal(self) -> ReadOnly | None:
        """Why it cannot be written, if the database, the server or the user's role is read-only."""
        with self.transaction() as connection:
            return None if self._may_write(connection) else read_only.server_refusal(self.shown)

    def may_read(self, table: str) -> bool:
        """Whether a table is there, and this user may read it."""
        with self.transaction() as connection:
            return bool(connection.scalar(sa.select(sa.func.has_table_privilege(sa.func.to_regclass(table), "SELECT"))))

    def stamp(self) -> object:
        """Something that differs whenever a change has been stored."""
        with self.transaction() as connection:
            return connection.exec_driver_sql("SELECT change_id, digest FROM journal_head").all()

    @cached_property
    def service(self) -> "PostgresDatabase":
        """The same database, with a lock of its own: a login need not wait for an import."""
        return PostgresDatabase(self._typed_url, lock=1)

    def commit(self, connection: sa.Connection, proof: Proof | None = None) -> None:
        """End a writing transaction by storing it. If the link is lost meanwhile, a new one asks what became of it."""
        if not server_writers.commit(connection, proof.is_seen if proof else None):
            text = Text(
                "The link to the database {shown} was lost while saving, and it is not known whether the change was stored.",
                "保存时与数据库 {shown} 的连接中断，无法确定本次修改是否已保存。",
            )
            look = Text(
                "When the link is back, look before you repeat it.", "连接恢复后，请先查看结果，再决定是否重做。"
            )
            raise OutcomeUnknown(text.format(shown=self.shown) + (proof.how_to_check if proof else look))

    @contextmanager
    def transaction(self, *, writing: bool = False, create: bool = False) -> Iterator[sa.Connection]:
        """One consistent view, with every other writer kept out if it is `writing`. The caller ends it with `commit`."""
        engine = _server_engine(self._url)
        text = (_UNCHANGED if writing and not self._lock else _UNUSABLE) + Text(
            "Check that its server is running and has room, that the database exists, and the user and password.",
            "请确认数据库服务正在运行且有剩余空间、该数据库已创建，并核对用户名和密码。",
        )
        with _errors_as_refusals(engine, text, place=self.shown, secrets=self._secrets), engine.connect() as connection:
            # A writer must see what was committed while it waited, so it cannot take its snapshot first.
            level = "READ COMMITTED" if writing else "REPEATABLE READ"
            connection.exec_driver_sql(f"SET TRANSACTION ISOLATION LEVEL {level}")
            # Times are read as text, whatever style the server prefers.
            connection.exec_driver_sql("SET LOCAL DateStyle = ISO")
            if create and connection.exec_driver_sql("SHOW server_encoding").scalar() != "UTF8":
                refusal = Text(
                    "The database {shown} is not in UTF-8. Create one with ENCODING 'UTF8'.",
                    "数据库 {shown} 的编码不是 UTF-8。请用 ENCODING 'UTF8' 另建一个。",
                )
                raise Refusal(refusal.format(shown=self.shown))
            if not writing:
                yield connection
                return
            if not self._may_write(connection):
                raise read_only.server_refusal(self.shown)
            with server_writers.turn_to_write(connection, self._lock, patience_s=_LOCK_TIMEOUT_S):
                yield connection


Database = SqliteDatabase | PostgresDatabase


def locate(project: str | os.PathLike[str]) -> Database:
    """The database of a project's folder or URL."""
    if is_url(location := os.fspath(project)):
        return PostgresDatabase(location)
    return SqliteDatabase(Path(project).expanduser().absolute() / DATABASE)


def prepare(database: Database) -> None:
    """Make the folder for a new project."""
    try:
        if database.folder:
            database.folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        text = Text(
            "The folder {path} cannot be made ({cause}). Choose another.",
            "无法创建文件夹 {path}（{cause}）。请另选位置。",
        )
        raise Refusal(text.format(path=database.folder, cause=cause_of(error))) from error


def check_deferred_keys(connection: sa.Connection) -> None:
    """Check the foreign keys of the rows inserted so far. PostgreSQL will not alter a table while such checks wait."""
    if connection.dialect.name != "sqlite":
        connection.exec_driver_sql("SET CONSTRAINTS ALL IMMEDIATE")


def as_stored(value: object) -> object:
    """A value in a form that both drivers take. Days and times go as the text that SQLAlchemy reads from SQLite."""
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "microseconds")
    return value.isoformat() if isinstance(value, dt.date) else value


def insert_columns(
    connection: sa.Connection, table: str, columns: Mapping[str, Sequence[Any]], *, constants: Mapping[str, Any]
) -> None:
    """Insert through the driver itself, which is several times faster than through SQLAlchemy. All rows share `constants`."""
    target = '"{}" ("{}")'.format(table, '", "'.join([*constants, *columns]))
    width, shared = len(columns), [*constants.values()]
    cursor: Any = connection.connection.cursor()
    if connection.dialect.name != "sqlite":
        with cursor.copy(f"COPY {target} FROM STDIN") as copy:
            for row in zip(*columns.values(), strict=True):
                copy.write_row((*shared, *row))
        return
    values: list[Any] = [None] * (width * len(next(iter(columns.values()))))
    for place, column in enumerate(columns.values()):
        values[place::width] = column
    step = width * max((_MOST_PARAMETERS - len(constants)) // width, 1)
    marks = f"({', '.join([*(f'?{number + 1}' for number in range(len(constants))), *'?' * width])})"
    whole = len(values) // step * step
    for size, starts in ((step, range(0, whole, step)), (len(values) - whole, range(whole, len(values), step))):
        if starts:
            # An error ends the whole transaction. With OR FAIL and deferred keys, SQLite keeps no journal for each statement.
            statement = f"INSERT OR FAIL INTO {target} VALUES {', '.join([marks] * (size // width))}"
            cursor.executemany(statement, (shared + values[start : start + size] for start in starts))
