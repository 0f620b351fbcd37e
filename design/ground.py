"""The ground under the embankment: its layers by depth, what confines a column in it, and how much it settles."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from scipy.optimize import brentq

from design.slices import Numbers
from schemas.settings.design import DesignInputs, Embankment, Layer

SUBLAYER_M = 0.5
"""The thickest sublayer in the sum for settlement. Pilebook's own choice."""
_FRICTIONAL_DEG = 15
"""A layer with this friction angle or more, and no vane strength, is no soft clay. Pilebook's own choice."""


@dataclass(frozen=True)
class Stretch:
    """Part of a layer, between two depths in m below the pile top.

    `layer_top` is the depth at which the whole layer begins, and `overburden_kpa` the weight of the ground above `top`.
    """

    top: float
    bottom: float
    layer: Layer
    layer_top: float
    overburden_kpa: float

    @property
    def undrained(self) -> bool:
        """Whether it has an undrained strength: a vane strength or, in soft clay, the cohesion in its place."""
        return bool(self.layer.vane_strength_kpa) or self.layer.friction_deg < _FRICTIONAL_DEG

    @property
    def strength_kpa(self) -> float:
        """The undrained strength at its top: the vane's if given, else the cohesion."""
        cohesion_kpa = self.layer.cohesion_kpa + self.layer.cohesion_gain_kpa_m * (self.top - self.layer_top)
        return self.layer.vane_strength_kpa or cohesion_kpa


def stretches(design: DesignInputs, cuts: Iterable[float] = ()) -> Iterator[Stretch]:
    """The layers from the pile top down, cut again at these depths. Below the last, the ground is hard."""
    top = weight = 0.0
    cuts = sorted(set(cuts))
    for layer in design.layers:
        bottom = round(top + layer.thickness_m, 9)
        depths = [top, *(cut for cut in cuts if top + 1e-9 < cut < bottom - 1e-9), bottom]
        for upper, lower in itertools.pairwise(depths):
            yield Stretch(
                upper,
                lower,
                layer=layer,
                layer_top=top,
                overburden_kpa=weight + layer.unit_weight_kn_m3 * (upper - top),
            )
        top, weight = bottom, weight + layer.unit_weight_kn_m3 * layer.thickness_m


def friction_down_to(design: DesignInputs, depth: npt.ArrayLike) -> Numbers:
    """The side friction from the pile top down to a depth in m (3.4.4-5): Σ τ h, in kN for each metre of girth.

    τ is a layer's side friction in kPa, and h its thickness within that depth.
    """
    depths = np.cumsum([0, *(layer.thickness_m for layer in design.layers)])
    sums = np.cumsum([0, *(layer.thickness_m * layer.side_friction_kpa for layer in design.layers)])
    return np.asarray(np.interp(np.asarray(depth, dtype=np.float64), depths, sums))


def brauns_angle(friction_deg: float) -> float:
    """The angle δ of Brauns's failure surface, in radians, from tan δp = ½ tan δ (tan² δ − 1) (A.3.2).

    δp = 45° + φp / 2, where φp is the stone's `friction_deg`.

    >>> round(math.degrees(brauns_angle(38)))
    61
    """
    passive = math.tan(math.radians(45 + friction_deg / 2))
    return math.atan(brentq(lambda tan: tan * (tan * tan - 1) / 2 - passive, 1, 10))


def brauns(strength_kpa: float, friction_deg: float, overburden_kpa: float = 0) -> float:
    """The soil's confinement in kPa by Brauns (A.3.2): (2 cu / sin 2δ + γh) (tan δp / tan δ + 1).

    - `strength_kpa`: cu, the soil's undrained strength.
    - `friction_deg`: the stone's friction angle, which gives δ and δp as in `brauns_angle`.
    - `overburden_kpa`: γh, the weight of the ground above the place that bulges.

    >>> round(brauns(20, 38, overburden_kpa=34), 1)
    173.3
    """
    angle, passive = brauns_angle(friction_deg), math.tan(math.radians(45 + friction_deg / 2))
    return (2 * strength_kpa / math.sin(2 * angle) + overburden_kpa) * (passive / math.tan(angle) + 1)


def cavity_expansion(strength_kpa: float, modulus_mpa: float) -> float:
    """The soil's confinement in kPa by cavity expansion (A.3.2): cu ln(Es / 2 cu), and never below 0.

    cu is the soil's undrained strength, and Es its modulus.

    >>> round(cavity_expansion(20, modulus_mpa=4), 1)
    92.1
    """
    return strength_kpa * math.log(max(modulus_mpa * 1000 / (2 * strength_kpa), 1)) if strength_kpa else 0


