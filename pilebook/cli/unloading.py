"""The command that answers whether to unload or to pave, and records a party's decision."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from pilebook.cli.quality import By, Day
from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, LotId, Shell, SiteId, help_text, print_json, shell_of
from schemas.errors import Refusal
from schemas.wording.text import Text

if TYPE_CHECKING:
    from schemas.results.unloading import Clearance


def show_tables(shell: Shell, clearance: "Clearance") -> None:
    """Prints the tables of the plates, the sections and the decisions."""
    from pilebook_reports.tables import unloading

    if clearance.plates:
        shell.table(unloading.plates_table(clearance.plates, shell.lang), range(8))
    if clearance.sections:
        shell.table(unloading.section_answers_table(clearance, shell.lang), range(3))
    if clearance.decisions:
        shell.table(unloading.decisions_table(clearance.decisions, shell.lang))


def _show(shell: Shell, clearance: "Clearance") -> None:
    from pilebook_reports.tables import unloading

    answer = unloading.clearance_answer(clearance)
    shell.say(Text("{part}: {answer}", "{part}：{answer}").format(part=clearance.part.name, answer=answer))
    for text in (*clearance.reasons, *unloading.clearance_remarks(clearance)):
        shell.say(f"  - {text(shell.lang)}")
    for condition in (condition for condition in clearance.conditions if condition.met):
        shell.say(sum(condition.evidence, Text("  + {title}:", "  + {title}：").format(title=condition.title)))
    show_tables(shell, clearance)


def decide(
    context: typer.Context,
    work: Annotated[Literal["unload", "pave"], typer.Argument(help=help_text("The work.", "事项：卸载或铺筑路面。"))],
    site: SiteId = None,
    agree: Annotated[
        bool | None,
        typer.Option(
            "--agree/--disagree",
            help=help_text(
                "Record this decision; with neither, only show the answer.", "登记同意或不同意；都不写则只查看结论。"
            ),
        ),
    ] = None,
    opinion: Annotated[str | None, typer.Option(help=help_text("The party's opinion.", "意见。"))] = None,
    party: Annotated[
        Literal["designer", "supervisor"] | None,
        typer.Option(
            help=help_text("Who decides, where there are no accounts.", "登记意见的单位（未启用账户时填写）。")
        ),
    ] = None,
    by: By = None,
    date: Day = None,
    reason: Annotated[
        str | None,
        typer.Option(
            help=help_text("Why you agree although the answer is not yes.", "不具备条件或尚不能确定时仍然同意的理由。")
        ),
    ] = None,
    section: Annotated[str | None, typer.Option(help=help_text("Only this section.", "只针对该断面。"))] = None,
    stretch: Annotated[
        tuple[str, str] | None,
        typer.Option(help=help_text("Only the road between two chainages.", "只针对起止桩号之间的路段。")),
    ] = None,
    lot: LotId = None,
    as_json: Json = False,
) -> int:
    from pilebook_reports.tables.unloading import clearance_remarks

    shell = shell_of(context)
    project = shell.project()
    part: dict[str, Any] = {"section": section, "stretch": stretch, "lot": lot}
    if agree is None:
        if opinion or party or by or reason:
            text = Text(
                "Nothing was recorded. Add --agree or --disagree.",
                "未作登记。请加上 --agree（同意）或 --disagree（不同意）。",
            )
            raise Refusal(text)
        clearance = project.clearance(work, site, as_of=date, **part)
        if as_json:
            print_json(clearance.to_dict(shell.lang))
        else:
            _show(shell, clearance)
        return DONE if clearance.allowed and clearance.decided else DOES_NOT_COMPLY
    decision = project.decide(
        work, site, opinion=opinion or "", party=party, by=by, agrees=agree, date=date, reason=reason, **part
    )
    recorded = Text("The decision is recorded, as change {n}.", "意见已登记（第 {n} 次变更）。").format(
        n=decision.change
    )
    remarks = clearance_remarks(project.clearance(work, site, **part))
    shell.answer(as_json, decision.to_dict(shell.lang), sum(remarks, recorded))
    return DONE
