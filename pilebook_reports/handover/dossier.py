"""The zip of clause 5.4.2: ten numbered folders, the acceptance report, an index, and checksums."""

import datetime as dt
import hashlib
import re
import unicodedata
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import IO, Any

from data.export.excel import TextTable, to_xlsx
from pilebook_reports.documents import acceptance, filed
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Paragraph, ReportDocument, tables
from pilebook_reports.documents.pdf import page_count, to_pdf
from pilebook_reports.documents.word import to_docx
from pilebook_reports.handover.checklist import MATERIALS_ITEM, TRIAL_ITEM
from pilebook_reports.tables import listings
from pilebook_reports.tables import results as result_tables
from schemas.records.kinds import KINDS, LISTINGS
from schemas.results.handover import Document
from schemas.wording.text import Text
from schemas.wording.words import WORDS

SUMS = "SHA256SUMS"
_READINGS_IN_A_FILE = 100_000
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
Progress = Callable[[int, int, str], None]
"""Told how many files are done, out of how many, and the name of the next."""


@dataclass(frozen=True)
class DossierFile:
    """One file to come. Item 0 is the top of the zip. `party` answers for it."""

    item: int
    name: str
    party: str
    date: dt.date | None
    content: Callable[[], bytes]
    attached: bool = False


def safe_name(name: str) -> str:
    """A name that Windows accepts, and that cannot lead out of its folder."""
    name = re.sub(
        r'[\\/:*?"<>|]', "_", "".join(c if c.isprintable() else "_" for c in unicodedata.normalize("NFC", name))
    ).strip(" .")
    stem, dot, suffix = name.rpartition(".") if "." in name[-12:] else (name, "", "")
    return "_" * bool(not name or _RESERVED.match(name)) + stem[:70] + dot + suffix


def _generated(report: ReportContext) -> Iterator[DossierFile]:
    assessment, lang, records = report.assessment, report.lang, report.assessment.records

    def pdf(item: int, name: str, role: str, document: Callable[[ReportContext], ReportDocument]) -> DossierFile:
        return DossierFile(item, f"{name}.pdf", report.party(role), report.now.date(), lambda: to_pdf(document(report)))

    def workbook(item: int, name: str, role: str, *pages: Callable[[], TextTable]) -> DossierFile:
        return DossierFile(
            item,
            f"{name}.xlsx",
            report.party(role),
            report.now.date(),
            lambda: to_xlsx(*(report.sheet(table()) for table in pages)),
        )

    def results(loads: bool) -> TextTable:
        return result_tables.results_table(
            (
                (item, result)
                for item in assessment.items
                if item.item.endswith("_capacity") == loads
                for result in item.all_results
            ),
            lang,
            numbers=True,
        )

    def kept(*kinds: str) -> list[Callable[[], TextTable]]:
        return [partial(report.records, kind) for kind in kinds if len(records[kind])]

    def listed(item: int, name: str, kinds: list[str]) -> Iterator[DossierFile]:
        yield pdf(item, name, "contractor", partial(filed.listed_records, title=name, kinds=kinds))
        sheets = (partial(listings.ledger_table, assessment, kind, lang) for kind in kinds)
        yield workbook(item, name, "contractor", *sheets)

    name = report.tr("Acceptance report", "验收报告")
    yield pdf(0, name, "supervisor", acceptance.report)
    yield DossierFile(
        0, f"{name}.docx", report.party("supervisor"), report.now.date(), lambda: to_docx(acceptance.report(report))
    )
    yield from listed(
        MATERIALS_ITEM, report.tr("Materials ledger", "原材料台账"), listings.listed_under(MATERIALS_ITEM)
    )
    yield pdf(4, report.tr("Trial pile report", "成桩试验报告"), "contractor", filed.trial)
    name, count = report.tr("Construction ledger", "施工台账"), filed.volumes(report)
    for volume in range(count):
        yield pdf(
            5,
            name + f" {volume + 1:0{len(str(count))}}" * (count > 1),
            "contractor",
            partial(filed.ledger, volume=volume),
        )
    yield workbook(
        5,
        name,
        "contractor",
        partial(filed.log_table, report, printed=False),
        partial(result_tables.findings_table, report.findings, lang),
        *kept("piles", "lifts"),
    )
    yield pdf(6, name := report.tr("Pile inspection report", "成桩质量检验报告"), "contractor", filed.inspections)
    yield workbook(
        6,
        name,
        "contractor",
        partial(result_tables.items_table, assessment.acceptance, lang),
        partial(results, False),
        *kept("dpt", "cushion"),
    )
    yield pdf(7, name := report.tr("Load test summary", "静载荷试验汇总"), "contractor", filed.load_tests)
    yield workbook(7, name, "contractor", partial(results, True), *kept("load_curves"))
    yield pdf(8, report.tr("Monitoring report", "施工监测报告"), "monitor", filed.monitored)
    name, watched = report.tr("Monitoring data", "监测数据"), report.monitoring.records
    for number, start in enumerate(range(0, len(watched["readings"]), _READINGS_IN_A_FILE), 1):
        parts = {"readings": watched["readings"][start : start + _READINGS_IN_A_FILE]} | {
            kind: watched[kind] for kind in ("points", "fill", "point_events") if number == 1
        }
        yield workbook(
            8,
            name + f" {number}" * (number > 1),
            "monitor",
            *(partial(report.records, kind, rows) for kind, rows in parts.items() if len(rows)),
        )
    yield pdf(9, report.tr("Problem register", "质量问题台账"), "supervisor", filed.problems)
    for defect in records.defects:
        for step in (step for step in defect.steps if step.file):
            yield DossierFile(
                9,
                report.tr("Problem {n} {file}", "问题 {n} {file}", n=defect.number, file=step.file),
                step.person,
                step.date,
                partial(report.original, step.change),
                True,
            )
    yield pdf(10, report.tr("Design recalculation", "设计复核计算书"), "designer", filed.recalculation)
    yield pdf(10, report.tr("Confirmations", "条文确认记录"), "supervisor", filed.confirmations)
    for kind, listing in LISTINGS.items():
        if listing.handover_item not in (MATERIALS_ITEM, TRIAL_ITEM) and len(records[kind]):
            yield from listed(listing.handover_item, KINDS[kind].label(lang), [kind])


