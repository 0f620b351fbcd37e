"""The Lots page: each lot from the contractor's request to the supervisor's decision and its handover sheet."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import get_args

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.documents import document_buttons
from dashboards.components.lot_choice import choose_lot
from dashboards.components.needed import Needed
from dashboards.components.paper_details import paper_number
from dashboards.components.site_summary import site_title
from pilebook import Acceptance, LotHandover
from pilebook.auth.roles import allows
from pilebook_reports.tables import lot_handovers
from pilebook_reports.tables.stretches import narrowing_notes
from schemas.results.lot_handover import LotState, LotStepName
from schemas.wording.text import Text

_LOTS_ON_A_PAGE = 50
_BUTTONS: dict[LotStepName, Text] = {
    "request": Text("Request inspection", "提交报验"),
    "accept": Text("Accept the lot", "同意交工"),
    "return": Text("Return it", "退回"),
}


def _status(state: LotState) -> str:
    """A lot's state as a status that has a colour and a word."""
    return f"lot_{state}"


def _own_steps(page: PageContext, handover: LotHandover) -> list[LotStepName]:
    """The steps that the visitor may take next."""
    return [step for step in handover.next_steps if allows(page.account, f"lot.{step}")]


def _no_lots(page: PageContext) -> None:
    ui.notice(
        ui.BLUE,
        page.tr(
            "This site is not divided into lots, so it is accepted as a whole. With lots, each finished stretch can be "
            "inspected and its cushion released while piling goes on in the next. ",
            "本工点尚未划分检验批，按整个工点一次验收。划分检验批后，每完成一段即可报验、交工并铺设褥垫层，不必等待后续段落。",
        ),
        ui.link(page.url("settings", part="lots"), page.tr("Divide it into lots", "去“设置”划分检验批")),
    )


def _errand(page: PageContext, lot: Acceptance, handover: LotHandover) -> str:
    """The words of the link to a lot: what the visitor can do there."""
    steps = _own_steps(page, handover)
    if "accept" in steps:
        return page.tr("Decide", "去验收")
    if steps and lot.built:
        return page.tr("Request", "去报验")
    return page.tr("Sheet", "交工证书") if handover.state == "accepted" else page.tr("Look", "查看")


def _all_lots(page: PageContext, acceptance: Acceptance, handovers: Sequence[LotHandover]) -> None:
    """Draws how many lots are in each state, and a line for each lot with a link to it."""
    counts = Counter(each.state for each in handovers)
    states = ((lot_handovers.state_word(state)(page.lang), counts[state]) for state in get_args(LotState))
    ui.show(ui.cards(states, small=True))

    def name_and_errand(n: int) -> ui.Html:
        errand = _errand(page, acceptance.lots[n], handovers[n])
        return ui.link(page.url("lots", lot=handovers[n].lot), ui.tag("b", handovers[n].lot), " · ", errand)

    cells: dict[int, Callable[[int], object]] = {
        0: name_and_errand,
        2: lambda n: ui.badge(page, _status(handovers[n].state)),
        4: lambda n: ui.badge(page, lot_handovers.GATE_STATUS[acceptance.lots[n].piles_verdict]),
    }
    ui.table(page, lot_handovers.lots_table(acceptance, page.lang), "lots", cells=cells, size=_LOTS_ON_A_PAGE)


def _standing(page: PageContext, handover: LotHandover) -> None:
    """Draws where the lot stands, and all that is against it."""
    colour, _ = ui.LOOK[_status(handover.state)]
    since = [ui.bullets(text(page.lang) for text in handover.since)] if handover.since else []
    ui.notice(colour, lot_handovers.state_text(handover)(page.lang), *since)
    results = ui.link(page.url("acceptance", lot=handover.lot), page.tr("See its results", "查看检验结果"))
    for note in lot_handovers.cushion_notes(handover):
        advice = page.tr(
            " If the lot was accepted on paper in time, record the steps with the paper's dates. Otherwise the designer must ",
            "如当时已签纸质交工证书，请按其日期补登（日期登错的先撤销）；否则须由设计单位",
        )
        remedy = ui.link(
            page.url("acceptance", lot=handover.lot), page.tr("record a remedy.", "登记处理措施或让步接收。")
        )
        ui.notice(ui.RED, note(page.lang), advice, remedy)
    if handover.lacks:
        lead = lot_handovers.lacks_lead(handover)(page.lang)
        ui.notice(ui.AMBER, lead, ui.bullets(text(page.lang) for text in handover.lacks), results)
    else:
        ui.hint(page.tr("Its piles are all logged, and their tests pass. ", "各桩均有施工记录，抽检合格。"), results)


