"""Which of a plate's readings were taken under one load: the present one or, after unloading, the full one."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from monitoring.fill import SURVEY_NOISE_M, THINNEST_LAYER_M, Fill
from monitoring.series import PointSeries
from monitoring.times import DAY, Times, moment
from monitoring.trend import Record
from monitoring.works import Works

MOST_TOP_UP = 0.1
"""Fill that makes good the settlement is the same load, up to this share of the height. Pilebook's own choice."""


@dataclass(frozen=True)
class Load:
    """One load on a plate, and the readings under it.

    - `time`: when each was taken. The `record` counts its days from the first.
    - `height_m`: None if there is no fill record.
    - `top_up_m`: the fill that was added meanwhile, to make good the settlement.
    """

    time: Times
    record: Record
    height_m: float | None
    top_up_m: float = 0.0


def unloading_began(series: PointSeries, works: Works) -> dt.datetime | None:
    """When the full load began to come off a plate; None if it has not, or has been put back.

    A plan without a final height knows no stages, so there it is the first unloading since the last layer.
    """
    if works.site.monitoring.final_height_m:
        return works.unloaded_at(series.point)
    if (fill := works.fill_over(series.point)) is None:
        return None
    unloadings = np.flatnonzero(fill.unload)
    unloadings = unloadings[unloadings > fill.layers.max(initial=-1)]
    return moment(fill.time[unloadings[0]]) if len(unloadings) else None


def _same_load_since(fill: Fill, series: PointSeries, full_m: float | None) -> np.datetime64:
    """Since when the fill has only wandered, sunk with the ground, or been topped up by what the plate has settled.

    Fill that brings it up to the plan's full height is never a top-up.
    """
    since, height = fill.constant_since(), fill.height
    if not len(series.time):
        return since
    sunk_m = np.interp((fill.time - fill.time[0]) / DAY, (series.time - fill.time[0]) / DAY, series.total) / 1000
    has_dropped = np.diff(height, prepend=0) < -SURVEY_NOISE_M - np.maximum(np.diff(sunk_m, prepend=sunk_m[0]), 0)
    earliest = np.flatnonzero(has_dropped | fill.unload | ~fill.known).max(initial=0)
    for place in range(earliest, int(np.searchsorted(fill.time, since))):
        later = height[place:]
        if (later - np.minimum.accumulate(later)).max() > MOST_TOP_UP * later[0]:
            continue
        may_top_up = full_m is None or later[0] >= full_m - THINNEST_LAYER_M
        made_good = np.maximum(sunk_m[place:] - sunk_m[place], 0) * may_top_up
        if (later - later[0] <= made_good + THINNEST_LAYER_M).all():
            return np.datetime64(fill.time[place])
    return since


def load_on(series: PointSeries, works: Works, before: dt.datetime | None = None) -> Load:
    """The last constant load on a plate, or the last before a moment. With no fill record it has all the readings."""
    used = series.time < np.datetime64(before or dt.datetime.max)
    height_m, top_up_m = None, 0.0
    if fill := works.fill_over(series.point, before):
        since = _same_load_since(fill, series, works.site.monitoring.full_height_m)
        phase = works.history_of(series.point).at((before or dt.datetime.max) - dt.timedelta.resolution)
        if phase.stage == "preloading" and phase.full_since and not phase.unloading_from:
            since = min(since, np.datetime64(phase.full_since))
        used &= series.time >= since
        heights = fill.height[max(int(np.searchsorted(fill.time, since, side="right")) - 1, 0) :]
        height_m = float(heights[-1])
        if since < fill.constant_since():
            top_up_m = round(float((heights - np.minimum.accumulate(heights)).max()), 3)
    time = series.time[used]
    record = Record.of((time - time[:1]) / DAY, series.total[used])
    return Load(time, record, height_m, top_up_m=top_up_m if top_up_m > THINNEST_LAYER_M else 0.0)
