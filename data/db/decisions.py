"""What people decided about a site, and the alarms that they answer, to and from their rows.

Each sort has a function that makes its row and one that reads it back, oldest first and without what was undone.
"""

import datetime as dt
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar, cast

import sqlalchemy as sa
from sqlmodel import Session, col, select

from data.db import settings_versions, site_ids
from data.db.active_rows import UNDONE
from data.db.papers import PaperLinks
from schemas.clock import Clock
from schemas.records.ledger import Attachment, Remedy
from schemas.results.breaches import from_json, to_json
from schemas.results.doubts import PROJECT_WIDE, Answer
from schemas.results.lot_handover import LotStep, LotStepName
from schemas.results.monitoring import Alarm, HoldStep, HoldStepName, Level
from schemas.results.quality import Confirmation, Defect, DefectStep, Measure, Pick, StepName, Why
from schemas.settings.site import Site
from schemas.tables import (
    AlarmRow,
    AnswerRow,
    AttachmentRow,
    Base,
    ChangeRow,
    ConfirmationRow,
    DefectStepRow,
    DefectSubjectRow,
    HoldStepRow,
    LotStepRow,
    PickRow,
    RemedyRow,
    table_of,
)

Model = TypeVar("Model", bound=Base)


@cache
def _active_query(model: type[Base], *change_fields: str) -> Any:
    """Selects the rows that have not been undone of the site that is given when it runs, with these fields of their changes."""
    table = table_of(model)
    return (
        select(model, *(getattr(ChangeRow, name) for name in change_fields))
        .select_from(model)
        .join(ChangeRow)
        .where(table.c.site.in_(site_ids.SITE), table.c.change_id.not_in(UNDONE))
        .order_by(*table.primary_key)
    )


def _active(session: Session, model: type[Model], site: str) -> Sequence[Model]:
    """A site's rows that have not been undone, oldest first."""
    return list(session.exec(_active_query(model), params=site_ids.bound(session.connection(), site)))


def active_with(session: Session, model: type[Model], site: str, *, change_field: str) -> list[tuple[Model, Any]]:
    """The same, each with one field of its change."""
    return list(session.exec(_active_query(model, change_field), params=site_ids.bound(session.connection(), site)))


def _subject(session: Session, row: RemedyRow | AnswerRow | DefectSubjectRow) -> str:
    """What a decision is about, as that is called now."""
    return site_ids.present_subject(session.connection(), row.subject, row.site)


def remedy_row(remedy: Remedy) -> RemedyRow:
    """The row of a remedy."""
    return RemedyRow(
        site=remedy.site,
        subject=remedy.subject,
        rule=remedy.rule,
        date=remedy.date,
        action=remedy.action,
        approved_by=remedy.approved_by,
        concession=remedy.concession,
        covers=to_json(remedy.covers or ()),
    )


def remedies(session: Session, site: str) -> tuple[Remedy, ...]:
    """A site's treatments and concessions."""
    return tuple(
        Remedy(
            site=site,
            subject=_subject(session, row),
            rule=row.rule,
            date=row.date,
            action=row.action,
            approved_by=row.approved_by,
            concession=row.concession,
            change=row.change_id,
            covers=None if row.covers is None else from_json(row.covers),
        )
        for row in _active(session, RemedyRow, site)
    )


def answer_row(site: str, answer: Answer) -> AnswerRow:
    """The row of an answer to a doubt."""
    return AnswerRow(
        site=site,
        subject=answer.subject,
        rule=answer.rule,
        date=answer.date,
        person=answer.person,
        reason=answer.reason,
        covers=to_json(answer.covers),
    )


