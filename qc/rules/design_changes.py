"""What stands in the way of telling which design a pile was built to."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qc.engine.piles import Piles
from schemas.records.construction_kinds import PILES
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule
from schemas.settings.change_scopes import is_named
from schemas.settings.change_words import new_values
from schemas.settings.changes import DesignChange
from schemas.settings.labels import path_label
from schemas.wording.text import Text, listing

UNSETTLED = Rule(
    id="change.unsettled",
    clause="5.1(2), 5.1(6)",
    title=Text("Which design applies", "适用的设计不明"),
    about=Text(
        "In doubt when a design change may bind a built pile, but its start or its position does not show whether it does.",
        "设计变更可能适用于已施工的桩，而其开始时间或位置不足以确定时待核实。",
    ),
    doubts=True,
    remediable=False,
)
REACH = Rule(
    id="change.reach",
    clause="5.1(2), 5.1(6)",
    title=Text("What a design change covers", "设计变更的适用范围"),
    about=Text(
        "In doubt when a change names a zone that neither the settings nor the schedule has. Advisory when it disagrees with a zone's own settings or a pile's scheduled size.",
        "变更所指的分区在设置和桩位表中均不存在时待核实；变更与分区自身的设置或桩位表所填尺寸不一致时提示。",
    ),
    of="site",
    doubts=True,
    remediable=False,
)
RULES = (UNSETTLED, REACH)

_MAY_BIND = Text(
    "Design change {ref} ({values}) may bind this pile, which is judged without it for now.",
    "设计变更 {ref}（{values}）可能适用于该桩，目前暂按变更前的设计判定。",
)
_UNDATED = Text(
    "Its records do not show whether it was started before {day}: enter its start, or make its log and trace agree.",
    "现有记录不能确定其是否在 {day} 之前开工：请补填开始时间，或使施工记录与记录仪时程一致。",
)
_UNPLACED = Text(
    "It is not known to be inside or outside what the change covers: give its chainage, offset, lot or zone in the schedule.",
    "不能确定其是否在变更范围内：请在桩位表中补填其里程、偏距、检验批或分区。",
)
_OR_ANSWER = Text(
    "A supervisor should answer this doubt only if the change does not bind the pile.",
    "只有确认该变更不适用于该桩时，监理方可直接核实本项。",
)
_IMPOSSIBLE = Text(
    "The design changes that cover this pile do not fit together, so it is judged without the last. Correct its lot in the schedule, or the changes.",
    "适用于该桩的几项设计变更相互矛盾，暂未计入最后一项。请更正桩位表中的检验批，或更正这些变更。",
)


def unsettled_designs(piles: Piles) -> Iterator[Finding]:
    """One doubt for each built pile whose design is not known, which tells of every change that may bind it."""
    site = piles.records.site
    if not site.changes:
        return
    doubts: dict[int, list[tuple[Text, Breach]]] = {}
    for number, change in enumerate(site.changes):
        lead = _MAY_BIND.format(ref=change.ref, values=new_values(change))
        undated = _UNDATED.format(day=change.first_day)
        breach = f"{change.ref} {change.first_day} {sorted(change.values.items())}"
        is_dated = (piles.started[0] >= pd.Timestamp(change.first_day)).to_numpy()
        for place in piles.assigned.unsettled(number).tolist():
            doubts.setdefault(place, []).append((lead + (_UNPLACED if is_dated[place] else undated), Breach(breach)))
    for place in piles.assigned.impossible.tolist():
        doubts.setdefault(place, []).append((_IMPOSSIBLE, Breach("impossible")))
    places = np.array([place for place in sorted(doubts) if piles.built[place]], dtype=np.intp)
    for place, source in zip(places.tolist(), piles.sources(places), strict=True):
        note = sum((text for text, _ in doubts[place]), Text("", "")) + _OR_ANSWER
        breaches = (Breach(f"attempt {piles.attempt[place]} {breach.key}") for _, breach in doubts[place])
        yield UNSETTLED.finding(site.id, piles.name_list[place], "missing", note, source, *breaches)


def _unknown_zone(piles: Piles, change: DesignChange) -> Iterator[Finding]:
    site = piles.records.site
    known = (*(zone.id for zone in site.zones), *piles.zones.dropna().unique())
    if change.zone and not any(is_named(zone, change.zone) for zone in known):
        note = Text(
            "Design change {ref} covers zone {zone}, but the schedule puts no pile in it. Fill in the zone column, or correct the change.",
            "设计变更 {ref} 的范围是分区 {zone}，而桩位表中没有属于该分区的桩。请填写“分区”列，或更正该变更。",
        ).format(ref=change.ref, zone=change.zone)
        yield REACH.finding(site.id, site.id, "missing", note, None, Breach(f"{change.ref} zone {change.zone}"))


def _kept_by_zones(piles: Piles, change: DesignChange) -> Iterator[Finding]:
    site = piles.records.site
    text = Text(
        "Zone {zone} keeps its own {settings} under design change {ref}. If the change is meant for it too, add an entry that names the zone.",
        "分区 {zone} 自行设置的{settings}不随设计变更 {ref} 改变。若该变更也适用于此分区，请另加一条指明该分区的变更。",
    )
    for zone in site.zones if change.covers_site else ():
        same_notice = [each for each in site.changes if each.ref == change.ref and is_named(zone.id, each.zone)]
        changed = site.values_changed(zone.id, same_notice)
        kept = [path for path, value in change.values.items() if path not in changed and zone.values[path] != value]
        if kept:
            note = text.format(zone=zone.id, ref=change.ref, settings=listing(map(path_label, kept)))
            yield REACH.finding(site.id, site.id, "advisory", note, None)


def _disputed_sizes(piles: Piles) -> Iterator[Finding]:
    site = piles.records.site.id
    text = Text(
        "The schedule's {column} differs from the design change's for these piles ({count}): {names}. The stricter of the two is used. Correct whichever is out of date.",
        "{names} 共 {count} 根桩在桩位表中的{column}与设计变更不一致，现按两者中较严的判定。请更正已过时的一方。",
    )
    for column in dict.fromkeys(column for design in piles.designs for column in design.disputed):
        is_disputed = np.array([column in design.disputed for design in piles.designs])[piles.design_of]
        if names := piles.names[is_disputed & ~piles.cancelled].tolist():
            label = Text(PILES[column].label.en.lower(), PILES[column].label.zh)
            note = text.format(column=label, count=len(names), names=listing(names, 5))
            yield REACH.finding(site, site, "advisory", note, None)


def change_findings(piles: Piles) -> Iterator[Finding]:
    """What is amiss with the reach of the site's design changes."""
    for change in piles.records.site.changes:
        yield from _unknown_zone(piles, change)
        yield from _kept_by_zones(piles, change)
    yield from _disputed_sizes(piles)
