"""Takes a project's automatic backup, and says how its backups stand. It asks for no login, and never writes to the record."""

import datetime as dt
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from data.db import backup_folder, backup_notes, backups, damage
from data.db.backends import SqliteDatabase
from data.db.backup_folder import Contents
from data.db.backup_notes import Outcome
from data.db.output_files import move_into_place
from data.db.repository import Repository
from data.db.store import Store
from pilebook.services.backup import verify_and_remember
from schemas.clock import Clock
from schemas.errors import Refusal
from schemas.results.backups import WARNINGS, BackupFile, BackupStatus, BackupWarning
from schemas.results.doubts import unanswered_damage
from schemas.results.journal import JournalPosition
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

OLD_AFTER = dt.timedelta(days=1)
"""How long a change may go without a backup before that is warned of."""
_BAD_COPY = Text(
    "The copy did not read back as it was written, and was discarded. The backup disk may be failing: choose another.",
    "写出的备份与项目不一致，已弃用。备份磁盘可能有故障，请另换一块。",
)


def _holds(repository: Repository, head: JournalPosition) -> bool:
    return head.change > 0 and str(repository.position(head.change)) == str(head)


def _name_and_time(repository: Repository) -> tuple[str, dt.datetime]:
    """The project's name, and the time on its clock. A project whose settings are damaged is still backed up."""
    with suppress(Refusal, ValueError):
        if settings := repository.settings():
            return settings.name, settings.clock.now()
    return "", Clock().now()


