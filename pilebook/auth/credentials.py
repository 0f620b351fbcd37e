"""Finds out who is calling, from a password, a browser's login or a token."""

import hashlib
import secrets
import threading
import unicodedata
from dataclasses import dataclass, field
from functools import cache

from data.db import logins
from data.db.repository import Repository
from data.db.store import Store
from schemas.errors import Refusal
from schemas.names import tidy_name
from schemas.results.accounts import Account, LoginNeeded
from schemas.wording.text import Text

SHORTEST_PASSWORD, LONGEST_PASSWORD = 10, 200
_FEWEST_DIFFERENT = 4
"""These limits on a password's characters are Pilebook's own choice."""

_TOKEN_PREFIX, _COOKIE_PREFIX = "pbt_", "pbs_"
_HASHING = threading.Semaphore(2)
"""Each hash takes 64 MB."""

_LOGIN_NEEDED = Text(
    "This project has accounts. Log in (--user NAME, or a token in PILEBOOK_TOKEN).",
    "该项目已启用账户，请先登录（--user 用户名，或在 PILEBOOK_TOKEN 中提供令牌）。",
)
_WRONG_PASSWORD = Text(
    "The name or the password is wrong, or the account is disabled. Try again, or ask an administrator.",
    "用户名或密码不正确，或账户已停用。请重试，或联系管理员。",
)
_LAPSED = Text(
    "The login has ended, or the token is unknown or revoked. Log in again, or ask an administrator.",
    "登录已失效，或令牌无效、已吊销。请重新登录，或联系管理员。",
)


class Throttled(LoginNeeded):
    """Too many passwords were tried."""


@dataclass(frozen=True)
class Login:
    """Proof that was shown once. It holds while the account keeps its secret, and a `browser` login has not ended."""

    name: str
    secret: str = field(repr=False)
    browser: str | None = field(default=None, repr=False)


def account_key(name: str) -> str:
    """A name in the form in which account names are compared."""
    return tidy_name(name).casefold()


def _sha256(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _normalised(password: str) -> bytes:
    """A Chinese keyboard may type the same password in full width."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def hash_password(password: str) -> str:
    """The Argon2 hash to store for a new password. One that is too short, too long or too uniform is refused."""
    from argon2 import PasswordHasher

    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD or len(set(password)) < _FEWEST_DIFFERENT:
        text = Text(
            "A password needs {least} to {most} characters, of which four or more differ. Choose another.",
            "密码须为 {least} 至 {most} 个字符，且至少含 4 个不同的字符。请另设一个。",
        )
        raise Refusal(text.format(least=SHORTEST_PASSWORD, most=LONGEST_PASSWORD))
    with _HASHING:
        return PasswordHasher().hash(_normalised(password))


@cache
def _decoy_hash() -> str:
    """Checked in place of an unknown name's hash, so that the time taken does not show which names exist."""
    return hash_password(secrets.token_hex())


def _matches(secret: str, password: str) -> bool:
    from argon2 import PasswordHasher, exceptions

    try:
        with _HASHING:
            return PasswordHasher().verify(secret, _normalised(password))
    except (exceptions.VerificationError, exceptions.InvalidHashError):
        return False


def attempts_key(name: str) -> str:
    """What failed logins are counted under. People type passwords into the name box, so it is a digest of the name."""
    return _sha256(account_key(name))


def by_password(store: Store, name: str, password: str, address: str = "") -> Login:
    """The login for a name and a password. Failures are counted by name and by the caller's network `address`."""
    with store.read() as repository:
        account = next(
            (each for each in repository.accounts() if account_key(each.name) == account_key(name) and not each.token),
            None,
        )
    if not logins.attempt(store.database, attempts_key(name), address):
        text = Text(
            "Too many failed attempts. Wait {n} minutes, or ask an administrator to set a new password.",
            "登录失败次数过多。请 {n} 分钟后再试，或请管理员重设密码。",
        )
        raise Throttled(text.format(n=logins.WINDOW_S // 60))
    if not _matches(account.secret if account else _decoy_hash(), password) or account is None or account.disabled:
        raise LoginNeeded(_WRONG_PASSWORD)
    logins.forgive(store.database, attempts_key(name), address)
    return Login(account.name, account.secret)


def new_token() -> tuple[str, str]:
    """A token, and what is stored of it. It is too random to need a slow hash."""
    token = _TOKEN_PREFIX + secrets.token_urlsafe(32)
    return token, _sha256(token)


def by_token(store: Store, token: str) -> Login:
    """The login for a rig's token, or for the cookie of a browser's login."""
    digest = _sha256(token.strip())
    version = logins.account_of(store.database, digest) if token.startswith(_COOKIE_PREFIX) else None
    with store.read() as repository:
        for account in repository.accounts():
            if not account.disabled and (account.secret == digest if account.token else _version(account) == version):
                return Login(account.name, account.secret, None if account.token else digest)
    raise LoginNeeded(_LAPSED)


def _version(account: Account) -> str:
    """Any change to an account ends its browser logins."""
    return f"{account.change}:{_sha256(account.secret)}"


def open_browser(store: Store, name: str, password: str, address: str) -> str:
    """Log in, and return the value for the cookie."""
    login = by_password(store, name, password, address=address)
    cookie = _COOKIE_PREFIX + secrets.token_urlsafe(32)
    with store.read() as repository:
        account = caller(store, repository, login)
    assert account
    logins.start(store.database, _sha256(cookie), _version(account))
    return cookie


def close_browser(store: Store, cookie: str) -> None:
    """End the login that a cookie stands for."""
    logins.end(store.database, _sha256(cookie))


def needs_login(repository: Repository) -> bool:
    """Whether the project asks for a login. Tokens alone do not make it."""
    return any(not account.token for account in repository.accounts())


def caller(store: Store, repository: Repository, login: Login | None) -> Account | None:
    """The account as it stands now; None in a project that one person uses without a login."""
    if login is None:
        if needs_login(repository):
            raise LoginNeeded(_LOGIN_NEEDED)
        return None
    for account in repository.accounts():
        same = (account.name, account.secret, account.disabled) == (login.name, login.secret, False)
        if same and (login.browser is None or logins.account_of(store.database, login.browser) == _version(account)):
            return account
    raise LoginNeeded(_LAPSED)
