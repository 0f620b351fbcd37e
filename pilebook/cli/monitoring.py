"""Commands of monitoring: monitor, acknowledge, explain, release and forecast."""

from typing import TYPE_CHECKING, Annotated

import typer

from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, LotId, Shell, SiteId, help_text, print_json, shell_of
from pilebook.cli.unloading import show_tables
from schemas.clock import ASK_TIME_ZONE, SET_TIME_ZONE
from schemas.wording.text import Text

if TYPE_CHECKING:
    from pilebook.project import Project
    from schemas.results.monitoring import Monitoring

AsOf = Annotated[
    str | None,
    typer.Option(
        help=help_text(
            "Use records up to this time; a bare date is its end.", "只用截至该时间的记录；只写日期则到当天结束。"
        )
    ),
]
At = Annotated[
    str | None,
    typer.Option(
        help=help_text(
            "When it happened, if not now; a bare date is its end.", "发生时间（默认为现在）；只写日期则为当天结束时。"
        )
    ),
]


def _show_monitoring(shell: Shell, project: "Project", status: "Monitoring", lot: str | None) -> None:
    from pilebook_reports.tables import monitoring, results, stages, stretches

    lead = stages.lead(status)
    answer = lead.answer
    if status.may_fill and lead.question == "fill":
        answer += monitoring.before_filling(status, project.accept(status.site, lot=lot)[0])
    shell.say(Text("Site {site}: {answer}", "工点 {site}：{answer}").format(site=status.site, answer=answer))
    for reason in lead.reasons:
        shell.say(f"  - {reason(shell.lang)}")
    for remark in stages.remarks(status):
        shell.say(f"  {remark(shell.lang)}")
    leading = next(iter(stages.condition_lists(status).values()), ())
    for condition in (condition for condition in leading if condition.met):
        shell.say(sum(condition.evidence, Text("  + {title}:", "  + {title}：").format(title=condition.title)))
    for own in [status.lot] if status.lot else status.outside:
        if lead.question == "fill" or status.hold:
            shell.say(stretches.stretch_line(own))
    if any(section.stage != "piling" for section in status.sections):
        shell.table(stages.sections_table(status, shell.lang))
    if clearance := {"unload": status.unloading, "pave": status.paving}.get(lead.question or ""):
        show_tables(shell, clearance)
    if status.points:
        shell.table(monitoring.points_table(status.points, shell.lang))
    if status.holds:
        shell.table(monitoring.events_table(status.holds, shell.lang))
    if status.findings:
        shell.table(results.findings_table(status.findings, shell.lang), results.FINDING_COLUMNS_WITH_SOURCE)


def monitor(
    context: typer.Context, site: SiteId = None, lot: LotId = None, as_of: AsOf = None, as_json: Json = False
) -> int:
    shell = shell_of(context)
    project = shell.project()
    sites = project.monitor(site, as_of=as_of, lot=lot)
    if as_json:
        print_json({"sites": [each.to_dict(shell.lang) for each in sites]})
    else:
        for status in sites:
            _show_monitoring(shell, project, status, lot)
    if project.settings.clock.in_doubt and not as_json:
        shell.note(ASK_TIME_ZONE + SET_TIME_ZONE)
    return DONE if all(each.calm for each in sites) else DOES_NOT_COMPLY


def acknowledge(
    context: typer.Context,
    site: SiteId = None,
    note: Annotated[str | None, typer.Option(help=help_text("A remark.", "说明。"))] = None,
    at: At = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    change = shell.project().acknowledge(site, note=note, at=at)
    shell.answer(
        as_json,
        {"change": change},
        Text("The hold is acknowledged. It stays until released.", "已确认收到预警。解除前仍须暂停施工。"),
    )


def explain(
    context: typer.Context,
    cause: Annotated[str, typer.Option(help=help_text("The cause, and what is being done.", "原因分析及采取的措施。"))],
    site: SiteId = None,
    at: At = None,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    change = shell.project().explain(site, cause=cause, at=at)
    shell.answer(
        as_json,
        {"change": change},
        Text("The cause is recorded. The hold stays until released.", "原因分析已保存。解除前仍须暂停施工。"),
    )


def release(
    context: typer.Context,
    reason: Annotated[
        str,
        typer.Option(
            help=help_text(
                "Why work may go on. It also stands as the cause, if none is on record.",
                "可以恢复施工的理由；未登记原因分析时，兼作原因分析。",
            )
        ),
    ],
    site: SiteId = None,
    at: At = None,
    as_json: Json = False,
) -> None:
    from pilebook.services.arguments import moment

    shell = shell_of(context)
    project = shell.project()
    change = project.release(site, reason=reason, at=at)
    status = project.monitor(site)[0]
    stored = (hold.release.at for hold in status.holds if hold.release and hold.release.change == change)
    asked = moment(at, project.settings.clock) or status.as_of
    when = next(stored, asked)
    still_on_hold = status.hold
    text = (
        Text(
            "Released from {when}, but a later event has the site on hold again.",
            "已自 {when} 起解除暂停，但此后又有预警，工点仍处于暂停状态。",
        )
        if still_on_hold
        else Text("The hold is released from {when}.", "已自 {when} 起解除暂停。")
    )
    when_text = f"{when:%Y-%m-%d %H:%M}"
    shell.answer(
        as_json, {"change": change, "hold": still_on_hold, "at": when.isoformat()}, text.format(when=when_text)
    )
    if when > status.as_of:
        ahead = Text(
            "{when} is still to come, and work before then counts as done during the hold. "
            "To go on sooner, undo change {n} and release without --at.",
            "{when} 尚未到来，此前的施工仍算作暂停期间施工。如需提前复工，请撤销第 {n} 次变更，再不带 --at 解除。",
        )
        shell.note(ahead.format(when=when_text, n=change))


def forecast(
    context: typer.Context,
    site: SiteId = None,
    lot: LotId = None,
    point: Annotated[str | None, typer.Option(help=help_text("One settlement plate.", "沉降板编号。"))] = None,
    as_of: AsOf = None,
    at: Annotated[
        str | None,
        typer.Option(help=help_text("The day to forecast for; else a year on.", "预测日期（默认为一年后）。")),
    ] = None,
    as_json: Json = False,
) -> None:
    from pilebook_reports.tables.monitoring import forecasts_table
    from pilebook_reports.tables.predictions import prediction_notes, prediction_tables

    shell = shell_of(context)
    found = shell.project().forecast(site, point=point, as_of=as_of, at=at, lot=lot)
    if as_json:
        print_json({"points": [each.to_dict(shell.lang) for each in found]})
    elif found:
        for name in dict.fromkeys(each.site for each in found):
            own = [each for each in found if each.site == name]
            shell.say(Text("Site {site}", "工点 {site}").format(site=name))
            shell.table(forecasts_table(own, shell.lang), (*range(5), 12, *range(5, 11)))
            for note in dict.fromkeys(note for each in own for note in each.notes):
                shell.say(f"{', '.join(each.point for each in own if note in each.notes)}: {note(shell.lang)}")
            for table in prediction_tables(own, shell.lang):
                shell.say(table.name)
                shell.table(table)
            for note in prediction_notes(own):
                shell.say(note)
    else:
        shell.say(Text("There is no settlement plate. Import the points first.", "没有沉降板。请先导入测点表。"))
