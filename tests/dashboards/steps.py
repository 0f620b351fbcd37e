"""What a person does in the browser."""

import os
import re
import socket
import time
from contextlib import contextmanager

from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.processes import python

_RUNS = {}
"""For each page that awaits an answer from the server, whether the server has begun on it."""
_TWO_FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"
"""By then the browser has sent what a click or a key gave rise to, however busy the machine is."""


@contextmanager
def serving(project, home, *options, first="pass"):
    """The address of a server on loopback, for as long as it runs. Its process runs the code `first` before it starts."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    environment = os.environ | {"PILEBOOK_HOME": str(home)}
    environment.pop("PILEBOOK_LANG", None)
    arguments = ["-p", project, "serve", "--port", port, "--no-browser", *options]
    process = python(
        f"{first}; from pilebook.cli import main; main()", *arguments, environment=environment, folder=home
    )
    try:
        while process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.2)
        assert process.poll() is None, "the server stopped"
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def address(job, page, more=""):
    """A page of a project in the server's home folder. The project that was served with -p needs no `project`."""
    return f"/{'' if page == 'overview' else page}?lang=en&project={job.folder.name}{more}"


def followed(page):
    """Listens to a page's messages. It looks idle before the server has begun, and between a save and the redraw."""

    def sent(frame):
        if BackMsg.FromString(frame).HasField("rerun_script"):
            _RUNS[page] = False

    def received(frame):
        message = ForwardMsg.FromString(frame)
        ended = message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN
        if message.HasField("new_session"):
            _RUNS[page] = True
        elif ended and _RUNS.get(page):
            del _RUNS[page]

    page.on("websocket", lambda socket: (socket.on("framesent", sent), socket.on("framereceived", received)))
    return page


def settled(page):
    expect(page.locator("[data-testid=stMain] .pb h1")).to_be_visible()
    page.evaluate(_TWO_FRAMES)
    deadline = time.monotonic() + 60
    while page in _RUNS:
        assert time.monotonic() < deadline, "the server did not finish the page"
        page.wait_for_timeout(50)
    expect(page.locator("[data-test-script-state=notRunning]")).to_be_attached()
    expect(page.locator("[data-stale=true], [data-testid=stSkeleton]")).to_have_count(0)


@contextmanager
def answered(page):
    """Around a click that the server must answer. It ends once the answer is drawn, even if that looks as before."""
    settled(page)
    _RUNS[page] = False
    yield
    settled(page)


def shown(page, text):
    expect(page.get_by_test_id("stMain")).to_contain_text(text)
    settled(page)


def visit(page, address):
    page.goto(address)
    settled(page)


def turn_to(page, address):
    """Goes to an address as the Back button would. It costs a third of `visit`, but keeps the visitor's session."""
    _RUNS[page] = False
    page.evaluate("to => { history.pushState({}, '', to); dispatchEvent(new PopStateEvent('popstate')) }", address)
    settled(page)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label).first
    # Scrolling closes the list, so it must be over before the list opens.
    box.evaluate("box => box.scrollIntoView({block: 'center'})")
    page.evaluate(_TWO_FRAMES)
    box.click()
    page.keyboard.type(option)
    page.get_by_role("option", name=option, exact=True).click()
    settled(page)


def fill(page, values):
    for label, value in values.items():
        page.get_by_label(label).and_(page.locator("input, textarea")).first.fill(value)


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def confirm(page):
    """Ticks the box of a form's question, and saves."""
    page.get_by_test_id("stCheckbox").get_by_text(re.compile("I have checked it|已核对")).click()
    page.get_by_test_id("stFormSubmitButton").get_by_role("button", name=re.compile("Save|保存")).first.click()


def drop(page, *uploads):
    files = [{"name": file.name, "mimeType": "application/octet-stream", "buffer": file.content} for file in uploads]
    page.locator("input[type=file]").first.set_input_files(files)


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return download.value.path().read_bytes()


def text_of(app):
    """The markup of a page that the fixture `draw` has drawn."""
    return " ".join(element.proto.body for element in app.get("html"))
