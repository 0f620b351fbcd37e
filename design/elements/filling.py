"""Gives a mesh its model's soils, water, loads and ties."""

from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

from design.elements.body import Body, Indices
from design.elements.crusts import crusts
from design.elements.mesh import Mesh
from design.elements.model import Model, Zone
from design.elements.outline import SNAP_M, segments_of, sloping
from design.slices import WATER_KN_M3, Numbers, Section


@dataclass(frozen=True)
class Hold:
    """Keeps shallow slips from counting: strength is divided by at most `divisor` above the model's `reach`, within
    `margin` metres, in plan, of ground that slopes.
    """

    divisor: float
    margin: float


def tops(section: Section, x: Numbers) -> Numbers:
    """The level of each stratum's top at each x. None rises above an earlier one."""
    return np.minimum.accumulate([np.interp(x, *stratum.top.T) for stratum in section.strata])


def soil_above(section: Section, x: Numbers, y: Numbers) -> Numbers:
    """The weight of the strata above each point, in kPa."""
    steps = np.diff([0, *(stratum.weight for stratum in section.strata)])
    return np.asarray(np.tensordot(steps, np.maximum(tops(section, x) - y, 0), axes=1))


def pore_pressure(section: Section, x: Numbers, y: Numbers) -> Numbers:
    """The pore pressure at each point, in kPa, as the slices have it."""
    if section.water is None:
        return section.ru * soil_above(section, x, y)
    return np.asarray(WATER_KN_M3 * np.maximum(np.minimum(np.interp(x, *section.water.T), section.ground(x)) - y, 0))


def _pressure(section: Section, x: Numbers) -> Numbers:
    pressure = np.zeros(x.shape)
    for start, end, kpa in section.loads:
        pressure[(x > start) & (x < end)] += kpa
    return pressure


def _within(zone: Zone, x: Numbers, y: Numbers) -> npt.NDArray[np.bool_]:
    odd = np.zeros(len(x), dtype=bool)
    for (x0, y0), (x1, y1) in segments_of(np.array([*zone.corners, zone.corners[0]])):
        if y0 != y1:
            odd ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return odd


def _edges(mesh: Mesh) -> tuple[Indices, Indices]:
    """Every edge once, and those on the outside. The soil is on the left of the latter."""
    directed = mesh.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    keys = directed.min(axis=1) * len(mesh.points) + directed.max(axis=1)
    _, first, count = np.unique(keys, return_index=True, return_counts=True)
    return directed[first], directed[first[count == 1]]


def _most_divisor(model: Model, hold: Hold | None, x: Numbers, y: Numbers) -> Numbers:
    if hold is None or model.reach is None:
        return np.full(len(x), np.inf)
    near = np.full(len(x), np.isinf(hold.margin))
    for (start, _), (end, _) in sloping(model.section.strata[0].top):
        near |= (x > start - hold.margin) & (x < end + hold.margin)
    return np.where(near & (y > model.reach), hold.divisor, np.inf)


def body_of(model: Model, mesh: Mesh, direction: int = 1, hold: Hold | None = None) -> Body:
    """The model on this mesh. An earthquake pushes to the right if `direction` is 1, and to the left if it is −1."""
    section, corners = model.section, mesh.points[mesh.triangles]
    (x, y), (corner_x, corner_y) = corners.mean(axis=1).T, corners.transpose(2, 0, 1)
    number = np.maximum((tops(section, x) > y).sum(axis=0) - 1, 0)

    def soil(name: str) -> Numbers:
        return np.asarray(np.array([getattr(stratum, name) for stratum in section.strata], dtype=float)[number])

    share = soil("share") * ((x > section.treated[0]) & (x < section.treated[1]))
    cohesion = soil("cohesion")[:, None] + soil("gain")[:, None] * np.maximum(soil("datum")[:, None] - corner_y, 0)
    cohesion += share[:, None] * (soil("column_cohesion")[:, None] - cohesion)
    tan = soil("tan_friction") + share * (soil("column_tan_friction") - soil("tan_friction"))
    for crust in crusts(section):
        own = (np.maximum(np.abs(x - crust.x), np.abs(y - crust.y)) < crust.radius) & (tan > 0)
        cohesion[own] = np.maximum(cohesion[own], crust.cohesion)
    weight, fixed = soil("weight"), np.zeros(len(mesh), dtype=bool)
    cracks = np.zeros(len(mesh), dtype=bool)
    for zone in model.zones:
        own = _within(zone, x, y)
        cracks[own] = not zone.takes_tension
        cohesion[own], tan[own], fixed[own] = zone.cohesion, zone.tan_friction, not zone.reduced
        weight[own] = soil("weight")[own] if zone.weight is None else zone.weight

    every, outer = _edges(mesh)

    def along(edges: Indices, axis: int, value: float) -> npt.NDArray[np.bool_]:
        return np.asarray((np.abs(mesh.points[edges, axis] - value) < SNAP_M).all(axis=1))

    base = along(outer, 1, section.base) & (mesh.points[outer[:, 1], 0] > mesh.points[outer[:, 0], 0])
    sides = ~base & (along(outer, 0, mesh.span[0]) | along(outer, 0, mesh.span[1]))
    surface, middle = outer[~base & ~sides], mesh.points[every, 0].mean(axis=1)
    ties = [every[along(every, 1, tie.level) & (middle > tie.left) & (middle < tie.right)] for tie in model.ties]
    counts = np.array([len(edges) for edges in ties], dtype=np.intp)
    # A corner is read from just inside its triangle, since the ground may step there.
    inner_x = corner_x + 1e-6 * (x[:, None] - corner_x)
    return Body(
        points=mesh.points,
        triangles=mesh.triangles,
        weight=weight,
        tan_friction=tan,
        cohesion=cohesion,
        pore=pore_pressure(section, corner_x, corner_y),
        overburden=soil_above(section, corner_x, corner_y) + _pressure(section, inner_x),
        most_divisor=_most_divisor(model, hold, x, y),
        fixed=fixed,
        seismic=direction * section.seismic,
        base=outer[base],
        sides=outer[sides],
        surface=surface,
        pressure=_pressure(section, mesh.points[surface, 0].mean(axis=1)),
        ties=np.concatenate([np.empty((0, 2), dtype=np.intp), *ties]),
        tie_strength=np.repeat(np.array([tie.strength for tie in model.ties], dtype=float), counts),
        tie_reduced=np.repeat(np.array([tie.reduced for tie in model.ties], dtype=bool), counts),
        cracking=np.flatnonzero(cracks),
    )
