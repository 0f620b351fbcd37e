"""Commands that calculate: design and calc."""

from pathlib import Path
from typing import Annotated

import typer

from pilebook.cli.setup import TomlFile
from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, SiteId, helped, print_json, progress_bar, shell_of
from schemas.wording.text import Text


def design(
    context: typer.Context,
    site: SiteId = None,
    working: Annotated[
        bool, typer.Option("--working", help=helped("Show each formula with its numbers.", "显示各公式及代入的数值。"))
    ] = False,
    as_json: Json = False,
) -> int:
    from pilebook_reports.tables import design as pages
    from pilebook_reports.tables.results import findings_table

    shell = shell_of(context)
    reviews = shell.project().design(site)
    if as_json:
        print_json({"sites": [each.to_dict(shell.lang) for each in reviews]})
    for each in () if as_json else reviews:
        shell.say(
            Text("Site {site}: {answer}", "工点 {site}：{answer}").format(site=each.site, answer=pages.answer(each))
        )
        if each.designs:
            shell.table(pages.summary_table(each, shell.lang))
        if each.designs and each.designs[0].stability:
            shell.table(pages.stability_table(each.designs[0], shell.lang), range(5))
        for recalculation in each.designs if working else ():
            shell.table(pages.working_table(recalculation, shell.lang))
        if each.weakest:
            shell.table(pages.bays_table(each.bays, shell.lang, each.designs), range(8))
        if each.plates:
            shell.table(pages.plates_table(each.plates, shell.lang))
        if each.findings:
            shell.table(findings_table(each.findings, shell.lang), (1, 2, 4, 8))
    return DONE if all(each.complies for each in reviews) else DOES_NOT_COMPLY


def calc(
    context: typer.Context,
    file: TomlFile,
    cores: Annotated[
        Path | None,
        typer.Option(help=helped("A sheet of coring results, for defective piles.", "取芯结果表（用于缺陷桩计算）。")),
    ] = None,
    site: Annotated[
        str | None,
        typer.Option(
            help=helped(
                "Take what the file leaves out from this site's design or probes.",
                "文件中未给出的参数取自该工点的设计或触探结果。",
            )
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help=helped(
                "FILE.pdf or FILE.docx for a calculation sheet, in Chinese unless --lang en.",
                "文件.pdf 或 文件.docx，生成计算书。",
            )
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    from pilebook.calculations import Calculation
    from pilebook.services.arguments import read_toml
    from schemas.settings.project import overlaid

    shell, raw = shell_of(context), dict(read_toml(file))
    if site is not None:
        raw = overlaid(shell.project().calculation_inputs(raw.get("method", ""), site), raw)
    with progress_bar() as progress:
        done = Calculation.run(raw, cores, progress)
    if out:
        shell.write(
            out,
            done.sheet("docx" if out.suffix.lower() == ".docx" else "pdf", shell.asked_lang or "zh"),
            [".pdf", ".docx"],
        )
    if as_json:
        print_json(done.result)
        return
    shown = done.shown(shell.lang)
    shell.say(shown.answer)
    for table in shown.pages:
        shell.say(table.name)
        shell.table(table)
    for note in shown.notes:
        shell.say(note)
