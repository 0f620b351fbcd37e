"""Commands for the paper that is kept at the rig: day-sheet and papers."""

from pathlib import Path
from typing import Annotated

import typer

from pilebook.cli.records import write_blank_form
from pilebook.cli.shell import Json, SiteId, help_text, print_json, shell_of
from pilebook.cli.wildcards import expanded
from schemas.wording.text import Text

_MOST_PILES_PRINTED = 6


def day_sheet(
    context: typer.Context,
    site: SiteId = None,
    out: Annotated[
        Path,
        typer.Option(help=help_text("FILE.xlsx or FILE.pdf, in Chinese unless --lang en.", "文件.xlsx 或 文件.pdf。")),
    ] = Path("day_sheet.xlsx"),
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    is_pdf = out.suffix.lower() == ".pdf"
    content = shell.project().day_sheet(site, format="pdf" if is_pdf else "xlsx", lang=shell.asked_lang or "zh")
    write_blank_form(shell, out, content, as_json=as_json, suffixes=(".xlsx", ".pdf"))


def papers(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE...]",
            help=help_text("Photos or scans to keep: JPEG, PNG or PDF.", "要留存的照片或扫描件：JPEG、PNG 或 PDF。"),
        ),
    ] = None,
    imports: Annotated[
        list[int] | None,
        typer.Option(
            "--import",
            help=help_text(
                "The number of an import that they belong to, from “history”.", "所属导入的序号，见“history”。"
            ),
        ),
    ] = None,
    pile: Annotated[
        str | None, typer.Option(help=help_text("List only this pile's papers.", "只列出这根桩的签字原件。"))
    ] = None,
    site: SiteId = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.handover.papers import papers_table

    shell = shell_of(context)
    project = shell.project()
    if site is not None:
        project.settings.site(site)  # A wrong site must refuse the command before anything is stored.
    added = project.keep_papers(imports or (), *expanded(files)) if files else []
    found = [each for each in project.papers(site, pile=pile) if not imports or each.of_import in imports]
    if as_json:
        keys = ("site", "change", "file", "sha256", "item", "of_import", "import_file", "piles")
        print_json({"added": added, "papers": [{key: getattr(each, key) for key in keys} for each in found]})
        return
    if files:
        shell.say(Text("Signed papers added: {n}.", "新增签字原件 {n} 个。").format(n=len(added)))
    shell.table(papers_table(found, shell.lang, _MOST_PILES_PRINTED))
