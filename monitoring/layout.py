"""The cross-sections that the points form, and whether one is laid out as 5.3.3 asks. Offsets are in metres, left
negative.
"""

from collections.abc import Sequence

import pandas as pd

from monitoring.series import PointSeries

CENTRE_M = 2.0
"""A plate within this distance of the centreline stands on it. Pilebook's own choice."""
TOE_M = 5.0
"""A plate no further than this inside the toe stake stands at the toe. Pilebook's own choice."""


def sections(all_series: Sequence[PointSeries]) -> dict[str, list[PointSeries]]:
    """The points that have a chainage and an offset, by cross-section."""
    by_chainage: dict[str, list[PointSeries]] = {}
    for series in all_series:
        if pd.notna(series.point["chainage"]) and pd.notna(series.point["offset_m"]):
            by_chainage.setdefault(series.point["chainage"], []).append(series)
    return dict(sorted(by_chainage.items()))


def _outward(offsets: Sequence[float], side: int) -> list[float]:
    """The distances from the centreline of the places on one side, nearest first."""
    return sorted({side * offset for offset in offsets if side * offset > CENTRE_M})


def is_complete_section(plates: Sequence[float], stakes: Sequence[float]) -> bool:
    """Whether the offsets of a section's settlement plates and toe stakes meet 5.3.3.

    That takes a plate on the centreline and, on each side, a toe stake, a plate at the toe and one further in.

    >>> is_complete_section(plates=[0, -12, 12, -21, 21], stakes=[-23, 23])
    True
    >>> is_complete_section(plates=[0, -6, 6, -12, 12], stakes=[-23, 23])
    False
    """

    def side_is_complete(side: int) -> bool:
        side_plates, side_stakes = _outward(plates, side), _outward(stakes, side)
        return len(side_plates) > 1 and bool(side_stakes) and side_plates[-1] >= side_stakes[0] - TOE_M

    on_centreline = any(abs(offset) <= CENTRE_M for offset in plates)
    return on_centreline and side_is_complete(-1) and side_is_complete(1)


def inside_the_shoulders(stake: float, plates: Sequence[float]) -> bool:
    """Whether a toe stake is nearer the centreline than the shoulder plate on its side.

    The shoulder plate is that side's only one, or its last but one.

    >>> [inside_the_shoulders(stake, plates=[0, 12, 21]) for stake in (10, 23)]
    [True, False]
    """
    side_plates = _outward(plates, -1 if stake < 0 else 1)
    return bool(side_plates) and abs(stake) < side_plates[-2:][0]
