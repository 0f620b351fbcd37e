"""An embankment on level ground, as the slice engine takes it. x is the offset from the centreline, and y the height
above the ground.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from design.search import THOROUGH, Effort, Search
from design.slices import Method, Numbers, Section, Stratum
from schemas.results.design import Slip
from schemas.settings.design import Course, Embankment, Fill, Soil

LEAST_DEPTH_M = 1.0
"""How far into the ground a circle must reach to count as a slip of the foundation. Pilebook's own choice."""


def tan(degrees: float) -> float:
    """The tangent of an angle in degrees."""
    return math.tan(math.radians(degrees))


def _stratum(top: Numbers, soil: Fill | Course, datum: float = 0) -> Stratum:
    gain = soil.cohesion_gain_kpa_m if isinstance(soil, Soil) else 0
    return Stratum(
        top=top,
        weight=soil.unit_weight_kn_m3,
        cohesion=soil.cohesion_kpa,
        tan_friction=tan(soil.friction_deg),
        gain=gain,
        datum=datum,
    )


def untreated(
    fill: Fill,
    layers: Sequence[Soil],
    *,
    courses: Sequence[Course] = (),
    cuts: Iterable[float] = (),
    beyond_m: float = 0,
) -> Section:
    """An embankment on its layers, with no columns yet. Traffic drives a slip, but adds no friction.

    `courses` are the foot of the fill, from the top down. The layers are cut again at the depths `cuts`. `beyond_m` is
    how far past each toe any treatment will reach.
    """
    cuts = list(cuts)
    depth, half, toe = sum(layer.thickness_m for layer in layers), fill.crest_m / 2, fill.toe_m
    far = toe + 2.5 * depth + fill.height_m + beyond_m

    def level(y: float) -> Numbers:
        return np.array([(-far, y), (far, y)])

    outline = np.array([(-far, 0), (-toe, 0), (-half, fill.height_m), (half, fill.height_m), (toe, 0), (far, 0)])
    strata = [_stratum(outline, fill)]
    strata += [
        _stratum(level(sum(each.thickness_m for each in courses[n:])), course) for n, course in enumerate(courses)
    ]
    tops = itertools.accumulate((layer.thickness_m for layer in layers), initial=0.0)
    for layer, (top, bottom) in zip(layers, itertools.pairwise(tops), strict=True):
        inside = sorted({cut for cut in cuts if top + 1e-9 < cut < bottom - 1e-9})
        strata += [_stratum(level(-each), layer, -top) for each in (top, *inside)]
    loads = ((-half, half, fill.traffic_kpa),) if isinstance(fill, Embankment) else ()
    return Section(tuple(strata), -depth, loads=loads, loads_resist=False, treated=(-toe - beyond_m, toe + beyond_m))


def treated(section: Section, length_m: float, treat: Callable[[Stratum, float], Stratum]) -> Section:
    """The section with `treat` applied to each stratum of the ground, and its top's depth, down to the columns'
    tips.
    """
    depths = [-stratum.top[:, 1].max() for stratum in section.strata]
    strata = (
        treat(stratum, depth) if 0 <= depth < length_m - 1e-9 else stratum
        for stratum, depth in zip(section.strata, depths, strict=True)
    )
    return replace(section, strata=tuple(strata))


def left_slips(section: Section, reach: float | None = -LEAST_DEPTH_M, method: Method = "ordinary") -> Search:
    """The search among circles that come out on the left and get down to a level."""
    outline = section.strata[0].top
    span = float(outline[0, 0]), float(outline[2, 0])
    return Search(section, method, reach=None if reach is None else max(reach, section.base), span=span)


def critical_slip(section: Section, reach: float | None = -LEAST_DEPTH_M, effort: Effort = THOROUGH) -> Slip:
    """The worst slip on the left, by the ordinary method, among those that get down to the level `reach`."""
    slip = left_slips(section, reach).run(effort)[0]
    assert slip is not None, "an embankment always drives some slip"
    return slip
