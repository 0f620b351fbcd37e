"""The tab of Settings on which a site is divided into lots: on its plan, by a rule, or in a table.

What is drawn is a draft, which is kept until it is saved as new settings.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from dashboards.charts import common
from dashboards.charts.lots import drawing_plan, width_of
from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.settings_changes import save_settings, warn_of_schedule
from dashboards.components.wording import refusal_text
from qc import lot_division
from qc.engine.piles import Piles
from qc.lot_division import Stretch
from schemas.errors import Refusal
from schemas.results.accounts import AwaitingApproval
from schemas.settings.lots import Side
from schemas.settings.parsing import checked
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_Row = dict[str, Any]
_SIDES = {"": Text("Full width", "全幅"), "left": Text("Left", "左幅"), "right": Text("Right", "右幅")}
_WIDTHS = [3, 3, 3, 3, 2, 2]
_FORM = "lots"
_CORRECT = Text("Correct the table first:", "请先更正表中的以下各项：")


@dataclass
class _Draft:
    """The lots as they stand on the page, in the shape of the settings. Its widgets start afresh with each `version`.

    `stored` are the saved lots as the page last saw them.
    """

    key: str
    stored: list[_Row]
    rows: list[_Row] = field(default_factory=list)
    version: int = 0

    def widget(self, name: str) -> str:
        """The key of one of its widgets."""
        return f"{self.key}-{self.version}-{name}"

    def become(self, rows: list[_Row]) -> None:
        """Replaces the lots, and draws the page again."""
        self.rows, self.version = rows, self.version + 1
        st.rerun()


def _stored(page: PageContext) -> _Row:
    site: _Row = page.settings.to_dict()["sites"][page.settings.sites.index(page.site)]
    return site


def _site_with(page: PageContext, rows: list[_Row]) -> _Row:
    """The site's settings with these lots."""
    return {name: value for name, value in _stored(page).items() if name != "lots"} | ({"lots": rows} if rows else {})


def _settings_with(page: PageContext, rows: list[_Row]) -> _Row:
    """The project's settings, in which the site has these lots."""
    settings = page.settings.to_dict()
    settings["sites"][page.settings.sites.index(page.site)] = _site_with(page, rows)
    return settings


def _with_lot(site: Site, rows: list[_Row], stretch: Stretch, side: Side | None) -> list[_Row]:
    """The rows, and one more for a stretch."""
    ends = dict(zip(lot_division.stretch_of(site, site.chainage), site.chainage, strict=True))
    chainage = [ends.get(station) or site.road.chainage(station) for station in stretch]
    row = {"id": lot_division.next_lot_id([row["id"] for row in rows]), "chainage": chainage}
    return [*rows, row | ({"side": side} if side else {})]


