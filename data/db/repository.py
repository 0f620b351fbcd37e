"""The one object through which the rest of Pilebook reads and writes the record.

It hands each call to the module for its subject. Decisions, accounts, settings and changes are sqlmodel models
(`decisions`, `accounts`, `settings_versions`, `history`). Measured records go in bulk (`ledgers`).
"""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
import sqlalchemy as sa
from sqlmodel import Session

from data.db import (
    accounts,
    decisions,
    dossiers,
    history,
    journal,
    ledgers,
    settings_versions,
    site_ids,
    site_records,
    stage_decisions,
    stored_names,
)
from data.db.change_writer import ChangeWriter, json_text
from schemas.clock import Clock
from schemas.records.columns import Kind
from schemas.records.ledger import Attachment, Ledger, Remedy, SiteRecords
from schemas.results.accounts import Account
from schemas.results.doubts import Answer, Question
from schemas.results.imports import Change, Upload
from schemas.results.journal import Fault, JournalPosition, Verification
from schemas.results.lot_handover import LotStep
from schemas.results.monitoring import Alarm, HoldStep
from schemas.results.quality import Confirmation, Defect, DefectStep, Pick
from schemas.results.unloading import StageDecision
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.tables import RECORDS, DefectSubjectRow, SettingsRow


class Repository:
    """The stored project, as one transaction sees it. Whoever opened the transaction commits it or rolls it back.

    To write, open a change with `add_change` and give its number to the other `add_` methods. `role` is recorded with
    each change. `known_damage` gives the faults that verifying has found.
    """

    def __init__(self, connection: sa.Connection, known_damage: Callable[[], tuple[Fault, ...]] = tuple) -> None:
        self._connection = connection
        self._session = Session(connection, autoflush=False, join_transaction_mode="rollback_only")
        self._session.connection()  # Joins the whole transaction now, and not a savepoint later.
        self._writer = ChangeWriter(self._session)
        self._known_damage = known_damage
        self.role: str | None = None

    # Changes and the journal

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
        """Open the next change, store its file, and return its number."""
        return self._writer.add_change(actor, action, detail, role=self.role, reason=reason, file=file, undoes=undoes)

    def expect(self, file: Upload) -> None:
        """Start to pack a file that is likely to be stored, while the caller goes on."""
        self._writer.expect(file)

    def savepoint(self) -> AbstractContextManager[Callable[[], None]]:
        """A context that gives a function which takes back the changes made within it."""
        return self._writer.savepoint()

    def seal(self) -> None:
        """Chain the changes made so far onto the journal."""
        self._writer.seal()

    def head(self) -> int:
        """The number of the latest change; 0 before the first."""
        return history.latest_number(self._session)

    def position(self, change: int | None = None) -> JournalPosition:
        """The journal at one change, or its head. A change that it lacks has an empty digest."""
        return journal.head(self._connection) if change is None else history.position(self._session, change)

    def verify(self) -> Verification:
        """Work every digest out again from what is stored now."""
        return journal.verify(self._connection)

    @cached_property
    def damage(self) -> tuple[Fault, ...]:
        """The faults that verifying has found and that have not been mended."""
        return self._known_damage()

    def changes(self, *actions: str, after: int = 0) -> list[Change]:
        """The history after a change's number, oldest first: all of it, or only these actions."""
        return history.changes(self._session, actions, after)

    def imports_of(self, sha256: str) -> list[Change]:
        """The imports of one file that have not been undone."""
        return history.imports_of(self._session, sha256)

    def import_times(self) -> dict[int, dt.datetime]:
        """When each import was made, on the site's clock."""
        return history.import_times(self._session)

    def file_digests(self) -> dict[int, str]:
        """The SHA-256 of the file of each change that has one."""
        return history.file_digests(self._session)

    def original(self, change: int) -> Upload | None:
        """The file that came with a change, if any."""
        return history.original(self._session, change)

    def add_dossier(self, change: int, path: Path) -> None:
        """Keep the zip that a change issues."""
        self._writer.add_pieces(change, dossiers.cut(path))

    def dossier_pieces(self, change: int) -> Iterator[bytes]:
        """The zip that a change issued, piece by piece; nothing if it was not kept."""
        return dossiers.pieces(self._session, change)

    def questions(self) -> list[Question]:
        """The questions that the imports of every site have raised, less those undone or dismissed."""
        return history.questions(self._session)

    # Settings and accounts

    def add_settings(self, change: int, settings: Settings) -> None:
        """Store a new version of the settings."""
        self._writer.add_rows(change, [SettingsRow(body=json_text(settings.to_dict()))])
        site_ids.forget(self._connection)

    def settings(self) -> Settings | None:
        """The latest settings; None before the project's first change."""
        return settings_versions.current(self._session)

    def clock(self) -> Clock:
        """The clock of the project's time zone."""
        return settings_versions.clock(self._session)

    def add_account(self, change: int, account: Account) -> None:
        """Store a new account, or a new version of one."""
        self._writer.add_rows(change, [accounts.account_row(account)])

    def accounts(self) -> list[Account]:
        """The latest version of each account, in the order in which they were made."""
        return accounts.current(self._session)

    # Measured records

    def add_records(self, change: int, kind: Kind, rows: pd.DataFrame) -> None:
        """Store rows that have the kind's columns, `source_sheet` and `source_row`, and perhaps `cleared` and `held_by`."""
        self._writer.add_columns(change, RECORDS[kind.name], ledgers.columns_to_store(kind, rows))

    def records(self, site: Site, kinds: Iterable[Kind]) -> SiteRecords:
        """A site's records of these kinds, with its decisions, documents and earlier settings."""
        return site_records.read(self._session, site, kinds, damage=self.damage)

    def ledger(self, kind: Kind, site: str, subjects: Collection[str] | None = None) -> Ledger:
        """A site's rows of one kind. With `subjects`, the rows of other subjects may be left out."""
        return ledgers.ledger(self._connection, kind, site, subjects=subjects)

    def trace_openings(self, site: str) -> Ledger:
        """Only the first sample of each of a site's recorder traces."""
        return ledgers.trace_openings(self._connection, site)

    def holds(self, kind: Kind, site: str) -> bool:
        """Whether the site has ever had a record of this kind."""
        return ledgers.has_rows(self._connection, kind, site)

    def names(self, site: str, subject: str) -> list[str]:
        """Every name in the column `subject` of a site's active records, those of the schedule or register first."""
        return stored_names.names(self._connection, site, subject)

    def register(self, site: str | None) -> list[tuple[str, ...]]:
        """The name, type, channel and sensor depths of each point of a site, or of all sites. What is not known is empty."""
        return stored_names.register(self._connection, site)

    def suppliers_of(self, site: str) -> list[str]:
        """The other sites that have records of a batch which this site's logs may name."""
        return stored_names.suppliers_of(self._connection, site)

    def users_of(self, sites: Collection[str]) -> list[str]:
        """The other sites whose logs may name a batch of these."""
        return stored_names.users_of(self._connection, sites)

    # Decisions. They are read oldest first, without those that were undone.

    def add_remedies(self, change: int, remedies: Iterable[Remedy]) -> None:
        """Store treatments or concessions."""
        self._writer.add_rows(change, map(decisions.remedy_row, remedies))

    def remedies(self, site: str) -> tuple[Remedy, ...]:
        """A site's treatments and concessions."""
        return decisions.remedies(self._session, site)

    def add_answers(self, change: int, site: str, answers: Iterable[Answer]) -> None:
        """Store a supervisor's answers to doubts."""
        self._writer.add_rows(change, (decisions.answer_row(site, answer) for answer in answers))

    def answers(self, site: str | None = None) -> tuple[Answer, ...]:
        """The answers to one site's doubts, and those that hold on every site."""
        return decisions.answers(self._session, site)

    def add_attachment(self, change: int, site: str, item: int, about: Mapping[str, Any]) -> None:
        """File the change's file under an item of clause 5.4.2. `about` may give `checked_by`, `sort`, `party` and `dated`."""
        self._writer.add_rows(change, [decisions.attachment_row(site, item, about)])

    def attachments(self, site: str) -> tuple[Attachment, ...]:
        """A site's documents. One that was attached again, to say more of it, appears once."""
        return decisions.attachments(self._session, site)

    def filing(self, change: int) -> tuple[object, ...]:
        """All that a change said of the document that it attached, even if it has been undone."""
        return decisions.filing(self._session, change)

    def add_picks(self, change: int, site: str, picks: Iterable[Pick], day: dt.date) -> None:
        """Store the piles of a sampling plan that is issued on `day`."""
        self._writer.add_rows(change, (decisions.pick_row(site, pick, day) for pick in picks))

    def add_confirmations(self, change: int, site: Site, confirmations: Iterable[Confirmation]) -> None:
        """Store that a person vouches for clauses of the standard which the site follows now."""
        self._writer.add_rows(change, (decisions.confirmation_row(site, each) for each in confirmations))

    def add_defect(self, change: int, site: str, number: int, subjects: Iterable[tuple[str, str]]) -> None:
        """Store what the notice of a quality problem names: pairs of a subject and the rule that it breaks."""
        rows = (DefectSubjectRow(site=site, number=number, subject=name, rule=rule) for name, rule in subjects)
        self._writer.add_rows(change, rows)

    def add_defect_step(self, change: int, site: str, numbers: Iterable[int], step: DefectStep) -> None:
        """Store the same step for each of these quality problems."""
        self._writer.add_rows(change, (decisions.defect_step_row(site, number, step) for number in numbers))

    def defects(self, site: str) -> tuple[Defect, ...]:
        """A site's quality problems, each with its subjects and the steps taken so far."""
        return decisions.defects(self._session, site)

    def next_defect(self, site: str) -> int:
        """The number of a site's next notice. That of a withdrawn notice is not used again."""
        return decisions.next_defect_number(self._session, site)

    def add_lot_step(self, change: int, site: str, step: LotStep) -> None:
        """Store that a lot was requested, accepted or returned."""
        self._writer.add_rows(change, [decisions.lot_step_row(site, step)])

    def lot_steps(self, site: str) -> tuple[LotStep, ...]:
        """The steps taken on a site's lots."""
        return decisions.lot_steps(self._session, site)

    def add_alarms(self, change: int, site: str, alarms: Iterable[Alarm]) -> None:
        """Store that warnings or alarms were raised, or got worse."""
        self._writer.add_rows(change, (decisions.alarm_row(site, alarm) for alarm in alarms))

    def alarms(self, site: str) -> list[Alarm]:
        """Every warning and alarm that a site has raised. No undo withdraws one."""
        return decisions.alarms(self._session, site)

    def add_step(self, change: int, site: str, step: HoldStep) -> None:
        """Store that a hold was acknowledged, explained, narrowed or released."""
        self._writer.add_rows(change, [decisions.hold_step_row(site, step)])

    def add_stage_decision(self, change: int, site: str, decision: StageDecision) -> None:
        """Store a party's decision on unloading or paving."""
        self._writer.add_rows(change, [stage_decisions.row_of(site, decision)])

    def steps(self, site: str) -> list[HoldStep]:
        """The steps taken on a site's holds, each with who took it."""
        return decisions.hold_steps(self._session, site)
