"""Whether a period's statement may be issued, and whether an issued one may be withdrawn."""

import datetime as dt
from collections.abc import Sequence

from schemas.results.quantities import Quantities, Statement
from schemas.wording.text import Text, listing

_OF_A_LOT = Text(
    "A statement is issued for whole sites, so that no pile is in two. It lists each lot's share. Leave the lot out.",
    "计量单按整个工点签发，以免重复计量；其中已分列各检验批的数量。请不要指定检验批。",
)
_SAME_DAYS = Text(
    "Statement {number}, for {start} to {end}, has been issued already. Later changes come into the next one.",
    "{start} 至 {end} 的计量单（第 {number} 期）已经签发，不再重复签发。此后的变化将计入下一期。",
)
_OVERLAP = Text(
    "Statement {number} ({sites}) goes up to {end}, so the next begins on {next} or later. To issue those days again, withdraw it first.",
    "第 {number} 期计量单（{sites}）已计至 {end}，下一期须从 {next} 或之后开始。如需重新计量，请先撤销该期。",
)
_FUTURE = Text(
    "The period ends on {end}, which has not come yet. Issue it then, or end it today at the latest.",
    "本期截止日期 {end} 尚未到来。请届时再签发，或将截止日期改为今天或之前。",
)
_UNSTATED = Text(
    "Piles finished before {start} that are in no statement: {sites}. Start the period earlier, or first issue a statement "
    "for those days. Do that too if they were paid for on paper, so that they are not counted again.",
    "{start} 之前完成的桩尚未计量：{sites}。请将起始日期提前，或先为此前的日期签发一期；"
    "即使这些桩已在纸面上计量过，也请先补签一期，以免再次计入。",
)
_BEHIND = Text(
    "Statement {number} ({sites}) goes up to {end}, but other sites have piles of those days that are in no statement: {left}. "
    "First issue a statement for each of those sites alone, up to {end}. Or withdraw statement {number}, if it is not paid, and issue all together.",
    "第 {number} 期计量单（{sites}）已计至 {end}，而其他工点此前完成的桩尚未计量：{left}。"
    "请先为这些工点逐个单独签发至 {end}；如第 {number} 期尚未支付，也可撤销后一并签发。",
)
_NOTHING = Text(
    "The period has no pile to pay for and nothing to adjust, so there is nothing to issue.",
    "本期没有可计量的桩，也没有调整，无需签发。",
)
_LATER = Text(
    "Statement {later} builds on statement {number}. Withdraw it first (change {change}), or leave both: a correction comes into the next statement.",
    "第 {later} 期计量单以第 {number} 期为基础，请先撤销第 {later} 期（第 {change} 次变更）。也可都不撤销：更正会作为调整计入下一期。",
)


def why_not_issue(quantities: Quantities, statements: Sequence[Statement], today: dt.date) -> Text | None:
    """What stands in the way of issuing these quantities after the `statements` that stand; None if nothing does."""
    start, end = quantities.start, quantities.end
    own = [each for each in statements if any(each.covers(site.site) for site in quantities.sites)]
    if quantities.lot:
        return _OF_A_LOT
    if quantities.overlaps:
        for each in own:
            same_sites = all(each.covers(site.site) for site in quantities.sites)
            if same_sites and (each.quantities.start, each.quantities.end) == (start, end):
                return _SAME_DAYS.format(number=each.number, start=start, end=end)
        last = max(own, key=lambda each: each.quantities.end)
        reached = last.quantities.end
        after = reached + dt.timedelta(days=1)
        return _OVERLAP.format(number=last.number, sites=listing(last.sites, 5), end=reached, next=after)
    if end > today:
        return _FUTURE.format(end=end)
    count = Text("{n} on site {site}", "工点 {site} 有 {n} 根")
    if left := [count.format(site=each.site, n=each.unstated.piles) for each in quantities.sites if each.unstated]:
        for each in own:
            # The period cannot start earlier, since it would reach back into this statement.
            if (reached := each.quantities.end) == start - dt.timedelta(days=1):
                sites = listing(each.sites, 5)
                return _BEHIND.format(number=each.number, sites=sites, end=reached, left=listing(left, 8))
        return _UNSTATED.format(start=start, sites=listing(left, 8))
    return None if any(site.lines for site in quantities.sites) else _NOTHING


def why_not_withdraw(statement: Statement, statements: Sequence[Statement]) -> Text | None:
    """The reason, if a later one of the `statements` that stand was worked out from this one."""
    for later in reversed(statements):
        if later.change > statement.change and (later.quantities.whole or any(map(statement.covers, later.sites))):
            return _LATER.format(later=later.number, number=statement.number, change=later.change)
    return None
