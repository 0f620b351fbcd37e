"""This process's own temporary folder, and the copies in it through which read-only projects are read."""

import atexit
import hashlib
import os
import shutil
import sqlite3
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

from schemas.errors import Unavailable
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

T = TypeVar("T")
_PREFIX, _IN_USE = "pilebook-read-only-", "in-use"
_lock = threading.RLock()
_copies: dict[str, tuple[object, Path]] = {}
"""By name: the stamp that the original had, and its copy."""


def _claim(folder: Path, mode: str) -> sqlite3.Connection:
    """Lock a folder until the connection is closed or the process ends. SQLite's locks work on every system."""
    connection = sqlite3.connect(f"{(folder / _IN_USE).as_uri()}?mode={mode}", 0, uri=True, check_same_thread=False)
    try:
        connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        connection.close()
        raise
    return connection


def _remove_abandoned() -> None:
    """Remove the folders of processes that were killed. One that holds only its lock may be just starting."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*"):
        with suppress(OSError, sqlite3.Error):
            if any(each.is_dir() for each in folder.iterdir()):
                _claim(folder, "rw").close()
                shutil.rmtree(folder)


@cache
def _own_folder() -> Path:
    _remove_abandoned()
    folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    atexit.register(_claim(folder, "rwc").close)
    return folder


@contextmanager
def _errors_as_refusals() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        text = Text(
            "A read-only project is read through a temporary copy, which cannot be made ({cause}). Check that you may "
            "read the project’s files, and that the disk of the temporary folder has room.",
            "只读项目须通过临时副本读取，但无法创建副本（{cause}）。请确认有权读取项目文件，且临时文件夹所在磁盘有剩余空间。",
        )
        raise Unavailable(text.format(cause=cause_of(error))) from error


def folder_for(name: str) -> Path:
    """A folder that only this user can read, and that lasts as long as the process. Each name has its own."""
    with _lock, _errors_as_refusals():
        folder = _own_folder() / hashlib.sha256(os.fsencode(name)).hexdigest()[:16]
        folder.mkdir(exist_ok=True)
        return folder


def open_copy(name: str, *, stamp: Callable[[], object], make: Callable[[Path], None], open: Callable[[Path], T]) -> T:
    """What `open` gives for the copy of this name. `make` writes the copy anew whenever the original's `stamp` differs."""
    with _lock, _errors_as_refusals():
        now, (then, path) = stamp(), _copies.get(name, (None, None))
        if path is None or now != then or not path.exists():
            outdated, path = path, Path(tempfile.mkdtemp(dir=folder_for(name))) / "copy.db"
            try:
                make(path)
            except BaseException:
                shutil.rmtree(path.parent, ignore_errors=True)
                raise
            _copies[name] = now, path
            if outdated:  # Windows keeps one that is still being read until the process ends.
                shutil.rmtree(outdated.parent, ignore_errors=True)
        return open(path)


def settle(copy: Path) -> None:
    """Bring into a copied SQLite file what the log beside it holds, so that it is whole by itself."""
    with closing(sqlite3.connect(copy)) as connection:
        connection.execute("PRAGMA journal_mode = DELETE")
