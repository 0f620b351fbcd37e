"""Every insert into the record, within one transaction. Nothing here updates or deletes."""

import datetime as dt
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import sqlalchemy as sa

from data.db import journal
from data.db.arrays import Values, dtype_of, for_driver
from data.db.backends import insert_columns
from data.db.originals import StoredFile, packed
from schemas import tables
from schemas.errors import Refusal
from schemas.records.columns import Kind
from schemas.records.ledger import Remedy
from schemas.results.accounts import Account
from schemas.results.breaches import to_json
from schemas.results.doubts import Answer
from schemas.results.imports import Upload
from schemas.results.monitoring import Alarm, HoldStep
from schemas.results.quality import Confirmation, DefectStep, Pick
from schemas.settings.project import Settings, Site
from schemas.tables import CHANGES, FILES
from schemas.wording.text import Text

_ROWS_AT_ONCE = 2000
"""Few enough to stay in the processor's cache."""


def _constant(values: Values) -> bool:
    """Whether a long column has one value throughout. `position` never does, so some column always varies."""
    return len(values) > _ROWS_AT_ONCE and values[0] == values[-1] and bool((values == values[0]).all())


def _array(column: "pd.Series[Any]", dtype: str) -> Values:
    blank: Any = {"object": None, "float64": np.nan}.get(dtype, np.datetime64("NaT"))
    if dtype == "object" and len(column) > _ROWS_AT_ONCE and 2 * column[:_ROWS_AT_ONCE].nunique() < _ROWS_AT_ONCE:
        # Texts that repeat are made once. A blank's code is -1.
        codes, distinct = pd.factorize(column)
        return np.array([*distinct, None], dtype=object)[codes]
    return column.to_numpy(dtype=dtype, na_value=blank)


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, sort_keys=True)


