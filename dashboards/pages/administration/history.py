"""The page “Approvals and history”: requests for the supervisor, every change made, and verifying the journal."""

import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from pilebook import Change, Request, Text
from pilebook_reports.handover.dossier import safe_name
from pilebook_reports.tables.imports import change_summary, history_table
from pilebook_reports.tables.team import requests_table
from schemas.wording.words import WORDS, action_word

_MOST_EFFECTS = 12


def _effects_of_undoing(page: PageContext, change: Change) -> None:
    number = change.id
    stamp = page.project.head, number
    with ui.catch_refusals(page):
        if st.session_state.get("undo-preview", (None,))[0] != stamp:
            with st.spinner(page.tr("Working out what it would remove…", "正在分析撤销的影响……")):
                st.session_state["undo-preview"] = stamp, page.project.preview_undo(number)
        effects = st.session_state["undo-preview"][1]
        lines = [effect(page.lang) for effect in effects[:_MOST_EFFECTS]]
        if change.action != "import":
            what = action_word(change.action) + Text(":", "：") + change_summary(change)
            lines.insert(0, page.tr("This no longer stands: {what}", "以下事项不再有效：{what}", what=what))
        if len(effects) > _MOST_EFFECTS:
            lines.append(page.tr("And {n} more.", "另有 {n} 项。", n=len(effects) - _MOST_EFFECTS))
        ui.notice(ui.AMBER, page.tr("Undoing it does this:", "撤销的影响："), ui.bullets(lines))


def changes_table(page: PageContext, changes: Sequence[Change], size: int) -> None:
    """Draws changes, `size` to a page, with their original files and the means to undo them."""
    ui.table(page, history_table(changes, page.lang), "history", columns=range(8), size=size)
    by_number = {c.id: c for c in changes if c.can_undo or c.file}
    if not by_number:
        return
    expander = st.expander(
        page.tr("Download an original, or undo a change", "下载原始文件，或撤销某次操作"),
        key="undo-fold",
        on_change="rerun",
    )
    if not expander.open:
        return
    with expander:
        number = st.selectbox(
            page.tr("Change", "变更"),
            list(by_number),
            format_func=lambda n: (
                f"{n} · {action_word(by_number[n].action)(page.lang)} · {by_number[n].file or change_summary(by_number[n])(page.lang)}"
            ),
        )
        ui.hint(
            page.tr(
                "The verification code after this change: {head}",
                "该次变更后的校验码：{head}",
                head=by_number[number].head,
            )
        )
        if name := by_number[number].file:
            ui.download(
                page.tr("The file as it was uploaded", "下载原始文件"),
                lambda: page.project.original(number).content,
                name=name,
                key="original",
                mime="application/octet-stream",
            )
        if by_number[number].can_undo and permissions.allowed(page, "undo"):
            _effects_of_undoing(page, by_number[number])
            with drafts.sent_form(page, f"undo-{number}", border=False):
                needed = Needed(page)
                reason = needed.text(page.tr("Reason for undoing", "撤销原因"))
                if (
                    drafts.send_button(page.tr("Undo this change", "撤销该操作"), type="secondary")
                    and needed.are_filled()
                ):
                    with ui.catch_refusals(page):
                        page.project.undo(number, reason=reason)
                        ui.flash(
                            ui.GREEN,
                            page.tr(
                                "Change {n} is undone. It stays in the history.",
                                "已撤销第 {n} 次变更，修改历史中仍保留。",
                                n=number,
                            ),
                        )
                        st.rerun()


def _changes(page: PageContext) -> None:
    changes = page.project.history()[::-1]
    no_filter = {"": page.tr("All", "全部")}
    first, second, third = st.columns(3)
    with first:
        who = ui.url_choice(page.tr("Who", "操作人"), no_filter | {c.actor: c.actor for c in changes}, "who")
    with second:
        action = ui.url_choice(
            page.tr("Action", "操作"),
            no_filter | {c.action: action_word(c.action)(page.lang) for c in changes},
            "action",
        )
    with third:
        site = ui.url_choice(
            page.tr("Of site", "涉及工点"), no_filter | {each.id: each.title for each in page.settings.sites}, "of"
        )
    matching = [
        c for c in changes if who in ("", c.actor) and action in ("", c.action) and (not site or c.concerns(site))
    ]
    changes_table(page, matching, size=20)


