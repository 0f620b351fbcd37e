"""The Overview page's list of what to do next at a site."""

from collections.abc import Iterator

from dashboards.components import result_tables
from dashboards.components.context import PageContext
from dashboards.components.site_summary import filling_caveat
from pilebook import Monitoring
from pilebook.page_access import PageAccess, SiteBrief
from pilebook_reports.tables.stages import lead
from qc.rules.construction import RELAXED, REVISED
from qc.rules.log_doubts import REMARK
from qc.standards.registry import RULES
from schemas.records.kinds import KINDS
from schemas.results.accounts import ROLES, SIGNING
from schemas.wording.text import Text, listing

_MOST_RETESTS = 3
Step = tuple[str, str, str]
"""Something to do: its status, its sentence, and the address of the page to do it on."""


def next_steps(page: PageContext, site: str) -> Iterator[Step]:
    """Everything to do at a site, with the gravest first. Monitoring leads, unless it has no points yet."""
    status = page.project.monitor(site)[0]
    parts = monitoring_steps(page, status), work_steps(page, site)
    for steps in parts if status.points else reversed(parts):
        yield from steps


def work_steps(page: PageContext, site: str) -> Iterator[Step]:
    """The steps other than monitoring's. They change only with the records and the day."""
    brief = PageAccess(page.project).brief(site)
    yield from _failures_and_doubts(page, brief)
    yield from _lot_steps(page, brief)
    yield from _outstanding_work(page, brief)
    yield from _things_to_read(page, brief)
    yield from _missing_settings(page, brief)
    yield from _handover_steps(page, brief)


def _failures_and_doubts(page: PageContext, brief: SiteBrief) -> Iterator[Step]:
    acceptance, doubts = brief.acceptance, brief.doubts
    acceptance_url = page.url("acceptance", site=brief.site.id)
    if failed := [item.title for item in acceptance.items if item.status == "fail"]:
        yield "fail", page.tr("Treat and retest: {items}", "处理并复检：{items}", items=listing(failed)), acceptance_url
    for status, en, zh in (
        ("fail", "Piles with an open failure: {n}", "{n} 根桩有未处理的不合格项"),
        ("missing", "Logs with blanks to fill in: {n}", "{n} 根桩的施工记录需要补填"),
    ):
        if count := len({f.subject for f in brief.findings if f.shown_as == status and f.of == "pile"}):
            yield status, page.tr(en, zh, n=count), page.url("piles", site=brief.site.id, status=status)
    yield from _preparation_steps(page, brief, "fail")
    doubts_url = page.url("problems", site=brief.site.id, part="doubts")
    for title in dict.fromkeys(finding.title for finding in doubts if finding.doubt):
        names = dict.fromkeys(finding.subject for finding in doubts if finding.title == title)
        yield "doubt", page.tr("{title}: {names}", "{title}：{names}", title=title, names=listing(names, 3)), doubts_url
    for retest in [retest for item in acceptance.items for retest in item.retests][:_MOST_RETESTS]:
        yield "incomplete", retest.message(page.lang), acceptance_url


def _lot_steps(page: PageContext, brief: SiteBrief) -> Iterator[Step]:
    """A step for cushion laid too soon, for the lots that wait for the supervisor, and for those that the contractor can or must put up."""
    if ids := [each.lot for each in brief.lots if each.early_cushion]:
        text = page.tr("Cushion laid too soon in lots: {ids}", "检验批 {ids} 的褥垫层铺设过早", ids=listing(ids, 5))
        yield "fail", text, page.url("lots", site=brief.site.id, lot=ids[0])
    handovers = [each for each in brief.lots if each.state != "building" or not each.lacks]
    for state, en, zh in (
        ("requested", "Lots that await the supervisor: {ids}", "检验批 {ids} 已报验，请监理验收"),
        ("stale", "Lots that must be looked at again: {ids}", "检验批 {ids} 验收后情况有变，须重新验收"),
        ("returned", "Lots to put right and request again: {ids}", "检验批 {ids} 被退回，请整改后重新报验"),
        ("building", "Lots whose piles pass, so request inspection: {ids}", "检验批 {ids} 的桩体已具备条件，请报验"),
    ):
        if ids := [each.lot for each in handovers if each.state == state]:
            yield f"lot_{state}", page.tr(en, zh, ids=listing(ids, 5)), page.url("lots", site=brief.site.id, lot=ids[0])


