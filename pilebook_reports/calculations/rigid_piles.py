"""The report on an embankment on rigid piles, by the modified weight method."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pilebook_reports import drawings
from pilebook_reports.calculations.model import CIRCLE, FS, METHOD, QUANTITY, CalculationReport, circle, factor
from pilebook_reports.tables.results import table_of
from schemas.settings.methods import RigidInput
from schemas.wording.text import Lang, Text

NAMES = {
    "modified_weight": Text("Modified weight", "修正重度法"),
    "whole_width": Text("Modified weight, whole width", "修正重度法（全宽修正）"),
    "fill_alone": Text("The fill alone (step 9)", "路堤自身（步骤 9）"),
    "modified_density": Text("Modified density", "修正密度法"),
    "composite_shear": Text("Composite shear", "复合抗剪强度法"),
    "sand_pile": Text("Sand pile", "砂桩法"),
    "reduced_load": Text("Reduced load", "折减荷载法"),
}
_JUDGED = ("modified_weight", "whole_width", "fill_alone")
_WORKING = {
    "fill_m": (Text("Fill above the caps (m)", "桩帽以上填高（m）"), "H"),
    "cap_m": (Text("Side of the cap or head (m)", "桩帽或桩顶等效边长（m）"), "b"),
    "replacement_ratio": (Text("Replacement ratio", "置换率"), "mp = Ap / D²"),
    "arch_friction_deg": (
        Text("Friction in the arch (°)", "土拱内综合内摩擦角（°）"),
        "tan φ = (hm tan φm + (2(D − b) − hm) tan φf) / (2(D − b))",
    ),
    "arching_share": (Text("The pile’s share, by arching", "土拱效应的桩顶荷载分担比"), "E (Hewlett, Randolph)"),
    "area_load_kn": (Text("Load on one pile’s area (kN)", "单桩分担面积内的荷载（kN）"), "Pu = γ H D²"),
    "pile_load_kn": (Text("Load on the pile (kN)", "桩顶荷载（kN）"), "Ppa = E Pu"),
    "soil_load_kpa": (Text("Load between the caps (kPa)", "桩间荷载（kPa）"), "(Pu − Ppa) / (D² − b²)"),
    "side_kn": (Text("Side resistance (kN)", "总极限侧阻力（kN）"), "Qsk = Σ u qs l"),
    "tip_kn": (Text("Tip resistance (kN)", "总极限端阻力（kN）"), "Qpk = qp A"),
    "quk_kn": (Text("Ultimate capacity (kN)", "单桩极限承载力（kN）"), "Quk = Qsk + Qpk"),
    "head_kn": (Text("Load on the pile at Fs (kN)", "达到 Fs 时的桩顶荷载（kN）"), "Pp = min(Fs Ppa, Quk)"),
    "drag_kn": (Text("Negative friction (kN)", "负摩擦力（kN）"), "Qsn = (Quk − Pp) / 2"),
    "neutral_m": (Text("Neutral plane, below the head (m)", "圆心内侧中性面（桩顶以下，m）"), "Σ u qs l = Qsn"),
    "held_down_kn": (
        Text("Holding down, beyond the centre (kN)", "圆心外侧正摩擦力（kN）"),
        "Qsp = (min(Qsk, Qtk) − (Ac − Ap) fsu) / 2 ≥ 0",
    ),
    "outer_neutral_m": (Text("Its neutral plane (m)", "圆心外侧中性面（m）"), "Σ u qs l = Qsp"),
}
_NOTES = (
    Text(
        "The paper’s text corrects the weights differently on each side of the circle’s centre. Its tables are reproduced by applying one side’s across the whole width, "
        "which gives much less for close piles. The least of the two, and of the fill alone, is judged.",
        "论文正文在滑弧圆心两侧采用不同的修正重度，而其表中结果须在全宽范围采用同一修正才能复现，后者对密桩低得多。以两者及路堤自身安全系数中的最小值作判定。",
    ),
    Text(
        "The other methods are for comparison only. Composite shear overrates rigid piles: they snap in bending or tilt long before they shear.",
        "其余方法仅供对比。复合抗剪强度法高估刚性桩：桩体远在被剪断之前就会受弯断裂或倾倒。",
    ),
)


def _drawing(inputs: RigidInput, result: Mapping[str, Any], lang: Lang) -> drawings.Drawing:
    head, toe = inputs.head_m, inputs.embankment.toe_m
    drawing, boxes = drawings.embankment(lang, inputs.embankment, inputs.layers, span=(-toe - 3, toe + 3)), []
    for start, end, pile in inputs.treated:
        for x in np.arange(start + pile.spacing_m / 2, end, pile.spacing_m).tolist():
            top, tip = min(head, max(toe - abs(x), 0) / inputs.embankment.slope), head - pile.length_m
            boxes += [
                (x, pile.diameter_m, top, tip),
                (x, pile.cap_m or 0, top, top - 0.35),
                (x, pile.bell_diameter_m or 0, tip + (pile.bell_length_m or 0), tip),
            ]
    drawing.boxes(boxes, "#8794A1", Text("Piles", "刚性桩"))
    for number, zone in enumerate(result["zones"]):
        level = head - zone["neutral_m"]
        drawing.line(
            [(zone["from_m"], level), (zone["to_m"], level)],
            drawings.BLUE,
            None if number else Text("Neutral plane", "中性面"),
        )
    for key in _JUDGED:
        drawing.slip(
            result["methods"][key], NAMES[key], governs=key == result["governing"], required=inputs.required_fs
        )
    return drawing


def report(inputs: RigidInput, result: Mapping[str, Any], lang: Lang) -> CalculationReport:
    """Each method's factor of safety, the loads on one pile of each zone, the trials of Fs, and a drawing."""
    required, zones = inputs.required_fs, result["zones"]
    for_comparison, judged = Text("For comparison", "供对比"), Text("Judged", "参与判定")
    rows: list[list[Any]] = [
        [
            name(lang),
            factor(slip["fs"], required),
            (judged if key in _JUDGED else for_comparison)(lang),
            round(-slip["lowest_m"], 1),
            circle(slip),
        ]
        for key, name in NAMES.items()
        if (slip := result["methods"][key])
    ]
    working: list[list[Any]] = [
        [name(lang), formula, *(float(f"{zone[key]:.5g}") for zone in zones)]
        for key, (name, formula) in _WORKING.items()
    ]
    spans = [Text("{a:g} to {b:g} m", "{a:g} 至 {b:g} m").format(a=zone["from_m"], b=zone["to_m"]) for zone in zones]
    trials: list[list[Any]] = [
        [n, factor(each["fs"]), factor(each["ff"])] for n, each in enumerate(result["trials"], 1)
    ]
    tables = [
        table_of(
            Text("Factors of safety", "安全系数"),
            (METHOD, FS, Text("Use", "用途"), Text("Depth of slip (m)", "滑面深度（m）"), CIRCLE),
            rows,
            lang=lang,
        ),
        table_of(Text("One pile", "单桩受力"), (QUANTITY, Text("Formula", "公式"), *spans), working, lang=lang),
        table_of(
            Text("Trials, until the soil just flows", "Fs 试算过程"),
            (
                Text("Trial", "次数"),
                Text("Factor Fs on the fill", "路堤重度的倍数 Fs"),
                Text("Factor Ff against flow", "绕流滑动安全系数 Ff"),
            ),
            trials,
            lang=lang,
        ),
    ]
    answer = Text(
        "The least Fs is {least}, against {required}: {name}.",
        "最小安全系数为 {least}（要求 {required}），由{name}控制。",
    )
    answer = answer.format(
        least=factor(result["least_fs"], required), required=required, name=NAMES[result["governing"]]
    )
    too_low = Text(
        "Where the fill is too low for a whole arch, a cap carries only the fill above it.",
        "填土过低、不能形成完整土拱的分区，桩帽只承担其正上方的荷载。",
    )
    notes = list(_NOTES)
    if any(zone["fill_m"] < pile.spacing_m / 2**0.5 for zone, (_, _, pile) in zip(zones, inputs.treated, strict=True)):
        notes.append(too_low)
    return CalculationReport(
        "pass" if result["meets"] else "fail", answer, pages=tables, notes=notes, drawing=_drawing(inputs, result, lang)
    )
