"""Automatic backups: choosing their folder, how they stand, and taking one as a command or a script ends."""

import atexit
import logging
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from data.db import backup_notes, store
from data.db.backup_notes import FEWEST_KEPT, MOST_KEPT, Plan
from data.db.backups import PARTIAL
from pilebook.services.auto_backup import AutoBackup
from pilebook.services.session import Session
from schemas.errors import ReadOnly, Refusal
from schemas.results.backups import BackupFile, BackupStatus
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

NO_FOLDER = Text("Choose a folder for the backups first.", "请先选择备份文件夹。")
_READ_ONLY = Text(
    "The project is read-only, so it has no automatic backups. Download a backup, or run “pilebook backup”.",
    "项目为只读，不作自动备份。请手动下载备份，或运行“pilebook backup”。",
)
UNFORESEEN = Text(
    "Try again; if it fails again, report the message in Pilebook's terminal window.",
    "请重试；如仍失败，请反馈 Pilebook 命令窗口中的信息。",
)


def _usable_folder(given: str | os.PathLike[str], project: Path | None) -> Path:
    """The folder, which is made if only its last part is lacking, once it is shown to take a file."""
    if not os.fspath(given).strip():
        raise Refusal(NO_FOLDER)
    folder = Path(given).expanduser().absolute()
    try:
        if project and folder.resolve().is_relative_to(project.resolve()):
            raise Refusal(
                Text(
                    "That is inside the project’s own folder, so the backups would be lost with it. Choose one on another disk.",
                    "该文件夹在项目文件夹之内，备份会随项目一起丢失。请选择另一块磁盘上的文件夹。",
                )
            )
        if not folder.is_dir():
            folder.mkdir()
        # One try, since tempfile would go on trying names in a folder that Windows protects.
        (probe := folder / f"{os.urandom(8).hex()}{PARTIAL}").touch()
        probe.unlink()
    except (OSError, ValueError) as error:
        text = Text(
            "The folder {path} cannot be used ({cause}). Check its name, and that its disk is plugged in and writable.",
            "无法使用文件夹 {path}（{cause}）。请核对名称，并确认磁盘已插好且可以写入。",
        )
        cause = cause_of(error) if isinstance(error, OSError) else Text("it is no name", "名称无效")
        raise Refusal(text.format(path=folder, cause=cause)) from error
    return folder


class Backups:
    """A project's automatic backups: `project.backups`. Their folder belongs to this computer, and is no part of the record.

    Once a folder is chosen, the server backs up soon after each change, and a command or a script that changed
    something does so as it ends. With accounts, all but `status` is for an administrator.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._database = session.unguarded_store.database

    def status(self) -> BackupStatus:
        """When the last backup was taken, what it lacks, and what needs attention."""
        is_admin = self._session.may("backup")
        if planned := AutoBackup.of(self._session.unguarded_store):
            status = planned.status()
            return status if is_admin else replace(status, folder=None, files=(), failure=None)
        with self._session.unguarded_store.read() as repository:
            keep = backup_notes.plan(self._database).keep
            status = BackupStatus(None, keep, last_at=None, waiting=repository.head(), warnings=("no_folder",))
        return replace(status, warnings=()) if self._session.read_only else status

    def _require(self) -> None:
        self._session.require("backup")
        if self._session.read_only:
            raise ReadOnly(_READ_ONLY)

    def choose(self, folder: str | os.PathLike[str] | None = None, *, keep: int | None = None) -> bool:
        """Back up into `folder` from now on, and `keep` so many days' backups, at first 14. Returns whether anything changed.

        What is left out stays as it was. Several projects may share a folder. `run` takes the first backup at once.
        """
        self._require()
        before = backup_notes.plan(self._database)
        if keep is not None and (type(keep) is not int or not FEWEST_KEPT <= keep <= MOST_KEPT):
            text = Text(
                "The number of backups to keep must be a whole number from {least} to {most}.",
                "保留份数须为 {least} 至 {most} 的整数。",
            )
            raise Refusal(text.format(least=FEWEST_KEPT, most=MOST_KEPT))
        chosen = before.folder if folder is None else _usable_folder(folder, self._database.folder)
        if chosen is None:
            raise Refusal(NO_FOLDER)
        return self._change(before, Plan(folder=chosen, keep=keep or before.keep))

    def stop(self) -> bool:
        """Take no more automatic backups. Those in the folder stay. Returns whether any were being taken."""
        self._require()
        before = backup_notes.plan(self._database)
        return self._change(before, Plan(keep=before.keep))

    def _change(self, before: Plan, after: Plan) -> bool:
        if after != before:
            backup_notes.keep_plan(self._database, after)
        return after != before

    def run(self) -> BackupFile | None:
        """Back up now, verify the copy, and then delete those beyond the number to keep. None if the last holds everything."""
        self._require()
        if (planned := AutoBackup.of(self._session.unguarded_store)) is None:
            raise Refusal(NO_FOLDER)
        return planned.run()


def attempt(project: store.Store) -> Text | None:
    """Take a backup if one is planned and due, with no login. It raises nothing, and returns why it failed, if it did."""
    if (planned := AutoBackup.of(project)) is None:
        return None
    try:
        planned.run()
    except Refusal as refusal:
        return refusal.text
    except Exception:
        logging.getLogger("pilebook").exception("The automatic backup failed")
        planned.note_failure(UNFORESEEN)
        return UNFORESEEN
    return None


def back_up_written() -> Iterator[Text]:
    """Back up each project that this process has written to, and give a remark on each that failed."""
    while store.WRITTEN:
        _, project = store.WRITTEN.popitem()
        if os.environ.get("PILEBOOK_AUTO_BACKUP") != "later" and (cause := attempt(project)):
            yield Text("The changes are saved, but not yet backed up. ", "变更已保存，但尚未备份。") + cause


@atexit.register
def _as_a_script_ends() -> None:
    for remark in back_up_written():
        logging.getLogger("pilebook").warning("%s\n%s", remark.zh, remark.en)
