"""Checks what a site's design changes cover, and finds those that can hold for one pile together."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import TYPE_CHECKING

from schemas.chainage import alignment
from schemas.names import name_key
from schemas.settings.base import need
from schemas.settings.changes import DesignChange
from schemas.settings.lots import Lot

if TYPE_CHECKING:
    from schemas.settings.site import Site

Stack = tuple[int, ...]
"""Some of a site's changes, as their positions in `Site.changes`, in the order in which they take effect."""


def in_order(site: "Site") -> Stack:
    """All the changes by their first days. Those of one day keep the order of the settings."""
    return tuple(sorted(range(len(site.changes)), key=lambda number: site.changes[number].first_day))


def stack_name(site: "Site", stack: Stack) -> str | None:
    """The references of some changes, or None for no change. Entries that share a reference are numbered."""
    refs = [change.ref for change in site.changes]
    names = (refs[n] if refs.count(refs[n]) == 1 else f"{refs[n]} ({refs[: n + 1].count(refs[n])})" for n in stack)
    return " + ".join(names) or None


def is_named(name: str | None, by: str | None) -> bool:
    """Whether a lot or a zone is the one that a change names, if it names one."""
    return by is None or (name is not None and name_key(name) == name_key(by))


def check_scopes(site: "Site") -> None:
    """Refuses a change that covers a stretch, a lot or a zone which the site does not have, or that is listed twice."""
    first, last = map(site.station_m, site.chainage)
    seen = set()
    for change in site.changes:
        ref = change.ref
        if change.chainage:
            start, end = map(site.station_m, change.chainage)
            need(
                start < end,
                f"change {ref} must end at a higher chainage than it starts",
                f"变更 {ref} 的终点里程应大于起点里程",
            )
            need(
                start < last and first < end and all(site.on_alignment(alignment(at)) for at in change.chainage),
                f"change {ref} lies outside the site, which runs from {site.chainage[0]} to {site.chainage[1]}",
                f"变更 {ref} 的里程不在工点范围（{site.chainage[0]}～{site.chainage[1]}）内",
            )
        need(
            not change.lot or any(is_named(lot.id, change.lot) for lot in site.lots),
            f"change {ref} covers lot {change.lot}, which the site does not have; correct the change, or keep the lot",
            f"变更 {ref} 的范围是检验批 {change.lot}，而工点没有该检验批；请更正该变更，或保留该检验批",
        )
        need(
            not site.zones or any(is_named(zone.id, change.zone) for zone in site.zones),
            f"change {ref} covers zone {change.zone}, which the site does not have; correct the change, or keep the zone",
            f"变更 {ref} 的范围是分区 {change.zone}，而工点没有该分区；请更正该变更，或保留该分区",
        )
        need(
            site.design or not change.design,
            f"the design inputs of change {ref} need the site's",
            f"变更 {ref} 的设计参数须以工点的设计参数为基础",
            "[sites.design]",
        )
        key = name_key(ref), change.first_day, change.chainage, change.side, change.lot, change.zone
        need(
            key not in seen,
            f"change {ref} is listed twice for the same piles; put its values in one entry",
            f"变更 {ref} 对同一范围重复填写；请合并为一条",
        )
        seen.add(key)


def stacks(site: "Site") -> list[tuple[str | None, Stack]]:
    """Each zone with each stack of changes that is in force somewhere in it on some day. None is outside every zone."""
    if not site.changes:
        return []
    stretches = {part.chainage for part in (site, *site.lots, *site.changes) if part.chainage}  # type: ignore[attr-defined]
    ends = {stretch: tuple(map(site.station_m, stretch)) for stretch in stretches}
    first, last = ends[site.chainage]
    cuts = sorted({at for pair in ends.values() for at in pair if first <= at <= last})

    def holds(part: Lot | DesignChange, at: float, side: str) -> bool:
        along = part.chainage is None or ends[part.chainage][0] <= at <= ends[part.chainage][1]
        return along and part.side in (None, side)

    def places() -> Iterator[Stack]:
        order = in_order(site)
        for (start, end), side in product(pairwise(cuts), ("left", "right")):
            at = (start + end) / 2
            here = [number for number in order if holds(site.changes[number], at, side)]
            lots: list[str | None] = [lot.id for lot in site.lots if holds(lot, at, side)]
            for lot in lots or [None]:
                yield tuple(number for number in here if is_named(lot, site.changes[number].lot))

    zones: list[str | None] = [zone.id for zone in site.zones] or [change.zone for change in site.changes]
    found: dict[tuple[str | None, Stack], None] = {}
    for zone, here in product(dict.fromkeys([None, *zones]), dict.fromkeys(places())):
        stack = tuple(number for number in here if is_named(zone, site.changes[number].zone))
        days = [site.changes[number].first_day for number in stack]
        found |= {(zone, stack[: size + 1]): None for size, day in enumerate(days) if day not in days[size + 1 :]}
    return list(found)
