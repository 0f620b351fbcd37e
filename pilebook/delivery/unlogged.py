"""Keeps addresses out of the log. Apprise and urllib3 log the ones that they handle, keys included."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_SILENCED = ContextVar("silenced", default=False)
for _name in ("apprise", "urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_name).addFilter(lambda _: not _SILENCED.get())


@contextmanager
def unlogged() -> Iterator[None]:
    """Silence the loggers of Apprise and urllib3, in this thread only."""
    marker = _SILENCED.set(True)
    try:
        yield
    finally:
        _SILENCED.reset(marker)
