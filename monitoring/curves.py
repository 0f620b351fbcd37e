"""Settlement curves fitted to readings under a constant load.

`day` is the time of each reading in days from the first, and `value` its settlement in mm. The thresholds and weights
are Pilebook's own choice.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import numpy.typing as npt

from monitoring.instruments import Numbers

Shape = Callable[[Numbers], Numbers]
"""The share of the final settlement reached, against time over the curve's own time scale."""

LIFE_D = 15 * 365
"""The life of a pavement in days. Creep has no end, so it is counted this far."""
_MOST_POINTS = 200
_VALUES_IN_A_BATCH = 12_000
"""Few enough for a batch of curves to stay in the processor's cache."""
_COARSE_SCALES = 80
"""The misfit is smooth in the time scale, so about this many scales show where its valleys are."""
_ASAOKA_STEPS = 12
_OUTLIER_DEVIATIONS, _LEAST_OUTLIER_MM = 5, 5
"""An outlier lies further from the curve than this many times the others' scatter, and than this many mm."""


def hyperbola(time: Numbers) -> Numbers:
    """The shape t / (1 + t), which is half-way at t = 1.

    >>> hyperbola(np.array([0.0, 1, 3])).tolist()
    [0.0, 0.5, 0.75]
    """
    return np.asarray(1 - 1 / (1 + time))


def exponential(time: Numbers) -> Numbers:
    """The shape 1 − exp(−t), which consolidation theory gives.

    >>> exponential(np.array([0.0, 1])).round(3).tolist()
    [0.0, 0.632]
    """
    return np.asarray(-np.expm1(-time))


@dataclass(frozen=True)
class Curve:
    """Settlement against time: start + rise × shape(day / scale). `start` and `rise` are in mm, and `scale` in days."""

    shape: Shape
    start: float
    rise: float
    scale: float

    def __call__(self, day: npt.ArrayLike) -> Numbers:
        return self.start + self.rise * self.shape(np.asarray(day, dtype=np.float64) / self.scale)


def averaged(day: Numbers, value: Numbers) -> tuple[Numbers, Numbers]:
    """A logger's readings averaged over equal stretches, so that their number adds no false certainty."""
    if len(day) <= _MOST_POINTS:
        return day, value
    _, stretch = np.unique((day / day[-1] * (_MOST_POINTS - 1)).astype(int), return_inverse=True)
    count = np.bincount(stretch)
    return np.bincount(stretch, day) / count, np.bincount(stretch, value) / count


@cache
def _time_scales(least: float, count: int) -> Numbers:
    """The time scales that are tried, as multiples of the record's length."""
    return np.geomspace(least, 20, count)


