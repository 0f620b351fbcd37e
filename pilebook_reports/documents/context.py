"""One site at one state of the records, and what every document about it begins and ends with."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from data.export.excel import TextTable
from data.export.record_words import in_words
from monitoring.assessment import MonitoringAssessment
from pilebook_reports.documents.model import (
    NUMBER_LABEL,
    Block,
    Facts,
    Paragraph,
    ReportDocument,
    Signatures,
    plain_text,
)
from pilebook_reports.documents.numbers import Part, document_number
from pilebook_reports.handover.checklist import handover_list
from qc.assessment import Assessment
from schemas.records.columns import Column
from schemas.records.kinds import KINDS
from schemas.records.shorthand import as_text
from schemas.results.accounts import Signoff
from schemas.results.design import DesignReview
from schemas.results.findings import Finding
from schemas.results.handover import Handover
from schemas.results.journal import JournalPosition
from schemas.results.lot_handover import LotHandover
from schemas.settings.project import PARTIES, Settings
from schemas.settings.site import Site
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import WORDS, gate_title


def _has_values(column: Column, values: "pd.Series[Any]") -> bool:
    """Whether any row has a value other than the column's default."""
    given = values.notna()
    if column.default:
        given &= values != column.default
    return bool(given.any())


@dataclass(frozen=True)
class ReportContext:
    """One site at one state of the records, and the language to write about it in.

    `position` is the journal's head at that state, and `version` is Pilebook's. `read_original` gives the file that
    came with a change. `design_reviews` is empty unless the document needs the design. `lots` and `since_signing` are
    as `handover_list` takes them. `accepted_on` is the day of the site's acceptance, if the user gave one.
    """

    settings: Settings
    assessment: Assessment
    monitoring: MonitoringAssessment
    design_reviews: Sequence[DesignReview]
    read_original: Callable[[int], bytes]
    version: str
    position: JournalPosition
    now: dt.datetime
    lang: Lang
    signoffs: Sequence[Signoff] = ()
    lots: Sequence[LotHandover] = ()
    since_signing: Sequence[Finding] = ()
    accepted_on: dt.date | None = None

    def tr(self, en: str, zh: str, /, **values: object) -> str:
        """The English or the Chinese phrase, whichever is the document's language, with its values filled in."""
        return plain_text(Text(en, zh).format(**values)(self.lang))

    def translate(self, text: Text) -> str:
        """A text in the document's language."""
        return plain_text(text(self.lang))

    @property
    def site(self) -> Site:
        """The site's settings."""
        return self.assessment.records.site

    @cached_property
    def handover(self) -> Handover:
        """The site's handover list."""
        return handover_list(self.assessment, self.monitoring, self.lots, since_signing=self.since_signing)

    @property
    def draft_mark(self) -> str:
        """The words that mark a page as a draft; empty once the handover is ready."""
        return "" if self.handover.ready else self.tr("DRAFT: not for signing", "草稿 不得签认")

    @property
    def footer(self) -> str:
        """The line that says which standard, version and state of the records a document comes from."""
        return self.tr(
            "{standard} · Pilebook {version} · records up to change {n} · made {now} · verification code {mark}",
            "{standard} · Pilebook {version} · 依据截至第 {n} 次变更的记录 · 生成于 {now} · 校验码 {mark}",
            standard=WORDS[self.site.standard],
            version=self.version,
            n=self.position.change,
            mark=self.position,
            now=f"{self.now:%Y-%m-%d %H:%M}",
        )

    @cached_property
    def findings(self) -> list[Finding]:
        """All that stands against the work: failed tests, the log's findings, and work done during a hold."""
        return [*self.assessment.test_findings(), *self.assessment.findings, *self.monitoring.breaches]

    def party_name(self, role: str) -> str:
        """The party's name, or its role until the settings name it."""
        return plain_text(getattr(self.settings, role) or PARTIES[role](self.lang))

    def lack_lines(self, in_full: bool) -> list[str]:
        """Why the handover is not ready. `in_full` says what each document lacks, and names every unconfirmed clause."""
        handover = self.handover
        lines = []
        if handover.verdict != "accepted":
            status = WORDS[handover.verdict]
            lines.append(
                self.tr(
                    "{gate}: {status}.",
                    "{gate}：{status}。",
                    gate=gate_title("quality", self.site.standard),
                    status=status,
                )
            )
        incomplete = [document for document in handover.documents if document.status in ("missing", "partial")]
        if in_full:
            line = Text("{n}. {title}: {lacks}", "{n}. {title}：{lacks}")
            for document in incomplete:
                lacks = sum(document.lacks, Text("", ""))
                lines.append(self.translate(line.format(n=document.item, title=document.title, lacks=lacks)))
        elif incomplete:
            titles = listing(document.title for document in incomplete)
            lines.append(self.tr("Not complete: {names}.", "不齐全的资料：{names}。", names=titles))
        if handover.unconfirmed:
            clauses = listing(handover.unconfirmed, None if in_full else 5)
            lines.append(self.tr("Clauses still to be confirmed: {names}.", "尚待确认的条文：{names}。", names=clauses))
        return lines

    def site_facts(self, *more: tuple[str, str]) -> Facts:
        """The block that opens a document: the project, the site and its parties, then `more` labels and values."""
        site = self.site
        settings = self.settings
        pairs = [
            (self.tr("Project", "工程名称"), settings.name),
            (self.tr("Contract section", "合同段"), settings.contract_section or ""),
            (self.tr("Site", "工点"), site.title),
            (self.tr("Chainage", "起止里程"), "–".join(site.chainage)),
            *((PARTIES[role](self.lang), getattr(settings, role) or "") for role in ("contractor", "supervisor")),
            *more,
        ]
        if len(pairs) % 2:
            pairs.append(("", ""))
        return Facts([(label, plain_text(value)) for label, value in pairs])

    def signatures(self, *roles: str, seal: bool = False) -> Signatures:
        """A box to sign in for each of these parties, with room for a seal if asked."""
        names = [
            self.tr("{role}: {name}", "{role}：{name}", role=PARTIES[role], name=getattr(self.settings, role) or "")
            for role in roles
        ]
        lines = [self.tr("Signature:", "签字："), self.tr("Date:", "日期：")]
        return Signatures(
            [" ".join(name.split()) for name in names], lines, self.tr("(Seal)", "（盖章）") if seal else ""
        )

    @property
    def blank_date(self) -> str:
        """A date to be filled in by hand."""
        return self.tr("______ - ____ - ____", "______年____月____日")

    def number(self, paper: str, *parts: Part) -> str:
        """The `document_number` of one of the site's papers."""
        return plain_text(document_number(self.settings, paper, self.site, *parts))

    def document(
        self,
        title: str,
        blocks: Iterable[Block],
        *,
        landscape: bool = False,
        filed: bool = True,
        in_full: bool = False,
        number: str = "",
    ) -> ReportDocument:
        """These blocks as a document, with the site's header and footer.

        One that is `filed` belongs to the handover file. Until that is ready it is marked as a draft, and opens with
        the `lack_lines`, which take `in_full`.
        """
        mark = self.draft_mark if filed else ""
        blocks = list(blocks)
        if mark:
            lead = self.tr("This is a draft. The handover is not ready:", "本文件为草稿，尚不具备签认条件：")
            blocks.insert(0, Paragraph("\n".join([lead, *self.lack_lines(in_full)]), boxed=True))
        header = plain_text(f"{self.settings.name} · {self.site.title}")
        return ReportDocument(
            title,
            self.lang,
            header=header,
            mark=mark,
            footer=self.footer,
            blocks=blocks,
            landscape=landscape,
            number=number,
        )

    def workbook_sheet(self, table: TextTable, number: str) -> TextTable:
        """A table as a sheet of the handover file's workbooks, under the site's title, its number and any draft mark."""
        title = [
            f"{table.name} {self.draft_mark}".strip(),
            f"{self.settings.name} · {self.site.title} · {NUMBER_LABEL.format(number=number)(self.lang)}",
            self.footer,
            *self.lack_lines(in_full=False),
        ]
        return replace(table, title=title, mark=self.draft_mark)

    def records_table(self, kind: str, rows: pd.DataFrame | None = None) -> TextTable:
        """Records under their headings, with choices in words and without the columns that say nothing."""
        declared = KINDS[kind]
        rows = as_text(self.assessment.records[kind] if rows is None else rows)
        columns = [
            column
            for column in declared.columns[1:]
            if column.name == declared.subject or _has_values(column, rows[column.name])
        ]
        worded = in_words(declared, rows, self.lang)
        return TextTable(
            declared.label(self.lang),
            [column.heading(self.lang) for column in columns],
            list(zip(*(worded[column.name].astype(object).tolist() for column in columns), strict=True)),
        )
