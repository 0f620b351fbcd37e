"""What monitoring stores as decisions, and what it concludes."""

import datetime as dt
from dataclasses import dataclass, field
from typing import Any, Literal

from schemas.results.conditions import Condition as Condition
from schemas.results.findings import Finding
from schemas.results.progress import Extent
from schemas.results.quality import plain
from schemas.results.reaches import Reach
from schemas.results.stages import Closing, SectionStage, Stage, least_advanced
from schemas.results.unloading import Clearance
from schemas.wording.text import Lang, Text

Level = Literal["no_data", "unrated", "normal", "warning", "alarm"]
HoldStepName = Literal["acknowledged", "explained", "narrowed", "released", "monitoring_closed"]
_STAGES = ("raised", "acknowledged", "explained", "released")


def _by_unit(unit: str, **values: float | None) -> dict[str, float | None]:
    """Keys such as total_mm and rate_kpa_d. Those in the other unit are null."""
    keyed = {}
    for key_unit in ("mm", "kpa"):
        for name, value in values.items():
            suffix = "_d" if name.startswith("rate") else ""
            keyed[f"{name}_{key_unit}{suffix}"] = value if unit.lower() == key_unit else None
    return keyed


@dataclass(frozen=True, slots=True)
class Alarm:
    """The stored fact that an event was raised, or got worse. `worst` is the time of its worst reading."""

    point: str
    start: dt.datetime
    worst: dt.datetime
    level: Level
    rate: float
    unit: str
    change: int = 0
    stored: dt.datetime | None = None


@dataclass(frozen=True, slots=True)
class HoldStep:
    """Somebody acknowledged, explained, narrowed or released a hold.

    A narrowing has the chainages of its `stretch`. It has `cleared` the piles and layers that were then on record as
    work during the hold, and which it took out of it.
    """

    step: HoldStepName
    at: dt.datetime
    text: str
    actor: str = ""
    change: int = 0
    stretch: tuple[str, str] | None = None
    cleared: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        narrowing = {"stretch": list(self.stretch), "cleared": list(self.cleared)} if self.stretch else {}
        return plain(self, "step", "at", "text", "actor", "change") | narrowing


