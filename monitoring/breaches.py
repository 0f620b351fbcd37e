"""Finds the layers that were placed and the piles that were built where and when work was on hold (5.3.7)."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from monitoring.checks import height_text
from monitoring.fill import Fill
from monitoring.places import Places
from monitoring.rules import FILL_DURING_HOLD, PILING_DURING_HOLD
from monitoring.times import moment
from monitoring.works import Works, dated_by_trace
from schemas.records.ledger import SiteRecords
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Status
from schemas.results.monitoring import Hold
from schemas.results.reaches import Reach, Span, extent_text
from schemas.wording.text import Text

_LAYER = Text("A layer was placed, to {height}, while the site was on hold.", "暂停施工期间填筑了一层（{height}）。")
_LAYER_UNORDERED = Text(
    "A layer was placed, to {height}, on the day that a hold began, and the layer or the reading has no hour. Find out which came first.",
    "预警当天填筑了一层（{height}），但填筑或观测未注明时刻。请核实填筑是否在预警之前。",
)
_LAYER_UNTIMED = Text(
    "A layer was placed, to {height}, on a day when the hold's extent changed, and has no hour. Find out when it was placed.",
    "暂停范围变动当天填筑了一层（{height}），但未注明时刻。请核实填筑时间。",
)
_LAYER_NEARBY = Text(
    "A layer was placed, to {height}, while {extent} was on hold, and may reach into that stretch. Find out where it ended.",
    "{extent} 暂停施工期间填筑了一层（{height}），该层可能延伸到暂停范围内。请核实其填筑范围。",
)
_LAYER_OF_SITE = Text(
    "Its record names no section, so it covers {extent}, which was on hold. If it did not, void it and enter it by section.",
    "该记录未注明断面，视为覆盖暂停范围 {extent}。若实际未覆盖，请作废后按断面重新录入。",
)
_PILE = Text("The pile was built while the site was on hold.", "该桩在暂停施工期间成桩。")
_PILE_INSIDE = Text("The pile was built while {extent} was on hold.", "该桩在 {extent} 暂停施工期间成桩。")
_PILE_UNPLACED = Text(
    "Its place is not known, so it counts as inside. Give or correct its chainage in the schedule.",
    "该桩位置不明，视为在暂停范围内。请在桩位表中填写或更正其里程。",
)
_PILE_UNORDERED = Text(
    "The pile was built on the day that a hold began, and its log has no hour. Find out which came first.",
    "该桩在预警当天成桩，但记录未注明时刻。请核实成桩是否在预警之前。",
)
_PILE_UNTIMED = Text(
    "The hold did not cover it all that day, but its log gives no hour for the start. Add that to the log.",
    "当天并非全天暂停该处施工，但记录未注明开始时刻。请在施工记录中补填。",
)


def _has_no_hour(time: dt.datetime) -> bool:
    return time.time() == dt.time()


def _end_of_day(time: dt.datetime) -> dt.datetime:
    return dt.datetime.combine(time.date(), dt.time.max)


def _is_during(hold: Hold, time: dt.datetime) -> bool:
    return hold.start <= time and (hold.release is None or time < hold.release.at)


def _after_its_layer(hold: Hold, fill: Fill, place: int) -> bool:
    """Whether a hold began with readings that stand in a layer's own row, and so were taken once it was placed."""
    first = {event.point for event in hold.events if event.start == hold.start}
    return hold.start == moment(fill.time[place]) and first <= fill.read_beside[place]


def _after_its_release(hold: Hold, fill: Fill, place: int) -> bool:
    """Whether a layer was entered after a release, with the release's own minute: a form gives no seconds."""
    if hold.release is None or fill.arrived[place] <= hold.release.change:
        return False
    return moment(fill.time[place]) == hold.release.at.replace(second=0)


def _on_its_first_day(hold: Hold, time: dt.datetime) -> bool:
    """Whether a time is on the day that a hold began, and one of the two has no hour to say which came first."""
    released = hold.release is not None and hold.release.at <= time
    return hold.start.date() == time.date() and (_has_no_hour(hold.start) or _has_no_hour(time)) and not released


def _reaches_over_layer(hold: Hold, fill: Fill, place: int) -> list[Reach]:
    """The reaches that a hold may have had when a layer was placed.

    A widening, like a hold, comes after the layer in whose own row its readings stand.
    """
    time = moment(fill.time[place])
    is_untimed = _has_no_hour(time)
    reaches = hold.reaches_between(time, _end_of_day(time) if is_untimed else time)
    last = reaches[-1]
    if last.widened_by and last.since == time and set(last.widened_by) <= fill.read_beside[place]:
        return hold.reaches_between(*[time - dt.timedelta(seconds=1)] * 2)
    if last.widened_by and last.since.date() == time.date() and _has_no_hour(last.since):
        return hold.reaches_between(last.since - dt.timedelta(seconds=1), last.since)
    return reaches


