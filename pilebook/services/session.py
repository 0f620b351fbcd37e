"""What every part of a Project stands on: its store, who is calling, and its settings."""

import datetime as dt
import operator
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from data.db.backends import locate
from data.db.repository import Repository
from data.db.store import Store, no_project
from monitoring.assessment import MonitoringAssessment
from pilebook.auth import credentials, roles
from pilebook.services import arguments
from pilebook.services.assessments import assess, assess_monitoring, assess_uncached
from qc.assessment import Assessment
from schemas.errors import Refusal
from schemas.results.accounts import Account
from schemas.results.imports import Change, Upload
from schemas.settings.project import Settings
from schemas.wording.text import Text, listing


class Core:
    def __init__(
        self,
        path: str | os.PathLike[str] = ".",
        *,
        actor: str | None = None,
        user: str | None = None,
        password: str | None = None,
        token: str | None = None,
    ) -> None:
        """Open a project by its folder or its postgresql:// URL.

        One that has accounts needs `user` and `password`, or a `token`, and acts in that name.
        Otherwise it acts as `actor`, which defaults to the operating system's user.
        """
        self._unguarded = store = Store(locate(path))
        self._login = (
            credentials.by_password(store, user, password or "")
            if user
            else credentials.by_token(store, token)
            if token
            else None
        )
        self._saves = 0
        self.path: Path | None = store.database.folder
        self.location: str = store.database.shown
        self.actor: str = self._login.name if self._login else arguments.actor(actor)

    def _caller(self, repository: Repository, action: str | None = None) -> Account | None:
        account = credentials.caller(self._unguarded, repository, self._login)
        if account and action and not roles.allows(account, action):
            raise roles.forbidden(account, action)
        return account

    def _allowed(self, action: str | None) -> Account | None:
        with self._unguarded.read() as repository:
            return self._caller(repository, action)

    @property
    def _store(self) -> Store:
        """For reading. Every use checks the login again."""
        self._allowed(None)
        return self._unguarded

    @contextmanager
    def _writing(self, action: str, *, dry_run: bool = False) -> Iterator[Repository]:
        """A write in the caller's name. The role is checked before queueing for the lock, and again once it is held."""
        self._allowed(action)
        with self._unguarded.write(dry_run=dry_run) as repository:
            account = self._caller(repository, action)
            if account:
                self.actor, repository.role = account.name, account.role
            yield repository
        self._saves += not dry_run

    def _person(self, given: str | None, what: Text) -> str:
        """Who answers for a decision. Nobody who is logged in can give another's name."""
        account = self._allowed(None)
        return account.name if account else arguments.words(self.actor if given is None else given, what)

    @property
    def account(self) -> Account | None:
        """Who is logged in; None in a project without accounts."""
        account = self._allowed(None)
        return account and replace(account, secret="")

    def may(self, action: str) -> bool:
        """Whether the account's role allows an action, by its id in the table of roles."""
        if action not in roles.ACTIONS:
            text = Text("There is no action “{action}”. Use one of: {known}.", "没有操作“{action}”。可选：{known}。")
            raise Refusal(text.format(action=action, known=listing(roles.ACTIONS)))
        return roles.allows(self.account, action)

    def _settings(self, repository: Repository) -> Settings:
        settings = repository.settings()
        if settings is None:
            raise no_project(self._unguarded.database)
        return settings

    def _today(self) -> dt.date:
        return self.settings.clock.today()

    def _moment(self, value: dt.date | str | None) -> dt.datetime | None:
        """A caller's time, on the site's clock."""
        return None if value is None else arguments.moment(value, self.settings.clock)

    def _assessment(self, site: str | None) -> Assessment:
        return assess(self._store, site)[0]

    def _within(self, repository: Repository, site: str) -> Assessment:
        """The site as a transaction that is about to write sees it."""
        return assess_uncached(repository, self._settings(repository).site(site))

    def _watch(self, site: str | None) -> MonitoringAssessment:
        return assess_monitoring(self._store, site)[0]

    @property
    def settings(self) -> Settings:
        """The current settings. `settings.to_dict()` gives them in the shape that `configure` takes."""
        with self._store.read() as repository:
            return self._settings(repository)

    @property
    def head(self) -> str:
        """The journal's head, such as #12-3fa9…, which stands for everything stored so far. Documents print it."""
        with self._store.read() as repository:
            return str(repository.position())

    def history(self) -> list[Change]:
        """Who did what and when, oldest first."""
        with self._store.read() as repository:
            return repository.changes()

    def original(self, change: int) -> Upload:
        """The file that came with a change, byte for byte."""
        with self._store.read() as repository:
            file = repository.original(operator.index(change)) if 0 < change <= repository.head() else None
        if file is None:
            raise Refusal(
                Text("Change {n} has no file. See the history.", "第 {n} 次变更没有文件。请查看修改历史。").format(
                    n=change
                )
            )
        return file