def _preparation_steps(page: PageContext, brief: SiteBrief, status: str) -> Iterator[Step]:
    """A step for each tab of the page “Materials and trial” that has open findings of this status."""
    for topic in result_tables.PREPARATION_TOPICS:
        findings = (f for f in brief.findings if RULES[f.rule].topic == topic and f.shown_as == status)
        if names := dict.fromkeys(f.message if f.subject == brief.site.id else f.subject for f in findings):
            title = KINDS[topic].label if topic in KINDS else Text("Trial piles", "试桩")
            text = page.tr("{title}: {names}", "{title}：{names}", title=title, names=listing(names, 3))
            yield status, text, page.url("preparation", site=brief.site.id, part=topic)


def _before_piling(page: PageContext, brief: SiteBrief) -> Iterator[Step]:
    """What should precede the working piles: the materials, the trial, and the ranges that come of it."""
    trial, trial_url = brief.trial, page.url("preparation", site=brief.site.id, part="trial")
    if not brief.has_materials:
        text = page.tr("Record the materials that were delivered", "登记进场的原材料")
        yield "missing", text, page.url("preparation", site=brief.site.id, part="materials")
    if not trial.piles and not brief.has_built_piles:
        text = page.tr("Build and test the trial piles before the working piles", "工程桩开工前，先施工并检测试桩")
        yield "missing", text, trial_url
    elif trial.passed and not brief.site.process.confirmed_by:
        text = page.tr("The trial has passed: the supervisor confirms its ranges", "试桩已合格，请监理确认工艺参数")
        yield "incomplete", text, trial_url


def _outstanding_work(page: PageContext, brief: SiteBrief) -> Iterator[Step]:
    acceptance = brief.acceptance
    yield from _preparation_steps(page, brief, "missing")
    if count := brief.open_problems:
        text = page.tr("Problems to follow up: {n}", "{n} 个质量问题尚未关闭", n=count)
        yield "incomplete", text, page.url("problems", site=brief.site.id)
    if not brief.has_schedule:
        text = page.tr("Upload the pile schedule, or generate it from the layout", "上传桩位表，或按布桩参数生成")
        yield "missing", text, page.url("settings", site=brief.site.id, part="schedule")
    yield from _before_piling(page, brief)
    if not acceptance.built:
        yield (
            "missing",
            page.tr("Upload the first rig log", "上传第一份施工记录"),
            page.url("upload", site=brief.site.id),
        )
    elif unlogged := acceptance.piles - acceptance.built:
        text = page.tr("Piles still to be logged: {n}", "还有 {n} 根桩没有施工记录", n=f"{unlogged:,}")
        yield "incomplete", text, page.url("upload", site=brief.site.id)
    if brief.has_working_piles and (
        untested := [item.title for item in acceptance.items if item.status == "incomplete"]
    ):
        text = page.tr("Still to test: {items}", "尚需检测：{items}", items=listing(untested))
        yield "incomplete", text, page.url("acceptance", site=brief.site.id)


