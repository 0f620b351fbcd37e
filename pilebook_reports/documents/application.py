"""The report with which the contractor applies to take off a surcharge, or to pave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from monitoring.assessment import MonitoringAssessment
from pilebook_reports.documents import sections
from pilebook_reports.documents.closing import Opinion, closing_blocks
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, ReportDocument, table_blocks, titled_table
from pilebook_reports.documents.settlement import lost_fill_blocks, monthly_blocks, profile_blocks
from pilebook_reports.tables import unloading
from pilebook_reports.tables.load_history import load_history_table
from pilebook_reports.tables.monitoring import conditions_table
from pilebook_reports.tables.settlement import gradient_caveat
from schemas.results.settlement import Settlement
from schemas.results.unloading import OPINIONS, Clearance, Outcome, Work
from schemas.settings.document_numbers import PAPERS
from schemas.wording.text import Text, figure, listing

PAPER_OF: dict[Work, str] = {"unload": "unloading", "pave": "paving"}
_WORK: dict[Work, Text] = {"unload": Text("unloading", "卸载"), "pave": Text("paving", "铺筑")}
_ANSWERS: dict[Outcome, Text] = {
    "yes": Text(
        "The records up to {day} meet every condition for {work}.", "截至 {day} 的观测记录满足全部{work}条件。"
    ),
    "not_sure": Text(
        "NOT YET SURE: the records up to {day} do not show that the conditions for {work} are met. This paper is no ground for {work}.",
        "尚不能确定：截至 {day} 的观测记录不足以证明具备{work}条件。本报告不得作为{work}的依据。",
    ),
    "no": Text(
        "NOT MET: the records up to {day} do not meet the conditions for {work}. This paper is no ground for {work}.",
        "不具备{work}条件：截至 {day} 的观测记录不满足要求。本报告不得作为{work}的依据。",
    ),
}
_MARKS: dict[Outcome, Text] = {
    "yes": Text("", ""),
    "not_sure": Text("NOT YET SURE: no {work}", "尚不能确定 不得{work}"),
    "no": Text("NOT MET: no {work}", "不具备{work}条件"),
}
_REQUEST = Text(
    "We apply to begin {work}. It may begin only once the designer and the supervisor have agreed.",
    "现申请{work}，请予审查。须经设计单位和监理单位同意后方可实施。",
)
_OVERTAKEN = Text(
    "Today's records no longer meet the conditions, so this paper is no ground for {work} now.",
    "按今日的记录已不满足条件，本报告不得作为现在{work}的依据。",
)
_CRITERIA = Text(
    "The monthly limit and the allowances are those in the settings, whose defaults are unconfirmed. Check them against the design.",
    "月沉降量上限和容许工后沉降取自“设置”，其默认值未经核实，请与设计文件核对。",
)
_OVERTAKEN_MARK = Text("NOT MET TODAY", "今日已不满足条件")


@dataclass(frozen=True)
class Application:
    """What an application rests on: the `monitoring` up to its day, the `answer`, and the `settlement` of its stretch.

    One that is `overtaken` is of an earlier day, and the work is still to be done but is not allowed today.
    """

    monitoring: MonitoringAssessment
    answer: Clearance
    settlement: Settlement
    overtaken: bool = False


def _conclusion(application: Application) -> Iterator[Text]:
    """The answer, which stands both at the head of the paper and above the signatures."""
    answer, work = application.answer, _WORK[application.answer.work]
    yield _ANSWERS[answer.outcome].format(day=application.settlement.as_of.date(), work=work)
    if unmet := [condition.title for condition in answer.conditions if not condition.met]:
        yield Text("Not met: {titles}.", "未满足的条件：{titles}。").format(titles=listing(unmet))
    elif application.overtaken:
        yield _OVERTAKEN.format(work=work)
    else:
        yield _REQUEST.format(work=work)
    if caveat := gradient_caveat(application.settlement.gradients):
        yield caveat + Text("The designer should review it.", "请设计单位复核。")


def _facts(report: ReportContext, application: Application) -> Block:
    plan, lot = report.site.monitoring, application.settlement.lot
    stretch = report.translate(application.answer.part.name)
    if lot:
        stretch = report.tr("Lot {lot}: {stretch}", "检验批 {lot}：{stretch}", lot=lot, stretch=stretch)
    final, surcharge = (
        report.tr("Not given", "未填写") if metres is None else f"{figure(metres)} m"
        for metres in (plan.final_height_m, plan.surcharge_m)
    )
    return report.site_facts(
        (report.tr("Designer", "设计单位"), report.settings.designer or ""),
        (report.tr("Monitored by", "监测单位"), report.settings.monitor or ""),
        (report.tr("Applied for", "申请范围"), stretch),
        (report.tr("Records up to", "数据截止"), str(application.settlement.as_of.date())),
        (report.tr("Final height", "最终填筑高度"), final),
        (report.tr("Planned surcharge", "设计超载高度"), surcharge),
    )


def _opinions(report: ReportContext, application: Application) -> dict[str, Opinion | None]:
    """A box for each party. A recorded agreement is printed in its box only if it stands, for all that is applied for."""
    answer = application.answer
    boxes: dict[str, Opinion | None] = dict.fromkeys(("contractor", "monitor", "designer", "supervisor"))
    stands = answer.allowed and answer.decided and not application.overtaken
    for party, last in {decision.party: decision for decision in answer.decisions}.items():
        if stands and last.agrees and last.part == answer.part:
            act = report.translate(OPINIONS[True])
            boxes[party] = Opinion(act, last.person, last.date, remark=last.opinion, recorded=last.recorded)
    return boxes


def _evidence(report: ReportContext, application: Application) -> Iterator[Block]:
    answer, found, lang = application.answer, application.settlement, report.lang
    monitoring = application.monitoring
    judged = {plate.point for plate in answer.plates}
    plates = [series for series in monitoring.series if series.name in judged]
    yield from titled_table(load_history_table(monitoring.works, plates, found.as_of, lang), lang)
    yield Heading(report.tr("Conditions and evidence", "各项条件及依据"))
    yield from table_blocks(conditions_table(answer.conditions, lang), lang, (0, 2, 3))
    yield from titled_table(unloading.plates_table(answer.plates, lang), lang)
    yield Paragraph(report.translate(_CRITERIA), small=True)
    if answer.sections:
        yield from titled_table(unloading.section_answers_table(answer, lang), lang)
    yield from monthly_blocks(report, found.plates)
    yield from sections.time_curves(report, monitoring, plates)
    yield from profile_blocks(report, found)
    yield from lost_fill_blocks(report, found)
    yield from titled_table(unloading.decisions_table(answer.decisions, lang), lang)


def application_report(report: ReportContext, application: Application) -> ReportDocument:
    """The application, with all its evidence. Unless the answer is yes, every page is marked to say so."""
    answer, found = application.answer, application.settlement
    paper, lines = PAPER_OF[answer.work], [report.translate(line) for line in _conclusion(application)]
    addressees = listing(map(report.party_name, ("supervisor", "designer")))
    blocks = (
        Paragraph("\n".join(lines), boxed=True),
        Paragraph(report.tr("To: {parties}", "致：{parties}", parties=addressees)),
        _facts(report, application),
        *_evidence(report, application),
        *closing_blocks(
            report,
            lines=lines,
            details=[] if application.overtaken else list(map(report.translate, unloading.clearance_remarks(answer))),
            opinions=_opinions(report, application),
            heading=report.tr("Conclusion and opinions", "结论及各方意见"),
        ),
    )
    document = report.document(
        report.translate(PAPERS[paper][1]),
        blocks,
        filed=False,
        number=report.number(paper, found.lot, found.as_of.date()),
    )
    mark = _OVERTAKEN_MARK if answer.allowed and application.overtaken else _MARKS[answer.outcome]
    return replace(document, mark=report.translate(mark.format(work=_WORK[answer.work])))
