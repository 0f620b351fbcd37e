"""The report on strength reduction, and the picture of its mechanism."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from data.export.excel import TextTable
from pilebook_reports import drawings
from pilebook_reports.calculations.model import FS, QUANTITY, VALUE, CalculationReport, factor
from pilebook_reports.calculations.slopes import slope_drawing
from pilebook_reports.tables.results import table_of
from schemas.settings.calculations import ReductionInput
from schemas.wording.text import Lang, Text, figure

CAPTION = Text(
    "The mechanism of collapse. The redder the soil, the faster it shears; arrows show how it moves.",
    "破坏模式。颜色越红，剪切越剧烈；箭头为土体的运动方向。",
)
_SHADES = ((0.04, "#F3CF9A"), (0.12, "#EFA15F"), (0.3, "#DB6237"), (0.6, drawings.RED))
"""The colour from each share of a high rate of shear upward."""
_LEAST_RED = 0.02
"""The share of the moving soil's area that is at the top of the scale, at least."""
_SLIVER = 0.05
"""The height of a triangle over its length, below which it is also drawn as a line."""
_ARROWS_ACROSS = 14
_ELEMENTS = Text("Triangles", "单元数")
_UPPER, _LOWER = Text("Upper bound", "上限解"), Text("Lower bound", "下限解")
_WIDE_ERROR = 0.05


def _arrows(mechanism: Mapping[str, Any]) -> list[tuple[float, float]]:
    """Arrows on a grid over the moving soil, as one line that is broken between them."""
    points, velocity = np.array(mechanism["points"]), np.array(mechanism["velocity"])
    speed = np.hypot(*velocity.T)
    # The fastest point may be a crumb at a corner.
    usual = np.quantile(speed[speed > 0.02], 0.8)
    points, velocity = points[speed > 0.15 * usual], velocity[speed > 0.15 * usual] / usual
    cell = max(np.ptp(points, axis=0).max() / _ARROWS_ACROSS, 0.01)
    order = np.hypot(*(points / cell - (points / cell).round()).T).argsort()
    chosen = order[np.unique((points[order] / cell).round(), axis=0, return_index=True)[1]]
    line = []
    for tail, (u, v) in zip(points[chosen], velocity[chosen], strict=True):
        along = 0.7 * cell * np.array([u, v]) / max(math.hypot(u, v), 1)
        head, across = tail + along, 0.15 * np.array([-along[1], along[0]])
        line += [tail, head, head - 0.3 * along + across, head, head - 0.3 * along - across, np.full(2, np.nan)]
    return [(float(x), float(y)) for x, y in line]


def _slivers(corners: np.ndarray, twice_area: np.ndarray) -> list[list[tuple[float, float]]]:
    """The longest side of each triangle that is too thin to be seen."""
    lengths = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2)
    thin = twice_area < _SLIVER * lengths.max(axis=1) ** 2
    longest = zip(corners[thin].tolist(), lengths[thin].argmax(axis=1), strict=True)
    return [[(x, y) for x, y in (each[n - 1], each[n])] for each, n in longest]


def draw_mechanism(drawing: drawings.Drawing, mechanism: Mapping[str, Any]) -> None:
    """Adds a mechanism, as `Collapse.to_dict` gives it, to the drawing of its section."""
    if mechanism["plane"]:
        name = Text("Plane slip", "平面滑动")(drawing.lang)
        drawing.shapes.append(drawings.Shape([[(x, y) for x, y in mechanism["plane"]]], drawings.RED, name, width=3))
        return
    corners, shear = np.array(mechanism["points"])[mechanism["triangles"]], np.array(mechanism["shear"])
    # Shear is boundless at a corner, so the scale ends where a fifth of all the shearing is faster still.
    sides, order = corners[:, 1:] - corners[:, :1], shear.argsort()
    area = np.abs(np.linalg.det(sides))
    total = np.cumsum((shear * area)[order])
    high = shear[order][np.searchsorted(total, 0.8 * total[-1])]
    # A thin layer shears so fast that nothing else would show, so the scale also ends where enough soil is red.
    moves = (np.hypot(*np.array(mechanism["velocity"]).T)[mechanism["triangles"]] > 0.05).any(axis=1)
    faster = np.cumsum(area[order[::-1]])
    high = min(high, shear[order[::-1]][np.searchsorted(faster, _LEAST_RED * area[moves].sum())]) or high
    for least, colour in _SHADES:
        parts = [[(x, y) for x, y in (*each, each[0])] for each in corners[shear >= least * high].tolist()]
        name = Text("Shear band", "剪切带")(drawing.lang) if colour == drawings.RED else ""
        drawing.shapes.append(drawings.Shape(parts, colour, name))
    if slivers := _slivers(corners[shear >= high], area[shear >= high]):
        drawing.shapes.append(drawings.Shape(slivers, drawings.RED, width=1.5))
    name = Text("Movement", "运动方向")(drawing.lang)
    drawing.shapes.append(drawings.Shape([_arrows(mechanism)], "#33414D", name, width=0.9))


