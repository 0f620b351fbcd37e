"""How the work was ordered: driving (4.1.3, 4.5.2), the ground around fresh piles (4.5.6), and the cushion (4.6)."""

import datetime as dt
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
import pandas as pd

from qc.engine.caching import cached_per_site
from qc.engine.designs_in_force import required_at
from qc.engine.limits import Limit
from qc.engine.lots import Lots
from qc.engine.number_words import count_in_english_words, share_in_words
from qc.engine.piles import Mask, Piles
from qc.engine.rows import Bound, Row, RowRule, Term
from qc.engine.scope import Scope, spot_lots
from qc.engine.traces import SURGE
from schemas.chainage import alignment
from schemas.records.ledger import Positions
from schemas.results.acceptance import Item
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule, Status
from schemas.wording.text import Text, figure, listing

NO_GO_HOURS, NO_GO_M = 24, 1.0
"""For how long, and how near, heavy plant keeps away from a new pile (4.5.6)."""
LEAST_PASSES = 4
"""The recommended number of the roller's passes over the cushion (4.6(5))."""
CUSHION_REACH_M = 10
"""How far along the road a check shows that the cushion was laid. Pilebook's own choice."""
LEAST_WRONG_MOVES, LEAST_WRONG_SHARE = 5, Fraction(1, 3)
"""How many of a rig's moves go the wrong way before it is reported. Pilebook's own choice."""
SIDEWAYS_SPACINGS, NEXT_PILE_SPACINGS, NEARBY_SPACINGS = 0.3, 1.3, 2.5
"""In pile spacings: the least move across the road, the longest to the next pile, and the longest to a nearby one.
Pilebook's own choice."""


def _spread_terms(row: Row, piles: Piles) -> Iterator[Term]:
    site = piles.records.site
    designed_mm = site.required.cushion_thickness_mm
    if any("cushion_thickness_mm" in change.required for change in site.changes):
        spot = {"chainage": row["chainage"], "offset_m": row.get("offset_m", 0)}
        designed_mm = required_at(piles, "cushion_thickness_mm", day=row["date"].date(), **spot)
    thickness_mm = designed_mm or row.get("thickness_mm", 0)
    yield Bound("overhang_mm", Limit("fail", "below", 0), strict=True)
    yield Bound("overhang_mm", Limit("advisory", "below", thickness_mm))
    yield Bound("passes", Limit("advisory", "below", LEAST_PASSES))


ORDER = Rule(
    id="process.order",
    clause="4.1.3",
    title=Text("Driving order", "成桩顺序"),
    about=Text(
        "Advisory for a rig when {share} of its moves, and at least {count}, are to the next pile in the wrong direction: inward in clay, outward "
        "in silt or sand, or toward a neighbouring structure. Skipping a pile is never wrong in clay.",
        "某桩机{share}以上（且不少于 {count} 次）的移位方向不当时提示：黏性土中由外向内连续施打，砂土、粉土中由内向外，或朝向邻近构筑物。黏性土中跳打不计。",
    ).format(
        share=share_in_words(LEAST_WRONG_SHARE),
        count=count_in_english_words(LEAST_WRONG_MOVES),
    ),
    of="rig",
    remediable=False,
)
SURGES = Rule(
    id="process.surge",
    clause="4.5.2",
    title=Text("Current surge", "电流突增"),
    about=Text(
        "Advisory when a trace shows the current at {times} times that of the half minute before, and the tube sinking on as fast. The standard gives no figure.",
        "时程显示电流增至此前半分钟的 {times} 倍而沉管未减速时提示。规程未给出数值。",
    ).format(times=SURGE),
    remediable=False,
)
TIMING = Rule(
    id="cushion.timing",
    clause="4.6(1)",
    title=Text("Cushion laid too soon", "褥垫层铺设过早"),
    about=Text(
        "Fails when a check of the cushion is dated before a scheduled pile within {reach} m of it was built, or before any pile was tested. "
        "Advisory when the piles' samples were not yet full. In a lot, it fails unless all the lot's piles were built and had passed by that day; "
        "where requests for inspection are recorded, the supervisor must also have accepted the lot by then.",
        "褥垫层检验日期早于 {reach} m 范围内设计桩的成桩日期，或早于全部桩体检测时不合格；当时桩体抽检尚未检满则提示。"
        "检验批内的测点，当日该批各桩须已全部成桩并检验合格，否则不合格；已在软件中办理报验的，还须已经监理验收。",
    ).format(reach=CUSHION_REACH_M),
    of="spot",
    topic="cushion",
)
SPREAD = RowRule(
    id="cushion.spread",
    clause="4.6(4), 4.6(5)",
    title=Text("Overhang and passes", "褥垫层宽出与压实遍数"),
    about=Text(
        "Fails if the cushion does not pass the edge. Advisory when it does so by less than its thickness, or had under {count} passes.",
        "未超出基础边缘不合格；宽出小于厚度或压实少于 {count} 遍时提示。",
    ).format(count=count_in_english_words(LEAST_PASSES)),
    kind="cushion",
    terms=_spread_terms,
)


