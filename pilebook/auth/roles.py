"""What each role may do. Everyone who is logged in may read."""

from dataclasses import dataclass

from schemas.records.kinds import KINDS
from schemas.results.accounts import ROLES, SIGNING, Account, Forbidden
from schemas.results.quality import STEPS, StepName
from schemas.wording.text import Text, listing

ADMIN = "admin"
_PARTIES = " ".join(role for role in ROLES if role != "viewer")
_UPLOADERS = " ".join(role for role in ROLES if any(role in kind.uploaders for kind in KINDS.values()))


@dataclass(frozen=True)
class Action:
    """Something that only some roles may do. `roles` names them, with spaces between."""

    label: Text
    roles: str

    @property
    def who(self) -> Text:
        """The roles in words."""
        return listing(ROLES.get(role, Text("Administrator", "管理员")) for role in self.roles.split())


def _step(step: StepName, roles: str) -> Action:
    return Action(Text("A problem’s step: {step}", "质量问题：{step}").format(step=STEPS[step]), roles)


ACTIONS: dict[str, Action] = {
    "import": Action(Text("Uploading records", "上传记录"), _UPLOADERS),
    **{
        f"import.{name}": Action(
            Text("Uploading: {kind}", "上传{kind}").format(kind=kind.label),
            " ".join(kind.uploaders),
        )
        for name, kind in KINDS.items()
    },
    "attach": Action(Text("Attaching documents", "添加附件"), _PARTIES),
    "template": Action(Text("Keeping and removing form templates", "保存和删除表格模板"), _PARTIES),
    "undo": Action(Text("Undoing a change of one’s own party", "撤销本单位的变更"), _PARTIES),
    "propose": Action(Text("Asking for new settings", "申请修改设置"), f"{_PARTIES} {ADMIN}"),
    "approve": Action(Text("Approving settings and revisions", "批准设置修改和记录更正"), "supervisor"),
    "remedy": Action(Text("Confirming a treatment or a concession", "确认处理措施或让步接收"), "designer"),
    "answer": Action(Text("Answering a doubt", "核实疑问"), "supervisor"),
    "sample": Action(Text("Issuing a sampling plan", "下达抽检计划"), "supervisor"),
    "confirm": Action(Text("Confirming clauses", "确认条文"), "supervisor"),
    "problem.notice": _step("notice", _PARTIES),
    "problem.cause": _step("cause", "contractor designer supervisor"),
    "problem.plan": _step("plan", "contractor designer supervisor"),
    "problem.confirm": _step("confirm", "designer"),
    "problem.treat": _step("treat", "contractor supervisor"),
    "problem.reinspect": _step("reinspect", "laboratory supervisor"),
    "problem.close": _step("close", "supervisor"),
    "problem.photo": _step("photo", _PARTIES),
    "lot.request": Action(Text("Requesting a lot’s inspection", "检验批报验"), "contractor"),
    "lot.accept": Action(Text("Accepting a lot", "检验批验收"), "supervisor"),
    "lot.return": Action(Text("Returning a lot", "退回检验批"), "supervisor"),
    "statement": Action(Text("Issuing a statement of quantities", "签发计量单"), "contractor supervisor"),
    "acknowledged": Action(Text("Acknowledging a hold", "确认收到预警"), _PARTIES),
    "explained": Action(Text("Explaining a hold", "登记预警原因"), "contractor monitor designer supervisor"),
    "narrowed": Action(Text("Narrowing a hold", "缩小暂停范围"), "supervisor"),
    "released": Action(Text("Releasing a hold", "解除暂停"), "supervisor"),
    "monitoring_closed": Action(Text("Closing monitoring", "结束监测"), "supervisor"),
    "decide": Action(Text("Deciding on unloading or paving", "登记卸载或铺筑意见"), "designer supervisor"),
    "alerts": Action(Text("Setting up alerts", "设置通知"), f"monitor supervisor {ADMIN}"),
    "strength_reduction": Action(Text("Saving the results of strength reduction", "保存强度折减法的结果"), _PARTIES),
    "dossier": Action(Text("Issuing the dossier", "生成验收资料包"), _PARTIES),
    "sign": Action(Text("Signing off", "签认"), " ".join(SIGNING)),
    "password": Action(Text("Changing one’s own password", "修改本人密码"), " ".join(ROLES)),
    "accounts": Action(Text("Managing accounts and tokens", "管理账户和令牌"), ADMIN),
    "backup": Action(Text("Backing up", "备份"), ADMIN),
}


READING_ACTIONS = frozenset({"backup"})
"""The actions that store nothing, and so can be done in a read-only project."""
_UPLOADS = {"import", *(f"import.{name}" for name in KINDS)}


def allows(account: Account | None, action: str) -> bool:
    """Whether an account may do an action. Without accounts one person does everything. A token only uploads."""
    roles = ACTIONS[action].roles.split()
    if account is None:
        return True
    if account.token:
        return action in _UPLOADS and account.role in roles
    return account.role in roles or (account.admin and ADMIN in roles)


def forbidden(account: Account, action: str) -> Forbidden:
    """The refusal for an account that may not do an action. It says who may."""
    text = Text(
        "{name} ({role}) is not allowed this: {action}. Ask one of these to do it: {who}.",
        "{name}（{role}）无权执行“{action}”。请由{who}办理。",
    )
    role = Text("a token", "令牌") if account.token and action not in _UPLOADS else ROLES[account.role]
    return Forbidden(text.format(name=account.name, role=role, action=ACTIONS[action].label, who=ACTIONS[action].who))
