"""What every part of a Project stands on: its folder, its store and its settings."""

import operator
import os
from pathlib import Path

from data.book import Book
from data.store import Store, no_project
from monitoring.watch import Watch
from pilebook import _inputs
from pilebook._assessments import assess, watch, within
from qc.assessment import Assessment
from schemas.errors import Refusal
from schemas.reports import Change, Upload
from schemas.settings import Settings
from schemas.text import Text


class Core:
    def __init__(self, path: str | os.PathLike[str] = ".", *, actor: str | None = None) -> None:
        """Open an existing project. `actor` defaults to the operating system's user."""
        self.path: Path = _inputs.folder_of(path)
        self.actor: str = _inputs.words(actor or _inputs.system_user(), Text("Your name", "操作人"))
        self._store = Store(self.path)

    def _settings(self, book: Book) -> Settings:
        settings = book.settings()
        if settings is None:
            raise no_project(self.path)
        return settings

    def _assessment(self, site: str | None) -> Assessment:
        return assess(self._store, site)[0]

    def _within(self, book: Book, site: str) -> Assessment:
        """The site as a transaction that is about to write sees it."""
        return within(book, self._settings(book).site(site))

    def _watch(self, site: str | None) -> Watch:
        return watch(self._store, site)[0]

    @property
    def settings(self) -> Settings:
        """The current settings. `settings.to_dict()` gives them in the shape that `configure` takes."""
        with self._store.read() as book:
            return self._settings(book)

    @property
    def change_number(self) -> int:
        """The number of the latest change."""
        with self._store.read() as book:
            return book.head()

    def history(self) -> list[Change]:
        """Who did what and when, oldest first."""
        with self._store.read() as book:
            return book.changes()

    def original(self, change: int) -> Upload:
        """The file that came with a change, byte for byte."""
        with self._store.read() as book:
            file = book.original(operator.index(change)) if 0 < change <= book.head() else None
        if file is None:
            raise Refusal(
                Text("Change {n} has no file. See the history.", "第 {n} 次变更没有文件。请查看修改历史。").format(
                    n=change
                )
            )
        return file
