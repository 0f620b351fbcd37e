"""The command that takes a lot from the contractor's request to its intermediate handover sheet."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pilebook.cli.quality import By, Day
from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, LotId, Shell, SiteId, help_text, print_json, shell_of
from schemas.errors import Refusal
from schemas.wording.text import Text

if TYPE_CHECKING:
    from schemas.results.lot_handover import LotHandover


def _show(shell: Shell, handover: "LotHandover") -> None:
    from pilebook_reports.tables import lot_handovers

    shell.say(lot_handovers.state_text(handover))
    for text in (*handover.since, *lot_handovers.cushion_notes(handover), *handover.lacks):
        shell.say(f"  - {text(shell.lang)}")
    if handover.steps:
        shell.table(lot_handovers.steps_table(handover, shell.lang))


def _list(shell: Shell, site: str | None, name: str | None, as_json: bool) -> int:
    from pilebook_reports.tables import lot_handovers

    project = shell.project()
    found = project.lot_handovers(site, lot=name)
    if as_json:
        print_json({"lots": [each.to_dict(shell.lang) for each in found]})
    elif name:
        _show(shell, found[0])
    else:
        for acceptance in (each for each in project.accept(site) if each.lots):
            shell.say(Text("Site {site}", "工点 {site}").format(site=acceptance.site))
            shell.table(lot_handovers.lots_table(acceptance, shell.lang))
    if not found:
        shell.note(
            Text("The settings have no lots ([[sites.lots]]).", "设置中尚未划分检验批（文件中写作 [[sites.lots]]）。")
        )
    return DONE if all(each.state == "accepted" for each in found) else DOES_NOT_COMPLY


def lot(
    context: typer.Context,
    action: Annotated[
        Literal["list", "request", "accept", "return", "sheet"],
        typer.Argument(
            metavar="[list|request|accept|return|sheet]",
            help=help_text(
                "List the lots; request one's inspection; accept or return it; or write its handover sheet.",
                "list 列出检验批；request 报验；accept 同意交工；return 退回；sheet 生成中间交工证书。",
            ),
        ),
    ] = "list",
    name: Annotated[
        str | None, typer.Argument(metavar="[LOT]", help=help_text("The lot's id.", "检验批编号。"))
    ] = None,
    note: Annotated[
        str | None,
        typer.Option(
            "--note", "--reason", help=help_text("A note. A return needs its reason.", "备注；退回时须填写原因。")
        ),
    ] = None,
    by: By = None,
    date: Day = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help=help_text(
                "The sheet: FILE.pdf or FILE.docx, in Chinese unless --lang en.", "证书文件：文件.pdf 或 文件.docx。"
            )
        ),
    ] = None,
    site: SiteId = None,
    lot_id: LotId = None,
    as_json: Json = False,
) -> int:
    shell = shell_of(context)
    if name and lot_id:
        raise Refusal(Text("Name the lot once: leave --lot out.", "检验批只需指定一次，请去掉 --lot。"))
    name = name or lot_id
    if action in ("list", "sheet") and (note or by or date):
        text = Text(
            "--note, --by and --date go with request, accept or return.",
            "--note、--by 和 --date 只用于 request、accept 或 return。",
        )
        raise Refusal(text)
    if (action == "sheet") != bool(out):
        raise Refusal(
            Text("Write a sheet as: lot sheet LOT --out FILE.pdf", "生成证书的写法：lot sheet 编号 --out 文件.pdf")
        )
    if action == "list":
        return _list(shell, site, name, as_json)
    if not name:
        raise Refusal(Text("Name the lot: lot {action} LOT", "请指定检验批：lot {action} 编号").format(action=action))
    project = shell.project()
    if out:
        suffix: Any = out.suffix.lower().lstrip(".")
        shell.write(out, project.lot_sheet(name, site, format=suffix, lang=shell.asked_lang or "zh"))
        (handover,) = project.lot_handovers(site, lot=name)
    elif action == "request":
        handover = project.request_lot(name, site, by=by, date=date, note=note)
    elif action == "accept":
        handover = project.accept_lot(name, site, by=by, date=date, note=note)
    else:
        handover = project.return_lot(name, site, by=by, date=date, reason=note or "")
    if as_json:
        print_json(handover.to_dict(shell.lang) | ({"file": str(out)} if out else {}))
    else:
        _show(shell, handover)
    return DONE
