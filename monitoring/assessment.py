"""Assesses one site's monitoring records: its holds, its findings, and whether the next layer may be placed."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from monitoring import gaps, holds, matsuo, rates, rules
from monitoring.breaches import WorkDuringHolds
from monitoring.checks import MonitoringChecks, types_lacking_at
from monitoring.closing import closings
from monitoring.conditions import FillingConditions
from monitoring.doubts import MonitoringDoubts, doubtful_files
from monitoring.holds import RaisedEvent
from monitoring.layer_readings import LayerReadings, read_between
from monitoring.layout import sections
from monitoring.narrowing import cleared_by_narrowing, with_reaches
from monitoring.places import Places
from monitoring.series import LEVELS, PointSeries, build_series, rate_limits
from monitoring.stretch_answers import answer_for, outside_answers
from monitoring.times import DAY, days_of, moment
from monitoring.unloading.answers import Answers
from monitoring.unloading.decisions import Decisions
from monitoring.unloading.parts import Parts
from monitoring.unloading.plates import Plates
from monitoring.works import Works
from schemas.records.ledger import SiteRecords
from schemas.results.breaches import covers
from schemas.results.doubts import unanswered_damage
from schemas.results.findings import Finding
from schemas.results.monitoring import Alarm, Hold, HoldStep, Monitoring, PointStatus, StretchAnswer
from schemas.results.progress import Extent
from schemas.results.reaches import Span, extent_text
from schemas.results.stages import Closing
from schemas.results.unloading import Part
from schemas.wording.text import Text


def _number_or_none(value: float) -> float | None:
    return None if np.isnan(value) else float(value) + 0.0


class MonitoringAssessment:
    """One site's monitoring, as its records stood at `as_of`.

    With `as_of` None every record counts, so a misdated alarm cannot hide in the future. `alarms` and `steps` are the
    stored alarms, and the steps that people have taken on holds. `pile_spans` say where the piles are, which matters
    only under a narrowed hold.
    """

    def __init__(
        self,
        records: SiteRecords,
        alarms: Sequence[Alarm] = (),
        steps: Sequence[HoldStep] = (),
        as_of: dt.datetime | None = None,
        pile_spans: Mapping[str, Span] | None = None,
    ) -> None:
        self.pile_spans = pile_spans or {}
        self.records, self.alarms, self.steps, self.as_of = records, alarms, steps, as_of
        self.works = Works(records, as_of)
        self._layer_readings = LayerReadings(records)
        self.series: list[PointSeries] = build_series(records, self.works, as_of)

    def at(self, as_of: dt.datetime | None) -> "MonitoringAssessment":
        """The same site as it stood at another moment."""
        if as_of == self.as_of:
            return self
        return MonitoringAssessment(self.records, self.alarms, self.steps, as_of=as_of, pile_spans=self.pile_spans)

    @cached_property
    def places(self) -> Places:
        """Where the points and the sections are."""
        return Places(self.records, self.works.fills)

    @cached_property
    def raised(self) -> list[RaisedEvent]:
        """Every warning and alarm, released or not, oldest first."""
        return holds.raised_events(self.series, self.alarms, self.as_of)

    @cached_property
    def holds(self) -> list[Hold]:
        """Every hold, oldest first."""
        grouped = holds.group_into_holds(self.raised, self.steps, self.as_of)
        return [with_reaches(hold, self.raised, self.places) for hold in grouped]

    @property
    def open_hold(self) -> Hold | None:
        """The hold that has not been released, if there is one."""
        return next((hold for hold in self.holds if hold.release is None), None)

    @property
    def unreleased(self) -> list[RaisedEvent]:
        """The events of the open hold."""
        events = set(self.open_hold.events) if self.open_hold else set()
        return [each for each in self.raised if each.event in events]

    @cached_property
    def closings(self) -> list[Closing]:
        """Every closing of the monitoring, whether or not it stands."""
        return closings(self.steps, self.works, self.holds, self.as_of)

    @property
    def closed(self) -> Closing | None:
        """The closing that stands, if the monitoring is closed."""
        return next((closing for closing in self.closings if closing.reopened is None), None)

    def _with_closure(self, finding: Finding, lacking: Collection[str] = ()) -> Finding:
        """The finding, with the remedy or the supervisor's answer that closes it, if there is one.

        A remedy answers for what was on record when it was made: not for later work, nor for a type of point that has
        been `lacking` only since.
        """
        recorded = finding.source.change if finding.source and finding.status == "fail" else 0
        for remedy in self.records.remedies:
            if (
                (remedy.subject, remedy.rule) == (finding.subject, finding.rule)
                and (self.as_of is None or remedy.date <= self.as_of.date())
                and (remedy.change > recorded if remedy.covers is None else covers(remedy.covers, finding.breaches))
                and (not lacking or types_lacking_at(self.records, remedy).issuperset(lacking))
            ):
                return replace(finding, closed_by=remedy)
        for answer in self.records.answers if finding.doubt else ():
            if (answer.subject, answer.rule) == (finding.subject, finding.rule) and covers(
                answer.covers, finding.breaches
            ):
                return replace(finding, closed_by=answer.message)
        return finding

    def _coverage(self, checks: MonitoringChecks) -> Iterator[Finding]:
        """The findings under 5.3.1 to 5.3.4, which concern the monitoring as a whole."""
        yield from map(self._with_closure, checks.unread_layers())
        yield from self._gaps
        yield from checks.plan()
        yield from (self._with_closure(finding, checks.lacking_types()) for finding in checks.instruments())
        yield from map(self._with_closure, checks.layout())

    @cached_property
    def _gaps(self) -> list[Finding]:
        now = self.as_of or dt.datetime.combine(self.records.today, dt.time())
        return [self._with_closure(finding) for finding in gaps.findings(self.series, self.works, now, self.closings)]

    @cached_property
    def parts(self) -> Parts:
        """Which sections and points speak for each part of the site."""
        return Parts(self.works, self.series, self.places)

    @cached_property
    def plates(self) -> Plates:
        """The settlement plates, as unloading and paving judge them."""
        return Plates(self.records, self.series, self.works, with_answer=self._with_closure)

    @cached_property
    def decisions(self) -> Decisions:
        """The decisions on unloading and paving."""
        return Decisions(self.records, self.works, self.parts, holds=self.holds, as_of=self.as_of)

    @cached_property
    def undecided(self) -> list[Finding]:
        """Unloading and paving that had no decision."""
        return [self._with_closure(finding) for finding in self.decisions.findings if not finding.doubt]

    def answers(self, now: dt.datetime) -> Answers:
        """The answers on unloading and paving, at `as_of` or, without one, at `now`."""
        status = self.status(now)
        facts = self._filling(status.as_of, status.points, status.findings)
        return Answers(facts, self.parts, self.plates, self.decisions, status.as_of)

    @cached_property
    def doubts(self) -> list[Finding]:
        """The dates, totals, heights, decisions and plates that cannot be relied on, with those that a supervisor has answered."""
        of_records = MonitoringDoubts(self.records, self.works, self.series).findings()
        of_decisions = (finding for finding in self.decisions.findings if finding.doubt)
        return [*map(self._with_closure, (*of_records, *of_decisions)), *self.plates.doubts()]

    @cached_property
    def breaches(self) -> list[Finding]:
        """Work done during a hold."""
        work = WorkDuringHolds(self.records, self.works, self.holds, places=self.places, pile_spans=self.pile_spans)
        return [self._with_closure(finding) for finding in work.findings(self.as_of)]

    @property
    def narrowed_back(self) -> list[Finding]:
        """An advisory for each narrowing that cleared work which was on record as done during a hold."""
        steps = [step for step in self.steps if self.as_of is None or step.at <= self.as_of]
        return list(cleared_by_narrowing(self.records.site.id, steps))

    @cached_property
    def shortfalls(self) -> list[Finding]:
        """Where the monitoring as a whole fell short of 5.3.1 to 5.3.4, or is in doubt, with no answer, and work that
        had no decision. Retired points count as installed.
        """
        checks = MonitoringChecks(self.records, self.works, self.series, now=dt.datetime.min)
        found = (*self._coverage(checks), *self.doubts) if self.series else ()
        return [finding for finding in (*self.undecided, *found) if finding.open]

    def _bears_on(self, breach: Finding, span: Span | None, has_pile: Callable[[str], bool]) -> bool:
        if breach.of == "pile":
            return has_pile(breach.subject)
        layer = self.places.layer(breach.subject.partition("@")[2])
        return span is None or layer is None or (layer[0] <= span[1] and span[0] <= layer[1])

    def against_acceptance(
        self, span: Span | None = None, has_pile: Callable[[str], bool] = lambda _: True
    ) -> list[Text]:
        """The reasons why monitoring keeps the site from being accepted: an open hold, or unremedied work during one.

        For a lot, give its `span` if that is known, and `has_pile` to say which piles bear on it.
        """
        reasons = []
        if (hold := self.open_hold) and hold.reach.touches(span):
            text = Text("Monitoring has had the site on hold since {day}.", "监测预警：自 {day} 起暂停施工，尚未解除。")
            if hold.extent:
                text += Text("The hold now covers {extent}.", "目前的暂停范围为 {extent}。")
            reasons.append(text.format(day=hold.start.date(), extent=extent_text(hold.extent)))
        if count := sum(finding.open and self._bears_on(finding, span, has_pile) for finding in self.breaches):
            text = Text(
                "Layers or piles built during a hold, with no remedy: {n}.", "暂停期间有 {n} 项填筑或成桩尚未处理。"
            )
            reasons.append(text.format(n=count))
        return reasons

    def _point_status(self, series: PointSeries, now: dt.datetime) -> PointStatus:
        retired, time = series.retired_by(now), np.array([now], dtype="datetime64[us]")
        was_read = len(series.time) > 0
        raised = np.array([was_read and series.level[-1] >= rates.WARNING])
        interval_d = int(self.works.intervals_d(series.point, time, raised)[0])
        # A reading dated in the future does not excuse today's.
        tomorrow = days_of(time)[0] + DAY
        past = series.time[series.time < tomorrow]
        overdue = was_read and (not len(past) or (now.date() - moment(past[-1]).date()).days > interval_d)
        layer_times = [
            start
            for fill in self.works.fills_over(series.point)
            for start in self._layer_readings.counted_from(fill, series)
        ]
        unread = not was_read or (bool(layer_times) and not read_between(series, max(layer_times), tomorrow))
        if was_read:
            rate_limit = series.rate_limit[-1]
        else:
            plan, piling = self.records.site.monitoring, self.works.piling_at(time)
            rate_limit = rate_limits(series.point, series.unit, plan, piling=piling)[0]
        return PointStatus(
            point=series.name,
            type=series.type,
            level=LEVELS[int(series.level[-1])] if was_read else "no_data",
            unit=series.unit,
            time=moment(series.time[-1]) if was_read else None,
            total=_number_or_none(series.total[-1]) if was_read else None,
            rate=_number_or_none(series.rate[-1]) if was_read else None,
            rate_limit=_number_or_none(rate_limit),
            total_limit=_number_or_none(series.total_limit),
            interval_d=interval_d,
            overdue=overdue and not retired and not self.closed,
            unread=unread and not retired,
            rebound=series.rebound,
            closed=self.closed is not None,
            retired=retired,
        )

    def _matsuo_findings(self) -> Iterator[Finding]:
        text = Text(
            "The section has reached the failure line of the Matsuo chart. Ask the designer to review its stability.",
            "该断面已达到松尾图的破坏线。请设计单位复核稳定性。",
        )
        for chainage, section in sections(self.series).items():
            latest = matsuo.path(section).tail(1)
            if (latest["settlement_m"].to_numpy() >= matsuo.failure_line(latest["ratio"].to_numpy())).any():
                yield rules.MATSUO.finding(self.records.site.id, chainage, "advisory", note=text, source=None)

    def _filling(
        self, now: dt.datetime, points: Sequence[PointStatus], findings: Sequence[Finding]
    ) -> FillingConditions:
        return FillingConditions(
            points=[point for point in points if not point.retired],
            series=[series for series in self.series if not series.retired_by(now)],
            works=self.works,
            holds=self.holds,
            findings=findings,
            doubtful_files=doubtful_files(self.records),
            journal_altered=unanswered_damage(self.records.damage, self.records.answers),
            closed=self.closed,
        )

    def lot_answer(self, status: Monitoring, lot: str, span: Span | None) -> StretchAnswer:
        """Whether the next layer may go on a lot, from the site's `status`. One with no `span` answers to the whole site."""
        is_held = self.open_hold is not None and self.open_hold.reach.touches(span)
        extent = Extent.between(self.records.site, *span) if span else None
        filling = self._filling(status.as_of, status.points, status.findings)
        return answer_for(filling, self.places, extent, is_held=is_held, lot=lot)

    def status(self, now: dt.datetime) -> Monitoring:
        """The site's points, holds, findings and conditions for filling, at `as_of` or, without one, at `now`."""
        now = self.as_of or now
        checks = MonitoringChecks(self.records, self.works, self.series, now=now)
        points = tuple(self._point_status(series, now) for series in self.series)
        # Points are taken out once the load is off or the monitoring is closed, which leaves no type lacking.
        ends = (self.works.past_preloading_since, self.closed and self.closed.at)
        needed_until = min([now, *(end - dt.timedelta(days=1) for end in ends if end)])
        coverage = self._coverage(MonitoringChecks(self.records, self.works, self.series, now=needed_until))
        findings = (*self.breaches, *self.doubts, *checks.readings(), *coverage, *self._matsuo_findings())
        findings = (*self.undecided, *findings, *self.decisions.advisories())
        filling = self._filling(now, points, findings)
        answers = Answers(filling, self.parts, self.plates, self.decisions, now)
        conditions = filling.conditions()
        return Monitoring(
            self.records.site.id,
            now,
            points=points,
            holds=tuple(self.holds),
            findings=(*findings, *self.narrowed_back),
            outside=tuple(outside_answers(filling, self.places)),
            reasons=tuple(dict.fromkeys(reason for each in conditions if not each.met for reason in each.evidence)),
            conditions=conditions,
            fill_height_m=self.works.height_m,
            sections=self.works.stages,
            unloading=answers.answer("unload", Part()),
            paving=answers.answer("pave", Part()),
            concerns=filling.concerns(conditions),
            closing=self.closed or next(reversed(self.closings), None),
        )
