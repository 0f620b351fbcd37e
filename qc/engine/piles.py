"""One row for each pile of a site: its design, its schedule entry and its last attempt, side by side."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt
import pandas as pd

from qc.rules.traces import Trace, read_trace
from schemas.chainage import chainage_m
from schemas.names import name_keys
from schemas.records.ledger import Positions, SiteRecords, Source, blank_column
from schemas.results.quality import Defect
from schemas.settings.project import Site

T = TypeVar("T")
Numbers = npt.NDArray[np.float64]
Mask = npt.NDArray[np.bool_]

EPSILON = 1e-9
"""Far below any measurement and far above floating-point dust, so that a value on its limit passes."""
_LIFT_GAP_M, _LIFT_TOP_M = 0.1, 0.5


@dataclass(frozen=True)
class PileGroupDesign:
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
class Observations:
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
        self._once: dict[tuple[object, ...], Any] = {}
        schedule, log, lifts, samples = tables = [records[kind] for kind in ("piles", "rig_log", "lifts", "rig_trace")]
        codes, names = pd.factorize(
            pd.concat([table["pile"] for table in tables if len(table) or table is log], ignore_index=True)
        )
        self.names = pd.Index(names)
        in_schedule, in_log, self._lift_pile, self._sample_pile = np.split(
            codes.astype(np.intp), np.cumsum([len(table) for table in tables[:-1]])
        )
        self.schedule_row = self._rows(in_schedule, np.arange(len(schedule)))
        log_attempt, lift_attempt = (table["attempt"].to_numpy(dtype=np.int64) for table in (log, lifts))
        self.attempt = np.zeros(len(self), dtype=np.int64)
        np.maximum.at(self.attempt, in_log, log_attempt)
        np.maximum.at(self.attempt, self._lift_pile, lift_attempt)
        np.maximum.at(self.attempt, self._sample_pile, samples["attempt"].to_numpy(dtype=np.int64))
        last = np.flatnonzero(log_attempt == self.attempt[in_log])
        self.log_row = self._rows(in_log[last], last)
        self.lift_rows = np.flatnonzero(lift_attempt == self.attempt[self._lift_pile])
        self.lift_pile = self._lift_pile[self.lift_rows]
        self.log_pile = in_log

    def __len__(self) -> int:
        return len(self.names)

    def once(self, work: Callable[..., T], *more: str) -> T:
        """`work(self, *more)`, worked out only the first time."""
        if (work, *more) not in self._once:
            self._once[work, *more] = work(self, *more)
        found: T = self._once[work, *more]
        return found

    def _rows(self, piles: Positions, rows: Positions) -> Positions:
        found = np.full(len(self), -1, dtype=np.intp)
        found[piles] = rows
        return found

    def _aligned(self, kind: str, rows: Positions, column: str) -> "pd.Series[Any]":
        if (kind, column) not in self._once:
            values = self.records[kind][column]
            if not len(values):
                values = blank_column(str(values.dtype), len(rows))
            elif not np.array_equal(rows, np.arange(len(values))):
                values = pd.Series(values.array.take(rows, allow_fill=True), name=column, copy=False)
            self._once[kind, column] = values
        found: pd.Series[Any] = self._once[kind, column].copy(deep=False)
        return found

    def _column(self, kind: str, column: str) -> Numbers:
        """A column of numbers as it is stored, and then a blank for the row -1."""
        if (kind, column, float) not in self._once:
            self._once[kind, column, float] = np.append(self.records[kind][column].to_numpy(dtype=np.float64), np.nan)
        found: Numbers = self._once[kind, column, float]
        return found

    def planned(self, column: str) -> "pd.Series[Any]":
        """A column of the schedule."""
        return self._aligned("piles", self.schedule_row, column)

    def logged(self, column: str) -> "pd.Series[Any]":
        """A column of the last attempt's log."""
        return self._aligned("rig_log", self.log_row, column)

    def numbers(self, column: str) -> Numbers:
        """The same, for a column of numbers."""
        return self._column("rig_log", column)[self.log_row]

    def lifts(self, column: str) -> Numbers:
        """A column of the last attempts' lifts, in the order of `lift_pile`."""
        return self._column("lifts", column)[self.lift_rows] if len(self.lift_rows) else np.zeros(0)

    @cached_property
    def name_list(self) -> list[str]:
        return self.names.to_numpy(dtype=object).tolist()  # type: ignore[no-any-return]

    @cached_property
    def position(self) -> dict[str, int]:
        return dict(zip(self.name_list, range(len(self)), strict=True))

    @property
    def scheduled(self) -> Mask:
        return self.schedule_row >= 0

    @property
    def built(self) -> Mask:
        """Piles with a log, lifts or a trace."""
        return self.attempt > 0

    def _marked(self, status: str) -> Mask:
        schedule = self.records["piles"]
        marked = (schedule["status"] == status).to_numpy(dtype=bool) if len(schedule) else np.zeros(0, dtype=bool)
        return np.append(marked, False)[self.schedule_row]

    @cached_property
    def cancelled(self) -> Mask:
        return self._marked("cancelled")

    @cached_property
    def finished(self) -> "pd.Series[pd.Timestamp]":
        """When each pile was built: its log's end, else its start, else the end of its trace."""
        finished = self.logged("end").fillna(self.logged("start"))
        ends = {place: self.records["rig_trace"]["time"][rows[-1]] for place, (_, rows) in self.traces.items()}
        return finished.fillna(pd.Series(ends, dtype=finished.dtype)) if ends else finished

    @cached_property
    def trial(self) -> Mask:
        return self._marked("trial")

    @cached_property
    def chainage_m(self) -> Numbers:
        codes, texts = pd.factorize(self.planned("chainage"))
        return np.asarray(np.array([*map(chainage_m, texts), np.nan])[codes])

    @cached_property
    def logged_at(self) -> Positions:
        """The change that first logged each pile; 0 for one with no log."""
        first = self.records.ledgers["rig_log"].history.groupby("pile")["change_id"].min()
        return first.reindex(self.names, fill_value=0).to_numpy(dtype=np.intp)

    @cached_property
    def in_order(self) -> tuple[Positions, Positions]:
        """The logged piles rig by rig, in the order of building, and a number for the rig of each: -1 if it is not named."""
        places = np.flatnonzero(self.log_row >= 0)
        codes, names = pd.factorize(self.logged("rig"))
        rig = np.append(pd.factorize(np.array(name_keys(names.tolist()), dtype=object))[0], -1)[codes[places]]
        order = np.lexsort((self.log_row[places], self.logged("start").to_numpy()[places], rig))
        return places[order], rig[order]

    @cached_property
    def traces(self) -> dict[int, tuple[Trace, Positions]]:
        """What the trace of each pile's last attempt shows, and its rows in order of time."""
        samples, pile = self.records["rig_trace"], self._sample_pile
        if samples.empty:
            return {}
        time, depth, current = (samples[name].to_numpy() for name in ("time", "depth_m", "current_a"))
        rows = np.flatnonzero((samples["attempt"].to_numpy(dtype=np.int64) == self.attempt[pile]) & ~np.isnan(depth))
        rows, tops, found = rows[np.lexsort((time[rows], pile[rows]))], self.designed("platform_m"), {}
        for own in np.split(rows, np.flatnonzero(np.diff(pile[rows])) + 1) if len(rows) else ():
            seconds, place = (time[own] - time[own[0]]) / np.timedelta64(1, "s"), int(pile[own[0]])
            found[place] = read_trace(seconds, depth[own], current[own], tops[place]), own
        return found

    @cached_property
    def replacements(self) -> dict[str, list[str]]:
        """The live piles that stand in for each pile. One that was built before it cannot."""
        found: dict[str, list[str]] = {}
        replaces = self.planned("replaces")
        for place in np.flatnonzero(replaces.notna().to_numpy() & ~self.cancelled):
            replaced = self.position.get(replaces.iloc[place])
            if replaced is None or not self.finished.iloc[place] < self.finished.iloc[replaced]:
                found.setdefault(replaces.iloc[place], []).append(self.name_list[place])

        return found

    def unreplaced(self, defect: Defect) -> list[str]:
        """A problem's piles for which no replacement has been built since its notice."""
        since = pd.Timestamp(defect.steps[0].date)
        return [
            name
            for name in dict(defect.subjects)
            if not any(self.finished.iloc[self.position[other]] >= since for other in self.replacements.get(name, ()))
        ]

    @cached_property
    def lifts_partial(self) -> Mask:
        """Piles whose lifts, by their depths, do not cover the whole pile."""
        start, end = self.lifts("from_depth_m"), self.lifts("to_depth_m")
        order = np.lexsort((-start, self.lift_pile))
        pile, start, end = self.lift_pile[order], start[order], end[order]
        first, last = np.diff(pile, prepend=-1) != 0, np.diff(pile, append=-1) != 0
        below = np.where(first, self.numbers("depth_m")[pile], np.roll(end, 1))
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
    def chainages(self) -> "pd.Series[str]":
        """Each pile's chainage as it is written. A replacement that has none stands where the pile that it replaces does."""
        return self._inherited("chainage")

    @cached_property
    def zones(self) -> "pd.Series[str]":
        return self._inherited("zone")

    @cached_property
    def _designs(self) -> tuple[Positions, list[PileGroupDesign]]:
        site = self.records.site
        if self.records["piles"].empty:
            return np.zeros(len(self), dtype=np.intp), [PileGroupDesign(site.in_zone(""), site.pile.length_m)] * bool(
                len(self)
            )
        zone_of, zones = pd.factorize(self.zones.fillna(""))
        length_of, lengths = pd.factorize(self._inherited("length_m").fillna(0))
        pairs, design_of = np.unique(zone_of * len(lengths) + length_of, return_inverse=True)
        settings = [site.in_zone(zone) for zone in zones]
        designs = []
        for zone, length in (divmod(int(pair), len(lengths)) for pair in pairs):
            designs.append(PileGroupDesign(settings[zone], float(lengths[length]) or settings[zone].pile.length_m))
        return design_of.astype(np.intp), designs

    @property
    def design_of(self) -> Positions:
        """Each pile's place in `designs`."""
        return self._designs[0]

    @property
    def designs(self) -> list[PileGroupDesign]:
        return self._designs[1]

    def design(self, name: str) -> PileGroupDesign:
        """One pile's design; the site's for a pile that is not known."""
        if name in self.position:
            return self.designs[int(self.design_of[self.position[name]])]
        return PileGroupDesign(self.records.site, self.records.site.pile.length_m)

    def designed(self, attribute: str) -> Numbers:
        """A figure of each pile's design."""
        return np.array([getattr(design, attribute) for design in self.designs], dtype=np.float64)[self.design_of]

    def from_log(self, column: str, values: Numbers | None = None) -> Observations:
        """A column of the log, or `values` worked out from it, wherever there is one."""
        values = self.numbers(column) if values is None else values
        piles = np.flatnonzero(~np.isnan(values) & (self.log_row >= 0))
        return Observations(piles, values[piles], "rig_log", self.log_row[piles], column)

    def from_lifts(self, column: str, values: Numbers | None = None) -> Observations:
        """A column of the lifts, or `values` worked out from it, wherever there is one."""
        values = self.lifts(column) if values is None else values
        lifts = np.flatnonzero(~np.isnan(values))
        return Observations(self.lift_pile[lifts], values[lifts], "lifts", self.lift_rows[lifts], column)

    def from_traces(self, read: Callable[[Trace], list[tuple[int, float]]]) -> Observations:
        """What `read` finds in each trace: values, each with the sample at which it lies."""
        found = [
            (place, value, rows[at])
            for place, (trace, rows) in self.traces.items()
            for at, value in read(trace)
            if not np.isnan(value)
        ]
        pile, value, record = np.array(found, dtype=np.float64).reshape(-1, 3).T
        return Observations(pile.astype(np.intp), value, "rig_trace", record.astype(np.intp), "depth_m")

    def sources(self, piles: Positions) -> list[Source]:
        """The row that best stands for each pile: its log, else its first lift or sample, else its schedule entry."""
        if not len(piles):
            return []
        first_lift = self._rows(self.lift_pile[::-1], self.lift_rows[::-1])
        first_sample = self._rows(self._sample_pile[::-1], np.arange(len(self._sample_pile))[::-1])
        found: dict[int, Source] = {}
        for kind, rows in (
            ("piles", self.schedule_row),
            ("rig_trace", first_sample),
            ("lifts", first_lift),
            ("rig_log", self.log_row),
        ):
            some = piles[rows[piles] >= 0]
            found.update(zip(some.tolist(), self.records.ledgers[kind].sources(rows[some]), strict=True))
        return [found[pile] for pile in piles.tolist()]
