"""A project's accounts and tokens."""

from dataclasses import replace

from data.db import logins
from data.db.repository import Repository
from pilebook.auth import credentials
from pilebook.services import arguments
from pilebook.services.session import Session
from schemas.errors import Refusal
from schemas.names import tidy_name
from schemas.results.accounts import ROLES, Account, Role
from schemas.wording.text import Text, listing

_LONGEST_NAME = 60


def _checked_account(account: Account) -> Account:
    if account.role not in ROLES:
        raise Refusal(Text("The role must be one of: {roles}.", "角色只能是：{roles}。").format(roles=listing(ROLES)))
    name = tidy_name(arguments.required_text(account.name, Text("The name", "用户名")))
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        text = Text(
            "A name is 1 to {n} ordinary characters. Choose another.", "用户名须为 1 至 {n} 个普通字符。请另取一个。"
        )
        raise Refusal(text.format(n=_LONGEST_NAME))
    return replace(account, name=name)


def _find_account(repository: Repository, name: str) -> Account | None:
    return next(
        (each for each in repository.accounts() if credentials.account_key(each.name) == credentials.account_key(name)),
        None,
    )


def _require_account(repository: Repository, name: str, *, token: bool) -> Account:
    account = _find_account(repository, name)
    if account is None or account.token != token:
        absent = (
            Text("There is no token “{name}”.", "没有令牌“{name}”。")
            if token
            else Text("There is no account “{name}”.", "没有账户“{name}”。")
        )
        raise Refusal(absent.format(name=name) + Text("See the list of accounts.", "请查看账户列表。"))
    return account


def _store_account(repository: Repository, actor: str, what: str, account: Account) -> Account:
    """Store a new version of an account, unless that leaves a project with accounts without an administrator."""
    change = repository.add_change(actor, "account", {"what": what} | account.to_dict())
    repository.add_account(change, account)
    if credentials.needs_login(repository) and not any(
        each.admin and not each.disabled for each in repository.accounts()
    ):
        raise Refusal(
            Text(
                "A project with accounts needs an administrator. Make the first account one (--admin), and name another before removing the last.",
                "启用账户的项目须有管理员。第一个账户须设为管理员（--admin）；取消最后一位管理员之前，请先另设一位。",
            )
        )
    return replace(account, change=change)


class Accounts:
    """`project.accounts`. The first account must be an administrator; from then on the project asks for a login.

    Accounts are disabled, never removed, so that the history keeps its names.
    """

    def __init__(self, session: Session) -> None:
        self._session = session

    def all(self) -> list[Account]:
        """Every account and token. Anyone who is logged in may see who else takes part."""
        with self._session.store.read() as repository:
            return [replace(account, secret="") for account in repository.accounts()]

    def _add(self, account: Account) -> Account:
        account = _checked_account(account)
        with self._session.writing("accounts") as repository:
            if _find_account(repository, account.name):
                text = Text("The name “{name}” is taken. Choose another.", "名称“{name}”已被使用。请另取一个。")
                raise Refusal(text.format(name=account.name))
            return _store_account(repository, self._session.actor, "added", account=account)

    def add(self, name: str, role: Role, password: str, *, admin: bool = False) -> Account:
        """Add a person. The project object that adds the first one goes on as that person."""
        first = self._session.require("accounts") is None
        account = self._add(Account(name, role, admin, secret=credentials.hash_password(password)))
        if first:
            self._session.login = credentials.Login(account.name, account.secret)
            self._session.actor = account.name
        return replace(account, secret="")

    def change(
        self, name: str, *, role: Role | None = None, admin: bool | None = None, disabled: bool | None = None
    ) -> Account:
        """Give a person another role, or disable or enable them. Their browser logins end."""
        given = {"role": role, "admin": admin, "disabled": disabled}
        with self._session.writing("accounts") as repository:
            old = _require_account(repository, name, token=False)
            new = _checked_account(replace(old, **{key: value for key, value in given.items() if value is not None}))  # type: ignore[arg-type]
            return replace(
                new if new == old else _store_account(repository, self._session.actor, "changed", account=new),
                secret="",
            )

    def set_password(self, name: str, password: str, *, current: str | None = None) -> None:
        """Set one's own password, which needs the `current` one, or as an administrator another's."""
        session = self._session
        caller = self._session.account
        own = (
            caller is not None
            and not caller.token
            and credentials.account_key(caller.name) == credentials.account_key(name)
        )
        if own:
            credentials.by_password(session.unguarded_store, name, current or "")
        secret = credentials.hash_password(password)
        with session.writing("password" if own else "accounts") as repository:
            account = _store_account(
                repository,
                session.actor,
                "password",
                account=replace(_require_account(repository, name, token=False), secret=secret),
            )
        logins.forgive(session.unguarded_store.database, credentials.attempts_key(name))
        if own:
            session.login = credentials.Login(account.name, secret)

    def recover(self, name: str, password: str) -> None:
        """Give an administrator a new password without a login, for when none can log in. The history shows it to everyone.

        It needs the project's folder or its database password, which could alter anything anyway. No page or route offers it.
        """
        store = self._session.unguarded_store
        secret = credentials.hash_password(password)
        with store.write() as repository:
            account = _require_account(repository, name, token=False)
            if not account.admin or account.disabled:
                text = Text(
                    "{name} is not an administrator in use. Name one who is.",
                    "{name} 不是在用的管理员。请指定一位管理员。",
                )
                raise Refusal(text.format(name=account.name))
            _store_account(repository, arguments.actor(None), "recovered", account=replace(account, secret=secret))
        logins.forgive(store.database, credentials.attempts_key(name))

    def issue_token(self, name: str, role: Role) -> str:
        """A token for a rig or a logger. It reads, and uploads the kinds of its role. It cannot be shown again."""
        token, secret = credentials.new_token()
        self._add(Account(name, role, token=True, secret=secret))
        return token

    def revoke_token(self, name: str) -> None:
        """End a token for good."""
        with self._session.writing("accounts") as repository:
            if not (token := _require_account(repository, name, token=True)).disabled:
                _store_account(repository, self._session.actor, "revoked", account=replace(token, disabled=True))
