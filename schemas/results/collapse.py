"""The result of strength reduction."""

from dataclasses import asdict, dataclass
from typing import Any

HOLD_SHARE = 0.93
"""Soil that is held against shallow slips is divided by this share of their factor, so it is shown to stand only there."""


@dataclass(frozen=True)
class Mechanism:
    """How a section collapses, on the last mesh.

    - `points`: x and y, in m. `triangles`: three indices into them.
    - `velocity`: of each point, to the right and upward, where the fastest moves at about 1.
    - `shear`: each triangle's rate of shear, from 0 to 1.
    - `left_m`, `right_m`, `lowest_m`: the extent of the soil that moves.
    - `plane`: the two ends of a plane slip, if one is worse than any mechanism of the mesh: the skin of a cohesionless
      face, or level ground that slides in an earthquake. The extent is then its own.
    """

    points: list[list[float]]
    triangles: list[list[int]]
    velocity: list[list[float]]
    shear: list[float]
    left_m: float
    right_m: float
    lowest_m: float
    plane: list[list[float]] | None = None


@dataclass(frozen=True)
class Refinement:
    """One mesh: its number of triangles, and the bounds on the factor of safety that it gave."""

    elements: int
    upper: float
    lower: float | None = None


@dataclass(frozen=True)
class Collapse:
    """A factor of safety by strength reduction.

    - `fs`: the factor. The converged value lies within `error` of it.
    - `upper`: a factor at which the section was shown to collapse. `lower`: one at which it was shown to stand. Without
      that, `error` is only an estimate from the refinement.
    - `elements`: the number of triangles in the last mesh. `refinements`: each mesh in turn.
    - `shallow_fs`: the factor of the shallow slips, where they were asked not to count. It is an upper bound.
    """

    fs: float
    error: float
    upper: float
    lower: float | None
    elements: int
    refinements: tuple[Refinement, ...]
    mechanism: Mechanism
    shallow_fs: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The result as plain values for JSON."""
        return asdict(self) | {"refinements": [asdict(each) for each in self.refinements]}
