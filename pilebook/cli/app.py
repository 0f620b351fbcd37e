"""Assembles the commands, and turns every refusal into exit status 2."""

import sys
from collections.abc import Callable, Collection, Sequence
from importlib import import_module
from typing import Annotated, Any, Literal

import typer

from pilebook import __version__
from pilebook.cli.shell import REFUSED, Shell, asked_language, help_text, language, print_json, shell_of
from pilebook.cli.streams import output_failure
from pilebook.cli.usage_errors import usage_error
from schemas.database_urls import without_secrets
from schemas.errors import OutcomeUnknown, Refusal
from schemas.wording.causes import cause_of
from schemas.wording.text import Text

COMMANDS: dict[str, tuple[str, Text]] = {
    "demo": ("serving.demo", Text("Build the synthetic demo project and open it.", "生成演示项目（模拟数据）并打开。")),
    "serve": ("serving.serve", Text("Open the dashboard.", "打开网页界面。")),
    "init": ("setup.init", Text("Create a project from a TOML file.", "根据 TOML 文件新建项目。")),
    "configure": ("setup.configure", Text("Store a new version of the settings.", "保存新版本的设置。")),
    "settings": ("setup.settings", Text("Print the current settings as TOML.", "以 TOML 格式显示当前设置。")),
    "rename-site": (
        "sites.rename_site",
        Text("Give a site another id or name. Its records follow it.", "更改工点的编号或名称，记录随之转移。"),
    ),
    "remove-site": ("sites.remove_site", Text("Remove a site that holds nothing.", "删除没有任何记录的工点。")),
    "changes": (
        "setup.changes",
        Text(
            "List a site's design changes, and the piles built to each design.",
            "列出工点的设计变更，以及按各设计施工的桩。",
        ),
    ),
    "schedule": ("setup.schedule", Text("Generate a site's pile schedule from its layout.", "按布桩参数生成桩位表。")),
    "cancel": ("cancelling.cancel", Text("Cancel scheduled piles.", "取消桩位表中的桩。")),
    "uncancel": ("cancelling.uncancel", Text("Restore cancelled piles.", "恢复已取消的桩。")),
    "template": ("records.template", Text("Write a blank Excel form.", "生成空白 Excel 模板。")),
    "day-sheet": (
        "rigs.day_sheet",
        Text("Write a blank rig log to print on one A4 page.", "生成空白施工记录表，可打印在一页 A4 纸上。"),
    ),
    "import": (
        "records.import_",
        Text("Store each file whole or not at all.", "导入文件；每个文件要么全部保存，要么不保存。"),
    ),
    "papers": (
        "rigs.papers",
        Text("List the signed papers, or keep some with an import.", "列出签字原件，或将其随某次导入留存。"),
    ),
    "export": ("records.export", Text("Give the current records of one kind.", "导出某类记录的当前内容。")),
    "history": (
        "records.history",
        Text("List who did what, or write out a change's file.", "列出修改历史，或取出某次变更的原始文件。"),
    ),
    "undo": (
        "records.undo",
        Text(
            "Withdraw a change: an import, a remedy, an answer, an attachment, a plan or a step.",
            "撤销一次变更：导入、处理记录、核实意见、附件、抽检计划或某个处理步骤。",
        ),
    ),
    "check": (
        "verdicts.check",
        Text("Check the rig logs. Exit 1 on an open finding.", "检查施工记录；有未处理的问题时退出码为 1。"),
    ),
    "accept": (
        "verdicts.accept",
        Text(
            "The inspection items and the verdict. Exit 1 unless accepted.",
            "各检验项目及验收结论；未合格时退出码为 1。",
        ),
    ),
    "remedy": ("verdicts.remedy", Text("Record a treatment or a concession.", "登记处理措施或让步接收。")),
    "answer": (
        "verdicts.answer",
        Text(
            "List the doubts, exiting 1 if one is open, or record a supervisor's answer.",
            "列出待核实事项（有未核实者退出码为 1），或登记监理的核实意见。",
        ),
    ),
    "batch": ("quality.batch", Text("List the piles that used a batch of material.", "列出使用某批材料的桩。")),
    "trial": (
        "quality.trial",
        Text("The trial piles and their ranges. Exit 1 unless passed.", "试桩结果及工艺参数；未合格时退出码为 1。"),
    ),
    "sample": ("quality.sample", Text("Draw the piles to test.", "抽取受检的桩。")),
    "numbers": (
        "numbers.numbers",
        Text("Give papers the employer's own numbers, or a prefix.", "为文件指定自定编号或编号前缀。"),
    ),
    "notice": ("quality.notice", Text("Open a quality problem.", "对质量问题发出通知并立案。")),
    "problems": (
        "quality.problems",
        Text(
            "List problems, exiting 1 if one is open, or record their next step.",
            "列出质量问题（有未关闭者退出码为 1），或登记其下一步。",
        ),
    ),
    "confirm": (
        "quality.confirm",
        Text("List or confirm the clauses that no record can show.", "列出或确认无法由记录判定的条文。"),
    ),
    "places": (
        "places.places",
        Text("List each pile's chainage, offset, lot and zone.", "列出各桩的里程、偏距、检验批和分区。"),
    ),
    "lot": (
        "lots.lot",
        Text(
            "List the lots, exiting 1 unless all are handed over; or request, accept or return one, or write its sheet.",
            "列出检验批（未全部交工时退出码为 1），或办理报验、验收、退回，生成中间交工证书。",
        ),
    ),
    "quantities": (
        "quantities.quantities",
        Text(
            "What was built in a period and can be paid for; or issue its statement.",
            "统计某时段完成及可计量的工程量，或签发计量单。",
        ),
    ),
    "statements": (
        "quantities.statements",
        Text(
            "List the issued statements of quantities, write one again, or withdraw it.",
            "列出已签发的计量单，再次导出或撤销其中一期。",
        ),
    ),
    "monitor": (
        "monitoring.monitor",
        Text(
            "The stage, rates, levels and holds. Exit 1 on a hold, a lacking reading, a doubt or an open finding.",
            "所处阶段、速率、预警和暂停状态；有暂停、缺测、疑问或未处理问题时退出码为 1。",
        ),
    ),
    "acknowledge": ("monitoring.acknowledge", Text("Record that a hold has been seen.", "确认收到预警。")),
    "explain": ("monitoring.explain", Text("Record the cause of a hold.", "登记预警的原因分析。")),
    "narrow": ("narrowing.narrow", Text("Confine a hold to a stretch.", "将暂停范围缩小到一段。")),
    "release": ("monitoring.release", Text("Lift a hold.", "解除暂停。")),
    "close-monitoring": (
        "closing.close_monitoring",
        Text("End a site's monitoring, so that nothing falls overdue.", "结束工点的监测，此后不再提示逾期未测。"),
    ),
    "decide": (
        "unloading.decide",
        Text(
            "Show whether to unload or pave, or record a decision on it. When showing, exit 1 unless it may be done and both parties agree.",
            "查看能否卸载或铺筑路面，或登记设计、监理意见；查看时，除非具备条件且双方均已同意，退出码为 1。",
        ),
    ),
    "forecast": ("monitoring.forecast", Text("Forecast settlement.", "预测沉降。")),
    "settlement": (
        "settlement.settlement",
        Text(
            "Monthly settlement, the profile along the road, and the fill lost to settlement.",
            "月沉降量表、沉降纵断面和沉降补方。",
        ),
    ),
    "notify": (
        "alerts.notify",
        Text(
            "Send due alerts, or set up where they go. Exit 2 if a send failed.",
            "发送待发的通知，或设置接收方；发送失败时退出码为 2。",
        ),
    ),
    "design": (
        "design.design",
        Text(
            "Recalculate the design, as drawn and as built. Exit 1 unless it is shown to be met.",
            "复核设计及实际施工；不满足要求或尚不能判定时退出码为 1。",
        ),
    ),
    "strength-reduction": (
        "strength.strength_reduction",
        Text(
            "Check a site's own section by strength reduction (3.5.5), and keep the results.",
            "用强度折减法验证工点的横断面（第 3.5.5 条），并保存结果。",
        ),
    ),
    "calc": (
        "design.calc",
        Text(
            "One stand-alone calculation from a TOML file. It needs no project.",
            "根据 TOML 文件作一项独立计算，无需项目。",
        ),
    ),
    "attach": (
        "documents.attach",
        Text("File documents under an item of the handover list.", "将文件归入验收资料清单的某一项。"),
    ),
    "handover": (
        "documents.handover",
        Text(
            "The handover list, and its dossier. Exit 1 unless ready to sign.",
            "验收资料清单及资料包；尚不能签认时退出码为 1。",
        ),
    ),
    "dossiers": (
        "documents.dossiers",
        Text("List the issued dossiers, or write one again.", "列出已生成的验收资料包，或再次导出其中一份。"),
    ),
    "progress": (
        "progress.progress",
        Text("What is built and accepted, and the likely finishing day.", "施工与验收进度，以及预计完工日。"),
    ),
    "report": ("documents.report", Text("Write a routine report as PDF or Word.", "生成日常报表（PDF 或 Word）。")),
    "form": (
        "forms.form",
        Text(
            "Fill an Excel form: your own workbook, or a kept or shipped template by its name.",
            "填写 Excel 表格：可用自己的工作簿，也可按名称选用已保存的或内置的模板。",
        ),
    ),
    "form-fields": (
        "forms.form_fields",
        Text("List the fields that a form may hold, with their present values.", "列出表格中可用的字段及其当前值。"),
    ),
    "form-templates": (
        "forms.form_templates",
        Text(
            "List the form templates; or keep, remove or write out one.", "列出表格模板，或保存、删除、导出其中一个。"
        ),
    ),
    "sign": ("team.sign", Text("Record one party's sign-off.", "登记一方的签认。")),
    "requests": (
        "team.requests",
        Text(
            "List what was put to the supervisor. Exit 1 if any waits.",
            "列出提请监理审批的事项；有待审批者退出码为 1。",
        ),
    ),
    "approve": ("team.approve", Text("Carry out a request.", "批准申请并使其生效。")),
    "decline": ("team.decline", Text("Turn a request down.", "驳回申请。")),
    "accounts": ("team.accounts", Text("List the accounts and tokens.", "列出账户和令牌。")),
    "add-user": (
        "team.add_user",
        Text("Add an account. The first must be an administrator.", "添加账户；第一个须为管理员。"),
    ),
    "edit-user": ("team.edit_user", Text("Change an account's role, or disable it.", "修改账户的角色，或停用账户。")),
    "password": ("team.password", Text("Set a new password.", "重设密码。")),
    "add-token": ("team.add_token", Text("Issue a token for a rig or a logger.", "为桩机或采集仪签发令牌。")),
    "revoke-token": ("team.revoke_token", Text("Revoke a token.", "吊销令牌。")),
    "verify": (
        "backup.verify",
        Text("Check the journal. Exit 1 if anything was altered.", "校验记录是否被改动；发现改动时退出码为 1。"),
    ),
    "backup": (
        "backup.backup",
        Text(
            "Write the whole record as one file. Exit 1 if it does not verify.",
            "将全部记录备份为一个文件；校验未通过时退出码为 1。",
        ),
    ),
    "auto-backup": (
        "backup.auto_backup",
        Text(
            "Choose the folder for automatic backups, or show how they stand. When showing, exit 1 on a warning.",
            "设置自动备份的文件夹，或查看备份情况；查看时，有警告则退出码为 1。",
        ),
    ),
    "restore": (
        "backup.restore",
        Text("Fill an empty project from a backup, and verify it.", "将备份恢复到空项目，并加以校验。"),
    ),
}
"""Each command by name: its module and function in this package, and its help text, which defines it."""
_NO_LOT = Text(
    "This command is not for a single lot, so leave --lot out. “lot” hands one over, and “accept --lot” gives its verdict.",
    "该命令不针对单个检验批，请去掉 --lot。检验批的中间交工用“lot”，验收结论用“accept --lot”。",
)

