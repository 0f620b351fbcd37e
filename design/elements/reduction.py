"""The factor of safety of a model, by strength reduction."""

from collections.abc import Callable

from design.elements.model import Model
from schemas.results.collapse import Collapse

Progress = Callable[[int, int], None]


def reduce_strength(model: Model, *, progress: Progress | None = None, elements: int | None = None) -> Collapse:
    """The factor by which c and tan φ must be divided for the model to collapse. Raises `Refusal` if there is none.

    `elements` is about how many triangles the last mesh has; None suits it to the model. `progress` is told how many
    steps are done, out of how many.
    """
    raise NotImplementedError
