"""Runs a batch of files through the reader and the importer, and says what they raise."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from data.book import Book
from data.gather import FileLike, Passed, gather
from data.importer import Importer, remembered_layouts
from data.reading.file import read_file
from data.reading.mapping import check_mapping
from data.reading.sheet import Options
from data.signs import Sign
from monitoring.rules import Checks
from monitoring.works import PILING
from pilebook import _requests, _roles
from pilebook._assessments import load_watch, within
from pilebook._monitoring import record_alarms
from schemas.accounts import Account
from schemas.errors import Problem, Refusal
from schemas.kinds import CONSTRUCTION_KINDS, kind_named
from schemas.monitoring_kinds import MONITORING_KINDS, READINGS
from schemas.reports import DateOrder, FileReport, ImportRefusal, Layout, Upload
from schemas.results import Finding
from schemas.settings import Settings, Site
from schemas.text import Text, listing

_Subjects = Mapping[str, Collection[str]]
_Done = tuple[FileReport, _Subjects]
"""A file's report, and the subjects of the rows that it stored, by site."""
_MOST_ROWS_JUDGED = 10_000
_UNJUDGED = Text(
    "So many rows are not judged as they are stored. Their findings are in “check”, “accept” and “monitor”, and on the pages.",
    "记录较多，保存时未逐条给出检查结果。请查看相应页面，或运行“check”“accept”和“monitor”。",
)


@dataclass(frozen=True)
class How:
    """How files are to be read, as `import_files` was told. A request keeps it, to import its file later."""

    kind: str | None
    site: str | None
    mapping: dict[str, str]
    layouts: dict[str, Layout]
    dates: DateOrder | None
    layers: list[str]
    settlement: Sign | None
    remember: bool

    def __post_init__(self) -> None:
        if self.dates not in (None, "dmy", "mdy"):
            raise Refusal(Text("The date order must be dmy or mdy.", "日期顺序只能是 dmy 或 mdy。"))
        if self.settlement not in (None, "positive", "negative"):
            raise Refusal(
                Text("The sign of settlement must be positive or negative.", "沉降的符号只能是 positive 或 negative。")
            )
        check_mapping(self.mapping)
        for layout in self.layouts.values():
            kind_named(layout.kind)
            check_mapping(layout.mapping)

    @classmethod
    def stored(cls, kept: Mapping[str, Any]) -> "How":
        return cls(**{**kept, "layouts": {mark: Layout(**layout) for mark, layout in kept["layouts"].items()}})


@dataclass(frozen=True)
class Batch:
    """Files that one caller imports in one transaction. A refused one stores nothing and does not stop the others."""

    book: Book
    settings: Settings
    actor: str
    account: Account | None
    gate: _requests.Gate
    how: How
    reason: str | None
    dry_run: bool = False

    def _one(self, importer: Importer, file: Upload, options: Options) -> _Done:
        reading = read_file(file.content, replace(options, points=importer.points()))
        for action in (f"import.{table.raw.plan.kind.name}" for table in reading.tables):
            if self.account and not _roles.allows(self.account, action):
                problem = Problem(_roles.forbidden(self.account, action).text)
                return FileReport(file.name, tuple(reading.sheets), problems=(problem,), forbidden=True), {}
        self.book.expect(file)
        draft = importer.draft(reading)
        if refused := importer.refusal(file, reading, draft):
            return refused, {}
        # New readings are most of what arrives, and cannot take an alarm off the record.
        harmless = not draft.kinds or (
            draft.kinds == {READINGS.name} and not draft.counts["revised"] + draft.counts["filled"]
        )
        sites = [] if harmless else [self.settings.site(site) for site in draft.sites]
        store = partial(importer.store, file, reading, draft, self.how.remember)
        report, effects = self.gate.attempt(self.book, sites, draft.kinds, store, draft.revisions)
        if not effects:
            return report, draft.subjects
        number = (
            None
            if self.dry_run
            else _requests.ask(
                self.book, self.actor, "import", asdict(self.how), effects, draft.sites, self.reason, file
            )
        )
        problem = Problem(_requests.waiting_text(effects, number))
        return FileReport(
            file.name, report.sheets, problems=(problem,), notes=report.notes, needs_approval=True, request=number
        ), {}

    def run(self, files: Iterable[FileLike]) -> list[FileReport]:
        """A report for each file."""
        how, book, settings = self.how, self.book, self.settings
        chosen = settings.site(how.site) if how.site is not None or len(settings.sites) < 2 else None
        importer = Importer(book, settings, self.actor, chosen, self.reason, how.settlement)
        layouts = remembered_layouts(book) | how.layouts
        options = Options(
            kind_named(how.kind) if how.kind else None, how.mapping, how.dates, layouts, tuple(how.layers)
        )
        done: list[_Done] = []
        for file in (member for given in files for member in gather(given)):
            if not isinstance(file, Passed):
                done.append(self._one(importer, file, options))
            elif file.refused:
                done.append((FileReport(file.name, problems=(Problem(file.reason),)), {}))
            else:
                done.append((FileReport(file.name, notes=(file.reason,)), {}))
        judged = (
            self.dry_run
            or sum(len(sheet.rows) for report, _ in done for sheet in report.sheets if sheet.rows is not None)
            <= _MOST_ROWS_JUDGED
        )
        findings = [finding for site in settings.sites for finding in self._findings(site, done, judged)]
        if not judged:
            return [
                replace(report, findings=None, notes=(*report.notes, _UNJUDGED)) if subjects else report
                for report, subjects in done
            ]

        def concerns(finding: Finding, report: FileReport, subjects: _Subjects) -> bool:
            return finding.subject in subjects.get(finding.site, ()) or bool(
                finding.source and finding.source.change == report.change
            )

        return [
            replace(
                report,
                findings=tuple(f for f in findings if concerns(f, report, subjects)),
                change=None if self.dry_run else report.change,
            )
            for report, subjects in done
        ]

    def _findings(self, site: Site, done: list[_Done], judged: bool) -> list[Finding]:
        """Alarms are put on record whether or not the rest is `judged`."""
        kinds = {sheet.kind for report, _ in done if site.id in report.sites for sheet in report.sheets}
        findings: list[Finding] = []
        if kinds & {kind.name for kind in MONITORING_KINDS} or (kinds & PILING and self.book.holds(READINGS, site.id)):
            read = kinds <= {READINGS.name, None}
            points = {point for _, each in done for point in each.get(site.id, ())} if read else None
            findings += _monitoring_findings(self.book, site, self.actor, points)
        if judged and kinds & {kind.name for kind in CONSTRUCTION_KINDS}:
            assessment = within(self.book, site)
            findings += [*assessment.test_findings(), *assessment.findings]
        return findings


def _monitoring_findings(book: Book, site: Site, actor: str, points: set[str] | None) -> list[Finding]:
    watch = load_watch(book, site, points)
    checks = Checks(watch.records, watch.works, watch.tracks, dt.datetime.now())
    return [*record_alarms(book, site, actor, watch), *watch.breaches, *checks.readings()]


def raise_if_refused(reports: list[FileReport]) -> None:
    refused = [report for report in reports if report.problems]
    if refused:
        text = Text("Refused, with nothing stored from it: {names}.", "以下文件被拒收，其内容均未保存：{names}。")
        if all(report.needs_approval for report in refused):
            text = Text("Not stored yet: {names}.", "以下文件暂未保存：{names}。")
        first = refused[0].problems[0]
        place = Text("Row {row}:", "第 {row} 行：").format(row=first.row) if first.row else Text("", "")
        raise ImportRefusal(text.format(names=listing((r.file for r in refused), 5)) + place + first.text, reports)
