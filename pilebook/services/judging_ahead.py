"""Judges a project's sites before anyone asks. It only fills the cache, which decides as ever whether a result holds."""

import os
from collections.abc import Callable

from data.db.backends import locate
from data.db.store import Store
from pilebook.services.assessments import assess, assess_monitoring
from qc.quantities.counting import site_piles


class JudgingAhead:
    """Works out what the Overview needs of every site. It gives nothing out, so it needs no login.

    `pause` is called before each piece of work, and returns when there is time for it.
    """

    def __init__(self, pause: Callable[[], None]) -> None:
        self._pause = pause
        self._done: object = None

    def catch_up(self, location: str | os.PathLike[str]) -> None:
        """Judges the sites, unless the project, its record and the day are the same as at the last call."""
        store = Store(locate(location))
        with store.read() as repository:
            settings, state = repository.settings(), (location, repository.position(), repository.clock().today())
        if settings is None or state == self._done:
            return
        self._done = state
        for site in settings.sites:
            self._pause()
            (assessment,) = assess(store, site.id)
            _ = assessment.findings, assessment.acceptance, site_piles(assessment.piles)
            self._pause()
            (monitoring,) = assess_monitoring(store, site.id)
            _ = monitoring.doubts, monitoring.shortfalls, monitoring.status(settings.clock.now())
