"""Whether a plate under a constant load is slowing, and the readings that a curve may be fitted to.

`day` is the time of each reading in days from the first, and `value` its settlement in mm. Rates are taken over equal
stretches of time, so they do not depend on when the readings crowd. The thresholds are Pilebook's own choice.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from monitoring import curves
from monitoring.instruments import Numbers
from schemas.results.to_come import Trend

LEAST_READINGS, LEAST_DAYS = 5, 14
"""A forecast needs this many readings, over this many days, under one load."""
_STILL_READINGS, _STILL_DAYS = 3, 60
"""Fewer readings show that a plate has not moved, if they span this many days."""
LEAST_NOISE_MM, _MOST_NOISE_MM = 2.0, 5.0
"""Movement within the first is none. Nor is that within the second, if it is very slow or lost in the scatter."""
_VERY_SLOW_MM_D = 0.5 / 30
_SLOWING, _QUICKENING = 0.9, 1.5
"""A rate has fallen if it is below the first share of the one before, and has risen if it is above the second."""
_QUIET_MM_D = 5 / 30
"""Below this rate a rise is taken for the seasons."""
_SURE = 2.0
"""A difference counts if it is this many times its standard error."""
_STEP_DEVIATIONS, _LEAST_STEP_MM = 6, 8.0


def _median_around(rate: Numbers) -> Numbers:
    """For each rate but the first and the last, the median of up to two on either side of it.

    >>> _median_around(np.array([1.0, 2, 90, 4, 5])).tolist()
    [4.0, 3.0, 5.0]
    """
    padded = np.concatenate([[np.nan], rate, [np.nan]])
    around = np.sort([padded[:-4], padded[1:-3], padded[3:-1], padded[4:]], axis=0)
    count, places = (~np.isnan(around)).sum(axis=0), np.arange(around.shape[1])
    return np.asarray((around[(count - 1) // 2, places] + around[count // 2, places]) / 2)


def without_steps(day: Numbers, value: Numbers) -> tuple[Numbers, list[int]]:
    """The values with each lone step closed, as where a rod was knocked, and the places of the readings after them.

    The earlier values are moved, so the latest stay as read. The first and the last change are never steps: the first
    is fast by nature, and the last may be the ground itself.

    >>> values, steps = without_steps(np.arange(7.0), np.array([0.0, 1, 2, 43, 44, 45, 46]))
    >>> values.tolist(), steps
    ([40.0, 41.0, 42.0, 43.0, 44.0, 45.0, 46.0], [3])
    """
    gap, change = np.diff(day), np.diff(value)
    rate = change / gap
    slower, faster = np.minimum(rate[:-2], rate[2:]), np.maximum(rate[:-2], rate[2:])
    excess = change[1:-1] - _median_around(rate) * gap[1:-1]
    beyond = np.abs(change[1:-1] - np.clip(rate[1:-1], slower, faster) * gap[1:-1])
    usual = 1.5 * float(np.median(np.abs(excess)))
    is_step = beyond > max(_STEP_DEVIATIONS * usual, _LEAST_STEP_MM)
    # Across a long gap the rates on either side say little, so a step must also outweigh what they explain.
    is_step &= (beyond > faster * gap[1:-1]) & (gap[1:-1] <= 3 * np.median(gap))
    steps = np.concatenate([[0], np.where(is_step, excess, 0), [0, 0]])
    return value + np.cumsum(steps[::-1])[::-1], (np.flatnonzero(is_step) + 2).tolist()


@dataclass(frozen=True)
class Record:
    """The readings under one load, made fit for a curve.

    - `read`: the values as read, without the outliers. `value` has its steps closed too.
    - `strays`, `steps`: the days of the outliers, and of the readings that follow a step.
    """

    day: Numbers
    read: Numbers
    value: Numbers
    strays: tuple[float, ...] = ()
    steps: tuple[float, ...] = ()

    @classmethod
    def of(cls, day: Numbers, value: Numbers) -> "Record":
        """The record of these readings."""
        if len(day) < LEAST_READINGS or day[-1] < LEAST_DAYS:
            return cls(day, read=value, value=value)
        day, value = curves.averaged(day, value)
        outliers = curves.outliers(day, value)
        strays, day, value = day[outliers], np.delete(day, outliers), np.delete(value, outliers)
        closed, steps = without_steps(day, value)
        return cls(day, read=value, value=closed, strays=tuple(strays.tolist()), steps=tuple(day[steps].tolist()))

    def without_latest(self) -> "Record":
        """The record as it was a reading earlier."""
        return replace(self, day=self.day[:-1], read=self.read[:-1], value=self.value[:-1])

    @property
    def span_d(self) -> float:
        """The days from the first reading under this load to the last."""
        return float(self.day[-1]) if len(self.day) else 0.0

    @property
    def is_short(self) -> bool:
        """Whether there are too few readings or days for a curve."""
        return len(self.day) + len(self.strays) < LEAST_READINGS or self.span_d < LEAST_DAYS

    @property
    def scatter_mm(self) -> float:
        """The scatter about the recommended curve, and 0 without one."""
        return self.ensemble.scatter if self.ensemble else 0.0

    @cached_property
    def _noise_mm(self) -> float:
        """The scatter about a smooth curve, raised where the readings stray in waves and so repeat each other.

        A bend that the curve cannot follow is no scatter, so it is held to a few times that between neighbours.
        """
        share = self.day / self.span_d
        terms = np.column_stack([share**0, share, np.sqrt(share), share**2][: min(len(share) - 2, 4)])
        left = self.value - terms @ np.linalg.lstsq(terms, self.value)[0]
        alike = float(np.clip(left[1:] @ left[:-1] / max(left @ left, 1e-12), 0, 0.7))
        about_curve = np.sqrt(left @ left / (len(share) - terms.shape[1]) * (1 + alike) / (1 - alike))
        along = (share[1:-1] - share[:-2]) / (share[2:] - share[:-2])
        off_line = left[1:-1] - (1 - along) * left[:-2] - along * left[2:]
        return float(min(about_curve, max(3 * np.quantile(np.abs(off_line), 0.75), LEAST_NOISE_MM)))

    def _rate(self, start: float, end: float) -> Numbers:
        """The weights that make of the values their rate in mm a day between two shares of the record's time."""
        even = self.day[0] + np.linspace(start, end, 400) * (self.span_d - self.day[0])
        slope = (even - even.mean()) / ((even - even.mean()) ** 2).sum()
        place = np.interp(even, self.day, np.arange(len(self.day)))
        before = np.minimum(place.astype(int), len(self.day) - 2)
        after = slope * (place - before)
        weights = np.bincount(before, slope - after, len(self.day)) + np.bincount(before + 1, after, len(self.day))
        return weights.astype(np.float64)

    def _doubt(self, weights: Numbers) -> float:
        """How far scatter alone may move the sum of the values so weighted. Few readings tell the scatter less well."""
        return _SURE * (1 + 1 / max(len(self.day) - 4, 2)) * self._noise_mm * float(np.linalg.norm(weights))

    def _is_sure(self, weights: Numbers) -> bool:
        """Whether the sum of the values so weighted is above zero, by more than their scatter explains."""
        return bool(weights @ self.value > self._doubt(weights) + 1e-9)

    def _is_still(self, start: float) -> bool:
        """Whether the plate has not moved since this share of the record's time."""
        days = (1 - start) * self.span_d
        movement = self._rate(start, 1) * days
        limit_mm = np.clip(max(self._doubt(movement), _VERY_SLOW_MM_D * days), LEAST_NOISE_MM, _MOST_NOISE_MM)
        return bool(abs(movement @ self.value) <= limit_mm)

    @cached_property
    def trend(self) -> Trend:
        """What the readings show, leaving aside a jump in the latest."""
        return (self.without_latest() if self.ends_with_a_jump else self)._trend()

    def _trend(self) -> Trend:
        if self.is_short:
            is_long = len(self.day) >= _STILL_READINGS and self.span_d >= _STILL_DAYS
            return "still" if is_long and np.ptp(self.value) <= LEAST_NOISE_MM else "too_little"
        whole, early, late = self._rate(0, 1), self._rate(0, 1 / 2), self._rate(1 / 2, 1)
        middle, last = self._rate(1 / 3, 2 / 3), self._rate(2 / 3, 1)
        if last @ self.value > _QUIET_MM_D and self._is_sure(last) and self._is_sure(last - _QUICKENING * middle):
            return "not_slowing"
        has_stopped = self._is_still(1 / 2)
        if has_stopped and self._is_still(0) and abs(self.read[0] - self.value[0]) <= _MOST_NOISE_MM:
            return "still"
        if has_stopped and self.span_d >= 2 * _STILL_DAYS:
            return "slowing" if self.read[-1] > self.read[0] else "still"
        if self._is_sure(-whole):
            return "rising"
        if early @ self.value > 0 and late @ self.value < _SLOWING * early @ self.value and self._is_sure(early - late):
            return "slowing"
        return "not_slowing" if self._is_sure(whole) else "too_little"

    @cached_property
    def ends_with_a_jump(self) -> bool:
        """Whether the latest reading lies far from the curve through the others."""
        return not self.is_short and curves.ends_with_a_jump(self.day, self.value)

    @cached_property
    def ensemble(self) -> curves.Ensemble | None:
        """The recommended curve and its interval; None unless the plate is slowing or still."""
        if self.trend == "slowing":
            before, last = (max(float(self._rate(start, start + 1 / 4) @ self.value), 1e-9) for start in (1 / 2, 3 / 4))
            # The last quarter's rate is that at its middle; this carries its fall on to the end.
            return curves.Ensemble(self.day, self.value, rate_mm_d=last * min(last / before, 1) ** 0.5)
        if self.trend != "still":
            return None
        # A plate that rose and then stopped is judged by where it has stayed.
        start = min(int(np.searchsorted(self.day, self.span_d / 2)), len(self.day) - _STILL_READINGS)
        start *= not self._is_still(0)
        rate_mm_d = float(self._rate(1 / 2 if start else 0, 1) @ self.value)
        return curves.Ensemble(self.day[start:], self.value[start:], rate_mm_d=rate_mm_d)
