"""One row for each pile of a site: its design, its schedule entry and its last attempt, side by side."""

import datetime as dt
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt
import pandas as pd

from qc.engine.change_reach import Days, Reach, binding, covered_by, start_between
from qc.engine.designs import OWN_COLUMNS, PileDesigns, PileGroupDesign, site_design
from qc.engine.finish_times import STAGE_TIMES, finish_times
from qc.engine.levels import platform_height_m, uncounted_platform_m
from qc.engine.lots import Lots
from qc.engine.placing import Placing, onto_site, zones_at
from qc.engine.trace_cache import cached_trace
from qc.engine.traces import Trace
from schemas.names import name_keys
from schemas.records.ledger import Positions, SiteRecords, Source, blank_column
from schemas.records.spans import Spans
from schemas.results.quality import Defect
from schemas.settings.site import Site

T = TypeVar("T")
Numbers = npt.NDArray[np.float64]
Mask = npt.NDArray[np.bool_]

EPSILON = 1e-9
"""Far below any measurement and far above floating-point error, so that a value on its limit passes."""
_OF_THE_RECORDS_ALONE = ("name_list", "position", "cancelled", "finished", "finished_day", "replacements", "started")


class Piles:
    """Every pile that is scheduled or logged. A pile's *place* is its position in `names`, and -1 means "no such record".

    By place: `attempt` is the number of the pile's last attempt, or 0 if it is not built; `schedule_row` is its row of
    the schedule, and `log_row` that attempt's row of the log. `lift_rows` are the last attempts' rows of the lifts, and
    `lift_pile` has the place for each of them. `log_pile` has the place for every row of the log, of any attempt.
    """

    def __init__(self, records: SiteRecords) -> None:
        self.records = records
        self._cache: dict[tuple[object, ...], Any] = {}
        schedule, log, lifts, samples = tables = [records[kind] for kind in ("piles", "rig_log", "lifts", "rig_trace")]
        names_by_row = [table["pile"] for table in tables if len(table) or table is log]
        places, names = pd.factorize(pd.concat(names_by_row, ignore_index=True))
        self.names = pd.Index(names)
        table_ends = np.cumsum([len(table) for table in tables[:-1]])
        schedule_pile, self.log_pile, lift_pile, self._sample_pile = np.split(places.astype(np.intp), table_ends)

        log_attempt, lift_attempt = (table["attempt"].to_numpy(dtype=np.int64) for table in (log, lifts))
        self.attempt = np.zeros(len(self), dtype=np.int64)
        np.maximum.at(self.attempt, self.log_pile, log_attempt)
        np.maximum.at(self.attempt, lift_pile, lift_attempt)
        np.maximum.at(self.attempt, self._sample_pile, samples["attempt"].to_numpy(dtype=np.int64))

        self.schedule_row = self._rows_by_place(schedule_pile, np.arange(len(schedule)))
        last_logs = np.flatnonzero(log_attempt == self.attempt[self.log_pile])
        self.log_row = self._rows_by_place(self.log_pile[last_logs], last_logs)
        self.lift_rows = np.flatnonzero(lift_attempt == self.attempt[lift_pile])
        self.lift_pile = lift_pile[self.lift_rows]

    def __len__(self) -> int:
        return len(self.names)

    def under(self, site: Site) -> "Piles":
        """The same piles under other settings. What has been worked out is kept only if no setting bears on it."""
        other = Piles.__new__(Piles)
        vars(other).update(
            (name, value)
            for name, value in vars(self).items()
            if name in _OF_THE_RECORDS_ALONE or not isinstance(getattr(Piles, name, None), cached_property)
        )
        other.records = replace(self.records, site=site)
        other._cache = {key: value for key, value in self._cache.items() if key[0] is Piles._column_by_place}
        return other

    def cached(self, work: Callable[..., T], *more: Hashable) -> T:
        """`work(self, *more)`, worked out only the first time. Rules reach this through `caching.cached_per_site`."""
        if (work, *more) not in self._cache:
            self._cache[work, *more] = work(self, *more)
        result: T = self._cache[work, *more]
        return result

    def _rows_by_place(self, places: Positions, rows: Positions) -> Positions:
        """For every pile, the last of the `rows` that is its own, or -1."""
        by_place = np.full(len(self), -1, dtype=np.intp)
        by_place[places] = rows
        return by_place

    def _column_by_place(self, kind: str, column: str) -> "pd.Series[Any]":
        """A column of the schedule or of the log, with one value for each pile."""
        values = self.records[kind][column]
        if values.empty:
            return blank_column(str(values.dtype), len(self))
        rows = self.schedule_row if kind == "piles" else self.log_row
        return pd.Series(values.array.take(rows, allow_fill=True), name=column, copy=False)

    def planned(self, column: str) -> "pd.Series[Any]":
        """A column of the schedule, by place."""
        return self.cached(Piles._column_by_place, "piles", column).copy(deep=False)

    def logged(self, column: str) -> "pd.Series[Any]":
        """A column of the last attempt's log, by place."""
        return self.cached(Piles._column_by_place, "rig_log", column).copy(deep=False)

    def numbers(self, column: str) -> Numbers:
        """A numeric column of the last attempt's log, by place, with NaN for a blank and for a range."""
        values = self.records["rig_log"][column].to_numpy(dtype=np.float64)
        # The row -1 of a pile with no log picks the NaN at the end.
        return np.append(values, np.nan)[self.log_row]

    def spans(self, column: str) -> Spans:
        """`numbers`, with the ranges that stand in place of figures."""
        return self.records.ledgers["rig_log"].spans(column).take(self.log_row)

    def lift_spans(self, column: str) -> Spans:
        """`lifts`, with the ranges that stand in place of figures."""
        return self.records.ledgers["lifts"].spans(column)[self.lift_rows]

    def lifts(self, column: str) -> Numbers:
        """A numeric column of the last attempts' lifts, in the order of `lift_pile`."""
        if not len(self.lift_rows):
            return np.zeros(0)
        return self.records["lifts"][column].to_numpy(dtype=np.float64)[self.lift_rows]

    @cached_property
    def name_list(self) -> list[str]:
        """`names` as a plain list."""
        return self.names.to_numpy(dtype=object).tolist()  # type: ignore[no-any-return]

    @cached_property
    def position(self) -> dict[str, int]:
        """Each pile's place, by its name."""
        return dict(zip(self.name_list, range(len(self)), strict=True))

    @property
    def scheduled(self) -> Mask:
        """Piles that are in the schedule."""
        return self.schedule_row >= 0

    @property
    def built(self) -> Mask:
        """Piles with a log, lifts or a trace."""
        return self.attempt > 0

    @cached_property
    def cancelled(self) -> Mask:
        """Piles that the schedule marks as cancelled."""
        return (self.planned("status") == "cancelled").to_numpy(dtype=bool)

    @cached_property
    def trial(self) -> Mask:
        """Piles that the schedule marks as trial piles."""
        return (self.planned("status") == "trial").to_numpy(dtype=bool)

    @cached_property
    def finished(self) -> "pd.Series[pd.Timestamp]":
        """When each pile's last attempt was finished, as `finish_times` has it. A bare date stands at 00:00."""
        start, stages = self.logged("start"), [self.logged(name).to_numpy() for name in STAGE_TIMES]
        ends = {place: self.records["rig_trace"]["time"][rows[-1]] for place, (_, rows) in self.traces.items()}
        traced = pd.Series(ends, dtype=start.dtype).reindex(start.index)
        last_stage: pd.Series[Any] = pd.Series(np.fmax.reduce(stages))
        return finish_times(start, self.logged("end"), last_stage=last_stage, trace_end=traced)

    @cached_property
    def finished_day(self) -> npt.NDArray[np.datetime64]:
        """The one day on which each pile counts: the calendar day on which its last attempt was finished.

        A pile that ends past midnight counts on the later day, whatever date its shift has. A log with only a date, or
        only a start, gives that day, unless its stages or its trace run on past midnight. A pile that is not built, or
        whose records have no date, has NaT, which is before, on and after no day: count those piles apart.
        """
        return self.finished.to_numpy().astype("datetime64[D]")

    @cached_property
    def logged_at(self) -> Positions:
        """The change that first logged each pile; 0 for one with no log."""
        first = self.records.ledgers["rig_log"].history.groupby("pile")["change_id"].min()
        return first.reindex(self.names, fill_value=0).to_numpy(dtype=np.intp)

    @cached_property
    def building_order(self) -> tuple[Positions, Positions]:
        """The logged piles rig by rig, in the order of building, and a number for the rig of each: -1 if it is not named."""
        places = np.flatnonzero(self.log_row >= 0)
        spelling_of, spellings = pd.factorize(self.logged("rig"))
        rig_of_spelling = pd.factorize(np.array(name_keys(spellings.tolist()), dtype=object))[0]
        rig = np.append(rig_of_spelling, -1)[spelling_of[places]]
        order = np.lexsort((self.log_row[places], self.logged("start").to_numpy()[places], rig))
        return places[order], rig[order]

    @cached_property
    def traces(self) -> dict[int, tuple[Trace, Positions]]:
        """By place, what the trace of each pile's last attempt shows, and its rows in order of time."""
        samples, pile = self.records["rig_trace"], self._sample_pile
        if samples.empty:
            return {}
        time, depth, current = (samples[name].to_numpy() for name in ("time", "depth_m", "current_a"))
        rows = np.flatnonzero((samples["attempt"].to_numpy(dtype=np.int64) == self.attempt[pile]) & ~np.isnan(depth))
        if not len(rows):
            return {}
        rows = rows[np.lexsort((time[rows], pile[rows]))]
        tops, traces = self.designed("platform_m"), {}
        for own in np.split(rows, np.flatnonzero(np.diff(pile[rows])) + 1):
            place = int(pile[own[0]])
            seconds = (time[own] - time[own[0]]) / np.timedelta64(1, "s")
            traces[place] = cached_trace(seconds, depth[own], current[own], top_m=tops[place]), own
        return traces

    @cached_property
    def replacements(self) -> dict[str, list[str]]:
        """The piles that replace each pile. One that is cancelled, or was built before that pile, does not count."""
        replacements: dict[str, list[str]] = {}
        replaces = self.planned("replaces")
        for place in np.flatnonzero(replaces.notna().to_numpy() & ~self.cancelled):
            original = self.position.get(replaces.iloc[place])
            built_first = original is not None and self.finished.iloc[place] < self.finished.iloc[original]
            if not built_first:
                replacements.setdefault(replaces.iloc[place], []).append(self.name_list[place])
        return replacements

    def unreplaced(self, defect: Defect) -> list[str]:
        """A problem's piles for which no replacement has been built since its notice."""
        since = pd.Timestamp(defect.steps[0].date)
        return [
            name
            for name in dict(defect.subjects)
            if not any(self.finished.iloc[self.position[other]] >= since for other in self.replacements.get(name, ()))
        ]

    def _inherited(self, column: str) -> "pd.Series[Any]":
        """A column of the schedule, in which a replacement's blank is filled from the pile that it replaces."""
        return self._or_replaced(self.planned(column))

    def _or_replaced(self, own: "pd.Series[Any]") -> "pd.Series[Any]":
        """Values by place, in which a replacement's blank is filled from the pile that it replaces."""
        replaces = self.planned("replaces")
        if replaces.isna().all():
            return own
        return own.fillna(pd.Series(own.array.take(self.names.get_indexer(pd.Index(replaces)), allow_fill=True)))

    @cached_property
    def placing(self) -> Placing:
        """Where each pile's own chainage, offset and coordinates put it. A log's coordinates stand in for the schedule's."""
        north, east, offsets = (
            self.planned(name).to_numpy(dtype=np.float64) for name in ("north_m", "east_m", "offset_m")
        )
        points = np.where(
            np.isnan(north + east), self.numbers("north_m") + 1j * self.numbers("east_m"), north + 1j * east
        )
        return Placing(self.records, self.planned("chainage"), offsets, points)

    @cached_property
    def chainages(self) -> "pd.Series[str]":
        """Each pile's chainage, written or from its coordinates. A replacement with none has that of the pile it replaces."""
        return self._or_replaced(self.placing.chainages)

    @cached_property
    def station_m(self) -> Numbers:
        """Where each pile is along the road, as `Site.station_m` counts it, or NaN if that is not known."""
        return self._or_replaced(pd.Series(self.placing.station_m)).to_numpy(dtype=np.float64)

    @cached_property
    def offset_m(self) -> Numbers:
        """How far each pile is to the right of the centreline, or NaN if that is not known."""
        return self._or_replaced(pd.Series(self.placing.offset_m)).to_numpy(dtype=np.float64)

    @cached_property
    def lots(self) -> Lots:
        """Which lot each pile is in."""
        site = self.records.site
        return Lots(site, self._inherited("lot"), self.chainages, onto_site(site, self.station_m), self.offset_m)

    @cached_property
    def zones(self) -> "pd.Series[str]":
        """Each pile's zone. With none named, it is that of the pile it replaces, or else the one whose stretch it is in."""
        named, site = self._inherited("zone"), self.records.site
        if not site.zone_stretches:
            return named
        return named.fillna(pd.Series(zones_at(site, onto_site(site, self.station_m)), dtype="str"))

    @cached_property
    def ground_level_m(self) -> Numbers:
        """The level that each pile's rig stood on: as its log found it on the day, or else as scheduled."""
        return self.logged("ground_level_m").fillna(self._inherited("ground_level_m")).to_numpy(dtype=np.float64)

    @cached_property
    def design_top_level_m(self) -> Numbers:
        """The level of each pile's design top: the schedule's, or else its log's."""
        levels = self._inherited("design_top_level_m").fillna(self.logged("design_top_level_m"))
        return levels.to_numpy(dtype=np.float64)

    @cached_property
    def own_platform_m(self) -> Numbers:
        """How far each pile's ground is above its design top, or NaN if its levels do not say."""
        return platform_height_m(self.ground_level_m, self.design_top_level_m)

    @property
    def has_own_platform(self) -> Mask:
        """Piles whose levels overrule the site's platform height. None do where crews measure from the pile top."""
        return ~np.isnan(self.own_platform_m) & (self.records.site.depth_datum != "pile_top")

    @cached_property
    def length_by_levels_m(self) -> Numbers:
        """Each pile's design top level less its tip level, which no datum bears on."""
        return np.round(self.design_top_level_m - self.numbers("tip_level_m"), 6)

    @cached_property
    def uncounted_platform_m(self) -> Numbers:
        """What to add to each logged depth so that it starts where the site's other depths do.

        A log that gives only the length below the pile top has that as its depth, without the platform.
        """
        depth, platform = self.numbers("depth_m"), self.designed("platform_m")
        by_levels = uncounted_platform_m(
            depth,
            platform_m=platform,
            top_level_m=self.numbers("top_level_m"),
            tip_level_m=self.numbers("tip_level_m"),
            design_top_level_m=self.design_top_level_m,
        )
        return np.where(self.spans("depth_m").same_as(self.spans("effective_length_m")), platform, by_levels)

    @cached_property
    def started(self) -> tuple["pd.Series[pd.Timestamp]", "pd.Series[pd.Timestamp]"]:
        """The earliest and the latest time at which each pile's last attempt may have been started; NaT if none is known."""
        samples = self.records["rig_trace"]
        own = samples["attempt"].to_numpy(dtype=np.int64) == self.attempt[self._sample_pile]
        traced = samples["time"][own].groupby(self._sample_pile[own]).min().reindex(range(len(self)))
        return start_between(self.logged("start"), traced, self.logged("end"))

    def _designs_on(self, days: Days) -> PileDesigns:
        """The piles' designs, if each was started within these `days`."""
        site, covered = self.records.site, self._covered
        own = pd.DataFrame({column: self._inherited(column) for column in OWN_COLUMNS})
        return PileDesigns(site, self.zones, own, binding(site, covered, days))

    @cached_property
    def _covered(self) -> list[Reach]:
        return [covered_by(change, self) for change in self.records.site.changes]

    @cached_property
    def assigned(self) -> PileDesigns:
        """Each pile's design: that in force when it was started, or today if it is not built."""
        today = np.full(len(self), np.datetime64(self.records.today, "D"))
        if not self.records.site.changes:
            return self._designs_on((today, today))
        earliest, latest = (np.where(self.built, at.to_numpy().astype("datetime64[D]"), today) for at in self.started)
        return self._designs_on((earliest, latest))

    def designs_on(self, day: dt.date) -> PileDesigns:
        """The design that each pile would have if it were started on a day."""
        if not (changes := self.records.site.changes):
            return self.assigned
        since = max((change.first_day for change in changes if change.first_day <= day), default=dt.date.min)
        return self.cached(Piles._designs_since, since.isoformat())

    def _designs_since(self, day: str) -> PileDesigns:
        days = np.full(len(self), np.datetime64(day, "D"))
        return self._designs_on((days, days))

    @cached_property
    def strata(self) -> "pd.Series[str]":
        """What a sample must reach each of: a pile's zone, with the changes that altered the pile."""
        zones = self.zones.fillna("")
        return zones + "\n" + self.assigned.labels if self.records.site.changes else zones

    @property
    def design_of(self) -> Positions:
        """For each pile, the position of its design in `designs`."""
        return self.assigned.design_of

    @property
    def designs(self) -> list[PileGroupDesign]:
        """One design for each combination of zone, design changes and scheduled sizes that a pile has."""
        return self.assigned.designs

    def design(self, name: str, on: dt.date | None = None) -> PileGroupDesign:
        """One pile's design, with its own platform, or the one that it would have if it were started `on` a day.

        A pile that is not known has the whole site's, as of that day or else today.
        """
        if name not in self.position:
            return site_design(self.records.site, on or self.records.today)
        place, assigned = self.position[name], self.designs_on(on) if on else self.assigned
        design, own = assigned.designs[int(assigned.design_of[place])], float(self.own_platform_m[place])
        return design if np.isnan(own) else replace(design, own_platform_m=own)

    def designed(self, attribute: str) -> Numbers:
        """One attribute of `PileGroupDesign`, such as "length_m", for each pile."""
        values = np.array([getattr(design, attribute) for design in self.designs], dtype=np.float64)[self.design_of]
        return np.where(self.has_own_platform, self.own_platform_m, values) if attribute == "platform_m" else values

    def sources(self, piles: Positions) -> list[Source]:
        """The row that best stands for each pile: its log, else its first lift or sample, else its schedule entry."""
        if not len(piles):
            return []
        first_lift = self._rows_by_place(self.lift_pile[::-1], self.lift_rows[::-1])
        first_sample = self._rows_by_place(self._sample_pile[::-1], np.arange(len(self._sample_pile))[::-1])
        best_last = {
            "piles": self.schedule_row,
            "rig_trace": first_sample,
            "lifts": first_lift,
            "rig_log": self.log_row,
        }
        sources: dict[int, Source] = {}
        for kind, rows in best_last.items():
            with_row = piles[rows[piles] >= 0]
            sources.update(zip(with_row.tolist(), self.records.ledgers[kind].sources(rows[with_row]), strict=True))
        return [sources[pile] for pile in piles.tolist()]

    def source(self, place: int) -> Source:
        """The row that best stands for one pile."""
        return self.sources(np.array([place]))[0]
