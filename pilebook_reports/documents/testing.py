"""The handover file's documents about how the piles were tested: inspections and load tests."""

from pilebook_reports.documents import charts
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.measured import items_blocks
from pilebook_reports.documents.model import Block, Heading, Paragraph, ReportDocument, table_blocks
from pilebook_reports.documents.sections import (
    curve_charts,
    findings_blocks,
    summary_note,
)
from pilebook_reports.tables import results as result_tables
from schemas.results.acceptance import LOAD_TEST_ITEMS, Item


def _item_results(report: ReportContext, item: Item) -> list[Block]:
    return [
        Heading(item.title(report.lang)),
        *table_blocks(
            result_tables.results_table(((item, result) for result in item.all_results), report.lang),
            report.lang,
            range(1, 7),
        ),
    ]


def inspection_report(report: ReportContext) -> ReportDocument:
    """The results of every acceptance item but the load tests, with the chart of the dynamic probes."""
    items = [item for item in report.assessment.items if item.item not in LOAD_TEST_ITEMS]
    increments = report.assessment.records["dpt"]
    blocks = [report.site_facts(), summary_note(report), *items_blocks(report, items, listed_below=True)]
    for item in items:
        blocks += _item_results(report, item)
        if item.item == "density" and len(increments):
            blocks.append(charts.probes(report.lang, increments))
    blocks += findings_blocks(report, report.assessment.findings_about("inspections", "cushion"))
    return report.document(
        report.tr("Pile inspection report", "成桩质量检验报告"),
        [*blocks, report.signatures("laboratory", "supervisor")],
    )


def load_test_summary(report: ReportContext) -> ReportDocument:
    """The results of the load tests, with their means and curves."""
    items = [item for item in report.assessment.items if item.item in LOAD_TEST_ITEMS]
    blocks = [report.site_facts(), summary_note(report), *items_blocks(report, items, listed_below=True)]
    for item in items:
        blocks += _item_results(report, item)
        if item.mean:
            blocks.append(
                Paragraph(report.tr("Mean: {mean}.", "平均值：{mean}。", mean=f"{item.mean:.1f} {item.unit}"))
            )
        pictures = list(curve_charts(report, LOAD_TEST_ITEMS[item.item]))
        blocks += pictures or [Paragraph(report.tr("No curves are on record.", "没有试验曲线记录。"))]
    return report.document(
        report.tr("Load test summary", "静载荷试验汇总"),
        [*blocks, report.signatures("laboratory", "supervisor")],
    )
