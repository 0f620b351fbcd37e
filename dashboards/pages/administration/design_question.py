"""Asks whether an edit of the design corrects a mistake or is a design change, and shows its effects before it is saved.

The edit waits with the visitor until it is confirmed, and goes back to its form if the stored settings change meanwhile.
"""

import json
import re
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from dashboards.components import drafts, ui
from dashboards.components.context import PageContext
from dashboards.components.setting_boxes import choice_box, text_box
from dashboards.components.settings_changes import save_settings, warn_of_schedule
from dashboards.components.wording import refusal_text
from pilebook import AwaitingApproval, Refusal, SettingsEffect, Text
from pilebook.page_access import SettingsLike, read_settings
from pilebook_reports.tables.changes import effect_lines
from pilebook_reports.tables.imports import differences
from schemas.settings.design_edits import alters_design, as_design_change
from schemas.settings.parsing import check_settings
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.settings.site_ids import with_former_ids
from schemas.wording.words import WORDS

_STATE = "design-edit"
_MOST_DIFFERENCES = 12


@dataclass
class _Edit:
    """New settings that the form `key` made from those in `base`.

    `sites` are those whose design they alter; with none, nothing is asked.
    """

    key: str
    base: Settings
    settings: Settings
    reason: str
    sites: list[Site]
    effects: dict[str, list[SettingsEffect]] = field(default_factory=dict)


def _save(page: PageContext, form: str, settings: SettingsLike, reason: str) -> None:
    """Saves the settings, and then discards the form's draft. So it does if they are sent for approval."""
    draft = drafts.of(page, form)
    try:
        save_settings(page, settings, reason)
    except AwaitingApproval:
        draft.discard()
        raise
    draft.discard()


def hold(page: PageContext, form: str, settings: SettingsLike, reason: str) -> None:
    """Keeps new settings for `show` to present, with their effects, before they are saved."""
    st.session_state.pop(_STATE, None)
    drafts.of(page, form).require_no_conflict()
    new = with_former_ids(read_settings(settings), page.settings)
    if new.with_time_zone(page.settings.time_zone) == page.settings:
        save_settings(page, settings, reason)
    else:
        st.session_state[_STATE] = _Edit(page.form_key(form), page.settings, new, reason, sites=[])


def save_or_ask(page: PageContext, form: str, settings: SettingsLike, reason: str) -> bool:
    """Saves new settings and returns True, unless they alter the design of a site that has built piles.

    They are then kept for `show`, which the caller draws below its `form`.
    """
    st.session_state.pop(_STATE, None)
    drafts.of(page, form).require_no_conflict()
    new = with_former_ids(read_settings(settings), page.settings)
    old = {site.id: site for site in page.settings.sites}
    altered = [site for site in new.sites if site.id in old and alters_design(old[site.id], site)]
    if not any(page.assessment(site.id).piles.built.any() for site in altered):
        _save(page, form, settings, reason)
        return True
    st.session_state[_STATE] = _Edit(page.form_key(form), page.settings, new, reason, sites=altered)
    return False


def _day(typed: str) -> str:
    """A day as the settings take it.

    >>> _day("2026/3/4"), _day("2026年3月4日"), _day("20260304"), _day("soon")
    ('2026-03-04', '2026-03-04', '2026-03-04', 'soon')
    """
    parts = re.fullmatch(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", typed) or re.fullmatch(
        r"(\d{4})(\d\d)(\d\d)", typed
    )
    return "{}-{:0>2}-{:0>2}".format(*parts.groups()) if parts else typed


def _choice(slot: Any, label: str, options: dict[str, str], initial: str | None, key: str) -> str:
    options |= {initial: initial} if initial and initial not in options else {}
    with slot:
        return str(choice_box(label, options, initial or "", key))