def answers(session: Session, site: str | None) -> tuple[Answer, ...]:
    """The answers to one site's doubts, and those that hold on every site."""
    applies = site_ids.is_of(session.connection(), col(AnswerRow.site), site or "") | col(AnswerRow.rule).in_(
        PROJECT_WIDE
    )
    query = select(AnswerRow).where(applies, col(AnswerRow.change_id).not_in(UNDONE))
    return tuple(
        Answer(
            subject=_subject(session, row),
            rule=row.rule,
            date=row.date,
            person=row.person,
            reason=row.reason,
            covers=from_json(row.covers),
            change=row.change_id,
        )
        for row in session.exec(query.order_by(col(AnswerRow.change_id), col(AnswerRow.position)))
    )


def attachment_row(site: str, item: int, about: Mapping[str, Any]) -> AttachmentRow:
    """The row that files a change's file. `about` may give `checked_by`, `sort`, `party` and `dated`."""
    return AttachmentRow(site=site, item=item, **about)


def attachments(session: Session, site: str) -> tuple[Attachment, ...]:
    """A site's documents. One that was attached again, to say more of it, appears once.

    A signed paper appears once for each of its imports that stands.
    """
    rows = session.exec(
        _active_query(AttachmentRow, "file_name", "file_sha256", "detail"),
        params=site_ids.bound(session.connection(), site),
    )
    links, latest = PaperLinks(session), {}
    for row, file_name, sha256, detail in rows.all():
        attachment = Attachment(
            site=site,
            item=row.item,
            file=file_name,
            sha256=sha256,
            checked_by=row.checked_by,
            change=row.change_id,
            sort=row.sort,
            party=row.party,
            dated=row.dated,
        )
        for each in links.standing(attachment, detail):
            latest[row.item, sha256, row.sort, each.of_import] = each
    return tuple(latest.values())


def filing(session: Session, change: int) -> tuple[object, ...]:
    """The item under which a change filed its document, and what it said of it."""
    row = session.get(AttachmentRow, change)
    return (row.item, row.checked_by, row.sort, row.party, row.dated) if row else ()


def pick_row(site: str, pick: Pick, day: dt.date) -> PickRow:
    """The row of a pile in a sampling plan that is issued on `day`."""
    return PickRow(site=site, item=pick.item, pile=pick.pile, why=pick.why, date=day)


def picks(session: Session, site: str) -> tuple[Pick, ...]:
    """The piles that a site's issued sampling plans name."""
    return tuple(
        Pick(item=row.item, pile=row.pile, why=cast(Why, row.why), issued=row.date, change=row.change_id)
        for row in _active(session, PickRow, site)
    )


def confirmation_row(site: Site, confirmation: Confirmation) -> ConfirmationRow:
    """The row that confirms a clause of the standard which the site follows now."""
    return ConfirmationRow(
        site=site.id,
        standard=site.standard,
        clause=confirmation.clause,
        person=confirmation.person,
        date=confirmation.date,
        note=confirmation.note,
    )


def confirmations(session: Session, site: Site) -> tuple[Confirmation, ...]:
    """The confirmed clauses of the standard which the site follows now."""
    return tuple(
        Confirmation(clause=row.clause, person=row.person, date=row.date, note=row.note, change=row.change_id)
        for row in _active(session, ConfirmationRow, site.id)
        if row.standard == site.standard
    )


def defect_step_row(site: str, number: int, step: DefectStep) -> DefectStepRow:
    """The row of one step of the quality problem with this number."""
    return DefectStepRow(
        site=site,
        number=number,
        step=step.step,
        date=step.date,
        person=step.person,
        text=step.text,
        measure=step.measure,
    )


