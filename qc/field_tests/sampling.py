"""Which piles to test (5.2.1(1)), and whether those that were tested are the ones that were asked for.

The clause asks for an even spread, with attention to irregular work and important areas. The figures here are Pilebook's own.
"""

import math
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from qc.acceptance.item_status import required_count
from qc.acceptance.items import ItemRule
from qc.engine.piles import EPSILON, Mask, Piles
from schemas.records.ledger import Positions
from schemas.results.acceptance import Item
from schemas.results.findings import Finding, Rule
from schemas.results.quality import Pick, SampleItem, Why
from schemas.wording.text import Text, listing

TARGETED_SHARE = 1 / 3
"""At most this much of a sample goes to piles with findings and to important areas, so that the rest still speaks for the site."""
ADVISORY_WEIGHT, IMPORTANT_WEIGHT, FAULT_WEIGHT = 1, 5, 10
"""How strongly that part is drawn to a pile with an advisory, in an important area, or with a graver finding."""
RISK = 0.05
"""The chance that a site has more defective piles than the bound that a plan states."""
_TRIES_PER_TARGET = 4
"""How many flagged piles are tried for each pick that may go to one."""
_SAME_VISIT = {"verticality": "position", "diameter": "length"}
"""Items that one visit measures, and that therefore draw the same piles."""

SWAPPED = Rule(
    id="sample.swapped",
    clause="5.2.1(1)",
    title=Text("Not the pile in the plan", "受检桩与抽检计划不符"),
    about=Text(
        "Advisory for a pile tested after a plan was issued that does not name it, while one that it names is untested.",
        "抽检计划下达后，检测了计划外的桩而计划内仍有桩未检时提示。",
    ),
    topic="inspections",
    remediable=False,
)


def defect_bound(tested: int, piles: int) -> float:
    """The greatest share of defective piles with which a clean random sample still has a chance above `RISK`.

    Five of ten piles all pass with a chance of 1 in 12 if three are defective, and of 1 in 42 if four are:

    >>> defect_bound(tested=5, piles=10)
    0.3
    """
    if not piles or not tested:
        return 1.0
    defective = np.arange(max(piles - tested, 0))
    chance = np.cumprod((piles - tested - defective) / (piles - defective))
    return int((chance > RISK).sum()) / piles


def _shares(sizes: Positions, count: int, random: np.random.RandomState) -> Positions:
    """How many of `count` picks go to each group: one each if there are enough, and the rest by size."""
    first_picks = np.minimum(sizes, 1 if count >= len(sizes) else 0)
    room = sizes - first_picks
    wanted = np.where(room > 0, np.maximum(count * sizes / sizes.sum() - first_picks, 0), 0)
    # Rounding the running total down from a random start gives whole numbers that add up, and favours no group.
    running_total = np.cumsum(wanted) * (count - first_picks.sum()) / max(wanted.sum(), 1e-12)
    more_picks = np.diff(np.floor(running_total.round(9) + random.uniform()), prepend=0).astype(np.intp)
    return np.asarray(first_picks + np.minimum(more_picks, room))


def _spread(
    table: pd.DataFrame, count: int, random: np.random.RandomState, levels: Sequence[str] = ("zone", "rig")
) -> list[int]:
    """The places of `count` piles: shared out by zone, then by rig, then one from each equal stretch of the road."""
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
        for place in _spread(group, share, random, levels=levels[1:])
    ]


def _draw(table: pd.DataFrame, count: int, random: np.random.RandomState) -> dict[int, Why]:
    """The places of `count` piles, and why each was picked.

    The even draw comes first. Some of its picks then give way to a flagged pile, of the same zone and rig where there is one.
    """
    picks: dict[int, Why] = dict.fromkeys(_spread(table, count, random), "spread")
    while len(picks) < min(count, len(table)):
        picks[int(random.choice(table.index.difference(list(picks))))] = "spread"
    flagged = table[table["weight"] > 0]
    order = (random.exponential(size=len(flagged)) / flagged["weight"]).sort_values().index
    group, zone, along = table.groupby(["zone", "rig"], dropna=False).ngroup(), table["zone"], table["along"]
    targets_left = math.ceil(count * TARGETED_SHARE)
    for place in order[: _TRIES_PER_TARGET * targets_left].tolist():
        even_picks = [other for other, why in picks.items() if why == "spread"]
        replaceable = [other for other in even_picks if group[other] == group[place]]
        if not replaceable:
            # No zone may lose its only pick.
            zones = table.loc[list(picks), "zone"].tolist()
            replaceable = [other for other in even_picks if zone[other] == zone[place] or zones.count(zone[other]) > 1]
        if targets_left and replaceable:
            del picks[min(replaceable, key=lambda other: abs(along[other] - along[place]))]
            picks[place] = "finding" if table["finding"][place] else "important"
            targets_left -= 1
    return picks