class WorkDuringHolds:
    """One site's work, set against its holds. `pile_spans` say where the piles are; one that has none is inside every stretch."""

    def __init__(
        self, records: SiteRecords, works: Works, holds: Sequence[Hold], places: Places, pile_spans: Mapping[str, Span]
    ) -> None:
        self._records, self._works, self._holds = records, works, holds
        self._places, self._pile_spans = places, pile_spans

    def _against_layer(self, hold: Hold, fill: Fill, place: int) -> tuple[Status, Text, str] | None:
        """The status, the note and the breach of a layer under one hold; None if it is shown to be clear of it."""
        time = moment(fill.time[place])
        if _after_its_layer(hold, fill, place) or _after_its_release(hold, fill, place):
            return None
        height = height_text(fill, place)
        if _on_its_first_day(hold, time):
            return "missing", _LAYER_UNORDERED.format(height=height), "height, with no hour"
        if not _is_during(hold, time):
            return None
        reaches = _reaches_over_layer(hold, fill, place)
        over = [reach for reach in reaches if reach.extent is None or reach.touches(self._places.layer(fill.section))]
        if not over:
            return None
        if len(over) < len(reaches):
            return "missing", _LAYER_UNTIMED.format(height=height), "height, with no hour"
        for extent in (reach.extent for reach in over if reach.extent):
            if not fill.section:
                note = _LAYER.format(height=height) + _LAYER_OF_SITE.format(extent=extent_text(extent))
                return "fail", note, "height"
            own = self._places.section(fill.section)
            if own is None or not Reach(time, extent).touches(own):
                return "missing", _LAYER_NEARBY.format(height=height, extent=extent_text(extent)), "height, nearby"
        return "fail", _LAYER.format(height=height), "height"

    def _layers(self, fill: Fill) -> Iterator[Finding]:
        for place in fill.layers:
            if found := [each for hold in self._holds if (each := self._against_layer(hold, fill, place))]:
                status, note, key = min(found, key=lambda each: each[0] != "fail")
                source = self._records.ledgers["fill"].sources([fill.row[place]])[0]
                breach = Breach(key, float(fill.height[place]))
                yield FILL_DURING_HOLD.finding(self._records.site.id, fill.name(place), status, note, source, breach)

    def _against_pile(self, pile: str, time: dt.datetime, *, is_start: bool) -> Text | None:
        """Why a pile counts as built during a hold; None if it is shown to be clear of all.

        With no hour it may have been started at any time of its day, and with only an end at any time of that day before.
        """
        first = time if is_start else dt.datetime.combine(time.date(), dt.time())
        last = _end_of_day(time) if _has_no_hour(time) else time
        span = self._pile_spans.get(pile)
        for hold in (hold for hold in self._holds if _is_during(hold, time)):
            reaches = hold.reaches_between(first, last)
            if over := [reach for reach in reaches if reach.touches(span)]:
                if len(over) < len(reaches):
                    return _PILE + _PILE_UNTIMED
                if over[0].extent is None:
                    return _PILE
                note = _PILE_INSIDE.format(extent=extent_text(over[0].extent))
                return note if span else note + _PILE_UNPLACED
        return None

    def _piles(self, as_of: dt.datetime | None) -> Iterator[Finding]:
        log, traced = self._records["rig_log"], dated_by_trace(self._records)
        for kind, column, starts, times in (
            ("rig_log", "start", log["start"], log["start"].fillna(log["end"])),
            ("rig_trace", "time", traced["time"], traced["time"]),
        ):
            during = np.zeros(len(times), dtype=bool)
            for hold in self._holds:
                until = hold.release.at if hold.release else dt.datetime.max
                during |= ((times >= hold.start) & (times < until)).to_numpy()
            rows = times.index[during & (times <= (as_of or dt.datetime.max)).to_numpy()]
            ledger = self._records.ledgers[kind]
            names, sources = ledger.current["pile"].iloc[rows], ledger.sources(rows, column)
            for pile, time, start, source in zip(names, times[rows], starts[rows], sources, strict=True):
                if note := self._against_pile(pile, time.to_pydatetime(), is_start=pd.notna(start)):
                    yield PILING_DURING_HOLD.finding(
                        self._records.site.id, pile, "fail", note, source, Breach(str(time))
                    )

    def _piles_of_first_days(self) -> Iterator[Finding]:
        """The piles whose logs give only the day on which a hold began, later than midnight."""
        ledger = self._records.ledgers["rig_log"]
        start, end = ledger.current["start"], ledger.current["end"]
        first, last = start.fillna(end), end.fillna(start)
        days = [pd.Timestamp(hold.start.date()) for hold in self._holds]
        for row in np.flatnonzero((first.isin(days) & (last == last.dt.normalize())).to_numpy()):
            pile, time = ledger.current["pile"].iloc[row], first.iloc[row]
            if not self._against_pile(pile, time.to_pydatetime(), is_start=True):
                source, breach = ledger.sources([row], "start")[0], Breach(f"{time}, with no hour")
                yield PILING_DURING_HOLD.finding(
                    self._records.site.id, pile, "missing", _PILE_UNORDERED, source, breach
                )

    def findings(self, as_of: dt.datetime | None) -> Iterator[Finding]:
        """A finding for each layer, and then for each pile started up to `as_of`."""
        if self._holds:
            for fill in self._works.fills.values():
                yield from self._layers(fill)
            yield from self._piles(as_of)
            yield from self._piles_of_first_days()
