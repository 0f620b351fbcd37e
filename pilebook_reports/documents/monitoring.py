"""The monitoring report of the handover file."""

from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Paragraph, ReportDocument, titled_table
from pilebook_reports.documents.sections import (
    movement_blocks,
)
from pilebook_reports.tables import monitoring, stages
from pilebook_reports.tables.stretches import stop_on


def monitoring_report(report: ReportContext) -> ReportDocument:
    """The state of every point, and all the monitoring so far."""
    status = report.monitoring.status(report.now)
    if status.hold:
        hold = report.tr("A hold is open.", "监测预警尚未解除。")
        if status.held_extent:
            hold += report.tr(" {stop}", "{stop}", stop=stop_on(status.held_extent))
    elif status.points:
        hold = report.tr("No hold is open.", "没有未解除的监测预警。")
    else:
        hold = report.tr("No point is on record.", "没有监测记录。")
    blocks = (
        report.site_facts(),
        Paragraph(
            report.tr(
                "This is a summary of the readings. It does not replace the monitoring firm's own report.",
                "本文件是对观测记录的汇总，不能代替监测单位的分析报告。",
            )
        ),
        Paragraph(hold, boxed=True),
        *([Paragraph(report.translate(stages.lead(status).answer))] if status.closed else []),
        *titled_table(stages.sections_table(status, report.lang), report.lang),
        *titled_table(monitoring.points_table(status.points, report.lang), report.lang, range(7)),
        *movement_blocks(report, report.monitoring, status),
    )
    return report.document(
        report.tr("Monitoring report", "施工监测报告"), [*blocks, report.signatures("monitor", "supervisor")]
    )
