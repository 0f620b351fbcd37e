"""Narrows a hold to a stretch of its site."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace

from monitoring.assessment import MonitoringAssessment
from monitoring.narrowing import extent_of, left_out
from pilebook.services import arguments
from pilebook.services.assessments import load_monitoring, load_pile_spans
from pilebook.services.monitoring import When, record_alarms
from pilebook.services.session import Service
from schemas.errors import Refusal
from schemas.results.monitoring import Hold, HoldStep
from schemas.results.progress import Extent
from schemas.results.reaches import Narrowing, extent_text
from schemas.settings.site import Site
from schemas.wording.text import Text, listing


def _stations_m(site: Site, chainage: str) -> list[float]:
    """Each station on the site that a typed chainage can mean. There is at least one."""
    try:
        is_on_site = site.contains(chainage)
    except ValueError:
        text = Text("“{text}” is not a chainage. Write it like {like}.", "“{text}”不是有效的里程。请写成 {like}。")
        raise Refusal(text.format(text=chainage, like=site.chainage[0])) from None
    whole = Extent.of(site)
    meant = [each for each in site.road.stations_m(chainage) if whole.start_m <= each <= whole.end_m]
    if not is_on_site and not (meant and site.road.stations_m(chainage)[1:]):
        text = Text(
            "{text} is not on site {site}. Give a chainage within {extent}.",
            "{text} 不在工点 {site} 范围内。请填写 {extent} 之间的里程。",
        )
        raise Refusal(text.format(text=chainage, site=site.id, extent=extent_text(whole)))
    return meant or [site.station_m(chainage)]


def _stretch(site: Site, start: str, end: str) -> tuple[str, str]:
    """A stretch in the stored spelling. An end that a chain break doubles is taken at its wider place."""
    start = arguments.required_text(start, Text("The first chainage", "起点里程"))
    end = arguments.required_text(end, Text("The last chainage", "终点里程"))
    first, last = min(_stations_m(site, start)), max(_stations_m(site, end))
    if first >= last:
        text = Text(
            "The stretch must run forward, and {end} is not beyond {start}. Give the lower chainage first.",
            "终点里程 {end} 须大于起点里程 {start}。请先填小里程，再填大里程。",
        )
        raise Refusal(text.format(start=start, end=end))
    extent = Extent.between(site, first, last)
    return extent.start, extent.end


def _open_hold(monitoring: MonitoringAssessment, when: dt.datetime) -> Hold:
    """The open hold. It is refused if there is none, or if it had not begun at `when`."""
    if (hold := monitoring.open_hold) is None:
        text = Text(
            "Site {site} is not on hold, so there is nothing to narrow. See its monitoring.",
            "工点 {site} 未处于暂停状态，无需缩小范围。请查看监测结果。",
        )
        raise Refusal(text.format(site=monitoring.records.site.id))
    if when < hold.start:
        text = Text(
            "The hold began at {start}, after {when}. Give a time from its start on.",
            "本次暂停自 {start} 开始，晚于 {when}。请填写暂停开始之后的时间。",
        )
        raise Refusal(text.format(start=f"{hold.start:%Y-%m-%d %H:%M}", when=f"{when:%Y-%m-%d %H:%M}"))
    return hold


def _check_includes_points(monitoring: MonitoringAssessment, step: HoldStep, *, until: dt.datetime) -> None:
    """Refuse a stretch that is not known to include each point that had raised the hold by `until`."""
    places, site = monitoring.places, monitoring.records.site
    outside = left_out(step, monitoring.unreleased, places)
    names = list(dict.fromkeys(each.event.point for each in outside if each.event.start <= until))
    if unplaced := [name for name in names if name not in places.points]:
        text = Text(
            "{names} raised the hold, and has no chainage on this site. Give it one in the points, and then narrow the hold.",
            "预警测点 {names} 没有本工点范围内的里程。请先在测点表中填写，再缩小暂停范围。",
        )
        raise Refusal(text.format(names=listing(unplaced, 8)))
    if names:
        text = Text(
            "The stretch leaves out {names}, which raised the hold. It must include every such point.",
            "所填范围未包含预警测点 {names}。暂停范围须包含引起本次暂停的全部测点。",
        )
        placed = Text("{point} at {chainage}", "{point}（{chainage}）")
        points = (placed.format(point=name, chainage=site.road.chainage(places.points[name][0])) for name in names)
        raise Refusal(text.format(names=listing(points, 8)))


def _turns(hold: Hold) -> Iterator[tuple[dt.datetime, Extent | None]]:
    """The times at which a hold's extent changed, each with the new one."""
    extent = None
    for since, own in {reach.since: reach.extent for reach in hold.reaches}.items():
        if own != extent:
            yield since, (extent := own)


