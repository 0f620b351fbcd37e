"""Judges a project's sites before anyone asks. It only fills the cache, which decides as ever whether a result holds."""

import os
from collections.abc import Callable

from data.db.repository import Repository
from pilebook.services.briefs import brief_of
from pilebook.services.progress import ProgressService
from pilebook.services.session import Session


class _Unattended(Session):
    """A session of nobody's, which reads without a login and may do no action."""

    def caller(self, repository: Repository, action: str | None = None) -> None:
        if action:
            raise PermissionError(f"Judging ahead may not do “{action}”.")


class JudgingAhead:
    """Works out what the Overview needs of every site. It gives nothing out, so it needs no login.

    `pause` is called before each piece of work, and returns when there is time for it.
    """

    def __init__(self, pause: Callable[[], None]) -> None:
        self._pause = pause
        self._done: object = None

    def catch_up(self, location: str | os.PathLike[str]) -> None:
        """Judges the sites, unless the project, its record and the day are the same as at the last call."""
        session = _Unattended(location, actor="Pilebook", user=None, password=None, token=None)
        with session.store.read() as repository:
            settings, state = repository.settings(), (location, repository.position(), repository.clock().today())
        if settings is None or state == self._done:
            return
        self._done = state
        for site in settings.sites:
            self._pause()
            session.monitoring(site.id).status(settings.clock.now())
            self._pause()
            brief_of(session, site.id)
            ProgressService(session).progress(site.id)
