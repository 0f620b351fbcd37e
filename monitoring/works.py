"""What was being built while the instruments were read: piles, and layers of fill."""

import datetime as dt
from functools import cached_property
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring.fill import Fill, fills_of, pavings_of, section_name
from monitoring.stages import StageHistory
from monitoring.times import Mask, Times, days_of
from schemas.names import name_key
from schemas.records.ledger import SiteRecords
from schemas.results.stages import STAGES, SectionStage, Stage
from schemas.settings.site import Site

PILING = frozenset({"rig_log", "rig_trace"})
"""The kinds of record that say when piles were built."""
PILING_DAYS = 3
"""Piling counts as under way until this many days after a pile was built. Pilebook's own choice."""
NEAR_CRITICAL = 0.8
"""From this share of the critical height, fill is near it. 5.3.4(3) gives no figure, so this is Pilebook's own."""
USUAL_INTERVAL_D = 3
"""The most days between readings while filling: 5.3.4(2)."""
DAILY_INTERVAL_D = 1
"""The interval while piling: 5.3.4(1). Pilebook also takes it where 5.3.4(3) and (4) ask for more frequent readings."""
SECTION_REACH_M = 50
"""A section's records speak for the road this far either way. Pilebook's own choice."""
_EPSILON = 1e-9


def _distance_m(site: Site, one: object, other: object) -> float:
    """How far apart two chainages are along the road, or NaN if either is none."""
    try:
        return abs(site.station_m(str(one)) - site.station_m(str(other)))
    except ValueError:
        return np.nan


def dated_by_trace(records: SiteRecords) -> pd.DataFrame:
    """The first sample of each trace whose pile has no time in the log for that attempt."""
    log, trace, key = records["rig_log"], records["rig_trace"], ["pile", "attempt"]
    if trace.empty:
        return trace
    first = trace.sort_values("time").drop_duplicates(key)
    dated = log[log["start"].notna() | log["end"].notna()]
    return first[~pd.MultiIndex.from_frame(first[key]).isin(pd.MultiIndex.from_frame(dated[key]))]


