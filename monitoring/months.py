"""A plate's settlement month by month. Settlement is positive, and heave negative."""

import datetime as dt
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from monitoring.instruments import Numbers
from monitoring.series import PointSeries
from monitoring.times import DAY, Mask, Times, days_of, moment

MONTH = dt.timedelta(days=30)
LONGEST_GAP_D = 35
"""A value is interpolated only between readings at most this many days apart. Pilebook's own choice."""


@dataclass(frozen=True, slots=True)
class Month:
    """What a plate's readings show from `start` to `end`.

    - `settled_mm`: the change, interpolated at both ends. It is None if an end lies in a gap of over `LONGEST_GAP_D`
      days, or if the month `is_broken`.
    - `at_most_mm`: the change between the readings that enclose the month, which needs no interpolation.
    - `deepest_mm`: the greatest fall from any moment of the month to a later one, which heave cannot hide.
    - `total_mm`: the total at the end.
    - `readings`: how many were taken after the start, up to the end.
    - `is_broken`: movement was lost, where readings more than a day apart had to be joined.
    """

    start: dt.datetime
    end: dt.datetime
    settled_mm: float | None
    at_most_mm: float
    deepest_mm: float
    total_mm: float
    readings: int
    is_broken: bool


@dataclass(frozen=True)
class Readings:
    """A plate's totals in mm at each `time`. `joined` marks those that were given the value before them."""

    time: Times
    total: Numbers
    joined: Mask

    @classmethod
    def of(cls, series: PointSeries) -> "Readings":
        """A point's readings, on their original datum and without those that are void."""
        return cls(series.time, series.total, ~series.fresh)

    def between(self, start: dt.datetime, end: dt.datetime) -> Month | None:
        """The settlement from one moment to a later one; None unless the readings reach both."""
        ends = np.array([start, end], dtype="datetime64[us]")
        if not len(self.time) or ends[0] < self.time[0] or ends[1] > self.time[-1]:
            return None
        before, after = np.searchsorted(self.time, ends, side="right") - 1, np.searchsorted(self.time, ends)
        first, last = np.interp((ends - ends[0]) / DAY, (self.time - ends[0]) / DAY, self.total)
        path = np.concatenate([[first], self.total[before[0] + 1 : after[1]], [last]])
        enclosing = slice(before[0], after[1] + 1)
        is_broken = bool((self.joined[enclosing][1:] & (np.diff(days_of(self.time[enclosing])) > DAY)).any())
        in_a_gap = ((days_of(self.time[after]) - days_of(self.time[before])) / DAY > LONGEST_GAP_D).any()
        return Month(
            start,
            end,
            settled_mm=None if in_a_gap or is_broken else _mm(last - first),
            at_most_mm=_mm(self.total[after[1]] - self.total[before[0]]),
            deepest_mm=_mm((path - np.minimum.accumulate(path)).max()),
            total_mm=_mm(last),
            readings=int(before[1] - before[0]),
            is_broken=is_broken,
        )

    def running_months(self, count: int | None = None) -> list[Month]:
        """The whole months of 30 days that end at the last reading, oldest first: the last `count`, or all.

        >>> time = np.array(["2026-01-01", "2026-01-31", "2026-03-02"], dtype="datetime64[us]")
        >>> months = Readings(time, np.array([100.0, 106, 110]), np.zeros(3, dtype=bool)).running_months()
        >>> [month.settled_mm for month in months]
        [6.0, 4.0]
        """
        if not len(self.time):
            return []
        first, last = moment(self.time[0]), moment(self.time[-1])
        whole = (last.date() - first.date()) // MONTH
        edges = [max(last - back * MONTH, first) for back in range(min(whole, count or whole), -1, -1)]
        return self._months(edges)

    def calendar_months(self) -> list[Month]:
        """Each calendar month, oldest first. The first starts at the first reading, and the last ends at the last."""
        if len(self.time) < 2:
            return []
        first, last = moment(self.time[0]), moment(self.time[-1])
        starts = pd.date_range(first.date(), last.date(), freq="MS").to_pydatetime()
        return self._months([first, *(start for start in starts if first < start < last), last])

    def _months(self, edges: list[dt.datetime]) -> list[Month]:
        return [month for start, end in pairwise(edges) if (month := self.between(start, end))]

    def without_rebound(self, unloaded_at: dt.datetime) -> "Readings":
        """The readings with the rise after an unloading taken out, so that it cannot cancel settlement.

        From the last reading under the load until the unloading, the plate is taken to have kept its last month's rate.
        """
        loaded = int(np.searchsorted(self.time, np.datetime64(unloaded_at), side="right")) - 1
        if not 0 <= loaded < len(self.time) - 1:
            return self
        last_loaded, since = moment(self.time[loaded]), self.total[loaded:]
        month = self.between(last_loaded - MONTH, last_loaded)
        unseen_mm = max(month.settled_mm or 0, 0) * ((unloaded_at - last_loaded) / MONTH) if month else 0
        highest = int(np.argmin(since))
        settled = np.maximum.accumulate(since - np.minimum.accumulate(since))
        settled[highest:] = settled[highest] + since[highest:] - since[highest]
        settled[1:] += max(unseen_mm - settled[1], 0)
        return Readings(self.time, np.concatenate([self.total[:loaded], since[0] + settled]), self.joined)


def _mm(value: float) -> float:
    return round(float(value), 6) + 0.0
