"""A little cohesion about each edge of a load on loose soil.

In theory the sharp edge of any load sinks into soil without cohesion, in a slip as small as one likes, so the factor of
safety would fall without end as the mesh is refined. A pavement or a footing has no such edge.
"""

from typing import NamedTuple

import numpy as np

from design.slices import Section

MOST_COHESION_KPA = 5.0
MOST_RADIUS_M = 1.0
"""The limits of a crust. Pilebook's own choice: a slip through one gains a few kN/m at most."""


class Crust(NamedTuple):
    """Frictional soil within `radius` of x and y, across and down, has at least this `cohesion`, in kPa."""

    x: float
    y: float
    radius: float
    cohesion: float


def crusts(section: Section) -> list[Crust]:
    """The crusts that a section needs. Each is as deep as the fill that would weigh as much as its load, and has a
    third of the pressure as cohesion.
    """
    found = []
    for start, end, pressure in section.loads:
        for x in (start, end):
            y, cohesion = float(section.ground(x)), min(pressure / 3, MOST_COHESION_KPA)
            tops = np.minimum.accumulate([np.interp(x, *stratum.top.T) for stratum in section.strata])
            soil = section.strata[int((tops >= y - 1e-9).sum()) - 1]
            is_loose = soil.tan_friction > 0 and soil.cohesion + soil.gain * max(soil.datum - y, 0) < cohesion
            if is_loose and soil.weight:
                found.append(Crust(x, y, min(pressure / soil.weight, (end - start) / 4, MOST_RADIUS_M), cohesion))
    return found
