"""The rules on unloading and paving. The standard has none, so they serve 5.3.6."""

from schemas.results.findings import Rule
from schemas.wording.text import Text

UNLOADED = Rule(
    "monitor.unloaded_undecided",
    "5.3.6",
    Text("Unloaded without a decision", "未经同意卸载"),
    Text(
        "Fails when a surcharge comes off without the standing agreement of the designer and the supervisor, dated that "
        "day or before. Fill that is taken off during filling or a hold is exempt.",
        "卸除超载时，没有设计和监理单位在当天或此前作出且仍然有效的同意意见，记为不合格。填筑期间或暂停期间的应急卸载除外。",
    ),
    of="site",
    topic="monitoring",
)
PAVED = Rule(
    "monitor.paved_undecided",
    "5.3.6",
    Text("Paved without a decision", "未经同意铺筑路面"),
    Text(
        "Fails when paving begins without the standing agreement of the designer and the supervisor, dated that day or before.",
        "开始铺筑路面时，没有设计和监理单位在当天或此前作出且仍然有效的同意意见，记为不合格。",
    ),
    of="site",
    topic="monitoring",
)
ENTERED_LATE = Rule(
    "monitor.decision_late",
    "5.3.6",
    Text("Decision entered afterwards", "卸载或铺筑意见系事后补录"),
    Text(
        "A doubt when unloading or paving rests on a decision that was entered on a later day than the work.",
        "卸载或铺筑路面所依据的意见在施工次日或以后才录入时，记为待核实。",
    ),
    of="site",
    doubts=True,
    topic="monitoring",
    remediable=False,
)
AGAINST_ANSWER = Rule(
    "monitor.decided_against",
    "5.3.6",
    Text("Agreed although conditions were not met", "条件未满足而同意卸载或铺筑"),
    Text(
        "Advisory for each agreement to unload or to pave that was given when the records said no, or not yet sure.",
        "在记录表明不具备条件或尚不能确定时同意卸载或铺筑路面的，逐项提示。",
    ),
    of="site",
    topic="monitoring",
    remediable=False,
)
STOPPED_DEAD = Rule(
    "monitor.stopped_dead",
    "5.3.6",
    Text("Plate stopped dead", "沉降读数突然不变"),
    Text(
        "A doubt for a plate that passes its two months only by repeating one value, after it had been settling.",
        "沉降板原本仍在下沉，此后读数完全不变而满足月沉降量要求时，记为待核实。",
    ),
    of="site",
    doubts=True,
    topic="monitoring",
    remediable=False,
)
QUICKENING = Rule(
    "monitor.quickening",
    "5.3.6",
    Text("Plate quickening", "沉降重新加快"),
    Text(
        "A doubt for a plate whose two months are within the limit, but whose last 15 days are too fast and faster than before.",
        "连续两个月的月沉降量未超限，但最近 15 天沉降偏快且明显快于此前时，记为待核实。",
    ),
    of="site",
    doubts=True,
    topic="monitoring",
    remediable=False,
)
TOE_MOVING = Rule(
    "monitor.toe_moving",
    "5.3.6",
    Text("Toe moving beside quiet plates", "沉降稳定而坡脚仍在位移"),
    Text(
        "A doubt for a toe stake that moved by over twice the monthly limit in its last month, while a plate of its cross-section is quiet.",
        "同断面的沉降板已满足月沉降量要求，而坡脚位移测点最近一个月的位移超过该上限的两倍时，记为待核实。",
    ),
    of="site",
    doubts=True,
    topic="monitoring",
    remediable=False,
)
RULES = (UNLOADED, PAVED, ENTERED_LATE, AGAINST_ANSWER, STOPPED_DEAD, QUICKENING, TOE_MOVING)
