"""Each page's actions under each role. Every form is forced to show, so that only the project stands in the way."""

import pytest

from dashboards import frame
from dashboards.components import permissions
from pilebook import Hold
from pilebook.auth.login_service import LoginService
from tests.dashboards.steps import text_of
from tests.pilebook.auth.test_roles import ACTIONS, PARTIES
from tests.sites import as_csv, log
from tests.team import PASSWORD, PHOTO, SCAN, STEPS

_STEP_BOXES = (
    "The cause",
    "The plan",
    "The designer's opinion",
    "What was done",
    "What the reinspection found",
    "Closing remark",
)
_STEP_ACTIONS = ("cause", "plan", "confirm a plan", "treat", "reinspect", "close")
_WHY = {"The cause and what was done": "calm"}
_PASSWORDS = {"New password": PASSWORD, "The same again": PASSWORD}
FORMS = {
    "upload rig_log": ("upload", {}, {"Files": as_csv([log("N1", site="B")])}, "Save"),
    "upload fill": (
        "monitoring",
        {"part": "enter", "kind": "fill"},
        {"Fill height": "0.3", "Time": "2026-06-20 08:00"},
        "Save",
    ),
    "schedule": ("settings", {"part": "schedule"}, {"Width left": 1, "Width right": 1}, "Generate the schedule"),
    "attach": ("handover", {}, {"Files": SCAN}, "Attach"),
    "clauses": ("handover", {}, {"**": True}, "Confirm those ticked"),
    "sign": ("handover", {"site": "A"}, {}, "Sign off"),
    "remedy": ("pile", {"pile": "P0"}, {"What was done": "driven again"}, "Record the remedy"),
    "notice": ("problems", {"part": "notice"}, {"What is wrong": "short"}, "Give notice"),
    **{
        action: ("problems", {"number": str(n + 1)}, {_STEP_BOXES[n]: "done"}, "Record this step")
        for n, action in zip(range(len(STEPS)), _STEP_ACTIONS, strict=True)
    },
    "photo": ("problems", {}, {"Files": PHOTO}, "Keep the photos"),
    "sample": ("testing", {}, {}, "Issue the plan"),
    "acknowledge": ("monitoring", {}, {}, "Acknowledge"),
    "explain": ("monitoring", {}, _WHY, "Record the cause"),
    "release": ("monitoring", {}, _WHY, "Release the hold"),
    "approve": ("history", {}, {}, "Approve"),
    "decline": ("history", {}, {"Remark": "no"}, "Decline"),
    "add an account": ("settings", {"part": "people"}, {"Name, as": "new"} | _PASSWORDS, "Add the account"),
    "issue a token": ("settings", {"part": "people"}, {"The machine": "rig"}, "Issue a token"),
}


@pytest.fixture
def opened(busy, draw):
    """Opens a page as someone."""
    logins = LoginService(busy)

    def open_page(name, page, params):
        cookies = {logins.cookie: logins.log_in(name, PASSWORD, "here")} if name else {}
        return draw(busy, page, {"lang": "en", "site": "B"} | params, cookies)

    return open_page


def submit(app, values, button):
    for label, value in values.items():
        boxes = (*app.text_input, *app.text_area, *app.number_input, *app.checkbox, *app.file_uploader)
        box = next(box for box in boxes if box.label.startswith(label))
        box.set_value([(value.name, value.content, "application/octet-stream")] if label == "Files" else value)
    if not any(each.label == button for each in app.button):
        app.run()
    for pressed in [each for each in app.button if each.label == button and not each.disabled][:1]:
        pressed.click().run()


@pytest.mark.parametrize("name", [*PARTIES.split(), "viewer", "admin"])
def test_each_form_stores_for_its_roles_and_is_refused_to_all_others(name, opened, attempts, monkeypatch):
    monkeypatch.setattr(permissions, "allowed", lambda *_: True)
    outcomes = {}
    for action, (page, params, values, button) in FORMS.items():
        attempts.clear()
        with monkeypatch.context() as patch:
            if action == "acknowledge":
                # The busy project's hold is explained already, which greys this button.
                patch.setattr(Hold, "stage", "raised")
            submit(app := opened(name, page, params), values, button)
        outcomes[action] = (
            attempts[0] if attempts else "refused" if "is not allowed this" in text_of(app) else "nothing happened"
        )
    assert outcomes == {
        action: ACTIONS[action][1] if name in ACTIONS[action][0].split() else "refused" for action in FORMS
    }


def test_a_viewer_reads_every_page_and_is_told_who_does_the_rest(opened):
    for page in frame.PAGES:
        app = opened("viewer", page, {"pile": "P0"})
        assert "could not be finished" not in text_of(app)
        assert {button.label for button in app.button if not button.disabled} <= {"Verify", "Fill the form"}
    assert "Acknowledging a hold: this is for Contractor" in text_of(opened("viewer", "monitoring", {}))


def test_with_no_login_every_page_is_a_link_to_the_login(opened):
    for page in (*frame.PAGES, "new"):
        app = opened(None, page, {})
        assert ("You are not logged in" in text_of(app), "Test" in text_of(app), len(app.button)) == (True, False, 0)
