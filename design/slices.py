"""The slice engine: many circles through one section at once. Arrays are circles by slices."""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import numpy.typing as npt

Numbers = npt.NDArray[np.float64]
Method = Literal["ordinary", "bishop"]

WATER_KN_M3 = 9.81
SLICES = 50
"""The number of slices in a circle while searching."""
_VALUES_IN_A_BATCH = 8000
"""Slices in one batch of circles: few enough for its arrays to stay in the processor's cache."""
_LEAST_M_ALPHA = 0.2
"""The floor under Bishop's mα. Pilebook's own choice."""


@dataclass(frozen=True)
class Stratum:
    """The soil below the line `top`, an array of x and y in m, down to the next stratum's.

    - `weight`: its unit weight, kN/m³.
    - `cohesion`: in kPa. It rises by `gain` for each metre below the level `datum`.
    - `share`: the share of its area that columns take within the treated width. They have their own cohesion and
      friction.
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
    """A cross-section, in metres. The first stratum's top is the ground, and no slip goes below the level `base`.

    - `water`: the water table as a line; or `ru`, the pore pressure over the weight above.
    - `seismic`: the horizontal seismic coefficient.
    - `loads`: strips, each as from, to and kPa. Without `loads_resist` they drive a slip but add no friction.
    - `only_leftward`: a mass that its weight turns to the right does not slip.
    - `treated`: the x at which the columns begin and end.
    - `amend`: may change the slices' `weight`, `cohesion` and `tan` once they are cut.
    - `extra`: gives a further resisting force along each slice's base, in kN/m.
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
        """The level of the ground at each x."""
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
        return Circles(self.x[which], self.y[which], r=self.r[which], left=self.left[which], right=self.right[which])


def _middle(edges: Numbers) -> Numbers:
    return (edges[:, 1:] + edges[:, :-1]) * 0.5


def _radii(r: Numbers, first: Numbers, step: Numbers, count: int) -> npt.NDArray[np.complex128]:
    """Each circle's radius to each edge of its slices, as r (cos θ + i sin θ) for its angle θ from straight down.

    Those known so far are turned to give as many more, which costs far less than a sine for each. The circles lie side
    by side in memory, so that every later step runs over long rows.
    """
    radii, turn, known = np.empty((count + 1, len(r)), np.complex128), np.exp(1j * step), 1
    radii[0] = r * np.exp(1j * first)
    while known <= count:
        more = min(known, count + 1 - known)
        np.multiply(radii[:more], turn, out=radii[known : known + more])
        turn, known = turn * turn, known + more
    return radii.T


