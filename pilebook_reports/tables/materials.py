"""Material used against material delivered, in words."""

from collections.abc import Iterable

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.materials import MaterialBalance
from schemas.wording.text import Lang, Text, figure

TITLE = Text("Materials used and delivered", "材料用量与进场量")
NOTE = Text(
    "These are for the whole site, and count every attempt and the trial piles. Sheet is each sleeve's length times its "
    "girth and overlap. Nothing is allowed for waste.",
    "按整个工点统计，含各次施打和试桩。筋材用量为套筒长度乘以周长与搭接宽度之和。均未计损耗。",
)
MATERIALS = {"stone": Text("Stone", "碎石"), "sheet": Text("Sleeve sheet", "筋材")}
UNITS = {"m3": Text("m³", "m³"), "m2": Text("m²", "m²"), "pieces": Text("sleeves", "条")}
STATUSES = {
    "within": Text("Within what was delivered", "未超出进场量"),
    "exceeded": Text("MORE USED THAN DELIVERED", "用量超出进场量！"),
    "unknown": Text("Cannot be compared", "无法比较"),
    "none": Text("None used yet", "尚未使用"),
}
_HEADINGS = (
    Text("Site", "工点"),
    Text("Material", "材料"),
    Text("Unit", "单位"),
    Text("Used", "累计用量"),
    Text("Delivered", "累计进场量"),
    Text("Left", "结余"),
    Text("Result", "比较结果"),
    Text("Remarks", "说明"),
)
_CHECK = Text(
    "Check for a missing delivery, and how the logs measure it.", "请核对是否漏登进场批次，以及施工记录的计量方法。"
)
_TOO_CLOSE = Text("The two are too close to tell.", "两者接近，无法判定。")


def _amount(least: float, most: float | None) -> float | str:
    """A number, or the words for a range."""
    if most is None:
        return f"≥{figure(least, places=1)}" if least else "–"
    return (
        round(least, 1) if round(least, 1) == round(most, 1) else f"{figure(least, places=1)}~{figure(most, places=1)}"
    )


def remarks(balance: MaterialBalance) -> list[Text]:
    """What to do about a balance."""
    if balance.status == "exceeded":
        return [_CHECK, *balance.gaps]
    return list(balance.gaps) or ([_TOO_CLOSE] if balance.status == "unknown" else [])


def excess(balance: MaterialBalance) -> Text:
    """The sentence for a balance that is exceeded."""
    text = Text(
        "{material} at site {site}: at least {amount} {unit} more was used than is recorded as delivered.",
        "工点 {site} 的{material}用量比登记的进场量至少多 {amount} {unit}。",
    )
    amount = figure(-(balance.left or 0), places=3 if (balance.left or 0) > -1 else 1)
    return text.format(site=balance.site, material=MATERIALS[balance.material], amount=amount, unit=UNITS[balance.unit])


def materials_table(balances: Iterable[MaterialBalance], lang: Lang) -> TextTable:
    """One row for each site's stone, and one for its sheet."""
    rows = [
        [
            each.site,
            MATERIALS[each.material](lang),
            UNITS[each.unit](lang),
            _amount(each.used, each.used_at_most),
            _amount(each.delivered, each.delivered_at_most),
            None if each.left is None else round(each.left, 1),
            STATUSES[each.status](lang),
            ("" if lang == "zh" else " ").join(text(lang) for text in remarks(each)),
        ]
        for each in balances
    ]
    return table_of(TITLE, _HEADINGS, rows, lang=lang, title=[NOTE(lang)])
