"""Fans of narrow triangles at the points about which the stress must turn, such as a toe or the edge of a load.

Stress can turn at a point only by jumping across the edges that meet there. Smaller triangles add no such edges, so
without fans a lower bound would stop rising however fine the mesh.
"""

import math
from dataclasses import replace

import numpy as np
import numpy.typing as npt

from design.elements.body import Body, Indices
from design.elements.mesh import Mesh
from design.elements.outline import cross
from design.slices import Numbers

_LEAST_BEND = 0.05
"""The sine of the least change of direction that counts as a bend."""
_LOOSE_KPA = 2.0
"""Cohesion that is too little to matter beside the weight of a triangle."""


def pivots(body: Body) -> Indices:
    """The points of the surface at which it bends upward, or its load or its soil changes, and any crest that has no
    cohesion. The stress at such a crest is nil, and grows along each ray from it at a rate that must turn.
    """
    owner = {(row[n - 1], row[n]): at for at, row in enumerate(body.triangles.tolist()) for n in range(3)}
    under = [owner[a, b] for a, b in body.surface.tolist()]
    marks = np.column_stack([body.pressure, body.tan_friction[under], body.cohesion[under].max(axis=1) > 0])
    _, before, after = np.intersect1d(body.surface[:, 1], body.surface[:, 0], return_indices=True)
    along = body.points[body.surface[:, 1]] - body.points[body.surface[:, 0]]
    along /= np.hypot(*along.T)[:, None]
    points, bend = body.surface[after, 0], cross(along[before], along[after])
    loose_crest = (bend > _LEAST_BEND) & np.isin(points, body.triangles[body.cohesion < _LOOSE_KPA])
    return np.asarray(points[(bend < -_LEAST_BEND) | loose_crest | (marks[before] != marks[after]).any(axis=1)])


def fanned(mesh: Mesh, centres: Indices, widest_deg: float) -> Mesh:
    """The mesh with every angle at these points halved until it is no wider than `widest_deg`."""
    points: list[Numbers] = list(mesh.points)
    apex = {(row[n - 2], row[n - 1]): row[n] for row in mesh.triangles.tolist() for n in range(3)}
    for centre in centres.tolist():
        waiting = [edge for edge, corner in apex.items() if corner == centre]
        while waiting:
            a, b = waiting.pop()
            one, other = points[a] - points[centre], points[b] - points[centre]
            if math.degrees(math.atan2(float(cross(one, other)), one @ other)) <= widest_deg:
                continue
            new, share = len(points), math.hypot(*one) / (math.hypot(*one) + math.hypot(*other))
            points.append(points[a] + share * (points[b] - points[a]))
            for first, last in ((a, b), (b, a)):
                if (top := apex.pop((first, last), None)) is not None:
                    apex |= {(first, new): top, (new, top): first, (top, first): new}
                    apex |= {(new, last): top, (last, top): new, (top, new): last}
            waiting += [(a, new), (new, b)]
    triangles = np.array([(a, b, c) for (a, b), c in apex.items() if a < min(b, c)])
    return replace(mesh, points=np.array(points), triangles=triangles)


def trisected(mesh: Mesh, chosen: npt.NDArray[np.bool_]) -> tuple[Mesh, Indices]:
    """The mesh with the chosen triangles cut into three about their incentres, and the triangle that each came from.

    Three such pieces can carry any linear tractions that are in balance (Johnson and Mercier, 1978). A whole triangle
    cannot, and where the surface leaves it little freedom, that locks the field.
    """
    cut = mesh.triangles[chosen]
    corners = mesh.points[cut]
    opposite = np.linalg.norm(np.roll(corners, 1, axis=1) - np.roll(corners, 2, axis=1), axis=2, keepdims=True)
    points = np.concatenate([mesh.points, (corners * opposite).sum(axis=1) / opposite.sum(axis=1)])
    centres = len(mesh.points) + np.arange(len(cut))
    pieces = [np.column_stack([cut[:, n - 1], cut[:, n], centres]) for n in range(3)]
    parents = np.concatenate([np.flatnonzero(~chosen), np.tile(np.flatnonzero(chosen), 3)])
    return replace(mesh, points=points, triangles=np.concatenate([mesh.triangles[~chosen], *pieces])), parents
