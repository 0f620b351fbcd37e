"""Finds the critical circle: a coarse search, then refinement from several starts, since sections have many minima.

A trial is the two points at which an arc meets the ground, and how far it sags: from 0, nearly flat, to 1, at which it
touches the base or stands vertical at its upper end. Every trial is thus a possible slip, on a slope that faces either
way.
"""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from design.slices import SLICES, Circles, Method, Numbers, Section, factors
from schemas.results.design import Slip

FINAL_SLICES = 400
"""The number of slices behind a factor of safety that is reported."""
_LEAST_HALF_ANGLE = 0.01


@dataclass(frozen=True)
class Effort:
    """How many end points the coarse search has, and how many starts are refined for how many rounds of how many
    trials.

    The best `polished` are refined again in fine slices, since an arc can dip into strong ground unseen between coarse
    ones.
    """

    ends: int
    starts: int
    rounds: int
    trials: int
    polished: int = 0


THOROUGH, QUICK = Effort(26, 12, rounds=9, trials=42, polished=2), Effort(8, 3, 6, trials=30)


def _half_angle_to(level: Numbers | float, half: Numbers, tilt: Numbers, middle: Numbers) -> Numbers:
    """Half the angle of the arc on a chord whose lowest point is at `level`."""
    drop = (middle - level) / half
    return np.asarray(2 * np.arctan((drop + np.sqrt(np.maximum(drop**2 - np.sin(tilt) ** 2, 0))) / (1 + np.cos(tilt))))


@lru_cache(maxsize=32)
def _draws(rounds: int, starts: int, trials: int) -> Numbers:
    """The random steps of a refinement. They are the same each time, and so is its result."""
    return np.random.RandomState(0).standard_normal((rounds, starts, trials, 3))


