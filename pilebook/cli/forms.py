"""Commands for the employer's forms: form, form-fields and form-templates."""

from pathlib import Path
from typing import Annotated, Any

import typer

from pilebook.cli.shell import Json, LotId, Out, Shell, SiteId, help_text, print_json, shell_of
from schemas.errors import Refusal
from schemas.results.forms import TEMPLATE_STEPS
from schemas.wording.text import Text

Day = Annotated[
    str | None,
    typer.Option(
        "--day",
        "--date",
        help=help_text("Only this day. A pile's is the day it was finished.", "只填该日；桩按成桩完成之日计。"),
    ),
]
Start = Annotated[str | None, typer.Option("--from", help=help_text("The first day.", "起始日期。"))]
End = Annotated[str | None, typer.Option("--to", help=help_text("The last day.", "截止日期。"))]
Pile = Annotated[str | None, typer.Option("--pile", help=help_text("Only this pile.", "只填该桩。"))]
Point = Annotated[str | None, typer.Option("--point", help=help_text("Only this monitoring point.", "只填该测点。"))]


def form(
    context: typer.Context,
    template: Annotated[
        str, typer.Argument(help=help_text("TEMPLATE.xlsx, or a template's name.", "模板.xlsx，或模板的名称。"))
    ],
    out: Annotated[
        Path,
        typer.Option(help=help_text("FILE.xlsx, in Chinese unless --lang en.", "要写入的文件.xlsx。")),
    ],
    site: SiteId = None,
    lot: LotId = None,
    day: Day = None,
    start: Start = None,
    end: End = None,
    pile: Pile = None,
    point: Point = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    if Path(template).is_file() and out.is_file() and out.samefile(template):
        raise Refusal(
            Text(
                "That would overwrite the template. Give --out another name.",
                "这样会覆盖模板本身。请为 --out 另取一个文件名。",
            )
        )
    choice: dict[str, Any] = {"lot": lot, "day": day, "start": start, "end": end, "pile": pile, "point": point}
    filled = shell.project().fill_form(template, site, lang=shell.asked_lang or "zh", **choice)
    shell.write(out, filled.content, [".xlsx"])
    for note in filled.notes:
        shell.note(note)
    if as_json:
        print_json({"file": str(out)} | filled.to_dict(shell.lang))


def form_fields(
    context: typer.Context,
    search: Annotated[
        str, typer.Argument(help=help_text("Only the fields that have these words.", "只列出含有这些文字的字段。"))
    ] = "",
    site: SiteId = None,
    lot: LotId = None,
    day: Day = None,
    start: Start = None,
    end: End = None,
    pile: Pile = None,
    point: Point = None,
    out: Out = None,
    as_json: Json = False,
) -> None:
    from data.export.excel import to_xlsx
    from pilebook_reports.tables.forms import fields_table, matching

    shell = shell_of(context)
    choice: dict[str, Any] = {"lot": lot, "day": day, "start": start, "end": end, "pile": pile, "point": point}
    fields = matching(shell.project().form_fields(site, lang=shell.lang, **choice), search)
    if out:
        shell.write(out, to_xlsx(fields_table(fields, shell.lang)), [".xlsx"])
    if as_json:
        print_json({"fields": [field.to_dict(shell.lang) for field in fields]})
    elif not fields:
        shell.say(Text("No field has those words. Try fewer.", "没有含这些文字的字段。请减少搜索的文字。"))
    elif not out:
        shell.table(fields_table(fields, shell.lang), (2, 1, 3, 5))


def _keep(shell: Shell, file: Path, name: str | None, replace: bool) -> int | None:
    change = shell.project().keep_form_template(file, name=name, replace=replace)
    same = Text("The very same template is kept already, so nothing was stored.", "已保存过完全相同的模板，未作改动。")
    shell.note(same if change is None else TEMPLATE_STEPS["keep"].format(name=name or file.stem))
    return change


def form_templates(
    context: typer.Context,
    name: Annotated[
        str | None,
        typer.Argument(help=help_text("The template to keep, remove or write out.", "要保存、删除或导出的模板名称。")),
    ] = None,
    keep: Annotated[
        Path | None, typer.Option(help=help_text("FILE.xlsx, to keep with the project.", "要随项目保存的文件.xlsx。"))
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help=help_text("Replace a template of the same name.", "替换同名模板。"))
    ] = False,
    remove: Annotated[bool, typer.Option("--remove", help=help_text("Stop keeping it.", "删除该模板。"))] = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.forms import templates_table

    shell, change = shell_of(context), None
    asked = sum(map(bool, (keep, remove, out)))
    if asked > 1 or (replace and not keep) or (not keep and bool(name) != bool(asked)):
        raise Refusal(
            Text(
                "Give --keep FILE.xlsx, or a template's name with either --remove or --out.",
                "请使用 --keep 文件.xlsx；或填写模板名称，再加上 --remove 或 --out。",
            )
        )
    project = shell.project()
    if keep:
        change = _keep(shell, keep, name, replace)
    elif name and remove:
        change = project.remove_form_template(name)
        shell.note(TEMPLATE_STEPS["remove"].format(name=name))
    elif name and out:
        file = project.form_template(name, lang=shell.asked_lang or "zh")
        shell.write(out, file.content, [Path(file.name).suffix.lower()])
    templates = project.form_templates()
    if as_json:
        print_json({"change": change, "templates": [each.to_dict(shell.lang) for each in templates]})
    elif not out:
        shell.table(templates_table(templates, shell.lang))
