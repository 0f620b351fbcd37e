"""What was being built while the instruments were read: piles, and layers of fill."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring.instruments import Numbers, Times
from schemas.chainage import chainage_m
from schemas.ledger import SiteRecords
from schemas.names import name_key

PILING_DAYS = 3
"""Piling counts as under way until this many days after a pile was built."""
NEAR_CRITICAL = 0.8
USUAL_INTERVAL_D = 3
SURVEY_NOISE_M = 0.15
"""Surveyed heights wander by about this much under a constant load."""


@dataclass(frozen=True)
class Fill:
    """The heights of one section in time order. The name of the whole site's is empty."""

    section: str
    time: Times
    height: Numbers
    row: npt.NDArray[np.intp]

    @property
    def layers(self) -> npt.NDArray[np.intp]:
        """The entries at which fill was placed."""
        return np.flatnonzero(np.diff(self.height, prepend=0) > 1e-9)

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


class Works:
    """A site's piling and filling up to a moment."""

    def __init__(self, records: SiteRecords, as_of: dt.datetime | None) -> None:
        self.site = records.site
        log, fill = records["rig_log"], records["fill"].dropna(subset=["height_m"]).sort_values("time")
        days = pd.concat([log["start"], log["end"]]).dropna()
        if as_of:
            days, fill = days[days <= as_of], fill[fill["time"] <= as_of]
        self._pile_days = np.unique(days.to_numpy().astype("datetime64[D]"))
        self.fills = {
            str(name): Fill(str(name), rows["time"].to_numpy(), rows["height_m"].to_numpy(), rows.index.to_numpy())
            for name, rows in fill.groupby(fill["section"].fillna(""))
        }

    def piling_at(self, time: Times) -> npt.NDArray[np.bool_]:
        day = time.astype("datetime64[D]")
        recent = np.searchsorted(self._pile_days, day - np.timedelta64(PILING_DAYS, "D"))
        return np.asarray(np.searchsorted(self._pile_days, day, side="right") > recent)

    def fills_over(self, point: dict[str, Any]) -> list[Fill]:
        """The records of the fill that loads a point: the whole site's, and its own section's or else the nearest.

        A point that cannot be placed answers to every section.
        """
        sections = [fill for name, fill in self.fills.items() if name]
        named = [
            fill
            for fill in sections
            if pd.notna(point["section"]) and name_key(fill.section) == name_key(point["section"])
        ]
        distances = np.array([abs(_metres(fill.section) - _metres(point["chainage"])) for fill in sections])
        if not named and len(distances) and not np.isnan(distances).any():
            named = [sections[int(distances.argmin())]]
        return (named or sections) + [fill for name, fill in self.fills.items() if not name]

    def fill_over(self, point: dict[str, Any]) -> Fill | None:
        """Of those, the one that changed last."""
        return max(self.fills_over(point), key=lambda fill: fill.constant_since().astype("int64"), default=None)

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
