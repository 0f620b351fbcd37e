"""Backups. One is a SQLite file with the project's own tables, whichever database it came from."""

import datetime as dt
import errno
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from data import migrations
from data.db.backends import (
    Database,
    SqliteDatabase,
    as_stored,
    check_deferred_keys,
    home,
    insert_columns,
    prepare,
)
from data.db.output_files import has_database_name, output_file
from schemas.errors import Refusal, Unavailable
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

SUFFIX = ".pilebook"
PARTIAL = ".partial"
"""How the name of an automatic backup ends until it has verified."""
_DISK_FAULTS = {
    sqlite3.SQLITE_FULL: errno.ENOSPC,
    sqlite3.SQLITE_IOERR_WRITE: errno.EIO,
    sqlite3.SQLITE_IOERR_FSYNC: errno.EIO,
}


def _copy_rows(source: sa.Connection, target: sa.Connection) -> None:
    """Copy every row as it is, into new tables of the source's own format. A table or column that the source has lost is left empty."""
    migrations.upgrade(target, str(migrations.revision(source)))
    metadata = sa.MetaData()
    metadata.reflect(target, only=lambda name, _: name != "alembic_version" and not name.startswith("service_"))
    source_columns = {
        name: {c["name"] for c in columns} for (_, name), columns in sa.inspect(source).get_multi_columns().items()
    }
    for table in metadata.sorted_tables:
        names = [column.name for column in table.c if column.name in source_columns.get(table.name, ())]
        if not {column.name for column in table.c if not column.nullable} <= set(names):
            continue
        # Untyped, so that no value is converted on its way.
        untyped = sa.table(table.name, *map(sa.column, names))
        query = sa.select(untyped).order_by(*(untyped.c[column.name] for column in table.primary_key))
        at_once = 1 if table.name == "files" else 20_000
        with source.execute(query.execution_options(yield_per=at_once)) as result:
            for rows in result.partitions():
                columns = (list(map(as_stored, column)) for column in zip(*rows, strict=True))
                insert_columns(target, table.name, dict(zip(names, columns, strict=True)), constants={})


def write(source: sa.Connection, out: Path, *, make_folder: bool = False) -> None:
    """Back up what one transaction sees. The file appears whole or not at all."""
    if has_database_name(out.name) or os.path.lexists(out):
        text = Text(
            "{path} exists or is a project's own file, and a backup never overwrites. Choose another name.",
            "{path} 已存在或是项目自身的文件，备份不会覆盖任何文件。请另取一个名称。",
        )
        raise Refusal(text.format(path=out))
    try:
        if make_folder:
            out.parent.mkdir(parents=True, exist_ok=True)
        with output_file(out, private=True) as draft:
            copy = SqliteDatabase(draft, live=False)
            copy.shown = str(out)
            with copy.transaction(writing=True, create=True) as target:
                _copy_rows(source, target)
                target.commit()
    except OSError as error:
        text = Text(
            "The backup {path} cannot be written ({cause}). Check that its folder exists and has room.",
            "无法写入备份 {path}（{cause}）。请确认文件夹存在且空间足够。",
        )
        raise Refusal(text.format(path=out, cause=cause_of(error))) from error


def write_draft(source: sa.Connection, draft: Path) -> None:
    """Copy what one transaction sees into a new file, which the caller names or deletes. Its disk's faults are `OSError`."""
    draft.touch(0o600, exist_ok=False)
    try:
        with SqliteDatabase(draft, live=False).transaction(writing=True, create=True) as target:
            _copy_rows(source, target)
            target.commit()
    except Unavailable as refusal:
        error = getattr(refusal.__cause__, "orig", refusal.__cause__)
        if code := _DISK_FAULTS.get(getattr(error, "sqlite_errorcode", 0)):
            raise OSError(code, os.strerror(code)) from refusal
        raise


def write_before_upgrade(source: sa.Connection, database: Database) -> Path:
    """Back up a project whose tables are about to change, beside it or in Pilebook's home, and return the file."""
    folder = database.folder or home() / "backups"
    out = folder / f"before-upgrade-{migrations.revision(source)}-{dt.datetime.now():%Y%m%d-%H%M%S-%f}{SUFFIX}"
    write(source, out, make_folder=True)
    return out


def write_upgraded(database: Database, out: Path) -> None:
    """Write a copy of a project in today's format, and leave the project as it is."""
    copy = SqliteDatabase(out, live=False)
    with database.transaction() as source, copy.transaction(writing=True, create=True) as target:
        _copy_rows(source, target)
        migrations.upgrade(target, migrations.HEAD)
        copy.commit(target)


@contextmanager
def vacant(database: Database) -> Iterator[sa.Connection]:
    """A writing transaction on a database that holds nothing yet."""
    prepare(database)
    with database.transaction(writing=True, create=True) as connection:
        if any(not name.startswith("service_") for name in sa.inspect(connection).get_table_names()):
            text = Text(
                "{path} already holds a project or other tables, and is never overwritten. Choose an empty folder or "
                "database. To change a project's settings, use “configure”.",
                "{path} 中已有项目或其他数据表，不会被覆盖。请另选空文件夹或空数据库；修改项目设置请用“configure”。",
            )
            raise Refusal(text.format(path=database.shown))
        yield connection


def _is_cut_short(backup: SqliteDatabase, connection: sa.Connection) -> bool:
    """Whether a file ends within its last page. SQLite would read the rest of that as zeros, and find nothing wrong."""
    pages, page_bytes = (connection.exec_driver_sql(f"PRAGMA page_{each}").scalar_one() for each in ("count", "size"))
    return bool(0 < pages * page_bytes - backup.path.stat().st_size < page_bytes)


def _check_backup(backup: SqliteDatabase) -> None:
    """Refuse a file that is not a sound backup of a format that this release knows."""
    try:
        with backup.transaction() as connection:
            is_sound = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
            revision = migrations.revision(connection) if is_sound and not _is_cut_short(backup, connection) else None
    except Refusal:
        revision = None
    if revision is None:
        text = Text(
            "{path} is absent, damaged or not a Pilebook backup, so nothing was restored. Try another copy.",
            "{path} 不存在、已损坏或不是 Pilebook 备份，未恢复任何内容。请换一份备份。",
        )
        raise Refusal(text.format(path=backup.path))
    if revision != migrations.HEAD:
        migrations.check_known(revision)


def restore(file: Path, database: Database) -> None:
    """Fill an empty database from a backup, and bring it to today's format, in one transaction."""
    backup = SqliteDatabase(file.absolute(), live=False)
    _check_backup(backup)
    with backup.transaction() as source, vacant(database) as target:
        _copy_rows(source, target)
        check_deferred_keys(target)
        migrations.upgrade(target, migrations.HEAD)
        database.commit(target)
