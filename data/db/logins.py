"""Browser logins, and the count of attempts that throttles guessing. Every server process shares them, unless the project is read-only."""

import time

import sqlalchemy as sa

from data.db import service_tables
from data.db.backends import Database
from data.db.service_tables import ATTEMPTS, SESSIONS, writable

# These four limits are Pilebook's own choice.
LIFETIME_S = 12 * 3600
"""How long a login lasts."""
WINDOW_S = 15 * 60
"""How long an attempt is counted."""
_MOST_FROM_ONE_PLACE = 5
"""Attempts on one name from one address."""
_MOST_IN_ALL = 50
"""Attempts on one name from anywhere, or from one address on any name."""


def attempt(database: Database, name: str, address: str) -> bool:
    """Whether a password may be tried now. It is counted before it is checked, so that many at once gain nothing.

    One address cannot use up the attempts of a name, and so cannot lock its owner out.
    """
    with service_tables.writing(writable(database)) as connection:
        connection.execute(ATTEMPTS.delete().where(ATTEMPTS.c.at < time.time() - WINDOW_S))
        recent = connection.execute(
            sa.select(ATTEMPTS).where((ATTEMPTS.c.name == name) | (ATTEMPTS.c.address == address))
        ).all()
        of_name = [row for row in recent if row.name == name]
        of_address = [row for row in recent if row.address == address]
        if (
            sum(row.address == address for row in of_name) >= _MOST_FROM_ONE_PLACE
            or max(len(of_name), len(of_address)) >= _MOST_IN_ALL
        ):
            return False
        connection.execute(ATTEMPTS.insert(), {"name": name, "address": address, "at": time.time()})
        return True


def forgive(database: Database, name: str, address: str | None = None) -> None:
    """Forget a name's attempts: those from one address, or all."""
    delete = ATTEMPTS.delete().where(ATTEMPTS.c.name == name)
    if address is not None:
        delete = delete.where(ATTEMPTS.c.address == address)
    with service_tables.writing(writable(database)) as connection:
        connection.execute(delete)


def start(database: Database, sha256: str, account: str) -> None:
    """Store a login under the SHA-256 of its cookie, and drop those that have expired."""
    with service_tables.writing(writable(database)) as connection:
        connection.execute(SESSIONS.delete().where(SESSIONS.c.expires < time.time()))
        connection.execute(
            SESSIONS.insert(), {"sha256": sha256, "account": account, "expires": time.time() + LIFETIME_S}
        )


def account_of(database: Database, sha256: str) -> str | None:
    """The `account` that `start` stored with a login; None if it is unknown or has expired."""
    query = sa.select(SESSIONS.c.account).where(SESSIONS.c.sha256 == sha256, SESSIONS.c.expires > time.time())
    return next((str(row.account) for row in service_tables.rows(writable(database), query)), None)


def end(database: Database, sha256: str) -> None:
    """Forget the login that has this SHA-256."""
    with service_tables.writing(writable(database)) as connection:
        connection.execute(SESSIONS.delete().where(SESSIONS.c.sha256 == sha256))
