"""Whether the next layer may go on one stretch of a site: a lot, or what lies outside a narrowed hold."""

from collections.abc import Iterator
from dataclasses import replace

from monitoring.conditions import FillingConditions
from monitoring.places import NEAR_M, Places
from monitoring.series import PointSeries
from schemas.results.monitoring import Hold, StretchAnswer
from schemas.results.progress import Extent
from schemas.results.reaches import Span, extent_text
from schemas.results.stages import SectionStage
from schemas.wording.text import Text

_NEEDED_TYPES = ("settlement", "toe")
_CLEAR = Text("The hold is narrowed to {extent}, clear of this stretch.", "暂停范围已缩小为 {extent}，不涉及本段。")


def _gap_m(one: Span, other: Span) -> float:
    """How far apart two spans are; 0 if they meet."""
    return max(one[0] - other[1], other[0] - one[1], 0)


def _serving(site_wide: FillingConditions, places: Places, span: Span, hold: Hold | None) -> list[PointSeries]:
    """The points that must be in order before a stretch is filled.

    They stand on it, or near it and clear of the hold, or cannot be placed. Where it has no plate or no toe stake of its own,
    or a section of it has none, it answers to those that do duty for them.
    """
    everyone, works = site_wide.series, site_wide.works
    gaps = {name: _gap_m(own, span) for name, own in places.points.items()}

    def is_near(name: str) -> bool:
        is_held = hold is not None and hold.reach.touches(places.points[name])
        return gaps[name] <= (0 if is_held else NEAR_M)

    chosen = {each.name for each in everyone if each.name not in gaps or is_near(each.name)}
    fills = [fill for name, fill in works.fills.items() if name and not _gap_m(places.section(name) or span, span)]
    for kind in _NEEDED_TYPES:
        alike = [each for each in everyone if each.type == kind]
        placed = [each.name for each in alike if each.name in gaps]
        if chosen.isdisjoint(placed):
            nearest = min((gaps[name] for name in placed), default=0)
            chosen.update(name for name in placed if gaps[name] == nearest)
        for fill in fills:
            under = [each.name for each in alike if any(own is fill for own in works.fills_over(each.point))]
            if chosen.isdisjoint(under):
                chosen.update(under)
    return [each for each in everyone if each.name in chosen]


def _sections(site_wide: FillingConditions, places: Places, extent: Extent | None) -> list[SectionStage]:
    """The sections on a stretch or, if it has none, those whose layers may reach it."""
    if extent is None:
        return []
    span, stages = (extent.start_m, extent.end_m), site_wide.works.stages
    on_it = [each for each in stages if (own := places.section(each.section)) and not _gap_m(own, span)]
    return on_it or [each for each in stages if not _gap_m(places.layer(each.section) or span, span)]


def answer_for(
    site_wide: FillingConditions, places: Places, extent: Extent | None, *, is_held: bool, lot: str | None = None
) -> StretchAnswer:
    """The answer for a stretch, which the open hold reaches if it `is_held`. With no `extent`, every point serves it."""
    hold = next((each for each in site_wide.holds if each.release is None), None)
    series = _serving(site_wide, places, (extent.start_m, extent.end_m), hold) if extent else site_wide.series
    names = [each.name for each in series]
    points = [each for each in site_wide.points if each.point in names]
    own = replace(site_wide, series=series, points=points, sections=_sections(site_wide, places, extent))
    conditions = own.conditions()
    if hold and not is_held:
        clear = (_CLEAR.format(extent=extent_text(hold.extent)),)
        conditions = tuple(replace(c, met=True, evidence=clear) if c.id == "no_hold" else c for c in conditions)
    return StretchAnswer(extent, hold=hold is not None and is_held, points=tuple(names), conditions=conditions, lot=lot)


def outside_answers(site_wide: FillingConditions, places: Places) -> Iterator[StretchAnswer]:
    """The answers for the road before and after the stretch to which the open hold is narrowed."""
    site, whole = places.site, Extent.of(places.site)
    for held in (hold.extent for hold in site_wide.holds if hold.release is None and hold.extent):
        for start, end in ((whole.start_m, held.start_m), (held.end_m, whole.end_m)):
            if start < end:
                yield answer_for(site_wide, places, Extent.between(site, start, end), is_held=False)
