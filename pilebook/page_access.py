"""What the pages need of a project beyond its public API. It is not public, and may change with them."""

from monitoring.assessment import MonitoringAssessment
from pilebook.project import Project
from qc.assessment import Assessment


class PageAccess:
    """Reads the working behind a project's results. It stores nothing, and checks the login as `Project` does."""

    def __init__(self, project: Project) -> None:
        self._session = project._session

    def assessment(self, site: str | None) -> Assessment:
        """Everything that follows from a site's construction records. Visitors share it, so it must not be changed."""
        return self._session.assessment(site)

    def monitoring(self, site: str | None) -> MonitoringAssessment:
        """The same for its monitoring."""
        return self._session.monitoring(site)

    def require(self, action: str) -> None:
        """Raises `LoginNeeded` or `Forbidden` unless the caller may do an action."""
        self._session.require(action)

    @property
    def saves(self) -> int:
        """How many times this project object has stored something."""
        return self._session.saves
