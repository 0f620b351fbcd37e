"""What needs me today?"""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd
import streamlit as st

from dashboards.components import shared, time_zone, ui
from dashboards.components.context import PageContext
from dashboards.pages.monitoring import alerts
from pilebook import Monitoring
from pilebook_reports.tables.monitoring import answer
from pilebook_reports.tables.results import gate_statuses, table_of
from qc.rules.construction import RELAXED, REVISED
from qc.rules.log_doubts import REMARK
from schemas.wording.text import Text, listing
from schemas.wording.words import GATES, WORDS

_MOST_IN_FULL, _MOST_RETESTS = 5, 3


def _actions(page: PageContext, site: str) -> Iterator[tuple[str, str, str]]:
    """A status, a sentence and a link for each thing to do, the gravest first."""
    assessment = page.assessment(site)
    acceptance, piles = assessment.acceptance, assessment.piles
    here = page.url("acceptance", site=site)
    if failed := [item.title for item in acceptance.items if item.status == "fail"]:
        yield "fail", page.tr("Treat and retest: {items}", "处理并复检：{items}", items=listing(failed)), here
    for status, en, zh in (
        ("fail", "Piles with an open failure: {n}", "{n} 根桩有未处理的不合格项"),
        ("missing", "Logs with blanks to fill in: {n}", "{n} 根桩的施工记录需要补填"),
    ):
        if count := len({f.subject for f in assessment.findings if f.shown_as == status and f.of == "pile"}):
            yield status, page.tr(en, zh, n=count), page.url("piles", site=site, status=status)
    doubts, answer_here = page.project.doubts(site), page.url("problems", site=site, part="doubts")
    for title in dict.fromkeys(finding.title for finding in doubts if finding.doubt):
        names = dict.fromkeys(finding.subject for finding in doubts if finding.title == title)
        yield (
            "doubt",
            page.tr("{title}: {names}", "{title}：{names}", title=title, names=listing(names, 3)),
            answer_here,
        )
    for retest in [retest for item in acceptance.items for retest in item.retests][:_MOST_RETESTS]:
        yield "incomplete", retest.message(page.lang), here
    if others := dict.fromkeys(
        finding.subject for finding in assessment.findings_about(*shared.PREPARATION_TOPICS) if finding.open
    ):
        yield (
            "missing",
            page.tr(
                "Materials, sleeves, tubes or the trial need attention: {names}",
                "材料、套筒、桩管或试桩有待处理的问题：{names}",
                names=listing(others, 3),
            ),
            page.url("preparation", site=site),
        )
    if count := sum(defect.open for defect in assessment.records.defects):
        yield (
            "incomplete",
            page.tr("Problems to follow up: {n}", "{n} 个质量问题尚未关闭", n=count),
            page.url("problems", site=site),
        )
    if not piles.scheduled.any():
        yield (
            "missing",
            page.tr("Upload the pile schedule, or generate it from the layout", "上传桩位表，或按布桩参数生成"),
            page.url("settings", site=site, part="schedule"),
        )
    if not acceptance.built:
        yield "missing", page.tr("Upload the first rig log", "上传第一份施工记录"), page.url("upload", site=site)
    elif left := acceptance.piles - acceptance.built:
        yield (
            "incomplete",
            page.tr("Piles still to be logged: {n}", "还有 {n} 根桩没有施工记录", n=f"{left:,}"),
            page.url("upload", site=site),
        )
    if acceptance.built and (short := [item.title for item in acceptance.items if item.status == "incomplete"]):
        yield "incomplete", page.tr("Still to test: {items}", "尚需检测：{items}", items=listing(short)), here
    if count := len({f.subject for f in doubts if f.rule == REVISED.id}):
        text = page.tr(
            "Failures removed by a revision or an undo: {n}", "{n} 根桩的不合格记录已被更正或撤销，请核对", n=count
        )
        yield "advisory", text, answer_here
    if remarked := [finding.subject for finding in doubts if finding.rule == REMARK.id and not finding.doubt]:
        yield (
            "advisory",
            page.tr("Crews' remarks to read: {names}", "请过目施工备注：{names}", names=listing(remarked, 3)),
            answer_here,
        )
    if count := len(page.project.unread_imports(site)):
        text = page.tr(
            "Logs whose remarks an earlier Pilebook did not read: {n}",
            "{n} 份施工记录的备注等内容旧版未读取，请重新读取",
            n=count,
        )
        yield "advisory", text, answer_here
    for finding in (finding for finding in doubts if finding.rule == RELAXED.id):
        yield "advisory", finding.message(page.lang), answer_here
    if not assessment.records.site.states_tolerances:
        text = page.tr(
            "Enter the design's tolerances, and the loose top that probes leave out",
            "填写设计允许偏差和触探不计入的桩顶松散段",
        )
        yield "advisory", text, page.url("settings", site=site)
    if assessment.records.site.depth_datum is None:
        yield (
            "advisory",
            page.tr("Confirm where crews measure depth from", "确认深度的起算面"),
            page.url("settings", site=site),
        )
    listed = page.project.handover(site)
    if listed.dossier and listed.dossier.ready and listed.dossier.stale:
        yield (
            "advisory",
            page.tr("The issued dossier is stale", "已生成的验收资料包已过时"),
            page.url("handover", site=site),
        )
    if listed.signed:
        yield "signed", page.tr("All four parties have signed.", "四方均已签认。"), page.url("handover", site=site)
    elif any(signoff.stale for signoff in listed.signoffs):
        yield (
            "advisory",
            page.tr("The records changed after a party signed", "签认之后记录有变，须重新签认"),
            page.url("handover", site=site),
        )
    if acceptance.verdict == "accepted":
        lacking = [d.title for d in listed.documents if d.status in ("missing", "partial")]
        lacking += [Text("confirmations", "条文确认")] * bool(listed.unconfirmed)
        text = page.tr("Complete the handover file: {items}", "补齐验收资料：{items}", items=listing(lacking, 3))
        yield (
            ("incomplete" if lacking else "ready"),
            text if lacking else page.tr("Build the dossier", "生成验收资料包"),
            page.url("handover", site=site),
        )