@dataclass(frozen=True)
class AutoBackup:
    """One project's automatic backups into one folder, of which `keep` are kept."""

    store: Store
    folder: Path
    keep: int

    @classmethod
    def of(cls, store: Store) -> "AutoBackup | None":
        """Those that were planned for a project; None if no folder is chosen, or the project is read-only."""
        plan = backup_notes.plan(store.database)
        return cls(store, plan.folder, plan.keep) if plan.folder and not store.database.write_refusal else None

    @property
    def _outcome(self) -> Outcome:
        return backup_notes.outcome(self.store.database, self.folder)

    def _series(self, repository: Repository) -> str:
        return backup_folder.series_of(self.store.database, repository.position(1))

    def _last(self, repository: Repository, seen: Contents | None) -> BackupFile | None:
        """The last backup, if it is of the project's present history, and has not been seen to be gone or cut short."""
        outcome = self._outcome
        last = backup_folder.described(self.folder / outcome.name, outcome.size_bytes)
        if not any(_holds(repository, head) for head in JournalPosition.find(outcome.head)):
            return None
        return last if seen is None or last in seen.of(self._series(repository)) else None

    def _is_full(self, seen: Contents) -> bool:
        database = self.store.database
        own_size = database.path.stat().st_size if isinstance(database, SqliteDatabase) else 0
        return seen.free_bytes < (self._outcome.size_bytes or own_size)

    def due(self, seen: Contents | None) -> str | None:
        """The project's head, if a backup would hold anything that the last one lacks, or would now verify."""
        with self.store.read() as repository:
            last, head = self._last(repository, seen), repository.position()
            is_current = last and last.change == head.change and (last.sound or repository.damage)
            return None if is_current else str(head)

    def status(self) -> BackupStatus:
        """How the backups stand, in full."""
        seen, failure = backup_folder.contents_promptly(self.folder), self._outcome.failure
        with self.store.read() as repository:
            last = self._last(repository, seen)
            waiting = repository.head() - (last.change if last else 0)
            oldest = repository.changes(after=last.change if last else 0)[:1] if waiting else []
            files = seen.of(self._series(repository)) if seen else []
            is_damaged = bool(repository.damage) and unanswered_damage(repository.damage, repository.answers())
        is_full = seen is not None and self._is_full(seen)
        own_folder = self.store.database.folder
        found: dict[BackupWarning, object] = {
            "folder_gone": seen is None,
            "full": is_full,
            "failed": failure and seen and not is_full,
            "damaged": last and not last.sound and is_damaged,
            # A change that seems to lie ahead was made before the clock was put back, and may be of any age.
            "old": any(abs(dt.datetime.now(dt.UTC) - change.at) > OLD_AFTER for change in oldest),
            "same_disk": seen and own_folder and seen.device == own_folder.stat().st_dev,
        }
        return BackupStatus(
            folder=self.folder,
            keep=self.keep,
            last_at=last.at if last else None,
            waiting=waiting,
            files=tuple(files),
            warnings=tuple(warning for warning, applies in found.items() if applies),
            failure=Text(*failure) if failure else None,
        )

    def note_failure(self, cause: Text | None) -> None:
        """Keep why an attempt failed, for the status to tell, or forget it."""
        outcome, failure = self._outcome, (cause.en, cause.zh) if cause else None
        if outcome.failure != failure:
            with suppress(Refusal):
                backup_notes.keep_outcome(self.store.database, outcome.model_copy(update={"failure": failure}))

    def _forget_if_spoilt(self) -> None:
        """Read the last backup again. One that is no longer as it was written is forgotten, so that another is due."""
        outcome = self._outcome
        if not outcome.name:
            return
        with suppress(OSError):
            if backup_folder.checksum(self.folder / outcome.name) == outcome.sha256:
                return
            if outcome.sha256:
                backup_folder.mark_unsound(self.folder / outcome.name)
        # A disk that was unplugged meanwhile says nothing about its files.
        if backup_folder.contents(self.folder) is not None:
            backup_notes.keep_outcome(self.store.database, Outcome(folder=self.folder))

    def recheck(self) -> None:
        """Make a backup due if the last has gone bad on its disk."""
        with backup_notes.one_at_a_time(self.store.database):
            self._forget_if_spoilt()

    def run(self) -> BackupFile | None:
        """Take a backup if one is due or the last has gone bad, and then delete those that it supersedes."""
        with backup_notes.one_at_a_time(self.store.database):
            # The folder is never made again: with its disk unplugged, that could put it on this computer's own.
            if (seen := backup_folder.contents(self.folder)) is None:
                raise Refusal(WARNINGS["folder_gone"])
            try:
                if not self.due(seen):
                    self._forget_if_spoilt()
                if self.due(seen):
                    return self._take()
            except OSError as error:
                text = Text(
                    "The backup folder cannot be written to ({cause}). Check its disk, or choose another folder.",
                    "无法写入备份文件夹（{cause}）。请检查该磁盘，或另选文件夹。",
                ).format(cause=cause_of(error))
                self.note_failure(text)
                raise Refusal(text) from error
            except Refusal as refusal:
                self.note_failure(refusal.text)
                raise
            self.note_failure(None)
            return None

    def _is_sound(self, copy: Path, source: Repository) -> bool:
        """Whether a copy verifies. If it does not although its source does, the copy itself is bad, and is refused."""
        with SqliteDatabase(copy, live=False).transaction() as connection:
            is_whole = connection.exec_driver_sql("PRAGMA quick_check").scalar() == "ok"
            result = Repository(connection).verify() if is_whole else None
        is_intact = result is not None and result.intact and result.head == str(source.position())
        if is_intact and not damage.known_faults(self.store.database):
            return True
        if (verify_and_remember(self.store.database, source).intact and not is_intact) or not is_whole:
            raise Refusal(_BAD_COPY)
        return is_intact and not damage.known_faults(self.store.database)

    def _take(self) -> BackupFile:
        database = self.store.database
        with database.transaction() as connection:
            source = Repository(connection)
            series, head = self._series(source), source.position()
            draft = backup_folder.draft_path(self.folder, series)
            if (seen := backup_folder.contents(self.folder)) is None or self._is_full(seen):
                raise Refusal(WARNINGS["full" if seen else "folder_gone"])
            try:
                backups.write_draft(connection, draft)
                sha256 = backup_folder.checksum(draft)
                new = self._name(draft, source, sound=self._is_sound(draft, source))
            finally:
                with suppress(OSError):
                    draft.unlink()
            outcome = Outcome(
                folder=self.folder, name=new.path.name, head=str(head), size_bytes=new.size_bytes, sha256=sha256
            )
            backup_notes.keep_outcome(database, outcome)
            for old in backup_folder.superseded(
                new, seen.of(series), keep=self.keep, holds=lambda other: _holds(source, other)
            ):
                # One that is open, or was made read-only, is tried again next time.
                with suppress(OSError):
                    old.path.unlink()
        return new

    def _name(self, draft: Path, source: Repository, *, sound: bool) -> BackupFile:
        """Give a finished backup its name, which no other file has."""
        (title, at), series, change = _name_and_time(source), self._series(source), source.position().change
        while (
            path := self.folder / backup_folder.file_name(title, at, series=series, change=change, sound=sound)
        ).exists():
            at += dt.timedelta(seconds=1)
        move_into_place(draft, path)
        return BackupFile(path, at, change, path.stat().st_size, sound)
