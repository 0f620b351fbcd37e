"""Turns the fields of the email form into addresses."""

import re
import unicodedata
from collections.abc import Iterable
from urllib.parse import quote, urlencode

from schemas.errors import Refusal
from schemas.results.alerts import MailSecurity
from schemas.wording.text import Text

_USUAL_PORTS: dict[MailSecurity, int] = {"ssl": 465, "starttls": 587, "none": 25}
_HIGHEST_PORT = 65535
_HOST = r"[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)*"
_MAILBOX = rf"[A-Za-z0-9_.+'-]+@{_HOST}"


def _half_width(typed: str) -> str:
    """Text as if it had been typed with the Chinese input method off."""
    return unicodedata.normalize("NFKC", typed).replace("。", ".").strip()


def _recipients(to: str | Iterable[str]) -> list[str]:
    typed = _half_width(to if isinstance(to, str) else " ".join(to))
    names = [name for name in re.split(r"[,;、\s]+", typed) if name]
    if not names:
        raise Refusal(Text("There is no recipient. Fill in an email address.", "收件邮箱不能为空。请填写。"))
    for name in names:
        if not re.fullmatch(_MAILBOX, name):
            text = Text(
                "The recipient “{name}” is not an email address. Write it as name@example.com.",
                "收件邮箱“{name}”格式不对。请写成 name@example.com 的形式。",
            )
            raise Refusal(text.format(name=name))
    return list(dict.fromkeys(names))


def _port(port: int | None, security: MailSecurity) -> int:
    if security not in _USUAL_PORTS:
        raise Refusal(Text("The security must be ssl, starttls or none.", "加密方式须为 ssl、starttls 或 none。"))
    if port is None:
        return _USUAL_PORTS[security]
    if not isinstance(port, int) or not 0 < port <= _HIGHEST_PORT:
        text = Text(
            "The port must be a whole number from 1 to {n}. Leave it empty for the usual one.",
            "端口须为 1 至 {n} 的整数。不填则使用常用端口。",
        )
        raise Refusal(text.format(n=_HIGHEST_PORT))
    if port in _USUAL_PORTS.values() and (port == _USUAL_PORTS["ssl"]) != (security == "ssl"):
        raise Refusal(
            Text(
                "The port does not go with that security. SSL uses 465, and STARTTLS uses 587 or 25. Change one of them.",
                "端口与加密方式不匹配。SSL 用 465，STARTTLS 用 587 或 25。请修改其中一项。",
            )
        )
    return port


def mail_addresses(
    to: str | Iterable[str], *, server: str, port: int | None, security: MailSecurity, user: str, sender: str
) -> list[str]:
    """One address for each recipient. None of them holds the password."""
    server, user = _half_width(server), _half_width(user)
    sender = _half_width(sender) or user
    if not re.fullmatch(_HOST, server):
        raise Refusal(
            Text(
                "Give the mail server's name alone, such as smtp.qq.com. The port has a field of its own.",
                "请填写发件服务器的名称，如 smtp.qq.com；端口另填。",
            )
        )
    if not re.fullmatch(_MAILBOX, sender):
        raise Refusal(
            Text(
                "The sender's email address is not known. Give it in full as the account, or as the sender.",
                "缺少完整的发件邮箱。请在“账号”或“发件邮箱”中填写，如 name@example.com。",
            )
        )
    scheme, mode = ("mailto", "insecure") if security == "none" else ("mailtos", security)
    place = f"{scheme}://{quote(user, safe='') + '@' if user else ''}{server}:{_port(port, security)}"
    options = {"smtp": server, "mode": mode, "from": sender}
    return [f"{place}?{urlencode(options | {'to': name}, safe='@')}" for name in _recipients(to)]
