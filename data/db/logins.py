"""Browser logins, and the count of attempts that throttles guessing. Both are shared by every server process."""

import time

import sqlalchemy as sa

from data.db import service_tables
from data.db.backends import Database
from data.db.service_tables import ATTEMPTS, SESSIONS

LIFETIME_S = 12 * 3600
WINDOW_S = 15 * 60
_MOST_FROM_ONE_PLACE, _MOST_IN_ALL = 5, 50


def attempt(database: Database, name: str, address: str) -> bool:
    """Whether a password may be tried now. It is counted before it is checked, so that many at once gain nothing.

    One address cannot use up the attempts of a name, and so cannot lock its owner out.
    """
    with service_tables.writing(database) as connection:
        connection.execute(ATTEMPTS.delete().where(ATTEMPTS.c.at < time.time() - WINDOW_S))
        recent = connection.execute(
            sa.select(ATTEMPTS).where((ATTEMPTS.c.name == name) | (ATTEMPTS.c.address == address))
        ).all()
        of_name, of_address = (
            [row for row in recent if row.name == name],
            [row for row in recent if row.address == address],
        )
        if (
            sum(row.address == address for row in of_name) >= _MOST_FROM_ONE_PLACE
            or max(len(of_name), len(of_address)) >= _MOST_IN_ALL
        ):
            return False
        connection.execute(ATTEMPTS.insert(), {"name": name, "address": address, "at": time.time()})
        return True


def forgive(database: Database, name: str, address: str | None = None) -> None:
    """Forget a name's attempts: those from one address, or all."""
    with service_tables.writing(database) as connection:
        connection.execute(
            ATTEMPTS.delete().where(ATTEMPTS.c.name == name, *[ATTEMPTS.c.address == address] * (address is not None))
        )


def start(database: Database, sha256: str, account: str) -> None:
    with service_tables.writing(database) as connection:
        connection.execute(SESSIONS.delete().where(SESSIONS.c.expires < time.time()))
        connection.execute(
            SESSIONS.insert(), {"sha256": sha256, "account": account, "expires": time.time() + LIFETIME_S}
        )


def account_of(database: Database, sha256: str) -> str | None:
    """What was stored with a login that has not expired."""
    query = sa.select(SESSIONS.c.account).where(SESSIONS.c.sha256 == sha256, SESSIONS.c.expires > time.time())
    return next((str(row.account) for row in service_tables.rows(database, query)), None)


def end(database: Database, sha256: str) -> None:
    with service_tables.writing(database) as connection:
        connection.execute(SESSIONS.delete().where(SESSIONS.c.sha256 == sha256))