def _step_form(page: PageContext, handover: LotHandover, head: str) -> None:
    """Draws a button for each step that the visitor may take next. `head` is the journal's head as the page began."""
    key = page.form_key(f"lot-{handover.lot}")
    # An acceptance is given on what the page showed before the button was pressed.
    head_seen = st.session_state.get(f"{key}-seen", head)
    st.session_state[f"{key}-seen"] = head
    steps = _own_steps(page, handover)
    if not steps:
        for step in handover.next_steps[:1]:
            permissions.allowed(page, f"lot.{step}")
        return
    project = page.project
    with drafts.sent_form(page, f"lot-{handover.lot}-{steps}"):
        needed = Needed(page)
        label = (
            Text("Opinion, or the reason for a return", "验收意见或退回原因")
            if "return" in steps
            else Text("Note", "报验说明")
        )
        text = st.text_input(label(page.lang), key=drafts.key_of("text"))
        left, right = st.columns(2)
        with left:
            person = needed.person(page.tr("By", "经办人"))
        date = needed.kept(
            right.text_input,
            page.tr("Date (that of the paper, if it is signed already)", "日期（已签纸质单的，填纸质单日期）"),
            str(page.clock.today()),
        )
        take: dict[LotStepName, Callable[..., LotHandover]] = {
            "request": partial(project.request_lot, note=text),
            "accept": partial(project.accept_lot, note=text, head=head_seen),
            "return": partial(project.return_lot, reason=text),
        }
        with st.container(horizontal=True):
            pressed = [
                step
                for step in steps
                if drafts.send_button(
                    _BUTTONS[step](page.lang),
                    type="secondary" if step == "return" else "primary",
                    disabled=step == "accept" and bool(handover.lacks),
                )
            ]
        for step in pressed:
            if step == "return":
                needed.note(label(page.lang), text)
            if not needed.are_filled():
                return
            with ui.catch_refusals(page):
                take[step](handover.lot, page.site_id, by=person, date=date)
                st.rerun()


def _one_lot(page: PageContext, lot: Acceptance, handover: LotHandover, head: str) -> None:
    counts = page.tr(
        "{built} of {piles} piles logged", "共 {piles} 根桩，已施工 {built} 根", built=lot.built, piles=lot.piles
    )
    back = ui.link(page.url("lots"), page.tr("All lots", "全部检验批"))
    ui.hint(f"{lot_handovers.extent_text(lot)(page.lang)} · {counts} · ", back)
    _standing(page, handover)
    for note in narrowing_notes(page.monitoring(), page.assessment().scope(handover.lot)):
        ui.notice(ui.AMBER, note(page.lang))
    _step_form(page, handover, head)
    label = page.tr("Handover sheet", "中间交工证书")
    if not handover.fit_to_sign:
        label = page.tr("Draft handover sheet", "中间交工证书（草稿）")
    document_buttons(page, label, partial(page.project.lot_sheet, handover.lot), key="lot-sheet", of=handover.lot)
    paper_number(page, "lot", handover.lot)
    if handover.steps:
        ui.table(page, lot_handovers.steps_table(handover, page.lang), "lot-steps", size=5)
        undo = page.tr("Undo a mistaken step in the history", "登记有误的，可在“审批与历史”页撤销")
        ui.hint(ui.link(page.url("history", part="changes", action="lot"), undo))


def show(page: PageContext) -> None:
    """Draws the page for the chosen site: all its lots, or the one that the URL names."""
    site_title(page, page.tr("Lots", "检验批"))
    if not page.site.lots:
        _no_lots(page)
        return
    head = page.project.head
    if name := choose_lot(page):
        (lot,) = page.project.accept(page.site_id, lot=name)
        _one_lot(page, lot, page.project.lot_handovers(page.site_id, lot=name)[0], head)
    else:
        (acceptance,) = page.project.accept(page.site_id)
        _all_lots(page, acceptance, [lot.handover for lot in acceptance.lots if lot.handover])
