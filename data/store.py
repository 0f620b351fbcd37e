"""The project's database: opening it, and transactions on it."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from data.book import Book
from data.migrations import HEAD, upgrade
from schemas.errors import Refusal
from schemas.text import Text

DATABASE = "pilebook.db"
_PATIENCE_S = 60


class Store:
    """A SQLite file in the project folder. No connection stays open, so the folder can be copied between commands."""

    def __init__(self, folder: Path, *, create: bool = False) -> None:
        self.path = folder / DATABASE
        self._mode = "rwc" if create else "rw"
        self._engine = sa.create_engine("sqlite://", creator=self._connect, poolclass=sa.NullPool)
        if not create and not self.path.is_file():
            raise no_project(folder)
        with self._transaction("BEGIN") as connection:
            version = self._version(connection)
        if version is None and not create:
            raise no_project(folder)
        if version != HEAD:
            self._upgrade()

    def _connect(self) -> sqlite3.Connection:
        if self._mode == "rw" and not self.path.is_file():
            raise no_project(self.path.parent)
        connection = sqlite3.connect(self.path, timeout=_PATIENCE_S, isolation_level=None)
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    @staticmethod
    def _version(connection: sa.Connection) -> str | None:
        if not sa.inspect(connection).has_table("alembic_version"):
            return None
        return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()

    def _upgrade(self) -> None:
        with self._transaction("BEGIN IMMEDIATE") as connection:
            if not upgrade(connection, self._version(connection)):
                raise Refusal(
                    Text(
                        "This project was saved by a newer Pilebook. Upgrade Pilebook to open it; nothing was changed.",
                        "该项目由更新版本的 Pilebook 保存。请升级 Pilebook 后再打开；项目未被改动。",
                    )
                )
            connection.commit()

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sa.Connection]:
        try:
            with self._engine.connect() as connection:
                connection.exec_driver_sql(begin)
                yield connection
        except sa.exc.DatabaseError as error:
            if isinstance(error, sa.exc.IntegrityError | sa.exc.ProgrammingError):
                raise
            raise Refusal(
                Text(
                    "The database {path} cannot be used ({cause}), and nothing was changed. Close other programs that "
                    "use it, check that its disk is writable and not full, or restore it from a copy.",
                    "无法使用数据库 {path}（{cause}），未作任何改动。请关闭正在使用它的其他程序，"
                    "确认磁盘可写且有剩余空间，或从备份恢复。",
                ).format(path=self.path, cause=error.orig)
            ) from error

    @contextmanager
    def read(self) -> Iterator[Book]:
        """One consistent view."""
        with self._transaction("BEGIN") as connection:
            yield Book(connection)

    @contextmanager
    def write(self, *, dry_run: bool = False) -> Iterator[Book]:
        """All or nothing, one writer at a time. A dry run does the same work and rolls it back."""
        with self._transaction("BEGIN IMMEDIATE") as connection:
            yield Book(connection)
            if not dry_run:
                connection.commit()


def no_project(folder: Path) -> Refusal:
    """The refusal for a folder that holds no project."""
    return Refusal(
        Text(
            "There is no project in {folder}. Create one with “pilebook init FILE.toml” or in the browser with "
            "“pilebook serve”, or name its folder with -p.",
            "{folder} 中没有项目。请用“pilebook init 文件.toml”或在浏览器中（“pilebook serve”）新建，或用 -p 指定项目文件夹。",
        ).format(folder=folder)
    )