def hughes_withers(strength_kpa: float) -> float:
    """The soil's confinement in kPa by Hughes and Withers (A.3.2): 6 cu, for its undrained strength cu.

    >>> hughes_withers(20)
    120
    """
    return 6 * strength_kpa


def added_stress(fill: Embankment, depth: Numbers) -> Numbers:
    """The added stress Δp of 3.5.3, in kPa, at each depth in m under the centreline.

    It is the stress in an elastic half-space from the trapezoid of fill and the strip of traffic on its crest.

    >>> soil = {"unit_weight_kn_m3": 20, "cohesion_kpa": 0, "friction_deg": 30}
    >>> fill = Embankment(height_m=6, crest_m=28, slope=1.5, traffic_kpa=10, **soil)
    >>> added_stress(fill, np.array([0.0])).round(6).tolist()
    [130.0]
    """
    half, side = fill.crest_m / 2, fill.slope * fill.height_m
    to_crest, to_toe = np.arctan2(half, depth), np.arctan2(half + side, depth)
    trapezoid = fill.unit_weight_kn_m3 * fill.height_m * 2 * ((half + side) * to_toe - half * to_crest) / side
    return np.asarray((trapezoid + fill.traffic_kpa * (2 * to_crest + np.sin(2 * to_crest))) / np.pi)


@dataclass(frozen=True)
class Compression:
    """One stretch's part of the settlement. `part` is s11 in the sleeve, s12 below it, and s2 below the column."""

    part: str
    stretch: Stretch
    stress_kpa: float
    modulus_mpa: float
    mm: float


def composite_modulus_mpa(replacement_ratio: float, *, column_mpa: float, soil_mpa: float) -> float:
    """The modulus of treated ground (3.5.3-4, 3.5.3-6): m Ep + (1 − m) Es.

    m is the share of the area that the columns take, Ep their modulus, with or without a sleeve, and Es the soil's.

    >>> composite_modulus_mpa(0.25, column_mpa=100, soil_mpa=4)
    28.0
    """
    return replacement_ratio * column_mpa + (1 - replacement_ratio) * soil_mpa


def compressions(
    design: DesignInputs, replacement_ratio: float, sleeve_m: float, length_m: float, softening: float = 1
) -> list[Compression]:
    """The settlement of each stretch of ground (3.5.3): Δp h / E, times ψs below the columns.

    Δp is the mean added stress in kPa, h the thickness in m and E the modulus in MPa, so the result is in mm.
    `sleeve_m` and `length_m` are the lengths of the sleeve and the column. `softening` multiplies the soil's modulus.
    """
    parts = []
    for stretch in stretches(design, (sleeve_m, length_m)):
        thickness, soil_mpa = stretch.bottom - stretch.top, stretch.layer.modulus_mpa * softening
        depths = np.linspace(stretch.top, stretch.bottom, math.ceil(thickness / SUBLAYER_M - 1e-9) + 1)
        stress = added_stress(design.embankment, depths)
        mean_kpa, middle = float(np.mean(stress[1:] + stress[:-1]) / 2), stretch.top + thickness / 2
        if middle > length_m:
            part, modulus = "s2", soil_mpa
            mm = design.settlement_factor * mean_kpa * thickness / modulus
        else:
            in_sleeve = middle < sleeve_m
            part = "s11" if in_sleeve else "s12"
            column_mpa = design.encased_modulus_mpa if in_sleeve else design.stone_modulus_mpa
            modulus = composite_modulus_mpa(replacement_ratio, column_mpa=column_mpa, soil_mpa=soil_mpa)
            mm = mean_kpa * thickness / modulus
        parts.append(Compression(part, stretch, stress_kpa=mean_kpa, modulus_mpa=modulus, mm=mm))
    return parts


def implied_softening(
    design: DesignInputs, replacement_ratio: float, sleeve_m: float, length_m: float, measured_mm: float
) -> float | None:
    """What the soil's moduli must be multiplied by to give a measured settlement; None if no modulus would."""

    def excess(log_softening: float) -> float:
        return (
            sum(
                each.mm
                for each in compressions(
                    design, replacement_ratio, sleeve_m=sleeve_m, length_m=length_m, softening=math.exp(log_softening)
                )
            )
            - measured_mm
        )

    return math.exp(brentq(excess, -5, 5)) if excess(-5) > 0 > excess(5) else None
