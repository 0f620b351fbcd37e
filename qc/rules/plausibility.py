"""Advisories that doubt the record rather than the pile. Each has an innocent explanation, and is worded as a thing to look into.

The standard asks only that records be accurate (5.1(6)), so every threshold here is Pilebook's own choice.
"""

from collections.abc import Iterable, Iterator

import numpy as np
import numpy.typing as npt
import pandas as pd

from qc.engine.number_words import count_in_words
from qc.engine.piles import Mask, Numbers, Piles
from qc.rules import materials, measures
from qc.rules.construction_limits import MOST_LIFT_M
from schemas.records.ledger import Positions
from schemas.records.spans import Spans
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text, figure

CLOCK_SLACK_MIN = 1
"""What is added to a pile's logged time, since its start and end are written to the minute."""
LEAST_TIME_SHARE = 0.9
"""A pile is too quick if it took under this share of the time that its own figures need."""
LEAST_RUN = 3
"""The fewest identical rows, one after another, that are reported."""
LEAST_UNROUNDED = 4
"""With this many values that are not rounded, identical rows are reported whatever the rest of the log is like."""
RARE_REPEAT, RARE_RUN = 1e-3, 1e-6
"""Otherwise they are reported when one row repeating, and such a run anywhere in the log, are less likely than this."""
COARSE_COEFFICIENT_SLACK, FINE_COEFFICIENT_SLACK = 0.06, 0.03
"""How far a stated filling coefficient may be off: when it has one decimal, and when it has more."""
STONE_SLACK_PCT = 2
"""How much more stone the logs may use than was delivered."""
_ROUNDING_STEPS = {
    "depth_m": 0.05,
    "fill_m3": 0.05,
    "current_a": 5,
    "frequency_hz": 1,
    "sink_speed_m_min": 0.05,
    "bottom_dwell_s": 5,
    "extract_speed_m_min": 0.05,
    "dwell_s": 5,
    "sleeve_length_m": 0.05,
    "sleeve_top_m": 0.05,
    "sleeve_dwell_s": 5,
    "overfill_mm": 5,
    "verticality_pct": 0.1,
}
"""The step to which a person rounds each measurement. A finer value was read from an instrument."""
_MINUTES_IN_A_DAY = 24 * 60

TOO_FAST = Rule(
    id="record.too_fast",
    clause="5.1(6)",
    title=Text("Quicker than its own figures", "用时短于所记参数"),
    about=Text(
        "Advisory when a pile took clearly less time than its logged depth, speeds and dwells need.",
        "起止时间明显短于按所记深度、速度和留振时间算得的用时时提示。",
    ),
    remediable=False,
)
OVERLAP = Rule(
    id="record.rig_overlap",
    clause="5.1(6)",
    title=Text("Two piles at once", "同一桩机时间重叠"),
    about=Text(
        "Advisory for the later of two piles that one rig built at once.",
        "同一桩机两根桩的施工时间重叠时，对后一根提示。",
    ),
    remediable=False,
)
COPIED = Rule(
    id="record.copied",
    clause="5.1(6)",
    title=Text("Identical measurements", "各项数值完全相同"),
    about=Text(
        "Advisory for each of {count} or more piles running whose measurements are all the same, unless rounding can explain it.",
        "连续{count}根及以上的桩各项数值完全相同、且不能用取整解释时提示。",
    ).format(count=count_in_words(LEAST_RUN)),
    remediable=False,
)
COEFFICIENT = Rule(
    id="record.coefficient",
    clause="4.4.3, 5.1(6)",
    title=Text("Stated filling coefficient", "所填充盈系数与填料量不符"),
    about=Text(
        "Advisory when it differs from the fill over the pile's volume by more than rounding.",
        "所填充盈系数与按填料量算得的值相差超出修约误差时提示。",
    ),
    remediable=False,
)
STONE = Rule(
    id="record.stone",
    clause="5.1(1), 5.1(6)",
    title=Text("More stone logged than delivered", "填料量多于进场量"),
    about=Text(
        "Advisory when the logs use over {slack}% more stone than was delivered, of one batch or in all.",
        "某一批次或全部碎石的记录用量超出进场量 {slack}% 以上时提示。",
    ).format(slack=STONE_SLACK_PCT),
    of="batch",
    topic="materials",
    remediable=False,
)
TRACE = Rule(
    id="record.trace",
    clause="5.1(6)",
    title=Text("Trace not whole", "记录仪时程不完整"),
    about=Text(
        "Advisory when a trace does not run unbroken from the top to the bottom and back. What it does show still counts.",
        "时程未连续覆盖沉管和拔管全过程时提示；已记录的部分仍参与判定。",
    ),
    remediable=False,
)
RULES = (TOO_FAST, OVERLAP, COPIED, COEFFICIENT, STONE, TRACE)


