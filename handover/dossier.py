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

from data.excel import Page, to_xlsx
from handover import quality, sheets
from handover.papers import acceptance, filed
from handover.papers.job import Job
from handover.papers.model import Paper, Paragraph, tables
from handover.papers.pdf import page_count, to_pdf
from handover.papers.word import to_docx
from schemas.results import Document
from schemas.text import Text
from schemas.words import WORDS

SUMS = "SHA256SUMS"
_READINGS_IN_A_FILE = 100_000
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
Progress = Callable[[int, int, str], None]
"""Told how many files are done, out of how many, and the name of the next."""


@dataclass(frozen=True)
class File:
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


def _generated(t: Job) -> Iterator[File]:
    assessment, lang, records = t.assessment, t.lang, t.assessment.records

    def pdf(item: int, name: str, role: str, paper: Callable[[Job], Paper]) -> File:
        return File(item, f"{name}.pdf", t.party(role), t.now.date(), lambda: to_pdf(paper(t)))

    def workbook(item: int, name: str, role: str, *pages: Callable[[], Page]) -> File:
        return File(
            item, f"{name}.xlsx", t.party(role), t.now.date(), lambda: to_xlsx(*(t.sheet(page()) for page in pages))
        )

    def results(loads: bool) -> Page:
        return sheets.results_page(
            (
                (item, result)
                for item in assessment.items
                if item.item.endswith("_capacity") == loads
                for result in item.all_results
            ),
            lang,
            numbers=True,
        )

    def kept(*kinds: str) -> list[Callable[[], Page]]:
        return [partial(t.records, kind) for kind in kinds if len(records[kind])]

    name = t("Acceptance report", "验收报告")
    yield pdf(0, name, "supervisor", acceptance.report)
    yield File(0, f"{name}.docx", t.party("supervisor"), t.now.date(), lambda: to_docx(acceptance.report(t)))
    yield pdf(3, name := t("Materials ledger", "原材料台账"), "contractor", filed.materials)
    yield workbook(
        3,
        name,
        "contractor",
        *(partial(quality.ledger_page, assessment, kind, lang) for kind in ("materials", "sleeves")),
    )
    yield pdf(4, t("Trial pile report", "成桩试验报告"), "contractor", filed.trial)
    name, count = t("Construction ledger", "施工台账"), filed.volumes(t)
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
        partial(filed.log_page, t, printed=False),
        partial(sheets.findings_page, t.findings, lang),
        *kept("piles", "lifts"),
    )
    yield pdf(6, name := t("Pile inspection report", "成桩质量检验报告"), "contractor", filed.inspections)
    yield workbook(
        6,
        name,
        "contractor",
        partial(sheets.items_page, assessment.acceptance, lang),
        partial(results, False),
        *kept("dpt", "cushion"),
    )
    yield pdf(7, name := t("Load test summary", "静载荷试验汇总"), "contractor", filed.load_tests)
    yield workbook(7, name, "contractor", partial(results, True), *kept("load_curves"))
    yield pdf(8, t("Monitoring report", "施工监测报告"), "monitor", filed.monitored)
    name, watched = t("Monitoring data", "监测数据"), t.watch.records
    for number, start in enumerate(range(0, len(watched["readings"]), _READINGS_IN_A_FILE), 1):
        parts = {"readings": watched["readings"][start : start + _READINGS_IN_A_FILE]} | {
            kind: watched[kind] for kind in ("points", "fill", "point_events") if number == 1
        }
        yield workbook(
            8,
            name + f" {number}" * (number > 1),
            "monitor",
            *(partial(t.records, kind, rows) for kind, rows in parts.items() if len(rows)),
        )
    yield pdf(9, t("Problem register", "质量问题台账"), "supervisor", filed.problems)
    for defect in records.defects:
        for step in (step for step in defect.steps if step.file):
            yield File(
                9,
                t("Problem {n} {file}", "问题 {n} {file}", n=defect.number, file=step.file),
                step.person,
                step.date,
                partial(t.original, step.change),
                True,
            )
    yield pdf(10, t("Design recalculation", "设计复核计算书"), "designer", filed.recalculation)
    yield pdf(10, t("Confirmations", "条文确认记录"), "supervisor", filed.confirmations)


def _absent(t: Job, document: Document) -> bytes:
    return to_pdf(
        t.paper(
            document.title(t.lang),
            [
                t.head(),
                Paragraph(
                    t(
                        "Nothing is filed under this item. {lacks}",
                        "本项尚无资料。{lacks}",
                        lacks=sum(document.lacks, Text("", "")),
                    )
                ),
            ],
        )
    )


def _files(t: Job) -> list[File]:
    files = []
    for document in t.handover.documents:
        for each in {each.sha256: each for each in document.attachments}.values():
            files.append(
                File(
                    document.item,
                    each.file,
                    each.party or t("Not stated", "未注明"),
                    each.dated,
                    partial(t.original, each.change),
                    True,
                )
            )
    files += _generated(t)
    for document in (
        document for document in t.handover.documents if not any(file.item == document.item for file in files)
    ):
        files.append(
            File(
                document.item, t("Nothing filed", "缺项说明") + ".pdf", "", t.now.date(), partial(_absent, t, document)
            )
        )
    return sorted(files, key=lambda file: file.item)


def _index(t: Job, rows: list[list[Any]]) -> Iterator[tuple[str, bytes]]:
    name = t("Index", "卷内目录")
    headings = (
        t("No.", "序号"),
        t("Title", "文件题名"),
        t("Author party", "责任者"),
        t("Date", "日期"),
        t("Pages", "页数"),
        t("Status", "状态"),
        t("Origin", "来源"),
        t("Path", "路径"),
    )
    page, items = Page(name, headings, rows), sheets.documents_page(t.assessment.acceptance, t.handover, [], t.lang)
    blocks = (
        t.head(),
        Paragraph("\n".join(sheets.gate_lines(t.assessment.acceptance, t.handover, t.lang)), boxed=True),
        *tables(page, t.lang, range(7)),
    )
    yield f"{name}.pdf", to_pdf(t.paper(name, blocks, in_full=True))
    yield f"{name}.xlsx", to_xlsx(t.sheet(page), t.sheet(items))


def write_dossier(t: Job, stream: IO[bytes], progress: Progress) -> bytes:
    """Writes the zip, and returns its list of checksums."""
    files, documents = _files(t), {document.item: document for document in t.handover.documents}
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
                f"{file.item:02} {safe_name(document.title(t.lang))}/" if document else "",
                safe_name(file.name),
                content,
            )
            overall = "ready" if t.handover.ready else "not_ready"
            status = WORDS[(document.status if document else overall).replace("not_needed", "complete")](t.lang)
            number = f"{file.item}-{sum(other.item == file.item for other in files[: done + 1])}"
            rows.append(
                [
                    number,
                    file.name,
                    file.party,
                    file.date,
                    page_count(content),
                    status,
                    t("Attached", "附件") if file.attached else t("Generated", "自动生成"),
                    path,
                ]
            )
        progress(len(files), len(files) + 1, t("Index", "卷内目录"))
        for name, content in _index(t, rows):
            add("", name, content)
        listed = "".join(f"{digest}  {path}\n" for path, digest in sums.items()).encode()
        archive.writestr(SUMS, listed)
    progress(len(files) + 1, len(files) + 1, SUMS)
    return listed
