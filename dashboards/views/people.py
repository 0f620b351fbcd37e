"""Accounts, tokens and one's own password."""

from typing import Any

import streamlit as st

from dashboards import shared, ui
from dashboards.view import View
from handover.team import accounts_page
from pilebook import Account, Refusal, Text
from pilebook._login import SHORTEST_PASSWORD
from schemas.accounts import ROLES

_UPLOADING = ("contractor", "laboratory", "monitor", "viewer")


def _role(t: View, roles: tuple[str, ...] = tuple(ROLES), held: str = "contractor") -> Any:
    return st.selectbox(t("Role", "角色"), roles, roles.index(held), format_func=lambda role: ROLES[role](t.lang))


def _passwords(t: View) -> tuple[str, str]:
    labels = (
        t("New password ({n} characters or more)", "新密码（至少 {n} 个字符）", n=SHORTEST_PASSWORD),
        t("The same again", "再输入一次"),
    )
    first, second = (
        slot.text_input(label, type="password", autocomplete="new-password")
        for slot, label in zip(st.columns(2), labels, strict=True)
    )
    return first, second


def _agreed(passwords: tuple[str, str]) -> str:
    if passwords[0] != passwords[1]:
        raise Refusal(Text("The two passwords differ. Type them again.", "两次输入的密码不一致。请重新输入。"))
    return passwords[0]


def _done(t: View) -> None:
    ui.flash(ui.GREEN, t("Saved.", "已保存。"))
    st.rerun()


def _add(t: View) -> None:
    first = t.account is None
    with (
        st.expander(
            t("Add the first administrator", "添加第一位管理员") if first else t("Add a person", "添加人员"),
            expanded=first,
        ),
        st.form(t.form_key("person"), border=False),
    ):
        left, right = st.columns(2)
        name = left.text_input(
            t("Name, as it should stand in the history", "用户名（建议用真实姓名，记入修改历史）"), max_chars=60
        )
        with right:
            role = _role(t, held="supervisor" if first else "contractor")
        passwords = _passwords(t)
        admin = st.checkbox(
            t("Administrator: manages accounts and backups", "管理员：可管理账户和备份"), first, disabled=first
        )
        if st.form_submit_button(t("Add the account", "添加账户"), type="primary"):
            with ui.refusals(t):
                t.project.accounts.add(name, role, _agreed(passwords), admin=admin)
                _done(t)


def _change(t: View, people: dict[str, Account]) -> None:
    with st.expander(t("Change or disable a person", "修改或停用人员")):
        held = people[st.selectbox(t("Account", "账户"), list(people))]
        with st.form(t.form_key(f"change-{held.change}"), border=False):
            role = _role(t, held=held.role)
            admin, disabled = (
                st.checkbox(t("Administrator", "管理员"), held.admin),
                st.checkbox(t("Disabled", "停用"), held.disabled),
            )
            if st.form_submit_button(t("Save the account", "保存账户")):
                with ui.refusals(t):
                    t.project.accounts.change(held.name, role=role, admin=admin, disabled=disabled)
                    _done(t)
        if held.name != t.project.actor:
            with st.form(t.form_key(f"reset-{held.change}"), border=False):
                passwords = _passwords(t)
                if st.form_submit_button(t("Set their password", "重设其密码")):
                    with ui.refusals(t):
                        t.project.accounts.set_password(held.name, _agreed(passwords))
                        _done(t)


def _tokens(t: View, tokens: list[str]) -> None:
    with st.expander(t("Tokens for rigs and loggers", "桩机和采集仪的令牌")):
        ui.quiet(t("A token reads the status, and uploads the kinds of its role. The routes are in ", "令牌可读取状态，并上传其角色对应的记录。接口说明见 "),
                 ui.link("/api/v1/openapi.json", "openapi.json"))  # fmt: skip
        with st.form(t.form_key("token"), border=False):
            name, role = st.text_input(t("The machine’s name", "设备名称"), max_chars=60), _role(t, _UPLOADING)
            if st.form_submit_button(t("Issue a token", "签发令牌")):
                with ui.refusals(t):
                    token = t.project.accounts.issue_token(name, role)
                    ui.flash(
                        ui.AMBER,
                        t("Copy the token now: it cannot be shown again.", "请立即复制该令牌，以后无法再次查看。"),
                        "\n",
                        ui.tag("code", token),
                    )
                    st.rerun()
        if tokens:
            with st.container(horizontal=True, vertical_alignment="bottom"), ui.refusals(t):
                chosen = st.selectbox(t("Token", "令牌"), tokens)
                if st.button(t("Revoke it", "吊销")):
                    t.project.accounts.revoke_token(chosen)
                    _done(t)


def _own_password(t: View) -> None:
    with st.expander(t("Change my password", "修改本人密码")), st.form(t.form_key("password"), border=False):
        current, passwords = st.text_input(t("Current password", "现用密码"), type="password"), _passwords(t)
        if st.form_submit_button(t("Change it, and log in again", "修改并重新登录")):
            with ui.refusals(t):
                t.project.accounts.set_password(t.project.actor, _agreed(passwords), current=current)
                _done(t)


def show(t: View) -> None:
    accounts = t.project.accounts.all()
    if t.account is None:
        ui.notice(ui.BLUE, t(
            "This project has no accounts: whoever sits at this computer may do anything. Once it has an administrator, everyone must log in, "
            "and it can be opened to other computers. That cannot be switched off again.",
            "本项目未启用账户，使用本机的人可以进行任何操作。添加管理员后，所有人都须登录，项目也可以对其他计算机开放。启用后不能再关闭。"))  # fmt: skip
    if accounts:
        cells = {3: lambda number: ui.badge(t, "disabled" if accounts[number].disabled else "enabled")}
        ui.table(t, accounts_page(accounts, t.lang), "accounts", cells=cells)
    if shared.allowed(t, "accounts"):
        _add(t)
        if people := {account.name: account for account in accounts if not account.token}:
            _change(t, people)
        _tokens(t, [account.name for account in accounts if account.token and not account.disabled])
    if t.account:
        _own_password(t)
