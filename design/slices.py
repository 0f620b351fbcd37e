"""The slice engine: many circles through one section at once. Arrays are circles by slices."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import numpy.typing as npt

Numbers = npt.NDArray[np.float64]
Method = Literal["ordinary", "bishop"]

WATER_KN_M3 = 9.81
SLICES = 50
_AT_ONCE = 400
"""Circles in one batch: few enough for its arrays to stay in the processor's cache."""
_LEAST_M_ALPHA = 0.2


@dataclass(frozen=True)
class Stratum:
    """The soil below `top`, down to the next stratum's. Its cohesion rises by `gain` for each metre below `datum`.

    Within the treated width, columns take the `share` of its area, with their own cohesion and friction.
    """

    top: Numbers
    weight: float
    cohesion: float
    tan_friction: float
    gain: float = 0
    datum: float = 0
    share: float = 0
    column_cohesion: float = 0
    column_tan_friction: float = 0


@dataclass(frozen=True)
class Section:
    """A cross-section. The first stratum's top is the ground, and no slip goes below `base`.

    `loads` are strips: from, to and kPa. `amend` may change the slices' `weight`, `cohesion` and `tan` once they are
    cut, and `extra` adds a resisting force along each slice's base. With `only_leftward`, a mass that its weight
    turns to the right does not slip.
    """

    strata: tuple[Stratum, ...]
    base: float
    water: Numbers | None = None
    ru: float = 0
    seismic: float = 0
    loads: tuple[tuple[float, float, float], ...] = ()
    loads_resist: bool = True
    only_leftward: bool = False
    treated: tuple[float, float] = (-np.inf, np.inf)
    amend: Callable[["Slices"], None] | None = None
    extra: Callable[["Slices"], Numbers] | None = None

    def ground(self, x: npt.ArrayLike) -> Numbers:
        return np.asarray(np.interp(np.asarray(x, dtype=np.float64), *self.strata[0].top.T))


@dataclass(frozen=True)
class Circles:
    """Centres and radii, and the x at which each arc meets the ground."""

    x: Numbers
    y: Numbers
    r: Numbers
    left: Numbers
    right: Numbers

    def __len__(self) -> int:
        return len(self.r)

    def __getitem__(self, which: slice | npt.NDArray[np.intp]) -> "Circles":
        return Circles(self.x[which], self.y[which], self.r[which], self.left[which], self.right[which])


def _middle(edges: Numbers) -> Numbers:
    return (edges[:, 1:] + edges[:, :-1]) * 0.5


