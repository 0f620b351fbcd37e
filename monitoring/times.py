"""Times of readings and layers. A date with no hour is stored as its midnight, and may mean any time of that day."""

import datetime as dt

import numpy as np
import numpy.typing as npt
import pandas as pd

Times = npt.NDArray[np.datetime64]
Mask = npt.NDArray[np.bool_]

DAY = np.timedelta64(1, "D")
INSTANT = np.timedelta64(1, "us")
"""The least by which two stored times can differ."""
# A logger shows itself by this many steps in a row, all short and nearly equal. The figures are Pilebook's own choice.
_LOGGER_STEPS = 3
_LONGEST_LOGGER_STEP = np.timedelta64(12, "h")
_LOGGER_JITTER = np.timedelta64(5, "m")


def moment(time: np.datetime64) -> dt.datetime:
    """A NumPy time as a `datetime`."""
    return pd.Timestamp(time).to_pydatetime()


def format_time(time: np.datetime64 | dt.datetime) -> str:
    """A time as people write it: without an hour if it has none.

    >>> format_time(dt.datetime(2026, 7, 13, 8, 30)), format_time(dt.datetime(2026, 7, 13))
    ('2026-07-13 08:30', '2026-07-13')
    """
    return f"{pd.Timestamp(time):%Y-%m-%d %H:%M}".removesuffix(" 00:00")


def days_of(time: Times) -> Times:
    """The calendar day of each time."""
    return time.astype("datetime64[D]")


def at_midnight(time: Times) -> Mask:
    """Which times are exactly 00:00."""
    return np.asarray(time == days_of(time))


def hourless(time: Times) -> Mask:
    """Which of one series' ascending times are dates with no hour.

    That is every midnight, except one that a logger's even steps lead to or from.

    >>> hourless(np.array(["2026-07-13T00", "2026-07-14T08"], dtype="datetime64[us]")).tolist()
    [True, False]
    """
    no_hour = at_midnight(time)
    if len(time) > _LOGGER_STEPS and no_hour.any():
        gaps, runs = np.diff(time), len(time) - _LOGGER_STEPS
        steps = np.array([gaps[first : first + runs] for first in range(_LOGGER_STEPS)])
        longest, shortest = steps.max(axis=0), steps.min(axis=0)
        even = (longest <= _LONGEST_LOGGER_STEP) & (longest - shortest <= _LOGGER_JITTER)
        no_hour[:-_LOGGER_STEPS] &= ~even
        no_hour[_LOGGER_STEPS:] &= ~even
    return no_hour
