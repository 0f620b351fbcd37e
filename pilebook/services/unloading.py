"""Answers whether a part of a site may be unloaded or paved, and records the parties' decisions."""

import datetime as dt
from dataclasses import replace
from typing import Any

from monitoring.assessment import MonitoringAssessment
from monitoring.fill import section_name
from monitoring.unloading.answers import FINISHED
from pilebook.services import arguments
from pilebook.services.assessments import assess_monitoring, load_monitoring
from pilebook.services.lot_filters import lot_part, lot_scope
from pilebook.services.session import Service
from schemas.chainage import tidy_chainage
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.results.accounts import ROLES, Forbidden
from schemas.results.unloading import (
    DECIDING,
    OUTCOMES,
    WORKS,
    Clearance,
    DecidingParty,
    Part,
    StageDecision,
    Work,
)
from schemas.settings.site import Site
from schemas.wording.text import Text

_NO_WORK = Text(
    "“{work}” cannot be decided. Use unload or pave.",
    "不能对“{work}”登记意见。可选：unload（卸载）、pave（铺筑路面）。",
)
_NO_PARTY = Text("Name the party: designer or supervisor.", "请指明单位：designer（设计）或 supervisor（监理）。")
_OTHER_PARTY = Text("You can record only your own party's decision: {role}.", "只能登记本单位（{role}）的意见。")
_ONE_PART = Text("Give only one of a section, a stretch and a lot.", "断面、桩号范围和检验批只能指定其中一项。")
_NO_SECTION = Text(
    "Site {site} has no section “{name}”. Give a chainage on the site, or a section of its fill records.",
    "工点 {site} 没有断面“{name}”。请填写本工点范围内的桩号，或填筑记录中的断面。",
)
_NO_STRETCH = Text(
    "“{start}” to “{end}” is no stretch of site {site}. Give two chainages from {first} to {last}.",
    "“{start}”～“{end}”不在工点 {site} 范围内。请填写 {first}～{last} 之间的起止桩号。",
)
_LOT_UNPLACED = Text(
    "Lot {lot} has no place along the road. Give the stretch by its chainages.",
    "无法确定检验批 {lot} 的桩号范围。请直接填写起止桩号。",
)
_ALREADY_DONE = Text(
    "{work} was done before {day}, so this decision would count for nothing. Give the day on which it was really made. "
    "If there was none, the designer reviews the work, and records a remedy for its finding.",
    "{day} 之前已经{work}，此时的意见不起作用。请填写实际作出意见的日期；事先未作决定的，请设计单位复核后对该项问题登记处理记录。",
)
_NEEDS_REASON = Text(
    "On {day} the answer is “{outcome}”. {reasons} To agree all the same, state the reason. It stays on record.",
    "{day} 的结论为“{outcome}”。{reasons}如仍要同意，须填写理由，该理由将长期保留。",
)
_REPEATED = Text("That decision is already on record, as change {n}.", "该意见已经登记（第 {n} 次变更）。")


def _on_site(site: Site, chainage: str) -> str | None:
    """A chainage in its usual spelling; None unless it is one on the site."""
    try:
        return tidy_chainage(chainage) if site.contains(chainage) else None
    except ValueError:
        return None


def _stretch(site: Site, ends: tuple[str, str]) -> Part:
    start, end = (_on_site(site, each) for each in ends)
    if start is None or end is None:
        first, last = site.chainage
        raise Refusal(_NO_STRETCH.format(start=ends[0], end=ends[1], site=site.id, first=first, last=last))
    return Part(None, *sorted((start, end), key=site.station_m))


def _section(monitoring: MonitoringAssessment, name: str) -> Part:
    """A section of the fill records or, if they do not name it yet, the place of its chainage."""
    site, key = monitoring.records.site, name_key(section_name(name))
    if known := [each.section for each in monitoring.works.stages if each.section and name_key(each.section) == key]:
        return Part(known[0])
    if chainage := _on_site(site, name):
        return Part(None, chainage, chainage)
    raise Refusal(_NO_SECTION.format(site=site.id, name=name))


def _work(work: str) -> Work:
    if work not in WORKS:
        raise Refusal(_NO_WORK.format(work=work))
    return work


def _judged_at(monitoring: MonitoringAssessment, work: Work, part: Part, latest: dt.datetime) -> dt.datetime:
    """The moment for a decision of the day of `latest`: that one or, if the work began that day, just before it."""
    sections = monitoring.parts.sections(part)
    began = (act.phase.time for act in monitoring.decisions.acts if act.work == work and act.history in sections)
    return min([latest, *(time - dt.timedelta(seconds=1) for time in began if time.date() == latest.date())])


