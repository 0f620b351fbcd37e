"""A model on a mesh: the soil of each triangle, and what acts on each edge. Both bounds are found from this alone."""

from dataclasses import dataclass, field

import numpy as np
import numpy.typing as npt

from design.slices import Numbers

Indices = npt.NDArray[np.intp]


@dataclass(frozen=True)
class Body:
    """Triangles that meet edge to edge, in kN and m. An edge is a pair of indices into `points`.

    - `points`: x and y. `triangles`: three points each, anticlockwise.
    - `weight`, `tan_friction`: of each triangle. The weight is the total one.
    - `cohesion`, `pore`, `overburden`: at each corner of each triangle, and linear between. The last is the total
      vertical stress of the soil and the loads above.
    - `most_divisor`, `fixed`: each triangle's strength is divided by no more than the first, and not at all if the second.
    - `seismic`: the horizontal force over the weight, positive to the right.
    - `base`: edges that cannot move. `sides`: vertical edges that slide freely up and down.
    - `surface`: the other outer edges, with the vertical `pressure` on each, for each metre of its width in plan.
    - `ties`: level edges along a tie, with its `tie_strength` and whether that is `tie_reduced`. An edge that two ties
      share is listed twice.
    - `cracking`: the triangles that take no tension. In them the radius of Mohr's circle is also at most p − u.
    """

    points: Numbers
    triangles: Indices
    weight: Numbers
    tan_friction: Numbers
    cohesion: Numbers
    pore: Numbers
    overburden: Numbers
    most_divisor: Numbers
    fixed: npt.NDArray[np.bool_]
    seismic: float
    base: Indices
    sides: Indices
    surface: Indices
    pressure: Numbers
    ties: Indices
    tie_strength: Numbers
    tie_reduced: npt.NDArray[np.bool_]
    cracking: Indices = field(default_factory=lambda: np.empty(0, dtype=np.intp))

    @property
    def cracking_corners(self) -> Indices:
        """The corners of the `cracking` triangles, where every triangle's three are numbered in turn."""
        return np.asarray((3 * self.cracking[:, None] + np.arange(3)).ravel())

    def strength(self, factor: float) -> tuple[Numbers, Numbers]:
        """c cos φ at each corner and sin φ of each triangle, once c and tan φ are divided by `factor`.

        The soil yields where the radius of Mohr's circle reaches c cos φ + (p − u) sin φ, p being its centre.
        """
        divisor = np.where(self.fixed, 1.0, np.minimum(factor, self.most_divisor))
        hypotenuse = np.hypot(divisor, self.tan_friction)
        return self.cohesion / hypotenuse[:, None], self.tan_friction / hypotenuse

    def tension(self, factor: float) -> Numbers:
        """The most that each edge of `ties` can carry at this factor, in kN/m."""
        return np.where(self.tie_reduced, self.tie_strength / factor, self.tie_strength)
