"""The routes for logging in and out. They are plain HTML, since only a response can set an HttpOnly cookie."""

from html import escape
from urllib.parse import parse_qsl, quote, urlencode

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response
from starlette.routing import Route

from dashboards.components import relay
from dashboards.launch import LAUNCH, location_of
from pilebook import LoginNeeded, Refusal, Text
from pilebook.auth.credentials import Throttled
from pilebook.auth.login_service import LoginService
from pilebook.page_access import LOGIN_LIFETIME_S

_LARGEST_FORM_BYTES = 8192
_PAGE = """<!doctype html><html lang="{lang}"><meta charset="utf-8"><title>{title} · Pilebook</title>
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">
<style>
body {{ font: 15px system-ui, sans-serif; color: #1E2A35; background: #F2F5F8; margin: 0; }}
form {{ box-sizing: border-box; width: min(24rem, 92vw); margin: 14vh auto 0; padding: 1.8rem; background: white;
  border: 1px solid #D9E0E7; border-radius: 8px; }}
h1 {{ margin: 0; font-size: 1.65rem; }} p {{ color: #5B6B79; }} a {{ color: #1F5C8B; }}
label {{ display: block; margin-top: 1rem; }}
input, button {{ box-sizing: border-box; width: 100%; margin-top: .3rem; padding: .55rem; font: inherit;
  border: 1px solid #B8C3CD; border-radius: 6px; }}
button {{ margin-top: 1.4rem; color: white; background: #1F5C8B; border: 0; cursor: pointer; }}
[role=alert] {{ padding: .6rem .9rem; color: #1E2A35; background: #F9EEED; border-left: 4px solid #B3261E; }}
[role=status] {{ padding: .6rem .9rem; color: #1E2A35; background: #EDF5EF; border-left: 4px solid #1B6E43; overflow-wrap: anywhere; }}
</style>
<form method="post"><h1>Pilebook</h1><p>{about}</p>{notice}{error}
<label>{name}<input name="name" value="{typed}" autocomplete="username" required autofocus></label>
<label>{password}<input name="password" type="password" autocomplete="current-password" required></label>
<button>{title}</button><p>{help}</p><a href="/login?{other}">{other_name}</a></form></html>"""
_WORDS = {
    "title": Text("Log in", "登录"),
    "about": Text("Quality control for geogrid-encased stone columns", "筋箍碎石桩施工质量控制"),
    "name": Text("Name", "用户名"),
    "password": Text("Password", "密码"),
    "help": Text(
        "No account, or a forgotten password? Ask the project’s administrator.",
        "没有账户或忘记密码，请联系项目管理员。",
    ),
    "other_name": Text("中文", "English"),
}


def _login_page(request: Request, status: int = 200, error: Text | None = None, typed: str = "") -> Response:
    """The login page, with an error above the boxes and the name that was `typed` back in its box."""
    lang = LAUNCH.language(request.query_params.get("lang"))
    notice = relay.peek(request.query_params.get(relay.PARAM))
    role = "status" if notice and notice.is_good else "alert"
    markup = _PAGE.format(
        notice=f'<p role="{role}">{escape(notice.text(lang))}</p>' if notice else "",
        lang=lang,
        typed=escape(typed),
        error=f'<p role="alert">{escape(error(lang))}</p>' if error else "",
        other=escape(urlencode({**request.query_params, "lang": "en" if lang == "zh" else "zh"})),
        **{name: text(lang) for name, text in _WORDS.items()},
    )
    return HTMLResponse(markup, status)


def _redirect_onward(request: Request) -> Response:
    """A redirect to the page that was asked for, which can only be one of this server's."""
    params = dict(request.query_params)
    return RedirectResponse(f"/{quote(params.pop('page', ''), safe='')}?{urlencode(params)}", 303)


def _login_service(request: Request) -> LoginService | None:
    """The login service of the project that a request names, or None if that has no accounts."""
    location = location_of(request.query_params.get("project"))
    return logins if location and (logins := LoginService(location)).guarded else None


def _refusal_status(refusal: Refusal) -> int:
    if isinstance(refusal, Throttled):
        return 429
    return 401 if isinstance(refusal, LoginNeeded) else 503


async def _log_in(request: Request) -> Response:
    logins = await run_in_threadpool(_login_service, request)
    if logins is None:
        return _redirect_onward(request)
    if request.method != "POST":
        return _login_page(request)
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LARGEST_FORM_BYTES:
            return _login_page(request, 413, Text("That is too long for a name and a password.", "用户名或密码过长。"))
    form = dict(parse_qsl(body.decode(errors="replace")))
    name = form.get("name", "")
    address = request.client.host if request.client else ""
    try:
        cookie = await run_in_threadpool(logins.log_in, name, form.get("password", ""), address)
    except Refusal as refusal:
        return _login_page(request, _refusal_status(refusal), refusal.text, typed=name)
    response = _redirect_onward(request)
    secure = request.url.scheme == "https" or (LAUNCH.url or "").startswith("https:")
    response.set_cookie(logins.cookie, cookie, LOGIN_LIFETIME_S, httponly=True, samesite="lax", secure=secure)
    return response


def _log_out(request: Request) -> Response:
    response = RedirectResponse(f"/login?{urlencode(dict(request.query_params))}", 303)
    if logins := _login_service(request):
        logins.log_out(request.cookies.get(logins.cookie, ""))
        response.delete_cookie(logins.cookie)
    return response


ROUTES = [Route("/login", _log_in, methods=["GET", "POST"]), Route("/logout", _log_out, methods=["POST"])]