def notice_boxes(page: PageContext, initial: dict[str, Any], key: str, *, scoped: bool = True) -> dict[str, Any]:
    """Draws the boxes for a change's reference, its first day and what it covers, and returns those that are filled in."""
    left, right = st.columns(2)
    with left:
        ref = text_box(page.tr("Reference of the change notice \\*", "变更单号 \\*"), initial.get("ref"), f"{key}-ref")
    label = page.tr("First day: piles started from then on \\*", "起始日期（当天起开工的桩适用）\\*")
    first_day = initial.get("from", str(page.clock.today()))
    day = drafts.box(partial(right.text_input, label), first_day, f"{key}-from", label=label if initial else "")
    notice: dict[str, Any] = {"ref": ref.strip(), "from": _day(day.strip())}
    if scoped:
        ui.hint(page.tr("Leave these blank if it covers the whole site.", "适用于整个工点时，以下各项留空。"))
        slots, every = st.columns(3), {"": page.tr("All", "全部")}
        labels = (page.tr("Covers from chainage", "适用起点里程"), page.tr("Covers to chainage", "适用终点里程"))
        ends = [
            drafts.box(partial(slot.text_input, label), end, f"{key}-end-{number}", label=label).strip()
            for number, (slot, label, end) in enumerate(
                zip(slots, labels, initial.get("chainage", ("", "")), strict=False)
            )
        ]
        notice["chainage"] = ends if any(ends) else None
        sides = every | {side: WORDS[side](page.lang) for side in ("left", "right")}
        notice["side"] = _choice(
            slots[2], page.tr("Side covered", "适用左右幅"), sides, initial.get("side"), f"{key}-side"
        )
        zones = [zone.id for zone in page.site.zones] or page.assessment().piles.zones.dropna().unique().tolist()
        parts = (
            ("lot", page.tr("Lot covered", "适用检验批"), [lot.id for lot in page.site.lots]),
            ("zone", page.tr("Zone covered", "适用分区"), zones),
        )
        for slot, (name, label, ids) in zip(slots, parts, strict=False):
            if ids or name in initial:
                options = every | {each: each for each in ids}
                notice[name] = _choice(slot, label, options, initial.get(name), f"{key}-{name}")
    return {name: value for name, value in notice.items() if value}


def _as_change(page: PageContext, edit: _Edit, notice: dict[str, Any]) -> Settings:
    changed = {site.id: as_design_change(page.settings.site(site.id), site, notice) for site in edit.sites}
    raw = edit.settings.to_dict()
    return check_settings(raw | {"sites": [changed.get(site["id"], site) for site in raw["sites"]]})


def _effects(page: PageContext, edit: _Edit, settings: Settings, title: str) -> None:
    """Draws what some settings would do. They are worked out once, since a large site takes seconds."""
    key = json.dumps(settings.to_dict())
    if key not in edit.effects:
        with st.spinner(page.tr("Judging the piles…", "正在重新判定……")):
            edit.effects[key] = page.project.settings_effects(settings.to_dict())
    effects = edit.effects[key]
    stored = [change for site in page.settings.sites for change in site.changes]
    added = (change for site in settings.sites for change in site.changes if change not in stored)
    ahead = Text(
        "{day} has not come yet. Until then the change alters nothing.", "{day} 尚未到来，此前该变更不起作用。"
    )
    days_ahead = dict.fromkeys(change.first_day for change in added if change.first_day > page.clock.today())
    lines = [
        f"{effect.site}: {line(page.lang)}" if len(effects) > 1 else line(page.lang)
        for effect in effects
        for line in effect_lines(effect)
    ]
    lines += (ahead.format(day=day)(page.lang) for day in days_ahead)
    is_grave = days_ahead or any(effect.failing or effect.cleared or effect.doubted for effect in effects)
    ui.notice(ui.AMBER if is_grave else ui.BLUE, ui.tag("b", title), ui.bullets(lines))


