"""The upper bound: the least factor at which some mechanism on a mesh does more work than it dissipates.

Velocities are quadratic in each triangle, so strain rates are linear, and the flow rule holds everywhere if it holds at
the corners: εxx + εyy = t sin φ, with t ≥ √((εxx − εyy)² + γxy²). The soil dissipates (c cos φ − u sin φ) t.
Where it takes no tension, a crack's strain is added to that: any that shortens no line. It dissipates nothing.

A cone program finds the least of dissipation less work, among mechanisms with a fixed total of t, weighted by a rough
strength. That margin is finite even without cohesion, where no multiplier on the loads exists. It is zero at collapse.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import brentq
from skfem import Basis, ElementTriP2, MeshTri

from design.elements.body import Body, Indices
from design.elements.triangulation import areas
from design.slices import Numbers

LEAST_FACTOR, MOST_FACTOR = 0.01, 100.0
"""The range in which a factor is sought."""
_TRACE_KPA = 0.02
"""The cohesion of soil that has no strength at all. Stirring it would else have no margin, and pass for collapse."""
_MOST_STEP = 5.0
_MOST_SOLVES = 20
_CORNERS = np.array([[0.0, 1, 0], [0, 0, 1]]), np.full(3, 1 / 6)


class NotSolved(ArithmeticError):
    """The cone solver, or the search on the factor, did not converge."""


@dataclass(frozen=True)
class Flow:
    """A mechanism, and the `factor` at which it collapses; infinite if it stands at `MOST_FACTOR`.

    `velocity` is that of each point. `shear` is each triangle's mean t, and `dissipation` its share of the weighted total.
    """

    factor: float
    velocity: Numbers
    shear: Numbers
    dissipation: Numbers


class _Program:
    """The cone program of one body. Its unknowns are the free velocities, t at each corner, the stretch of the ties,
    and the opening and two distortions of each corner that may crack.

    Each t is multiplied by its triangle's least height, so that slivers and large triangles give rows of one size.
    """

    def __init__(self, body: Body) -> None:
        fluid = (body.tan_friction == 0) & ~body.cohesion.any(axis=1)
        self.body = replace(body, cohesion=np.where(fluid[:, None], _TRACE_KPA, body.cohesion))
        points = body.points - body.points.mean(axis=0)
        mesh = MeshTri(np.ascontiguousarray(points.T), np.ascontiguousarray(body.triangles.T), sort_t=False)
        basis = Basis(mesh, ElementTriP2(), quadrature=_CORNERS)
        self._nodes, self._dofs = int(basis.N), basis.element_dofs
        first, last = np.sort(mesh.facets, axis=0)
        self._middles = sparse.csr_array((basis.facet_dofs[0], (first, last)), shape=(len(points),) * 2)
        self.area, corners = areas(points, body.triangles), points[body.triangles]
        self.height = 2 * self.area / np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
        self.volume = (self.area / 3 / self.height)[:, None]
        free = np.ones((2, self._nodes), dtype=bool)
        free[:, self._nodes_of(body.base)] = False
        free[0, self._nodes_of(body.sides)] = False
        self.free = np.flatnonzero(free)
        gradients = np.array([function[0].grad for function in basis.basis]) * self.height[:, None]
        d_dx, d_dy = (self._at_corners(gradients[:, axis]) for axis in (0, 1))
        self.swelling = sparse.hstack([d_dx, d_dy], format="csc")[:, self.free]
        self.distortion = sparse.block_array([[d_dx, -d_dy], [d_dy, d_dx]], format="csc")[:, self.free]
        self.stretch, self.work = self._stretch()[:, self.free], self._work()[self.free]

    def _nodes_of(self, edges: Indices) -> Indices:
        """The first, middle and last node of each edge."""
        if not len(edges):
            return np.empty((0, 3), dtype=np.intp)
        return np.column_stack([edges[:, 0], self._middles[edges.min(axis=1), edges.max(axis=1)], edges[:, 1]])

    def _at_corners(self, values: Numbers) -> sparse.csr_array:
        """A matrix from nodes to corners, out of each shape function's value at each corner of each triangle."""
        rows, columns = np.broadcast_arrays(np.arange(values[0].size).reshape(-1, 3), self._dofs[:, :, None])
        kept = np.abs(values) > 1e-12
        return sparse.csr_array((values[kept], (rows[kept], columns[kept])), shape=(values[0].size, self._nodes))

    def _stretch(self) -> sparse.csc_array:
        """The strain rate at each end of each edge of a tie, times half its length."""
        nodes = self._nodes_of(self.body.ties)
        sign = np.sign(np.diff(self.body.points[self.body.ties, 0]))
        values = sign[:, :, None] * np.array([(-3, 4, -1), (1, -4, 3)]) / 2
        rows, columns = np.broadcast_arrays(np.arange(2 * len(nodes)).reshape(-1, 2, 1), nodes[:, None, :])
        shape = 2 * len(nodes), 2 * self._nodes
        return sparse.csc_array((values.ravel(), (rows.ravel(), columns.ravel())), shape=shape)

    def _work(self) -> Numbers:
        """The force on each node. A triangle's weight falls on the middles of its sides."""
        body = self.body
        weight = np.bincount(self._dofs[3:].ravel(), np.tile(body.weight * self.area / 3, 3), self._nodes)
        load = body.pressure[:, None] * np.abs(np.diff(body.points[body.surface, 0])) * np.array([1, 4, 1]) / 6
        loads = np.bincount(self._nodes_of(body.surface).ravel(), load.ravel(), self._nodes)
        return np.concatenate([body.seismic * weight, -weight - loads])

    def _costs(self, factor: float) -> tuple[Numbers, Numbers]:
        """What each t and each stretch dissipates, and sin φ at each corner."""
        cohesion, sin = self.body.strength(factor)
        rate = cohesion - self.body.pore * sin[:, None]
        soil = self.volume * (rate + rate.sum(axis=1, keepdims=True)) / 4
        return np.concatenate([soil.ravel(), np.repeat(self.body.tension(factor), 2)]), np.repeat(sin, 3)

    def _weights(self, factor: float) -> Numbers:
        """A rough strength at each corner, times its volume. Soil that can be weakened no further counts for little."""
        body = self.body
        cohesion, sin = body.strength(factor)
        overburden = body.overburden.mean(axis=1)
        rough = cohesion.mean(axis=1) + sin * np.maximum(overburden - body.pore.mean(axis=1), overburden / 10)
        rough = np.maximum(rough, 1e-3 * np.median(overburden) / max(factor, 1))
        rough *= np.where(body.fixed | (body.most_divisor < factor), 0.1, 1)
        return np.repeat(rough * self.volume[:, 0], 3)

    def _cracks(self) -> tuple[list[sparse.csr_array], Numbers, Numbers]:
        """What the cracks' unknowns add to each corner's swelling and two distortions; what each costs, which is the
        work of the water that enters; and its weight in the total.
        """
        body, at = self.body, self.body.cracking_corners
        shape = body.triangles.size, 3 * len(at)
        parts = [sparse.csr_array((np.ones(len(at)), (at, 3 * np.arange(len(at)) + n)), shape=shape) for n in range(3)]
        water = self.volume * (body.pore + body.pore.sum(axis=1, keepdims=True)) / 4
        weights = np.repeat(self.volume[:, 0] * body.overburden.mean(axis=1), 3)
        return parts, -water.ravel() @ parts[0], weights @ parts[0]

    def solve(self, factor: float) -> tuple[float, Flow]:
        """The margin at this factor, and its mechanism, with an estimate of the factor at which that collapses."""
        (costs, sin), weights = self._costs(factor), self._weights(factor)
        corners, ends, speeds = len(sin), self.stretch.shape[0], len(self.free)
        scale, each_t, each_end = float(np.median(weights)), sparse.eye_array(corners), sparse.eye_array(ends)
        (opening, *sliding), crack_costs, crack_weights = self._cracks()
        t_total, crack_total = (sparse.csr_array(each[None, :] / scale) for each in (weights, crack_weights))
        rows = sparse.block_array(
            [
                [self.swelling, sparse.diags_array(-sin), None, -opening],
                [None, t_total, None, crack_total],
                [self.stretch, None, -each_end, None],
                [None, None, -each_end, None],
                [None, -each_t, None, None],
                [-self.distortion, None, None, sparse.vstack(sliding)],
                [None, None, None, -sparse.eye_array(len(crack_costs))],
            ],
            format="csr",
        )
        # Every unknown and row is put in units of work. Else the tolerance is spent on large triangles deep down.
        of_t, of_end = weights / scale, np.maximum(costs[corners:] / scale, 1e-3)
        of_crack, of_speed = (
            np.repeat(of_t[self.body.cracking_corners], 3),
            np.tile(of_t**2, 2) @ self.distortion.power(2),
        )
        units = 1 / np.concatenate([np.sqrt(of_speed), of_t, of_end, of_crack])
        of_rows = np.concatenate([of_t, [1], of_end, of_end, of_t, of_t, of_t, of_crack])
        rows = sparse.diags_array(of_rows) @ rows @ sparse.diags_array(units)
        linear = corners + 1 + 2 * ends
        order = np.arange(rows.shape[0])
        order[linear : linear + 3 * corners] = linear + np.arange(3 * corners).reshape(3, -1).T.ravel()
        rows = rows[order]
        limits = np.zeros(rows.shape[0])
        total = limits[corners] = corners
        cones = [clarabel.ZeroConeT(corners + 1), clarabel.NonnegativeConeT(2 * ends)]
        cones += [clarabel.SecondOrderConeT(3)] * (corners + len(crack_costs) // 3)
        solution = _minimise(
            np.concatenate([-self.work, costs, crack_costs]) * units / scale, rows, limits, cones, total
        )
        unknowns, margin = np.array(solution.x) * units, solution.obj_val / total
        rates, t = unknowns[speeds : speeds + len(costs)], unknowns[speeds : speeds + corners]
        pressure = -np.array(solution.z[:corners]) * of_t

        def margin_at(other: float) -> float:
            """The margin of this mechanism under these mean stresses, which is right to the first order."""
            other_costs, other_sin = self._costs(other)
            return float(margin + ((other_costs - costs) @ rates / scale + (pressure * t) @ (other_sin - sin)) / total)

        velocity = np.zeros(2 * self._nodes)
        velocity[self.free] = unknowns[:speeds]
        return margin, Flow(
            factor=_root(margin_at, factor, margin),
            velocity=velocity.reshape(2, -1).T[: len(self.body.points)],
            shear=t.reshape(-1, 3).mean(axis=1) / self.height,
            dissipation=(weights * t).reshape(-1, 3).sum(axis=1) / scale / total,
        )


def _minimise(
    costs: Numbers, rows: sparse.csr_array, limits: Numbers, cones: list[object], total: float
) -> "clarabel.DefaultSolution":
    """Clarabel's solution: by the quickest settings, or failing that by careful ones."""
    for careful in (False, True):
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.max_threads, settings.direct_solve_method = False, 1, "qdldl"
        settings.iterative_refinement_enable = careful
        settings.tol_gap_abs = settings.reduced_tol_gap_abs = 1e-4 * total
        settings.tol_feas, settings.reduced_tol_feas = 1e-6, 1e-5
        no_squares = sparse.csc_matrix((len(costs),) * 2)
        solution = clarabel.DefaultSolver(no_squares, costs, sparse.csc_matrix(rows), limits, cones, settings).solve()
        if solution.status in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
            return solution
    raise NotSolved(solution.status)


def _root(margin_at: Callable[[float], float], factor: float, margin: float) -> float:
    """The factor at which a margin is zero, if that is within one step of `factor`; else the end of that step."""
    far = factor * _MOST_STEP if margin > 0 else factor / _MOST_STEP
    return far if margin_at(far) * margin > 0 else float(brentq(margin_at, factor, far))


def upper_bound(body: Body, start: float = 1.0, tolerance: float = 0.01) -> Flow:
    """The worst mechanism, sought from the factor `start` until a step is less than the share `tolerance`.

    The steps are Newton's, so the error that remains is about the square of the last.
    """
    program, stands, falls = _Program(body), 0.0, math.inf
    factor = min(max(start, LEAST_FACTOR), MOST_FACTOR)
    for _ in range(_MOST_SOLVES):
        margin, flow = program.solve(factor)
        stands, falls = (factor, falls) if margin > 0 else (stands, factor)
        if abs(flow.factor / factor - 1) < tolerance:
            return flow
        if stands >= MOST_FACTOR or falls <= max(LEAST_FACTOR, stands * (1 + tolerance / 4)):
            return Flow(falls, flow.velocity, flow.shear, flow.dissipation)
        factor = flow.factor if stands < flow.factor < falls else math.sqrt(stands * falls)
        factor = min(max(factor, LEAST_FACTOR), MOST_FACTOR)
    raise NotSolved
