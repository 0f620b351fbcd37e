"""Every query on the record, within one transaction."""

import datetime as dt
import json
from collections.abc import Collection, Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import sqlalchemy as sa

from data import journal
from data.pen import Pen
from schemas.accounts import Account
from schemas.columns import Kind
from schemas.journal import Mark, Verification
from schemas.ledger import Attachment, Ledger, Remedy, SiteRecords
from schemas.monitoring import Alarm, HoldStep
from schemas.quality import Confirmation, Defect, DefectStep, Pick
from schemas.reports import Change, Upload
from schemas.settings import Settings, Site
from schemas.tables import (
    ACCOUNTS,
    ALARMS,
    ATTACHMENTS,
    CHANGES,
    CONFIRMATIONS,
    DEFECT_STEPS,
    DEFECT_SUBJECTS,
    FILES,
    HOLD_STEPS,
    PICKS,
    RECORDS,
    REMEDIES,
    SEALS,
    SETTINGS,
)

_MOST_NAMES_IN_A_QUERY = 900
_ROWS_AT_ONCE = 50_000
_EMPTY: dict[str, Ledger] = {}
"""Most ledgers that are asked for are empty, and pandas is slow to build even those."""
_UNDO = CHANGES.alias("undo")
_WITH_UNDO = CHANGES.outerjoin(_UNDO, _UNDO.c.undoes == CHANGES.c.id)


def _local(utc: dt.datetime) -> dt.datetime:
    return utc.replace(tzinfo=dt.UTC).astimezone().replace(tzinfo=None)


def _series(values: npt.NDArray[np.object_], dtype: str) -> "pd.Series[Any]":
    if dtype.startswith(("datetime", "float", "int")):
        return pd.Series(values.astype(dtype), copy=False)
    if dtype == "str":
        return pd.Series(values, dtype="str")
    return pd.Series(values.astype("float64")).astype(pd.api.types.pandas_dtype(dtype))


def _blank(dtype: str, size: int) -> "pd.Series[Any]":
    if dtype == "float64":
        return pd.Series(np.full(size, np.nan), copy=False)
    return pd.Series(pd.Series([], dtype=dtype).array.take(np.full(size, -1), allow_fill=True), dtype=dtype, copy=False)