def _candidates(piles: Piles, findings: Sequence[Finding]) -> pd.DataFrame:
    """The piles that a plan may pick, by place and in order along the road: the built ones, or all while none is built."""
    weight = np.zeros(len(piles))
    for finding in findings:
        if finding.of == "pile" and finding.source and finding.subject in piles.position and finding.rule != SWAPPED.id:
            place = piles.position[finding.subject]
            weight[place] = max(weight[place], ADVISORY_WEIGHT if finding.status == "advisory" else FAULT_WEIGHT)
    important = piles.planned("important").fillna(False).to_numpy(dtype=bool)
    columns = {
        "zone": piles.zones.fillna(""),
        "rig": piles.logged("rig").fillna(""),
        "chainage": piles.chainage_m,
        "finding": weight > 0,
        "weight": np.where(important, weight + IMPORTANT_WEIGHT, weight),
        "name": piles.names,
    }
    working: Mask = ~piles.cancelled & ~piles.trial
    table = pd.DataFrame(columns)[working & piles.built if (working & piles.built).any() else working]
    # Sorting by name too keeps the plan the same whatever order the files came in.
    table = table.assign(size=table["name"].str.len()).sort_values(["chainage", "size", "name"])
    return table.assign(along=np.arange(len(table)))


def draw_plan(
    piles: Piles, findings: Sequence[Finding], rules: Sequence[ItemRule], *, seed: int, so_far: bool
) -> Iterator[SampleItem]:
    """The piles to test for each item. `so_far` asks only for the built piles' share.

    Picks that were issued stay, piles logged since then get their own share, and every zone gets a pick.
    """
    table, total = _candidates(piles, findings), int((~piles.cancelled & ~piles.trial).sum())
    place_of, zones = piles.position, piles.zones.fillna("")
    all_issued = [
        pick for pick in piles.records.picks if pick.pile in place_of and not piles.cancelled[place_of[pick.pile]]
    ]
    key_items = {rule.id for rule in rules if rule.key}
    disturbed = {place_of[pick.pile] for pick in all_issued if pick.item in key_items}
    for rule in rules:
        issued, required = [pick for pick in all_issued if pick.item == rule.id], required_count(rule, piles)
        share = required / max(total, 1)
        pool = table.drop([place_of[pick.pile] for pick in issued], errors="ignore")
        count = (math.ceil(share * len(table) - EPSILON) if so_far else required) - len(issued)
        if issued and len(newer := pool[piles.logged_at[pool.index] > max(pick.change for pick in issued)]):
            count = max(count, math.ceil(share * len(newer) - EPSILON))
            pool = newer if len(newer) >= count else pool
        unsampled_zones = set(pool["zone"]) - {zones[place_of[pick.pile]] for pick in issued}
        count = max(count, len(unsampled_zones))
        if rule.key:
            # A probe or a load test disturbs its pile, so no pile gets two while there are others.
            undisturbed = pool.drop(list(disturbed), errors="ignore")
            if len(undisturbed) >= count and set(undisturbed["zone"]) >= unsampled_zones:
                pool = undisturbed
        random = np.random.RandomState([seed, zlib.crc32(_SAME_VISIT.get(rule.id, rule.id).encode())])
        new_picks = _draw(pool, count, random) if count > 0 and len(pool) else {}
        if rule.key:
            disturbed.update(new_picks)
        picks = issued + [Pick(rule.id, piles.name_list[place], why) for place, why in new_picks.items()]
        picks.sort(key=lambda pick: table["along"].get(place_of[pick.pile], -1))
        bound = defect_bound(len(picks), max(len(table), len(picks)))
        yield SampleItem(rule.id, rule.title, required=required, picks=tuple(picks), defect_bound=bound)


def with_progress(planned: SampleItem, item: Item, *, piles: Piles, earliest: "pd.Series[pd.Timestamp]") -> SampleItem:
    """The picks, with the first day on which each can be tested, and whether it has been. `earliest` is by place."""
    tested = {result.subject for result in item.all_results if result.valid}
    days = (earliest.iloc[piles.position[pick.pile]] for pick in planned.picks)
    picks = (
        replace(pick, earliest=None if pd.isna(day) else day.date(), tested=pick.pile in tested)
        for pick, day in zip(planned.picks, days, strict=True)
    )
    return replace(planned, picks=tuple(picks))


def swaps(piles: Piles, items: Sequence[Item]) -> Iterator[Finding]:
    """An advisory for each pile that was tested outside an issued plan, while one in the plan is untested."""
    text = Text(
        "It was tested for {item} on {date}, but the plan does not name it. Still untested in the plan: {names}.",
        "该桩于 {date} 作了{item}检测，但不在抽检计划中；计划内尚未检测的有 {names}。",
    )
    if not piles.records.picks:
        return
    site, cancelled = piles.records.site.id, set(piles.names[piles.cancelled])
    replacements = {name for names in piles.replacements.values() for name in names}
    for item in items:
        picks = [pick for pick in piles.records.picks if pick.item == item.item]
        planned = {pick.pile for pick in picks}
        untested = planned - {result.subject for result in item.all_results if result.valid} - cancelled
        if not untested:
            continue
        for result in item.results:
            expected = result.subject in planned or result.subject in replacements
            if not expected and result.source.change > picks[0].change:
                note = text.format(item=item.title, date=result.date, names=listing(sorted(untested), 4))
                yield SWAPPED.finding(site, result.subject, status="advisory", note=note, source=result.source)
