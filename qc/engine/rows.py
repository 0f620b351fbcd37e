"""Rules for the small ledgers, which are judged a row at a time: materials, sleeves, tubes and the cushion."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from qc.engine.limits import Limit
from qc.engine.piles import EPSILON, Piles
from schemas.records.construction_kinds import CUSHION
from schemas.records.kinds import KINDS
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule, Subject
from schemas.wording.text import Text, listing

Row = Mapping[str, Any]
"""A record's columns that are not blank."""


class Bound(NamedTuple):
    """A column, or a `value` worked out from it, against one limit. With `strict`, a value on the limit breaks it."""

    column: str
    limit: Limit
    value: float | None = None
    strict: bool = False
    title: Text | None = None


class MustBeTrue(NamedTuple):
    """A yes-or-no column that fails on no."""

    column: str


class RequiredColumns(NamedTuple):
    """Columns that must be filled in this `row`."""

    columns: Iterable[str]
    row: Row


class StatedFailure(NamedTuple):
    """A failure that no number shows."""

    column: str
    note: Text


Term = Bound | MustBeTrue | RequiredColumns | StatedFailure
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


def _broken(rule: RowRule, row: Row, term: Term) -> dict[str, Any] | None:
    """The fields of the finding."""
    kind = KINDS[rule.kind]

    def breach(what: str, excess: float = 0) -> Breach:
        return Breach(" ".join([*(str(row[name]) for name in kind.key[1:]), what]), excess)

    if isinstance(term, RequiredColumns):
        blank = [name for name in term.columns if name not in term.row]
        note = Text("The record lacks: {names}.", "记录缺少：{names}。").format(
            names=listing(kind[n].label for n in blank)
        )
        return {"status": "missing", "note": note, "breaches": tuple(map(breach, blank))} if blank else None
    if isinstance(term, StatedFailure):
        return {"status": "fail", "note": term.note, "breaches": (breach(term.column),)}
    column = kind[term.column]
    if isinstance(term, MustBeTrue):
        note = Text("“{name}” is answered no.", "“{name}”一项为否。").format(name=column.label)
        return (
            None if row.get(term.column, True) else {"status": "fail", "note": note, "breaches": (breach(term.column),)}
        )
    value, limit = row.get(term.column) if term.value is None else term.value, term.limit
    if value is None:
        return None
    excess = float(value - limit.value if limit.side == "above" else limit.value - value)
    if excess <= (-EPSILON if term.strict else EPSILON):
        return None
    return {
        "status": limit.status, "title": term.title or column.label, "value": float(value), "limit": float(limit.value),
        "unit": column.unit, "origin": limit.origin, "breaches": (breach(f"{term.column} {limit.status} {limit.side}", excess),),
    }  # fmt: skip


def rows_of(piles: Piles, kind: str) -> list[Row]:
    if piles.records.ledgers[kind].history.empty:
        return []
    records = piles.records[kind].to_dict("records")
    return [{str(name): value for name, value in row.items() if pd.notna(value)} for row in records]


def row_findings(piles: Piles, rules: Iterable[RowRule]) -> Iterator[Finding]:
    site = piles.records.site.id
    for rule in rules:
        ledger = piles.records.ledgers[rule.kind]
        for number, row in enumerate(piles.once(rows_of, rule.kind)):
            raised: set[str | None] = set()
            for term in rule.terms(row, piles):
                column = None if isinstance(term, RequiredColumns) else term.column
                if column not in raised and (fields := _broken(rule, row, term)):
                    raised.add(column)
                    fields.setdefault("title", rule.title)
                    yield Finding(
                        site, row[ledger.kind.subject], rule.id, rule.clause, source=ledger.sources([number], column)[0], of=rule.of,
                        day=row["date"].date() if "date" in row else None, **fields,
                    )  # fmt: skip
