"""What comes next at each site, for the progress report. It is drawn from today's state."""

import math
from collections.abc import Iterator, Sequence

from data.export.excel import TextTable
from pilebook_reports.tables.progress import SITE
from pilebook_reports.tables.progress_period import SiteInPeriod
from pilebook_reports.tables.results import table_of
from qc.acceptance.concerns import problems_for
from schemas.results.progress import SiteProgress
from schemas.wording.text import Lang, Text, listing

_FOR_STAGE = {
    "rejected": Text("Treat and retest what failed{lots}.", "处理不合格项目并复检{lots}。"),
    "review": Text("Put right and inspect again{lots}.", "整改后重新验收{lots}。"),
    "handed_over": Text("Lay and check the cushion{lots}.", "铺设并检验褥垫层{lots}。"),
}


def _piling(site: SiteProgress, days: int) -> Iterator[Text]:
    left = site.count.piles - site.count.built
    if not site.scheduled:
        yield Text("Provide the pile schedule.", "提供桩位表。")
    elif pace := site.finish.piles_a_day:
        text = Text(
            "Of the {left} piles left, the present pace builds about {n} in {days} days.",
            "剩余 {left} 根桩，按目前进度今后 {days} 天约完成 {n} 根。",
        )
        yield text.format(left=left, n=min(left, math.floor(pace * days)), days=days)
    elif left:
        yield Text("Piles left to build: {left}.", "剩余 {left} 根桩待施工。").format(left=left)


def _steps(site: SiteInPeriod) -> Iterator[Text]:
    progress, verdict = site.progress, site.assessment.lot(site.progress.lot)
    problems = sum(defect.open for defect in problems_for(site.assessment.scope(progress.lot)))
    if progress.held:
        yield Text("Find the cause of the hold, and have it released.", "查明预警原因，解除暂停后方可复工。")
    for count, text in (
        (progress.count.failing, Text("Failing piles to deal with: {n}.", "处理 {n} 根不合格桩。")),
        (progress.count.in_doubt, Text("Piles to check, complete or retest: {n}.", "核实、补填或复检 {n} 根桩。")),
        (progress.other_open, Text("Other failures and doubts to answer: {n}.", "处理其他 {n} 项不合格或待核实事项。")),
        (problems, Text("Problems to close: {n}.", "关闭 {n} 个质量问题。")),
    ):
        if count:
            yield text.format(n=count)
    yield from _piling(progress, 7 if site.period.span == "week" else 30)
    items = verdict.items if verdict.piles_verdict == "accepted" else site.assessment.before_cushion(verdict.items)
    if progress.count.built and (short := [item.title for item in items if item.status == "incomplete"]):
        yield Text("Still to test: {items}.", "尚需检测：{items}。").format(items=listing(short, 3))
    for stage, text in _FOR_STAGE.items():
        if at_stage := [each.lot for each in progress.judged if each.stage == stage]:
            lots = Text(" in lot {ids}", "（检验批 {ids}）").format(ids=listing(at_stage, 6)) if at_stage[0] else ""
            yield text.format(lots=lots)
    if passed := [each.lot for each in progress.judged if each.stage == "tested" and each.lot]:
        yield Text("Hand over lot {ids}.", "办理检验批 {ids} 的中间交工。").format(ids=listing(passed, 6))


def ahead_table(sites: Sequence[SiteInPeriod], lang: Lang) -> TextTable:
    """What is left to do, with one row for the sites at which it is the same."""
    by_work: dict[str, list[str]] = {}
    for site in sites:
        if work := sum(_steps(site), Text("", ""))(lang):
            by_work.setdefault(work, []).append(site.progress.site)
    rows = [[listing(ids)(lang), work] for work, ids in by_work.items()]
    return table_of(Text("What comes next", "下一步工作"), (SITE, Text("Work", "工作内容")), rows, lang=lang)
