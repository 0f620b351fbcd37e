"""A day's piling record: the log of each pile that was finished on it."""

from pilebook_reports.shipped_forms.ruled_sheet import Box, RuledSheet, label
from schemas.wording.text import Lang, Text

_ROWS = 15
_COLUMNS = (
    (Text("No.", "序号"), 4.5, Box("{{row.number}}")),
    (Text("Pile", "桩位编号"), 10, Box("{{rig_log.pile}}")),
    (Text("Rig", "桩机"), 5.5, Box("{{rig_log.rig}}")),
    (Text("Start", "开始"), 6, Box("{{rig_log.start_clock}}")),
    (Text("End", "结束"), 6, Box("{{rig_log.end_clock}}")),
    (Text("Design length (m)", "设计桩长\n（m）"), 7.5, Box("{{rig_log.design_length_m}}", number_format="0.00#")),
    (Text("Depth driven (m)", "沉管深度\n（m）"), 7.5, Box("{{rig_log.depth_m}}", number_format="0.00#")),
    (Text("Sleeve (m)", "套筒长度\n（m）"), 7.5, Box("{{rig_log.sleeve_length_m}}", number_format="0.00#")),
    (Text("Stone (m³)", "填料量\n（m³）"), 7.5, Box("{{rig_log.fill_m3}}", number_format="0.000")),
    (Text("Filling coeff.", "充盈\n系数"), 6, Box("{{rig_log.filling}}", number_format="0.00##")),
    (Text("Current (A)", "密实电流\n（A）"), 7.5, Box("{{rig_log.current_a}}")),
    (
        Text("Lifting (m/min)", "拔管速度\n（m/min）"),
        8.5,
        Box("{{rig_log.extract_speed_m_min}}", number_format="0.00#"),
    ),
    (Text("Dwell (s)", "留振时间\n（s）"), 7.5, Box("{{rig_log.dwell_s}}")),
    (Text("Out of plumb (%)", "垂直度\n（%）"), 7, Box("{{rig_log.verticality_pct}}", number_format="0.00#")),
    (Text("Result", "结论"), 8, Box("{{rig_log.verdict}}")),
    (Text("Open findings", "未处理问题"), 19, Box("{{rig_log.findings}}", look="small")),
)


def piling_record(lang: Lang) -> RuledSheet:
    """The form, with fifteen piles to a page."""
    widths = [width for _, width, _ in _COLUMNS]
    sheet = RuledSheet(lang, tab=Text("Piling record", "施工记录"), widths=widths, landscape=True)
    sheet.heading(Text("Daily piling record: {{site.work}}", "{{site.work}}施工记录表"), (11, 4, 1))
    sheet.row(
        19,
        *(label("Site", "工点", 2), Box("{{site.title}}", 6)),
        *(label("Chosen", "填表范围", 2), Box("{{form.choice}}", 3)),
        *(
            label("Date", "施工日期", 2),
            Box("{{day.date}}", number_format=Text("yyyy-mm-dd", 'yyyy"年"m"月"d"日"')(lang)),
        ),
    )
    sheet.row(
        19,
        *(label("Diameter (mm)", "设计桩径（mm）", 2), Box("{{site.pile.diameter_mm}}", 2)),
        *(label("Spacing (m)", "桩间距（m）", 2), Box("{{site.pile.spacing_m}}", 2)),
        *(label("Pattern", "布桩形式", 2), Box("{{site.pile.pattern}}", 3)),
        *(label("Operators", "操作人员", 2), Box("{{total.operators}}")),
    )
    sheet.row(33, *(Box(heading, look="label") for heading, _, _ in _COLUMNS))
    for _ in range(_ROWS):
        sheet.row(20, *(box for _, _, box in _COLUMNS))
    to_date = Text(
        "To date {{total.piles_to_date}} piles. Of the day's, {{total.failing}} fail and {{total.unsettled}} are unsettled.",
        "累计完成 {{total.piles_to_date}} 根；本日不合格 {{total.failing}} 根，待核实 {{total.unsettled}} 根",
    )
    sheet.row(
        20,
        Box(Text("Whole day: {{total.piles}} piles", "本日合计（各页）：{{total.piles}} 根"), 5),
        *(
            Box(f"{{{{total.{key}}}}}", number_format="0.00")
            for key in ("design_m", "depth_m", "sleeve_length_m", "fill_m3")
        ),
        Box(to_date, 7),
    )
    sheet.signatures(
        (Text("Recorded by", "记录"), 4),
        (Text("Site engineer", "施工员"), 4),
        (Text("Quality inspector", "质检员"), 3),
        (Text("Supervisor", "现场监理"), 4),
        (Text("Date", "日期"), 1),
    )
    return sheet
