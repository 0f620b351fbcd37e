"""The design recalculation as tables of words."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables import strength
from pilebook_reports.tables.changes import ORIGINAL
from pilebook_reports.tables.results import number_text, table_of
from schemas.results.design import CASE_TITLES, LAYERS_RULE, MAIN_CHECKS, Bay, Check, DesignReview, Plate, Recalculation
from schemas.results.findings import quantity
from schemas.wording.text import Lang, Text, figure, listing
from schemas.wording.words import WORDS

TESTED_BY = {"design.pile_capacity": "pile", "design.composite_capacity": "composite"}
"""The type of load test that measures what each of these design checks calculates."""


BAY_COLUMNS = {name: place for place, name in enumerate(MAIN_CHECKS.values(), 3)}
"""Where each recalculated value is in `bays_table`."""
BAY_RESULTS = (0, 1, 2, 3, 4, 5, 6, 7, 12)
"""The columns of `bays_table` that hold results, rather than the dimensions that they rest on."""
WEAKEST = Text("Weakest bay", "最薄弱区段")

_BAY_VALUES = {
    "ra_kn": Text("pile capacity", "单桩承载力"),
    "fspk_kpa": Text("composite capacity", "复合地基承载力"),
    "s_mm": Text("settlement", "沉降"),
    "fs": Text("factor of safety", "安全系数"),
    "static_fs": Text("factor of safety without the earthquake", "不计地震的安全系数"),
    "slip_depth_m": Text("reach below the slip", "伸入滑动面以下的长度"),
}
WRAPPED_METHOD = Text(
    "Settlement is the layer summation of GB 50007 under the centreline, with Esp = [1 + m (n − 1)] Es beside the piles (4.0.11). "
    "The code names no method for stability (3.0.7), so Pilebook takes the treated ground as a composite soil, on slip circles by the ordinary method.",
    "沉降按 GB 50007 的分层总和法计算路堤中线处的最终值，加固区取 Esp = [1 + m (n − 1)] Es（4.0.11）。"
    "规程未规定稳定性验算（3.0.7）的方法，Pilebook 将加固区视为复合土体，按瑞典条分法计算。",
)
"""How the design of wrapped columns is recalculated."""
_PILE_COLUMNS = (3, 7)
_ROUNDING_ERROR = 1e-9
_MOST_DOUBTS = 3
_CALCULATED = {*MAIN_CHECKS, "design.static", "design.sleeve_only", "design.below_slip"}


def _doubts_text(review: DesignReview) -> Text:
    """Says that the inputs are in doubt, with the first few reasons and where they hold."""
    text = Text("The inputs are in doubt, so no result is shown to be met.", "设计参数存疑，各项结果尚不能判为满足。")
    subjects: dict[Text, list[str]] = {}
    for finding in review.doubts:
        subjects.setdefault(finding.note or finding.title, []).append(finding.subject)
    for note, where in list(subjects.items())[:_MOST_DOUBTS]:
        placed = Text("{where}: {note}", "{where}：{note}").format(where=listing(where, 3), note=note)
        text += note if review.site in where else placed
    if (more := len(subjects) - _MOST_DOUBTS) > 0:
        text += Text("More doubts: {n}.", "另有 {n} 项疑问。").format(n=more)
    return text


def check_status(check: Check, *, doubted: bool) -> str:
    """The word that a check is shown under. A result that rests on `doubted` inputs is not shown as a pass."""
    return "doubt" if doubted and check.status == "pass" and check.rule.id in _CALCULATED else check.status


def _open_text(review: DesignReview) -> Text | None:
    """Names what fails, and apart from it what cannot be judged for want of an input or a record."""
    others = [finding for finding in review.findings if finding.open and finding not in review.doubts]
    failed = dict.fromkeys(finding.title for finding in others if finding.status == "fail")
    unjudged = dict.fromkeys(finding.title for finding in others if finding.title not in failed)
    sentences = [
        text.format(names=listing(names))
        for text, names in (
            (Text("Not met: {names}.", "不满足：{names}。"), failed),
            (Text("Cannot be judged yet: {names}.", "资料不全，尚不能判定：{names}。"), unjudged),
        )
        if names
    ]
    if review.doubts:
        sentences.append(_doubts_text(review))
    return sum(sentences[1:], sentences[0]) if sentences else None


def _met_text(review: DesignReview) -> Text:
    """Says that all is met, and names what a design of wrapped columns leaves uncalculated."""
    left_out: dict[Text, None] = {}
    for design in review.designs:
        if design.settings and design.settings.standard == "wrapped" and not design.superseded:
            names = ("ra_kn",) if design.settings.required.pile_capacity_kn else ()
            left_out |= dict.fromkeys(
                _BAY_VALUES[name] for name in (*names, *(() if design.stability else ("s_mm", "fs")))
            )
    if not left_out:
        return Text("The recalculation meets every requirement.", "复核结果满足各项要求。")
    text = Text("What was recalculated is met. Not recalculated: {names}.", "已复核的项目满足要求。未验算：{names}。")
    return text.format(names=listing(left_out))


def answer(review: DesignReview) -> Text:
    """Whether what was built still works, in a sentence or two."""
    if not review.designs:
        return Text("Not recalculated: the design inputs are missing.", "未复核：缺少设计参数。")
    text = _open_text(review) or _met_text(review)
    embedded = (f.note for f in review.findings if f.rule == LAYERS_RULE and f.status == "advisory" and f.note)
    text += next(embedded, Text("", ""))
    at_risk = [f.subject for f in review.findings if f.rule == "design.as_built" and f.status == "advisory"]
    if at_risk and review.complies:
        warning = Text("Finished as begun, {bays} will not.", "但 {bays} 照目前的做法完成后将不满足。")
        text += warning.format(bays=listing(at_risk, 3))
    if review.strength:
        text += strength.answer(review.strength)
    if not (review.designs[0].stability or review.weakest):
        return text
    if review.weakest:
        weakest = Text("The weakest bay as built is {bay}.", "按实际施工，最薄弱的区段为 {bay}。")
        if fails := failing(review.weakest):
            weakest = Text(
                "The weakest bay as built is {bay}, which fails on {names}.",
                "按实际施工，最薄弱的区段为 {bay}，其{names}不合格。",
            )
        return text + weakest.format(bay=review.weakest.name, names=listing(_BAY_VALUES[name] for name in fails))
    return text + Text("Nothing is built yet.", "尚无施工记录。")


def limit_text(check: Check) -> str:
    """A check's lower and upper limits, each with its sign and unit."""
    bounds = (("≥", check.low), ("≤", check.high))
    return ", ".join(f"{sign} {quantity(limit, check.unit)}" for sign, limit in bounds if limit is not None)


