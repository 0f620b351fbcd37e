"""One HTTP request to a robot or a webhook, and what is said when it fails."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

import requests

from pilebook.delivery.channel import SendFailure
from pilebook.delivery.unlogged import unlogged
from schemas.wording.text import Text

TIMEOUTS_S = (10.0, 20.0)
"""For connecting, and for the answer."""
_SHORTEST_KEY = 6
_STATUSES_ABOUT_CONTENT = (400, 406, 413, 415, 422, 451, 500)

_NO_CONNECTION = Text(
    "The service could not be reached. Check this computer's network, and the address.",
    "连接不上对方服务器。请检查本机网络，并核对地址。",
)
_NO_ANSWER = Text(
    "The service did not answer in time, so the message may not have arrived. Check this computer's network.",
    "对方服务器应答超时，消息可能未送达。请检查本机网络。",
)
_NOT_SECURE = Text(
    "No secure connection could be made. Check this computer's date, and whether the network needs a login.",
    "无法建立加密连接。请核对本机日期，并确认当前网络是否需要先登录认证。",
)
_REDIRECTED = Text(
    "The message was redirected elsewhere. Check the address, and whether the network needs a login.",
    "消息被转到了其他网址。请核对地址，并确认当前网络是否需要先登录认证。",
)
_REFUSED = Text(
    "The service refused the message (HTTP {status}). Check the address and its password.",
    "对方拒收（HTTP {status}）。请核对地址及其密码。",
)
_BUSY = Text(
    "The service is busy or faulty (HTTP {status}). If that goes on, tell whoever runs it.",
    "对方服务器繁忙或故障（HTTP {status}）。如持续出现，请联系其管理员。",
)


@dataclass(frozen=True, slots=True, repr=False)
class Endpoint:
    """Where and how a request is made. `url` includes its query."""

    url: str
    method: str = "POST"
    headers: Mapping[str, str] = field(default_factory=dict)
    login: tuple[str, str] | None = None
    verify: bool = True
    follows_redirects: bool = False
    timeouts_s: tuple[float, float] = TIMEOUTS_S

    @property
    def secrets(self) -> list[str]:
        """Every part that could be a key or a password."""
        parts = urlsplit(self.url)
        values = [pair.partition("=")[2] or pair for pair in parts.query.split("&")]
        keys = [*parts.path.split("/"), *values, *re.split(r"\s", " ".join(self.headers.values()))]
        return [key for key in keys if len(key) >= _SHORTEST_KEY and key != "webhook"] + list(self.login or ())[1:]

    def url_with(self, query: str) -> str:
        """The URL with more query parameters."""
        return f"{self.url}{'&' if '?' in self.url else '?'}{query}" if query else self.url


@unlogged()
def request(endpoint: Endpoint, content: bytes, content_type: str = "application/json") -> requests.Response:
    """Make the request, and return the endpoint's own answer, whatever its status. Raises `SendFailure` if there is none."""
    try:
        response = requests.request(
            endpoint.method,
            endpoint.url,
            data=content,
            headers={"User-Agent": "Pilebook", "Content-Type": content_type, **endpoint.headers},
            auth=endpoint.login,
            verify=endpoint.verify,
            timeout=endpoint.timeouts_s,
            allow_redirects=endpoint.follows_redirects,
        )
    except requests.exceptions.SSLError:
        raise SendFailure(_NOT_SECURE) from None
    except requests.ReadTimeout:
        raise SendFailure(_NO_ANSWER) from None
    except requests.RequestException:
        raise SendFailure(_NO_CONNECTION) from None
    # Only 307 and 308 carry the message along. After any other redirect, the answer is to an empty request.
    if 300 <= response.status_code < 400 or any(step.status_code not in (307, 308) for step in response.history):
        raise SendFailure(_REDIRECTED)
    return response


def check_status(response: requests.Response) -> None:
    """Raise unless the status is one of success."""
    status = response.status_code
    if not 200 <= status < 300:
        text = _BUSY if status >= 500 or status == requests.codes.too_many_requests else _REFUSED
        raise SendFailure(text.format(status=status), about_content=status in _STATUSES_ABOUT_CONTENT)


def json_object(response: requests.Response) -> dict[str, Any]:
    """The JSON object of an answer, in UTF-8 or else in GBK. It is empty if the answer is anything else."""
    try:
        text = response.content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = response.content.decode("gb18030", "replace")
    try:
        answer = json.loads(text)
    except ValueError:
        return {}
    return answer if isinstance(answer, dict) else {}
