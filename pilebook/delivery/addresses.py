"""How an address is typed, stored and shown. It is stored in Apprise's spelling."""

import re
from typing import Any
from urllib.parse import unquote

from pilebook.delivery.unlogged import unlogged
from schemas.errors import Refusal
from schemas.results.alerts import Service
from schemas.wording.text import Text

ROBOT_SCHEMES: dict[str, Service] = {"wecombot": "wecom", "dingtalk": "dingtalk", "feishu": "feishu"}
WEBHOOKS: dict[Service, str] = {
    "wecom": "https://qyapi.weixin.qq.com/cgi-bin/webhook/send?key=",
    "dingtalk": "https://oapi.dingtalk.com/robot/send?access_token=",
    "feishu": "https://open.feishu.cn/open-apis/bot/v2/hook/",
}
"""What each chat program hands out, up to the robot's key."""
_ROBOT_PATHS: dict[Service, str] = {
    "wecom": "/cgi-bin/webhook/send",
    "dingtalk": "/robot/send",
    "feishu": "/open-apis/bot/v2/hook/[^/]+",
}
_CHAT_HOSTS = ("qyapi.weixin.qq.com", "work.weixin.qq.com", "oapi.dingtalk.com", "open.feishu.cn")
_SCHEMES = ("mailto", "mailtos", "json", "jsons", "form", "forms", *ROBOT_SCHEMES)
_RECIPIENTS = re.compile("(?<=[?&]to=)[^&]+")

_NOT_AN_ADDRESS = Text(
    "That is not an address that alerts can go to. Paste a WeCom, DingTalk or Feishu robot's whole webhook, from "
    "https:// on, or another webhook. Email has a form of its own under Monitoring → Alerts.",
    "该地址无法用于发送通知。请完整粘贴企业微信、钉钉或飞书机器人的 Webhook 地址（以 https:// 开头），或其他 Webhook 地址。"
    "邮箱请在“监测 → 通知”的“添加邮箱”中填写。",
)
_NOT_A_ROBOT = Text(
    "That is not a robot's whole webhook. Copy it again from the robot's settings in the group, and paste it once.",
    "这不是完整的机器人 Webhook 地址。请到群机器人的设置里重新复制，并且只粘贴一次。",
)
_UNCLEAR_PASSWORD = Text(
    "The user or password holds a character that has a meaning in an address, such as @ or #. Use the email form under "
    "Monitoring → Alerts, or leave the password out and give it with --secret.",
    "用户名或密码中含有 @、# 等在地址里有特殊含义的字符。请改用“监测 → 通知”的“添加邮箱”，或去掉密码后用 --secret 输入。",
)


def scheme_of(url: str) -> str:
    """The part of an address before ://."""
    return url.partition("://")[0]


def _authority(url: str) -> str:
    """The login, host and port."""
    return re.split("[/?#]", url.partition("://")[2])[0]


def service_of(url: str) -> Service:
    """The service at a stored address. A webhook with a robot's path is that robot, whatever its host."""
    scheme, path = scheme_of(url), url.partition("?")[0]
    if scheme.startswith("mailto"):
        return "mail"
    if scheme.startswith("json"):
        for service, pattern in _ROBOT_PATHS.items():
            if re.search(f"[^/]{pattern}/?$", path):
                return service
    return ROBOT_SCHEMES.get(scheme, "webhook")


def masked(url: str) -> str:
    """A stored address without its passwords and keys."""
    scheme = scheme_of(url)
    if service_of(url) == "mail" and (to := _RECIPIENTS.search(url)):
        return f"{scheme}://{unquote(to[0])}"
    host = _authority(url).rpartition("@")[2]
    if scheme in ROBOT_SCHEMES:
        return f"{scheme}://…{host[-4:]}"
    return f"{scheme}://{host if re.fullmatch(r'([^:]*|.[0-9a-fA-F:]+])(:[0-9]+)?', host) else '…'}"


@unlogged()
def apprise_plugin(url: str) -> Any:
    """Apprise's reading of a stored address."""
    import apprise

    plugin = apprise.Apprise.instantiate(url) if scheme_of(url) in _SCHEMES else None
    if plugin is None:
        raise Refusal(_NOT_AN_ADDRESS)
    return plugin


def _for_each_recipient(url: str) -> list[str]:
    """One mail address for each recipient, so that a bad mailbox neither holds up the others nor has them mailed again."""
    if not re.fullmatch("([^@:]*(:[^@:]*)?@)?[^@:]*(:[0-9]+)?", _authority(url)):
        raise Refusal(_UNCLEAR_PASSWORD)
    to = _RECIPIENTS.search(url)
    names = [name for name in re.split("[,; ]+", to[0]) if name] if to else []
    return [url[: to.start()] + name + url[to.end() :] for name in names] if to and names else [url]


def to_store(typed: str) -> list[str]:
    """The addresses to store for one that was typed."""
    scheme, separator, rest = typed.strip().partition("://")
    url = scheme.lower() + separator + rest
    if not separator or not url.isprintable():
        raise Refusal(_NOT_AN_ADDRESS)
    for spelling, service in ROBOT_SCHEMES.items():
        if key := re.fullmatch(re.escape(WEBHOOKS[service]) + r"([\w-]+)", url, re.ASCII):
            return [f"{spelling}://{key[1]}"]
    url = re.sub("^http(s?)://", r"json\1://", url)
    if _authority(url).lower() in _CHAT_HOSTS:
        has_key = re.search(r"([?&](key|access_token)=|/hook/)[\w-]+/?([?&]|$)", url, re.ASCII)
        if service_of(url) == "webhook" or not has_key or url.count("://") > 1:
            raise Refusal(_NOT_A_ROBOT)
    return _for_each_recipient(url) if service_of(url) == "mail" else [url]