def value_text(check: Check, value: float | None) -> str:
    """A value in the check's unit, never rounded onto its limit."""
    return quantity(value, check.unit, check.low or check.high, places=2)


def _rounded(value: float | None, limit: float | None, places: int) -> float | None:
    """A number for a table, never rounded onto its limit."""
    return None if value is None else float(figure(value, limit, places))


def _failed(value: str, lang: Lang) -> str:
    return Text("{value} (fails)", "{value}（不合格）").format(value=value)(lang)


def main_checks(design: Recalculation) -> list[Check]:
    """The checks of a design that are also made for each bay as built."""
    return [check for check in design.checks if check.rule.id in MAIN_CHECKS]


def fails_as_built(review: DesignReview, design: Recalculation, check: Check) -> bool:
    """Whether a finished bay of this design misses one of its main checks."""
    return any(MAIN_CHECKS[check.rule.id] in failing(bay) for bay in review.bays if bay.is_of(design))


def summary_table(review: DesignReview, lang: Lang) -> TextTable:
    """Each main check: its limit, its value as designed, in the worst finished bay, and in the lowest load test."""
    headings = (
        Text("Quantity", "项目"),
        Text("Required", "要求"),
        Text("Design", "设计复核值"),
        Text("Result", "结论"),
        Text("As built, worst bay", "实际施工（最不利区段）"),
        Text("Load tests, least", "静载试验最小值"),
    )
    rows: list[list[Any]] = []
    original = f"{ORIGINAL(lang)} " if any(design.change for design in review.designs) else ""
    for design in (design for design in review.designs if not design.superseded):
        finished = [bay for bay in review.bays if bay.complete and bay.is_of(design)]
        for check in main_checks(design):
            as_built = [getattr(bay, MAIN_CHECKS[check.rule.id]) or 0 for bay in finished if check.value is not None]
            is_settlement = check.unit == "mm"
            worst = max(as_built, default=None) if is_settlement else min(as_built, default=None)
            fails = fails_as_built(review, design, check)
            tested = [
                test.value
                for test in review.load_tests
                if test.type == TESTED_BY.get(check.rule.id) and design.zone is None and test.change == design.change
            ]
            name = f"{original if not design.change else ''}{design.name} {check.rule.title(lang)}"
            rows.append(
                [
                    " ".join(name.split()),
                    limit_text(check),
                    value_text(check, check.value),
                    WORDS[check_status(check, doubted=design.doubted)](lang),
                    _failed(value_text(check, worst), lang) if fails else value_text(check, worst),
                    value_text(check, min(tested, default=None)),
                ]
            )
    return table_of(Text("Design and as built", "设计与实际施工"), headings, rows, lang=lang)


