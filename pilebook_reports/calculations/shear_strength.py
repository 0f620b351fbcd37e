"""The report on composite shear strength."""

from collections.abc import Mapping
from typing import Any

from pilebook_reports import drawings
from pilebook_reports.calculations.model import CIRCLE, FS, METHOD, QUANTITY, VALUE, CalculationReport, circle, factor
from pilebook_reports.tables.results import table_of
from schemas.settings.methods import ShearInput
from schemas.wording.text import Lang, Text

NAMES = {
    "soil": Text("Untreated", "天然地基"),
    "standard": Text("The standard, 3.5.7", "本规程 3.5.7"),
    "jtj246": Text("JTJ 246", "JTJ 246"),
    "priebe": Text("Priebe", "Priebe 法"),
    "priebe_by_load": Text("Priebe, cohesion by load", "Priebe 法（黏聚力按荷载折减）"),
}
_NOTES = (
    Text(
        "Only the standard’s method counts toward the design. The others know no sleeve, and give the stone more than its area’s share of the load, which a slope or a toe may not do.",
        "设计以本规程的方法为准。其他方法不计套筒的作用，且使碎石承担的荷载多于其面积所占比例，而在边坡下和坡脚处未必如此。",
    ),
    Text(
        "Priebe’s friction follows the load, so the soil’s cohesion can hardly keep its whole area. The last row reduces it by the same share.",
        "Priebe 法的摩擦角按荷载分担比计算，此时桩间土黏聚力很难仍按全部面积计入；最后一行按同一比例折减。",
    ),
)


def report(inputs: ShearInput, result: Mapping[str, Any], lang: Lang) -> CalculationReport:
    """Each method's mixed strength with its working and, with a section, its factor of safety and a drawing."""
    section, m, n = inputs.section, inputs.replacement_ratio, inputs.stress_ratio
    required = section.required_fs if section else None
    rows: list[list[Any]] = [
        [
            name(lang),
            round(each["friction_deg"], 2),
            round(each["cohesion_kpa"], 2),
            *((factor(each["fs"], required), circle(each)) if section else ()),
        ]
        for key, name in NAMES.items()
        if (each := result[key])
    ]
    headings = (
        METHOD,
        Text("Friction angle (°)", "内摩擦角（°）"),
        Text("Cohesion (kPa)", "黏聚力（kPa）"),
        *((FS, CIRCLE) if section else ()),
    )
    beta, mu = result["priebe"]["improvement_factor"], result["jtj246"]["stress_concentration"]
    working: list[list[Any]] = [
        [
            Text("Friction, by every method", "内摩擦角（各方法相同）")(lang),
            "tan φsp = k tan φp + (1 − k) tan φs",
            None,
        ],
        [NAMES["standard"](lang), "k = m;  csp = m cp + (1 − m) cs", round(m, 3)],
        [
            Text("Stress concentration", "应力集中系数")(lang),
            f"μp = n / (1 + (n − 1) m) = {n:g} / (1 + {n - 1:g} × {m:.4g})",
            round(mu, 3),
        ],
        [NAMES["jtj246"](lang), "k = m μp;  csp = (1 − m) cs", round(m * mu, 3)],
        [
            Text("Improvement factor", "增强系数")(lang),
            "β = 1 + m ((0.5 + f) / (Kac f) − 1);  f = (1 − ν)(1 − m) / (1 − 2ν + m);  Kac = tan²(45° − φp/2)",
            round(beta, 3),
        ],
        [NAMES["priebe"](lang), "k = (β − 1) / β;  csp = (1 − m) cs", round(result["priebe"]["friction_share"], 3)],
    ]
    tables = [
        table_of(Text("Composite strength", "复合抗剪强度"), headings, rows, lang=lang),
        table_of(Text("Working", "计算过程"), (QUANTITY, Text("Formula", "公式"), VALUE), working, lang=lang),
    ]
    if section is None:
        return CalculationReport(
            "not_checked",
            Text(
                "Without a section there are strengths, but no factor of safety.",
                "未给出横断面，只计算强度，不计算安全系数。",
            ),
            tables,
            notes=_NOTES,
        )
    edge = section.embankment.toe_m + section.treated_beyond_toe_m
    drawing = drawings.embankment(lang, section.embankment, section.layers, span=(-edge - 3, 1))
    drawing.boxes([(0, 2 * edge, 0, -section.pile_length_m)], "#C5CDD4", Text("Treated", "加固区"))
    for key, name in NAMES.items():
        drawing.slip(result[key], name, governs=key == "standard", required=required)
    answer = Text(
        "By the standard Fs is {fs}, against {required}. JTJ 246 gives {jtj}, and Priebe {priebe}.",
        "按本规程，安全系数为 {fs}（要求 {required}）；按 JTJ 246 为 {jtj}，按 Priebe 法为 {priebe}。",
    ).format(fs=rows[1][3], required=required, jtj=rows[2][3], priebe=rows[3][3])
    layered = Text(
        "Each treated layer is mixed with its own strength. Piles are not bent here, as they are in the design.",
        "各加固土层按各自的强度复合；此处不含设计复核中的桩体弯曲破坏法。",
    )
    return CalculationReport(
        "pass" if result["standard"]["meets"] else "fail",
        answer,
        pages=tables,
        notes=[*_NOTES, layered],
        drawing=drawing,
    )
