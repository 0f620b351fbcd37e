"""The command that gives the monthly settlement, the profile along the road and the fill lost to settlement."""

from pathlib import Path
from typing import Annotated

import typer

from pilebook.cli.monitoring import AsOf
from pilebook.cli.shell import Json, LotId, SiteId, help_text, print_json, shell_of
from schemas.wording.text import Text

_LATEST_MONTHS = 6


def settlement(
    context: typer.Context,
    site: SiteId = None,
    lot: LotId = None,
    as_of: AsOf = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help=help_text(
                "The workbook to write: FILE.xlsx, in Chinese unless --lang en.", "要写入的工作簿：文件.xlsx。"
            )
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.settlement import explained_tables

    shell = shell_of(context)
    project = shell.project()
    sites = project.settlement(site, as_of=as_of, lot=lot)
    if out:
        shell.write(out, project.settlement_workbook(sites, lang=shell.asked_lang or "zh"), [".xlsx"])
    if as_json:
        print_json({"sites": [each.to_dict(shell.lang) for each in sites]} | ({"file": str(out)} if out else {}))
    for found in () if out or as_json else sites:
        shell.say(Text("Site {site}", "工点 {site}").format(site=found.site))
        plan = project.settings.site(found.site).monitoring
        for table, words in explained_tables(found, plan, shell.lang, months=_LATEST_MONTHS):
            shell.say(table.name)
            shell.table(table)
            if words.en:
                shell.say(words)
        for note in found.notes:
            shell.say(note)
