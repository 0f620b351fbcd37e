"""Strength reduction as a stand-alone calculation."""

from typing import Any

from design.calculations import section_of
from design.elements.crusts import crusts
from design.elements.model import Model
from design.elements.reduction import Progress, reduce_strength
from schemas.errors import Refusal
from schemas.settings.calculations import ReductionInput
from schemas.wording.text import Text


def strength_reduction(inputs: ReductionInput, progress: Progress | None = None) -> dict[str, Any]:
    """A slope's factor of safety, its error and its mechanism."""
    if inputs.circle:
        raise Refusal(
            Text(
                'Strength reduction finds its own slip, and cannot check a given circle. Remove circle, or use method = "slope".',
                '强度折减法自行确定滑面，不能验算指定的滑弧。请删去 circle，或改用 method = "slope"。',
            )
        )
    model = Model(section_of(inputs), reach=inputs.reach_m)
    result = reduce_strength(model, progress=progress, elements=inputs.elements)
    return result.to_dict() | {"crusts": [crust._asdict() for crust in crusts(model.section)]}
