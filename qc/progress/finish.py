"""The likely day of the last pile, from the pace of the latest weeks. Every figure here is Pilebook's own choice."""

import datetime as dt
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from schemas.results.progress import OUTLOOKS, Finish, Outlook, Output, SiteProgress
from schemas.wording.text import Text, figure, listing

PACE_DAYS = 28
"""The pace is taken over at most this many calendar days, which end on the day of the latest pile."""
RUN_DAYS = 7
"""The range comes from the best and the worst run of this many days, or of half the days if that is fewer."""
LEAST_WORKING_DAYS = 5
"""A pace needs piles on this many of those days."""
MOST_IDLE_DAYS = 7
"""Work has stopped when the latest pile is more than this many days old."""
LEAST_SPREAD = 0.1
"""However even the days were, the range allows for a pace that is this much faster or slower."""
MOST_DAYS_AHEAD = 3650
"""A pace that would take longer than this says nothing of the end."""

METHOD = Text(
    "The piles still to build are divided by the mean daily output of up to {days} calendar days before the latest pile, idle days included, and the range takes the best and the worst run of those days.",
    "预计完工日按剩余桩数除以最近一根桩之前至多 {days} 个日历天（含停工日）的日均成桩数推算，范围取其间最快和最慢时段的进度。",
).format(days=PACE_DAYS)

_NO_DATE: dict[Outlook, Text] = {
    "no_schedule": Text(
        "There is no pile schedule, so the piles still to build are not known.", "没有桩位表，剩余桩数未知。"
    ),
    "not_started": Text("No working pile is built yet.", "工程桩尚未开工。"),
    "on_hold": Text("Work is on hold until monitoring releases it.", "监测预警暂停施工，尚未解除。"),
    "too_few_days": Text(
        "A pace needs dated piles on {least} of the latest {days} days of work.",
        "最近 {days} 天的施工期内，须至少 {least} 天有注明日期的成桩记录才能推算。",
    ).format(least=LEAST_WORKING_DAYS, days=PACE_DAYS),
}
_STOPPED = Text(
    "No pile is logged after {day}. If work has gone on, upload its logs.",
    "{day} 之后没有成桩记录。如仍在施工，请上传施工记录。",
)
_TOO_SLOW = Text("The pace so far is too slow to give a day.", "目前进度过慢，无法推算完工日。")
_FINISHED = Text("Every scheduled pile is built.", "桩位表中的桩已全部施工。")
_DATED = Text(
    "{left} piles are left, at {pace} a day from {first} to {last}.",
    "剩余 {left} 根；{first} 至 {last} 日均成桩 {pace} 根。",
)


class _Pace(NamedTuple):
    """Piles a day between two days: on average, and at the slowest and the fastest."""

    first: dt.date
    last: dt.date
    mean: float
    slowest: float
    fastest: float


def _working_piles(output: Iterable[Output], today: dt.date) -> Counter[dt.date]:
    """The piles of each day up to today. A trial is not production, so its piles are left out."""
    by_day = Counter[dt.date]()
    for each in output:
        if each.day and each.day <= today:
            by_day[each.day] += each.piles - each.trial
    return +by_day


