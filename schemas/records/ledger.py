"""A site's stored records, and what they currently say."""

import datetime as dt
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

from schemas.clock import Clock
from schemas.records.columns import Kind
from schemas.records.shorthand import WRITTEN, Cells, pack, statements, unpack, with_cells
from schemas.records.spans import Spans
from schemas.results.breaches import Breach
from schemas.results.doubts import Answer, Question
from schemas.results.journal import Fault
from schemas.results.lot_handover import LotStep
from schemas.results.quality import Confirmation, Defect, Pick
from schemas.results.unloading import StageDecision
from schemas.settings.site import Site

Positions = npt.NDArray[np.intp]
_UNALTERED = pd.DataFrame({"subject": [], "change": []})


@lru_cache(maxsize=64)
def _blanks(dtype: str, size: int) -> "pd.Series[Any]":
    return pd.Series(pd.Series([], dtype=dtype).array.take(np.full(size, -1), allow_fill=True), dtype=dtype, copy=False)


def blank_column(dtype: str, size: int) -> "pd.Series[Any]":
    """A column of blanks. Such columns share their memory, until one is written to."""
    return _blanks(dtype, size).copy(deep=False)


def clears(cleared: "pd.Series[str]", column: str) -> npt.NDArray[np.bool_]:
    """Which rows clear a column. Each entry of `cleared` is blank, or has the names of columns with spaces between."""
    lists = [names for names in cleared.dropna().unique() if column in names.split()] if cleared.count() else []
    return cleared.isin(lists).to_numpy() if lists else np.zeros(len(cleared), dtype=bool)


@dataclass(frozen=True, slots=True)
class Source:
    """Where a value came from: the row is the number a spreadsheet shows, and `change` the import's number."""

    file: str
    row: int
    sheet: str = ""
    change: int = 0

    def to_dict(self) -> dict[str, Any]:
        """The source as it appears in JSON."""
        return {"file": self.file, "sheet": self.sheet or None, "row": self.row, "change": self.change}


