"""Where along the road a site's points and sections are. What cannot be placed has no span."""

from collections.abc import Iterable
from functools import cached_property

from monitoring.fill import section_name
from monitoring.works import SECTION_REACH_M
from schemas.chainage import alignment
from schemas.names import name_key
from schemas.records.ledger import SiteRecords
from schemas.results.reaches import Span
from schemas.settings.site import Site

NEAR_M = 20
"""A section's layer reaches at least this far either way, and so does a point's word. Pilebook's own choice."""


def span_of(site: Site, chainage: object) -> Span | None:
    """The stations that a chainage can mean. Just beyond an end of the site counts as on it, and further off as unknown."""
    try:
        stations = site.road.stations_m(str(chainage)) if site.on_alignment(alignment(str(chainage))) else ()
    except ValueError:
        return None
    start, end = map(site.station_m, site.chainage)
    near = [min(max(each, start), end) for each in stations if start - SECTION_REACH_M <= each <= end + SECTION_REACH_M]
    return (min(near), max(near)) if near else None


class Places:
    """The places of one site's points, and of the `sections` that its fill records name."""

    def __init__(self, records: SiteRecords, sections: Iterable[str]) -> None:
        self.site, self._points, self._section_names = records.site, records["points"], list(sections)

    @cached_property
    def points(self) -> dict[str, Span]:
        """The span of each point that can be placed."""
        pairs = zip(self._points["point"], self._points["chainage"], strict=True)
        return {name: span for name, chainage in pairs if (span := span_of(self.site, chainage))}

    @cached_property
    def _sections(self) -> dict[str, Span]:
        """Where each section is, by the key of its name: at the chainage that names it, or else among its points."""
        spans: dict[str, Span] = {}
        names = self._points["section"].fillna(self._points["chainage"])
        for point, name in zip(self._points["point"], names, strict=True):
            if span := self.points.get(point):
                known = spans.setdefault(key := name_key(section_name(name)), span)
                spans[key] = min(known[0], span[0]), max(known[1], span[1])
        return spans | {name_key(name): span for name in self._section_names if (span := span_of(self.site, name))}

    def section(self, name: str) -> Span | None:
        """Where a section itself is. The whole site's records, whose name is empty, have no one place."""
        return self._sections.get(name_key(name)) if name else None

    def layer(self, section: str) -> Span | None:
        """The road that a section's layer may cover: halfway to the next section, or else to the end of the site."""
        if (own := self.section(section)) is None:
            return None
        start, end = map(self.site.station_m, self.site.chainage)
        before = ((last + own[0]) / 2 for _, last in self._sections.values() if last < own[0])
        after = ((first + own[1]) / 2 for first, _ in self._sections.values() if first > own[1])
        return min(max(before, default=start), own[0] - NEAR_M), max(min(after, default=end), own[1] + NEAR_M)