def _breaches(monitoring: MonitoringAssessment) -> dict[str, bool]:
    """Each pile or layer that counts as work during a hold, and whether it fails or is only in doubt."""
    found: dict[str, bool] = {}
    for finding in monitoring.breaches:
        found[finding.subject] = found.get(finding.subject, False) or finding.status == "fail"
    return found


def _lost(before: dict[str, bool], after: dict[str, bool]) -> tuple[str, ...]:
    """The breaches that have gone, or have become mere doubts."""
    return tuple(name for name, fails in before.items() if name not in after or (fails and not after[name]))


class NarrowingService(Service):
    """Records that a hold covers only a stretch."""

    def narrow(
        self, start: str, end: str, site: str | None = None, *, reason: str, at: When = None, dry_run: bool = False
    ) -> Narrowing:
        reason = arguments.required_text(reason, Text("The reason", "缩小范围的理由"))
        now = self._session.settings.clock.now()
        # A form gives no seconds, so work that is entered straight afterwards must not fall before the narrowing.
        when = self._session.moment(at) or now.replace(second=0, microsecond=0)
        if when > now:
            text = Text(
                "{when} is in the future; a bare date means the end of that day. Give the hour, or no time for now.",
                "{when} 尚未到来（只写日期表示当天结束时）。请写明时刻；不填则自现在起生效。",
            )
            raise Refusal(text.format(when=f"{when:%Y-%m-%d %H:%M}"))
        with self._session.writing("narrowed", dry_run=dry_run) as repository:
            chosen, actor = self._session.settings_in(repository).site(site), self._session.actor
            stretch = _stretch(chosen, start, end)
            record_alarms(repository, chosen, actor)
            before = load_monitoring(repository, chosen)
            if at is None:
                times = (
                    *(step.at for step in before.steps if step.stretch),
                    *(each.event.start for each in before.unreleased),
                )
                when = max([when, *(time for time in times if time <= now)])
            hold = _open_hold(before, when)
            step = HoldStep("narrowed", when, reason, change=repository.position().change + 1, stretch=stretch)
            _check_includes_points(before, step, until=dt.datetime.max if at is None else when)
            spans = before.pile_spans or load_pile_spans(repository, before.records)
            after = MonitoringAssessment(before.records, before.alarms, [*before.steps, step], pile_spans=spans)
            narrowed, extent = _open_hold(after, when), extent_of(chosen, step)
            if list(_turns(narrowed)) == list(_turns(hold)):
                text = Text(
                    "At {when} the hold already covers {extent}, so nothing was recorded. Give another stretch or time.",
                    "{when} 的暂停范围已经是 {extent}，未作记录。请填写其他范围或时间。",
                )
                raise Refusal(text.format(when=f"{when:%Y-%m-%d %H:%M}", extent=extent_text(extent)))
            then, afterwards = _breaches(before), _breaches(after)
            step = replace(step, cleared=_lost(then, afterwards))
            detail = {"sites": [chosen.id], "stretch": stretch, "at": f"{when:%Y-%m-%d %H:%M}", "cleared": step.cleared}
            change = repository.add_change(actor, "narrowed", detail, reason=reason)
            repository.add_step(change, chosen.id, step)
        return Narrowing(
            chosen.id,
            None if dry_run else change,
            extent=extent,
            at=when,
            now=narrowed.reach,
            cleared=step.cleared,
            raised=_lost(afterwards, then),
        )
