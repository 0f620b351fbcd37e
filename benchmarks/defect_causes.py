"""Strength reduction on the paper's section of defective piles, changing one assumption at a time.

python -m benchmarks.defect_causes [ELEMENTS]

It prints the table of causes in docs/explanations/methods.md.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace

from design.elements.model import Model, Tie
from design.elements.reduction import reduce_strength
from design.wall_model import average_model, wall_model
from design.walls import Walls
from pilebook.examples import DEFECTS
from schemas.settings.methods import DefectsInput

ELEMENTS = 4000
UNBREAKABLE_KN_M = 5000


def variants() -> Iterator[tuple[str, Model]]:
    """Each variant's name and model."""
    inputs = DefectsInput.model_validate(DEFECTS)
    section, paper = inputs.section, average_model(inputs)
    assert section is not None
    fill = section.embankment
    unbreakable = tuple(
        Tie(grid.height_m, 0, fill.toe_m - fill.slope * grid.height_m, UNBREAKABLE_KN_M) for grid in section.geogrids
    )

    def with_tension(model: Model) -> Model:
        return replace(model, zones=tuple(replace(zone, takes_tension=True) for zone in model.zones))

    yield "The average arrangement", paper
    yield "No broken zones", wall_model(Walls(inputs, section), [], side="right", anti_slide=False)
    yield "Walls that take tension", with_tension(paper)
    yield "No geogrids", replace(paper, ties=())
    yield "Geogrids that never break", replace(paper, ties=unbreakable)
    yield "The same, with anti-slide piles", replace(average_model(inputs, anti_slide=True), ties=unbreakable)
    yield "The fill alone, on hard ground", Model(replace(paper.section, base=0, water=None), left=0)


if __name__ == "__main__":
    for name, model in variants():
        found = reduce_strength(model, elements=int(sys.argv[1]) if sys.argv[1:] else ELEMENTS)
        meshes = ", ".join(f"{each.upper:.3f} on {each.elements}" for each in found.refinements)
        print(
            f"{name}: {found.lower or 0:.3f} to {found.upper:.3f}; down to {found.mechanism.lowest_m:.1f} m; {meshes}",
            flush=True,
        )
