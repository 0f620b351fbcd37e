"""The forms that cancel piles and restore them, each of which shows its effects before it can be saved."""

import re
from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from dashboards.components import drafts, permissions, pile_names, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from dashboards.components.wording import without_flags
from pilebook import AwaitingApproval, Cancellation, Refusal
from schemas.names import name_key
from schemas.records.pile_directory import exactly
from schemas.wording.text import listing

_MOST_UNSCROLLED = 8


def _preview(page: PageContext, names: Sequence[str], key: str, dry_run: Callable[[], Cancellation]) -> Cancellation:
    """Draws the effects of a dry run, which is run again only when the piles or the project change."""
    stamp = page.project.head, tuple(names)
    if st.session_state.get(f"{key}-preview", (None,))[0] != stamp:
        with st.spinner(page.tr("Working out what it would do…", "正在分析影响……")):
            st.session_state[f"{key}-preview"] = stamp, dry_run()
    outcome: Cancellation = st.session_state[f"{key}-preview"][1]
    lines = (effect(page.lang) for effect in outcome.effects)
    ui.notice(ui.AMBER, page.tr("Saving does this:", "保存后的影响："), ui.bullets(lines))
    return outcome


def _save(page: PageContext, store: Callable[[], Cancellation], done: str) -> None:
    try:
        store()
    except AwaitingApproval as waiting:
        ui.flash(ui.AMBER, ui.link(page.url("history", part="requests"), waiting.text(page.lang)))
    except Refusal as refusal:
        ui.notice(ui.RED, without_flags(refusal.text)(page.lang))
        return
    else:
        ui.flash(ui.GREEN, done)
    st.rerun()


def cancel_form(page: PageContext, site: str, names: Sequence[str], key: str) -> None:
    """Draws what cancelling these piles would do, and the form that does it."""
    cancel = partial(page.project.cancel_piles, exactly(page.settings.site(site), names), site=site)
    closes = _preview(page, names, key, partial(cancel, change_ref="?", dry_run=True)).closes
    if closes:
        lead = page.tr(
            "These open failures and doubts will be closed, though nothing has been done to the piles ({n}):",
            "以下 {n} 项不合格或待核实事项将因取消而关闭，但桩本身并未处理：",
            n=len(closes),
        )
        with st.container(height=260 if len(closes) > _MOST_UNSCROLLED else "content", border=False):
            ui.notice(ui.RED, lead, ui.bullets(each(page.lang) for each in closes))
    with drafts.sent_form(page, key, border=False):
        left, right = st.columns(2)
        notice = left.text_input(
            page.tr("Change notice", "变更单号"),
            placeholder=page.tr("Not needed if it has a replacement", "已有替代桩的可不填"),
            key=drafts.key_of("notice"),
        )
        reason = right.text_input(page.tr("Reason for cancelling", "取消原因"), key=drafts.key_of("reason"))
        seen = bool(closes) and st.checkbox(
            page.tr("I have seen what this closes", "已知悉上述事项将被关闭"), key=f"{key}-{hash(closes)}"
        )
        if drafts.send_button(page.tr("Cancel piles ({n:,})", "取消这 {n:,} 根桩", n=len(names))):
            done = page.tr("Cancelled: {names}.", "已取消：{names}。", names=listing(names, 5))
            _save(page, partial(cancel, change_ref=notice, reason=reason.strip(), close_findings=seen), done)


def _restore_form(page: PageContext, site: str, names: Sequence[str], key: str) -> None:
    restore = partial(page.project.restore_piles, exactly(page.settings.site(site), names), site=site)
    _preview(page, names, key, partial(restore, reason="?", dry_run=True))
    with drafts.sent_form(page, key, border=False):
        needed = Needed(page)
        reason = needed.text(page.tr("Reason for restoring", "恢复原因"))
        if (
            drafts.send_button(page.tr("Restore piles ({n:,})", "恢复这 {n:,} 根桩", n=len(names)), type="secondary")
            and needed.are_filled()
        ):
            done = page.tr("Restored: {names}.", "已恢复：{names}。", names=listing(names, 5))
            _save(page, partial(restore, reason=reason), done)


def _forms(page: PageContext, names: Sequence[str]) -> None:
    """Draws the form that cancels those of the piles that stand, and the one that restores the others.

    What is typed stays with the first of the piles, so it outlasts adding more but is not offered for others.
    """
    piles = page.assessment().piles
    if unscheduled := [name for name in names if not piles.scheduled[piles.position[name]]]:
        text = page.tr(
            "{names}: not in the schedule, so there is nothing to cancel.",
            "{names} 不在桩位表中，无从取消。",
            names=listing(unscheduled, 5),
        )
        ui.notice(ui.BLUE, text)
    with ui.catch_refusals(page):
        for draw, key, own in (
            (cancel_form, "cancel", piles.scheduled & ~piles.cancelled),
            (_restore_form, "restore", piles.cancelled),
        ):
            if chosen := [name for name in names if own[piles.position[name]]]:
                draw(page, page.site.id, chosen, f"{key}-{chosen[0]}")


def _typed(page: PageContext) -> list[str]:
    """Draws a box for piles' names, and returns the piles that it names. With a name that is not known, none."""
    text = st.text_area(
        page.tr("Or type or paste their names", "也可输入或粘贴桩位编号"), height=68, key=page.form_key("cancel-names")
    )
    typed = [name.strip() for name in re.split("[\n\t,，、;；]", text) if name.strip()]
    known = {name_key(name): name for name in page.assessment().piles.name_list} if typed else {}
    typed = [part for name in typed for part in ([name] if name_key(name) in known else name.split())]
    directory = pile_names.directory(page)
    try:
        for name in typed:
            directory.require_one(name)
    except Refusal as refusal:
        ui.notice(ui.RED, refusal.text(page.lang))
        return []
    typed = list(map(directory.stored_name, typed))
    if unknown := [name for name in typed if name_key(name) not in known]:
        text = page.tr("There is no pile {names}.", "没有编号为 {names} 的桩。请核对。", names=listing(unknown, 8))
        ui.notice(ui.RED, text)
        return []
    return [known[name_key(name)] for name in typed]


def of_selection(page: PageContext, selected: Sequence[str], filtered: Sequence[str]) -> None:
    """Draws the forms for the piles that are `selected` on the plan, those that are typed, or all that are `filtered`."""
    if not permissions.allowed(page, "import.piles"):
        return
    label = page.tr("All {n:,} piles that the filters show", "当前筛选出的全部 {n:,} 根桩", n=len(filtered))
    takes_all = st.checkbox(label, key=page.form_key(f"cancel-all-{len(filtered)}"))
    if names := list(filtered) if takes_all else list(dict.fromkeys((*selected, *_typed(page)))):
        _forms(page, names)


def of_pile(page: PageContext, name: str) -> None:
    """Draws a fold that cancels one pile, or restores it."""
    piles = page.assessment().piles
    if name not in piles.position or not page.project.may("import.piles"):
        return
    label = page.tr("Cancel this pile", "取消该桩")
    if piles.cancelled[piles.position[name]]:
        label = page.tr("Restore this pile", "恢复该桩")
    fold = st.expander(label, key=page.form_key("cancel-fold"), on_change="rerun")
    if fold.open:
        with fold:
            _forms(page, [name])
