"""Where alerts go, and which have gone. Times are seconds since the epoch."""

import time
from typing import Any

import sqlalchemy as sa

from data import service
from data.databases import Database
from data.service import MESSAGES, TARGETS, TOLD
from schemas.text import Text

_LEASE_S = 600


def queue(connection: sa.Connection, title: Text, body: Text) -> None:
    """One message for each target, in its language."""
    for target in connection.execute(sa.select(TARGETS)).all():
        row = {"target": target.id, "title": title(target.lang), "body": body(target.lang), "queued": time.time()}
        connection.execute(MESSAGES.insert(), row)


def told(connection: sa.Connection, site: str) -> dict[str, str]:
    """The state in which each topic was last reported."""
    return {row.topic: row.state for row in connection.execute(sa.select(TOLD).where(TOLD.c.site == site))}


def tell(connection: sa.Connection, site: str, states: dict[str, str]) -> None:
    for topic, state in states.items() - told(connection, site).items():
        connection.execute(TOLD.delete().where(TOLD.c.site == site, TOLD.c.topic == topic))
        connection.execute(TOLD.insert(), {"site": site, "topic": topic, "state": state})


def claim(database: Database, target: int, patient: bool) -> sa.Row[Any] | None:
    """A target's oldest unsent message, unless another sender has it. A `patient` sender waits longer after each failure."""
    with service.writing(database) as connection:
        waiting = sa.select(MESSAGES).where(MESSAGES.c.target == target, MESSAGES.c.sent.is_(None))
        message, now = connection.execute(waiting.order_by(MESSAGES.c.id).limit(1)).first(), time.time()
        if message is None or (message.leased or 0) > now - _LEASE_S:
            return None
        if patient and (message.tried or 0) > now - min(15 * 2 ** min(message.attempts, 10), 600):
            return None
        connection.execute(MESSAGES.update().where(MESSAGES.c.id == message.id).values(leased=now))
        return message


def settle(database: Database, message: int, error: str | None) -> None:
    """Record how a claimed message fared."""
    now = time.time()
    outcome = {"attempts": MESSAGES.c.attempts + 1, "tried": now, "leased": None, "error": error}
    with service.writing(database) as connection:
        connection.execute(
            MESSAGES.update().where(MESSAGES.c.id == message).values(**outcome, sent=None if error else now)
        )


def targets(database: Database) -> list[sa.Row[Any]]:
    """Each target, with its count of `sent` and `waiting` messages and its latest `error`."""
    sent, every = sa.func.count(MESSAGES.c.sent), sa.func.count(MESSAGES.c.id)
    query = sa.select(
        TARGETS, sent.label("sent"), (every - sent).label("waiting"), sa.func.max(MESSAGES.c.error).label("error")
    )
    return service.rows(
        database,
        query.outerjoin(MESSAGES, MESSAGES.c.target == TARGETS.c.id).group_by(*TARGETS.c).order_by(TARGETS.c.id),
    )


def add_target(connection: sa.Connection, url: str, lang: str) -> None:
    if not connection.execute(TARGETS.update().where(TARGETS.c.url == url).values(lang=lang)).rowcount:
        connection.execute(TARGETS.insert(), {"url": url, "lang": lang})


def remove_target(connection: sa.Connection, target: int) -> bool:
    connection.execute(MESSAGES.delete().where(MESSAGES.c.target == target))
    return connection.execute(TARGETS.delete().where(TARGETS.c.id == target)).rowcount > 0
