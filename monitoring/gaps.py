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
from schemas.wording.text import Text, listing

_SPAN = Text("{days} days from {start} to {end}", "{start} 至 {end}（{days} 天）")
_UNREAD = Text("The point was not read as often as required: {gaps}.", "该测点未按规定间隔观测：{gaps}。")
_LAST_MOMENT = DAY - INSTANT


def gaps(series: PointSeries, works: Works, now: dt.datetime) -> list[tuple[np.datetime64, np.datetime64]]:
    """The days of each two readings between which one was due. A point's retirement ends its last gap."""
    read = np.unique(days_of(series.time))
    if series.retired_by(now):
        retired = np.datetime64(series.point["retired"], "D")
        read = np.append(read[read < retired], retired)
    if len(read) < 2:
        return []
    silent = np.setdiff1d(np.arange(read[0], read[-1]), read)
    before = np.searchsorted(read, silent) - 1
    raised = series.level[np.searchsorted(series.time, silent) - 1] >= rates.WARNING
    allowed = works.intervals_d(series.point, silent + _LAST_MOMENT, raised)
    due = ((silent - read[before]) / DAY >= allowed) & ~works.before_work(silent)
    return [(read[place], read[place + 1]) for place in np.unique(before[due])]


def findings(all_series: Sequence[PointSeries], works: Works, now: dt.datetime) -> Iterator[Finding]:
    """One for each point that has gaps, with the longest first. A remedy covers those that there were."""
    for series in all_series:
        found = sorted(gaps(series, works, now), key=lambda gap: gap[0] - gap[1])
        spans = [_SPAN.format(start=start, end=end, days=int((end - start) / DAY)) for start, end in found]
        breaches = [Breach(str(start), float((end - start) / DAY)) for start, end in found]
        if found:
            yield GAP.finding(
                works.site.id, series.name, "missing", _UNREAD.format(gaps=listing(spans, 3)), None, *breaches
            )
