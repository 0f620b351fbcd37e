"""The settlement plates of a site, gathered into cross-sections along the road."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pandas as pd

from monitoring.series import PointSeries
from monitoring.times import DAY
from schemas.chainage import alignment
from schemas.settings.site import Site

SAME_SECTION_M = 2.0
"""Points within this distance along the road stand in one cross-section. Pilebook's own choice."""


@dataclass(frozen=True)
class Plate:
    """A plate that has a place and a reading. `settled_mm` includes the plates that it `continues`."""

    series: PointSeries
    offset_m: float
    settled_mm: float
    retired: bool
    continues: tuple[str, ...]


@dataclass
class CrossSection:
    """The plates at one place on the road, and the offsets of its toe stakes."""

    chainage: str
    station_m: float
    plates: list[Plate] = field(default_factory=list)
    stakes_m: list[float] = field(default_factory=list)

    @property
    def central(self) -> Plate:
        """The plate in use that is nearest the centreline, or a retired one if none is in use."""
        return min(self.plates, key=lambda plate: (plate.retired, abs(plate.offset_m), -plate.settled_mm))


def station_of(site: Site, chainage: object) -> float | None:
    """Where a chainage is along the site's road; None if it is blank or on another line."""
    if isinstance(chainage, str) and site.on_alignment(alignment(chainage)):
        return site.station_m(chainage)
    return None


def _lineage(series: PointSeries, plates: Mapping[str, PointSeries]) -> list[PointSeries]:
    """The plates that one replaces, oldest first, and then itself."""
    line = [series]
    while (earlier := plates.get(line[0].point["replaces"])) and all(earlier is not each for each in line):
        line.insert(0, earlier)
    return line


def _settled_mm(line: Sequence[PointSeries]) -> float:
    """The settlement that a line of plates shows. Each starts from where the one before stood at its first reading.

    One whose own first value is greater than that carries the earlier total already.
    """
    total = line[0].total
    for earlier, later in pairwise(line):
        handed_over = float(np.interp(0, (earlier.time - later.time[0]) / DAY, total))
        total = later.total + max(handed_over - later.total[0], 0)
    return float(total[-1])


def cross_sections(
    site: Site, all_series: Sequence[PointSeries], now: dt.datetime
) -> tuple[list[CrossSection], list[str]]:
    """The cross-sections in order along the road, and the names of the plates that have no place or no reading."""
    plates = [series for series in all_series if series.type == "settlement"]
    read = {series.name: series for series in plates if len(series.time)}
    lines = {name: _lineage(series, read) for name, series in read.items()}
    replaced = {earlier.name for line in lines.values() for earlier in line[:-1] if earlier.retired_by(now)}
    placed, left_out = [], []
    for series in (series for series in plates if series.name not in replaced):
        station = station_of(site, series.point["chainage"])
        if station is None or pd.isna(series.point["offset_m"]) or series.name not in read:
            left_out.append(series.name)
        else:
            placed.append((station, series))
    sections: list[CrossSection] = []
    for station, series in sorted(placed, key=lambda pair: pair[0]):
        if not sections or station - sections[-1].station_m > SAME_SECTION_M:
            sections.append(CrossSection(series.point["chainage"], station))
        line = lines[series.name]
        plate = Plate(
            series,
            offset_m=float(series.point["offset_m"]),
            settled_mm=_settled_mm(line),
            retired=series.retired_by(now),
            continues=tuple(earlier.name for earlier in line[:-1]),
        )
        sections[-1].plates.append(plate)
    for stake in (series.point for series in all_series if series.type == "toe" and pd.notna(series.point["offset_m"])):
        station = station_of(site, stake["chainage"])
        for section in sections:
            if station is not None and abs(station - section.station_m) <= SAME_SECTION_M:
                section.stakes_m.append(float(stake["offset_m"]))
    return sections, left_out
