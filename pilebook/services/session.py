"""What every service works with: a project's store, who is calling, and its settings."""

import datetime as dt
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from data.db.backends import locate
from data.db.repository import Repository
from data.db.store import Store, no_project
from monitoring.assessment import MonitoringAssessment
from pilebook.auth import credentials, roles
from pilebook.services import arguments
from pilebook.services.assessments import assess, assess_monitoring, assess_uncached
from pilebook.services.requests import ApprovalPolicy
from qc.assessment import Assessment
from schemas.errors import Refusal
from schemas.results.accounts import Account
from schemas.settings.project import Settings
from schemas.wording.text import Text, listing


class Session:
    """One caller's use of one project. All reading goes through `store`, and all writing through `writing`.

    `unguarded_store` skips the check of the login, for what must work without one. `saves` counts the caller's writes.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        *,
        actor: str | None,
        user: str | None,
        password: str | None,
        token: str | None,
    ) -> None:
        self.location = os.fspath(path)
        self.unguarded_store = Store(locate(path))
        self.login: credentials.Login | None = None
        if user:
            self.login = credentials.by_password(self.unguarded_store, user, password or "")
        elif token:
            self.login = credentials.by_token(self.unguarded_store, token)
        self.actor = self.login.name if self.login else arguments.actor(actor)
        self.saves = 0

    def caller(self, repository: Repository, action: str | None = None) -> Account | None:
        """The caller's account as a transaction sees it, or None without accounts.

        It raises unless they may do `action`.
        """
        account = credentials.caller(self.unguarded_store, repository, self.login)
        if account and action and not roles.allows(account, action):
            raise roles.forbidden(account, action)
        return account

    def require(self, action: str | None) -> Account | None:
        """`caller`, in a transaction of its own. With no action it checks only the login.

        An action that stores something is refused in a read-only project.
        """
        with self.unguarded_store.read() as repository:
            account = self.caller(repository, action)
        if action and action not in roles.READING_ACTIONS:
            self.unguarded_store.check_writable()
        return account

    @property
    def read_only(self) -> bool:
        """Whether the project cannot be written."""
        return self.unguarded_store.database.write_refusal is not None

    @property
    def account(self) -> Account | None:
        """Who is logged in, without their secret."""
        account = self.require(None)
        return account and replace(account, secret="")

    def may(self, action: str) -> bool:
        """Whether the caller's role allows an action, and the project can take it."""
        if action not in roles.ACTIONS:
            text = Text("There is no action “{action}”. Use one of: {known}.", "没有操作“{action}”。可选：{known}。")
            raise Refusal(text.format(action=action, known=listing(roles.ACTIONS)))
        return roles.allows(self.account, action) and (action in roles.READING_ACTIONS or not self.read_only)

    def person(self, given: str | None, what: Text) -> str:
        """Who answers for a decision. Nobody who is logged in can give another's name."""
        account = self.require(None)
        return account.name if account else arguments.required_text(self.actor if given is None else given, what)

    def approval_policy(self, repository: Repository) -> ApprovalPolicy:
        """The policy that holds back what this caller may not do without a supervisor."""
        return ApprovalPolicy(open=roles.allows(self.caller(repository), "approve"))

    @property
    def store(self) -> Store:
        """The store, for reading. Every use checks the login again."""
        self.require(None)
        return self.unguarded_store

    @contextmanager
    def writing(self, action: str, *, dry_run: bool = False) -> Iterator[Repository]:
        """A write in the caller's name. The role is checked before queueing for the lock, and again once it is held."""
        self.require(action)
        with self.unguarded_store.write(dry_run=dry_run) as repository:
            account = self.caller(repository, action)
            if account:
                self.actor = account.name
                repository.role = account.role
            yield repository
        if not dry_run:
            self.saves += 1

    @property
    def settings(self) -> Settings:
        """The current settings."""
        with self.store.read() as repository:
            return self.settings_in(repository)

    def settings_in(self, repository: Repository) -> Settings:
        """The settings as a transaction sees them."""
        settings = repository.settings()
        if settings is None:
            raise no_project(self.unguarded_store.database)
        return settings

    def today(self) -> dt.date:
        """The day on the site's clock."""
        return self.settings.clock.today()

    def moment(self, value: dt.date | str | None) -> dt.datetime | None:
        """A time that the caller gave, on the site's clock."""
        return None if value is None else arguments.moment(value, self.settings.clock)

    def assessment(self, site: str | None) -> Assessment:
        """What `qc` makes of one site. It is cached, and must not be changed."""
        return assess(self.store, site)[0]

    def assessment_in(self, repository: Repository, site: str) -> Assessment:
        """The same as a transaction that is about to write sees it, without the site's holds."""
        return assess_uncached(repository, self.settings_in(repository).site(site))

    def monitoring(self, site: str | None) -> MonitoringAssessment:
        """What `monitoring` makes of one site. It is cached, and must not be changed."""
        return assess_monitoring(self.store, site)[0]


class Service:
    """The work behind the methods of `Project` on one subject.

    A public method has the name and the arguments of the method of `Project` that calls it, whose docstring defines it.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
