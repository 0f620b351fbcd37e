"""The weekly or monthly report for the progress meeting.

Its first part goes by the dates on the records, and holds for any past period. Its second is the state on the day that it
is made, and says so.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import (
    Block,
    Facts,
    Heading,
    Paragraph,
    ReportDocument,
    plain_text,
    titled_table,
)
from pilebook_reports.documents.numbers import document_number
from pilebook_reports.documents.progress_charts import output_chart, strip_pictures
from pilebook_reports.tables import progress_period as tables
from pilebook_reports.tables.progress import finish_text, sites_table
from pilebook_reports.tables.progress_ahead import ahead_table
from pilebook_reports.tables.progress_period import SiteInPeriod
from pilebook_reports.tables.strip import strip
from qc.progress.finish import METHOD
from qc.progress.periods import Period
from schemas.results.progress import Progress, finished_between
from schemas.settings.project import PARTIES
from schemas.wording.text import Text, figure, listing
from schemas.wording.words import WORDS

_OPEN_TODAY = Text(
    "On {today}, piles with an open failure: {failing}; in doubt or with blanks: {in_doubt}.",
    "截至 {today}，{failing} 根桩有未处理的不合格项，{in_doubt} 根待核实或缺项。",
)
_PAPERS = {"week": "weekly", "month": "monthly"}


def _facts(report: ReportContext, progress: Progress, period: Period) -> Facts:
    settings, first = report.settings, progress.sites[0]
    covers = report.tr("All {n} sites", "全部 {n} 个工点", n=len(progress.sites))
    if len(progress.sites) == 1:
        lot = report.tr(", lot {lot},", " 检验批 {lot}", lot=first.lot) if first.lot else ""
        covers = f"{report.site.title}{lot} {first.extent.start}–{first.extent.end}"
    pairs = [
        (report.tr("Project", "工程名称"), settings.name),
        (report.tr("Contract section", "合同段"), settings.contract_section or ""),
        *((PARTIES[role](report.lang), getattr(settings, role) or "") for role in ("contractor", "supervisor")),
        (report.tr("Period", "报告期"), f"{period.first} – {period.last}"),
        (report.tr("Covers", "报告范围"), covers),
    ]
    return Facts([(label, plain_text(value)) for label, value in pairs])


def _output_sentences(sites: Sequence[SiteInPeriod], progress: Progress, period: Period) -> Iterator[Text]:
    now = [each for site in sites for each in site.output]
    before = finished_between(progress.output, period.before.first, period.before.last)
    yield Text(
        "Piles finished in the period: {n}, with {metres} m of design length, against {before} in the {days} days before.",
        "本期成桩 {n} 根，设计桩长合计 {metres} m（此前 {days} 天为 {before} 根）。",
    ).format(
        n=tables.piles_in(now), metres=figure(tables.metres_in(now)), before=tables.piles_in(before), days=period.days
    )
    trial, replacement = sum(each.trial for each in now), sum(each.replacement for each in now)
    if trial or replacement:
        text = Text("Trial piles among them: {trial}; replacements: {more}.", "其中试桩 {trial} 根，补桩 {more} 根。")
        yield text.format(trial=trial, more=replacement)
    if now:
        yield Text("They were driven {metres} m in all.", "沉管深度合计 {metres} m。").format(
            metres=figure(sum(each.driven_m for each in now), places=2)
        )
    if blanks := sum(each.without_depth for each in now):
        yield Text("That leaves out {n} with no depth on record.", "其中 {n} 根未记深度，未计入。").format(n=blanks)
    built, piles = sum(tables.piles_in(site.output_to_date) for site in sites), progress.count.piles
    text = Text(
        "To its end, {built} of {piles} were built ({share}).", "截至期末累计 {built} 根，共 {piles} 根，完成 {share}。"
    )
    if unscheduled := [site.site for site in progress.sites if not site.scheduled]:
        text = Text(
            "To its end, {built} were built. The total is not known, since {ids} has no pile schedule.",
            "截至期末累计 {built} 根；工点 {ids} 没有桩位表，总桩数未知。",
        )
    yield text.format(built=built, piles=piles, share=tables.share_text(built, piles), ids=listing(unscheduled, 5))
    if undated := sum(each.piles for each in progress.output if not each.day):
        yield Text(
            "Built piles that have no date, and so are in none of these figures: {n}.",
            "另有 {n} 根已施工的桩没有日期，未计入本期和累计。",
        ).format(n=undated)


def _quality_sentences(sites: Sequence[SiteInPeriod], period: Period) -> Iterator[Text]:
    results = [result for site in sites for _, own in tables.period_tests(site) for result in own]
    yield Text("Test results: {n}, of which {failed} failed.", "本期检测 {n} 项次，其中不合格 {failed} 项次。").format(
        n=len(results), failed=sum(not result.passed for result in results)
    )
    problems = [defect for site in sites for defect in site.problems]
    closed = sum(day in period for day in filter(None, map(tables.closed_on, problems)))
    yield Text(
        "Problems opened: {opened}; closed: {closed}; open at the end: {left}.",
        "质量问题新增 {opened} 个，关闭 {closed} 个，期末未关闭 {left} 个。",
    ).format(opened=sum(d.steps[0].date in period for d in problems), closed=closed, left=len(problems) - closed)
    if held := [site.progress.site for site in sites if any(not hold.is_lifted for hold in tables.period_holds(site))]:
        yield Text("On hold at the end: {ids}.", "期末暂停施工的工点：{ids}。").format(ids=listing(held))


def _in_the_period(report: ReportContext, sites: Sequence[SiteInPeriod], progress: Progress) -> Iterator[Block]:
    period, lang, nothing = sites[0].period, report.lang, Text("", "")
    summary = [
        sum(_output_sentences(sites, progress, period), nothing),
        sum(_quality_sentences(sites, period), nothing),
    ]
    if progress.count.failing or progress.count.in_doubt:
        summary.append(_OPEN_TODAY.format(today=progress.day, **progress.count.to_dict()))
    yield Heading(report.tr("The period in brief", "本期概况"))
    yield Paragraph("\n".join(map(report.translate, summary)), boxed=True)
    yield from titled_table(tables.site_output_table(sites, lang), lang)
    yield Paragraph(
        report.tr(
            "A pile counts on the day that its last attempt was finished, whether or not it passes, so these are not quantities for payment. The records and the schedule are those of {today}.",
            "每根桩按最后一次成桩的完成日期计入，不论是否合格，故不作为计量依据。所依据的记录和桩位表截至 {today}。",
            today=progress.day,
        )
    )
    yield from titled_table(tables.rig_output_table(sites, lang), lang)
    if output := [each for site in sites for each in site.output]:
        yield output_chart(lang, output, period)
    for table in (tables.field_tests_table, tables.problems_table, tables.holds_table, tables.monitoring_table):
        yield from titled_table(table(sites, lang), lang)
    if progress.sites[0].lot:
        yield Paragraph(
            report.tr(
                "The holds are those that reached this lot. The monitoring is the whole site's.",
                "暂停施工只列涉及本检验批的；监测按整个工点统计。",
            )
        )
    if any(site.assessment.records.site.lots for site in sites):
        yield from titled_table(tables.lot_steps_table(sites, lang), lang)


def _as_things_stand(report: ReportContext, sites: Sequence[SiteInPeriod], progress: Progress) -> Iterator[Block]:
    lang, last, lines = report.lang, sites[0].period.last, strip(progress, report.settings)
    yield Heading(report.tr("As things stand on {today}", "现状（截至 {today}）", today=progress.day))
    if last < progress.day:
        text = report.tr(
            "All that follows is the state on {today}, when this report was made. It is not the state on {last}, when the period ended.",
            "以下各项均为本报告生成之日（{today}）的状态，不是期末（{last}）的状态。",
            today=progress.day,
            last=last,
        )
        yield Paragraph(text, boxed=True)
    yield from strip_pictures(lines, Text("The work on {day}.", "{day} 形象进度。").format(day=progress.day), lang)
    notes = [
        report.tr("{site}: {notes}.", "{site}：{notes}。", site=tile.site, notes=listing(tile.notes))
        for _, tiles in lines
        for tile in tiles
        if tile.notes
    ]
    if notes:
        yield Paragraph("\n".join(notes))
    yield from titled_table(sites_table(progress, report.settings, lang), lang)
    yield Heading(report.tr("Finishing day", "完工预测"))
    yield Paragraph(report.translate(finish_text(progress)), boxed=True)
    if any(site.finish.likely for site in progress.sites):
        yield Paragraph(report.translate(METHOD))
    yield from titled_table(ahead_table(sites, lang), lang)


def progress_report(reports: Sequence[ReportContext], progress: Progress, period: Period) -> ReportDocument:
    """The report on the sites of `progress`. `reports` has the context of each, in the same order."""
    report = reports[0]
    sites = [
        SiteInPeriod(site, own.assessment, own.monitoring, period)
        for site, own in zip(progress.sites, reports, strict=True)
    ]
    blocks = (
        _facts(report, progress, period),
        *_in_the_period(report, sites, progress),
        *_as_things_stand(report, sites, progress),
        report.signatures("contractor", "supervisor"),
    )
    paper = _PAPERS[period.span] if period.is_usual else "progress"
    site = report.site if len(reports) == 1 else None
    number = document_number(report.settings, paper, site, progress.sites[0].lot, period.first, period.last)
    document = report.document(report.translate(period.title), blocks, filed=False, number=plain_text(number))
    if len(reports) == 1:
        return document
    standards = listing(dict.fromkeys(WORDS[own.site.standard] for own in reports))
    footer = document.footer.replace(report.translate(WORDS[report.site.standard]), report.translate(standards), 1)
    return replace(document, header=plain_text(report.settings.name), footer=footer)
