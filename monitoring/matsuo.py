"""Matsuo and Kawamura's chart: settlement at the centre against toe movement over settlement."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from monitoring.instruments import Numbers
from monitoring.series import PointSeries

TURNING_RATIO = 1.33
_LEAST_SETTLEMENT_MM = 10


def failure_line(ratio: Numbers) -> Numbers:
    """Settlement in metres at failure. The line is held level beyond the ratio at which its formula turns upward."""
    held = np.clip(ratio, 0, TURNING_RATIO)
    return np.asarray(5.93 * np.exp(1.28 * held**2 - 3.41 * held))


def path(section: Sequence[PointSeries]) -> pd.DataFrame:
    """A section's `ratio` and `settlement_m` through `time`, from its middle plate and the toe point that has moved most."""
    plates, toes = ([t for t in section if t.type == name and len(t.time)] for name in ("settlement", "toe"))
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
    moved = np.interp(plate.time[used].astype("int64"), toe.time.astype("int64"), toe.total)
    return pd.DataFrame(
        {"time": plate.time[used], "ratio": moved / plate.total[used], "settlement_m": plate.total[used] / 1000}
    )