def _monitoring(page: PageContext, status: Monitoring) -> Iterator[tuple[str, str, str]]:
    url = page.url("monitoring", site=status.site)
    if not status.points:
        yield "missing", page.tr("Set up monitoring: no fill may go on without it", "布设监测点：没有监测不得填筑"), url
    elif status.may_fill:
        yield "normal", answer(status)(page.lang) + shared.before_filling(page, status), url
    else:
        yield (
            "hold" if status.hold else "incomplete",
            (status.reasons[0] if status.hold else answer(status) + status.reasons[0])(page.lang),
            url,
        )
    if count := sum(finding.open for finding in status.findings) * bool(status.points):
        yield "missing", page.tr("Open findings in monitoring: {n}", "监测方面有 {n} 个问题待处理", n=count), url


def _holds(page: PageContext) -> None:
    for status in page.project.holds():
        lead = page.tr(
            "Site {site} is on hold: stop work. ", "工点 {site} 暂停施工。", site=page.settings.site(status.site).title
        )
        ui.notice(
            ui.RED, ui.tag("b", lead), ui.link(page.url("monitoring", site=status.site), status.reasons[0](page.lang))
        )


def _contract(page: PageContext) -> None:
    """Every site in one table. It is drawn only when asked for, since each must be judged first."""
    sites = page.settings.sites
    if not st.toggle(page.tr("Show all {n} sites", "显示全部 {n} 个工点", n=len(sites))):
        return
    bar, rows, marks = st.progress(0.0), list[list[object]](), []
    for number, site in enumerate(sites, 1):
        acceptance, status = page.assessment(site.id).acceptance, page.project.monitor(site.id)[0]
        marks.append(
            [
                *gate_statuses(acceptance, page.project.handover(site.id)).values(),
                "hold" if status.hold else "normal" if status.may_fill else "incomplete",
            ]
        )
        rows.append([site.title, acceptance.built, acceptance.piles, *(WORDS[mark](page.lang) for mark in marks[-1])])
        bar.progress(number / len(sites), f"{number} / {len(sites)}")
    bar.empty()
    headings = (
        Text("Site", "工点"),
        Text("Logged", "已施工"),
        Text("Piles", "总桩数"),
        *GATES.values(),
        Text("Monitoring", "监测"),
    )
    cells: dict[int, Callable[[int], object]] = {
        0: lambda n: ui.link(page.url("overview", site=sites[n].id), sites[n].title)
    }
    cells |= {3 + place: partial(lambda place, n: ui.badge(page, marks[n][place]), place) for place in range(4)}
    ui.table(page, table_of(Text("Sites", "各工点"), headings, rows, page.lang), "sites", cells=cells, size=50)


def show(page: PageContext) -> None:
    ui.title(page.tr("Overview", "总览"), page.settings.name)
    _holds(page)
    alerts.failures(page)
    time_zone.ask(page)
    if waiting := sum(request.status == "waiting" for request in page.project.requests()):
        text = page.tr("Requests that wait for the supervisor: {n}", "有 {n} 项申请待监理审批", n=waiting)
        ui.notice(ui.AMBER, ui.link(page.url("history", part="requests"), text))
    few = len(page.settings.sites) <= _MOST_IN_FULL
    for site in page.settings.sites if few else [page.site]:
        assessment = page.assessment(site.id)
        acceptance, latest = assessment.acceptance, assessment.piles.finished.max()
        progress = page.tr(
            "{built} of {piles} piles logged",
            "共 {piles} 根桩，已施工 {built} 根",
            built=f"{acceptance.built:,}",
            piles=f"{acceptance.piles:,}",
        )
        if pd.notna(latest):
            progress += page.tr("; latest log {day}", "；最新记录 {day}", day=f"{latest:%Y-%m-%d}")
        actions = (
            ui.tag("p", ui.badge(page, status), " ", ui.link(url, text))
            for status, text, url in (*_monitoring(page, page.project.monitor(site.id)[0]), *_actions(page, site.id))
        )
        ui.show(
            ui.tag("h2", ui.link(page.url("piles", site=site.id), site.title)),
            ui.tag("p", f"{site.chainage[0]}–{site.chainage[1]} · {progress}", css="quiet"),
            ui.bar(acceptance.built / acceptance.piles if assessment.piles.scheduled.any() and acceptance.piles else 0),
            shared.gates(page, site.id),
            ui.tag("div", *actions, css="actions"),
        )
    if not few:
        _contract(page)
