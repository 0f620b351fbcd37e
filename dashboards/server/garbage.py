"""Frees reference cycles, such as an outdated assessment with its tables, without making every click pay for it.

Streamlit would go over every object after each click, which takes longer than drawing most pages. Here the new objects
are gone over every second, and all of them when enough work has been done to be worth it.
"""

import gc
import threading
import time
from typing import NoReturn

_EVERY_S = 1
_WORK_PER_COLLECTION = 20
"""A busy server works this many times as long as a full collection takes before it has the next."""
_LONGEST_WAIT_S = 60
"""A server that has done only a little has a full collection after this time."""


class Collector:
    """Chooses between a collection of the new objects and a full one. Garbage grows with work, so work decides."""

    def __init__(self) -> None:
        self._collect_all()

    def _collect_all(self) -> None:
        start_s = time.thread_time()
        gc.collect()
        self._cost_s = time.thread_time() - start_s
        self._worked_s, self._at_s = time.process_time(), time.monotonic()

    def collect(self) -> None:
        """Frees the cycles among the new objects and, if that is due, among all."""
        work_s, waited_s = time.process_time() - self._worked_s, time.monotonic() - self._at_s
        if work_s > self._cost_s * (1 if waited_s > _LONGEST_WAIT_S else _WORK_PER_COLLECTION):
            self._collect_all()
        else:
            gc.collect(1)


def _collect_for_ever() -> NoReturn:
    collector = Collector()
    while True:
        time.sleep(_EVERY_S)
        collector.collect()


def collect_in_background() -> None:
    """Collects garbage for as long as the process runs. What has been loaded by now lasts, and is left out."""
    gc.collect()
    gc.freeze()
    threading.Thread(target=_collect_for_ever, daemon=True).start()
