"""Remembers that verifying found the record altered. It is kept beside the record, whose journal may be what is damaged."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import sqlalchemy as sa

from data.db import service_tables
from data.db.backends import Database
from data.db.service_tables import DAMAGE
from schemas.errors import Refusal
from schemas.results.journal import Fault
from schemas.wording.text import Text


def known_faults(database: Database) -> tuple[Fault, ...]:
    """The faults that verifying has found and that have not been mended, oldest first."""
    places = dict.fromkeys((database, service_tables.writable(database)))
    query = sa.select(DAMAGE).order_by(DAMAGE.c.id)
    rows = {(row.en, row.digest): row for place in places for row in service_tables.rows(place, query, DAMAGE)}
    return tuple(Fault(row.change, Text(row.en, row.zh), row.digest) for row in rows.values())


def remember(database: Database, faults: Sequence[Fault], head: str, holds: Callable[[str], bool]) -> None:
    """Keep what a verification at `head` found.

    An earlier fault that it no longer finds is forgotten only if the journal still `holds` the head at which it was found.
    Otherwise the history may have been rewritten to hide it.
    """
    database = service_tables.writable(database)
    earlier = service_tables.rows(database, sa.select(DAMAGE), DAMAGE)
    new_faults = {(fault.message.en, fault.digest): fault for fault in faults}
    mended = []
    for row in earlier:
        still_there = new_faults.pop((row.en, row.digest), None) is not None
        if not still_there and holds(row.head):
            mended.append(row.id)
    if not new_faults and not mended:
        return
    # A project on a full disk can still be verified.
    with suppress(Refusal), service_tables.writing(database) as connection:
        connection.execute(DAMAGE.delete().where(DAMAGE.c.id.in_(mended)))
        for fault in new_faults.values():
            values = {"change": fault.change, "en": fault.message.en, "zh": fault.message.zh, "digest": fault.digest}
            connection.execute(DAMAGE.insert(), values | {"head": head})
