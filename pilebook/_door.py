"""What the web server may do with a project before anyone has logged in."""

import os

from data.databases import locate
from data.store import Store
from pilebook import _login
from pilebook.alerts import Alerts
from schemas.accounts import LoginNeeded


class Door:
    """`guarded` says whether the project has accounts, and `cookie` is the name of its login cookie."""

    def __init__(self, location: str | os.PathLike[str]) -> None:
        self._store = Store(locate(location))
        with self._store.read() as book:
            self.guarded = _login.guarded(book)
            # A browser shares cookies between ports, and every process that serves one project must agree.
            self.cookie = f"pilebook_{book.mark(1).digest[:12]}"

    def admits(self, cookie: str | None) -> bool:
        if not self.guarded:
            return True
        try:
            return _login.by_token(self._store, cookie or "").browser is not None
        except LoginNeeded:
            return False

    def log_in(self, name: str, password: str, address: str) -> str:
        """The value for the cookie."""
        return _login.open_browser(self._store, name, password, address)

    def log_out(self, cookie: str) -> None:
        _login.close_browser(self._store, cookie)

    def send_alerts(self) -> None:
        Alerts(self._store, lambda _: None)._send(test=False, patient=True)
