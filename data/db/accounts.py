"""Accounts, to and from their rows. Each change to an account is stored as a whole new version."""

from sqlmodel import Session, col, select

from schemas.results.accounts import Account
from schemas.tables import AccountRow

_VERSIONS = select(AccountRow).order_by(col(AccountRow.change_id))


def account_row(account: Account) -> AccountRow:
    """The row that stores this version of an account."""
    return AccountRow(
        name=account.name,
        role=account.role,
        admin=account.admin,
        disabled=account.disabled,
        token=account.token,
        secret=account.secret,
    )


def current(session: Session) -> list[Account]:
    """The latest version of each account, in the order in which they were made."""
    latest = {row.name: row for row in session.exec(_VERSIONS)}
    return [
        Account(
            name=row.name,
            role=row.role,
            admin=row.admin,
            disabled=row.disabled,
            token=row.token,
            change=row.change_id,
            secret=row.secret,
        )
        for row in latest.values()
    ]
