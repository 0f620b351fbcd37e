"""The Handover page: the documents that clause 5.4.2 lists, the confirmations, the dossier and the sign-offs."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from dashboards.components.paper_details import acceptance_day
from dashboards.components.site_summary import gate_cards, site_title
from pilebook import Dossier, Handover, Upload
from pilebook_reports.handover.checklist import ENTRIES, SORTS
from pilebook_reports.tables.dossiers import dossier_text, dossiers_table
from pilebook_reports.tables.quality import clauses_table
from pilebook_reports.tables.results import CAN_SIGN, documents_table
from pilebook_reports.tables.team import reasons_to_sign_lines, signoffs_table
from schemas.results.accounts import ROLES, SIGNING
from schemas.results.handover import NOT_KEPT, shortened
from schemas.wording.text import Text, listing


def _attach_form(page: PageContext, handover: Handover) -> None:
    ui.heading(page.tr("Attach documents", "添加附件"))
    if not permissions.allowed(page, "attach"):
        return
    first_lacking = next(
        (d.item for d in handover.documents if d.status in ("missing", "partial") and ENTRIES[d.item].wanted), 10
    )
    with drafts.sent_form(page, "attach"):
        needed = Needed(page)
        item = st.selectbox(
            page.tr("Item", "资料类别"),
            list(ENTRIES),
            index=first_lacking - 1,
            format_func=lambda n: f"{n}. {ENTRIES[n].title(page.lang)}",
            key=drafts.key_of("item"),
        )
        files = needed.box(st.file_uploader, page.tr("Files", "文件"), accept_multiple_files=True)
        first_slot, second_slot, third_slot = st.columns(3)
        party = first_slot.text_input(page.tr("Author party", "责任者"), key=drafts.key_of("party"))
        dated = second_slot.text_input(
            page.tr("Their date", "文件日期"), placeholder="2026-03-15", key=drafts.key_of("dated")
        )
        if page.account:
            is_checked = third_slot.checkbox(page.tr("I have checked the contents", "本人已核查其内容"))
            checker = page.account.name if is_checked else ""
        else:
            checker = third_slot.text_input(
                page.tr("Contents checked by, if anyone", "核查人（选填）"), key=drafts.key_of("checker")
            )
        sorts: list[Any] = st.multiselect(
            page.tr("For item 3: they include", "第 3 项须注明：文件中含有"),
            list(SORTS),
            format_func=lambda sort: SORTS[sort](page.lang),
            key=drafts.key_of("sorts"),
            placeholder=page.tr("Choose", "请选择"),
        )
        if drafts.send_button(page.tr("Attach", "添加")) and needed.are_filled():
            with ui.catch_refusals(page):
                uploads = [Upload(file.name, file.getvalue()) for file in files]
                details: dict[str, Any] = {
                    "checked_by": checker.strip() or None,
                    "party": party.strip() or None,
                    "dated": dated.strip() or None,
                }
                added = {
                    name
                    for sort in sorts or [None]
                    for name in page.project.attach(*uploads, item=item, site=page.site_id, sort=sort, **details)
                }
                if added:
                    ui.flash(ui.GREEN, page.tr("Files added: {n}.", "新增附件 {n} 个。", n=len(added)))
                else:
                    ui.flash(ui.BLUE, page.tr("These files are attached already.", "这些文件此前已添加，未作更改。"))
                st.rerun()


def _attachments(page: PageContext, handover: Handover) -> None:
    files = {file.change: file for document in handover.documents for file in document.attachments}
    if not files:
        return
    ui.heading(
        page.tr("Documents on file", "已有附件"),
        page.tr(
            "To withdraw one, undo it under Approvals and history.",
            "如需撤回附件，请在“审批与历史”页撤销。",
        ),
    )
    file = files[
        st.selectbox(
            page.tr("Document", "附件"), list(files), format_func=lambda n: f"{files[n].item}. {files[n].file}"
        )
    ]
    ui.download(
        page.tr("Download it", "下载该附件"),
        lambda: page.project.original(file.change).content,
        name=file.file,
        key="attachment",
        mime="application/octet-stream",
    )


def _reasons_notice(page: PageContext, colour: str, lead: Text, reasons: Sequence[Text]) -> None:
    lines = [reason(page.lang) for reason in shortened(reasons)]
    ui.notice(colour, lead(page.lang), *([ui.bullets(lines)] if lines else []))


def _dossier_button(page: PageContext, dossier: Dossier, label: str, *, key: str, primary: bool = False) -> None:
    """Draws the button that downloads an issued dossier, or says that it was not kept."""
    if not dossier.kept:
        ui.hint(NOT_KEPT(page.lang))
        return
    site = page.site_id

    def content() -> bytes:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            page.project.copy_dossier(out := Path(scratch) / "dossier.zip", site, change=dossier.change)
            return out.read_bytes()

    name = page.tr("Dossier {site} ({n}).zip", "验收资料 {site}（{n}）.zip", site=site, n=dossier.change)
    ui.download(label, content, name=name, key=key, mime="application/zip", primary=primary)


def _issued_dossiers(page: PageContext) -> None:
    """Draws every dossier that was issued, once asked to, and offers any of them."""
    if not st.toggle(page.tr("Show all the issued dossiers", "显示历次生成的资料包")):
        return
    issued = {dossier.change: dossier for dossier in reversed(page.project.dossiers(page.site_id))}
    ui.table(page, dossiers_table(issued.values(), page.lang), "dossiers", size=5)
    chosen = st.selectbox(
        page.tr("Issued dossier", "选择资料包"),
        list(issued),
        format_func=lambda n: f"{n} · {issued[n].at:%Y-%m-%d %H:%M}",
    )
    _dossier_button(page, issued[chosen], page.tr("Download it as it was issued", "按原样下载"), key="issued-zip")


def _dossier(page: PageContext, handover: Handover) -> None:
    """Draws the button that builds the dossier, and offers those that have been issued."""
    day, is_sound = acceptance_day(page)
    slot = st.container(horizontal=True, vertical_alignment="center")
    label = (
        page.tr("Build the dossier", "生成验收资料包")
        if handover.ready
        else page.tr("Build a draft dossier", "生成验收资料包（草稿）")
    )
    dossier = handover.dossier
    is_current = dossier is not None and dossier.kept and not dossier.stale
    if permissions.allowed(page, "dossier") and slot.button(
        label, type="secondary" if is_current else "primary", icon=":material/folder_zip:", disabled=not is_sound
    ):
        bar = st.progress(0.0)

        def progress(done: int, total: int, _: str) -> None:
            bar.progress(done / total, f"{done} / {total}")

        with ui.catch_refusals(page), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            page.project.issue_dossier(
                Path(scratch) / "dossier.zip", page.site_id, lang=page.lang, progress=progress, accepted_on=day
            )
            st.rerun()
    if dossier:
        with slot:
            label = page.tr("Download the dossier", "下载验收资料包")
            _dossier_button(page, dossier, label, key="dossier-zip", primary=is_current)
        _reasons_notice(page, ui.AMBER if dossier.stale else ui.BLUE, dossier_text(dossier), dossier.reasons)
        _issued_dossiers(page)


def _signoffs(page: PageContext, handover: Handover, head: str) -> None:
    """Draws who has signed, and the form for a party that has not. `head` is the journal's head as the page began."""
    # A sign-off is given on what the page showed before the button was pressed.
    head_seen = st.session_state.get(key := f"seen-{page.params['project']}-{page.site_id}", head)
    st.session_state[key] = head
    if not (handover.ready or handover.signoffs):
        return
    signed_parties = {signoff.party for signoff in handover.signoffs if not signoff.stale}
    waiting = [party for party in SIGNING if party not in signed_parties]
    state = page.tr("Still to sign: {names}.", "尚待签认：{names}。", names=listing(ROLES[party] for party in waiting))
    ui.heading(
        page.tr("Sign-offs", "各方签认"),
        state if waiting else page.tr("All four parties have signed.", "四方均已签认。"),
    )
    if handover.signoffs:
        cells = {1: lambda number: ui.badge(page, "stale" if handover.signoffs[number].stale else "signed")}
        ui.table(page, signoffs_table(handover.signoffs, page.lang), "signoffs", cells=cells)
    for lead, reasons in reasons_to_sign_lines(handover.signoffs):
        _reasons_notice(page, ui.AMBER, lead, reasons)
    for text in handover.since_signing:
        ui.notice(ui.AMBER, ui.link(page.url("monitoring"), text(page.lang)))
    has_signed = page.account is not None and page.account.role in signed_parties
    if not handover.ready or not waiting or has_signed or not permissions.allowed(page, "sign"):
        return
    with drafts.sent_form(page, "sign"):
        needed = Needed(page)
        first, second, third = st.columns(3)
        parties = [page.account.role] if page.account else waiting
        party = first.selectbox(
            page.tr("Party", "签认方"),
            parties,
            format_func=lambda role: ROLES[role](page.lang),
            key=drafts.key_of("party"),
        )
        with second:
            person = needed.person(page.tr("Signed by", "签认人"))
        note = third.text_input(page.tr("Note", "备注"), key=drafts.key_of("note"))
        ui.hint(page.tr("You sign the records as they stand at {head}", "所签认的记录状态：{head}", head=head))
        if drafts.send_button(page.tr("Sign off", "签认")) and needed.are_filled():
            with ui.catch_refusals(page):
                page.project.sign(page.site_id, head=head_seen, party=party, by=person, note=note.strip())
                st.rerun()


