"""Lets many short reads of a SQLite file share a connection, since opening one costs more than most of them.

Each read is still a transaction of its own, and sees all that was saved before it began.
"""

import sqlite3
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property
from typing import Any
from weakref import WeakSet

_idle: ContextVar[dict[Hashable, "Connection"] | None] = ContextVar("idle", default=None)


class Connection(sqlite3.Connection):
    """A connection that, within `keeping_connections`, waits for the next read instead of closing."""

    key: Hashable = None

    @cached_property
    def _cursors(self) -> WeakSet[sqlite3.Cursor]:
        return WeakSet()

    def cursor(self, *arguments: Any, **options: Any) -> Any:
        """A new cursor, which lasts until `close` at most. One left half read would hold the next read to an old state."""
        self._cursors.add(cursor := super().cursor(*arguments, **options))
        return cursor

    def close(self) -> None:
        """Closes it, or keeps it if it has a `key` under which none is kept."""
        while self._cursors:
            self._cursors.pop().close()
        idle = _idle.get()
        if idle is None or self.key is None or self.in_transaction or idle.setdefault(self.key, self) is not self:
            super().close()


def kept_or_new(key: Hashable, connect: Callable[[], Connection]) -> Connection:
    """The idle connection that is kept under `key`, or else a new one, which will be kept under it."""
    connection = (_idle.get() or {}).pop(key, None) or connect()
    connection.key = key
    return connection


@contextmanager
def keeping_connections() -> Iterator[None]:
    """A stretch of this thread's work, such as the drawing of a page, whose reads share connections. None outlasts it."""
    idle: dict[Hashable, Connection] = {}
    token = _idle.set(idle)
    try:
        yield
    finally:
        _idle.reset(token)
        for connection in idle.values():
            sqlite3.Connection.close(connection)
