"""The database tables.

Rows are only ever inserted, and only the journal's head moves. Each row belongs to one numbered change, which says
who, when and why, and is sealed with it. No type here is particular to SQLite, and no key comes from a sequence.

After a change here or to a record kind's columns, run `python -m scripts.migration`.
"""

import datetime as dt
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import registry
from sqlmodel import Field, SQLModel

from schemas.records.columns import Kind
from schemas.records.kinds import KINDS
from schemas.records.shorthand import WRITTEN

_CONSTRAINT_NAMES = {
    "pk": "pk_%(table_name)s",
    "fk": "fk_%(table_name)s_%(column_0_name)s",
    "uq": "uq_%(table_name)s_%(column_0_name)s",
}
METADATA = sa.MetaData(naming_convention=_CONSTRAINT_NAMES)


class Base(SQLModel, registry=registry(metadata=METADATA)):
    """The base of every model. It keeps these tables apart from those of any other program in the same process."""

    model_config = {"defer_build": True}


def _field(sql_type: Any = sa.Text, *, key: bool = False, null: bool = False, to: str | None = None) -> Any:
    """A column of a model. It may be part of the primary `key`, allow `null`, or refer `to` a column of another table."""
    links = [sa.ForeignKey(to)] if to else []
    return Field(sa_column=sa.Column(sql_type, *links, primary_key=key, nullable=null, autoincrement=False))


class FileRow(Base, table=True):
    """An uploaded file. Its `content` is compressed if it is shorter than its `size`."""

    __tablename__ = "files"
    sha256: str = _field(key=True)
    size: int = _field(sa.BigInteger)
    content: bytes = _field(sa.LargeBinary)


class ChangeRow(Base, table=True):
    """One thing somebody did. Numbers run from 1 without gaps. `detail` is JSON, kept as the text it was written as."""

    __tablename__ = "changes"
    __table_args__ = (sa.UniqueConstraint("undoes"),)
    id: int = _field(sa.Integer, key=True)
    at_utc: dt.datetime = _field(sa.DateTime)
    actor: str = _field()
    role: str | None = _field(null=True)
    action: str = _field()
    reason: str | None = _field(null=True)
    undoes: int | None = _field(sa.Integer, null=True, to="changes.id")
    file_name: str | None = _field(null=True)
    file_sha256: str | None = _field(null=True, to="files.sha256")
    detail: str = _field()


class SealRow(Base, table=True):
    """A change's link in the hash chain. `parts` is JSON: the digest of its rows in each table."""

    __tablename__ = "seals"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    parts: str = _field()
    digest: str = _field()


class HeadRow(Base, table=True):
    """The one row that names the last seal, so that taking changes off the end shows."""

    __tablename__ = "journal_head"
    id: int = _field(sa.Integer, key=True)
    change_id: int = _field(sa.Integer)
    digest: str = _field()


class AccountRow(Base, table=True):
    """One version of an account. `secret` is the argon2 hash of a password, or the SHA-256 of a token."""

    __tablename__ = "accounts"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    name: str = _field()
    role: str = _field()
    admin: bool = _field(sa.Boolean)
    disabled: bool = _field(sa.Boolean)
    token: bool = _field(sa.Boolean)
    secret: str = _field()


class SettingsRow(Base, table=True):
    """One version of the project's settings, as JSON."""

    __tablename__ = "settings"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    body: str = _field()


class RemedyRow(Base, table=True):
    """A treatment of one subject. `covers` is JSON: what was wrong when it was recorded."""

    __tablename__ = "remedies"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    position: int = _field(sa.Integer, key=True)
    site: str = _field()
    subject: str = _field()
    rule: str = _field()
    date: dt.date = _field(sa.Date)
    action: str = _field()
    approved_by: str = _field()
    concession: bool = _field(sa.Boolean)
    covers: str | None = _field(null=True)


class AnswerRow(Base, table=True):
    """A supervisor's decision on one doubt. `covers` is JSON, as for a remedy."""

    __tablename__ = "answers"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    position: int = _field(sa.Integer, key=True)
    site: str = _field()
    subject: str = _field()
    rule: str = _field()
    date: dt.date = _field(sa.Date)
    person: str = _field()
    reason: str = _field()
    covers: str = _field()


class AttachmentRow(Base, table=True):
    """The item of clause 5.4.2 under which the change's file is filed. `sort` is certificate or report, if it is either."""

    __tablename__ = "attachments"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    site: str = _field()
    item: int = _field(sa.Integer)
    checked_by: str | None = _field(null=True)
    sort: str | None = _field(null=True)
    party: str | None = _field(null=True)
    dated: dt.date | None = _field(sa.Date, null=True)


class DossierPieceRow(Base, table=True):
    """One piece of the zip that a change issued. Put end to end in their order, the pieces are the zip."""

    __tablename__ = "dossier_pieces"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    position: int = _field(sa.Integer, key=True)
    sha256: str = _field(to="files.sha256")


