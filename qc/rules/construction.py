"""The construction rules of the T/CECS G standard, each declared once. The reference page is drawn from here."""

from collections.abc import Callable

from qc.engine.limits import Limit, LimitRule
from qc.engine.piles import Observations, PileGroupDesign, Piles
from qc.rules import measures
from schemas.results.findings import Origin, Rule
from schemas.wording.text import Text

_SINK_M_MIN, _EXTRACT_M_MIN = (0.8, 1.5), (1.2, 1.5)
SLEEVE_TOLERANCE_MM = 100
POSITION_LIMIT_MM = 100
VERTICALITY_LIMIT_PCT = 1.0


def logged(column: str) -> Callable[[Piles], list[Observations]]:
    return lambda piles: [piles.from_log(column)]


def fixed(*limits: Limit) -> Callable[[PileGroupDesign], list[Limit]]:
    return lambda _: list(limits)


def _dwell_between(low: float, high: float, origin: Origin = "standard") -> list[Limit]:
    return [Limit("fail", "below", low, origin), Limit("advisory", "above", high, origin)]


def _dwell(design: PileGroupDesign) -> list[Limit]:
    trial = design.site.process.dwell_s
    return _dwell_between(*trial, "trial") if trial else _dwell_between(30, 60)


def _fill(design: PileGroupDesign) -> list[Limit]:
    # Under 1.0 there is less stone than hole, whatever a trial found.
    floor = Limit("fail", "below", 1.0, "default")
    if trial := design.site.process.filling_coefficient:
        return [
            Limit("fail", "below", trial[0], "trial") if trial[0] >= 1 else floor,
            Limit("advisory", "above", trial[1], "trial"),
        ]
    return [floor, Limit("advisory", "below", 1.2), Limit("advisory", "above", 1.4)]


def _sink_speed(design: PileGroupDesign) -> list[Limit]:
    trial = design.site.process.sink_speed_m_min
    return [Limit("advisory", "above", trial[1], "trial") if trial else Limit("advisory", "above", _SINK_M_MIN[1])]


def _extract_speed(design: PileGroupDesign) -> list[Limit]:
    trial = design.site.process.extract_speed_m_min
    return [Limit("fail", "above", trial[1], "trial") if trial else Limit("advisory", "above", _EXTRACT_M_MIN[1])]


def sleeve_length_limits(design: PileGroupDesign) -> list[Limit]:
    stated = design.site.tolerance.sleeve_length_mm
    tolerance = (SLEEVE_TOLERANCE_MM if stated is None else stated) / 1000
    return [
        Limit("fail", "below", round(design.sleeve_length_m - tolerance, 10), "design"),
        Limit("fail", "above", round(design.sleeve_length_m + tolerance, 10), "design"),
    ]


def _frequency(design: PileGroupDesign) -> list[Limit]:
    trial = design.site.process.frequency_hz
    return [Limit("fail", "below", trial[0], "trial"), Limit("advisory", "above", trial[1], "trial")] if trial else []


def _position(design: PileGroupDesign) -> list[Limit]:
    return [Limit("fail", "above", design.diameter_mm / 4), Limit("advisory", "above", POSITION_LIMIT_MM)]


_DWELL_ABOUT = Text("Fails below 30 s. Advisory above 60 s.", "小于 30 s 不合格；大于 60 s 提示。")

