"""Tells the rebound that follows unloading from the heave that warns of a slip."""

import numpy as np

from monitoring.instruments import Numbers
from monitoring.stages import StageHistory
from monitoring.times import DAY, INSTANT, Mask, Times, days_of, hourless

REBOUND_DAYS = 30
"""Rebound is expected until this many days after fill was last taken off. Pilebook's own choice."""
_ZERO_MM = 5
"""A point that stands higher than this above its first level has not settled, so it cannot rebound."""
_EPSILON = 1e-9


def soon_after(time: Times, history: StageHistory) -> Mask:
    """Which readings follow an unloading by at most `REBOUND_DAYS`, with no fill put back.

    One with no hour follows any unloading of its own day.
    """
    unloadings = history.unloading_steps
    latest = np.where(hourless(time), days_of(time) + DAY - INSTANT, time)[:, None]
    since_d = (days_of(time)[:, None] - days_of(unloadings)) / DAY
    return np.asarray(
        ((latest >= unloadings) & (since_d <= REBOUND_DAYS)).any(axis=1) & history.is_relieved_at(latest[:, 0])
    )


def rebounding(value: Numbers, rate: Numbers, *, expected: Mask, most_mm: float) -> Mask:
    """Which readings of settlement rise when that is `expected`, and stand at most `most_mm` above the lowest point.

    >>> value, rate = np.array([270.0, 258, 200]), np.array([np.nan, -12, -58])
    >>> rebounding(value, rate, expected=np.array([False, True, True]), most_mm=50).tolist()
    [False, True, False]
    """
    before = max(int(expected.argmax()) - 1, 0)
    deepest = value.copy()
    deepest[before:] = np.maximum.accumulate(value[before:])
    return np.asarray(expected & (rate < 0) & (deepest >= -_ZERO_MM) & (deepest - value <= most_mm + _EPSILON))