def checks_table(checks: Iterable[Check], lang: Lang, *, doubted: bool = False) -> TextTable:
    """Each design check with its value, limit, result, clause and rule."""
    headings = (
        Text("Check", "检查项目"),
        Text("Value", "数值"),
        Text("Limit", "限值"),
        Text("Result", "结果"),
        Text("Clause", "条文"),
        Text("Rule", "判定方法"),
    )
    rows: list[list[Any]] = [
        [
            check.rule.title(lang),
            value_text(check, check.value),
            limit_text(check),
            WORDS[check_status(check, doubted=doubted)](lang),
            check.rule.clause,
            (check.note or check.rule.about)(lang),
        ]
        for check in checks
    ]
    return table_of(Text("Design checks", "设计检查"), headings, rows, lang=lang)


def stability_table(design: Recalculation, lang: Lang) -> TextTable:
    """The critical slip circle of each case, with its factors of safety and whether it governs."""
    headings = (
        Text("Case", "工况"),
        Text("Fs, ordinary", "安全系数（瑞典条分法）"),
        Text("Bishop, same circle", "同一滑弧的 Bishop 值"),
        Text("Depth of slip (m)", "滑面深度（m）"),
        Text("Governs", "控制"),
        Text("Centre x, y and radius (m)", "圆心 x、y 及半径（m）"),
    )
    rows: list[list[Any]] = [
        [
            CASE_TITLES[case](lang),
            _rounded(slip.fs, design.required_fs, 3),
            _rounded(slip.bishop_fs, design.required_fs, 3),
            round(-slip.lowest_m, 2),
            WORDS["yes"](lang) if case == design.governing else "",
            f"{slip.x:.2f}, {slip.y:.2f}, {slip.r:.2f}",
        ]
        for case, slip in design.stability.items()
    ]
    return table_of(Text("Stability", "稳定性"), headings, rows, lang=lang)


def working_table(design: Recalculation, lang: Lang) -> TextTable:
    """Each step of the calculation: its formula, the formula with numbers, and its value."""
    headings = (
        Text("Quantity", "项目"),
        Text("Clause", "条文"),
        Text("Formula", "公式"),
        Text("With numbers", "代入数值"),
        Text("Value", "结果"),
    )
    adopted = Text("the engineer's value", "设计取值")(lang)
    rows: list[list[Any]] = [
        [
            step.title(lang),
            step.clause,
            step.formula if "=" in step.formula else f"{step.symbol} = {step.formula or adopted}",
            step.numbers,
            f"{step.value:.4g} {step.unit}".strip(),
        ]
        for step in design.steps
    ]
    return table_of(Text("Working", "计算过程"), headings, rows, lang=lang)


def bay_status(bay: Bay) -> str:
    """The word that a bay is shown under."""
    if not bay.complete:
        return "under_way" if bay.built else "unbuilt"
    if bay.margin is not None and bay.margin < 1 - _ROUNDING_ERROR:
        return "fail"
    if bay.unrecorded:
        return "missing"
    return "doubt" if bay.doubted else "pass"


def bay_results(review: DesignReview) -> list[int]:
    """`BAY_RESULTS`, less those for a single pile's capacity where the design has none, as with wrapped columns."""
    has_piles = any("ra_kn" in design.values for design in review.designs)
    return [place for place in BAY_RESULTS if has_piles or place not in _PILE_COLUMNS]


def failing(bay: Bay) -> tuple[str, ...]:
    """The fields of a bay whose values fail. One that is under way is not judged."""
    return bay.missed if bay.complete else ()


def _bay_remarks(bay: Bay, lang: Lang, *, is_weakest: bool) -> str | None:
    names = listing(_BAY_VALUES[name] for name in failing(bay))
    fails = Text("Fails: {names}", "不合格：{names}").format(names=names)
    remarks = [text(lang) for text, holds in ((WEAKEST, is_weakest), (fails, failing(bay))) if holds]
    return Text("; ", "；")(lang).join(remarks) or None


