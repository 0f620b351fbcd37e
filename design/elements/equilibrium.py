"""The equations that make a field of stress balance a body's weight and loads exactly.

Stress is linear within a triangle, and may jump across an edge so long as the traction does not. The unknowns are three
at each corner of each triangle: p = −(σx + σy) / 2, (σx − σy) / 2 and τxy, of total stress with tension positive. After
them come three for each edge of a tie: the Bézier points of its tension, which is a parabola along the edge.
"""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from design.elements.body import Body, Indices
from design.elements.outline import SNAP_M
from design.slices import Numbers

Matrix = sparse.csr_array


def _rows(columns: Indices, values: Numbers, width: int) -> Matrix:
    """A matrix that has, in each row, these values in these columns."""
    count, each = columns.shape
    return Matrix((values.ravel(), columns.ravel(), np.arange(count + 1) * each), shape=(count, width))


class Equilibrium:
    """`matrix` times the unknowns is `loads`, in kPa.

    `open_ends` are the x of those sides of the body beyond which the ground runs on level.

    Side 3 t + k of the mesh runs from corner 3 t + k, which is the kth of triangle t, to the next one anticlockwise.
    """

    def __init__(self, body: Body, open_ends: Sequence[float] = ()) -> None:
        self._body, self._open_ends = body, np.array(open_ends)
        self._first_tie = 3 * body.triangles.size
        self._width = self._first_tie + 3 * len(body.ties)
        corners = np.arange(body.triangles.size).reshape(-1, 3)
        self._next = np.roll(corners, -1, axis=1).ravel()
        start = body.triangles.ravel()
        end = start[self._next]
        self._side = {edge: side for side, edge in enumerate(zip(start.tolist(), end.tolist(), strict=True))}
        self._along = body.points[end] - body.points[start]
        self._normal = self._along[:, ::-1] * (1, -1) / np.hypot(*self._along.T)[:, None]
        parts = [self._within(), *self._between(), *self._outside(), self._along_ties()]
        self.matrix = Matrix(sparse.vstack([matrix for matrix, _ in parts]))
        self.loads: Numbers = np.concatenate([np.broadcast_to(load, matrix.shape[:1]) for matrix, load in parts])

    def _within(self) -> tuple[Matrix, Numbers]:
        """The divergence of stress balances the weight. Each equation is multiplied by its triangle's least height."""
        body, along = self._body, self._along.reshape(-1, 3, 2)
        longest = np.hypot(along[..., 0], along[..., 1]).max(axis=1)
        height = (along[:, 0, 0] * along[:, 1, 1] - along[:, 0, 1] * along[:, 1, 0]) / longest
        opposite = np.roll(along, -1, axis=1) / longest[:, None, None]
        dx, dy = -opposite[..., 1], opposite[..., 0]
        values = np.concatenate([np.stack([-dx, dx, dy], axis=2), np.stack([-dy, -dy, dx], axis=2)]).reshape(-1, 9)
        columns = np.tile(np.arange(self._first_tie).reshape(-1, 9), (2, 1))
        weight = body.weight * height
        return _rows(columns, values, self._width), np.concatenate([-body.seismic * weight, weight])

    def _traction(self, sides: Indices, corners: Indices) -> tuple[Matrix, Matrix]:
        """The x and y of the traction on each side, at one of its corners."""
        x, y = self._normal[sides].T
        columns = 3 * corners[:, None] + np.arange(3)
        return (
            _rows(columns, np.column_stack([-x, x, y]), self._width),
            _rows(columns, np.column_stack([-y, -y, x]), self._width),
        )

    def _between(self) -> list[tuple[Matrix, Numbers]]:
        """The tractions on the two sides of an inner edge cancel, but for the change in any tie's tension."""
        inner = [(a, b) for a, b in self._side if a < b and (b, a) in self._side]
        one, other = np.array([(self._side[a, b], self._side[b, a]) for a, b in inner]).T
        row = {edge: index for index, edge in enumerate(inner)}
        ties = np.sort(self._body.ties, axis=1)
        # A tie along the outside of the body has soil on one side only, and is given no tension.
        self._buried = np.array([(a, b) in row for a, b in ties.tolist()], dtype=np.bool_)
        on = np.array([row.get((a, b), 0) for a, b in ties.tolist()], dtype=np.intp)
        tied = _rows(on[:, None], self._buried[:, None].astype(np.float64), len(inner)).T
        slope = 2 / (self._body.points[ties[:, 1], 0] - self._body.points[ties[:, 0], 0])
        parts = []
        for end, (mine, theirs) in enumerate([(one, self._next[other]), (self._next[one], other)]):
            (x, y), (other_x, other_y) = self._traction(one, mine), self._traction(other, theirs)
            columns = self._first_tie + 3 * np.arange(len(ties))[:, None] + (end, end + 1)
            pull = tied @ _rows(columns, slope[:, None] * (-1, 1), self._width)
            parts += [(Matrix(x + other_x - pull), np.zeros(1)), (Matrix(y + other_y), np.zeros(1))]
        return parts

    def _outside(self) -> list[tuple[Matrix, Numbers]]:
        """The surface carries its pressure and no more, and a smooth wall carries no shear.

        At an open end, σy and τxy are those of level ground. So the field there can run on unchanged for ever.
        """
        body = self._body
        surface, sides = (
            np.array([self._side.get((a, b), self._side.get((b, a))) for a, b in edges.tolist()], dtype=np.intp)
            for edges in (body.surface, body.sides)
        )
        is_open = (np.abs(body.points[body.sides[:, :1], 0] - self._open_ends) < SNAP_M).any(axis=1)
        pressure = -body.pressure * np.abs(self._normal[surface, 1])
        parts = []
        for corner in (np.arange(len(self._next)), self._next):
            x, y = self._traction(surface, corner[surface])
            at = corner[sides]
            above = body.overburden.ravel()[at] * is_open
            shear = _rows(3 * at[:, None] + 2, np.ones((len(at), 1)), self._width)
            vertical = _rows(3 * at[:, None] + (0, 1), np.ones((len(at), 2)), self._width)[np.flatnonzero(is_open)]
            parts += [(x, np.zeros(1)), (y, pressure), (shear, body.seismic * above), (vertical, above[is_open])]
        return parts

    def _along_ties(self) -> tuple[Matrix, Numbers]:
        """Tension passes unchanged from edge to edge, and so is nil at a tie's end, unless a side holds that end."""
        body = self._body
        ties = np.sort(body.ties, axis=1)
        rightward = np.sign(body.points[ties[:, 1], 0] - body.points[ties[:, 0], 0]) * self._buried
        columns = self._first_tie + 3 * np.arange(len(ties))[:, None] + (0, 2)
        pulls = Matrix(
            ((rightward[:, None] * (1, -1)).ravel(), (ties.ravel(), columns.ravel())),
            shape=(len(body.points), self._width),
        )
        return pulls[np.setdiff1d(ties[self._buried], body.sides)], np.zeros(1)
