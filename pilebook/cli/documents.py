"""Commands that make documents: attach, handover, dossiers and report."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from pilebook.cli.monitoring import AsOf
from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, LotId, SiteId, help_text, print_json, progress_bar, shell_of
from pilebook.cli.wildcards import expanded
from schemas.errors import Refusal
from schemas.results.handover import shortened
from schemas.results.quality import Sort
from schemas.wording.text import Text
from schemas.wording.words import WORDS

AcceptedOn = Annotated[
    str | None,
    typer.Option(
        help=help_text(
            "The acceptance report's date of acceptance; else the day of the fourth sign-off, or a blank.",
            "验收报告的验收日期；不填则取四方签认完成之日，尚未签认的留空。",
        )
    ),
]
_NO_ACCEPTANCE_REPORT = Text(
    "--accepted-on dates the acceptance report, alone or in the dossier's zip. Leave it out here.",
    "--accepted-on 只用于验收报告或验收资料包（.zip）。此处请去掉。",
)
_OF_NO_PERIOD = ("pile", "notice", "acceptance")
_APPLICATIONS = ("unloading", "paving")
_NO_AS_OF = Text(
    "--as-of goes only with unloading or paving, and with no other day. Give the last day once, after --to.",
    "--as-of 只用于卸载或铺筑申请报告，且不能与其他日期同用。请只在 --to 之后给出结束日期。",
)
_NO_FIRST_DAY = Text(
    "An application shows the records from their start, so --from is not used.",
    "申请报告包含自始以来的记录，--from 未采用。",
)
_NO_PERIOD = Text(
    "That report has no period, so the days are not used. It shows the records as they stand now.",
    "该报表没有报告期，所给日期未采用；其内容为当前的全部记录。",
)


def _with_reasons(lead: Text, reasons: Sequence[Text]) -> Text:
    """A sentence, with a line below it for each reason."""
    for reason in shortened(reasons):
        lead = Text("{lead}\n- {reason}", "{lead}\n- {reason}").format(lead=lead, reason=reason)
    return lead


def attach(
    context: typer.Context,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help=help_text("The documents to attach.", "要添加的附件。"))
    ],
    item: Annotated[
        int,
        typer.Option(help=help_text("The item of the handover list, from 1 to 10.", "验收资料清单的序号，1 至 10。")),
    ],
    site: SiteId = None,
    sort: Annotated[
        Sort | None,
        typer.Option(
            "--as",
            help=help_text(
                "Item 3 needs a maker's certificate and a laboratory's report.",
                "第 3 项须有厂家合格证（certificate）和检测报告（report）。",
            ),
        ),
    ] = None,
    party: Annotated[
        str | None, typer.Option(help=help_text("Who wrote them, for the index.", "责任者，列入卷内目录。"))
    ] = None,
    dated: Annotated[
        str | None, typer.Option(help=help_text("Their date, for the index.", "文件日期，列入卷内目录。"))
    ] = None,
    checked_by: Annotated[str | None, typer.Option(help=help_text("Who has checked the contents.", "核查人。"))] = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    project = shell.project()
    added = project.attach(
        *expanded(files), item=item, site=site, checked_by=checked_by, sort=sort, party=party, dated=dated
    )
    document = project.handover(site).documents[item - 1]
    text = Text("Files added: {n}. {title}: {status}.", "新增附件 {n} 个。{title}：{status}。")
    text = text.format(n=len(added), title=document.title, status=WORDS[document.status])
    shell.answer(as_json, {"added": added, "document": document.to_dict(shell.lang)}, text)
    for lack in document.lacks:
        shell.note(lack)


def handover(
    context: typer.Context,
    site: SiteId = None,
    out: Annotated[
        Path | None,
        typer.Option(
            help=help_text(
                "FILE.zip for the dossier, in Chinese unless --lang en; FILE.xlsx for the list.",
                "文件.zip 生成验收资料包；文件.xlsx 只导出清单。",
            )
        ),
    ] = None,
    accepted_on: AcceptedOn = None,
    as_json: Json = False,
) -> int:
    from pilebook_reports.tables.dossiers import dossier_text
    from pilebook_reports.tables.results import documents_table
    from pilebook_reports.tables.team import reasons_to_sign_lines, signoffs_table

    shell = shell_of(context)
    project = shell.project()
    if out and out.suffix.lower() == ".zip":
        with progress_bar() as progress:
            project.issue_dossier(out, site, lang=shell.asked_lang or "zh", progress=progress, accepted_on=accepted_on)
        shell.note(Text("Wrote {path}", "已写入 {path}").format(path=out))
    elif accepted_on is not None:
        raise Refusal(_NO_ACCEPTANCE_REPORT)
    elif out:
        shell.write(out, project.handover_workbook(site, lang=shell.lang), [".zip", ".xlsx"])
    checklist = project.handover(site)
    if as_json:
        print_json(checklist.to_dict(shell.lang))
    else:
        table = documents_table(project.accept(checklist.site)[0], checklist, [], lang=shell.lang)
        shell.say("\n".join(table.title))
        shell.table(table, (0, 1, 2, 4, 5))
    if checklist.signoffs and not as_json:
        shell.table(signoffs_table(checklist.signoffs, shell.lang))
        for lead, reasons in reasons_to_sign_lines(checklist.signoffs):
            shell.say(_with_reasons(lead, reasons))
    if checklist.dossier:
        shell.note(_with_reasons(dossier_text(checklist.dossier), checklist.dossier.reasons))
    return DONE if checklist.ready else DOES_NOT_COMPLY


def dossiers(
    context: typer.Context,
    change: Annotated[
        int | None,
        typer.Argument(
            help=help_text("The change that issued one; else the latest.", "生成该资料包的变更序号；不填为最近一份。")
        ),
    ] = None,
    site: SiteId = None,
    out: Annotated[
        Path | None, typer.Option(help=help_text("FILE.zip, to write it again.", "文件.zip，再次导出该资料包。"))
    ] = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.dossiers import dossier_text, dossiers_table

    shell = shell_of(context)
    project = shell.project()
    if out:
        change = project.copy_dossier(out, site, change=change)
        shell.note(Text("Wrote {path}", "已写入 {path}").format(path=out))
    issued = [dossier for dossier in project.dossiers(site) if change in (None, dossier.change)]
    if change is not None and not issued:
        text = Text(
            "Change {n} issued no dossier of this site. Leave the number out to list them.",
            "第 {n} 次变更不是本工点的验收资料包。不填序号可列出全部。",
        )
        raise Refusal(text.format(n=change))
    if as_json:
        print_json({"dossiers": [dossier.to_dict(shell.lang) for dossier in issued]})
    elif issued:
        shell.table(dossiers_table(issued, shell.lang))
        shell.say(_with_reasons(dossier_text(issued[-1]), issued[-1].reasons))
    else:
        shell.say(Text("No dossier has been issued.", "尚未生成验收资料包。"))


def report(
    context: typer.Context,
    kind: Annotated[
        Literal["daily", "pile", "notice", "monitoring", "acceptance", "weekly", "monthly", "unloading", "paving"],
        typer.Argument(help=help_text("Which document.", "报表种类。")),
    ],
    out: Annotated[
        Path,
        typer.Option(help=help_text("FILE.pdf or FILE.docx, in Chinese unless --lang en.", "文件.pdf 或 文件.docx。")),
    ],
    which: Annotated[
        str | None,
        typer.Argument(
            help=help_text(
                "The day, the pile, the problem's number, or the period's last day.",
                "施工日期、桩位编号、问题编号或报告期末日。",
            )
        ),
    ] = None,
    start: Annotated[
        str | None, typer.Option("--from", help=help_text("The period's first day.", "报告期的起始日期。"))
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", help=help_text("The period's last day.", "报告期的结束日期。"))
    ] = None,
    site: SiteId = None,
    lot: LotId = None,
    as_of: AsOf = None,
    accepted_on: AcceptedOn = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    project = shell.project()
    if as_of is not None and (kind not in _APPLICATIONS or which or end):
        raise Refusal(_NO_AS_OF)
    if start is not None and kind in _APPLICATIONS:
        shell.note(_NO_FIRST_DAY)
    if lot is not None and kind not in ("daily", "pile", "weekly", "monthly", *_APPLICATIONS):
        raise Refusal(
            Text(
                "That report is not made for one lot. Leave --lot out, or write the lot's own with “lot sheet”.",
                "该报表不按检验批生成。请去掉 --lot，或用“lot sheet”生成该检验批的中间交工证书。",
            )
        )
    if accepted_on is not None and kind != "acceptance":
        raise Refusal(_NO_ACCEPTANCE_REPORT)
    if kind in _OF_NO_PERIOD:
        if start is not None or end is not None or (kind == "acceptance" and which):
            shell.note(_NO_PERIOD)
    elif end is not None:
        if which not in (None, end):
            raise Refusal(
                Text(
                    "Give the last day once: by itself, or after --to.",
                    "结束日期只需给一次：直接写出，或写在 --to 之后。",
                )
            )
        which = end
    options: dict[str, Any] = {"site": site, "lang": shell.asked_lang or "zh", "format": out.suffix.lower().lstrip(".")}
    if (kind == "pile" and not which) or (kind == "notice" and not (which or "").isdecimal()):
        raise Refusal(Text("Name the pile, or give the problem's number.", "请指定桩位编号或问题编号。"))
    writers: dict[str, Callable[[], bytes]] = {
        "daily": lambda: project.daily_report(which, start=start, lot=lot, **options),
        "pile": lambda: project.pile_report(str(which), lot=lot, **options),
        "notice": lambda: project.notice_report(int(str(which)), **options),
        "monitoring": lambda: project.monitoring_report(start=start, end=which, **options),
        "acceptance": lambda: project.acceptance_report(accepted_on=accepted_on, **options),
        "weekly": lambda: project.progress_report(span="week", start=start, end=which, lot=lot, **options),
        "monthly": lambda: project.progress_report(span="month", start=start, end=which, lot=lot, **options),
        "unloading": lambda: project.unloading_report(as_of=as_of or which, lot=lot, **options),
        "paving": lambda: project.paving_report(as_of=as_of or which, lot=lot, **options),
    }
    shell.write(out, writers[kind]())
    if as_json:
        print_json({"file": str(out)})
