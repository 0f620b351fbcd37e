"""Measures the grid that piles stand on, from their positions alone."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

_Numbers = npt.NDArray[np.float64]

_NEIGHBOURS = 12
_SAME_PLACE_M = 0.05
_OUT_OF_LINE = 0.15
"""How far, as a share of the spacing, a pile's two opposite neighbours may be from mirroring each other."""
_SAME_LENGTH = 0.04
"""How much two spacings may differ, as a share, and be one."""


@dataclass(frozen=True)
class Grid:
    """The grid at each of some piles: the steps to its nearest neighbour, and to the nearest in another direction.

    Both are NaN for a pile that lacks a neighbour on any side, as at an edge, at a gap, or where piles are scattered.
    """

    first: _Numbers
    second: _Numbers

    @property
    def area_m2(self) -> _Numbers:
        """The ground that each pile serves."""
        return np.abs(self.first[:, 0] * self.second[:, 1] - self.first[:, 1] * self.second[:, 0])

    @property
    def spacings_m(self) -> _Numbers:
        """The lengths of each pile's two steps, the shorter first."""
        return np.sort(np.column_stack([np.hypot(*self.first.T), np.hypot(*self.second.T)]), axis=1)

    @property
    def patterns(self) -> npt.NDArray[np.str_]:
        """Each pile's pattern: triangular if its rows are staggered, and else square or rectangular."""
        short, long = self.spacings_m.T
        staggered = np.abs((self.first * self.second).sum(axis=1)) > short**2 / 4
        return np.select([staggered, long > short * (1 + _SAME_LENGTH)], ["triangular", "rectangular"], "square")


def _steps_to_neighbours(points: _Numbers, chosen: _Numbers, reach_m: float) -> _Numbers:
    """The steps from each chosen point to its nearest points within reach, nearest first, padded with NaN."""
    along = int(np.ptp(points, axis=0).argmax())
    points = points[np.argsort(points[:, along])]
    windows = np.searchsorted(points[:, along], chosen[:, [along]] + [-reach_m, reach_m])
    found = np.full((len(chosen), _NEIGHBOURS, 2), np.nan)
    for row, (low, high) in enumerate(windows):
        steps = points[low:high] - chosen[row]
        steps = steps[np.abs(steps[:, 1 - along]) <= reach_m]
        lengths = np.hypot(*steps.T)
        near = np.flatnonzero((lengths > _SAME_PLACE_M) & (lengths <= reach_m))
        nearest = near[np.argsort(lengths[near])[:_NEIGHBOURS]]
        found[row, : len(nearest)] = steps[nearest]
    return found


def _mirrored(step: _Numbers, steps: _Numbers) -> _Numbers:
    """The mean of a step and the reverse of its opposite among `steps`; NaN where it has no opposite."""
    misses = np.nan_to_num(np.linalg.norm(steps + step[:, None], axis=2), nan=np.inf)
    opposite = steps[np.arange(len(steps)), misses.argmin(axis=1)]
    is_mirrored = misses.min(axis=1) <= _OUT_OF_LINE * np.hypot(*step.T)
    return np.where(is_mirrored[:, None], (step - opposite) / 2, np.nan)


def measure_grid(points: _Numbers, chosen: _Numbers, reach_m: float) -> Grid:
    """The grid of `points` at those that are `chosen`. Neighbours beyond `reach_m` are not seen, nor are points with NaN.

    >>> points = np.array([(x * 1.5, y * 2.0) for x in range(3) for y in range(3)])
    >>> grid = measure_grid(points, points[[4, 0]], reach_m=5)
    >>> grid.area_m2.tolist(), str(grid.patterns[0])
    ([3.0, nan], 'rectangular')
    """
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points):
        return Grid(chosen * np.nan, chosen * np.nan)
    steps = _steps_to_neighbours(points, chosen, reach_m)
    first = steps[:, 0]
    crossed = np.abs(first[:, None, 0] * steps[..., 1] - first[:, None, 1] * steps[..., 0])
    turns = crossed > np.hypot(*first.T)[:, None] * np.linalg.norm(steps, axis=2) / 2
    second = np.where(turns.any(axis=1)[:, None], steps[np.arange(len(steps)), turns.argmax(axis=1)], np.nan)
    first, second = _mirrored(first, steps), _mirrored(second, steps)
    return Grid(first + second * 0, second + first * 0)
