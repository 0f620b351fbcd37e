"""Quality problems, from the notice to the closure (5.2.2, 5.4.5)."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from data.db.repository import Repository
from data.importing.file_collection import FileLike, load
from pilebook.services import arguments, remedy_checks
from pilebook.services.lot_filters import lot_scope
from pilebook.services.pile_names import stored_names
from pilebook.services.session import Service
from pilebook.services.subjects import known_subjects, resolve_defects, resolve_subjects
from qc.acceptance import defects
from qc.acceptance.concerns import problems_for
from qc.standards.registry import OTHER
from schemas.errors import Refusal
from schemas.records.ledger import Remedy
from schemas.results.breaches import Breach
from schemas.results.imports import Change
from schemas.results.quality import MEASURES, STEPS, Defect, DefectStep, Measure, StepName
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_DESCRIPTION = Text("The description", "内容")
_PERSON = Text("The person's name", "经办人")
_LONGEST_ADDRESSEE = 100
_PICTURE_SIGNATURES = (b"\xff\xd8\xff", b"\x89PNG\r\n\x1a\n")


def _new_step(
    step: StepName, text: str, by: str, *, date: dt.date | str | None, today: dt.date, measure: Measure | None = None
) -> DefectStep:
    return DefectStep(
        step,
        arguments.past_day(date or today, today),
        person=by,
        text=arguments.required_text(text, _DESCRIPTION),
        measure=measure,
    )


def _addressee(given: str | None, contractor: str | None) -> str:
    """Whom a notice is to, on one line: the contractor, unless another is given."""
    name = " ".join(((given or "").strip() or contractor or "").split())
    if len(name) > _LONGEST_ADDRESSEE:
        text = Text("The addressee is longer than {n} characters. Shorten it.", "主送单位超过 {n} 个字。请缩短。")
        raise Refusal(text.format(n=_LONGEST_ADDRESSEE))
    return name and arguments.required_text(name, Text("The addressee", "主送单位"))


def _reply_day(moment: dt.datetime | None, noticed: dt.date) -> dt.date | None:
    if moment and moment.date() < noticed:
        text = Text(
            "The day for the reply, {reply}, is before that of the notice, {noticed}. Give a later day.",
            "回复期限 {reply} 早于通知日期 {noticed}。请填写通知当日或之后的日期。",
        )
        raise Refusal(text.format(reply=moment.date(), noticed=noticed))
    return moment.date() if moment else None


def _remedies(defect: Defect, step: DefectStep) -> list[Remedy]:
    """The remedies that a step puts on record.

    A concession takes effect when the designer confirms it, and anything else when it has been done.
    """
    concession = defect.measure == "concession"
    designer = defect.latest("confirm")
    plan = defect.latest("plan")
    if concession and step.step == "confirm" and plan:
        return [
            Remedy(
                defect.site,
                subject,
                rule=rule,
                date=step.date,
                action=plan.text,
                approved_by=step.person,
                concession=True,
            )
            for subject, rule in defect.subjects
        ]
    if step.step == "treat" and designer:
        return [
            Remedy(defect.site, subject, rule=rule, date=step.date, action=step.text, approved_by=designer.person)
            for subject, rule in defect.subjects
        ]
    return []


def _covers(
    repository: Repository, site: Site, defects: list[Defect], step: StepName
) -> dict[tuple[str, str], tuple[Breach, ...]]:
    """What a remedy of this step covers, by subject and rule.

    A treatment covers what stood when the designer confirmed its plan.
    """
    if step not in ("confirm", "treat"):
        return {}
    named = [Remedy(site.id, *pair, dt.date.min, "", "") for defect in defects for pair in defect.subjects]
    covers = {
        (each.subject, each.rule): each.covers or () for each in remedy_checks.with_breaches(repository, site, named)
    }
    confirmed = {each.change for defect in defects if step == "treat" and (each := defect.latest("confirm"))}
    for change in (change for change in repository.changes("problem") if change.id in confirmed):
        for subject, rule, breaches in change.detail.get("covers", ()):
            covers[subject, rule] = tuple(Breach(*pair) for pair in breaches)
    return covers


def check_undo(repository: Repository, change: Change) -> None:
    """Refuse to undo a problem's step while a later one stands, so that no step is left without those before it."""
    if change.action != "problem" or change.detail["step"] == "photo":
        return
    for defect in repository.defects(change.detail["sites"][0]):
        latest = defect.latest()
        if defect.number in change.detail["numbers"] and latest and latest.change != change.id:
            text = Text(
                "Problem no. {n} has a later step. Undo change {later} first.",
                "第 {n} 号问题还有后续步骤。请先撤销第 {later} 次变更。",
            )
            raise Refusal(text.format(n=defect.number, later=latest.change))