def _divide_form(page: PageContext, draft: _Draft) -> None:
    site = page.site
    ways = {"even": page.tr("So many equal lots", "按段数等分"), "every": page.tr("Every so many metres", "按每段长度")}
    with st.form(f"{draft.key}-divide", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        way = st.selectbox(
            page.tr("Divide the whole site", "自动划分整个工点"), list(ways), format_func=ways.__getitem__
        )
        amount = st.number_input(page.tr("Lots, or metres", "段数或每段米数"), value=None, format="%g")
        by_side = st.checkbox(page.tr("Left and right apart", "分左右幅"))
        pressed = st.form_submit_button(page.tr("Divide", "划分"))
    if not pressed:
        return
    with ui.catch_refusals(page):
        if amount is None or (way == "even" and amount % 1):
            raise Refusal(
                Text(
                    "Fill in “Lots, or metres”. A number of lots must be whole.",
                    "请填写“段数或每段米数”；段数须为整数。",
                )
            )
        whole, rows = lot_division.stretch_of(site, site.chainage), list[_Row]()
        sides: tuple[Side | None, ...] = ("left", "right") if by_side else (None,)
        for stretch in (
            lot_division.divide_evenly(whole, int(amount))
            if way == "even"
            else lot_division.divide_every(whole, amount)
        ):
            for side in sides:
                rows = _with_lot(site, rows, stretch, side)
        draft.become(rows)


def _row_boxes(page: PageContext, row: _Row, slots: list[Any], key: str, *, is_first: bool) -> _Row:
    """Draws the boxes of one lot, and returns it as they have it."""
    shown: Any = "visible" if is_first else "collapsed"
    labels = (page.tr("Lot", "检验批编号"), page.tr("From chainage", "起点里程"), page.tr("To chainage", "终点里程"))
    lot_id, *chainage = (
        slot.text_input(label, value, key=f"{key}-{number}", label_visibility=shown).strip()
        for number, (slot, label, value) in enumerate(
            zip(slots, labels, (row["id"], *row.get("chainage", ("", ""))), strict=False)
        )
    )
    side = slots[3].selectbox(
        page.tr("Side", "左右幅"),
        list(_SIDES),
        index=list(_SIDES).index(row.get("side", "")),
        format_func=lambda side: _SIDES[side](page.lang),
        key=f"{key}-side",
        label_visibility=shown,
    )
    place = {"chainage": chainage if any(chainage) else None, "side": side}
    return {name: value for name, value in (row | place).items() if value} | {"id": lot_id}


def _table(page: PageContext, draft: _Draft) -> list[Any]:
    """Draws a line of boxes for each lot, and keeps what they hold. Returns the place for each lot's count of piles."""
    counts, removed = [], None
    for number, row in enumerate(draft.rows):
        slots, key = st.columns(_WIDTHS, vertical_alignment="bottom"), draft.widget(f"lot-{number}")
        draft.rows[number] = _row_boxes(page, row, slots, key, is_first=number == 0)
        counts.append(slots[4])
        if slots[5].button(page.tr("Remove", "删除"), key=f"{key}-remove", type="tertiary", icon=":material/delete:"):
            removed = number
    if removed is not None:
        draft.become(draft.rows[:removed] + draft.rows[removed + 1 :])
    if st.button(page.tr("Add a row", "添加一行"), type="tertiary", icon=":material/add:"):
        draft.become([*draft.rows, {"id": lot_division.next_lot_id([row["id"] for row in draft.rows])}])
    return counts


def _plan(page: PageContext, draft: _Draft, piles: Piles) -> None:
    """Draws the plan, and makes a lot of a box that was dragged on it."""
    if len(piles) and np.isnan(piles.station_m).all():
        text = page.tr(
            "No pile has a chainage, so none is on this plan. Upload the centreline, or give the schedule a column of chainages or of lots.",
            "各桩均无里程，无法在此图上显示。请上传中线（逐桩坐标表），或在桩位表中补充“里程”或“检验批”列。",
        )
        ui.notice(ui.AMBER, ui.link(page.url("upload"), text))
    figure = drawing_plan(page, piles)
    event = st.plotly_chart(
        figure, config=common.CONFIG, key=draft.widget("plan"), on_select="rerun", selection_mode="box"
    )
    for box in event["selection"]["box"][-1:]:
        site, side = piles.records.site, lot_division.side_of_box(box["y"], width_of(piles))
        try:
            rows = _with_lot(site, draft.rows, lot_division.stretch_of_box(site, site.lots, box["x"], side), side)
        except Refusal as refusal:
            ui.flash(ui.AMBER, refusal_text(refusal)(page.lang))
            rows = draft.rows
        draft.become(rows)


def _counts(page: PageContext, piles: Piles, slots: list[Any]) -> None:
    """Draws how many piles each lot has, and which are left in none."""
    for lot, slot in zip(piles.records.site.lots, slots, strict=True):
        count = int((piles.lots.members(lot.id) & ~piles.cancelled).sum())
        with slot:
            ui.show(ui.tag("p" if count else "b", page.tr("Piles: {n:,}", "{n:,} 根桩", n=count)))
    left_out = piles.names[piles.lots.in_none & ~piles.cancelled]
    if slots and len(left_out):
        text = page.tr(
            "Piles in no lot: {n:,} ({names}).",
            "{n:,} 根桩未划入任何检验批（{names}）。",
            n=len(left_out),
            names=listing(left_out, 5),
        )
        ui.notice(ui.AMBER, text)
    elif slots and len(piles):
        ui.notice(ui.BLUE, page.tr("Every pile is in a lot.", "所有桩均已划入检验批。"))


def _lots_text(page: PageContext, rows: list[_Row]) -> str:
    lots = ((row["id"], "～".join(row.get("chainage", ())), _SIDES[row.get("side", "")](page.lang)) for row in rows)
    return listing(" ".join(filter(None, parts)) for parts in lots)(page.lang)


def _keep(page: PageContext, draft: _Draft) -> None:
    """Keeps the lots as they stand. If they are not edited, they follow what another tab or person has saved."""
    kept, stored = drafts.of(page, _FORM), _stored(page).get("lots", [])
    note = partial(
        kept.note, "rows", list(draft.rows), label=page.tr("Lots", "检验批"), words=partial(_lots_text, page)
    )
    note(draft.stored)
    if draft.stored != stored:
        draft.stored = stored
        if not kept.edits:
            draft.become(list(stored))
        note(stored)


def _save_form(page: PageContext, draft: _Draft) -> None:
    kept, stored = drafts.of(page, _FORM), draft.stored
    if draft.rows != stored:
        ui.hint(page.tr("These lots are not saved yet.", "以上划分尚未保存。"))
    reason = (
        st.text_input(page.tr("Reason for the change", "修改原因"), key=page.form_key("lots-reason")) if stored else ""
    )
    may_save = permissions.allowed(page, "propose")
    with st.container(horizontal=True):
        saves = st.button(page.tr("Save the lots", "保存检验批"), type="primary", disabled=not may_save)
        drafts.discard_button(page, _FORM, page.tr("Discard the changes", "放弃修改"))
    if saves:
        with ui.catch_refusals(page):
            kept.require_no_conflict()
            try:
                save_settings(page, _settings_with(page, draft.rows), reason)
            except AwaitingApproval as request:
                ui.flash(ui.AMBER, request.text(page.lang))
            kept.discard()
            st.rerun()
    drafts.ask_about_conflicts(page, _FORM)


def show(page: PageContext) -> None:
    """Draws the editor for the chosen site's lots."""
    kept, stored = drafts.of(page, _FORM), _stored(page).get("lots", [])
    key = f"{page.form_key(_FORM)}-{kept.version}"
    if "lot-draft" not in st.session_state or st.session_state["lot-draft"].key != key:
        st.session_state["lot-draft"] = _Draft(key, stored, list(kept.value("rows", stored)))
    draft: _Draft = st.session_state["lot-draft"]
    ui.hint(
        page.tr(
            "Drag a box on the plan to make a lot of that stretch. A box that stays on one side of the centreline makes a lot of that side. The road is drawn straight.",
            "在图上拖动框选，即可将该段划为一个检验批；只框选中线一侧时，即为该侧半幅。图中路线已拉直显示。",
        )
    )
    plan = st.container()
    _divide_form(page, draft)
    slots = _table(page, draft)
    _keep(page, draft)
    records = page.assessment().records
    try:
        piles = Piles(replace(records, site=checked(Site, _site_with(page, draft.rows), _CORRECT)))
    except Refusal as refusal:
        ui.notice(ui.RED, refusal_text(refusal)(page.lang))
        piles = Piles(replace(records, site=page.site.model_copy(update={"lots": ()})))
    else:
        _counts(page, piles, slots)
        warn_of_schedule(page, _settings_with(page, draft.rows))
    with plan:
        _plan(page, draft, piles)
    _save_form(page, draft)
