"""One site at one state of the records, and what every document about it begins and ends with."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from data.export.excel import TextTable
from monitoring.assessment import MonitoringAssessment
from pilebook_reports.documents.model import Block, Facts, Paragraph, ReportDocument, Signatures, plain
from pilebook_reports.handover.checklist import handover_list
from qc.assessment import Assessment
from schemas.records.kinds import KINDS
from schemas.results.accounts import Signoff
from schemas.results.design import DesignReview
from schemas.results.findings import Finding
from schemas.results.handover import Handover
from schemas.results.journal import JournalPosition
from schemas.settings.project import PARTIES, Settings, Site
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import GATES, WORDS


@dataclass(frozen=True)
class ReportContext:
    """`mark` is the journal's head, and `original` gives the file that came with a change.

    `reviews` holds the design, for the documents that need it.
    """

    settings: Settings
    assessment: Assessment
    monitoring: MonitoringAssessment
    reviews: Sequence[DesignReview]
    original: Callable[[int], bytes]
    version: str
    position: JournalPosition
    now: dt.datetime
    lang: Lang
    signoffs: Sequence[Signoff] = ()

    def tr(self, en: str, zh: str, /, **values: object) -> str:
        """Translates: the English or the Chinese phrase, with its values filled in, in the document's language."""
        return plain(Text(en, zh).format(**values)(self.lang))

    def say(self, text: Text) -> str:
        return plain(text(self.lang))

    @property
    def site(self) -> Site:
        return self.assessment.records.site

    @cached_property
    def handover(self) -> Handover:
        return handover_list(self.assessment, self.monitoring)

    @property
    def draft(self) -> str:
        return "" if self.handover.ready else self.tr("DRAFT: not for signing", "草稿 不得签认")

    @property
    def origin(self) -> str:
        return self.tr(
            "{standard} · Pilebook {version} · records up to change {n} · made {now} · journal {mark}", "{standard} · Pilebook {version} · 依据截至第 {n} 次变更的记录 · 生成于 {now} · 日志 {mark}",
            standard=WORDS[self.site.standard], version=self.version, n=self.position.change, mark=self.position, now=f"{self.now:%Y-%m-%d %H:%M}",
        )  # fmt: skip

    @cached_property
    def findings(self) -> list[Finding]:
        """All that stands against the work: failed tests, the log's findings, and work done during a hold."""
        return [*self.assessment.test_findings(), *self.assessment.findings, *self.monitoring.breaches]

    def party(self, role: str) -> str:
        """The party's name, or its role until the settings name it."""
        return plain(getattr(self.settings, role) or PARTIES[role](self.lang))

    def lacking(self, in_full: bool) -> list[str]:
        handover, lines = self.handover, []
        if handover.verdict != "accepted":
            lines.append(
                self.tr(
                    "{gate}: {status}.", "{gate}：{status}。", gate=GATES["quality"], status=WORDS[handover.verdict]
                )
            )
        short = [document for document in handover.documents if document.status in ("missing", "partial")]
        if in_full:
            lines += [
                self.tr(
                    "{n}. {title}: {lacks}",
                    "{n}. {title}：{lacks}",
                    n=d.item,
                    title=d.title,
                    lacks=sum(d.lacks, Text("", "")),
                )
                for d in short
            ]
        elif short:
            lines.append(
                self.tr(
                    "Not complete: {names}.",
                    "不齐全的资料：{names}。",
                    names=listing(document.title for document in short),
                )
            )
        if handover.unconfirmed:
            lines.append(
                self.tr(
                    "Clauses still to be confirmed: {names}.",
                    "尚待确认的条文：{names}。",
                    names=listing(handover.unconfirmed, None if in_full else 5),
                )
            )
        return lines

    def head(self, *more: tuple[str, str]) -> Facts:
        site, settings = self.site, self.settings
        pairs = [
            (self.tr("Project", "工程名称"), settings.name), (self.tr("Contract section", "合同段"), settings.contract_section or ""),
            (self.tr("Site", "工点"), site.title), (self.tr("Chainage", "起止里程"), "–".join(site.chainage)),
            *((PARTIES[role](self.lang), getattr(settings, role) or "") for role in ("contractor", "supervisor")), *more,
        ]  # fmt: skip
        return Facts([(label, plain(value)) for label, value in (*pairs, *[("", "")] * (len(pairs) % 2))])

    def signatures(self, *roles: str, seal: bool = False) -> Signatures:
        names = [
            self.tr("{role}: {name}", "{role}：{name}", role=PARTIES[role], name=getattr(self.settings, role) or "")
            for role in roles
        ]
        return Signatures(
            names,
            [*[self.tr("(Seal)", "（盖章）")] * seal, self.tr("Signature:", "签字："), self.tr("Date:", "日期：")],
        )

    def paper(
        self, title: str, blocks: Iterable[Block], *, landscape: bool = False, filed: bool = True, in_full: bool = False
    ) -> ReportDocument:
        """One that is `filed` belongs to the handover file, and is a draft until that is ready."""
        mark, blocks = self.draft if filed else "", list(blocks)
        if mark:
            lead = self.tr("This is a draft. The handover is not ready:", "本文件为草稿，尚不具备签认条件：")
            blocks.insert(0, Paragraph("\n".join([lead, *self.lacking(in_full)]), boxed=True))
        return ReportDocument(
            title, self.lang, plain(f"{self.settings.name} · {self.site.title}"), mark, self.origin, blocks, landscape
        )

    def sheet(self, table: TextTable) -> TextTable:
        """A sheet of the handover file's workbooks."""
        title = [
            f"{table.name} {self.draft}".strip(),
            f"{self.settings.name} · {self.site.title}",
            self.origin,
            *self.lacking(in_full=False),
        ]
        return replace(table, title=title, mark=self.draft)

    def records(self, kind: str, rows: pd.DataFrame | None = None) -> TextTable:
        """Records under their headings, with choices in words and without the columns that say nothing."""
        declared, rows = KINDS[kind], self.assessment.records[kind] if rows is None else rows
        columns = [
            c
            for c in declared.columns[1:]
            if c.name == declared.subject
            or (rows[c.name].notna() & (rows[c.name] != c.default if c.default else True)).any()
        ]
        values: list[Any] = [
            rows[c.name].map({name: label(self.lang) for name, (label, _) in c.choices.items()})
            if c.choices
            else rows[c.name]
            for c in columns
        ]
        return TextTable(
            declared.label(self.lang),
            [c.heading(self.lang) for c in columns],
            list(zip(*(each.astype(object).tolist() for each in values), strict=True)),
        )
