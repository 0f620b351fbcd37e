"""The project's record: opening it, and transactions on it."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import sqlalchemy as sa

from data import migrations
from data.db import backups, damage
from data.db.backends import Database, Proof, SqliteDatabase, open_copy
from data.db.repository import Repository
from schemas.errors import ReadOnly, Refusal
from schemas.results.journal import Fault, JournalPosition
from schemas.wording.text import Text

WRITTEN: dict[str, "Store"] = {}
"""The projects that this process has written to, by their place. They are backed up as it ends."""
_verified: set[str] = set()
"""The read-only projects that this process has verified."""
_verifying = threading.Lock()


def _proof(position: JournalPosition) -> Proof:
    """How to tell whether the transaction that brought the journal to a position was stored."""
    text = Text(
        "When the link is back, look for it as change {n} under “Approvals and history”, or run “pilebook verify --head "
        "{head}”, which passes only if it was. Uploading the same file again is safe.",
        "连接恢复后，请在“审批与历史”中查看第 {n} 次变更是否为本次修改，或运行“pilebook verify --head {head}”（已保存才会通过）。"
        "重新上传同一文件不会重复保存。",
    )
    return Proof(
        lambda connection: Repository(connection).position(position.change) == position,
        text.format(n=position.change, head=str(position).lstrip("#")),
    )


class Store:
    """An existing project. Opening one of an earlier format backs it up and then migrates it.

    If that one is read-only, it is left as it is and a private copy is migrated.
    """

    def __init__(self, database: Database) -> None:
        self.database = database
        if isinstance(database, SqliteDatabase) and not database.exists():
            raise no_project(database)
        with database.transaction() as connection:
            revision, is_early = migrations.revision(connection), migrations.is_early_0002(connection)
        if revision is None:
            raise no_project(database)
        is_outdated = revision != migrations.HEAD or is_early
        self._reads_upgraded_copy = is_outdated and database.write_refusal is not None
        if self._reads_upgraded_copy:
            migrations.check_known(revision)
        elif is_outdated:
            self._upgrade()

    def _upgrade(self) -> None:
        with self.database.transaction(writing=True) as connection:
            revision, is_early = str(migrations.revision(connection)), migrations.is_early_0002(connection)
            if revision != migrations.HEAD or is_early:
                migrations.check_known(revision)
                backups.write_before_upgrade(connection, self.database)
                migrations.upgrade(connection, migrations.HEAD)
                if is_early:
                    migrations.add_lacking(connection)
                self.database.commit(connection)

    def check_writable(self) -> None:
        """Raise `ReadOnly` if the project is."""
        if refusal := self.database.write_refusal:
            raise ReadOnly(refusal.text)

    def _known_faults(self) -> tuple[Fault, ...]:
        """What verifying has found. A read-only project cannot remember that, so each process verifies it once."""
        if self.database.service.write_refusal:
            with _verifying:
                if self.database.shown not in _verified:
                    with self.connection() as connection:
                        result = Repository(connection).verify()
                    damage.remember(self.database, result.faults, head=result.head, holds=lambda _: False)
                    _verified.add(self.database.shown)
        return damage.known_faults(self.database)

    @contextmanager
    def connection(self) -> Iterator[sa.Connection]:
        """A transaction that only reads, on tables of today's format."""
        database = self.database
        if self._reads_upgraded_copy:
            make = partial(backups.write_upgraded, database)
            with open_copy(f"upgrade of {database.shown}", stamp=database.stamp, make=make) as connection:
                yield connection
        else:
            with database.transaction() as connection:
                yield connection

    @contextmanager
    def read(self) -> Iterator[Repository]:
        """A transaction that only reads, and sees one consistent state."""
        with self.connection() as connection:
            yield Repository(connection, self._known_faults)

    @contextmanager
    def write(self, *, dry_run: bool = False) -> Iterator[Repository]:
        """A transaction that is stored whole or not at all, one writer at a time. A dry run does the same work and rolls it back."""
        with self.database.transaction(writing=True) as connection:
            repository = Repository(connection, self._known_faults)
            yield repository
            if not dry_run:
                repository.seal()
                self.database.commit(connection, _proof(repository.position()))
                WRITTEN[self.database.shown] = self


@contextmanager
def create(database: Database) -> Iterator[Repository]:
    """The first transaction of a new project. Its tables come into being with its first change, or not at all."""
    with backups.vacant(database) as connection:
        migrations.upgrade(connection, migrations.HEAD)
        repository = Repository(connection)
        yield repository
        repository.seal()
        database.commit(connection)


def exists(database: Database) -> bool:
    """Whether a project is there. A file that cannot be read counts as one, so that opening it says why."""
    if isinstance(database, SqliteDatabase) and not database.exists():
        return False
    if isinstance(database, SqliteDatabase) and database.write_refusal:
        return True  # Looking inside would mean copying it.
    try:
        with database.transaction() as connection:
            return migrations.revision(connection) is not None
    except Refusal:
        return True


def no_project(database: Database) -> Refusal:
    """The refusal for a place that holds no project."""
    return Refusal(
        Text(
            "There is no project in {folder}. Create one with “pilebook init FILE.toml” or in the browser with "
            "“pilebook serve”, or name its folder with -p.",
            "{folder} 中没有项目。请用“pilebook init 文件.toml”或在浏览器中（“pilebook serve”）新建，或用 -p 指定项目文件夹。",
        ).format(folder=database.shown)
    )
