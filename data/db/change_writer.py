"""Every insert into the record, within one transaction. Nothing here updates or deletes."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
import sqlalchemy as sa
from sqlmodel import Session, select

from data.db import arrays, history, journal, site_ids
from data.db.arrays import Values
from data.db.originals import StoredFile, pack
from schemas.errors import Refusal
from schemas.results.imports import Upload
from schemas.tables import Base, ChangeRow, DossierPieceRow, FileRow, table_of
from schemas.wording.text import Text

_JOURNAL_ALTERED = Text(
    "The end of the journal was altered outside Pilebook, so nothing can be added to it. Run “verify”, and restore a backup.",
    "修改历史的末尾在 Pilebook 之外被改动，不能再写入。请进行记录校验（“审批与历史”页，或“verify”命令），并从备份恢复。",
)


def json_text(value: object) -> str:
    """A value as the JSON text that is stored, with its keys in order."""
    return json.dumps(value, ensure_ascii=False, sort_keys=True)


def _key_columns(table: sa.Table, change: int, size: int) -> dict[str, Values]:
    """The primary key of each of a change's rows in a table: the change's number and the row's place, from 1."""
    keys = {"id": np.full(size, change), "change_id": np.full(size, change), "position": np.arange(1, size + 1)}
    return {name: values.astype(np.float64) for name, values in keys.items() if name in table.c}


class ChangeWriter:
    """Inserts changes and their rows, and keeps the digests of those rows until they are sealed in the journal.

    A change's rows in one table are added in one call, because they have one digest.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._unsealed_digests: dict[int, dict[str, str]] = {}
        self._expected_file: tuple[Upload, Future[StoredFile]] | None = None

    def seal(self) -> None:
        """Chain the changes made so far onto the journal."""
        journal.seal(self._session.connection(), self._unsealed_digests)
        self._unsealed_digests = {}

    @contextmanager
    def savepoint(self) -> Iterator[Callable[[], None]]:
        """Mark the present state, and give a function that takes back the changes made since."""
        digests_before = dict(self._unsealed_digests)
        # The session would put its own savepoint off until its next query, and records are inserted without it.
        savepoint = self._session.connection().begin_nested()

        def take_back() -> None:
            savepoint.rollback()
            self._session.expunge_all()
            site_ids.forget(self._session.connection())
            self._unsealed_digests = digests_before

        yield take_back
        if savepoint.is_active:
            savepoint.commit()

    def add_rows(self, change: int, rows: Iterable[Base]) -> None:
        """Insert models of one class as part of a change. Their primary keys are filled in here."""
        if not (rows := list(rows)):
            return
        table = table_of(type(rows[0]))
        columns = _key_columns(table, change, len(rows))
        for column in table.c:
            if not column.primary_key:
                columns[column.name] = arrays.from_values(column, [getattr(row, column.name) for row in rows])
        # Numbers and times are stored as the digest has them, whichever type they came in.
        for name, values in columns.items():
            if values.dtype != object:
                for row, value in zip(rows, arrays.to_values(table.c[name], values), strict=True):
                    setattr(row, name, value)
        self._session.add_all(rows)
        self._session.flush()
        self._note_digest(change, table, columns)

    def add_columns(self, change: int, table: sa.Table, columns: Mapping[str, Values]) -> None:
        """Insert records in bulk as part of a change. Each column is one array, and those left out are blank."""
        if not (size := len(next(iter(columns.values())))):
            return
        columns = _key_columns(table, change, size) | {
            name: arrays.without_time_of_day(table.c[name], values) for name, values in columns.items()
        }
        arrays.insert(self._session.connection(), table, columns)
        self._note_digest(change, table, columns)

    def _note_digest(self, change: int, table: sa.Table, columns: Mapping[str, Values]) -> None:
        self._unsealed_digests.setdefault(change, {})[table.name] = journal.digest_of(columns)

    def expect(self, file: Upload) -> None:
        """Start to pack a file that is likely to be stored, while the caller goes on."""
        pool = ThreadPoolExecutor(1)
        self._expected_file = file, pool.submit(pack, file.content)
        pool.shutdown(wait=False)

    def _store_file(self, file: Upload) -> str:
        """Store a file unless the same bytes are already there, and return its SHA-256."""
        if self._expected_file and self._expected_file[0] is file:
            stored = self._expected_file[1].result()
        else:
            stored = pack(file.content)
        if not self._session.exec(select(FileRow.sha256).where(FileRow.sha256 == stored.sha256)).first():
            self._session.add(FileRow(sha256=stored.sha256, size=stored.size, content=stored.content))
            self._session.flush()
        return stored.sha256

    def add_pieces(self, change: int, pieces: Iterable[bytes]) -> None:
        """Store the pieces of a dossier, each among the files unless the same bytes are already there."""
        self.add_rows(change, [DossierPieceRow(sha256=self._store_file(Upload("", piece))) for piece in pieces])

    def add_change(
        self,
        actor: str,
        action: str,
        detail: Mapping[str, Any],
        *,
        role: str | None,
        reason: str | None,
        file: Upload | None,
        undoes: int | None,
    ) -> int:
        """Open the next change, store its file, and return its number."""
        latest = history.latest_number(self._session)
        if not self._unsealed_digests and journal.head(self._session.connection()).change != latest:
            raise Refusal(_JOURNAL_ALTERED)
        file_sha256 = self._store_file(file) if file else None
        row = ChangeRow(
            at_utc=dt.datetime.now(dt.UTC).replace(tzinfo=None, microsecond=0),
            actor=actor,
            role=role,
            action=action,
            reason=reason,
            undoes=undoes,
            file_name=file.name if file else None,
            file_sha256=file_sha256,
            detail=json_text(detail),
        )
        self.add_rows(latest + 1, [row])
        return latest + 1
