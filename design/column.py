"""Applies the formulas of 3.4 to a design: what confines its columns, and what they carry."""

import math
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from design import column_formulas as formulas
from design import ground
from design.slices import Numbers
from schemas.settings.design import DesignInputs
from schemas.settings.site_tables import PileDesign

SERVED_DIAMETER_FACTORS = {"triangular": 1.05, "square": 1.13, "rectangular": 1.13}
"""The diameter that one column serves, over its spacing, for each pattern (3.5.2)."""


def encased_length_m(pile: PileDesign) -> float:
    """The length of the sleeve: the whole pile's, unless only its top is encased."""
    return min(pile.sleeve_length_m or pile.length_m, pile.length_m) if pile.encasement == "top" else pile.length_m


def served_diameter_m(pile: PileDesign) -> float:
    """The diameter de of a circle with the area that one column serves (3.5.2).

    >>> pile = PileDesign(diameter_mm=500, length_m=5.5, pattern="triangular", spacing_m=1.2, encasement="full")
    >>> round(served_diameter_m(pile), 3)
    1.26
    """
    return SERVED_DIAMETER_FACTORS[pile.pattern] * math.sqrt(math.prod(pile.spacings_m))


@dataclass(frozen=True)
class Confinement:
    """The most lateral pressure that the soil can give a column, in kPa (3.4.4).

    - `brauns`, `cavity_expansion`, `hughes_withers`: the three estimates beside the sleeve.
    - `brauns_below`: the estimate for the bare stone below it.
    - `adopted`, `adopted_below`: σru1 and σru2, the values that the capacities use.
    - `weakest`, `weakest_below`: the stretches of ground that the estimates are for.
    """

    brauns: float
    cavity_expansion: float
    hughes_withers: float
    brauns_below: float
    adopted: float
    adopted_below: float
    weakest: ground.Stretch
    weakest_below: ground.Stretch


def _estimates(stretch: ground.Stretch, friction_deg: float) -> tuple[float, float, float]:
    strength = stretch.strength_kpa
    return (
        ground.brauns(strength, friction_deg),
        ground.cavity_expansion(strength, stretch.layer.modulus_mpa),
        ground.hughes_withers(strength),
    )


def _clays(stretches: list[ground.Stretch]) -> list[ground.Stretch]:
    """The estimates are for undrained ground, so sand counts only where there is nothing else."""
    return [each for each in stretches if each.undrained] or stretches


def is_fully_encased(design: DesignInputs, pile: PileDesign) -> bool:
    """Whether 3.4.5 applies: the sleeve reaches the tip, and the tip's capacity is given."""
    return encased_length_m(pile) == pile.length_m and None not in (design.tip_capacity_kpa, design.tip_factor)


def confinement(design: DesignInputs, pile: PileDesign, sleeve_m: float | None = None) -> Confinement:
    """The confinement of a design's columns, from the weakest layer beside the sleeve and the weakest below it.

    The engineer's adopted value governs; without one, the lowest estimate. `sleeve_m` stands in for the design's
    sleeve.
    """
    sleeve, friction_deg = encased_length_m(pile) if sleeve_m is None else sleeve_m, design.stone_friction_deg
    beside = [stretch for stretch in ground.stretches(design, [sleeve]) if stretch.top < pile.length_m - 1e-9]
    upper = min(
        _clays([stretch for stretch in beside if stretch.top < sleeve - 1e-9] or beside[:1]),
        key=lambda stretch: min(_estimates(stretch, friction_deg)),
    )
    lower = min(
        _clays([stretch for stretch in beside if stretch.top >= sleeve - 1e-9]) or [upper],
        key=lambda stretch: ground.brauns(stretch.strength_kpa, friction_deg, stretch.overburden_kpa),
    )
    estimates = _estimates(upper, friction_deg)
    below = ground.brauns(lower.strength_kpa, friction_deg, lower.overburden_kpa)
    brauns, cavity_expansion, hughes_withers = estimates
    return Confinement(
        brauns=brauns,
        cavity_expansion=cavity_expansion,
        hughes_withers=hughes_withers,
        brauns_below=below,
        adopted=design.confinement_kpa or min(estimates),
        adopted_below=design.confinement_below_kpa or below,
        weakest=upper,
        weakest_below=lower,
    )


class Column:
    """The capacities of columns of one design. The dimensions may be arrays, with an entry for each column as built.

    `bare` marks those whose sleeve stops short of the tip, so that even a design of full encasement can bulge below it.
    `confined_share` is the share of σru2 that each has. The attributes are the standard's symbols:

    - `ta`: the sleeve's design strength, kN/m. `kpp`: the stone's passive coefficient.
    - `r0`, `rp`: the radius as built and once the sleeve has stretched, m.
    - `ap`: the section, m². `girth`: Cp, m. `friction`: Σ τ h along the sleeve, kN/m.
    - `ra1`, `ra2`, `ra`: the capacities within the sleeve and below it, and the lesser of them, kN.
    - `cohesion`, `fc`: the equivalent cohesion cp and the equivalent strength in compression, kPa.
    """

    def __init__(
        self,
        design: DesignInputs,
        pile: PileDesign,
        diameter_m: npt.ArrayLike,
        sleeve_m: npt.ArrayLike,
        soil: Confinement,
        bare: npt.ArrayLike = False,
        confined_share: Numbers | float = 1,
    ) -> None:
        self.ta = formulas.design_strength_kn_m(design.sleeve_strength_kn_m, design.reduction_factor)
        self.kpp = formulas.passive_coefficient(design.stone_friction_deg)
        self.r0: Numbers = np.asarray(diameter_m, dtype=np.float64) / 2
        self.rp = self.r0 * (1 + design.sleeve_strain)
        self.ap = np.pi * (self.rp if design.area == "deformed" else self.r0) ** 2
        self.girth, self.friction = 2 * np.pi * self.r0, ground.friction_down_to(design, sleeve_m)
        self.ra1 = formulas.encased_capacity_kn(
            area_m2=self.ap,
            confinement_kpa=soil.adopted,
            safety_factor=design.soil_safety_factor,
            ta_kn_m=self.ta,
            radius_m=self.rp,
            kpp=self.kpp,
        )
        bearing_kpa = confined_share * soil.adopted_below / design.soil_safety_factor * self.kpp
        if is_fully_encased(design, pile):
            tip_kpa = (design.tip_factor or 0) * (design.tip_capacity_kpa or 0)
            bearing_kpa = np.where(bare, np.minimum(tip_kpa, bearing_kpa), tip_kpa)
        self.ra2 = formulas.lower_capacity_kn(
            area_m2=self.ap, bearing_kpa=bearing_kpa, girth_m=self.girth, side_friction_kn_m=self.friction
        )
        self.ra: Numbers = np.minimum(self.ra1, self.ra2)
        self.cohesion = formulas.equivalent_cohesion_kpa(ta_kn_m=self.ta, radius_m=self.rp, kpp=self.kpp)
        self.fc = formulas.compressive_strength_kpa(
            confinement_kpa=soil.adopted, ta_kn_m=self.ta, radius_m=self.rp, kpp=self.kpp
        )


def bending(column: Column, solve_alpha: bool) -> formulas.Bending:
    """The critical moment Mu of one column, with its coefficients (3.5.8)."""
    return formulas.critical_moment(
        stone_kn=float(column.fc * column.ap),
        sleeve_kn=float(column.ta * column.girth),
        radius_m=float(column.rp),
        solve_alpha=solve_alpha,
    )
