"""A lot's inspection form: every item with its measured values, ten to a line, each under the name of its pile."""

from pilebook_reports.shipped_forms.ruled_sheet import Box, RuledSheet, label
from schemas.wording.text import Lang, Text

_LINES, _VALUES = 10, 10
_WIDTHS = (3, 10.5, 3.8, 18, 5, 20, *[5] * _VALUES, 3.8, 3.8, 5.8, 6.5)


def lot_inspection(lang: Lang) -> RuledSheet:
    """The form, with ten lines to a page. An item with more than ten values takes further lines."""
    sheet = RuledSheet(lang, tab=Text("Lot inspection", "检验批检验"), widths=_WIDTHS, landscape=True)
    sheet.heading(Text("Lot inspection form: {{site.work}}", "{{site.work}}检验批质量检验表"), (12, 4, 4))
    sheet.row(
        18,
        *(label("Site", "工点", 2), Box("{{site.title}}", 4)),
        *(label("Lot", "检验批", 2), Box("{{lot.id}}", 2)),
        *(label("Extent", "范围"), Box("{{lot.extent}}", 5)),
        Box(Text("{{lot.built}} of {{lot.piles}} piles built", "共 {{lot.piles}} 根，已施工 {{lot.built}} 根"), 4),
    )
    sheet.row(
        13,
        label("No.", "项次", down=2),
        label("Item", "检查项目", down=2),
        label("Unit", "单位", down=2),
        label("Requirement or tolerance", "规定值或允许偏差", down=2),
        label("Limit", "限值", down=2),
        label("Method and frequency", "检查方法和频率", down=2),
        label("Pile (above), and measured value or deviation (below)", "桩位编号（上）及实测值或偏差值（下）", _VALUES),
        label("Tests", "已检数", down=2),
        label("Pass", "合格数", down=2),
        label("Rate (%)", "合格率\n（%）", down=2),
        label("Result", "结论", down=2),
    )
    sheet.row(13, *(label(str(number), str(number)) for number in range(1, _VALUES + 1)))
    for _ in range(_LINES):
        sheet.row(
            12.75,
            Box("{{row.number}}", down=2),
            Box("{{items.title}}", look="small", down=2),
            Box("{{items.unit}}", down=2),
            *(Box(f"{{{{items.{key}}}}}", look="small", down=2) for key in ("requirement", "limit", "method")),
            *[Box("{{items.piles}}", look="upper")] * _VALUES,
            *(Box(f"{{{{items.{key}}}}}", down=2) for key in ("tested", "passed", "pass_rate", "verdict")),
        )
        sheet.row(14.25, *[Box("{{items.marked_values}}", look="lower")] * _VALUES)
    verdict = Text("{{lot.verdict}}. {{lot.reasons}}", "{{lot.verdict}}。{{lot.reasons}}")
    sheet.row(48, label("Result of the lot", "检验结论", 2), Box(verdict, 18, "prose"))
    sheet.row(26, label("Supervisor's opinion", "监理意见", 2), Box(across=18, look="opinion"))
    sheet.row(12, Box(Text("△ marks a value that fails.", "注：实测值前标“△”的为不合格点。"), sheet.columns, "note"))
    sheet.signatures(
        (Text("Inspected by", "检测"), 3),
        (Text("Checked by", "复核"), 2),
        (Text("Quality manager", "质检负责人"), 4),
        (Text("Supervising engineer", "专业监理工程师"), 7),
        (Text("Date", "日期"), 4),
    )
    return sheet
