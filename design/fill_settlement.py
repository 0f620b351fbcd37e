"""The final settlement by 3.5.3 under part of the fill or a surcharge, anywhere across the road, and without traffic."""

import math
from functools import lru_cache

import numpy as np
import numpy.typing as npt

from design import ground
from design.column import encased_length_m, served_diameter_m
from design.consolidation import steady_stress_ratio
from design.slices import Numbers
from schemas.settings.design import DesignInputs, Embankment
from schemas.settings.site_tables import PileDesign


def fill_stress(fill: Embankment, height_m: npt.ArrayLike, offset_m: float, depth_m: npt.ArrayLike) -> Numbers:
    """The elastic stress in kPa that fill of a height adds at an offset from the centreline and a depth.

    At any height the fill has the finished embankment's toes and slopes, and a top at least 1 m wide.

    >>> soil = {"unit_weight_kn_m3": 20, "cohesion_kpa": 0, "friction_deg": 30}
    >>> fill = Embankment(height_m=6, crest_m=28, slope=1.5, traffic_kpa=10, **soil)
    >>> [round(float(fill_stress(fill, 6, offset, depth_m=0))) for offset in (0, 18.5, 23)]
    [120, 60, 0]
    """
    side = fill.slope * np.asarray(height_m, dtype=np.float64)
    half = np.maximum(fill.toe_m - side, 0.5)

    def ramp(edge: Numbers) -> Numbers:
        return np.asarray((offset_m - edge) * np.arctan2(offset_m - edge, depth_m))

    ramps = ramp(-half - side) - ramp(-half) - ramp(half) + ramp(half + side)
    return np.asarray(fill.unit_weight_kn_m3 / fill.slope / np.pi * ramps)


@lru_cache(maxsize=16)
def _compressions(design: DesignInputs, pile: PileDesign) -> list[ground.Compression]:
    """The design's own compressions, which every plate of a site asks for."""
    ratio = (pile.diameter_mm / 1000 / served_diameter_m(pile)) ** 2
    return ground.compressions(design, ratio, encased_length_m(pile), pile.length_m)


def final_settlements(
    design: DesignInputs, pile: PileDesign, heights_m: Numbers, offset_m: float
) -> tuple[Numbers, Numbers]:
    """The final settlement in mm under each height of fill: that within the piles' depth, and that below them."""
    within, below = np.zeros(len(heights_m)), np.zeros(len(heights_m))
    for part in _compressions(design, pile):
        top, bottom = part.stretch.top, part.stretch.bottom
        depths = np.linspace(top, bottom, math.ceil((bottom - top) / ground.SUBLAYER_M - 1e-9) + 1)
        stress = fill_stress(design.embankment, heights_m[:, None], offset_m, depths)
        total = below if part.part == "s2" else within
        total += (stress[:, 1:] + stress[:, :-1]).mean(axis=1) / 2 * part.mm / part.stress_kpa
    return within, below


def modulus_stress_ratio(design: DesignInputs, pile: PileDesign) -> float:
    """Han and Ye's stress ratio from the design's moduli, with each stretch of the pile weighted by its compression."""
    parts = [part for part in _compressions(design, pile) if part.part != "s2"]
    ratios = [
        steady_stress_ratio(
            design.encased_modulus_mpa if part.part == "s11" else design.stone_modulus_mpa,
            part.stretch.layer.modulus_mpa,
        )
        for part in parts
    ]
    return float(np.average(ratios, weights=[part.mm for part in parts]))
