"""The design recalculation as tables of words."""

from collections.abc import Iterable
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.design import CASE_TITLES, MAIN_CHECKS, Bay, Check, DesignReview, Plate, Recalculation
from schemas.results.findings import quantity
from schemas.wording.text import Lang, Text, figure, listing
from schemas.wording.words import WORDS

TESTED_BY = {"design.pile_capacity": "pile", "design.composite_capacity": "composite"}


def answer(review: DesignReview) -> Text:
    """Whether what was built still works, in a sentence or two."""
    if not review.designs:
        return Text("Not recalculated: the design inputs are missing.", "未复核：缺少设计参数。")
    missed = listing(dict.fromkeys(finding.title for finding in review.findings if finding.open))
    text = Text("The recalculation meets every requirement.", "复核结果满足各项要求。")
    if not review.complies:
        text = Text("Not met: {names}.", "不满足：{names}。").format(names=missed)
    if worried := [f.subject for f in review.findings if f.rule == "design.as_built" and f.status == "advisory"]:
        text += (
            Text("Finished as begun, {bays} will not.", "但 {bays} 照目前的做法完成后将不满足。").format(
                bays=listing(worried, 3)
            )
            if review.complies
            else Text("", "")
        )
    if not review.designs[0].stability:
        return text
    if review.weakest:
        return text + Text("The weakest bay as built is {bay}.", "按实际施工，最薄弱的区段为 {bay}。").format(
            bay=review.weakest.name
        )
    return text + Text("Nothing is built yet.", "尚无施工记录。")


def limit_text(check: Check) -> str:
    bounds = (("≥", check.low), ("≤", check.high))
    return ", ".join(f"{sign} {quantity(limit, check.unit)}" for sign, limit in bounds if limit is not None)


def shown(check: Check, value: float | None) -> str:
    """A value in the check's unit, never rounded onto its limit."""
    return quantity(value, check.unit, check.low or check.high, places=2)


def _rounded(value: float | None, limit: float | None, places: int) -> float | None:
    """A number for a table, never rounded onto its limit."""
    return None if value is None else float(figure(value, limit, places))


def main_checks(design: Recalculation) -> list[Check]:
    return [check for check in design.checks if check.rule.id in MAIN_CHECKS]


def summary_table(review: DesignReview, lang: Lang) -> TextTable:
    headings = (
        Text("Quantity", "项目"), Text("Required", "要求"), Text("Design", "设计复核值"), Text("Result", "结论"),
        Text("As built, worst bay", "实际施工（最不利区段）"), Text("Load tests, least", "静载试验最小值"),
    )  # fmt: skip
    rows: list[list[Any]] = []
    for design in review.designs:
        judged = [bay for bay in review.bays if bay.complete and bay.zone == design.zone]
        for check in main_checks(design):
            worst = (max if check.unit == "mm" else min)(
                (getattr(bay, MAIN_CHECKS[check.rule.id]) or 0 for bay in judged), default=None
            )
            tested = [
                test.value
                for test in review.load_tests
                if test.type == TESTED_BY.get(check.rule.id) and design.zone is None
            ]
            name = f"{design.zone or ''} {check.rule.title(lang)}".strip()
            rows.append(
                [
                    name,
                    limit_text(check),
                    shown(check, check.value),
                    WORDS[check.status](lang),
                    shown(check, worst),
                    shown(check, min(tested, default=None)),
                ]
            )
    return table_of(Text("Design and as built", "设计与实际施工"), headings, rows, lang)


def checks_table(checks: Iterable[Check], lang: Lang) -> TextTable:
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
            c.rule.title(lang),
            shown(c, c.value),
            limit_text(c),
            WORDS[c.status](lang),
            c.rule.clause,
            (c.note or c.rule.about)(lang),
        ]
        for c in checks
    ]
    return table_of(Text("Design checks", "设计检查"), headings, rows, lang)