class Works:
    """A site's piling and filling up to a moment."""

    def __init__(self, records: SiteRecords, as_of: dt.datetime | None) -> None:
        self.site = records.site
        log = records["rig_log"]
        days = pd.concat([log["start"], log["end"], dated_by_trace(records)["time"]]).dropna()
        self._pile_days = np.unique(days_of((days[days <= as_of] if as_of else days).to_numpy()))
        self.fills = fills_of(records, as_of)
        self.pavings = pavings_of(records, as_of)
        self._histories: dict[str, StageHistory] = {}
        self._fills_by_point: dict[str, list[Fill]] = {}
        self._points_in_use = [point for point in records["points"].to_dict("records") if pd.isna(point["retired"])]

    def piling_at(self, time: Times) -> npt.NDArray[np.bool_]:
        """Whether piling was under way at each time."""
        day = time.astype("datetime64[D]")
        recent = np.searchsorted(self._pile_days, day - np.timedelta64(PILING_DAYS, "D"))
        return np.asarray(np.searchsorted(self._pile_days, day, side="right") > recent)

    def _own_fills(self, point: dict[Any, Any]) -> list[Fill]:
        """The whole site's records, and those of the point's own section or else the nearest. Without a place, all."""
        sections = [fill for name, fill in self.fills.items() if name]
        section = name_key(section_name(point["section"])) if pd.notna(point["section"]) else None
        matching = [fill for fill in sections if name_key(fill.section) == section]
        distances = np.array([_distance_m(self.site, fill.section, point["chainage"]) for fill in sections])
        if not matching and len(distances) and not np.isnan(distances).any():
            matching = [sections[place] for place in np.flatnonzero(distances == distances.min())]
        return (matching or sections) + [fill for name, fill in self.fills.items() if not name]

    @cached_property
    def _adopted_fills(self) -> dict[str, list[Fill]]:
        """By point, the sections that have no plate or toe point of their own and fall to it as the nearest.

        So every layer has points that must be read after it.
        """
        adopted: dict[str, list[Fill]] = {}
        for point_type in ("settlement", "toe"):
            points = [point for point in self._points_in_use if point["type"] == point_type]
            monitored = {fill.section for point in points for fill in self._own_fills(point)}
            for fill in (fill for name, fill in self.fills.items() if name not in monitored and points):
                distances = np.nan_to_num([_distance_m(self.site, fill.section, point["chainage"]) for point in points])
                for place in np.flatnonzero(distances == distances.min()):
                    adopted.setdefault(points[place]["point"], []).append(fill)
        return adopted

    def fills_over(self, point: dict[str, Any]) -> list[Fill]:
        """The records of every layer that the point must be read after."""
        if (name := point["point"]) not in self._fills_by_point:
            self._fills_by_point[name] = self._own_fills(point) + self._adopted_fills.get(name, [])
        return self._fills_by_point[name]

    def fill_over(self, point: dict[str, Any], before: dt.datetime | None = None) -> Fill | None:
        """The record of the load on the point, now or before a moment: of its own, the one that changed last."""
        fills = [fill.before(before) if before else fill for fill in self._own_fills(point)]
        return max(
            (fill for fill in fills if len(fill.time)),
            key=lambda fill: fill.constant_since().astype("int64"),
            default=None,
        )

    @cached_property
    def _recorded_sections(self) -> list[str]:
        """The sections that the fill records name."""
        return [name for name in dict.fromkeys([*self.fills, *(each.section for each in self.pavings)]) if name]

    def sections_of(self, point: dict[Any, Any], *, or_nearest: bool = False) -> list[str]:
        """The section of a point: the one that it names, or else the nearest in the records. Without a place, all.

        A plate or a toe stake that names a section with no records, or is out of reach of all, stands in a section of its
        own, unless `or_nearest`.
        """
        recorded = self._recorded_sections
        if not recorded:
            return [""]
        named = section_name(point["section"]) if pd.notna(point["section"]) else None
        if named and (matching := [name for name in recorded if name_key(name) == name_key(named)]):
            return matching
        stands_alone = point["type"] in ("settlement", "toe") and not or_nearest
        if named and stands_alone:
            return [named]
        distances = np.array([_distance_m(self.site, name, point["chainage"]) for name in recorded])
        if np.isnan(distances).any():
            return recorded
        if stands_alone and distances.min() > SECTION_REACH_M:
            return [section_name(point["chainage"])]
        return [recorded[place] for place in np.flatnonzero(distances == distances.min())]

    def history(self, section: str) -> StageHistory:
        """The stages of a section, or with an empty name those that the whole site's records show."""
        if section not in self._histories:
            fills = [fill for name, fill in self.fills.items() if name in ("", section)]
            pavings = [paving for paving in self.pavings if paving.section in ("", section)]
            self._histories[section] = StageHistory(section, fills, pavings, self.site.monitoring)
        return self._histories[section]

    @cached_property
    def histories(self) -> list[StageHistory]:
        """The stages of each section that has fill records or points. If the records name none, of the whole site."""
        of_points = (name for point in self._points_in_use for name in self.sections_of(point))
        return [self.history(name) for name in sorted({*self._recorded_sections, *of_points}) or [""]]

    @cached_property
    def stages(self) -> tuple[SectionStage, ...]:
        """How far each section has come."""
        return tuple(history.summary() for history in self.histories)

    def history_of(self, point: dict[str, Any]) -> StageHistory:
        """The stages of a point's section or, if it may be in several, of the least advanced."""
        return min(map(self.history, self.sections_of(point)), key=lambda each: STAGES.index(each.now.stage))

    def _histories_over(self, point: dict[str, Any]) -> list[StageHistory]:
        """The stages of every section that a point is read for. One whose own has no record answers to the nearest."""
        own = self.sections_of(point, or_nearest=len(self.history_of(point).phases) == 1)
        adopted = (fill.section for fill in self._adopted_fills.get(point["point"], []))
        return [self.history(name) for name in (*own, *adopted)]

    @cached_property
    def past_preloading_since(self) -> dt.datetime | None:
        """Since when every section has been unloaded or paved; None if one is not."""
        if any(section.stage not in ("unloaded", "paved") for section in self.stages):
            return None
        return max(history.now.unloading_from or history.now.since or dt.datetime.min for history in self.histories)

    def stage_of(self, point: dict[str, Any]) -> Stage:
        """The stage of a point's section."""
        return self.history_of(point).now.stage

    def unloaded_at(self, point: dict[str, Any]) -> dt.datetime | None:
        """When the surcharge over a point began to come off; None if it has not, or has been put back."""
        return self.history_of(point).now.unloading_from

    def paved_at(self, point: dict[str, Any]) -> dt.datetime | None:
        """When paving began over a point; None if it has not."""
        paving = self.history_of(point).paving
        return paving.time if paving else None

    @property
    def height_m(self) -> float | None:
        """The present height of the highest section; None if there is no record, or a section's is not known."""
        heights = [section.height_m for section in self.stages]
        return max(height or 0.0 for height in heights) if self.fills and None not in heights else None

    def before_work(self, day: Times) -> Mask:
        """The days that are known to precede all work: before the first logged pile, and before any fill."""
        if not len(self._pile_days):
            return np.zeros(len(day), dtype=bool)
        return np.asarray(day < min([self._pile_days[0], *(days_of(fill.time)[0] for fill in self.fills.values())]))

    def intervals_d(self, point: dict[str, Any], time: Times, raised: Mask) -> npt.NDArray[np.int64]:
        """The most days that may pass between a point's readings (5.3.4), at each of these times.

        `raised` says whether the point was then at warning or worse. An unknown height is taken to be near the
        critical.
        """
        plan, fills = self.site.monitoring, self.fills_over(point)
        heights = np.array([fill.height_at(time) for fill in fills] or [np.zeros(len(time))])
        known = np.all([np.ones(len(time), dtype=bool), *(fill.known_at(time) for fill in fills)], axis=0)
        interval = np.full(len(time), USUAL_INTERVAL_D)
        if plan.critical_height_m:
            near_critical = heights.max(axis=0) >= NEAR_CRITICAL * plan.critical_height_m - _EPSILON
            interval[~known | near_critical] = DAILY_INTERVAL_D
        histories = self._histories_over(point)
        interval[np.all([each.is_past_preloading_at(time) for each in histories], axis=0)] = USUAL_INTERVAL_D
        planned = np.min([each.planned_intervals_d(time) for each in histories], axis=0)
        interval[planned > 0] = planned[planned > 0]
        interval[raised | self.piling_at(time)] = DAILY_INTERVAL_D
        return interval
