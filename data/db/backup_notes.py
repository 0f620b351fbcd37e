"""Where a project's automatic backups go, and how the last one went.

These belong to one computer, so they are no part of the record. They are small files beside the project or, for
PostgreSQL, in Pilebook's home. The plan and the outcome are apart, so that choosing a folder never waits for a backup.
"""

import hashlib
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, Field

from data.db.backends import Database, SqliteDatabase, home
from data.db.output_files import write_file

USUAL_KEEP, FEWEST_KEPT, MOST_KEPT = 14, 1, 1000
_PLAN, _OUTCOME, _LOCK = "auto-backup.json", "auto-backup-last.json", "auto-backup.lock"

Note = TypeVar("Note", bound=BaseModel)


class Plan(BaseModel):
    """The folder that was chosen, if any, and how many backups to keep."""

    folder: Path | None = None
    keep: int = Field(USUAL_KEEP, ge=FEWEST_KEPT, le=MOST_KEPT)


class Outcome(BaseModel):
    """The last backup into `folder`, and the `failure` of any attempt since, in English and in Chinese."""

    folder: Path | None = None
    name: str = ""
    head: str = ""
    size_bytes: int = 0
    sha256: str = ""
    failure: tuple[str, str] | None = None


def _place(database: Database) -> Path:
    return database.folder or home() / "backups" / hashlib.sha256(database.shown.encode()).hexdigest()[:16]


def _read(path: Path, model: type[Note]) -> Note:
    """A note that is absent or cannot be read is a blank one, which the status warns of."""
    try:
        return model.model_validate_json(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError):
        return model()


def _write(path: Path, note: BaseModel) -> None:
    # If the folder cannot be made, writing the file says why.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
    write_file(path, note.model_dump_json(indent=2).encode())


def plan(database: Database) -> Plan:
    """A project's plan."""
    return _read(_place(database) / _PLAN, Plan)


def keep_plan(database: Database, new: Plan) -> None:
    """Replace a project's plan."""
    _write(_place(database) / _PLAN, new)


def outcome(database: Database, folder: Path) -> Outcome:
    """How backing up into this folder last went. What went into another folder does not count."""
    found = _read(_place(database) / _OUTCOME, Outcome)
    return found if found.folder == folder else Outcome(folder=folder)


def keep_outcome(database: Database, new: Outcome) -> None:
    """Replace a project's outcome."""
    _write(_place(database) / _OUTCOME, new)


def one_at_a_time(database: Database) -> AbstractContextManager[object]:
    """Waits for any other backup of the project. SQLite's lock works on every system, and ends with its process."""
    return SqliteDatabase(_place(database) / _LOCK, live=False).transaction(writing=True, create=True)
