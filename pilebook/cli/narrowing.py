"""The command narrow, which confines a hold to a stretch."""

from typing import Annotated

import typer

from pilebook.cli.monitoring import At
from pilebook.cli.shell import Json, SiteId, help_text, shell_of
from schemas.wording.text import Text


def narrow(
    context: typer.Context,
    start: Annotated[str, typer.Argument(metavar="FROM", help=help_text("The first chainage.", "起点里程。"))],
    end: Annotated[str, typer.Argument(metavar="TO", help=help_text("The last chainage.", "终点里程。"))],
    reason: Annotated[
        str, typer.Option(help=help_text("Why work may go on elsewhere.", "其余路段可以继续施工的理由。"))
    ],
    site: SiteId = None,
    at: At = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help=help_text("Say what it would do, and store nothing.", "只预览，不保存。"))
    ] = False,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    done = shell.project().narrow(start, end, site, reason=reason, at=at, dry_run=dry_run)
    lead = Text("Recorded as change {n}.", "已保存为第 {n} 次变更。").format(n=done.change)
    if dry_run:
        lead = Text("This is a preview, and nothing was stored.", "以下为预览，未保存。")
    shell.answer(as_json, done.to_dict(), sum(done.lines, lead))
