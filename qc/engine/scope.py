"""What one verdict covers: a whole site, or one of its lots."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from qc.engine.caching import cached_per_site
from qc.engine.lots import Lots
from qc.engine.piles import Mask, Piles
from qc.engine.placing import stations_or_nan
from schemas.settings.lots import Lot, Side
from schemas.settings.site import Site


@cached_per_site
def _with_stretches(piles: Piles) -> Site:
    """The site, in which a lot that has no chainage takes the stretch on which its piles stand.

    It takes their side too, if other piles stand beside them.
    """
    site, lots = piles.records.site, []
    for lot in site.lots:
        placed = np.flatnonzero(piles.lots.members(lot.id) & ~np.isnan(piles.station_m))
        if not lot.chainage and len(placed):
            stations, offsets = piles.station_m[placed], piles.offset_m[placed]
            ends = tuple(piles.chainages.iloc[placed[[stations.argmin(), stations.argmax()]]])
            side = "left" if (offsets < 0).all() else "right" if (offsets >= 0).all() else None
            along = (stations.min() <= piles.station_m) & (piles.station_m <= stations.max())
            lot = lot.model_copy(update={"chainage": ends, "side": side if along.sum() > len(placed) else None})
        lots.append(lot)
    return site.model_copy(update={"lots": tuple(lots)})


def spot_lots(
    piles: Piles, chainages: Sequence[str], offsets_m: Sequence[float | None], alone: Lot | None = None
) -> Lots:
    """The lots of spots on the cushion. A check that gives no offset is stored with 0, so 0 tells no side.

    With `alone`, the site is taken to have that lot and no other.
    """
    return _spot_lots(piles, tuple(chainages), tuple(offsets_m), alone)


@cached_per_site
def _spot_lots(piles: Piles, chainages: Sequence[str], offsets_m: Sequence[float | None], alone: Lot | None) -> Lots:
    site = _with_stretches(piles)
    lots = [site.lot(alone.id)] if alone else site.lots
    return Lots(
        site.model_copy(update={"lots": tuple(lot for lot in lots if lot.chainage)}),
        named=pd.Series([None] * len(chainages), dtype="str"),
        chainages=pd.Series(chainages, dtype="str"),
        station_m=stations_or_nan(site, chainages),
        offset_m=np.array([offset or np.nan for offset in offsets_m], dtype=np.float64),
    )


class Scope:
    """The piles and the stretch of a lot or, with no `lot`, of the whole site.

    Only what is known to be inside can speak for a lot. What cannot be placed may still speak against it.
    """

    def __init__(self, piles: Piles, lot: Lot | None = None) -> None:
        self.piles, self.site, self.lot = piles, piles.records.site, lot

    @cached_property
    def members(self) -> Mask:
        """The piles that are known to be inside, by place."""
        return self.piles.lots.members(self.lot.id) if self.lot else np.ones(len(self.piles), dtype=bool)

    @cached_property
    def standing(self) -> Mask:
        """The `members` that are not cancelled."""
        return self.members & ~self.piles.cancelled

    @cached_property
    def relied_on(self) -> Mask:
        """The `members`, and the piles that replace them, even across the boundary of a lot."""
        piles, found = self.piles, self.members.copy()
        waiting = [name for name in piles.replacements if self.lot and self.has_pile(name)]
        while waiting:
            for name in piles.replacements.get(waiting.pop(), ()):
                if not found[piles.position[name]]:
                    found[piles.position[name]] = True
                    waiting.append(name)
        return found

    @cached_property
    def unplaced(self) -> Mask:
        """The piles that may be inside, since their lot cannot be told."""
        return self.piles.lots.possible_members(self.lot.id) if self.lot else ~self.members

    @cached_property
    def concerned(self) -> Mask:
        """The piles whose faults bear on it: those that it relies on, those that may be inside, and trial piles in no lot."""
        return self.relied_on | self.unplaced | (self.piles.trial & self.piles.lots.in_none)

    def has_pile(self, name: str) -> bool:
        """Whether a pile is known to be inside. Any name is inside the whole site."""
        place = self.piles.position.get(name)
        return not self.lot or (place is not None and bool(self.members[place]))

    def concerned_by_pile(self, name: str) -> bool:
        """Whether a fault of this pile bears on it. A name that no pile has could be a slip for any."""
        place = self.piles.position.get(name)
        return place is None or bool(self.concerned[place])

    @cached_property
    def stretch(self) -> tuple[str, str] | None:
        """The chainages of its ends. A lot that states none has its piles', and None if they have none either."""
        return _with_stretches(self.piles).lot(self.lot.id).chainage if self.lot else self.site.chainage

    @property
    def side(self) -> Side | None:
        """The side of the road that it keeps to, by its settings or else by its piles."""
        return _with_stretches(self.piles).lot(self.lot.id).half(self.site.chainage[0]) if self.lot else None

    @property
    def stations_m(self) -> tuple[float, float] | None:
        """The stations of its ends."""
        return (self.site.station_m(self.stretch[0]), self.site.station_m(self.stretch[1])) if self.stretch else None

    @property
    def length_m(self) -> float:
        """The length of road that it covers; 0 if that is not known."""
        start, end = self.stations_m or (0, 0)
        return round(end - start, 3)

    def _spot_lots(self, lot: Lot, chainages: Sequence[str], offsets_m: Sequence[float | None]) -> Lots:
        # Lots that only the schedule names may lie among each other, under one cushion.
        return spot_lots(self.piles, chainages, offsets_m, alone=None if lot.chainage else lot)

    def has_spots(self, chainages: Sequence[str], offsets_m: Sequence[float | None]) -> Mask:
        """Which spots on the cushion are known to be inside. Any spot is inside the whole site."""
        if not self.lot:
            return np.ones(len(chainages), dtype=bool)
        return self._spot_lots(self.lot, chainages, offsets_m).members(self.lot.id)

    def concerned_by_spots(self, chainages: Sequence[str], offsets_m: Sequence[float | None]) -> Mask:
        """Which spots' faults bear on it: its own, those whose side is not told, and those off the site, which may be mistyped."""
        if not self.lot or not self.stretch:
            return np.ones(len(chainages), dtype=bool)
        lots = self._spot_lots(self.lot, chainages, offsets_m)
        return np.asarray(lots.members(self.lot.id) | lots.possible_members(self.lot.id))
