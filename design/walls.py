"""Rows of piles as thin walls that a slip must cut, and the factors of safety of many arrangements of defects at once.

By the ordinary method a circle's factor is its soil's, plus a sum over the walls that it cuts. So the soil is sliced
once for a large pool of circles, and each arrangement costs one sparse product.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from design import sections
from design.search import slip_of
from design.sections import tan
from design.slices import SLICES, WATER_KN_M3, Circles, Numbers, Section, Slices
from schemas.results.design import Slip
from schemas.settings.methods import AntiSlide, DefectSection, DefectsInput

Broken = np.ndarray[Any, np.dtype[np.bool_]]
"""Walls by depths by arrangements."""
_STEP_M = 0.05
"""The steps of depth in which a wall is sound or broken."""
_LEAST_COS = 0.2
"""The floor under the cosine of a slip's dip, so that a steep cut through a wall is not endlessly long."""
_FIRST_CIRCLES, _CROWDED_CIRCLES = 24_000, 24_000


def replacement_ratio(inputs: DefectsInput) -> float:
    """The share m of the ground's area that the piles take."""
    served_m2 = inputs.spacing_m**2 * (math.sqrt(3) / 2 if inputs.pattern == "triangular" else 1)
    return math.pi * inputs.diameter_m**2 / 4 / served_m2


def soil_pressure(section: DefectSection, diameter_m: float, spacing_m: float, length_m: float) -> float:
    """The force p that flowing soil puts on a pile, in kN/m: the lesser of 9 s d and, for piles that act as a wall, 4 s
    S.

    d is the diameter and S the spacing. s is the least shear strength in kPa of the layers that the pile passes, each
    at its middle and under the ground's own weight.
    """
    top, weight, least = 0.0, 0.0, math.inf
    for layer in section.layers:
        if top < length_m - 1e-9:
            half = (min(top + layer.thickness_m, length_m) - top) / 2
            pore = 0 if section.water_depth_m is None else WATER_KN_M3 * max(top + half - section.water_depth_m, 0)
            stress = max(weight + layer.unit_weight_kn_m3 * half - pore, 0)
            least = min(least, layer.cohesion_kpa + layer.cohesion_gain_kpa_m * half + stress * tan(layer.friction_deg))
        top, weight = top + layer.thickness_m, weight + layer.unit_weight_kn_m3 * layer.thickness_m
    return least * min(9 * diameter_m, 4 * spacing_m)


def dowel_kn(pressure: float, moment_knm: float, shorter_m: Numbers) -> Numbers:
    """The thrust that a pile passes across a slip, where it is taken to hold no moment.

    It is the lesser of √(2 Mu p), at which the pile snaps, and (√2 − 1) p l, at which it turns through the soil. p is
    the `pressure` in kN/m, Mu the pile's ultimate moment, and l the shorter of its sound lengths above and below.

    >>> dowel_kn(50, moment_knm=16, shorter_m=np.array([1.0, 5])).round(1).tolist()
    [20.7, 40.0]
    """
    return np.asarray(
        np.minimum(math.sqrt(2 * moment_knm * pressure), (math.sqrt(2) - 1) * pressure * np.maximum(shorter_m, 0))
    )


def _crossings(circles: Circles, x: Numbers) -> tuple[Numbers, Numbers]:
    """The depth at which each circle passes each vertical, negative if it does not, and the cosine of its dip there."""
    across = (x - circles.x[:, None]) / circles.r[:, None]
    cos = np.sqrt(np.maximum(1 - across**2, 0))
    passes = (circles.left[:, None] < x) & (x < circles.right[:, None])
    return np.where(passes, circles.r[:, None] * cos - circles.y[:, None], -1.0), cos


def anti_slide_kn_m(section: DefectSection, rows: tuple[AntiSlide, ...], circles: Circles) -> Numbers:
    """What the rows add to each circle's resistance, for each metre of road."""
    total = np.zeros(len(circles))
    for row in rows:
        depth, cos = (
            part[:, 0] for part in _crossings(circles, np.array([-section.embankment.toe_m - row.beyond_toe_m]))
        )
        pressure = soil_pressure(section, row.diameter_m, row.spacing_m, length_m=row.length_m)
        total += dowel_kn(pressure, row.bending_knm, np.minimum(depth, row.length_m - depth)) * cos / row.spacing_m
    return total


