"""The command that says how far the contract has come."""

from typing import Annotated

import typer

from pilebook.cli.shell import Json, LotId, SiteId, help_text, print_json, shell_of
from schemas.wording.text import Text, listing


def progress(
    context: typer.Context,
    site: SiteId = None,
    lot: LotId = None,
    daily: Annotated[
        bool, typer.Option("--daily", help=help_text("List the output by day and rig too.", "同时列出每日各桩机产量。"))
    ] = False,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.progress import finish_text, output_table, sites_table
    from pilebook_reports.tables.strip import strip
    from qc.progress.finish import METHOD

    shell = shell_of(context)
    project = shell.project()
    found, settings = project.progress(site, lot=lot), project.settings
    if as_json:
        print_json(found.to_dict(shell.lang))
        return
    shell.table(sites_table(found, settings, shell.lang))
    if daily:
        shell.table(output_table(found.output, shell.lang))
    for tile in (tile for _, tiles in strip(found, settings) for tile in tiles if tile.notes):
        shell.say(Text("{site}: {notes}.", "{site}：{notes}。").format(site=tile.site, notes=listing(tile.notes)))
    shell.say(finish_text(found))
    if any(each.finish.likely for each in found.sites):
        shell.say(METHOD)
