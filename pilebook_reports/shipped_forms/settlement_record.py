"""A settlement record: each reading of the settlement plates, with what follows from it."""

from pilebook_reports.shipped_forms.ruled_sheet import Box, RuledSheet, label
from schemas.wording.text import Lang, Text

_ROWS = 28
_COLUMNS = (
    (Text("No.", "序号"), 4.5, Box("{{row.number}}")),
    (Text("Point", "测点编号"), 10, Box("{{settlement.point}}")),
    (Text("Read at", "观测时间"), 15, Box("{{settlement.time}}", number_format="yyyy-mm-dd hh:mm")),
    (Text("Days since", "间隔\n（d）"), 5.5, Box("{{settlement.days}}")),
    (Text("Fill height (m)", "填筑高度\n（m）"), 7.5, Box("{{settlement.fill_height_m}}", number_format="0.00")),
    (Text("Level (m)", "高程\n（m）"), 8.5, Box("{{settlement.elevation_m}}", number_format="0.000#")),
    (Text("Since last (mm)", "本次沉降\n（mm）"), 7.5, Box("{{settlement.change}}", number_format="0.0#")),
    (Text("Total (mm)", "累计沉降\n（mm）"), 7.5, Box("{{settlement.total}}", number_format="0.0#")),
    (Text("Rate (mm/d)", "沉降速率\n（mm/d）"), 7.5, Box("{{settlement.rate}}", number_format="0.00")),
    (Text("Status", "状态"), 9, Box("{{settlement.status}}")),
)


def settlement_record(lang: Lang) -> RuledSheet:
    """The form, with twenty-eight readings to a page."""
    widths = [width for _, width, _ in _COLUMNS]
    sheet = RuledSheet(lang, tab=Text("Settlement", "沉降观测"), widths=widths, landscape=False)
    by = Text("Monitored by: {{project.monitor}}", "监测单位：{{project.monitor}}")
    sheet.heading(Text("Settlement record", "路基沉降观测记录表"), (6, 2, 2), by=by)
    sheet.row(
        20,
        *(label("Site", "工点", 2), Box("{{site.title}}", 3)),
        *(label("Chainage", "起止里程"), Box("{{site.chainage}}", 4)),
    )
    sheet.row(
        20,
        *(label("Chosen", "填表范围", 2), Box("{{form.choice}}", 3)),
        *(label("Instrument", "观测仪器"), Box(across=4)),
    )
    sheet.row(34, *(Box(heading, look="label") for heading, _, _ in _COLUMNS))
    for _ in range(_ROWS):
        sheet.row(18.5, *(box for _, _, box in _COLUMNS))
    sheet.row(30, label("Remarks", "备注", 2), Box(across=8, look="opinion"))
    note = Text(
        "Settlement is positive downward. The total is on the point's original datum, through any extension of its rod.",
        "注：沉降以向下为正；累计沉降按测点的初始基准计，已计入接管。",
    )
    sheet.row(14.25, Box(note, sheet.columns, "note"))
    sheet.signatures(
        (Text("Read by", "观测"), 2),
        (Text("Checked by", "复核"), 2),
        (Text("Supervisor", "监理工程师"), 4),
        (Text("Date", "日期"), 2),
    )
    return sheet
