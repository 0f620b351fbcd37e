"""The profile of settlement along the road as plain lines, which a page and a document both draw."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from monitoring.instruments import Numbers
from monitoring.settlement.bridge_heads import APPROACH_M, abutments_of
from monitoring.settlement.cross_sections import station_of
from schemas.results.settlement import ProfileSection
from schemas.road.stationing import Stationing
from schemas.settings.site import Site
from schemas.wording.text import Text


class ProfileWords:
    """The names of the profile's lines and axes."""

    SETTLED = Text("Settled", "已沉降")
    TO_COME = Text("Still to come", "剩余沉降")
    INTERVAL = Text("Interval", "预测区间")
    ALLOWED = Text("Allowed", "容许工后沉降")
    ABUTMENT = Text("Abutment", "桥台")
    SETTLED_AXIS = Text("Settled (mm)", "已沉降（mm）")
    TO_COME_AXIS = Text("To come (mm)", "剩余沉降（mm）")


@dataclass(frozen=True)
class ProfileLines:
    """A value for each of `stations_m`, which is NaN where there is none. `allowance` has the stations and values of a stepped line."""

    road: Stationing
    ends_m: tuple[float, float]
    stations_m: Numbers
    settled_mm: Numbers
    low_mm: Numbers
    middle_mm: Numbers
    high_mm: Numbers
    allowance: tuple[Numbers, Numbers]
    abutments_m: list[float]


def profile_lines(site: Site, lot: str | None, profile: Sequence[ProfileSection]) -> ProfileLines:
    """The lines of a profile that has at least one section, over the site's stretch or the lot's."""
    stations = np.array([section.station_m for section in profile])
    first, last = map(site.station_m, (site.lot(lot).chainage if lot else None) or site.chainage)
    placed = (station_of(site, chainage) for chainage in abutments_of(site))
    abutments = [at for at in placed if at is not None and first - APPROACH_M <= at <= last + APPROACH_M]
    first, last = min(first, *stations, *abutments), max(last, *stations, *abutments)
    to_come = [section.to_come for section in profile]
    low, middle, high = np.array([(each.low_mm, each.middle_mm, each.high_mm) for each in to_come], dtype=float).T
    steps = np.array([first, *np.repeat((stations[:-1] + stations[1:]) / 2, 2), last])
    return ProfileLines(
        site.road,
        (first, last),
        stations_m=stations,
        settled_mm=np.array([section.settled_mm for section in profile]),
        low_mm=low,
        middle_mm=middle,
        high_mm=high,
        allowance=(steps, np.repeat([each.allowance_mm for each in to_come], 2)),
        abutments_m=abutments,
    )