def _absent(report: ReportContext, document: Document) -> bytes:
    return to_pdf(
        report.paper(
            document.title(report.lang),
            [
                report.head(),
                Paragraph(
                    report.tr(
                        "Nothing is filed under this item. {lacks}",
                        "本项尚无资料。{lacks}",
                        lacks=sum(document.lacks, Text("", "")),
                    )
                ),
            ],
        )
    )


def _files(report: ReportContext) -> list[DossierFile]:
    files = []
    for document in report.handover.documents:
        for each in {each.sha256: each for each in document.attachments}.values():
            files.append(
                DossierFile(
                    document.item,
                    each.file,
                    each.party or report.tr("Not stated", "未注明"),
                    each.dated,
                    partial(report.original, each.change),
                    True,
                )
            )
    files += _generated(report)
    for document in (
        document for document in report.handover.documents if not any(file.item == document.item for file in files)
    ):
        files.append(
            DossierFile(
                document.item,
                report.tr("Nothing filed", "缺项说明") + ".pdf",
                "",
                report.now.date(),
                partial(_absent, report, document),
            )
        )
    return sorted(files, key=lambda file: file.item)


def _index(report: ReportContext, rows: list[list[Any]]) -> Iterator[tuple[str, bytes]]:
    name = report.tr("Index", "卷内目录")
    headings = (
        report.tr("No.", "序号"),
        report.tr("Title", "文件题名"),
        report.tr("Author party", "责任者"),
        report.tr("Date", "日期"),
        report.tr("Pages", "页数"),
        report.tr("Status", "状态"),
        report.tr("Origin", "来源"),
        report.tr("Path", "路径"),
    )
    table, items = (
        TextTable(name, headings, rows),
        result_tables.documents_table(report.assessment.acceptance, report.handover, [], report.lang),
    )
    blocks = (
        report.head(),
        Paragraph(
            "\n".join(result_tables.gate_lines(report.assessment.acceptance, report.handover, report.lang)), boxed=True
        ),
        *tables(table, report.lang, range(7)),
    )
    yield f"{name}.pdf", to_pdf(report.paper(name, blocks, in_full=True))
    yield f"{name}.xlsx", to_xlsx(report.sheet(table), report.sheet(items))


def write_dossier(report: ReportContext, stream: IO[bytes], progress: Progress) -> bytes:
    """Writes the zip, and returns its list of checksums."""
    files, documents = _files(report), {document.item: document for document in report.handover.documents}
    sums: dict[str, str] = {}
    rows: list[list[Any]] = []
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:

        def add(folder: str, name: str, content: bytes) -> str:
            stem, dot, suffix = name.rpartition(".") if "." in name else (name, "", "")
            paths = (f"{folder}{stem}{f' ({n})' * (n > 1)}{dot}{suffix}" for n in range(1, len(sums) + 2))
            # Windows takes names that differ only in case for the same file.
            path = next(path for path in paths if path.casefold() not in map(str.casefold, sums))
            sums[path] = hashlib.sha256(content).hexdigest()
            archive.writestr(path, content)
            return path

        for done, file in enumerate(files):
            progress(done, len(files) + 1, file.name)
            content, document = file.content(), documents.get(file.item)
            path = add(
                f"{file.item:02} {safe_name(document.title(report.lang))}/" if document else "",
                safe_name(file.name),
                content,
            )
            overall = "ready" if report.handover.ready else "not_ready"
            status = WORDS[(document.status if document else overall).replace("not_needed", "complete")](report.lang)
            number = f"{file.item}-{sum(other.item == file.item for other in files[: done + 1])}"
            rows.append(
                [
                    number,
                    file.name,
                    file.party,
                    file.date,
                    page_count(content),
                    status,
                    report.tr("Attached", "附件") if file.attached else report.tr("Generated", "自动生成"),
                    path,
                ]
            )
        progress(len(files), len(files) + 1, report.tr("Index", "卷内目录"))
        for name, content in _index(report, rows):
            add("", name, content)
        listed = "".join(f"{digest}  {path}\n" for path, digest in sums.items()).encode()
        archive.writestr(SUMS, listed)
    progress(len(files) + 1, len(files) + 1, SUMS)
    return listed
