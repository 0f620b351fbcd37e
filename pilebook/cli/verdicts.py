"""Commands that judge a site, and those that answer the judgement: check, accept, remedy and answer."""

from typing import TYPE_CHECKING, Annotated

import typer

from pilebook.cli.shell import DOES_NOT_COMPLY, DONE, Json, LotId, Out, Shell, SiteId, help_text, print_json, shell_of
from pilebook.verdicts_json import verdicts_json
from schemas.wording.text import Text
from schemas.wording.words import WORDS, gate_title

if TYPE_CHECKING:
    from pilebook.project import Project
    from schemas.results.acceptance import Acceptance

_GATE = Text("{gate}: {status}", "{gate}：{status}")


def check(
    context: typer.Context, site: SiteId = None, lot: LotId = None, out: Out = None, as_json: Json = False
) -> int:
    from data.export.excel import to_xlsx
    from pilebook_reports.tables.results import FINDING_COLUMNS_WITH_SOURCE, findings_table

    shell = shell_of(context)
    findings = shell.project().check(site, lot=lot)
    still_open = sum(finding.open for finding in findings)
    if out:
        shell.write(out, to_xlsx(findings_table(findings, shell.lang)), [".xlsx"])
    if as_json:
        print_json({"findings": [finding.to_dict(shell.lang) for finding in findings]})
    else:
        if findings and not out:
            shell.table(findings_table(findings, shell.lang), (0, *FINDING_COLUMNS_WITH_SOURCE))
        text = Text(
            "Findings: {n}, of which open: {open}. This covers the logs on record; “accept” gives the verdict.",
            "检查结果 {n} 条，其中 {open} 条待处理。以上仅针对已有的施工记录，验收结论见“accept”。",
        )
        shell.say(text.format(n=len(findings), open=still_open))
    return DOES_NOT_COMPLY if still_open else DONE


def _show_acceptance(shell: Shell, acceptance: "Acceptance") -> None:
    from pilebook_reports.tables.lot_verdicts import lot_verdicts_table
    from pilebook_reports.tables.results import items_table, parties_table

    text = Text("Site {site}: {built} of {piles} piles logged", "工点 {site}：共 {piles} 根桩，{built} 根已有施工记录")
    if acceptance.lot:
        text = Text(
            "Site {site}, lot {lot}: {built} of {piles} piles logged",
            "工点 {site} 检验批 {lot}：共 {piles} 根桩，{built} 根已有施工记录",
        )
    shell.say(text.format(site=acceptance.site, lot=acceptance.lot, built=acceptance.built, piles=acceptance.piles))
    shell.say(_GATE.format(gate=gate_title("piles", acceptance.standard), status=WORDS[acceptance.piles_verdict]))
    shell.say(_GATE.format(gate=gate_title("quality", acceptance.standard), status=WORDS[acceptance.verdict]))
    for reason in acceptance.reasons:
        shell.say(f"  - {reason(shell.lang)}")
    if acceptance.verdict == "accepted" and not acceptance.lot:
        shell.say(Text("Signing also needs the handover file: see “handover”.", "签认还须验收资料齐全，见“handover”。"))
    shell.table(items_table(acceptance, shell.lang), (0, 1, 3, 4, 5, 6, 7))
    if any(item.parties for item in acceptance.items):
        shell.table(parties_table(acceptance, shell.lang))
    if acceptance.lots:
        shell.table(lot_verdicts_table(acceptance, shell.lang))


def _show_design_doubts(shell: Shell, project: "Project", site: str) -> None:
    """Says so if the design's section is in doubt. Only then is the design recalculated, which takes seconds."""
    from design.doubts import has_doubtful_section
    from pilebook_reports.tables.design import answer

    if has_doubtful_section(project.settings.site(site)) and (review := project.design(site)[0]).doubts:
        text = Text("The design, which is no part of this verdict: {answer}", "设计复核（不计入验收结论）：{answer}")
        shell.say(text.format(answer=answer(review)))


