"""Advisories that doubt the record rather than the pile. Each has an innocent explanation, and is worded as a thing to look into."""

from collections.abc import Iterable, Iterator

import numpy as np

from qc.engine.piles import Mask, Numbers, Piles
from qc.rules import materials, measures
from schemas.records.ledger import Positions
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text, figure

LEAST_RUN = 3
_CLOCK_SLACK_MIN, _SPEED_SLACK = 1, 0.9
# The step to which a person rounds each measurement. A finer value was read from an instrument.
_ROUND = {
    "depth_m": 0.05, "fill_m3": 0.05, "current_a": 5, "frequency_hz": 1, "sink_speed_m_min": 0.05, "bottom_dwell_s": 5,
    "extract_speed_m_min": 0.05, "dwell_s": 5, "sleeve_length_m": 0.05, "sleeve_top_m": 0.05, "sleeve_dwell_s": 5, "overfill_mm": 5,
    "verticality_pct": 0.1,
}  # fmt: skip

# fmt: off
TOO_FAST = Rule(
    "record.too_fast", "5.1(6)", Text("Quicker than its own figures", "用时短于所记参数"),
    Text("Advisory when a pile took clearly less time than its logged depth, speeds and dwells need.", "起止时间明显短于按所记深度、速度和留振时间算得的用时时提示。"), remediable=False)
OVERLAP = Rule(
    "record.rig_overlap", "5.1(6)", Text("Two piles at once", "同一桩机时间重叠"),
    Text("Advisory for the later of two piles that one rig built at once.", "同一桩机两根桩的施工时间重叠时，对后一根提示。"), remediable=False)
COPIED = Rule(
    "record.copied", "5.1(6)", Text("Identical measurements", "各项数值完全相同"),
    Text("Advisory for each of three or more piles running whose measurements are all the same, unless rounding can explain it.",
         "连续三根及以上的桩各项数值完全相同、且不能用取整解释时提示。"), remediable=False)
COEFFICIENT = Rule(
    "record.coefficient", "4.4.3, 5.1(6)", Text("Stated filling coefficient", "所填充盈系数与填料量不符"),
    Text("Advisory when it differs from the fill over the pile's volume by more than rounding.", "所填充盈系数与按填料量算得的值相差超出修约误差时提示。"), remediable=False)
STONE = Rule(
    "record.stone", "5.1(1), 5.1(6)", Text("More stone logged than delivered", "填料量多于进场量"),
    Text("Advisory when the logs use over 2% more stone than was delivered, of one batch or in all.", "某一批次或全部碎石的记录用量超出进场量 2% 以上时提示。"), of="batch", topic="materials", remediable=False)
TRACE = Rule(
    "record.trace", "5.1(6)", Text("Trace not whole", "记录仪时程不完整"),
    Text("Advisory when a trace does not run unbroken from the top to the bottom and back. What it does show still counts.",
         "时程未连续覆盖沉管和拔管全过程时提示；已记录的部分仍参与判定。"), remediable=False)
# fmt: on
RULES = (TOO_FAST, OVERLAP, COPIED, COEFFICIENT, STONE, TRACE)


def _raised(rule: Rule, piles: Piles, places: Positions, notes: Iterable[Text]) -> Iterator[Finding]:
    for place, note, source in zip(places.tolist(), notes, piles.sources(places), strict=True):
        yield rule.finding(piles.records.site.id, piles.name_list[place], "advisory", note, source)


def _minutes(piles: Piles, column: str) -> Numbers:
    """Blank for a bare date."""
    minutes = (piles.logged(column).to_numpy() - np.datetime64("2000-01-01", "us")) / np.timedelta64(60_000_000, "us")
    return np.where(minutes / 1440 == np.floor(minutes / 1440), np.nan, minutes)


def _too_fast(piles: Piles) -> Iterator[Finding]:
    def logged(column: str) -> Numbers:
        values = piles.numbers(column)
        return np.where(values > 0, values, np.nan)

    depth, took = logged("depth_m"), piles.once(_minutes, "end") - piles.once(_minutes, "start")
    # The fewest lifts that 4.5.3 allows, of which the last needs no dwell.
    seconds = logged("dwell_s") * (np.ceil(depth / 2) - 1), logged("bottom_dwell_s"), logged("sleeve_dwell_s")
    needed = np.nansum(
        [depth / logged("sink_speed_m_min"), depth / logged("extract_speed_m_min"), *(part / 60 for part in seconds)],
        axis=0,
    )
    places = np.flatnonzero(took + _CLOCK_SLACK_MIN < _SPEED_SLACK * needed)
    text = Text(
        "Start to end is {took} min, but the logged depth, speeds and dwells need about {needed}. Check the times and the speeds.",
        "起止时间相隔 {took} 分钟，而按所记深度、速度和留振时间约需 {needed} 分钟。请核对时间和速度。",
    )
    return _raised(
        TOO_FAST, piles, places, (text.format(took=figure(took[p], places=1), needed=round(needed[p])) for p in places)
    )


