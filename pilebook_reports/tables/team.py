"""Accounts, requests and sign-offs as tables of words."""

from collections.abc import Iterable
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.accounts import ROLES, Account, Request, Signoff
from schemas.wording.text import Lang, Text, listing
from schemas.wording.words import WORDS

_WHEN = Text("When", "时间")
_STATE = Text("State", "状态")


_MOST_EFFECTS = 3


def role_text(role: str, admin: bool) -> Text:
    """The name of a role, which also says if the account is an administrator."""
    return Text("{role}, administrator", "{role}，管理员").format(role=ROLES[role]) if admin else ROLES[role]


def accounts_table(accounts: Iterable[Account], lang: Lang) -> TextTable:
    """Each account or token with its role, and whether it is in use."""
    headings = (Text("Name", "名称"), Text("Role", "角色"), Text("Type", "类型"), _STATE)
    rows = [
        [
            account.name,
            role_text(account.role, account.admin)(lang),
            (Text("Token", "令牌") if account.token else Text("Person", "人员"))(lang),
            WORDS["disabled" if account.disabled else "enabled"](lang),
        ]
        for account in accounts
    ]
    return table_of(Text("Accounts", "账户"), headings, rows, lang=lang)


def requests_table(requests: Iterable[Request], lang: Lang) -> TextTable:
    """Each request to the supervisor, with its first few effects and its answer."""
    headings = (
        Text("No.", "序号"),
        _STATE,
        _WHEN,
        Text("Asked by", "申请人"),
        Text("Action", "操作"),
        Text("Reason", "原因"),
        Text("What it does", "影响"),
        Text("Answered by", "审批人"),
        Text("Remark", "审批意见"),
    )
    rows: list[list[Any]] = []
    for request in requests:
        effects = [effect(lang) for effect in request.effects[:_MOST_EFFECTS]]
        if len(request.effects) > _MOST_EFFECTS:
            effects.append("…")
        rows.append(
            [
                request.number,
                WORDS[request.status](lang),
                f"{request.at:%Y-%m-%d %H:%M}",
                request.by,
                WORDS[request.action](lang),
                request.reason,
                "\n".join(effects),
                request.decided_by,
                request.remark,
            ]
        )
    return table_of(Text("Requests", "审批申请"), headings, rows, lang=lang)


def signoffs_table(signoffs: Iterable[Signoff], lang: Lang) -> TextTable:
    """Each party's sign-off, and whether it stands."""
    headings = (
        Text("Party", "签认方"),
        _STATE,
        Text("Signed by", "签认人"),
        _WHEN,
        Text("Verification code", "校验码"),
        Text("Note", "备注"),
    )
    rows: list[list[Any]] = [
        [
            ROLES[signoff.party](lang),
            WORDS["stale" if signoff.stale else "signed"](lang),
            signoff.person,
            f"{signoff.at:%Y-%m-%d %H:%M}",
            signoff.head,
            signoff.note,
        ]
        for signoff in signoffs
    ]
    return table_of(Text("Sign-offs", "签认记录"), headings, rows, lang=lang)


def reasons_to_sign_lines(signoffs: Iterable[Signoff]) -> list[tuple[Text, tuple[Text, ...]]]:
    """Who is asked to sign again, and why. Parties that have the same reasons stand together."""
    parties: dict[tuple[Text, ...], list[Text]] = {}
    for signoff in (signoff for signoff in signoffs if signoff.stale):
        parties.setdefault(signoff.reasons, []).append(ROLES[signoff.party])
    lead = Text("To sign again: {parties}, because of:", "{parties}须重新签认，原因：")
    return [(lead.format(parties=listing(names)), reasons) for reasons, names in parties.items()]
