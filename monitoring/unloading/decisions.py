"""Whether the designer's and the supervisor's agreement stood when a section was unloaded or paved."""

import datetime as dt
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from monitoring.months import MONTH
from monitoring.stages import Phase, StageHistory
from monitoring.unloading import rules
from monitoring.unloading.loads import fills_under, loadings, removals
from monitoring.unloading.parts import Parts
from monitoring.works import Works
from schemas.records.ledger import SiteRecords
from schemas.results.accounts import ROLES
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule, Status
from schemas.results.monitoring import Hold
from schemas.results.unloading import DECIDING, OUTCOMES, WORKS, DecidingParty, Part, StageDecision, Work
from schemas.wording.text import Text, listing

_NONE = Text("{party}: no decision is on record.", "{party}尚未登记意见。")
_ONLY_LATER = Text("{party}: the decision is dated later, {day}.", "{party}的意见是其后（{day}）才作出的。")
_REFUSED = Text("{party}: did not agree, on {day}.", "{party}于 {day} 表示不同意。")
_NEW_FILL = Text(
    "{party}: the agreement of {day} was overtaken by the fill of {since}.",
    "{party} {day} 的同意意见因 {since} 又有填筑而失效。",
)
_NEW_HOLD = Text(
    "{party}: the agreement of {day} was overtaken by the warning of {since}.",
    "{party} {day} 的同意意见因 {since} 发生预警而失效。",
)
_DONE = {
    "unload": Text("The surcharge came off without both parties' agreement.", "卸载未经设计和监理单位共同同意。"),
    "pave": Text("Paving began without both parties' agreement.", "铺筑路面未经设计和监理单位共同同意。"),
}
_WAY_OUT = Text(
    "If it was agreed beforehand, record each decision with its own day. Otherwise the designer reviews it, and records a remedy.",
    "事先确已同意的，请按实际日期补录意见；否则请设计单位复核后登记处理记录。",
)
_LATE = Text(
    "{party}: the decision dated {day} was entered on {entered}, after the work.",
    "{party} {day} 的意见于 {entered} 录入，晚于施工。",
)
_CHECK_PAPER = Text("The supervisor checks it against the signed paper.", "请监理对照书面意见核实。")
_AGAINST = Text(
    "{work}, {part}: {party} ({person}) agreed on {day}, when the answer was “{outcome}”. The reason given: {reason}",
    "{part}{work}：{party}（{person}）于 {day} 同意，当时的结论为“{outcome}”。理由：{reason}",
)


class Act(NamedTuple):
    """A record with which a section was unloaded or paved."""

    work: Work
    history: StageHistory
    phase: Phase