def _overlaps(piles: Piles) -> Iterator[Finding]:
    order, rig = piles.in_order
    start, end = piles.once(_minutes, "start")[order], piles.once(_minutes, "end")[order]
    timed = np.flatnonzero(~np.isnan(start) & (rig >= 0))
    order, rig, start, end = order[timed], rig[timed], start[timed], np.fmax(start, end)[timed]
    # Each rig's times are moved far beyond the last rig's, so that one running maximum serves them all.
    busy = np.maximum.accumulate(end + rig * 1e9)
    latest = np.maximum.accumulate(np.where(end + rig * 1e9 == busy, np.arange(len(order)), 0))
    later = np.flatnonzero(start[1:] + rig[1:] * 1e9 < busy[:-1] - 1e-3) + 1
    text = Text(
        "Its rig is logged as still building {other} when it starts. Check the times and the rig.",
        "该桩开始时，同一桩机仍记为在施工 {other}。请核对时间和桩机编号。",
    )
    return _raised(
        OVERLAP, piles, order[later], (text.format(other=piles.name_list[order[latest[p - 1]]]) for p in later)
    )


def _copied(piles: Piles) -> Iterator[Finding]:
    order, rig = piles.in_order
    values = np.column_stack([piles.numbers(column)[order] for column in _ROUND])
    agree: Mask = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
    same = agree.all(axis=1) & (rig[1:] == rig[:-1])
    if not same.any():
        return
    steps = values / np.array(list(_ROUND.values()))
    fine = (np.abs(steps - steps.round()) > 1e-6).sum(axis=1)
    # How often each column repeats elsewhere in the log tells how likely a whole row is to repeat by chance.
    elsewhere = agree[~same]
    chance = np.prod((elsewhere.sum(axis=0) + 2) / (len(elsewhere) + 2))
    text = Text(
        "{n} piles running, {first} to {last}, have the same value in every measurement. Check them against the rig's own record.",
        "{first} 至 {last} 连续 {n} 根桩的各项数值完全相同。请与桩机的原始记录核对。",
    )
    for first, last in np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2).tolist():
        count = last - first + 1
        if count >= LEAST_RUN and (fine[first] >= 4 or (chance < 1e-3 and len(order) * chance ** (count - 1) < 1e-6)):
            note = text.format(n=count, first=piles.name_list[order[first]], last=piles.name_list[order[last]])
            yield from _raised(COPIED, piles, order[first : last + 1], [note] * count)


def _coefficients(piles: Piles) -> Iterator[Finding]:
    """Sites divide by the logged depth or by the design length, so either will do."""
    stated = piles.numbers("filling_coefficient")
    if np.isnan(stated).all():
        return iter(())
    column_m = measures.summary(piles, "fill_m3") / piles.designed("section_m2")
    with np.errstate(divide="ignore", invalid="ignore"):
        own, designed = column_m / measures.summary(piles, "depth_m"), column_m / piles.designed("length_m")
    slack = np.where(np.abs(stated * 10 - (stated * 10).round()) < 1e-6, 0.06, 0.03)
    places = np.flatnonzero(np.fmin(np.abs(own - stated), np.abs(designed - stated)) > slack)
    text = Text(
        "The log states {stated}, but its fill gives {own}. Check both.",
        "记录填写为 {stated}，而按填料量算得 {own}。请核对两者。",
    )
    notes = (
        text.format(stated=figure(stated[p]), own=figure(own[p] if np.isfinite(own[p]) else designed[p], places=2))
        for p in places
    )
    return _raised(COEFFICIENT, piles, places, notes)


def _stone(piles: Piles) -> Iterator[Finding]:
    delivered = [batch for batch in piles.once(materials.batches).values() if batch.get("material") == "stone"]
    if not delivered:
        return
    site, fill = piles.records.site.id, measures.summary(piles, "fill_m3")
    text = Text(
        "The logs use {used} m³ of stone, and {had} m³ is recorded as delivered. Check for a missing delivery, and how fill is measured.",
        "施工记录的碎石用量为 {used} m³，而进场记录为 {had} m³。请核对是否漏登进场批次，以及填料量的计量方法。",
    )
    totals = [
        (batch["batch"], np.nansum(fill[materials.users(piles, batch["batch"])]), batch.get("volume_m3", np.nan))
        for batch in delivered
    ]
    for name, used, had in (*totals, (site, np.nansum(fill), sum(had for _, _, had in totals))):
        if used > 1.02 * had:
            yield STONE.finding(
                site, name, "advisory", text.format(used=figure(used, places=1), had=figure(had, places=1)), None
            )


def _traces(piles: Piles) -> Iterator[Finding]:
    text = Text(
        "The recorder's trace is cut short, has a gap, or is too coarse to read. Check that all of it was exported.",
        "记录仪时程不全、有间断或采样过疏。请核对是否已完整导出。",
    )
    places = np.array([place for place, (trace, _) in piles.traces.items() if not trace.whole], dtype=np.intp)
    return _raised(TRACE, piles, places, [text] * len(places))


def plausibility_findings(piles: Piles) -> Iterator[Finding]:
    for check in (_too_fast, _overlaps, _copied, _coefficients, _stone, _traces) if piles.built.any() else ():
        yield from check(piles)
