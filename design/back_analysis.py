"""The coefficients of consolidation that a plate's readings imply, and how closely the readings fix them.

The readings are fitted as a zero, plus a scale times the settlement within the columns' depth and below it. Every pair of
coefficients on a grid is tried. The thresholds here are Pilebook's own choice.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import numpy.typing as npt
from scipy.interpolate import CubicSpline

from design.slices import Numbers
from schemas.results.consolidation import Implied

Part = Callable[[Numbers, Numbers], Numbers]
"""One part of the settlement, with a row for each of some coefficients and a column for each of some days."""

LEAST_READINGS = 8
WIDEST_RATIO = 10
"""A value is given only if the top of its range is within this many times the bottom."""
_COMPUTED, _TRIED = np.linspace(-7, 0, 36), np.linspace(-7, 0, 281)
"""The powers of ten, in cm²/s, at which the parts are computed, and those to which they are interpolated."""
_MOST_READINGS = 60
_LEAST_SCATTER_MM = 0.5
_STRAY_SCATTERS = 6
_THEORY_SHARE = 0.01
"""The theory is not trusted to follow real ground more closely than this share of the movement."""


@dataclass(frozen=True)
class BackFit:
    """The best fit. `coefficients` and `ranges` have an entry for each part, and `misfit_mm` is the root mean square."""

    coefficients: tuple[float, ...]
    ranges: tuple[Implied, ...]
    scale: Implied
    best_scale: float
    zero_mm: float
    misfit_mm: float


@cache
def _interpolation() -> Numbers:
    return np.asarray(CubicSpline(_COMPUTED, np.eye(len(_COMPUTED)))(_TRIED))


def _fitted(first: Numbers, second: Numbers, values: Numbers) -> tuple[Numbers, Numbers]:
    """The sum of squares and the scale, for each row of `first` with each row of `second`."""
    first, second, values = (each - each.mean(axis=-1, keepdims=True) for each in (first, second, values))
    size = (first**2).sum(axis=1)[:, None] + 2 * first @ second.T + (second**2).sum(axis=1)
    along = np.maximum((first @ values)[:, None] + second @ values, 0)
    scales = along / np.maximum(size, 1e-9)
    return values @ values - scales * along, scales


def _implied(best: float, low: float | None, high: float | None) -> Implied:
    return Implied(best if low and high and high <= WIDEST_RATIO * low else None, low, high)


def _coefficient(best: int, near: npt.NDArray[np.intp]) -> Implied:
    """The range of the grid's places that fit nearly as well, and one more each way. An end of the grid is no bound."""
    low, high = int(near.min()) - 1, int(near.max()) + 1
    values = (10**_TRIED).tolist()
    return _implied(values[best], values[low] if low >= 0 else None, values[high] if high < len(values) else None)


def _tolerance(residuals: Numbers) -> float:
    """How much the sum of squares may grow within the range: three standard errors, and more where residuals run together."""
    squares = float(residuals @ residuals)
    likeness = float(np.clip(residuals[1:] @ residuals[:-1] / max(squares, 1e-9), 0, 0.9))
    variance = max(squares / (len(residuals) - 4), _LEAST_SCATTER_MM**2)
    return 9 * variance * (1 + likeness) / (1 - likeness)


def back_fit(days: Numbers, values_mm: Numbers, within: Part, below: Part | None = None) -> BackFit | None:
    """Fits readings with one part or two; None if they are too few, or do not follow the load at all."""
    if len(days) < LEAST_READINGS:
        return None
    used = np.unique(np.linspace(0, len(days) - 1, _MOST_READINGS).round().astype(int))
    days, values = days[used], values_mm[used]
    first, second = (
        _interpolation() @ part(10**_COMPUTED, days) if part else np.zeros((1, len(days))) for part in (within, below)
    )
    for is_last in (False, True):
        squares, scales = _fitted(first, second, values)
        row, column = (int(place) for place in np.unravel_index(squares.argmin(), squares.shape))
        residuals = values - scales[row, column] * (first[row] + second[column])
        distances = np.abs(residuals - np.median(residuals))
        kept = distances <= _STRAY_SCATTERS * max(1.48 * float(np.median(distances)), _LEAST_SCATTER_MM)
        if is_last or kept.all() or kept.sum() < LEAST_READINGS:
            break
        first, second, values = first[:, kept], second[:, kept], values[kept]
    zero, scale = float(residuals.mean()), float(scales[row, column])
    most = squares[row, column] + _tolerance(residuals - zero) + len(values) * (_THEORY_SHARE * np.ptp(values)) ** 2
    if len(values) * values.var() <= most:
        return None
    near = squares <= most
    rows, columns = np.nonzero(near)
    ranges = (_coefficient(row, rows), *([_coefficient(column, columns)] if below else []))
    # A coefficient with no lower bound leaves the scale with no upper one.
    highest = float(scales[near].max()) if ranges[-1].low else None
    return BackFit(
        coefficients=tuple(float(10 ** _TRIED[place]) for place in (row, column)[: len(ranges)]),
        ranges=ranges,
        scale=_implied(scale, float(scales[near].min()), highest),
        best_scale=scale,
        zero_mm=zero,
        misfit_mm=float(residuals.std()),
    )
