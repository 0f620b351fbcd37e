"""The page “Materials and trial”: a tab for each record kind that has a `listing`, and one for the trial piles."""

from functools import partial
from typing import Any

import streamlit as st

from dashboards.components import drafts, entry, permissions, result_tables, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from dashboards.components.remedies import remedy_form
from dashboards.components.setting_boxes import text_box
from dashboards.components.settings_changes import require_reason
from dashboards.components.site_summary import site_title
from pilebook_reports.tables import listings, quality
from pilebook_reports.tables.results import table_of
from qc.rules import materials
from schemas.errors import Refusal
from schemas.records.columns import Kind
from schemas.records.kinds import KINDS, LISTINGS
from schemas.records.preparation_kinds import MATERIALS
from schemas.settings.site import overlaid
from schemas.wording.text import Text

_RANGES_MOVED = Text(
    "Not saved yet. The ranges changed while the form was open. Check them, and confirm again.",
    "尚未保存。填写期间工艺参数已有变化，请核对后再确认一次。",
)
_FABRIC_COLUMNS = ("mass_g_m2", "thickness_mm", "tear_n", "burst_n", "opening_mm", "permeability_cm_s")


def _piles_of_batch(page: PageContext, names: list[str]) -> None:
    assessment = page.assessment()
    ui.heading(page.tr("Piles built of a batch", "批次追溯"))
    batch = ui.url_choice(page.tr("Batch", "批号"), dict(zip(names, names, strict=True)), "batch")
    piles = assessment.table.iloc[materials.users(assessment.piles, batch)]
    if piles.empty:
        ui.hint(page.tr("No log names this batch.", "没有施工记录填写该批号。"))
        return
    days = piles["built"].dt.date.astype(object).where(piles["built"].notna(), None)
    rows = list(zip(piles["pile"], piles["rig"].fillna(""), days, strict=True))
    table = table_of(
        Text("Piles of the batch", "该批次的桩"),
        (Text("Pile", "桩位编号"), Text("Rig", "桩机"), Text("Built", "成桩日期")),
        rows,
        lang=page.lang,
    )
    ui.table(page, table, "users", cells={0: lambda n: ui.link(page.url("pile", pile=rows[n][0]), rows[n][0])}, size=6)


def _ledger(page: PageContext, kind: Kind) -> None:
    """Draws the tab of one record kind: its findings, its records, and the forms for them."""
    assessment = page.assessment()
    findings = assessment.findings_about(kind.name)
    statuses = listings.ledger_statuses(assessment, kind.name)
    if findings:
        result_tables.findings_table(page, findings, "findings")
    if statuses:
        ui.table(
            page,
            listings.ledger_table(assessment, kind.name, page.lang),
            "ledger",
            cells={1: lambda number: ui.badge(page, statuses[number])},
            size=10,
        )
    else:
        ui.notice(
            ui.BLUE,
            page.tr("Nothing is on record. Type it in below, or ", "尚无记录。请在下方录入，或"),
            ui.link(page.url("upload"), page.tr("upload a sheet.", "上传表格。")),
        )
    if kind is MATERIALS and statuses:
        failed = [finding.subject for finding in findings if finding.status == "fail"]
        _piles_of_batch(page, list(dict.fromkeys([*failed, *assessment.records["materials"]["batch"]])))
    remedy_form(page, findings)
    entry.correction_form(page, kind, assessment.records[kind.name])
    with st.expander(page.tr("Type in a record", "录入一条记录"), expanded=not statuses):
        unused = _FABRIC_COLUMNS if kind is MATERIALS and page.site.standard != "wrapped" else ()
        entry.form(
            page,
            kind,
            f"enter-{kind.name}",
            values={"date": page.clock.today()},
            leave_out=unused,
        )


def _limit_box(slot: Any, label: str, value: float, **options: Any) -> Any:
    return slot.number_input(label, value=value, format="%g", **options)


