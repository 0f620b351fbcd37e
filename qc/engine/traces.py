"""Reads a recorder's trace of depth and current as the lifts, speeds and dwells that a person would log.

No standard says how to read a trace: a threshold here is Pilebook's own choice, unless it names a clause.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from numpy.lib.stride_tricks import sliding_window_view

from qc.engine.trace_phases import CREEP_M_S, DOWN, LEAST_MOVE_M, LEAST_STOP_S, REST, UP, Phase, find_phases

Numbers = npt.NDArray[np.float64]

AT_THE_TOP_M = 0.1
"""A tube that is this near to the pile top has come out."""
LEAST_SAMPLES, LONGEST_STEP_S = 20, 15
"""A trace with fewer samples, or with more time between them, is too coarse to read."""
MOST_END_DEPTH_M = 0.5
"""How far below the pile top a whole trace may start and end."""
SURGE = 1.3
"""A current this many times that of the last half minute is a surge. Clause 4.5.2 gives no figure."""
_BEFORE_SURGE_S, _AFTER_SURGE_S = 30, 10
"""The times over which the current and the speed before a surge, and the speed after it, are taken."""
_UNSLOWED_SHARE = 0.75
"""A tube that keeps more than this share of its speed has not slowed."""
_RUNNING_SHARE = 0.25
"""The vibrator runs while it draws more than this share of its working current."""
_LEAST_CURRENT_SHARE = 0.8
"""The current is used only if more than this share of the samples have one."""
_LEAST_OFF_S = 10
"""A longer time without samples, or without current, is a real stop of the recorder or of the vibrator."""
_LONGEST_DWELL_S = 60
"""Where no current is recorded, a longer rest is not taken for a dwell. It is the longest dwell of 4.5.3."""
_LEAST_SPIKE_M = 0.05
"""How far a sample must lie from its neighbours, at the least, to be taken for a spike."""


@dataclass(frozen=True)
class Lift:
    """One rise of the tube, and the stop after it.

    `sample` is where it starts in the trace. A value that the trace cannot tell, or a dwell that is not needed, is NaN.
    """

    sample: int
    start_s: float
    end_s: float
    from_depth_m: float
    to_depth_m: float
    extract_speed_m_min: float
    dwell_s: float = np.nan
    reinsert_m: float = np.nan


@dataclass(frozen=True)
class Trace:
    """What one trace shows. It is `whole` if it runs unbroken from the top to the bottom and back.

    `deepest` is the sample at which the tube reached the bottom, and `surges` are those at which the current jumped.
    """

    whole: bool
    deepest: int = 0
    depth_m: float = np.nan
    current_a: float = np.nan
    sink_speed_m_min: float = np.nan
    bottom_dwell_s: float = np.nan
    sleeve_dwell_s: float = np.nan
    lifts: tuple[Lift, ...] = ()
    surges: tuple[int, ...] = ()


def _windows(values: Numbers, size: int) -> Numbers:
    """For each value, the `size` values around it. `size` is odd."""
    return sliding_window_view(np.pad(values, size // 2, mode="edge"), size)


class _TraceReader:
    """One trace, cleaned of spikes and cut into phases. A *stop* is all the phases between two rises of the tube."""

    def __init__(self, time: Numbers, depth: Numbers, current: Numbers, top_m: float) -> None:
        self.time, self.top_m = time, top_m
        steps = np.diff(time)
        self.step = float(np.median(steps))

        noise = 0.6 * float(np.median(np.abs(np.diff(depth, 2))))
        median = np.median(_windows(depth, 5 if self.step < 3 else 3), axis=1)
        self.depth = np.where(np.abs(depth - median) > max(5 * noise, _LEAST_SPIKE_M), median, depth)
        # Enough samples to bring the noise down to 7 mm, but no more than 7 s of them.
        size = min(int((noise / 0.007) ** 2), int(7 / self.step))
        self.smooth = _windows(self.depth, size if size % 2 else size + 1).mean(axis=1)
        self.phases = find_phases(time, self.depth, smooth=self.smooth, noise=noise)

        silent = steps > max(3 * self.step, _LEAST_OFF_S)
        self.breaks = time[:-1][silent & (np.abs(np.diff(self.depth)) > LEAST_MOVE_M)]

        known = ~np.isnan(current)
        self.has_current = bool(known.mean() > _LEAST_CURRENT_SHARE and np.nanmax(current) > 0)
        self.current = np.ones_like(time)
        if self.has_current:
            self.current = np.median(_windows(np.interp(time, time[known], current[known]), 3), axis=1)
        self.running = self.current > _RUNNING_SHARE * np.quantile(self.current, 0.9)
        # Each sample stands for the time up to the next, but none stands for a silence.
        running_s = np.where(self.running[:-1], np.where(silent, self.step, steps), 0)
        self._running_so_far_s = np.concatenate([[0], np.cumsum(running_s)])

    def _depth_at(self, place: int, *, end: bool) -> float:
        """The depth at the start or the `end` of a move: that of the rest beside it, if there is one."""
        phase, beside = self.phases[place], place + (1 if end else -1)
        if 0 <= beside < len(self.phases) and self.phases[beside].direction == REST:
            return self.phases[beside].level
        return float(self.depth[phase.last if end else phase.first])

    def _dwell_s(self, stop: list[Phase], start: float = -np.inf, end: float = np.inf) -> float:
        """How long the vibrator ran with the tube at rest, in the part of a stop between two times."""
        spans = [np.clip([phase.start, phase.end], start, end) for phase in stop if phase.direction == REST]
        spells = (float(np.diff(np.interp(span, self.time, self._running_so_far_s))[0]) for span in spans)
        seconds = round(sum(max(spell, 0) for spell in spells))
        # Without the current, time at rest is only the most that a dwell can have been.
        return seconds if self.has_current or seconds <= _LONGEST_DWELL_S else np.nan

    def _dwells_around_pause(self, stop: list[Phase]) -> tuple[float, float]:
        """The running time before the vibrator first paused in a stop, and the longest spell after; NaN if it never did."""
        if not stop:
            return np.nan, np.nan
        start, end, times = stop[0].start, stop[-1].end, self.time[self.running]
        times = np.concatenate([[start], times[(times > start) & (times < end)], [end]])
        pauses = np.flatnonzero(np.diff(times) > max(_LEAST_OFF_S, 3 * self.step))
        if not len(pauses):
            return np.nan, np.nan
        before = self._dwell_s(stop, end=times[pauses[0]] + self.step)
        spells = zip(times[pauses + 1], [*(times[pauses[1:]] + self.step), np.inf], strict=True)
        # It restarted somewhere between two samples.
        half_step = round(self.step / 2 + 0.01)
        return before, max(self._dwell_s(stop, *spell) for spell in spells) + half_step

    def _bottom_phase(self) -> int:
        """The first sinking phase that ends at the bottom; -1 if there is none."""
        near_bottom = self.smooth.max() - LEAST_MOVE_M - LEAST_MOVE_M
        for place, phase in enumerate(self.phases):
            if phase.direction == DOWN and self.smooth[phase.last] >= near_bottom:
                return place
        return -1

    def _rises(self, after: int) -> list[tuple[int, int]]:
        """The first and last phase of each lift. A moment's hesitation does not end one."""
        rises: list[tuple[int, int]] = []
        for place, phase in enumerate(self.phases):
            if phase.direction == UP and place > after and self._depth_at(place, end=False) > self.top_m + AT_THE_TOP_M:
                hesitated = rises and phase.start - self.phases[rises[-1][1]].end < LEAST_STOP_S
                rises.append((rises.pop()[0] if hesitated else place, place))
        return rises

    def _lift_dwells(self, stops: list[list[Phase]]) -> tuple[list[float], float]:
        """The dwell in each of these stops, and the sleeve's: the longest that follows a pause of the vibrator."""
        dwells = [self._dwell_s(stop) for stop in stops]
        around_pause = [self._dwells_around_pause(stop) for stop in stops]
        with_pause = [number for number, (_, after) in enumerate(around_pause) if not np.isnan(after)]
        if not with_pause:
            return dwells, np.nan
        sleeve_stop = max(with_pause, key=lambda number: around_pause[number][1])
        before, sleeve_dwell = around_pause[sleeve_stop]
        # Clause 4.5.4 has the vibrator stop with the tube, so this lift's dwell may be the sleeve's.
        dwells[sleeve_stop] = before if before >= 2 * LEAST_STOP_S else np.nan
        return dwells, sleeve_dwell

    def _lifts(self, rises: list[tuple[int, int]], stops: list[list[Phase]], dwells: list[float]) -> tuple[Lift, ...]:
        """Each rise that the recorder followed without a break. All but the last have one of the `stops` and `dwells`."""
        lifts = []
        for number, (first, last) in enumerate(rises):
            start, end = self.phases[first].start, self.phases[last].end
            if ((self.breaks >= start - self.step) & (self.breaks < end)).any():
                continue
            deep, shallow = self._depth_at(first, end=False), self._depth_at(last, end=True)
            dwell = reinsert = np.nan
            if number < len(stops):
                dwell = dwells[number]
                if any(phase.direction == DOWN for phase in stops[number]):
                    reinsert = round(self._depth_at(rises[number + 1][0], end=False) - shallow, 2)
            lift = Lift(
                sample=self.phases[first].first,
                start_s=start,
                end_s=end,
                from_depth_m=round(deep, 2),
                to_depth_m=round(max(shallow, self.top_m), 2),
                extract_speed_m_min=round(60 * (deep - shallow) / max(end - start, self.step), 2),
                dwell_s=dwell,
                reinsert_m=reinsert,
            )
            lifts.append(lift)
        return tuple(lifts)

    def _speed_m_s(self, first: int, last: int) -> float:
        return float((self.smooth[last] - self.smooth[first]) / (self.time[last] - self.time[first]))

    def _surges(self, deepest: int) -> tuple[int, ...]:
        """The samples at which the current jumped while sinking, and the tube went on as fast as before."""
        back, ahead = max(round(_BEFORE_SURGE_S / self.step), 3), max(round(_AFTER_SURGE_S / self.step), 2)
        if not self.has_current or deepest < back + ahead + 2:
            return ()
        samples = np.arange(back, deepest - ahead)
        usual = np.median(sliding_window_view(self.current, back)[samples - back], axis=1)
        was_running = usual > _RUNNING_SHARE * self.current[samples]
        is_high = (_windows(self.current, 3).min(axis=1)[samples] > SURGE * usual) & was_running
        surges = []
        for sample in samples[np.diff(is_high, prepend=False) & is_high].tolist():
            before, after = self._speed_m_s(sample - back, sample), self._speed_m_s(sample + ahead // 3, sample + ahead)
            if after > _UNSLOWED_SHARE * before > CREEP_M_S:
                surges.append(sample)
        return tuple(surges)

    def _sink_speed_m_min(self, bottom: int) -> float:
        """The mean speed of the sinking phases down to the bottom, leaving out the rests between them."""
        sinking = [place for place in range(bottom + 1) if self.phases[place].direction == DOWN]
        seconds = sum(self.phases[place].end - self.phases[place].start for place in sinking)
        metres = sum(self._depth_at(place, end=True) - self._depth_at(place, end=False) for place in sinking)
        return round(60 * metres / seconds, 2) if seconds > 0 else np.nan

    def _working_current_a(self) -> float:
        if self.has_current and self.running.any():
            return round(float(np.median(self.current[self.running])))
        return np.nan

    def read(self) -> Trace:
        """All that the trace shows."""
        bottom = self._bottom_phase()
        sank, rises = bottom >= 0, self._rises(bottom)
        # The stop at the bottom, then the one after each rise but the last.
        stops = [self.phases[last + 1 : first] for (_, last), (first, _) in itertools.pairwise([(0, bottom), *rises])]
        dwells, sleeve_dwell = self._lift_dwells(stops[1:])
        unbroken = bool(sank and rises and not len(self.breaks))
        deeper_end_m = max(self.depth[:3].min(), self.depth[-3:].min())
        return Trace(
            whole=bool(unbroken and deeper_end_m <= self.top_m + MOST_END_DEPTH_M),
            deepest=self.phases[bottom].last if sank else 0,
            depth_m=round(self._depth_at(bottom, end=True), 2) if sank else np.nan,
            current_a=self._working_current_a(),
            sink_speed_m_min=self._sink_speed_m_min(bottom),
            bottom_dwell_s=self._dwell_s(stops[0]) if unbroken else np.nan,
            sleeve_dwell_s=sleeve_dwell,
            lifts=self._lifts(rises, stops[1:], dwells),
            surges=self._surges(self.phases[bottom].last) if sank else (),
        )


def read_trace(seconds: Numbers, depth_m: Numbers, current_a: Numbers, top_m: float = 0) -> Trace:
    """What one pile's samples show. They are in order of time, and each has a depth.

    `top_m` is the depth that the recorder reads at the pile top. Here the tube sinks 4 m in 4 minutes, rests, and comes out:

    >>> seconds = np.arange(481.0)
    >>> depth_m = np.interp(seconds, [0, 240, 280, 480], [0, 4, 4, 0])
    >>> trace = read_trace(seconds, depth_m, np.full(481, 70.0))
    >>> trace.whole, trace.depth_m, trace.bottom_dwell_s, float(trace.lifts[0].extract_speed_m_min)
    (True, 4.0, 40, 1.2)
    """
    if len(seconds) < LEAST_SAMPLES or np.median(np.diff(seconds)) > LONGEST_STEP_S:
        return Trace(whole=False)
    return _TraceReader(seconds, depth_m, current_a, top_m=top_m).read()
