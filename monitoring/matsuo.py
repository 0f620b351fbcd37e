"""Matsuo and Kawamura's chart: settlement at the centre against toe movement over settlement."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from monitoring.instruments import Numbers
from monitoring.series import PointSeries

TURNING_RATIO = 1.33
"""The ratio at which the formula of the failure line has its minimum."""
_LEAST_SETTLEMENT_MM = 10
"""A reading with less settlement than this is left off the chart. Pilebook's own choice."""


def failure_line(ratio: Numbers) -> Numbers:
    """The settlement S at failure, in m, by Matsuo and Kawamura: S = 5.93 exp(1.28 (δ/S)² − 3.41 δ/S).

    `ratio` is δ/S, where δ is the toe's horizontal movement. The line is kept level beyond `TURNING_RATIO`.

    >>> failure_line(np.array([0, 1.0])).round(3).tolist()
    [5.93, 0.705]
    """
    clipped = np.clip(ratio, 0, TURNING_RATIO)
    return np.asarray(5.93 * np.exp(1.28 * clipped**2 - 3.41 * clipped))


def path(section: Sequence[PointSeries]) -> pd.DataFrame:
    """A section's `ratio` and `settlement_m` through `time`, from its middle plate and the toe point that has moved
    most.
    """
    plates, toes = (
        [each for each in section if each.type == name and len(each.time)] for name in ("settlement", "toe")
    )
    if not plates or not toes:
        return pd.DataFrame({"time": [], "ratio": [], "settlement_m": []})
    plate = min(plates, key=lambda series: abs(series.point["offset_m"]))
    toe = max(toes, key=lambda series: series.total[-1])
    # The ratio means nothing until there is some settlement to divide by.
    used = (
        (plate.total >= _LEAST_SETTLEMENT_MM)
        & (plate.time >= toe.time[0])
        & (plate.time <= toe.time[-1] + np.timedelta64(1, "D"))
    )
    toe_mm = np.interp(plate.time[used].astype("int64"), toe.time.astype("int64"), toe.total)
    return pd.DataFrame(
        {"time": plate.time[used], "ratio": toe_mm / plate.total[used], "settlement_m": plate.total[used] / 1000}
    )
