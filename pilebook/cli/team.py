"""Commands for a project that several parties share: accounts, tokens, requests and sign-offs."""

import getpass
import os
import sys
from typing import Annotated, Literal

import typer

from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, Shell, SiteId, help_text, print_json, shell_of
from schemas.errors import Refusal
from schemas.results.accounts import ROLES, Role
from schemas.wording.text import Text

Name = Annotated[
    str, typer.Argument(metavar="NAME", help=help_text("The name of the account or token.", "账户或令牌的名称。"))
]
Number = Annotated[int, typer.Argument(help=help_text("The request's number.", "申请的序号。"))]
_ROLE = typer.Option(help=help_text("The party that the account belongs to.", "账户所属的角色。"))
_ADMIN = help_text("May also manage accounts and back up.", "兼任管理员，可管理账户和备份。")
_DONE = Text("Recorded.", "已保存。")


def _new_password(shell: Shell) -> str:
    """A new password. It is never an argument, which other users of the computer could see."""
    if given := os.environ.get("PILEBOOK_NEW_PASSWORD"):
        return given
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    first, second = (
        getpass.getpass(text(shell.lang))
        for text in (Text("New password: ", "新密码："), Text("Again: ", "再输入一次："))
    )
    if first != second:
        raise Refusal(Text("The two passwords differ. Type them again.", "两次输入的密码不一致。请重新输入。"))
    return first


def accounts(context: typer.Context, as_json: Json = False) -> None:
    from pilebook_reports.tables.team import accounts_table

    shell = shell_of(context)
    listed = shell.project().accounts.all()
    if as_json:
        print_json({"accounts": [account.to_dict() for account in listed]})
    elif listed:
        shell.table(accounts_table(listed, shell.lang))
    else:
        shell.say(
            Text("There are no accounts. Add an administrator with “add-user”.", "尚无账户。请用“add-user”添加管理员。")
        )


def add_user(
    context: typer.Context,
    name: Name,
    role: Annotated[Role, _ROLE],
    admin: Annotated[bool, typer.Option("--admin", help=_ADMIN)] = False,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    account = shell.project().accounts.add(name, role, _new_password(shell), admin=admin)
    shell.answer(
        as_json, account.to_dict(), Text("{name} can now log in.", "{name} 现在可以登录。").format(name=account.name)
    )


def edit_user(
    context: typer.Context,
    name: Name,
    role: Annotated[Role | None, _ROLE] = None,
    admin: Annotated[bool | None, typer.Option("--admin/--no-admin", help=_ADMIN)] = None,
    disabled: Annotated[
        bool | None,
        typer.Option(
            "--disable/--enable", help=help_text("Shut the account out, or let it in again.", "停用或重新启用该账户。")
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    account = shell.project().accounts.change(name, role=role, admin=admin, disabled=disabled)
    shell.answer(as_json, account.to_dict(), _DONE)


def password(
    context: typer.Context,
    name: Name,
    recover: Annotated[
        bool,
        typer.Option(
            "--recover",
            help=help_text(
                "For an administrator, without a login. The history shows it.",
                "不经登录重设管理员密码；会记入修改历史。",
            ),
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    if recover:
        shell.project(login=False).accounts.recover(name, _new_password(shell))
    else:
        shell.project().accounts.set_password(name, _new_password(shell), current=shell.password)
    shell.answer(as_json, {"name": name}, _DONE)


def add_token(context: typer.Context, name: Name, role: Annotated[Role, _ROLE], as_json: Json = False) -> None:
    shell = shell_of(context)
    token = shell.project().accounts.issue_token(name, role)
    shell.answer(as_json, {"name": name, "token": token}, Text(token, token))
    shell.note(Text("Copy the token now: it cannot be shown again.", "请立即复制该令牌，以后无法再次查看。"))


def revoke_token(context: typer.Context, name: Name, as_json: Json = False) -> None:
    shell = shell_of(context)
    shell.project().accounts.revoke_token(name)
    shell.answer(as_json, {"name": name}, _DONE)


def requests(
    context: typer.Context,
    number: Annotated[
        int | None,
        typer.Argument(help=help_text("One request, with all that it does.", "申请的序号；列出其全部影响。")),
    ] = None,
    as_json: Json = False,
) -> int:
    from pilebook_reports.tables.team import requests_table

    shell = shell_of(context)
    listed = [request for request in shell.project().requests() if number in (None, request.number)]
    if number is not None and not listed:
        text = Text(
            "There is no request {n}. Give a number that “requests” lists.",
            "没有第 {n} 号申请。请给出“requests”所列的序号。",
        )
        raise Refusal(text.format(n=number))
    if as_json:
        print_json({"requests": [request.to_dict(shell.lang) for request in listed]})
    elif not listed:
        shell.say(Text("There are no requests.", "没有申请。"))
    else:
        shell.table(requests_table(listed, shell.lang))
        for effect in listed[0].effects if number else ():
            shell.say(effect)
    return DOES_NOT_COMPLY if any(request.status == "waiting" for request in listed) else DONE


def approve(
    context: typer.Context,
    request: Number,
    note: Annotated[
        str | None, typer.Option(help=help_text("A remark, for the history.", "审批意见，记入修改历史。"))
    ] = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    shell.answer(as_json, {"change": shell.project().approve(request, note=note)}, _DONE)


def decline(
    context: typer.Context,
    request: Number,
    reason: Annotated[str, typer.Option(help=help_text("Why, for the history.", "驳回理由，记入修改历史。"))],
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    shell.answer(as_json, {"change": shell.project().decline(request, reason=reason)}, _DONE)


def sign(
    context: typer.Context,
    site: SiteId = None,
    head: Annotated[
        str | None,
        typer.Option(help=help_text("The verification code on the papers that you read.", "所审阅资料上的校验码。")),
    ] = None,
    party: Annotated[
        Literal["owner", "designer", "contractor", "supervisor"] | None,
        typer.Option(help=help_text("Who signs, in a project without accounts.", "签认方（未启用账户时）。")),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(help=help_text("The signer, in a project without accounts.", "签认人（未启用账户时）。")),
    ] = None,
    note: Annotated[str | None, typer.Option(help=help_text("A remark.", "备注。"))] = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    signoff = shell.project().sign(site, head=head, party=party, by=by, note=note)
    text = Text("{party} signed off the records at {head}", "{party}已签认，记录状态为 {head}")
    shell.answer(as_json, signoff.to_dict(shell.lang), text.format(party=ROLES[signoff.party], head=signoff.head))