def minutes_needed(
    depth_m: npt.ArrayLike,
    *,
    sink_speed_m_min: npt.ArrayLike,
    extract_speed_m_min: npt.ArrayLike,
    dwell_s: npt.ArrayLike,
    bottom_dwell_s: npt.ArrayLike = 0,
    sleeve_dwell_s: npt.ArrayLike = 0,
) -> Numbers:
    """The least time in which a pile can be built with these figures. One that is blank or 0 adds nothing.

    It takes the fewest lifts that 4.5.3 allows, of which the last needs no dwell.

    >>> float(minutes_needed(6, sink_speed_m_min=1.0, extract_speed_m_min=1.5, dwell_s=30))
    11.0
    """

    def positive(values: npt.ArrayLike) -> Numbers:
        numbers = np.asarray(values, dtype=np.float64)
        return np.where(numbers > 0, numbers, np.nan)

    depth = positive(depth_m)
    lifts = np.ceil(depth / MOST_LIFT_M)
    parts = (
        depth / positive(sink_speed_m_min),
        depth / positive(extract_speed_m_min),
        positive(dwell_s) * (lifts - 1) / 60,
        positive(bottom_dwell_s) / 60,
        positive(sleeve_dwell_s) / 60,
    )
    return np.asarray(np.nansum(np.broadcast_arrays(*parts), axis=0))


def _advisories(rule: Rule, piles: Piles, places: Positions, notes: Iterable[Text]) -> Iterator[Finding]:
    for place, note, source in zip(places.tolist(), notes, piles.sources(places), strict=True):
        yield rule.finding(piles.records.site.id, piles.name_list[place], status="advisory", note=note, source=source)


def _minutes(piles: Piles, column: str) -> Numbers:
    """A time in the log, as minutes since a fixed midnight. It is blank for a date with no time of day."""
    minutes = (piles.logged(column).to_numpy() - np.datetime64("2000-01-01", "us")) / np.timedelta64(60_000_000, "us")
    days = minutes / _MINUTES_IN_A_DAY
    return np.where(days == np.floor(days), np.nan, minutes)


def _too_fast(piles: Piles) -> Iterator[Finding]:
    """Of a range, the end that needs the least time counts."""
    took = _minutes(piles, "end") - _minutes(piles, "start")
    needed = minutes_needed(
        piles.spans("depth_m").low,
        sink_speed_m_min=piles.spans("sink_speed_m_min").high,
        extract_speed_m_min=piles.spans("extract_speed_m_min").high,
        dwell_s=piles.spans("dwell_s").low,
        bottom_dwell_s=piles.spans("bottom_dwell_s").low,
        sleeve_dwell_s=piles.spans("sleeve_dwell_s").low,
    )
    places = np.flatnonzero(took + CLOCK_SLACK_MIN < LEAST_TIME_SHARE * needed)
    text = Text(
        "Start to end is {took} min, but the logged depth, speeds and dwells need about {needed}. Check the times and the speeds.",
        "起止时间相隔 {took} 分钟，而按所记深度、速度和留振时间约需 {needed} 分钟。请核对时间和速度。",
    )
    notes = (text.format(took=figure(took[place], places=1), needed=round(needed[place])) for place in places)
    return _advisories(TOO_FAST, piles, places, notes=notes)


def _overlaps(piles: Piles) -> Iterator[Finding]:
    order, rig = piles.building_order
    start, end = _minutes(piles, "start")[order], _minutes(piles, "end")[order]
    timed = np.flatnonzero(~np.isnan(start) & (rig >= 0))
    order, rig, start, end = order[timed], rig[timed], start[timed], np.fmax(start, end)[timed]
    # After each pile: until when its rig is busy, and which pile keeps it so.
    busy_until = pd.Series(end).groupby(rig).cummax().to_numpy()
    busy_with = order[np.maximum.accumulate(np.where(end == busy_until, np.arange(len(order)), 0))]
    rounding_min = 1e-3
    overlapping = np.flatnonzero((rig[1:] == rig[:-1]) & (start[1:] < busy_until[:-1] - rounding_min)) + 1
    text = Text(
        "Its rig is logged as still building {other} when it starts. Check the times and the rig.",
        "该桩开始时，同一桩机仍记为在施工 {other}。请核对时间和桩机编号。",
    )
    notes = (text.format(other=piles.name_list[other]) for other in busy_with[overlapping - 1])
    return _advisories(OVERLAP, piles, order[overlapping], notes=notes)


