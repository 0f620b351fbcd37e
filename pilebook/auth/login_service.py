"""What the web server may do with a project before anyone has logged in."""

import os

from data.db.backends import locate
from data.db.store import Store
from pilebook.auth import credentials
from schemas.results.accounts import LoginNeeded


class LoginService:
    """Logs browsers in and out of one project.

    `guarded` says whether the project has accounts, and `cookie` is the name of its login cookie.
    """

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self._store = Store(locate(location))
        with self._store.read() as repository:
            self.guarded = credentials.needs_login(repository)
            # A browser shares cookies between ports, and every process that serves one project must agree.
            self.cookie = f"pilebook_{repository.position(1).digest[:12]}"

    def admits(self, cookie: str | None) -> bool:
        """Whether a browser with this cookie may see the pages. A rig's token does not admit one."""
        if not self.guarded:
            return True
        try:
            return credentials.by_token(self._store, cookie or "").browser is not None
        except LoginNeeded:
            return False

    def log_in(self, name: str, password: str, address: str) -> str:
        """Log in from a network `address`, and return the value for the cookie."""
        return credentials.open_browser(self._store, name, password, address=address)

    def log_out(self, cookie: str) -> None:
        """End the login that a cookie stands for."""
        credentials.close_browser(self._store, cookie)
