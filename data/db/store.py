"""The project's record: opening it, and transactions on it."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from data import migrations
from data.db import backups, damage
from data.db.backends import Database, SqliteDatabase
from data.db.repository import Repository
from schemas.errors import Refusal
from schemas.wording.text import Text

WRITTEN: dict[str, "Store"] = {}
"""The projects that this process has written to, by their place. They are backed up as it ends."""


class Store:
    """An existing project. Opening one of an earlier format backs it up and then migrates it."""

    def __init__(self, database: Database) -> None:
        self.database = database
        if isinstance(database, SqliteDatabase) and not database.exists():
            raise no_project(database)
        with database.transaction() as connection:
            revision, is_early = migrations.revision(connection), migrations.is_early_0002(connection)
        if revision is None:
            raise no_project(database)
        if revision != migrations.HEAD or is_early:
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
                connection.commit()

    @contextmanager
    def read(self) -> Iterator[Repository]:
        """A transaction that only reads, and sees one consistent state."""
        with self.database.transaction() as connection:
            yield Repository(connection, partial(damage.known_faults, self.database))

    @contextmanager
    def write(self, *, dry_run: bool = False) -> Iterator[Repository]:
        """A transaction that is stored whole or not at all, one writer at a time. A dry run does the same work and rolls it back."""
        with self.database.transaction(writing=True) as connection:
            repository = Repository(connection, partial(damage.known_faults, self.database))
            yield repository
            if not dry_run:
                repository.seal()
                connection.commit()
                WRITTEN[self.database.shown] = self


@contextmanager
def create(database: Database) -> Iterator[Repository]:
    """The first transaction of a new project. Its tables come into being with its first change, or not at all."""
    with backups.vacant(database) as connection:
        migrations.upgrade(connection, migrations.HEAD)
        repository = Repository(connection)
        yield repository
        repository.seal()
        connection.commit()


def exists(database: Database) -> bool:
    """Whether a project is there. A file that cannot be read counts as one, so that opening it says why."""
    if isinstance(database, SqliteDatabase) and not database.exists():
        return False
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
