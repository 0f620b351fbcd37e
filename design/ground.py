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
_FRICTIONAL_DEG = 15


@dataclass(frozen=True)
class Stretch:
    """Part of a layer, between two depths. `overburden_kpa` is the weight of the ground above it."""

    top: float
    bottom: float
    layer: Layer
    layer_top: float
    overburden_kpa: float

    @property
    def undrained(self) -> bool:
        """A layer's cohesion stands in for the vane, unless its friction shows that it is no soft clay."""
        return bool(self.layer.vane_strength_kpa) or self.layer.friction_deg < _FRICTIONAL_DEG

    @property
    def strength_kpa(self) -> float:
        """The undrained strength at its top: the vane's if given, else the cohesion."""
        return self.layer.vane_strength_kpa or self.layer.cohesion_kpa + self.layer.cohesion_gain_kpa_m * (
            self.top - self.layer_top
        )


def stretches(design: DesignInputs, cuts: Iterable[float] = ()) -> Iterator[Stretch]:
    """The layers from the pile top down, cut again at these depths. Below the last, the ground is hard."""
    top = weight = 0.0
    cuts = sorted(set(cuts))
    for layer in design.layers:
        bottom = round(top + layer.thickness_m, 9)
        depths = [top, *(cut for cut in cuts if top + 1e-9 < cut < bottom - 1e-9), bottom]
        for upper, lower in itertools.pairwise(depths):
            yield Stretch(upper, lower, layer, top, weight + layer.unit_weight_kn_m3 * (upper - top))
        top, weight = bottom, weight + layer.unit_weight_kn_m3 * layer.thickness_m


def friction_down_to(design: DesignInputs, depth: npt.ArrayLike) -> Numbers:
    """Σ τ h, in kN for each metre of a column's girth."""
    depths = np.cumsum([0, *(layer.thickness_m for layer in design.layers)])
    sums = np.cumsum([0, *(layer.thickness_m * layer.side_friction_kpa for layer in design.layers)])
    return np.asarray(np.interp(np.asarray(depth, dtype=np.float64), depths, sums))


def brauns_angle(friction_deg: float) -> float:
    """δ in radians, from tan δp = ½ tan δ (tan² δ − 1)."""
    passive = math.tan(math.radians(45 + friction_deg / 2))
    return math.atan(brentq(lambda tan: tan * (tan * tan - 1) / 2 - passive, 1, 10))


def brauns(strength_kpa: float, friction_deg: float, overburden_kpa: float = 0) -> float:
    angle, passive = brauns_angle(friction_deg), math.tan(math.radians(45 + friction_deg / 2))
    return (2 * strength_kpa / math.sin(2 * angle) + overburden_kpa) * (passive / math.tan(angle) + 1)


def cavity_expansion(strength_kpa: float, modulus_mpa: float) -> float:
    return strength_kpa * math.log(max(modulus_mpa * 1000 / (2 * strength_kpa), 1)) if strength_kpa else 0


def hughes_withers(strength_kpa: float) -> float:
    return 6 * strength_kpa


def added_stress(fill: Embankment, depth: Numbers) -> Numbers:
    """The elastic stress under the centreline, from the trapezoid of fill and the strip of traffic on its crest."""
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


def compressions(
    design: DesignInputs, share: float, sleeve_m: float, length_m: float, softening: float = 1
) -> list[Compression]:
    """Clause 3.5.3, in sublayers of at most 0.5 m. `softening` multiplies the soil's modulus."""
    found = []
    for stretch in stretches(design, (sleeve_m, length_m)):
        thickness, soil = stretch.bottom - stretch.top, stretch.layer.modulus_mpa * softening
        stress = added_stress(
            design.embankment, np.linspace(stretch.top, stretch.bottom, math.ceil(thickness / SUBLAYER_M - 1e-9) + 1)
        )
        mean, middle = float(np.mean(stress[1:] + stress[:-1]) / 2), stretch.top + thickness / 2
        if middle > length_m:
            found.append(Compression("s2", stretch, mean, soil, design.settlement_factor * mean * thickness / soil))
        else:
            part, column = (
                ("s11", design.encased_modulus_mpa) if middle < sleeve_m else ("s12", design.stone_modulus_mpa)
            )
            modulus = share * column + (1 - share) * soil
            found.append(Compression(part, stretch, mean, modulus, mean * thickness / modulus))
    return found


def implied_softening(
    design: DesignInputs, share: float, sleeve_m: float, length_m: float, measured_mm: float
) -> float | None:
    """What the soil's moduli must be multiplied by to give a measured settlement; None if no modulus would."""

    def excess(log: float) -> float:
        return sum(each.mm for each in compressions(design, share, sleeve_m, length_m, math.exp(log))) - measured_mm

    return math.exp(brentq(excess, -5, 5)) if excess(-5) > 0 > excess(5) else None
