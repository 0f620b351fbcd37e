"""How far along the road a hold reaches, and what a narrowing did to it."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from schemas.results.findings import subjects_text
from schemas.results.progress import Extent
from schemas.results.quality import plain
from schemas.wording.text import Text, listing

Span = tuple[float, float]
"""The first and the last station at which something may be."""
WHOLE_SITE = Text("the whole site", "整个工点")


def extent_text(extent: Extent | None) -> Text:
    """A stretch in words. None is the whole site."""
    return Text("{start}–{end}", "{start}～{end}").format(start=extent.start, end=extent.end) if extent else WHOLE_SITE


@dataclass(frozen=True, slots=True)
class Reach:
    """Where a hold stops work, from `since` until its next reach or its release.

    - `extent`: the stretch, over the whole width of the road and with both its ends. None is the whole site.
    - `widened_by`: the points, not known to stand in a narrowed stretch, that took the hold back to the whole site.
    """

    since: dt.datetime
    extent: Extent | None = None
    widened_by: tuple[str, ...] = ()

    def touches(self, span: Span | None) -> bool:
        """Whether any of a span may be inside. One that is not known always may."""
        if self.extent is None or span is None:
            return True
        return not (round(span[1], 3) < self.extent.start_m or self.extent.end_m < round(span[0], 3))

    @property
    def widening(self) -> Text | None:
        """Why the hold covers the whole site again, if it does."""
        text = Text(
            "From {since} the hold covers the whole site again: {names} raised it, and is not known to stand in the narrowed stretch.",
            "自 {since} 起暂停范围恢复为整个工点：预警测点 {names} 不在缩小后的范围内，或其位置不明。",
        )
        names = listing(self.widened_by, 8)
        return text.format(since=f"{self.since:%Y-%m-%d %H:%M}", names=names) if self.widened_by else None

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        extent = self.extent and self.extent.to_dict()
        return plain(self, "since") | {"extent": extent, "widened_by": list(self.widened_by)}


@dataclass(frozen=True, slots=True)
class Narrowing:
    """What `narrow` did to a site's hold, or would do.

    - `change`: its number in the history, and None for a preview.
    - `extent`, `at`: the stretch that was set, and from when. None is the whole site.
    - `now`: the hold's reach as it stands afterwards. It differs if a later event or narrowing is on record.
    - `cleared`, `raised`: the piles and layers on record that cease to be work during a hold, and that become it.
    """

    site: str
    change: int | None
    extent: Extent | None
    at: dt.datetime
    now: Reach
    cleared: tuple[str, ...] = ()
    raised: tuple[str, ...] = ()

    @property
    def lines(self) -> list[Text]:
        """Its effects, in sentences."""
        lead = Text(
            "From {at} the hold covers {extent}. Work before then counts as done during the hold, wherever the hold then reached.",
            "自 {at} 起，暂停范围为 {extent}。此前的施工仍按当时的暂停范围判定。",
        )
        lines = [lead.format(at=f"{self.at:%Y-%m-%d %H:%M}", extent=extent_text(self.extent))]
        cleared = Text(
            "Piles or layers on record that no longer count as work during a hold: {n} ({names}). Those who sign are told of this.",
            "已记录的 {n} 项成桩或填筑（{names}）不再算作暂停期间施工。验收资料中会注明此事。",
        )
        raised = Text(
            "Piles or layers on record that now count as work during a hold: {n} ({names}).",
            "已记录的 {n} 项成桩或填筑（{names}）改判为暂停期间施工。",
        )
        for text, names in ((cleared, self.cleared), (raised, self.raised)):
            if names:
                lines.append(text.format(n=len(names), names=subjects_text(names, 12)))
        if self.now.extent != self.extent:
            later = Text(
                "A later narrowing stands, so the hold now covers {extent}.",
                "其后另有调整，目前的暂停范围为 {extent}。",
            )
            lines.append(self.now.widening or later.format(extent=extent_text(self.now.extent)))
        return lines

    def to_dict(self) -> dict[str, Any]:
        """The form that `--json` prints."""
        return plain(self, "site", "change", "at") | {
            "extent": self.extent and self.extent.to_dict(),
            "now": self.now.to_dict(),
            "cleared": list(self.cleared),
            "raised": list(self.raised),
        }
