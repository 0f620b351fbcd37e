"""The rule that both monitoring and construction must know: monitoring finds it, and its remedy is work on a pile."""

from schemas.results.findings import Rule
from schemas.wording.text import Text

PILING_DURING_HOLD = Rule(
    "monitor.piling_during_hold",
    "5.3.7",
    Text("Pile built during a hold", "暂停期间成桩"),
    Text(
        "Fails for each pile started in that time, unless it is known to stand outside a narrowed hold. "
        "One with no hour on the day that the hold began is a doubt.",
        "上述期间开工的每根桩记一项不合格；确知位于缩小后的暂停范围之外的除外。预警当天成桩而未注明时刻的，记为待核实。",
    ),
    doubts=True,
)
