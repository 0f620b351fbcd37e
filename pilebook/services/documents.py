"""The handover file and the routine reports."""

import datetime as dt
import hashlib
import os
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

from data.db.output_files import output_file
from data.export.excel import to_xlsx
from pilebook import __version__, own_packages
from pilebook.services import arguments
from pilebook.services.acceptance_day import checked_day
from pilebook.services.backup import BackupService
from pilebook.services.design import DesignService
from pilebook.services.dossiers import zip_path
from pilebook.services.lot_handovers import LotHandoverService
from pilebook.services.pile_names import pile_directory
from pilebook.services.pile_periods import piling_period
from pilebook.services.records import RecordService
from pilebook.services.session import Service, Session
from pilebook.services.signoffs import SignoffService, latest_signoffs, since_signing
from pilebook.services.subjects import resolve_defects, resolve_subjects
from pilebook_reports.tables import results
from pilebook_reports.tables.lot_verdicts import lot_samples_table, lot_verdicts_table
from schemas.errors import Refusal
from schemas.results.accounts import signed_on
from schemas.results.handover import Handover
from schemas.results.imports import Upload
from schemas.wording.text import Lang, Text

if TYPE_CHECKING:
    from pilebook_reports.documents.context import ReportContext
    from pilebook_reports.documents.model import ReportDocument

Format = Literal["pdf", "docx"]


def _render(document: "ReportDocument", format: Format) -> bytes:
    from pilebook_reports.documents.formats import render

    return render(document, format)


