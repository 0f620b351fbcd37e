"""The clauses that no record can show: what a person confirms for each, and those that ask nothing of a site."""

from qc.rules.process import NO_GO_HOURS, NO_GO_M
from schemas.wording.text import Text

STATEMENTS = {
    "3.1.2": Text(
        "The design rests on a site investigation, and on what is known of the structure and its surroundings.",
        "设计依据了勘察成果以及上部结构、周边环境资料。",
    ),
    "3.1.3": Text("This stretch of road has a design of its own.", "本路段已作专项设计。"),
    "3.2.2": Text(
        "The geogrid meets its product standards, holds the stone in, and was carried and stored out of sun and away from fire.",
        "土工格栅符合产品标准，网孔不漏料，运输和存放时已遮盖、防晒、防火。",
    ),
    "3.3.3": Text(
        "The cushion's geosynthetics, and any membrane on special ground, are as designed.",
        "褥垫层的土工合成材料及特殊地基上的土工膜均按设计设置。",
    ),
    "3.3.4": Text(
        "The pile length suits the bearing layer and any risk of liquefaction.", "桩长已考虑持力层埋深和液化处理深度。"
    ),
    "4.1.1": Text(
        "A construction plan sets out the method, its parameters and its quality control.",
        "已编制施工组织计划，工艺、参数和质量控制措施明确。",
    ),
    "4.1.2": Text(
        "Before work began the site was levelled and set out, the plant checked, and the crews briefed and trained.",
        "开工前已完成场地平整、放样、设备检查、技术交底和安全培训。",
    ),
    "4.3.2": Text(
        "The designer confirmed any change to the slot, and the gate was cut from the tube's own steel.",
        "槽口如有调整已经设计单位确认，弧形门用桩管母材制作。",
    ),
    "4.4.2": Text("The trial was on ground that is typical of this site.", "试桩位置的地质条件对本工点具有代表性。"),
    "4.4.3": Text(
        "The trial used the same method, plant and materials as the works.", "试桩的工艺、设备和材料与正式施工相同。"
    ),
    "4.5.1": Text(
        "Before each pile the rig was steady, plumb and centred, with its gate shut.",
        "每根桩沉管前，桩机均已稳固、调直、对中，弧形门已关闭。",
    ),
    "4.5.4": Text(
        "The stone's level was taped and made up before each sleeve went in.", "放入套筒前均已量测并调整碎石面高度。"
    ),
    "4.5.5": Text(
        "Sleeves went in straight and undamaged, and the gate was sealed again.",
        "套筒放入时无扭曲、破损，弧形门已重新关严。",
    ),
    "4.5.6": Text(
        "Piles were marked, and no heavy work was done within {metres:g} m of one for {hours} hours.",
        "桩体已作标识，成桩后 {hours} 小时内周边 {metres:g} m 未进行重型作业。",
    ).format(metres=NO_GO_M, hours=NO_GO_HOURS),
    "4.6(2)": Text(
        "Loose stone and pile heads above the design level were cleared before the cushion.",
        "铺褥垫层前已清除松散桩体和高出设计标高的桩头。",
    ),
    "5.2.2": Text(
        "The test reports went to the owner, the designer and the supervisor.", "检测报告已提交建设、设计和监理单位。"
    ),
    "5.3.2": Text(
        "While piles were built, the ground's settlement and its sideways movement at depth were monitored.",
        "成桩期间已监测地表沉降和深层土体水平位移。",
    ),
    "5.3.3": Text(
        "The monitoring sections are typical, and the benchmarks stand on stable ground.",
        "监测断面具有代表性，基准点位于变形影响范围之外。",
    ),
    "5.3.6": Text(
        "Monitoring results went regularly to the four parties.", "监测成果已定期报送建设、设计、监理和施工单位。"
    ),
    "5.4.1": Text("Acceptance follows the current procedure for highway works.", "验收程序符合现行公路工程验收规定。"),
}
"""What a person confirms under the T/CECS G standard, by clause."""
WRAPPED_STATEMENTS = {
    "3.0.3": Text(
        "The design rests on a detailed site investigation and on the structure's design.",
        "设计依据了详细勘察资料及上部结构、基础设计资料。",
    ),
    "3.0.6": Text(
        "Settlement was checked, and stability too on a slope or under large horizontal loads.",
        "已作变形验算；位于斜坡或水平荷载较大时已作稳定性验算。",
    ),
    "3.0.10": Text("Load test plates stood on top of the cushion.", "载荷试验的承压板置于垫层顶面。"),
    "5.0.2": Text(
        "Holes were formed by a method that suits the ground, by auger in saline soil.",
        "成孔方法与地基相适应，盐渍土中采用螺旋钻。",
    ),
    "5.0.4": Text("The sacks' diameter suits the holes.", "土工布袋直径与钻孔直径相适应。"),
    "5.0.6": Text(
        "Pile heads were cleared, tamped and levelled to the design level.", "桩头已清理、夯实并整平至设计标高。"
    ),
    "5.0.9": Text("Someone was charged with watching each stage of the work.", "各施工环节均有专人监测。"),
}
"""What a person confirms under the code for wrapped columns, by its own clauses."""

BY_VERDICT = {
    "5.2.1(2)": "`position`",
    "5.2.1(3)": "the waiting time of key items",
    "5.2.1(4)": "`length`, `diameter`",
    "5.2.1(5)": "`density`",
    "5.2.1(6)": "`pile_capacity`, `composite_capacity`",
    "5.2.2": "the problem register",
    "5.3.8": "item 8 of the handover list",
    "5.4.1": "the verdict waits for every pile and test",
    "5.4.2": "the handover list",
    "5.4.3": "the acceptance items",
    "5.4.4": "the verdict",
    "5.4.5": "the problem register, remedies and retests",
    "4.5.6": "the no-go zone on the plan",
    "4.6(4)": "`cushion`",
    "5.3.4": "overdue points",
    "5.3.5": "the rate limits",
    "3.4.1": "`design.pile_capacity`, `design.grid_strength`",
    "3.5.5": "`design.stability`, `design.strength_reduction`, `design.strength_due`; `calc` for a broken slip line",
    "3.5.8": "`design.stability`",
}
"""Clauses that are checked by something other than a rule that cites them."""
NOT_APPLICABLE = {
    "3.3.1": Text("It describes the parts of the ground, and sets no limit.", "仅说明复合地基的组成，没有限值。"),
    "5.4.6": Text(
        "The four parties sign and seal on paper, once the handover is ready.",
        "验收资料齐全后，由四方在纸质报告上签字盖章。",
    ),
}
"""Clauses that ask nothing of a site's records, and why."""

_CLAUSES_IN_SECTION = {
    "3.1": 4,
    "3.2": 4,
    "3.3": 4,
    "3.4": 5,
    "3.5": 9,
    "4.1": 4,
    "4.2": 3,
    "4.3": 4,
    "4.4": 4,
    "4.5": 6,
    "5.2": 2,
    "5.3": 8,
    "5.4": 6,
}
_ENTRIES_IN_LIST = {"4.6": 5, "5.1": 6, "5.2.1": 6}
_NUMBERED = {f"{section}.{n + 1}" for section, count in _CLAUSES_IN_SECTION.items() for n in range(count)}
_LISTED = {f"{clause}({n + 1})" for clause, count in _ENTRIES_IN_LIST.items() for n in range(count)}
CLAUSES = sorted((_NUMBERED - _ENTRIES_IN_LIST.keys()) | _LISTED)
"""Every clause of chapters 3 to 5. One that is a list counts entry by entry."""