def _copied(piles: Piles) -> Iterator[Finding]:
    order, rig = piles.building_order
    columns = [piles.spans(column) for column in _ROUNDING_STEPS]
    pairs = ((spans[order[1:]], spans[order[:-1]]) for spans in columns)
    cell_repeats: Mask = np.array([one.same_as(before) | ~(one.given | before.given) for one, before in pairs]).T
    row_repeats = cell_repeats.all(axis=1) & (rig[1:] == rig[:-1])
    if not row_repeats.any():
        return
    steps = np.column_stack([spans.exact[order] for spans in columns]) / np.array(list(_ROUNDING_STEPS.values()))
    unrounded = (np.abs(steps - steps.round()) > 1e-6).sum(axis=1)
    # How often each column repeats elsewhere in the log tells how likely a whole row is to repeat by chance.
    elsewhere = cell_repeats[~row_repeats]
    chance = np.prod((elsewhere.sum(axis=0) + 2) / (len(elsewhere) + 2))
    text = Text(
        "{n} piles running, {first} to {last}, have the same value in every measurement. Check them against the rig's own record.",
        "{first} 至 {last} 连续 {n} 根桩的各项数值完全相同。请与桩机的原始记录核对。",
    )
    for first, last in np.flatnonzero(np.diff(row_repeats, prepend=False, append=False)).reshape(-1, 2).tolist():
        count = last - first + 1
        is_rare = chance < RARE_REPEAT and len(order) * chance ** (count - 1) < RARE_RUN
        if count >= LEAST_RUN and (unrounded[first] >= LEAST_UNROUNDED or is_rare):
            note = text.format(n=count, first=piles.name_list[order[first]], last=piles.name_list[order[last]])
            yield from _advisories(COPIED, piles, order[first : last + 1], notes=[note] * count)


def _coefficients(piles: Piles) -> Iterator[Finding]:
    """Sites divide the fill by the logged depth or by the design length, so a stated coefficient may match either."""
    stated = piles.spans("filling_coefficient")
    if not stated.given.any():
        return
    fill, section = measures.summary_spans(piles, "fill_m3"), piles.designed("section_m2")
    by_depth = measures.filling_range(fill, section, measures.summary_spans(piles, "depth_m"))
    by_design = measures.filling_range(fill, section, Spans.of(piles.designed("length_m")))
    has_one_decimal = stated.ranged | (np.abs(stated.exact * 10 - (stated.exact * 10).round()) < 1e-6)
    slack = np.where(has_one_decimal, COARSE_COEFFICIENT_SLACK, FINE_COEFFICIENT_SLACK)
    places = np.flatnonzero(np.fmin(stated.gap(by_depth), stated.gap(by_design)) > slack)
    computed = by_depth.where(by_depth.given, by_design)
    text = Text(
        "The log states {stated}, but its fill gives {own}. Check both.",
        "记录填写为 {stated}，而按填料量算得 {own}。请核对两者。",
    )
    notes = (
        text.format(stated=stated.in_figures(place), own=computed.in_figures(place, places=2))
        for place in places.tolist()
    )
    yield from _advisories(COEFFICIENT, piles, places, notes=notes)


def _excess_stone(piles: Piles) -> Iterator[Finding]:
    deliveries = [batch for batch in materials.batches(piles).values() if batch.get("material") == "stone"]
    if not deliveries:
        return
    site, fill = piles.records.site.id, measures.summary_spans(piles, "fill_m3").at_least(0)
    text = Text(
        "The logs use {used} m³ of stone, and {had} m³ is recorded as delivered. Check for a missing delivery, and how fill is measured.",
        "施工记录的碎石用量为 {used} m³，而进场记录为 {had} m³。请核对是否漏登进场批次，以及填料量的计量方法。",
    )
    volumes = np.array([materials.stone_m3(each, piles.records.site.stone_density_t_m3) for each in deliveries], float)
    by_batch = [
        (batch["batch"], fill[materials.users(piles, batch["batch"])].total(), volume)
        for batch, volume in zip(deliveries, volumes.tolist(), strict=True)
    ]
    whole_site = site, fill.total(), sum(delivered for _, _, delivered in by_batch)
    for subject, used, delivered in (*by_batch, whole_site):
        if used.low[0] > (1 + STONE_SLACK_PCT / 100) * delivered:
            note = text.format(used=used.in_figures(0, places=1), had=figure(delivered, places=1))
            yield STONE.finding(site, subject, status="advisory", note=note, source=None)


def _partial_traces(piles: Piles) -> Iterator[Finding]:
    note = Text(
        "The recorder's trace is cut short, has a gap, or is too coarse to read. Check that all of it was exported.",
        "记录仪时程不全、有间断或采样过疏。请核对是否已完整导出。",
    )
    places = np.array([place for place, (trace, _) in piles.traces.items() if not trace.whole], dtype=np.intp)
    return _advisories(TRACE, piles, places, notes=[note] * len(places))


def plausibility_findings(piles: Piles) -> Iterator[Finding]:
    """The advisories of all these rules."""
    if piles.built.any():
        for check in (_too_fast, _overlaps, _copied, _coefficients, _excess_stone, _partial_traces):
            yield from check(piles)