@dataclass(frozen=True)
class Ledger:
    """Every row of one kind that a site has received, oldest first.

    Beside the kind's columns, `history` has `change_id`, `source_file`, `source_sheet`, `source_row`,
    `undone_by` (the change that withdrew the row, or 0) and `cleared`. A record's current value in each column is the
    latest that is not blank, so a blank erases nothing. Only a row that names the column in `cleared` empties it.
    A kind that takes shorthand also has `written`. A range or a bound there is a value, though its number is blank.
    """

    kind: Kind
    history: pd.DataFrame

    @cached_property
    def _standing_rows(self) -> tuple[Positions, Positions]:
        """The rows still standing, and the number of the record that each belongs to."""
        rows = np.flatnonzero(self.history["undone_by"].to_numpy() == 0)
        records = np.zeros(len(rows), dtype=np.intp)
        for name in self.kind.key if len(rows) else ():
            codes, values = pd.factorize(self.history[name].array, use_na_sentinel=False)
            if len(values) == len(codes):
                return rows, np.arange(len(rows))
            records = pd.factorize(records * len(values) + codes[rows])[0]
        return rows, records

    @cached_property
    def _latest_rows(self) -> Positions:
        """The last row of `history` that still stands, for each record."""
        rows, records = self._standing_rows
        latest = np.zeros(records.max(initial=-1) + 1, dtype=np.intp)
        np.maximum.at(latest, records, rows)
        return latest

    @cached_property
    def _shorthand_received(self) -> dict[str, Cells]:
        return unpack(self.history)

    def suppliers(self, column: str | None = None) -> Positions:
        """For each current record, the row of `history` that gave `column` its value; without a column, its latest row."""
        rows, records = self._standing_rows
        if column is None or len(rows) == len(self._latest_rows):
            return self._latest_rows
        stated, cleared = self.history[column], clears(self.history["cleared"], column)
        if column in self._shorthand_received:
            stated = with_cells(stated, self._shorthand_received[column])
            filled = statements(stated.take(rows), cleared=cleared[rows], records=records)
        else:
            filled = (stated.notna().to_numpy() | cleared)[rows]
        rows, records = rows[filled], records[filled]
        values = pd.factorize(stated.take(rows))[0]
        order = np.argsort(records, kind="stable")
        # A later row that only repeats a value is not where it came from.
        new = order[(np.diff(records[order], prepend=-1) != 0) | (np.diff(values[order], prepend=-1) != 0)]
        found = np.full(len(self._latest_rows), -1, dtype=np.intp)
        np.maximum.at(found, records[new], rows[new])
        return np.where(found < 0, self._latest_rows, found)

    def _current_values(self, column: str) -> Any:
        """A column of `current`. If no row leaves it blank, or every row does, the latest rows have its values."""
        values = self.history[column].array
        blank = np.asarray(values.isna())
        is_plain = column not in self._shorthand_received and (blank.all() or not blank.any())
        return values.take(self._latest_rows if is_plain else self.suppliers(column))

    @cached_property
    def current(self) -> pd.DataFrame:
        """One row for each record, in the order they first arrived, with defaults in place of blanks."""
        if len(self._latest_rows) == len(self.history):
            rows = self.history[self.kind.names]
        else:
            rows = pd.DataFrame({name: self._current_values(name) for name in self.kind.names}, copy=False)
        for column in (column for column in self.kind.columns if column.default is not None):
            if rows[column.name].hasnans:
                rows[column.name] = rows[column.name].fillna(column.default)
        if self.kind.ranged:
            written = pack(self.shorthand, rows.index) if self.shorthand else blank_column("str", len(rows))
            rows[WRITTEN] = written.array
        return rows

    @cached_property
    def shorthand(self) -> dict[str, Cells]:
        """What each current record has in place of a figure, for each column in which any row ever had something."""
        return {name: cells[self.suppliers(name)] for name, cells in self._shorthand_received.items()}

    def spans(self, column: str) -> Spans:
        """A numeric column of `current`, with its ranges."""
        if column not in self._spans:
            self._spans[column] = Spans.of(self.current[column].to_numpy(dtype=np.float64), self.shorthand.get(column))
        return self._spans[column]

    @cached_property
    def _spans(self) -> dict[str, Spans]:
        return {}

    @property
    def said(self) -> pd.DataFrame:
        """`current` with a `cleared` column, which names each record's values that were last cleared and not merely never given."""
        cleared, names = self.history["cleared"], blank_column("str", len(self.current))
        for name in self.kind.values if cleared.count() else ():
            names = names.mask(clears(cleared, name)[self.suppliers(name)], names.fillna("") + f" {name}")
        return self.current.assign(cleared=names.array)

    @cached_property
    def _origins(self) -> list[Any]:
        return [pa.array(self.history[name]) for name in ("source_file", "source_row", "source_sheet", "change_id")]

    def sources(self, records: npt.ArrayLike, column: str | None = None) -> list[Source]:
        """Where these rows of `current` got their value in `column`."""
        if not np.size(records):
            return []
        rows = self.suppliers(column)[np.asarray(records, dtype=np.intp)]
        return [
            Source(*values) for values in zip(*(part.take(rows).to_pylist() for part in self._origins), strict=True)
        ]

    def alterations(self) -> pd.DataFrame:
        """Each `subject` and `change` at which one of the subject's records was rewritten or withdrawn."""
        history, subject = self.history, self.kind.subject
        if len(self._latest_rows) == len(history):
            return _UNALTERED
        rewritten = history.loc[history.duplicated(list(self.kind.key)), [subject, "change_id"]]
        withdrawn = history.loc[history["undone_by"] > 0, [subject, "undone_by"]]
        return pd.concat(part.set_axis(["subject", "change"], axis=1) for part in (rewritten, withdrawn))

    def before(self, changes: Mapping[str, int]) -> "Ledger":
        """The rows of only these subjects, each as it stood just before the change that `changes` gives it.

        Batches and the centreline are all kept, since piles are judged by them.
        """
        if self.history.empty or self.kind.name == "centreline":
            return self
        subject_of_row, subjects = self._subjects
        unnamed = np.inf if self.kind.subject == "batch" else np.nan
        cut = np.array([changes.get(name, unnamed) for name in subjects], dtype=np.float64)[subject_of_row]
        rows = np.flatnonzero(self.history["change_id"].to_numpy() < cut)
        history, undone_by = self.history.take(rows).reset_index(drop=True), self.history["undone_by"].to_numpy()[rows]
        if (undone_later := undone_by >= cut[rows]).any():
            history["undone_by"] = np.where(undone_later, 0, undone_by)
        return Ledger(self.kind, history)

    @cached_property
    def _subjects(self) -> tuple[Positions, list[Any]]:
        """The number of each row's subject, and the subjects."""
        numbers, subjects = pd.factorize(self.history[self.kind.subject], use_na_sentinel=False)
        return numbers, subjects.tolist()