class Decisions:
    """A site's decisions up to a moment, set beside its fill records and its holds."""

    def __init__(
        self, records: SiteRecords, works: Works, parts: Parts, *, holds: Sequence[Hold], as_of: dt.datetime | None
    ) -> None:
        self._records, self._works, self._parts, self._holds = records, works, parts, holds
        made = (each for each in records.stage_decisions if as_of is None or each.date <= as_of.date())
        self.made = sorted(made, key=lambda each: (each.date, each.change))

    def _latest(self, work: Work, part: Part, party: DecidingParty, day: dt.date) -> StageDecision | None:
        """A party's last decision, up to a day, that covers a part, or that refuses some of it and still stands."""
        own = (each for each in reversed(self.made) if (each.work, each.party) == (work, party) and each.date <= day)
        later: list[StageDecision] = []
        for each in own:
            refuses_some = not each.agrees and self._parts.meet(each.part, part)
            is_replaced = any(self._parts.covers(other.part, each.part) for other in later)
            if self._parts.covers(each.part, part) or (refuses_some and not is_replaced):
                return each
            later.append(each)
        return None

    def overtaken(
        self, decision: StageDecision, history: StageHistory, until: dt.datetime = dt.datetime.max
    ) -> Text | None:
        """Says so if fill or a warning followed a decision, or fell in its two months and was not yet on record."""

        def is_news(time: dt.datetime, change: int | None) -> bool:
            was_unknown = change is None or change > decision.change
            return time <= until and (time > decision.at or (was_unknown and time > decision.at - 2 * MONTH))

        layers = loadings(fills_under(self._works, history), history)
        span = self._parts.span(Part(history.section) if history.section else decision.part)
        holds = (hold for hold in self._holds if hold.reach.touches(span))
        warnings = ((event.start, event.recorded) for hold in holds for event in hold.events)
        for text, events in ((_NEW_FILL, layers), (_NEW_HOLD, warnings)):
            if times := [time for time, change in events if is_news(time, change)]:
                return text.format(party=ROLES[decision.party], day=decision.date, since=min(times).date())
        return None

    def lacking(
        self, work: Work, history: StageHistory, time: dt.datetime, within: Part | None = None
    ) -> Iterator[Text]:
        """For each party whose agreement to work on a section does not stand at a time, why not.

        Where the fill records name no sections, the work may be `within` a part of the site.
        """
        part = Part(history.section) if history.section else within or Part()
        for party in DECIDING:
            decision = self._latest(work, part, party, time.date())
            if decision is None:
                later = self._latest(work, part, party, dt.date.max)
                yield (_ONLY_LATER if later else _NONE).format(party=ROLES[party], day=later and later.date)
            elif not decision.agrees:
                yield _REFUSED.format(party=ROLES[party], day=decision.date)
            elif overtaken := self.overtaken(decision, history, time):
                yield overtaken

    def is_emergency(self, section: str, time: dt.datetime) -> bool:
        """Whether fill that comes off a section at a time does so under a hold, as a measure under 5.3.7.

        It must be shown to precede the release: the release's own minute does not, nor its day with no hour.
        """
        latest = dt.datetime.combine(time.date(), dt.time.max) if time.time() == dt.time() else time
        span = self._parts.span(Part(section or None))
        return any(
            reach.touches(span)
            for hold in self._holds
            if hold.start <= latest
            and (hold.release is None or latest < hold.release.at.replace(second=0, microsecond=0))
            for reach in hold.reaches_between(time, latest)
        )

    @cached_property
    def acts(self) -> list[Act]:
        """Every unloading and paving that needed a decision."""
        found = []
        for history in self._works.histories:
            planned = (
                phase for phase in removals(self._works, history) if not self.is_emergency(history.section, phase.time)
            )
            found += [Act("unload", history, phase) for phase in planned]
            found += [Act("pave", history, history.paving)] if history.paving else []
        return found

    def _entered_late(self, act: Act) -> Iterator[Text]:
        day = act.phase.time.date()
        for party in DECIDING:
            decision = self._latest(act.work, Part(act.history.section or None), party, day)
            if decision and decision.recorded and decision.recorded.date() > day:
                yield _LATE.format(party=ROLES[party], day=decision.date, entered=decision.recorded.date())

    def _finding(self, rule: Rule, status: Status, faults: list[tuple[Act, list[Text]]], words: list[Text]) -> Finding:
        """One finding for one fill record, which may be that of several sections."""
        phase, sections = faults[0][0].phase, [act.history.section for act, _ in faults]
        named = self._records["fill"]["section"].iloc[phase.row]
        subject = f"{phase.time:%Y-%m-%dT%H:%M:%S}" + (f"@{sections[0]}" if isinstance(named, str) and named else "")
        reasons = list(dict.fromkeys(text for _, texts in faults for text in texts))
        if len(self._works.histories) > 1:
            reasons.append(Text("Sections: {names}.", "涉及断面：{names}。").format(names=listing(sections, 8)))
        note = sum([*words[:-1], *reasons, words[-1]], Text("", ""))
        source = self._records.ledgers["fill"].sources([phase.row])[0]
        return rule.finding(self._records.site.id, subject, status, note, source, Breach(faults[0][0].work))

    @cached_property
    def findings(self) -> list[Finding]:
        """Work that had no decision, and work whose decision was entered afterwards.

        A surcharge that comes off in several lifts is named once, at the first that is at fault.
        """
        faults: dict[tuple[bool, int], list[tuple[Act, list[Text]]]] = {}
        seen = set()
        for act in self.acts:
            lacking = list(self.lacking(act.work, act.history, act.phase.time))
            key = (bool(lacking), act.work, act.history.section, act.phase.unloading_from)
            if (texts := lacking or list(self._entered_late(act))) and key not in seen:
                seen.add(key)
                faults.setdefault((bool(lacking), act.phase.row), []).append((act, texts))
        found = []
        for (fails, _), own in faults.items():
            work = own[0][0].work
            rule = rules.UNLOADED if work == "unload" else rules.PAVED
            if fails:
                found.append(self._finding(rule, "fail", own, [_DONE[work], _WAY_OUT]))
            else:
                found.append(self._finding(rules.ENTERED_LATE, "missing", own, [_CHECK_PAPER]))
        return found

    def advisories(self) -> Iterator[Finding]:
        """One for each agreement that was given against the answer."""
        site = self._records.site.id
        for each in (decision for decision in self.made if decision.against_answer):
            words = {"work": WORKS[each.work], "party": ROLES[each.party], "outcome": OUTCOMES[each.outcome]}
            note = _AGAINST.format(part=each.part.name, person=each.person, day=each.date, reason=each.reason, **words)
            yield rules.AGAINST_ANSWER.finding(site, site, "advisory", note, None)

    def before_recording(self, work: Work, section: str, time: dt.datetime) -> list[Text]:
        """What would be lacking if this work were recorded on a section, or on the whole site if none is named."""
        histories = self._parts.sections(Part(section or None)) or [self._works.history(section)]
        if work == "unload":
            loaded = [each for each in histories if each.at(time).stage == "preloading"]
            histories = [each for each in loaded if not self.is_emergency(each.section, time)]
        else:
            histories = [each for each in histories if each.at(time).stage != "paved"]
        return list(dict.fromkeys(text for each in histories for text in self.lacking(work, each, time)))
