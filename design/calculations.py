"""Stand-alone calculations: a slope by circular slips, and a broken slip by transfer coefficients (3.5.5)."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

from design.search import FINAL_SLICES, Search, slip_of, through
from design.slices import Method, Section, Stratum, factors
from schemas.errors import Refusal
from schemas.settings.calculations import SlopeInput, TransferInput
from schemas.wording.text import Text

METHODS: tuple[Method, ...] = ("ordinary", "bishop")


def section_of(slope: SlopeInput) -> Section:
    strata = tuple(
        Stratum(
            np.array(layer.top), layer.unit_weight_kn_m3, layer.cohesion_kpa, math.tan(math.radians(layer.friction_deg)),
            layer.cohesion_gain_kpa_m, max(y for _, y in layer.top) if layer.cohesion_datum_m is None else layer.cohesion_datum_m,
        )
        for layer in slope.layers
    )  # fmt: skip
    water = np.array(slope.water_table) if slope.water_table else None
    loads = tuple((load.from_m, load.to_m, load.pressure_kpa) for load in slope.loads)
    section = Section(strata, slope.base_m, water, slope.ru, slope.seismic_coefficient, loads)
    if water is not None:
        x = np.union1d(np.clip(water[:, 0], *strata[0].top[[0, -1], 0]), strata[0].top[:, 0])
        if (np.interp(x, *water.T) > section.ground(x) + 0.05).any():
            raise Refusal(Text(
                "water_table rises above the ground, and standing water is not modelled. Keep it at or below the ground.",
                "water_table 高出地面，本程序不计算坡外积水。请使水位线不高于地面。"))  # fmt: skip
    return section


def slope(given: SlopeInput) -> dict[str, Any]:
    """Each method's factor of safety and circle: the given circle, or the critical one."""
    section, circle = section_of(given), None
    if given.circle:
        circle = through(section, given.circle.x, given.circle.y, given.circle.r)
        if circle is None or slip_of(section, circle, 0).lowest_m < given.base_m - 1e-6:
            raise Refusal(Text(
                "The lower half of circle must cut the ground twice, and stay above base_m. Check its centre and radius.",
                "circle 的下半圆须与地面有两个交点，且不低于 base_m。请核对圆心和半径。"))  # fmt: skip
    found: dict[str, Any] = {}
    for method in METHODS:
        slip = (
            slip_of(section, circle, float(factors(section, circle, method, FINAL_SLICES)[0]))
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
        found[method] = slip.to_dict()
    return found


def _thrusts(given: TransferInput, push: float, hold: float) -> list[float]:
    """The thrust out of each block, with what drives it multiplied by `push` and what resists it divided by `hold`."""
    thrusts: list[float] = []
    above = 0.0
    for block in given.blocks:
        dip, tan = math.radians(block.dip_deg), math.tan(math.radians(block.friction_deg))
        passed = (
            max(thrusts[-1], 0) * max(math.cos(above - dip) - math.sin(above - dip) * tan / hold, 0) if thrusts else 0
        )
        normal = max(block.weight_kn_m * math.cos(dip) - block.pore_pressure_kpa * block.length_m, 0)
        # A block that dips the other way holds the slide back, and the safety factor must not add to that.
        driving = block.weight_kn_m * math.sin(dip) * (push if dip > 0 else 1)
        thrusts.append(passed + driving - (block.cohesion_kpa * block.length_m + normal * tan) / hold)
        above = dip
    return thrusts


def transfer(given: TransferInput) -> dict[str, Any]:
    """The explicit thrusts, a negative one being passed on as zero; and the implicit factor of safety, at which the last is zero."""

    def last(factor: float) -> float:
        return _thrusts(given, 1, factor)[-1]

    factor = brentq(last, 1e-3, 1e3) if last(1e-3) < 0 < last(1e3) else 0.0 if last(1e-3) >= 0 else None
    return {"thrust_kn_m": _thrusts(given, given.safety_factor, 1), "fs": factor}
