"""Sets the piles as they are now against what earlier statements counted.

A statement is the difference between the two, pile by pile. So whatever happened in between, the statements add up to the
piles that are payable at the last of them, and each pile is in that sum once.
"""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from qc.quantities.counting import SitePiles
from schemas.names import name_key
from schemas.results.quantities import PILE_SORTS, Cause, CountedPile, HeldPile, Statement, StatementLine
from schemas.wording.text import Text, figure

_FROM_TO = Text("{what}: was {was}, is {now}.", "{what}由 {was} 改为 {now}。")
_BLANK = Text("blank", "空白")
_COMPARED: dict[str, tuple[Cause, Text]] = {
    "driven_m": ("corrected", Text("Depth (m)", "沉管深度（m）")),
    "stone_m3": ("corrected", Text("Stone (m³)", "填料量（m³）")),
    "sleeve_m": ("corrected", Text("Sleeve length (m)", "套筒长度（m）")),
    "design_m": ("design", Text("Design length (m)", "设计桩长（m）")),
    "day": ("moved", Text("Day finished", "成桩日期")),
    "lot": ("moved", Text("Lot", "检验批")),
    "rig": ("moved", Text("Rig", "桩机")),
    "sort": ("moved", Text("Sort of pile", "桩类")),
}
"""What can differ in a pile, with the cause that it is put down to. The first that differs names the cause."""
_ATTEMPT = Text(
    "Only the last attempt counts: it was attempt {was}, and is attempt {now}.",
    "只计最后一次施工：原计第 {was} 次，现为第 {now} 次。",
)
_COUNTED_IN = Text("Statement {number} counted it.", "第 {number} 期已计量。")
_WITHDRAWN = Text(
    "Its log has been undone, or moved to another site or number.", "其施工记录已撤销，或已改记到其他工点、桩位编号。"
)
_CANCELLED = Text("It has been cancelled.", "该桩已取消。")
_AGAIN_NOW = Text(
    "That is taken back, and it counts among this period's piles.", "原计量数量予以扣回，改在本期完成中计列。"
)
_AGAIN_LATER = Text(
    "That is taken back, and it will count in the period of its new day.",
    "原计量数量予以扣回，待新日期所在的一期再计。",
)
_RELEASED = Text("Statement {number} held it back, and it is now released.", "第 {number} 期暂缓计量，现已解除。")
_LATE = Text(
    "Its log was entered or put right after the statement for its day.", "该日所在的一期签发后，才补报或更正其记录。"
)


@dataclass(frozen=True)
class Issued:
    """What a site's statements have counted so far.

    `piles` has each pile as it was last counted, and `numbers` the statement that did so. `held` are the piles that the last
    statement held back, `number` is that statement's, and `end` its last day.
    """

    piles: Mapping[str, CountedPile] = field(default_factory=dict)
    numbers: Mapping[str, int] = field(default_factory=dict)
    held: Collection[str] = ()
    number: int = 0
    end: dt.date = dt.date.min


def issued_on(site: str, statements: Sequence[Statement]) -> Issued:
    """The sum of the statements that cover a site, which are given oldest first."""
    if not statements:
        return Issued()
    piles: dict[str, CountedPile] = {}
    numbers: dict[str, int] = {}
    for statement in statements:
        lines = own.lines if (own := statement.of_site(site)) else ()
        for line in lines:
            if line.was:
                del piles[line.was.pile]
        counted = {line.now.pile: line.now for line in lines if line.now}
        piles |= counted
        numbers |= dict.fromkeys(counted, statement.number)
    held = {each.pile.pile for each in own.held} if own else set()
    return Issued(piles, numbers, held, number=statement.number, end=statement.quantities.end)


def _shown(pile: CountedPile, name: str) -> object:
    value = PILE_SORTS[pile.sort] if name == "sort" else getattr(pile, name)
    return _BLANK if value is None else figure(value, places=6) if isinstance(value, float) else value


def _differences(was: CountedPile, now: CountedPile) -> list[tuple[Cause, Text]]:
    """How a pile differs from what was counted. Another spelling of its rig is no difference."""
    found: list[tuple[Cause, Text]] = []
    if was == now:
        return found
    if was.attempt != now.attempt:
        cause: Cause = "redriven" if now.attempt > was.attempt else "withdrawn"
        found.append((cause, _ATTEMPT.format(was=was.attempt, now=now.attempt)))
    if name_key(was.rig or "") == name_key(now.rig or ""):
        now = now._replace(rig=was.rig)
    for name, (cause, what) in _COMPARED.items():
        if getattr(was, name) != getattr(now, name):
            found.append((cause, _FROM_TO.format(what=what, was=_shown(was, name), now=_shown(now, name))))
    return found


def adjustments(
    issued: Issued, piles: SitePiles, *, held: Mapping[str, HeldPile], start: dt.date, end: dt.date
) -> Iterator[StatementLine]:
    """A line for each counted pile that is no longer as it was counted.

    One whose day is now in the period or after it is taken back whole, since it counts with the piles of that day.
    """
    built, cancelled = {pile.pile: pile for pile in piles.built}, {pile.pile for pile in piles.cancelled}
    for name, was in issued.piles.items():
        now = built.get(name)
        found: list[tuple[Cause, Text]]
        if now is None:
            found = [("cancelled", _CANCELLED) if name in cancelled else ("withdrawn", _WITHDRAWN)]
        elif name in held:
            found, now = [("held", reason) for reason in held[name].reasons], None
        else:
            found = _differences(was, now)
            if now.day and now.day >= start:
                found, now = [*found, ("moved", _AGAIN_NOW if now.day <= end else _AGAIN_LATER)], None
        if found:
            reason = sum((text for _, text in found), _COUNTED_IN.format(number=issued.numbers[name]))
            yield StatementLine("adjustment", found[0][0], was, now, reason)


def brought_forward(issued: Issued, payable: Iterable[CountedPile]) -> Iterator[StatementLine]:
    """A line for each payable pile of a day that the statements have passed, and that they have not counted."""
    released = _RELEASED.format(number=issued.number)
    for pile in payable:
        if pile.day and pile.day <= issued.end and pile.pile not in issued.piles:
            if pile.pile in issued.held:
                yield StatementLine("brought_forward", "released", None, pile, released)
            else:
                yield StatementLine("brought_forward", "late", None, pile, _LATE)


def lines_of_lot(lines: Iterable[StatementLine], lot: str) -> Iterator[StatementLine]:
    """A lot's share of some lines. A pile that has changed lots leaves the one and enters the other."""
    for line in lines:
        was, now = (pile if pile and pile.lot == lot else None for pile in (line.was, line.now))
        if was or now:
            yield line._replace(was=was, now=now)
