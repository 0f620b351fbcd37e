"""Commands that calculate: design and calc."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pilebook.cli.setup import TomlFile
from pilebook.cli.shell import (
    DOES_NOT_COMPLY,
    DONE,
    Json,
    LotId,
    Shell,
    SiteId,
    help_text,
    print_json,
    progress_bar,
    shell_of,
)
from schemas.errors import Refusal
from schemas.wording.text import Text

if TYPE_CHECKING:
    from schemas.results.design import DesignReview

Sheet = Annotated[
    Path | None,
    typer.Option(
        help=help_text(
            "FILE.pdf or FILE.docx for a calculation sheet, in Chinese unless --lang en.",
            "文件.pdf 或 文件.docx，生成计算书。",
        )
    ),
]
_WHOLE_SITE = Text(
    "The calculation sheet is of the whole site. Leave out --lot.", "计算书按整个工点编制，请去掉 --lot。"
)


def _show_review(shell: Shell, review: "DesignReview", *, working: bool) -> None:
    from pilebook_reports.tables import design as tables
    from pilebook_reports.tables import strength
    from pilebook_reports.tables.results import FINDING_COLUMNS, findings_table

    shell.say(
        Text("Site {site}: {answer}", "工点 {site}：{answer}").format(site=review.site, answer=tables.answer(review))
    )
    if review.designs:
        shell.table(tables.summary_table(review, shell.lang))
    if review.designs and review.designs[0].stability:
        shell.table(tables.stability_table(review.designs[0], shell.lang), range(5))
    if review.strength and review.strength.was_run:
        shell.table(strength.results_table(review.strength, shell.lang))
    for recalculation in review.designs if working else ():
        if recalculation.name:
            shell.say(recalculation.name)
        shell.table(tables.working_table(recalculation, shell.lang))
    if review.weakest:
        shell.table(tables.marked_bays_table(review, shell.lang), tables.bay_results(review))
    if review.plates:
        shell.table(tables.plates_table(review.plates, shell.lang))
    if review.findings:
        shell.table(findings_table(review.findings, shell.lang), FINDING_COLUMNS)


def design(
    context: typer.Context,
    site: SiteId = None,
    lot: LotId = None,
    working: Annotated[
        bool,
        typer.Option("--working", help=help_text("Show each formula with its numbers.", "显示各公式及代入的数值。")),
    ] = False,
    as_json: Json = False,
    out: Sheet = None,
) -> int:
    shell = shell_of(context)
    project = shell.project()
    reviews = project.design(site, lot=lot)
    if out:
        if lot is not None:
            raise Refusal(_WHOLE_SITE)
        sheet = project.design_sheet(
            site, format="docx" if out.suffix.lower() == ".docx" else "pdf", lang=shell.asked_lang or "zh"
        )
        shell.write(out, sheet, [".pdf", ".docx"])
    if as_json:
        print_json({"sites": [each.to_dict(shell.lang) for each in reviews]})
    else:
        for review in reviews:
            _show_review(shell, review, working=working)
    return DONE if all(each.complies for each in reviews) else DOES_NOT_COMPLY


def calc(
    context: typer.Context,
    file: TomlFile,
    cores: Annotated[
        Path | None,
        typer.Option(
            help=help_text("A sheet of coring results, for defective piles.", "取芯结果表（用于缺陷桩计算）。")
        ),
    ] = None,
    site: Annotated[
        str | None,
        typer.Option(
            help=help_text(
                "Take what the file leaves out from this site's design or probes.",
                "文件中未给出的参数取自该工点的设计或触探结果。",
            )
        ),
    ] = None,
    out: Sheet = None,
    as_json: Json = False,
) -> None:
    from pilebook.calculations import Calculation
    from pilebook.services.arguments import read_toml
    from schemas.settings.parsing import FromFile
    from schemas.settings.site import overlaid

    shell = shell_of(context)
    raw = dict(read_toml(file))
    if site is not None:
        raw = overlaid(shell.project().calculation_inputs(raw.get("method", ""), site), raw)
    with progress_bar() as progress:
        calculation = Calculation.run(FromFile(raw), cores, progress)
    if out:
        shell.write(
            out,
            calculation.sheet("docx" if out.suffix.lower() == ".docx" else "pdf", shell.asked_lang or "zh"),
            [".pdf", ".docx"],
        )
    if as_json:
        print_json(calculation.result)
        return
    report = calculation.shown(shell.lang)
    shell.say(report.answer)
    for table in report.pages:
        shell.say(table.name)
        shell.table(table)
    for note in report.notes:
        shell.say(note)
