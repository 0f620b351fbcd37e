"""Quantities and their statements, in words."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables import materials
from pilebook_reports.tables.results import table_of
from schemas.results.quantities import (
    CAUSES,
    PILE_SORTS,
    Figures,
    Part,
    PileSort,
    Quantities,
    SiteQuantities,
    Statement,
    StatementLine,
    Tally,
)
from schemas.wording.text import Lang, Text, listing

MEASURES = (
    Text("Piles", "桩数（根）"),
    Text("Design length (m)", "设计延米（m）"),
    Text("Driven length (m)", "实打延米（m）"),
    Text("Stone (m³)", "碎石（m³）"),
    Text("Sleeve (m)", "套筒（m）"),
)
"""The headings of `Tally.figures`."""
FIGURES = {
    "scheduled": Text("Scheduled", "设计数量"),
    "previous": Text("Built before", "上期末累计完成"),
    "period": Text("Built in the period", "本期完成"),
    "cumulative": Text("Built to date", "本期末累计完成"),
    "held_back": Text("Less: held back", "减：本期暂缓"),
    "brought_forward": Text("Plus: released or logged late", "加：往期补计"),
    "adjustments": Text("Plus: adjustments", "加：往期调整"),
    "payable": Text("Payable", "本期计量"),
    "issued": Text("Earlier statements", "上期末累计计量"),
    "payable_to_date": Text("Payable to date", "本期末累计计量"),
    "held_to_date": Text("Held back to date", "累计暂缓"),
}
"""The words for each of `Figures`, in the order of a statement."""
PARTS = {
    "site": Text("By site", "分工点"),
    "lot": Text("By lot", "分检验批"),
    "rig": Text("By rig", "分桩机"),
    "day": Text("By day", "分日期"),
}
SITE, SORT, MEASURE = Text("Site", "工点"), Text("Sort", "桩类"), Text("Quantity", "项目")
_NAMES = {"lot": Text("Lot", "检验批"), "rig": Text("Rig", "桩机"), "day": Text("Day finished", "成桩日期")}
_NAMELESS = {"lot": Text("In no lot", "未划入检验批"), "rig": Text("Not named", "未填桩机")}
_PILE, _REASON = Text("Pile", "桩位编号"), Text("Reason", "原因")
_SHARE = Text("Built (%)", "完成比例（%）")
_CARRIED = ("brought_forward", "adjustments", "issued", "payable_to_date")
_OF_A_DAY = ("period", "held_back", "brought_forward", "adjustments", "payable")
_SCHEDULED_MEASURES = 2
"""A schedule gives only the first two figures: piles and design metres."""

_OVERLAPS = Text(
    "Statement {numbers} has been issued for these days or later ones. These figures are from today's records, and are not for payment.",
    "第 {numbers} 期计量单已计至本时段或之后。这里是按现有记录统计的数量，仅供查阅，不能再用于计量支付。",
)
_UNSTATED = Text(
    "Piles finished before {start} that are in no statement, and not in this period's payable: {n}.",
    "{start} 之前完成的桩中，有 {n} 根尚未计量，也未计入本期计量。",
)


def period_text(quantities: Quantities) -> Text:
    """Its first and last day."""
    return Text("{start} to {end}", "{start} 至 {end}").format(start=quantities.start, end=quantities.end)


def scope_text(quantities: Quantities) -> Text:
    """The sites, or the lot, that it is for."""
    if len(quantities.sites) > 1:
        return Text("{n} sites: {ids}", "{n} 个工点：{ids}").format(
            n=len(quantities.sites), ids=listing((site.site for site in quantities.sites), 12)
        )
    site = quantities.sites[0]
    text = Text("Site {site}, {ends}", "工点 {site}，{ends}")
    if quantities.lot:
        text = Text("Site {site}, lot {lot}, {ends}", "工点 {site}，检验批 {lot}，{ends}")
    name = " ".join(filter(None, (site.site, site.name)))
    return text.format(site=name, lot=quantities.lot, ends="–".join(site.chainage))


def cautions(quantities: Quantities) -> list[Text]:
    """Why its `payable` is not all that a statement would count."""
    if quantities.overlaps:
        return [_OVERLAPS.format(numbers=listing(quantities.overlaps, 6))]
    left = sum(site.unstated.piles for site in quantities.sites)
    return [_UNSTATED.format(start=quantities.start, n=left)] if left else []


def _under_site(quantities: Quantities, site: str, note: Text) -> Text:
    text = Text("Site {site}: {note}", "工点 {site}：{note}")
    return text.format(site=site, note=note) if len(quantities.sites) > 1 else note


def queries(quantities: Quantities) -> list[Text]:
    """The queries of its sites, each under its site's id if there are several."""
    return [_under_site(quantities, site.site, query) for site in quantities.sites for query in site.queries]


