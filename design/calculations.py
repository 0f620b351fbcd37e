"""Stand-alone calculations: a slope by circular slips, and a broken slip by transfer coefficients (3.5.5)."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

from design.search import FINAL_SLICES, Search, circle_through, slip_of
from design.slices import Method, Section, Stratum, factors
from schemas.errors import Refusal
from schemas.settings.calculations import SlopeInput, SlopeLayer, SlopeSection, TransferInput
from schemas.wording.text import Text

METHODS: tuple[Method, ...] = ("ordinary", "bishop")


_WATER_TOLERANCE_M = 0.05
"""How far a water table may be drawn above the ground before it is standing water. Pilebook's own choice."""


def _stratum(layer: SlopeLayer) -> Stratum:
    datum = max(y for _, y in layer.top) if layer.cohesion_datum_m is None else layer.cohesion_datum_m
    return Stratum(
        top=np.array(layer.top),
        weight=layer.unit_weight_kn_m3,
        cohesion=layer.cohesion_kpa,
        tan_friction=math.tan(math.radians(layer.friction_deg)),
        gain=layer.cohesion_gain_kpa_m,
        datum=datum,
    )


def section_of(slope: SlopeSection) -> Section:
    """A slope's inputs as the slice engine takes them. Standing water is refused."""
    strata = tuple(map(_stratum, slope.layers))
    water = np.array(slope.water_table) if slope.water_table else None
    loads = tuple((load.from_m, load.to_m, load.pressure_kpa) for load in slope.loads)
    section = Section(
        strata=strata, base=slope.base_m, water=water, ru=slope.ru, seismic=slope.seismic_coefficient, loads=loads
    )
    if water is not None:
        x = np.union1d(np.clip(water[:, 0], *strata[0].top[[0, -1], 0]), strata[0].top[:, 0])
        if (np.interp(x, *water.T) > section.ground(x) + _WATER_TOLERANCE_M).any():
            raise Refusal(
                Text(
                    "water_table rises above the ground, and standing water is not modelled. Keep it at or below the ground.",
                    "water_table 高出地面，本程序不计算坡外积水。请使水位线不高于地面。",
                )
            )
    return section


def slope(inputs: SlopeInput) -> dict[str, Any]:
    """Each method's factor of safety and circle: the given circle, or the critical one."""
    section, circle = section_of(inputs), None
    if inputs.circle:
        circle = circle_through(section, inputs.circle.x, inputs.circle.y, r=inputs.circle.r)
        if circle is None or slip_of(section, circle, 0).lowest_m < inputs.base_m - 1e-6:
            raise Refusal(
                Text(
                    "The lower half of circle must cut the ground twice, and stay above base_m. Check its centre and radius.",
                    "circle 的下半圆须与地面有两个交点，且不低于 base_m。请核对圆心和半径。",
                )
            )
    slips: dict[str, Any] = {}
    for method in METHODS:
        slip = (
            slip_of(section, circle, float(factors(section, circle, method, count=FINAL_SLICES)[0]))
            if circle
            else Search(section, method).run()[0]
        )
        if slip is None or math.isinf(slip.fs):
            raise Refusal(
                Text(
                    "Nothing drives a slip here. Check the ground line and the loads.",
                    "该断面没有下滑力。请核对地面线和荷载。",
                )
            )
        slips[method] = slip.to_dict()
    return slips


def _thrusts(inputs: TransferInput, *, driving_factor: float = 1, strength_divisor: float = 1) -> list[float]:
    """The thrust out of each block, in kN/m: what the block above passes on, plus what drives it, less what resists."""
    thrusts: list[float] = []
    dip_above, thrust_above = 0.0, 0.0
    for block in inputs.blocks:
        dip, tan = math.radians(block.dip_deg), math.tan(math.radians(block.friction_deg))
        coefficient = max(math.cos(dip_above - dip) - math.sin(dip_above - dip) * tan / strength_divisor, 0)
        normal = max(block.weight_kn_m * math.cos(dip) - block.pore_pressure_kpa * block.length_m, 0)
        # A block that dips the other way holds the slide back, and the safety factor must not add to that.
        driving = block.weight_kn_m * math.sin(dip) * (driving_factor if dip > 0 else 1)
        resisting = (block.cohesion_kpa * block.length_m + normal * tan) / strength_divisor
        thrusts.append(max(thrust_above, 0) * coefficient + driving - resisting)
        dip_above, thrust_above = dip, thrusts[-1]
    return thrusts


def transfer(inputs: TransferInput) -> dict[str, Any]:
    """The transfer coefficient method (3.5.5): each block's thrust at the given factor, and the implicit factor of
    safety.

    A block's thrust is P = ψ P' + K W sin α − (c l + (W cos α − u l) tan φ), with ψ = cos(α' − α) − sin(α' − α) tan φ.
    W is its weight, α the dip of its base, l that base's length and u its pore pressure; K is the safety factor, and a
    prime marks the block above. A negative thrust is passed on as zero.

    The implicit factor is the divisor of c and tan φ at which the last thrust is zero; None if nothing drives a slip.

    >>> block = {"weight_kn_m": 100, "dip_deg": 30, "length_m": 4, "cohesion_kpa": 10, "friction_deg": 0}
    >>> result = transfer(TransferInput(method="transfer", safety_factor=1.2, blocks=[block]))
    >>> round(result["thrust_kn_m"][0], 3), round(result["fs"], 3)
    (20.0, 0.8)
    """

    def last_thrust(factor: float) -> float:
        return _thrusts(inputs, strength_divisor=factor)[-1]

    least, most = 1e-3, 1e3
    factor: float | None
    if last_thrust(least) >= 0:
        factor = 0.0
    elif last_thrust(most) > 0:
        factor = brentq(last_thrust, least, most)
    else:
        factor = None
    return {"thrust_kn_m": _thrusts(inputs, driving_factor=inputs.safety_factor), "fs": factor}
