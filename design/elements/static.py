"""The lower bound: a factor at which a field of stress is found that balances the loads and nowhere yields.

A multiplier on the loads would be nil or boundless in soil without cohesion. So each trial asks instead what share must
be added to the strength everywhere for such a field to exist. The body stands if that `shortfall` is not above nil.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import clarabel
import numpy as np
from scipy import sparse

from design.elements.body import Body
from design.elements.equilibrium import Equilibrium
from design.slices import Numbers

_TOLERANCE = 1e-5
"""How far a field may be out of balance or beyond yield, as a share of the usual strength."""
_TIE_DEPTH_M = 10
"""A tie's excess of tension counts as a stress over this depth of soil."""
_CLOSE = 1e-3
"""The search ends within this share of the best factor that the mesh can prove."""
_MOST_TRIALS = 7


@dataclass(frozen=True)
class Trial:
    """What was found at one `factor`.

    - `stands`: the field was checked, and is admissible.
    - `estimate`: the factor at which the shortfall would be nil, by Newton's method; NaN if there is no telling.
    - `stress`: at each corner of each triangle, as in `equilibrium`, in kPa.
    - `hindrance`: each triangle's share in what keeps the bound down.
    """

    factor: float
    stands: bool
    estimate: float
    stress: Numbers
    hindrance: Numbers


def _least_last(
    matrix: sparse.csc_matrix, sides: Numbers, cones: list[object], careful: bool
) -> tuple[Numbers, Numbers]:
    """The unknowns that make the last of them least, and the price of each row."""
    count = matrix.shape[1]
    cost = np.zeros(count)
    cost[-1] = count / 9
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.direct_solve_method, settings.max_iter = False, "qdldl", 80
    settings.iterative_refinement_enable = careful
    settings.tol_feas, settings.tol_gap_abs = 1e-9 if careful else 1e-7, 1e-4 * cost[-1]
    solution = clarabel.DefaultSolver(sparse.csc_matrix((count, count)), cost, matrix, sides, cones, settings).solve()
    return np.array(solution.x), np.array(solution.z) / cost[-1]


class Statics:
    """The cone program of one body. It has a cone for each corner, and a second for each corner that may crack."""

    def __init__(self, body: Body, open_ends: Sequence[float] = ()) -> None:
        self._body, self._balance = body, Equilibrium(body, open_ends)
        self._corners = np.concatenate([np.arange(body.triangles.size), body.cracking_corners])

    def _strength(self, factor: float) -> tuple[Numbers, Numbers]:
        """c cos φ and sin φ in each cone. To take no tension is to have no cohesion, and a φ of 90°."""
        cohesion, sine = self._body.strength(factor)
        cracks = np.ones(3 * len(self._body.cracking))
        return np.concatenate([cohesion.ravel(), 0 * cracks]), np.concatenate([np.repeat(sine, 3), cracks])

    def _limits(self, factor: float) -> tuple[sparse.csr_array, Numbers]:
        """A and b, such that b − A x is each cone's strength and two shears, then each tie's room below and above."""
        cohesion, sine = self._strength(factor)
        values = -np.column_stack([sine, np.ones((len(sine), 2))]).ravel()
        columns = (3 * self._corners[:, None] + np.arange(3)).ravel()
        soil = sparse.csr_array((values, (np.arange(len(values)), columns)))
        strength = (cohesion - self._body.pore.ravel()[self._corners] * sine)[:, None] * (1, 0, 0)
        tension = np.repeat(self._body.tension(factor), 3)
        each = sparse.eye_array(len(tension))
        matrix = sparse.block_diag([soil, sparse.vstack([-each, each])])
        return sparse.csr_array(matrix), np.concatenate([strength.ravel(), 0 * tension, tension])

    def _usual_strength(self, factor: float) -> Numbers:
        """A rough strength in each cone, of which the shortfall is a share. What is weakened no further counts little."""
        body = self._body
        cohesion, sine = self._strength(factor)
        usual = cohesion + np.maximum(body.overburden - body.pore, 0).ravel()[self._corners] * sine
        usual[: body.triangles.size] *= np.repeat(np.where(body.fixed | (body.most_divisor < factor), 0.1, 1), 3)
        usual[body.triangles.size :] *= 0.1
        return np.asarray(usual)

    def trial(self, factor: float, careful: bool = False) -> Trial:
        """The field that needs least added strength at this factor. Unless `careful`, the solver's quickest settings
        are tried first.
        """
        balance, usual = self._balance, self._usual_strength(factor)
        count, equations = len(usual), len(balance.loads)
        unit = float(np.median(usual)) or float(usual.mean()) or 1.0
        limits, room = self._limits(factor)
        added = np.zeros((len(room), 1))
        added[: 3 * count : 3, 0] = -usual / unit
        blocks: list[list[sparse.csr_array | None]] = [[balance.matrix, None], [limits, sparse.csr_array(added)]]
        matrix = sparse.csc_matrix(sparse.block_array(blocks))
        matrix.eliminate_zeros()
        cones = [clarabel.ZeroConeT(equations), *[clarabel.SecondOrderConeT(3)] * count]
        cones.append(clarabel.NonnegativeConeT(len(room) - 3 * count))
        unknowns, prices = _least_last(matrix, np.concatenate([balance.loads, room]) / unit, cones, careful)
        field, shortfall, prices = unknowns[:-1] * unit, unknowns[-1], prices[equations:]

        spare = room - limits @ field
        stands = self._fault(field, spare) <= _TOLERANCE * unit
        if shortfall < 0 and not stands and not careful:
            return self.trial(factor, careful=True)
        # Strength goes nearly as 1 / F, so Newton's step is taken in that.
        stronger, more_room = self._limits(factor / 1.001)
        gain = float(prices @ (more_room - stronger @ field - spare)) / 0.001 / unit
        step = 1 + shortfall / gain if gain > 0 else 0
        return Trial(
            factor,
            stands=stands,
            estimate=float(factor / step) if step > 0 else math.nan,
            stress=field[: 3 * self._body.triangles.size].reshape(-1, 3, 3),
            hindrance=np.bincount(self._corners // 3, prices[: 3 * count : 3] * usual / unit).astype(np.float64),
        )

    def _fault(self, field: Numbers, spare: Numbers) -> float:
        """The most by which a field breaks any condition, in kPa. The solver's word is not taken for it."""
        count = 3 * len(self._corners)
        strength, *shears = spare[:count].reshape(-1, 3).T
        unbalanced = np.abs(self._balance.matrix @ field - self._balance.loads)
        return float(np.concatenate([unbalanced, np.hypot(*shears) - strength, -spare[count:] / _TIE_DEPTH_M]).max())

    def highest(self, trial: Trial, stood: float = 0) -> float:
        """The highest factor at which the body is shown to stand, going on from a trial, and from a factor at which it
        is known to have `stood`.
        """
        fell = math.inf
        for _ in range(_MOST_TRIALS):
            tried = trial.factor
            stood, fell = (max(stood, tried), fell) if trial.stands else (stood, tried)
            close = _CLOSE * (1 if trial.stands else 3)
            if fell < stood * (1 + 2 * _CLOSE) or stood * (1 - close) < trial.estimate < stood * (1 + close):
                break
            factor = trial.estimate * (1 - _CLOSE / 2)
            if not max(stood, tried / 2) < factor < min(fell * (1 - _CLOSE / 4), tried * 2):
                factor = (stood + fell) / 2 if fell < math.inf else stood * 1.1
            trial = self.trial(factor)
        return max(stood, trial.factor * trial.stands)