@dataclass(frozen=True, slots=True)
class Event:
    """A run of one point's readings at warning or worse.

    - `start`, `last`, `worst`: the times of its first, last and worst readings.
    - `level`, `rate`: its worst level, and its peak rate in `unit` a day.
    - `withdrawn`: the readings that raised it have since been corrected or voided. It still needs a release.
    - `recorded`: the change that put it on record at this level, and None until one has.
    """

    point: str
    start: dt.datetime
    last: dt.datetime
    worst: dt.datetime
    level: Level
    rate: float
    unit: str
    withdrawn: bool = False
    recorded: int | None = field(default=0, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return plain(self, "point", "start", "last", "level", "withdrawn") | _by_unit(self.unit, rate=self.rate)


@dataclass(frozen=True, slots=True)
class Hold:
    """A stop on work (5.3.7), from its first event until its release.

    - `events`: the warnings and alarms that it answers for, oldest first.
    - `steps`: its acknowledgements, explanations, narrowings and release.
    - `release`: None while it is open.
    - `narrowed`: its reaches from its first narrowing on.
    """

    events: tuple[Event, ...]
    steps: tuple[HoldStep, ...]
    release: HoldStep | None
    narrowed: tuple[Reach, ...] = ()

    @property
    def start(self) -> dt.datetime:
        """The time of the reading that began it."""
        return self.events[0].start

    @property
    def narrowings(self) -> list[HoldStep]:
        """The steps that set its stretch, in the order of their times."""
        return [step for step in self.steps if step.stretch]

    @property
    def reaches(self) -> tuple[Reach, ...]:
        """Where it stopped work, from each time at which that changed. The first is the whole site."""
        return (Reach(self.start), *self.narrowed)

    @property
    def reach(self) -> Reach:
        """The last of its `reaches`."""
        return self.reaches[-1]

    @property
    def extent(self) -> Extent | None:
        """The stretch to which it is narrowed, or was when it was released. None is the whole site."""
        return self.reach.extent

    def reaches_between(self, first: dt.datetime, last: dt.datetime) -> list[Reach]:
        """The reaches that it had at any time from `first` to `last`. Before its start, that is its first."""
        at_first = [reach for reach in self.reaches if reach.since <= first][-1:]
        return [*at_first, *(reach for reach in self.reaches if first < reach.since <= last)] or [self.reaches[0]]

    def covers(self, station_m: float | None, at: dt.datetime | None = None) -> bool:
        """Whether its last reach, or the one that it had `at` a time, takes in a station. One that is not known is inside."""
        reach = self.reaches_between(at, at)[0] if at else self.reach
        return reach.touches(None if station_m is None else (station_m, station_m))

    def stage_of(self, event: Event) -> str:
        """How far one of its events has been dealt with. A step says nothing of an event that was not yet on record."""
        steps_taken = {step.step for step in self.steps if event.recorded is not None and step.change >= event.recorded}
        return "released" if self.release else next((name for name in _STAGES[::-1] if name in steps_taken), "raised")

    @property
    def stage(self) -> str:
        """raised, acknowledged, explained or released: the stage of its least advanced event."""
        return min(map(self.stage_of, self.events), key=_STAGES.index, default="raised")

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        points = list(dict.fromkeys(event.point for event in self.events))
        return plain(self, "start", "stage") | {
            "points": points,
            "steps": [step.to_dict() for step in self.steps],
            "extent": self.extent and self.extent.to_dict(),
            "reaches": [reach.to_dict() for reach in self.reaches],
        }


@dataclass(frozen=True, slots=True)
class PointStatus:
    """One monitoring point at its latest reading, which was taken at `time`.

    - `type`: such as settlement or toe; None if the point is not registered.
    - `level`: no_data, unrated, normal, warning or alarm.
    - `total`, `total_limit`: in `unit`, which is mm or kPa. `rate` and `rate_limit` are in that unit a day.
    - `interval_d`: the most days that may now pass between its readings (5.3.4). It is `overdue` once more have.
    - `unread`: it has no reading since the latest layer of fill.
    - `retired`: it is no longer in use.
    - `rebound`: it is rising as is expected after unloading, so its rate is not held against the limit.
    - `closed`: the monitoring is closed, so its level says nothing of the present.
    """

    point: str
    type: str | None
    level: Level
    unit: str
    time: dt.datetime | None
    total: float | None
    rate: float | None
    rate_limit: float | None
    total_limit: float | None
    interval_d: int
    overdue: bool
    unread: bool
    retired: bool
    rebound: bool = False
    closed: bool = False

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        limits = {"rate_limit": self.rate_limit, "total_limit": self.total_limit}
        fields = plain(self, "point", "type", "level", "time", "interval_d", "overdue", "unread", "retired", "rebound")
        return fields | _by_unit(self.unit, total=self.total, rate=self.rate, **limits)


@dataclass(frozen=True, slots=True)
class StretchAnswer:
    """Whether the next layer may go on one stretch: a `lot`, or a part of the site outside a narrowed hold.

    - `extent`: None for a lot that cannot be placed.
    - `hold`: whether the open hold reaches it.
    - `points`: those that serve it, on which its `conditions` are judged.
    """

    extent: Extent | None
    hold: bool
    points: tuple[str, ...]
    conditions: tuple[Condition, ...]
    lot: str | None = None

    @property
    def may_fill(self) -> bool:
        """Whether every condition for placing its next layer is met."""
        return all(condition.met for condition in self.conditions)

    @property
    def reasons(self) -> tuple[Text, ...]:
        """Why some conditions are not met."""
        return tuple(dict.fromkeys(reason for each in self.conditions if not each.met for reason in each.evidence))

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return plain(self, "lot", "hold", "may_fill") | {
            "extent": self.extent and self.extent.to_dict(),
            "points": list(self.points),
            "conditions": [condition.to_dict(lang) for condition in self.conditions],
            "reasons": [reason(lang) for reason in self.reasons],
        }


@dataclass(frozen=True, slots=True)
class Monitoring:
    """One site's monitoring at the moment `as_of`, and whether its next layer of fill may be placed.

    - `holds`: every hold, released or not, oldest first.
    - `conditions`: what must be shown before filling goes on. `reasons` say why some are not met.
    - `fill_height_m`: the present height of the highest section, and None if that is not known.
    - `outside`: the answers for the road on either side of a narrowed hold. `lot` is that for the lot that was asked for.
    - `sections`: the stage of each section.
    - `concerns`: those of the `reasons` that call for action in the site's stage, whether or not anybody means to fill.
    - `closing`: the latest closing of the monitoring, even if something has opened it again.
    - `unloading`, `paving`: whether the surcharge may come off, and whether paving may begin.
    """

    site: str
    as_of: dt.datetime
    points: tuple[PointStatus, ...]
    holds: tuple[Hold, ...]
    findings: tuple[Finding, ...]
    reasons: tuple[Text, ...]
    conditions: tuple[Condition, ...] = ()
    fill_height_m: float | None = None
    sections: tuple[SectionStage, ...] = ()
    concerns: tuple[Text, ...] = ()
    closing: Closing | None = None
    outside: tuple[StretchAnswer, ...] = ()
    lot: StretchAnswer | None = None
    unloading: Clearance | None = None
    paving: Clearance | None = None

    @property
    def stage(self) -> Stage:
        """piling, filling, preloading, unloaded or paved: the stage of the least advanced section."""
        return least_advanced(section.stage for section in self.sections)

    @property
    def hold(self) -> bool:
        """Whether a hold is open, so that work must stop."""
        return any(hold.release is None for hold in self.holds)

    @property
    def closed(self) -> bool:
        """Whether the monitoring has been closed, and nothing has opened it again."""
        return self.closing is not None and self.closing.reopened is None

    @property
    def calm(self) -> bool:
        """Whether nothing calls for action: no hold, no reading that is lacking, no doubt and no open finding."""
        return not (self.hold or self.concerns or any(finding.open for finding in self.findings))

    @property
    def held_extent(self) -> Extent | None:
        """The stretch to which the open hold is narrowed. None if it covers the whole site, or if none is open."""
        return next((hold.extent for hold in self.holds if hold.release is None), None)

    @property
    def may_fill(self) -> bool:
        """Whether every condition for placing the next layer is met."""
        return not self.reasons and all(condition.met for condition in self.conditions)

    @property
    def may_unload(self) -> bool:
        """Whether every condition for unloading is met. The parties' decisions are in `unloading`."""
        return self.unloading is not None and self.unloading.allowed

    @property
    def may_pave(self) -> bool:
        """Whether every condition for paving is met. The parties' decisions are in `paving`."""
        return self.paving is not None and self.paving.allowed

    @property
    def events(self) -> list[Event]:
        """The events of all the holds, oldest first."""
        return sorted((event for hold in self.holds for event in hold.events), key=lambda event: event.start)

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return plain(self, "site", "as_of", "stage", "calm", "closed", "hold", "may_fill", "fill_height_m") | {
            "closing": self.closing and self.closing.to_dict(lang),
            "concerns": [concern(lang) for concern in self.concerns],
            "sections": [section.to_dict(lang) for section in self.sections],
            "conditions": [condition.to_dict(lang) for condition in self.conditions],
            "reasons": [reason(lang) for reason in self.reasons],
            "points": [point.to_dict() for point in self.points],
            **plain(self, "may_unload", "may_pave"),
            "unloading": self.unloading and self.unloading.to_dict(lang),
            "paving": self.paving and self.paving.to_dict(lang),
            "events": [event.to_dict() for event in self.events],
            "holds": [hold.to_dict() for hold in self.holds],
            "outside": [each.to_dict(lang) for each in self.outside],
            "lot": self.lot and self.lot.to_dict(lang),
            "findings": [finding.to_dict(lang) for finding in self.findings],
        }
