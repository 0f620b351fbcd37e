"""Which of a point's readings were taken after a layer was placed."""

from functools import cached_property

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring.fill import Fill
from monitoring.series import PointSeries
from monitoring.times import INSTANT, Times
from monitoring.voids import changes_of
from schemas.records.ledger import SiteRecords


def read_between(series: PointSeries, start: np.datetime64, until: np.datetime64) -> bool:
    """Whether a point was read from `start` on and before `until`. A reading that only restarts a series is none."""
    return bool(series.fresh[np.searchsorted(series.time, start) : np.searchsorted(series.time, until)].any())


class LayerReadings:
    """The order of a site's readings and layers, from their times and from when each was put on record."""

    def __init__(self, records: SiteRecords) -> None:
        self._records = records

    @cached_property
    def _arrived(self) -> npt.NDArray[np.int64]:
        return changes_of(self._records.ledgers["readings"], "time")

    @cached_property
    def _latest_taken(self) -> Times:
        """The latest that each reading can have been taken: its time, or when it was stored if the surveyor's clock ran
        fast.

        One that is further ahead is a doubt of its own. Without a time zone, when it was stored says nothing.
        """
        time, clock = self._records["readings"]["time"].to_numpy(), self._records.clock
        if clock.zone is None:
            return time
        stored = pd.Series(self._records.imported_at, dtype="datetime64[us]").reindex(self._arrived).to_numpy()
        return np.where((stored < time) & (time <= stored + np.timedelta64(clock.slack)), stored, time)

    def counted_from(self, fill: Fill, series: PointSeries) -> Times:
        """For each layer, the time from which a point's readings follow it.

        A reading that was stored before the layer was placed and entered does not follow it, whatever time it gives.
        """
        start = fill.readings_follow_from(fill.layers, series.name)
        ahead = self._latest_taken[series.values.row] < series.values.time
        time, rows = series.values.time[ahead], series.values.row[ahead]
        for number, place in enumerate(fill.layers if ahead.any() else ()):
            before = (self._arrived[rows] < fill.arrived[place]) & (self._latest_taken[rows] <= fill.time[place])
            start[number] = np.max([start[number], *(time[before] + INSTANT)])
        return start

    def spans(self, fill: Fill, series: PointSeries) -> list[tuple[np.datetime64, np.datetime64]]:
        """For each layer but the last, from and until when a reading is of it. One at the next layer's very time is of
        neither.
        """
        start, placed = self.counted_from(fill, series), fill.time[fill.layers]
        until = np.where(start == placed + INSTANT, placed, start)
        return list(zip(start[:-1], until[1:], strict=True))