def _least_squares(
    shape: Shape, scales: Numbers, day: Numbers, value: Numbers, weight: Numbers
) -> tuple[Numbers, Numbers, Numbers]:
    """For each time scale, the best start and rise, and the mean square of what is left."""
    weight = weight / weight.sum()
    mean = value @ weight
    about_mean, batch, fits = value - mean, max(_VALUES_IN_A_BATCH // len(day), 1), []
    for first in range(0, len(scales), batch):
        basis = shape(day / scales[first : first + batch, None])
        middle = basis @ weight
        centred = basis - middle[:, None]
        rise = np.maximum(centred @ (weight * about_mean) / np.maximum(centred**2 @ weight, 1e-300), 0)
        fits.append((mean - rise * middle, rise, (about_mean - rise[:, None] * centred) ** 2 @ weight))
    start, rise, misfit = np.concatenate(fits, axis=1)
    return start, rise, misfit


def outliers(day: Numbers, value: Numbers) -> list[int]:
    """Readings that lie far from the curve through all the others, as a misread staff does.

    At most one in ten is picked, and never the latest: a jump there may be the ground itself.
    """
    scales, weight = day[-1] * _time_scales(0.03, 60), np.ones(len(day))

    def residuals(weight: Numbers) -> Numbers:
        fits = [
            (shape, *_least_squares(shape, scales, day=day, value=value, weight=weight))
            for shape in (hyperbola, exponential)
        ]
        shape, start, rise, misfit = min(fits, key=lambda fit: fit[3].min())
        best = int(misfit.argmin())
        return np.abs(value - Curve(shape, start[best], rise[best], scale=scales[best])(day))

    for _ in range(min((len(day) + 2) // 10, 10)):
        # The first reading pulls the curve towards itself, so it is always a suspect.
        for suspect in (int((residuals(weight) * weight)[:-1].argmax()), int(weight.argmax())):
            others = np.where(np.arange(len(day)) == suspect, 0, weight)
            distances = residuals(others)
            if distances[suspect] > max(
                _OUTLIER_DEVIATIONS * np.sqrt(np.average(distances**2, weights=others)), _LEAST_OUTLIER_MM
            ):
                weight = others
                break
        else:
            break
    return list(np.flatnonzero(weight == 0).tolist())


def ends_with_a_jump(day: Numbers, value: Numbers) -> bool:
    """Whether the latest reading lies far from the curve through the others, and further than it was due to move."""
    curve = hyperbolic(day[:-1], value[:-1], scale_count=150)
    expected = curve(day) if curve else np.polyval(np.polyfit(day[:-1], value[:-1], 1), day)
    residuals, due_mm = value - expected, abs(expected[-1] - expected[-2])
    return bool(
        abs(residuals[-1] - residuals[-2])
        > max(_OUTLIER_DEVIATIONS * np.sqrt(np.mean(residuals[:-1] ** 2)), 2 * _LEAST_OUTLIER_MM, due_mm)
    )


def hyperbolic(day: Numbers, value: Numbers, scale_count: int = 2000) -> Curve | None:
    """The hyperbola that fits best; None if the readings do not rise and level off.

    It is fitted by least squares on the curve itself, with its start free. The usual straight-line form would lean on
    one noisy reading.

    >>> curve = hyperbolic(np.array([0.0, 10, 30, 90]), np.array([0.0, 50, 75, 90]))
    >>> round(float(curve(np.inf)))
    100
    """
    scales, weight = day[-1] * _time_scales(0.01, scale_count), np.ones(len(day))
    coarse = np.linspace(0, scale_count - 1, _COARSE_SCALES).round().astype(int)
    misfit = _least_squares(hyperbola, scales[coarse], day=day, value=value, weight=weight)[2]
    valleys = np.flatnonzero((np.diff(misfit, prepend=np.inf) <= 0) & (np.diff(misfit, append=np.inf) >= 0))
    in_a_valley = np.zeros(scale_count, dtype=bool)
    for place in valleys.tolist():
        in_a_valley[coarse[max(place - 1, 0)] : coarse[min(place + 1, len(coarse) - 1)] + 1] = True
    longest, scales = scales[-1], scales[in_a_valley]
    if not len(scales):
        return None
    start, rise, misfit = _least_squares(hyperbola, scales, day=day, value=value, weight=weight)
    best = int(np.argmin(misfit))
    return (
        Curve(hyperbola, start[best], rise[best], scale=scales[best])
        if rise[best] > 0 and scales[best] < longest
        else None
    )


def _exponential_through(final: float, last_day: float, last: float, scale: float) -> Curve:
    """The exponential with this time scale that passes through the last value and ends at `final`."""
    rise = (final - last) * float(np.exp(min(last_day / scale, 50)))
    return (
        Curve(exponential, final - rise, rise, scale=scale)
        if last_day / scale < 20
        else Curve(exponential, final, 0, scale=scale)
    )


def asaoka(day: Numbers, value: Numbers) -> Curve | None:
    """Asaoka's curve: S(i) = β0 + β1 S(i−1), for settlements S at equal steps of time. None unless 0 < β1 < 1.

    The final settlement is β0 / (1 − β1).

    >>> curve = asaoka(np.array([0.0, 10, 20, 30]), np.array([0.0, 40, 60, 70]))
    >>> round(float(curve(np.inf)))
    80
    """
    steps = min(_ASAOKA_STEPS, len(day) - 1)
    even = np.interp(np.linspace(day[0], day[-1], steps + 1), day, value)
    if np.ptp(even[:-1]) == 0:
        return None
    slope, intercept = np.polyfit(even[:-1], even[1:], 1)
    if not 0 < slope < 1 - 1e-6:
        return None
    return _exponential_through(
        intercept / (1 - slope), day[-1], even[-1], scale=(day[0] - day[-1]) / steps / np.log(slope)
    )


def three_point(day: Numbers, value: Numbers) -> Curve | None:
    """The exponential through the first, middle and last values. None unless the second half settled less than the
    first.

    >>> curve = three_point(np.array([0.0, 10, 20]), np.array([0.0, 40, 60]))
    >>> round(float(curve(np.inf)))
    80
    """
    first, middle, last = np.interp(np.linspace(day[0], day[-1], 3), day, value)
    if not 0 < last - middle < (middle - first) * (1 - 1e-6):
        return None
    ratio = (last - middle) / (middle - first)
    return _exponential_through(
        last + (last - middle) * ratio / (1 - ratio), day[-1], last, scale=(day[0] - day[-1]) / 2 / np.log(ratio)
    )


def _weighted_quantiles(values: Numbers, weight: Numbers, shares: tuple[float, ...]) -> list[Numbers]:
    """For each share, the least value of each row at which that share of the weight is reached.

    It is NumPy's weighted quantile, which takes its rows one at a time.

    >>> _weighted_quantiles(np.array([[3.0, 1, 2], [1, 2, 3]]), np.array([8.0, 1, 1]), (0.5,))
    [array([3., 1.])]
    """
    # A row rises and falls in a few long runs, which the stable sort merges quickly.
    order, rows = values.argsort(axis=1, kind="stable"), np.arange(len(values))
    reached = weight[order].cumsum(axis=1)
    reached /= reached[:, -1:].copy()
    return [values[rows, order[rows, (reached >= share).argmax(axis=1)]] for share in shares]


class Ensemble:
    """Many hyperbolas and exponentials, each weighted by how well it fits and how usual its time scale is.

    Later readings weigh more, since the start of a stage still carries the loading before it. Real plates stray
    from any such curve in long waves, so however many readings there are, they count as a few independent ones.
    """

    INDEPENDENT_READINGS = 6
    SCALE_SPREAD = 1.0
    """The standard deviation of the logarithm of the time scale, about the length of the record."""
    LOW, HIGH = 0.55, 1.5
    """The interval is at least this wide, as multiples of the settlement to come: the scatter alone would be too
    narrow.
    """
    SHORT_D = 60.0
    """A record of this many days is short: the logarithms of `LOW` and `HIGH` grow by this over its length."""
    CREEP = 0.7
    """The interval reaches this share of what the latest rate would give, if it fell only as creep does."""

    def __init__(self, day: Numbers, value: Numbers, rate_mm_d: float = 0) -> None:
        self._last_day, self._rate_mm_d = float(day[-1]), max(rate_mm_d, 0)
        self._scales = day[-1] * _time_scales(0.03, 400)
        fits = [
            _least_squares(shape, self._scales, day=day, value=value, weight=0.1 + day / day[-1])
            for shape in (hyperbola, exponential)
        ]
        start, self._rise, misfit = (np.array(part) for part in zip(*fits, strict=True))
        usual = -0.5 * (np.log(self._scales / day[-1]) / self.SCALE_SPREAD) ** 2
        score = usual - self.INDEPENDENT_READINGS / 2 * np.log(misfit + (1e-4 * np.ptp(value)) ** 2 + 1e-12)
        score[0] += np.log(3)  # Soft ground creeps on, which a hyperbola follows and an exponential does not.
        self._weight = np.exp(score - score.max()).ravel()
        self.scatter = float(np.sqrt(misfit.min()))
        # Each curve is a forecast of what is still to come; it starts from where the last few readings put the plate.
        shape, scale = np.unravel_index(int(self._weight.argmax()), score.shape)
        best = Curve(
            (hyperbola, exponential)[shape], start[shape, scale], self._rise[shape, scale], scale=self._scales[scale]
        )
        self.now = float(best(day[-1]) + np.median((value - best(day))[-3:]))

    def curve(self, days: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        """The low, recommended and high settlement between the last reading and each of `days`, which may be
        infinite.
        """
        shares = [
            shape(days[:, None] / self._scales) - shape(self._last_day / self._scales)
            for shape in (hyperbola, exponential)
        ]
        amounts = np.hstack(shares) * self._rise.ravel()
        low, middle, high = _weighted_quantiles(amounts, self._weight, (0.05, 0.5, 0.95))
        widening, age_d = 1 + self.SHORT_D / self._last_day, self._last_day + self.SHORT_D
        creep = self._rate_mm_d * age_d * np.log1p(np.minimum(days - self._last_day, LIFE_D) / age_d)
        low = np.minimum(low, middle * self.LOW**widening)
        high = np.max([high, middle * self.HIGH**widening, self.CREEP * creep], axis=0)
        return low - 2 * self.scatter, middle, high + 2 * self.scatter

    def to_come(self, day: float) -> tuple[float, float, float]:
        """The low, recommended and high settlement between the last reading and `day`, which may be infinite."""
        low, middle, high = self.curve(np.array([day]))
        return float(low[0]), float(middle[0]), float(high[0])
