"""The group robots of WeCom, DingTalk and Feishu. They refuse with HTTP 200, so only their own code for success counts."""

import base64
import hmac
import json
import re
import time
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urlencode

from pilebook.delivery import robot_refusals, web, webhooks
from pilebook.delivery.addresses import ROBOT_SCHEMES, WEBHOOKS, apprise_plugin, scheme_of, service_of
from pilebook.delivery.channel import Channel, Pace, SendFailure, quotation
from schemas.results.alerts import SERVICES, Service
from schemas.wording.text import Text

# WeCom takes 2048 bytes of text. DingTalk and Feishu take a request of 20 000 bytes, of which the text is a part.
_MOST_BYTES: dict[Service, int] = {"wecom": 2048, "dingtalk": 19_000, "feishu": 19_000}
# WeCom and DingTalk allow 20 a minute, and DingTalk then locks the robot for ten. Feishu allows 5 a second and 100 a minute.
_PACES: dict[Service, tuple[Pace, ...]] = {
    "wecom": (Pace(18, 60),),
    "dingtalk": (Pace(18, 60),),
    "feishu": (Pace(4, 1), Pace(90, 60)),
}
_NOT_THE_SERVICE = Text(
    "The answer did not come from {service}. Check the address, and whether the network needs a login.",
    "收到的不是{service}的应答。请核对地址，并确认当前网络是否需要先登录认证。",
)


def _signature(key: str, message: str) -> str:
    return base64.b64encode(hmac.digest(key.encode(), message.encode(), "sha256")).decode()


@dataclass(frozen=True, slots=True, repr=False)
class Robot:
    """One group's robot. `phones` are the members whom a DingTalk message mentions."""

    service: Service
    endpoint: web.Endpoint
    secret: str | None
    phones: tuple[str, ...] = ()

    def _request(self, text: str) -> tuple[web.Endpoint, dict[str, Any]]:
        """Where to send a text, and the payload, signed as the service asks."""
        endpoint, payload = self.endpoint, dict[str, Any]()
        if self.service == "feishu":
            payload |= {"msg_type": "text", "content": {"text": text}}
            if self.secret:
                seconds = str(int(time.time()))
                payload |= {"timestamp": seconds, "sign": _signature(f"{seconds}\n{self.secret}", "")}
            return endpoint, payload
        payload |= {"msgtype": "text", "text": {"content": text}}
        if self.phones:
            payload["at"] = {"atMobiles": self.phones, "isAtAll": False}
        if self.secret and self.service == "dingtalk":
            milliseconds = str(int(time.time() * 1000))
            signed = {"timestamp": milliseconds, "sign": _signature(self.secret, f"{milliseconds}\n{self.secret}")}
            endpoint = replace(endpoint, url=endpoint.url_with(urlencode(signed)))
        return endpoint, payload

    def send(self, title: str, text: str) -> None:
        """Post a text, and raise `SendFailure` unless the robot accepts it. A chat message has no title; the text begins with it."""
        endpoint, payload = self._request(text)
        response = web.request(endpoint, json.dumps(payload, ensure_ascii=False).encode())
        answer = web.json_object(response)
        keys = ("code", "StatusCode") if self.service == "feishu" else ("errcode",)
        for code in (answer.get(key) for key in (*keys, "errcode")):
            if code is not None and str(code) != "0":
                words = answer.get("errmsg") or answer.get("msg") or answer.get("StatusMessage") or ""
                secrets = [*endpoint.secrets, self.secret]
                raise robot_refusals.failure(self.service, quotation(code, secrets), quotation(words, secrets))
        web.check_status(response)
        if all(answer.get(key) is None for key in keys):
            raise SendFailure(_NOT_THE_SERVICE.format(service=SERVICES[self.service]))


def parse(url: str, secret: str | None = None) -> Robot:
    """The robot at a stored address: one in Apprise's spelling, or a webhook with a robot's path."""
    service = service_of(url)
    if scheme_of(url) not in ROBOT_SCHEMES:
        endpoint = webhooks.parse(url)[0]
        # A signature that was pasted with the address expires within the hour.
        unsigned = re.sub("&(timestamp|sign)=[^&]*", "", endpoint.url) if secret else endpoint.url
        return Robot(service, replace(endpoint, url=unsigned, follows_redirects=False), secret)
    plugin = apprise_plugin(url)
    key = plugin.key if service == "wecom" else plugin.token
    endpoint = web.Endpoint(WEBHOOKS[service] + key, verify=plugin.verify_certificate)
    if service == "dingtalk":
        return Robot(service, endpoint, secret or plugin.secret, phones=tuple(plugin.targets))
    return Robot(service, endpoint, secret or plugin.user)


def channel(url: str, secret: str | None) -> Channel:
    """The way to a stored robot, with its service's limits on size and pace. `secret` signs the requests."""
    robot = parse(url, secret)
    destination = (robot.endpoint.url, robot.phones)
    return Channel(robot.send, destination, most_bytes=_MOST_BYTES[robot.service], paces=_PACES[robot.service])