def notes(quantities: Quantities) -> list[Text]:
    """Its queries, then the material that was not delivered, then the notes of its sites."""
    exceeded = (each for site in quantities.sites for each in site.materials if each.status == "exceeded")
    return [
        *queries(quantities),
        *map(materials.excess, exceeded),
        *(_under_site(quantities, site.site, note) for site in quantities.sites for note in site.notes),
    ]


def materials_table(quantities: Quantities, lang: Lang) -> TextTable:
    """The stone and the sheet that each site has used to date, against what was delivered."""
    return materials.materials_table((each for site in quantities.sites for each in site.materials), lang)


def sorts_in(quantities: Quantities) -> list[PileSort]:
    """The working piles, and each other sort that it has any of."""
    return [sort for sort in PILE_SORTS if sort == "working" or quantities.total(sort)]


def _shown(quantities: Quantities, names: Iterable[str] = FIGURES) -> list[str]:
    """Nothing is carried into a period that a statement has reached, so those figures are left out."""
    return [name for name in names if not (quantities.overlaps and name in _CARRIED)]


def _figures(figures: Figures, name: str) -> list[float | None]:
    """One of the figures, with a blank for what a schedule does not give."""
    values: list[float | None] = [round(value, 3) for value in getattr(figures, name).figures]
    known = len(values) if name != "scheduled" else _SCHEDULED_MEASURES if figures.scheduled else 0
    return values[:known] + [None] * (len(values) - known)


def summary_table(quantities: Quantities, sort: PileSort, lang: Lang) -> TextTable:
    """The totals of one sort of pile: a row for each figure, and a column for each measure."""
    total = quantities.total(sort)
    rows = [[FIGURES[name](lang), *_figures(total, name)] for name in _shown(quantities)]
    return table_of(PILE_SORTS[sort], [PILE_SORTS[sort], *MEASURES], rows, lang)


def _measure_rows(figures: Figures, names: Sequence[str], lang: Lang) -> list[list[Any]]:
    """A row for each measure: its name, its figures, and how much of the schedule is built."""
    rows = []
    for measure, *values in zip(MEASURES, *(_figures(figures, name) for name in names), strict=True):
        own = dict(zip(names, values, strict=True))
        # Rounded down, as in the progress report, so that only finished work reads 100.
        share = math.floor(round(1000 * own["cumulative"] / own["scheduled"], 6)) / 10 if own.get("scheduled") else None
        rows.append([measure(lang), *values, *[share] * ("scheduled" in names)])
    return rows


def _headings(names: Sequence[str]) -> list[Text]:
    return [MEASURE, *(FIGURES[name] for name in names), *[_SHARE] * ("scheduled" in names)]


def totals_table(quantities: Quantities, lang: Lang) -> TextTable:
    """The totals as a statement prints them: a row for each measure of each sort of pile."""
    names = _shown(quantities)
    rows = [
        [PILE_SORTS[sort](lang), *row]
        for sort in sorts_in(quantities)
        for row in _measure_rows(quantities.total(sort), names, lang)
    ]
    return table_of(Text("Statement", "计量单"), [SORT, *_headings(names)], rows, lang)


def _parts(site: SiteQuantities, by: str) -> Sequence[Part]:
    if by == "site":
        return [Part(site.site, sort, site.of(sort)) for sort in PILE_SORTS if site.of(sort)]
    return {"lot": site.by_lot, "rig": site.by_rig, "day": site.by_day}[by]


def parts_table(quantities: Quantities, by: str, lang: Lang, measure: int | None = None) -> TextTable:
    """The figures by one of `PARTS`: a row for each measure of each part, or only for that `measure` of `MEASURES`."""
    names = _shown(quantities, _OF_A_DAY if by == "day" else (n for n in FIGURES if by != "rig" or n != "scheduled"))
    rows: list[list[Any]] = []
    for site in quantities.sites:
        for name, sort, figures in _parts(site, by):
            label = dt.date.fromisoformat(name) if by == "day" and name else name or _NAMELESS[by](lang)
            lead = [site.site, *[label] * (by != "site"), PILE_SORTS[sort](lang)]
            own = _measure_rows(figures, names, lang)
            rows += ([*lead, *row] for row in (own if measure is None else [own[measure]]))
    return table_of(PARTS[by], [SITE, *([_NAMES[by]] if by in _NAMES else []), SORT, *_headings(names)], rows, lang)


def _amounts(line: StatementLine) -> list[float | None]:
    """What a line adds. A quantity that neither side has on record is blank, and not zero."""
    sides = [pile[-4:] for pile in (line.was, line.now) if pile]
    known = [True, *(any(value is not None for value in values) for values in zip(*sides, strict=True))]
    return [value if is_known else None for value, is_known in zip(line.amount.figures, known, strict=True)]


