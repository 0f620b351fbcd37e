"""The command that gives papers the employer's own numbers."""

from typing import Annotated

import typer

from pilebook.cli.shell import Json, help_text, print_json, shell_of
from schemas.errors import Refusal
from schemas.wording.text import Text


def numbers(
    context: typer.Context,
    paper: Annotated[
        str | None,
        typer.Argument(
            help=help_text("The number that the paper bears now, such as A-YS.", "文件现有的编号，如 A-YS。")
        ),
    ] = None,
    number: Annotated[
        str | None, typer.Argument(help=help_text("The number to print in its place.", "要改用的编号。"))
    ] = None,
    reset: Annotated[
        bool,
        typer.Option(
            "--reset",
            help=help_text(
                "Go back to Pilebook's number; with no paper, to the contract section as the prefix.",
                "恢复默认编号；不指定文件时，恢复以合同段作前缀。",
            ),
        ),
    ] = False,
    prefix: Annotated[
        str | None, typer.Option(help=help_text("What every paper's number starts with.", "所有文件编号的前缀。"))
    ] = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.documents.numbers import own_numbers_table, paper_key, with_prefix

    shell = shell_of(context)
    project = shell.project()
    if (paper and reset == bool(number)) or (prefix is not None and (paper or reset)):
        raise Refusal(
            Text(
                "Give a paper and its new number, or a paper and --reset, or --prefix alone.",
                "请给出文件现有的编号和新编号，或现有的编号和 --reset，或只给出 --prefix。",
            )
        )
    change = None
    if paper or reset or prefix is not None:
        change = project.number_document(paper, number) if paper else project.prefix_documents(prefix)
        saved = Text("Saved (change {n}).", "已保存（第 {n} 次变更）。").format(n=change)
        shell.note(saved if change else Text("Nothing differs, so nothing was saved.", "编号没有变化，无需保存。"))
    settings = project.settings
    if as_json:
        own = [each.model_dump() for each in settings.document_numbers]
        print_json({"change": change, "prefix": with_prefix(settings, "").removesuffix("-"), "numbers": own})
        return
    example = with_prefix(settings, paper_key("acceptance", settings.sites[0].id if settings.sites else "A"))
    shell.say(Text("Papers are numbered like {example}.", "文件默认编号形如 {example}。").format(example=example))
    if settings.document_numbers:
        shell.table(own_numbers_table(settings, shell.lang))
