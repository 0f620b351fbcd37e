"""The Settings page's People tab: accounts, tokens and one's own password."""

from typing import Any

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from pilebook import Account, Refusal, Text
from pilebook.auth.credentials import SHORTEST_PASSWORD
from pilebook_reports.tables.team import accounts_table
from schemas.results.accounts import ROLES
from schemas.wording.text import listing

_TOKEN_ROLES = ("contractor", "laboratory", "monitor", "viewer")


def _role_box(page: PageContext, roles: tuple[str, ...] = tuple(ROLES), current: str = "contractor") -> Any:
    return st.selectbox(
        page.tr("Role", "角色"),
        roles,
        roles.index(current),
        format_func=lambda role: ROLES[role](page.lang),
        key=drafts.key_of("role"),
    )


def _password_boxes(page: PageContext, needed: Needed) -> tuple[str, str]:
    labels = (
        page.tr("New password ({n} characters or more)", "新密码（至少 {n} 个字符）", n=SHORTEST_PASSWORD),
        page.tr("The same again", "再输入一次"),
    )
    first, second = (
        needed.box(slot.text_input, label, type="password", autocomplete="new-password")
        for slot, label in zip(st.columns(2), labels, strict=True)
    )
    return first, second


def _matching_password(passwords: tuple[str, str]) -> str:
    if passwords[0] != passwords[1]:
        raise Refusal(Text("The two passwords differ. Type them again.", "两次输入的密码不一致。请重新输入。"))
    return passwords[0]


def _redraw_saved(page: PageContext) -> None:
    ui.flash(ui.GREEN, page.tr("Saved.", "已保存。"))
    st.rerun()


def _add_form(page: PageContext) -> None:
    is_first = page.account is None
    with (
        st.expander(
            page.tr("Add the first administrator", "添加第一位管理员")
            if is_first
            else page.tr("Add a person", "添加人员"),
            expanded=is_first,
        ),
        drafts.sent_form(page, "person", border=False, unsaved=drafts.WITHOUT_SECRETS),
    ):
        left, right = st.columns(2)
        needed = Needed(page)
        name = needed.kept(
            left.text_input,
            page.tr("Name, as it should stand in the history", "用户名（建议用真实姓名，记入修改历史）"),
            max_chars=60,
        )
        with right:
            role = _role_box(page, current="supervisor" if is_first else "contractor")
        passwords = _password_boxes(page, needed)
        admin = st.checkbox(
            page.tr("Administrator: manages accounts and backups", "管理员：可管理账户和备份"),
            is_first,
            disabled=is_first,
            key=drafts.key_of("admin"),
        )
        if st.form_submit_button(page.tr("Add the account", "添加账户"), type="primary") and needed.are_filled():
            with ui.catch_refusals(page):
                page.project.accounts.add(name, role, _matching_password(passwords), admin=admin)
                added = page.tr(
                    "Saved. {name} ({role}) can now log in.",
                    "已保存。{name}（{role}）现在可以登录了。",
                    name=name,
                    role=ROLES[role],
                )
                ui.flash(ui.GREEN, added)
                st.rerun()


def _change_form(page: PageContext, people: dict[str, Account]) -> None:
    with st.expander(page.tr("Change or disable a person", "修改或停用人员")):
        account = people[st.selectbox(page.tr("Account", "账户"), list(people))]
        with drafts.sent_form(page, f"account-{account.name}-{account.change}", border=False):
            role = _role_box(page, current=account.role)
            admin = st.checkbox(page.tr("Administrator", "管理员"), account.admin, key=drafts.key_of("admin"))
            disabled = st.checkbox(page.tr("Disabled", "停用"), account.disabled, key=drafts.key_of("disabled"))
            if st.form_submit_button(page.tr("Save the account", "保存账户")):
                with ui.catch_refusals(page):
                    if (role, admin, disabled) == (account.role, account.admin, account.disabled):
                        ui.notice(ui.BLUE, page.tr("Nothing differs, so nothing was saved.", "没有变化，无需保存。"))
                    else:
                        page.project.accounts.change(account.name, role=role, admin=admin, disabled=disabled)
                        _redraw_saved(page)
        if account.name != page.project.actor:
            with st.form(page.form_key(f"reset-{account.change}"), border=False):
                needed = Needed(page)
                passwords = _password_boxes(page, needed)
                if st.form_submit_button(page.tr("Set their password", "重设其密码")) and needed.are_filled():
                    with ui.catch_refusals(page):
                        page.project.accounts.set_password(account.name, _matching_password(passwords))
                        _redraw_saved(page)