def _wrong_moves(piles: Piles, order: Positions) -> tuple[Mask, Text]:
    """Whether each move from one of these piles to the next goes against 4.1.3, and the advice for the crew."""
    site, offsets = piles.records.site, piles.placing.offset_m
    along, across, spacing = piles.station_m[order], offsets[order], piles.designed("spacing_m")[order[1:]]
    distance, sideways = np.hypot(np.diff(along), np.diff(across)), SIDEWAYS_SPACINGS * spacing
    to_next_pile, to_nearby_pile = distance < NEXT_PILE_SPACINGS * spacing, distance < NEARBY_SPACINGS * spacing
    if side := site.process.structure_side:
        toward_structure = np.diff(across) if side == "right" else -np.diff(across)
        advice = Text("Work away from the neighbouring structure.", "应背离邻近构筑物施工。")
        return (toward_structure > sideways) & to_nearby_pile, advice
    middle = (np.nanmin(offsets) + np.nanmax(offsets)) / 2
    outward = np.diff(np.abs(across - middle))
    in_clay = np.array([design.site.soil_class == "clay" for design in piles.designs])[piles.design_of[order[1:]]]
    advice = Text(
        "Work outward from the middle or skip piles in clay, and inward in silt or sand.",
        "黏性土宜由中间向外围或跳打，砂土、粉土宜由外围向中间。",
    )
    return np.where(in_clay, (outward < -sideways) & to_next_pile, (outward > sideways) & to_nearby_pile), advice


def driving_order(piles: Piles) -> Iterator[Finding]:
    """An advisory for each rig that often moved in the wrong direction."""
    order, rig = piles.building_order
    if len(order) <= LEAST_WRONG_MOVES or np.isnan(piles.placing.offset_m).all():
        return
    start = piles.logged("start").to_numpy()[order]
    is_move = (rig[1:] == rig[:-1]) & (rig[1:] >= 0) & (start[1:] > start[:-1])
    is_wrong, advice = _wrong_moves(piles, order)
    text = Text(
        "{n} of its {total} moves went the wrong way, such as from {a} to {b}.",
        "{total} 次移位中有 {n} 次方向不当，如从 {a} 到 {b}。",
    )
    for number in np.unique(rig[1:][is_move & is_wrong]).tolist():
        own_moves = is_move & (rig[1:] == number)
        wrong, total = np.flatnonzero(own_moves & is_wrong), int(own_moves.sum())
        if len(wrong) >= LEAST_WRONG_MOVES and len(wrong) >= LEAST_WRONG_SHARE * total:
            before, after = order[wrong[0] : wrong[0] + 2].tolist()
            note = text.format(n=len(wrong), total=total, a=piles.name_list[before], b=piles.name_list[after]) + advice
            name = piles.logged("rig")[after]
            yield ORDER.finding(piles.records.site.id, name, status="advisory", note=note, source=piles.source(after))


def surges(piles: Piles) -> Iterator[Finding]:
    """An advisory for each pile whose trace shows a surge of current that the crew did not slow down for."""
    text = Text(
        "The current jumped at {depths} m, and the tube did not slow.", "深度 {depths} m 处电流突增，沉管未减速。"
    )
    site, ledger = piles.records.site.id, piles.records.ledgers["rig_trace"]
    for place, (trace, rows) in piles.traces.items():
        if trace.surges:
            surge_rows = rows[list(trace.surges)]
            depths = (figure(depth, places=1) for depth in ledger.current["depth_m"][surge_rows])
            note, source = text.format(depths=listing(depths, 4)), ledger.sources(surge_rows[:1])[0]
            yield SURGES.finding(site, piles.name_list[place], status="advisory", note=note, source=source)