class ChangeWriter:
    """Adds changes, and keeps the digests of their rows until they are sealed. `role` is recorded with each."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._unsealed: dict[int, dict[str, str]] = {}
        self._expected: tuple[Upload, Future[StoredFile]] | None = None
        self.role: str | None = None

    def head(self) -> int:
        """The number of the latest change; 0 before the first."""
        return self._connection.scalar(sa.select(sa.func.max(CHANGES.c.id))) or 0

    def seal(self) -> None:
        journal.seal(self._connection, self._unsealed)
        self._unsealed = {}

    @contextmanager
    def savepoint(self) -> Iterator[Callable[[], None]]:
        """Gives a function that takes back the changes made since."""
        unsealed, savepoint = dict(self._unsealed), self._connection.begin_nested()

        def take_back() -> None:
            savepoint.rollback()
            self._unsealed = unsealed

        yield take_back
        if savepoint.is_active:
            savepoint.commit()

    def _insert(self, table: sa.Table, change: int, columns: Mapping[str, Values]) -> None:
        """All the rows that a change has in one table."""
        size = len(next(iter(columns.values())))
        if not size:
            return
        keys = {"id": np.full(size, change), "change_id": np.full(size, change), "position": np.arange(1, size + 1)}
        held = {name: values.astype(np.float64) for name, values in keys.items() if name in table.c}
        for name, values in columns.items():
            held[name] = (
                values.astype("datetime64[D]").astype(values.dtype)
                if isinstance(table.c[name].type, sa.Date)
                else values
            )
        same = {name: for_driver(table.c[name], values[:1])[0] for name, values in held.items() if _constant(values)}
        varied = {name: values for name, values in held.items() if name not in same}
        for start in range(0, size, _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            some = {name: for_driver(table.c[name], values[rows]) for name, values in varied.items()}
            insert_columns(self._connection, table.name, some, same)
        self._unsealed.setdefault(change, {})[table.name] = journal.digest_of(held)

    def _add(self, table: sa.Table, change: int, rows: Iterable[Mapping[str, Any]], /, **shared: Any) -> None:
        """Rows that may have more fields than the table, and the values that they share."""
        if rows := [{**row, **shared} for row in rows]:
            columns = {
                name: np.array([row[name] for row in rows], dtype=dtype_of(table.c[name]))
                for name in rows[0]
                if name in table.c
            }
            self._insert(table, change, columns)

    def expect(self, file: Upload) -> None:
        """Start to pack a file that is likely to be kept, while the caller goes on."""
        self._expected = file, (pool := ThreadPoolExecutor(1)).submit(packed, file.content)
        pool.shutdown(wait=False)

    def _keep(self, file: Upload) -> str:
        row = self._expected[1].result() if self._expected and self._expected[0] is file else packed(file.content)
        if not self._connection.scalar(sa.select(FILES.c.sha256).where(FILES.c.sha256 == row.sha256)):
            self._connection.execute(FILES.insert(), row._asdict())
        return row.sha256

    def add_change(
        self,
        actor: str,
        action: str,
        detail: Mapping[str, Any],
        *,
        reason: str | None = None,
        file: Upload | None = None,
        undoes: int | None = None,
    ) -> int:
        """Open the next change, keeping its file, and return its number."""
        number = self.head() + 1
        if not self._unsealed and journal.head(self._connection).change != number - 1:
            raise Refusal(
                Text(
                    "The end of the journal was altered outside Pilebook, so nothing can be added to it. Run “verify”, and restore a backup.",
                    "日志末尾在 Pilebook 之外被改动，不能再写入。请运行“verify”校验，并从备份恢复。",
                )
            )
        digest = self._keep(file) if file else None
        now = dt.datetime.now(dt.UTC).replace(tzinfo=None, microsecond=0)
        row = {"at_utc": now, "actor": actor, "role": self.role, "action": action, "reason": reason, "undoes": undoes}
        self._add(CHANGES, number, [row], file_name=file and file.name, file_sha256=digest, detail=_json(detail))
        return number

    def add_settings(self, change: int, settings: Settings) -> None:
        self._add(tables.SETTINGS, change, [{"body": _json(settings.to_dict())}])

    def add_account(self, change: int, account: Account) -> None:
        self._add(tables.ACCOUNTS, change, [asdict(account)])

    def add_records(self, change: int, kind: Kind, rows: pd.DataFrame) -> None:
        """Insert rows that have the kind's columns, `source_sheet` and `source_row`, and perhaps `cleared` and `held_by`."""
        table, columns = tables.RECORDS[kind.name], {}
        given = (name for name in (*kind.names, "cleared", "held_by") if name in rows and rows[name].notna().any())
        for name in ("source_sheet", "source_row", *given):
            columns[name] = _array(rows[name], dtype_of(table.c[name]))
        self._insert(table, change, columns)

    def add_remedies(self, change: int, remedies: Iterable[Remedy]) -> None:
        self._add(tables.REMEDIES, change, (asdict(each) | {"covers": to_json(each.covers or ())} for each in remedies))

    def add_answers(self, change: int, site: str, answers: Iterable[Answer]) -> None:
        self._add(
            tables.ANSWERS, change, (asdict(each) | {"covers": to_json(each.covers)} for each in answers), site=site
        )

    def add_alarms(self, change: int, site: str, alarms: Iterable[Alarm]) -> None:
        self._add(tables.ALARMS, change, map(asdict, alarms), site=site)

    def add_picks(self, change: int, site: str, picks: Iterable[Pick], day: dt.date) -> None:
        self._add(tables.PICKS, change, map(asdict, picks), site=site, date=day)

    def add_confirmations(self, change: int, site: Site, confirmations: Iterable[Confirmation]) -> None:
        self._add(tables.CONFIRMATIONS, change, map(asdict, confirmations), site=site.id, standard=site.standard)

    def add_defect(self, change: int, site: str, number: int, subjects: Iterable[tuple[str, str]]) -> None:
        rows = ({"subject": name, "rule": rule} for name, rule in subjects)
        self._add(tables.DEFECT_SUBJECTS, change, rows, site=site, number=number)

    def add_defect_step(self, change: int, site: str, numbers: Iterable[int], step: DefectStep) -> None:
        self._add(tables.DEFECT_STEPS, change, ({"number": number} for number in numbers), site=site, **asdict(step))

    def add_step(self, change: int, site: str, step: HoldStep) -> None:
        self._add(tables.HOLD_STEPS, change, [asdict(step)], site=site)

    def add_attachment(self, change: int, site: str, item: int, about: Mapping[str, Any]) -> None:
        self._add(tables.ATTACHMENTS, change, [about], site=site, item=item)