def accept(context: typer.Context, site: SiteId = None, lot: LotId = None, as_json: Json = False) -> int:
    shell = shell_of(context)
    project = shell.project()
    verdicts = project.accept(site, lot=lot)
    if as_json:
        print_json(verdicts_json(project, verdicts, shell.lang))
    else:
        for acceptance in verdicts:
            _show_acceptance(shell, acceptance)
            _show_design_doubts(shell, project, acceptance.site)
    return DONE if all(each.verdict == "accepted" for each in verdicts) else DOES_NOT_COMPLY


def remedy(
    context: typer.Context,
    subjects: Annotated[
        list[str],
        typer.Argument(
            metavar="SUBJECT...",
            help=help_text(
                "Piles, cushion chainages, batches, rigs, or layers as “monitor” names them.",
                "桩位编号、褥垫层测点里程、批号、桩机编号，或“monitor”所列的填筑层。",
            ),
        ),
    ],
    rule: Annotated[
        str, typer.Option(help=help_text("A rule's id or an acceptance item.", "检查规则或验收项目的代号。"))
    ],
    date: Annotated[str, typer.Option(help=help_text("The day it was done.", "处理日期。"))],
    action: Annotated[str, typer.Option(help=help_text("What was done.", "处理措施。"))],
    approved_by: Annotated[
        str | None,
        typer.Option(
            help=help_text(
                "Who approved it; with accounts, the designer who is logged in.", "批准人；启用账户后为登录的设计人员。"
            )
        ),
    ] = None,
    site: SiteId = None,
    lot: LotId = None,
    concession: Annotated[
        bool,
        typer.Option(
            "--concession", help=help_text("The designer accepts the work as it is.", "设计单位同意按现状接收。")
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    shell = shell_of(context)
    notes = shell.project().remedy(
        subjects,
        rule=rule,
        date=date,
        action=action,
        approved_by=approved_by,
        site=site,
        concession=concession,
        lot=lot,
    )
    shell.answer(
        as_json, {"notes": [note(shell.lang) for note in notes]}, Text("The remedy is recorded.", "处理记录已保存。")
    )
    for note in notes:
        shell.note(note)


def answer(
    context: typer.Context,
    subjects: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[SUBJECT]...",
            help=help_text(
                "Piles, headings, files or the site, as the list names them. With none, the doubts are listed.",
                "列表所示的桩位编号、表头、文件名或工点编号；不填则列出待核实事项。",
            ),
        ),
    ] = None,
    rule: Annotated[
        str | None,
        typer.Option(help=help_text("The doubt's rule, as the list gives it.", "检查项目，按列表末列所示填写。")),
    ] = None,
    reason: Annotated[
        str | None,
        typer.Option(
            help=help_text("What was found, and why nothing needs correcting.", "核实的情况，以及无需更正的理由。")
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option(help=help_text("The supervisor, in a project without accounts.", "核实人（未启用账户时）。")),
    ] = None,
    site: SiteId = None,
    lot: LotId = None,
    as_json: Json = False,
) -> int:
    from pilebook_reports.tables.results import doubts_table

    shell = shell_of(context)
    project = shell.project()
    if subjects or reason:
        change = project.answer(subjects or (), rule=rule or "", reason=reason or "", by=by, site=site, lot=lot)
        shell.answer(as_json, {"change": change}, Text("The answer is recorded.", "核实意见已保存。"))
        return DONE
    doubts = [finding for finding in project.doubts(site, lot=lot) if rule in (None, finding.rule)]
    if as_json:
        print_json({"findings": [finding.to_dict(shell.lang) for finding in doubts]})
    elif doubts:
        shell.table(doubts_table(doubts, shell.lang))
    else:
        shell.say(Text("Nothing waits for an answer.", "没有待核实的事项。"))
    return DOES_NOT_COMPLY if any(finding.open for finding in doubts) else DONE
