"""What was being built while the instruments were read: piles, and layers of fill."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring.instruments import Numbers, Times
from schemas.chainage import chainage_m, tidy_chainage
from schemas.ledger import SiteRecords
from schemas.names import name_key

PILING = frozenset({"rig_log", "rig_trace"})
"""The kinds of record that say when piles were built."""
PILING_DAYS = 3
"""Piling counts as under way until this many days after a pile was built."""
NEAR_CRITICAL = 0.8
USUAL_INTERVAL_D = 3
_THINNEST_LAYER_M = 0.05
SURVEY_NOISE_M = 0.15
"""Surveyed heights wander by about this much under a constant load."""


@dataclass(frozen=True)
class Fill:
    """The heights of one section in time order. The name of the whole site's is empty."""

    section: str
    time: Times
    height: Numbers
    row: npt.NDArray[np.intp]

    @cached_property
    def layers(self) -> npt.NDArray[np.intp]:
        """The entries at which fill was placed."""
        placed, top = [], 0.0
        for place, height in enumerate(self.height.tolist()):
            if height > top + _THINNEST_LAYER_M + 1e-9:
                placed.append(place)
            if height > top + _THINNEST_LAYER_M + 1e-9 or height < top - SURVEY_NOISE_M:
                top = height
        return np.array(placed, dtype=np.intp)

    def height_at(self, time: Times) -> Numbers:
        return np.asarray(np.concatenate([[0], self.height])[np.searchsorted(self.time, time, side="right")])

    def constant_since(self) -> np.datetime64:
        """When the present load went on."""
        start = len(self.height) - 1
        while start and abs(self.height[start - 1] - np.median(self.height[start:])) <= SURVEY_NOISE_M:
            start -= 1
        steps = np.diff(self.height[start:])
        # Heights that only ever rise are thin layers, not the scatter of a survey.
        if (steps >= 0).all() and steps.any():
            start += int(np.flatnonzero(steps)[-1]) + 1
        return np.datetime64(self.time[start])


def _metres(text: object) -> float:
    try:
        return chainage_m(str(text))
    except ValueError:
        return np.nan


def _spelt(section: str) -> str:
    return section if np.isnan(_metres(section)) else tidy_chainage(section)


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
        log, fill = records["rig_log"], records["fill"].dropna(subset=["height_m"]).sort_values("time")
        days = pd.concat([log["start"], log["end"], dated_by_trace(records)["time"]]).dropna()
        if as_of:
            days, fill = days[days <= as_of], fill[fill["time"] <= as_of]
        self._pile_days = np.unique(days.to_numpy().astype("datetime64[D]"))
        self.fills = {
            str(name): Fill(str(name), rows["time"].to_numpy(), rows["height_m"].to_numpy(), rows.index.to_numpy())
            for name, rows in fill.groupby(fill["section"].fillna("").map(_spelt))
        }
        self._points = [point for point in records["points"].to_dict("records") if pd.isna(point["retired"])]

    def piling_at(self, time: Times) -> npt.NDArray[np.bool_]:
        day = time.astype("datetime64[D]")
        recent = np.searchsorted(self._pile_days, day - np.timedelta64(PILING_DAYS, "D"))
        return np.asarray(np.searchsorted(self._pile_days, day, side="right") > recent)

    def _own(self, point: dict[Any, Any]) -> list[Fill]:
        """The whole site's records, and those of the point's own section or else the nearest. Without a place, all."""
        sections = [fill for name, fill in self.fills.items() if name]
        section = name_key(_spelt(point["section"])) if pd.notna(point["section"]) else None
        named = [fill for fill in sections if name_key(fill.section) == section]
        distances = np.array([abs(_metres(fill.section) - _metres(point["chainage"])) for fill in sections])
        if not named and len(distances) and not np.isnan(distances).any():
            named = [sections[place] for place in np.flatnonzero(distances == distances.min())]
        return (named or sections) + [fill for name, fill in self.fills.items() if not name]

    @cached_property
    def _adopted(self) -> dict[str, list[Fill]]:
        """A section with no plate or toe point of its own falls to the nearest that there are, so that no layer goes unwatched."""
        adopted: dict[str, list[Fill]] = {}
        for kind in ("settlement", "toe"):
            points = [point for point in self._points if point["type"] == kind]
            watched = {fill.section for point in points for fill in self._own(point)}
            for fill in (fill for name, fill in self.fills.items() if name not in watched and points):
                distances = np.nan_to_num([abs(_metres(fill.section) - _metres(point["chainage"])) for point in points])
                for place in np.flatnonzero(distances == distances.min()):
                    adopted.setdefault(points[place]["point"], []).append(fill)
        return adopted

    def fills_over(self, point: dict[str, Any]) -> list[Fill]:
        """The records of every layer that the point must be read after."""
        return self._own(point) + self._adopted.get(point["point"], [])

    def fill_over(self, point: dict[str, Any]) -> Fill | None:
        """The record of the load on the point: of its own, the one that changed last."""
        return max(self._own(point), key=lambda fill: fill.constant_since().astype("int64"), default=None)

    def interval_d(self, point: dict[str, Any], now: dt.datetime, raised: bool) -> int:
        """The most days that may pass between readings (5.3.4)."""
        plan, time = self.site.monitoring, np.array([now], dtype="datetime64[us]")
        heights = [float(fill.height_at(time)[0]) for fill in self.fills_over(point)] or [0.0]
        if raised or self.piling_at(time)[0]:
            return 1
        if plan.final_height_m and plan.completed_interval_d and min(heights) >= plan.final_height_m - 1e-9:
            return plan.completed_interval_d
        near = plan.critical_height_m and max(heights) >= NEAR_CRITICAL * plan.critical_height_m - 1e-9
        return 1 if near else USUAL_INTERVAL_D
