"""What one rigid pile carries: its share of the embankment by arching, and its capacity. After Liu and Zheng (2019)."""

import math
from dataclasses import dataclass

import numpy as np

from design.sections import tan
from design.slices import Numbers
from schemas.settings.methods import Platform, RigidInput, RigidLayer, RigidPile

_BEARING_FACTOR = 5.14
"""Prandtl's bearing capacity factor for undrained clay, 2 + π."""


def arching_share(cap_m: float, spacing_m: float, height_m: float, friction_deg: float) -> float:
    """The pile's share E of the fill's load, by Hewlett and Randolph: the lesser of what the cap and the arch's crown
    allow.

        cap:   E = β / (1 + β),  β = 2K [(1 − δ)^−K − (1 + δK)] / ((K + 1)(1 + δ))
        crown: E = 1 − (1 − δ²) [A − A k D / (√2 H) + k (D − b) / (√2 H)]

    b is the cap's side, D the spacing and H the fill above the caps, all in m, and δ = b / D. K is the fill's passive
    coefficient, A = (1 − δ)^(2K − 2) and k = (2K − 2) / (2K − 3). Under fill too low for a whole arch, a cap carries
    only what lies on it, δ².

    >>> [round(arching_share(1.5, 3, height_m=height, friction_deg=30), 3) for height in (8, 1)]
    [0.837, 0.25]
    """
    ratio, passive = cap_m / spacing_m, tan(45 + friction_deg / 2) ** 2
    if height_m < spacing_m / math.sqrt(2):
        return ratio**2
    if abs(2 * passive - 3) < 1e-6:
        passive += 1e-6  # The crown's formula is 0/0 at K = 1.5, and smooth through it.
    beta = 2 * passive / ((passive + 1) * (1 + ratio)) * ((1 - ratio) ** -passive - (1 + ratio * passive))
    a, k, rise = (1 - ratio) ** (2 * passive - 2), (2 * passive - 2) / (2 * passive - 3), math.sqrt(2) * height_m
    crown = 1 - (1 - ratio**2) * (a - a * k * spacing_m / rise + k * (spacing_m - cap_m) / rise)
    return float(max(min(beta / (1 + beta), crown), ratio**2))


@dataclass(frozen=True)
class Zone:
    """The piles between the offsets `start` and `end`, in m.

    - `cap_m`: b, the side of the cap, or of a square as large as the pile's head.
    - `height_m`, `friction_deg`: the fill above the caps where it is highest, and its friction angle within the arch.
    - `load_kn`: Pu, that fill's weight on one pile's area. `share` is the part E that arching brings to the pile.
    - `shaft`: the side resistance in kN from the head down to each of `depths`.
    - `tip_kn`: Qpk, the tip's resistance.
    - `held_down_kn`: Qsp, the force with which a pile holds rising soil down.
    """

    start: float
    end: float
    pile: RigidPile
    cap_m: float
    height_m: float
    friction_deg: float
    share: float
    load_kn: float
    depths: Numbers
    shaft: Numbers
    tip_kn: float
    held_down_kn: float

    @property
    def area_m2(self) -> float:
        """The ground that one pile serves, D²."""
        return self.pile.spacing_m**2

    @property
    def replacement(self) -> float:
        """The share mp of that ground that the pile takes."""
        return math.pi * self.pile.diameter_m**2 / 4 / self.area_m2

    @property
    def quk_kn(self) -> float:
        """The pile's ultimate capacity: Quk = Qsk + Qpk, from its side and its tip."""
        return float(self.shaft[-1]) + self.tip_kn

    def head_kn(self, factor: float) -> float:
        """Step 1: the load on the head, with the fill made heavier by a factor."""
        return min(factor * self.share * self.load_kn, self.quk_kn)

    def drag_kn(self, factor: float) -> float:
        """Equation 2: the negative friction above the neutral plane. It cannot exceed the whole shaft's."""
        return min((self.quk_kn - self.head_kn(factor)) / 2, float(self.shaft[-1]))

    def depth_of(self, friction_kn: float) -> float:
        """How far below the head the shaft has gathered this much friction."""
        return float(np.interp(friction_kn, self.shaft, self.depths)) if friction_kn else 0.0


