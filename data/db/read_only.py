"""Tells a database that cannot be written, and copies such a SQLite file with all that was committed to it.

SQLite cannot open a file that has a write-ahead log without writing beside it. Its `immutable` option can, but passes
over what the log holds, and misreads a file that someone with more rights is changing.
"""

import os
import shutil
import stat
import sys
import uuid
from contextlib import suppress
from itertools import chain
from pathlib import Path

from data.db import private_copies
from schemas.errors import ReadOnly, Unavailable
from schemas.wording.text import Text

_LOGS = ("-wal", "-journal")
_COPY_ATTEMPTS = 5


def _beside(path: Path, suffix: str) -> Path:
    return path.with_name(path.name + suffix)


def allows(path: Path, mode: int) -> bool:
    """`os.access`, for the user that the process acts as."""
    return os.access(path, mode, effective_ids=os.access in os.supports_effective_ids)


def _denies_writing(path: Path) -> bool:
    """Whether a file or a folder is there, and this user may not write to it."""
    if sys.platform != "win32":
        # Not by opening it: closing a file drops every lock that the process holds on it.
        return allows(path, os.F_OK) and not allows(path, os.W_OK)
    # There os.access knows nothing of rights, shares or discs.
    try:
        if path.is_dir():
            os.close(os.open(path / f"{uuid.uuid4().hex}.tmp", os.O_CREAT | os.O_WRONLY | os.O_TEMPORARY))
        else:
            os.close(os.open(path, os.O_RDWR))
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _is_marked_read_only(log: Path) -> bool:
    """Logs come and go as others work, and are then denied for a moment. So only a log's own mode counts."""
    try:
        return not log.stat().st_mode & stat.S_IWUSR and not allows(log, os.W_OK)
    except OSError:
        return False


def obstacle(path: Path) -> Path | None:
    """What keeps a SQLite file from being written: itself, its folder or a file of its log. None if nothing does."""
    logs = (_beside(path, suffix) for suffix in ("-wal", "-shm"))
    return next(chain(filter(_denies_writing, (path, path.parent)), filter(_is_marked_read_only, logs)), None)


def is_unfinished(path: Path) -> bool:
    """Whether a SQLite file has a log beside it, which must be read with it."""
    return any(_beside(path, suffix).exists() for suffix in _LOGS)


def stamp(path: Path) -> dict[str, tuple[int, int, int]]:
    """Something that differs whenever a SQLite file or its log has been written. Readers leave an empty log."""
    found = {}
    for suffix in ("", *_LOGS):
        with suppress(FileNotFoundError):
            if (status := _beside(path, suffix).stat()).st_size or not suffix:
                found[suffix] = status.st_ino, status.st_size, status.st_mtime_ns
    return found


def copy_file(path: Path, target: Path) -> None:
    """Copy a SQLite file as it stood at one moment, with what its log holds."""
    for _ in range(_COPY_ATTEMPTS):
        before = stamp(path)
        with suppress(FileNotFoundError):
            for suffix in before:
                shutil.copyfile(_beside(path, suffix), _beside(target, suffix))
            if before and stamp(path) == before:
                private_copies.settle(target)
                return
        for suffix in before:
            _beside(target, suffix).unlink(missing_ok=True)
    text = Text(
        "{path} is read-only here, and someone else keeps changing it. Try again when they have finished.",
        "{path} 在本机为只读，且正被他人不断修改。请待其完成后再试。",
    )
    raise Unavailable(text.format(path=path))


def file_refusal(denied: Path) -> ReadOnly:
    """The refusal of a write to a project, one of whose files or whose folder is `denied`."""
    text = Text(
        "The project is read-only, since {path} cannot be written, and nothing was changed. To change it, make that "
        "writable, or back the project up and restore it in another folder.",
        "项目为只读（{path} 不可写入），未作任何改动。如需修改，请取消其只读属性，或先备份再恢复到其他文件夹。",
    )
    return ReadOnly(text.format(path=denied))


def server_refusal(shown: str) -> ReadOnly:
    """The refusal of a write to a PostgreSQL database that this user may only read."""
    text = Text(
        "The database {shown} is read-only for this user, and nothing was changed. To change it, connect to the "
        "primary server as a user who may write, or back the project up and restore it elsewhere.",
        "数据库 {shown} 对该用户为只读，未作任何改动。如需修改，请以有写入权限的用户连接主服务器，或先备份再恢复到其他位置。",
    )
    return ReadOnly(text.format(shown=shown))
