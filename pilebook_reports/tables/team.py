"""Accounts, requests and sign-offs as tables of words."""

from collections.abc import Iterable
from typing import Any

from data.export.excel import TextTable
from pilebook_reports.tables.results import table_of
from schemas.results.accounts import ROLES, Account, Request, Signoff
from schemas.wording.text import Lang, Text
from schemas.wording.words import WORDS

_WHEN, _STATE = Text("When", "时间"), Text("State", "状态")


def role_text(role: str, admin: bool) -> Text:
    return Text("{role}, administrator", "{role}，管理员").format(role=ROLES[role]) if admin else ROLES[role]


def accounts_table(accounts: Iterable[Account], lang: Lang) -> TextTable:
    headings = (Text("Name", "名称"), Text("Role", "角色"), Text("Type", "类型"), _STATE)
    kinds = Text("Person", "人员"), Text("Token", "令牌")
    rows = [
        [
            a.name,
            role_text(a.role, a.admin)(lang),
            kinds[a.token](lang),
            WORDS["disabled" if a.disabled else "enabled"](lang),
        ]
        for a in accounts
    ]
    return table_of(Text("Accounts", "账户"), headings, rows, lang)


def requests_table(requests: Iterable[Request], lang: Lang) -> TextTable:
    headings = (
        Text("No.", "序号"), _STATE, _WHEN, Text("Asked by", "申请人"), Text("Action", "操作"), Text("Reason", "原因"),
        Text("What it does", "影响"), Text("Answered by", "审批人"), Text("Remark", "审批意见"),
    )  # fmt: skip
    rows: list[list[Any]] = [
        [r.number, WORDS[r.status](lang), f"{r.at:%Y-%m-%d %H:%M}", r.by, WORDS[r.action](lang), r.reason,
         "\n".join([*(effect(lang) for effect in r.effects[:3]), *["…"] * (len(r.effects) > 3)]), r.decided_by, r.remark]
        for r in requests
    ]  # fmt: skip
    return table_of(Text("Requests", "审批申请"), headings, rows, lang)


def signoffs_table(signoffs: Iterable[Signoff], lang: Lang) -> TextTable:
    headings = (
        Text("Party", "签认方"),
        _STATE,
        Text("Signed by", "签认人"),
        _WHEN,
        Text("Journal head", "日志链头"),
        Text("Note", "备注"),
    )
    rows: list[list[Any]] = [
        [
            ROLES[s.party](lang),
            WORDS["stale" if s.stale else "signed"](lang),
            s.person,
            f"{s.at:%Y-%m-%d %H:%M}",
            s.head,
            s.note,
        ]
        for s in signoffs
    ]
    return table_of(Text("Sign-offs", "签认记录"), headings, rows, lang)
