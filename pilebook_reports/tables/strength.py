"""A site's strength reduction in words and tables."""

from typing import Any

from data.export.excel import TextTable
from design.sections import LEAST_DEPTH_M
from pilebook_reports.tables.results import table_of
from schemas.results.strength import StrengthCase, StrengthCheck
from schemas.settings.labels import label_of
from schemas.settings.sections import Columns
from schemas.wording.text import Lang, Text, figure, listing

TITLE = Text("Strength reduction", "强度折减法")
_CASE = Text("Case", "工况")
BASIS = (
    Text(
        "Clause 3.5.5. Every c and tan φ is divided by one factor until the section collapses, in plane strain with associated flow, by finite element limit analysis. No shape of slip is assumed. The error is that of the mesh alone, not that of the soil's figures.",
        "依据第 3.5.5 条。将各材料的 c 和 tan φ 按同一系数折减，直至断面破坏；按平面应变、关联流动法则作有限元极限分析，不预先假定滑面形状。误差仅指网格引起的误差，不含土性参数的误差。",
    ),
    Text(
        "Composite ground is that of clause 3.5.7, with cp down to the tips. As walls, each row of columns is a wall of the same area, of stone with cp only where there is a sleeve. A wall has no bending strength of its own, and soil cannot flow between the columns of a row.",
        "复合土体按第 3.5.7 条，全桩长计入 cp。等效桩墙将每排桩按面积相等化为一道碎石墙，仅套筒段计入 cp；不另计桩体的抗弯能力，也不考虑土体从桩间绕流。",
    ),
    Text(
        "As with the circles, only slips that reach {depth:g} m into the ground count: the side slope, down to that depth, keeps the strength that it needs to stand by itself. That flatters a slip which passes through it. The fill's face and the shallower slips are given apart. Fill without cohesion is given a little at the traffic's edges, where it would otherwise fail locally.",
        "与圆弧法相同，只计深入地基 {depth:g} m 以上的滑动：该深度以上的边坡土体保留其自身稳定所需的强度，因此穿过该部分的滑动，其结果偏高。边坡表层和浅层滑动另行列出。填料无黏聚力时，在车辆荷载边缘处计入少量黏聚力，以排除该处的局部破坏。",
    ).format(depth=LEAST_DEPTH_M),
    Text(
        "Treated ground weighs what the soil does, and the cushion is not counted. Traffic adds friction here, which in the circles it does not. Any earthquake or other horizontal load is included, and acts on ground that runs on without end. The circles set beside the walls are those with cp along the sleeve only.",
        "加固区重度取原土重度，不计褥垫层。车辆荷载在此计入摩阻力，圆弧法中则不计。设有地震等水平荷载时予以计入，地基按无限延伸考虑。与等效桩墙对照的圆弧法结果为仅计套筒段黏聚力者。",
    ),
    Text(
        "An advisory is raised where the factor is below the governing circle's by more than its error. The design is still judged by the circles.",
        "安全系数低于控制滑弧、且差值超过误差时给出提示。设计是否满足要求仍按圆弧法判定。",
    ),
)
"""What the method assumes, and how it is compared with the circles."""


def _least(cases: list[StrengthCase], text: Text) -> Text:
    """A sentence about the case with the lowest factor."""
    case, result = min(((case, case.result) for case in cases if case.result), key=lambda pair: pair[1].fs)
    return text.format(
        name=case.name,
        fs=figure(result.fs, case.required_fs),
        error=figure(result.error),
        governing=figure(case.governing_fs or 0, result.fs),
        required=figure(case.required_fs or 0),
    )


