"""What a reader of a site's quantities must be told: what the figures leave out, and what no pile is held back for."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from qc.acceptance.concerns import findings_for
from qc.assessment import Assessment
from qc.engine.piles import Piles
from qc.quantities.counting import failed_batches
from qc.quantities.lines import issued_on
from qc.rules.materials import users
from qc.rules.measures import summary_spans
from schemas.names import name_key
from schemas.results.quantities import CountedPile, SiteQuantities, Statement
from schemas.wording.text import Text, listing

MOST_LIKELY_MULTIPLES = {"driven_m": 2, "stone_m3": 3}
"""A depth over this many design lengths, or stone over this many design volumes, may be a slipped decimal point. Pilebook's own figures."""

_COLUMNS = {
    "driven_m": ("depth_m", Text("depth", "沉管深度")),
    "stone_m3": ("fill_m3", Text("stone", "填料量")),
    "sleeve_m": ("sleeve_length_m", Text("sleeve length", "套筒长度")),
}
_BLANK = Text(
    "Piles with no figure for their {what}: {n} ({names}). The sums lack it until the log gives it.",
    "{n} 根桩（{names}）没有{what}的数值，合计中未含；补填后再计。",
)
_RANGED = Text(
    "Piles whose {what} is logged as a range, and counted at its lower end: {n} ({names}).",
    "{n} 根桩（{names}）的{what}记为范围，按下限计。",
)
_UNDATED = Text(
    "Piles with no date, which are in none of the figures: {n} ({names}). Add the date to their logs.",
    "{n} 根桩（{names}）没有成桩日期，未计入任何一期。请在施工记录中补填。",
)
_CANCELLED = Text(
    "Piles that were built and then cancelled, which are in none of the figures: {n} ({names}).",
    "{n} 根桩（{names}）已施工但已取消，不予计量。",
)
_UNSCHEDULED = Text(
    "Piles that are counted but are not in the schedule: {n} ({names}). Check that none is another pile under a wrong number.",
    "{n} 根桩（{names}）已计入，但不在桩位表中。请核对是否因编号写错而重复。",
)
_NO_SCHEDULE = Text(
    "There is no pile schedule, so the piles cannot be set against it.", "没有桩位表，无法与设计数量对比。"
)
_IN_NO_LOT = Text(
    "Piles in no lot, which count for the site alone: {n} ({names}).",
    "{n} 根桩（{names}）不属于任何检验批，只计入工点。",
)
_OTHERS_OPEN = Text(
    "Also open, though against no one pile, so nothing is held back for it: {names}.",
    "另有未处理的事项不针对具体的桩，未据此暂缓计量：{names}。",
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
_AHEAD = Text(
    "Piles dated after today, which no statement counts until that day: {n} ({names}). Check the dates in their logs.",
    "{n} 根桩（{names}）的成桩日期在今天之后，该日之前不会计量。请核对施工记录中的日期。",
)
_FAILED_ITEMS = Text(
    "These acceptance items fail: {names}. Only the piles that failed their tests are held back.",
    "{names}验收不合格；仅对检测不合格的桩暂缓计量。",
)


def _about(text: Text, names: Sequence[str], **more: object) -> Iterator[Text]:
    if names:
        yield text.format(n=len(names), names=listing(names, 5), **more)


def _open_on_others(assessment: Assessment, lot: str | None) -> Iterator[Text]:
    """The failures and doubts of batches, rigs, files and the site that hold no pile back. The cushion is not measured here."""
    holding = [doubt for doubt, touched in assessment.file_doubts if touched.any()]
    holding += [
        failure
        for failure, possible in failed_batches(assessment)
        if possible.any() or len(users(assessment.piles, failure.subject))
    ]
    others = (
        each
        for each in assessment.findings
        if each.open
        and each.of not in ("pile", "spot")
        and (each.status == "fail" or each.doubt)
        and each not in holding
    )
    label = Text("{title} ({subject})", "{title}（{subject}）")
    labels = (label.format(title=f.title, subject=f.subject) for f in findings_for(assessment.scope(lot), others))
    if found := dict.fromkeys(labels):
        yield _OTHERS_OPEN.format(names=listing(found, 5))
    items = assessment.before_cushion(assessment.lot_items[lot] if lot else assessment.items)
    if failed := [item.title for item in items if item.status == "fail"]:
        yield _FAILED_ITEMS.format(names=listing(failed))


def _perhaps_overpaid(piles: Piles, payable: Sequence[CountedPile], held: Collection[str]) -> Iterator[Text]:
    """The payable piles that were replaced, and those with a figure far above their design."""
    paid = piles.built & ~np.isnat(piles.finished_day)
    replaced = {
        name
        for name, others in piles.replacements.items()
        if any(paid[piles.position[other]] and other not in held for other in others)
    }
    yield from _about(_REPLACED, [pile.pile for pile in payable if pile.pile in replaced])
    length_m = piles.designed("length_m")
    designed = {"driven_m": length_m, "stone_m3": length_m * piles.designed("section_m2")}
    for name, times in MOST_LIKELY_MULTIPLES.items():
        most = (times * designed[name]).tolist()
        over = [pile.pile for pile in payable if (getattr(pile, name) or 0) > most[piles.position[pile.pile]]]
        yield from _about(_FAR_OVER, over, what=_COLUMNS[name][1], times=times)


def dated_ahead(built: Sequence[CountedPile], today: dt.date) -> Iterator[Text]:
    """A note of the piles whose day has not come, which a slip in the month or the year would keep from payment."""
    return _about(_AHEAD, [pile.pile for pile in built if pile.day and pile.day > today])


def site_notes(
    assessment: Assessment,
    to_date: Sequence[CountedPile],
    *,
    undated: Sequence[CountedPile],
    cancelled: Sequence[CountedPile],
    held: Collection[str],
    lot: str | None,
) -> Iterator[Text]:
    """The notes on a site or a lot, whose piles finished by the end of the period are `to_date`."""
    piles = assessment.piles
    yield from _about(_UNDATED, [pile.pile for pile in undated])
    yield from _about(_CANCELLED, [pile.pile for pile in cancelled])
    if not to_date:
        return
    yield from _perhaps_overpaid(piles, [pile for pile in to_date if pile.pile not in held], held)
    counted = np.asarray(piles.names.isin([pile.pile for pile in to_date]))
    for name, (column, what) in _COLUMNS.items():
        yield from _about(_BLANK, [pile.pile for pile in to_date if getattr(pile, name) is None], what=what)
        spans = summary_spans(piles, column)
        ranged = counted & np.isfinite(spans.low) & (spans.high > spans.low)
        yield from _about(_RANGED, piles.names[ranged].tolist(), what=what)
    if piles.scheduled.any():
        yield from _about(_UNSCHEDULED, piles.names[counted & ~piles.scheduled].tolist())
    else:
        yield _NO_SCHEDULE
    if assessment.records.site.lots:
        in_none = assessment.scope(lot).unplaced if lot else counted & piles.lots.in_none
        yield from _about(_IN_NO_LOT, piles.names[in_none & piles.built & ~piles.cancelled & ~piles.trial].tolist())
    yield from _open_on_others(assessment, lot)


def _record(pile: CountedPile) -> tuple[object, ...]:
    return pile.pile, name_key(pile.rig or ""), pile.day, pile.driven_m, pile.stone_m3


def counted_elsewhere(sites: Sequence[SiteQuantities], statements: Sequence[Statement]) -> dict[str, list[Text]]:
    """For each site, a note of the piles that it would count though another site's statements have, or would with it."""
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
        notes[site.site] = [note for (text, other), own in names.items() for note in _about(text, own, site=other)]
    return notes
