"""Gives back what is stored: the current records, the history and the original files."""

import operator
from typing import Literal

import pandas as pd

from data.export.excel import TextTable, to_csv, to_xlsx
from data.export.record_words import in_words
from pilebook.services import arguments
from pilebook.services.lot_filters import lot_scope, rows_in
from pilebook.services.pile_names import with_full_names
from pilebook.services.session import Service
from schemas.errors import Refusal
from schemas.records.kinds import kind_named
from schemas.records.shorthand import as_text, texts_by_row
from schemas.results.imports import Change, Upload
from schemas.wording.text import Lang, Text


class RecordService(Service):
    """Reads what is stored, without judging it."""

    def records(self, kind: str, site: str | None = None, *, lot: str | None = None) -> pd.DataFrame:
        return texts_by_row(kind_named(kind), self._current(kind, site, lot))

    def _current(self, kind: str, site: str | None, lot: str | None = None) -> pd.DataFrame:
        wanted = kind_named(kind)
        if lot is not None:
            scope = lot_scope(self._session, site, lot)
            return rows_in(scope, wanted.name, self._current(kind, scope.site.id))
        with self._session.store.read() as repository:
            settings = self._session.settings_in(repository)
            sites = settings.sites if site is None and settings.sites else [settings.site(site)]
            return pd.concat([repository.ledger(wanted, each.id).current for each in sites], ignore_index=True)

    def export(
        self,
        kind: str,
        site: str | None = None,
        *,
        format: Literal["xlsx", "csv"] = "xlsx",
        lang: Lang | None = None,
        lot: str | None = None,
    ) -> bytes:
        if format not in ("xlsx", "csv"):
            raise Refusal(Text("The format must be xlsx or csv.", "格式只能是 xlsx 或 csv。"))
        lang = None if lang is None else arguments.language(lang)
        rows, wanted = as_text(self._current(kind, site, lot)), kind_named(kind)
        if wanted.subject == "pile":
            with self._session.store.read() as repository:
                rows = with_full_names(repository, self._session.settings_in(repository), rows)
        headings = [column.heading(lang) if lang else column.name for column in wanted.columns]
        cells = (in_words(wanted, rows, lang) if lang else rows).itertuples(index=False)
        table = TextTable(wanted.label(lang) if lang else kind, headings, cells, lang=lang, for_programs=not lang)
        return to_csv(table) if format == "csv" else to_xlsx(table)

    @property
    def head(self) -> str:
        with self._session.store.read() as repository:
            return str(repository.position())

    def history(self) -> list[Change]:
        with self._session.store.read() as repository:
            return repository.changes()

    def original(self, change: int) -> Upload:
        with self._session.store.read() as repository:
            file = repository.original(operator.index(change)) if 0 < change <= repository.head() else None
        if file is None or not file.name:
            text = Text("Change {n} has no file. See the history.", "第 {n} 次变更没有文件。请查看修改历史。")
            raise Refusal(text.format(n=change))
        return file
