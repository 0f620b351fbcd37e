"""Runs a batch of files through the reader and the importer, and says what they raise."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace

from data.book import Book
from data.gather import FileLike, Passed, gather
from data.importer import Importer, remembered_layouts
from data.reading.file import read_file
from data.reading.sheet import Options
from monitoring.rules import Checks
from pilebook._assessments import load_watch, within
from pilebook._monitoring import record_alarms
from schemas.errors import Problem
from schemas.kinds import CONSTRUCTION_KINDS, RIG_LOG
from schemas.monitoring_kinds import MONITORING_KINDS, READINGS
from schemas.reports import FileReport, ImportRefusal
from schemas.results import Finding
from schemas.settings import Settings, Site
from schemas.text import Text, listing


def import_batch(
    book: Book,
    settings: Settings,
    importer: Importer,
    files: Iterable[FileLike],
    options: Options,
    remember: bool,
    dry_run: bool,
    actor: str,
) -> list[FileReport]:
    """A report for each file. A refused one stores nothing and does not stop the others."""
    options = replace(options, layouts=remembered_layouts(book) | dict(options.layouts))
    done: list[tuple[FileReport, set[tuple[str, str]]]] = []
    for file in (member for given in files for member in gather(given)):
        if not isinstance(file, Passed):
            done.append(
                importer.store(file, read_file(file.content, replace(options, points=importer.points())), remember)
            )
        elif file.refused:
            done.append((FileReport(file.name, problems=(Problem(file.reason),)), set()))
        else:
            done.append((FileReport(file.name, notes=(file.reason,)), set()))
    findings: list[Finding] = []
    for site in settings.sites:
        kinds = {sheet.kind for report, _ in done if site.id in report.sites for sheet in report.sheets}
        subjects = {subject for _, each in done for id_, subject in each if id_ == site.id}
        if kinds & {*(kind.name for kind in MONITORING_KINDS), RIG_LOG.name}:
            findings += _monitoring_findings(book, site, actor, subjects if kinds <= {READINGS.name, None} else None)
        if kinds & {kind.name for kind in CONSTRUCTION_KINDS}:
            assessment = within(book, site)
            findings += [*assessment.test_findings(), *assessment.findings]

    def concerns(finding: Finding, report: FileReport, subjects: set[tuple[str, str]]) -> bool:
        return (finding.site, finding.subject) in subjects or bool(
            finding.source and finding.source.change == report.change
        )

    return [
        replace(
            report,
            findings=tuple(f for f in findings if concerns(f, report, subjects)),
            change=None if dry_run else report.change,
        )
        for report, subjects in done
    ]


def _monitoring_findings(book: Book, site: Site, actor: str, points: set[str] | None) -> list[Finding]:
    watch = load_watch(book, site, points)
    checks = Checks(watch.records, watch.works, watch.tracks, dt.datetime.now())
    return [*record_alarms(book, site, actor, watch), *watch.breaches, *checks.readings()]


def raise_if_refused(reports: list[FileReport]) -> None:
    refused = [report for report in reports if report.problems]
    if refused:
        text = Text("Refused, with nothing stored from it: {names}.", "以下文件被拒收，其内容均未保存：{names}。")
        first = refused[0].problems[0]
        place = Text("Row {row}:", "第 {row} 行：").format(row=first.row) if first.row else Text("", "")
        raise ImportRefusal(text.format(names=listing((r.file for r in refused), 5)) + place + first.text, reports)
