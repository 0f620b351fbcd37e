"""Commands for the trial, the sampling plan, confirmations and quality problems."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, LotId, Out, SiteId, help_text, print_json, shell_of
from pilebook.cli.wildcards import expanded
from schemas.errors import Refusal
from schemas.results.quality import Measure
from schemas.wording.text import Text, listing

By = Annotated[str | None, typer.Option(help=help_text("The person's name.", "经办人姓名。"))]
Description = Annotated[
    str, typer.Option(help=help_text("What was found, decided or done.", "发现、决定或实施的内容。"))
]
Day = Annotated[str | None, typer.Option(help=help_text("Its day, if not today.", "日期，默认为今天。"))]
SharingLot = Annotated[
    str | None,
    typer.Option(
        "--lot", help=help_text("A lot of the site. All its lots share this.", "该工点的检验批；各检验批共用此项。")
    ),
]


def trial(
    context: typer.Context,
    site: SiteId = None,
    lot: SharingLot = None,
    confirm_by: Annotated[
        str | None,
        typer.Option(help=help_text("Confirm the proposed ranges in this name.", "以此人名义确认建议的工艺参数。")),
    ] = None,
    as_json: Json = False,
) -> int:
    from pilebook_reports.tables import quality

    shell = shell_of(context)
    project = shell.project()
    site = project.settings.site_with_lot(site, lot).id
    if confirm_by is not None:
        project.confirm_ranges(site, by=confirm_by)
    found = project.trial(site)
    shell.answer(as_json, found.to_dict(shell.lang), quality.trial_answer(found))
    if found.piles and not as_json:
        shell.table(quality.trial_table(found, shell.lang))
        shell.table(quality.ranges_table(found, project.settings.site(site).process, shell.lang))
    return DONE if found.passed else DOES_NOT_COMPLY


def batch(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="BATCH", help=help_text("The batch's number.", "批号。"))],
    site: SiteId = None,
    lot: LotId = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    piles = shell.project().piles_of_batch(name, site, lot=lot)
    shell.answer(
        as_json,
        {"piles": piles},
        Text("Piles: {n}. {names}", "共 {n} 根桩。{names}").format(n=len(piles), names=listing(piles)),
    )


def sample(
    context: typer.Context,
    site: SiteId = None,
    lot: LotId = None,
    seed: Annotated[
        int, typer.Option(help=help_text("The same seed gives the same plan.", "抽签号；相同的号码得到相同的计划。"))
    ] = 0,
    so_far: Annotated[
        bool,
        typer.Option("--so-far", help=help_text("Only the share of the piles built yet.", "只按已施工的桩数抽取。")),
    ] = False,
    issue: Annotated[
        bool,
        typer.Option(
            "--issue", help=help_text("Record the plan. Its picks then stay.", "下达并保存计划，此后不再改变。")
        ),
    ] = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.lot_verdicts import beyond_lots
    from pilebook_reports.tables.quality import plan_summary

    shell = shell_of(context)
    project = shell.project()
    plan = project.sample(site, seed=seed, so_far=so_far, issue=issue, lot=lot)
    if as_json:
        print_json(plan.to_dict(shell.lang))
    else:
        shell.table(plan_summary(plan, shell.lang))
    if out:
        shell.write(out, project.sample_workbook(plan, lang=shell.lang), [".xlsx"])
    if lot and (more := beyond_lots(project.accept(plan.site)[0])):
        shell.note(more)
    if plan.unissued:
        shell.note(
            Text(
                "This is a draft: --issue records it, and --out FILE.xlsx lists every pile.",
                "以上为草案：--issue 下达计划，--out 文件.xlsx 列出全部桩位。",
            )
        )


def confirm(
    context: typer.Context,
    clauses: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[CLAUSE]...",
            help=help_text("The clauses to confirm. With none, they are listed.", "要确认的条文；不填则列出全部。"),
        ),
    ] = None,
    by: By = None,
    note: Annotated[str | None, typer.Option(help=help_text("What it rests on.", "确认的依据。"))] = None,
    site: SiteId = None,
    lot: SharingLot = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.quality import clauses_table

    shell = shell_of(context)
    project = shell.project()
    site = project.settings.site_with_lot(site, lot).id
    if clauses or by:
        project.confirm(clauses or (), by=by, site=site, note=note)
    if as_json:
        print_json({"clauses": [clause.to_dict(shell.lang) for clause in project.clauses(site)]})
    else:
        shell.table(clauses_table(project.clauses(site), shell.lang))


def notice(
    context: typer.Context,
    subjects: Annotated[
        list[str],
        typer.Argument(
            metavar="SUBJECT...", help=help_text("The piles, spots, batches or rigs.", "桩位、测点、批次或桩机。")
        ),
    ],
    text: Description,
    by: By = None,
    rule: Annotated[
        str | None,
        typer.Option(
            help=help_text("Only this rule or item, or “other”.", "只针对该规则或验收项目；其他问题填 other。")
        ),
    ] = None,
    date: Day = None,
    to: Annotated[
        str | None, typer.Option(help=help_text("The addressee; else the contractor.", "主送单位；不填为施工单位。"))
    ] = None,
    reply_by: Annotated[
        str | None,
        typer.Option(
            help=help_text("The last day for the reply; else a blank to fill in.", "回复期限；不填则在通知单上留空。")
        ),
    ] = None,
    site: SiteId = None,
    lot: LotId = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    defect = shell.project().notice(
        subjects, text=text, by=by, rule=rule, site=site, date=date, lot=lot, to=to, reply_by=reply_by
    )
    shell.answer(
        as_json, defect.to_dict(), Text("Problem no. {n} is open.", "已立案，为第 {n} 号问题。").format(n=defect.number)
    )


def problems(
    context: typer.Context,
    numbers: Annotated[
        list[int] | None,
        typer.Argument(
            metavar="[NUMBER]...",
            help=help_text("The problems' numbers. With none, all are listed.", "问题编号；不填则列出全部。"),
        ),
    ] = None,
    step: Annotated[
        Literal["cause", "plan", "confirm", "treat", "reinspect", "close"] | None,
        typer.Option(help=help_text("The step to record.", "要登记的步骤。")),
    ] = None,
    measure: Annotated[
        Measure | None,
        typer.Option(help=help_text("A plan's measure.", "处理方案的措施。")),
    ] = None,
    text: Description = "",
    by: By = None,
    date: Day = None,
    photo: Annotated[
        list[Path] | None, typer.Option(help=help_text("A photo to keep with them.", "要附上的照片。"))
    ] = None,
    site: SiteId = None,
    lot: LotId = None,
    as_json: Json = False,
) -> int:
    from pilebook_reports.tables.quality import defects_table, overdue_lines, steps_table

    shell = shell_of(context)
    project = shell.project()
    if bool(step) == bool(photo) and (step or text or by or measure):
        raise Refusal(Text("Give either --step or --photo.", "请指定 --step 或 --photo 其中之一。"))
    site = site if lot is None else project.settings.site_with_lot(site, lot).id
    if step:
        project.advance(numbers or (), step, text=text, by=by, measure=measure, site=site, date=date)
    if photo:
        project.add_photos(numbers or (), *expanded(photo), text=text, site=site)
    found = [
        defect
        for defect in project.defects(site, lot=None if numbers else lot)
        if not numbers or defect.number in numbers
    ]
    if unknown := sorted(set(numbers or ()) - {defect.number for defect in found}):
        refusal = Text(
            "There is no problem no. {numbers}. Give a number that “problems” lists.",
            "没有第 {numbers} 号质量问题。请给出“problems”所列的编号。",
        )
        raise Refusal(refusal.format(numbers=listing(unknown)))
    today = project.settings.clock.today()
    if as_json:
        print_json({"problems": [each.to_dict() | {"days_overdue": each.days_overdue(today)} for each in found]})
    else:
        for name in dict.fromkeys(defect.site for defect in found):
            shell.say(Text("Site {site}", "工点 {site}").format(site=name))
            of_site = [defect for defect in found if defect.site == name]
            shell.table(defects_table(of_site, shell.lang))
            for line in overdue_lines(of_site, today):
                shell.say(line)
        if numbers:
            for defect in found:
                shell.table(steps_table(defect, shell.lang))
    if not found:
        shell.note(Text("No problem is on record.", "没有质量问题记录。"))
    return DOES_NOT_COMPLY if not (step or photo) and any(defect.open for defect in found) else DONE