@dataclass(frozen=True, slots=True)
class Remedy:
    """A treatment of one pile or cushion spot. In a concession the designer accepts the work as it is.

    `covers` is what was wrong when it was recorded, and so all that it answers. It is None for one stored in format 0001.
    """

    site: str
    subject: str
    rule: str
    date: dt.date
    action: str
    approved_by: str
    concession: bool = False
    change: int = 0
    covers: tuple[Breach, ...] | None = None


@dataclass(frozen=True, slots=True)
class Attachment:
    """A document filed under an item of clause 5.4.2. Its `sort` may be certificate or report.

    A signed paper has the number of the import that it was kept with in `of_import`, with that import's file and piles.
    """

    site: str
    item: int
    file: str
    sha256: str
    checked_by: str | None = None
    change: int = 0
    sort: str | None = None
    party: str | None = None
    dated: dt.date | None = None
    of_import: int | None = None
    import_file: str | None = None
    piles: tuple[str, ...] = ()


@dataclass(frozen=True)
class SiteRecords:
    """All that a verdict on one site rests on. `earlier` has its former settings, each by the change that replaced it.

    `elsewhere` has the batch records of other sites that know a batch which this site's logs name. `damage` is what
    verifying the journal has found. `parties` gives the role of each firm that the settings name, by the key of its name,
    and `uploaders` the role that made each import. `imported_at` is when each was made, on the site's `clock`.
    """

    site: Site
    ledgers: Mapping[str, Ledger]
    remedies: tuple[Remedy, ...] = ()
    attachments: tuple[Attachment, ...] = ()
    earlier: Mapping[int, Site] = field(default_factory=dict)
    today: dt.date = dt.date.max
    picks: tuple[Pick, ...] = ()
    confirmations: tuple[Confirmation, ...] = ()
    defects: tuple[Defect, ...] = ()
    questions: tuple[Question, ...] = ()
    answers: tuple[Answer, ...] = ()
    elsewhere: tuple["SiteRecords", ...] = ()
    damage: tuple[Fault, ...] = ()
    parties: Mapping[str, str] = field(default_factory=dict)
    uploaders: Mapping[int, str] = field(default_factory=dict)
    clock: Clock = field(default_factory=Clock)
    imported_at: Mapping[int, dt.datetime] = field(default_factory=dict)
    lot_steps: tuple[LotStep, ...] = ()
    stage_decisions: tuple[StageDecision, ...] = ()

    def __getitem__(self, kind: str) -> pd.DataFrame:
        """The current records of one kind."""
        return self.ledgers[kind].current

    def settings_at(self, change: int) -> Site:
        """The site's settings when a change was made."""
        return next((old for replaced_by, old in sorted(self.earlier.items()) if replaced_by > change), self.site)

    def before(self, changes: Mapping[str, int]) -> "SiteRecords":
        """The records of only these subjects, each as it stood just before the change that `changes` gives it.

        The piles that they replace stay in the schedule, since a replacement takes its place and its design from there.
        """
        ledgers = {name: ledger.before(changes) for name, ledger in self.ledgers.items()}
        if "piles" in ledgers and len(replaced := ledgers["piles"].history["replaces"].dropna()):
            ledgers["piles"] = self.ledgers["piles"].before(dict.fromkeys(replaced, sys.maxsize) | dict(changes))
        return replace(self, ledgers=ledgers)
