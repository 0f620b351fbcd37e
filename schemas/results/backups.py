"""What Pilebook says about a project's automatic backups."""

import datetime as dt
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from schemas.results.journal import local_time
from schemas.wording.text import Lang, Text

BackupWarning = Literal["no_folder", "folder_gone", "full", "failed", "damaged", "old", "same_disk"]
WARNINGS: dict[BackupWarning, Text] = {
    "no_folder": Text(
        "No folder is chosen for automatic backups, so the records would be lost with this computer’s disk.",
        "尚未设置自动备份的文件夹，本机硬盘一旦损坏，记录将全部丢失。",
    ),
    "folder_gone": Text(
        "The backup folder cannot be reached, so nothing is being backed up. Plug its disk in, or choose another folder.",
        "找不到备份文件夹，自动备份已中断。请插上 U 盘或移动硬盘，或另选文件夹。",
    ),
    "full": Text(
        "The backup disk has no room for another backup. Free some space on it, or choose another folder.",
        "备份磁盘空间不足，存不下新的备份。请清理该磁盘，或另选文件夹。",
    ),
    "failed": Text(
        "The last automatic backup failed. What was saved in the project is unharmed.",
        "上一次自动备份没有成功。项目中已保存的记录不受影响。",
    ),
    "damaged": Text(
        "The last backup failed verification, because the record was altered outside Pilebook. The sound backups before it are all kept.",
        "记录在 Pilebook 之外被改动，最近的备份未通过校验。此前完好的备份均已保留。",
    ),
    "old": Text(
        "The backup is out of date: some changes have gone more than a day without one.",
        "备份已过期：有的变更超过一天仍未备份。",
    ),
    "same_disk": Text(
        "The backups are on the same disk as the project, and would be lost with it. Choose a USB disk or a shared folder.",
        "备份与项目在同一块磁盘上，磁盘损坏时会一起丢失。请改用 U 盘、移动硬盘或共享文件夹。",
    ),
}
"""What each warning says. None of them names a path, since every role may read them."""


@dataclass(frozen=True, slots=True)
class BackupFile:
    """One automatic backup.

    - `at`: when it was taken, on the site's clock.
    - `change`: the last change that it holds.
    - `sound`: whether it verified when it was taken.
    """

    path: Path
    at: dt.datetime
    change: int
    size_bytes: int
    sound: bool

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return {
            "path": str(self.path),
            "at": local_time(self.at),
            "change": self.change,
            "size_bytes": self.size_bytes,
            "sound": self.sound,
        }


@dataclass(frozen=True, slots=True)
class BackupStatus:
    """How a project's automatic backups stand. Only an administrator is told `folder`, `files` and `failure`.

    - `folder`: where they go; None if none is chosen.
    - `keep`: how many are kept, at one for each day on which something changed.
    - `last_at`: when the last was taken, on the site's clock; None if there is none, or it is no longer in the folder.
    - `waiting`: how many changes it lacks.
    - `files`: this project's automatic backups in the folder, the latest first.
    - `warnings`: what needs attention, the gravest first. `messages` puts them into words.
    - `failure`: why the last attempt failed.
    """

    folder: Path | None
    keep: int
    last_at: dt.datetime | None
    waiting: int
    files: tuple[BackupFile, ...] = ()
    warnings: tuple[BackupWarning, ...] = ()
    failure: Text | None = None

    @property
    def messages(self) -> tuple[Text, ...]:
        """Each of the warnings, with its remedy."""
        return tuple(
            WARNINGS[each] + Text(" ", "") + self.failure if each == "failed" and self.failure else WARNINGS[each]
            for each in self.warnings
        )

    @property
    def summary(self) -> Text:
        """When the last backup was taken, and whether it holds everything."""
        if self.last_at is None:
            return Text("There is no automatic backup.", "目前没有自动备份。")
        text = Text("The last backup, of {at}, holds every change.", "最近一次备份：{at}，已包含全部变更。")
        if self.waiting:
            text = Text(
                "The last backup is of {at}. Changes since then: {n}.",
                "最近一次备份：{at}，其后另有 {n} 次变更尚未备份。",
            )
        return text.format(at=f"{self.last_at:%Y-%m-%d %H:%M}", n=self.waiting)

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The form that `--json` prints, with its texts in `lang`."""
        return {
            "folder": str(self.folder) if self.folder else None,
            "keep": self.keep,
            "last_at": local_time(self.last_at) if self.last_at else None,
            "waiting": self.waiting,
            "files": [file.to_dict() for file in self.files],
            "warnings": [
                {"warning": warning, "message": message(lang)}
                for warning, message in zip(self.warnings, self.messages, strict=True)
            ],
        }
