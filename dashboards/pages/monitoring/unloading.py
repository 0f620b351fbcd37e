"""The Monitoring page's tab on unloading and paving: the answer, its evidence, and the parties' decisions."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from monitoring.fill import section_name
from pilebook import Clearance, Monitoring
from pilebook_reports.tables import unloading as words
from pilebook_reports.tables.monitoring import conditions_table
from schemas.results.accounts import ROLES
from schemas.results.unloading import DECIDING, OPINIONS, WORKS, Outcome
from schemas.wording.text import Text

_BADGES: dict[Outcome, str] = {"yes": "met", "not_sure": "not_sure", "no": "not_met"}
_UNDECIDED = Text(
    "{work} needs the agreement of the designer and the supervisor first, or it is recorded as a failure.",
    "{work}须事先经设计和监理单位同意，否则记为不合格。",
)


def questions(page: PageContext, rows: pd.DataFrame) -> Iterator[Text]:
    """What to ask before saving fill records of an unloading or a paving that has no standing decision."""
    for row in rows[rows["event"].isin(list(WORKS))].to_dict("records"):
        section = section_name(row["section"]) if pd.notna(row["section"]) else ""
        if lacking := page.monitoring().decisions.before_recording(row["event"], section, row["time"].to_pydatetime()):
            yield sum(lacking, _UNDECIDED.format(work=WORKS[row["event"]]))


def _choose_part(page: PageContext, status: Monitoring) -> dict[str, Any] | None:
    """Draws the choice of a part, and returns it as arguments of `clearance`. None is a stretch that lacks an end."""
    options = {"": page.tr("The whole site", "整个工点")}
    options |= {
        f"section:{each.section}": page.tr("Section {name}", "断面 {name}", name=each.section)
        for each in status.sections
        if each.section
    }
    options |= {f"lot:{lot.id}": page.tr("Lot {name}", "检验批 {name}", name=lot.id) for lot in page.site.lots}
    options["stretch"] = page.tr("Between two chainages", "指定起止桩号")
    sort, _, name = ui.url_choice(page.tr("Where", "范围"), options, "where").partition(":")
    if sort != "stretch":
        return {sort: name} if sort else {}
    left, right = st.columns(2)
    start = left.text_input(page.tr("From chainage", "起点桩号"), placeholder=page.site.chainage[0]).strip()
    end = right.text_input(page.tr("To chainage", "终点桩号"), placeholder=page.site.chainage[1]).strip()
    return {"stretch": (start, end)} if start and end else None


def _outcomes(page: PageContext, outcomes: Sequence[Outcome]) -> dict[int, Any]:
    """The cells of a table's second column, as badges."""
    return {1: lambda number: ui.badge(page, _BADGES[outcomes[number]])}


def _evidence(page: PageContext, clearance: Clearance) -> None:
    conditions = clearance.conditions
    table = replace(conditions_table(conditions, page.lang), name=words.CONDITIONS[clearance.work](page.lang))
    ui.heading(
        table.name,
        page.tr(
            "One that the records cannot show is not met. The limits come from the monitoring plan in the settings.",
            "记录不能证明的条件，一律视为不满足。月沉降量上限和容许工后沉降取自“设置”中的监测方案。",
        ),
    )
    unmet = "not_sure" if clearance.outcome == "not_sure" else "not_met"
    cells = {2: lambda number: ui.badge(page, "met" if conditions[number].met else unmet)}
    ui.table(page, table, "clearance", columns=(2, 0, 3), cells=cells)
    if clearance.sections:
        table = words.section_answers_table(clearance, page.lang)
        ui.heading(table.name)
        ui.table(page, table, "clear-sections", cells=_outcomes(page, [each.outcome for each in clearance.sections]))
    if plates := sorted(clearance.plates, key=lambda plate: plate.outcome == "yes"):
        table = words.plates_table(plates, page.lang)
        ui.heading(
            table.name,
            page.tr(
                "A month is 30 days, counted back from the plate's last reading.",
                "每月按 30 天计，自最近一次观测往前推算。",
            ),
        )
        ui.table(page, table, "clear-plates", cells=_outcomes(page, [plate.outcome for plate in plates]), size=12)


