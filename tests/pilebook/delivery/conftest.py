from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from data.db import outbox


@pytest.fixture
def start():
    """Starts stand-ins for services, and stops them after the test."""
    with ExitStack() as running:
        yield lambda service: running.enter_context(service.running())


@pytest.fixture
def clock(monkeypatch):
    """The clock of pacing and retries. It moves only when a test moves it."""
    stopped = SimpleNamespace(now=1_800_000_000.0)
    monkeypatch.setattr(outbox, "now", lambda: stopped.now)
    return stopped
