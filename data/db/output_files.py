"""Writes the files that a user asks for: each whole or not at all, and never over a project's database."""

import errno
import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from data.db.backends import DATABASE, SERVICE
from schemas.errors import Refusal
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

_WINDOWS = sys.platform == "win32"
_NOT_FOR_WINDOWS = re.compile(r'^(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\.|$)|[<>:"|?*]', re.IGNORECASE)
"""Windows takes these names for devices, and a colon for a hidden part of another file."""
_SQLITE_START = b"SQLite format 3\0"
_WAITS_S = (0.05, 0.15, 0.4)
"""On Windows a virus scanner holds a new file for a moment, during which it cannot be moved."""

_A_DATABASE = Text(
    "{path} is a project's database or a backup, or is named like one. Choose another name.",
    "{path} 是项目的数据库或备份，或与其同名。请另取一个名称。",
)
_BAD_NAME = Text(
    "Windows allows no file to be named {name}. Choose another name.",
    "Windows 不允许以 {name} 作文件名。请另取一个名称。",
)
_IN_USE = Text(
    "{path} cannot be written, because it is open in Excel or another program, or is read-only. It is as it was. Close it, or choose another name.",
    "无法写入 {path}：该文件正在 Excel、WPS 等程序中打开，或为只读。原文件未改动。请关闭该文件，或另取一个名称。",
)
_CANNOT_WRITE = Text(
    "{path} cannot be written ({cause}). Check that its folder exists and has room.",
    "无法写入 {path}（{cause}）。请确认文件夹存在且空间足够。",
)


def has_database_name(name: str) -> bool:
    """Whether a file's name is that of a project's database, or of a log beside one. Windows ignores letter case.

    >>> has_database_name("Pilebook.DB-wal"), has_database_name("pilebook.xlsx")
    (True, False)
    """
    return name.casefold().startswith((DATABASE, SERVICE))


def _is_database(path: Path) -> bool:
    if not path.is_file():
        return False
    # Excel may deny reading. Then the file cannot be replaced either.
    with suppress(PermissionError), path.open("rb") as stream:
        return stream.read(len(_SQLITE_START)) == _SQLITE_START
    return False


def _checked_target(path: Path) -> Path:
    """The file that writing to `path` would reach, through any link or short name."""
    if _WINDOWS and _NOT_FOR_WINDOWS.search(path.name):
        raise Refusal(_BAD_NAME.format(name=path.name))
    target = Path(os.path.realpath(path))
    if has_database_name(path.name) or has_database_name(target.name) or _is_database(target):
        raise Refusal(_A_DATABASE.format(path=path))
    if target.exists() and not target.is_file():
        code = errno.EISDIR if target.is_dir() else errno.EPERM
        raise OSError(code, os.strerror(code))
    if target.exists() and not os.access(target, os.W_OK):
        raise Refusal(_IN_USE.format(path=path))
    return target


def _scratch_name() -> str:
    return f".pilebook-{secrets.token_hex(6)}.tmp"


def move_into_place(finished: Path, target: Path) -> None:
    """Move a file over `target` in one step, once it is on the disk."""
    with finished.open("r+b") as stream:
        os.fsync(stream.fileno())
    for wait in _WAITS_S if _WINDOWS else ():
        with suppress(PermissionError):
            finished.replace(target)
            return
        time.sleep(wait)
    finished.replace(target)


@contextmanager
def output_file(path: Path, *, private: bool = False) -> Iterator[Path]:
    """An empty file to fill, which becomes `path` if the block ends well. Otherwise any earlier file stays as it was.

    It is made in the folder where it will stay, so it gets that folder's rights. One moved out of a folder of
    `tempfile` would, on Windows, be its owner's alone. A `private` file is its owner's alone on other systems.
    """
    try:
        target = _checked_target(path)
        draft = target.with_name(_scratch_name())
        draft.touch(0o600 if private else 0o666, exist_ok=False)
        try:
            yield draft
            if target.exists() and not private:
                with suppress(OSError):  # A memory stick may keep no rights.
                    shutil.copymode(target, draft)
            try:
                move_into_place(draft, target)
            except PermissionError as error:
                if not target.exists():
                    raise
                raise Refusal(_IN_USE.format(path=path)) from error
        finally:
            with suppress(OSError):
                draft.unlink()
    except OSError as error:
        raise Refusal(_CANNOT_WRITE.format(path=path, cause=cause_of(error))) from error


def write_file(path: Path, content: bytes) -> None:
    """Write `content` through `output_file`. A pipe or a device such as /dev/stdout is written to directly."""
    try:
        if not _WINDOWS and (path.is_fifo() or path.is_char_device()):
            path.write_bytes(content)
            return
    except OSError as error:
        raise Refusal(_CANNOT_WRITE.format(path=path, cause=cause_of(error))) from error
    with output_file(path) as draft:
        draft.write_bytes(content)


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """A passing folder with the rights of `parent`, for making files that will be moved there."""
    (folder := parent / _scratch_name()).mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
