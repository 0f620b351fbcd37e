"""The Monitoring page's Alerts tab: where alerts go, and how sending has fared."""

from collections.abc import Sequence

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from pilebook_reports.tables.alerts import NO_CHANGE, TEST_WAITS, targets_table
from schemas.results.alerts import SERVICES, MailSecurity, Target


def _redraw_after_change(page: PageContext, form: str, changed: bool, text: str) -> None:
    """Says what a change did, and draws the page again. The `form` starts afresh, so that no secret stays on the page."""
    if changed:
        ui.flash(ui.GREEN, text)
    else:
        ui.flash(ui.GREY, NO_CHANGE(page.lang))
    drafts.of(page, form).discard()
    st.rerun()


def _saved_text(page: PageContext) -> str:
    return page.tr("Saved. Send a test to check it.", "已保存。请发送测试消息加以确认。")


def _send_test(page: PageContext) -> None:
    with st.spinner(page.tr("Sending…", "正在发送……")):
        targets = page.project.alerts.send(test=True)
    if any(target.error for target in targets):
        ui.flash(
            ui.RED, page.tr("Sending failed for some addresses. The table says why.", "有地址发送失败，原因见下表。")
        )
    elif any(target.waiting for target in targets):
        ui.flash(ui.AMBER, TEST_WAITS(page.lang))
    elif targets:
        ui.flash(ui.GREEN, page.tr("Sent. Check that it arrived.", "已发送。请确认对方已收到。"))
    st.rerun()


def _robot_form(page: PageContext) -> None:
    with drafts.sent_form(page, "robot", border=False, unsaved=drafts.WITHOUT_SECRETS):
        needed = Needed(page)
        # The address holds the robot's key, so it is not kept.
        url = needed.box(
            st.text_input,
            page.tr(
                "Webhook of a WeCom, DingTalk or Feishu robot, or another", "Webhook 地址（企业微信、钉钉、飞书或其他）"
            ),
            autocomplete="off",
        )
        left, right = st.columns(2)
        secret = left.text_input(
            page.tr("Signing secret, if the robot has one", "加签密钥（钉钉、飞书开启签名时填写）"), type="password"
        )
        name = right.text_input(page.tr("Name, such as the group's", "名称（如群名）"), key=drafts.key_of("name"))
        if st.form_submit_button(page.tr("Add the address", "添加地址"), type="primary") and needed.are_filled():
            with ui.catch_refusals(page):
                changed = page.project.alerts.add(url, lang=page.lang, name=name, secret=secret)
                _redraw_after_change(page, "robot", changed, _saved_text(page))


def _mail_form(page: PageContext) -> None:
    securities: dict[MailSecurity, str] = {"ssl": "SSL", "starttls": "STARTTLS", "none": page.tr("None", "不加密")}
    with drafts.sent_form(page, "mail", border=False, unsaved=drafts.WITHOUT_SECRETS):
        left, middle, right = st.columns(3)
        needed = Needed(page)
        server = needed.kept(
            left.text_input, page.tr("Mail server (SMTP)", "发件服务器（SMTP）"), placeholder="smtp.qq.com"
        )
        security = middle.selectbox(
            page.tr("Security", "加密方式"),
            list(securities),
            format_func=securities.__getitem__,
            key=drafts.key_of("security"),
        )
        port = right.number_input(
            page.tr("Port, if not the usual one", "端口（不填则用常用端口）"),
            value=None,
            step=1,
            key=drafts.key_of("port"),
        )
        left, middle, right = st.columns(3)
        user = left.text_input(page.tr("Account", "账号"), placeholder="name@qq.com", key=drafts.key_of("user"))
        password = middle.text_input(page.tr("Password or authorisation code", "密码或授权码"), type="password")
        sender = right.text_input(
            page.tr("Sender, if not the account", "发件邮箱（与账号相同则不填）"), key=drafts.key_of("sender")
        )
        left, right = st.columns([2, 1])
        to = needed.kept(left.text_input, page.tr("Recipients, with commas between", "收件邮箱（多个用逗号分隔）"))
        name = right.text_input(
            page.tr("Name, such as the recipient's", "名称（如收件人姓名）"), key=drafts.key_of("name")
        )
        if st.form_submit_button(page.tr("Add the mailbox", "保存邮箱"), type="primary") and needed.are_filled():
            with ui.catch_refusals(page):
                changed = page.project.alerts.add_mail(
                    to,
                    server=server,
                    port=port,
                    security=security,
                    user=user,
                    password=password,
                    sender=sender,
                    lang=page.lang,
                    name=name,
                )
                _redraw_after_change(page, "mail", changed, _saved_text(page))


