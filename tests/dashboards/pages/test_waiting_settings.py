"""A log is not shown green while a design change that may govern it waits for the supervisor."""

import pytest

from dashboards.components import ui
from pilebook import AwaitingApproval
from pilebook.auth.login_service import LoginService
from tests.dashboards.pages.test_rig_page import CHECK, TYPED
from tests.dashboards.screen import Screen
from tests.sites import as_csv, log, site
from tests.team import PASSWORD, as_user, staff

CAUTION = "It may fail once request"


@pytest.fixture
def screen(draw, job):
    """The contractor's pages, once they have asked for longer piles at site A and left site B as it is."""
    other = site(id="B", chainage=["K20+000", "K20+200"])
    job.project.configure({"name": "Test", "sites": [site(), other]})
    staff(job.project)
    with pytest.raises(AwaitingApproval):
        longer = site(pile=site()["pile"] | {"length_m": 7})
        as_user(job.folder, "contractor").configure({"name": "Test", "sites": [longer, other]})
    logins = LoginService(job.folder)
    cookies = {logins.cookie: logins.log_in("contractor", PASSWORD, "here")}
    return Screen(lambda *where: draw(*where, cookies), job.folder)


@pytest.mark.parametrize(("site_id", "waits"), [("A", True), ("B", False)])
def test_an_uploaded_log(screen, site_id, waits):
    screen.visit("upload")
    screen.drop(as_csv([log(site=site_id)], "log.csv"))
    assert (CAUTION in screen.text, "raises no failure" in screen.text) == (waits, not waits)
    assert not screen.box("Save", "button").disabled


@pytest.mark.parametrize(("site_id", "waits"), [("A", True), ("B", False)])
def test_a_log_typed_at_the_rig(screen, site_id, waits):
    screen.visit("rig", "&".join(f"{k}={v}" for k, v in (TYPED | {"rig": "R1", "pile": "P1", "site": site_id}).items()))
    for button in (CHECK, "Save"):
        screen.press(button)
        assert (CAUTION in screen.text, ui.GREEN in screen.markup) == (waits, not waits)
    screen.visit("pile", f"pile=P1&site={site_id}")
    assert ("the old ones apply" in screen.text) == waits