class Walls:
    """The section without its piles, and the walls that stand for them. Those either shear or, with `bending`, bend.

    `x` is each wall's offset and `depths` the middle of each of its steps, in m. A wall's thickness is B = m S, for the
    replacement ratio m and the spacing S.
    """

    def __init__(self, inputs: DefectsInput, section: DefectSection, *, bending: bool = False) -> None:
        self.inputs, self.section, self.bending = inputs, section, bending
        beyond = max([section.treated_beyond_toe_m, *(row.beyond_toe_m for row in section.anti_slide)])
        bare = sections.untreated(
            section.embankment, section.layers, courses=[*filter(None, [section.cushion])], beyond_m=beyond
        )
        water = (
            None
            if section.water_depth_m is None
            else np.array([(x, -section.water_depth_m) for x in bare.strata[0].top[[0, -1], 0]])
        )
        self.soil: Section = replace(bare, water=water, only_leftward=True)
        self.thickness_m = replacement_ratio(inputs) * inputs.spacing_m
        count = int((section.embankment.toe_m + section.treated_beyond_toe_m) / inputs.spacing_m + 1e-9)
        self.x: Numbers = inputs.spacing_m * np.arange(-count, count + 1, dtype=np.float64)
        steps = math.ceil(section.pile_length_m / _STEP_M)
        self._step = section.pile_length_m / steps
        self.depths: Numbers = (np.arange(steps) + 0.5) * self._step

    def _soil_at_walls(self) -> tuple[Numbers, Numbers, Numbers, Numbers]:
        """At each depth of each wall: the soil's cohesion and friction, the weight above, and the pore pressure."""
        strata, level = self.soil.strata, -self.depths
        tops = np.array([np.minimum(self.soil.ground(self.x), each.top[:, 1].max()) for each in strata])
        steps = np.diff([0, *(each.weight for each in strata)])
        weight = (steps[:, None, None] * np.maximum(tops[:, :, None] - level, 0)).sum(axis=0)
        step_strata = [next(each for each in reversed(strata) if each.top[:, 1].max() > y) for y in level]
        cohesion = np.array(
            [each.cohesion + each.gain * (each.datum - y) for each, y in zip(step_strata, level, strict=True)]
        )
        water = self.section.water_depth_m
        pore = np.zeros_like(level) if water is None else WATER_KN_M3 * np.maximum(self.depths - water, 0)
        return cohesion, np.array([each.tan_friction for each in step_strata]), weight, pore

    def gains(self, circles: Circles) -> tuple[Any, Any]:
        """What the walls add to each circle's resistance: a fixed part, and a matrix to multiply by `states`."""
        depth, cos = _crossings(circles, self.x)
        which, wall = np.nonzero((depth > 0) & (depth < self.section.pile_length_m))
        step, cos = (
            np.minimum((depth[which, wall] / self._step).astype(np.intp), len(self.depths) - 1),
            cos[which, wall],
        )
        if self.bending:
            fixed, varying = np.zeros(len(which)), cos
        else:
            cohesion, friction, weight, pore = self._soil_at_walls()
            length = self.thickness_m / np.maximum(cos, _LEAST_COS)
            normal = np.maximum(weight[wall, step] * self.thickness_m * cos - pore[step] * length, 0)
            fixed, broken = (
                (each.cohesion_kpa - cohesion[step]) * length + (tan(each.friction_deg) - friction[step]) * normal
                for each in (self.section.pile, self.section.broken)
            )
            varying = broken - fixed
        shape = len(circles), len(self.x) * len(self.depths)
        return np.bincount(which, fixed, len(circles)), sparse.csr_array(
            (varying.astype(np.float32), (which, wall * len(self.depths) + step)), shape
        )

    def states(self, broken: Broken) -> Any:
        """One column for each arrangement. In shear it marks the broken places; in bending it is the thrust at each
        place.
        """
        if not self.bending:
            return broken.reshape(-1, broken.shape[2]).astype(np.float32)
        places = np.arange(len(self.depths), dtype=np.int16)[:, None]
        above = places - np.maximum.accumulate(np.where(broken, places, np.int16(-1)), axis=1)
        below = (
            np.minimum.accumulate(np.where(broken, places, np.int16(len(places)))[:, ::-1], axis=1)[:, ::-1] - places
        )
        inputs, section = self.inputs, self.section
        area = math.pi * inputs.diameter_m**2 / 4
        pressure = soil_pressure(section, inputs.diameter_m, inputs.spacing_m, length_m=section.pile_length_m)
        by_steps = dowel_kn(pressure, section.bending_knm or 0, (np.arange(len(places) + 2) - 0.5) * self._step)
        thrust = (np.minimum(by_steps, section.pile.cohesion_kpa * area) * self.thickness_m / area).astype(np.float32)
        return thrust[np.minimum(above, below)].reshape(-1, broken.shape[2])

    def section_with(self, broken: Broken) -> Section:
        """One arrangement as a section of the slice engine."""
        states = self.states(broken)[:, 0]

        def extra(slices: Slices) -> Numbers:
            fixed, matrix = self.gains(slices.circles)
            return np.asarray(fixed + matrix @ states)[:, None]

        return replace(self.soil, extra=extra)