class AlarmRow(Base, table=True):
    """The fact that a warning or an alarm was raised, or got worse. It outlives any correction of the readings."""

    __tablename__ = "alarms"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    position: int = _field(sa.Integer, key=True)
    site: str = _field()
    point: str = _field()
    start: dt.datetime = _field(sa.DateTime)
    worst: dt.datetime = _field(sa.DateTime)
    level: str = _field()
    rate: float = _field(sa.Double)
    unit: str = _field()


class HoldStepRow(Base, table=True):
    """The acknowledgement, explanation or release of a hold, or the closing of monitoring. `at` is on the site's clock."""

    __tablename__ = "hold_steps"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    site: str = _field()
    step: str = _field()
    at: dt.datetime = _field(sa.DateTime)
    text: str = _field()


class PickRow(Base, table=True):
    """A pile that an issued sampling plan names for one item."""

    __tablename__ = "picks"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    position: int = _field(sa.Integer, key=True)
    site: str = _field()
    item: str = _field()
    pile: str = _field()
    why: str = _field()
    date: dt.date = _field(sa.Date)


class ConfirmationRow(Base, table=True):
    """A person's word that a clause is met, where no record can show it."""

    __tablename__ = "confirmations"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    position: int = _field(sa.Integer, key=True)
    site: str = _field()
    standard: str = _field()
    clause: str = _field()
    person: str = _field()
    date: dt.date = _field(sa.Date)
    note: str | None = _field(null=True)


class DefectSubjectRow(Base, table=True):
    """A pile, spot, batch or rig that a notice names, and the rule that it breaks."""

    __tablename__ = "defect_subjects"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    position: int = _field(sa.Integer, key=True)
    site: str = _field()
    number: int = _field(sa.Integer)
    subject: str = _field()
    rule: str = _field()


class DefectStepRow(Base, table=True):
    """One step of a quality problem. A photo is the file of its change."""

    __tablename__ = "defect_steps"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    position: int = _field(sa.Integer, key=True)
    site: str = _field()
    number: int = _field(sa.Integer)
    step: str = _field()
    date: dt.date = _field(sa.Date)
    person: str = _field()
    text: str = _field()
    measure: str | None = _field(null=True)


class LotStepRow(Base, table=True):
    """The request, acceptance or return of a lot. `date` is its own day, which may be before it was recorded."""

    __tablename__ = "lot_steps"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    site: str = _field()
    lot: str = _field()
    step: str = _field()
    date: dt.date = _field(sa.Date)
    person: str = _field()
    text: str | None = _field(null=True)


class StageDecisionRow(Base, table=True):
    """A party's decision on unloading or paving. `outcome` and `unmet` are the answer at the moment `at`."""

    __tablename__ = "stage_decisions"
    change_id: int = _field(sa.Integer, key=True, to="changes.id")
    site: str = _field()
    work: str = _field()
    party: str = _field()
    agrees: bool = _field(sa.Boolean)
    at: dt.datetime = _field(sa.DateTime)
    person: str = _field()
    opinion: str = _field()
    section: str | None = _field(null=True)
    from_chainage: str | None = _field(null=True)
    to_chainage: str | None = _field(null=True)
    outcome: str = _field()
    unmet: str = _field()
    reason: str | None = _field(null=True)


_SQL_TYPES: dict[str, Any] = {
    "number": sa.Double,
    "integer": sa.Integer,
    "date": sa.Date,
    "time": sa.DateTime,
    "yes_no": sa.Boolean,
}


def _record_table(kind: Kind) -> sa.Table:
    """A kind's table: each row as it arrived, with its sheet and row. It is only ever used in bulk, so it has no model.

    `cleared` names the columns that the row empties. An import stores only the rows that say something new, so an undo
    stores those that it would otherwise take from a later file; `held_by` is then that file's import.
    `written` has the row's ranges, bounds and words, in a kind that takes them.
    """
    change = sa.ForeignKey("changes.id", deferrable=True, initially="DEFERRED")
    return sa.Table(
        kind.name,
        METADATA,
        sa.Column("change_id", sa.Integer, change, primary_key=True, autoincrement=False),
        sa.Column("position", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("source_sheet", sa.Text, nullable=False),
        sa.Column("source_row", sa.Integer, nullable=False),
        *(sa.Column(c.name, _SQL_TYPES.get(c.type, sa.Text), nullable=kind.may_be_blank(c.name)) for c in kind.columns),
        sa.Column("cleared", sa.Text),
        sa.Column("held_by", sa.Integer),
        *([sa.Column(WRITTEN, sa.Text)] if kind.ranged else []),
        sa.Index(f"ix_{kind.name}_subject", "site", kind.subject),
    )


def table_of(model: type[Base]) -> sa.Table:
    """The table that a model is stored in."""
    return METADATA.tables[str(model.__tablename__)]


RECORDS: dict[str, sa.Table] = {name: _record_table(kind) for name, kind in KINDS.items()}
"""The table of each record kind, by the kind's name."""
FILES, CHANGES, SEALS, JOURNAL_HEAD = table_of(FileRow), table_of(ChangeRow), table_of(SealRow), table_of(HeadRow)
"""For the journal and the bulk path, which read stored values without models."""
