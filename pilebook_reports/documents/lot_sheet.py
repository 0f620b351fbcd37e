"""A lot's intermediate handover sheet (中间交工证书), on which the contractor and the supervisor sign for its piles."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pilebook_reports.documents.closing import Opinion, acceptance_date_text, closing_blocks, is_cut
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.measured import annex_blocks, annex_lines, items_blocks, with_spacing
from pilebook_reports.documents.model import Block, Paragraph, ReportDocument, Table, titled_table
from pilebook_reports.tables import lot_handovers, quality
from pilebook_reports.tables import results as result_tables
from pilebook_reports.tables.stretches import narrowing_notes
from qc.acceptance.concerns import findings_for, is_of_cushion
from qc.engine.scope import Scope
from schemas.results.acceptance import Acceptance, Item
from schemas.results.lot_handover import LOT_STEPS, LotHandover
from schemas.wording.text import Text, figure, listing
from schemas.wording.words import WORDS

_FIRST_DESIGN = Text("Original design", "原设计")


def _facts(report: ReportContext, lot: Acceptance, scope: Scope) -> Block:
    piles = scope.piles
    built = scope.standing & piles.built
    dates = piles.finished[built].dropna()
    metres = piles.designed("length_m")[built].sum()
    counts = report.tr("{built} built of {piles}", "共 {piles} 根，已施工 {built} 根", built=lot.built, piles=lot.piles)
    return report.site_facts(
        (report.tr("Lot", "检验批"), str(lot.lot)),
        (report.tr("Extent handed over", "本次交工范围"), lot_handovers.extent_text(lot)(report.lang)),
        (report.tr("Item of work", "分项工程"), report.assessment.standard.work(report.lang)),
        (report.tr("Built", "施工日期"), f"{dates.min():%Y-%m-%d} – {dates.max():%Y-%m-%d}" if len(dates) else ""),
        (report.tr("Piles", "桩数"), counts),
        (
            report.tr("Metres built", "完成工程量"),
            report.tr("{n} m, at design lengths", "{n} 延米（按设计桩长计）", n=figure(metres, places=2)),
        ),
    )


def _designs(report: ReportContext, scope: Scope) -> Iterator[Block]:
    """A line for each design that the lot's piles have, with how many have it."""
    piles = scope.piles
    counts: Counter[tuple[str, ...]] = Counter()
    for number, count in Counter(piles.design_of[scope.standing].tolist()).items():
        design = piles.designs[number]
        sizes = (design.diameter_mm, design.length_m, design.sleeve_length_m, design.spacing_m)
        basis = listing(change.ref for change in design.changes) if design.changes else _FIRST_DESIGN
        counts[(report.translate(basis), *map(figure, sizes), WORDS[design.site.pile.pattern](report.lang))] += count
    headings = (
        report.tr("Design or change", "设计依据"),
        report.tr("Diameter (mm)", "桩径（mm）"),
        report.tr("Length (m)", "桩长（m）"),
        report.tr("Sleeve (m)", "筋箍长度（m）"),
        report.tr("Spacing (m)", "桩间距（m）"),
        report.tr("Pattern", "布桩形式"),
        report.tr("Piles", "桩数"),
    )
    if counts:
        yield Table(headings, [(*design, str(count)) for design, count in counts.items()])


def _problems(report: ReportContext, lot: Acceptance, scope: Scope) -> Iterator[Block]:
    """The quality problems, treatments and concessions that bear on the lot's piles, and the doubts that were answered."""
    records = report.assessment.records
    findings = [finding for finding in findings_for(scope, report.assessment.findings) if finding.of != "spot"]
    subjects = {*scope.piles.names[scope.members], *(finding.subject for finding in findings)}
    defects = [defect for defect in records.defects if defect.number in lot.problems and not is_of_cushion(defect)]
    remedies = [remedy for remedy in records.remedies if remedy.subject in subjects]
    if defects:
        yield from titled_table(quality.defects_table(defects, report.lang), report.lang)
    if remedies:
        yield from titled_table(result_tables.remedies_table(remedies, report.lang), report.lang)
    if not (defects or remedies):
        text = report.tr(
            "No quality problem, treatment or concession is on record for this lot.",
            "本检验批没有质量问题立案、处理或让步接收记录。",
        )
        yield Paragraph(text, small=True)
    for note in narrowing_notes(report.monitoring, scope):
        yield Paragraph(note(report.lang), small=True)
    if answered := [finding for finding in findings if finding.doubt and finding.closed_by]:
        text = report.tr(
            "Doubts that were answered: {n} ({names}).",
            "经核实的记录疑问 {n} 项（{names}）。",
            n=len(answered),
            names=listing(dict.fromkeys(finding.subject for finding in answered), 8),
        )
        yield Paragraph(text, small=True)