@dataclass(frozen=True)
class CirclePool:
    """Circles whose soil is already sliced, so that an arrangement's factors of safety are `fixed + matrix @ states`.

    `trials` are the circles as the search takes them, and `added` is the anti-slide piles' part of each factor.
    """

    trials: Numbers
    circles: Circles
    fixed: Numbers
    matrix: Any
    added: Numbers

    @classmethod
    def of(cls, walls: Walls, trials: Numbers) -> "CirclePool":
        """The pool of those trials that are possible and that something drives."""
        circles = sections.left_slips(walls.soil).circles(trials)
        keep = np.flatnonzero(circles.r > 0)
        trials, circles, parts = trials[keep], circles[keep], []
        with np.errstate(all="ignore"):
            for start in range(0, len(circles), 400):
                slices = Slices(walls.soil, circles[start : start + 400], SLICES)
                parts.append([slices.resisting().sum(axis=1), np.where(slices.in_air, 0, slices.driving)])
        resisting, driving = np.concatenate(parts, axis=1)
        keep = np.flatnonzero(driving > 1e-3 * resisting)
        trials, circles, resisting, driving = trials[keep], circles[keep], resisting[keep], driving[keep]
        fixed, matrix = walls.gains(circles)
        scaled = sparse.diags_array((1 / driving).astype(np.float32)) @ matrix
        return cls(
            trials,
            circles,
            (resisting + fixed) / driving,
            scaled,
            anti_slide_kn_m(walls.section, walls.section.anti_slide, circles) / driving,
        )

    def least(self, states: Any) -> tuple[Numbers, Any]:
        """Each arrangement's factor of safety and its circle's place, in two rows: without the anti-slide piles, and
        with them.
        """
        values = self.matrix @ states
        values += self.fixed[:, None].astype(np.float32)
        rows: list[tuple[Any, Any]] = []
        for added in (0, self.added[:, None].astype(np.float32)):
            values += added
            places = values.argmin(axis=0) if not rows or self.added.any() else rows[0][1]
            rows.append((values[places, np.arange(len(places))], places))
        return np.array([each[0] for each in rows], dtype=np.float64), np.array([each[1] for each in rows])

    def slip(self, walls: Walls, place: int, factor: float) -> Slip:
        """The circle at this place in the pool, as a `Slip` with this factor of safety."""
        return slip_of(walls.soil, self.circles[place : place + 1], factor)


def pool_for(walls: Walls, pilot: Broken) -> CirclePool:
    """A pool of circles spread over the section, then crowded twice round those that are critical for the `pilot`
    arrangements.
    """
    random, fill, outline = np.random.default_rng(0), walls.section.embankment, walls.soil.strata[0].top
    low, high = np.array([outline[0, 0], -fill.toe_m, 0]), np.array([-fill.crest_m / 2, outline[-1, 0], 1])
    reach = fill.height_m - walls.soil.base
    sign, uniform = random.choice([-1, 1], _FIRST_CIRCLES), random.random((3, _FIRST_CIRCLES))
    left = -fill.toe_m + np.where(sign < 0, -1.6 * reach, fill.slope * fill.height_m) * uniform[0] ** 2
    right = left + (fill.slope * fill.height_m + 3 * reach) * (0.03 + uniform[1] ** 1.5)
    sag = np.maximum(1.1 * uniform[2] ** 2 - 0.05, 0)
    trials = np.clip(np.column_stack([left, right, sag]), low, high)
    seeds = sections.left_slips(walls.section_with(np.zeros_like(pilot[:, :, :1]))).run()[1]
    trials, states = np.concatenate([trials, seeds]), walls.states(pilot)
    for width in (0.06, 0.015):
        pool = CirclePool.of(walls, trials)
        values, places = pool.least(states)
        best = pool.trials[random.choice(places.ravel(), _CROWDED_CIRCLES // 2)]
        size = np.column_stack([*[best[:, 1] - best[:, 0]] * 2, np.ones(len(best))])
        # Circles that no defect could make critical are dropped, to keep the products small.
        weakest = pool.fixed + pool.matrix @ walls.states(np.ones_like(pilot[:, :, :1]))[:, 0]
        candidates = pool.trials[weakest <= 1.02 * values.max()]
        nearby = best + width * size * random.standard_normal(best.shape) * random.random((len(best), 1))
        trials = np.concatenate([candidates, seeds, np.clip(nearby, low, high)])
    return CirclePool.of(walls, trials)