def _pace(by_day: Counter[dt.date]) -> _Pace | None:
    """The pace of the latest days; None if too few of them have piles."""
    last = max(by_day, default=dt.date.max)
    first = max(min(by_day, default=last), last - dt.timedelta(days=PACE_DAYS - 1))
    daily = [by_day[first + dt.timedelta(days=number)] for number in range((last - first).days + 1)]
    if sum(map(bool, daily)) < LEAST_WORKING_DAYS:
        return None
    mean, length = sum(daily) / len(daily), min(RUN_DAYS, len(daily) // 2)
    runs = [sum(daily[start : start + length]) / length for start in range(len(daily) - length + 1)]
    return _Pace(first, last, mean, min(*runs, mean * (1 - LEAST_SPREAD)), max(*runs, mean * (1 + LEAST_SPREAD)))


def _days_for(left: int, piles_a_day: float) -> int | None:
    days = math.ceil(round(left / piles_a_day, 6)) if piles_a_day else None
    return days if days and days <= MOST_DAYS_AHEAD else None


def _finished(days: Sequence[dt.date | None], today: dt.date) -> Finish:
    """Finished work, whose last day is known only if every one of its `days` is, and has come."""
    is_known = days and all(day and day <= today for day in days)
    return Finish("finished", _FINISHED, finished_on=max(filter(None, days)) if is_known else None)


def site_finish(output: Sequence[Output], *, left: int | None, today: dt.date, on_hold: bool = False) -> Finish:
    """When a site's last pile is likely to be built. `left` is how many are still to build, and None without a schedule.

    >>> week = [Output("A", dt.date(2026, 3, day), "R1", 10) for day in range(1, 8)]
    >>> finish = site_finish(week, left=100, today=dt.date(2026, 3, 7))
    >>> str(finish.likely), str(finish.latest)
    ('2026-03-17', '2026-03-19')
    """
    if left is None:
        return Finish("no_schedule", _NO_DATE["no_schedule"])
    if not left:
        return _finished([each.day for each in output], today)
    if on_hold:
        return Finish("on_hold", _NO_DATE["on_hold"])
    if not any(each.piles > each.trial for each in output):
        return Finish("not_started", _NO_DATE["not_started"])
    by_day = _working_piles(output, today)
    if by_day and (today - max(by_day)).days > MOST_IDLE_DAYS:
        return Finish("stopped", _STOPPED.format(day=max(by_day)))
    if not (pace := _pace(by_day)):
        return Finish("too_few_days", _NO_DATE["too_few_days"])
    likely, earliest, latest = (
        today + dt.timedelta(days=days) if (days := _days_for(left, each)) else None
        for each in (pace.mean, pace.fastest, pace.slowest)
    )
    if not likely:
        return Finish("too_few_days", _TOO_SLOW)
    basis = _DATED.format(left=f"{left:,}", pace=figure(pace.mean, places=1), first=pace.first, last=pace.last)
    return Finish("dated", basis, likely, earliest, latest, piles_a_day=round(pace.mean, 2))


def _work_left(sites: Sequence[SiteProgress], today: dt.date) -> Text:
    """How many days of work are left at the pace of all the sites together; empty where that cannot be said."""
    by_day = _working_piles((each for site in sites for each in site.output), today)
    pace, left = _pace(by_day), sum(site.count.piles - site.count.built for site in sites)
    if not pace or (today - pace.last).days > MOST_IDLE_DAYS or not all(site.scheduled for site in sites):
        return Text("", "")
    return Text(
        "At the contract's pace of {pace} a day, the {left} piles left are about {days} days of work.",
        "按全标段日均 {pace} 根计，剩余 {left} 根约需施工 {days} 天。",
    ).format(pace=figure(pace.mean, places=1), left=f"{left:,}", days=math.ceil(left / pace.mean))


def _by_outlook(sites: Sequence[SiteProgress]) -> Iterator[Text]:
    """The sites' ids, grouped by why they have no day."""
    for outlook, word in OUTLOOKS.items():
        if ids := [site.site for site in sites if site.finish.outlook == outlook]:
            why = Text(word.en.lower(), word.zh)
            yield Text("{ids} ({why})", "{ids}（{why}）").format(ids=listing(ids, 3), why=why)


def contract_finish(sites: Sequence[SiteProgress], today: dt.date) -> Finish:
    """When the last of these sites is likely to finish. There is no day while an unfinished one has none."""
    if len(sites) == 1:
        return sites[0].finish
    if not sites:
        return Finish("no_schedule", _NO_DATE["no_schedule"])
    going = [site for site in sites if site.finish.outlook != "finished"]
    if not going:
        return _finished([site.finish.finished_on for site in sites if site.output], today)
    if undated := [site for site in going if not site.finish.likely]:
        text = Text("These sites have none yet: {sites}.", "尚无法推算的工点：{sites}。")
        return Finish("waits", text.format(sites=listing(_by_outlook(undated))) + _work_left(sites, today))
    last = max(going, key=lambda site: site.finish.likely or today)
    latest = [site.finish.latest for site in going]
    return Finish(
        "dated",
        Text("Site {site} finishes last. There, {basis}", "工点 {site} 最晚完工，该工点{basis}").format(
            site=last.site, basis=last.finish.basis
        ),
        last.finish.likely,
        max(site.finish.earliest or today for site in going),
        max(filter(None, latest)) if all(latest) else None,
        piles_a_day=round(sum(site.finish.piles_a_day or 0 for site in going), 2),
    )