def answer(check: StrengthCheck) -> Text:
    """What strength reduction says of the site, in a sentence or two."""
    if check.state == "not_run":
        if check.findings:
            return Text(
                "Clause 3.5.5 advises strength reduction for this important stretch, and it has not been run.",
                "本工点为重要路段，按第 3.5.5 条宜用强度折减法验证，尚未计算。",
            )
        return Text("Strength reduction has not been run.", "尚未用强度折减法计算。")
    text = Text("", "")
    if lower := [case for case in check.cases if case.is_lower]:
        text += _least(
            lower,
            Text(
                "Advisory: strength reduction gives {fs} ± {error} ({name}), below the governing circle's {governing}; {required} is required.",
                "提示：强度折减法的安全系数为 {fs} ± {error}（{name}），低于控制滑弧的 {governing}；要求不小于 {required}。",
            ),
        )
    if short := [case for case in check.cases if case.is_short and not case.is_lower]:
        text += _least(
            short,
            Text(
                "Strength reduction does not show that the required {required} is met: it gives {fs} ± {error} ({name}).",
                "强度折减法未能证实安全系数达到要求的 {required}：结果为 {fs} ± {error}（{name}）。",
            ),
        )
    if any(case.result and case.doubted for case in check.cases):
        text += Text(
            "Strength reduction rests on inputs that are in doubt or not recorded.",
            "强度折减法所依据的参数存疑或缺少记录。",
        )
    if check.bears_out:
        text += _least(
            [case for case in check.cases if case.governing_fs],
            Text(
                "Strength reduction bears out the circles: its least factor is {fs} ± {error} ({name}), and {required} is required.",
                "强度折减法验证了圆弧法的结果：最小安全系数为 {fs} ± {error}（{name}），要求不小于 {required}。",
            ),
        )
    if not text("en") and (failing := [case for case in check.cases if case.result and case.circle_fails]):
        text = _least(
            failing,
            Text(
                "Strength reduction gives {fs} ± {error} ({name}). The design is still judged by the governing circle's {governing}, which is below the required {required}.",
                "强度折减法的安全系数为 {fs} ± {error}（{name}）。设计仍按控制滑弧的 {governing} 判定，低于要求的 {required}。",
            ),
        )
    if shallow := [case.result.shallow_fs or 0 for case in check.cases if case.result and case.shallow_is_short]:
        text += Text(
            "By strength reduction, the fill's face and shallow slips have only {fs}. They are not counted in the comparison.",
            "按强度折减法，边坡表层及浅层滑动的安全系数仅为 {fs}，未计入对照。",
        ).format(fs=figure(min(shallow)))
    elif near := [case.result.shallow_fs or 0 for case in check.cases if case.result and case.shallow_is_unproven]:
        text += Text(
            "By strength reduction, the fill's face and shallow slips have at most {fs}, which is too near the requirement to show that it is met. Ask the designer to review them.",
            "按强度折减法，边坡表层及浅层滑动的安全系数不高于 {fs}，与要求过于接近，未能证实满足。请设计单位复核。",
        ).format(fs=figure(min(near)))
    counts = {"n": sum(not case.result for case in check.cases), "cases": len(check.cases)}
    if check.state == "incomplete":
        text += Text(
            "Strength reduction is incomplete: {n} of {cases} cases are still to be run.",
            "强度折减法尚未算完：{cases} 个工况中还有 {n} 个未计算。",
        ).format(**counts)
    if check.state == "out_of_date":
        text += Text(
            "Strength reduction is out of date: it has no result for the present inputs and piles in {n} of {cases} cases. Run it again.",
            "强度折减法的结果已过期：{cases} 个工况中有 {n} 个没有对应于现有设计参数和施工记录的结果，请重新计算。",
        ).format(**counts)
    return text


def _comparison(check: StrengthCheck, case: StrengthCase) -> Text:
    if not case.result:
        return Text("Out of date", "已过期") if check.has_others else Text("Not run", "未计算")
    if not case.governing_fs:
        return Text("For comparison", "供对照")
    said = [Text("Advisory: below the circle", "提示：低于控制滑弧") if case.is_lower else None]
    if case.is_short:
        is_below = case.result.fs + case.result.error < (case.required_fs or 0)
        said.append(
            Text("Below the requirement", "低于要求")
            if is_below
            else Text("Within its error of the requirement", "与要求之差在误差以内")
        )
    if case.doubted:
        said.append(Text("Inputs in doubt", "参数存疑"))
    return listing(filter(None, said)) if any(said) else Text("No lower than the circle", "不低于控制滑弧")


def _factor(value: float | None, beside: float | None = None) -> float | None:
    return None if value is None else float(figure(value, beside))


def results_table(check: StrengthCheck, lang: Lang) -> TextTable:
    """Each case's factor and its error, beside the slip circles'."""
    headings = (
        _CASE,
        Text("Fs", "安全系数"),
        Text("Error ±", "误差 ±"),
        Text("Circle, same ground", "同工况圆弧法"),
        Text("Governing circle", "控制滑弧"),
        Text("Required", "要求"),
        Text("Result", "结论"),
    )
    rows: list[list[Any]] = [
        [
            case.name(lang),
            _factor(case.result.fs if case.result else None, case.required_fs),
            _factor(case.result.error if case.result else None),
            _factor(case.circle_fs, case.required_fs),
            _factor(case.governing_fs, case.required_fs),
            case.required_fs if case.governing_fs else None,
            _comparison(check, case)(lang),
        ]
        for case in check.cases
    ]
    return table_of(Text("Strength reduction beside the circles", "强度折减法与圆弧法对照"), headings, rows, lang=lang)


def details_table(check: StrengthCheck, lang: Lang) -> TextTable:
    """Each result's bounds, mesh and depth, the factor of the shallow slips, and when it was kept."""
    headings = (
        _CASE,
        Text("Lower bound", "下限解"),
        Text("Upper bound", "上限解"),
        Text("Elements", "单元数"),
        Text("Depth of slip (m)", "滑动深度（m）"),
        Text("Fill's face", "边坡表层"),
        Text("Shallow slips", "浅层滑动"),
        Text("Calculated on", "计算日期"),
    )
    rows: list[list[Any]] = [
        [
            case.name(lang),
            _factor(result.lower),
            _factor(result.upper),
            result.elements,
            round(result.depth_m, 1),
            _factor(case.face_fs, case.required_fs),
            _factor(result.shallow_fs, case.required_fs),
            result.day or Text("Not saved", "未保存")(lang),
        ]
        for case in check.cases
        if (result := case.result)
    ]
    return table_of(Text("Bounds, mesh and shallow slips", "上下限、网格与浅层滑动"), headings, rows, lang=lang)


def columns_table(check: StrengthCheck, lang: Lang) -> TextTable:
    """The columns of each case that has any."""
    labels = {name: label.text for name, field in Columns.model_fields.items() if (label := label_of(field))}
    rows: list[list[Any]] = [
        [case.name(lang), *(_factor(getattr(case.section.columns, name)) for name in labels)]
        for case in check.cases
        if case.section.columns
    ]
    return table_of(Text("The columns in each case", "各工况的桩体参数"), (_CASE, *labels.values()), rows, lang=lang)
