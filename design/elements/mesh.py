"""The first mesh of a model, and its refinement.

A thin layer is filled with long triangles, whose corners face each other across it. So it costs few, and shears freely.
"""

import math
from dataclasses import dataclass

import numpy as np
from skfem import MeshTri

from design.elements.body import Indices
from design.elements.crusts import crusts
from design.elements.model import Model
from design.elements.outline import SNAP_M, Span, boundaries, depth_of, inside, joined, sloping
from design.elements.triangulation import anticlockwise, triangulate
from design.slices import Numbers

MOST_SEGMENTS = 4000
"""The most pieces of boundary that are meshed. More would need too much memory."""
_GROWTH = 0.6
"""How much larger triangles get for each metre from a slope, a load or a zone."""
_FAN_RAYS = 7


class TooIntricate(ValueError):
    """The model has more than `MOST_SEGMENTS` pieces of boundary."""


@dataclass(frozen=True)
class Mesh:
    """Points, and anticlockwise triangles on them, between the two x of `span`."""

    points: Numbers
    triangles: Indices
    span: Span

    def __len__(self) -> int:
        return len(self.triangles)


class _Sizes:
    """The length that edges should have at each place."""

    def __init__(self, model: Model, span: Span) -> None:
        section = model.section
        depth, faces = depth_of(section), sloping(section.strata[0].top)
        seeds = [(sum(span) / 2, section.base, max(depth, (span[1] - span[0]) / 12))]
        if len(faces):
            length = np.hypot(*(faces[:, 1] - faces[:, 0]).T).sum()
            size = max(np.ptp(faces[..., 1]) / 3, length / 40, depth / 200)
            for start, end in faces:
                seeds += [(x, y, size) for x, y in np.linspace(start, end, 2 + int(math.dist(start, end) / size))]
        seeds += [(x, y, radius) for x, y, radius in _load_edges(model)]
        seeds += [(x, y, depth / 4) for zone in model.zones for x, y in zone.corners]
        self._seeds = np.array(seeds)

    def __call__(self, points: Numbers) -> Numbers:
        x, y, size = self._seeds.T
        return np.asarray((size + _GROWTH * np.hypot(points[..., :1] - x, points[..., 1:] - y)).min(axis=-1))


def _load_edges(model: Model) -> list[tuple[float, float, float]]:
    """The x and y at which each load ends, and the size of the triangles there."""
    section = model.section
    radii = {crust.x: crust.radius for crust in crusts(section)}
    return [
        (x, float(section.ground(x)), max(radii.get(x, min(end - start, depth_of(section)) / 3), 20 * SNAP_M))
        for start, end, pressure in section.loads
        for x in (start, end)
        if pressure
    ]


def _fans(model: Model) -> Numbers:
    """Rays from each edge of a load, about which the stress turns."""
    edges = _load_edges(model)
    count = _FAN_RAYS if len(edges) <= 8 else 1
    angles = np.pi * np.arange(1, count + 1) / (count + 1)
    rays = [[(x, y), (x + size * math.cos(a), y - size * math.sin(a))] for x, y, size in edges for a in angles]
    return np.array(rays).reshape(-1, 2, 2)


def _facing(segments: Numbers, sizes: _Sizes) -> Numbers:
    """The points that face each corner across a thin gap: straight above or below it, or level with it on a steep line."""
    corners = np.unique(segments.reshape(-1, 2), axis=0)
    near, found = sizes(corners) / 5, []
    for start, end in segments:
        axis = int(np.abs(end - start).argmax())
        share = (corners[:, axis] - start[axis]) / (end - start)[axis]
        feet = start + share[:, None] * (end - start)
        gap = np.hypot(*(feet - corners).T)
        clear = np.minimum(share, 1 - share) * math.dist(start, end) > 2 * gap
        found.append(feet[(gap < near) & clear])
    return np.concatenate(found)


