"""Progress as tables of words: the sites, the output, and the finishing day."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Sequence

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from pilebook_reports.tables.strip import LOOKS
from schemas.names import name_key
from schemas.results.progress import OUTLOOKS, Finish, Output, Progress, SiteProgress
from schemas.settings.project import Settings
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import WORDS

NO_RIG, NO_DAY = Text("Not named", "未填桩机"), Text("No date", "无日期")
SITE, RIG, TOTAL = Text("Site", "工点"), Text("Rig", "桩机"), Text("Total", "合计")
FINISH = Text("Likely finish of piling", "成桩预计完工")
MOST_SERIES = 6


def finish_word(finish: Finish) -> Text:
    """The likely day, or in a word why there is none."""
    return Text(str(finish.likely), str(finish.likely)) if finish.likely else OUTLOOKS[finish.outlook]


def finish_range(finish: Finish) -> Text:
    """The range round a likely day; empty without one."""
    if not finish.likely:
        return Text("", "")
    text = Text("{earliest} to {latest}", "{earliest} 至 {latest}")
    if not finish.latest:
        text = Text("{earliest} at best, with no latest day", "最早 {earliest}，最晚无法估计")
    return text.format(earliest=finish.earliest, latest=finish.latest)


def _against_plan(progress: Progress) -> Text:
    if not (planned := progress.planned_finish):
        return Text("", "")
    text, late = Text("The planned day is {day}.", "计划完工日为 {day}。"), progress.finish.days_late(planned)
    if late is None and planned < progress.day and progress.finish.outlook != "finished":
        text = Text("The planned day, {day}, has passed.", "计划完工日 {day} 已过。")
    elif late is not None and late > 0:
        text = Text("Days behind the plan of {day}: {n}.", "比计划完工日 {day} 晚 {n} 天。")
    elif late is not None and progress.finish.likely and (progress.finish.latest or dt.date.max) > planned:
        text = Text(
            "That meets the plan of {day}, but the slow end of the range does not.",
            "不晚于计划完工日 {day}，但按较慢的进度将会超期。",
        )
    elif late is not None:
        text = Text("That meets the plan of {day}.", "不晚于计划完工日 {day}。")
    return text.format(day=planned, n=late)


def finish_text(progress: Progress) -> Text:
    """The finishing day with its range and its figures, or why there is none, and how it compares with the plan."""
    finish = progress.finish
    if finish.likely:
        lead = Text("Piling is likely to end on {day} ({range}).", "成桩预计 {day} 完工（{range}）。")
        text = lead.format(day=finish.likely, range=finish_range(finish))
        return text + _against_plan(progress) + finish.basis
    if finish.outlook != "finished":
        return Text("No finishing day can be given.", "暂不能给出完工日。") + finish.basis + _against_plan(progress)
    last = Text("The last was finished on {day}.", "最后一根完成于 {day}。").format(day=finish.finished_on)
    return finish.basis + (last if finish.finished_on else Text("", "")) + _against_plan(progress)


def stages_text(site: SiteProgress) -> Text:
    """The stage of a site, or how many of its lots are at each."""
    counts = Counter[str](each.stage for each in site.judged)
    if site.lot or not site.judged[0].lot:
        return LOOKS[site.judged[0].stage].word
    text = Text("{stage} ({n} of {lots} lots)", "{stage} {n}/{lots} 批")
    return listing(
        text.format(stage=look.word, n=counts[name], lots=len(site.judged))
        for name, look in LOOKS.items()
        if counts[name]
    )


def sites_table(progress: Progress, settings: Settings, lang: Lang) -> TextTable:
    """Each site on one row: its piles, what stands against them, its stage and its finishing day."""
    headings = (
        SITE,
        Text("Built", "已施工"),
        Text("Piles", "总桩数"),
        Text("Failing", "不合格"),
        Text("In doubt", "待核实或缺项"),
        Text("Tests and acceptance", "检验与验收"),
        FINISH,
        Text("Range", "可能范围"),
    )
    rows = [
        [
            f"{settings.site(site.site).title} {site.lot or ''}".strip(),
            site.count.built,
            site.count.piles if site.scheduled else None,
            site.count.failing,
            site.count.in_doubt,
            listing([*([WORDS["hold"]] if site.held else ()), stages_text(site)])(lang),
            finish_word(site.finish)(lang),
            finish_range(site.finish)(lang),
        ]
        for site in progress.sites
    ]
    return table_of(Text("Progress by site", "各工点进度"), headings, rows, lang=lang)


def by_rig(output: Iterable[Output], lang: Lang) -> dict[str, list[Output]]:
    """The output of each rig, under the first spelling of its name. A name means one rig on every site."""
    rigs: dict[str | None, list[Output]] = {}
    for each in output:
        rigs.setdefault(each.rig and name_key(each.rig), []).append(each)
    in_order = sorted(rigs, key=lambda key: (key is None, len(key or ""), key))
    return {rigs[key][0].rig or NO_RIG(lang): rigs[key] for key in in_order}


def piles_by_day(output: Iterable[Output]) -> Counter[dt.date]:
    """How many piles were finished on each day."""
    days = Counter[dt.date]()
    for each in output:
        if each.day:
            days[each.day] += each.piles
    return days


def output_table(output: Sequence[Output], lang: Lang) -> TextTable:
    """What each rig built on each day at each site, with the latest day first and the undated piles before it."""
    headings = (
        Text("Day finished", "成桩日期"),
        SITE,
        RIG,
        Text("Piles", "桩数"),
        Text("Of which trial", "其中试桩"),
        Text("Of which replacements", "其中补桩"),
        Text("Design length (m)", "设计桩长合计（m）"),
        Text("Driven (m)", "沉管深度合计（m）"),
        Text("With no depth", "未记深度的桩"),
    )
    rows = [
        [
            each.day or NO_DAY(lang),
            each.site,
            each.rig or NO_RIG(lang),
            each.piles,
            each.trial,
            each.replacement,
            round(each.design_m, 2),
            round(each.driven_m, 2),
            each.without_depth,
        ]
        for each in sorted(output, key=lambda each: each.day or dt.date.max, reverse=True)
    ]
    return table_of(Text("Output by day and rig", "每日各桩机产量"), headings, rows, lang=lang)


def rig_series(output: Iterable[Output], lang: Lang) -> dict[str, Counter[dt.date]]:
    """Each rig's piles by day, for a chart. Of more rigs than can be told apart, those that built least are one series."""
    rigs = by_rig(output, lang)
    if len(rigs) > MOST_SERIES:
        fewest = sorted(rigs, key=lambda rig: -sum(each.piles for each in rigs[rig]))[MOST_SERIES - 1 :]
        others = Text("{n} other rigs", "其他 {n} 台").format(n=len(fewest))(lang)
        rigs[others] = [each for rig in fewest for each in rigs.pop(rig)]
    return {rig: piles_by_day(own) for rig, own in rigs.items()}
