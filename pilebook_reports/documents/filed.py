"""The documents that the records give to the items of clause 5.4.2."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from data.export.excel import TextTable
from monitoring.assessment import MonitoringAssessment
from monitoring.forecast import AHEAD, forecast
from pilebook_reports.documents import charts
from pilebook_reports.documents.acceptance import items_table
from pilebook_reports.documents.canvas import photo
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, ReportDocument, tables, titled
from pilebook_reports.drawings import design_section
from pilebook_reports.handover.checklist import TRIAL_ITEM
from pilebook_reports.tables import design, listings, monitoring, quality
from pilebook_reports.tables import results as result_tables
from qc.acceptance.defects import unanswered
from qc.field_tests.load_curves import curves
from qc.rules.plausibility import STONE
from schemas.results.acceptance import Item
from schemas.results.findings import Finding, subject_text
from schemas.results.monitoring import Monitoring
from schemas.results.quality import Defect
from schemas.wording.words import WORDS

PILES_IN_A_VOLUME = 1000
_CURVES_IN_A_CHART, _POINTS_IN_A_CHART = 6, 10
_PRINTED = (
    "pile", "rig", "start", "end", "depth_m", "fill_m3", "current_a", "extract_speed_m_min", "dwell_s", "sleeve_length_m", "sleeve_top_m", "verticality_pct",
)  # fmt: skip


def findings(report: ReportContext, found: Sequence[Finding]) -> list[Block]:
    named = [replace(finding, subject=subject_text(finding.subject)) for finding in found]
    return titled(result_tables.findings_table(named, report.lang), report.lang, (1, 2, 4, 8))


def _only_a_summary(report: ReportContext) -> Paragraph:
    return Paragraph(
        report.tr(
            "This is a summary of the records. It does not replace a laboratory's own report or a maker's certificate.",
            "本文件是对记录的汇总，不能代替检测单位的报告或厂家的合格证。",
        )
    )


def _listed(report: ReportContext, kinds: Sequence[str], most_columns: int) -> Iterator[Block]:
    for kind in kinds:
        yield from titled(listings.ledger_table(report.assessment, kind, report.lang), report.lang, most=most_columns)


def listed_records(report: ReportContext, title: str, kinds: Sequence[str]) -> ReportDocument:
    """The rows of these record kinds with their results, and then their findings."""
    blocks = (
        report.head(),
        _only_a_summary(report),
        *_listed(report, kinds, most_columns=13),
        *findings(report, report.assessment.findings_about(*kinds)),
        report.signatures("contractor", "supervisor"),
    )
    return report.paper(title, blocks, landscape=True)


def log_table(report: ReportContext, chosen: "pd.Series[bool] | None" = None, printed: bool = True) -> TextTable:
    """The last attempt of each logged pile that is `chosen`, with its filling coefficient and its result."""
    piles, table = report.assessment.piles, report.assessment.table
    places = table.index[(piles.log_row >= 0) & (True if chosen is None else chosen)]
    rows = report.assessment.records["rig_log"].iloc[piles.log_row[places]]
    listed = report.records(
        "rig_log", rows.assign(**{name: None for name in rows.columns if printed and name not in _PRINTED})
    )
    more = zip(table["log.fill"][places].round(3).tolist(), table["status"][places].tolist(), strict=True)
    lines = [(*row, fill, WORDS[status](report.lang)) for row, (fill, status) in zip(listed.rows, more, strict=True)]
    return replace(
        listed,
        headings=[*listed.headings, report.tr("Filling coefficient", "计算充盈系数"), report.tr("Result", "结论")],
        rows=lines,
    )


def datum(report: ReportContext) -> Paragraph:
    if report.site.depth_datum == "platform":
        return Paragraph(
            report.tr(
                "Depths are as logged, from the working platform. Its height comes off before they are judged.",
                "深度为记录值，自工作面起算；判定时已扣除工作面高度。",
            )
        )
    if report.site.depth_datum is None:
        return Paragraph(
            report.tr(
                "Depths are assumed to be from the design pile top: the settings do not say where crews measure from.",
                "设置中未说明深度起算面，深度暂按自设计桩顶起算。",
            )
        )
    return Paragraph(report.tr("Depths are from the design pile top.", "深度自设计桩顶起算。"))


def trial(report: ReportContext) -> ReportDocument:
    assessment, process = report.assessment, report.site.process
    found, names = assessment.trial, set(assessment.piles.names[assessment.piles.trial])
    blocks = [
        report.head(),
        Paragraph(report.say(quality.trial_answer(found)), boxed=True),
        *titled(quality.trial_table(found, report.lang), report.lang),
    ]
    blocks += titled(quality.ranges_table(found, process, report.lang), report.lang)
    blocks.append(
        Paragraph(
            report.tr("Confirmed by {name}.", "工艺参数确认人：{name}。", name=process.confirmed_by)
            if process.confirmed_by
            else report.tr("The ranges are not confirmed.", "工艺参数尚未确认。")
        )
    )
    if names:
        blocks += titled(log_table(report, assessment.table["pile"].isin(names), printed=False), report.lang, most=12)
        blocks += titled(
            report.records("lifts", assessment.records["lifts"][assessment.records["lifts"]["pile"].isin(names)]),
            report.lang,
        )
        results = ((item, r) for item in assessment.items for r in assessment.results(item.item) if r.subject in names)
        blocks += titled(result_tables.results_table(results, report.lang), report.lang, range(7))
    kinds = listings.listed_under(TRIAL_ITEM)
    blocks += _listed(report, kinds, most_columns=12)
    blocks += findings(report, assessment.findings_about("trial", *kinds))
    return report.paper(
        report.tr("Trial pile report", "成桩试验报告"),
        [*blocks, report.signatures("contractor", "supervisor")],
        landscape=True,
    )


def volumes(report: ReportContext) -> int:
    return -(-int((report.assessment.piles.log_row >= 0).sum()) // PILES_IN_A_VOLUME)


def ledger(report: ReportContext, volume: int) -> ReportDocument:
    """Volumes keep each file small enough to print, and the memory that it takes to make level."""
    table, logged = report.assessment.table, pd.Series(report.assessment.piles.log_row >= 0)
    chosen = logged & ((logged.cumsum() - 1) // PILES_IN_A_VOLUME == volume)
    names = set(table["pile"][chosen])
    own = [finding for finding in report.assessment.findings_on(names) if finding.of == "pile"]
    if volume == 0:
        # The stone that was logged is set against its deliveries, so it belongs here as well as with the materials.
        rules = {rule.id for rule in report.assessment.standard.rules.values() if rule.topic == "construction"}
        own += [f for f in report.assessment.findings if f.of != "pile" and f.rule in {*rules, STONE.id}]
    title = report.tr("Construction ledger", "施工台账") + report.tr(
        ", volume {n} of {of}", "（第 {n} 册，共 {of} 册）", n=volume + 1, of=volumes(report)
    ) * (volumes(report) > 1)
    blocks = (
        report.head(),
        datum(report),
        *tables(log_table(report, chosen), report.lang, most=14),
        *findings(report, own),
        report.signatures("contractor", "supervisor"),
    )
    return report.paper(title, blocks, landscape=True)


def _results(report: ReportContext, item: Item) -> list[Block]:
    return [
        Heading(item.title(report.lang)),
        *tables(
            result_tables.results_table(((item, result) for result in item.all_results), report.lang),
            report.lang,
            range(1, 7),
        ),
    ]


def inspections(report: ReportContext) -> ReportDocument:
    items, increments = (
        [item for item in report.assessment.items if not item.item.endswith("_capacity")],
        report.assessment.records["dpt"],
    )
    blocks = [report.head(), _only_a_summary(report), *items_table(report, items)]
    for item in items:
        blocks += _results(report, item)
        blocks += [charts.probes(report.lang, increments)] if item.item == "density" and len(increments) else []
    blocks += findings(report, report.assessment.findings_about("inspections", "cushion"))
    return report.paper(
        report.tr("Pile inspection report", "成桩质量检验报告"),
        [*blocks, report.signatures("laboratory", "supervisor")],
    )


def curve_charts(report: ReportContext, kind: str, pile: str | None = None) -> Iterator[Block]:
    drawn = [
        curve for curve in report.assessment.piles.once(curves, kind) if len(curve.load) and pile in (None, curve.pile)
    ]
    for required, alike in quality.by_requirement(report.assessment, drawn).items():
        for start in range(0, len(alike), _CURVES_IN_A_CHART):
            yield charts.load_curves(report.lang, alike[start : start + _CURVES_IN_A_CHART], required)


def load_tests(report: ReportContext) -> ReportDocument:
    items = [item for item in report.assessment.items if item.item.endswith("_capacity")]
    blocks = [report.head(), _only_a_summary(report), *items_table(report, items)]
    for item in items:
        blocks += _results(report, item)
        blocks += (
            [Paragraph(report.tr("Mean: {mean}.", "平均值：{mean}。", mean=f"{item.mean:.1f} {item.unit}"))]
            if item.mean
            else []
        )
        blocks += list(curve_charts(report, item.item.removesuffix("_capacity"))) or [
            Paragraph(report.tr("No curves are on record.", "没有试验曲线记录。"))
        ]
    return report.paper(
        report.tr("Load test summary", "静载荷试验汇总"), [*blocks, report.signatures("laboratory", "supervisor")]
    )


def movements(report: ReportContext, assessed: MonitoringAssessment, status: Monitoring) -> Iterator[Block]:
    """Time curves, alarms, forecasts and findings."""
    read = [series for series in assessed.series if len(series.time)]
    yield from [Heading(report.tr("Time curves", "时程曲线"))] * bool(read)
    for kind in dict.fromkeys((series.type, series.unit) for series in read):
        own = [series for series in read if (series.type, series.unit) == kind]
        for start in range(0, len(own), _POINTS_IN_A_CHART):
            yield charts.history(report.lang, assessed, own[start : start + _POINTS_IN_A_CHART])
    yield from titled(monitoring.events_table(status.holds, report.lang), report.lang)
    forecasts = [
        forecast(series, assessed.works, status.as_of + AHEAD) for series in read if series.type == "settlement"
    ]
    yield from titled(monitoring.forecasts_table(forecasts, report.lang), report.lang, (*range(8), 11))
    yield from findings(report, status.findings)


def monitored(report: ReportContext) -> ReportDocument:
    status = report.monitoring.status(report.now)
    hold = (
        report.tr("A hold is open.", "监测预警尚未解除。")
        if status.hold
        else report.tr("No hold is open.", "没有未解除的监测预警。")
        if status.points
        else report.tr("No point is on record.", "没有监测记录。")
    )
    blocks = (
        report.head(),
        Paragraph(hold, boxed=True),
        *titled(monitoring.points_table(status.points, report.lang), report.lang, range(7)),
        *movements(report, report.monitoring, status),
    )
    return report.paper(
        report.tr("Monitoring report", "施工监测报告"), [*blocks, report.signatures("monitor", "supervisor")]
    )


def photos(report: ReportContext, defect: Defect) -> Iterator[Block]:
    return (
        photo(report.original(step.change), f"{step.date} {step.text}", report.lang)
        for step in defect.steps
        if step.file
    )


def problems(report: ReportContext) -> ReportDocument:
    records = report.assessment.records
    blocks = [report.head(), *titled(quality.defects_table(records.defects, report.lang), report.lang)]
    for defect in records.defects:
        blocks += [*titled(quality.steps_table(defect, report.lang), report.lang), *photos(report, defect)]
    still = [*unanswered(report.assessment), *(finding for finding in report.monitoring.breaches if finding.open)]
    blocks += [
        *titled(result_tables.remedies_table(records.remedies, report.lang), report.lang),
        Heading(report.tr("Failures with no remedy or retest", "尚未处理或复检的不合格项")),
        *findings(report, still)[1:],
    ]
    return report.paper(
        report.tr("Problem register", "质量问题台账"), [*blocks, report.signatures("contractor", "supervisor")]
    )


def recalculation(report: ReportContext) -> ReportDocument:
    review = report.reviews[0]
    blocks = [
        report.head(),
        Paragraph(report.say(design.answer(review)), boxed=True),
        *titled(design.summary_table(review, report.lang), report.lang),
    ]
    for each in review.designs:
        site = report.site.in_zone(each.zone)
        blocks += [Heading(report.tr("Zone {zone}", "分区 {zone}", zone=each.zone))] if each.zone else []
        blocks += [
            *titled(design.checks_table(each.checks, report.lang), report.lang, range(5)),
            *titled(design.working_table(each, report.lang), report.lang),
        ]
        if site.design:
            blocks += [
                *titled(design.stability_table(each, report.lang), report.lang),
                charts.section(report.lang, design_section(report.lang, site, site.design, each)),
            ]
    blocks += (
        titled(design.bays_table(review.bays, report.lang, review.designs), report.lang, most=8) if review.bays else []
    )
    blocks += titled(design.plates_table(review.plates, report.lang), report.lang) if review.plates else []
    return report.paper(
        report.tr("Design recalculation", "设计复核计算书"),
        [*blocks, *findings(report, review.findings), report.signatures("designer", "supervisor")],
    )


def confirmations(report: ReportContext) -> ReportDocument:
    return report.paper(
        report.tr("Clauses confirmed by a person", "条文确认记录"),
        [report.head(), *tables(quality.clauses_table(report.assessment.clauses, report.lang), report.lang)],
    )
