"""Which piles to test (5.2.1(1)), and whether those that were tested are the ones that were asked for."""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from qc.acceptance.item_status import required_count
from qc.acceptance.items import ItemRule
from qc.engine.piles import Mask, Piles
from schemas.records.ledger import Positions
from schemas.results.acceptance import Item
from schemas.results.findings import Finding, Rule
from schemas.results.quality import Pick, SampleItem, Why
from schemas.wording.text import Text, listing

TARGETED_SHARE = 1 / 3
"""At most this much of a sample goes to piles with findings and to important areas, so that the rest still speaks for the site."""
# Items that one visit measures draw the same piles.
_SAME_VISIT = {"verticality": "position", "diameter": "length"}

SWAPPED = Rule(
    "sample.swapped", "5.2.1(1)", Text("Not the pile in the plan", "受检桩与抽检计划不符"),
    Text("Advisory for a pile tested after a plan was issued that does not name it, while one that it names is untested.",
         "抽检计划下达后，检测了计划外的桩而计划内仍有桩未检时提示。"), topic="inspections", remediable=False)  # fmt: skip


def defect_bound(tested: int, piles: int) -> float:
    """The greatest share of defective piles with which a clean random sample still has a chance above 5%."""
    if not piles or not tested:
        return 1.0
    bad = np.arange(max(piles - tested, 0))
    chance = np.cumprod((piles - tested - bad) / (piles - bad))
    return int((chance > 0.05).sum()) / piles


def _shares(sizes: Positions, count: int, random: np.random.RandomState) -> Positions:
    """Picks for each group: one each if there are enough, and the rest by size."""
    floor = np.minimum(sizes, int(count >= len(sizes)))
    room = sizes - floor
    wanted = np.maximum(count * sizes / sizes.sum() - floor, 0) * (room > 0)
    marks = np.cumsum(wanted) * (count - floor.sum()) / max(wanted.sum(), 1e-12)
    return np.asarray(
        floor + np.minimum(np.diff(np.floor(marks.round(9) + random.uniform()), prepend=0).astype(np.intp), room)
    )


def _spread(
    table: pd.DataFrame, count: int, random: np.random.RandomState, levels: Sequence[str] = ("zone", "rig")
) -> list[int]:
    """Shared out by zone, then by rig, then one from each equal stretch of the road."""
    if count <= 0 or table.empty:
        return []
    if count >= len(table):
        return list(table.index)
    if not levels:
        return [int(random.choice(part)) for part in np.array_split(table.index.to_numpy(), count)]
    groups = [group for _, group in table.groupby(levels[0], dropna=False, sort=False)]
    shares = _shares(np.array([len(group) for group in groups]), count, random)
    return [
        place
        for group, share in zip(groups, shares.tolist(), strict=True)
        for place in _spread(group, share, random, levels[1:])
    ]


def _draw(table: pd.DataFrame, count: int, random: np.random.RandomState) -> dict[int, Why]:
    """The even draw comes first. Some of its picks then give way to a flagged pile, of the same zone and rig where there is one."""
    chosen: dict[int, Why] = dict.fromkeys(_spread(table, count, random), "spread")
    while len(chosen) < min(count, len(table)):
        chosen[int(random.choice(table.index.difference(list(chosen))))] = "spread"
    flagged = table[table["weight"] > 0]
    order = (random.exponential(size=len(flagged)) / flagged["weight"]).sort_values().index
    group = table.groupby(["zone", "rig"], dropna=False).ngroup()
    left = math.ceil(count * TARGETED_SHARE)
    for place in order[: 4 * left].tolist():
        spare = [other for other, why in chosen.items() if why == "spread"]
        near = [other for other in spare if group[other] == group[place]]
        zones = table.loc[list(chosen), "zone"].tolist()
        near = near or [
            other
            for other in spare
            if table["zone"][other] == table["zone"][place] or zones.count(table["zone"][other]) > 1
        ]
        if left and near:
            del chosen[min(near, key=lambda other: abs(table["along"][other] - table["along"][place]))]
            chosen[place] = "finding" if table["finding"][place] else "important"
            left -= 1
    return chosen