class Book(Pen):
    """The stored project, as one transaction sees it."""

    def mark(self, change: int | None = None) -> Mark:
        """The journal at one change, or its head. A change that it lacks has no digest."""
        if change is None:
            return journal.head(self._connection)
        return Mark(change, self._connection.scalar(sa.select(SEALS.c.digest).where(SEALS.c.change_id == change)) or "")

    def verify(self) -> Verification:
        return journal.verify(self._connection)

    def accounts(self) -> list[Account]:
        """Each account as it stands, in the order they were made."""
        rows = self._connection.execute(sa.select(ACCOUNTS).order_by(ACCOUNTS.c.change_id))
        latest = {r.name: Account(r.name, r.role, r.admin, r.disabled, r.token, r.change_id, r.secret) for r in rows}
        return list(latest.values())

    def settings(self) -> Settings | None:
        body = self._connection.scalar(sa.select(SETTINGS.c.body).order_by(SETTINGS.c.change_id.desc()).limit(1))
        return None if body is None else Settings.model_validate(json.loads(body))

    def changes(self, *actions: str, after: int = 0) -> list[Change]:
        """The history, oldest first: all of it, or only these actions."""
        tables = _WITH_UNDO.outerjoin(SEALS, SEALS.c.change_id == CHANGES.c.id)
        query = sa.select(CHANGES, _UNDO.c.id.label("undone_by"), SEALS.c.digest).select_from(tables)
        query = query.where(CHANGES.c.id > after, *[CHANGES.c.action.in_(actions)] * bool(actions)).order_by(
            CHANGES.c.id
        )
        return [
            Change(
                row.id, row.at_utc.replace(tzinfo=dt.UTC), row.actor, row.action, row.reason, row.file_name,
                row.undoes, row.undone_by, json.loads(row.detail), row.role, str(Mark(row.id, row.digest or "")),
            )
            for row in self._connection.execute(query)
        ]  # fmt: skip

    def original(self, change: int) -> Upload | None:
        """The file that came with a change."""
        query = sa.select(CHANGES.c.file_name, FILES.c.content).join(FILES).where(CHANGES.c.id == change)
        row = self._connection.execute(query).first()
        return Upload(*row) if row else None

    def _columns(self, table: sa.Table, where: list[Any], dtypes: dict[str, str]) -> dict[str, "pd.Series[Any]"]:
        """Whole columns, converted at once and a piece at a time. One that is blank throughout is not fetched."""
        optional = [name for name in dtypes if table.c[name].nullable]
        counts = sa.select(sa.func.count(), *(sa.func.count(table.c[name]) for name in optional)).select_from(table)
        total, *filled = self._connection.execute(counts.where(*where)).one()
        blank = {name for name, count in zip(optional, filled, strict=True) if not count} if total else set(dtypes)
        pieces: dict[str, list[pd.Series[Any]]] = {name: [] for name in dtypes if name not in blank}
        if pieces:
            # Without a type SQLAlchemy converts nothing, and the driver's own tuples spare a Row object for each.
            query = sa.select(*(sa.type_coerce(table.c[name], sa.types.NullType()) for name in pieces))
            with self._connection.execute(query.where(*where)) as result:
                while rows := result.cursor.fetchmany(_ROWS_AT_ONCE):
                    for name, values in zip(pieces, np.array(rows, dtype=object).T, strict=True):
                        pieces[name].append(_series(values, dtypes[name]))
        columns = {
            name: parts[0] if len(parts) == 1 else pd.concat(parts, ignore_index=True) for name, parts in pieces.items()
        }
        if columns:
            order = np.lexsort((columns["position"], columns["change_id"]))
            columns = {name: pd.Series(values.array.take(order), copy=False) for name, values in columns.items()}
        return {name: columns[name] if name in columns else _blank(dtype, total) for name, dtype in dtypes.items()}

    def ledger(self, kind: Kind, site: str, subjects: Collection[str] | None = None) -> Ledger:
        """A site's rows of one kind. With `subjects`, the rows of other subjects may be left out."""
        table = RECORDS[kind.name]
        dtypes = {"change_id": "int64", "position": "int64", "source_row": "int64", "source_sheet": "str"}
        dtypes |= {column.name: column.dtype for column in kind.columns if column.name != "site"}
        where = [table.c.site == site]
        if subjects is not None and len(subjects) <= _MOST_NAMES_IN_A_QUERY:
            where.append(table.c[kind.subject].in_(list(subjects)))
        if kind.name in _EMPTY and not self._connection.execute(sa.select(table.c.site).where(*where).limit(1)).first():
            return _EMPTY[kind.name]
        history = self._columns(table, where, dtypes)
        ids, place = np.unique(history["change_id"].to_numpy(), return_inverse=True)
        about = sa.select(CHANGES.c.id, CHANGES.c.file_name, _UNDO.c.id).select_from(_WITH_UNDO)
        changes = {row[0]: row for row in self._connection.execute(about)} if len(ids) else {}
        history["site"] = pd.Series(pd.array([site], dtype="str").take(np.zeros_like(place)))
        history["source_file"] = pd.Series(pd.array([changes[i][1] for i in ids], dtype="str").take(place))
        history["undone_by"] = pd.Series(np.array([changes[i][2] or 0 for i in ids], dtype="int64")[place])
        ledger = Ledger(kind, pd.DataFrame(history, copy=False))
        return ledger if len(place) else _EMPTY.setdefault(kind.name, ledger)

    def _standing(self, table: sa.Table, site: str) -> sa.Select[Any]:
        query = sa.select(table, CHANGES.c.actor, CHANGES.c.file_name, CHANGES.c.file_sha256)
        query = query.select_from(table.join(_WITH_UNDO, table.c.change_id == CHANGES.c.id))
        return query.where(table.c.site == site, _UNDO.c.id.is_(None)).order_by(*table.primary_key)

    def _rows(self, table: sa.Table, site: str) -> Sequence[sa.Row[Any]]:
        return self._connection.execute(self._standing(table, site)).all()

    def remedies(self, site: str) -> tuple[Remedy, ...]:
        return tuple(
            Remedy(site, row.subject, row.rule, row.date, row.action, row.approved_by, row.concession, row.change_id)
            for row in self._rows(REMEDIES, site)
        )

    def attachments(self, site: str) -> tuple[Attachment, ...]:
        """The documents on file. One that was attached again, to say more of it, appears once."""
        latest = {
            (row.item, row.file_sha256, row.sort): Attachment(
                site,
                row.item,
                row.file_name,
                row.file_sha256,
                row.checked_by,
                row.change_id,
                row.sort,
                row.party,
                row.dated,
            )
            for row in self._rows(ATTACHMENTS, site)
        }
        return tuple(latest.values())

    def records(self, site: Site, kinds: Iterable[Kind]) -> SiteRecords:
        """What is stored about one site: its records of these kinds, and its remedies, documents and earlier settings."""
        ledgers = {kind.name: self.ledger(kind, site.id) for kind in kinds}
        stored = self.remedies(site.id), self.attachments(site.id)
        picks = (Pick(row.item, row.pile, row.why, row.date, row.change_id) for row in self._rows(PICKS, site.id))
        confirmations = (
            Confirmation(row.clause, row.person, row.date, row.note, row.change_id)
            for row in self._rows(CONFIRMATIONS, site.id)
            if row.standard == site.standard
        )
        return SiteRecords(
            site,
            ledgers,
            *stored,
            self._earlier(site.id),
            dt.date.today(),
            tuple(picks),
            tuple(confirmations),
            self.defects(site.id),
        )

    def defects(self, site: str) -> tuple[Defect, ...]:
        subjects: dict[int, list[tuple[str, str]]] = {}
        steps: dict[int, list[DefectStep]] = {}
        for row in self._rows(DEFECT_SUBJECTS, site):
            subjects.setdefault(row.number, []).append((row.subject, row.rule))
        for row in self._rows(DEFECT_STEPS, site) if subjects else ():
            steps.setdefault(row.number, []).append(
                DefectStep(row.step, row.date, row.person, row.text, row.measure, row.change_id, row.file_name)
            )
        return tuple(Defect(site, number, tuple(named), tuple(steps[number])) for number, named in subjects.items())

    def next_defect(self, site: str) -> int:
        """The number of a withdrawn notice is not used again."""
        latest = sa.select(sa.func.max(DEFECT_SUBJECTS.c.number)).where(DEFECT_SUBJECTS.c.site == site)
        return (self._connection.scalar(latest) or 0) + 1

    def alarms(self, site: str) -> list[Alarm]:
        query = (
            sa.select(ALARMS, CHANGES.c.at_utc).join(CHANGES).where(ALARMS.c.site == site).order_by(*ALARMS.primary_key)
        )
        return [
            Alarm(row.point, row.start, row.worst, row.level, row.rate, row.unit, row.change_id, _local(row.at_utc))
            for row in self._connection.execute(query)
        ]

    def steps(self, site: str) -> list[HoldStep]:
        rows = self._rows(HOLD_STEPS, site)
        return [HoldStep(row.step, row.at, row.text, row.actor, row.change_id) for row in rows]

    def _earlier(self, site: str) -> dict[int, Site]:
        versions = [
            (change, next((each for each in Settings.model_validate(json.loads(body)).sites if each.id == site), None))
            for change, body in self._connection.execute(sa.select(SETTINGS).order_by(SETTINGS.c.change_id))
        ]
        return {change: old for (_, old), (change, new) in pairwise(versions) if old and old != new}

    def names(self, site: str, subject: str) -> list[str]:
        """Every pile or point that a standing record of the site names, those of the schedule or register first."""
        names: list[str] = []
        undone = sa.select(CHANGES.c.undoes).where(CHANGES.c.undoes.is_not(None))
        for table in (table for table in RECORDS.values() if subject in table.c):
            query = sa.select(table.c[subject]).where(table.c.site == site, table.c.change_id.not_in(undone))
            names += sorted(filter(None, self._connection.scalars(query.distinct())))
        return list(dict.fromkeys(names))

    def holds_anything(self, site: str) -> bool:
        """Whether a record, remedy or document of the site still stands."""
        tables = (*RECORDS.values(), REMEDIES, ATTACHMENTS, ALARMS, PICKS, CONFIRMATIONS, DEFECT_SUBJECTS)
        return any(self._connection.execute(self._standing(table, site).limit(1)).first() for table in tables)
