"""Which sections and points speak for a part of a site."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property

import pandas as pd

from monitoring.places import Places
from monitoring.series import PointSeries
from monitoring.stages import StageHistory
from monitoring.works import SECTION_REACH_M, Works
from schemas.names import name_key
from schemas.results.reaches import Span
from schemas.results.unloading import Part


def speaking_for(stations: Collection[float], start_m: float, end_m: float) -> set[float]:
    """The stations that are the nearest to some of the road between two others.

    >>> sorted(speaking_for([100, 200, 300], 160, 250)), sorted(speaking_for([100, 200, 300], 140, 260))
    ([200], [100, 200, 300])
    """
    inside = {station for station in stations if start_m <= station <= end_m}
    before = min(stations, key=lambda station: (abs(station - start_m), -station), default=None)
    after = min(stations, key=lambda station: (abs(station - end_m), station), default=None)
    return inside | {station for station in (before, after) if station is not None}


class Parts:
    """Places a site's sections and points along its road. What has no place bears on every part."""

    def __init__(self, works: Works, all_series: Sequence[PointSeries], places: Places) -> None:
        self._works, self._series, self._places = works, all_series, places

    def _station_m(self, chainage: object) -> float | None:
        try:
            return None if pd.isna([chainage])[0] else self._works.site.station_m(str(chainage))
        except ValueError:
            return None

    @cached_property
    def _point_stations(self) -> dict[str, float | None]:
        return {series.name: self._station_m(series.point["chainage"]) for series in self._series}

    @cached_property
    def _point_sections(self) -> dict[str, list[str]]:
        return {series.name: self._works.sections_of(series.point) for series in self._series}

    @cached_property
    def _section_stations(self) -> dict[str, list[float]]:
        """Where each section is: at the chainage that names it, or else at those of its own points."""
        found = {}
        for section in (history.section for history in self._works.histories):
            own = (self._point_stations[name] for name, names in self._point_sections.items() if names == [section])
            named = self._station_m(section)
            found[section] = [named] if named is not None else [each for each in own if each is not None]
        return found | {"": []}

    def ends_m(self, part: Part) -> tuple[float, float] | None:
        """The stations between which a part lies; None for the whole site, and for a section that has no place."""
        if part.start and part.end:
            start_m, end_m = self._station_m(part.start), self._station_m(part.end)
            # A stored stretch that new settings have put off the road covers nothing.
            return (math.inf, -math.inf) if start_m is None or end_m is None else (start_m, end_m)
        named = self._station_m(part.section)
        stations = self._section_stations.get(part.section or "", []) if named is None else [named]
        return (min(stations), max(stations)) if stations else None

    def span(self, part: Part) -> Span | None:
        """The road that work on a part may touch; None if that may be anywhere."""
        return self._places.layer(part.section) if part.section else self.ends_m(part)

    def sections(self, part: Part) -> list[StageHistory]:
        """The sections whose fill lies on a part."""
        histories, stations = self._works.histories, self._section_stations
        if part.section:
            return [each for each in histories if name_key(each.section) == name_key(part.section)]
        if (ends := self.ends_m(part)) is None:
            return list(histories)
        near = speaking_for([station for own in stations.values() for station in own], *ends)
        return [each for each in histories if not stations[each.section] or near.intersection(stations[each.section])]

    def covers(self, decided: Part, part: Part) -> bool:
        """Whether a decision on one part is a decision on all of another."""
        if decided.section:
            return name_key(decided.section) == name_key(part.section or "")
        if (ends := self.ends_m(decided)) is None:
            return True
        site = self._works.site
        start_m, end_m = self.ends_m(part) or map(site.station_m, site.chainage)
        return ends[0] <= start_m and end_m <= ends[1]

    def meet(self, one: Part, other: Part) -> bool:
        """Whether two parts may share some road."""
        first, second = self.ends_m(one), self.ends_m(other)
        if one.section and other.section:
            return name_key(one.section) == name_key(other.section)
        return first is None or second is None or (first[0] <= second[1] and second[0] <= first[1])

    def _of_section(self, section: str, candidates: Sequence[PointSeries]) -> list[PointSeries]:
        """A section's own points or, if it has none, the nearest within reach."""
        placed = [each for each in candidates if self._is_placed(each)]
        if own := [each for each in placed if section in self._point_sections[each.name]]:
            return own
        distances = {
            each.name: min(abs(at - station) for station in stations)
            for each in placed
            if (stations := self._section_stations[section]) and (at := self._point_stations[each.name]) is not None
        }
        nearest = min([SECTION_REACH_M, *distances.values()])
        return [each for each in placed if distances.get(each.name) == nearest]

    def _is_placed(self, series: PointSeries) -> bool:
        return len(self._point_sections[series.name]) == 1 or self._point_stations[series.name] is not None

    def has_plate(self, section: str, plates: Sequence[PointSeries]) -> bool:
        """Whether one of these plates is known to speak for a section."""
        return bool(self._of_section(section, plates))

    def points(self, part: Part, sections: Collection[str], candidates: Sequence[PointSeries]) -> list[PointSeries]:
        """Those of the `candidates` that speak for these sections of a part."""
        if len(sections) == len(self._works.histories):
            chosen = list(candidates)
        else:
            names = {each.name for section in sections for each in self._of_section(section, candidates)}
            chosen = [each for each in candidates if each.name in names or not self._is_placed(each)]
        if "" not in sections or (ends := self.ends_m(part)) is None:
            return chosen
        stations = self._point_stations
        near = speaking_for([at for each in chosen if (at := stations[each.name]) is not None], *ends)
        return [each for each in chosen if stations[each.name] is None or stations[each.name] in near]

    def lies_on(self, series: PointSeries, part: Part, sections: Collection[str]) -> bool:
        """Whether a point may stand on these sections of a part."""
        station, ends = self._point_stations[series.name], self.ends_m(part)
        if part.start and ends and station is not None and "" in sections:
            return ends[0] - SECTION_REACH_M <= station <= ends[1] + SECTION_REACH_M
        return len(sections) == len(self._works.histories) or bool({*self._point_sections[series.name]} & {*sections})
