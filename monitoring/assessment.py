"""Everything that follows from one site's monitoring records: may the next layer go on?"""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from monitoring import gaps, holds, matsuo, rates, rules
from monitoring.checks import MonitoringChecks, lacking_at
from monitoring.conditions import FillingConditions
from monitoring.doubts import MonitoringDoubts, doubtful_files
from monitoring.holds import RaisedEvent
from monitoring.layer_readings import LayerReadings, read_between
from monitoring.layout import sections
from monitoring.series import LEVELS, PointSeries, build_series, rate_limits
from monitoring.times import DAY, days_of, moment
from monitoring.works import Works
from schemas.records.ledger import SiteRecords
from schemas.results.breaches import covers
from schemas.results.doubts import unanswered_damage
from schemas.results.findings import Finding
from schemas.results.monitoring import Alarm, Hold, HoldStep, Monitoring, PointStatus
from schemas.wording.text import Text


def _figure(value: float) -> float | None:
    return None if np.isnan(value) else float(value) + 0.0


class MonitoringAssessment:
    """A site as its records stood at `as_of`. With None every record counts, so a misdated alarm cannot hide in the future."""

    def __init__(
        self,
        records: SiteRecords,
        alarms: Sequence[Alarm] = (),
        steps: Sequence[HoldStep] = (),
        as_of: dt.datetime | None = None,
    ) -> None:
        self.records, self.alarms, self.steps, self.as_of = records, alarms, steps, as_of
        self.works = Works(records, as_of)
        self._order = LayerReadings(records)
        self.series: list[PointSeries] = build_series(records, self.works, as_of)

    def at(self, as_of: dt.datetime | None) -> "MonitoringAssessment":
        return self if as_of == self.as_of else MonitoringAssessment(self.records, self.alarms, self.steps, as_of)

    @cached_property
    def raised(self) -> list[RaisedEvent]:
        return holds.raised(self.series, self.alarms, self.as_of)

    @cached_property
    def holds(self) -> list[Hold]:
        return holds.holds(self.raised, self.steps, self.as_of)

    @property
    def open_hold(self) -> Hold | None:
        return next((hold for hold in self.holds if hold.release is None), None)

    @property
    def unreleased(self) -> list[RaisedEvent]:
        events = set(self.open_hold.events) if self.open_hold else set()
        return [each for each in self.raised if each.event in events]

    def _closed(self, finding: Finding, lacking: Collection[str] = ()) -> Finding:
        """A remedy answers for what was on record when it was made: not for later work, nor a type `lacking` only since."""
        recorded = finding.source.change if finding.source and finding.status == "fail" else 0
        for remedy in self.records.remedies:
            if (
                (remedy.subject, remedy.rule) == (finding.subject, finding.rule)
                and (self.as_of is None or remedy.date <= self.as_of.date())
                and (remedy.change > recorded if remedy.covers is None else covers(remedy.covers, finding.breaches))
                and (not lacking or lacking_at(self.records, remedy).issuperset(lacking))
            ):
                return replace(finding, closed_by=remedy)
        for answer in self.records.answers if finding.doubt else ():
            if (answer.subject, answer.rule) == (finding.subject, finding.rule) and covers(
                answer.covers, finding.breaches
            ):
                return replace(finding, closed_by=answer.message)
        return finding

    def _coverage(self, checks: MonitoringChecks) -> Iterator[Finding]:
        """What 5.3.1 to 5.3.4 ask of the monitoring as a whole."""
        yield from map(self._closed, checks.unread_layers())
        yield from self._gaps
        yield from checks.plan()
        yield from (self._closed(finding, checks.lacking()) for finding in checks.instruments())
        yield from map(self._closed, checks.layout())

    @cached_property
    def _gaps(self) -> list[Finding]:
        now = self.as_of or dt.datetime.combine(self.records.today, dt.time())
        return [self._closed(finding) for finding in gaps.findings(self.series, self.works, now)]

    @cached_property
    def doubts(self) -> list[Finding]:
        """The dates, totals and heights that cannot be relied on, with those that a supervisor has answered."""
        return [self._closed(finding) for finding in MonitoringDoubts(self.records, self.works, self.series).findings()]

    @cached_property
    def breaches(self) -> list[Finding]:
        """Work done during a hold."""
        checks = MonitoringChecks(self.records, self.works, self.series, dt.datetime.max)
        return [self._closed(finding) for finding in checks.during(self.holds, self.as_of)]

    @cached_property
    def shortfalls(self) -> list[Finding]:
        """Where the monitoring as a whole fell short of 5.3.1 to 5.3.4, or is in doubt, with no answer. Retired points count as installed."""
        checks = MonitoringChecks(self.records, self.works, self.series, dt.datetime.min)
        return [finding for finding in (*self._coverage(checks), *self.doubts) if finding.open] if self.series else []

    def against_acceptance(self) -> list[Text]:
        """What keeps the site from being accepted."""
        reasons = []
        if hold := self.open_hold:
            text = Text("Monitoring has had the site on hold since {day}.", "监测预警：自 {day} 起暂停施工，尚未解除。")
            reasons.append(text.format(day=hold.start.date()))
        if count := sum(finding.open for finding in self.breaches):
            text = Text(
                "Layers or piles built during a hold, with no remedy: {n}.", "暂停期间有 {n} 项填筑或成桩尚未处理。"
            )
            reasons.append(text.format(n=count))
        return reasons

    def _point(self, series: PointSeries, now: dt.datetime) -> PointStatus:
        retired, time = series.retired_by(now), np.array([now], dtype="datetime64[us]")
        read = len(series.time) > 0
        raised = np.array([read and series.level[-1] >= rates.WARNING])
        interval = int(self.works.intervals_d(series.point, time, raised)[0])
        # A reading dated in the future does not excuse today's.
        tomorrow = days_of(time)[0] + DAY
        past = series.time[series.time < tomorrow]
        overdue = read and (not len(past) or (now.date() - moment(past[-1]).date()).days > interval)
        layers = [
            time for fill in self.works.fills_over(series.point) for time in self._order.counted_from(fill, series)
        ]
        unread = not read or (bool(layers) and not read_between(series, max(layers), tomorrow))
        limit = (
            series.rate_limit[-1:]
            if read
            else rate_limits(series.point, series.unit, self.records.site.monitoring, self.works.piling_at(time))
        )
        return PointStatus(
            point=series.name, type=series.type, level=LEVELS[int(series.level[-1])] if read else "no_data", unit=series.unit,
            time=moment(series.time[-1]) if read else None,
            total=_figure(series.total[-1]) if read else None, rate=_figure(series.rate[-1]) if read else None,
            rate_limit=_figure(limit[0]), total_limit=_figure(series.total_limit), interval_d=interval,
            overdue=overdue and not retired, unread=unread and not retired, retired=retired,
        )  # fmt: skip

    def _matsuo(self) -> Iterator[Finding]:
        text = Text(
            "The section has reached the failure line of the Matsuo chart. Ask the designer to review its stability.",
            "该断面已达到松尾图的破坏线。请设计单位复核稳定性。",
        )
        for chainage, all_series in sections(self.series).items():
            latest = matsuo.path(all_series).tail(1)
            if (latest["settlement_m"].to_numpy() >= matsuo.failure_line(latest["ratio"].to_numpy())).any():
                yield rules.MATSUO.finding(self.records.site.id, chainage, "advisory", text, None)

    def status(self, now: dt.datetime) -> Monitoring:
        """The site at `as_of` or, without one, `now`."""
        now = self.as_of or now
        checks = MonitoringChecks(self.records, self.works, self.series, now)
        points = tuple(self._point(series, now) for series in self.series)
        findings = (*self.breaches, *self.doubts, *checks.readings(), *self._coverage(checks), *self._matsuo())
        conditions = FillingConditions(
            points=[point for point in points if not point.retired],
            series=[series for series in self.series if not series.retired_by(now)],
            works=self.works,
            holds=self.holds,
            findings=findings,
            files=doubtful_files(self.records),
            altered=unanswered_damage(self.records.damage, self.records.answers),
        ).conditions()
        return Monitoring(
            self.records.site.id,
            now,
            points=points,
            holds=tuple(self.holds),
            findings=findings,
            reasons=tuple(dict.fromkeys(reason for each in conditions if not each.met for reason in each.evidence)),
            conditions=conditions,
            fill_height_m=self.works.height_m,
        )
