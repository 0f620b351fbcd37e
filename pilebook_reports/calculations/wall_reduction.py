"""Strength reduction in the report on defective piles: its sentences, table and notes."""

from collections.abc import Mapping
from typing import Any

from data.export.excel import TextTable
from pilebook_reports import drawings
from pilebook_reports.calculations.collapse import CAPTION, draw_mechanism
from pilebook_reports.calculations.model import factor
from pilebook_reports.calculations.wall_drawing import draw_walls
from pilebook_reports.tables.results import table_of
from schemas.settings.methods import DefectSection
from schemas.wording.text import Lang, Text

_ARRANGEMENTS = {
    "average": Text("Average arrangement", "平均缺陷分布"),
    "worst_shear": Text("Worst sampled for shear", "受剪最不利分布"),
    "worst_bending": Text("Worst sampled for bending", "受弯最不利分布"),
}
_REINFORCED = Text("{name}, reinforced", "{name}（加固后）")
_SIDES = {"left": Text("Left", "左幅"), "right": Text("Right", "右幅")}
_NOTES = (
    Text(
        "Strength reduction divides every strength, those of geogrids and anti-slide piles too, by one factor until the section collapses. One side is analysed, with the other as its mirror image. No shape of slip is assumed, and the fill’s own slip counts. The model’s true factor lies between the two bounds; more triangles bring them closer. It can lower the circles’ verdict, but never raises it.",
        "强度折减法将各项强度（含土工格栅和抗滑桩）按同一系数折减，直至断面破坏；取半幅计算，另半幅视为与之对称；不假定滑面形状，路堤自身的滑动也计在内。模型的真实安全系数在上、下限之间，增加单元数可使两者接近。其结果只会使圆弧法的结论从严，不会使之放宽。",
    ),
    Text(
        "In it the walls take no tension, so they resist bending only by the load on them. Being thinner than the piles, they bend more easily. Anti-slide piles have their bending moment, less where the row is open, and no ground beam. These err on the safe side.",
        "其中桩墙不承受拉力，仅靠所受轴力抗弯；墙厚小于桩径，因而比实际的桩更易弯折。抗滑桩按其极限弯矩计，桩距较大时予以折减，不计地梁。以上假定偏于安全。",
    ),
    Text(
        "These err on the unsafe side: soil cannot flow between the piles of a row or slide along a geogrid more easily than through itself, soil takes tension and swells as it shears, all strengths are reached together, and the worst arrangements are those that the circles found worst.",
        "以下假定偏于不安全：土体不能从同排桩之间绕流，沿土工格栅的滑动不比土体自身更弱，土体可受拉且按关联流动法则剪胀，各材料同时达到其强度，且最不利分布是按圆弧法选出的。",
    ),
)
_GEOGRIDS = Text(
    "A geogrid holds the lesser of its strength and the friction that keeps its end from pulling out.",
    "土工格栅的拉力取其抗拉强度与端部抗拔摩阻力中的较小值。",
)
_NO_GEOGRIDS = Text("No geogrid was given, so none is counted.", "未给出土工格栅，故未计入。")


def _name(key: str, when: str) -> Text:
    return _ARRANGEMENTS[key] if when == "before" else _REINFORCED.format(name=_ARRANGEMENTS[key])


def _finding(case: Mapping[str, Any], required: float) -> Text:
    if case["upper"] < required:
        return Text("Below {fs}", "低于 {fs}").format(fs=required)
    if case["lower"] is None or case["lower"] < required:
        return Text("Not shown to reach {fs}", "未能证实达到 {fs}").format(fs=required)
    return Text("Reaches {fs}", "达到 {fs}").format(fs=required)


def _bounds(case: Mapping[str, Any], required: float) -> Text:
    text = (
        Text("at most {upper}", "不高于 {upper}")
        if case["lower"] is None
        else Text("{lower} to {upper}", "{lower}~{upper}")
    )
    return text.format(lower=factor(case["lower"], required), upper=factor(case["upper"], required))