def lines_table(quantities: Quantities, lang: Lang, *, carried: bool) -> TextTable:
    """A row for each pile of the period that is payable, or else for each that is `carried` from earlier ones."""

    def rows() -> Iterator[list[Any]]:
        for site in quantities.sites:
            for line in (line for line in site.lines if (line.sort != "period") == carried):
                pile = line.pile
                lead = [site.site, pile.pile, PILE_SORTS[pile.sort](lang), pile.lot, pile.rig, pile.day]
                why = [CAUSES[line.cause](lang), line.reason(lang)] if line.reason else []
                yield [*lead, *(_amounts(line) if carried else (1, *pile[-4:])), *why]

    name = Text("Carried and adjusted", "补计与调整") if carried else Text("Piles of the period", "本期计量明细")
    why = [Text("Cause", "类别"), _REASON] if carried else []
    return table_of(name, [SITE, _PILE, SORT, *_NAMES.values(), *MEASURES, *why], list(rows()), lang)


def held_table(quantities: Quantities, lang: Lang) -> TextTable:
    """A row for each pile that is held back, with the reasons."""
    rows = [
        [
            *(site.site, pile.pile, PILE_SORTS[pile.sort](lang), pile.lot, pile.rig, pile.day, 1, *pile[-4:]),
            "\n".join(reason(lang) for reason in reasons),
        ]
        for site in quantities.sites
        for pile, _, reasons in site.held
    ]
    headings = [SITE, _PILE, SORT, *_NAMES.values(), *MEASURES, _REASON]
    return table_of(Text("Held back", "暂缓计量"), headings, rows, lang)


def payable_text(quantities: Quantities) -> Text:
    """What is payable of each sort of pile, in a line."""
    text = Text("{sort}: {n}, {metres} m of design length", "{sort} {n} 根、设计延米 {metres} m")

    def of(sort: PileSort, tally: Tally) -> Text:
        return text.format(sort=PILE_SORTS[sort], n=tally.piles, metres=f"{tally.design_m:.2f}")

    tallies = ((sort, quantities.total(sort).payable) for sort in PILE_SORTS)
    parts = [of(sort, tally) for sort, tally in tallies if tally or sort == "working"]
    return Text("; ".join(part.en for part in parts), "；".join(part.zh for part in parts))


def statement_text(statement: Statement) -> Text:
    """Which statement it is, and who issued it when."""
    text = Text(
        "Statement {number}, for {period}, was issued by {person} on {date} (change {change}).",
        "第 {number} 期计量单（{period}）由 {person} 于 {date} 签发（第 {change} 次变更）。",
    ).format(
        number=statement.number,
        period=period_text(statement.quantities),
        person=statement.person,
        date=statement.date,
        change=statement.change,
    )
    withdrawn = Text("It was withdrawn by change {n}, and is void.", "已被第 {n} 次变更撤销，本单作废。")
    return text + withdrawn.format(n=statement.withdrawn_by) if statement.withdrawn_by else text


def statements_table(statements: Iterable[Statement], lang: Lang) -> TextTable:
    """A row for each statement, with what it counted of all sorts of pile together."""
    rows = [
        [
            each.number,
            period_text(each.quantities)(lang),
            listing(each.sites, 5)(lang),
            (Text("Withdrawn", "已撤销") if each.withdrawn_by else Text("Stands", "有效"))(lang),
            *_figures(sum((site.all_piles for site in each.quantities.sites), Figures()), "payable"),
            each.date,
            each.person,
            each.change,
        ]
        for each in statements
    ]
    headings = [Text("No.", "期次"), Text("Period", "计量时段"), SITE, Text("State", "状态")]
    headings += [Text("Piles, of all sorts", "桩数（含试桩、补桩）"), *MEASURES[1:]]
    headings += [Text("Issued on", "签发日期"), Text("By", "经办人"), Text("Change", "变更序号")]
    return table_of(Text("Statements", "计量台账"), headings, rows, lang)


def file_name(shown: Quantities | Statement, lang: Lang) -> str:
    """A name for its workbook that says what it holds."""
    quantities = shown.quantities if isinstance(shown, Statement) else shown
    what = Text("Quantities", "工程量统计")
    if isinstance(shown, Statement):
        what = Text("Statement {n}", "第{n}期计量单").format(n=shown.number)
        what += Text("(void)", "（作废）") if shown.withdrawn_by else Text("", "")
    site = quantities.sites[0].site if len(quantities.sites) == 1 else None
    days = f"{quantities.start:%Y%m%d}-{quantities.end:%Y%m%d}"
    return " ".join(filter(None, (site, quantities.lot, what(lang), f"{days}.xlsx")))
