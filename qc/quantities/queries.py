"""What a statement would count though it may be a slip or a second count. Someone must check it before issuing."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from qc.engine.piles import Piles
from qc.quantities.lines import issued_on
from qc.quantities.notes import LOGGED_COLUMNS, about_piles
from schemas.names import name_key
from schemas.results.quantities import CountedPile, SiteQuantities, Statement
from schemas.wording.text import Text

MOST_LIKELY_MULTIPLES = {"driven_m": 2, "stone_m3": 3}
"""A depth over this many design lengths, or stone over this many design volumes, may be a slipped decimal point. Pilebook's own figures."""

_UNSCHEDULED = Text(
    "Piles that are counted but are not in the schedule: {n} ({names}). Check that none is another pile under a wrong number.",
    "{n} 根桩（{names}）已计入，但不在桩位表中。请核对是否因编号写错而重复。",
)
_ELSEWHERE = Text(
    "Piles that site {site} has counted too, with the same number, rig, day, depth and stone: {n} ({names}). If their log was put on the "
    "wrong site, undo it there and issue that site's statement with this one.",
    "{n} 根桩（{names}）在工点 {site} 已经计量，编号、桩机、日期、深度和填料量均相同。如记录曾导错工点，请撤销该工点的记录，并将其一并签发扣回。",
)
_TWICE = Text(
    "Piles that count here and on site {site} too, with the same number, rig, day, depth and stone: {n} ({names}). If one log was put "
    "on both sites, undo it on the wrong one before issuing, or they are paid for twice.",
    "{n} 根桩（{names}）同时计入本工点和工点 {site}，编号、桩机、日期、深度和填料量均相同。如同一份记录导入了两个工点，请先撤销导错的一份再签发，以免重复计量。",
)
_REPLACED = Text(
    "Piles that count though a replacement was built for them, which counts too: {n} ({names}). Cancel any that is not to be paid for.",
    "{n} 根桩（{names}）已有补桩替代，原桩和补桩均已计入。原桩不应计量的，请将其取消。",
)
_FAR_OVER = Text(
    "Piles whose {what} is over {times} times the design's, and counts as logged: {n} ({names}). Check the decimal point.",
    "{n} 根桩（{names}）的{what}超过设计值的 {times} 倍，已按记录计入。请核对小数点是否写错。",
)


def perhaps_overpaid(piles: Piles, counting: Sequence[CountedPile], held: Collection[str]) -> Iterator[Text]:
    """The queries on the piles that a statement is `counting`: replaced, not scheduled, or far above their design."""
    names = dict.fromkeys(pile.pile for pile in counting)
    finished = piles.built & ~piles.cancelled & ~np.isnat(piles.finished_day)

    def is_payable(name: str) -> bool:
        return name in piles.position and bool(finished[piles.position[name]]) and name not in held

    replaced = [
        name
        for name, others in piles.replacements.items()
        if is_payable(name) and any(is_payable(other) and (name in names or other in names) for other in others)
    ]
    yield from about_piles(_REPLACED, replaced)
    if piles.scheduled.any():
        yield from about_piles(_UNSCHEDULED, [name for name in names if not piles.scheduled[piles.position[name]]])
    length_m = piles.designed("length_m")
    designed = {"driven_m": length_m, "stone_m3": length_m * piles.designed("section_m2")}
    for name, times in MOST_LIKELY_MULTIPLES.items():
        most = (times * designed[name]).tolist()
        over = [pile.pile for pile in counting if (getattr(pile, name) or 0) > most[piles.position[pile.pile]]]
        yield from about_piles(_FAR_OVER, over, what=LOGGED_COLUMNS[name][1], times=times)


def _record(pile: CountedPile) -> tuple[object, ...]:
    return pile.pile, name_key(pile.rig or ""), pile.day, pile.driven_m, pile.stone_m3


def counted_elsewhere(sites: Sequence[SiteQuantities], statements: Sequence[Statement]) -> dict[str, list[Text]]:
    """For each site, a query on the piles that it would count though another site's statements have, or would with it."""
    taken_back = {(site.site, line.was.pile) for site in sites for line in site.lines if line.was and not line.now}
    counted = {
        _record(pile): other
        for other in dict.fromkeys(site for each in statements for site in each.sites)
        for pile in issued_on(other, [each for each in statements if each.covers(other)]).piles.values()
        if (other, pile.pile) not in taken_back
    }
    counting: dict[tuple[object, ...], str] = {}
    notes = {}
    for site in sites:
        names: dict[tuple[Text, str], list[str]] = {}
        for pile in (line.pile for line in site.lines if not line.was):
            record = _record(pile)
            if (other := counted.get(record, site.site)) != site.site:
                names.setdefault((_ELSEWHERE, other), []).append(pile.pile)
            elif (other := counting.setdefault(record, site.site)) != site.site:
                names.setdefault((_TWICE, other), []).append(pile.pile)
        notes[site.site] = [note for (text, other), own in names.items() for note in about_piles(text, own, site=other)]
    return notes