# fmt: off
LIMIT_RULES = (
    LimitRule(
        "log.depth", "5.1(2)", Text("Depth", "沉管深度"),
        Text("Fails below the pile's design length, measured from the design pile top.", "自设计桩顶起算，小于设计桩长不合格。"),
        "m", measures.depth, lambda design: [Limit("fail", "below", design.length_m, "design")]),
    LimitRule(
        "log.fill", "4.4.1, 4.5.3", Text("Filling coefficient", "充盈系数"),
        Text("Fill ÷ (design section × logged depth). Fails below 1.0 or below the trial's range. Advisory when "
             "otherwise outside the range, which is 1.2 to 1.4 until a trial fixes it.",
             "填料量 ÷（设计截面积 × 记录深度）。小于 1.0 或低于试桩范围不合格；其余超出范围者提示（试桩前按 1.2～1.4）。"),
        "", measures.filling_coefficient, _fill),
    LimitRule(
        "log.sink_speed", "4.5.2", Text("Sinking speed", "沉管速度"),
        Text("Advisory above 1.5 m/min, or above the trial's range.", "大于 1.5 m/min 或高于试桩范围时提示。"),
        "m/min", measures.logged_or_traced("sink_speed_m_min"), _sink_speed),
    LimitRule(
        "log.extract_speed", "4.5.3", Text("Extraction speed", "拔管速度"),
        Text("Fails above the trial's range. Without one, advisory above 1.5 m/min.",
             "高于试桩范围不合格；未确定范围时，大于 1.5 m/min 提示。"),
        "m/min", measures.extract_speed, _extract_speed),
    LimitRule(
        "log.dwell", "4.5.3", Text("Dwell", "留振时间"),
        _DWELL_ABOUT + Text("The trial's range replaces both. The lift that ends at the pile top needs none.",
                            "试桩范围确定后以其为准。拔至桩顶的最后一段可不留振。"),
        "s", measures.dwell, _dwell),
    LimitRule("log.bottom_dwell", "4.5.2", Text("Bottom dwell", "桩底留振时间"), _DWELL_ABOUT,
              "s", measures.logged_or_traced("bottom_dwell_s"), fixed(*_dwell_between(30, 60))),
    LimitRule("log.sleeve_dwell", "4.5.5", Text("Sleeve dwell", "套筒段留振时间"), _DWELL_ABOUT,
              "s", measures.logged_or_traced("sleeve_dwell_s"), fixed(*_dwell_between(30, 60))),
    LimitRule("log.lift", "4.5.3", Text("Lift height", "分段拔管高度"), Text("Fails above 2.0 m.", "大于 2.0 m 不合格。"),
              "m", measures.lift_height, fixed(Limit("fail", "above", 2.0))),
    LimitRule(
        "log.reinsert", "4.5.3", Text("Reinsertion", "反插深度"),
        Text("Advisory outside 0.3 to 0.5 m, where it is used.", "采用反插时，超出 0.3～0.5 m 提示。"),
        "m", measures.reinsertion, fixed(Limit("advisory", "below", 0.3), Limit("advisory", "above", 0.5))),
    LimitRule(
        "log.sleeve_length", "4.2.3, 5.1(5)", Text("Sleeve length", "套筒长度"),
        Text("Fails more than 100 mm from the design length, or beyond the design's own tolerance.",
             "与设计长度相差超过 100 mm（或设计规定的允许偏差）不合格。"),
        "m", logged("sleeve_length_m"), sleeve_length_limits),
    LimitRule(
        "log.sleeve_position", "4.5.4, 5.1(5)", Text("Sleeve top", "套筒顶深度"),
        Text("Fails more than 100 mm from the pile top. The standard gives no tolerance; this borrows that of 4.2.3.",
             "距设计桩顶超过 100 mm 不合格。规程未给出允许偏差，此处借用 4.2.3 的数值。"),
        "m", logged("sleeve_top_m"),
        fixed(Limit("fail", "below", -SLEEVE_TOLERANCE_MM / 1000, "default"),
              Limit("fail", "above", SLEEVE_TOLERANCE_MM / 1000, "default"))),
    LimitRule(
        "log.overfill", "4.5.6", Text("Overfill", "超灌高度"),
        Text("Fails below 50 mm. Advisory above 100 mm.", "小于 50 mm 不合格；大于 100 mm 提示。"),
        "mm", logged("overfill_mm"), fixed(Limit("fail", "below", 50), Limit("advisory", "above", 100))),
    LimitRule("log.verticality", "5.1(2)", Text("Verticality", "垂直度"), Text("Fails above 1%.", "大于 1% 不合格。"),
              "%", logged("verticality_pct"), fixed(Limit("fail", "above", VERTICALITY_LIMIT_PCT))),
    LimitRule(
        "log.position", "5.1(2), 5.4.3", Text("Position error", "桩位偏差"),
        Text("Fails further than a quarter of the diameter from the scheduled position. Otherwise advisory above 100 mm. The log may give coordinates or a distance.",
             "按记录的坐标或所填偏差，偏离设计桩位超过桩径的 1/4 不合格；其余大于 100 mm 者提示。"),
        "mm", measures.position_error, _position),
    LimitRule(
        "process.frequency", "4.1.3, 5.1(3)", Text("Frequency", "振动频率"),
        Text("Fails below the trial's range, and advisory above it. Not checked until a trial fixes one.", "低于试桩范围不合格，高于该范围提示；未确定范围时不检查。"),
        "Hz", logged("frequency_hz"), _frequency),
    LimitRule(
        "process.necking", "4.5.3", Text("Diameter from a lift's fill", "按分段填料量推算的桩径"),
        Text("Advisory when a lift's stone, even loose, could not fill the design diameter. It is no failure, since stone can be in the tube ahead of its lift.",
             "某段的填料量即使按松方计也不足以形成设计桩径时提示缩颈。因管内可能存料，不判为不合格。"),
        "mm", measures.necking, lambda design: [Limit("advisory", "below", design.diameter_mm, "design")]),
)

