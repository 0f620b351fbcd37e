"""Queries on what still stands: rows, and the questions of imports, that no undo has withdrawn."""

import json
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from schemas.names import loose_batch_key
from schemas.records.kinds import BATCH_KINDS
from schemas.results.doubts import Question
from schemas.tables import CHANGES, RECORDS

UNDONE = sa.select(CHANGES.c.undoes).where(CHANGES.c.undoes.is_not(None))


def import_of(columns: Any) -> sa.ColumnElement[Any]:
    """The import that a row of records belongs to, from its table's columns."""
    return sa.func.coalesce(columns.held_by, columns.change_id)


def is_active(columns: Any) -> sa.ColumnElement[bool]:
    """Whether a row of records has not been undone."""
    return import_of(columns).not_in(UNDONE)


def questions(connection: sa.Connection) -> list[Question]:
    """Those of every standing change, oldest first, less the ones that a later import dismissed."""
    mentions = sa.or_(*(CHANGES.c.detail.contains(f'"{name}": [') for name in ("questions", "reads", "dismisses")))
    query = sa.select(CHANGES.c.id, CHANGES.c.file_name, CHANGES.c.detail).order_by(CHANGES.c.id)
    found: dict[str, list[Question]] = {}
    for change, file, text in connection.execute(query.where(mentions, CHANGES.c.id.not_in(UNDONE))):
        detail = json.loads(text)
        for kept in detail.get("questions", ()):
            question = Question(**{"file": file, **kept, "sites": tuple(kept["sites"]), "change": change})
            found.setdefault(question.id, []).append(question)
        for name in found.keys() & detail.get("reads", ()):
            found[name] = [replace(question, read_by=change) for question in found[name]]
        for name in detail.get("dismisses", ()):
            found.pop(name, None)
    return [question for alike in found.values() for question in alike]


def _batches(connection: sa.Connection, kind: str, column: str, site: str | None = None) -> list[tuple[str, str]]:
    """Each site and the loose key of each name that it has ever had in a column."""
    table = RECORDS[kind].c
    query = sa.select(table.site, table[column]).where(table[column].is_not(None)).distinct()
    return [
        (own, loose_batch_key(name))
        for own, name in connection.execute(query.where(table.site == site) if site else query)
    ]


def sharing(
    connection: sa.Connection, *, recorded_at: Collection[str] | None = None, used_at: str | None = None
) -> set[tuple[str, str]]:
    """Pairs of a site that has records of a batch, and another whose logs may name it. A log may name several in one cell."""
    recorded = [
        (site, batch)
        for kind in BATCH_KINDS
        for site, batch in _batches(connection, kind, "batch")
        if site != used_at and (recorded_at is None or site in recorded_at)
    ]
    columns = ("sleeve_batch", "stone_batch") if recorded else ()
    used = [pair for column in columns for pair in _batches(connection, "rig_log", column, used_at)]
    return {(site, user) for site, batch in recorded for user, names in used if site != user and batch in names}
