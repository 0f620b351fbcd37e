"""The index of the handover file (卷内目录): each file with its number, its author and its pages in the bound volume."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from data.export.excel import TextTable, to_xlsx
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Paragraph, Signatures, table_blocks
from pilebook_reports.documents.pdf import to_pdf
from pilebook_reports.handover.contents import DossierFile
from pilebook_reports.tables import results as result_tables
from schemas.wording.words import WORDS

_PRINTED_COLUMNS = (0, 8, 2, 1, 3, 4, 9, 5, 6)
"""The workbook's columns that the PDF has, in the order of an archive's index."""


@dataclass(frozen=True)
class IndexEntry:
    """A file as it lies in the zip. One whose `pages` could be counted takes them in the volume, from `first_page` on."""

    file: DossierFile
    path: str
    first_page: int
    pages: int | None


def _running_pages(report: ReportContext, entry: IndexEntry) -> str:
    if not entry.pages:
        return report.tr("Not paged", "不编页")
    last = entry.first_page + entry.pages - 1
    return f"{entry.first_page}–{last}" if entry.pages > 1 else str(last)


def _table(report: ReportContext, entries: Sequence[IndexEntry]) -> TextTable:
    headings = (
        report.tr("No.", "序号"),
        report.tr("Title", "文件题名"),
        report.tr("Author party", "责任者"),
        report.tr("Date", "日期"),
        report.tr("Pages", "页数"),
        report.tr("Status", "状态"),
        report.tr("Origin", "来源"),
        report.tr("Path", "文件位置"),
        report.tr("Document no.", "文件编号"),
        report.tr("Volume pages", "页次"),
    )
    statuses: dict[int, str] = {document.item: document.status for document in report.handover.documents}
    statuses[0] = "ready" if report.handover.ready else "not_ready"
    counts = dict.fromkeys(statuses, 0)
    rows: list[list[Any]] = []
    for entry in entries:
        file = entry.file
        counts[file.item] += 1
        status = WORDS[statuses[file.item].replace("not_needed", "complete")](report.lang)
        origin = report.tr("Attached", "附件") if file.attached else report.tr("Generated", "自动生成")
        described = [f"{file.item}-{counts[file.item]}", file.name, file.party, file.date, entry.pages, status, origin]
        rows.append([*described, entry.path, file.number, _running_pages(report, entry)])
    return TextTable(report.tr("Index", "卷内目录"), headings, rows)


def index_files(report: ReportContext, entries: Sequence[IndexEntry]) -> Iterator[tuple[str, bytes]]:
    """The name and the content of the index, as PDF and as Excel."""
    table = _table(report, entries)
    acceptance = report.assessment.acceptance
    number = report.number("index")
    note = report.tr(
        "The volume has {n} pages, without this index. A generated file is dated when it was made, and a PDF "
        "bears its volume page at the foot. Attachments are "
        "filed unaltered, so write their pages and numbers on them from this index when binding; a picture is one page. "
        "Workbooks, Word files and files whose pages cannot be counted are not paged, and are kept as electronic files.",
        "本卷共 {n} 页（不含本目录）。自动生成文件的日期为生成日期，其中 PDF 已在页脚印有卷内页次；附件按原样归档，装订时请按本目录补写页次和编号，"
        "每张图片计 1 页。Excel、Word 及无法识别页数的文件不编页，作为电子文件随卷保存。",
        n=sum(entry.pages or 0 for entry in entries),
    )
    compilers = [report.tr("Compiled by", "立卷人"), report.tr("Checked by", "检查人")]
    blocks = (
        report.site_facts(),
        Paragraph("\n".join(result_tables.gate_lines(acceptance, report.handover, report.lang)), boxed=True),
        *table_blocks(table, report.lang, _PRINTED_COLUMNS),
        Paragraph(note, small=True),
        Signatures(compilers, report.signatures().lines),
    )
    yield f"{table.name}.pdf", to_pdf(report.document(table.name, blocks, landscape=True, in_full=True, number=number))
    items = result_tables.documents_table(acceptance, report.handover, [], lang=report.lang)
    sheet = report.workbook_sheet(table, number)
    yield (
        f"{table.name}.xlsx",
        to_xlsx(replace(sheet, title=[*sheet.title, note]), report.workbook_sheet(items, number)),
    )
