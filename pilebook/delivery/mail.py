"""Email. Apprise reads the address and writes the mail.

The session with the server is held here, because Apprise does not say why a server refused, and cannot log in with a
password that is not ASCII.
"""

import base64
import smtplib
import socket
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from typing import Any

from apprise import NotifyFormat

from pilebook.delivery.addresses import apprise_plugin
from pilebook.delivery.channel import Channel, SendFailure, quotation
from schemas.wording.text import Text

_TIMEOUT_S = 20
_MOST_BYTES = 50_000
_SMTP_LOGGED_IN, _SMTP_CONTINUE = 235, 334

_NO_CONNECTION = Text(
    "The mail server could not be reached{answer}. Check the network, and the server's name, port and security.",
    "连接不上发件服务器{answer}。请检查网络，并核对服务器名称、端口和加密方式。",
)
_NOT_SECURE = Text(
    "No secure connection to the mail server could be made{answer}. Check its port and security.",
    "无法与发件服务器建立加密连接{answer}。请核对端口和加密方式。",
)
_NOT_TRUSTED = Text(
    "The mail server's certificate is not trusted. Check the server's name, and this computer's date.",
    "发件服务器的证书不受信任。请核对服务器名称和本机日期。",
)
_LOGIN_REFUSED = Text(
    "The mail server did not accept the login{answer}. Add the mailbox again with the right account, password and "
    "security. QQ and 163 mailboxes need SMTP turned on, and an authorisation code as the password.",
    "邮箱登录失败{answer}。请核对账号、密码和加密方式后重新添加。QQ、163 等邮箱须先开启 SMTP 服务，密码处填授权码。",
)
_SENDER_REFUSED = Text(
    "The mail server refused the sender{answer}. Log in with the sender's own account.",
    "发件服务器不接受该发件邮箱{answer}。请用发件邮箱本身的账号登录。",
)
_RECIPIENT_REFUSED = Text(
    "The mail server refused the recipient{answer}. Check the recipient's address.",
    "发件服务器不接受该收件邮箱{answer}。请核对收件邮箱。",
)
_CONTENT_REFUSED = Text(
    "The mail server did not accept the mail{answer}. Ask whoever runs it whether it was taken for spam.",
    "发件服务器未接收这封邮件{answer}。请向邮箱管理员确认是否被当作垃圾邮件。",
)
_CAUSES: dict[type[OSError], Text] = {
    ssl.SSLCertVerificationError: _NOT_TRUSTED,
    ssl.SSLError: _NOT_SECURE,
    smtplib.SMTPSenderRefused: _SENDER_REFUSED,
    smtplib.SMTPRecipientsRefused: _RECIPIENT_REFUSED,
    smtplib.SMTPDataError: _CONTENT_REFUSED,
}


def _base64(text: str) -> str:
    return base64.b64encode(text.encode()).decode()


def _reply(error: OSError) -> str:
    """The server's code and words, if the error has any."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
        return f"{code} {words.decode(errors='replace')}"
    if isinstance(error, smtplib.SMTPResponseException):
        reply = error.smtp_error
        return f"{error.smtp_code} {reply.decode(errors='replace') if isinstance(reply, bytes) else reply}"
    return ""


@contextmanager
def _errors_as_failures(plugin: Any, usual_cause: Text) -> Iterator[None]:
    """Turns an error in one step of the session into a failure."""
    try:
        yield
    except OSError as error:
        cause = next((text for kind, text in _CAUSES.items() if isinstance(error, kind)), usual_cause)
        password = plugin.password or ""
        reply = quotation(_reply(error), (password, _base64(password), _base64(f"\0{plugin.user}\0{password}")))
        answer = Text(" ({reply})", "（{reply}）").format(reply=reply) if reply else ""
        raise SendFailure(cause.format(answer=answer), about_content=cause is _CONTENT_REFUSED) from None


def _log_in(smtp: smtplib.SMTP, user: str, password: str) -> None:
    if (user + password).isascii():
        smtp.login(user, password)
        return
    smtp.ehlo_or_helo_if_needed()
    if "PLAIN" in smtp.esmtp_features.get("auth", "").upper():
        code, words = smtp.docmd("AUTH PLAIN", _base64(f"\0{user}\0{password}"))
    else:
        code, words = smtp.docmd("AUTH LOGIN")
        for part in (user, password):
            if code == _SMTP_CONTINUE:
                code, words = smtp.docmd(_base64(part))
    if code != _SMTP_LOGGED_IN:
        raise smtplib.SMTPAuthenticationError(code, words)


def _connect(plugin: Any, context: ssl.SSLContext) -> smtplib.SMTP:
    # The greeting must be ASCII, and a Windows computer may have a Chinese name.
    own_name = None if socket.gethostname().isascii() else "[127.0.0.1]"
    if plugin.secure_mode == "ssl":
        return smtplib.SMTP_SSL(plugin.smtp_host, plugin.port, own_name, timeout=_TIMEOUT_S, context=context)
    return smtplib.SMTP(plugin.smtp_host, plugin.port, own_name, timeout=_TIMEOUT_S)


def _mails(plugin: Any, title: str, text: str) -> list[Any]:
    options = ("from_addr", "cc", "bcc", "reply_to", "smtp_host", "headers", "names", "pgp", "pgp_mode")
    values = {name: getattr(plugin, name) for name in options}
    return list(plugin.prepare_emails(title, text, to=plugin.targets, notify_format=NotifyFormat.TEXT, **values))


def _send(plugin: Any, title: str, text: str) -> None:
    if not plugin.targets:
        raise SendFailure(_RECIPIENT_REFUSED.format(answer=""))
    context = ssl.create_default_context()
    if not plugin.verify_certificate:
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    with _errors_as_failures(plugin, _NO_CONNECTION), closing(_connect(plugin, context)) as smtp:
        if plugin.secure_mode == "starttls":
            with _errors_as_failures(plugin, _NOT_SECURE):
                smtp.starttls(context=context)
        if plugin.user and plugin.password:
            with _errors_as_failures(plugin, _LOGIN_REFUSED):
                _log_in(smtp, plugin.user, plugin.password)
        for mail in _mails(plugin, title, text):
            if refused := smtp.sendmail(plugin.from_addr[1], mail.to_addrs, mail.body):
                raise smtplib.SMTPRecipientsRefused(refused)
        with suppress(OSError):  # The mail has been accepted, however the session ends.
            smtp.quit()


def channel(url: str, password: str | None) -> Channel:
    """The way to a stored mail address. `password` replaces any that the address holds."""
    plugin = apprise_plugin(url)
    plugin.password = password or plugin.password
    recipients = frozenset(address for _, address in plugin.targets) | plugin.cc | plugin.bcc
    return Channel(partial(_send, plugin), destination=(plugin.smtp_host, recipients), most_bytes=_MOST_BYTES)