def _tokens(page: PageContext, tokens: list[str]) -> None:
    with st.expander(page.tr("Tokens for rigs and loggers", "桩机和采集仪的令牌")):
        ui.hint(
            page.tr(
                "A token reads the status, and uploads the kinds of its role. The routes are in ",
                "令牌可读取状态，并上传其角色对应的记录。接口说明见 ",
            ),
            ui.link("/api/v1/openapi.json", "openapi.json"),
        )
        with drafts.sent_form(page, "token", border=False):
            needed = Needed(page)
            name = needed.text(page.tr("The machine’s name", "设备名称"), max_chars=60)
            role = _role_box(page, _TOKEN_ROLES)
            if st.form_submit_button(page.tr("Issue a token", "签发令牌")) and needed.are_filled():
                with ui.catch_refusals(page):
                    token = page.project.accounts.issue_token(name, role)
                    ui.flash(
                        ui.AMBER,
                        page.tr(
                            "Copy the token now: it cannot be shown again.", "请立即复制该令牌，以后无法再次查看。"
                        ),
                        "\n",
                        ui.tag("code", token),
                    )
                    st.rerun()
        if tokens:
            with st.container(horizontal=True, vertical_alignment="bottom"), ui.catch_refusals(page):
                token_name = st.selectbox(page.tr("Token", "令牌"), tokens)
                if st.button(page.tr("Revoke it", "吊销")):
                    page.project.accounts.revoke_token(token_name)
                    _redraw_saved(page)


def _own_password_form(page: PageContext) -> None:
    with st.expander(page.tr("Change my password", "修改本人密码")), st.form(page.form_key("password"), border=False):
        needed = Needed(page)
        current = needed.box(st.text_input, page.tr("Current password", "现用密码"), type="password")
        passwords = _password_boxes(page, needed)
        if st.form_submit_button(page.tr("Change it, and log in again", "修改并重新登录")) and needed.are_filled():
            with ui.catch_refusals(page):
                page.project.accounts.set_password(page.project.actor, _matching_password(passwords), current=current)
                _redraw_saved(page)


def show(page: PageContext) -> None:
    """Draws the accounts, and the forms that the visitor may use."""
    accounts = page.project.accounts.all()
    if page.account is None:
        ui.notice(
            ui.BLUE,
            page.tr(
                "This project has no accounts: whoever sits at this computer may do anything. Once it has an administrator, everyone must log in, "
                "and it can be opened to other computers. That cannot be switched off again.",
                "本项目未启用账户，使用本机的人可以进行任何操作。添加管理员后，所有人都须登录，项目也可以对其他计算机开放。启用后不能再关闭。",
            ),
        )
    if accounts:
        cells = {3: lambda number: ui.badge(page, "disabled" if accounts[number].disabled else "enabled")}
        ui.table(page, accounts_table(accounts, page.lang), "accounts", cells=cells)
    staffed = {account.role for account in accounts if not (account.token or account.disabled)}
    if page.account and (lacking := [ROLES[role] for role in ROLES if role not in {*staffed, "viewer"}]):
        text = page.tr(
            "No one has an account yet for: {roles}. Each party can do its own steps only with its own account.",
            "以下单位还没有账户：{roles}。各单位的事项须用本单位的账户办理。",
            roles=listing(lacking),
        )
        ui.notice(ui.BLUE, text)
    if permissions.allowed(page, "accounts"):
        _add_form(page)
        if people := {account.name: account for account in accounts if not account.token}:
            _change_form(page, people)
        _tokens(page, [account.name for account in accounts if account.token and not account.disabled])
    if page.account:
        _own_password_form(page)
