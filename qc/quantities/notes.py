"""What a reader of a site's quantities must be told: what the figures leave out, and what no pile is held back for."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from qc.acceptance.concerns import findings_for
from qc.assessment import Assessment
from qc.quantities.counting import failed_batches
from qc.rules.materials import users
from qc.rules.measures import summary_spans
from schemas.results.quantities import CountedPile
from schemas.wording.text import Text, listing

LOGGED_COLUMNS = {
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
_AHEAD = Text(
    "Piles dated after today, which no statement counts until that day: {n} ({names}). Check the dates in their logs.",
    "{n} 根桩（{names}）的成桩日期在今天之后，该日之前不会计量。请核对施工记录中的日期。",
)
_FAILED_ITEMS = Text(
    "These acceptance items fail: {names}. Only the piles that failed their tests are held back.",
    "{names}验收不合格；仅对检测不合格的桩暂缓计量。",
)


def about_piles(text: Text, names: Sequence[str], **more: object) -> Iterator[Text]:
    """The sentence with the number and the first names of these piles in it; nothing if there are none."""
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


def dated_ahead(built: Sequence[CountedPile], today: dt.date) -> Iterator[Text]:
    """A note of the piles whose day has not come, which a slip in the month or the year would keep from payment."""
    return about_piles(_AHEAD, [pile.pile for pile in built if pile.day and pile.day > today])


def site_notes(
    assessment: Assessment,
    to_date: Sequence[CountedPile],
    *,
    undated: Sequence[CountedPile],
    cancelled: Sequence[CountedPile],
    lot: str | None,
) -> Iterator[Text]:
    """The notes on a site or a lot, whose piles finished by the end of the period are `to_date`."""
    piles = assessment.piles
    yield from about_piles(_UNDATED, [pile.pile for pile in undated])
    yield from about_piles(_CANCELLED, [pile.pile for pile in cancelled])
    if not to_date:
        return
    counted = np.asarray(piles.names.isin([pile.pile for pile in to_date]))
    for name, (column, what) in LOGGED_COLUMNS.items():
        yield from about_piles(_BLANK, [pile.pile for pile in to_date if getattr(pile, name) is None], what=what)
        spans = summary_spans(piles, column)
        ranged = counted & np.isfinite(spans.low) & (spans.high > spans.low)
        yield from about_piles(_RANGED, piles.names[ranged].tolist(), what=what)
    if not piles.scheduled.any():
        yield _NO_SCHEDULE
    if assessment.records.site.lots:
        in_none = assessment.scope(lot).unplaced if lot else counted & piles.lots.in_none
        yield from about_piles(
            _IN_NO_LOT, piles.names[in_none & piles.built & ~piles.cancelled & ~piles.trial].tolist()
        )
    yield from _open_on_others(assessment, lot)