_ANSWER_LOST = Text(
    "The command was carried out, but its answer could not be written in full ({cause}). Send the output elsewhere.",
    "命令已执行，但结果未能完整输出（{cause}）。请将输出改存到别处。",
)


def _version(asked: bool) -> None:
    if asked:
        print(f"pilebook {__version__}")
        raise typer.Exit


def _options(
    context: typer.Context,
    project: Annotated[
        str | None,
        typer.Option(
            "--project",
            "-p",
            envvar="PILEBOOK_PROJECT",
            help=help_text("The project's folder, or a postgresql:// URL.", "项目文件夹，或 postgresql:// 地址。"),
        ),
    ] = None,
    lang: Annotated[Literal["zh", "en"] | None, typer.Option(help=help_text("The language.", "语言。"))] = None,
    actor: Annotated[
        str | None,
        typer.Option(
            envvar="PILEBOOK_ACTOR", help=help_text("Your name, for the history.", "操作人姓名，记入修改历史。")
        ),
    ] = None,
    user: Annotated[
        str | None,
        typer.Option(
            envvar="PILEBOOK_USER",
            help=help_text(
                "Your account. The password is asked for, or is in PILEBOOK_PASSWORD.",
                "用户名；密码在提示后输入，或取自 PILEBOOK_PASSWORD。",
            ),
        ),
    ] = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_version, is_eager=True, help=help_text("Print the version.", "显示版本。")),
    ] = False,
) -> None:
    shell = shell_of(context)
    shell.folder = project
    shell.actor = actor
    shell.user = user