def _form(page: PageContext, clearance: Clearance, part: dict[str, Any]) -> None:
    ui.heading(
        page.tr("Record a decision", "登记意见"),
        page.tr(
            "{work}, {part}. The designer and the supervisor each record their own, before the work.",
            "{part}{work}：设计和监理单位应在施工前分别登记。",
            work=WORKS[clearance.work],
            part=clearance.part.name,
        ),
    )
    if not permissions.allowed(page, "decide"):
        return
    with drafts.sent_form(page, f"decide-{clearance.work}-{part}"):
        needed = Needed(page)
        first, second, third = st.columns(3)
        party = needed.kept(
            first.selectbox,
            page.tr("Party", "单位"),
            [page.account.role] if page.account else DECIDING,
            index=0 if page.account else None,
            format_func=lambda role: ROLES[role](page.lang),
            placeholder=page.tr("Choose", "请选择"),
        )
        with second:
            person = needed.person(page.tr("Signed by", "签署人"), "")
        today = page.clock.today()
        day = third.date_input(
            page.tr("Day of the decision", "作出意见的日期"), today, max_value=today, key=drafts.key_of("day")
        )
        agrees = needed.kept(
            st.radio,
            page.tr("Decision", "是否同意"),
            list(OPINIONS),
            index=None,
            format_func=lambda each: OPINIONS[each](page.lang),
            horizontal=True,
        )
        opinion = needed.kept(st.text_area, page.tr("Opinion", "意见"), height=68)
        reason = st.text_input(
            page.tr(
                "Reason, if you agree although the answer is not yes", "理由（不具备条件或尚不能确定而仍同意时必填）"
            ),
            key=drafts.key_of("reason"),
        )
        if not (drafts.send_button(page.tr("Record the decision", "保存意见")) and needed.are_filled()):
            return
        with ui.catch_refusals(page):
            page.project.decide(
                clearance.work,
                page.site_id,
                date=day,
                party=party,
                by=person,
                agrees=agrees,
                opinion=opinion,
                reason=reason,
                **part,
            )
            ui.flash(ui.GREEN, page.tr("The decision is recorded.", "意见已登记。"))
            st.rerun()


def _answer(page: PageContext, clearance: Clearance, part: dict[str, Any]) -> None:
    colour = ui.AMBER if clearance.due and not clearance.allowed else ui.GREEN if clearance.decided else ui.BLUE
    answer = page.tr(
        "{part}: {answer}", "{part}：{answer}", part=clearance.part.name, answer=words.clearance_answer(clearance)
    )
    remarks = (remark(page.lang) for remark in words.clearance_remarks(clearance))
    ui.notice(colour if clearance.due else ui.BLUE, ui.tag("b", answer), ui.bullets(remarks))
    if clearance.due:
        _evidence(page, clearance)
    if clearance.decisions:
        table = words.decisions_table(clearance.decisions[::-1], page.lang)
        ui.heading(table.name)
        ui.table(page, table, "decisions", size=6)
    _form(page, clearance, part)


def show(page: PageContext, status: Monitoring) -> None:
    """Draws the answer for the chosen work and part, and the form for a decision."""
    has_surcharge = any(each.surcharge_m for each in status.sections) or page.site.monitoring.surcharge_m
    is_to_unload = has_surcharge and status.stage not in ("unloaded", "paved")
    order = ("unload", "pave") if is_to_unload else ("pave", "unload")
    left, right = st.columns(2)
    with left:
        labels = {str(name): label(page.lang) for name, label in sorted(WORKS.items(), key=lambda w: order.index(w[0]))}
        work = ui.url_choice(page.tr("Work", "事项"), labels, "work")
    with right:
        part = _choose_part(page, status)
    if part is None:
        ui.notice(ui.BLUE, page.tr("Enter both chainages.", "请填写起点和终点桩号。"))
        return
    with ui.catch_refusals(page):
        of_site = status.unloading if work == "unload" else status.paving
        _answer(page, of_site if of_site and not part else page.project.clearance(work, page.site_id, **part), part)
