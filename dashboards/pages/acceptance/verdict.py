"""The Acceptance page: whether a site can be signed for, each acceptance item, and the tests that are still needed."""

from functools import partial

import streamlit as st

from dashboards.components import result_tables, ui
from dashboards.components.context import PageContext
from dashboards.components.documents import document_buttons
from dashboards.components.lot_choice import choose_lot
from dashboards.components.paper_details import acceptance_day, paper_number
from dashboards.components.remedies import remedy_form
from dashboards.components.site_summary import gate_cards, site_title
from dashboards.pages.acceptance import lot_verdicts
from dashboards.pages.design import recalculation
from pilebook_reports.tables.results import CAN_SIGN, items_table, parties_table, table_of
from qc.acceptance.concerns import findings_for
from qc.assessment import Assessment
from qc.field_tests.planning import StillToTest, still_to_test
from schemas.results.acceptance import Acceptance
from schemas.wording.text import Text


def _verdict_notice(page: PageContext, assessment: Assessment) -> None:
    acceptance = assessment.acceptance
    if page.project.handover(page.site_id).ready:
        ui.notice(ui.GREEN, CAN_SIGN(page.lang))
    elif acceptance.verdict == "accepted":
        ui.notice(
            ui.AMBER,
            page.tr("Do not sign yet. The quality is accepted, but ", "暂不能签认：质量验收合格，但"),
            ui.link(page.url("handover"), page.tr("the handover file is not complete.", "验收资料尚不齐全。")),
        )
    else:
        lead = page.tr("Do not sign. This stands in the way:", "不能签认，原因如下：")
        ui.notice(
            ui.RED if acceptance.verdict == "rejected" else ui.AMBER,
            lead,
            ui.bullets(r(page.lang) for r in acceptance.reasons),
        )
    if any(finding.doubt and finding.open for finding in assessment.findings):
        ui.hint(ui.link(page.url("problems", part="doubts"), page.tr("Answer the doubts.", "前往处理待核实事项。")))


def _earliest_day(page: PageContext, entry: StillToTest) -> str:
    """When the sample of an item can be completed, in words."""
    if entry.ready is None:
        return page.tr("Once the piles are accepted and the cushion is laid", "桩体检验合格并铺设褥垫层后")
    if entry.enough_on is None:
        return page.tr("More piles must be built first", "须先完成更多的桩")
    return page.tr("Now", "现在即可") if entry.enough_on <= page.clock.today() else str(entry.enough_on)


def _next_tests(page: PageContext, assessment: Assessment, lot: str | None) -> None:
    if entries := still_to_test(assessment, page.clock.today(), lot):
        ui.heading(page.tr("What to test next", "下一步检测"))
        headings = (
            Text("Item", "验收项目"),
            Text("More needed", "还需检测"),
            Text("Piles that can be tested today", "今日可检的桩"),
            Text("Earliest day to complete the sample", "最早可检满的日期"),
        )
        rows = [[entry.item.title(page.lang), entry.more, entry.ready, _earliest_day(page, entry)] for entry in entries]
        ui.table(page, table_of(Text("Still to test", "待检项目"), headings, rows, lang=page.lang), "next")


def _retests(page: PageContext, acceptance: Acceptance) -> None:
    if retests := [(item, retest) for item in acceptance.items for retest in item.retests]:
        ui.heading(page.tr("Retests that are due", "须复检"))
        headings = (
            Text("Item", "验收项目"),
            Text("Pile or spot", "桩位或测点"),
            Text("Counts from", "最早复检日期"),
            Text("Why", "原因"),
        )
        rows = [
            [item.title(page.lang), retest.subject, retest.counts_from, retest.message(page.lang)]
            for item, retest in retests
        ]
        ui.table(page, table_of(Text("Retests", "须复检"), headings, rows, lang=page.lang), "retests")


def _test_results(page: PageContext, acceptance: Acceptance) -> None:
    tested_items = [item for item in acceptance.items if item.all_results]
    if not tested_items:
        text = page.tr(
            "No tests yet. Upload inspections, probes and load tests.",
            "尚无检测结果。请上传成桩检验、动力触探和静载试验记录。",
        )
        ui.hint(ui.link(page.url("upload"), text))
        return
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        ui.heading(
            page.tr("Test results", "检测结果"),
            page.tr("Failures and results that do not count come first.", "不合格及不计入的结果排在前面。"),
        )
    with right:
        titles = {item.item: item.title(page.lang) for item in tested_items}
        name = ui.url_choice(page.tr("Item", "验收项目"), {"all": page.tr("All", "全部")} | titles, "item")
    results = [(item, result) for item in tested_items if name in ("all", item.item) for result in item.all_results]
    # Failures sort as 0 and passes as 1, with the results that do not count between them.
    results.sort(key=lambda pair: pair[1].passed if pair[1].standing == "counted" else 0.5)
    result_tables.results_table(page, results, "results")


def _report(page: PageContext) -> None:
    day, is_sound = acceptance_day(page)
    if is_sound:
        write = partial(page.project.acceptance_report, accepted_on=day)
        document_buttons(page, page.tr("Acceptance report", "验收报告"), write, key="report")
    paper_number(page, "acceptance")


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Acceptance", "验收"))
    assessment = page.assessment()
    lot = choose_lot(page)
    acceptance = assessment.lot(lot)
    if lot:
        lot_verdicts.show_lot(page, acceptance)
    else:
        ui.show(gate_cards(page, acceptance.site))
        _verdict_notice(page, assessment)
        lot_verdicts.show_all(page, acceptance)
    count_note = page.tr(
        "Counted in distinct piles, out of {n}. ", "总桩数 {n} 根，按不同的桩计数。", n=f"{acceptance.piles:,}"
    )
    ui.heading(
        page.tr("Acceptance items ({clause})", "验收项目（{clause}）", clause=assessment.standard.items_clause),
        count_note + assessment.standard.passing(page.lang),
    )
    cells = {7: lambda number: ui.badge(page, acceptance.items[number].status)}
    ui.table(page, items_table(acceptance, page.lang), "items", columns=(0, 7, 3, 4, 5, 6, 1, 2), cells=cells)
    if any(item.parties for item in acceptance.items):
        ui.heading(
            page.tr("Results by party", "自检与抽检分别统计"),
            page.tr(
                "Each party's results must also pass by themselves.", "各检测方的结果单独统计，也须满足合格率要求。"
            ),
        )
        ui.table(page, parties_table(acceptance, page.lang), "parties")
    if not lot:
        _report(page)
        recalculation.show_summary(page)
    _retests(page, acceptance)
    _next_tests(page, assessment, lot)
    _test_results(page, acceptance)
    remedy_form(page, findings_for(assessment.scope(lot), [*assessment.test_findings(), *assessment.findings]))
