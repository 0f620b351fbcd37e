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
        """A withdrawn reading may have been dated in the future by mistake, and must not make a release wait for that day."""
        stored = [alarm.stored for alarm in self.alarms if alarm.stored and self.event.withdrawn]
        return min([self.event.last, *stored])

    def covered_by(self, step: HoldStep) -> bool:
        """A release answers only for what was on record when it was given, so a late reading holds the site again."""
        known = bool(self.alarms) and all(alarm.change < step.change for alarm in self.alarms)
        return known and step.at >= self.last


def _worse(alarm: Alarm | Event, than: Alarm | Event) -> bool:
    return _RANK[alarm.level] > _RANK[than.level] or abs(alarm.rate) > abs(than.rate) + 1e-9


def _at_its_worst(event: Event, alarms: Sequence[Alarm], as_of: dt.datetime | None) -> Event:
    for alarm in alarms:
        if _worse(alarm, event) and (as_of is None or alarm.worst <= as_of):
            level = max(event.level, alarm.level, key=_RANK.__getitem__)
            event = replace(event, level=level, rate=max(event.rate, alarm.rate, key=abs), worst=alarm.worst)
    return event


def _raised(event: Event, alarms: Sequence[Alarm], as_of: dt.datetime | None) -> RaisedEvent:
    event = _at_its_worst(event, alarms, as_of)
    changes = [alarm.change for alarm in alarms if _RANK[alarm.level] >= _RANK[event.level]]
    return RaisedEvent(replace(event, recorded=min(changes, default=None)), tuple(alarms))


def raised(all_series: Sequence[PointSeries], alarms: Sequence[Alarm], as_of: dt.datetime | None) -> list[RaisedEvent]:
    """The events that the readings show, and those on record that they no longer do."""
    left: dict[str, dict[dt.datetime, list[Alarm]]] = {}
    for alarm in alarms:
        if as_of is None or alarm.start <= as_of:
            left.setdefault(alarm.point, {}).setdefault(alarm.start, []).append(alarm)
    found = []
    for series in all_series:
        starts = left.get(series.name, {})
        waiting = sorted(starts, reverse=True)
        for event in series.events():
            own: list[Alarm] = []
            while waiting and waiting[-1] <= event.last:
                start = waiting.pop()
                if max(alarm.worst for alarm in starts[start]) >= event.start:
                    own += starts.pop(start)
            event = replace(event, start=min([event.start, *(alarm.start for alarm in own)]))
            found.append(_raised(event, own, as_of))
    for own in (own for starts in left.values() for own in starts.values()):
        first = own[0]
        last = min(max(alarm.worst for alarm in own), as_of or dt.datetime.max)
        event = Event(first.point, first.start, last, first.worst, first.level, first.rate, first.unit, withdrawn=True)
        found.append(_raised(event, own, as_of))
    return sorted(found, key=lambda each: each.event.start)


def to_store(events: Sequence[RaisedEvent]) -> Iterator[Alarm]:
    """The alarms that are new, or worse than the record shows."""
    for each in events:
        event = each.event
        as_stored = _at_its_worst(replace(event, level="warning", rate=0), each.alarms, None)
        if not each.alarms or _worse(event, as_stored):
            yield Alarm(event.point, event.start, event.worst, event.level, event.rate, event.unit)


def holds(events: Sequence[RaisedEvent], steps: Sequence[HoldStep], as_of: dt.datetime | None) -> list[Hold]:
    """Events grouped by the release that answered them, oldest first. The open hold, if any, is last."""
    steps = sorted(
        (step for step in steps if as_of is None or step.at <= as_of), key=lambda step: (step.at, step.change)
    )
    releases = [step for step in steps if step.step == "released"]
    groups: dict[HoldStep | None, list[RaisedEvent]] = {release: [] for release in (*releases, None)}
    for each in events:
        groups[next((release for release in releases if each.covered_by(release)), None)].append(each)
    found, remarks = [], [step for step in steps if step.step != "released"]
    for release, group in groups.items():
        own = [step for step in remarks if release is None or step.change < release.change]
        remarks = [step for step in remarks if step not in own]
        if group:
            found.append(Hold(tuple(each.event for each in group), (*own, *filter(None, [release])), release))
    return found


def not_yet_calm(waiting: Sequence[RaisedEvent], all_series: Sequence[PointSeries], at: dt.datetime) -> list[str]:
    """The points that stand in the way of a release: not read as normal since, nor retired with a reason and a replacement.

    An event that was withdrawn needs no further reading.
    """
    by_name = {series.name: series for series in all_series}
    replaced = {(series.point["replaces"], series.type) for series in all_series if not series.retired_by(at)}

    def calm(each: RaisedEvent) -> bool:
        if each.event.withdrawn:
            return True
        if (series := by_name.get(each.event.point)) is None:
            return False
        if (
            series.retired_by(at)
            and pd.notna(series.point["retired_reason"])
            and (series.name, series.type) in replaced
        ):
            return True
        if not len(series.time) or series.level[-1] != rates.NORMAL or not series.fresh[-1]:
            return False
        return moment(series.time[-1]) >= each.last

    return list(dict.fromkeys(each.event.point for each in waiting if not calm(each)))
