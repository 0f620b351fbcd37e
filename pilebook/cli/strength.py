"""The command that checks a site's own section by strength reduction."""

from pathlib import Path
from typing import Annotated

import typer

from pilebook.cli.shell import Json, SiteId, help_text, print_json, progress_bar, shell_of


def strength_reduction(
    context: typer.Context,
    site: SiteId = None,
    kept: Annotated[
        bool,
        typer.Option(
            "--kept",
            help=help_text("Show the results that are kept, and run nothing.", "只显示已保存的结果，不作计算。"),
        ),
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(
            help=help_text(
                "FILE.pdf or FILE.docx for the calculation sheet, in Chinese unless --lang en.",
                "文件.pdf 或 文件.docx，生成计算书。",
            )
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables import strength as tables

    shell = shell_of(context)
    project = shell.project()
    with progress_bar() as bar:
        check = project.strength_reduction(
            site, run=not kept, progress=lambda done, total, name: bar(done, total, name(shell.lang))
        )
    if out:
        sheet = project.strength_sheet(
            check.site, format="docx" if out.suffix.lower() == ".docx" else "pdf", lang=shell.asked_lang or "zh"
        )
        shell.write(out, sheet, [".pdf", ".docx"])
    if as_json:
        print_json(check.to_dict(shell.lang))
        return
    shell.say(tables.answer(check))
    shell.table(tables.results_table(check, shell.lang))
    if (details := tables.details_table(check, shell.lang)).rows:
        shell.table(details)
    if check.not_kept:
        shell.say(check.not_kept)
