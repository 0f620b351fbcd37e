"""The progress of the contract, and the report on it for a meeting."""

from collections.abc import Iterator

from monitoring.extents import filled_stretches, held_stretches
from pilebook.services.assessments import may_be_held
from pilebook.services.cache import site_by_site
from pilebook.services.documents import DocumentService, Format
from pilebook.services.lot_handovers import Day, with_handovers
from pilebook.services.records import RecordService
from pilebook.services.session import Service
from qc.progress.finish import contract_finish
from qc.progress.periods import Span, month_end, period_of
from qc.progress.site import site_progress
from schemas.records.monitoring_kinds import FILL
from schemas.results.progress import Progress, SiteProgress
from schemas.wording.text import Lang


class ProgressService(Service):
    """Gives how far each site has come."""

    def _work_out(self, site: str, lot: str | None = None) -> SiteProgress:
        assessment = self._session.assessment(site)
        with self._session.store.read() as repository:
            # Readings are loaded only where there is something to show.
            is_monitored = repository.holds(FILL, site) or may_be_held(repository, site)
            today = repository.clock().today()
        monitoring = self._session.monitoring(site) if is_monitored else None
        return site_progress(
            assessment,
            with_handovers(self._session, assessment, assessment.lot(lot)),
            today=today,
            filled=list(filled_stretches(monitoring)) if monitoring else (),
            held=list(held_stretches(monitoring)) if monitoring else (),
        )

    def _sites(self, site: str | None, lot: str | None) -> Iterator[SiteProgress]:
        settings = self._session.settings
        if lot is not None:
            yield self._work_out(settings.site_with_lot(site, lot).id, lot)
        elif site is not None or settings.sites:
            yield from site_by_site(self._session.store, site, name="progress", work=self._work_out)

    def progress(self, site: str | None = None, *, lot: str | None = None) -> Progress:
        sites, settings = tuple(self._sites(site, lot)), self._session.settings
        today = settings.clock.today()
        return Progress(today, sites, contract_finish(sites, today), settings.planned_finish)

    def progress_report(
        self,
        site: str | None = None,
        *,
        span: Span = "week",
        start: Day = None,
        end: Day = None,
        lot: str | None = None,
        format: Format = "pdf",
        lang: Lang = "zh",
    ) -> bytes:
        from pilebook_reports.documents.formats import render
        from pilebook_reports.documents.progress import progress_report

        session = self._session
        first, last = (moment and moment.date() for moment in map(session.moment, (start, month_end(end) or end)))
        period = period_of(span, first, last, today=session.today())
        while True:
            head = RecordService(session).head
            progress = self.progress(site, lot=lot)
            # A project with no site is refused here, by the settings.
            ids = [each.site for each in progress.sites] or [session.settings.site().id]
            reports = [DocumentService(session).report_context(each, lang) for each in ids]
            if head == RecordService(session).head:
                return render(progress_report(reports, progress, period), format)
