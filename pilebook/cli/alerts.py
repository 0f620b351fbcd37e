"""The command that sends alerts and sets up where they go."""

import getpass
import os
import sys
from typing import Annotated

import typer

from pilebook.cli.shell import DONE, REFUSED, Json, Shell, help_text, print_json, shell_of
from schemas.errors import Refusal
from schemas.wording.text import Text

_SECRET = help_text(
    "With --add: ask for the robot's signing secret or the mailbox's password, or take it from PILEBOOK_ALERT_SECRET.",
    "与 --add 同用：提示输入机器人的加签密钥或邮箱密码，或取自 PILEBOOK_ALERT_SECRET。",
)


def _secret(shell: Shell) -> str:
    """A robot's secret or a mailbox's password.

    It is never an argument, which other users of the computer could see.
    """
    secret = os.environ.get("PILEBOOK_ALERT_SECRET")
    if not secret and sys.stdin.isatty():
        secret = getpass.getpass(Text("Secret or password: ", "密钥或密码：")(shell.lang))
    if not secret:
        raise Refusal(
            Text(
                "No secret was given. Type it when asked, or put it in PILEBOOK_ALERT_SECRET.",
                "未提供密钥或密码。请在提示后输入，或放入环境变量 PILEBOOK_ALERT_SECRET。",
            )
        )
    return secret


def notify(
    context: typer.Context,
    add: Annotated[
        str | None,
        typer.Option(metavar="URL", help=help_text("Add a target, and send nothing yet.", "添加接收方（暂不发送）。")),
    ] = None,
    secret: Annotated[bool, typer.Option("--secret", help=_SECRET)] = False,
    name: Annotated[
        str | None,
        typer.Option(help=help_text("The name, for --add or --rename.", "名称，与 --add 或 --rename 同用。")),
    ] = None,
    rename: Annotated[
        int | None, typer.Option(metavar="N", help=help_text("Give a target the --name.", "将接收方改名为 --name。"))
    ] = None,
    remove: Annotated[int | None, typer.Option(metavar="N", help=help_text("Remove a target.", "删除接收方。"))] = None,
    test: Annotated[
        bool, typer.Option("--test", help=help_text("Also send a trial message.", "同时发送一条测试消息。"))
    ] = False,
    as_json: Json = False,
) -> int:
    from pilebook_reports.tables.alerts import NO_CHANGE, TEST_WAITS, targets_table

    shell = shell_of(context)
    renaming = rename is not None
    name_is_misused = renaming if name is None else bool(add) == renaming
    if (secret and not add) or name_is_misused:
        raise Refusal(
            Text(
                "Use --secret with --add, and --name with either --add or --rename.",
                "--secret 须与 --add 同用；--name 须与 --add 或 --rename 之一同用。",
            )
        )
    alerts = shell.project().alerts
    if add and not alerts.add(add, lang=shell.lang, name=name or "", secret=_secret(shell) if secret else ""):
        shell.note(NO_CHANGE)
    if rename is not None and not alerts.rename(rename, name or ""):
        shell.note(NO_CHANGE)
    if remove is not None:
        alerts.remove(remove)
    sends = test or not (add or rename is not None or remove is not None)
    targets = alerts.send(test=test) if sends else alerts.targets()
    if as_json:
        print_json({"targets": [target.to_dict(shell.lang) for target in targets]})
    elif targets:
        shell.table(targets_table(targets, shell.lang))
    else:
        shell.say(Text("Alerts are off. Add a target with --add.", "通知未开启。请用 --add 添加接收方。"))
    if sends and any(target.error for target in targets):
        return REFUSED
    if test and any(target.waiting for target in targets):
        shell.note(TEST_WAITS)
        return REFUSED
    return DONE
