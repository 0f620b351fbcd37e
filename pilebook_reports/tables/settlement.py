"""A site's settlement as tables of words: by month, along the road, at bridge heads, and as lost fill."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.monthly_settlement import MONTHLY_METHOD, monthly_figures_table, monthly_key, monthly_table
from pilebook_reports.tables.results import table_of
from schemas.results.settlement import Gradient, LostFill, ProfileSection, Settlement
from schemas.results.to_come import ToCome
from schemas.settings.project import Settings
from schemas.settings.site_tables import MonitoringPlan
from schemas.wording.text import Lang, Text, figure, listing

GRADIENT_RESULTS = {
    "within": Text("Within the limit", "未超限"),
    "over": Text("Over the limit", "超限"),
    "unsure": Text("Not yet sure", "尚不能确定"),
    "unknown": Text("Cannot be judged", "无法判断"),
}
CHAINAGE, PLATE = Text("Chainage", "里程"), Text("Plate", "沉降板")
_NOTE = Text("Note", "说明")
_BOUND = Text("An upper bound, from the full load.", "按卸载前的荷载推算，为上限。")
_OFF_CENTRE = Text("It is not a plate in use on the centreline.", "该板不是路中的在用沉降板。")


def rounded(value: float | None, places: int = 1) -> float | None:
    """A figure to so many decimals, with no minus sign before a zero."""
    return None if value is None else round(value, places) + 0.0


def to_come_cells(to_come: ToCome) -> list[Any]:
    """The settlement still to come, its interval and the allowance. No figure is rounded onto the allowance."""
    allowed = to_come.allowance_mm
    if to_come.low_mm is None or to_come.middle_mm is None or to_come.high_mm is None:
        return [None, "", allowed]
    low, middle, high = (figure(mm, allowed, places=1) for mm in (to_come.low_mm, to_come.middle_mm, to_come.high_mm))
    return [float(middle), f"{low}–{high}", allowed]


TO_COME_HEADINGS = (
    Text("To come (mm)", "剩余沉降（mm）"),
    Text("Interval (mm)", "预测区间（mm）"),
    Text("Allowed (mm)", "容许值（mm）"),
)


def to_come_note(to_come: ToCome) -> Text:
    """Why there is no figure, or that it is a bound; otherwise empty."""
    return to_come.reason or (_BOUND if to_come.upper_bound else Text("", ""))


def profile_table(profile: Iterable[ProfileSection], lang: Lang) -> TextTable:
    """The centreline's settlement so far and still to come, at each cross-section."""
    headings = (
        CHAINAGE,
        PLATE,
        Text("Last read", "最近观测"),
        Text("Settled (mm)", "已沉降（mm）"),
        *TO_COME_HEADINGS,
        _NOTE,
    )
    rows = []
    for section in profile:
        note = to_come_note(section.to_come) + (Text("", "") if section.on_centreline else _OFF_CENTRE)
        settled = section.read.date(), rounded(section.settled_mm)
        rows.append([section.chainage, section.point, *settled, *to_come_cells(section.to_come), note(lang)])
    return table_of(Text("Settlement along the road", "沉降纵断面"), headings, rows, lang=lang)


def gradients_table(gradients: Iterable[Gradient], lang: Lang) -> TextTable:
    """The change of gradient over each span at the bridge heads."""
    headings = (
        Text("From", "起点"),
        Text("To", "终点"),
        Text("Length (m)", "计算长度（m）"),
        Text("Change (%)", "纵坡变化（%）"),
        Text("Interval (%)", "预测区间（%）"),
        Text("Limit (%)", "容许值（%）"),
        Text("Result", "结论"),
        _NOTE,
    )
    rows = []
    for span in gradients:
        low, middle, high = (
            "" if pct is None else figure(pct, span.limit_pct, places=2)
            for pct in (span.low_pct, span.middle_pct, span.high_pct)
        )
        figures = rounded(span.length_m, 2), float(middle) if middle else None, middle and f"{low}–{high}"
        words = GRADIENT_RESULTS[span.result](lang), span.note(lang) if span.note else ""
        rows.append([span.start, span.end, *figures, span.limit_pct, *words])
    return table_of(Text("Gradient at bridge heads", "桥头纵坡变化"), headings, rows, lang=lang)


def gradient_basis(plan: MonitoringPlan) -> Text:
    """How the gradients were found, and where their limit comes from."""
    method = Text(
        "The abutment is taken to stand still, and the far end of the approach slab to settle as the nearest centreline plate does.",
        "假定桥台不沉降，搭板远端的剩余沉降与最近的路中沉降板相同。",
    )
    if plan.gradient_limit_pct:
        return method + Text("The limit is the monitoring plan's.", "容许值取自监测方案。")
    return method + Text(
        "The limit is an unconfirmed default: enter the design's in the monitoring plan.",
        "容许值为未经核实的默认值，请按设计在监测方案中填写。",
    )


