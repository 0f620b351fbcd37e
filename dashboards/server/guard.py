"""The checks before every request: its Host and Origin, and whether the visitor has logged in."""

import ipaddress
from urllib.parse import parse_qs, urlencode, urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dashboards.launch import LAUNCH, location_of, serves_one_project
from pilebook import Refusal, Text
from pilebook.auth.login_service import LoginService

_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
_PATHS_WITHOUT_RECORDS = ("/static/", "/_stcore/health")
_PATHS_WITH_OWN_LOGIN = ("/login", "/logout", "/api/")
_UNKNOWN_HOST = Text(
    "This server does not answer to that name. Use its IP address, or start it with --url.",
    "本服务器不接受该主机名。请改用 IP 地址，或在启动时用 --url 指定。",
)
_FOREIGN_ORIGIN = Text(
    "Another web page may not use this server. Open it directly.", "其他网页不能调用本服务器。请直接打开。"
)
_NO_ACCOUNTS = Text(
    "A project without accounts is not served to other computers. Add an administrator first.",
    "未启用账户的项目不对其他计算机开放。请先添加管理员。",
)


def _refuse(status: int, text: Text) -> Response:
    return PlainTextResponse(f"{text.zh}\n{text.en}\n", status)


def is_loopback(host: str) -> bool:
    """Whether a name or an IP address means this computer."""
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _known_host(header: str) -> bool:
    """Whether the server answers to a Host header.

    A name that a stranger's DNS could point here is refused. An IP address cannot be used that way.
    """
    try:
        host = urlsplit(f"//{header}").hostname or ""
        return is_loopback(host) or host in LAUNCH.hosts or (LAUNCH.shared and bool(ipaddress.ip_address(host)))
    except ValueError:
        return False


def _same_origin(request: HTTPConnection) -> bool:
    """Whether a request comes from this server's own pages, or is a followed link, which any site may offer."""
    headers, host = request.headers, request.headers.get("host")
    if origin := headers.get("origin"):
        return origin in (f"http://{host}", f"https://{host}", LAUNCH.url)
    followed_a_link = request.scope.get("method") == "GET" and headers.get("sec-fetch-dest") == "document"
    return followed_a_link or headers.get("sec-fetch-site", "none") in ("none", "same-origin")


def _project_named(request: HTTPConnection) -> str | None:
    """The project that a request is for. A download's address does not name it, but the page that asked for it does."""
    if request.scope["path"].startswith("/media/"):
        return parse_qs(request.headers.get("referer", "").partition("?")[2]).get("project", [None])[0]
    return request.query_params.get("project")


def _login_refusal(request: HTTPConnection) -> Response | None:
    """The response that turns away a visitor who must log in first, or None to let the request through."""
    path = request.scope["path"]
    if path.startswith(_PATHS_WITHOUT_RECORDS):
        return None
    # A page first looks for Streamlit below its own address, and would take the login page for it.
    if "/_stcore/" in path[1:]:
        return Response(status_code=404)
    location = location_of(_project_named(request))
    one_project = serves_one_project()
    try:
        logins = LoginService(location) if location else None
    except Refusal:
        if one_project:
            raise
        logins = None  # One project that cannot be opened must not shut out the others. Its own page says why.
    relayed = any(name in request.headers for name in ("x-forwarded-for", "forwarded", "x-real-ip"))
    if (LAUNCH.shared or relayed) and not (logins and logins.guarded and one_project):
        return _refuse(403, _NO_ACCOUNTS)
    # With several projects on offer, a request that names none is not any one's. Each page checks its own login too.
    if path.startswith(_PATHS_WITH_OWN_LOGIN) or not (
        one_project or path.startswith("/media/") or "project" in request.query_params
    ):
        return None
    admitted = logins.admits(request.cookies.get(logins.cookie)) if logins else not path.startswith("/media/")
    if admitted:
        return None
    if request.scope.get("method") == "GET" and not path.startswith(("/media/", "/_stcore/")):
        return RedirectResponse(f"/login?{urlencode({**request.query_params, 'page': path.strip('/')})}", 303)
    return _refuse(401, Text("Log in first.", "请先登录。"))


def _refusal(request: HTTPConnection) -> Response | None:
    """The response to a request that fails any of the checks, or None."""
    if not _known_host(request.headers.get("host", "")):
        return _refuse(403, _UNKNOWN_HOST)
    if not _same_origin(request):
        return _refuse(403, _FOREIGN_ORIGIN)
    try:
        return _login_refusal(request)
    except Refusal as refusal:
        # Whoever is not known yet is not told where the database is.
        unusable = Text(
            "The project’s database cannot be used. Tell the administrator.", "项目数据库无法使用。请通知管理员。"
        )
        return _refuse(503, unusable if LAUNCH.shared else refusal.text)


class Guard:
    """ASGI middleware, for pages, downloads, routes and the pages' WebSocket alike."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                private = {} if scope["path"].startswith("/static/") else {"Cache-Control": "no-store"}
                MutableHeaders(scope=message).update(_HEADERS | private)
            await send(message)

        refusal = await run_in_threadpool(_refusal, HTTPConnection(scope))
        if refusal and scope["type"] == "websocket":
            return await send({"type": "websocket.close", "code": 1008})
        return await (refusal or self._app)(scope, receive, send_with_headers)
