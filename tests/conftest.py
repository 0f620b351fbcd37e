import json
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from hypothesis import settings

from tests.sites import Job

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI everything is installed, so a skip would hide a test that never ran."""
    report = yield
    if os.environ.get("CI") and report.skipped:
        report.outcome = "failed"
    return report


@pytest.fixture(autouse=True)
def _own_environment(monkeypatch, tmp_path):
    for name in ("PILEBOOK_PROJECT", "PILEBOOK_ACTOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PILEBOOK_LANG", "en")
    monkeypatch.setenv("PILEBOOK_HOME", str(tmp_path / "home"))


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path / "project")


@pytest.fixture
def hook():
    """A webhook on loopback. It keeps what it is sent while its `status` is 200."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if server.status == 200:
                server.messages.append(message)
                server.arrived.set()
            self.send_response(server.status)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.status, server.messages, server.arrived = 200, [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}/secret-token"
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        yield server
        server.shutdown()
