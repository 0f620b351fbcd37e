"""The server's part in automatic backups: when to take one, in a process of its own, so that no click waits for it."""

import json
import logging
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from data.db import backup_folder, backup_notes
from data.db.backends import locate
from data.db.store import Store
from pilebook import backups
from pilebook.services.auto_backup import AutoBackup
from schemas.errors import Refusal
from schemas.wording.text import Text

QUIET_S = 60
"""A backup waits until nothing has changed for so long, since changes come in runs."""
LONGEST_WAIT_S = 15 * 60
"""It waits no longer than this, or a logger that never rests would put it off for ever."""
RETRY_S = 5 * 60
RECHECK_S = 24 * 60 * 60
"""How often the last backup is read again, since a file can go bad on its disk."""
_LOOK_EVERY_S = 10
_ROOT = str(Path(__file__).resolve().parents[1])
_CHILD = "import sys; sys.path.insert(0, sys.argv[1]); from pilebook.backup_watch import child; child()"


def chosen_folder(location: str) -> Path | None:
    """The folder that a project is backed up into."""
    return backup_notes.plan(locate(location)).folder


def child() -> None:
    """Back up a project, and print why that failed, if it did. Its location may hold a password, so it comes on standard input."""
    if sys.platform != "win32":
        os.nice(int(sys.argv[2]))
    cause = backups.attempt(Store(locate(json.load(sys.stdin))))
    print(json.dumps([cause.en, cause.zh] if cause else None))


def back_up_apart(location: str, *, is_awaited: bool = False) -> Text | None:
    """Take a backup if one is due, in a process of its own, and wait for it. Returns why it failed, if it did.

    It gives way to all other work, unless it `is_awaited` by a person.
    """
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | (0 if is_awaited else subprocess.BELOW_NORMAL_PRIORITY_CLASS)
    try:
        ended = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD, _ROOT, "0" if is_awaited else "10"],
            input=json.dumps(location).encode(),
            capture_output=True,
            creationflags=flags,
            check=False,
        )
        if ended.stderr:
            logging.getLogger("pilebook").error("Automatic backup: %s", ended.stderr.decode(errors="replace"))
        cause = json.loads(ended.stdout)
    except (OSError, ValueError):
        logging.getLogger("pilebook").exception("The automatic backup ended without an answer")
        if planned := AutoBackup.of(Store(locate(location))):
            planned.note_failure(backups.UNFORESEEN)
        return backups.UNFORESEEN
    return Text(*cause) if cause else None


@dataclass
class Watch:
    """Decides when one project is backed up. Its times are seconds of a clock that cannot be set, such as `time.monotonic`."""

    location: str
    _head: str | None = None
    _changed_s: float = -math.inf
    _backed_up_s: float = -math.inf
    _not_before_s: float = -math.inf
    _rechecked_s: float = -math.inf

    def is_time(self, now_s: float) -> bool:
        """Whether to back up now. What the last run of the server left is backed up at once."""
        if chosen_folder(self.location) is None or not (planned := AutoBackup.of(Store(locate(self.location)))):
            return False
        seen = backup_folder.contents(planned.folder)
        if seen is not None and now_s - self._rechecked_s >= RECHECK_S:
            self._rechecked_s = now_s
            planned.recheck()
        head = planned.due(seen)
        if head is None:
            self._backed_up_s, self._not_before_s = now_s, -math.inf
            return False
        if head != self._head:
            self._head, self._changed_s = head, now_s
        has_waited = now_s - self._changed_s >= QUIET_S or now_s - self._backed_up_s >= LONGEST_WAIT_S
        return seen is not None and has_waited and now_s >= self._not_before_s

    def look(self, now_s: float) -> None:
        """Back up if it is time. An attempt that fails is not repeated at once."""
        if self.is_time(now_s):
            has_failed = back_up_apart(self.location) is not None
            self._backed_up_s = now_s
            self._not_before_s = now_s + RETRY_S if has_failed else -math.inf


@contextmanager
def _logged() -> Iterator[None]:
    """One project's fault must not end the backups of the others."""
    try:
        yield
    except Refusal as refusal:
        logging.getLogger("pilebook").error("No automatic backup could be taken: %s", refusal)
    except Exception:
        logging.getLogger("pilebook").exception("No automatic backup could be taken")


def watch(locations: Callable[[], Iterable[str]]) -> None:
    """Back up the projects at `locations` for as long as the server runs, whoever changed them."""
    watches: dict[str, Watch] = {}
    while True:
        with _logged():
            for location in locations():
                with _logged():
                    watches.setdefault(location, Watch(location)).look(time.monotonic())
        time.sleep(_LOOK_EVERY_S)
