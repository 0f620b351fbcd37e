"""Every query on the record, within one transaction."""

import datetime as dt
import json
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from data.db import active_rows, journal
from data.db.active_rows import UNDONE, import_of, is_active
from data.db.arrays import Values, dtype_of, fetch, uniform
from data.db.change_writer import ChangeWriter
from data.db.originals import unpacked
from schemas.clock import Clock
from schemas.names import name_key
from schemas.records.columns import Kind
from schemas.records.construction_kinds import RIG_LOG, RIG_TRACE
from schemas.records.kinds import BATCH_KINDS, KINDS
from schemas.records.ledger import Attachment, Ledger, Remedy, SiteRecords, blank_column
from schemas.records.monitoring_kinds import POINTS
from schemas.results.accounts import Account
from schemas.results.breaches import from_json
from schemas.results.doubts import PROJECT_WIDE, Answer, Question
from schemas.results.imports import Change, Upload
from schemas.results.journal import Fault, JournalPosition, Verification
from schemas.results.monitoring import Alarm, HoldStep
from schemas.results.quality import Confirmation, Defect, DefectStep, Pick
from schemas.settings.project import PARTIES, Settings, Site
from schemas.tables import (
    ACCOUNTS,
    ALARMS,
    ANSWERS,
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
_UNDO = CHANGES.alias("undo")
_WITH_UNDO = CHANGES.outerjoin(_UNDO, _UNDO.c.undoes == CHANGES.c.id)


@lru_cache(maxsize=64)
def _parsed(body: str) -> Settings:
    return Settings.model_validate(json.loads(body))


def _array(values: Values, dtype: str) -> Any:
    if dtype == "str":
        return pd.array(pa.array(values, pa.large_string()), dtype="str")
    if dtype in ("Int64", "boolean"):
        blank = np.isnan(values)
        masked: Any = pd.arrays.IntegerArray if dtype == "Int64" else pd.arrays.BooleanArray
        return masked(np.where(blank, 0, values).astype(np.int64 if dtype == "Int64" else bool), blank)
    return values.astype(dtype)


def _repeated(value: object, column: sa.Column[Any], dtype: str, size: int) -> Any:
    if value is None:
        return blank_column(dtype, size)
    return _array(np.array([value], dtype_of(column)), dtype).take(np.zeros(size, np.intp))


def _dtypes(kind: Kind) -> dict[str, str]:
    """The stored columns of a ledger."""
    dtypes = {"change_id": "int64", "position": "int64", "source_row": "int64", "source_sheet": "str", "cleared": "str"}
    return dtypes | {column.name: column.dtype for column in kind.columns if column.name != "site"}


@cache
def _empty(kind: str) -> Ledger:
    """Most ledgers that are asked for are empty, and pandas is slow to build even those."""
    dtypes = _dtypes(KINDS[kind]) | {"site": "str", "source_file": "str", "undone_by": "int64"}
    columns = {name: blank_column(dtype, 0) for name, dtype in dtypes.items()}
    return Ledger(KINDS[kind], pd.DataFrame(columns, copy=False))


@cache
def _any_row(kind: str) -> sa.Select[Any]:
    return sa.select(RECORDS[kind].c.site).where(RECORDS[kind].c.site == sa.bindparam("site")).limit(1)


@cache
def _names(column: str) -> sa.CompoundSelect[Any]:
    """A site's standing values of this column in every kind that has it, each with its kind's place in the order."""
    tables = (table for table in RECORDS.values() if column in table.c)
    return sa.union_all(*(
        sa.select(sa.literal_column(str(place)), table.c[column])
        .where(table.c.site == sa.bindparam("site"), table.c[column].is_not(None), is_active(table.c))
        .distinct()
        for place, table in enumerate(tables)
    ))  # fmt: skip


@cache
def _standing(table: sa.Table) -> sa.Select[Any]:
    """A site's rows that have not been undone, with who stored them."""
    query = sa.select(table, CHANGES.c.actor, CHANGES.c.file_name, CHANGES.c.file_sha256)
    query = query.select_from(table.join(_WITH_UNDO, table.c.change_id == CHANGES.c.id))
    return query.where(table.c.site == sa.bindparam("site"), _UNDO.c.id.is_(None)).order_by(*table.primary_key)


class Repository(ChangeWriter):
    """The stored project, as one transaction sees it. `known_damage` gives the faults that verifying has found."""

    def __init__(self, connection: sa.Connection, known_damage: Callable[[], tuple[Fault, ...]] = tuple) -> None:
        super().__init__(connection)
        self._known_damage = known_damage

    @cached_property
    def damage(self) -> tuple[Fault, ...]:
        return self._known_damage()

    def position(self, change: int | None = None) -> JournalPosition:
        """The journal at one change, or its head. A change that it lacks has no digest."""
        if change is None:
            return journal.head(self._connection)
        return JournalPosition(
            change, self._connection.scalar(sa.select(SEALS.c.digest).where(SEALS.c.change_id == change)) or ""
        )

    def verify(self) -> Verification:
        return journal.verify(self._connection)

    def accounts(self) -> list[Account]:
        """Each account as it stands, in the order they were made."""
        rows = self._connection.execute(sa.select(ACCOUNTS).order_by(ACCOUNTS.c.change_id))
        latest = {r.name: Account(r.name, r.role, r.admin, r.disabled, r.token, r.change_id, r.secret) for r in rows}
        return list(latest.values())

    def settings(self) -> Settings | None:
        body = self._connection.scalar(sa.select(SETTINGS.c.body).order_by(SETTINGS.c.change_id.desc()).limit(1))
        return None if body is None else _parsed(body)

    def clock(self) -> Clock:
        """The clock of the project's time zone."""
        settings = self.settings()
        return settings.clock if settings else Clock()

    def changes(self, *actions: str, after: int = 0) -> list[Change]:
        """The history, oldest first: all of it, or only these actions."""
        return self._changes(CHANGES.c.id > after, *[CHANGES.c.action.in_(actions)] * bool(actions))

    def file_digests(self) -> dict[int, str]:
        """The SHA-256 of the file of each change that has one."""
        query = sa.select(CHANGES.c.id, CHANGES.c.file_sha256).where(CHANGES.c.file_sha256.is_not(None))
        return {row.id: row.file_sha256 for row in self._connection.execute(query)}

    def import_times(self) -> dict[int, dt.datetime]:
        """When each import was made, on the site's clock."""
        query, clock = sa.select(CHANGES.c.id, CHANGES.c.at_utc).where(CHANGES.c.action == "import"), self.clock()
        return {row.id: clock.wall(row.at_utc.replace(tzinfo=dt.UTC)) for row in self._connection.execute(query)}

    def imports_of(self, sha256: str) -> list[Change]:
        """The standing imports of one file."""
        return self._changes(CHANGES.c.action == "import", CHANGES.c.file_sha256 == sha256, _UNDO.c.id.is_(None))

    def _changes(self, *where: Any) -> list[Change]:
        tables = _WITH_UNDO.outerjoin(SEALS, SEALS.c.change_id == CHANGES.c.id)
        query = sa.select(CHANGES, _UNDO.c.id.label("undone_by"), SEALS.c.digest).select_from(tables)
        query = query.where(*where).order_by(CHANGES.c.id)
        rows = self._connection.execute(query).all()
        clock = self.clock() if rows else Clock()
        return [
            Change(
                row.id, row.at_utc.replace(tzinfo=dt.UTC), row.actor, row.action, row.reason, row.file_name,
                row.undoes, row.undone_by, json.loads(row.detail), row.role, str(JournalPosition(row.id, row.digest or "")), clock,
            )
            for row in rows
        ]  # fmt: skip

    def original(self, change: int) -> Upload | None:
        """The file that came with a change."""
        query = sa.select(CHANGES.c.file_name, FILES.c.content, FILES.c.size).join(FILES).where(CHANGES.c.id == change)
        row = self._connection.execute(query).first()
        return Upload(row.file_name, unpacked(row.content, row.size)) if row else None

    def _columns(self, table: sa.Table, where: list[Any], dtypes: dict[str, str]) -> dict[str, Any]:
        """Whole columns, in the order they were stored. One that is the same throughout is fetched only once."""
        same = uniform(self._connection, table, tuple(dtypes), *where)
        rows = fetch(self._connection, table, [name for name in dtypes if name not in same], *where)
        keys = [rows[name] for name in ("position", "change_id") if name not in same]
        if (np.diff(order := np.lexsort(keys)) < 0).any():
            rows = rows[order]
        return {
            name: _repeated(same[name], table.c[name], dtype, len(rows)) if name in same else _array(rows[name], dtype)
            for name, dtype in dtypes.items()
        }

    def holds(self, kind: Kind, site: str) -> bool:
        """Whether the site has ever had a record of this kind."""
        return self._connection.execute(_any_row(kind.name), {"site": site}).first() is not None

    def ledger(self, kind: Kind, site: str, subjects: Collection[str] | None = None) -> Ledger:
        """A site's rows of one kind. With `subjects`, the rows of other subjects may be left out."""
        if not self.holds(kind, site):
            return _empty(kind.name)
        if subjects is None or len(subjects) > _MOST_NAMES_IN_A_QUERY:
            return self._ledger(kind, site, [])
        return self._ledger(kind, site, [RECORDS[kind.name].c[kind.subject].in_(list(subjects))])

    def trace_openings(self, site: str) -> Ledger:
        """Only the first sample of each of a site's recorder traces."""
        if not self.holds(RIG_TRACE, site):
            return _empty(RIG_TRACE.name)
        own, other = RECORDS[RIG_TRACE.name].c, RECORDS[RIG_TRACE.name].alias().c
        first = sa.select(other.pile, other.attempt, sa.func.min(other.time)).group_by(other.pile, other.attempt)
        first = first.where(other.site == site, is_active(other))
        return self._ledger(RIG_TRACE, site, [sa.tuple_(own.pile, own.attempt, own.time).in_(first)])

    def _ledger(self, kind: Kind, site: str, only: list[Any]) -> Ledger:
        table = RECORDS[kind.name]
        history = self._columns(table, [table.c.site == site, *only], _dtypes(kind) | {"held_by": "float64"})
        held_by = np.asarray(history.pop("held_by"))
        if not np.isnan(held_by).all():
            # A row that an undo kept takes its place among those of the file that holds it.
            imports = np.where(np.isnan(held_by), history["change_id"], held_by).astype("int64")
            order = np.argsort(imports, kind="stable")
            history = {name: pd.Series(values).array.take(order) for name, values in history.items()}
            history["change_id"] = imports[order]
        ids, place = np.unique(history["change_id"], return_inverse=True)
        about = sa.select(CHANGES.c.id, CHANGES.c.file_name, _UNDO.c.id).select_from(_WITH_UNDO)
        about = about.where(CHANGES.c.id.in_(ids.tolist())) if len(ids) <= _MOST_NAMES_IN_A_QUERY else about
        changes = {row[0]: row for row in self._connection.execute(about)} if len(ids) else {}
        history["site"] = pd.array([site], dtype="str").take(np.zeros_like(place))
        history["source_file"] = pd.array([changes[i][1] for i in ids], dtype="str").take(place)
        history["undone_by"] = np.array([changes[i][2] or 0 for i in ids], dtype="int64")[place]
        return Ledger(kind, pd.DataFrame(history, pd.RangeIndex(len(place)), copy=False))

    def _rows(self, table: sa.Table, site: str) -> Sequence[sa.Row[Any]]:
        return self._connection.execute(_standing(table), {"site": site}).all()

    def remedies(self, site: str) -> tuple[Remedy, ...]:
        return tuple(
            Remedy(
                site,
                row.subject,
                row.rule,
                row.date,
                row.action,
                row.approved_by,
                row.concession,
                row.change_id,
                None if row.covers is None else from_json(row.covers),
            )
            for row in self._rows(REMEDIES, site)
        )

    def answers(self, site: str | None = None) -> tuple[Answer, ...]:
        """Those of one site, and those that hold on every site."""
        query = sa.select(ANSWERS).where(ANSWERS.c.change_id.not_in(UNDONE)).order_by(*ANSWERS.primary_key)
        rows = self._connection.execute(query.where((ANSWERS.c.site == site) | ANSWERS.c.rule.in_(PROJECT_WIDE)))
        return tuple(
            Answer(r.subject, r.rule, r.date, r.person, r.reason, from_json(r.covers), r.change_id) for r in rows
        )

    def questions(self) -> list[Question]:
        """Those of every site's standing imports."""
        return active_rows.questions(self._connection)

    def suppliers_of(self, site: str) -> list[str]:
        """The other sites that have records of a batch which this site's logs may name."""
        return sorted({other for other, _ in active_rows.sharing(self._connection, used_at=site)})

    def users_of(self, sites: Collection[str]) -> list[str]:
        """The other sites whose logs may name a batch of these."""
        return sorted({user for _, user in active_rows.sharing(self._connection, recorded_at=sites)} - set(sites))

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
        records = SiteRecords(
            site,
            ledgers,
            *stored,
            self._earlier(site.id),
            self.clock().today(),
            tuple(picks),
            tuple(confirmations),
            self.defects(site.id),
            answers=self.answers(site.id),
            damage=self.damage,
        )
        return self._with_context(records) if RIG_LOG.name in ledgers else records

    def _with_context(self, records: SiteRecords) -> SiteRecords:
        """What the verdict on construction also needs: the imports' questions, other sites' batches, and who is who."""
        site, settings = records.site.id, self.settings() or Settings(name="?")
        empty = {name: _empty(name) for name in KINDS}
        elsewhere = (
            SiteRecords(settings.site(other), empty | {name: self.ledger(KINDS[name], other) for name in BATCH_KINDS})
            for other in self.suppliers_of(site)
            if other in {each.id for each in settings.sites}
        )
        roles = sa.select(CHANGES.c.id, CHANGES.c.role).where(CHANGES.c.action == "import", CHANGES.c.role.is_not(None))
        return replace(
            records,
            questions=tuple(question for question in self.questions() if site in question.sites),
            elsewhere=tuple(elsewhere),
            parties={name_key(firm): role for role in PARTIES if (firm := getattr(settings, role))},
            uploaders={row.id: row.role for row in self._connection.execute(roles)},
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
        clock, found = self.clock(), []
        for row in self._connection.execute(query):
            stored = clock.wall(row.at_utc.replace(tzinfo=dt.UTC))
            found.append(Alarm(row.point, row.start, row.worst, row.level, row.rate, row.unit, row.change_id, stored))
        return found

    def steps(self, site: str) -> list[HoldStep]:
        rows = self._rows(HOLD_STEPS, site)
        return [HoldStep(row.step, row.at, row.text, row.actor, row.change_id) for row in rows]

    def _earlier(self, site: str) -> dict[int, Site]:
        versions = [
            (change, next((each for each in _parsed(body).sites if each.id == site), None))
            for change, body in self._connection.execute(sa.select(SETTINGS).order_by(SETTINGS.c.change_id))
        ]
        return {change: old for (_, old), (change, new) in pairwise(versions) if old and old != new}

    def names(self, site: str, subject: str) -> list[str]:
        """Every pile or point that a standing record of the site names, those of the schedule or register first."""
        found = self._connection.execute(_names(subject), {"site": site}).all()
        return list(dict.fromkeys(name for _, name in sorted(map(tuple, found)) if name))

    def register(self, site: str | None) -> list[tuple[str, str, str]]:
        """The name, type and channel of each point of a site, or of all sites. What is not known is empty."""
        table = RECORDS[POINTS.name]
        points: dict[tuple[str, str], tuple[str, str, str]] = {}
        query = sa.select(table.c.site, table.c.point, table.c.type, table.c.channel)
        query = query.order_by(import_of(table.c), *table.primary_key).where(
            is_active(table.c), *([table.c.site == site] if site else [])
        )
        for place, point, kind, channel in self._connection.execute(query):
            _, old_kind, old_channel = points.get((place, point), ("", "", ""))
            points[place, point] = point, kind or old_kind, channel or old_channel
        return list(points.values())

    def holds_anything(self, site: str) -> bool:
        """Whether a record, remedy or document of the site still stands."""
        queries = [
            *(_any_row(name).where(is_active(table.c)) for name, table in RECORDS.items()),
            *map(_standing, (REMEDIES, ATTACHMENTS, ALARMS, PICKS, CONFIRMATIONS, DEFECT_SUBJECTS)),
        ]
        return any(self._connection.execute(query.limit(1), {"site": site}).first() for query in queries)