def _function(name: str) -> Callable[..., Any]:
    module, function = COMMANDS[name][0].split(".")
    found: Callable[..., Any] = getattr(import_module(f"pilebook.cli.{module}"), function)
    return found


def application(loaded: Collection[str] = COMMANDS) -> typer.Typer:
    """The whole command line. Commands that are not `loaded` can only be listed, which is quick."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
        help=help_text("Quality control for geogrid-encased stone columns.", "筋箍碎石桩施工质量控制。"),
    )
    app.callback()(_options)
    for name, (_, about) in COMMANDS.items():
        app.command(name, help=help_text(about.en, about.zh))(_function(name) if name in loaded else lambda: None)
    return app


def run(arguments: Sequence[str]) -> int:
    """Run one command, back up what it changed, and return its exit status."""
    shell = Shell(language(arguments), asked_language(arguments))
    status = _run_command(shell, arguments)
    # A command that opened no project has not loaded the libraries, and has nothing to back up.
    if backups := sys.modules.get("pilebook.backups"):
        for remark in backups.back_up_written():
            shell.note(remark)
    return status


def _run_command(shell: Shell, arguments: Sequence[str]) -> int:
    try:
        status = application(arguments)(list(arguments), prog_name="pilebook", standalone_mode=False, obj=shell)
        if failure := output_failure():
            raise Refusal(_ANSWER_LOST.format(cause=cause_of(failure)))
        return int(status or 0)
    except Refusal as refusal:
        message = without_secrets(refusal.text(shell.lang))
        shell.note(Text(message, message))
        more = {"request": refusal.request} if hasattr(refusal, "request") else {}
        more |= {"outcome": "unknown"} if isinstance(refusal, OutcomeUnknown) else {}
    except typer.TyperException as error:
        message = usage_error(without_secrets(error.format_message()))(shell.lang)
        if getattr(error, "option_name", None) == "--lot":
            message = _NO_LOT(shell.lang)
        more = {}
        shell.note(
            Text("{message}\nSee “pilebook --help”.", "命令写法有误：{message}\n参见“pilebook --help”。").format(
                message=message
            )
        )
    if "--json" in arguments:
        print_json({"error": message, **more})
    return REFUSED