def _request_form(page: PageContext, request: Request) -> None:
    title = page.tr(
        "Request {n}: {action}, by {name}",
        "第 {n} 号申请：{name} 申请{action}",
        n=request.number,
        action=WORDS[request.action],
        name=request.by,
    )
    ui.show(
        ui.tag("h3", title), ui.tag("p", page.tr("Reason: {reason}", "原因：{reason}", reason=request.reason or "–"))
    )
    with st.container(height=260 if len(request.effects) > 8 else "content", border=False):
        ui.notice(ui.AMBER, ui.bullets(effect(page.lang) for effect in request.effects))
    if request.file:
        ui.download(
            page.tr("The file that came with it", "下载所附文件"),
            lambda: page.project.original(request.number).content,
            name=request.file,
            key=f"request-{request.number}",
            mime="application/octet-stream",
        )
    if not permissions.allowed(page, "approve"):
        return
    with drafts.sent_form(page, f"answer-{request.number}", border=False):
        needed, label = Needed(page), page.tr("Remark; declining needs one", "审批意见（驳回时必填）")
        remark = st.text_input(label, key=drafts.key_of("remark")).strip()
        needed.note(label, remark)
        with st.container(horizontal=True):
            approves = drafts.send_button(page.tr("Approve", "批准"))
            declines = drafts.send_button(page.tr("Decline", "驳回"), type="secondary")
        if approves or (declines and needed.are_filled()):
            with ui.catch_refusals(page):
                if approves:
                    page.project.approve(request.number, note=remark)
                else:
                    page.project.decline(request.number, reason=remark)
                ui.flash(
                    ui.GREEN,
                    page.tr(
                        "Request {n}: {status}.",
                        "第 {n} 号申请{status}。",
                        n=request.number,
                        status=WORDS["approved" if approves else "declined"],
                    ),
                )
                st.rerun()


def _requests(page: PageContext, requests: list[Request]) -> None:
    waiting = [request for request in requests if request.status == "waiting"]
    if not waiting:
        ui.notice(
            ui.BLUE,
            page.tr(
                "Nothing is waiting. With accounts, new settings and any change that removes a failure come here for the supervisor.",
                "没有待审批的申请。启用账户后，修改设置以及会消除不合格项的更正，都须在此由监理批准。",
            ),
        )
    for request in waiting[:10]:
        with st.container(border=True):
            _request_form(page, request)
    if latest := requests[::-1]:
        ui.table(
            page,
            requests_table(latest, page.lang),
            "requests",
            cells={1: lambda number: ui.badge(page, latest[number].status)},
            size=8,
        )


def _verify_form(page: PageContext) -> None:
    ui.notice(ui.BLUE, page.tr("The verification code is now {head}", "当前校验码：{head}", head=page.project.head))
    ui.hint(
        page.tr(
            "Verifying finds any row, file or entry that was altered outside Pilebook. Someone with the database could also rewrite the whole journal: "
            "only a verification code that you keep yourself, such as the one in a document’s footer, shows that. Neither shows that a measurement was true.",
            "校验可以发现在 Pilebook 之外被改动的记录、文件或修改历史。掌握数据库的人还可能重写整个修改历史，只有自己另行保存的校验码（如报表页脚所印的）才能发现这种情况。"
            "校验不能证明所测数据本身真实。",
        )
    )
    with st.form("verify"):
        file = st.file_uploader(page.tr("A dossier or a report to check too", "同时核对的资料包或报表（选填）"))
        head = st.text_input(
            page.tr("Or a verification code that you noted earlier", "或此前记下的校验码（选填）")
        ).strip()
        if st.form_submit_button(page.tr("Verify", "开始校验"), type="primary"):
            with (
                ui.catch_refusals(page),
                tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch,
                st.spinner(page.tr("Verifying…", "正在校验……")),
            ):
                path = Path(scratch) / safe_name(file.name) if file else None
                if file and path:
                    path.write_bytes(file.getvalue())
                result = page.project.verify(path, head=head or None)
                st.session_state["damaged"] = page.project.damaged
                lines = (*(fault.message for fault in result.faults[:50]), *result.notes)
                ui.notice(
                    ui.GREEN if result.intact else ui.RED,
                    result.summary(page.lang),
                    ui.bullets(line(page.lang) for line in lines),
                )


def show(page: PageContext) -> None:
    """Draws the page, which covers the whole project. It opens on the requests if there have been any."""
    ui.title(page.tr("Approvals and history", "审批与历史"), page.settings.name)
    requests = page.project.requests()
    parts = {
        "requests": (page.tr("Requests", "审批"), partial(_requests, page, requests)),
        "changes": (page.tr("History", "修改历史"), partial(_changes, page)),
        "verify": (page.tr("Verify the journal", "记录校验"), partial(_verify_form, page)),
    }
    ui.tabs(page, parts if requests else {name: parts[name] for name in ("changes", "requests", "verify")})