COMPLETE = Rule(
    "log.complete", "5.1(6)", Text("Complete record", "记录完整性"),
    Text("Missing when the start, depth, fill, current, extraction speed or dwell is blank, or the current or speed is 0. Advisory when only the "
         "sleeve's length or top is. Wrapped columns need only the start, depth and fill.",
         "开始时间、沉管深度、填料量、密实电流、拔管速度或留振时间为空（或电流、拔管速度为 0）时记为缺失；仅套筒长度或套筒顶深度为空时提示。裹体桩只须有开始时间、深度和填料量。"))
NO_LOGS = Rule(
    "site.logs", "5.1(6)", Text("Rig logs", "施工记录"),
    Text("Missing when a site has no rig log at all, so that an empty site never checks clean.",
         "工点没有任何施工记录时记为缺失，以免空工点被当作无问题。"), of="site", remediable=False)
UNSCHEDULED = Rule(
    "record.unscheduled", "5.1(6)", Text("Not in the schedule", "桩位表中无此桩"),
    Text("Advisory for a logged pile that an existing schedule lacks.", "已有桩位表，但其中没有该桩时提示。"), remediable=False)
REVISED = Rule(
    "record.revised", "5.1(6)", Text("Failure revised away", "不合格记录被更正"),
    Text("Advisory when a revision or an undo removed a failure or a doubt, in a log or in a test. A supervisor can mark it as checked.",
         "施工记录或检测结果中的不合格项、待核实事项因更正或撤销而消失时提示；监理可标记为已核实。"), remediable=False)
LIFTS_DISAGREE = Rule(
    "record.lifts", "4.5.3", Text("Lifts do not add up", "分段记录不连续"),
    Text("Advisory when a pile's lifts leave a gap, stop short of the top, or start from another depth than the log's.",
         "分段记录有间断、未拔至桩顶，或起始深度与施工记录不符时提示。"), remediable=False)
CANCELLED = Rule(
    "record.cancelled", "5.4.2(1)", Text("Cancelled without a notice", "取消的桩没有依据"),
    Text("Advisory for a cancelled pile with neither a replacement nor a change notice.", "已取消的桩既无替代桩也无变更单号时提示。"), remediable=False)
RELAXED = Rule(
    "record.settings", "5.1(6)", Text("Failures removed by new settings", "不合格项因修改设置而消失"),
    Text("Advisory when records that failed under earlier settings no longer do. A supervisor can mark it as checked.", "按此前的设置不合格的记录，在修改设置后不再不合格时提示；监理可标记为已核实。"), of="site", remediable=False)
BAD_SLEEVE = Rule(
    "inspection.sleeve", "5.1(5)", Text("Sleeve found unsound", "套筒检查不合格"),
    Text("Fails when an inspection finds the sleeve damaged, out of place or not as designed.",
         "抽检发现套筒破损、位置不符或不符合设计时不合格。"), topic="inspections")
WIDE_PILE = Rule(
    "inspection.diameter", "5.4.3", Text("Measured diameter", "实测桩径"),
    Text("Advisory above 1.5 times the tube's diameter.", "大于套管直径的 1.5 倍时提示。"), topic="inspections", remediable=False)
# fmt: on


def process_band(rule: LimitRule, design: PileGroupDesign) -> tuple[float | None, float | None]:
    """The band to draw behind a chart. For speeds it has a low end too, though going slower raises no finding."""
    process = design.site.process
    speeds = {
        "log.sink_speed": process.sink_speed_m_min or _SINK_M_MIN,
        "log.extract_speed": process.extract_speed_m_min or _EXTRACT_M_MIN,
    }
    if rule.id in speeds:
        return speeds[rule.id]
    limits = rule.limits(design)
    return (
        max((limit.value for limit in limits if limit.side == "below"), default=None),
        min((limit.value for limit in limits if limit.side == "above"), default=None),
    )
