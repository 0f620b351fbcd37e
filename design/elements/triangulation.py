"""Triangles that keep given edges: SciPy's Delaunay triangulation, with the missing edges restored by flips."""

from collections import deque

import numpy as np
from scipy.spatial import Delaunay

from design.elements.body import Indices
from design.elements.outline import cross
from design.slices import Numbers


class TangledLines(ValueError):
    """An edge could not be restored, since it crosses another or runs through a point."""


def areas(points: Numbers, triangles: Indices) -> Numbers:
    """Each triangle's area; negative if it runs clockwise."""
    a, b, c = points[triangles.T]
    return cross(b - a, c - a) / 2


def anticlockwise(points: Numbers, triangles: Indices) -> Indices:
    """The same triangles, each running anticlockwise."""
    return np.where(areas(points, triangles)[:, None] < 0, triangles[:, ::-1], triangles)


def _restore(points: Numbers, apex: dict[tuple[int, int], int], first: int, last: int) -> None:
    """Flip the edges that cross from `first` to `last` until none does (Sloan, 1993).

    `apex` gives the third corner of the triangle on the left of each directed edge.
    """

    def turn(a: int, b: int, c: int) -> float:
        return float(cross(points[b] - points[a], points[c] - points[a]))

    side = cross(points[last] - points[first], points - points[first])
    edges = np.array(list(apex))
    edges = edges[(side[edges[:, 0]] > 0) & (side[edges[:, 1]] < 0) & ~np.isin(edges, (first, last)).any(axis=1)]
    start, along = points[edges[:, 0]], points[edges[:, 1]] - points[edges[:, 0]]
    waiting = deque(edges[cross(along, points[first] - start) * cross(along, points[last] - start) < 0].tolist())
    for _ in range(20 * len(waiting) ** 2):
        if not waiting:
            break
        a, b = waiting.popleft()
        c, d = apex[a, b], apex[b, a]
        if min(turn(c, a, d), turn(d, b, c)) <= 1e-7 * (turn(a, b, c) + turn(b, a, d)):
            waiting.append([a, b])
            continue
        del apex[a, b], apex[b, a]
        apex.update({(c, a): d, (a, d): c, (d, c): a, (d, b): c, (b, c): d, (c, d): b})
        if side[c] * side[d] < 0 and not {c, d} & {first, last}:
            waiting.append([c, d])


def triangulate(points: Numbers, edges: Indices) -> Indices:
    """Anticlockwise triangles on these points, among whose sides are all the `edges`."""
    local = points - points.mean(axis=0)
    # A frame keeps the points off the hull, where three in a line would make a triangle with no area.
    framed = np.concatenate([local, 3 * np.abs(local).max() * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])])
    apex: dict[tuple[int, int], int] = {}
    for a, b, c in anticlockwise(framed, Delaunay(framed).simplices.astype(np.intp)).tolist():
        apex.update({(a, b): c, (b, c): a, (c, a): b})
    for first, last in edges.tolist():
        if (first, last) not in apex:
            _restore(framed, apex, first, last)
    if any((first, last) not in apex for first, last in edges.tolist()):
        raise TangledLines
    return np.array([(a, b, c) for (a, b), c in apex.items() if a < min(b, c) and max(b, c) < len(points)])
