"""Runs a batch of files through the reader and the importer, and says what they raise."""

from collections.abc import Iterable
from dataclasses import replace

from data.book import Book
from data.gather import FileLike, Passed, gather
from data.importer import Importer, remembered_layouts
from data.reading.file import read_file
from data.reading.sheet import Options
from qc.assessment import Assessment
from schemas.errors import Problem
from schemas.reports import FileReport, ImportRefusal
from schemas.settings import Settings
from schemas.text import Text, listing


def import_batch(
    book: Book,
    settings: Settings,
    importer: Importer,
    files: Iterable[FileLike],
    options: Options,
    remember: bool,
    dry_run: bool,
) -> list[FileReport]:
    """A report for each file. A refused one stores nothing and does not stop the others."""
    options = replace(options, layouts=remembered_layouts(book) | dict(options.layouts))
    done: list[tuple[FileReport, set[tuple[str, str]]]] = []
    for file in (member for given in files for member in gather(given)):
        if not isinstance(file, Passed):
            done.append(importer.store(file, read_file(file.content, options), remember))
        elif file.refused:
            done.append((FileReport(file.name, problems=(Problem(file.reason),)), set()))
        else:
            done.append((FileReport(file.name, notes=(file.reason,)), set()))
    touched = {site for _, subjects in done for site, _ in subjects}
    assessments = [Assessment(book.records(site)) for site in settings.sites if site.id in touched]
    findings = [finding for assessment in assessments for finding in assessment.findings]
    failed = [finding for assessment in assessments for finding in assessment.test_findings()]
    return [
        replace(
            report,
            findings=tuple(f for f in failed + findings if (f.site, f.subject) in subjects),
            change=None if dry_run else report.change,
        )
        for report, subjects in done
    ]


def raise_if_refused(reports: list[FileReport]) -> None:
    refused = [report for report in reports if report.problems]
    if refused:
        text = Text("Refused, with nothing stored from it: {names}.", "以下文件被拒收，其内容均未保存：{names}。")
        first = refused[0].problems[0]
        place = Text("Row {row}:", "第 {row} 行：").format(row=first.row) if first.row else Text("", "")
        raise ImportRefusal(text.format(names=listing((r.file for r in refused), 5)) + place + first.text, reports)
