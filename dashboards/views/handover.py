"""What is missing from the file?"""

import tempfile
from pathlib import Path
from typing import Any

import streamlit as st

from dashboards import shared, ui
from dashboards.view import View
from handover.checklist import ENTRIES, SORTS
from handover.quality import clauses_page
from handover.sheets import CAN_SIGN, documents_page, dossier_text
from handover.team import signoffs_page
from pilebook import Handover, Upload
from schemas.accounts import ROLES, SIGNING
from schemas.text import listing


def _attach(t: View, listed: Handover) -> None:
    ui.heading(t("Attach documents", "添加附件"))
    if not shared.allowed(t, "attach"):
        return
    first = next(
        (d.item for d in listed.documents if d.status in ("missing", "partial") and ENTRIES[d.item].wanted), 10
    )
    with st.form(t.form_key("attach")):
        item = st.selectbox(
            t("Item", "资料类别"),
            list(ENTRIES),
            index=first - 1,
            format_func=lambda n: f"{n}. {ENTRIES[n].title(t.lang)}",
        )
        files = st.file_uploader(t("Files", "文件"), accept_multiple_files=True)
        first_slot, second_slot, third_slot = st.columns(3)
        party = first_slot.text_input(t("Author party", "责任者"))
        dated = second_slot.text_input(t("Their date", "文件日期"), placeholder="2026-03-15")
        if t.account:
            checker = t.account.name * third_slot.checkbox(t("I have checked the contents", "本人已核查其内容"))
        else:
            checker = third_slot.text_input(t("Contents checked by, if anyone", "核查人（选填）"))
        sorts: list[Any] = st.multiselect(
            t("For item 3: they include", "第 3 项须注明：文件中含有"),
            list(SORTS),
            format_func=lambda sort: SORTS[sort](t.lang),
            placeholder=t("Choose", "请选择"),
        )
        if st.form_submit_button(t("Attach", "添加"), type="primary"):
            if not files:
                ui.notice(ui.RED, t("Choose at least one file.", "请至少选择一个文件。"))
                return
            with ui.refusals(t):
                uploads = [Upload(file.name, file.getvalue()) for file in files]
                about: dict[str, Any] = {
                    "checked_by": checker.strip() or None,
                    "party": party.strip() or None,
                    "dated": dated.strip() or None,
                }
                added = {
                    name
                    for sort in sorts or [None]
                    for name in t.project.attach(*uploads, item=item, site=t.site_id, sort=sort, **about)
                }
                ui.flash(ui.GREEN, t("Files added: {n}.", "新增附件 {n} 个。", n=len(added)))
                st.rerun()


def _on_file(t: View, listed: Handover) -> None:
    files = {file.change: file for document in listed.documents for file in document.attachments}
    if not files:
        return
    ui.heading(
        t("Documents on file", "已有附件"),
        t(
            "To withdraw one, undo it under Approvals and history.",
            "如需撤回附件，请在“审批与历史”页撤销。",
        ),
    )
    file = files[
        st.selectbox(t("Document", "附件"), list(files), format_func=lambda n: f"{files[n].item}. {files[n].file}")
    ]
    ui.download(
        t("Download it", "下载该附件"),
        lambda: t.project.original(file.change).content,
        file.file,
        "attachment",
        "application/octet-stream",
    )


def _dossier(t: View, listed: Handover) -> None:
    key, slot = f"dossier-{t.params['project']}-{t.site_id}", st.container(horizontal=True, vertical_alignment="center")
    label = (
        t("Build the dossier", "生成验收资料包")
        if listed.ready
        else t("Build a draft dossier", "生成验收资料包（草稿）")
    )
    if shared.allowed(t, "dossier") and slot.button(label, type="primary", icon=":material/folder_zip:"):
        bar = st.progress(0.0)

        def progress(done: int, total: int, _: str) -> None:
            bar.progress(done / total, f"{done} / {total}")

        with ui.refusals(t), tempfile.TemporaryDirectory() as scratch:
            out = Path(scratch) / "dossier.zip"
            issued = t.project.issue_dossier(out, t.site_id, lang=t.lang, progress=progress)
            st.session_state["dossier"] = key, issued.dossier, out.read_bytes()
            st.rerun()
    held, dossier, content = st.session_state.get("dossier", (None, None, b""))
    if listed.dossier:
        ui.notice(ui.AMBER if listed.dossier.stale else ui.BLUE, dossier_text(listed.dossier)(t.lang))
        if (held, dossier) == (key, listed.dossier):
            with slot:
                name = t("Dossier {site}.zip", "验收资料 {site}.zip", site=listed.site)
                ui.download(
                    t("Download the dossier", "下载验收资料包"),
                    lambda: content,
                    name,
                    "dossier-zip",
                    "application/zip",
                    primary=True,
                )


