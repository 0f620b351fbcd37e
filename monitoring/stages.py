"""The stage of one section through time, worked out from its fill records and those of the whole site."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import numpy.typing as npt

from monitoring.fill import SURVEY_NOISE_M, THINNEST_LAYER_M, Fill, Paving
from monitoring.times import DAY, Mask, Times, days_of, moment
from schemas.results.stages import SectionStage, Stage
from schemas.settings.site_tables import MonitoringPlan
from schemas.wording.text import Text, figure

MOST_SUNK_M = 0.3
"""A full height may sink by this much from one survey to the next, and still be preloading. Pilebook's own choice."""
SHORTEST_PRELOADING = dt.timedelta(days=30)
"""Fill that is cut below the final height sooner than this was taken off for safety. Pilebook's own choice."""
MONTH_D = 30
"""The length of a month in the plan's list of intervals."""
_EPSILON = 1e-9

_NO_FINAL_HEIGHT = Text(
    "The settings give no final fill height, so the end of filling cannot be told. Enter it, with any surcharge.",
    "设置中未填写最终填筑高度，无法判断填筑是否完成。请填写最终填筑高度；有超载的，同时填写超载高度。",
)
_UNKNOWN_HEIGHT = Text(
    "The present height is not known. Enter a surveyed height.", "当前填筑高度未知。请录入一次实测高度。"
)
_NO_RECORD = Text(
    "It has points but no fill record. Enter its layers, or name its points' fill section in the list of points.",
    "该断面有测点但没有填筑记录。请录入其填筑记录，或在测点表中填写所属填筑断面。",
)
_PARTLY_UNLOADED = Text(
    "Unloading has begun, and {left} m still stands above the final height.",
    "已开始卸载，最终填筑高度以上尚余 {left} m。",
)
_NEARLY_FULL = Text(
    "It stands at {height} m, {short} m short of the full height of {full} m. If filling has ended, check the heights in the settings.",
    "现填高 {height} m，比预压高度 {full} m 低 {short} m。若已填筑完成，请核对设置中的最终填筑高度和超载高度。",
)
_SUNK = Text("It stands {lost} m below the full height of {full} m.", "现比预压高度 {full} m 低 {lost} m。")
_TAKEN_OFF_EARLY = Text(
    "Fill was taken off, which does not count as unloading before preloading at {full} m. If it was, check the heights in the settings.",
    "曾挖除填土，但尚未在 {full} m 的高度下完成预压，不视为卸载。若确为卸载，请核对设置中的最终填筑高度和超载高度。",
)
_FILLED_AFTER_UNLOADING = Text(
    "Fill was placed again after unloading. If that was the pavement, mark the row as paving.",
    "卸载后又有填筑。若为路面结构层，请将该行的“事件”改为“铺筑路面”。",
)
_FILLED_AFTER_PAVING = Text("Fill was recorded after paving began.", "路面开始铺筑后仍有填筑记录。")


@dataclass(frozen=True, slots=True)
class Phase:
    """A section's state from one of its records until the next.

    - `time`, `row`: the record's time, and its position among the site's fill records.
    - `since`: when the `stage` began.
    - `height_m`: None if it is not known.
    - `full_since`: when the full height was reached, and None while filling.
    - `unloading_from`: when the surcharge began to come off, and None if it has not or has been put back.
    """

    time: dt.datetime = dt.datetime.min
    row: int = -1
    stage: Stage = "piling"
    since: dt.datetime | None = None
    height_m: float | None = 0.0
    full_since: dt.datetime | None = None
    unloading_from: dt.datetime | None = None

    def entering(self, stage: Stage) -> "Phase":
        """The same record, as one that leaves the section in this stage."""
        if stage == self.stage:
            return self
        entered = replace(self, stage=stage, since=self.time)
        return replace(entered, full_since=None, unloading_from=None) if stage == "filling" else entered


@dataclass(frozen=True, slots=True)
class _Record:
    """One row as it bears on a section. `action` is layer, survey, fall, unload or pave."""

    time: dt.datetime
    row: int
    action: str
    height_m: float | None


def _action(fill: Fill, place: int) -> str:
    if fill.unload[place]:
        return "unload"
    return "fall" if place in fill.falls else "layer" if place in fill.layers else "survey"


