"""The daily rates of one series of values, and their levels against a limit (5.3.5, 5.3.7).

`time` is always in ascending order, and `value` is the cumulative movement in mm or the pore pressure in kPa.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import numpy.typing as npt

from monitoring.instruments import Numbers
from monitoring.times import DAY, Times, days_of, hourless

LevelCodes = npt.NDArray[np.int8]

UNRATED, NORMAL, WARNING, ALARM = -1, 0, 1, 2
"""The codes of the levels. A worse level has a greater code."""
LOOK_BACK = np.timedelta64(20, "h")
"""A mean rate spans at least this long, so that a logger's noise is not multiplied into an alarm. Pilebook's own
choice.
"""
_EPSILON = 1e-9


def on_original_datum(
    time: Times, value: Numbers, shifts: Sequence[tuple[np.datetime64, float]]
) -> tuple[Numbers, list[int]]:
    """The values with each change of datum undone, and the places of the readings that had to be joined.

    A shift is the time from which it applies and the amount to add. Where the amount is NaN, the first reading from
    that time on is joined to the one before: it is given the same value.

    >>> time = np.array(["2026-07-13", "2026-07-14", "2026-07-15"], dtype="datetime64[us]")
    >>> on_original_datum(time, np.array([50.0, 7, 9]), [(time[1], np.nan)])
    (array([50., 50., 52.]), [1])
    """
    value, joins = value.copy(), []
    for when, shift in shifts:
        first = int(np.searchsorted(time, when))
        if not np.isnan(shift):
            value[first:] += shift
        elif 0 < first < len(value):
            value[first:] += value[first - 1] - value[first]
            joins.append(first)
    return value, joins


def base_readings(time: Times) -> npt.NDArray[np.intp]:
    """For each reading, the place of the latest that is at least `LOOK_BACK` older, or -1 if there is none.

    A date with no hour does not count as older than a reading of the same day.
    """
    base = np.searchsorted(time, time - LOOK_BACK, side="right") - 1
    same_day = (base >= 0) & hourless(time)[base] & (days_of(time[base]) == days_of(time))
    return np.asarray(base - same_day)


def _mean_rates(time: Times, value: Numbers) -> Numbers:
    """The change a day since each reading's base. Where either has no hour, the interval is at most the calendar
    days.
    """
    base, no_hour = base_readings(time), hourless(time)
    elapsed_d, calendar_d = (time - time[base]) / DAY, (days_of(time) - days_of(time[base])) / DAY
    days = np.where(no_hour | no_hour[base], np.minimum(elapsed_d, calendar_d), elapsed_d)
    return np.asarray((value - value[base]) / np.where(base < 0, np.nan, days))


def _changes_within_a_day(time: Times, value: Numbers) -> Iterator[Numbers]:
    """The change since the lowest and the highest reading of the last 24 hours, and since one of yesterday with no
    hour.
    """
    if (np.diff(time) >= DAY).all():
        return
    # Each window runs from its first reading up to the present one. `reduceat` also gives the gaps between them.
    windows = np.column_stack([np.searchsorted(time, time - DAY), np.arange(len(time))]).ravel()
    for extreme in (np.fmin, np.fmax):
        yield value - extreme(extreme.reduceat(value, windows)[::2], value)
    day_before = days_of(time) - DAY
    yesterday = np.searchsorted(time, day_before)
    no_hour = hourless(time)[yesterday] & (time[yesterday] == day_before)
    yield np.where(no_hour, value - value[yesterday], 0)


def rates(time: Times, value: Numbers) -> Numbers:
    """Each reading's rate, in the values' unit a day. The first reading has none.

    It is the greatest, by magnitude, of the mean rate since the base reading and every change within a day.

    >>> time = np.array(["2026-07-13T08", "2026-07-16T08", "2026-07-16T16"], dtype="datetime64[us]")
    >>> rates(time, np.array([50.0, 53, 73])).tolist()
    [nan, 1.0, 20.0]
    """
    rate = np.nan_to_num(_mean_rates(time, value))
    for change in _changes_within_a_day(time, value):
        rate = np.where(np.abs(change) > np.abs(rate), change, rate)
    rate[0] = np.nan
    return np.round(rate, 10)


def measured_from(time: Times) -> np.datetime64 | None:
    """Since when the last reading's daily rate was measured; None if the readings do not yet span a day."""
    if (base := base_readings(time)[-1]) >= 0:
        return np.datetime64(time[base])
    return np.datetime64(time[0]) if len(time) > 1 and hourless(time)[-1] else None


def levels(amount: Numbers, limit: Numbers | float, warning_ratio: float) -> LevelCodes:
    """The level of each rate or total, judged by its magnitude (5.3.7).

    It is an alarm above `limit`, and a warning from `warning_ratio` times the limit. Where the amount or the limit
    is NaN, it is unrated.

    >>> levels(np.array([7.9, 8, 10, -10.1, np.nan]), limit=10, warning_ratio=0.8).tolist()
    [0, 1, 1, 2, -1]
    """
    size = np.abs(amount)
    unknown = np.isnan(limit) | np.isnan(amount)
    above_limit = size > np.add(limit, _EPSILON)
    at_warning_value = size >= np.multiply(limit, warning_ratio) - _EPSILON
    return np.select([unknown, above_limit, at_warning_value], [UNRATED, ALARM, WARNING], NORMAL).astype(np.int8)


def raised_runs(level: LevelCodes) -> list[tuple[int, int]]:
    """Each run of readings at warning or worse, as the place of its first reading and the place after its last.

    >>> raised_runs(np.array([NORMAL, WARNING, ALARM, NORMAL]))
    [(1, 3)]
    """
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