def error_figure(error: float) -> str:
    """An error in three decimals, rounded up."""
    return f"{math.ceil(round(error * 1000, 6)) / 1000:.3f}"


def refinement_table(result: Mapping[str, Any], lang: Lang) -> TextTable:
    """Each mesh in turn, with the bounds that it gave."""
    rows = [[each["elements"], factor(each["upper"]), factor(each["lower"])] for each in result["refinements"]]
    return table_of(Text("Mesh refinement", "网格加密过程"), (_ELEMENTS, _UPPER, _LOWER), rows, lang=lang)


def _notes(inputs: ReductionInput, result: Mapping[str, Any]) -> Iterator[Text]:
    mechanism = result["mechanism"]
    if result["lower"] is None:
        yield Text(
            "The factor is an upper bound, which errs on the unsafe side. Its error is estimated from the refinement.",
            "该安全系数为上限解，偏于不安全；误差由网格加密过程估计。",
        )
    if result["error"] > _WIDE_ERROR * result["fs"] > 0:
        yield Text(
            "The error is wide. Rely on the lower end, or raise elements for a finer mesh.",
            "误差较大。请按下限取用，或增大 elements 以加密网格。",
        )
    if mechanism["plane"] and mechanism["plane"][0][1] == mechanism["plane"][1][1]:
        yield Text(
            "The earthquake slides the level ground as a whole, taking it to run on without end. No circle shows that.",
            "水平地面按无限延伸考虑，在地震力作用下整体平移；圆弧滑动法不能反映这种破坏。",
        )
    elif mechanism["plane"]:
        yield Text(
            "Soil without cohesion slips on its own face first. For the deeper slip, give reach_m: a level that it must get down to.",
            "无黏性土首先沿坡面发生浅层滑动。如需深层滑动的安全系数，请用 reach_m 给出滑面须达到的高程。",
        )
    if result["crusts"]:
        yield Text(
            "So that a load’s sharp edge does not just sink into loose soil, the soil within {radius} m of it was given a cohesion of up to {c} kPa.",
            "为避免荷载边缘在松散土中的局部压入控制结果，荷载边缘 {radius} m 范围内的土体黏聚力最多提高至 {c} kPa。",
        ).format(
            radius=round(max(crust["radius"] for crust in result["crusts"]), 2),
            c=round(max(crust["cohesion"] for crust in result["crusts"]), 1),
        )


def _span(inputs: ReductionInput, mechanism: Mapping[str, Any]) -> tuple[float, float]:
    """The ground as it was given and the whole mechanism, within what was meshed."""
    (first, _), *_, (last, _) = inputs.layers[0].top
    meshed = [x for x, _ in mechanism["points"]]
    margin = (mechanism["right_m"] - mechanism["left_m"]) / 10
    return (
        max(min(first, mechanism["left_m"] - margin), min(meshed)),
        min(max(last, mechanism["right_m"] + margin), max(meshed)),
    )


def report(inputs: ReductionInput, result: Mapping[str, Any], lang: Lang) -> CalculationReport:
    """The report on a slope by strength reduction: the factor, its bounds, each mesh, and the mechanism."""
    mechanism = result["mechanism"]
    drawing = slope_drawing(inputs, lang, CAPTION, _span(inputs, mechanism))
    draw_mechanism(drawing, mechanism)
    values = (
        (FS, factor(result["fs"])),
        (Text("Error, at most", "误差不超过"), float(error_figure(result["error"]))),
        (_LOWER, factor(result["lower"])),
        (_UPPER, factor(result["upper"])),
        (Text("Fs of the shallow slips", "浅层滑动的安全系数"), factor(result["shallow_fs"])),
        (Text("Lowest level that moves (m)", "滑体最低点高程（m）"), round(mechanism["lowest_m"], 1)),
        (_ELEMENTS, result["elements"]),
    )
    rows: list[list[Any]] = [[name(lang), value] for name, value in values if value is not None]
    answer = Text("Fs is {fs} ± {error} by strength reduction.", "强度折减法安全系数为 {fs} ± {error}。")
    answer = answer.format(fs=f"{result['fs']:.3f}", error=error_figure(result["error"]))
    if result["shallow_fs"] is not None and result["shallow_fs"] < result["fs"]:
        answer += Text(
            " Slips above the level {level} m were not counted. They are worse: their factor is {fs}.",
            "未计入高程 {level} m 以上的浅层滑动；其安全系数更低，为 {fs}。",
        ).format(level=figure(inputs.reach_m or 0), fs=factor(result["shallow_fs"]))
    return CalculationReport(
        "not_checked",
        answer,
        [
            table_of(Text("Strength reduction", "强度折减法"), (QUANTITY, VALUE), rows, lang=lang),
            refinement_table(result, lang),
        ],
        notes=list(_notes(inputs, result)),
        drawing=drawing,
    )
