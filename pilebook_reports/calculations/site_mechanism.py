"""The picture of how a site's section collapses."""

from dataclasses import asdict

from design.site_models import wall_places
from pilebook_reports import drawings
from pilebook_reports.calculations.collapse import CAPTION, draw_mechanism
from schemas.results.strength import StrengthCase
from schemas.settings.sections import Columns, GroundSection
from schemas.wording.text import Lang, Text

_MARGIN_M = 3
_WHOLE_GROUND = Text(
    "The horizontal load slides the ground as a whole, taking it to run on without end. No circle shows that.",
    "地基按无限延伸考虑，在水平荷载作用下整体平移；圆弧滑动法不能反映这种破坏。",
)


def _draw_columns(drawing: drawings.Drawing, ground: GroundSection, columns: Columns) -> None:
    if not columns.row_spacing_m:
        width = 2 * (ground.embankment.toe_m + columns.beyond_toe_m)
        drawing.boxes([(0, width, 0, -columns.length_m)], drawings.PILE, Text("Composite ground", "复合土体"))
        return
    walls = [((left + right) / 2, right - left) for left, right in wall_places(ground, columns)]
    drawing.boxes(((*wall, 0, -columns.length_m) for wall in walls), drawings.PILE, Text("Stone", "碎石桩体"))
    if columns.cohesive_m:
        drawing.boxes(((*wall, 0, -columns.cohesive_m) for wall in walls), drawings.SLEEVE, Text("Sleeve", "套筒"))


def mechanism_drawing(lang: Lang, case: StrengthCase) -> drawings.Drawing | None:
    """A case's section with its mechanism; None if it has no result, or one without its mesh."""
    if not case.result or not case.result.collapse:
        return None
    mechanism, ground, columns = case.result.collapse.mechanism, case.section.ground, case.section.columns
    edge = ground.embankment.toe_m + (columns.beyond_toe_m if columns else 0)
    left, right = mechanism.left_m - _MARGIN_M, mechanism.right_m + _MARGIN_M
    span = min(left, -edge - _MARGIN_M), max(right, 0)
    drawing = drawings.embankment(lang, ground.embankment, ground.layers, span=span)
    is_level = mechanism.plane and mechanism.plane[0][1] == mechanism.plane[1][1]
    drawing.caption = _WHOLE_GROUND if is_level else CAPTION
    if columns:
        _draw_columns(drawing, ground, columns)
    draw_mechanism(drawing, asdict(mechanism))
    return drawing
