"""The acceptance report of clause 5.4.6, laid out like the highway code's form for one item of work."""

from collections.abc import Iterator

from pilebook_reports.documents import charts
from pilebook_reports.documents.closing import Opinion, acceptance_date_text, closing_blocks, is_cut
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.measured import annex_blocks, annex_lines, items_blocks, with_spacing
from pilebook_reports.documents.model import (
    Block,
    Heading,
    Paragraph,
    ReportDocument,
    table_blocks,
    titled_table,
)
from pilebook_reports.documents.sections import designs_blocks
from pilebook_reports.tables import design, team
from pilebook_reports.tables import results as result_tables
from pilebook_reports.tables.lot_verdicts import lot_samples_table, lot_verdicts_table
from qc.layout import plan_axes
from schemas.results.accounts import SIGNING, signed_on
from schemas.wording.text import figure, listing


def _date_text(report: ReportContext) -> str:
    accepted = report.assessment.acceptance.verdict == "accepted"
    return acceptance_date_text(report, report.accepted_on or signed_on(report.signoffs), may_be_accepted=accepted)


def _plan(report: ReportContext) -> Block:
    table = report.assessment.table
    columns = plan_axes(table)
    if not columns:
        return Paragraph(
            report.tr("No plan can be drawn: the piles have no positions.", "桩位没有里程或坐标，无法绘制平面图。")
        )
    return charts.plan(report.lang, table, columns, site=report.site)


def _work_facts(report: ReportContext) -> Block:
    """The facts that open the report: the site, its piles, their design, and when they were built."""
    assessment = report.assessment
    acceptance = assessment.acceptance
    pile = report.site.pile
    dates = assessment.piles.finished.dropna()
    counts = report.tr(
        "{built} built of {piles}", "共 {piles} 根，已施工 {built} 根", built=acceptance.built, piles=acceptance.piles
    )
    dimensions = report.tr(
        "{d} mm by {length} m, at {spacing} m",
        "桩径 {d} mm，桩长 {length} m，间距 {spacing} m",
        d=figure(pile.diameter_mm),
        length=figure(pile.length_m),
        spacing=figure(pile.spacing_m),
    )
    if report.site.zones:
        dimensions += report.tr("; zones differ", "；分区另有规定")
    if refs := dict.fromkeys(change.ref for change in report.site.changes):
        dimensions += report.tr("; changed by {refs}, as below", "；设计变更 {refs} 见下表", refs=listing(refs))
    return report.site_facts(
        (report.tr("Item of work", "分项工程"), assessment.standard.work(report.lang)),
        (report.tr("Piles", "桩数"), counts),
        (report.tr("Design", "设计参数"), dimensions),
        (report.tr("Built", "施工日期"), f"{dates.min():%Y-%m-%d} – {dates.max():%Y-%m-%d}" if len(dates) else ""),
        (report.tr("Report no.", "报告编号"), report.number("acceptance")),
        (report.tr("Date of acceptance", "验收日期"), _date_text(report)),
    )


def _closing(report: ReportContext) -> Iterator[Block]:
    """The verdict, with a box for each of the four parties that holds its sign-off if that stands."""
    acceptance = report.assessment.acceptance
    standing = [signoff for signoff in report.signoffs if not signoff.stale]
    act = report.tr("Signed off in Pilebook", "在 Pilebook 中签认")
    opinions = {each.party: Opinion(act, each.person, each.at.date(), each.note) for each in standing}
    if any(map(is_cut, opinions.values())):
        yield from titled_table(team.signoffs_table(standing, report.lang), report.lang, (0, 2, 3, 5))
    yield from closing_blocks(
        report,
        lines=[
            *result_tables.gate_lines(acceptance, report.handover, report.lang),
            report.tr("Date of acceptance: {day}", "验收日期：{day}", day=_date_text(report)),
            *annex_lines(report, with_spacing(report, acceptance.items)),
        ],
        details=[f"– {report.translate(reason)}" for reason in acceptance.reasons],
        opinions={party: opinions.get(party) for party in SIGNING},
    )


def _blocks(report: ReportContext) -> Iterator[Block]:
    assessment = report.assessment
    acceptance = assessment.acceptance
    yield _work_facts(report)
    yield from designs_blocks(report)
    yield Heading(
        report.tr(
            "Quality inspection and assessment ({clause})",
            "分项工程质量检验评定表（{clause}）",
            clause=assessment.standard.items_clause,
        )
    )
    items = with_spacing(report, acceptance.items)
    yield from items_blocks(report, items)
    if any(item.parties for item in acceptance.items):
        yield from titled_table(result_tables.parties_table(acceptance, report.lang), report.lang)
    if acceptance.lots:
        yield from titled_table(lot_verdicts_table(acceptance, report.lang), report.lang, range(6))
        yield from titled_table(lot_samples_table(acceptance, report.lang), report.lang)
    yield Heading(report.tr("Treatments and doubts", "质量问题处理情况"))
    remedies = assessment.records.remedies
    yield Paragraph(
        report.tr(
            "Subjects treated: {treated}; conceded by the designer: {conceded}. Advisories: {advisories}. The problem register and the construction ledger list them.",
            "经处理的 {treated} 根桩（处），经设计单位让步接收的 {conceded} 根桩（处），提示 {advisories} 条，详见质量问题台账和施工台账。",
            treated=len({r.subject for r in remedies if not r.concession}),
            conceded=len({r.subject for r in remedies if r.concession}),
            advisories=sum(finding.status == "advisory" for finding in assessment.findings),
        )
    )
    yield from (Paragraph(finding.message(report.lang)) for finding in report.monitoring.narrowed_back)
    if answered := [f for f in assessment.findings if f.doubt and f.closed_by]:
        text = report.tr(
            "Doubts about the records that were answered: {n} ({titles}).",
            "经核实的记录疑问 {n} 项（{titles}）。",
            n=len(answered),
            titles=listing(dict.fromkeys(f.title for f in answered)),
        )
        yield Paragraph(text)
    yield Heading(report.tr("The design, recalculated", "设计复核"))
    yield Paragraph(
        report.tr(
            "{answer} This stands beside the verdict and is no part of it.",
            "{answer}供对照，不计入验收结论。",
            answer=design.answer(report.design_reviews[0]),
        )
    )
    if report.design_reviews[0].designs:
        yield from table_blocks(design.summary_table(report.design_reviews[0], report.lang), report.lang)
    yield Heading(report.tr("Plan as built", "竣工平面图"))
    yield _plan(report)
    yield from _closing(report)
    yield from annex_blocks(report, items)


def acceptance_report(report: ReportContext) -> ReportDocument:
    """The report that the four parties sign. `report` must hold the design review."""
    return report.document(
        report.tr("Acceptance report: {work}", "{work}验收报告", work=report.assessment.standard.work),
        _blocks(report),
        in_full=True,
        number=report.number("acceptance"),
    )