def _ask(page: PageContext, edit: _Edit, key: str) -> Settings | Refusal:
    """Draws the question with the effects of each answer. Returns the settings to save, or why there are none yet."""
    answers = {
        "correct": page.tr(
            "It corrects a mistake: the design always was so", "更正录入错误：设计本来如此，所有桩都按新值判定"
        ),
        "change": page.tr(
            "It is a design change: it binds piles from its first day", "设计变更：只适用于起始日期起开工的桩"
        ),
    }
    label = page.tr("Which is this edit?", "本次修改属于")
    answer = st.radio(label, list(answers), index=None, format_func=answers.__getitem__, key=f"{key}-answer")
    notice = {"from": str(page.clock.today())}
    if answer == "change":
        notice = notice_boxes(page, {}, key, scoped=[site.id for site in edit.sites] == [page.site_id])
    left, right = st.columns(2)
    with left:
        _effects(page, edit, edit.settings, page.tr("As a correction", "按“更正”保存的影响"))
    changed: Settings | Refusal
    with right:
        try:
            changed = _as_change(page, edit, {"ref": "?"} | notice)
            title = page.tr(
                "As a design change from {day}", "按“设计变更”（自 {day} 起）保存的影响", day=notice["from"]
            )
            _effects(page, edit, changed, title)
        except Refusal as refusal:
            changed = refusal
            ui.notice(ui.RED if answer == "change" else ui.GREY, refusal_text(refusal)(page.lang))
    if answer is None:
        return Refusal(Text("Say whether this is a correction or a design change.", "请先选择“更正”或“设计变更”。"))
    if answer == "change" and "ref" not in notice:
        return Refusal(Text("Give the reference of the change notice.", "请填写变更单号。"))
    return changed if answer == "change" else edit.settings


def show(page: PageContext, form: str) -> None:
    """Draws the edit that a form is waiting to save, if there is one. The style sheet hides the form meanwhile."""
    edit: _Edit | None = st.session_state.get(_STATE)
    if edit is None or edit.key != page.form_key(form):
        return
    if edit.base != page.settings:
        del st.session_state[_STATE]
        text = page.tr(
            "Not saved yet. Another tab or person has saved settings meanwhile. What you typed is still in the form: check it, and save again.",
            "尚未保存。其他窗口或他人刚刚修改了设置。本页填写的内容仍在表单中，请核对后再保存一次。",
        )
        ui.flash(ui.AMBER, text)
        st.rerun()
    key = f"{edit.key}-edit-{hash(edit.settings.model_dump_json())}"
    with st.container(border=True, key="waiting-edit"):
        ui.heading(
            page.tr("Not saved yet: check what it does", "尚未保存：请确认修改的影响"),
            page.tr("Piles are already built to the present design.", "已有桩按现行设计施工。") if edit.sites else "",
        )
        lines = differences(page.settings.differences(edit.settings.with_time_zone(page.settings.time_zone)))
        more = ["…"] if len(lines) > _MOST_DIFFERENCES else []
        ui.show(ui.bullets([*(line(page.lang) for line in lines[:_MOST_DIFFERENCES]), *more]))
        chosen: Settings | Refusal = edit.settings
        if edit.sites:
            chosen = _ask(page, edit, key)
        else:
            _effects(page, edit, edit.settings, page.tr("Effects", "保存后的影响"))
        if page.site.has_section:
            ui.hint(
                page.tr(
                    "These are the effects on the piles' verdicts. The design is recalculated once the edit is saved.",
                    "以上是对各桩判定的影响；设计复核的结果在保存后重新计算。",
                )
            )
        warn_of_schedule(page, (edit.settings if isinstance(chosen, Refusal) else chosen).to_dict())
        reason = st.text_input(
            page.tr("Why, for the history", "原因（记入修改历史）"), edit.reason, key=f"{key}-reason"
        )
        with st.container(horizontal=True):
            saves = st.button(page.tr("Confirm and save", "确认保存"), type="primary")
            if st.button(page.tr("Back to the form", "返回修改")):
                del st.session_state[_STATE]
                st.rerun()
        if saves:
            with ui.catch_refusals(page):
                if isinstance(chosen, Refusal):
                    raise chosen
                try:
                    _save(page, form, chosen.to_dict(), reason)
                except AwaitingApproval as request:
                    ui.flash(ui.AMBER, request.text(page.lang))
                del st.session_state[_STATE]
                st.rerun()
