"""Where alerts go, and which have gone. This is kept apart from the project's record, since addresses hold passwords."""

import datetime as dt
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from schemas.errors import Refusal
from schemas.text import Text

OUTBOX = "alerts.db"
_LEASE = dt.timedelta(minutes=10)
_TABLES = """
CREATE TABLE IF NOT EXISTS targets (id INTEGER PRIMARY KEY AUTOINCREMENT, url TEXT NOT NULL UNIQUE, lang TEXT NOT NULL);
CREATE TABLE IF NOT EXISTS told (site TEXT NOT NULL, topic TEXT NOT NULL, state TEXT NOT NULL, PRIMARY KEY (site, topic));
CREATE TABLE IF NOT EXISTS messages (
    id INTEGER PRIMARY KEY, target INTEGER NOT NULL, title TEXT NOT NULL, body TEXT NOT NULL, queued TEXT NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0, tried TEXT, leased TEXT, error TEXT, sent TEXT
);
"""


@contextmanager
def outbox(folder: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, with every other sender kept out."""
    path = folder / OUTBOX
    try:
        if not path.exists():
            path.touch(0o600)
        with closing(sqlite3.connect(path, timeout=60, isolation_level=None)) as connection:
            connection.row_factory = sqlite3.Row
            connection.executescript(_TABLES)
            connection.execute("BEGIN IMMEDIATE")
            yield connection
            connection.execute("COMMIT")
    except (OSError, sqlite3.DatabaseError) as error:
        text = Text(
            "The alerts file {path} cannot be used ({cause}). Check its disk, or delete it and set alerts up again.",
            "无法使用通知文件 {path}（{cause}）。请检查磁盘，或删除该文件后重新设置通知。",
        )
        raise Refusal(text.format(path=path, cause=error)) from error


def _stamp(time: dt.datetime) -> str:
    return time.isoformat(timespec="seconds")


def queue(connection: sqlite3.Connection, title: Text, body: Text, now: dt.datetime) -> None:
    """One message for each target, in its language."""
    connection.executemany(
        "INSERT INTO messages (target, title, body, queued) VALUES (?, ?, ?, ?)",
        [
            (row["id"], title(row["lang"]), body(row["lang"]), _stamp(now))
            for row in connection.execute("SELECT * FROM targets")
        ],
    )


def told(connection: sqlite3.Connection, site: str) -> dict[str, str]:
    """The state in which each topic was last reported."""
    return {row["topic"]: row["state"] for row in connection.execute("SELECT * FROM told WHERE site = ?", (site,))}


def tell(connection: sqlite3.Connection, site: str, states: dict[str, str]) -> None:
    connection.executemany("INSERT OR REPLACE INTO told VALUES (?, ?, ?)", [(site, *entry) for entry in states.items()])


def claim(folder: Path, target: int, now: dt.datetime, patient: bool) -> sqlite3.Row | None:
    """A target's oldest unsent message, unless another sender has it. A `patient` sender waits longer after each failure."""
    with outbox(folder) as connection:
        query = "SELECT * FROM messages WHERE target = ? AND sent IS NULL ORDER BY id LIMIT 1"
        message: sqlite3.Row | None = connection.execute(query, (target,)).fetchone()
        if message is None or (message["leased"] or "") > _stamp(now - _LEASE):
            return None
        pause = dt.timedelta(seconds=min(15 * 2 ** min(message["attempts"], 10), 600))
        if patient and (message["tried"] or "") > _stamp(now - pause):
            return None
        connection.execute("UPDATE messages SET leased = ? WHERE id = ?", (_stamp(now), message["id"]))
        return message


def settle(folder: Path, message: int, error: str | None, now: dt.datetime) -> None:
    """Record how a claimed message fared."""
    with outbox(folder) as connection:
        connection.execute(
            "UPDATE messages SET attempts = attempts + 1, tried = ?, leased = NULL, error = ?, sent = ? WHERE id = ?",
            (_stamp(now), error, None if error else _stamp(now), message),
        )


def targets(connection: sqlite3.Connection) -> list[sqlite3.Row]:
    """Each target, with its count of `sent` and `waiting` messages and its latest `error`."""
    return connection.execute(
        "SELECT targets.*, count(sent) AS sent, count(messages.id) - count(sent) AS waiting, max(error) AS error "
        "FROM targets LEFT JOIN messages ON target = targets.id GROUP BY targets.id"
    ).fetchall()


def add_target(connection: sqlite3.Connection, url: str, lang: str) -> None:
    connection.execute(
        "INSERT INTO targets (url, lang) VALUES (?, ?) ON CONFLICT (url) DO UPDATE SET lang = ?", (url, lang, lang)
    )


def remove_target(connection: sqlite3.Connection, target: int) -> bool:
    connection.execute("DELETE FROM messages WHERE target = ?", (target,))
    return connection.execute("DELETE FROM targets WHERE id = ?", (target,)).rowcount > 0