def _confirmations(page: PageContext) -> None:
    clauses = page.project.clauses(page.site_id)
    ui.heading(
        page.tr("Clauses that a person confirms", "须人工确认的条文"),
        page.tr(
            "No record can show these. Each must be confirmed before signing.",
            "这些条文无法由记录判定，签认前须逐条确认。",
        ),
    )
    if len(waiting := [clause for clause in clauses if not clause.confirmation]) < len(clauses):
        ui.table(
            page, clauses_table((clause for clause in clauses if clause.confirmation), page.lang), "clauses", size=5
        )
    if waiting and permissions.allowed(page, "confirm"):
        with drafts.sent_form(page, "confirm"):
            needed = Needed(page)
            ticked = [
                clause.clause
                for clause in waiting
                if st.checkbox(f"**{clause.clause}** {clause.statement(page.lang)}", key=drafts.key_of(clause.clause))
            ]
            left, right = st.columns(2)
            with left:
                person = needed.person(page.tr("Confirmed by", "确认人"))
            note = right.text_input(page.tr("What it rests on", "确认依据"), key=drafts.key_of("note"))
            if (
                drafts.send_button(page.tr("Confirm those ticked", "确认所勾选的条文"), type="secondary")
                and needed.are_filled()
            ):
                with ui.catch_refusals(page):
                    page.project.confirm(ticked, by=person, note=note.strip(), site=page.site_id)
                    st.rerun()


