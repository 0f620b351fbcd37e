"""Stands before every request: it checks Host and Origin, and turns away those who have not logged in."""

import ipaddress
from urllib.parse import parse_qs, urlencode, urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dashboards.launch import LAUNCH, alone, location_of
from pilebook import Refusal, Text
from pilebook.auth.login_service import LoginService

_HEADERS = {
    "Content-Security-Policy": "frame-ancestors 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}
_HOLD_NO_RECORDS = ("/static/", "/_stcore/health")
_CHECK_FOR_THEMSELVES = ("/login", "/logout", "/api/")
_HOST = Text(
    "This server does not answer to that name. Use its IP address, or start it with --url.",
    "本服务器不接受该主机名。请改用 IP 地址，或在启动时用 --url 指定。",
)
_ORIGIN = Text("Another web page may not use this server. Open it directly.", "其他网页不能调用本服务器。请直接打开。")
_UNGUARDED = Text(
    "A project without accounts is not served to other computers. Add an administrator first.",
    "未启用账户的项目不对其他计算机开放。请先添加管理员。",
)


def _refuse(status: int, text: Text) -> Response:
    return PlainTextResponse(f"{text.zh}\n{text.en}\n", status)


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _known_host(header: str) -> bool:
    """A name that a stranger's DNS could point here is refused. An IP address cannot be used that way."""
    try:
        host = urlsplit(f"//{header}").hostname or ""
        return is_loopback(host) or host in LAUNCH.hosts or (LAUNCH.shared and bool(ipaddress.ip_address(host)))
    except ValueError:
        return False


def _same_origin(request: HTTPConnection) -> bool:
    """Another site may link to a page, and nothing more."""
    headers, host = request.headers, request.headers.get("host")
    if origin := headers.get("origin"):
        return origin in (f"http://{host}", f"https://{host}", LAUNCH.url)
    followed_a_link = request.scope.get("method") == "GET" and headers.get("sec-fetch-dest") == "document"
    return followed_a_link or headers.get("sec-fetch-site", "none") in ("none", "same-origin")


def _project_named(request: HTTPConnection) -> str | None:
    """A download's address does not name its project, but the page that asked for it does."""
    if request.scope["path"].startswith("/media/"):
        return parse_qs(request.headers.get("referer", "").partition("?")[2]).get("project", [None])[0]
    return request.query_params.get("project")


def _login_first(request: HTTPConnection) -> Response | None:
    path = request.scope["path"]
    if path.startswith(_HOLD_NO_RECORDS):
        return None
    # A page first looks for Streamlit below its own address, and would take the login page for it.
    if "/_stcore/" in path[1:]:
        return Response(status_code=404)
    location, only = location_of(_project_named(request)), alone()
    try:
        logins = LoginService(location) if location else None
    except Refusal:
        if only:
            raise
        logins = None  # One project that cannot be opened must not shut out the others. Its own page says why.
    relayed = any(name in request.headers for name in ("x-forwarded-for", "forwarded", "x-real-ip"))
    if (LAUNCH.shared or relayed) and not (logins and logins.guarded and only):
        return _refuse(403, _UNGUARDED)
    # With several projects on offer, a request that names none is not any one's. Each page checks its own login too.
    if path.startswith(_CHECK_FOR_THEMSELVES) or not (
        only or path.startswith("/media/") or "project" in request.query_params
    ):
        return None
    if logins.admits(request.cookies.get(logins.cookie)) if logins else not path.startswith("/media/"):
        return None
    if request.scope.get("method") == "GET" and not path.startswith(("/media/", "/_stcore/")):
        return RedirectResponse(f"/login?{urlencode({**request.query_params, 'page': path.strip('/')})}", 303)
    return _refuse(401, Text("Log in first.", "请先登录。"))


def _objection(request: HTTPConnection) -> Response | None:
    if not _known_host(request.headers.get("host", "")):
        return _refuse(403, _HOST)
    if not _same_origin(request):
        return _refuse(403, _ORIGIN)
    try:
        return _login_first(request)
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

        async def marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                private = {} if scope["path"].startswith("/static/") else {"Cache-Control": "no-store"}
                MutableHeaders(scope=message).update(_HEADERS | private)
            await send(message)

        refusal = await run_in_threadpool(_objection, HTTPConnection(scope))
        if refusal and scope["type"] == "websocket":
            return await send({"type": "websocket.close", "code": 1008})
        return await (refusal or self._app)(scope, receive, marked)
