"""What is missing from the file?"""

import streamlit as st

from dashboards import shared, ui
from dashboards.view import View
from handover.checklist import ENTRIES
from handover.sheets import documents_page
from pilebook import Handover, Upload


def _attach(t: View, listed: Handover) -> None:
    ui.heading(t("Attach documents", "添加附件"))
    first = next(
        (d.item for d in listed.documents if d.status in ("missing", "partial") and ENTRIES[d.item].wanted), 10
    )
    with st.form(f"attach-{t.site_id}-{t.project.change_number}"):
        item = st.selectbox(
            t("Item", "资料类别"),
            list(ENTRIES),
            index=first - 1,
            format_func=lambda n: f"{n}. {ENTRIES[n].title(t.lang)}",
        )
        files = st.file_uploader(t("Files", "文件"), accept_multiple_files=True)
        checker = st.text_input(t("Contents checked by (needed for items 3 and 4)", "核查人（第 3、4 项须填写）"))
        if st.form_submit_button(t("Attach", "添加"), type="primary"):
            if not files:
                ui.notice(ui.RED, t("Choose at least one file.", "请至少选择一个文件。"))
                return
            with ui.refusals(t):
                uploads = (Upload(file.name, file.getvalue()) for file in files)
                added = t.project.attach(*uploads, item=item, site=t.site_id, checked_by=checker.strip() or None)
                ui.flash(ui.GREEN, t("Files added: {n}.", "新增附件 {n} 个。", n=len(added)))
                st.rerun()


def _on_file(t: View, listed: Handover) -> None:
    files = {file.change: file for document in listed.documents for file in document.attachments}
    if not files:
        return
    ui.heading(
        t("Documents on file", "已有附件"),
        t(
            "To withdraw one, undo it in the history on the Upload page.",
            "如需撤回附件，请在“上传”页的修改历史中撤销。",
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
    if ENTRIES[file.item].reader and not file.checked_by:
        with st.form(f"checked-{file.change}"):
            checker = st.text_input(t("I have checked its contents. Name", "本人已核查该文件的内容。核查人"))
            if st.form_submit_button(t("Confirm", "确认")):
                with ui.refusals(t):
                    t.project.attach(
                        t.project.original(file.change), item=file.item, site=t.site_id, checked_by=checker
                    )
                    st.rerun()


def show(t: View) -> None:
    shared.site_title(t, t("Handover", "验收资料"))
    listed = t.project.handover(t.site_id)
    ui.show(shared.gates(t, listed.site))
    lacking = sum(document.status in ("missing", "partial") for document in listed.documents)
    if listed.ready:
        ui.notice(
            ui.GREEN,
            t(
                "The site is accepted and its handover file is complete. The parties can sign.",
                "质量验收合格，验收资料齐全，各方可以签认。",
            ),
        )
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
            unaccepted,
        )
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
        primary=True,
    )
    _attach(t, listed)
    _on_file(t, listed)
