"""What the pages need of a project beyond its public API. It is not public, and may change with them.

Pages import nothing from `pilebook.services`, `data.db` or `data.importing`. The few names that they need from there,
none of which stores a record or gives one out, are passed on here.
"""

from typing import Any

from data.db.backends import home as projects_home
from data.db.backup_folder import backups_in
from data.db.backup_folder import title_of as backup_title
from data.db.backup_notes import FEWEST_KEPT, MOST_KEPT
from data.db.backups import SUFFIX as BACKUP_SUFFIX
from data.db.kept_connections import keeping_connections
from data.db.logins import LIFETIME_S as LOGIN_LIFETIME_S
from data.importing.drafts import as_written
from data.importing.paper_files import load_paper
from monitoring.assessment import MonitoringAssessment
from pilebook.backup_watch import back_up_apart, chosen_folder
from pilebook.project import Project
from pilebook.services.arguments import SettingsLike, read_settings, read_toml
from pilebook.services.briefs import SiteBrief, brief_of
from pilebook.services.cache import site_memos
from pilebook.services.doubts import readable_as
from pilebook.services.judging_ahead import JudgingAhead
from pilebook.services.pile_names import pile_directory
from pilebook.services.pile_preview import PilePreview
from pilebook.services.quantities import QuantityService
from qc.assessment import Assessment
from schemas.records.pile_directory import PileDirectory
from schemas.results.imports import Upload
from schemas.results.quantities import Quantities
from schemas.wording.text import Text

__all__ = [
    "BACKUP_SUFFIX",
    "FEWEST_KEPT",
    "LOGIN_LIFETIME_S",
    "MOST_KEPT",
    "JudgingAhead",
    "PageAccess",
    "PilePreview",
    "SettingsLike",
    "SiteBrief",
    "as_written",
    "backup_title",
    "backups_in",
    "chosen_folder",
    "keeping_connections",
    "load_paper",
    "projects_home",
    "read_settings",
    "read_toml",
    "readable_as",
]


class PageAccess:
    """Reads the working behind a project's results. It stores nothing, and checks the login as `Project` does."""

    def __init__(self, project: Project) -> None:
        self._session = project._session

    def assessment(self, site: str | None) -> Assessment:
        """Everything that follows from a site's construction records. Visitors share it, so it must not be changed."""
        return self._session.assessment(site)

    def monitoring(self, site: str | None) -> MonitoringAssessment:
        """Everything that follows from a site's monitoring records. It too is shared, and must not be changed."""
        return self._session.monitoring(site)

    def brief(self, site: str) -> SiteBrief:
        """What the Overview needs to know of a site. It too is shared."""
        return brief_of(self._session, site)

    def site_memos(self) -> dict[str, dict[str, Any]]:
        """For each site, a place to keep what a page has worked out, until the site changes or the day ends. Visitors share it."""
        return site_memos(self._session.store)

    def pile_directory(self, site: str | None) -> PileDirectory:
        """A site's piles by number and lot."""
        with self._session.store.read() as repository:
            return pile_directory(repository, self._session.settings_in(repository).site(site))

    def preview_pile(self, file: Upload, site: str | None) -> PilePreview:
        """What importing a rig log of one row would do, with each of the pile's values beside its limit."""
        from pilebook.services.imports import ImportService

        return ImportService(self._session).preview_pile(file, site)

    def why_not_issue(self, quantities: Quantities) -> Text | None:
        """What stands in the way of issuing these quantities as a statement, if anything does."""
        return QuantityService(self._session).why_not_issue(quantities)

    def back_up_apart(self) -> Text | None:
        """`Backups.run` in a process of its own, so that nobody else's click waits. Returns why it failed, if it did."""
        self._session.require("backup")
        return back_up_apart(self._session.location, is_awaited=True)

    def require(self, action: str) -> None:
        """Raises `LoginNeeded` or `Forbidden` unless the caller may do an action."""
        self._session.require(action)

    @property
    def saves(self) -> int:
        """How many times this project object has stored something."""
        return self._session.saves
