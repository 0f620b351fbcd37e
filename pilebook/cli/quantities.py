"""The commands that give a period's quantities, and issue, list and withdraw its statements."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from pilebook.cli.quality import By
from pilebook.cli.shell import Json, LotId, Shell, SiteId, help_text, print_json, shell_of
from schemas.errors import Refusal
from schemas.wording.text import Text

if TYPE_CHECKING:
    from pilebook.project import Project
    from schemas.results.quantities import Quantities, Statement

_Workbook = Annotated[
    Path | None,
    typer.Option(
        "--out",
        help=help_text("The workbook to write: FILE.xlsx, in Chinese unless --lang en.", "要写入的工作簿：文件.xlsx。"),
    ),
]
_PILE_AND_REASON = (0, 1, 5, 6, 7, -1)


def _show(shell: Shell, found: "Quantities") -> None:
    from pilebook_reports.tables import quantities as tables

    lang = shell.lang
    shell.say(f"{tables.scope_text(found)(lang)} · {tables.period_text(found)(lang)}")
    for sort in tables.sorts_in(found):
        shell.table(tables.summary_table(found, sort, lang))
    parts = (tables.parts_table(found, by, lang, measure=0) for by in tables.PARTS if by != "site" or found.sites[1:])
    lists = (tables.held_table(found, lang), tables.lines_table(found, lang, carried=True))
    whole = (*parts, tables.materials_table(found, lang))
    for table, columns in (*((each, None) for each in whole), *((each, _PILE_AND_REASON) for each in lists)):
        if table.rows:
            shell.say(table.name)
            shell.table(table, columns)
    for note in (*tables.cautions(found), *tables.notes(found)):
        shell.say(note)


def _answer(shell: Shell, project: "Project", shown: "Quantities | Statement", out: Path | None, as_json: bool) -> None:
    """Print quantities or a statement, or write their workbook."""
    from pilebook_reports.tables import quantities as tables
    from schemas.results.quantities import Statement

    if isinstance(shown, Statement):
        (shell.note if as_json else shell.say)(tables.statement_text(shown))
    if out:
        shell.write(out, project.quantities_workbook(shown, lang=shell.asked_lang or "zh"), [".xlsx"])
    if as_json:
        print_json(shown.to_dict(shell.lang) | ({"file": str(out)} if out else {}))
    elif not out:
        _show(shell, shown.quantities if isinstance(shown, Statement) else shown)


def quantities(
    context: typer.Context,
    start: Annotated[
        str | None,
        typer.Option(
            "--from",
            help=help_text(
                "The first day, if not that after the last statement, or that of the first pile.",
                "起始日期；默认为上一期的次日，或首根桩的成桩日期。",
            ),
        ),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", help=help_text("The last day, if not today.", "截止日期（含），默认为今天。"))
    ] = None,
    site: SiteId = None,
    lot: LotId = None,
    issue: Annotated[
        bool,
        typer.Option(
            "--issue", help=help_text("Record it as a statement. It needs --to.", "签发为计量单；须给出 --to。")
        ),
    ] = False,
    by: By = None,
    note: Annotated[str | None, typer.Option(help=help_text("A note on the statement.", "计量单的备注。"))] = None,
    checked: Annotated[
        str | None,
        typer.Option(help=help_text("Why the piles that are queried are right.", "对所列疑点的核对说明。")),
    ] = None,
    out: _Workbook = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    if not issue and (by or note or checked):
        raise Refusal(
            Text("--by, --note and --checked go with --issue.", "--by、--note 和 --checked 只能与 --issue 同用。")
        )
    if out and out.suffix.lower() != ".xlsx":
        raise Refusal(Text("The file's name must end in .xlsx.", "文件名须以 .xlsx 结尾。"))
    project = shell.project()
    if not issue:
        _answer(shell, project, project.quantities(site, start=start, end=end, lot=lot), out, as_json)
        return
    if end is None:
        raise Refusal(Text("Give the statement's last day with --to.", "签发计量单须用 --to 给出截止日期。"))
    statement = project.issue_statement(site, start=start, end=end, lot=lot, by=by, note=note, checked=checked)
    try:
        _answer(shell, project, statement, out, as_json)
    except Refusal as refusal:
        again = Text(
            "The statement is issued all the same. Write it with: statements --change {n} --out FILE.xlsx",
            "计量单已经签发，可用此命令再次导出：statements --change {n} --out 文件.xlsx",
        )
        raise Refusal(refusal.text + again.format(n=statement.change)) from refusal


def statements(
    context: typer.Context,
    number: Annotated[
        int | None, typer.Argument(metavar="[NUMBER]", help=help_text("The statement's number.", "计量单的期次。"))
    ] = None,
    site: SiteId = None,
    change: Annotated[
        int | None,
        typer.Option(
            help=help_text(
                "The change that issued it. This finds a withdrawn one too.", "签发它的变更序号；已撤销的须用此项指定。"
            )
        ),
    ] = None,
    withdraw: Annotated[
        str | None,
        typer.Option(metavar="REASON", help=help_text("Withdraw it, for this reason.", "撤销该期计量单，并写明原因。")),
    ] = None,
    out: _Workbook = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables import quantities as tables

    shell = shell_of(context)
    project = shell.project()
    is_named = number is not None or change is not None
    if withdraw is not None and not is_named:
        text = Text(
            "Name the statement: statements NUMBER --withdraw REASON", "请指定期次：statements 期次 --withdraw 原因"
        )
        raise Refusal(text)
    if is_named or out:
        found = project.statement(number, site, change=change)
        if withdraw is not None:
            project.undo(found.change, reason=withdraw)
            found = project.statement(change=found.change)
        if withdraw is None or out or as_json:
            _answer(shell, project, found, out, as_json)
        else:
            shell.say(tables.statement_text(found))
    elif as_json:
        print_json({"statements": [each.to_dict(shell.lang, full=False) for each in project.statements(site)]})
    elif every := project.statements(site):
        shell.table(tables.statements_table(every, shell.lang))
    else:
        shell.say(Text("No statement has been issued.", "尚未签发过计量单。"))
