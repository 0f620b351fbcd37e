"""The parts of the Monitoring page that go by stretch: the answers beside a hold, and the form that narrows it."""

from functools import partial

import streamlit as st

from dashboards.components import drafts, ui
from dashboards.components.context import PageContext
from dashboards.components.lot_choice import choose_lot
from dashboards.components.needed import Needed
from pilebook import Hold, Monitoring
from pilebook_reports.tables.stretches import answers_table
from schemas.results.reaches import extent_text
from schemas.wording.text import Text, listing


def stretch_answers(page: PageContext, status: Monitoring) -> None:
    """Draws the answers for the road outside a narrowed hold, and for the lot that is chosen."""
    if not (status.outside or (page.site.lots and status.points)):
        return
    answers = list(status.outside)
    ui.heading(
        page.tr("By stretch", "分段结论"),
        page.tr(
            "A chosen lot, or a stretch outside a hold, is judged on the points that serve it. This is monitoring's answer alone: its piles must be accepted too.",
            "所选检验批和暂停范围以外的路段，各按与其相关的测点判定。这只是监测方面的结论，填筑前桩体还须检验合格。",
        ),
    )
    with st.container(width=260):
        lot = choose_lot(page)
    if lot and (own := page.project.monitor(page.site_id, lot=lot)[0].lot):
        answers.insert(0, own)
    if answers:
        ui.table(page, answers_table(answers, page.lang), "stretches")


def _points(page: PageContext, hold: Hold) -> Text:
    """The points that raised a hold, each with its chainage."""
    spans, unplaced = page.monitoring().places.points, Text("no chainage", "无里程")
    text = Text("{point} ({at})", "{point}（{at}）")
    names = dict.fromkeys(event.point for event in hold.events)
    places = {name: page.site.road.chainage(spans[name][0]) if name in spans else unplaced for name in names}
    return listing((text.format(point=name, at=at) for name, at in places.items()), 8)


def form(page: PageContext, hold: Hold) -> None:
    """Draws the form that narrows the open hold. What it would do is shown before it is saved."""
    ui.heading(
        page.tr("The extent of the hold", "暂停范围"),
        page.tr(
            "It now covers {extent}. The supervisor can confine it to a stretch that includes every point that raised it: {points}. "
            "An event outside widens it to the whole site again.",
            "当前范围：{extent}。监理可将其缩小到包含全部预警测点的一段：{points}。范围以外再有预警时，恢复为整个工点。",
            extent=extent_text(hold.extent),
            points=_points(page, hold),
        ),
    )
    if not page.project.may("narrowed"):
        return
    key = page.form_key("narrow")
    with drafts.sent_form(page, "narrow"):
        needed = Needed(page)
        first, second, third = st.columns(3)
        start = needed.kept(first.text_input, page.tr("First chainage", "起点里程"), placeholder=page.site.chainage[0])
        end = needed.kept(second.text_input, page.tr("Last chainage", "终点里程"), placeholder=page.site.chainage[1])
        at = third.text_input(
            page.tr("From when, if not now", "生效时间（不填为现在）"),
            placeholder=f"{page.clock.now():%Y-%m-%d %H:%M}",
            key=drafts.key_of("at"),
        )
        reason = needed.text(page.tr("Why work may go on elsewhere", "其余路段可以继续施工的理由"))
        narrow = partial(page.project.narrow, start, end, page.site_id, reason=reason, at=at.strip() or None)
        if drafts.send_button(page.tr("Preview the narrowing", "预览缩小范围"), type="secondary"):
            st.session_state["narrowing"] = needed.are_filled() and key
    if st.session_state.get("narrowing") != key:
        return
    with ui.catch_refusals(page):
        preview = narrow(dry_run=True)
        ui.notice(
            ui.AMBER,
            ui.tag("b", page.tr("Not saved yet.", "尚未保存。")),
            ui.bullets(line(page.lang) for line in preview.lines),
        )
        # The key changes with the preview, so that a press counts only for what was on the screen.
        shown = hash((preview.extent, preview.cleared, preview.raised))
        if st.button(page.tr("Confirm and save", "确认并保存"), type="primary", key=f"narrow-{shown}"):
            done = narrow()
            drafts.of(page, "narrow").discard()
            del st.session_state["narrowing"]
            ui.flash(ui.BLUE, page.tr("Recorded.", "已保存。"), ui.bullets(line(page.lang) for line in done.lines))
            st.rerun()
