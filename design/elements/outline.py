"""The lines that a mesh must follow: the ground, the strata, the water table, zones and ties.

Segments are an array of pairs of points.
"""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from design.elements.body import Indices
from design.elements.crusts import crusts
from design.elements.model import Model, rectangle
from design.slices import Numbers, Section

Span = tuple[float, float]

SNAP_M = 0.0015
"""Points and lines this close are one. It exceeds the millimetre by which a vertical face is leaned."""


def cross(a: Numbers, b: Numbers) -> Numbers:
    """The cross products of two arrays of plane vectors."""
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def segments_of(line: Numbers) -> Numbers:
    """A line's segments."""
    return np.stack([line[:-1], line[1:]], axis=1)


def sloping(line: Numbers) -> Numbers:
    """The segments of a line that are not level."""
    segments = segments_of(line)
    return np.asarray(segments[segments[:, 0, 1] != segments[:, 1, 1]])


def depth_of(section: Section) -> float:
    """The height of the highest ground above the base."""
    return float(section.strata[0].top[:, 1].max() - section.base)


def span_of(model: Model, room: float) -> Span:
    """The x at which the mesh ends: `room` beyond all that is not level and even, unless the model ends sooner."""
    section = model.section
    ground = section.strata[0].top
    lines = [stratum.top for stratum in section.strata] + ([] if section.water is None else [section.water])
    xs = [
        x for line in lines for x in np.clip(sloping(line)[..., 0].ravel(), ground[0, 0] - room, ground[-1, 0] + room)
    ]
    xs += [x for load in section.loads for x in load[:2]]
    xs += [x for zone in model.zones for x, _ in zone.corners] + [x for t in model.ties for x in (t.left, t.right)]
    xs += [x for x in section.treated if np.isfinite(x)]
    xs += [x for x in (model.left, model.right) if x is not None]
    xs = xs or [ground[:, 0].mean()]
    return (
        float(min(xs) - room) if model.left is None else model.left,
        float(max(xs) + room) if model.right is None else model.right,
    )


def _under(line: Numbers, ceiling: Numbers) -> Numbers:
    """The lower of two lines, over the length of the second, with a point only where it bends."""
    x = np.union1d(np.clip(line[:, 0], *ceiling[[0, -1], 0]), ceiling[:, 0])
    gap = np.interp(x, *line.T) - np.interp(x, *ceiling.T)
    at = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    x = np.union1d(x, x[at] + np.diff(x)[at] * gap[at] / (gap[at] - gap[at + 1]))
    points = np.column_stack([x, np.minimum(np.interp(x, *line.T), np.interp(x, *ceiling.T))])
    heading = np.arctan2(*np.diff(points, axis=0).T)
    return np.asarray(points[np.concatenate([[True], np.abs(np.diff(heading)) > 1e-7, [True]])])


def boundaries(model: Model, span: Span) -> Numbers:
    """The segments across which anything changes. They may cross, overlap and leave the section."""
    section = model.section
    sky = section.base + depth_of(section) + 1

    def level(y: float, ends: Span = span) -> Numbers:
        return np.array([(ends[0], y), (ends[1], y)])

    lines = [_under(section.strata[0].top, level(sky))]
    for stratum in section.strata[1:]:
        lines.append(_under(stratum.top, lines[-1]))
    lines += [_under(level(each.datum), top) for each, top in zip(section.strata, lines[:], strict=True) if each.gain]
    if section.water is not None:
        lines.append(_under(section.water, lines[0]))
    lines += [level(y) for y in (section.base, model.reach) if y is not None]
    lines += [level(tie.level, (tie.left, tie.right)) for tie in model.ties]
    polygons = [zone.corners for zone in model.zones]
    polygons += [rectangle(x - r, x + r, y - r, y + r) for x, y, r, _ in crusts(section)]
    lines += [np.array([*corners, corners[0]], dtype=float) for corners in polygons]
    treated = section.treated if any(stratum.share for stratum in section.strata) else ()
    lines += [np.array([(x, section.base), (x, sky)]) for x in (*span, *treated) if np.isfinite(x)]
    return np.concatenate([segments_of(line) for line in lines])


def _crossings(segments: Numbers) -> Numbers:
    found = [np.empty((0, 2))]
    start, along = segments[:, 0], segments[:, 1] - segments[:, 0]
    with np.errstate(all="ignore"):
        for n in range(1, len(segments)):
            apart, turn = start[:n] - start[n], cross(along[n], along[:n])
            own, other = cross(apart, along[:n]) / turn, cross(apart, along[n]) / turn
            askew = np.abs(turn) > 1e-7 * np.hypot(*along[n]) * np.hypot(*along[:n].T)
            found.append(start[n] + own[askew & (own > 0) & (own < 1) & (other > 0) & (other < 1), None] * along[n])
    return np.concatenate(found)


def joined(segments: Numbers, extra: Numbers) -> tuple[Numbers, Indices]:
    """Points, and edges between them that meet only at their ends. Edges are also cut at any `extra` point on them."""
    every = np.concatenate([segments.reshape(-1, 2), extra, _crossings(segments)])
    pairs = KDTree(every).query_pairs(SNAP_M, output_type="ndarray")
    _, group = connected_components(coo_array((np.ones(len(pairs)), pairs.T), shape=(len(every),) * 2))
    points = every[np.unique(group, return_index=True)[1]]
    edges = [np.empty((0, 2), dtype=np.intp)]
    for first, last in group[: 2 * len(segments)].reshape(-1, 2):
        if first != last:
            along, apart = points[last] - points[first], points - points[first]
            share = apart @ along / (along @ along)
            on = (np.abs(cross(along, apart)) < SNAP_M * np.hypot(*along)) & (share > 0) & (share < 1)
            on[[first, last]] = False
            chain = np.array([first, *np.flatnonzero(on)[share[on].argsort()], last])
            edges.append(np.column_stack([chain[:-1], chain[1:]]))
    return points, np.unique(np.sort(np.concatenate(edges), axis=1), axis=0)


def inside(section: Section, span: Span, points: Numbers, margin: float = 0) -> np.ndarray:
    """Whether each point is in the section, or within `margin` of it."""
    x, y = points.T
    ground = np.max([section.ground(x + shift) for shift in (-margin, 0, margin)], axis=0)
    return np.asarray(
        (x > span[0] - margin) & (x < span[1] + margin) & (y > section.base - margin) & (y < ground + margin)
    )
