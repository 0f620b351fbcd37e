"""Finds where a point went unread for longer than 5.3.4 allows."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from monitoring import rates
from monitoring.rules import GAP
from monitoring.series import PointSeries
from monitoring.times import DAY, INSTANT, days_of
from monitoring.works import Works
from schemas.results.breaches import Breach
from schemas.results.findings import Finding
from schemas.results.stages import Closing
from schemas.wording.text import Text, listing

_SPAN = Text("{days} days from {start} to {end}", "{start} 至 {end}（{days} 天）")
_UNREAD = Text("The point was not read as often as required: {gaps}.", "该测点未按规定间隔观测：{gaps}。")
_LAST_MOMENT = DAY - INSTANT


def gaps(
    series: PointSeries, works: Works, now: dt.datetime, closings: Sequence[Closing] = ()
) -> list[tuple[np.datetime64, np.datetime64]]:
    """The days of each two readings between which one was due. A point's retirement ends its last gap.

    So does a closing of the monitoring, and no reading is due from then until it is opened again.
    """
    read_days = np.unique(days_of(series.time))
    closings = [each for each in closings if each.reopened != each.at]
    closed = [(np.datetime64(each.at, "D"), np.datetime64(each.reopened or dt.datetime.max, "D")) for each in closings]
    if closed and len(read_days):
        ends = np.array([day for each in closings for day in (each.at, each.reopened) if day], dtype="datetime64[D]")
        read_days = np.union1d(read_days, ends[ends > read_days[0]])
    if series.retired_by(now):
        retired_on = np.datetime64(series.point["retired"], "D")
        read_days = np.append(read_days[read_days < retired_on], retired_on)
    if len(read_days) < 2:
        return []
    unread_days = np.setdiff1d(np.arange(read_days[0], read_days[-1]), read_days)
    before = np.searchsorted(read_days, unread_days) - 1
    raised = series.level[np.searchsorted(series.time, unread_days) - 1] >= rates.WARNING
    interval_d = works.intervals_d(series.point, unread_days + _LAST_MOMENT, raised)
    due = ((unread_days - read_days[before]) / DAY >= interval_d) & ~works.before_work(unread_days)
    for start, end in closed:
        due &= (unread_days < start) | (unread_days > end)
    return [(read_days[place], read_days[place + 1]) for place in np.unique(before[due])]


def findings(
    all_series: Sequence[PointSeries], works: Works, now: dt.datetime, closings: Sequence[Closing] = ()
) -> Iterator[Finding]:
    """A finding for each point that has gaps, naming the longest first. A remedy covers the gaps that there were."""
    for series in all_series:
        longest_first = sorted(gaps(series, works, now, closings), key=lambda gap: gap[0] - gap[1])
        spans = [_SPAN.format(start=start, end=end, days=int((end - start) / DAY)) for start, end in longest_first]
        breaches = [Breach(str(start), float((end - start) / DAY)) for start, end in longest_first]
        if longest_first:
            note = _UNREAD.format(gaps=listing(spans, 3))
            yield GAP.finding(works.site.id, series.name, "missing", note, None, *breaches)