def _stations(start: Numbers, end: Numbers, sizes: _Sizes, origin: Numbers, unit: float) -> list[Numbers]:
    """Points that divide a segment. They lie on a grid that is halved as needed, so neighbouring lines share them."""
    if math.dist(start, end) <= 1.3 * sizes((start + end) / 2):
        return []
    axis = int(np.abs(end - start).argmax())
    a, b = (start - origin)[axis], (end - origin)[axis]
    step = unit
    while abs((at := round((a + b) / 2 / step) * step) - (a + b) / 2) > 0.3 * abs(b - a):
        step /= 2
    middle = start + (at - a) / (b - a) * (end - start)
    return [*_stations(start, middle, sizes, origin, unit), middle, *_stations(middle, end, sizes, origin, unit)]


def _grid(sizes: _Sizes, origin: Numbers, unit: float) -> Numbers:
    """The corners of the squares of a quadtree that is as fine as `sizes` asks."""
    square = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
    cells, found = np.zeros((1, 2)), list[Numbers]()
    while len(cells):
        found.append((cells[:, None] + square).reshape(-1, 2) / 2 ** len(found))
        side = unit / 2 ** (len(found) - 1)
        cells = (2 * cells[side > 1.3 * sizes(origin + (cells + 0.5) * side), None] + square).reshape(-1, 2)
    return np.asarray(origin + unit * np.unique(np.concatenate(found), axis=0))


def _distances(points: Numbers, segments: Numbers) -> Numbers:
    nearest = np.full(len(points), np.inf)
    for start, end in segments:
        share = np.clip((points - start) @ (end - start) / math.dist(start, end) ** 2, 0, 1)
        nearest = np.minimum(nearest, np.hypot(*(points - start - share[:, None] * (end - start)).T))
    return nearest


def _compact(points: Numbers, indices: Indices) -> tuple[Numbers, Indices]:
    used, renumbered = np.unique(indices, return_inverse=True)
    return points[used], renumbered.reshape(indices.shape)


def first_mesh(model: Model, span: Span) -> Mesh:
    """A coarse mesh that follows every boundary of the model."""
    section, sizes = model.section, _Sizes(model, span)
    segments = np.concatenate([boundaries(model, span), _fans(model)])
    if len(np.unique(segments, axis=0)) > MOST_SEGMENTS:
        raise TooIntricate
    points, edges = joined(segments, np.empty((0, 2)))
    segments = points[edges[inside(section, span, points[edges].mean(axis=1), 2 * SNAP_M)]]
    points, edges = joined(segments, _facing(segments, sizes))
    segments = points[edges]
    origin, unit = np.array([span[0], section.base]), max(span[1] - span[0], depth_of(section))
    stations = [point for start, end in segments for point in _stations(start, end, sizes, origin, unit)]
    points, edges = _compact(*joined(segments, np.reshape(stations, (-1, 2))))
    grid = _grid(sizes, origin, unit)
    grid = grid[inside(section, span, grid)]
    points = np.concatenate([points, grid[_distances(grid, segments) > 0.35 * sizes(grid)]])
    triangles = triangulate(points, edges)
    return Mesh(*_compact(points, triangles[inside(section, span, points[triangles].mean(axis=1))]), span)


def refined(mesh: Mesh, need: Numbers, count: int) -> Mesh:
    """The mesh with the triangles of greatest `need` divided, so that it has about `count`."""
    whole = MeshTri(np.ascontiguousarray(mesh.points.T), np.ascontiguousarray(mesh.triangles.T))
    order = np.argsort(-need, kind="stable")
    marked = max((count - len(mesh)) // 5, 1)
    # Dividing a triangle divides some neighbours too. A trial shows how many.
    added = whole.refined(order[:marked]).nelements - len(mesh)
    finer = whole.refined(order[: max(round(marked * (count - len(mesh)) / added), 1)])
    points = finer.p.T
    return Mesh(points, anticlockwise(points, finer.t.T.astype(np.intp)), mesh.span)