def _readiness_notice(page: PageContext, handover: Handover) -> None:
    if handover.signed:
        ui.notice(
            ui.GREEN, page.tr("The handover is signed, and the sign-offs stand.", "验收资料已经签认，各方签认有效。")
        )
        return
    if handover.ready:
        ui.notice(ui.GREEN, CAN_SIGN(page.lang))
        return
    reasons: list[object] = []
    if lacking := sum(document.status in ("missing", "partial") for document in handover.documents):
        reasons.append(page.tr("Items not complete: {n} of 10. ", "10 项资料中有 {n} 项不齐全。", n=lacking))
    if handover.unconfirmed:
        reasons.append(page.tr("Clauses to confirm: {n}. ", "有 {n} 条条文待确认。", n=len(handover.unconfirmed)))
    if handover.verdict != "accepted":
        reasons.append(ui.link(page.url("acceptance"), page.tr("The site is not accepted.", "质量验收尚未合格。")))
    ui.notice(ui.AMBER, page.tr("Do not sign yet. ", "暂不能签认："), *reasons)


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Handover", "验收资料"))
    head, handover = page.project.head, page.project.handover(page.site_id)
    ui.show(gate_cards(page, handover.site))
    _readiness_notice(page, handover)
    _signoffs(page, handover, head)
    _dossier(page, handover)
    table = documents_table(page.assessment().acceptance, handover, heading=[], lang=page.lang)
    ui.table(
        page,
        table,
        "documents",
        columns=(0, 1, 2, 5, 3, 4),
        cells={2: lambda number: ui.badge(page, handover.documents[number].status)},
    )
    name = page.tr("Handover list {site}.xlsx", "验收资料清单 {site}.xlsx", site=handover.site)
    ui.download(
        page.tr("Download the list with its results", "下载资料清单（含验收结果）"),
        lambda: page.project.handover_workbook(page.site_id, lang=page.lang),
        name=name,
        key="list",
    )
    _attach_form(page, handover)
    _attachments(page, handover)
    _confirmations(page)
