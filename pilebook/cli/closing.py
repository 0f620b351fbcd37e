"""The command that closes a site's monitoring."""

from typing import Annotated

import typer

from pilebook.cli.shell import Json, SiteId, help_text, shell_of
from schemas.wording.text import Text


def close_monitoring(
    context: typer.Context,
    reason: Annotated[str, typer.Option(help=help_text("Why monitoring may end.", "结束监测的理由。"))],
    site: SiteId = None,
    date: Annotated[
        str | None, typer.Option(help=help_text("Its last day, if not today.", "监测结束日期（默认为今天）。"))
    ] = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    project = shell.project()
    change = project.close_monitoring(site, reason=reason, date=date)
    still_open = sum(finding.open for finding in project.monitor(site)[0].findings)
    text = Text(
        "Monitoring is closed, and nothing falls overdue from now on. To take that back, undo change {n}.",
        "监测已结束，此后不再提示逾期未测。如需恢复，请撤销第 {n} 次变更。",
    ).format(n=change)
    if still_open:
        text += Text("Findings that stay open: {n}.", "仍有 {n} 个问题待处理。").format(n=still_open)
    shell.answer(as_json, {"change": change, "open_findings": still_open}, text)