def _candidates(piles: Piles, findings: Sequence[Finding]) -> pd.DataFrame:
    """Built piles in order along the road; the schedule's, while none is built."""
    weight = np.zeros(len(piles))
    for finding in (
        f for f in findings if f.of == "pile" and f.source and f.subject in piles.position and f.rule != SWAPPED.id
    ):
        place = piles.position[finding.subject]
        weight[place] = max(weight[place], 1 if finding.status == "advisory" else 10)
    important = piles.planned("important").fillna(False).to_numpy(dtype=bool)
    table = pd.DataFrame({
        "zone": piles.zones.fillna(""), "rig": piles.logged("rig").fillna(""), "chainage": piles.chainage_m, "finding": weight > 0,
        "weight": weight + 5 * important, "name": piles.names,
    })  # fmt: skip
    live: Mask = ~piles.cancelled & ~piles.trial
    table = table[live & piles.built if (live & piles.built).any() else live]
    # Sorting by name too keeps the plan the same whatever order the files came in.
    table = table.assign(size=table["name"].str.len()).sort_values(["chainage", "size", "name"])
    return table.assign(along=np.arange(len(table)))


def draw_plan(
    piles: Piles, findings: Sequence[Finding], rules: Sequence[ItemRule], seed: int, so_far: bool
) -> Iterator[SampleItem]:
    """Picks that were issued stay. Piles logged since then get their own share. `so_far` asks only for the built piles' share."""
    table, total = _candidates(piles, findings), int((~piles.cancelled & ~piles.trial).sum())
    issued = [
        pick
        for pick in piles.records.picks
        if pick.pile in piles.position and not piles.cancelled[piles.position[pick.pile]]
    ]
    spoilt = {piles.position[pick.pile] for pick in issued if any(rule.key and rule.id == pick.item for rule in rules)}
    for rule in rules:
        kept, required = [pick for pick in issued if pick.item == rule.id], required_count(rule, piles)
        share = required / max(total, 1)
        pool = table.drop([piles.position[pick.pile] for pick in kept], errors="ignore")
        count = (math.ceil(share * len(table) - 1e-9) if so_far else required) - len(kept)
        if kept and len(newer := pool[piles.logged_at[pool.index] > max(pick.change for pick in kept)]):
            count = max(count, math.ceil(share * len(newer) - 1e-9))
            pool = newer if len(newer) >= count else pool
        unsampled = set(pool["zone"]) - {piles.zones.fillna("")[piles.position[pick.pile]] for pick in kept}
        count = max(count, len(unsampled))
        # A probe or a load test disturbs its pile, so no pile gets two while there are others.
        if (
            rule.key
            and len(fresh := pool.drop(list(spoilt), errors="ignore")) >= count
            and set(fresh["zone"]) >= unsampled
        ):
            pool = fresh
        random = np.random.RandomState([seed, zlib.crc32(_SAME_VISIT.get(rule.id, rule.id).encode())])
        drawn = _draw(pool, count, random) if count > 0 and len(pool) else {}
        spoilt |= drawn.keys() if rule.key else set()
        picks = kept + [Pick(rule.id, piles.name_list[place], why) for place, why in drawn.items()]
        picks.sort(key=lambda pick: table["along"].get(piles.position[pick.pile], -1))
        yield SampleItem(
            rule.id, rule.title, required, tuple(picks), defect_bound(len(picks), max(len(table), len(picks)))
        )


def followed(planned: SampleItem, item: Item, earliest: "pd.Series[pd.Timestamp]", piles: Piles) -> SampleItem:
    """The picks, with the first day on which each can be tested, and whether it has been."""
    tested = {result.subject for result in item.all_results if result.valid}
    days = (earliest.iloc[piles.position[pick.pile]] for pick in planned.picks)
    picks = (
        replace(pick, earliest=None if pd.isna(day) else day.date(), tested=pick.pile in tested)
        for pick, day in zip(planned.picks, days, strict=True)
    )
    return replace(planned, picks=tuple(picks))


def swaps(piles: Piles, items: Sequence[Item]) -> Iterator[Finding]:
    text = Text(
        "It was tested for {item} on {date}, but the plan does not name it. Still untested in the plan: {names}.",
        "该桩于 {date} 作了{item}检测，但不在抽检计划中；计划内尚未检测的有 {names}。",
    )
    for item in items if piles.records.picks else ():
        picks = [pick for pick in piles.records.picks if pick.item == item.item]
        named = {pick.pile for pick in picks}
        untested = named - {r.subject for r in item.all_results if r.valid} - set(piles.names[piles.cancelled])
        for result in item.results if untested else ():
            stands_in = any(result.subject in others for others in piles.replacements.values())
            if result.subject not in named and not stands_in and result.source.change > picks[0].change:
                note = text.format(item=item.title, date=result.date, names=listing(sorted(untested), 4))
                yield SWAPPED.finding(piles.records.site.id, result.subject, "advisory", note, result.source)
