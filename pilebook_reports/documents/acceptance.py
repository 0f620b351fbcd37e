"""The acceptance report of clause 5.4.6, laid out like the highway code's form for one item of work."""

from collections.abc import Iterator, Sequence

from pilebook_reports.documents import charts
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, ReportDocument, Table, tables, titled
from pilebook_reports.tables import design, team
from pilebook_reports.tables import results as result_tables
from qc.layout import plan_axes
from schemas.results.acceptance import Item
from schemas.results.accounts import SIGNING
from schemas.results.findings import quantity
from schemas.wording.text import figure, listing
from schemas.wording.words import WORDS

_VALUES_SHOWN = 12


def _limit(report: ReportContext, item: Item) -> str:
    limits = sorted({result.limit for result in item.results if result.limit is not None})
    words, figures = (
        item.requirement(report.lang),
        listing((quantity(limit, item.unit) for limit in limits), 3)(report.lang),
    )
    return f"{words} [{figures}]" if item.unit and figures not in words else words


def _measured(report: ReportContext, item: Item) -> str:
    """Every value of a small sample; of a large one, the range and the failures."""

    def shown(failed_only: bool) -> str:
        results = (result for result in item.results if not (failed_only and result.passed))
        values = (
            (
                figure(r.value, r.limit, 2)
                if isinstance(r.value, float)
                else result_tables.result_value(item, r, report.lang) or "–"
            )
            + "*" * (not r.passed)
            for r in results
        )
        return listing(values, _VALUES_SHOWN)(report.lang)

    if item.tested <= _VALUES_SHOWN:
        return shown(failed_only=False)
    numbers = [result.value for result in item.results if isinstance(result.value, float)]
    span = (
        f"{figure(min(numbers), places=2)}–{figure(max(numbers), places=2)}"
        if numbers
        else report.tr("{n} sound", "{n} 处完好", n=item.passed)
    )
    return span if item.passed == item.tested else f"{span}; {shown(failed_only=True)}"


def items_table(report: ReportContext, items: Sequence[Item]) -> Iterator[Block]:
    headings = (
        report.tr("No.", "项次"), report.tr("Item", "检查项目"), report.tr("Limit", "规定值或允许偏差"), report.tr("Required", "应检"), report.tr("Tested", "已检"), report.tr("Passed", "合格"),
        report.tr("Measured values", "实测值或实测偏差值"), report.tr("Pass rate (%)", "合格率（%）"), report.tr("Judgement", "判定"),
    )  # fmt: skip
    rows = [
        (str(number), "△" * i.key + i.title(report.lang) + f" ({i.unit})" * bool(i.unit), _limit(report, i), str(i.required), str(i.tested), str(i.passed), _measured(report, i),
         result_tables.pass_rate(i.passed, i.tested), WORDS[i.status](report.lang))
        for number, i in enumerate(items, 1)
    ]  # fmt: skip
    yield Table(headings, rows)
    yield Paragraph(
        report.tr(
            "△ marks a key item, and * a result that fails. {rule}",
            "△ 为主控项目，* 为不合格值。{rule}",
            rule=report.assessment.standard.passing,
        )
    )


def plan(report: ReportContext) -> Block:
    table = report.assessment.table
    columns = plan_axes(table)
    return (
        charts.plan(report.lang, table, columns, report.site)
        if columns
        else Paragraph(
            report.tr("No plan can be drawn: the piles have no positions.", "桩位没有里程或坐标，无法绘制平面图。")
        )
    )


def _blocks(report: ReportContext) -> Iterator[Block]:
    assessment, pile = report.assessment, report.site.pile
    acceptance, dates = assessment.acceptance, assessment.piles.finished.dropna()
    yield report.head(
        (report.tr("Item of work", "分项工程"), assessment.standard.work(report.lang)),
        (report.tr("Piles", "桩数"), report.tr("{built} built of {piles}", "共 {piles} 根，已施工 {built} 根", built=acceptance.built, piles=acceptance.piles)),
        (report.tr("Design", "设计参数"), report.tr("{d} mm by {length} m, at {spacing} m", "桩径 {d} mm，桩长 {length} m，间距 {spacing} m", d=figure(pile.diameter_mm), length=figure(pile.length_m), spacing=figure(pile.spacing_m))
         + report.tr("; zones differ", "；分区另有规定") * bool(report.site.zones)),
        (report.tr("Built", "施工日期"), f"{dates.min():%Y-%m-%d} – {dates.max():%Y-%m-%d}" if len(dates) else ""),
    )  # fmt: skip
    yield Heading(
        report.tr(
            "Quality inspection and assessment ({clause})",
            "分项工程质量检验评定表（{clause}）",
            clause=assessment.standard.items_clause,
        )
    )
    yield from items_table(report, acceptance.items)
    if any(item.parties for item in acceptance.items):
        yield from titled(result_tables.parties_table(acceptance, report.lang), report.lang)
    yield Heading(report.tr("Verdict", "验收结论"))
    gates = result_tables.gate_lines(acceptance, report.handover, report.lang)
    yield Paragraph("\n".join([*gates, *(f"– {report.say(reason)}" for reason in acceptance.reasons)]), boxed=True)
    remedies = assessment.records.remedies
    yield Paragraph(report.tr(
        "Subjects treated: {treated}; conceded by the designer: {conceded}. Advisories: {advisories}. The problem register and the construction ledger list them.",
        "经处理的对象 {treated} 个，经设计单位让步接收的 {conceded} 个，提示 {advisories} 条，详见质量问题台账和施工台账。",
        treated=len({r.subject for r in remedies if not r.concession}), conceded=len({r.subject for r in remedies if r.concession}),
        advisories=sum(finding.status == "advisory" for finding in assessment.findings),
    ))  # fmt: skip
    if answered := [f for f in assessment.findings if f.doubt and f.closed_by]:
        text = report.tr("Doubts about the records that were answered: {n} ({titles}).", "经核实的记录疑问 {n} 项（{titles}）。",
                 n=len(answered), titles=listing(dict.fromkeys(f.title for f in answered)))  # fmt: skip
        yield Paragraph(text)
    yield Heading(report.tr("The design, recalculated", "设计复核"))
    yield Paragraph(
        report.tr(
            "{answer} This stands beside the verdict and is no part of it.",
            "{answer}供对照，不计入验收结论。",
            answer=design.answer(report.reviews[0]),
        )
    )
    if report.reviews[0].designs:
        yield from tables(design.summary_table(report.reviews[0], report.lang), report.lang)
    yield Heading(report.tr("Plan as built", "竣工平面图"))
    yield plan(report)
    if current := [signoff for signoff in report.signoffs if not signoff.stale]:
        yield Heading(report.tr("Sign-offs recorded in Pilebook", "Pilebook 中的签认记录"))
        yield from tables(team.signoffs_table(current, report.lang), report.lang)
    yield report.signatures(*SIGNING, seal=True)


def report(report: ReportContext) -> ReportDocument:
    return report.paper(
        report.tr("Acceptance report: {work}", "{work}验收报告", work=report.assessment.standard.work),
        _blocks(report),
        in_full=True,
    )
