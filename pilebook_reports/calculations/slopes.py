"""The reports on a slope by circular slips, and on a broken slip by transfer coefficients."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pilebook_reports import drawings
from pilebook_reports.calculations.model import CIRCLE, FS, METHOD, QUANTITY, VALUE, CalculationReport, circle, factor
from pilebook_reports.tables.results import table_of
from schemas.settings.calculations import SlopeInput, SlopeSection, TransferInput
from schemas.wording.text import Lang, Text, figure

_NAMES = {"ordinary": Text("Ordinary", "瑞典条分法"), "bishop": Text("Bishop", "简化 Bishop 法")}


def slope_drawing(inputs: SlopeSection, lang: Lang, caption: Text, span: tuple[float, float]) -> drawings.Drawing:
    """A slope's layers, water table and loads over this stretch."""
    drawing, (first, last) = drawings.Drawing(lang, caption, span), span
    lines = [layer.top for layer in inputs.layers]
    x = np.union1d(np.linspace(first, last, 400), np.clip([x for line in lines for x, _ in line], first, last))
    top = np.full(len(x), np.inf)
    for number, line in enumerate(lines):
        top = np.maximum(np.minimum(top, np.interp(x, *np.transpose(line))), inputs.base_m)
        outline = [*zip(x.tolist(), top.tolist(), strict=True), (last, inputs.base_m), (first, inputs.base_m)]
        drawing.shapes.append(drawings.Shape([outline], (drawings.FILL, *drawings.SOILS)[number % 5]))
    if inputs.water_table:
        drawing.line(inputs.water_table, drawings.BLUE, Text("Water table", "地下水位"))
    for load in inputs.loads:
        under = np.union1d([load.from_m, load.to_m], x[(x > load.from_m) & (x < load.to_m)])
        points = list(zip(under.tolist(), np.interp(under, *np.transpose(lines[0])).tolist(), strict=True))
        name = Text("Load {kpa} kPa", "荷载 {kpa} kPa").format(kpa=figure(load.pressure_kpa))
        drawing.shapes.append(drawings.Shape([points], drawings.GREY, name(lang), width=4))
    return drawing


def slope(inputs: SlopeInput, result: Mapping[str, Any], lang: Lang) -> CalculationReport:
    """The report on a slope: each method's factor of safety and circle, and a drawing."""
    (first, _), *_, (last, _) = inputs.layers[0].top
    drawing = slope_drawing(inputs, lang, Text("The slope and its slips.", "边坡与滑弧。"), (first, last))
    for key, name in _NAMES.items():
        drawing.slip(result[key], name, key == "ordinary")
    rows: list[list[Any]] = [
        [name(lang), factor(result[key]["fs"]), circle(result[key])] for key, name in _NAMES.items()
    ]
    answer = Text(
        "Fs is {a} by the ordinary method, and {b} by Bishop’s.", "安全系数：瑞典条分法 {a}，简化 Bishop 法 {b}。"
    )
    table = table_of(Text("Slope", "边坡稳定"), (METHOD, FS, CIRCLE), rows, lang=lang)
    return CalculationReport("not_checked", answer.format(a=rows[0][1], b=rows[1][1]), [table], drawing=drawing)


def transfer(inputs: TransferInput, result: Mapping[str, Any], lang: Lang) -> CalculationReport:
    """The report on a broken slip: each block's thrust, and the implicit factor of safety."""
    thrust = Text("Thrust out of block {n} (kN/m)", "第 {n} 块的剩余推力（kN/m）")
    rows: list[list[Any]] = [
        [thrust.format(n=n)(lang), round(value, 1)] for n, value in enumerate(result["thrust_kn_m"], 1)
    ]
    answer = Text(
        "With a factor of {k}, the last block passes on {thrust} kN/m.",
        "安全系数取 {k} 时，最后一块的剩余推力为 {thrust} kN/m。",
    )
    answer = answer.format(k=inputs.safety_factor, thrust=rows[-1][1])
    rows.append([Text("Factor of safety, implicit", "安全系数（隐式解）")(lang), factor(result["fs"])])
    return CalculationReport(
        "not_checked",
        answer,
        [table_of(Text("Transfer coefficients", "传递系数法"), (QUANTITY, VALUE), rows, lang=lang)],
    )