class DocumentService(Service):
    """Writes a site's documents."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        own_packages.require("design")

    def report_context(
        self, site: str | None, lang: Lang, *, with_design: bool = False, accepted_on: dt.date | str | None = None
    ) -> "ReportContext":
        """The site at one state of the records, even while others are saving."""
        from pilebook_reports.documents.context import ReportContext

        arguments.language(lang)
        while True:
            with self._session.store.read() as repository:
                position = repository.position()
                settings = self._session.settings_in(repository)
                signoffs = latest_signoffs(self._session, repository, settings.site(site))
            chosen = settings.site(site).id
            reviews = DesignService(self._session).design(chosen) if with_design else []
            assessment = self._session.assessment(chosen)
            report = ReportContext(
                settings,
                assessment,
                monitoring=self._session.monitoring(chosen),
                design_reviews=reviews,
                read_original=lambda number: RecordService(self._session).original(number).content,
                version=__version__,
                position=position,
                now=settings.clock.now(),
                lang=lang,
                signoffs=signoffs,
                lots=LotHandoverService(self._session).lot_handovers(chosen),
                since_signing=since_signing(self._session, settings.site(site), signoffs),
                accepted_on=None
                if accepted_on is None
                else checked_day(accepted_on, assessment, signoffs, today=settings.clock.today()),
            )
            # These two read more of the project when first asked.
            _ = report.assessment.acceptance, report.handover
            if str(position) == RecordService(self._session).head:
                return report

    def handover_workbook(self, site: str | None = None, *, lang: Lang = "en") -> bytes:
        report = self.report_context(site, lang)
        assessment = report.assessment
        acceptance = report.assessment.acceptance
        heading = [f"{report.settings.name} · {report.site.title} · {'–'.join(report.site.chainage)}", report.footer]
        tables = (
            results.documents_table(acceptance, report.handover, heading, lang=lang),
            results.items_table(acceptance, lang),
            results.results_table(
                ((item, result) for item in acceptance.items for result in item.all_results), lang, numbers=True
            ),
            results.findings_table(report.findings, lang),
            results.remedies_table(assessment.records.remedies, lang),
            *(table(acceptance, lang) for table in (lot_verdicts_table, lot_samples_table) if acceptance.lots),
        )
        return to_xlsx(*(replace(table, mark=report.draft_mark) for table in tables))

    def issue_dossier(
        self,
        out: str | os.PathLike[str],
        site: str | None = None,
        *,
        lang: Lang = "zh",
        progress: Callable[[int, int, str], None] | None = None,
        accepted_on: dt.date | str | None = None,
    ) -> Handover:
        from pilebook_reports.handover.dossier import SUMS, write_dossier

        target = zip_path(out)
        self._session.require("dossier")
        BackupService(self._session).check_intact()
        report = self.report_context(site, lang, with_design=True, accepted_on=accepted_on)
        with ExitStack() as output:
            finished = output.enter_context(output_file(target))
            with finished.open("w+b") as stream:
                sums = write_dossier(report, stream, progress or (lambda *_: None))
                stream.seek(0)
                digest = hashlib.file_digest(stream, "sha256").hexdigest()
            detail = {
                "sites": [report.site.id],
                "ready": report.handover.ready,
                "up_to": report.position.change,
                "lang": lang,
                "printed_id": report.site.id,
                "signoffs": [signoff.change for signoff in report.signoffs if not signoff.stale],
                "accepted_on": report.accepted_on and report.accepted_on.isoformat(),
                "sha256": digest,
                "size": finished.stat().st_size,
            }
            with self._session.writing("dossier") as repository:
                change = repository.add_change(self._session.actor, "dossier", detail, file=Upload(SUMS, sums))
                repository.add_dossier(change, finished)
                # The file goes into place now, so that no dossier is recorded which could not be written.
                output.close()
        return SignoffService(self._session).handover(site)

    def acceptance_day(self, site: str | None = None, *, accepted_on: dt.date | str | None = None) -> dt.date | None:
        handover = SignoffService(self._session).handover(site)
        if accepted_on is None:
            return signed_on(handover.signoffs) if handover.verdict == "accepted" else None
        assessment = self._session.assessment(handover.site)
        return checked_day(accepted_on, assessment, handover.signoffs, today=self._session.today())

    def design_sheet(self, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh") -> bytes:
        from pilebook_reports.documents.design import design_report

        return _render(design_report(self.report_context(site, lang, with_design=True)), format)

    def acceptance_report(
        self,
        site: str | None = None,
        *,
        format: Format = "pdf",
        lang: Lang = "zh",
        accepted_on: dt.date | str | None = None,
    ) -> bytes:
        from pilebook_reports.documents import acceptance

        report = self.report_context(site, lang, with_design=True, accepted_on=accepted_on)
        return _render(acceptance.acceptance_report(report), format)

    def lot_sheet(self, lot: str, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh") -> bytes:
        from pilebook_reports.documents.lot_sheet import lot_sheet

        report = self.report_context(self._session.settings.site_with_lot(site, lot).id, lang)
        chosen = report.site.lot(lot).id
        return _render(lot_sheet(report, next(each for each in report.lots if each.lot == chosen)), format)

    def daily_report(
        self,
        day: dt.date | str | None = None,
        site: str | None = None,
        *,
        format: Format = "pdf",
        lang: Lang = "zh",
        lot: str | None = None,
        start: dt.date | str | None = None,
    ) -> bytes:
        from pilebook_reports.documents.daily import daily_report

        report = self.report_context(self._session.settings.site_with_lot(site, lot).id, lang)
        first, last = (moment.date() if moment else None for moment in map(self._session.moment, (start, day)))
        period = piling_period(report.assessment, lot, first, last, today=self._session.today())
        return _render(daily_report(report, *period, lot), format)

    def pile_report(self, pile: str, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh") -> bytes:
        from pilebook_reports.documents import routine

        report = self.report_context(site, lang)
        with self._session.store.read() as repository:
            pile = pile_directory(repository, report.site).stored_name(pile)
        (name,) = resolve_subjects([pile], report.assessment.piles.name_list, report.site.id)
        return _render(routine.pile_sheet(report, name), format)

    def notice_report(
        self, number: int, site: str | None = None, *, format: Format = "pdf", lang: Lang = "zh"
    ) -> bytes:
        from pilebook_reports.documents import notice

        report = self.report_context(site, lang)
        (defect,) = resolve_defects(report.assessment.records.defects, report.site.id, number)
        return _render(notice.notice_report(report, defect), format)

    def monitoring_report(
        self,
        site: str | None = None,
        *,
        start: dt.date | str | None = None,
        end: dt.date | str | None = None,
        format: Format = "pdf",
        lang: Lang = "zh",
    ) -> bytes:
        from pilebook_reports.documents import routine

        report = self.report_context(site, lang)
        last = self._session.moment(end)
        first = self._session.moment(start)
        monitoring = report.monitoring.at(last)
        status = monitoring.status(report.now)
        since = first.date() if first else status.as_of.date() - dt.timedelta(days=6)
        if since > status.as_of.date():
            raise Refusal(
                Text("The period starts after it ends. Swap the two days.", "报告期的起始日期晚于结束日期。请对调。")
            )
        return _render(routine.periodic_report(report, monitoring, status, start=since), format)
