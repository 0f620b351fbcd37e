"""Sets the design's prediction beside each plate's forecast. It is here since it needs monitoring, the design and the piles."""

import contextlib
import datetime as dt
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from design.prediction import predict
from design.prediction_notes import NO_PLACE
from monitoring.forecast import forecast
from monitoring.plate_history import plate_history
from monitoring.series import PointSeries
from monitoring.works import Works
from qc.engine.designs import site_design
from qc.engine.piles import Piles
from schemas.results.forecasts import Forecast
from schemas.settings.change_scopes import in_order, is_named
from schemas.settings.site import Site

NEAR_M = 10
"""A plate takes the design of the nearest pile within this distance. Pilebook's own choice."""


def _design_by_place(site: Site, station_m: float, offset_m: float, day: dt.date) -> Site:
    """The design of the zone that has a station, under the changes that covered the place by a day."""
    zone = next((zone for start, end, zone in site.zone_stretches if start <= station_m <= end), None)

    def covers(part: Any) -> bool:
        ends = [site.station_m(end) for end in part.chainage or ()]
        along = not ends or ends[0] <= station_m <= ends[1]
        return along and part.side in (None, "left" if offset_m < 0 else "right")

    changes = [
        change
        for change in (site.changes[number] for number in in_order(site))
        if change.first_day <= day and is_named(zone, change.zone) and covers(change)
        if not change.lot or covers(site.lot(change.lot))
    ]
    with contextlib.suppress(ValueError):
        return site.changed_by(zone, changes)
    return site_design(site, day, zone).site


def _design_of_nearest(piles: Piles, station_m: float, offset_m: float) -> Site | None:
    """The design of the nearest pile, with its scheduled sizes; None if no pile is known to be near."""
    distances = np.hypot(piles.station_m - station_m, np.nan_to_num(piles.offset_m - offset_m))
    near = np.flatnonzero((distances <= NEAR_M) & ~piles.cancelled)
    if not len(near):
        return None
    design = piles.designs[int(piles.design_of[near[distances[near].argmin()]])]
    sizes = {"length_m": design.length_m, "sleeve_length_m": design.sleeve_length_m}
    return design.site.model_copy(update={"pile": design.site.pile.model_copy(update=sizes)})


def _station_m(site: Site, point: dict[str, Any]) -> float:
    with contextlib.suppress(ValueError):
        return site.station_m(point["chainage"]) if pd.notna(point["chainage"]) else np.nan
    return np.nan


def with_predictions(
    plates: Iterable[PointSeries], works: Works, piles: Callable[[], Piles], *, now: dt.datetime, at: dt.datetime
) -> list[Forecast]:
    """The forecast of each plate for the day `at`, with its `prediction`.

    `piles` is called only where the site has zones or design changes, since loading them is slow.
    """
    site, piles, results = works.site, cache(piles), []
    for series in plates:
        plate, settings = plate_history(series, works), site
        if plate.fill and (site.zones or site.changes):
            place = _station_m(site, series.point), plate.offset_m or 0
            nearest = None if np.isnan(place[0]) else _design_of_nearest(piles(), *place)
            settings = nearest or _design_by_place(site, *place, day=plate.fill[0][0].date())
            if np.isnan(place[0]):
                plate = replace(plate, doubts=(*plate.doubts, NO_PLACE))
        results.append(replace(forecast(series, works, at), prediction=predict(settings, plate, now=now, at=at)))
    return results
