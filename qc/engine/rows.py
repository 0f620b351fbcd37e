"""Rules for the small ledgers, which are judged a row at a time: materials, sleeves, tubes and the cushion."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from qc.engine.caching import cached_per_site
from qc.engine.limits import Limit
from qc.engine.piles import EPSILON, Piles
from schemas.records.columns import Kind
from schemas.records.construction_kinds import CUSHION
from schemas.records.kinds import KINDS
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Origin, Rule, Status, Subject
from schemas.wording.text import Text, listing

Row = Mapping[str, Any]
"""A record's columns that are not blank."""


class Violation(NamedTuple):
    """How a row breaks one term: the fields that its finding takes. With no `title`, the finding has its rule's."""

    status: Status
    breaches: tuple[Breach, ...]
    note: Text | None = None
    title: Text | None = None
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    origin: Origin | None = None


def _column_breach(column: str) -> Breach:
    """A breach that has no size. Its excess is 0 and not 0.0, since decisions store it as text."""
    return Breach(column, 0)


class Bound(NamedTuple):
    """A column, or a `value` worked out from it, against one limit. With `strict`, a value on the limit breaks it.

    `title` names a worked-out value, in place of the column's label.
    """

    column: str
    limit: Limit
    value: float | None = None
    strict: bool = False
    title: Text | None = None

    def violation(self, row: Row, kind: Kind) -> Violation | None:
        """How the row breaks the limit; None if it does not, or if the cell is blank.

        >>> overlap = Bound("overlap_mm", Limit("fail", "below", 150))
        >>> overlap.violation({"overlap_mm": 120}, KINDS["sleeves"]).status
        'fail'
        >>> overlap.violation({"overlap_mm": 150}, KINDS["sleeves"]) is None
        True
        """
        column, limit = kind[self.column], self.limit
        value = row.get(self.column) if self.value is None else self.value
        if value is None:
            return None
        excess = float(limit.excess(value))
        if excess <= (-EPSILON if self.strict else EPSILON):
            return None
        return Violation(
            status=limit.status,
            breaches=(Breach(f"{self.column} {limit.status} {limit.side}", excess),),
            title=self.title or column.label,
            value=float(value),
            limit=float(limit.value),
            unit=column.unit,
            origin=limit.origin,
        )


class MustBeTrue(NamedTuple):
    """A yes-or-no column that fails on no."""

    column: str

    def violation(self, row: Row, kind: Kind) -> Violation | None:
        """A failure if the answer is no; None if it is yes or blank."""
        note = Text("“{name}” is answered no.", "“{name}”一项为否。").format(name=kind[self.column].label)
        return None if row.get(self.column, True) else Violation("fail", (_column_breach(self.column),), note)


class RequiredColumns(NamedTuple):
    """Columns that must be filled in this `row`, which may join several rows about one subject."""

    columns: Iterable[str]
    row: Row

    def violation(self, row: Row, kind: Kind) -> Violation | None:
        """What is blank in the term's own row; None if nothing is."""
        blanks = [name for name in self.columns if name not in self.row]
        if not blanks:
            return None
        text = Text("The record lacks: {names}.", "记录缺少：{names}。")
        note = text.format(names=listing(kind[name].label for name in blanks))
        return Violation("missing", tuple(map(_column_breach, blanks)), note)


class StatedFailure(NamedTuple):
    """A failure that no number shows. A rule gives this term only for a row that fails."""

    column: str
    note: Text

    def violation(self, row: Row, kind: Kind) -> Violation:
        """The failure, whatever the row holds."""
        return Violation("fail", (_column_breach(self.column),), self.note)


Term = Bound | MustBeTrue | RequiredColumns | StatedFailure
"""One thing that a row must meet."""
_SUBJECTS: dict[str, Subject] = {"pile": "pile", "batch": "batch", "rig": "rig"}


@dataclass(frozen=True)
class RowRule(Rule):
    """A rule that judges each row of one record `kind` by itself.

    `terms` says what a row must meet. For each column, the first term that it breaks counts. A blank cell breaks only
    `RequiredColumns`. Its `topic` and what it is `of` follow from the kind.
    """

    kind: str
    terms: Callable[[Row, Piles], Iterable[Term]]
    of: Subject = field(init=False)
    topic: str = field(init=False)

    def __post_init__(self) -> None:
        kind = KINDS[self.kind]
        object.__setattr__(self, "of", "spot" if kind is CUSHION else _SUBJECTS.get(kind.subject, "record"))
        object.__setattr__(self, "topic", kind.name)


@cached_per_site
def rows_of(piles: Piles, kind: str) -> list[Row]:
    """The site's current records of one kind, each without its blank columns."""
    if piles.records.ledgers[kind].history.empty:
        return []
    records = piles.records[kind].to_dict("records")
    return [{str(name): value for name, value in row.items() if pd.notna(value)} for row in records]


def _violations(terms: Iterable[Term], row: Row, kind: Kind) -> dict[str | None, Violation]:
    """The first violation in each column. That of `RequiredColumns` is under None."""
    violations: dict[str | None, Violation] = {}
    for term in terms:
        column = None if isinstance(term, RequiredColumns) else term.column
        if column not in violations and (violation := term.violation(row, kind)):
            violations[column] = violation
    return violations


def _breach_in_row(breach: Breach, row: Row, kind: Kind) -> Breach:
    """The breach with the row's key before its own, so that a decision about one row covers no other."""
    return Breach(" ".join([*(str(row[name]) for name in kind.key[1:]), breach.key]), breach.excess)


def row_findings(piles: Piles, rules: Iterable[RowRule]) -> Iterator[Finding]:
    """What these rules find in the site's rows, before any remedy is considered."""
    for rule in rules:
        ledger, kind = piles.records.ledgers[rule.kind], KINDS[rule.kind]
        for number, row in enumerate(rows_of(piles, rule.kind)):
            for column, violation in _violations(rule.terms(row, piles), row, kind).items():
                yield Finding(
                    site=piles.records.site.id,
                    subject=row[kind.subject],
                    rule=rule.id,
                    clause=rule.clause,
                    status=violation.status,
                    title=violation.title or rule.title,
                    value=violation.value,
                    limit=violation.limit,
                    unit=violation.unit,
                    origin=violation.origin,
                    source=ledger.sources([number], column)[0],
                    note=violation.note,
                    of=rule.of,
                    day=row["date"].date() if "date" in row else None,
                    breaches=tuple(_breach_in_row(breach, row, kind) for breach in violation.breaches),
                )