def defects(session: Session, site: str) -> tuple[Defect, ...]:
    """A site's quality problems, each with its subjects and the steps taken so far."""
    subjects: dict[int, list[tuple[str, str]]] = {}
    for named in _active(session, DefectSubjectRow, site):
        subjects.setdefault(named.number, []).append((_subject(session, named), named.rule))
    if not subjects:
        return ()
    steps: dict[int, list[DefectStep]] = {}
    notices: dict[int, dict[str, Any]] = {}
    query = _active_query(DefectStepRow, "file_name", "detail")
    for row, file_name, detail in session.exec(query, params=site_ids.bound(session.connection(), site)).all():
        if row.step == "notice":
            stored = json.loads(detail)
            reply_by = stored.get("reply_by") and dt.date.fromisoformat(stored["reply_by"])
            notices[row.number] = {"addressee": stored.get("addressee"), "reply_by": reply_by}
        step = DefectStep(
            step=cast(StepName, row.step),
            date=row.date,
            person=row.person,
            text=row.text,
            measure=cast(Measure | None, row.measure),
            change=row.change_id,
            file=file_name,
        )
        steps.setdefault(row.number, []).append(step)
    return tuple(
        Defect(
            site=site,
            number=number,
            subjects=tuple(subjects[number]),
            steps=tuple(steps[number]),
            **notices.get(number, {}),
        )
        for number in subjects
    )


def next_defect_number(session: Session, site: str) -> int:
    """The number of a site's next notice. That of a withdrawn notice is not used again."""
    highest = select(sa.func.max(DefectSubjectRow.number)).where(
        site_ids.is_of(session.connection(), col(DefectSubjectRow.site), site)
    )
    return (session.exec(highest).one() or 0) + 1


def lot_step_row(site: str, step: LotStep) -> LotStepRow:
    """The row that requests, accepts or returns a lot."""
    return LotStepRow(
        site=site,
        lot=step.lot,
        step=step.step,
        date=step.date,
        person=step.person,
        text=step.text,
    )


def lot_steps(session: Session, site: str) -> tuple[LotStep, ...]:
    """The steps taken on a site's lots, each with when it was recorded."""
    rows = active_with(session, LotStepRow, site, change_field="at_utc")
    clock = settings_versions.clock(session) if rows else Clock()
    return tuple(
        LotStep(
            lot=row.lot,
            step=cast(LotStepName, row.step),
            date=row.date,
            person=row.person,
            text=row.text,
            change=row.change_id,
            recorded=clock.wall(at_utc.replace(tzinfo=dt.UTC)),
        )
        for row, at_utc in rows
    )


def alarm_row(site: str, alarm: Alarm) -> AlarmRow:
    """The row of a warning or an alarm."""
    return AlarmRow(
        site=site,
        point=alarm.point,
        start=alarm.start,
        worst=alarm.worst,
        level=alarm.level,
        rate=alarm.rate,
        unit=alarm.unit,
    )


def alarms(session: Session, site: str) -> list[Alarm]:
    """Every warning and alarm that a site has raised. No undo withdraws one."""
    clock = settings_versions.clock(session)
    query = (
        select(AlarmRow, ChangeRow.at_utc)
        .join(ChangeRow)
        .where(site_ids.is_of(session.connection(), col(AlarmRow.site), site))
    )
    return [
        Alarm(
            point=row.point,
            start=row.start,
            worst=row.worst,
            level=cast(Level, row.level),
            rate=row.rate,
            unit=row.unit,
            change=row.change_id,
            stored=clock.wall(at_utc.replace(tzinfo=dt.UTC)),
        )
        for row, at_utc in session.exec(query.order_by(col(AlarmRow.change_id), col(AlarmRow.position)))
    ]


def hold_step_row(site: str, step: HoldStep) -> HoldStepRow:
    """The row that acknowledges, explains, narrows or releases a hold. A narrowing's stretch is in its change's detail."""
    return HoldStepRow(site=site, step=step.step, at=step.at, text=step.text)


def hold_steps(session: Session, site: str) -> list[HoldStep]:
    """The steps taken on a site's holds, each with who took it."""
    steps = []
    rows = session.exec(
        _active_query(HoldStepRow, "actor", "detail"), params=site_ids.bound(session.connection(), site)
    )
    for row, actor, detail in rows:
        step = HoldStep(step=cast(HoldStepName, row.step), at=row.at, text=row.text, actor=actor, change=row.change_id)
        if step.step == "narrowed":
            said = json.loads(detail)
            step = replace(step, stretch=tuple(said["stretch"]), cleared=tuple(said["cleared"]))
        steps.append(step)
    return steps
