"""The words for statuses and choices. Each is called the same thing everywhere."""

from schemas.text import Text

WORDS: dict[str, Text] = {
    # Findings and piles
    "fail": Text("Fails", "不合格"),
    "missing": Text("Missing", "缺失"),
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
    # Verdicts
    "accepted": Text("Accepted", "验收合格"),
    "rejected": Text("Rejected", "验收不合格"),
    "incomplete": Text("Incomplete", "未完成"),
    "ready": Text("Ready to sign", "可以签认"),
    "not_ready": Text("Not ready", "尚不能签认"),
    # Monitoring
    "normal": Text("Normal", "正常"),
    "warning": Text("Warning", "达到预警值"),
    "alarm": Text("Alarm", "超过控制值"),
    "no_data": Text("No data", "无数据"),
    "unrated": Text("No limit", "未设控制值"),
    "overdue": Text("Overdue", "逾期未测"),
    "unread": Text("Not read since the last layer", "填筑后未测"),
    "retired": Text("Retired", "已停用"),
    "hold": Text("On hold", "暂停施工"),
    "raised": Text("Raised", "待确认"),
    "acknowledged": Text("Acknowledged", "已确认"),
    "explained": Text("Explained", "已分析原因"),
    "released": Text("Released", "已解除"),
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
    "general": Text("General", "一般项目"),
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
    "under_way": Text("Under way", "施工中"),
    # Changes
    "init": Text("Project created", "创建项目"),
    "configure": Text("Settings changed", "修改设置"),
    "import": Text("Import", "导入"),
    "remedy": Text("Remedy", "处理记录"),
    "attach": Text("Attachment", "附件"),
    "undo": Text("Undo", "撤销"),
    "yes": Text("Yes", "是"),
    "no": Text("No", "否"),
}

GATES: dict[str, Text] = {
    "piles": Text("Piles, before the cushion is laid (4.6)", "桩体检验（铺褥垫层前，4.6）"),
    "quality": Text("Quality verdict (5.4.4)", "质量验收结论（5.4.4）"),
    "handover": Text("Handover file (5.4.2)", "验收资料（5.4.2）"),
}
