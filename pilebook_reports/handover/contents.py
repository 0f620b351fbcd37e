"""Which files a dossier holds, under which item of clause 5.4.2."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from data.export.excel import TextTable, to_xlsx
from pilebook_reports.documents import acceptance, construction, design, monitoring, registers, sections, testing
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.lot_sheet import lot_sheet
from pilebook_reports.documents.model import Paragraph, ReportDocument
from pilebook_reports.documents.numbers import Part
from pilebook_reports.documents.word import to_docx
from pilebook_reports.handover import papers
from pilebook_reports.handover.checklist import LOGS_ITEM, LOTS_ITEM, MATERIALS_ITEM, TRIAL_ITEM
from pilebook_reports.tables import listings
from pilebook_reports.tables import results as result_tables
from schemas.records.kinds import KINDS, LISTINGS
from schemas.results.acceptance import LOAD_TEST_ITEMS
from schemas.results.accounts import SIGNING
from schemas.results.handover import Document
from schemas.wording.text import Text, listing

Paper = tuple[str, *tuple[Part, ...]]
_READINGS_IN_A_FILE = 100_000
_FROM_TESTS = Text("Pilebook, from the test records", "Pilebook 据检测记录汇总")
_FROM_READINGS = Text("Pilebook, from the readings", "Pilebook 据监测记录汇总")
_FROM_ENTRIES = Text("Pilebook, from the parties' entries", "Pilebook 据各方登记汇总")
_CALCULATED = Text("Pilebook's recalculation", "Pilebook 复核计算")
_NOT_STATED = Text("Not stated", "未注明")


@dataclass(frozen=True)
class DossierFile:
    """One file of the dossier, whose `content` is made only when it is written: its bytes, or a document to write as PDF.

    `item` is its item of clause 5.4.2, or 0 for the top of the zip. `party` is its author. One that is `attached` is
    a user's own, and any other is generated.
    """

    item: int
    name: str
    number: str
    party: str
    date: dt.date | None
    content: Callable[[], bytes | ReportDocument]
    attached: bool = False


@dataclass(frozen=True)
class _GeneratedFiles:
    """The files that the records give to a dossier.

    A `paper` is the kind and the parts of a file's number. A party is its author (`by`) only if it is the party's own
    ledger, or the paper that it signs its verdict on. What Pilebook works out from others' records is Pilebook's.
    """

    report: ReportContext

    def _parties(self, *roles: str) -> Text:
        return listing(map(self.report.party_name, roles))

    def _file(
        self, item: int, name: str, content: Callable[[], bytes | ReportDocument], *, paper: Paper, by: Text
    ) -> DossierFile:
        report = self.report
        return DossierFile(item, name, report.number(*paper), report.translate(by), report.now.date(), content)

    def _pdf(
        self, item: int, name: str, document: Callable[[ReportContext], ReportDocument], *, paper: Paper, by: Text
    ) -> DossierFile:
        return self._file(item, f"{name}.pdf", partial(document, self.report), paper=paper, by=by)

    def _workbook(
        self, item: int, name: str, sheets: Sequence[Callable[[], TextTable]], *, paper: Paper, by: Text
    ) -> DossierFile:
        """A workbook has the number of the PDF beside it, and B for 表."""
        paper = (*paper, "B")

        def content() -> bytes:
            return to_xlsx(*(self.report.workbook_sheet(sheet(), self.report.number(*paper)) for sheet in sheets))

        return self._file(item, f"{name}.xlsx", content, paper=paper, by=by)

    def _record_sheets(self, *kinds: str) -> list[Callable[[], TextTable]]:
        """A sheet for each of these kinds that has any rows."""
        records = self.report.assessment.records
        return [partial(self.report.records_table, kind) for kind in kinds if len(records[kind])]

    def _results_sheet(self, *, load_tests: bool) -> TextTable:
        """The results of the load tests, or of all the other items."""
        items = [item for item in self.report.assessment.items if (item.item in LOAD_TEST_ITEMS) == load_tests]
        results = ((item, result) for item in items for result in item.all_results)
        return result_tables.results_table(results, self.report.lang, numbers=True)

    def _acceptance(self) -> Iterator[DossierFile]:
        report = self.report
        name = report.tr("Acceptance report", "验收报告")
        by = self._parties(*SIGNING)
        yield self._pdf(0, name, acceptance.acceptance_report, paper=("acceptance",), by=by)
        yield self._file(
            0, f"{name}.docx", lambda: to_docx(acceptance.acceptance_report(report)), paper=("acceptance",), by=by
        )

    def _listed(self, item: int, name: str, kinds: list[str], *, paper: Paper, by: Text) -> Iterator[DossierFile]:
        yield self._pdf(item, name, partial(construction.listed_records, title=name, kinds=kinds), paper=paper, by=by)
        sheets = [partial(listings.ledger_table, self.report.assessment, kind, self.report.lang) for kind in kinds]
        yield self._workbook(item, name, sheets, paper=paper, by=by)

    def _construction(self) -> Iterator[DossierFile]:
        report = self.report
        name = report.tr("Materials ledger", "原材料台账")
        by = self._parties("contractor")
        yield from self._listed(
            MATERIALS_ITEM, name, listings.listed_under(MATERIALS_ITEM), paper=("materials",), by=by
        )
        name = report.tr("Trial pile report", "成桩试验报告")
        yield self._pdf(TRIAL_ITEM, name, construction.trial_report, paper=("trial",), by=by)
        name = report.tr("Construction ledger", "施工台账")
        count = construction.volume_count(report)
        for volume in range(count):
            numbered = f"{name} {volume + 1:0{len(str(count))}}" if count > 1 else name
            yield self._pdf(
                5,
                numbered,
                partial(construction.construction_ledger, volume=volume),
                paper=("ledger", volume + 1),
                by=by,
            )
        logs = partial(sections.log_table, report, printed=False)
        findings = partial(result_tables.findings_table, report.findings, report.lang)
        yield self._workbook(
            5, name, [logs, findings, *self._record_sheets("piles", "centreline", "lifts")], paper=("ledger",), by=by
        )

    def _tests(self) -> Iterator[DossierFile]:
        report = self.report
        name = report.tr("Pile inspection report", "成桩质量检验报告")
        items = partial(result_tables.items_table, report.assessment.acceptance, report.lang)
        results = partial(self._results_sheet, load_tests=False)
        yield self._pdf(6, name, testing.inspection_report, paper=("inspection",), by=_FROM_TESTS)
        yield self._workbook(
            6, name, [items, results, *self._record_sheets("dpt", "cushion")], paper=("inspection",), by=_FROM_TESTS
        )
        for lot in (lot for lot in report.lots if lot.steps):
            name = report.tr("Intermediate handover sheet {lot}", "中间交工证书 {lot}", lot=lot.lot)
            yield self._pdf(
                LOTS_ITEM,
                name,
                partial(lot_sheet, handover=lot),
                paper=("lot", lot.lot),
                by=self._parties("contractor", "supervisor"),
            )
        name = report.tr("Load test summary", "静载荷试验汇总")
        results = partial(self._results_sheet, load_tests=True)
        yield self._pdf(7, name, testing.load_test_summary, paper=("load_tests",), by=_FROM_TESTS)
        yield self._workbook(
            7, name, [results, *self._record_sheets("load_curves")], paper=("load_tests",), by=_FROM_TESTS
        )

    def _monitoring(self) -> Iterator[DossierFile]:
        report = self.report
        yield self._pdf(
            8,
            report.tr("Monitoring report", "施工监测报告"),
            monitoring.monitoring_report,
            paper=("monitoring",),
            by=_FROM_READINGS,
        )
        name = report.tr("Monitoring data", "监测数据")
        records = report.monitoring.records
        for number, start in enumerate(range(0, len(records["readings"]), _READINGS_IN_A_FILE), 1):
            parts = {"readings": records["readings"][start : start + _READINGS_IN_A_FILE]}
            if number == 1:
                parts |= {kind: records[kind] for kind in ("points", "fill", "point_events")}
            sheets = [partial(report.records_table, kind, rows) for kind, rows in parts.items() if len(rows)]
            yield self._workbook(
                8, f"{name} {number}" if number > 1 else name, sheets, paper=("monitoring", number), by=_FROM_READINGS
            )

    def _problems(self) -> Iterator[DossierFile]:
        report = self.report
        yield self._pdf(
            9,
            report.tr("Problem register", "质量问题台账"),
            registers.problem_register,
            paper=("problems",),
            by=_FROM_ENTRIES,
        )
        for defect in report.assessment.records.defects:
            for step in (step for step in defect.steps if step.file):
                name = report.tr("Problem {n} {file}", "问题 {n} {file}", n=defect.number, file=step.file)
                content = partial(report.read_original, step.change)
                number = report.number("attachment", "09", defect.number, step.change)
                party = report.tr("Uploaded by {person}", "{person} 上传", person=step.person)
                yield DossierFile(9, name, number, party, step.date, content, attached=True)

    def __iter__(self) -> Iterator[DossierFile]:
        report = self.report
        yield from self._acceptance()
        yield from self._construction()
        yield from self._tests()
        yield from self._monitoring()
        yield from self._problems()
        yield self._pdf(
            10,
            report.tr("Design recalculation", "设计复核计算书"),
            design.design_report,
            paper=("design",),
            by=_CALCULATED,
        )
        name = report.tr("Confirmations", "条文确认记录")
        yield self._pdf(10, name, registers.confirmations_report, paper=("confirmations",), by=_FROM_ENTRIES)
        for place, (kind, listed) in enumerate(LISTINGS.items(), 1):
            if listed.handover_item not in (MATERIALS_ITEM, TRIAL_ITEM) and len(report.assessment.records[kind]):
                yield from self._listed(
                    listed.handover_item,
                    KINDS[kind].label(report.lang),
                    [kind],
                    paper=("records", place),
                    by=_FROM_ENTRIES,
                )


def _nothing_filed(report: ReportContext, document: Document) -> ReportDocument:
    lacks = sum(document.lacks, Text("", ""))
    note = Paragraph(report.tr("Nothing is filed under this item. {lacks}", "本项尚无资料。{lacks}", lacks=lacks))
    return report.document(document.title(report.lang), [report.site_facts(), note])


def _paper_files(report: ReportContext, document: Document) -> Iterator[DossierFile]:
    """An item's signed papers, each named after its imports, and the register that lists them with their piles."""
    named = papers.by_dossier_name(document.attachments, report.lang)
    party = report.party_name("contractor") if document.item == LOGS_ITEM else report.translate(_NOT_STATED)
    for name, (paper, *_) in named.items():
        content = partial(report.read_original, paper.change)
        number = report.number("attachment", f"{document.item:02}", paper.change)
        yield DossierFile(document.item, name, number, party, None, content, attached=True)
    if named:
        number = report.number("papers", f"{document.item:02}")
        register = report.workbook_sheet(papers.register(named, report.lang), number)
        content = partial(to_xlsx, register)
        yield DossierFile(
            document.item,
            f"{register.name}.xlsx",
            number,
            party=report.translate(_FROM_ENTRIES),
            date=report.now.date(),
            content=content,
        )


def dossier_files(report: ReportContext) -> list[DossierFile]:
    """Every file by item: attachments, what is generated and signed papers, or else a page that says what is lacking."""
    files = []
    for document in report.handover.documents:
        for attachment in {each.sha256: each for each in document.attachments if not each.of_import}.values():
            party = attachment.party or report.translate(_NOT_STATED)
            content = partial(report.read_original, attachment.change)
            # Its number comes from its content, so it stays when the file is attached again to say more of it.
            number = report.number("attachment", f"{document.item:02}", attachment.sha256[:8].upper())
            files.append(
                DossierFile(
                    document.item,
                    attachment.file,
                    number,
                    party=party,
                    date=attachment.dated,
                    content=content,
                    attached=True,
                )
            )
    files += _GeneratedFiles(report)
    for document in report.handover.documents:
        files += _paper_files(report, document)
        if not any(file.item == document.item for file in files):
            name = report.tr("Nothing filed", "缺项说明") + ".pdf"
            note = partial(_nothing_filed, report, document)
            number = report.number("lacking", f"{document.item:02}")
            files.append(
                DossierFile(document.item, name, number, party="Pilebook", date=report.now.date(), content=note)
            )
    return sorted(files, key=lambda file: file.item)
