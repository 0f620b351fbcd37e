"""A site's settlement by month and along the road, and the application to unload or to pave."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from data.export.excel import to_xlsx
from monitoring.assessment import MonitoringAssessment
from monitoring.settlement.summary import lot_settlement, site_settlement
from monitoring.unloading.answers import FINISHED
from pilebook.services import arguments
from pilebook.services.assessments import assess_monitoring
from pilebook.services.documents import DocumentService, Format
from pilebook.services.lot_filters import lot_part, lot_scope, points_elsewhere
from pilebook.services.monitoring import When
from pilebook.services.session import Service
from pilebook_reports.tables.settlement import workbook_tables
from schemas.errors import Refusal
from schemas.results.monitoring import Monitoring
from schemas.results.settlement import Settlement
from schemas.results.unloading import Part, Work
from schemas.wording.text import Lang, Text


class SettlementService(Service):
    """Gives what `monitoring.settlement` finds, as results, workbooks and documents."""

    def _of(
        self, monitoring: MonitoringAssessment, status: Monitoring, lot: str | None, keep: Collection[str] = ()
    ) -> Settlement:
        """The settlement of a site or a lot. The plates to `keep` are listed wherever they stand."""
        if lot is None:
            return site_settlement(monitoring, status)
        scope = lot_scope(self._session, status.site, lot)
        elsewhere = points_elsewhere(scope, monitoring.records["points"]) - set(keep)
        return lot_settlement(monitoring, status, scope.site.lot(lot).id, ends_m=scope.stations_m, elsewhere=elsewhere)

    def settlement(self, site: str | None = None, *, as_of: When = None, lot: str | None = None) -> list[Settlement]:
        session = self._session
        site = site if lot is None else session.settings.site_with_lot(site, lot).id
        assessments = assess_monitoring(session.store, site, every=True, as_of=session.moment(as_of))
        now = session.settings.clock.now()
        return [self._of(each, each.status(now), lot) for each in assessments]

    def settlement_workbook(self, sites: Sequence[Settlement], *, lang: Lang = "zh") -> bytes:
        arguments.language(lang)
        settings = self._session.settings
        sheets = [
            replace(table, name=f"{found.site} {table.name}" if len(sites) > 1 else table.name)
            for found in sites
            for table in workbook_tables(found, settings, lang)
        ]
        return to_xlsx(*sheets)

    def application(
        self, work: Work, site: str | None, *, as_of: When, lot: str | None, format: Format, lang: Lang
    ) -> bytes:
        from pilebook_reports.documents.application import Application, application_report
        from pilebook_reports.documents.formats import render

        session = self._session
        report = DocumentService(session).report_context(session.settings.site_with_lot(site, lot).id, lang)
        moment = session.moment(as_of)
        if moment and moment.date() > report.now.date():
            text = Text(
                "{day} is still to come. Give today or an earlier day.", "{day} 尚未到来。请填写今天或以前的日期。"
            )
            raise Refusal(text.format(day=moment.date()))
        part = Part() if lot is None else lot_part(lot_scope(session, report.site.id, lot))
        monitoring = report.monitoring.at(moment)
        answer = monitoring.answers(report.now).answer(work, part)
        today = report.monitoring.answers(report.now).answer(work, part) if moment else answer
        stages = (each.now.stage for each in report.monitoring.parts.sections(part))
        is_done = all(stage in FINISHED[work] for stage in stages)
        found = self._of(monitoring, monitoring.status(report.now), lot, keep=[plate.point for plate in answer.plates])
        application = Application(monitoring, answer, found, overtaken=not (today.allowed or is_done))
        return render(application_report(report, application), format)
