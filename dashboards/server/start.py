"""Starts the web server. Until the project has an administrator, it listens on this computer only."""

import logging
import re
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import streamlit as st
from starlette.middleware import Middleware
from starlette.routing import Mount

from dashboards.launch import LAUNCH, projects
from dashboards.server import api, backup_routes, login
from dashboards.server.garbage import collect_in_background
from dashboards.server.guard import Guard, is_loopback
from dashboards.server.spare_time import judge_in_spare_time
from dashboards.server.whole_bodies import WholeBodies
from data.reading.formats.sheets import MAX_FILE_BYTES, MB
from pilebook import Project
from pilebook.alerts import send_unattended
from pilebook.auth.login_service import LoginService
from pilebook.backup_watch import watch
from schemas.database_urls import is_url
from schemas.errors import Refusal
from schemas.records import validation
from schemas.wording.text import Lang, Text

_ALERTS_EVERY_S = 10
_CONFIG: dict[str, Any] = {
    "server.headless": True,
    "server.fileWatcherType": "none",
    "server.maxUploadSize": MAX_FILE_BYTES // MB,
    "browser.gatherUsageStats": False,
    "global.developmentMode": False,
    "logger.level": "warning",
    "logger.hideWelcomeMessage": True,
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # `collect_in_background` does it.
    # A second click must wait for the first to be saved, or it would draw the verdict as it stood before.
    "runner.fastReruns": False,
    "global.disableWidgetStateDuplicationWarning": True,
    "theme.base": "light",
    "theme.primaryColor": "#1F5C8B",
    "theme.textColor": "#1E2A35",
    "theme.secondaryBackgroundColor": "#F2F5F8",
    "theme.baseFontSize": 15,
}


def _socket(address: str) -> socket.socket:
    return socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET)


def _free_port(address: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else range(8501, 8600):
        try:
            with _socket(address) as probe:
                if sys.platform != "win32":
                    probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                probe.bind((address, port))
        except OSError:
            continue
        return port
    text = Text(
        "Port {port} of {host} is in use or not available. Choose another with --port, or check --host.",
        "{host} 的端口 {port} 已被占用或不可用。请用 --port 另选一个，或核对 --host。",
    )
    raise Refusal(text.format(port=wanted or 8501, host=address))


def _open_when_up(address: str, port: int, url: str) -> None:
    for _ in range(300):
        with _socket(address) as probe:
            if probe.connect_ex((address, port)) == 0:
                webbrowser.open(url)
                return
        time.sleep(0.2)


def _send_project_alerts(location: str) -> None:
    try:
        send_unattended(location)
    except Refusal as refusal:
        logging.getLogger("pilebook").error("Alerts could not be sent: %s", refusal)
    except Exception:  # One project's fault must not silence the projects after it.
        logging.getLogger("pilebook").exception("Alerts could not be sent")


def _send_alerts() -> None:
    """Sends every project's alerts for as long as the server runs, whether or not a page is open."""
    while True:
        try:
            for location in projects().values():
                _send_project_alerts(location)
        except Exception:
            logging.getLogger("pilebook").exception("Alerts could not be sent")
        time.sleep(_ALERTS_EVERY_S)


def _origin(url: str) -> str:
    """An address as browsers write it in their Origin header."""
    found = re.fullmatch(r"(https?)://([a-z0-9.-]+|\[[0-9a-f:]+\])(:\d+)?/?", url.strip().lower())
    if not found:
        raise Refusal(
            Text(
                "Give --url as https://NAME or https://NAME:PORT, with no path.",
                "--url 须写成 https://域名 或 https://域名:端口，不带路径。",
            )
        )
    scheme, host, port = found.groups("")
    return f"{scheme}://{host}{'' if (scheme, port) in (('http', ':80'), ('https', ':443')) else port}"


def serve(
    project: str, host: str, port: int | None, url: str | None, lang: Lang | None, actor: str | None, browser: bool
) -> None:
    """Serves the dashboard and the routes until interrupted.

    `project` is a folder or a database's URL. Without a `port`, the first free one from 8501 is used. `url` is the
    public address behind a proxy, `actor` is the name for the history in a project without accounts, and `browser`
    opens the dashboard once it is up.
    """
    LAUNCH.project = project if is_url(project) else str(Path(project).expanduser().absolute())
    LAUNCH.lang = lang or "zh"
    LAUNCH.actor = actor
    LAUNCH.url = _origin(url) if url else None
    LAUNCH.shared = bool(url) or not is_loopback(host)
    guarded = Project.exists(project) and LoginService(project).guarded
    if LAUNCH.shared and not guarded:
        raise Refusal(
            Text(
                "The project has no administrator, so anyone who reached it could change the records. Add one with "
                "“pilebook add-user NAME --role ROLE --admin”, or use --host 127.0.0.1.",
                "项目还没有管理员，任何能访问的人都可以修改记录。请先用“pilebook add-user 用户名 --role 角色 --admin”添加，或使用 --host 127.0.0.1。",
            )
        )
    if LAUNCH.shared:
        LAUNCH.hosts = host.lower(), socket.gethostname().lower(), urlsplit(LAUNCH.url or "").hostname or "localhost"
    address = "127.0.0.1" if host == "localhost" else host
    port = _free_port(address, port)
    local_address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    public_url = LAUNCH.url or f"http://{f'[{local_address}]' if ':' in local_address else local_address}:{port}"
    print(f"Pilebook: {public_url}  (Ctrl+C 停止 / to stop)", file=sys.stderr, flush=True)
    if not is_loopback(host) and not public_url.startswith("https:"):
        print(
            "未使用 HTTPS，密码在网络中明文传输。 Without HTTPS, passwords cross the network in the clear.",
            file=sys.stderr,
        )
    # pandera takes a second or two to load, which the first upload should not have to wait for.
    validation.preload()
    collect_in_background()
    judge_in_spare_time()
    threading.Thread(target=_send_alerts, daemon=True).start()
    threading.Thread(target=watch, args=(lambda: projects().values(),), daemon=True).start()
    if browser:
        threading.Thread(target=_open_when_up, args=(local_address, port, public_url), daemon=True).start()
    config = _CONFIG | {"server.address": address, "server.port": port, "server.corsAllowedOrigins": [public_url]}
    routes = [*login.ROUTES, *backup_routes.ROUTES, Mount("/api/v1", api.API)]
    middleware = [Middleware(Guard), Middleware(WholeBodies)]
    st.App(Path(__file__).with_name("app.py"), routes=routes, middleware=middleware).run(config=config)
