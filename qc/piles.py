"""One row for each pile of a site: its design, its schedule entry and its last attempt, side by side."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from schemas.ledger import Positions, SiteRecords, Source
from schemas.settings import Site

Numbers = npt.NDArray[np.float64]
Mask = npt.NDArray[np.bool_]

EPSILON = 1e-9
"""Far below any measurement and far above floating-point dust, so that a value on its limit passes."""
_LIFT_GAP_M, _LIFT_TOP_M = 0.1, 0.5


@dataclass(frozen=True)
class Design:
    """What holds for a group of piles: their zone's settings and their own length."""

    site: Site
    length_m: float

    @property
    def diameter_mm(self) -> float:
        return self.site.pile.diameter_mm

    @property
    def section_m2(self) -> float:
        return float(np.pi * (self.diameter_mm / 1000) ** 2 / 4)

    @property
    def sleeve_length_m(self) -> float:
        pile = self.site.pile
        if pile.encasement == "top" and pile.sleeve_length_m:
            return min(pile.sleeve_length_m, self.length_m)
        # A full sleeve follows the pile, unless the design gives it a length for piles of the usual length.
        return (pile.sleeve_length_m if self.length_m == pile.length_m else None) or self.length_m

    @property
    def platform_m(self) -> float:
        """What to take off a logged depth to get the depth below the pile top."""
        return self.site.platform_height_m or 0 if self.site.depth_datum == "platform" else 0

    @property
    def probe_platform_m(self) -> float:
        datum = self.site.density.depth_datum or self.site.depth_datum
        return self.site.platform_height_m or 0 if datum == "platform" else 0


@dataclass(frozen=True)
class Observed:
    """Values of one quantity. Each belongs to `pile`, and came from row `record` of `kind`, in `column`."""

    pile: Positions
    value: Numbers
    kind: str
    record: Positions
    column: str


