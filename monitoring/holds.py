"""Holds (5.3.7). Calm readings do not lift one, and neither does correcting the reading that raised it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from monitoring import rates
from monitoring.series import PointSeries
from monitoring.times import moment
from schemas.results.monitoring import Alarm, Event, Hold, HoldStep

_RANK = {"warning": 1, "alarm": 2}


@dataclass(frozen=True)
class RaisedEvent:
    """An event, and the stored alarms that belong to it."""

    event: Event
    alarms: tuple[Alarm, ...]

    @property
    def last(self) -> dt.datetime:
        """The earliest time at which the event can be released: that of its last reading.

        A withdrawn reading may have been dated in the future by mistake, and must not make a release wait for that day.
        """
        stored = [alarm.stored for alarm in self.alarms if alarm.stored and self.event.withdrawn]
        return min([self.event.last, *stored])

    def covered_by(self, step: HoldStep) -> bool:
        """Whether a release answers for this event.

        A release answers only for what was on record when it was given, so a late reading holds the site again.
        """
        was_on_record = bool(self.alarms) and all(alarm.change < step.change for alarm in self.alarms)
        return was_on_record and step.at >= self.last


def _is_worse(alarm: Alarm | Event, than: Alarm | Event) -> bool:
    return _RANK[alarm.level] > _RANK[than.level] or abs(alarm.rate) > abs(than.rate) + 1e-9


def _at_its_worst(event: Event, alarms: Sequence[Alarm], as_of: dt.datetime | None) -> Event:
    """The event with the worst level and rate that it, or any alarm up to `as_of`, shows."""
    for alarm in alarms:
        if _is_worse(alarm, event) and (as_of is None or alarm.worst <= as_of):
            level = max(event.level, alarm.level, key=_RANK.__getitem__)
            event = replace(event, level=level, rate=max(event.rate, alarm.rate, key=abs), worst=alarm.worst)
    return event


def _with_alarms(event: Event, alarms: Sequence[Alarm], as_of: dt.datetime | None) -> RaisedEvent:
    event = _at_its_worst(event, alarms, as_of)
    changes = [alarm.change for alarm in alarms if _RANK[alarm.level] >= _RANK[event.level]]
    return RaisedEvent(replace(event, recorded=min(changes, default=None)), tuple(alarms))


def raised_events(
    all_series: Sequence[PointSeries], alarms: Sequence[Alarm], as_of: dt.datetime | None
) -> list[RaisedEvent]:
    """The events that the readings show, and those on record that they no longer do."""
    unmatched: dict[str, dict[dt.datetime, list[Alarm]]] = {}
    for alarm in alarms:
        if as_of is None or alarm.start <= as_of:
            unmatched.setdefault(alarm.point, {}).setdefault(alarm.start, []).append(alarm)
    events = []
    for series in all_series:
        starts = unmatched.get(series.name, {})
        pending_starts = sorted(starts, reverse=True)
        for event in series.events():
            event_alarms: list[Alarm] = []
            while pending_starts and pending_starts[-1] <= event.last:
                start = pending_starts.pop()
                if max(alarm.worst for alarm in starts[start]) >= event.start:
                    event_alarms += starts.pop(start)
            event = replace(event, start=min([event.start, *(alarm.start for alarm in event_alarms)]))
            events.append(_with_alarms(event, event_alarms, as_of))
    for event_alarms in (event_alarms for starts in unmatched.values() for event_alarms in starts.values()):
        first = event_alarms[0]
        last = min(max(alarm.worst for alarm in event_alarms), as_of or dt.datetime.max)
        event = Event(
            point=first.point,
            start=first.start,
            last=last,
            worst=first.worst,
            level=first.level,
            rate=first.rate,
            unit=first.unit,
            withdrawn=True,
        )
        events.append(_with_alarms(event, event_alarms, as_of))
    return sorted(events, key=lambda raised: raised.event.start)


def to_store(events: Sequence[RaisedEvent]) -> Iterator[Alarm]:
    """The alarms that are new, or worse than the record shows."""
    for raised in events:
        event = raised.event
        as_stored = _at_its_worst(replace(event, level="warning", rate=0), raised.alarms, None)
        if not raised.alarms or _is_worse(event, as_stored):
            yield Alarm(
                point=event.point,
                start=event.start,
                worst=event.worst,
                level=event.level,
                rate=event.rate,
                unit=event.unit,
            )


def group_into_holds(events: Sequence[RaisedEvent], steps: Sequence[HoldStep], as_of: dt.datetime | None) -> list[Hold]:
    """Events grouped by the release that answered them, oldest first. The open hold, if any, is last."""
    steps = [step for step in steps if step.step != "monitoring_closed"]
    steps = sorted(
        (step for step in steps if as_of is None or step.at <= as_of), key=lambda step: (step.at, step.change)
    )
    releases = [step for step in steps if step.step == "released"]
    groups: dict[HoldStep | None, list[RaisedEvent]] = {release: [] for release in (*releases, None)}
    for raised in events:
        groups[next((release for release in releases if raised.covered_by(release)), None)].append(raised)
    holds, remarks = [], [step for step in steps if step.step != "released"]
    for release, group in groups.items():
        hold_remarks = [step for step in remarks if release is None or step.change < release.change]
        remarks = [step for step in remarks if step not in hold_remarks]
        if group:
            holds.append(
                Hold(tuple(raised.event for raised in group), (*hold_remarks, *filter(None, [release])), release)
            )
    return holds


def not_yet_calm(waiting: Sequence[RaisedEvent], all_series: Sequence[PointSeries], at: dt.datetime) -> list[str]:
    """The points that stand in the way of a release: not read as normal since, nor retired with a reason and a
    replacement.

    An event that was withdrawn needs no further reading.
    """
    by_name = {series.name: series for series in all_series}
    replaced = {(series.point["replaces"], series.type) for series in all_series if not series.retired_by(at)}

    def is_calm(raised: RaisedEvent) -> bool:
        if raised.event.withdrawn:
            return True
        if (series := by_name.get(raised.event.point)) is None:
            return False
        retired_with_reason = series.retired_by(at) and pd.notna(series.point["retired_reason"])
        if retired_with_reason and (series.name, series.type) in replaced:
            return True
        if not len(series.time) or series.level[-1] != rates.NORMAL or not series.fresh[-1]:
            return False
        return moment(series.time[-1]) >= raised.last

    return list(dict.fromkeys(raised.event.point for raised in waiting if not is_calm(raised)))