def _signoffs(t: View, listed: Handover, head: str) -> None:
    # A sign-off is given on what the page showed before the button was pressed.
    seen = st.session_state.get(key := f"seen-{t.params['project']}-{t.site_id}", head)
    st.session_state[key] = head
    if not (listed.ready or listed.signoffs):
        return
    done = {signoff.party for signoff in listed.signoffs if not signoff.stale}
    waiting = [party for party in SIGNING if party not in done]
    state = t("Still to sign: {names}.", "尚待签认：{names}。", names=listing(ROLES[party] for party in waiting))
    ui.heading(t("Sign-offs", "各方签认"), state if waiting else t("All four parties have signed.", "四方均已签认。"))
    if listed.signoffs:
        cells = {1: lambda number: ui.badge(t, "stale" if listed.signoffs[number].stale else "signed")}
        ui.table(t, signoffs_page(listed.signoffs, t.lang), "signoffs", cells=cells)
    if not listed.ready or not waiting or (t.account and t.account.role in done) or not shared.allowed(t, "sign"):
        return
    with st.form(t.form_key("sign"), enter_to_submit=False):
        first, second, third = st.columns(3)
        offered = [t.account.role] if t.account else waiting
        party = first.selectbox(t("Party", "签认方"), offered, format_func=lambda role: ROLES[role](t.lang))
        with second:
            person = shared.person(t, t("Signed by", "签认人"))
        note = third.text_input(t("Note", "备注"))
        ui.quiet(t("You sign the records as they stand at {head}", "所签认的记录状态：{head}", head=head))
        if st.form_submit_button(t("Sign off", "签认"), type="primary"):
            with ui.refusals(t):
                t.project.sign(t.site_id, head=seen, party=party, by=person, note=note.strip())
                st.rerun()


def _confirmations(t: View) -> None:
    clauses = t.project.clauses(t.site_id)
    ui.heading(
        t("Clauses that a person confirms", "须人工确认的条文"),
        t(
            "No record can show these. Each must be confirmed before signing.",
            "这些条文无法由记录判定，签认前须逐条确认。",
        ),
    )
    if len(waiting := [clause for clause in clauses if not clause.confirmation]) < len(clauses):
        ui.table(t, clauses_page((clause for clause in clauses if clause.confirmation), t.lang), "clauses", size=5)
    if waiting and shared.allowed(t, "confirm"):
        with st.form(t.form_key("confirm"), enter_to_submit=False):
            ticked = [
                clause.clause for clause in waiting if st.checkbox(f"**{clause.clause}** {clause.statement(t.lang)}")
            ]
            left, right = st.columns(2)
            with left:
                person = shared.person(t, t("Confirmed by", "确认人"))
            note = right.text_input(t("What it rests on", "确认依据"))
            if st.form_submit_button(t("Confirm those ticked", "确认所勾选的条文")):
                with ui.refusals(t):
                    t.project.confirm(ticked, by=person, note=note.strip(), site=t.site_id)
                    st.rerun()


def show(t: View) -> None:
    shared.site_title(t, t("Handover", "验收资料"))
    head, listed = t.project.head, t.project.handover(t.site_id)
    ui.show(shared.gates(t, listed.site))
    lacking = sum(document.status in ("missing", "partial") for document in listed.documents)
    if listed.ready:
        ui.notice(ui.GREEN, CAN_SIGN(t.lang))
    else:
        unaccepted = (
            ui.link(t.url("acceptance"), t("The site is not accepted.", "质量验收尚未合格。"))
            if listed.verdict != "accepted"
            else ""
        )
        ui.notice(
            ui.AMBER,
            t("Do not sign yet. ", "暂不能签认："),
            t("Items not complete: {n} of 10. ", "10 项资料中有 {n} 项不齐全。", n=lacking) * bool(lacking),
            t("Clauses to confirm: {n}. ", "有 {n} 条条文待确认。", n=len(listed.unconfirmed))
            * bool(listed.unconfirmed),
            unaccepted,
        )
    _signoffs(t, listed, head)
    _dossier(t, listed)
    page = documents_page(t.assessment().acceptance, listed, [], t.lang)
    ui.table(
        t,
        page,
        "documents",
        columns=(0, 1, 2, 5, 3, 4),
        cells={2: lambda number: ui.badge(t, listed.documents[number].status)},
    )
    name = t("Handover list {site}.xlsx", "验收资料清单 {site}.xlsx", site=listed.site)
    ui.download(
        t("Download the list with its results", "下载资料清单（含验收结果）"),
        lambda: t.project.handover_workbook(t.site_id, lang=t.lang),
        name,
        "list",
    )
    _attach(t, listed)
    _on_file(t, listed)
    _confirmations(t)
