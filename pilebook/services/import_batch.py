"""Runs a batch of files through the reader and the importer, and says what they raise."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import partial

from data.db.repository import Repository
from data.importing.drafts import ImportDraft
from data.importing.file_collection import (
    NO_RECORDS_FOUND,
    Collected,
    FileLike,
    SkippedFile,
    UnsureFile,
    collect_files,
    name_of,
    no_tables_text,
)
from data.importing.importer import Importer, remembered_layouts
from data.importing.omitted_piles import omitted_piles
from data.reading.file import FileReading
from data.reading.layout.rows import ReadOptions
from monitoring.checks import MonitoringChecks
from monitoring.works import PILING
from pilebook.auth import roles
from pilebook.services import requests
from pilebook.services.assessments import PLACING, assess_uncached, is_narrowed, load_monitoring
from pilebook.services.import_options import ImportOptions
from pilebook.services.import_reports import ImportedFile, with_omitted_told
from pilebook.services.monitoring import record_alarms
from schemas.errors import Problem
from schemas.records.kinds import BATCH_KINDS, CONSTRUCTION_KINDS
from schemas.records.monitoring_kinds import MONITORING_KINDS, READINGS
from schemas.results.accounts import Account
from schemas.results.findings import Finding
from schemas.results.imports import FileReport, ImportRefusal, Upload
from schemas.results.problem_groups import problem_summary
from schemas.settings.project import Settings
from schemas.settings.site import Site
from schemas.wording.text import Text, listing

_MOST_ROWS_JUDGED = 10_000
_UNJUDGED = Text(
    "So many rows are not judged as they are stored. Their findings are in “check”, “accept” and “monitor”, and on the pages.",
    "记录较多，保存时未逐条给出检查结果。请查看相应页面，或运行“check”“accept”和“monitor”。",
)


@dataclass(frozen=True)
class ImportBatch:
    """Files that one caller imports in one transaction. A refused file stores nothing, and does not stop the others.

    With an `account`, each file's kinds must be ones that its role may upload. `reason` allows stored values to be
    revised.
    """

    repository: Repository
    settings: Settings
    actor: str
    account: Account | None
    policy: requests.ApprovalPolicy
    options: ImportOptions
    reason: str | None
    dry_run: bool = False

    def _sites_at_stake(self, draft: ImportDraft) -> list[Site]:
        """The sites from which the file could take something that only a supervisor may."""
        # New readings are most of what arrives, and cannot take an alarm off the record.
        harmless = not draft.kinds or (
            draft.kinds == {READINGS.name} and not draft.counts["revised"] + draft.counts["filled"]
        )
        if harmless and not draft.dismisses:
            return []
        users = self.repository.users_of(draft.sites) if draft.revisions and draft.kinds & set(BATCH_KINDS) else []
        return [site for site in self.settings.sites if site.id in (*draft.sites, *users)]

    def _import_file(
        self, importer: Importer, file: Upload, reading: FileReading, options: ReadOptions
    ) -> ImportedFile:
        for action in (f"import.{table.raw.plan.kind.name}" for table in reading.tables):
            if self.account and not roles.allows(self.account, action):
                problem = Problem(roles.forbidden(self.account, action).text)
                return ImportedFile(FileReport(file.name, tuple(reading.sheets), problems=(problem,), forbidden=True))
        self.repository.expect(file)
        draft = importer.draft(file, reading)
        is_whole = not (draft.problems or self.options.only or self.options.again)
        omitted = tuple(omitted_piles(self.repository, self.settings, draft)) if is_whole else ()
        imported = self._store_draft(importer, file, reading, draft, options)
        return replace(imported, report=replace(imported.report, omitted=omitted))

    def _store_draft(
        self, importer: Importer, file: Upload, reading: FileReading, draft: ImportDraft, options: ReadOptions
    ) -> ImportedFile:
        if refused := importer.refusal(file, reading, draft):
            return ImportedFile(refused)
        stored_options = self.options.to_stored(reading, options.layouts)
        store = partial(importer.store, file, reading, draft, self.options.remember, stored_options)
        kinds = None if draft.dismisses else draft.kinds
        sites = self._sites_at_stake(draft)
        report, effects = self.policy.attempt(
            self.repository, sites, kinds=kinds, change=store, revisions=draft.revisions
        )
        if not effects:
            return ImportedFile(report, draft.subjects, {question.key for question in draft.questions})
        number = None
        if not self.dry_run:
            number = requests.store_request(
                self.repository,
                self.actor,
                what="import",
                options=asdict(self.options),
                effects=effects,
                sites=draft.sites,
                reason=self.reason,
                file=file,
            )
        problem = Problem(requests.waiting_text(effects, number))
        return ImportedFile(
            FileReport(
                file.name, report.sheets, problems=(problem,), notes=report.notes, needs_approval=True, request=number
            )
        )

    def _import_collected(self, importer: Importer, found: Collected, options: ReadOptions) -> ImportedFile:
        if isinstance(found, SkippedFile):
            if found.refused:
                return ImportedFile(FileReport(found.name, problems=(Problem(found.reason),)))
            return ImportedFile(FileReport(found.name, notes=(found.reason,)))
        reading = importer.read(found, options)
        if isinstance(found, UnsureFile) and not reading.tables:
            return ImportedFile(FileReport(found.name, notes=(NO_RECORDS_FOUND,)))
        return self._import_file(importer, found, reading, options)

    def _import_given(self, importer: Importer, given: FileLike, options: ReadOptions) -> list[ImportedFile]:
        """Import one file, folder or zip. One whose files are all left out is refused."""
        imported = [self._import_collected(importer, found, options) for found in collect_files(given)]
        if all(each.report.left_out for each in imported):
            problem = Problem(no_tables_text([each.report.file for each in imported]))
            return [ImportedFile(FileReport(name_of(given), problems=(problem,)))]
        return imported

    def run(self, files: Iterable[FileLike]) -> list[FileReport]:
        """Import the files, folders and zips, and return a report for each file."""
        repository = self.repository
        importer = self.options.importer(repository, self.settings, actor=self.actor, reason=self.reason)
        answered = frozenset(breach.key for answer in repository.answers() for breach in answer.covers)
        options = replace(self.options.read_options(remembered_layouts(repository)), answered=answered)
        imported = [each for given in files for each in self._import_given(importer, given, options)]
        imported = with_omitted_told(imported)
        rows = sum(len(sheet.rows) for each in imported for sheet in each.report.sheets if sheet.rows is not None)
        # Alarms are put on record whether or not the rest is judged.
        alarms = [finding for site in self.settings.sites for finding in self._record_monitoring(site, imported)]
        if rows > _MOST_ROWS_JUDGED and not self.dry_run:
            return [
                replace(each.report, findings=None, notes=(*each.report.notes, _UNJUDGED))
                if each.subjects
                else each.report
                for each in imported
            ]
        assessments = [assess_uncached(repository, site) for site in self._sites_to_assess(imported)]
        findings = [*alarms, *(finding for each in assessments for finding in (*each.test_findings(), *each.findings))]
        reports = [each.with_findings(findings, assessments) for each in imported]
        return [replace(report, change=None) for report in reports] if self.dry_run else reports

    def _sites_to_assess(self, imported: list[ImportedFile]) -> list[Site]:
        """The sites whose construction the files bear on: their own, and any that used a batch of theirs."""
        construction_kinds = {kind.name for kind in CONSTRUCTION_KINDS}
        sites = {
            site for each in imported if each.kinds & construction_kinds or each.questions for site in each.report.sites
        }
        if supplying := {site for each in imported if each.kinds & set(BATCH_KINDS) for site in each.report.sites}:
            sites.update(self.repository.users_of(supplying))
        return [site for site in self.settings.sites if site.id in sites]

    def _record_monitoring(self, site: Site, imported: list[ImportedFile]) -> list[Finding]:
        """If the files bear on a site's monitoring, store its new alarms and return its findings."""
        kinds = {kind for each in imported if site.id in each.report.sites for kind in each.kinds}
        of_monitoring = kinds & {kind.name for kind in MONITORING_KINDS}
        moves_piles = kinds & PLACING and is_narrowed(self.repository, site.id)
        if not of_monitoring and not moves_piles and not (kinds & PILING and self.repository.holds(READINGS, site.id)):
            return []
        points = None
        if kinds == {READINGS.name}:
            points = {point for each in imported for point in each.subjects.get(site.id, ())}
        return _monitoring_findings(self.repository, site, self.actor, points=points)


def _monitoring_findings(repository: Repository, site: Site, actor: str, points: set[str] | None) -> list[Finding]:
    monitoring = load_monitoring(repository, site, points)
    checks = MonitoringChecks(monitoring.records, monitoring.works, monitoring.series, repository.clock().now())
    return [
        *record_alarms(repository, site, actor, monitoring=monitoring),
        *monitoring.breaches,
        *monitoring.doubts,
        *checks.readings(),
    ]


def raise_if_refused(reports: list[FileReport]) -> None:
    """Raise `ImportRefusal`, carrying every report, if any file was refused or waits for approval."""
    refused = [report for report in reports if report.problems]
    if refused:
        text = Text("Refused, with nothing stored from it: {names}.", "以下文件被拒收，其内容均未保存：{names}。")
        if all(report.needs_approval for report in refused):
            text = Text("Not stored yet: {names}.", "以下文件暂未保存：{names}。")
        names = listing((report.file for report in refused), 5)
        raise ImportRefusal(text.format(names=names) + problem_summary(refused[0].problems), reports)