def marked_bays_table(review: DesignReview, lang: Lang) -> TextTable:
    """`bays_table` for paper and the terminal, where a word beside each value that fails says so."""
    table = bays_table(review.bays, lang, review.designs, review.weakest)
    rows = [list(row) for row in table.rows]
    for bay, row in zip(review.bays, rows, strict=True):
        for name, place in BAY_COLUMNS.items():
            if name in failing(bay):
                row[place] = _failed(number_text(row[place]), lang)
    return replace(table, rows=rows)


def bays_table(
    bays: Iterable[Bay], lang: Lang, designs: Sequence[Recalculation] = (), weakest: Bay | None = None
) -> TextTable:
    """Each bay as built: its result, its recalculated values, and the dimensions that they rest on.

    The values stay numbers, and the last column names those that fail, and the `weakest` bay.
    """
    limits = {(d.zone, d.change, MAIN_CHECKS[c.rule.id]): c.low or c.high for d in designs for c in main_checks(d)}
    is_wrapped = any(design.settings and design.settings.standard == "wrapped" for design in designs)
    inputs = {
        "diameter_mm": Text("Diameter (mm)", "桩径（mm）"),
        "length_m": Text("Length (m)", "桩长（m）"),
        "sleeve_length_m": Text("Sack in the pile (m)", "桩内布袋长度（m）")
        if is_wrapped
        else Text("Sleeve (m)", "套筒长度（m）"),
        "spacing_m": Text("Spacing (m)", "桩间距（m）"),
    }
    headings = (
        Text("Bay", "区段"),
        Text("Result", "结论"),
        Text("Built", "已施工/应有"),
        Text("Ra (kN)", "单桩 Ra（kN）"),
        Text("fspk (kPa)", "复合地基 fspk（kPa）"),
        Text("s (mm)", "沉降（mm）"),
        Text("Fs", "安全系数"),
        Text("Weakest pile (kN)", "最弱的桩（kN）"),
        *inputs.values(),
        Text("Remarks", "备注"),
    )
    rows = []
    for bay in bays:
        row: list[Any] = [bay.name, WORDS[bay_status(bay)](lang), f"{bay.built}/{bay.piles}"]
        for name in MAIN_CHECKS.values():
            row.append(_rounded(getattr(bay, name), limits.get((bay.zone, bay.change, name)), 3 if name == "fs" else 1))
        least_kn = _rounded(bay.least_ra_kn, limits.get((bay.zone, bay.change, "ra_kn")), 1)
        row.append(bay.weakest_pile and f"{bay.weakest_pile}: {least_kn}")
        for given in map(bay.inputs.get, inputs):
            row.append(f"{quantity(given.value, '', places=2)} {WORDS[given.basis](lang)}" if given else None)
        rows.append([*row, _bay_remarks(bay, lang, is_weakest=bay is weakest)])
    return table_of(Text("As built", "实际施工复核"), headings, rows, lang=lang)


def plates_table(plates: Iterable[Plate], lang: Lang) -> TextTable:
    """Each settlement plate's predicted, measured and forecast settlement, and the modulus that they imply."""
    headings = (
        Text("Plate", "沉降板"),
        Text("Fill (m)", "填高（m）"),
        Text("Predicted (mm)", "计算沉降（mm）"),
        Text("Measured (mm)", "实测沉降（mm）"),
        Text("Forecast final (mm)", "预测最终沉降（mm）"),
        Text("Design modulus (MPa)", "设计模量（MPa）"),
        Text("Implied modulus (MPa)", "反算模量（MPa）"),
    )
    waiting = Text("No forecast yet", "尚无预测值")
    unexplained = Text("No modulus explains it; check the layers", "任何模量都无法解释，请核对土层")
    rows: list[list[Any]] = []
    for plate in plates:
        settlements = [
            None if mm is None else round(mm) for mm in (plate.predicted_mm, plate.measured_mm, plate.final_mm)
        ]
        design_modulus = plate.modulus_mpa and round(plate.modulus_mpa, 2)
        why_none = unexplained if plate.final_mm and plate.predicted_mm else waiting
        implied_modulus = round(plate.implied_modulus_mpa, 2) if plate.implied_modulus_mpa else why_none(lang)
        rows.append([plate.point, plate.height_m, *settlements, design_modulus, implied_modulus])
    return table_of(Text("Settlement", "沉降对比"), headings, rows, lang=lang)
