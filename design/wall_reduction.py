"""Strength reduction for ground with defective piles: the average arrangement of defects, and the worst that were
sampled.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from design.elements.reduction import reduce_strength
from design.wall_model import BrokenZones, Side, average, on_side, wall_model
from design.walls import Walls

_STEPS = 10
"""The steps of progress in one arrangement."""
_ELEMENTS_A_WALL, _ELEMENTS = 160, (1500, 8000)
"""The triangles in the last mesh for each wall, and the least and the most in all, unless the inputs say otherwise."""


def _arrangements(walls: Walls, spreads: Mapping[str, Any]) -> dict[str, tuple[BrokenZones, Side]]:
    """The average arrangement, and the one that the circles found worst for each model of the walls."""
    found = {"average": average(walls)}
    for model in ("shear", "bending"):
        if spreads[model]:
            worst = spreads[model]["worst"]
            found[f"worst_{model}"] = worst["broken"], "right" if worst["circle"]["x"] > 0 else "left"
    return found


def elements_for(walls: Walls) -> int:
    """About how many triangles the last mesh of one side has."""
    return walls.section.elements or int(np.clip(_ELEMENTS_A_WALL * (len(walls.x) + 1) // 2, *_ELEMENTS))


def _collapse(
    walls: Walls, broken: BrokenZones, side: Side, *, anti_slide: bool, progress: Callable[[int, int], None]
) -> dict[str, Any]:
    """One side of one arrangement: its `Collapse`, with the `side` and that side's `broken` zones."""
    model = wall_model(walls, broken, side=side, anti_slide=anti_slide)
    elements = elements_for(walls)
    own = [zone for zone in broken if on_side(zone[0], side)]
    return reduce_strength(model, progress=progress, elements=elements).to_dict() | {"side": side, "broken": own}


def verdict(cases: Mapping[str, Mapping[str, Any]], required_fs: float) -> str:
    """Reinforce if the average arrangement is shown to collapse below the required factor, stands if every arrangement
    is shown to stand at it, and otherwise review.
    """
    if cases["average"]["upper"] < required_fs:
        return "reinforce"
    shown = all(each["lower"] is not None and each["lower"] >= required_fs for each in cases.values())
    return "stands" if shown else "review"


def reductions(walls: Walls, stability: Mapping[str, Any], progress: Callable[[int, int], None]) -> dict[str, Any]:
    """The `cases` and their `verdict`, before and after the anti-slide piles. `stability` is what the circles gave."""
    planned = {when: _arrangements(walls, stability[when]) for when in ("before", "after") if stability[when]}
    total, started = _STEPS * sum(map(len, planned.values())), 0
    result: dict[str, Any] = {"before": None, "after": None}

    def step(done: int, steps: int) -> None:
        progress(started + min(_STEPS * done // steps, _STEPS - 1), total)

    for when, arrangements in planned.items():
        cases: dict[str, Any] = {}
        for name, (broken, side) in arrangements.items():
            same = next((other for other in cases if arrangements[other] == (broken, side)), None)
            cases[name] = (
                cases[same] if same else _collapse(walls, broken, side, anti_slide=when == "after", progress=step)
            )
            started += _STEPS
        result[when] = {"cases": cases, "verdict": verdict(cases, walls.section.required_fs)}
    progress(total, total)
    return result
