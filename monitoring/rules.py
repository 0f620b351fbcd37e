"""The rules of monitoring, each declared once."""

from monitoring.unloading import rules as unloading
from schemas.records.monitoring_kinds import POINTS
from schemas.results.findings import Rule
from schemas.results.shared_rules import PILING_DURING_HOLD as PILING_DURING_HOLD
from schemas.wording.text import Text

LEVEL = Rule(
    "monitor.level",
    "5.3.7",
    Text("Warning or alarm", "监测预警"),
    Text(
        "Reported by the import that raises a warning or an alarm. Only a release answers it.",
        "导入的读数达到预警值或超过控制值时报告；须经解除方可消除。",
    ),
    topic="monitoring",
    remediable=False,
)
FILL_DURING_HOLD = Rule(
    "monitor.fill_during_hold",
    "5.3.7",
    Text("Fill placed during a hold", "暂停期间填筑"),
    Text(
        "Fails for each layer placed between a hold's first reading and its release. On the day that the hold began, "
        "it is a doubt if the layer or that reading has no hour. Under a narrowed hold, a section's layer outside the stretch "
        "is a doubt if it may reach into it.",
        "自预警起至解除前，每填筑一层记一项不合格；预警当天的填筑层，若填筑或观测未注明时刻，记为待核实。"
        "暂停范围缩小后，范围外断面的填筑层若可能延伸到范围内，记为待核实。",
    ),
    of="site",
    doubts=True,
    topic="monitoring",
)
NARROWED_BACK = Rule(
    "monitor.narrowed_back",
    "5.3.7",
    Text("Hold narrowed after the work", "事后缩小暂停范围"),
    Text(
        "Advisory when a narrowing was dated back, and so cleared piles or layers that were on record as work during the hold.",
        "补记缩小暂停范围，使已记为暂停期间施工的成桩或填筑不再计入时提示。",
    ),
    of="site",
    topic="monitoring",
    remediable=False,
)
LAYER_UNREAD = Rule(
    "monitor.layer_unread",
    "5.3.4(2)",
    Text("Layer not read", "填筑层未观测"),
    Text(
        "Missing when a settlement or toe point that was in use had no reading between one layer and the next.",
        "在用的沉降或坡脚测点在相邻两层之间没有观测时记为缺失。",
    ),
    topic="monitoring",
)
PLAN = Rule(
    "monitor.plan",
    "5.3.1",
    Text("Monitoring plan", "监测方案"),
    Text(
        "Missing until the settings say who approved the plan, and when. Advisory if that was after work began.",
        "设置中未填写监测方案的审查人和日期时记为缺失；审查晚于开工时提示。",
    ),
    topic="monitoring",
    remediable=False,
)
INSTRUMENTS = Rule(
    "monitor.instruments",
    "5.3.2",
    Text("Instruments needed", "监测项目"),
    Text(
        "Missing without settlement and toe points; without an inclinometer while piling; on an important stretch, "
        "without inclinometer, layered and pore pressure points; beside structures, without points on them.",
        "缺少沉降或坡脚测点、成桩期间缺少测斜、重要路段缺少测斜、分层沉降或孔压、邻近建筑物而未设测点时记为缺失。",
    ),
    topic="monitoring",
)
LAYOUT = Rule(
    "monitor.layout",
    "5.3.3",
    Text("Layout of points", "测点布置"),
    Text(
        "Missing unless one section has plates on the centreline, both shoulders and both toes, and toe stakes on both sides. "
        "Advisory for a toe stake inside the shoulders.",
        "没有任何断面同时具备中线、两侧路肩、两侧坡脚的沉降板和两侧的坡脚位移测点时记为缺失；坡脚位移测点位于路肩以内时提示。",
    ),
    topic="monitoring",
)
UNKNOWN_POINT = Rule(
    "monitor.unknown_point",
    "5.3.8",
    Text("Point not registered", "测点未登记"),
    Text(
        "Missing for a point that has readings but no type, and so no limit.",
        "有观测记录但未登记类型（因而没有控制值）时记为缺失。",
    ),
    topic="monitoring",
    remediable=False,
)
UNUSABLE = Rule(
    "monitor.unusable",
    "5.3.8",
    Text("Reading cannot be rated", "读数无法评定"),
    Text(
        "Missing when readings lack their calibration or one face, are of another instrument's sort, or when the latest "
        "survey lacks depths that earlier ones had.",
        "读数缺少标定参数或正反测之一、与仪器类型不符，或最近一次观测缺少此前已有的深度时记为缺失。",
    ),
    topic="monitoring",
    remediable=False,
)
CHECKSUM = Rule(
    "monitor.checksum",
    "5.3.6",
    Text("Inclinometer checksum", "测斜校验和"),
    Text(
        "Advisory when the sum of the two faces strays from its survey's median by over 0.1% of the probe constant.",
        "正反测之和偏离该次观测的中位数超过仪器常数的 0.1% 时提示。",
    ),
    topic="monitoring",
    remediable=False,
)
MATSUO = Rule(
    "monitor.matsuo",
    "5.3.6",
    Text("Matsuo chart", "松尾图"),
    Text(
        "Advisory when a section lies on or beyond Matsuo and Kawamura's failure line, which comes from untreated ground.",
        "断面达到松尾–川村破坏线时提示。该线来自未处理地基，仅供参考。",
    ),
    topic="monitoring",
    remediable=False,
)
GAP = Rule(
    "monitor.gap",
    "5.3.4",
    Text("Gap in the readings", "观测中断"),
    Text(
        "Missing for a point that once went unread for longer than the interval then in force.",
        "测点曾有超过当时规定间隔未观测的，记为缺失。",
    ),
    topic="monitoring",
)
MISDATED = Rule(
    "monitor.date",
    "5.3.6",
    Text("Date in doubt", "日期存疑"),
    Text(
        "A doubt for a reading or a layer that was recorded before its own time, or is dated long before the others of its point or section.",
        "观测或填筑时间晚于录入时间，或远早于该测点（断面）的其他记录时，记为待核实。",
    ),
    of="site",
    doubts=True,
    topic="monitoring",
    remediable=False,
)
UNTIED = Rule(
    "monitor.total",
    "5.3.6",
    Text("Total in doubt", "累计值存疑"),
    Text(
        "A doubt for a level that nothing ties to the reading before: the first after cumulative values, or the first after a voided rod extension.",
        "高程读数与此前的读数无法衔接（由累计值改记高程，或接管当次的读数已作废）时，记为待核实。",
    ),
    of="site",
    doubts=True,
    topic="monitoring",
    remediable=False,
)
FILL_HEIGHT = Rule(
    "monitor.fill_height",
    "5.3.4(2)",
    Text("Fill height in doubt", "填筑高度存疑"),
    Text(
        "A doubt for a height that falls without being marked as unloading, and for small heights that repeat as thicknesses would.",
        "填筑高度下降而未注明卸载，或连续多行的高度都只有一层厚时，记为待核实。",
    ),
    of="site",
    doubts=True,
    topic="monitoring",
    remediable=False,
)
RULES = {
    rule.id: rule
    for rule in (
        LEVEL,
        FILL_DURING_HOLD,
        PILING_DURING_HOLD,
        NARROWED_BACK,
        LAYER_UNREAD,
        GAP,
        MISDATED,
        UNTIED,
        FILL_HEIGHT,
        PLAN,
        INSTRUMENTS,
        LAYOUT,
        UNKNOWN_POINT,
        UNUSABLE,
        CHECKSUM,
        MATSUO,
        *unloading.RULES,
    )
}


def type_label(name: str) -> Text:
    return POINTS["type"].choices[name][0]
