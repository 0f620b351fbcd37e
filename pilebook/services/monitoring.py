"""The state of monitoring, its forecasts, and the storing of alarms."""

import datetime as dt
from dataclasses import replace
from functools import partial

from data.db.repository import Repository
from monitoring import holds
from monitoring.assessment import MonitoringAssessment
from monitoring.forecast import AHEAD
from monitoring.rules import LEVEL
from pilebook import own_packages
from pilebook.services.assessments import assess_monitoring, load_monitoring, may_be_held
from pilebook.services.lot_filters import lot_part, lot_scope, points_elsewhere
from pilebook.services.records import RecordService
from pilebook.services.session import Service
from qc.engine.pile_spans import lot_span
from qc.engine.piles import Piles
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.results.findings import Finding, quantity
from schemas.results.forecasts import Forecast
from schemas.results.monitoring import Hold, Monitoring
from schemas.results.reaches import extent_text
from schemas.settings.site import Site
from schemas.wording.text import Text
from schemas.wording.words import WORDS

When = dt.datetime | dt.date | str | None


def _effect_on_work(hold: Hold | None) -> Text:
    """Where work must stop, now that an alarm is part of this hold."""
    if hold and hold.extent:
        return Text("{extent} stays on hold.", "{extent} 仍须暂停施工。").format(extent=extent_text(hold.extent))
    return (hold and hold.reach.widening) or Text("This puts the site on hold.", "工点须暂停施工。")


def record_alarms(
    repository: Repository, site: Site, actor: str, monitoring: MonitoringAssessment | None = None
) -> list[Finding]:
    """Store the fact of each new alarm, within the change that raised it, so that no later correction can hide it."""
    monitoring = monitoring or load_monitoring(repository, site)
    alarms = list(holds.to_store(monitoring.raised))
    if alarms:
        detail = {"sites": [site.id], "points": list(dict.fromkeys(alarm.point for alarm in alarms))}
        repository.add_alarms(repository.add_change(actor, "alarm", detail), site.id, alarms)
    text = Text("{level} from {start}, at up to {rate}.", "自 {start} 起{level}，最大速率 {rate}。")
    findings = []
    for alarm in alarms:
        rate = quantity(alarm.rate, f"{alarm.unit}/d")
        message = text.format(level=WORDS[alarm.level], start=f"{alarm.start:%Y-%m-%d %H:%M}", rate=rate)
        message += _effect_on_work(monitoring.open_hold)
        findings.append(LEVEL.finding(site.id, alarm.point, status="fail", note=message, source=None))
    return findings


class MonitoringService(Service):
    """Gives what `monitoring` concludes about each site."""

    def monitor(self, site: str | None = None, *, as_of: When = None, lot: str | None = None) -> list[Monitoring]:
        if lot is not None:
            site, elsewhere = self._points_elsewhere(site, lot)
            (status,) = self.monitor(site, as_of=as_of)
            scope = lot_scope(self._session, site, lot)
            (monitoring,) = assess_monitoring(self._session.store, site, as_of=self._session.moment(as_of))
            points = tuple(each for each in status.points if each.point not in elsewhere)
            answers, part = monitoring.answers(status.as_of), lot_part(scope)
            return [
                replace(
                    status,
                    points=points,
                    lot=monitoring.lot_answer(status, scope.site.lot(lot).id, lot_span(scope)),
                    unloading=answers.answer("unload", part),
                    paving=answers.answer("pave", part),
                )
            ]
        moment = self._session.moment(as_of)
        now = self._session.settings.clock.now()
        return [each.status(now) for each in assess_monitoring(self._session.store, site, every=True, as_of=moment)]

    def _points_elsewhere(self, site: str | None, lot: str) -> tuple[str, set[str]]:
        """The id of a lot's site, and its points that stand on another stretch."""
        scope = lot_scope(self._session, site, lot)
        return scope.site.id, points_elsewhere(scope, RecordService(self._session).records("points", scope.site.id))

    def holds(self) -> list[Monitoring]:
        with self._session.store.read() as repository:
            candidates = [
                site.id for site in self._session.settings_in(repository).sites if may_be_held(repository, site.id)
            ]
        return [status for site in candidates for status in self.monitor(site) if status.hold]

    def _piles(self, site: str) -> Piles:
        return self._session.assessment(site).piles

    def forecast(
        self,
        site: str | None = None,
        *,
        point: str | None = None,
        as_of: When = None,
        at: When = None,
        lot: str | None = None,
    ) -> list[Forecast]:
        own_packages.require("design")
        from pilebook_reports.forecasts import with_predictions

        site, elsewhere = (site, set()) if lot is None else self._points_elsewhere(site, lot)
        moment = self._session.moment(as_of)
        now = moment or self._session.settings.clock.now()
        target = self._session.moment(at) or now + AHEAD
        found: list[Forecast] = []
        for each in assess_monitoring(self._session.store, site, every=True, as_of=moment):
            plates = [
                series
                for series in each.series
                if series.type == "settlement"
                and (series.name not in elsewhere if point is None else name_key(point) == name_key(series.name))
            ]
            found += with_predictions(plates, each.works, partial(self._piles, each.works.site.id), now=now, at=target)
        if point is not None and not found:
            text = Text(
                "There is no settlement plate “{name}”. Check its name and type in the points.",
                "没有沉降板“{name}”。请在测点表中核对编号和类型。",
            )
            raise Refusal(text.format(name=point))
        return found
