"""Commands that move records in and out: template, import, export, history and undo."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import typer

from pilebook.cli.shell import DONE, REFUSED, DryRun, Json, LotId, Out, Shell, SiteId, help_text, print_json, shell_of
from pilebook.cli.wildcards import expanded
from schemas.errors import Refusal
from schemas.records.kinds import KINDS, READABLE
from schemas.wording.text import Text

KindName = Annotated[str, typer.Argument(metavar="KIND", help=", ".join(KINDS))]
FormName = Annotated[str, typer.Argument(metavar="KIND", help=", ".join(READABLE))]


def template(context: typer.Context, kind: FormName, out: Out = None, as_json: Json = False) -> None:
    from pilebook import forms

    shell = shell_of(context)
    write_blank_form(shell, out or Path(f"{kind}.xlsx"), forms.template(kind, lang=shell.lang), as_json=as_json)


def write_blank_form(
    shell: Shell, path: Path, content: bytes, *, as_json: bool, suffixes: Sequence[str] = (".xlsx",)
) -> None:
    """Write a blank form, but never over a file, which somebody may have filled in."""
    if path.exists():
        text = Text(
            "{path} exists, and may be filled in. Give another name with --out.",
            "{path} 已存在，可能已填有内容。请用 --out 另取名称。",
        )
        raise Refusal(text.format(path=path))
    shell.write(path, content, suffixes)
    if as_json:
        print_json({"file": str(path)})


def _mapping(entries: list[str]) -> dict[str, str]:
    if bad := [entry for entry in entries if "=" not in entry]:
        text = Text("Write --map as HEADING=COLUMN, not “{entry}”.", "--map 应写成 表头=列名，而不是“{entry}”。")
        raise Refusal(text.format(entry=bad[0]))
    pairs = (entry.split("=", 1) if "==" in entry else entry.rsplit("=", 1) for entry in entries)
    return {heading.strip(): column.strip() for heading, column in pairs}


def import_(
    context: typer.Context,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...",
            help=help_text("Tables, DXF plans, folders or zips.", "表格、DXF 图纸、文件夹或 zip 压缩包。"),
        ),
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            help=help_text("The record kind, if the headings do not show it.", "记录类型（表头无法判断时）。")
        ),
    ] = None,
    site: SiteId = None,
    lot: Annotated[
        str | None,
        typer.Option(
            help=help_text("The lot of the piles, if the files do not say.", "各桩所属的检验批（文件中未注明时）。")
        ),
    ] = None,
    mapping: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="HEADING=COLUMN",
            help=help_text(
                "Read a heading as a column; - leaves it out. COLUMN==VALUE fills one that the file lacks.",
                "指定表头对应的列；- 表示忽略；列名==值 可补上文件中没有的列。",
            ),
        ),
    ] = None,
    remember: Annotated[
        bool,
        typer.Option("--remember", help=help_text("Keep the mapping for this layout.", "记住该表格样式的列对应关系。")),
    ] = False,
    dates: Annotated[
        Literal["dmy", "mdy"] | None,
        typer.Option(help=help_text("How to read 03/04/2026.", "03/04/2026 这类日期的顺序。")),
    ] = None,
    layer: Annotated[
        list[str] | None, typer.Option(help=help_text("A DXF layer that holds piles.", "DXF 图纸中桩所在的图层。"))
    ] = None,
    alignment: Annotated[
        str | None,
        typer.Option(help=help_text("Which alignment of a LandXML file to read.", "读取 LandXML 文件中的哪一条路线。")),
    ] = None,
    settlement: Annotated[
        Literal["positive", "negative"] | None,
        typer.Option(help=help_text("The sign that the sheet gives to settlement.", "表中下沉所用的符号。")),
    ] = None,
    revise: Annotated[
        str | None,
        typer.Option(metavar="REASON", help=help_text("Why stored values change.", "更正已保存数值的原因。")),
    ] = None,
    dry_run: DryRun = False,
    as_json: Json = False,
    paper: Annotated[
        list[Path] | None,
        typer.Option(help=help_text("A photo or scan of the signed paper, to keep.", "要留存的签字原件照片或扫描件。")),
    ] = None,
    marked: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE.xlsx",
            help=help_text(
                "Write each refused file here, with its bad cells marked and every problem listed. A name that is taken gets a number.",
                "将被拒收的文件写入此处，标出问题单元格并列出全部问题。文件名已存在时自动加序号。",
            ),
        ),
    ] = None,
    in_full: Annotated[
        bool,
        typer.Option(
            "--all", help=help_text("Print every problem and note, however many.", "逐条显示全部问题和说明。")
        ),
    ] = False,
) -> int:
    from pilebook.cli.import_output import say_how_to_mark, show_reports, write_marked
    from schemas.results.imports import ImportRefusal

    shell = shell_of(context)
    if marked and (marked.suffix.lower() != ".xlsx" or not marked.parent.is_dir()):
        text = Text(
            "--marked needs a name that ends in .xlsx, in a folder that exists.",
            "--marked 后的文件名须以 .xlsx 结尾，且所在文件夹须已存在。",
        )
        raise Refusal(text)
    error = None
    try:
        reports = shell.project().import_files(
            *expanded(files),
            kind=kind,
            site=site,
            lot=lot,
            mapping=_mapping(mapping or []),
            dates=dates,
            revise=revise,
            layers=layer or (),
            alignment=alignment,
            settlement=settlement,
            remember=remember,
            dry_run=dry_run,
            papers=expanded(paper),
        )
    except ImportRefusal as refusal:
        reports = refusal.reports
        error = refusal.text
    if not as_json:
        show_reports(shell, reports, dry_run, in_full=in_full)
        if not marked:
            say_how_to_mark(shell, reports)
    workbooks = write_marked(shell, reports, marked) if marked else []
    if as_json:
        answers = [report.to_dict(shell.lang, in_full=in_full) for report in reports]
        for answer, workbook in zip(answers, workbooks, strict=False):
            answer["marked"] = workbook
        print_json({"files": answers} | ({"error": error(shell.lang)} if error else {}))
    if error:
        shell.note(error)
    return REFUSED if error else DONE


def export(
    context: typer.Context,
    kind: KindName,
    site: SiteId = None,
    lot: LotId = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    project = shell.project()
    if out:
        if out.suffix.lower() == ".csv":
            content = project.export(kind, site, lot=lot, format="csv")
        else:
            # A program that asks for no language gets the column names, whatever the system's language is.
            content = project.export(kind, site, lot=lot, lang="zh" if shell.asked_lang == "zh" else None)
        shell.write(out, content, [".xlsx", ".csv"])
    if as_json:
        rows = project.records(kind, site, lot=lot)
        for column in KINDS[kind].columns:
            if column.type in ("date", "time"):
                pattern = "%Y-%m-%dT%H:%M:%S" if column.type == "time" else "%Y-%m-%d"
                rows[column.name] = rows[column.name].dt.strftime(pattern)
        print_json({"rows": rows.astype(object).where(rows.notna(), None).to_dict("records")})
    elif not out:
        shell.say(project.export(kind, site, lot=lot, format="csv").decode("utf-8-sig").replace("\r\n", "\n").rstrip())


def history(
    context: typer.Context,
    change: Annotated[int | None, typer.Argument(help=help_text("One change's number.", "变更序号。"))] = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.imports import history_table

    shell = shell_of(context)
    project = shell.project()
    changes = [entry for entry in project.history() if change in (None, entry.id)]
    if not changes or (out and change is None):
        raise Refusal(Text("Give the number of a change that “history” lists.", "请给出“history”所列的变更序号。"))
    if out and change:
        shell.write(out, project.original(change).content)
    if as_json:
        print_json({"changes": [entry.to_dict() for entry in changes]})
    else:
        shell.table(history_table(changes, shell.lang))


def undo(
    context: typer.Context,
    change: Annotated[
        int, typer.Argument(help=help_text("The change's number, from “history”.", "变更序号，见“history”。"))
    ],
    reason: Annotated[
        str | None,
        typer.Option(
            help=help_text(
                "Why, for the history. Only a dry run needs none.", "撤销原因，记入修改历史；仅试运行可不填。"
            )
        ),
    ] = None,
    dry_run: Annotated[
        bool,
        typer.Option(
            "--dry-run",
            help=help_text("Say what it would remove, and undo nothing.", "只说明将去掉哪些内容，不实际撤销。"),
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    project = shell.project()
    effects = project.preview_undo(change)
    if not as_json:
        for line in effects:
            shell.say(line)
    number = None if dry_run else project.undo(change, reason=reason or "")
    done = (
        Text("This was a dry run: nothing was undone.", "本次为试运行，未撤销任何内容。")
        if dry_run
        else Text("Change {n} is undone.", "已撤销第 {n} 次变更。")
    )
    shell.answer(as_json, {"change": number, "effects": [line(shell.lang) for line in effects]}, done.format(n=change))