class Slices:
    """Slices of equal arc, so that steep ends are cut as finely as the middle.

    A base that crosses a boundary takes each stratum's strength in proportion. That keeps the factor of safety
    continuous, so a search cannot find a false minimum between two slices.
    """

    def __init__(self, section: Section, circles: Circles, count: int) -> None:
        self.section, self.circles, self.r = section, circles, circles.r[:, None]
        first, last = (
            np.arcsin(np.clip((end - circles.x) / circles.r, -1, 1))[:, None] for end in (circles.left, circles.right)
        )
        step = (last - first) / count
        sine = np.sin(first + step * np.arange(count + 1))
        self._x = circles.x[:, None] + self.r * sine
        self._y = circles.y[:, None] - self.r * np.sqrt(1 - sine * sine)
        self.width = self._x[:, 1:] - self._x[:, :-1]
        self.length, self.level = self.r * step, _middle(self._y)
        chord = 2 * self.r * np.sin(step / 2)
        self.cos, self.sin = self.width / chord, (self._y[:, 1:] - self._y[:, :-1]) / chord
        self._weigh(circles)

    def below(self, top: Numbers | float) -> tuple[Numbers, Numbers]:
        """The share of each base that lies below a line, and the slice's mean height below it."""
        depth = top - self._y
        under = _middle(np.maximum(depth, 0))
        share = under / (_middle(np.abs(depth)) + 1e-300)
        return share, under * share

    def within(self, start: Numbers | float, end: Numbers | float) -> Numbers:
        """The width of each slice between two verticals."""
        x = np.clip(self._x, start, end)
        return np.asarray(x[:, 1:] - x[:, :-1])

    def _weigh(self, circles: Circles) -> None:
        section, strata = self.section, self.section.strata
        top = section.ground(self._x)
        self.in_air = (top - self._y).min(axis=1) < -1e-6 * circles.r - 1e-6
        self.top = _middle(top)
        height = self.top - self.level
        stress, moment = strata[0].weight * height, strata[0].weight * height * height if section.seismic else height
        shares: list[Numbers | float] = [1.0]
        for above, stratum in itertools.pairwise(strata):
            flat = stratum.top[:, 1].min() == stratum.top[:, 1].max()
            top = np.minimum(top, stratum.top[0, 1] if flat else np.interp(self._x, *stratum.top.T))
            share, height = self.below(top)
            shares.append(share)
            stress = stress + (stratum.weight - above.weight) * height
            if section.seismic:
                moment = moment + (stratum.weight - above.weight) * height * height
        self.treated = self.within(*section.treated) / self.width if any(s.share for s in strata) else None
        self._strength([own - lower for own, lower in zip(shares, [*shares[1:], 0.0], strict=True)])
        self.weight = stress * self.width
        if section.amend:
            section.amend(self)
        load = sum(self.within(start, end) * pressure for start, end, pressure in section.loads)
        turning = ((self.weight + load) * self.sin).sum(axis=1)
        # The mass slides whichever way its weight turns it, so a slope may face either way.
        self.sin *= np.where(turning < 0, -1.0, 1.0)[:, None]
        self.driving = np.maximum(turning, 0) if section.only_leftward else np.abs(turning)
        self.shaking = section.seismic * self.weight if section.seismic else None
        if section.seismic:
            arms = stress * (circles.y[:, None] - self.level) - moment / 2
            self.driving += section.seismic * (arms * self.width).sum(axis=1) / circles.r
        if section.loads and section.loads_resist:
            self.weight += load
        self.pore: Numbers | None = section.ru * stress if section.ru else None
        if section.water is not None:
            self.pore = WATER_KN_M3 * self.below(np.interp(self._x, *section.water.T))[1]

    def _strength(self, shares: list[Numbers | float]) -> None:
        cohesion: Numbers | float = 0.0
        tan: Numbers | float = 0.0
        for stratum, share in zip(self.section.strata, shares, strict=True):
            c: Numbers | float = stratum.cohesion
            t: Numbers | float = stratum.tan_friction
            if stratum.gain:
                c = c + stratum.gain * np.maximum(stratum.datum - self.level, 0)
            if stratum.share and self.treated is not None:
                columns = stratum.share * self.treated
                c, t = c + columns * (stratum.column_cohesion - c), t + columns * (stratum.column_tan_friction - t)
            cohesion, tan = cohesion + share * c, tan + share * t
        self.cohesion, self.tan = cohesion, tan

    def _extra(self) -> Numbers | float:
        return self.section.extra(self).sum(axis=1) if self.section.extra else 0.0

    def resisting(self) -> Numbers:
        """Each slice's resistance by the ordinary method, in which the effective normal force is W cos α − u l."""
        normal = self.weight * self.cos
        if self.shaking is not None:
            normal -= self.shaking * self.sin
        if self.pore is not None:
            normal -= self.pore * self.length
        return np.asarray(self.cohesion * self.length + np.maximum(normal, 0) * self.tan)

    def ordinary(self) -> Numbers:
        return np.asarray((self.resisting().sum(axis=1) + self._extra()) / self.driving)

    def bishop(self) -> Numbers:
        """Bishop's simplified method, solved by Newton's from the ordinary value."""
        effective = self.weight if self.pore is None else np.maximum(self.weight - self.pore * self.width, 0)
        strength = self.cohesion * self.length * self.cos + effective * self.tan
        lean, extra = self.sin * self.tan, self._extra()
        factor = np.maximum(self.ordinary() * 1.05, 0.01)
        # Where a base rises steeply against the slip, m-alpha nears zero and would give it boundless strength.
        floor = np.minimum(self.cos, _LEAST_M_ALPHA)
        for _ in range(30):
            m_alpha = lean / factor[:, None]
            m_alpha += self.cos
            np.maximum(m_alpha, floor, out=m_alpha)
            terms = strength / m_alpha
            value = (terms.sum(axis=1) + extra) / self.driving
            terms /= m_alpha
            slope = np.einsum("ij,ij->i", terms, lean) / (self.driving * factor * factor)
            change = (value - factor) / (1 - np.clip(slope, -5, 0.9))
            factor = np.maximum(factor + change, factor / 4)
            if not (np.abs(change) > 2e-4 * factor).any():
                break
        return factor


def factors(section: Section, circles: Circles, method: Method, count: int = SLICES) -> Numbers:
    """The factor of safety of each circle; infinite for one that leaves the ground, or that nothing drives."""
    found = np.full(len(circles), np.inf)
    with np.errstate(all="ignore"):
        for start in range(0, len(circles), _AT_ONCE):
            slices = Slices(section, circles[start : start + _AT_ONCE], count)
            slices.driving[slices.in_air | (slices.driving < 1e-7 * slices.weight.sum(axis=1))] = np.nan
            values = slices.bishop() if method == "bishop" else slices.ordinary()
            found[start : start + _AT_ONCE] = np.where(np.isfinite(values), values, np.inf)
    return found
