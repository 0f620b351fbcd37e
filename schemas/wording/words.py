"""The words for statuses and choices. Each is called the same thing everywhere."""

from schemas.wording.text import Text

WORDS: dict[str, Text] = {
    # Findings and piles
    "fail": Text("Fails", "不合格"),
    "missing": Text("Missing", "缺失"),
    "retest": Text("Retest due", "待复检"),
    "doubt": Text("In doubt", "待核实"),
    "advisory": Text("Advisory", "提示"),
    "pass": Text("Passes", "合格"),
    "not_checked": Text("Not checked", "未检查"),
    "clear": Text("No findings", "未见问题"),
    "closed": Text("Closed", "已处理"),
    "unbuilt": Text("Not logged", "无施工记录"),
    "cancelled": Text("Cancelled", "已取消"),
    # Test results that do not count
    "early": Text("Too early", "间隔期未满"),
    "replaced": Text("Replaced by a retest", "已被复检取代"),
    "uncounted": Text("Not counted", "不计入"),
    # Who tested
    "own": Text("Contractor's own", "自检"),
    "independent": Text("Independent", "抽检"),
    # Verdicts
    "accepted": Text("Accepted", "验收合格"),
    "rejected": Text("Rejected", "验收不合格"),
    "incomplete": Text("Incomplete", "未完成"),
    "ready": Text("Ready to sign", "可以签认"),
    "not_ready": Text("Not ready", "尚不能签认"),
    # Where a lot stands between the contractor and the supervisor
    "lot_building": Text("Not yet requested", "未报验"),
    "lot_requested": Text("Awaits the supervisor", "待监理验收"),
    "lot_returned": Text("Returned", "已退回"),
    "lot_accepted": Text("Handed over", "已中间交工"),
    "lot_stale": Text("To be looked at again", "须重新验收"),
    # Monitoring
    "normal": Text("Normal", "正常"),
    "warning": Text("Warning", "达到预警值"),
    "alarm": Text("Alarm", "超过控制值"),
    "no_data": Text("No data", "无数据"),
    "unrated": Text("No limit", "未设控制值"),
    "no_rate": Text("No rate yet", "尚无速率"),
    "voided": Text("Voided", "已作废"),
    "met": Text("Met", "满足"),
    "not_sure": Text("Not yet sure", "尚不能确定"),
    "not_met": Text("Not met", "不满足"),
    "overdue": Text("Overdue", "逾期未测"),
    "unread": Text("Not read since the last layer", "填筑后未测"),
    "rebound": Text("Rebounding after unloading", "卸载回弹"),
    "retired": Text("Retired", "已停用"),
    "hold": Text("On hold", "暂停施工"),
    "raised": Text("Raised", "待确认"),
    "acknowledged": Text("Acknowledged", "已确认"),
    "explained": Text("Explained", "已分析原因"),
    "narrowed": Text("Extent of the hold set", "调整暂停范围"),
    "released": Text("Released", "已解除"),
    "general": Text("General", "一般路段"),
    "culvert": Text("Culvert", "涵洞"),
    "abutment": Text("Abutment", "桥头"),
    # Handover documents
    "complete": Text("Complete", "齐全"),
    "partial": Text("Partial", "不齐全"),
    "not_needed": Text("Not needed", "无需提供"),
    # Where a limit came from
    "standard": Text("the standard", "规程"),
    "design": Text("the design", "设计"),
    "trial": Text("the trial", "试桩"),
    "default": Text("Pilebook's default", "Pilebook 默认值"),
    # Classes of acceptance item
    "key": Text("Key", "主控项目"),
    "general_item": Text("General", "一般项目"),
    # Settings
    "clay": Text("Clay", "黏性土"),
    "silt": Text("Silt", "粉性土"),
    "sand": Text("Sand", "砂土"),
    "triangular": Text("Triangular", "正三角形"),
    "square": Text("Square", "正方形"),
    "rectangular": Text("Rectangular", "矩形"),
    "top": Text("Top only", "顶部筋箍"),
    "full": Text("Full length", "全长筋箍"),
    "pile_top": Text("The design pile top", "设计桩顶"),
    "platform": Text("The working platform", "施工工作面"),
    "resc": Text("T/CECS G geogrid-encased stone columns (2026 draft)", "T/CECS G 筋箍碎石桩规程（2026 年草案）"),
    "wrapped": Text("Wrapped stone columns (裹体碎石桩)", "裹体碎石桩法处理地基技术规程"),
    "left": Text("Left", "左侧"),
    "right": Text("Right", "右侧"),
    "heavy": Text("Heavy, 63.5 kg", "重型（63.5 kg）"),
    "light": Text("Light, 10 kg", "轻型（10 kg）"),
    "super_heavy": Text("Super heavy, 120 kg", "超重型（120 kg）"),
    "dpl": Text("DPL", "DPL"),
    "dpm": Text("DPM", "DPM"),
    "dph": Text("DPH", "DPH"),
    "dpsh_a": Text("DPSH-A", "DPSH-A"),
    "dpsh_b": Text("DPSH-B", "DPSH-B"),
    "other_probe": Text("Another type", "其他类型"),
    "geogrid": Text("Geogrid", "土工格栅"),
    "wire_mesh": Text("Wire mesh", "钢丝网"),
    "initial": Text("Initial, as in 3.4.4", "初始半径（按 3.4.4）"),
    "deformed": Text("Deformed, as in Appendix A", "变形后半径（按附录 A）"),
    "UU": Text("UU, unconsolidated undrained", "不固结不排水剪（UU）"),
    "CU": Text("CU, consolidated undrained", "固结不排水剪（CU）"),
    "CD": Text("CD, consolidated drained", "固结排水剪（CD）"),
    "deformation": Text("Deformation", "变形控制"),
    "stability": Text("Stability", "稳定性控制"),
    "composite": Text("Composite soil", "复合土体法"),
    "bending": Text("Pile bending", "桩体弯曲破坏法"),
    # An as-built bay, and where its inputs came from
    "measured": Text("measured", "实测"),
    "partly": Text("partly measured", "部分实测"),
    "assumed": Text("assumed", "按设计假定"),
    "observing": Text("Observing", "观测中"),
    "under_way": Text("Under way", "施工中"),
    # Changes
    "init": Text("Project created", "创建项目"),
    "configure": Text("Settings changed", "修改设置"),
    "import": Text("Import", "导入"),
    "remedy": Text("Remedy", "处理记录"),
    "answer": Text("Doubt answered", "核实意见"),
    "attach": Text("Attachment", "附件"),
    "sample": Text("Sampling plan issued", "下达抽检计划"),
    "confirm": Text("Clauses confirmed", "条文确认"),
    "problem": Text("Step of a problem", "质量问题处理"),
    "dossier": Text("Dossier issued", "生成验收资料包"),
    "strength_reduction": Text("Strength reduction", "强度折减法计算"),
    "template": Text("Form template", "表格模板"),
    "monitoring_closed": Text("Monitoring closed", "监测结束"),
    "undo": Text("Undo", "撤销"),
    "account": Text("Account", "账户"),
    "request": Text("Request", "提出申请"),
    "sign": Text("Sign-off", "签认"),
    "lot": Text("Step of a lot", "检验批报验与验收"),
    "decide": Text("Decision on unloading or paving", "卸载或铺筑意见"),
    "statement": Text("Statement issued", "签发计量单"),
    # Requests, accounts and sign-offs
    "waiting": Text("Waiting", "待审批"),
    "approved": Text("Approved", "已批准"),
    "declined": Text("Declined", "已驳回"),
    "enabled": Text("In use", "在用"),
    "disabled": Text("Disabled", "已停用"),
    "signed": Text("Signed", "已签认"),
    "stale": Text("To be signed again", "须重新签认"),
    "yes": Text("Yes", "是"),
    "no": Text("No", "否"),
}

GATES: dict[str, Text] = {
    "piles": Text("Piles, before the cushion is laid (4.6)", "桩体检验（铺褥垫层前，4.6）"),
    "quality": Text("Quality verdict (5.4.4)", "质量验收结论（5.4.4）"),
    "handover": Text("Handover file (5.4.2)", "验收资料（5.4.2）"),
}
"""The three points at which a site must be found ready, in the order in which it reaches them."""
_WRAPPED_GATES = {
    "piles": Text("Piles, before the cushion is laid (6.0.1)", "桩体检验（铺垫层前，6.0.1）"),
    "quality": Text("Quality verdict (6.0.1–6.0.5)", "质量验收结论（6.0.1～6.0.5）"),
    "handover": Text("Handover file (3.0.8)", "验收资料（3.0.8）"),
}


def gate_title(gate: str, standard: str) -> Text:
    """The name of one of the `GATES`, with the clause of the site's own standard."""
    return (_WRAPPED_GATES if standard == "wrapped" else GATES)[gate]


def action_word(action: str) -> Text:
    """The name of a change's action. One called alarm may record only a warning."""
    return Text("Hold raised", "触发预警") if action == "alarm" else WORDS[action]