def _worst(cases: Mapping[str, Mapping[str, Any]], required: float) -> Mapping[str, Any]:
    """The case that is shown to stand at the least factor, among those that fail if any does."""
    return min(cases.values(), key=lambda case: (case["upper"] >= required, case["lower"] or 0, case["upper"]))


def sentence(found: Mapping[str, Any], when: str, required: float) -> Text:
    """What strength reduction gave, before or after the anti-slide piles."""
    cases = found[when]["cases"]
    least = _worst(cases, required)
    lead = Text("Strength reduction gives", "强度折减法的安全系数：")
    text = (
        lead if when == "before" else Text("With them, strength reduction gives", "加固后强度折减法的安全系数：")
    ) + Text(
        "{average} for the average arrangement, and {least} for the worst.",
        "平均缺陷分布为 {average}，最不利者为 {least}。",
    ).format(average=_bounds(cases["average"], required), least=_bounds(least, required))
    if found[when]["verdict"] == "review" and least["upper"] >= required:
        text += Text("More triangles may settle whether it reaches {fs}.", "增加单元数或可判明是否达到 {fs}。").format(
            fs=required
        )
    return text


def table(found: Mapping[str, Any], required: float, lang: Lang) -> TextTable:
    """Each arrangement's factor of safety and its bounds."""
    headings = (
        Text("Case", "工况"),
        Text("Side", "计算半幅"),
        Text("Fs", "安全系数"),
        Text("Lower bound", "下限"),
        Text("Upper bound", "上限"),
        Text("Depth of slip (m)", "滑动深度（m）"),
        Text("Triangles", "单元数"),
        Text("Finding", "结论"),
    )
    rows: list[list[Any]] = [
        [
            _name(key, when)(lang),
            _SIDES[case["side"]](lang),
            *(factor(case[part], required) for part in ("fs", "lower", "upper")),
            round(max(0.0, -case["mechanism"]["lowest_m"]), 1),
            case["elements"],
            _finding(case, required)(lang),
        ]
        for when in ("before", "after")
        if found[when]
        for key, case in found[when]["cases"].items()
    ]
    return table_of(Text("Fs by strength reduction", "强度折减法的安全系数"), headings, rows, lang=lang)


def mechanisms(section: DefectSection, result: Mapping[str, Any], lang: Lang) -> list[drawings.Drawing]:
    """The mechanisms of the average arrangement, of the worst, and of the worst with the anti-slide piles."""
    found, required, pictures = result["stability"]["strength_reduction"], section.required_fs, []
    for when in (when for when in ("before", "after") if found[when]):
        cases = found[when]["cases"]
        worst = next(key for key in cases if cases[key] is _worst(cases, required))
        for key in dict.fromkeys(["average", worst] if when == "before" else [worst]):
            case, mechanism = cases[key], cases[key]["mechanism"]
            far = max(
                section.embankment.toe_m + section.treated_beyond_toe_m, mechanism["right_m"], -mechanism["left_m"]
            )
            span = (0, far + 4) if case["side"] == "right" else (-far - 4, 0)
            drawing = drawings.embankment(lang, section.embankment, section.layers, span=span)
            drawing.labels.clear()
            title = Text("{name}: Fs is {bounds}.", "{name}：安全系数 {bounds}。")
            drawing.caption = title.format(name=_name(key, when), bounds=_bounds(case, required)) + CAPTION
            draw_mechanism(drawing, mechanism)
            draw_walls(drawing, section, result, broken=case["broken"], anti_slide=when == "after")
            for number, grid in enumerate(section.geogrids):
                end = section.embankment.toe_m - section.embankment.slope * grid.height_m
                name = None if number else Text("Geogrid", "土工格栅")
                drawing.line([(-end, grid.height_m), (end, grid.height_m)], drawings.GREEN, name)
            pictures.append(drawing)
    return pictures


def notes(section: DefectSection) -> list[Text]:
    """What strength reduction assumes, and on which side each assumption errs."""
    return [*_NOTES, _GEOGRIDS if section.geogrids else _NO_GEOGRIDS]
