"""How the work was ordered: driving (4.1.3, 4.5.2), the ground around fresh piles (4.5.6), and the cushion (4.6)."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from qc.engine.limits import Limit
from qc.engine.piles import Piles
from qc.engine.rows import Bound, Row, RowRule, Term
from qc.rules.traces import SURGE
from schemas.chainage import alignment, chainage_m
from schemas.records.ledger import Positions
from schemas.results.acceptance import Item
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule
from schemas.wording.text import Text, figure, listing

NO_GO_HOURS, NO_GO_M = 24, 1.0
_LEAST_STEPS, _CUSHION_REACH_M = 5, 10


def _spread(row: Row, piles: Piles) -> Iterator[Term]:
    yield Bound("overhang_mm", Limit("fail", "below", 0), strict=True)
    yield Bound(
        "overhang_mm",
        Limit("advisory", "below", piles.records.site.required.cushion_thickness_mm or row.get("thickness_mm", 0)),
    )
    yield Bound("passes", Limit("advisory", "below", 4))


# fmt: off
ORDER = Rule(
    "process.order", "4.1.3", Text("Driving order", "成桩顺序"),
    Text("Advisory for a rig when a third of its moves, and at least five, are to the next pile in the wrong direction: inward in clay, outward "
         "in silt or sand, or toward a neighbouring structure. Skipping a pile is never wrong in clay.",
         "某桩机三分之一以上（且不少于 5 次）的移位方向不当时提示：黏性土中由外向内连续施打，砂土、粉土中由内向外，或朝向邻近构筑物。黏性土中跳打不计。"), of="rig", remediable=False)
SURGES = Rule(
    "process.surge", "4.5.2", Text("Current surge", "电流突增"),
    Text(f"Advisory when a trace shows the current at {SURGE} times that of the half minute before, and the tube sinking on as fast. The standard gives no figure.",
         f"时程显示电流增至此前半分钟的 {SURGE} 倍而沉管未减速时提示。规程未给出数值。"), remediable=False)
TIMING = Rule(
    "cushion.timing", "4.6(1)", Text("Cushion laid too soon", "褥垫层铺设过早"),
    Text("Fails when a check of the cushion is dated before a scheduled pile within 10 m of it was built, or before any pile was tested. "
         "Advisory when the piles' samples were not yet full.",
         "褥垫层检验日期早于 10 m 范围内设计桩的成桩日期，或早于全部桩体检测时不合格；当时桩体抽检尚未检满则提示。"), of="spot", topic="cushion")
SPREAD = RowRule(
    "cushion.spread", "4.6(4), 4.6(5)", Text("Overhang and passes", "褥垫层宽出与压实遍数"),
    Text("Fails if the cushion does not pass the edge. Advisory when it does so by less than its thickness, or had under four passes.",
         "未超出基础边缘不合格；宽出小于厚度或压实少于 4 遍时提示。"), "cushion", _spread)
# fmt: on


def driving_order(piles: Piles) -> Iterator[Finding]:
    site, (order, rig) = piles.records.site, piles.in_order
    offsets = piles.planned("offset_m").to_numpy()
    if len(order) <= _LEAST_STEPS or np.isnan(offsets).all():
        return
    along, across, spacing = piles.chainage_m[order], offsets[order], site.pile.spacing_m
    start = piles.logged("start").to_numpy()[order]
    moves = (rig[1:] == rig[:-1]) & (rig[1:] >= 0) & (start[1:] > start[:-1])
    step = np.hypot(np.diff(along), np.diff(across))
    outward = np.diff(np.abs(across - (np.nanmin(offsets) + np.nanmax(offsets)) / 2))
    clay = np.array([design.site.soil_class == "clay" for design in piles.designs])[piles.design_of[order[1:]]]
    wrong = np.where(
        clay, (outward < -0.3 * spacing) & (step < 1.3 * spacing), (outward > 0.3 * spacing) & (step < 2.5 * spacing)
    )
    advice = Text(
        "Work outward from the middle or skip piles in clay, and inward in silt or sand.",
        "黏性土宜由中间向外围或跳打，砂土、粉土宜由外围向中间。",
    )
    if side := site.process.structure_side:
        wrong = (np.diff(across) * (1 if side == "right" else -1) > 0.3 * spacing) & (step < 2.5 * spacing)
        advice = Text("Work away from the neighbouring structure.", "应背离邻近构筑物施工。")
    text = Text(
        "{n} of its {total} moves went the wrong way, such as from {a} to {b}.",
        "{total} 次移位中有 {n} 次方向不当，如从 {a} 到 {b}。",
    )
    for number in np.unique(rig[1:][moves & wrong]).tolist():
        own = moves & (rig[1:] == number)
        found = np.flatnonzero(own & wrong)
        if len(found) >= max(_LEAST_STEPS, own.sum() / 3):
            a, b = order[found[0] : found[0] + 2].tolist()
            note = text.format(n=len(found), total=int(own.sum()), a=piles.name_list[a], b=piles.name_list[b]) + advice
            yield ORDER.finding(site.id, piles.logged("rig")[b], "advisory", note, piles.sources(np.array([b]))[0])


def surges(piles: Piles) -> Iterator[Finding]:
    text = Text(
        "The current jumped at {depths} m, and the tube did not slow.", "深度 {depths} m 处电流突增，沉管未减速。"
    )
    ledger = piles.records.ledgers["rig_trace"]
    for place, (trace, rows) in piles.traces.items():
        if len(found := rows[list(trace.surges)]):
            note = text.format(
                depths=listing((figure(depth, places=1) for depth in ledger.current["depth_m"][found]), 4)
            )
            yield SURGES.finding(
                piles.records.site.id, piles.name_list[place], "advisory", note, ledger.sources(found[:1])[0]
            )


def fresh(piles: Piles, at: dt.datetime) -> "pd.Series[pd.Timestamp]":
    """Until when heavy plant must keep away, for each pile that is still fresh. A bare date counts from the end of its day."""
    built = piles.finished
    until = (
        built + pd.Timedelta(hours=NO_GO_HOURS) + pd.to_timedelta((built == built.dt.normalize()).astype(int), unit="D")
    )
    return until[(built <= at) & (until > at)]


def _first_builds(piles: Piles) -> Positions:
    """Replacements and second attempts answer a fault, and may well go through the cushion."""
    return np.flatnonzero(
        (piles.attempt == 1) & piles.planned("replaces").isna().to_numpy() & piles.finished.notna().to_numpy()
    )


def cushion_timing(piles: Piles, items: Sequence[Item]) -> Iterator[Finding]:
    ledger, site = piles.records.ledgers["cushion"], piles.records.site.id
    if ledger.history.empty:
        return
    firsts = _first_builds(piles)
    built = piles.finished.to_numpy()[firsts].astype("datetime64[D]")
    tested = {
        item.item: sorted({r.subject: r.date for r in reversed(item.all_results) if r.valid}.values()) for item in items
    }
    spots = ledger.current.sort_values("date").drop_duplicates("chainage")
    spots = spots[[piles.records.site.on_alignment(alignment(chainage)) for chainage in spots["chainage"]]]
    for chainage, date, source in zip(
        spots["chainage"], spots["date"].dt.date, ledger.sources(spots.index), strict=True
    ):
        later = firsts[
            (built > np.datetime64(date))
            & (np.abs(piles.chainage_m[firsts] - chainage_m(chainage)) <= _CUSHION_REACH_M)
        ]
        done = {name: sum(day <= date for day in days) for name, days in tested.items()}
        if len(later):
            text = Text(
                "It was checked on {date}, before {names} had been built.", "检验日期 {date} 早于 {names} 的成桩日期。"
            )
            note = text.format(date=date, names=listing(piles.names[later], 3))
            yield TIMING.finding(site, chainage, "fail", note, source, *map(Breach, piles.names[later]))
        elif short := [item.title for item in items if done[item.item] < item.required]:
            text = Text(
                "It was checked on {date}, before these were tested in full: {items}.",
                "检验日期 {date} 时，以下项目尚未检满：{items}。",
            )
            none = any(tested.values()) and not any(done.values())
            yield TIMING.finding(
                site, chainage, "fail" if none else "advisory", text.format(date=date, items=listing(short, 4)), source
            )