def gradient_caveat(gradients: Sequence[Gradient]) -> Text | None:
    """A warning if any span at a bridge head is not shown to be within its limit."""
    results = {span.result for span in gradients}
    if "over" in results:
        return Text("The gradient at a bridge head will be over its limit.", "桥头纵坡变化将超过容许值。")
    if results - {"within"}:
        return Text(
            "The gradient at a bridge head is not shown to be within its limit.", "尚不能证明桥头纵坡变化在容许值以内。"
        )
    return None


def sunk_sections_table(lost: LostFill, lang: Lang) -> TextTable:
    """The area by which each cross-section has sunk, and what was assumed for it."""
    headings = (
        CHAINAGE,
        Text("Plates", "沉降板"),
        Text("Width (m)", "计算宽度（m）"),
        Text("Area (m²)", "沉降面积（m²）"),
        Text("Assumptions", "计算假定"),
    )
    rows = [
        [
            section.chainage,
            listing(section.points)(lang),
            rounded(section.width_m, 2),
            rounded(section.area_m2, 2),
            sum(section.assumptions, Text("", ""))(lang),
        ]
        for section in lost.sections
    ]
    return table_of(Text("Lost fill by section", "沉降补方断面面积"), headings, rows, lang=lang)


def sunk_stretches_table(lost: LostFill, lang: Lang) -> TextTable:
    """The volume of lost fill from section to section, and its total."""
    headings = (
        Text("From", "起点"),
        Text("To", "终点"),
        Text("Length (m)", "长度（m）"),
        Text("Mean area (m²)", "平均面积（m²）"),
        Text("Volume (m³)", "方量（m³）"),
        _NOTE,
    )
    extended = Text("By the nearest section", "按最近断面计")(lang)
    rows: list[list[Any]] = [
        [
            each.start,
            each.end,
            each.length_m,
            rounded(each.mean_area_m2, 2),
            rounded(each.volume_m3),
            extended if each.extended else "",
        ]
        for each in lost.stretches
    ]
    if rows:
        length_m = round(sum(each.length_m for each in lost.stretches), 3)
        rows.append([Text("Total", "合计")(lang), "", length_m, None, rounded(lost.volume_m3), ""])
    return table_of(Text("Lost fill by stretch", "沉降补方数量"), headings, rows, lang=lang)


def lost_fill_text(lost: LostFill) -> Text:
    """The volume of lost fill, and what was assumed for the whole of it."""
    lead = Text("", "")
    if lost.volume_m3 is not None:
        lead = Text("Fill lost to settlement so far: about {m3} m³.", "迄今沉降补方约 {m3} m³。")
        lead = lead.format(m3=round(lost.volume_m3))
    return sum(lost.assumptions, lead)


def explained_tables(
    found: Settlement, plan: MonitoringPlan, lang: Lang, months: int | None = None
) -> list[tuple[TextTable, Text]]:
    """Every table of a site's settlement that has rows, each with the words that must go with it.

    With `months`, the monthly table has only so many of the latest.
    """
    lost = found.lost_fill
    tables = [
        (monthly_table(found.plates, found.monthly_limit_mm, lang, months), monthly_key(found.monthly_limit_mm)),
        (profile_table(found.profile, lang), Text("", "")),
        (gradients_table(found.gradients, lang), gradient_basis(plan)),
        (sunk_sections_table(lost, lang), Text("", "") if lost.stretches else lost_fill_text(lost)),
        (sunk_stretches_table(lost, lang), lost_fill_text(lost)),
    ]
    return [(table, words) for table, words in tables if table.rows]


def workbook_tables(found: Settlement, settings: Settings, lang: Lang) -> list[TextTable]:
    """The sheets of a site's settlement, each under the site's name, the day and its explanations."""
    site = settings.site(found.site)
    lot = found.lot and Text("Lot {lot}", "检验批 {lot}").format(lot=found.lot)(lang)
    day = Text("Records up to {day}", "数据截至 {day}").format(day=found.as_of.date())(lang)
    heading = " · ".join(filter(None, (settings.name, site.title, lot, day)))
    monthly = monthly_figures_table(found.plates, found.monthly_limit_mm, lang), MONTHLY_METHOD
    return [
        replace(table, title=[table.name, heading, *(line(lang) for line in (words, *found.notes) if line.en)])
        for table, words in (monthly, *explained_tables(found, site.monitoring, lang)[bool(found.plates) :])
    ]
