import re
import shutil

import pytest
from playwright.sync_api import Error, expect, sync_playwright

from tests.dashboards.steps import followed, serving
from tests.sites import Job

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
expect.set_options(timeout=60_000)


@pytest.fixture(scope="session")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        for how in [{"executable_path": found}] if found else [{"channel": "msedge"}, {"channel": "chrome"}]:
            try:
                opened = playwright.chromium.launch(args=[*QUIET, OFFLINE], **how)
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
    with serving(home, home) as address:
        yield address, home


@pytest.fixture
def job(server, request):
    return Job(server[1] / re.sub(r"\W", "", request.node.name))


@pytest.fixture
def visitor(browser):
    """Opens pages that share no cookies. Any request to another address fails the test."""
    contexts, outside = [], []

    def opened(address):
        contexts.append(context := browser.new_context(base_url=address, viewport={"width": 1366, "height": 1400}))
        context.set_default_timeout(60_000)
        own = (f"{address}/", f"blob:{address}/", "data:")
        context.on("request", lambda request: request.url.startswith(own) or outside.append(request.url))
        return followed(context.new_page())

    yield opened
    for context in contexts:
        context.close()
    assert outside == []


@pytest.fixture
def page(visitor, server):
    return visitor(server[0])
