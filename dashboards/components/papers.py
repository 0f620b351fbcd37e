"""Showing, keeping and withdrawing the photos and scans of signed papers."""

import base64
from collections.abc import Collection, Sequence

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from pilebook import Attachment, Change, Upload
from qc.assessment import Assessment
from schemas.wording.text import Text, listing

_MOST_SHOWN = 8
"""How many of a pile's papers are drawn at once. A running total of piles gives each early pile many."""

_FILES = Text("Photos or scans of the signed paper (JPEG, PNG or PDF)", "签字原件的照片或扫描件（JPEG、PNG 或 PDF）")
_IMPORTS = Text("The imports that it belongs to", "所属的导入记录")


def uploader(page: PageContext, key: str) -> list[Upload]:
    """Draws the box for photos or scans, which on a phone offers the camera, and returns what is in it."""
    label = _FILES(page.lang)
    return [Upload(file.name, file.getvalue()) for file in st.file_uploader(label, accept_multiple_files=True, key=key)]


def standing_imports(page: PageContext, numbers: Collection[int] | None = None) -> list[Change]:
    """The imports that have not been undone, latest first: all of them, or those with these numbers."""
    imports = (each for each in page.project.history()[::-1] if each.action == "import" and not each.undone_by)
    return [each for each in imports if numbers is None or each.id in numbers]


def choose_imports(page: PageContext, imports: Sequence[Change], key: str, chosen: Sequence[int] = ()) -> list[int]:
    """Draws the box in which to say which of these imports a paper belongs to, and returns their numbers."""
    labels = {each.id: f"{each.id} · {each.file} · {each.local_at:%m-%d %H:%M}" for each in imports}
    return st.multiselect(
        _IMPORTS(page.lang),
        list(labels),
        default=chosen,
        format_func=labels.__getitem__,
        placeholder=page.tr("Choose", "请选择"),
        select_all=False,
        key=key,
    )


def keep(page: PageContext, imports: Sequence[int], files: Sequence[Upload]) -> None:
    """Keeps papers with imports, and leaves a notice of what came of it for the next page. A refusal is raised."""
    if added := page.project.keep_papers(imports, *files):
        ui.flash(ui.GREEN, page.tr("Signed paper kept: {names}.", "已留存签字原件：{names}。", names=listing(added, 8)))
    else:
        ui.flash(ui.BLUE, page.tr("That paper was kept already.", "该签字原件此前已留存。"))


def keep_form(page: PageContext, imports: Sequence[Change], chosen: Sequence[int] = ()) -> None:
    """Draws a form that keeps papers with some of these imports, of which the `chosen` are offered."""
    if not permissions.allowed(page, "attach"):
        return
    key = page.form_key(f"papers-{hash(tuple(chosen))}")
    with st.form(key, border=False):
        numbers = choose_imports(page, imports, f"{key}-imports", chosen)
        files = uploader(page, f"{key}-files")
        needed = Needed(page)
        needed.note(_IMPORTS(page.lang), numbers)
        needed.note(_FILES(page.lang), files)
        if st.form_submit_button(page.tr("Keep the paper", "留存签字原件")) and needed.are_filled():
            with ui.catch_refusals(page):
                keep(page, numbers, files)
                st.rerun()


def _picture(page: PageContext, paper: Attachment) -> None:
    from pilebook_reports.documents.canvas import photo
    from pilebook_reports.documents.model import Picture

    copy = photo(page.project.original(paper.change).content, paper.file, page.lang)
    if isinstance(copy, Picture):
        source = f"data:image/jpeg;base64,{base64.b64encode(copy.bitmap).decode()}"
        ui.show(ui.Html(f'<img class="paper" alt="{ui.to_markup(paper.file)}" src="{source}">'))
    else:
        ui.hint(copy.text)


def _withdraw_form(page: PageContext, paper: Attachment, others: int) -> None:
    with drafts.sent_form(page, f"withdraw-{paper.change}", border=False):
        needed = Needed(page)
        if others:
            ui.hint(
                page.tr(
                    "It is kept with other imports too ({n}), and is withdrawn from them all.",
                    "该原件还随另外 {n} 次导入留存，将一并撤回。",
                    n=others,
                )
            )
        reason = needed.text(page.tr("Reason for withdrawing it", "撤回原因"))
        if drafts.send_button(page.tr("Withdraw it", "撤回该原件"), type="secondary") and needed.are_filled():
            with ui.catch_refusals(page):
                page.project.undo(paper.change, reason=reason)
                done = page.tr(
                    "{name} is withdrawn. It stays in the history.",
                    "已撤回 {name}，修改历史中仍保留。",
                    name=paper.file,
                )
                ui.flash(ui.GREEN, done)
                st.rerun()


def _paper(page: PageContext, paper: Attachment, others: int) -> None:
    """Draws one paper with its import, and the means to see, download and withdraw it."""
    belongs = page.tr(
        " · with import {n}, {file}", " · 随第 {n} 次导入（{file}）", n=paper.of_import, file=paper.import_file
    )
    ui.show(ui.tag("p", ui.tag("b", paper.file), ui.tag("span", belongs, css="quiet")))
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        is_pdf = paper.file.lower().endswith(".pdf")
        is_shown = not is_pdf and st.toggle(page.tr("Show it", "查看照片"), key=f"show-paper-{paper.change}")
        ui.download(
            page.tr("Download it", "下载原件"),
            lambda: page.project.original(paper.change).content,
            name=paper.file,
            key=f"paper-{paper.change}",
            mime="application/octet-stream",
        )
        withdraws = page.project.may("undo") and st.toggle(
            page.tr("Withdraw", "撤回"), key=f"withdraw-paper-{paper.change}"
        )
    if withdraws:
        _withdraw_form(page, paper, others)
    if is_shown:
        _picture(page, paper)


def of_pile(page: PageContext, assessment: Assessment, name: str) -> None:
    """Draws the papers of the imports that name a pile, those that gave it values first, and a form to add one."""
    rows = {
        kind: ledger.history[(ledger.history["pile"] == name) & (ledger.history["undone_by"] == 0)]
        for kind, ledger in assessment.records.ledgers.items()
        if ledger.kind.subject == "pile"
    }
    own_imports = {int(number) for each in rows.values() for number in each["change_id"].unique()}
    attachments = assessment.records.attachments
    named = (each for each in attachments if name in each.piles)
    found: dict[int, Attachment] = {}
    for paper in sorted(named, key=lambda each: each.of_import not in own_imports):
        found.setdefault(paper.change, paper)
    if not found and not any(len(each) for kind, each in rows.items() if kind != "piles"):
        return
    none = page.tr("No photo or scan is kept for this pile.", "该桩尚未留存照片或扫描件。")
    ui.heading(page.tr("Signed paper", "签字原件"), "" if found else none)
    first = ui.pager(page, len(found), _MOST_SHOWN, "papers") if len(found) > _MOST_SHOWN else 0
    for paper in list(found.values())[first : first + _MOST_SHOWN]:
        _paper(page, paper, others=sum(each.change == paper.change for each in attachments) - 1)
    if own_imports and page.project.may("attach"):
        fold = st.expander(page.tr("Add a photo or scan", "添加照片或扫描件"), key="add-paper", on_change="rerun")
        if fold.open:
            with fold:
                keep_form(page, standing_imports(page, own_imports), chosen=rows["rig_log"]["change_id"][-1:].tolist())
