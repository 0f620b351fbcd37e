"""The handover file's registers of decisions: quality problems, and confirmed clauses."""

from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Heading, ReportDocument, table_blocks, titled_table
from pilebook_reports.documents.sections import (
    findings_blocks,
    photo_blocks,
)
from pilebook_reports.tables import quality
from pilebook_reports.tables import results as result_tables
from qc.acceptance.defects import unanswered


def problem_register(report: ReportContext) -> ReportDocument:
    """Every quality problem with its steps and photos, the remedies, and the failures that have none."""
    records = report.assessment.records
    blocks = [report.site_facts(), *titled_table(quality.defects_table(records.defects, report.lang), report.lang)]
    for defect in records.defects:
        blocks += [*titled_table(quality.steps_table(defect, report.lang), report.lang), *photo_blocks(report, defect)]
    open_failures = [
        *unanswered(report.assessment),
        *(finding for finding in report.monitoring.breaches if finding.open),
    ]
    blocks += [
        *titled_table(result_tables.remedies_table(records.remedies, report.lang), report.lang),
        Heading(report.tr("Failures with no remedy or retest", "尚未处理或复检的不合格项")),
        *findings_blocks(report, open_failures)[1:],
    ]
    return report.document(
        report.tr("Problem register", "质量问题台账"), [*blocks, report.signatures("contractor", "supervisor")]
    )


def confirmations_report(report: ReportContext) -> ReportDocument:
    """The clauses that no record can show, with who confirmed each."""
    return report.document(
        report.tr("Clauses confirmed by a person", "条文确认记录"),
        [
            report.site_facts(),
            *table_blocks(quality.clauses_table(report.assessment.clauses, report.lang), report.lang),
            report.signatures("contractor", "supervisor"),
        ],
    )