class UnloadingService(Service):
    """Gives the answers on unloading and paving for a part of a site, and records the decisions."""

    def _part(
        self, site: str | None, section: str | None, stretch: tuple[str, str] | None, lot: str | None
    ) -> tuple[str, Part]:
        """The id of the site, and the part of it that the arguments name."""
        if sum(each is not None for each in (section, stretch, lot)) > 1:
            raise Refusal(_ONE_PART)
        if lot is not None:
            scope = lot_scope(self._session, site, lot)
            return scope.site.id, lot_part(scope)
        chosen = self._session.settings.site(site)
        if section is not None:
            return chosen.id, _section(self._session.monitoring(chosen.id), section)
        return chosen.id, Part() if stretch is None else _stretch(chosen, stretch)

    def _party(self, party: str | None) -> DecidingParty:
        account = self._session.require("decide")
        if account and party not in (None, account.role):
            raise Forbidden(_OTHER_PARTY.format(role=ROLES[account.role]))
        if (named := account.role if account else party) not in DECIDING:
            raise Refusal(_NO_PARTY)
        return named

    def clearance(
        self,
        work: str,
        site: str | None = None,
        *,
        section: str | None = None,
        stretch: tuple[str, str] | None = None,
        lot: str | None = None,
        as_of: dt.date | str | None = None,
    ) -> Clearance:
        site, part = self._part(site, section, stretch, lot)
        (monitoring,) = assess_monitoring(self._session.store, site, as_of=self._session.moment(as_of))
        return monitoring.answers(self._session.settings.clock.now()).answer(_work(work), part)

    def decide(
        self,
        work: str,
        site: str | None = None,
        *,
        opinion: str,
        party: str | None = None,
        by: str | None = None,
        agrees: bool = True,
        date: dt.date | str | None = None,
        reason: str | None = None,
        section: str | None = None,
        stretch: tuple[str, str] | None = None,
        lot: str | None = None,
    ) -> StageDecision:
        own_party, own_work = self._party(party), _work(work)
        person = self._session.person(by, Text("The person", "签署人"))
        opinion = arguments.required_text(opinion, Text("The opinion", "意见"))
        reason = arguments.required_text(reason, Text("The reason", "理由")) if reason and reason.strip() else None
        now = self._session.settings.clock.now().replace(microsecond=0)
        day = now.date() if date is None else arguments.past_day(date, now.date())
        site, part = self._part(site, section, stretch, lot)
        if lot is not None and part == Part():
            raise Refusal(_LOT_UNPLACED.format(lot=lot))
        with self._session.writing("decide") as repository:
            monitoring = load_monitoring(repository, self._session.settings_in(repository).site(site))
            at = _judged_at(monitoring, own_work, part, min(now, dt.datetime.combine(day, dt.time(23, 59, 59))))
            if all(each.at(at).stage in FINISHED[own_work] for each in monitoring.parts.sections(part)):
                raise Refusal(_ALREADY_DONE.format(work=WORKS[own_work], day=day))
            answer = monitoring.at(None if at == now else at).answers(now).answer(own_work, part)
            decision = StageDecision(
                own_work,
                own_party,
                agrees=agrees,
                at=max(at, dt.datetime.combine(day, dt.time())),
                person=person,
                opinion=opinion,
                part=part,
                outcome=answer.outcome,
                unmet=answer.reasons,
                reason=reason,
            )
            _check(decision, monitoring)
            detail: dict[str, Any] = {
                "sites": [site],
                "work": own_work,
                "party": own_party,
                "agrees": agrees,
                "person": person,
            }
            detail |= {"date": day.isoformat(), "part": [part.section, part.start, part.end], "outcome": answer.outcome}
            change = repository.add_change(self._session.actor, "decide", detail, reason=opinion)
            repository.add_stage_decision(change, site, decision)
        return replace(decision, change=change, recorded=now)


def _check(decision: StageDecision, monitoring: MonitoringAssessment) -> None:
    """Refuse an agreement against the answer that has no reason, and a decision that only repeats the party's last."""
    if decision.against_answer and not decision.reason:
        reasons = sum(decision.unmet[:3], Text("", ""))
        raise Refusal(_NEEDS_REASON.format(day=decision.date, outcome=OUTCOMES[decision.outcome], reasons=reasons))
    own = [each for each in monitoring.decisions.made if (each.work, each.party) == (decision.work, decision.party)]
    for last in own[-1:]:
        is_same = replace(last, at=decision.at, change=0, recorded=None) == decision and last.date == decision.date
        if is_same and not any(monitoring.decisions.overtaken(last, each) for each in monitoring.works.histories):
            raise Refusal(_REPEATED.format(n=last.change))
