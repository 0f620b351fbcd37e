import re
import shutil
from contextlib import ExitStack, contextmanager
from types import SimpleNamespace

import pytest
import streamlit as st
from playwright.sync_api import Error, expect, sync_playwright
from streamlit.testing.v1 import AppTest

from dashboards.launch import LAUNCH
from tests.dashboards.screen import Screen
from tests.dashboards.steps import followed, serving
from tests.sites import Job

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-pings"]
_UNUSED_FEATURES = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,WebUIReloadButton,PreloadTopChromeWebUI,"
    "RenderDocument,SpareRendererForSitePerProcess,Translate,HttpsUpgrades,PaintHolding,OptimizationHints,MediaRouter"
)
LIGHT = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--force-device-scale-factor=0.5",
    f"--disable-features={_UNUSED_FEATURES}",
    "--js-flags=--no-turbofan --single-threaded-gc",
]
"""Emulating a graphics card, drawing Chromium's toolbars and optimising scripts to the full would take as long as the pages do."""
STILL = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync("* { animation: none !important; transition: none !important }");
    document.adoptedStyleSheets = [sheet];
}"""
"""Without this, the browser draws sixty frames a second for as long as the server works."""
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
expect.set_options(timeout=60_000)
# AppTest would go over every object of the test run after each page.
st.config.set_option("runner.postScriptGC", False)


@pytest.fixture(scope="session")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    with sync_playwright() as playwright:
        for how in [{"executable_path": found}] if found else [{"channel": "msedge"}, {"channel": "chrome"}]:
            try:
                opened = playwright.chromium.launch(args=[*QUIET, *LIGHT, OFFLINE], **how)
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
    # Streamlit would go over the objects of every earlier test after each click.
    (home / ".streamlit").mkdir()
    (home / ".streamlit/config.toml").write_text("[runner]\npostScriptGC = false\n")
    with serving(home, home) as address:
        yield address, home


@pytest.fixture
def job(job, request):
    """In a test that uses the server, the project is in that server's home folder."""
    if "server" not in request.fixturenames:
        return job
    _, home = request.getfixturevalue("server")
    return Job.at(shutil.copytree(job.folder, home / re.sub(r"\W", "", request.node.name)))


def _new_context(browser, address):
    context = browser.new_context(
        base_url=address, viewport={"width": 1366, "height": 1400}, reduced_motion="reduce", device_scale_factor=0.5
    )
    context.set_default_timeout(60_000)
    context.add_init_script(STILL)
    return context


@contextmanager
def _watched_page(context, address):
    """A new tab. Any request that it makes to another address fails the test."""
    own, outside = (f"{address}/", f"blob:{address}/", "data:"), []

    def note(request):
        if not request.url.startswith(own):
            outside.append(request.url)

    context.on("request", note)
    yield followed(context.new_page())
    context.remove_listener("request", note)
    for tab in context.pages:
        tab.close()
    assert outside == []


@pytest.fixture
def visitor(browser):
    """Opens pages that share no cookies."""
    with ExitStack() as opened:

        def new_page(address):
            context = opened.enter_context(_new_context(browser, address))
            return opened.enter_context(_watched_page(context, address))

        yield new_page


@pytest.fixture(scope="session")
def _usual_context(browser, server):
    """One for the whole run, so that its cache keeps Streamlit's scripts."""
    with _new_context(browser, server[0]) as context:
        yield context


@pytest.fixture
def page(_usual_context, server):
    _usual_context.clear_cookies()
    with _watched_page(_usual_context, server[0]) as tab:
        yield tab


def _await_script(runner, timeout):
    runner._script_thread.join(timeout)
    assert runner.script_stopped(), "the page did not end"


@pytest.fixture
def draw(monkeypatch, no_component_search):
    """Draws one page of a project without a browser, and gives its AppTest."""
    navigation = st.navigation
    # AppTest would wake a thousand times a second to see whether the page has ended.
    monkeypatch.setattr("streamlit.testing.v1.local_script_runner.require_widgets_deltas", _await_script)

    def drawn(place, name, params, cookies=None):
        def at_page(pages, **options):
            return SimpleNamespace(run=navigation(pages, **options).run, url_path=st.session_state.get("drawn", name))

        monkeypatch.setattr(LAUNCH, "project", str(place))
        monkeypatch.setattr(st, "context", SimpleNamespace(cookies=cookies or {}, timezone=None))
        monkeypatch.setattr(st, "navigation", at_page)
        app = AppTest.from_string("from dashboards.frame import main; main()", default_timeout=120)
        # An earlier visitor's AppTest stays on its own page.
        app.session_state["drawn"] = name
        app.query_params.update(params)
        return app.run()

    return drawn


@pytest.fixture
def screen(draw, job, monkeypatch):
    """The pages of `job`, to click through without a browser."""
    screen, download_button = Screen(draw, job.folder), st.download_button

    def noted(label, data, **options):
        screen.downloads[options.get("key")] = data
        screen.file_names[options.get("key")] = options.get("file_name")
        return download_button(label, data, **options)

    monkeypatch.setattr(st, "download_button", noted)
    return screen
