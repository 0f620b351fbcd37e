"""Findings and verdicts on construction."""

from pilebook.services.assessments import assess
from pilebook.services.session import Service
from schemas.results.acceptance import Acceptance
from schemas.results.findings import Finding


class VerdictService(Service):
    """Gives what `qc` concludes about each site."""

    def check(self, site: str | None = None) -> list[Finding]:
        return [finding for each in assess(self._session.store, site, every=True) for finding in each.findings]

    def accept(self, site: str | None = None) -> list[Acceptance]:
        return [each.acceptance for each in assess(self._session.store, site, every=True)]
