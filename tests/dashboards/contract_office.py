"""The people of a contract, each in a tab of their own, and what they do on the Chinese pages."""

import getpass
import re

from playwright.sync_api import expect

from tests.dashboards import steps
from tests.dashboards.steps import drop, fill, followed, press, settled
from tests.team import PASSWORD

_NAMES = re.compile(
    r"\S*[\\/]\S*|\S*\.(?:csv|xlsx|toml|json)|[0-9a-f]{4,}|Pilebook|Excel|Word|TOML|LandXML|Webhook|SMTP|Brauns|pilebook restore|SHA256SUMS|"
    + re.escape(getpass.getuser())
)
"""Paths, files, digests and proper names, which are the same in Chinese."""
_WORDS = """main => {
    const icons = [...main.querySelectorAll('[data-testid=stIconMaterial], [translate=no], code.field, [data-testid=stFileUploaderDropzone]')];
    return icons.reduce((text, icon) => text.replace(icon.innerText, ''), main.innerText);
}"""


class Office:
    """Gives each person's tab. The tabs share a browser's cache, so each brings its own cookies when its turn comes."""

    def __init__(self, page, project):
        self._context, self._project, self._seats = page.context, project, {}

    def log_in(self, name, page):
        fill(page, {"用户名": name, "密码": PASSWORD})
        press(page, "登录")
        settled(page)
        self._seats[name] = page, self._context.cookies()

    def __call__(self, name):
        self._context.clear_cookies()
        if name not in self._seats:
            page = followed(self._context.new_page())
            page.set_viewport_size({"width": 1366, "height": 768})
            page.goto(f"/login?project={self._project}")
            self.log_in(name, page)
        page, cookies = self._seats[name]
        self._context.add_cookies(cookies)
        page.bring_to_front()
        return page


def shown(page, *texts):
    """The page says these things, and nothing in English."""
    for text in texts[:-1]:
        expect(page.get_by_test_id("stMain")).to_contain_text(text)
    steps.shown(page, texts[-1])
    english = re.findall(r".{0,20}[A-Za-z]{4,}.{0,20}", _NAMES.sub("", page.get_by_test_id("stMain").evaluate(_WORDS)))
    assert english == [], english


def seen(page, text):
    """A notice says this, where one sees it without scrolling."""
    shown(page, text)
    expect(page.locator(".notice", has_text=text).first).to_be_in_viewport(ratio=0.9)


def go(page, name, part=None):
    """Opens a page from the sidebar, and one of its tabs."""
    link = page.get_by_test_id("stSidebar").get_by_role("link", name=re.compile(rf"(^|\s){name}( \(\d+\))?$"))
    with steps.answered(page):
        link.click()
    expect(page.get_by_test_id("stMain").locator("h1")).to_have_text(name)
    if part and not (tab := page.get_by_role("radio", name=part, exact=True)).is_checked():
        with steps.answered(page):
            tab.click()


def follow(page, words, then):
    """Follows a link in the page, which loads another."""
    with page.expect_navigation():
        page.get_by_test_id("stMain").get_by_role("link", name=words).first.click()
    shown(page, then)


def save(page, name):
    """Leaves the last box first. Its value redraws the page, which could move the button from under the click."""
    page.evaluate("document.activeElement.blur()")
    settled(page)
    press(page, name)


def submit(page, name, *then):
    with steps.answered(page):
        page.get_by_test_id("stFormSubmitButton").get_by_role("button", name=name).first.click()
    shown(page, *then)


def preview(page, *files, says="可以保存，未发现不合格项"):
    go(page, "上传")
    drop(page, *files)
    shown(page, *(file.name for file in files), says)


def put_back(page):
    """Takes the one file out of the box, unsaved."""
    page.get_by_test_id("stFileUploader").get_by_role("button", name="Remove").click()
    expect(page.get_by_text("点击保存前")).to_have_count(0)
    settled(page)


def upload(page, *files, **expected):
    preview(page, *files, **expected)
    press(page, "保存")
    seen(page, "已保存。")