def _shaft(inputs: RigidInput, pile: RigidPile) -> tuple[Numbers, Numbers, float]:
    """Depths from the head, the side resistance down to each, and the tip's resistance."""
    soils: list[Platform | RigidLayer] = [*filter(None, [inputs.platform]), *inputs.layers]
    bottoms, bell_top = np.cumsum([soil.thickness_m for soil in soils]), pile.length_m - (pile.bell_length_m or 0)
    depths = np.unique([0, *bottoms[bottoms < pile.length_m], bell_top, pile.length_m])
    middles, base_m = (depths[1:] + depths[:-1]) / 2, pile.bell_diameter_m or pile.diameter_m
    soil_numbers = np.minimum(np.searchsorted(bottoms, middles), len(soils) - 1)
    side = np.array([soil.side_resistance_kpa for soil in soils])[soil_numbers]
    girths = math.pi * np.where(middles > bell_top, base_m, pile.diameter_m)
    # A tip that only touches a layer has not entered it.
    tip_layer = inputs.layers[max(int(np.searchsorted(bottoms, pile.length_m - 1e-6)) - bool(inputs.platform), 0)]
    return (
        depths,
        np.cumsum([0, *(side * girths * np.diff(depths))]),
        tip_layer.tip_resistance_kpa * math.pi * base_m**2 / 4,
    )


def zone_of(inputs: RigidInput, start: float, end: float, pile: RigidPile) -> Zone:
    """The loads on one pile of the stretch between two offsets, by equations 1, 3 and 4."""
    fill, cushion, section_m2 = inputs.embankment, inputs.cushion, math.pi * pile.diameter_m**2 / 4
    cap_m = max(pile.cap_m or 0, math.sqrt(section_m2))
    nearest_offset = 0 if start <= 0 <= end else min(abs(start), abs(end))
    height_m = max(min(fill.height_m, (fill.toe_m - nearest_offset) / fill.slope) - inputs.head_m, 0)
    # Equation 1: the friction angle over twice the clear span.
    arch_m = 2 * (pile.spacing_m - cap_m)
    base_course = cushion or fill
    cushion_m = cushion.thickness_m if cushion else 0
    cushion_share = min(cushion_m, arch_m) / arch_m
    friction_deg = math.degrees(
        math.atan(cushion_share * tan(base_course.friction_deg) + (1 - cushion_share) * tan(fill.friction_deg))
    )
    pressure = fill.unit_weight_kn_m3 * height_m + (base_course.unit_weight_kn_m3 - fill.unit_weight_kn_m3) * min(
        cushion_m, height_m
    )
    depths, shaft, tip_kn = _shaft(inputs, pile)
    # Equations 3 and 4: beyond the circle's centre the soil rises, and a pile holds it down until it pulls out or snaps.
    bearing = (
        _BEARING_FACTOR * inputs.layers[0].cohesion_kpa
        if inputs.soil_capacity_kpa is None
        else inputs.soil_capacity_kpa
    )
    held_down_kn = max((min(float(shaft[-1]), pile.tension_kn) - (cap_m**2 - section_m2) * bearing) / 2, 0)
    share = arching_share(cap_m, pile.spacing_m, height_m, friction_deg=friction_deg)
    return Zone(
        start=start,
        end=end,
        pile=pile,
        cap_m=cap_m,
        height_m=height_m,
        friction_deg=friction_deg,
        share=share,
        load_kn=pressure * pile.spacing_m**2,
        depths=depths,
        shaft=shaft,
        tip_kn=tip_kn,
        held_down_kn=held_down_kn,
    )
