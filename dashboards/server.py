"""Starts the web server. It has no login, so it listens on this computer only."""

import logging
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path
from typing import Any

from dashboards.launch import LAUNCH, projects
from data.outbox import OUTBOX
from data.reading.grid import MAX_FILE_BYTES, MB
from pilebook import Project
from schemas.errors import Refusal
from schemas.text import Lang, Text

_LOOPBACK = {"127.0.0.1": "127.0.0.1", "localhost": "127.0.0.1", "::1": "::1"}
_ALERTS_EVERY_S = 10
_CONFIG: dict[str, Any] = {
    "server.headless": True,
    "server.allowedHosts": list(_LOOPBACK),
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
        "Port {port} is in use or not allowed. Choose another with --port.",
        "端口 {port} 已被占用或不可用。请用 --port 另选一个。",
    )
    raise Refusal(text.format(port=wanted or 8501))


def _open_when_up(address: str, port: int, url: str) -> None:
    for _ in range(300):
        with _socket(address) as probe:
            if probe.connect_ex((address, port)) == 0:
                webbrowser.open(url)
                return
        time.sleep(0.2)


def _send_for(folder: Path) -> None:
    try:
        Project(folder).alerts.send(patient=True)
    except Refusal as refusal:
        logging.getLogger("pilebook").error("Alerts could not be sent: %s", refusal)


def _send_alerts() -> None:
    """For as long as the server runs, whether or not a page is open."""
    while True:
        try:
            for folder in projects().values():
                if (folder / OUTBOX).exists():
                    _send_for(folder)
        except Exception:
            logging.getLogger("pilebook").exception("Alerts could not be sent")
        time.sleep(_ALERTS_EVERY_S)


def serve(folder: Path, host: str, port: int | None, lang: Lang | None, actor: str | None, browser: bool) -> None:
    """Serve the dashboard until interrupted."""
    if host not in _LOOPBACK:
        raise Refusal(
            Text(
                "The dashboard has no login, so anyone who reached it could change the records. Use --host 127.0.0.1.",
                "网页界面没有登录验证，任何能访问的人都可以修改记录。请使用 --host 127.0.0.1。",
            )
        )
    address = _LOOPBACK[host]
    port = _free_port(address, port)
    LAUNCH.folder, LAUNCH.lang, LAUNCH.actor = folder, lang or "zh", actor
    url = f"http://{'[::1]' if ':' in address else address}:{port}"
    print(f"Pilebook: {url}  (Ctrl+C 停止 / to stop)", file=sys.stderr, flush=True)

    import streamlit as st

    threading.Thread(target=_send_alerts, daemon=True).start()
    if browser:
        threading.Thread(target=_open_when_up, args=(address, port, url), daemon=True).start()
    st.App(Path(__file__).with_name("app.py")).run(config=_CONFIG | {"server.address": address, "server.port": port})