class Slices:
    """Slices of equal arc, so that steep ends are cut as finely as the middle.

    A base that crosses a boundary takes each stratum's strength in proportion. That keeps the factor of safety
    continuous, so a search cannot find a false minimum between two slices.

    For each metre of road, a slice has its `weight` W in kN, and its base has a `length` l, a `level`, the `sin` and
    `cos` of its dip α, a `cohesion` c and `pore` pressure u in kPa, and `tan` φ. `driving` is each circle's driving
    moment over its radius, and `in_air` marks a circle that leaves the ground between its ends.
    """

    def __init__(self, section: Section, circles: Circles, count: int) -> None:
        self.section, self.circles, self.r = section, circles, circles.r[:, None]
        first, last = (
            np.arcsin(np.clip((end - circles.x) / circles.r, -1, 1))[:, None] for end in (circles.left, circles.right)
        )
        step = (last - first) / count
        radii = _radii(circles.r, first[:, 0], step[:, 0], count)
        self._x, self._y = circles.x[:, None] + radii.imag, circles.y[:, None] - radii.real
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
        top = section.ground(self._x.T).T
        self.in_air = (top - self._y).min(axis=1) < -1e-6 * circles.r - 1e-6
        self.top = _middle(top)
        height = self.top - self.level
        stress, moment = strata[0].weight * height, strata[0].weight * height * height if section.seismic else height
        shares: list[Numbers | float] = [1.0]
        for above, stratum in itertools.pairwise(strata):
            flat = stratum.top[:, 1].min() == stratum.top[:, 1].max()
            top = np.minimum(top, stratum.top[0, 1] if flat else np.interp(self._x.T, *stratum.top.T).T)
            share, height = self.below(top)
            shares.append(share)
            if stratum.weight == above.weight:
                continue
            stress = stress + (stratum.weight - above.weight) * height
            if section.seismic:
                moment = moment + (stratum.weight - above.weight) * height * height
        self.treated = self.within(*section.treated) / self.width if any(s.share for s in strata) else None
        self._set_strength([own - lower for own, lower in zip(shares, [*shares[1:], 0.0], strict=True)])
        self.weight = stress * self.width
        if section.amend:
            section.amend(self)
        load = sum(self.within(start, end) * pressure for start, end, pressure in section.loads)
        turning = ((self.weight + load) * self.sin).sum(axis=1)
        # The mass slides whichever way its weight turns it, so a slope may face either way.
        self.sin *= np.where(turning < 0, -1.0, 1.0)[:, None]
        self.driving = np.maximum(turning, 0) if section.only_leftward else np.abs(turning)
        self.seismic_force = section.seismic * self.weight if section.seismic else None
        if section.seismic:
            arms = stress * (circles.y[:, None] - self.level) - moment / 2
            self.driving += section.seismic * (arms * self.width).sum(axis=1) / circles.r
        if section.loads and section.loads_resist:
            self.weight += load
        self.pore: Numbers | None = section.ru * stress if section.ru else None
        if section.water is not None:
            self.pore = WATER_KN_M3 * self.below(np.interp(self._x.T, *section.water.T).T)[1]

    def _set_strength(self, shares: list[Numbers | float]) -> None:
        """Each stratum's strength by its share of the base. Columns replace their share of it in the treated width."""
        strata = self.section.strata
        cohesions = [
            each.cohesion + each.gain * np.maximum(each.datum - self.level, 0) if each.gain else each.cohesion
            for each in strata
        ]

        def mixed(of_soil: Sequence[Numbers | float], of_columns: Sequence[float]) -> Numbers:
            total, added = np.zeros_like(self.level), np.zeros_like(self.level)
            for stratum, share, soil, column in zip(strata, shares, of_soil, of_columns, strict=True):
                if isinstance(soil, np.ndarray) or soil:
                    total += share * soil
                if stratum.share:
                    added += share * (stratum.share * (column - soil))
            return total if self.treated is None else total + self.treated * added

        self.cohesion = mixed(cohesions, [each.column_cohesion for each in strata])
        self.tan = mixed([each.tan_friction for each in strata], [each.column_tan_friction for each in strata])

    def _extra_resistance(self) -> Numbers | float:
        return self.section.extra(self).sum(axis=1) if self.section.extra else 0.0

    def resisting(self) -> Numbers:
        """Each slice's resistance by the ordinary method, in which the effective normal force is W cos α − u l."""
        normal = self.weight * self.cos
        if self.seismic_force is not None:
            normal -= self.seismic_force * self.sin
        if self.pore is not None:
            normal -= self.pore * self.length
        return np.asarray(self.cohesion * self.length + np.maximum(normal, 0) * self.tan)

    def ordinary(self) -> Numbers:
        """Each circle's factor of safety by the ordinary method (3.5.6): Σ (c l + (W cos α − u l) tan φ) / Σ W
        sin α.
        """
        return np.asarray((self.resisting().sum(axis=1) + self._extra_resistance()) / self.driving)

    def bishop(self) -> Numbers:
        """Each circle's factor of safety F by Bishop's simplified method, solved by Newton's from the ordinary value.

        F = Σ [(c b + (W − u b) tan φ) / mα] / Σ W sin α, where b is a slice's width and mα = cos α + sin α tan φ / F.
        """
        effective = self.weight if self.pore is None else np.maximum(self.weight - self.pore * self.width, 0)
        strength = self.cohesion * self.length * self.cos + effective * self.tan
        sin_tan, extra = self.sin * self.tan, self._extra_resistance()
        factor = np.maximum(self.ordinary() * 1.05, 0.01)
        # Where a base rises steeply against the slip, m-alpha nears zero and would give it boundless strength.
        floor = np.minimum(self.cos, _LEAST_M_ALPHA)
        for _ in range(30):
            m_alpha = sin_tan / factor[:, None]
            m_alpha += self.cos
            np.maximum(m_alpha, floor, out=m_alpha)
            terms = strength / m_alpha
            value = (terms.sum(axis=1) + extra) / self.driving
            terms /= m_alpha
            slope = np.einsum("ij,ij->i", terms, sin_tan) / (self.driving * factor * factor)
            change = (value - factor) / (1 - np.clip(slope, -5, 0.9))
            factor = np.maximum(factor + change, factor / 4)
            if not (np.abs(change) > 2e-4 * factor).any():
                break
        return factor


def factors(section: Section, circles: Circles, method: Method, count: int = SLICES) -> Numbers:
    """The factor of safety of each circle; infinite for one that leaves the ground, or that nothing drives.

    A vertical cut of height H in clay, on the quarter circle about its crest's edge, has F = 3π c / (2 γ H):

    >>> clay = Stratum(np.array([(-20, 0), (0, 0), (1e-9, 5), (20, 5)]), weight=20, cohesion=20, tan_friction=0)
    >>> arc = Circles(*(np.array([value]) for value in (0.0, 5.0, 5.0, 1e-9, 5.0)))
    >>> factors(Section((clay,), base=-5), arc, "ordinary").round(2).tolist()
    [0.94]
    """
    all_factors = np.full(len(circles), np.inf)
    batches = max(round(len(circles) * count / _VALUES_IN_A_BATCH), 1)
    size = max(-(-len(circles) // batches), 1)
    with np.errstate(all="ignore"):
        for start in range(0, len(circles), size):
            slices = Slices(section, circles[start : start + size], count)
            slices.driving[slices.in_air | (slices.driving < 1e-7 * slices.weight.sum(axis=1))] = np.nan
            values = slices.bishop() if method == "bishop" else slices.ordinary()
            all_factors[start : start + size] = np.where(np.isfinite(values), values, np.inf)
    return all_factors
