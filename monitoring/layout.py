"""The cross-sections that the points form, and whether one is laid out as 5.3.3 asks. Offsets are in metres, left negative."""

from collections.abc import Sequence

import pandas as pd

from monitoring.series import PointSeries

CENTRE_M = 2.0
"""A plate within this distance of the centreline stands on it."""
TOE_M = 5.0
"""A plate no further than this inside the toe stake stands at the toe."""


def sections(all_series: Sequence[PointSeries]) -> dict[str, list[PointSeries]]:
    """The points that have a chainage and an offset, by cross-section."""
    found: dict[str, list[PointSeries]] = {}
    for series in all_series:
        if pd.notna(series.point["chainage"]) and pd.notna(series.point["offset_m"]):
            found.setdefault(series.point["chainage"], []).append(series)
    return dict(sorted(found.items()))


def _outward(offsets: Sequence[float], side: int) -> list[float]:
    """The distances from the centreline of the places on one side, nearest first."""
    return sorted({side * offset for offset in offsets if side * offset > CENTRE_M})


def is_whole(plates: Sequence[float], stakes: Sequence[float]) -> bool:
    """Whether there is a plate on the centreline and, on each side, a toe stake, a plate at the toe and one further in.

    >>> is_whole([0, -12, 12, -21, 21], [-23, 23]), is_whole([0, -6, 6, -12, 12], [-23, 23])
    (True, False)
    """
    sides = [(_outward(plates, side), _outward(stakes, side)) for side in (-1, 1)]
    return any(abs(offset) <= CENTRE_M for offset in plates) and all(
        len(own) > 1 and toes and own[-1] >= toes[0] - TOE_M for own, toes in sides
    )


def inside_the_shoulders(stake: float, plates: Sequence[float]) -> bool:
    """Whether a toe stake is nearer the centreline than its side's shoulder plate: the only one, or the last but one."""
    own = _outward(plates, -1 if stake < 0 else 1)
    return bool(own) and abs(stake) < own[-2:][0]