def _things_to_read(page: PageContext, brief: SiteBrief) -> Iterator[Step]:
    doubts, doubts_url = brief.doubts, page.url("problems", site=brief.site.id, part="doubts")
    if count := len({f.subject for f in doubts if f.rule == REVISED.id}):
        text = page.tr(
            "Failures removed by a revision or an undo: {n}", "{n} 根桩的不合格记录已被更正或撤销，请核对", n=count
        )
        yield "advisory", text, doubts_url
    if remarked := [finding.subject for finding in doubts if finding.rule == REMARK.id and not finding.doubt]:
        text = page.tr("Crews' remarks to read: {names}", "请过目施工备注：{names}", names=listing(remarked, 3))
        yield "advisory", text, doubts_url
    if count := brief.unread_imports:
        text = page.tr(
            "Logs whose remarks an earlier Pilebook did not read: {n}",
            "{n} 份施工记录的备注等内容旧版未读取，请重新读取",
            n=count,
        )
        yield "advisory", text, doubts_url
    for finding in (finding for finding in doubts if finding.rule == RELAXED.id):
        yield "advisory", finding.message(page.lang), doubts_url


def _missing_settings(page: PageContext, brief: SiteBrief) -> Iterator[Step]:
    settings = brief.site
    url = page.url("settings", site=brief.site.id)
    if not settings.states_tolerances:
        text = page.tr(
            "Enter the design's tolerances, and the loose top that probes leave out",
            "填写设计允许偏差和触探不计入的桩顶松散段",
        )
        yield "advisory", text, url
    if settings.depth_datum is None:
        yield "advisory", page.tr("Confirm where crews measure depth from", "确认深度的起算面"), url


def _handover_steps(page: PageContext, brief: SiteBrief) -> Iterator[Step]:
    handover, url = brief.handover, page.url("handover", site=brief.site.id)
    if handover.dossier and handover.dossier.ready and handover.dossier.stale:
        yield "advisory", page.tr("The issued dossier is stale", "已生成的验收资料包已过时"), url
    if handover.signed:
        yield "signed", page.tr("All four parties have signed.", "四方均已签认。"), url
    elif reasons := [reason for signoff in handover.signoffs for reason in signoff.reasons]:
        yield "advisory", page.tr("A party must sign again. {why}", "须重新签认。{why}", why=reasons[0]), url
    if brief.acceptance.verdict == "accepted":
        lacking = [document.title for document in handover.documents if document.status in ("missing", "partial")]
        if handover.unconfirmed:
            lacking.append(Text("confirmations", "条文确认"))
        if lacking:
            text = page.tr("Complete the handover file: {items}", "补齐验收资料：{items}", items=listing(lacking, 3))
            yield "incomplete", text, url
        elif not handover.signed:
            signed = {signoff.party for signoff in handover.signoffs if not signoff.stale}
            names = listing(ROLES[party] for party in SIGNING if party not in signed)
            yield "incomplete", page.tr("Still to sign: {names}", "尚待签认：{names}", names=names), url
        elif not handover.dossier or handover.dossier.stale:
            yield "ready", page.tr("Build the dossier", "生成验收资料包"), url


def monitoring_steps(page: PageContext, status: Monitoring) -> Iterator[Step]:
    """The answer to the question of the site's stage, and what monitoring has open."""
    url, said = page.url("monitoring", site=status.site), lead(status)
    clearance = {"unload": status.unloading, "pave": status.paving}.get(said.question or "")
    if not status.points:
        yield "missing", page.tr("Set up monitoring: no fill may go on without it", "布设监测点：没有监测不得填筑"), url
    elif said.tone == "wait" and clearance and clearance.allowed:
        decisions_url = page.url("monitoring", site=status.site, part="unloading", work=clearance.work)
        yield "incomplete", said.answer(page.lang), decisions_url
    elif said.tone in ("go", "wait"):
        if not status.closed:
            yield (
                "normal" if said.tone == "go" else "observing",
                said.answer(page.lang) + filling_caveat(page, status),
                url,
            )
    elif said.tone == "stop":
        yield "hold", status.reasons[0](page.lang), url
    elif said.reasons:
        yield "incomplete", (said.answer + said.reasons[0])(page.lang), url
    if status.points and (count := sum(finding.open for finding in status.findings)):
        yield "missing", page.tr("Open findings in monitoring: {n}", "监测方面有 {n} 个问题待处理", n=count), url
