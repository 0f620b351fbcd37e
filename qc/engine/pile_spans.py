"""The stations between which a pile or a lot may lie, for telling whether it is clear of a stretch."""

import numpy as np

from qc.engine.caching import cached_per_site
from qc.engine.piles import Piles
from qc.engine.placing import onto_site
from qc.engine.scope import Scope
from schemas.results.reaches import Span


@cached_per_site
def pile_spans(piles: Piles) -> dict[str, Span]:
    """The span of each pile that can be placed on its site.

    It takes in both places of a doubled chainage, and coordinates that disagree with what is written.
    """
    site, placing = piles.records.site, piles.placing
    other = np.where(placing.disagrees, placing.found_m, piles.station_m)
    for place in np.flatnonzero(placing.is_unsettled):
        other[place] = site.road.stations_m(placing.written.iloc[place])[-1]
    first, last = (onto_site(site, pick(piles.station_m, other)) for pick in (np.minimum, np.maximum))
    start, end = map(site.station_m, site.chainage)
    placed = np.flatnonzero((start <= first) & (last <= end) & ~placing.is_off_the_road)
    return {piles.name_list[place]: (float(first[place]), float(last[place])) for place in placed}


def lot_span(scope: Scope) -> Span | None:
    """The span of a lot's stretch and of every pile that is or may be in it; None if any of those cannot be placed."""
    piles, spans = scope.piles, pile_spans(scope.piles)
    names = piles.names[(scope.relied_on | scope.unplaced) & (piles.built | ~piles.cancelled)].tolist()
    if scope.stations_m is None or any(name not in spans for name in names):
        return None
    stations = [*scope.stations_m, *(station for name in names for station in spans[name])]
    return min(stations), max(stations)