def _opinions(report: ReportContext, handover: LotHandover) -> dict[str, Opinion | None]:
    """The contractor's latest request, and the supervisor's answer to it. An acceptance that is stale is no opinion."""
    opinions: dict[str, Opinion | None] = {"contractor": None, "supervisor": None}
    for step in handover.steps:
        opinion = Opinion(LOT_STEPS[step.step](report.lang), step.person, step.date, step.text, step.recorded)
        if step.step == "request":
            opinions = {"contractor": opinion, "supervisor": None}
        else:
            opinions["supervisor"] = None if handover.state == "stale" else opinion
    return opinions


def _closing(report: ReportContext, handover: LotHandover, items: Sequence[Item]) -> Iterator[Block]:
    """Where the lot stands, with all that is against it, and the two parties' boxes."""
    opinions = _opinions(report, handover)
    shown = [opinion for opinion in opinions.values() if opinion and not is_cut(opinion)]
    if len(shown) < len(handover.steps):
        yield from titled_table(lot_handovers.steps_table(handover, report.lang), report.lang, range(5))
    day = handover.steps[-1].date if handover.state == "accepted" else None
    line = report.tr(
        "The lot's state: {state}. Date of acceptance: {day}",
        "检验批状态：{state}。验收日期：{day}",
        state=lot_handovers.state_word(handover.state),
        day=acceptance_date_text(report, day, may_be_accepted=handover.fit_to_sign),
    )
    details = [report.translate(lot_handovers.state_text(handover))]
    details += [f"– {report.translate(text)}" for text in handover.since]
    details += map(report.translate, lot_handovers.cushion_notes(handover))
    if handover.lacks:
        details.append(report.translate(lot_handovers.lacks_lead(handover)))
        details += [f"– {report.translate(text)}" for text in handover.lacks]
    yield from closing_blocks(report, lines=[line, *annex_lines(report, items)], details=details, opinions=opinions)


def _blocks(report: ReportContext, handover: LotHandover) -> Iterator[Block]:
    assessment = report.assessment
    lot, scope = assessment.lot(handover.lot), assessment.scope(handover.lot)
    items = with_spacing(report, assessment.before_cushion(lot.items), handover.lot)
    yield _facts(report, lot, scope)
    yield from _designs(report, scope)
    yield from items_blocks(report, items, of_lot=True)
    scope_note = report.tr(
        "This sheet is for the lot's piles alone. The cushion, and the least numbers of tests for the whole site, are judged when the site is accepted.",
        "本证书仅针对本检验批的桩体；褥垫层及整个工点的最少检验数量在工点验收时评定。",
    )
    yield Paragraph(scope_note, small=True)
    yield from _problems(report, lot, scope)
    yield from _closing(report, handover, items)
    yield from annex_blocks(report, items)


def lot_sheet(report: ReportContext, handover: LotHandover) -> ReportDocument:
    """The sheet of one of the report's `lots`. It is marked as a draft unless the lot is fit to be signed for."""
    title = report.tr("Intermediate handover sheet", "中间交工证书")
    document = report.document(title, _blocks(report, handover), filed=False, number=report.number("lot", handover.lot))
    return replace(
        document,
        header=report.tr("{site} · lot {lot}", "{site} · 检验批 {lot}", site=document.header, lot=handover.lot),
        mark="" if handover.fit_to_sign else report.tr("DRAFT: not for signing", "草稿 不得签认"),
    )