def fresh(piles: Piles, at: dt.datetime) -> "pd.Series[pd.Timestamp]":
    """Until when heavy plant must keep away, for each pile that is still fresh. A bare date counts from the end of its day."""
    built = piles.finished
    counted_from = built.mask(built == built.dt.normalize(), built + pd.Timedelta(days=1))
    until = counted_from + pd.Timedelta(hours=NO_GO_HOURS)
    return until[(built <= at) & (until > at)]


def _first_builds(piles: Piles) -> Positions:
    """The dated piles that are neither replacements nor second attempts. Those answer a fault, and may go through the cushion."""
    is_original = (piles.attempt == 1) & piles.planned("replaces").isna().to_numpy()
    return np.flatnonzero(is_original & piles.finished.notna().to_numpy())


def first_test_days(item: Item) -> list[dt.date]:
    """The day of each pile's first valid test of this item."""
    return list({result.subject: result.date for result in reversed(item.all_results) if result.valid}.values())


@cached_per_site
def placed_checks(piles: Piles) -> tuple[pd.DataFrame, Lots]:
    """The checks of the cushion that are on the site, oldest first, and the lots that they are in."""
    checks = piles.records["cushion"].sort_values("date")
    checks = checks.loc[[piles.records.site.contains(chainage) for chainage in checks["chainage"]]]
    return checks, spot_lots(piles, checks["chainage"].tolist(), checks["offset_m"].tolist())


def _outside_lots(piles: Piles) -> pd.DataFrame:
    """The checks of the cushion on a part of the site that no lot covers; every check, if it has no lots."""
    if not piles.records.site.lots:
        return piles.records["cushion"]
    checks, lots = placed_checks(piles)
    outside = lots.in_none
    for lot in piles.records.site.lots:
        if Scope(piles, lot).stretch:
            outside = outside & ~lots.possible_members(lot.id)
    return checks[outside]


def cushion_timing(piles: Piles, items: Sequence[Item]) -> Iterator[Finding]:
    """A finding for each chainage whose cushion was checked before its piles were built, or before these `items` were tested.

    A check that is, or may be, in a lot is judged by that lot's piles instead, in `qc.acceptance.lot_release`.
    """
    ledger, site = piles.records.ledgers["cushion"], piles.records.site
    if ledger.history.empty:
        return
    originals = _first_builds(piles)
    build_days = piles.finished_day[originals]
    test_days = {item.item: first_test_days(item) for item in items}
    spots = _outside_lots(piles).sort_values("date").drop_duplicates("chainage")
    spots = spots.loc[[site.on_alignment(alignment(chainage)) for chainage in spots["chainage"]]]
    before_building = Text(
        "It was checked on {date}, before {names} had been built.", "检验日期 {date} 早于 {names} 的成桩日期。"
    )
    before_testing = Text(
        "It was checked on {date}, before these were tested in full: {items}.",
        "检验日期 {date} 时，以下项目尚未检满：{items}。",
    )
    sources = ledger.sources(spots.index)
    for chainage, date, source in zip(spots["chainage"], spots["date"].dt.date, sources, strict=True):
        is_near = np.abs(piles.station_m[originals] - site.station_m(chainage)) <= CUSHION_REACH_M
        built_later = piles.names[originals[is_near & (build_days > np.datetime64(date))]]
        tested_by_then = {name: sum(day <= date for day in days) for name, days in test_days.items()}
        if len(built_later):
            note = before_building.format(date=date, names=listing(built_later, 3))
            yield TIMING.finding(site.id, chainage, "fail", note, source, *map(Breach, built_later))
        elif unfinished := [item.title for item in items if tested_by_then[item.item] < item.required]:
            before_every_test = any(test_days.values()) and not any(tested_by_then.values())
            status: Status = "fail" if before_every_test else "advisory"
            note = before_testing.format(date=date, items=listing(unfinished, 4))
            yield TIMING.finding(site.id, chainage, status=status, note=note, source=source)