class Search:
    """The search for the critical circle of one section, by one method.

    `reach` is a level that every arc must get down to, `span` the stretch in which its left end lies, and `count` the
    number of slices.
    """

    def __init__(
        self,
        section: Section,
        method: Method,
        *,
        reach: float | None = None,
        span: tuple[float, float] | None = None,
        count: int = SLICES,
    ) -> None:
        self.section, self.method, self.reach, self.count = section, method, reach, count
        self._ground = section.strata[0].top
        first, last = self._ground[0, 0], self._ground[-1, 0]
        leftmost, rightmost = span or (first, last)
        self._low, self._high = np.array([leftmost, first, 0]), np.array([rightmost, last, 1])
        self._shortest = 0.02 * max(np.ptp(self._ground[:, 1]), 1.0)

    def _chords(self, trials: Numbers) -> tuple[Numbers, ...]:
        """Each trial's chord as its half length, tilt and middle level, and the least and most half angle of its
        arc.
        """
        left, right = trials[:, 0], trials[:, 1]
        low, high = self.section.ground(left), self.section.ground(right)
        half = np.hypot(right - left, high - low) / 2
        tilt, middle = np.arctan2(high - low, right - left), (low + high) / 2
        most = np.minimum(np.pi / 2 - np.abs(tilt), _half_angle_to(self.section.base, half, tilt, middle=middle))
        least = (
            np.full(len(trials), _LEAST_HALF_ANGLE)
            if self.reach is None
            else _half_angle_to(self.reach, half, tilt, middle=middle)
        )
        return half, tilt, middle, least, most

    def circles(self, trials: Numbers) -> Circles:
        """The circles of these trials. An impossible one has no radius."""
        with np.errstate(all="ignore"):
            half, tilt, middle, least, most = self._chords(trials)
            angle = least + trials[:, 2] * (most - least)
            possible = (trials[:, 1] - trials[:, 0] > self._shortest) & (most >= least - 1e-12)
            radius, back = np.where(possible, half / np.sin(angle), np.nan), half / np.tan(angle)
            return Circles(
                trials[:, :2].mean(axis=1) - back * np.sin(tilt),
                middle + back * np.cos(tilt),
                r=radius,
                left=trials[:, 0],
                right=trials[:, 1],
            )

    def _factors(self, trials: Numbers, count: int) -> Numbers:
        circles, values = self.circles(trials), np.full(len(trials), np.inf)
        possible = np.flatnonzero(circles.r > 0)
        values[possible] = factors(self.section, circles[possible], self.method, count=count)
        return values

    def _end_points(self, count: int) -> Numbers:
        """Corners and outcrops, the edges of loads, and points that crowd around whatever slopes."""
        x, y = self._ground.T
        steps = np.abs(np.diff(y))
        rise = np.concatenate([[0], np.cumsum(steps)])
        points = [
            x[np.argsort(-np.abs(np.diff(np.arctan2(np.diff(y), np.diff(x)), prepend=0, append=0)))[: count // 2]]
        ]
        points += [
            np.array([edge for load in self.section.loads for edge in load[:2]]),
            np.linspace(x[0], x[-1], count // 3),
        ]
        if rise[-1] > 0:
            sloping = np.flatnonzero(steps)
            reach = np.ptp(y) + (y.min() - self.section.base)
            points.append(np.interp(np.linspace(0, rise[-1], count // 3 + 1)[1:-1], rise, x))
            distances = reach * np.geomspace(0.08, 1.6, count // 5)
            points += [
                x[sloping[0]] - distances,
                x[sloping[-1] + 1] + distances,
                np.linspace(x[sloping[0]], x[sloping[-1] + 1], count // 3),
            ]
        for stratum in self.section.strata[1:]:
            fine = np.linspace(x[0], x[-1], 400)
            exposed = np.interp(fine, *stratum.top.T) >= self.section.ground(fine) - 1e-9
            points.append(fine[np.flatnonzero(np.diff(exposed))][:4])
        return np.unique(np.clip(np.concatenate(points), x[0], x[-1]))

    def _coarse_trials(self, count: int) -> Numbers:
        """Every pair of ends, at several sags and just above each boundary, where a weak layer draws the slip."""
        ends = self._end_points(count)
        pairs = np.array([(a, b, 0) for a in ends for b in ends if b > a and self._low[0] <= a <= self._high[0]])
        sags = [np.full(len(pairs), sag) for sag in ((0.02, 0.2, 0.4, 0.6, 0.8, 1) if count > 10 else (0.1, 0.55, 1))]
        with np.errstate(all="ignore"):
            half, tilt, middle, least, most = self._chords(pairs)
            for stratum in self.section.strata[1:]:
                level = np.interp(pairs[:, :2].mean(axis=1), *stratum.top.T)
                sags.append((_half_angle_to(level, half, tilt, middle=middle) - least) / (most - least))
        trials = np.concatenate([np.column_stack([pairs[:, :2], sag]) for sag in sags])
        return np.asarray(trials[(trials[:, 2] >= 0) & (trials[:, 2] <= 1)])

    def _starts(self, trials: Numbers, values: Numbers, count: int) -> list[int]:
        """The best trial, then the best that is unlike any so far. The later half must differ more, to reach other
        valleys.
        """
        remaining, chosen, (left, right, sag) = values.copy(), list[int](), trials.T.copy()
        while len(chosen) < count and np.isfinite(remaining.min()):
            chosen.append(int(remaining.argmin()))
            near, near_sag = (0.6, 2) if 2 * len(chosen) >= count > 3 else (0.2, 0.3)
            for start in chosen:
                apart = np.maximum(np.abs(left - left[start]), np.abs(right - right[start]))
                is_alike = (apart < near * (right[start] - left[start])) & (np.abs(sag - sag[start]) < near_sag)
                remaining[is_alike] = np.inf
        return chosen

    def _refine(self, best: Numbers, effort: Effort, count: int, width: float = 0.12) -> Numbers:
        """Each start is surrounded by a cloud of trials, which learns the shape of its valley from its better
        members.
        """
        starts, elite = np.arange(len(best)), effort.trials // 6
        size, values = best[:, 1] - best[:, 0], self._factors(best, count)
        spread = width * np.column_stack([size, size, np.full(len(best), 1.25)])[:, None, :] * np.eye(3)
        for draws in _draws(effort.rounds, len(best), effort.trials):
            steps = draws @ spread
            # Minima often lie on a corner of the ground, so some trials keep one end where it is.
            steps[:, 0::5, 0], steps[:, 1::5, 1] = 0, 0
            trials = np.clip(best[:, None, :] + steps, self._low, self._high)
            cloud_values = self._factors(trials.reshape(-1, 3), count).reshape(len(best), -1)
            order = cloud_values.argsort(axis=1)
            moves = np.take_along_axis(trials, order[:, :elite, None], axis=1) - best[:, None, :]
            shape = 0.75 * moves.transpose(0, 2, 1) @ moves / elite + 0.2 * spread.transpose(0, 2, 1) @ spread
            spread = np.linalg.cholesky(shape + 1e-12 * np.eye(3)).transpose(0, 2, 1)
            better = cloud_values[starts, order[:, 0]] < values
            best[better], values[better] = (
                trials[starts, order[:, 0]][better],
                cloud_values[starts, order[:, 0]][better],
            )
        return best

    def run(
        self, effort: Effort = THOROUGH, seeds: Sequence[Sequence[float]] = ()
    ) -> tuple[Slip | None, list[list[float]]]:
        """The critical slip, if anything can slip, and the minima, which can seed the search of a similar section."""
        trials = np.concatenate([self._coarse_trials(effort.ends), np.array(seeds).reshape(-1, 3)])
        values = self._factors(trials, self.count)
        chosen = self._starts(trials, values, effort.starts)
        if not chosen:
            return None, []
        best, fine = self._refine(trials[chosen], effort, self.count), max(FINAL_SLICES, self.count)
        if effort.polished:
            chosen = self._starts(best, self._factors(best, fine), effort.polished)
            best = np.concatenate([best, self._refine(best[chosen], effort, fine // 2, width=0.025)])
        values = self._factors(best, fine)
        values = np.where(np.isfinite(values), values, self._factors(best, self.count))
        return slip_of(self.section, self.circles(best[[values.argmin()]]), float(values.min())), best.tolist()


def slip_of(section: Section, circle: Circles, factor: float) -> Slip:
    """One circle and its factor of safety as a `Slip`."""
    x, y, r, left, right = (float(part[0]) for part in (circle.x, circle.y, circle.r, circle.left, circle.right))
    lowest = y - r if left <= x <= right else float(section.ground([left, right]).min())
    return Slip(fs=factor, x=x, y=y, r=r, left_m=left, right_m=right, lowest_m=lowest)


def circle_of(slip: Slip) -> Circles:
    """A slip's circle, as the slice engine takes it."""
    return Circles(*(np.array([value]) for value in (slip.x, slip.y, slip.r, slip.left_m, slip.right_m)))


def circle_through(section: Section, x: float, y: float, r: float) -> Circles | None:
    """A given circle, cut off where its lower half meets the ground; None unless it does so twice."""
    points = section.strata[0].top
    crossings = []
    for start, end in itertools.pairwise(points):
        along, from_centre = end - start, start - (x, y)
        for share in np.roots([along @ along, 2 * along @ from_centre, from_centre @ from_centre - r * r]):
            point = start + share.real * along
            if abs(share.imag) < 1e-9 and -1e-9 <= share.real <= 1 + 1e-9 and point[1] <= y + 1e-9:
                crossings.append(point[0])
    ends = np.unique(np.round(crossings, 8))

    def is_underground(at: float) -> bool:
        return bool(section.ground(at) > y - np.sqrt(max(r * r - (at - x) ** 2, 0)))

    buried = [
        (right - left, left, right) for left, right in itertools.pairwise(ends) if is_underground((left + right) / 2)
    ]
    return Circles(*(np.array([value]) for value in (x, y, r, *max(buried)[1:]))) if buried else None