def stability_table(design: Recalculation, lang: Lang) -> TextTable:
    headings = (
        Text("Case", "工况"), Text("Fs, ordinary", "安全系数（瑞典条分法）"), Text("Bishop, same circle", "同一滑弧的 Bishop 值"), Text("Depth of slip (m)", "滑面深度（m）"),
        Text("Governs", "控制"), Text("Centre x, y and radius (m)", "圆心 x、y 及半径（m）"),
    )  # fmt: skip
    rows: list[list[Any]] = [
        [CASE_TITLES[case](lang), *(_rounded(fs, design.required_fs, 3) for fs in (s.fs, s.bishop_fs)), round(-s.lowest_m, 2),
         WORDS["yes"](lang) * (case == design.governing), f"{s.x:.2f}, {s.y:.2f}, {s.r:.2f}"]
        for case, s in design.stability.items()
    ]  # fmt: skip
    return table_of(Text("Stability", "稳定性"), headings, rows, lang)


def working_table(design: Recalculation, lang: Lang) -> TextTable:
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
            s.title(lang),
            s.clause,
            s.formula if "=" in s.formula else f"{s.symbol} = {s.formula or adopted}",
            s.numbers,
            f"{s.value:.4g} {s.unit}".strip(),
        ]
        for s in design.steps
    ]
    return table_of(Text("Working", "计算过程"), headings, rows, lang)


def bay_status(bay: Bay) -> str:
    """The word that a bay is shown under."""
    if not bay.complete:
        return "under_way" if bay.built else "unbuilt"
    return "fail" if bay.margin is not None and bay.margin < 1 - 1e-9 else "missing" if bay.unrecorded else "pass"


def bays_table(bays: Iterable[Bay], lang: Lang, designs: Iterable[Recalculation] = ()) -> TextTable:
    """`designs` give the limits that no value may be rounded onto."""
    limits = {(d.zone, MAIN_CHECKS[c.rule.id]): c.low or c.high for d in designs for c in main_checks(d)}
    inputs = {
        "diameter_mm": Text("Diameter (mm)", "桩径（mm）"), "length_m": Text("Length (m)", "桩长（m）"),
        "sleeve_length_m": Text("Sleeve (m)", "套筒长度（m）"), "spacing_m": Text("Spacing (m)", "桩间距（m）"),
    }  # fmt: skip
    headings = (
        Text("Bay", "区段"), Text("Result", "结论"), Text("Built", "已施工/应有"), Text("Ra (kN)", "单桩 Ra（kN）"), Text("fspk (kPa)", "复合地基 fspk（kPa）"), Text("s (mm)", "沉降（mm）"),
        Text("Fs", "安全系数"), Text("Weakest pile (kN)", "最弱的桩（kN）"), *inputs.values(),
    )  # fmt: skip
    rows: list[list[Any]] = [
        [b.name, WORDS[bay_status(b)](lang), f"{b.built}/{b.piles}",
         *(_rounded(getattr(b, name), limits.get((b.zone, name)), 3 if name == "fs" else 1) for name in MAIN_CHECKS.values()),
         b.weakest_pile and f"{b.weakest_pile}: {_rounded(b.least_ra_kn, limits.get((b.zone, 'ra_kn')), 1)}",
         *(f"{quantity(given.value, '', places=2)} {WORDS[given.basis](lang)}" if (given := b.inputs.get(name)) else None for name in inputs)]
        for b in bays
    ]  # fmt: skip
    return table_of(Text("As built", "实际施工复核"), headings, rows, lang)


def plates_table(plates: Iterable[Plate], lang: Lang) -> TextTable:
    headings = (
        Text("Plate", "沉降板"), Text("Fill (m)", "填高（m）"), Text("Predicted (mm)", "计算沉降（mm）"), Text("Measured (mm)", "实测沉降（mm）"),
        Text("Forecast final (mm)", "预测最终沉降（mm）"), Text("Design modulus (MPa)", "设计模量（MPa）"), Text("Implied modulus (MPa)", "反算模量（MPa）"),
    )  # fmt: skip
    waiting, unexplained = (
        Text("No forecast yet", "尚无预测值"),
        Text("No modulus explains it; check the layers", "任何模量都无法解释，请核对土层"),
    )
    rows: list[list[Any]] = [
        [p.point, p.height_m, *(None if mm is None else round(mm) for mm in (p.predicted_mm, p.measured_mm, p.final_mm)), p.modulus_mpa and round(p.modulus_mpa, 2),
         round(p.implied_modulus_mpa, 2) if p.implied_modulus_mpa else (unexplained if p.final_mm and p.predicted_mm else waiting)(lang)]
        for p in plates
    ]  # fmt: skip
    return table_of(Text("Settlement", "沉降对比"), headings, rows, lang)
