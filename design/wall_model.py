"""An embankment on defective piles as strength reduction takes it: walls with broken zones, geogrids and anti-slide
piles.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy.integrate import cumulative_trapezoid

from design import coring
from design.elements.model import Model, Tie, Zone, rectangle
from design.sections import tan
from design.slices import Numbers
from design.walls import Walls
from schemas.settings.methods import AntiSlide, DefectSection, DefectsInput, Geogrid, Strength

BrokenZones = Sequence[Sequence[float]]
"""Each broken zone as its offset, and the depths of its top and bottom."""
Side = Literal["left", "right"]
_STEP_M = 0.1
"""Broken zones are lengthened to whole steps of this, so that the mesh has no slivers. Pilebook's own choice."""


def _pieces(breaks: BrokenZones, length_m: float) -> Iterator[tuple[float, float, bool]]:
    """One wall from its head down: the top and bottom of each piece, and whether it is broken.

    >>> list(_pieces([[0, 0.95, 1.5], [0, 1.4, 2.02]], length_m=5))
    [(0.0, 0.9, False), (0.9, 2.1, True), (2.1, 5.0, False)]
    """
    count = max(round(length_m / _STEP_M), 1)
    step, broken = length_m / count, [False] * count
    for _, top, bottom in breaks:
        for place in range(max(math.floor(top / step + 1e-6), 0), min(math.ceil(bottom / step - 1e-6), count)):
            broken[place] = True
    start = 0
    for is_broken, run in itertools.groupby(broken):
        end = start + len(list(run))
        yield round(start * step, 9), round(end * step, 9), is_broken
        start = end


def _concrete(x: float, thickness_m: float, top: float, bottom: float, strength: Strength) -> Zone:
    """A piece of a wall. It takes no tension: plain concrete cracks long before the soil's strength is reached."""
    corners = rectangle(x - thickness_m / 2, x + thickness_m / 2, -bottom, -top)
    return Zone(corners, None, strength.cohesion_kpa, tan(strength.friction_deg), takes_tension=False)


def anti_slide_wall(row: AntiSlide, x: float) -> Zone:
    """A row as a frictionless wall, half a diameter thick, whose plastic moment c t² / 2 is the row's for each metre.

    Soil flows between piles at 9 s d, but presses on a wall with 4 s S. So the moment of a row that is open is cut by
    the ratio of the two, which leaves the wall the row's own thrust √(2 Mu p).
    """
    thickness = row.diameter_m / 2
    moment = row.bending_knm / row.spacing_m * min(1, 9 * row.diameter_m / (4 * row.spacing_m))
    return Zone(rectangle(x - thickness / 2, x + thickness / 2, -row.length_m, 0), None, 2 * moment / thickness**2, 0)


def pull_out_kn_m(section: DefectSection, grid: Geogrid, x: Numbers) -> Numbers:
    """The tension at each offset that pulls a geogrid's nearer end out: friction on both its faces under the fill's
    weight. Cohesion and traffic are left out.
    """
    fill, cushion = section.embankment, section.cushion
    cushion_top = cushion.thickness_m if cushion else 0
    above = cushion if cushion and grid.height_m < cushion_top else fill
    below = section.layers[0] if grid.height_m == 0 else cushion if cushion and grid.height_m <= cushion_top else fill
    from_end = np.linspace(0, fill.toe_m - fill.slope * grid.height_m, 500)
    cover = np.minimum(from_end / fill.slope, fill.height_m - grid.height_m)
    weight = min(fill.unit_weight_kn_m3, above.unit_weight_kn_m3) * cover
    friction = grid.interaction * weight * (tan(above.friction_deg) + tan(below.friction_deg))
    return np.asarray(
        np.interp(from_end[-1] - np.abs(x), from_end, cumulative_trapezoid(friction, from_end, initial=0))
    )


def _ties(walls: Walls, grid: Geogrid) -> Iterator[Tie]:
    """A geogrid from wall to wall. Each stretch has the lesser of its strength and the pull-out at its outer end."""
    end = walls.section.embankment.toe_m - walls.section.embankment.slope * grid.height_m
    faces = walls.x[walls.x > 0] + walls.thickness_m / 2
    faces = faces[faces < end]
    strengths = np.minimum(pull_out_kn_m(walls.section, grid, faces), grid.strength_kn_m).tolist()
    stretches = zip(itertools.pairwise([0.0, *faces.tolist()]), strengths, strict=False)
    for strength, run in itertools.groupby(stretches, key=lambda stretch: stretch[1]):
        spans = [span for span, _ in run]
        if strength > 0:
            yield Tie(grid.height_m, spans[0][0], spans[-1][1], strength, reduced=True)
            yield Tie(grid.height_m, -spans[-1][1], -spans[0][0], strength, reduced=True)


def on_side(offset_m: float, side: Side) -> bool:
    """Whether an offset is on this side of the centreline, which belongs to both."""
    return offset_m >= 0 if side == "right" else offset_m <= 0


def wall_model(walls: Walls, broken: BrokenZones, *, side: Side, anti_slide: bool) -> Model:
    """One side of an arrangement of defects. The other side is taken as its mirror image."""
    section, zones = walls.section, list[Zone]()
    for x in (x for x in walls.x.tolist() if on_side(x, side)):
        pieces = _pieces([each for each in broken if abs(each[0] - x) < 0.01], section.pile_length_m)
        zones += [
            _concrete(x, walls.thickness_m, top, bottom, strength=section.broken if is_broken else section.pile)
            for top, bottom, is_broken in pieces
        ]
    for row in section.anti_slide if anti_slide else ():
        offset = section.embankment.toe_m + row.beyond_toe_m
        zones += [anti_slide_wall(row, x) for x in (-offset, offset) if on_side(x, side)]
    ties = (tie for grid in section.geogrids for tie in _ties(walls, grid) if on_side(tie.left + tie.right, side))
    return Model(
        replace(walls.soil, only_leftward=False),
        tuple(zones),
        tuple(ties),
        left=0 if side == "right" else None,
        right=0 if side == "left" else None,
    )


def average(walls: Walls) -> tuple[BrokenZones, Side]:
    """The paper's average arrangement, and the side on which more of the walls' length is broken."""
    broken = coring.average_arrangement(
        walls.inputs, coring.tallies(walls.inputs), walls.x, walls.section.pile_length_m
    )
    excess = sum(np.sign(x) * (bottom - top) for x, top, bottom in broken)
    return broken, "right" if excess > 0 else "left"


def average_model(inputs: DefectsInput, *, anti_slide: bool = False) -> Model:
    """The half section with the average arrangement, which for the example is the paper's model."""
    if inputs.section is None:
        raise ValueError("The inputs have no section.")
    walls = Walls(inputs, inputs.section)
    broken, side = average(walls)
    return wall_model(walls, broken, side=side, anti_slide=anti_slide)
