"""Commands that calculate: design and calc."""

from typing import Annotated

import typer

from pilebook.cli.setup import TomlFile
from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, SiteId, helped, print_json, shell_of
from schemas.text import Text


def design(
    context: typer.Context,
    site: SiteId = None,
    working: Annotated[
        bool, typer.Option("--working", help=helped("Show each formula with its numbers.", "显示各公式及代入的数值。"))
    ] = False,
    as_json: Json = False,
) -> int:
    from handover import design as pages
    from handover.sheets import findings_page

    shell = shell_of(context)
    reviews = shell.project().design(site)
    if as_json:
        print_json({"sites": [each.to_dict(shell.lang) for each in reviews]})
    for each in () if as_json else reviews:
        shell.say(
            Text("Site {site}: {answer}", "工点 {site}：{answer}").format(site=each.site, answer=pages.answer(each))
        )
        if each.designs:
            shell.table(pages.summary_page(each, shell.lang))
        if each.designs and each.designs[0].stability:
            shell.table(pages.stability_page(each.designs[0], shell.lang), range(5))
        for recalculation in each.designs if working else ():
            shell.table(pages.working_page(recalculation, shell.lang))
        if each.weakest:
            shell.table(pages.bays_page(each.bays, shell.lang), range(8))
        if each.plates:
            shell.table(pages.plates_page(each.plates, shell.lang))
        if each.findings:
            shell.table(findings_page(each.findings, shell.lang), (1, 2, 4, 8))
    return DONE if all(each.complies for each in reviews) else DOES_NOT_COMPLY


def calc(context: typer.Context, file: TomlFile, as_json: Json = False) -> None:
    from handover.design import calculation_page
    from pilebook.calculations import calculate

    shell, result = shell_of(context), calculate(file)
    if as_json:
        print_json(result)
    else:
        shell.table(calculation_page(result, shell.lang))
