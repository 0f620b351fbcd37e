"""Rates and levels of one series of values."""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt

from monitoring.instruments import Numbers, Times

Codes = npt.NDArray[np.int8]

UNRATED, NORMAL, WARNING, ALARM = -1, 0, 1, 2
DAY = np.timedelta64(1, "D")
LOOK_BACK = np.timedelta64(20, "h")
"""A rate spans at least this long, so that a logger's noise is not multiplied into an alarm."""
_EPSILON = 1e-9


def shifted(time: Times, value: Numbers, shifts: Sequence[tuple[np.datetime64, float]]) -> tuple[Numbers, list[int]]:
    """The values on the original datum, and the readings that were joined to the one before for want of a stated shift."""
    value, joins = value.copy(), []
    for when, shift in shifts:
        first = int(np.searchsorted(time, when))
        if not np.isnan(shift):
            value[first:] += shift
        elif 0 < first < len(value):
            value[first:] += value[first - 1] - value[first]
            joins.append(first)
    return value, joins


def rates(time: Times, value: Numbers, joins: Sequence[int] = ()) -> Numbers:
    """Change a day since the latest reading at least 20 hours older; with none, the change since the first, over one day.

    Nothing is known about movement across a join, so each starts the series afresh.
    """
    first = np.zeros(len(time), dtype=np.intp)
    for join in joins:
        first[join:] = np.maximum(first[join:], join)
    older = np.searchsorted(time, time - LOOK_BACK, side="right") - 1
    base = np.maximum(older, first)
    days = np.where(older >= first, (time - time[base]) / DAY, 1.0)
    return np.asarray(np.round((value - value[base]) / days, 10))


def levels(amount: Numbers, limit: Numbers | float, warning_ratio: float) -> Codes:
    """By magnitude: a warning at or above its share of the limit, an alarm above the limit. No limit, no rating."""
    size = np.abs(amount)
    level = (size >= np.multiply(limit, warning_ratio) - _EPSILON).astype(np.int8) + (size > np.add(limit, _EPSILON))
    return np.where(np.isnan(limit), UNRATED, level).astype(np.int8)


def runs(level: Codes) -> list[tuple[int, int]]:
    """Where each run of readings at warning or worse starts, and where it has ended."""
    edges = np.flatnonzero(np.diff((level >= WARNING).astype(np.int8), prepend=0, append=0))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def thinned(value: Numbers, most: int = 1200) -> npt.NDArray[np.intp]:
    """Which entries to draw: both ends, and the lowest and highest of each stretch, so that no peak is lost."""
    if len(value) <= most:
        return np.arange(len(value))
    size = -(-len(value) // (most // 2 - 1))
    stretches = np.pad(value, (0, -len(value) % size), mode="edge").reshape(-1, size)
    starts = np.arange(len(stretches)) * size
    picks = np.concatenate([[0, len(value) - 1], starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])
    return np.unique(np.minimum(picks, len(value) - 1))
