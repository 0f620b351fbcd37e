"""Acknowledges, explains and releases a hold (5.3.7)."""

import datetime as dt

from monitoring import holds
from monitoring.assessment import MonitoringAssessment
from pilebook.services import arguments
from pilebook.services.assessments import load_monitoring
from pilebook.services.monitoring import When, record_alarms
from pilebook.services.session import Service
from schemas.errors import Refusal
from schemas.results.monitoring import HoldStep, HoldStepName
from schemas.wording.text import Text, listing


def _check_releasable(monitoring: MonitoringAssessment, waiting: list[holds.RaisedEvent], when: dt.datetime) -> None:
    """Refuse a release at `when` unless every event has ended by then.

    `monitoring` holds the records up to that time.
    """
    if (last := max([when, *(each.last for each in waiting if each.event.withdrawn)])) > when:
        text = Text(
            "The hold lasted until at least {last}. Give a time from then on.",
            "该次预警至少持续到 {last}。请填写此后的时间。",
        )
        raise Refusal(text.format(last=f"{last:%Y-%m-%d %H:%M:%S}"))
    if names := holds.not_yet_calm(waiting, monitoring.series, when):
        text = Text(
            "The hold stays: {names} had not read normal again by {when}. Take a new reading, or retire the point with "
            "a reason and a replacement of its type. One that is near its total limit needs the designer to revise that limit.",
            "不能解除：截至 {when}，{names} 尚未恢复正常。请继续观测，或注明原因停用该测点并设置同类的替代测点；若是累计值接近控制值，须由设计单位调整该控制值。",
        )
        raise Refusal(text.format(names=listing(names, 8), when=f"{when:%Y-%m-%d %H:%M}"))


class HoldService(Service):
    """Records the steps of a hold."""

    def _step(self, step: HoldStepName, site: str | None, text: str, at: When) -> int:
        when = self._session.moment(at) or self._session.settings.clock.now()
        if when.date() > self._session.today():
            refusal = Text(
                "{day} is in the future. Record it once it has happened.", "{day} 是将来的日期。请在实际发生后再登记。"
            )
            raise Refusal(refusal.format(day=when.date()))
        with self._session.writing(step) as repository:
            chosen = self._session.settings_in(repository).site(site)
            record_alarms(repository, chosen, self._session.actor)
            monitoring = load_monitoring(repository, chosen)
            waiting = [each for each in monitoring.unreleased if at is None or min(each.event.start, each.last) <= when]
            if not waiting:
                refusal = Text(
                    "Site {site} is not on hold at {when}. See its monitoring.",
                    "工点 {site} 在 {when} 未处于暂停状态。请查看监测结果。",
                )
                raise Refusal(refusal.format(site=chosen.id, when=f"{when:%Y-%m-%d %H:%M}"))
            if step == "released":
                _check_releasable(monitoring.at(when), waiting, when)
            change = repository.add_change(self._session.actor, step, {"sites": [chosen.id]}, reason=text)
            repository.add_step(change, chosen.id, HoldStep(step, when, text))
            return change

    def acknowledge(self, site: str | None = None, *, note: str | None = None, at: When = None) -> int:
        note = arguments.required_text(note, Text("The note", "说明")) if note else ""
        return self._step("acknowledged", site, text=note, at=at)

    def explain(self, site: str | None = None, *, cause: str, at: When = None) -> int:
        return self._step("explained", site, text=arguments.required_text(cause, Text("The cause", "原因分析")), at=at)

    def release(self, site: str | None = None, *, reason: str, at: When = None) -> int:
        return self._step("released", site, text=arguments.required_text(reason, Text("The reason", "解除理由")), at=at)
