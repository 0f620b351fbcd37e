"""The notice that tells a party of one quality problem, and says by when it must reply."""

from dataclasses import replace

from data.export.excel import TextTable
from pilebook_reports.documents import sections
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Heading, Paragraph, ReportDocument, cell_text, table_blocks
from pilebook_reports.tables import quality
from pilebook_reports.tables.results import TITLES, table_of, unit_text
from schemas.results.findings import quantity, subject_text
from schemas.results.quality import Defect
from schemas.wording.text import Text

_BLANK = "_" * 20


def _findings_table(report: ReportContext, defect: Defect) -> TextTable:
    """What the notice names, each with the clause that it breaks and how."""
    named = set(defect.subjects)
    finding_by_rule = {f.rule: f for f in report.assessment.findings}
    clause_and_finding = {
        (f.subject, f.rule): (f.clause, f.message(report.lang))
        for f in report.assessment.findings
        if (f.subject, f.rule) in named
    }
    for name, result in report.assessment.failed_tests:
        unit = unit_text(name, report.assessment.standard.items[name].unit, report.lang)
        text = report.tr(
            "{value} on {date}, against {limit}.",
            "{date} 实测 {value}，限值 {limit}。",
            value=quantity(result.value, unit, result.limit),
            date=result.date,
            limit=quantity(result.limit, unit),
        )
        clause_and_finding.setdefault((result.subject, name), (report.assessment.standard.items_clause, text))
    rows = [
        [
            subject_text(subject),
            TITLES[rule](report.lang),
            *clause_and_finding.get(
                (subject, rule), (finding_by_rule[rule].clause if rule in finding_by_rule else "", "")
            ),
        ]
        for subject, rule in defect.subjects
    ]
    headings = (
        Text("Subject", "桩位或部位"),
        Text("Check", "检查项目"),
        Text("Clause", "条文"),
        Text("Finding", "不符合情况"),
    )
    return table_of(Text("", ""), headings, rows, lang=report.lang)


def notice_report(report: ReportContext, defect: Defect) -> ReportDocument:
    """The notice of one quality problem, with its steps so far. What was not recorded with it is a blank to fill in."""
    notice = defect.steps[0]
    number = report.number("notice", defect.number)
    reply_by = str(defect.reply_by or report.blank_date)
    addressee = report.translate(quality.addressee_text(defect)) or _BLANK
    instruction = report.tr(
        "Find the cause, and reply in writing with a plan by {day}. Carry the plan out once the designer has confirmed it, and then ask for reinspection.",
        "请查明原因、提出处理方案，于 {day} 前（含当日）书面回复；方案经设计单位确认后实施，完成后申请复检。",
        day=reply_by,
    )
    signatures = report.signatures("supervisor", "contractor", seal=True)
    receiver = report.tr("Received for: {name}", "签收单位：{name}", name=addressee)
    blocks = [
        report.site_facts(
            (report.tr("Notice no.", "通知编号"), number),
            (report.tr("Given by", "签发人"), notice.person),
            (report.tr("Given on", "通知日期"), str(notice.date)),
            (report.tr("Reply by", "回复期限"), reply_by),
        ),
        Heading(report.tr("To: {name}", "致：{name}", name=addressee)),
        Paragraph(cell_text(notice.text, report.lang), boxed=True),
        *table_blocks(_findings_table(report, defect), report.lang),
        *sections.photo_blocks(report, defect),
    ]
    if defect.latest() is not notice:
        steps = quality.steps_table(defect, report.lang)
        blocks += [Heading(report.tr("Steps so far", "处理经过")), *table_blocks(steps, report.lang)]
    blocks.append(replace(signatures, parties=[signatures.parties[0], receiver], conclusion=instruction))
    return report.document(report.tr("Notice of nonconformity", "质量问题通知单"), blocks, filed=False, number=number)
