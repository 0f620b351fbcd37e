"""A folder of automatic backups: their names, what is in it, and which of them may be deleted."""

import datetime as dt
import hashlib
import re
import shutil
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from data.db import journal
from data.db.backends import Database, SqliteDatabase
from data.db.backups import PARTIAL, SUFFIX
from schemas.errors import Refusal
from schemas.results.backups import BackupFile
from schemas.results.journal import JournalPosition

_UNSOUND = " UNVERIFIED 校验未通过"
_TIME = "%Y-%m-%d %H%M%S"
_NAME = re.compile(
    r"(?P<title>.+) (?P<at>\d{4}-\d\d-\d\d \d{6}) auto-(?P<series>[0-9a-f]{8})-(?P<change>\d+)"
    rf"(?P<unsound>{_UNSOUND})?{re.escape(SUFFIX)}"
)
_LONGEST_TITLE = 40
_PATIENCE_S = 2


def series_of(database: Database, first: JournalPosition) -> str:
    """The mark in the names of one project's backups. A copy of the project in another place has its own."""
    place = database.folder.resolve() if database.folder else database.shown
    return hashlib.sha256(f"{first.digest} {place}".encode(errors="replace")).hexdigest()[:8]


def file_name(project_name: str, at: dt.datetime, *, series: str, change: int, sound: bool) -> str:
    """The name of an automatic backup.

    >>> file_name("K12/A", dt.datetime(2026, 5, 1, 17, 30), series="3fa9c2d1", change=41, sound=True)
    'K12-A 2026-05-01 173000 auto-3fa9c2d1-41.pilebook'
    """
    title = re.sub(r"[^\w-]+", "-", project_name).strip("-")[:_LONGEST_TITLE] or "project"
    return f"{title} {at:{_TIME}} auto-{series}-{change}{'' if sound else _UNSOUND}{SUFFIX}"


def described(path: Path, size_bytes: int) -> BackupFile | None:
    """What a file's name says of it; None unless it is named as an automatic backup."""
    if found := _NAME.fullmatch(path.name):
        with suppress(ValueError):
            at = dt.datetime.strptime(found["at"], _TIME)
            return BackupFile(path, at, int(found["change"]), size_bytes, sound=not found["unsound"])
    return None


def title_of(name: str) -> str:
    """The project that a backup's name is of: an automatic one's without its time and its mark."""
    found = _NAME.fullmatch(name)
    return found["title"] if found else Path(name).stem


def _series_in(file: BackupFile) -> str:
    found = _NAME.fullmatch(file.path.name)
    return found["series"] if found else ""


@dataclass(frozen=True)
class Contents:
    """What a folder was seen to hold: the automatic backups of every project, and the room and number of its disk."""

    files: tuple[BackupFile, ...]
    free_bytes: int
    device: int

    def of(self, series: str) -> list[BackupFile]:
        """One project's backups, the latest first. The journal orders them, since the clock may have been wrong."""
        own = (file for file in self.files if _series_in(file) == series)
        return sorted(own, key=lambda file: (file.change, file.at), reverse=True)


def contents(folder: Path) -> Contents | None:
    """What a folder holds; None if it cannot be reached."""
    try:
        files = []
        for path in folder.iterdir():
            # Another process may be pruning.
            with suppress(FileNotFoundError):
                if path.suffix == SUFFIX and path.is_file() and (file := described(path, path.stat().st_size)):
                    files.append(file)
        return Contents(tuple(files), shutil.disk_usage(folder).free, folder.stat().st_dev)
    except (OSError, ValueError):
        return None


_overdue: dict[Path, Future[Contents | None]] = {}


def contents_promptly(folder: Path) -> Contents | None:
    """`contents`, for a page. A shared folder whose computer is off would keep it waiting, so that counts as gone."""
    if (earlier := _overdue.get(folder)) and not earlier.done():
        return None
    answer: Future[Contents | None] = Future()
    threading.Thread(target=lambda: answer.set_result(contents(folder)), daemon=True).start()
    try:
        return answer.result(_PATIENCE_S)
    except TimeoutError:
        _overdue[folder] = answer
        return None


def backups_in(folder: Path) -> list[BackupFile] | None:
    """Every project's automatic backups in a folder, for choosing one; None if it cannot be reached.

    The project that was backed up last comes first, and of its backups the latest sound one.
    """
    if (seen := contents_promptly(folder)) is None:
        return None
    by_time = sorted(seen.files, key=lambda file: file.at, reverse=True)
    ordered = (file for series in dict.fromkeys(map(_series_in, by_time)) for file in seen.of(series))
    return sorted(ordered, key=lambda file: not file.sound)


def draft_path(folder: Path, series: str) -> Path:
    """Where a backup lies until it has verified. Any that a killed process left is deleted, so hold the project's lock."""
    for left in folder.glob(f"auto-{series}{PARTIAL}*"):
        left.unlink()
    return folder / f"auto-{series}{PARTIAL}"


def checksum(path: Path) -> str:
    """The SHA-256 of a file."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def mark_unsound(path: Path) -> None:
    """Rename a backup as one that failed verification, if its disk allows."""
    if not path.stem.endswith(_UNSOUND):
        with suppress(OSError):
            path.rename(path.with_stem(path.stem + _UNSOUND))


def _head_of(file: BackupFile) -> JournalPosition | None:
    try:
        with SqliteDatabase(file.path, live=False).transaction() as connection:
            return journal.head(connection)
    except Refusal:
        return None


def superseded(
    new: BackupFile, files: Sequence[BackupFile], *, keep: int, holds: Callable[[JournalPosition], bool]
) -> list[BackupFile]:
    """Which of a project's `files`, the latest first, a new backup leaves needless.

    They are the one that it follows on the same day, and those beyond the number to `keep`. Only a backup whose whole
    history the new one `holds` is counted or given up, and one that failed verification never displaces a sound one.
    """
    earlier = [
        file
        for file in files
        if file.path != new.path and file.sound == new.sound and (head := _head_of(file)) and holds(head)
    ]
    # A clock that starts at the same date each morning has gone back since the last backup, which is then another day's.
    same_day = [file for file in earlier[:1] if file.at.date() == new.at.date() and file.at <= new.at]
    return same_day + earlier[len(same_day) :][keep - 1 :]
