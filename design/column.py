"""One column and the ground it improves (3.4, 3.5.2)."""

import math
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from scipy.optimize import brentq

from design import ground
from design.slices import Numbers
from schemas.settings.design import DesignInputs
from schemas.settings.project import PileDesign

USUAL_ALPHA = 0.301


def encased_length_m(pile: PileDesign) -> float:
    return min(pile.sleeve_length_m or pile.length_m, pile.length_m) if pile.encasement == "top" else pile.length_m


def served_diameter_m(pile: PileDesign) -> float:
    return (1.05 if pile.pattern == "triangular" else 1.13) * math.sqrt(math.prod(pile.spacings_m))


@dataclass(frozen=True)
class Confinement:
    """What the soil can give, in kPa: three estimates for the sleeve, one for below it, and the values that govern."""

    brauns: float
    cavity_expansion: float
    hughes_withers: float
    brauns_below: float
    adopted: float
    adopted_below: float
    weakest: ground.Stretch
    weakest_below: ground.Stretch


def _estimates(stretch: ground.Stretch, friction: float) -> tuple[float, float, float]:
    strength = stretch.strength_kpa
    return (
        ground.brauns(strength, friction),
        ground.cavity_expansion(strength, stretch.layer.modulus_mpa),
        ground.hughes_withers(strength),
    )


def _clays(stretches: list[ground.Stretch]) -> list[ground.Stretch]:
    """The estimates are for undrained ground, so sand counts only where there is nothing else."""
    return [each for each in stretches if each.undrained] or stretches


def is_full(design: DesignInputs, pile: PileDesign) -> bool:
    """Also a top sleeve that reaches the tip, once the tip's capacity is given."""
    return encased_length_m(pile) == pile.length_m and None not in (design.tip_capacity_kpa, design.tip_factor)


def confinement(design: DesignInputs, pile: PileDesign, sleeve_m: float | None = None) -> Confinement:
    """The weakest layer beside each part of the column counts. The engineer's value governs; without one, the lowest estimate."""
    sleeve, friction = encased_length_m(pile) if sleeve_m is None else sleeve_m, design.stone_friction_deg
    beside = [each for each in ground.stretches(design, [sleeve]) if each.top < pile.length_m - 1e-9]
    upper = min(
        _clays([each for each in beside if each.top < sleeve - 1e-9] or beside[:1]),
        key=lambda each: min(_estimates(each, friction)),
    )
    lower = min(
        _clays([each for each in beside if each.top >= sleeve - 1e-9]) or [upper],
        key=lambda each: ground.brauns(each.strength_kpa, friction, each.overburden_kpa),
    )
    estimates = _estimates(upper, friction)
    below = ground.brauns(lower.strength_kpa, friction, lower.overburden_kpa)
    return Confinement(
        *estimates, below, design.confinement_kpa or min(estimates), design.confinement_below_kpa or below, upper, lower
    )


class Column:
    """The capacities of columns of one design. The dimensions may be arrays, one entry for each column as built.

    `bare` marks those whose sleeve stops short of the tip, so that even a design of full encasement can bulge below it.
    `below` is the share of the confinement under the sleeve that each has.
    """

    def __init__(
        self,
        design: DesignInputs,
        pile: PileDesign,
        diameter_m: npt.ArrayLike,
        sleeve_m: npt.ArrayLike,
        soil: Confinement,
        bare: npt.ArrayLike = False,
        below: Numbers | float = 1,
    ) -> None:
        self.ta = math.ceil(design.sleeve_strength_kn_m / design.reduction_factor - 1e-9)
        self.kpp = math.tan(math.radians(45 + design.stone_friction_deg / 2)) ** 2
        self.r0: Numbers = np.asarray(diameter_m, dtype=np.float64) / 2
        self.rp = self.r0 * (1 + design.sleeve_strain)
        self.ap = np.pi * (self.rp if design.area == "deformed" else self.r0) ** 2
        self.girth, self.friction = 2 * np.pi * self.r0, ground.friction_down_to(design, sleeve_m)
        self.ra1 = self.ap * (soil.adopted / design.soil_safety_factor + self.ta / self.rp) * self.kpp
        bearing = below * soil.adopted_below / design.soil_safety_factor * self.kpp
        if is_full(design, pile):
            tip = (design.tip_factor or 0) * (design.tip_capacity_kpa or 0)
            bearing = np.where(bare, np.minimum(tip, bearing), tip)
        self.ra2 = self.ap * bearing + self.girth * self.friction
        self.ra = np.minimum(self.ra1, self.ra2)
        self.cohesion = self.ta / (2 * self.rp) * math.sqrt(self.kpp)
        self.fc = (soil.adopted + self.ta / self.rp) * self.kpp


def bending(column: Column, solve: bool) -> tuple[float, float, float, float]:
    """α, β1, β2 and Mu of clause 3.5.8."""
    stone, sleeve = float(column.fc * column.ap), float(column.ta * column.girth)

    def unbalanced(alpha: float) -> float:
        return stone * (alpha - math.sin(2 * math.pi * alpha) / (2 * math.pi)) + (3 * alpha - 1.25) * sleeve

    alpha = brentq(unbalanced, 1e-6, 0.5) if solve else USUAL_ALPHA
    first = 2 * math.sin(math.pi * alpha) ** 3 / (3 * math.pi)
    second = (math.sin(math.pi * alpha) + math.sin(math.pi * (1.25 - 2 * alpha))) / math.pi
    return alpha, first, second, (first * stone + second * sleeve) * float(column.rp)
