"""Findings and verdicts on construction."""

from pilebook.services.cache import site_by_site
from pilebook.services.lot_filters import lot_scope
from pilebook.services.lot_handovers import with_handovers
from pilebook.services.session import Service
from qc.acceptance.concerns import findings_for
from qc.rules.completeness import no_logs
from schemas.results.acceptance import Acceptance
from schemas.results.findings import Finding


class VerdictService(Service):
    """Gives what `qc` concludes about each site."""

    def _findings(self, site: str) -> list[Finding]:
        return self._session.assessment(site).findings

    def _verdict(self, site: str, lot: str | None = None) -> Acceptance:
        assessment = self._session.assessment(site)
        return with_handovers(self._session, assessment, assessment.lot(lot))

    def check(self, site: str | None = None, *, lot: str | None = None) -> list[Finding]:
        if lot is not None:
            scope = lot_scope(self._session, site, lot)
            found = findings_for(scope, self.check(scope.site.id))
            is_not_begun = scope.piles.built.any() and not scope.piles.built[scope.members].any()
            return [no_logs(scope.site.id, scope.site.lot(lot).id), *found] if is_not_begun else found
        by_site = site_by_site(self._session.store, site, name="findings", work=self._findings)
        return [finding for findings in by_site for finding in findings]

    def accept(self, site: str | None = None, *, lot: str | None = None) -> list[Acceptance]:
        if lot is not None:
            return [self._verdict(self._session.settings.site_with_lot(site, lot).id, lot)]
        return site_by_site(self._session.store, site, name="verdict", work=self._verdict)
