"""The embankment's stability on its columns (3.5.6 to 3.5.9). x is the offset from the centreline, and y the height
above the ground.

The standard's method is the ordinary one, in total stress, with traffic in the driving moment only. Ground weighs as
the soil does.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from design import sections
from design.search import FINAL_SLICES, THOROUGH, Effort, circle_of
from design.slices import Numbers, Section, Slices, Stratum, factors
from schemas.results.design import Slip
from schemas.settings.design import DesignInputs, Fill

CASES = ("untreated", "composite", "sleeve_only", "bending")
"""No columns; composite soil (3.5.7); the same with cp only along the sleeve; and columns that bend (3.5.8)."""
_ALLOWED_FACTORS = {"UU": (1.1, 1.2), "CU": (1.2, 1.3), "CD": (1.4, 1.4)}
"""Table 3.5.9: for each strength test, the least factor of safety without and with consolidation counted."""
SEISMIC_REDUCTION = 0.1
"""By how much the note to table 3.5.9 lowers its factors when an earthquake is counted."""


@dataclass(frozen=True)
class Treatment:
    """The columns, as stability sees them.

    `cohesion_kpa` is cp (3.5.7-4), `area_m2` one column's section Ap and `moment_knm` its critical moment Mu (3.5.8-4).
    `per_m2` is their number on each square metre, for the bending method.
    """

    replacement_ratio: float
    length_m: float
    sleeve_m: float
    cohesion_kpa: float
    area_m2: float
    moment_knm: float
    per_m2: float


def allowed_factor(strength_test: str, *, consolidated: bool = False, seismic: bool = False) -> float:
    """The least factor of safety that table 3.5.9 allows.

    `strength_test` is UU, CU or CD. The other two say whether consolidation, and an earthquake, are counted.

    >>> allowed_factor("CU"), allowed_factor("CU", consolidated=True), allowed_factor("CU", seismic=True)
    (1.2, 1.3, 1.1)
    """
    without_consolidation, with_consolidation = _ALLOWED_FACTORS[strength_test]
    factor = with_consolidation if consolidated else without_consolidation
    return round(factor - SEISMIC_REDUCTION, 2) if seismic else factor


def face_factor(design: DesignInputs) -> float | None:
    """`fill_face_factor` for a design's embankment."""
    return fill_face_factor(design.embankment)


def fill_face_factor(fill: Fill) -> float | None:
    """The factor of safety of the fill's own face, which the search leaves out; None if the fill has cohesion.

    It is tan φ / tan β, for the fill's friction angle φ and the slope's angle β.
    """
    return None if fill.cohesion_kpa else math.tan(math.radians(fill.friction_deg)) * fill.slope


def _bending_force(columns: Treatment, slices: Slices) -> Numbers:
    """The first term of 3.5.8-3 over R, with the columns spread evenly over the slices.

    It grows without bound as a column's length above the slip nears zero, so it is capped at the column's shear
    strength.
    """
    length_above, cos = np.maximum(-slices.level, 1e-6), np.maximum(slices.cos, 1e-6)
    bending_kn = 1.2 * columns.moment_knm * cos / length_above * (1 - length_above / (1.2 * cos * slices.r))
    treated_width = (slices.below(0)[0] - slices.below(-columns.length_m)[0]) * slices.within(*slices.section.treated)
    return np.asarray(
        np.clip(bending_kn, 0, columns.cohesion_kpa * columns.area_m2 / cos) * treated_width * columns.per_m2
    )


def section_for(design: DesignInputs, columns: Treatment, case: str) -> Section:
    """The design's cross-section as the slice engine takes it, for one of `CASES`."""
    cohesive_m = {"composite": columns.length_m, "sleeve_only": columns.sleeve_m}.get(case, 0)
    length_m = 0 if case == "untreated" else columns.length_m
    bare = sections.untreated(
        design.embankment, design.layers, cuts=(cohesive_m, length_m), beyond_m=design.treated_beyond_toe_m
    )

    def with_columns(stratum: Stratum, depth: float) -> Stratum:
        cohesion = columns.cohesion_kpa if depth < cohesive_m - 1e-9 else 0.0
        return replace(
            stratum,
            share=columns.replacement_ratio,
            column_cohesion=cohesion,
            column_tan_friction=sections.tan(design.stone_friction_deg),
        )

    extra = (lambda slices: _bending_force(columns, slices)) if case == "bending" else None
    return replace(sections.treated(bare, length_m, with_columns), seismic=design.seismic_coefficient, extra=extra)


def critical(
    design: DesignInputs,
    columns: Treatment,
    case: str,
    effort: Effort = THOROUGH,
    seeds: Sequence[Sequence[float]] = (),
) -> tuple[Slip, list[list[float]]]:
    """The critical slip of one case, and the search's minima, which can be the `seeds` of a similar section's.

    It is the worst circle that reaches `sections.LEAST_DEPTH_M` into the ground, on the left of a symmetrical section.
    """
    return _critical(design, columns, case, effort, tuple(map(tuple, seeds)))


@lru_cache(maxsize=128)
def _critical(
    design: DesignInputs, columns: Treatment, case: str, effort: Effort, seeds: tuple[tuple[float, ...], ...]
) -> tuple[Slip, list[list[float]]]:
    """Bays that were built alike, and sites with the same section, share one search."""
    slip, minima = sections.left_slips(section_for(design, columns, case)).run(effort, seeds)
    assert slip is not None, "an embankment always drives some slip"
    return slip, minima


def with_details(design: DesignInputs, columns: Treatment, case: str, slip: Slip) -> Slip:
    """`detailed` for one case of a design."""
    return detailed(section_for(design, columns, case), slip)


def detailed(section: Section, slip: Slip) -> Slip:
    """The slip with Bishop's value on the same circle, and its moments for each metre of road."""
    circle = circle_of(slip)
    slices = Slices(section, circle, FINAL_SLICES)
    driving = float(slices.driving[0]) * slip.r
    in_fill = float((slices.resisting() * (1 - slices.below(0)[0])).sum()) * slip.r
    bishop = float(factors(section, circle, "bishop", count=FINAL_SLICES)[0])
    return replace(
        slip,
        bishop_fs=bishop if math.isfinite(bishop) else None,
        driving_knm=driving,
        fill_knm=in_fill,
        ground_knm=slip.fs * driving - in_fill,
    )