class Piles:
    """Every pile that is scheduled or logged. All arrays follow the order of `names`; -1 means "no such record"."""

    def __init__(self, records: SiteRecords) -> None:
        self.records = records
        schedule, log, lifts = records["piles"], records["rig_log"], records["lifts"]
        codes, names = pd.factorize(pd.concat([schedule["pile"], log["pile"], lifts["pile"]], ignore_index=True))
        self.names = pd.Index(names)
        in_schedule, in_log, self._lift_pile = np.split(codes.astype(np.intp), np.cumsum([len(schedule), len(log)]))
        self.schedule_row = self._rows(in_schedule, np.arange(len(schedule)))
        log_attempt, lift_attempt = (table["attempt"].to_numpy(dtype=np.int64) for table in (log, lifts))
        self.attempt = np.zeros(len(self), dtype=np.int64)
        np.maximum.at(self.attempt, in_log, log_attempt)
        np.maximum.at(self.attempt, self._lift_pile, lift_attempt)
        last = np.flatnonzero(log_attempt == self.attempt[in_log])
        self.log_row = self._rows(in_log[last], last)
        self.lift_rows = np.flatnonzero(lift_attempt == self.attempt[self._lift_pile])
        self.lift_pile = self._lift_pile[self.lift_rows]
        self.log_pile = in_log

    def __len__(self) -> int:
        return len(self.names)

    def _rows(self, piles: Positions, rows: Positions) -> Positions:
        found = np.full(len(self), -1, dtype=np.intp)
        found[piles] = rows
        return found

    def _aligned(self, kind: str, rows: Positions, column: str) -> "pd.Series[Any]":
        return pd.Series(self.records[kind][column].array.take(rows, allow_fill=True), name=column)

    def planned(self, column: str) -> "pd.Series[Any]":
        """A column of the schedule."""
        return self._aligned("piles", self.schedule_row, column)

    def logged(self, column: str) -> "pd.Series[Any]":
        """A column of the last attempt's log."""
        return self._aligned("rig_log", self.log_row, column)

    def lifts(self, column: str) -> Numbers:
        """A column of the last attempts' lifts, in the order of `lift_pile`."""
        return self.records["lifts"][column].to_numpy(dtype=np.float64)[self.lift_rows]

    @cached_property
    def name_list(self) -> list[str]:
        return list(self.names.tolist())

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.name_list)}

    @property
    def scheduled(self) -> Mask:
        return self.schedule_row >= 0

    @property
    def built(self) -> Mask:
        """Piles with a log or with lifts."""
        return self.attempt > 0

    @cached_property
    def cancelled(self) -> Mask:
        return (self.planned("status") == "cancelled").to_numpy(dtype=bool)

    @cached_property
    def finished(self) -> "pd.Series[pd.Timestamp]":
        """When each pile was built: its log's end, else its start."""
        return self.logged("end").fillna(self.logged("start"))

    @cached_property
    def replacements(self) -> dict[str, list[str]]:
        """The live piles that stand in for each pile."""
        found: dict[str, list[str]] = {}
        replaces = self.planned("replaces")
        for place in np.flatnonzero(replaces.notna().to_numpy() & ~self.cancelled):
            found.setdefault(replaces.iloc[place], []).append(self.name_list[place])
        return found

    @cached_property
    def lifts_partial(self) -> Mask:
        """Piles whose lifts, by their depths, do not cover the whole pile."""
        start, end = self.lifts("from_depth_m"), self.lifts("to_depth_m")
        order = np.lexsort((-start, self.lift_pile))
        pile, start, end = self.lift_pile[order], start[order], end[order]
        first, last = np.diff(pile, prepend=-1) != 0, np.diff(pile, append=-1) != 0
        below = np.where(first, self.logged("depth_m").to_numpy(dtype=np.float64)[pile], np.roll(end, 1))
        # A lift may start below the end of the last, since the tube is pushed back in.
        broken = np.where(first, np.abs(below - start), below - start) > _LIFT_GAP_M + EPSILON
        broken |= last & (end - self.designed("platform_m")[pile] > _LIFT_TOP_M + EPSILON)
        return np.asarray(np.bincount(pile[broken], minlength=len(self)) > 0)

    def _inherited(self, column: str) -> "pd.Series[Any]":
        """A column of the schedule, in which a replacement's blank is that of the pile it replaces."""
        own, replaces = self.planned(column), self.planned("replaces")
        if replaces.isna().all():
            return own
        return own.fillna(pd.Series(own.array.take(self.names.get_indexer(pd.Index(replaces)), allow_fill=True)))

    @cached_property
    def zones(self) -> "pd.Series[str]":
        return self._inherited("zone")

    @cached_property
    def _designs(self) -> tuple[Positions, list[Design]]:
        site = self.records.site
        zone_of, zones = pd.factorize(self.zones.fillna(""))
        length_of, lengths = pd.factorize(self._inherited("length_m").fillna(0))
        pairs, design_of = np.unique(zone_of * len(lengths) + length_of, return_inverse=True)
        settings = [site.in_zone(zone) for zone in zones]
        designs = []
        for zone, length in (divmod(int(pair), len(lengths)) for pair in pairs):
            designs.append(Design(settings[zone], float(lengths[length]) or settings[zone].pile.length_m))
        return design_of.astype(np.intp), designs

    @property
    def design_of(self) -> Positions:
        """Each pile's place in `designs`."""
        return self._designs[0]

    @property
    def designs(self) -> list[Design]:
        return self._designs[1]

    def design(self, name: str) -> Design:
        """One pile's design; the site's for a pile that is not known."""
        if name in self.position:
            return self.designs[int(self.design_of[self.position[name]])]
        return Design(self.records.site, self.records.site.pile.length_m)

    def designed(self, attribute: str) -> Numbers:
        """A figure of each pile's design."""
        return np.array([getattr(design, attribute) for design in self.designs], dtype=np.float64)[self.design_of]

    def from_log(self, column: str, values: Numbers | None = None) -> Observed:
        """A column of the log, or `values` worked out from it, wherever there is one."""
        values = self.logged(column).to_numpy(dtype=np.float64) if values is None else values
        piles = np.flatnonzero(~np.isnan(values) & (self.log_row >= 0))
        return Observed(piles, values[piles], "rig_log", self.log_row[piles], column)

    def from_lifts(self, column: str, values: Numbers | None = None) -> Observed:
        """A column of the lifts, or `values` worked out from it, wherever there is one."""
        values = self.lifts(column) if values is None else values
        lifts = np.flatnonzero(~np.isnan(values))
        return Observed(self.lift_pile[lifts], values[lifts], "lifts", self.lift_rows[lifts], column)

    def sources(self, piles: Positions) -> list[Source]:
        """The row that best stands for each pile: its log, else its first lift, else its schedule entry."""
        first_lift = self._rows(self.lift_pile[::-1], self.lift_rows[::-1])
        found: dict[int, Source] = {}
        for kind, rows in (("piles", self.schedule_row), ("lifts", first_lift), ("rig_log", self.log_row)):
            some = piles[rows[piles] >= 0]
            found.update(zip(some.tolist(), self.records.ledgers[kind].sources(rows[some]), strict=True))
        return [found[pile] for pile in piles.tolist()]