def _change_form(page: PageContext, targets: Sequence[Target]) -> None:
    labels = {each.id: f"{each.id} · {each.name or SERVICES[each.service](page.lang)}" for each in targets}
    with drafts.sent_form(page, "alert-target", border=False):
        left, right = st.columns(2)
        number = left.selectbox(
            page.tr("Address", "接收方"),
            list(labels),
            index=None,
            format_func=labels.__getitem__,
            placeholder=page.tr("Choose one", "请选择"),
            key=drafts.key_of("target"),
        )
        name = right.text_input(page.tr("New name", "新名称"), key=drafts.key_of("name"))
        with st.container(horizontal=True):
            renames = st.form_submit_button(page.tr("Rename it", "改名"))
            removes = st.form_submit_button(page.tr("Remove it", "删除该地址"))
        with ui.catch_refusals(page):
            if number is None:
                if renames or removes:
                    ui.notice(ui.RED, page.tr("Choose an address first.", "请先选择接收方。"))
            elif renames and not name.strip():
                ui.notice(ui.RED, page.tr("The new name is empty. Fill it in.", "新名称不能为空。请填写。"))
            elif renames:
                changed = page.project.alerts.rename(number, name)
                _redraw_after_change(page, "alert-target", changed, page.tr("Renamed.", "已改名。"))
            elif removes:
                page.project.alerts.remove(number)
                _redraw_after_change(page, "alert-target", True, page.tr("Removed.", "已删除。"))


def show(page: PageContext) -> None:
    """Draws the addresses, and the forms that add, test, rename and remove them."""
    ui.hint(
        page.tr(
            "Each change of level, and each newly overdue point, of any site is sent once while Pilebook is running. "
            "A new address is told of every open hold. Until you add an address, nothing leaves this computer.",
            "Pilebook 运行期间，任一工点的测点级别变化或新增逾期都会通知一次；新添加的地址会收到尚未解除的暂停施工通知。"
            "添加地址之前，不会向外发送任何信息。",
        )
    )
    if targets := page.project.alerts.targets():
        ui.table(page, targets_table(targets, page.lang), "targets")
    if not permissions.allowed(page, "alerts"):
        return
    if targets and st.button(page.tr("Send a test", "发送测试消息")):
        with ui.catch_refusals(page):
            _send_test(page)
    ui.heading(page.tr("Add a group robot or a webhook", "添加群机器人或 Webhook"))
    _robot_form(page)
    ui.heading(page.tr("Add email", "添加邮箱"))
    _mail_form(page)
    if targets:
        ui.heading(page.tr("Rename or remove", "改名或删除"))
        _change_form(page, targets)


def unsent_notice(page: PageContext) -> None:
    """Draws a notice of the alerts that have not gone, if there are any, with a link to this tab."""
    targets = page.project.alerts.targets()
    url = page.url("monitoring", part="alerts")
    if failed := sum(target.waiting for target in targets if target.error):
        text = page.tr(
            "Alerts that could not be sent, and are being retried: {n}.", "有 {n} 条通知发送失败，正在重试。", n=failed
        )
        ui.notice(ui.RED, ui.link(url, text))
    elif waiting := sum(target.waiting for target in targets):
        text = page.tr(
            "Alerts that are waiting their turn to be sent: {n}.", "有 {n} 条通知正在排队，尚未发出。", n=waiting
        )
        ui.notice(ui.AMBER, ui.link(url, text))
