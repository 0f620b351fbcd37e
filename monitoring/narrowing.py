"""Works out how far a hold reached at each time, from its narrowings and the places of its points."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import replace

from monitoring.holds import RaisedEvent
from monitoring.places import Places
from monitoring.rules import NARROWED_BACK
from schemas.results.findings import Finding, subjects_text
from schemas.results.monitoring import Hold, HoldStep
from schemas.results.progress import Extent
from schemas.results.reaches import Reach
from schemas.settings.site import Site
from schemas.wording.text import Text


def extent_of(site: Site, step: HoldStep) -> Extent | None:
    """The stretch that a narrowing set. None is the whole site."""
    extent = Extent.of(site, step.stretch)
    whole = Extent.of(site)
    return None if extent.start_m <= whole.start_m and whole.end_m <= extent.end_m else extent


def left_out(step: HoldStep, events: Sequence[RaisedEvent], places: Places) -> list[RaisedEvent]:
    """The events whose points are not known to stand in a narrowing's stretch.

    It may leave out a mistaken reading, once withdrawn, that it came after both in time and in the history.
    """
    if (extent := extent_of(places.site, step)) is None:
        return []

    def is_answered(raised: RaisedEvent) -> bool:
        span = places.points.get(raised.event.point)
        is_inside = span is not None and extent.start_m <= span[0] and span[1] <= extent.end_m
        return is_inside or (raised.event.withdrawn and raised.covered_by(step))

    outside = [raised for raised in events if not is_answered(raised)]
    has_a_point = any(Reach(step.at, extent).touches(places.points.get(each.event.point)) for each in events)
    return outside if has_a_point else list(events)


def _reaches(hold: Hold, events: Sequence[RaisedEvent], places: Places) -> Iterator[Reach]:
    yield Reach(hold.start)
    steps = [step for step in hold.narrowings if hold.release is None or step.at < hold.release.at]
    for step, until in zip(steps, [*(later.at for later in steps[1:]), dt.datetime.max], strict=False):
        since = max(step.at, hold.start)
        outside = [each.event for each in left_out(step, events, places) if each.event.start < until]
        widened = max(since, min((event.start for event in outside), default=until))
        if since < widened:
            yield Reach(since, extent_of(places.site, step))
        if widened < until:
            yield Reach(widened, widened_by=tuple(dict.fromkeys(event.point for event in outside)))


def with_reaches(hold: Hold, raised: Sequence[RaisedEvent], places: Places) -> Hold:
    """The hold with its `reaches`. An event outside a narrowed stretch widens it from that event's time, whenever it arrived."""
    if not hold.narrowings:
        return hold
    own = set(hold.events)
    return replace(hold, narrowed=tuple(_reaches(hold, [each for each in raised if each.event in own], places))[1:])


def cleared_by_narrowing(site: str, steps: Sequence[HoldStep]) -> Iterator[Finding]:
    """An advisory for each narrowing that took recorded work out of a hold."""
    text = Text(
        "By change {change}, {actor} narrowed the hold to {start}–{end}, dated back to {at} ({reason}). "
        "Piles or layers already on record as work during the hold that this cleared: {n} ({names}).",
        "{actor} 在第 {change} 次变更中补记：自 {at} 起暂停范围缩小为 {start}～{end}（{reason}）。"
        "此前已记为暂停期间施工的 {n} 项成桩或填筑（{names}）因此不再计入。",
    )
    for step in steps:
        if step.stretch and step.cleared:
            note = text.format(
                change=step.change,
                actor=step.actor,
                start=step.stretch[0],
                end=step.stretch[1],
                at=f"{step.at:%Y-%m-%d %H:%M}",
                reason=step.text,
                n=len(step.cleared),
                names=subjects_text(step.cleared, 20),
            )
            yield NARROWED_BACK.finding(site, site, "advisory", note, None)
