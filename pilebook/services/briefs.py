"""What the Overview needs to know of a site, in a form that is small enough to remember for every site."""

from dataclasses import dataclass

from pilebook.services.cache import site_by_site
from pilebook.services.doubts import DoubtService
from pilebook.services.imports import ImportService
from pilebook.services.lot_handovers import LotHandoverService
from pilebook.services.session import Session
from pilebook.services.signoffs import SignoffService
from schemas.results.acceptance import Acceptance
from schemas.results.findings import Finding
from schemas.results.handover import Handover
from schemas.results.lot_handover import LotHandover
from schemas.results.quality import Trial
from schemas.settings.site import Site


@dataclass(frozen=True)
class SiteBrief:
    """A site's results, without the records behind them. It changes only with the journal and the day."""

    site: Site
    acceptance: Acceptance
    findings: list[Finding]
    doubts: list[Finding]
    trial: Trial
    lots: list[LotHandover]
    handover: Handover
    open_problems: int
    unread_imports: int
    has_materials: bool
    has_schedule: bool
    has_built_piles: bool
    has_working_piles: bool


def _work_out(session: Session, site: str) -> SiteBrief:
    assessment = session.assessment(site)
    records, piles = assessment.records, assessment.piles
    return SiteBrief(
        site=records.site,
        acceptance=assessment.acceptance,
        findings=assessment.findings,
        doubts=DoubtService(session).doubts(site),
        trial=assessment.trial,
        lots=LotHandoverService(session).lot_handovers(site),
        handover=SignoffService(session).handover(site),
        open_problems=sum(defect.open for defect in records.defects),
        unread_imports=len(ImportService(session).unread_imports(site)),
        has_materials=not records["materials"].empty,
        has_schedule=bool(piles.scheduled.any()),
        has_built_piles=bool(piles.built.any()),
        has_working_piles=bool((piles.built & ~piles.trial).any()),
    )


def brief_of(session: Session, site: str) -> SiteBrief:
    """One site's brief. It is remembered and shared, so it must not be changed."""
    return site_by_site(session.store, site, name="brief", work=lambda each: _work_out(session, each))[0]
