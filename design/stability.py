"""The embankment's stability on its columns (3.5.6 to 3.5.9). x is the offset from the centreline, and y the height above the ground.

The standard's method is the ordinary one, in total stress, with traffic in the driving moment only. Ground weighs as the soil does.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from design import sections
from design.search import FINAL_SLICES, THOROUGH, Effort, circle_of
from design.slices import Numbers, Section, Slices, Stratum, factors
from schemas.results.design import Slip
from schemas.settings.design import DesignInputs

CASES = ("untreated", "composite", "sleeve_only", "bending")
_ALLOWED = {"UU": (1.1, 1.2), "CU": (1.2, 1.3), "CD": (1.4, 1.4)}


@dataclass(frozen=True)
class Treatment:
    """The columns, as stability sees them. `per_m2` counts them for the bending method."""

    share: float
    length_m: float
    sleeve_m: float
    cohesion_kpa: float
    area_m2: float
    moment_knm: float
    per_m2: float


def allowed_factor(design: DesignInputs) -> float:
    """Table 3.5.9."""
    return round(
        _ALLOWED[design.strength_test][design.consolidation_counted] - 0.1 * bool(design.seismic_coefficient), 2
    )


def face_factor(design: DesignInputs) -> float | None:
    """tan φ / tan β for a fill with no cohesion, whose own face the search leaves out."""
    fill = design.embankment
    return None if fill.cohesion_kpa else math.tan(math.radians(fill.friction_deg)) * fill.slope


def _bending_force(columns: Treatment, slices: Slices) -> Numbers:
    """The first term of 3.5.8-3 over R, with the columns spread evenly over the slices.

    It grows without bound as a column's length above the slip nears zero, so it is capped at the column's shear strength.
    """
    above, cos = np.maximum(-slices.level, 1e-6), np.maximum(slices.cos, 1e-6)
    bends = 1.2 * columns.moment_knm * cos / above * (1 - above / (1.2 * cos * slices.r))
    cut = (slices.below(0)[0] - slices.below(-columns.length_m)[0]) * slices.within(*slices.section.treated)
    return np.asarray(np.clip(bends, 0, columns.cohesion_kpa * columns.area_m2 / cos) * cut * columns.per_m2)


def section_for(design: DesignInputs, columns: Treatment, case: str) -> Section:
    cohesive_m = {"composite": columns.length_m, "sleeve_only": columns.sleeve_m}.get(case, 0)
    length_m = 0 if case == "untreated" else columns.length_m
    bare = sections.untreated(
        design.embankment, design.layers, cuts=(cohesive_m, length_m), beyond_m=design.treated_beyond_toe_m
    )

    def with_columns(stratum: Stratum, depth: float) -> Stratum:
        cohesion = columns.cohesion_kpa * (depth < cohesive_m - 1e-9)
        return replace(
            stratum,
            share=columns.share,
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
    """The worst circle that reaches 1 m into the ground, on the left of a section that is the same on both sides."""
    slip, minima = sections.left_slips(section_for(design, columns, case)).run(effort, seeds)
    assert slip is not None, "an embankment always drives some slip"
    return slip, minima


def with_details(design: DesignInputs, columns: Treatment, case: str, slip: Slip) -> Slip:
    """The slip with Bishop's value on the same circle, and its moments for each metre of road."""
    section = section_for(design, columns, case)
    circle = circle_of(slip)
    slices = Slices(section, circle, FINAL_SLICES)
    driving, in_fill = (
        float(slices.driving[0]) * slip.r,
        float((slices.resisting() * (1 - slices.below(0)[0])).sum()) * slip.r,
    )
    bishop = float(factors(section, circle, "bishop", FINAL_SLICES)[0])
    return replace(
        slip,
        bishop_fs=bishop if math.isfinite(bishop) else None,
        driving_knm=driving,
        fill_knm=in_fill,
        ground_knm=slip.fs * driving - in_fill,
    )
