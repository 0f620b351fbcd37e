"""The pages of a project that cannot be written."""

from dashboards.frame import PAGES
from pilebook.auth.login_service import LoginService
from tests.read_only import read_only
from tests.team import PASSWORD


def test_every_page_is_drawn_and_says_that_the_project_is_read_only(busy, draw):
    with read_only(busy):
        logins = LoginService(busy)
        cookies = {logins.cookie: logins.log_in("supervisor", PASSWORD, "")}
        for name in PAGES:
            app = draw(busy, name, {"lang": "en", "site": "B"}, cookies)
            shown = " ".join(each.proto.body for each in app.get("html"))
            assert "This project is read-only" in shown, name
            assert not any(words in shown for words in ("could not be finished", "nothing was changed")), name
            assert not app.get("file_uploader"), name
