"""Uses the server's spare time to judge the sites, so that the Overview opens quickly after a start, a save or a night."""

import logging
import threading
import time
from typing import NoReturn

from dashboards.launch import location_of
from pilebook import Refusal
from pilebook.page_access import JudgingAhead

_EVERY_S = 10
_QUIET_S = 0.1
"""The server is taken to be idle when it has worked for less than a fifth of this time."""


def _wait_until_idle() -> None:
    while True:
        worked_s = time.process_time()
        time.sleep(_QUIET_S)
        if time.process_time() - worked_s < _QUIET_S / 5:
            return


def _judge_for_ever() -> NoReturn:
    judging = JudgingAhead(_wait_until_idle)
    while True:
        time.sleep(_EVERY_S)
        try:
            if location := location_of(None):
                judging.catch_up(location)
        except Refusal:  # The page that needs the result says why it cannot be had.
            continue
        except Exception:
            logging.getLogger("pilebook").exception("The sites could not be judged ahead")


def judge_in_spare_time() -> None:
    """Keeps the project that the server opens first judged, for as long as the process runs."""
    threading.Thread(target=_judge_for_ever, daemon=True).start()
