"""The monitoring methods of a Project."""

import datetime as dt

from data.db.repository import Repository
from monitoring import holds
from monitoring.assessment import MonitoringAssessment
from monitoring.forecast import AHEAD, forecast
from monitoring.rules import LEVEL
from pilebook.alerts import Alerts
from pilebook.services import arguments
from pilebook.services.assessments import assess_monitoring, load_monitoring, may_be_held
from pilebook.services.session import Core
from schemas.errors import Refusal
from schemas.names import name_key
from schemas.results.findings import Finding, quantity
from schemas.results.monitoring import Forecast, HoldStep, HoldStepName, Monitoring
from schemas.settings.project import Site
from schemas.wording.text import Text, listing
from schemas.wording.words import WORDS

When = dt.datetime | dt.date | str | None


def record_alarms(
    repository: Repository, site: Site, actor: str, monitoring: MonitoringAssessment | None = None
) -> list[Finding]:
    """Store the fact of each new alarm, within the change that raised it, so that no later correction can hide it."""
    alarms = list(holds.to_store((monitoring or load_monitoring(repository, site)).raised))
    if alarms:
        detail = {"sites": [site.id], "points": list(dict.fromkeys(alarm.point for alarm in alarms))}
        repository.add_alarms(repository.add_change(actor, "alarm", detail), site.id, alarms)
    text = Text(
        "{level} from {start}, at up to {rate}. This puts the site on hold.",
        "自 {start} 起{level}，最大速率 {rate}。工点须暂停施工。",
    )
    return [
        LEVEL.finding(site.id, a.point, "fail", text.format(
            level=WORDS[a.level], start=f"{a.start:%Y-%m-%d %H:%M}", rate=quantity(a.rate, f"{a.unit}/d")), None)
        for a in alarms
    ]  # fmt: skip


class Monitored(Core):
    def monitor(self, site: str | None = None, *, as_of: When = None) -> list[Monitoring]:
        """Rates, levels, holds, and whether the next layer may go on, for one site or for each.

        A bare date means the end of that day. Without `as_of` every reading counts, and points fall overdue by today.
        """
        moment = self._moment(as_of)
        now = self.settings.clock.now()
        return [each.status(now) for each in assess_monitoring(self._store, site, every=True, as_of=moment)]

    def holds(self) -> list[Monitoring]:
        """The monitoring of each site that is on hold. It is quick, since only a site that has raised an alarm can be."""
        with self._store.read() as repository:
            raised = [site.id for site in self._settings(repository).sites if may_be_held(repository, site.id)]
        return [status for site in raised for status in self.monitor(site) if status.hold]

    def forecast(
        self, site: str | None = None, *, point: str | None = None, as_of: When = None, at: When = None
    ) -> list[Forecast]:
        """Each settlement plate's forecast from its readings up to `as_of`, for the day `at` (a year later if not given)."""
        moment = self._moment(as_of)
        target = self._moment(at) or (moment or self.settings.clock.now()) + AHEAD
        found = [
            forecast(series, each.works, target)
            for each in assess_monitoring(self._store, site, every=True, as_of=moment)
            for series in each.series
            if series.type == "settlement" and (point is None or name_key(point) == name_key(series.name))
        ]
        if point is not None and not found:
            text = Text(
                "There is no settlement plate “{name}”. Check its name and type in the points.",
                "没有沉降板“{name}”。请在测点表中核对编号和类型。",
            )
            raise Refusal(text.format(name=point))
        return found

    def _step(self, step: HoldStepName, site: str | None, text: str, at: When) -> int:
        when = self._moment(at) or self.settings.clock.now()
        if when.date() > self._today():
            raise Refusal(
                Text(
                    "{day} is in the future. Record it once it has happened.",
                    "{day} 是将来的日期。请在实际发生后再登记。",
                ).format(day=when.date())
            )
        with self._writing(step) as repository:
            chosen = self._settings(repository).site(site)
            record_alarms(repository, chosen, self.actor)
            now = load_monitoring(repository, chosen)
            waiting = [each for each in now.unreleased if at is None or min(each.event.start, each.last) <= when]
            if not waiting:
                refusal = Text(
                    "Site {site} is not on hold at {when}. See its monitoring.",
                    "工点 {site} 在 {when} 未处于暂停状态。请查看监测结果。",
                )
                raise Refusal(refusal.format(site=chosen.id, when=f"{when:%Y-%m-%d %H:%M}"))
            if step == "released":
                _check_calm(now.at(when), waiting, when)
            change = repository.add_change(self.actor, step, {"sites": [chosen.id]}, reason=text)
            repository.add_step(change, chosen.id, HoldStep(step, when, text))
            return change

    def acknowledge(self, site: str | None = None, *, note: str | None = None, at: When = None) -> int:
        """Record that somebody has seen the open hold, and return the change's number."""
        return self._step("acknowledged", site, arguments.words(note, Text("The note", "说明")) if note else "", at)

    def explain(self, site: str | None = None, *, cause: str, at: When = None) -> int:
        """Record the cause of the open hold and what is being done (5.3.7), and return the change's number."""
        return self._step("explained", site, arguments.words(cause, Text("The cause", "原因分析")), at)

    def release(self, site: str | None = None, *, reason: str, at: When = None) -> int:
        """Lift the hold, and return the change's number.

        It is refused until each point that raised the hold has read normal again, or is retired with a reason and a replacement;
        an event that was withdrawn needs neither. Where no cause was recorded with `explain`, `reason` stands as the cause (5.3.7).
        A bare date in `at` is the end of that day, even today, and work before then counts as done during the hold.
        """
        return self._step("released", site, arguments.words(reason, Text("The reason", "解除理由")), at)

    @property
    def alerts(self) -> Alerts:
        """Where monitoring alerts go, and the means to send them."""
        return Alerts(self._unguarded, self._allowed)


def _check_calm(then: MonitoringAssessment, waiting: list[holds.RaisedEvent], when: dt.datetime) -> None:
    if (last := max([when, *(each.last for each in waiting if each.event.withdrawn)])) > when:
        text = Text(
            "The hold lasted until at least {last}. Give a time from then on.",
            "该次预警至少持续到 {last}。请填写此后的时间。",
        )
        raise Refusal(text.format(last=f"{last:%Y-%m-%d %H:%M:%S}"))
    if names := holds.not_yet_calm(waiting, then.series, when):
        text = Text(
            "The hold stays: {names} had not read normal again by {when}. Take a new reading, or retire the point with "
            "a reason and a replacement of its type. One that is near its total limit needs the designer to revise that limit.",
            "不能解除：截至 {when}，{names} 尚未恢复正常。请继续观测，或注明原因停用该测点并设置同类的替代测点；若是累计值接近控制值，须由设计单位调整该控制值。",
        )
        raise Refusal(text.format(names=listing(names, 8), when=f"{when:%Y-%m-%d %H:%M}"))
