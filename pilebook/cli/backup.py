"""Commands that keep the record safe: verify, backup, auto-backup and restore."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, Shell, help_text, print_json, shell_of
from schemas.errors import Refusal
from schemas.wording.text import Text

if TYPE_CHECKING:
    from schemas.results.journal import Verification

Backup = Annotated[Path, typer.Argument(metavar="FILE", help=help_text("The backup file.", "备份文件。"))]


def _show_verification(shell: Shell, result: "Verification", as_json: bool) -> int:
    if as_json:
        print_json(result.to_dict(shell.lang))
    else:
        for line in (result.summary, *(fault.message for fault in result.faults), *result.notes):
            shell.say(line)
    return DONE if result.intact else DOES_NOT_COMPLY


def verify(
    context: typer.Context,
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", help=help_text("A dossier or a report to check too.", "同时核对的资料包或报表。")
        ),
    ] = None,
    head: Annotated[
        str | None,
        typer.Option(
            help=help_text(
                "A verification code noted earlier, which the journal must hold.",
                "此前记下的校验码，核对修改历史中是否仍有。",
            )
        ),
    ] = None,
    as_json: Json = False,
) -> int:
    shell = shell_of(context)
    return _show_verification(shell, shell.project(login=False).verify(file, head=head), as_json)


def backup(context: typer.Context, file: Backup, as_json: Json = False) -> int:
    shell = shell_of(context)
    result = shell.project().verified_backup(file)
    head = result.head
    shell.answer(
        as_json,
        {"file": str(file), **result.to_dict(shell.lang)},
        Text("Wrote {path}. Its verification code is {head}", "已写入 {path}，校验码为 {head}").format(
            path=file, head=head
        ),
    )
    if not result.intact:
        for line in (result.summary, *(fault.message for fault in result.faults)):
            shell.note(line)
    return DONE if result.intact else DOES_NOT_COMPLY


def auto_backup(
    context: typer.Context,
    folder: Annotated[
        str | None,
        typer.Argument(
            metavar="[FOLDER]",
            help=help_text("Back up into this folder, now and from now on.", "立即备份到该文件夹，此后自动备份。"),
        ),
    ] = None,
    keep: Annotated[
        int | None,
        typer.Option(help=help_text("How many to keep, at one a day; at first 14.", "保留份数，每天一份；默认 14。")),
    ] = None,
    now: Annotated[
        bool, typer.Option("--now", help=help_text("Back up now, if anything changed.", "如有变更，立即备份。"))
    ] = False,
    off: Annotated[
        bool, typer.Option("--off", help=help_text("Stop. The backups stay.", "停止自动备份；已有的备份保留。"))
    ] = False,
    as_json: Json = False,
) -> int:
    shell = shell_of(context)
    backups, is_choosing = shell.project().backups, folder is not None or keep is not None
    if off and (is_choosing or now):
        raise Refusal(Text("Give --off alone.", "--off 须单独使用。"))
    if off:
        backups.stop()
    if is_choosing:
        backups.choose(folder, keep=keep)
    if now or folder is not None:
        backups.run()
    status = backups.status()
    if as_json:
        print_json(status.to_dict(shell.lang))
    else:
        if status.folder:
            text = Text("Backups go to {folder}. Number kept: {n}.", "自动备份到 {folder}，保留 {n} 份。")
            shell.say(text.format(folder=status.folder, n=status.keep))
        shell.say(status.summary)
        for file in status.files:
            shell.say(f"  {file.path.name}")
        for message in status.messages:
            shell.say(message)
    is_showing = not (off or is_choosing or now)
    return DOES_NOT_COMPLY if "damaged" in status.warnings or (is_showing and status.warnings) else DONE


def restore(context: typer.Context, file: Backup, as_json: Json = False) -> int:
    from pilebook.project import Project

    shell = shell_of(context)
    project = Project.restore(file, shell.folder or ".")
    shell.note(
        Text(
            "Restored into {path}. Alerts, if any, must be set up again.", "已恢复到 {path}。如曾使用通知，请重新设置。"
        ).format(path=project.location)
    )
    return _show_verification(shell, project.verify(), as_json)
