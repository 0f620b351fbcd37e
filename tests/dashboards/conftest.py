import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.sites import Job

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
expect.set_options(timeout=30_000)


@pytest.fixture(scope="session")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        for how in [{"executable_path": found}] if found else [{"channel": "msedge"}, {"channel": "chrome"}]:
            try:
                opened = playwright.chromium.launch(args=QUIET, **how)
            except Error:
                continue
            yield opened
            opened.close()
            return
    pytest.skip("Chromium, Chrome or Edge is needed for the browser tests")


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The address of a running dashboard, and the folder that holds its projects."""
    home = tmp_path_factory.mktemp("projects")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = os.environ | {"PILEBOOK_HOME": str(home), "PYTHONPATH": str(Path(__file__).parents[2])}
    environment.pop("PILEBOOK_LANG", None)
    command = [sys.executable, "-m", "pilebook", "-p", home, "serve", "--port", str(port), "--no-browser"]
    process = subprocess.Popen(command, env=environment, cwd=home)
    try:
        while process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        assert process.poll() is None, "the server stopped"
        yield f"http://127.0.0.1:{port}", home
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def job(server, request):
    return Job(server[1] / re.sub(r"\W", "", request.node.name))


@pytest.fixture
def page(browser, server):
    """A page on which any request to another address is blocked, and fails the test."""
    context = browser.new_context(base_url=server[0], viewport={"width": 1366, "height": 1400})
    outside = []

    def block(route):
        outside.append(route.request.url)
        route.abort()

    context.route(lambda url: not url.startswith(server[0]), block)
    yield context.new_page()
    context.close()
    assert outside == []
