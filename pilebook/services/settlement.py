"""A site's settlement by month and along the road, and the application to unload or to pave."""

from collections.abc import Sequence
from dataclasses import replace

from data.export.excel import to_xlsx
from monitoring.assessment import MonitoringAssessment
from monitoring.settlement.summary import lot_settlement, site_settlement
from pilebook.services import arguments
from pilebook.services.assessments import assess_monitoring
from pilebook.services.lot_filters import lot_scope, points_elsewhere
from pilebook.services.monitoring import When
from pilebook.services.session import Service
from pilebook_reports.tables.settlement import workbook_tables
from schemas.results.monitoring import Monitoring
from schemas.results.settlement import Settlement
from schemas.wording.text import Lang


class SettlementService(Service):
    """Gives what `monitoring.settlement` finds, as results, workbooks and documents."""

    def _of(self, monitoring: MonitoringAssessment, status: Monitoring, lot: str | None) -> Settlement:
        if lot is None:
            return site_settlement(monitoring, status)
        scope = lot_scope(self._session, status.site, lot)
        elsewhere = points_elsewhere(scope, monitoring.records["points"])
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
