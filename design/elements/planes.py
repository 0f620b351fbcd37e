"""Slips on a plane, which a mesh only approaches: one too thin for any triangle, and one too long for any mesh.

Each is an upper bound in closed form.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from design.elements.body import Body
from design.elements.filling import pore_pressure, soil_above, tops
from design.elements.model import Model
from design.elements.outline import SNAP_M, Span
from design.slices import WATER_KN_M3


class Plane(NamedTuple):
    """A slip's factor of safety, and the x and y of its two ends."""

    factor: float
    ends: list[list[float]]


def _faces(model: Model, body: Body) -> Iterator[Plane]:
    """The skin of each bare face with no cohesion. Dry and still, its factor is tan φ / tan β."""
    section = model.section
    owner = {(row[n - 1], row[n]): (at, n) for at, row in enumerate(body.triangles.tolist()) for n in range(3)}
    for edge in body.surface[body.pressure == 0]:
        (at, n), ends = owner[tuple(edge)], body.points[edge]
        too_shallow = model.reach is not None and ends[:, 1].min() > model.reach - SNAP_M
        if body.cohesion[at, [n - 1, n]].any() or body.fixed[at] or too_shallow:
            continue
        cos, sin = np.abs(ends[1] - ends[0]) / np.hypot(*(ends[1] - ends[0]))
        wet = section.water is not None and (np.interp(ends[:, 0], *section.water.T) > ends[:, 1] - SNAP_M).all()
        ru = WATER_KN_M3 / body.weight[at] if wet else section.ru
        normal, driving = cos * (cos - section.seismic * sin) - ru, cos * (sin + section.seismic * cos)
        if sin + section.seismic > 1e-6 and np.hypot(*(ends[1] - ends[0])) > 10 * SNAP_M:
            yield Plane(float(body.tan_friction[at] * normal / driving) if normal > 0 else 0.0, ends.tolist())


def _level_slides(model: Model, span: Span) -> Iterator[Plane]:
    """The level ground beyond each open end, which an earthquake slides on the top or the foot of a stratum."""
    section = model.section
    for x in (x for x, wall in zip(span, (model.left, model.right), strict=True) if wall is None):
        levels = np.maximum([*tops(section, np.array(x)), section.base], section.base)
        for stratum, top, foot in zip(section.strata, levels[:-1], levels[1:], strict=True):
            top = top if model.reach is None else min(top, model.reach)
            for y in np.linspace(top, foot, 9) if top - foot > SNAP_M else ():
                weight, pore = (float(part(section, np.array(x), y)) for part in (soil_above, pore_pressure))
                cohesion = stratum.cohesion + stratum.gain * max(stratum.datum - y, 0)
                if weight > 0 and not (stratum.share and section.treated[0] < x < section.treated[1]):
                    strength = cohesion + max(weight - pore, 0) * stratum.tan_friction
                    yield Plane(float(strength / (section.seismic * weight)), [[end, float(y)] for end in span])


def worst_plane(model: Model, body: Body, span: Span) -> Plane | None:
    """The plane slip with the least factor, if there is any. Pieces of one face are joined."""
    planes = [*_faces(model, body), *(_level_slides(model, span) if model.section.seismic else ())]
    if not planes:
        return None
    worst = min(planes)
    ends = sorted(worst.ends)
    pieces = sorted(sorted(plane.ends) for plane in planes if plane.factor <= worst.factor * (1 + 1e-4))
    for start, end in pieces:
        ends[1] = end if start == ends[1] else ends[1]
    for start, end in reversed(pieces):
        ends[0] = start if end == ends[0] else ends[0]
    return Plane(worst.factor, ends)