def _confirm_ranges(page: PageContext) -> None:
    trial = page.assessment().trial
    if not permissions.allowed(page, "approve"):
        return
    # Ranges are confirmed as the page showed them before the button was pressed.
    offered = {name: getattr(page.site.process, name) or proposed for name, proposed in trial.proposal.items()}
    seen = st.session_state.get(page.site_key("ranges-seen"), offered)
    st.session_state[page.site_key("ranges-seen")] = offered
    with drafts.sent_form(page, "ranges") as key:
        ui.hint(
            page.tr(
                "Once confirmed, these govern every log of the site. Widen or narrow them first if the trial report does.",
                "确认后，本工点的全部施工记录均按此判定。如试桩报告另有规定，请先修改。",
            )
        )
        ranges = {}
        for name, ends in offered.items():
            words = (page.tr(", low", "下限"), page.tr(", high", "上限"))
            labels = [quality.RANGES[name](page.lang) + end for end in words]
            low, high = (
                drafts.box(partial(_limit_box, slot, label), float(end), f"{key}-{name}-{number}", label=label)
                for number, (slot, label, end) in enumerate(zip(st.columns(2), labels, ends, strict=True))
            )
            ranges[name] = (low, high)
        needed = Needed(page)
        person = needed.person(page.tr("Confirmed by", "确认人"), "")
        reason = text_box(
            page.tr("Reason, if they remove failures", "原因（会使不合格项消失时填写）"), "", f"{key}-reason"
        )
        if drafts.send_button(page.tr("Confirm the ranges", "确认工艺参数")) and needed.are_filled():
            with ui.catch_refusals(page):
                drafts.of(page, "ranges").require_no_conflict()
                if seen != offered:
                    raise Refusal(_RANGES_MOVED)
                settings = page.settings.to_dict()
                place = page.settings.sites.index(page.site)
                settings["sites"][place] = overlaid(settings["sites"][place], {"process": ranges})
                require_reason(page, settings, reason)
                page.project.confirm_ranges(page.site_id, by=person, ranges=ranges, reason=reason or None)
                ui.flash(ui.GREEN, page.tr("The ranges now govern the logs.", "工艺参数已生效。"))
                st.rerun()


def _trial(page: PageContext) -> None:
    assessment, process = page.assessment(), page.site.process
    trial = assessment.trial
    ui.notice(ui.GREEN if trial.passed else ui.AMBER, quality.trial_answer(trial)(page.lang))
    if findings := [finding for finding in assessment.findings if finding.rule == "trial.first"]:
        result_tables.findings_table(page, findings, "findings")
        remedy_form(page, findings)
    if not trial.piles:
        ui.hint(
            page.tr(
                "Give them the status “Trial” in the schedule. If the trial was at another site, name it under ",
                "在桩位表中把试桩的状态填为“试桩”。若试桩在其他工点进行，请在",
            ),
            ui.link(page.url("settings"), page.tr("Settings.", "“设置”中注明。")),
        )
        return
    cells = {
        0: lambda n: ui.link(page.url("pile", site=trial.site, pile=trial.piles[n].pile), trial.piles[n].pile),
        1: lambda n: ui.badge(page, quality.trial_status(trial.piles[n])),
    }
    ui.table(page, quality.trial_table(trial, page.lang), "trial", cells=cells)
    confirmation = (
        page.tr("Confirmed by {name}.", "确认人：{name}。", name=process.confirmed_by)
        if process.confirmed_by
        else page.tr("Not confirmed yet.", "尚未确认。")
    )
    ui.heading(page.tr("Process ranges", "工艺参数"), confirmation)
    ui.table(page, quality.ranges_table(trial, process, page.lang), "ranges")
    if trial.passed:
        with st.expander(page.tr("Confirm the ranges", "确认工艺参数"), expanded=not process.confirmed_by):
            _confirm_ranges(page)


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Materials and trial", "材料与试桩"))
    lacks = [
        lack(page.lang) for document in page.project.handover(page.site_id).documents[2:4] for lack in document.lacks
    ]
    if lacks:
        ui.notice(
            ui.AMBER,
            page.tr("Still needed for items 3 and 4 of the handover file:", "验收资料第 3、4 项尚缺："),
            ui.bullets(lacks),
            ui.link(
                page.url("handover"),
                page.tr("Certificates and reports are attached on Handover.", "合格证和报告请到“验收资料”页添加附件。"),
            ),
        )
    elif not any(finding.open for finding in page.assessment().findings_about(*LISTINGS)):
        ui.notice(
            ui.GREEN,
            page.tr(
                "The records of materials, sleeves, tubes and the trial are complete.",
                "原材料、套筒、桩管和试桩的资料齐全。",
            ),
        )
    tabs = {
        name: ((listing.tab or KINDS[name].label)(page.lang), partial(_ledger, page, KINDS[name]))
        for name, listing in LISTINGS.items()
        if listings.is_shown(page.assessment(), name)
    }
    ui.tabs(page, {**tabs, "trial": (page.tr("Trial piles", "试桩"), partial(_trial, page))})