class DefectService(Service):
    """Keeps the register of quality problems."""

    def defects(self, site: str | None = None, *, lot: str | None = None) -> list[Defect]:
        if lot is not None:
            return problems_for(lot_scope(self._session, site, lot))
        with self._session.store.read() as repository:
            settings = self._session.settings_in(repository)
            return [
                defect
                for each in (settings.sites if site is None else [settings.site(site)])
                for defect in repository.defects(each.id)
            ]

    def notice(
        self,
        subjects: str | Iterable[str],
        *,
        text: str,
        by: str | None = None,
        rule: str | None = None,
        site: str | None = None,
        date: dt.date | str | None = None,
        to: str | None = None,
        reply_by: dt.date | str | None = None,
    ) -> Defect:
        step = _new_step("notice", text, self._session.person(by, _PERSON), date=date, today=self._session.today())
        addressee = _addressee(to, self._session.settings.contractor)
        reply_day = _reply_day(self._session.moment(reply_by or None), step.date)
        subjects = [subjects] if isinstance(subjects, str) else list(subjects)
        if rule:
            remedy_checks.check_rule(rule, concession=False)
        with self._session.writing("problem.notice") as repository:
            chosen = self._session.settings_in(repository).site(site)
            failures = [
                (f.subject, f.rule)
                for f in defects.unnoticed(self._session.assessment_in(repository, chosen.id))
                if rule in (None, f.rule)
            ]
            known = [subject for subject, _ in failures]
            known += known_subjects(repository, chosen, rule or OTHER.id)
            at_stake = known if rule == OTHER.id else dict(failures)
            subjects = stored_names(repository, chosen, subjects, known=known, at_stake=lambda: at_stake)
            names = resolve_subjects(subjects, known, chosen.id)
            if rule == OTHER.id:
                pairs = [(name, OTHER.id) for name in names]
            else:
                pairs = [pair for pair in failures if pair[0] in set(names)]
            if without_failure := [name for name in names if name not in dict(pairs)]:
                refusal = Text(
                    "{names}: nothing fails that a problem does not already cover. For a defect that no record shows, use the rule “other”.",
                    "{names} 没有尚未立案的不合格项。记录中看不出的缺陷，请选“其他问题”（--rule other）。",
                )
                raise Refusal(refusal.format(names=listing(without_failure, 8)))
            number = repository.next_defect(chosen.id)
            change = repository.add_change(
                self._session.actor,
                "problem",
                {
                    "sites": [chosen.id],
                    "numbers": [number],
                    "step": "notice",
                    "addressee": addressee,
                    "reply_by": reply_day and reply_day.isoformat(),
                },
                reason=step.text,
            )
            repository.add_defect(change, chosen.id, number=number, subjects=pairs)
            repository.add_defect_step(change, chosen.id, numbers=[number], step=step)
            return resolve_defects(repository.defects(chosen.id), chosen.id, number)[0]

    def advance(
        self,
        numbers: int | Iterable[int],
        step: StepName,
        *,
        text: str,
        by: str | None = None,
        measure: Measure | None = None,
        site: str | None = None,
        date: dt.date | str | None = None,
    ) -> list[Defect]:
        if step not in STEPS or step in ("notice", "photo"):
            refusal = Text("The step must be one of: {steps}.", "步骤只能是：{steps}。")
            raise Refusal(refusal.format(steps=listing(list(STEPS)[1:-1])))
        if measure not in (MEASURES if step == "plan" else (None,)):
            refusal = Text(
                "A plan, and no other step, names its measure: {measures}.",
                "处理方案（且仅该步骤）须指明措施：{measures}。",
            )
            raise Refusal(refusal.format(measures=listing(MEASURES)))
        # The designer is never taken for granted.
        person = self._session.person((by or "") if step == "confirm" else by, _PERSON)
        new_step = _new_step(step, text, person, date=date, today=self._session.today(), measure=measure)
        with self._session.writing(f"problem.{step}") as repository:
            chosen = self._session.settings_in(repository).site(site).id
            problems = resolve_defects(repository.defects(chosen), chosen, numbers)
            assessment = self._session.assessment_in(repository, chosen)
            for defect in problems:
                if objection := defects.objection(assessment, defect, new_step):
                    lead = Text("Nothing was recorded. Problem no. {n}:", "未保存。第 {n} 号问题：")
                    raise Refusal(lead.format(n=defect.number) + objection)
            numbers = [defect.number for defect in problems]
            detail: dict[str, Any] = {"sites": [chosen], "numbers": numbers, "step": step}
            covers = _covers(repository, assessment.records.site, problems, step=step)
            if step == "confirm":
                detail["covers"] = [[*pair, breaches] for pair, breaches in covers.items()]
            change = repository.add_change(self._session.actor, "problem", detail, reason=new_step.text)
            repository.add_defect_step(change, chosen, numbers=numbers, step=new_step)
            remedies = (remedy for defect in problems for remedy in _remedies(defect, new_step))
            repository.add_remedies(
                change, [replace(each, covers=covers[each.subject, each.rule]) for each in remedies]
            )
            return resolve_defects(repository.defects(chosen), chosen, numbers)

    def add_photos(
        self, numbers: int | Iterable[int], *files: FileLike, text: str = "", site: str | None = None
    ) -> None:
        with self._session.writing("problem.photo") as repository:
            chosen = self._session.settings_in(repository).site(site).id
            numbers = [defect.number for defect in resolve_defects(repository.defects(chosen), chosen, numbers)]
            for file in map(load, files):
                if not file.content.startswith(_PICTURE_SIGNATURES):
                    refusal = Text(
                        "{name} is not a JPEG or PNG picture, so nothing was kept. Attach documents under item 9.",
                        "{name} 不是 JPEG 或 PNG 图片，未保存任何照片。文档请作为第 9 项资料上传。",
                    )
                    raise Refusal(refusal.format(name=file.name))
                change = repository.add_change(
                    self._session.actor, "problem", {"sites": [chosen], "numbers": numbers, "step": "photo"}, file=file
                )
                today = repository.clock().today()
                step = _new_step("photo", text or file.name, self._session.actor, date=None, today=today)
                repository.add_defect_step(change, chosen, numbers=numbers, step=step)
