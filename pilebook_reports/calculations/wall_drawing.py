"""The walls of the report on defective piles, as its drawings show them."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pilebook_reports import drawings
from schemas.settings.methods import DefectSection
from schemas.wording.text import Text


def draw_walls(
    drawing: drawings.Drawing,
    section: DefectSection,
    result: Mapping[str, Any],
    *,
    broken: Iterable[Sequence[float]],
    anti_slide: bool,
) -> None:
    """Adds the walls, these `broken` zones and, if asked, the anti-slide piles. Walls are drawn wide enough to be seen."""
    width = max(result["wall_thickness_m"], 0.3)
    walls = ((x, width, 0, -section.pile_length_m) for x in result["stability"]["walls_m"])
    drawing.boxes(walls, drawings.PILE, Text("Walls", "等效桩墙"))
    drawing.boxes(((x, 1.6 * width, -top, -low) for x, top, low in broken), "#1E2A35", Text("Broken", "破碎带"))
    rows = (
        (side * (section.embankment.toe_m + row.beyond_toe_m), row.diameter_m, 0, -row.length_m)
        for row in (section.anti_slide if anti_slide else ())
        for side in (-1, 1)
    )
    drawing.boxes(rows, drawings.SLEEVE, Text("Anti-slide piles", "抗滑桩"))