def _records(fills: Sequence[Fill], pavings: Sequence[Paving]) -> Iterator[_Record]:
    """The rows of a section and of the whole site in time order, each with the section's height after it.

    A layer of the whole site never lowers a section, and a thickness that is taken off comes off the section's height.
    """
    rows = [(moment(time), bool(fill.section), fill, place) for fill in fills for place, time in enumerate(fill.time)]
    height: float | None = 0.0
    has_own_rows, found = False, []
    for time, is_own, fill, place in sorted(rows, key=lambda row: row[:2]):
        action, has_own_rows = _action(fill, place), has_own_rows or is_own
        recorded = float(fill.height[place]) if fill.known[place] else None
        if action == "unload" and np.isnan(fill.stated_height[place]):
            taken_off = float(fill.thickness[place])
            height = None if height is None or np.isnan(taken_off) else round(max(height - taken_off, 0), 6)
        elif has_own_rows and not is_own and action != "unload" and recorded is not None and height is not None:
            height = max(height, recorded)
        else:
            height = recorded
        found.append(_Record(time, int(fill.row[place]), action, height))
    found += [_Record(paving.time, paving.row, "pave", None) for paving in pavings]
    return iter(sorted(found, key=lambda record: record.time))


class StageHistory:
    """One section's stages. `phases` has the state before any record, and then that after each."""

    def __init__(self, section: str, fills: Sequence[Fill], pavings: Sequence[Paving], plan: MonitoringPlan) -> None:
        self.section, self._plan = section, plan
        self.phases = [Phase()]
        self._filled_after_paving = False
        self._was_unloaded = False
        self._top_m = 0.0
        self._last_action = ""
        steps = []
        for record in _records(fills, pavings):
            self.phases.append(self._after(self.phases[-1], record))
            if record.action != "survey":
                self._last_action = record.action
            if record.action == "unload" and self.now.unloading_from:
                steps.append(record.time)
        self.unloading_steps: Times = np.array(steps, dtype="datetime64[us]")
        """The time of each step by which a surcharge came off."""
        self._times = np.array([phase.time for phase in self.phases[1:]], dtype="datetime64[us]")

    def _after(self, before: Phase, record: _Record) -> Phase:
        """The state that a record leaves."""
        phase = replace(before, time=record.time, row=record.row)
        if record.action == "pave":
            return phase.entering("paved")
        phase = replace(phase, height_m=record.height_m)
        if before.stage == "paved":
            self._filled_after_paving |= record.action == "layer"
            return phase
        if before.stage == "piling" and record.action in ("survey", "unload"):
            return phase
        final_m, full_m = self._plan.final_height_m, self._plan.full_height_m
        if final_m is None or full_m is None:
            return phase.entering("filling")
        if before.stage == "preloading" and record.action != "unload" and before.unloading_from is None:
            return self._under_full_load(before, phase, record.action, full_m)
        if before.full_since and record.action != "layer":
            return self._taken_off(phase, before.full_since, final_m)
        return self._placed(phase, record.action, final_m, full_m)

    def _placed(self, phase: Phase, action: str, final_m: float, full_m: float) -> Phase:
        """After a row of filling. Making an unloaded section up to its final height leaves it unloaded."""
        height = phase.height_m
        if height is None or action == "unload":
            return phase.entering("filling")
        if height >= full_m - THINNEST_LAYER_M - _EPSILON:
            self._was_unloaded, self._top_m = False, height
            return replace(phase, stage="preloading", since=phase.time, full_since=phase.time, unloading_from=None)
        if self._was_unloaded and abs(height - final_m) <= SURVEY_NOISE_M + _EPSILON:
            last = next(each for each in reversed(self.phases) if each.stage == "unloaded")
            return replace(phase.entering("unloaded"), full_since=last.full_since, unloading_from=last.unloading_from)
        self._was_unloaded &= height < final_m
        return phase.entering("filling")

    def _under_full_load(self, before: Phase, phase: Phase, action: str, full_m: float) -> Phase:
        """Sinking and topping up are part of preloading. A greater load starts it afresh, and a sudden drop ends it."""
        height = phase.height_m
        if height is None:
            return phase
        if action == "layer" and height > max(self._top_m, full_m) + SURVEY_NOISE_M + _EPSILON:
            self._top_m = height
            return replace(phase, since=phase.time, full_since=phase.time)
        has_dropped = (before.height_m or full_m) - height > SURVEY_NOISE_M + _EPSILON
        return phase.entering("filling") if has_dropped and height < full_m - MOST_SUNK_M - _EPSILON else phase

    def _taken_off(self, phase: Phase, full_since: dt.datetime, final_m: float) -> Phase:
        """After fill came off a section that had its full height, or a survey since."""
        phase = replace(phase, unloading_from=phase.unloading_from or phase.time)
        height = final_m if phase.height_m is None else phase.height_m
        if height > final_m + SURVEY_NOISE_M + _EPSILON:
            return replace(phase, stage="preloading", since=full_since)
        is_cut_down = height < final_m - SURVEY_NOISE_M - _EPSILON
        if phase.stage == "preloading" and is_cut_down and phase.time - full_since < SHORTEST_PRELOADING:
            return phase.entering("filling")
        self._was_unloaded = True
        return phase.entering("unloaded")

    @property
    def now(self) -> Phase:
        """The state after the last record."""
        return self.phases[-1]

    @property
    def unloadings(self) -> list[Phase]:
        """Each record with which a surcharge began to come off, though it may have been put back since."""
        return [phase for phase in self.phases if phase.unloading_from == phase.time]

    @property
    def paving(self) -> Phase | None:
        """The record with which paving began."""
        return next((phase for phase in self.phases if phase.stage == "paved"), None)

    def _places(self, time: Times) -> npt.NDArray[np.intp]:
        return np.searchsorted(self._times, time, side="right")

    def at(self, time: dt.datetime) -> Phase:
        """The state at a moment."""
        return self.phases[int(np.searchsorted(self._times, np.datetime64(time), side="right"))]

    def is_relieved_at(self, time: Times) -> Mask:
        """Whether, at each time, some of the surcharge had come off and had not been put back."""
        return np.asarray(np.array([each.unloading_from is not None for each in self.phases])[self._places(time)])

    def is_past_preloading_at(self, time: Times) -> Mask:
        """Whether the section was unloaded or paved at each time."""
        return np.asarray(np.array([each.stage in ("unloaded", "paved") for each in self.phases])[self._places(time)])

    def planned_intervals_d(self, time: Times) -> npt.NDArray[np.int64]:
        """The plan's days between readings at each time once filling is over, and 0 where none applies.

        None does while preloading at an unknown height.
        """
        intervals = self._plan.intervals_once_filled_d
        if not intervals:
            return np.zeros(len(time), dtype=np.int64)
        since = [
            None
            if phase.stage == "preloading" and phase.height_m is None
            else phase.full_since or (phase.since if phase.stage == "paved" else None)
            for phase in self.phases
        ]
        days = (days_of(time) - days_of(np.array(since, dtype="datetime64[us]"))[self._places(time)]) / DAY
        month = np.minimum(np.nan_to_num(days) // MONTH_D, len(intervals) - 1).astype(int)
        return np.where(np.isnan(days), 0, np.array(intervals)[month])

    def _notes(self, surcharge_m: float | None) -> Iterator[Text]:
        now, full_m = self.now, self._plan.full_height_m
        if now.stage == "piling" and self.section and len(self.phases) == 1:
            yield _NO_RECORD
        if now.stage == "filling" and full_m is None:
            yield _NO_FINAL_HEIGHT
        elif now.stage == "filling" and self._last_action == "unload":
            yield _TAKEN_OFF_EARLY.format(full=figure(full_m or 0))
        elif now.stage == "filling" and any(phase.stage == "unloaded" for phase in self.phases):
            yield _FILLED_AFTER_UNLOADING
        elif now.stage == "filling" and full_m and now.height_m and now.height_m >= full_m - MOST_SUNK_M:
            short_m = round(full_m - now.height_m, 3)
            yield _NEARLY_FULL.format(height=figure(now.height_m), short=figure(short_m), full=figure(full_m))
        if now.height_m is None:
            yield _UNKNOWN_HEIGHT
        elif now.stage == "preloading" and now.unloading_from:
            yield _PARTLY_UNLOADED.format(left=figure(surcharge_m or 0))
        elif now.stage == "preloading" and full_m and full_m - now.height_m > THINNEST_LAYER_M + _EPSILON:
            yield _SUNK.format(lost=figure(round(full_m - now.height_m, 3)), full=figure(full_m))
        if self._filled_after_paving:
            yield _FILLED_AFTER_PAVING

    def summary(self) -> SectionStage:
        """How far the section has come."""
        now, final_m = self.now, self._plan.final_height_m
        surcharge_m = None if final_m is None or now.height_m is None else round(max(now.height_m - final_m, 0.0), 6)
        return SectionStage(
            self.section,
            now.stage,
            since=now.since,
            height_m=now.height_m,
            surcharge_m=surcharge_m,
            unloading_from=now.unloading_from,
            notes=tuple(self._notes(surcharge_m)),
        )
