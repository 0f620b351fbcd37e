"""Reads a recorder's trace of depth and current as the lifts, speeds and dwells that a person would log.

The depth is cut into straight pieces, each of them down, up or at rest. Where two meet is then found from lines fitted to
the raw samples, so that neither noise nor smoothing lengthens a dwell.
"""

import hashlib
import itertools
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt
from numpy.lib.stride_tricks import sliding_window_view

Numbers = npt.NDArray[np.float64]

AT_THE_TOP_M = 0.1
LONGEST_STEP_S = 15
SURGE = 1.3
"""A current this many times that of the last half minute is a surge. The standard gives no figure."""
_CREEP_M_S = 0.15 / 60
_MOST_CUTS, _MOST_KEPT = 1500, 50_000
_LEAST_STOP_S, _LEAST_OFF_S, _LONGEST_DWELL_S = 4, 10, 60


@dataclass(frozen=True)
class Lift:
    """`sample` is where it starts in the trace. A value that the trace cannot tell, or a dwell that is not needed, is NaN."""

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
    """What one trace shows. It is `whole` if it runs unbroken from the top to the bottom and back."""

    whole: bool
    deepest: int = 0
    depth_m: float = np.nan
    current_a: float = np.nan
    sink_speed_m_min: float = np.nan
    bottom_dwell_s: float = np.nan
    sleeve_dwell_s: float = np.nan
    lifts: tuple[Lift, ...] = ()
    surges: tuple[int, ...] = ()


_READ: dict[bytes, Trace] = {}


@dataclass
class _Phase:
    """`way` is 1 down, -1 up, or 0 at rest. `first` and `last` are samples, and `start` and `end` the refined times."""

    way: int
    first: int
    last: int
    start: float
    end: float
    level: float = np.nan


def _windows(values: Numbers, size: int) -> Numbers:
    return sliding_window_view(np.pad(values, size // 2, mode="edge"), size)


def _pieces(time: Numbers, depth: Numbers, noise: float) -> list[_Phase]:
    """The cut into straight pieces with the least squared error, where each further piece must earn its place."""
    stride = max(round(1.5 / float(np.median(np.diff(time)))), len(time) // _MOST_CUTS, 1)
    cuts, t = np.append(np.arange(0, len(time) - 1, stride), len(time)), time - time.mean()
    sums = np.cumsum([np.ones_like(t), t, depth, t * t, t * depth, depth * depth], axis=1)
    sums = np.concatenate([np.zeros((6, 1)), sums], axis=1)[:, cuts]
    price, best, fits = 5 * np.log(len(time)) * max(noise, 0.008) ** 2, np.zeros(len(cuts)), [(0, 0.0, 0.0)]
    earliest = 0
    for end in range(1, len(cuts)):
        n, x, y, xx, xy, yy = sums[:, end, None] - sums[:, earliest:end]
        spread, lean = np.maximum(xx - x * x / n, 1e-3), xy - x * y / n
        costs = best[earliest:end] + yy - y * y / n - lean * lean / spread
        start = int(costs.argmin())
        best[end] = costs[start] + price
        fits.append((earliest + start, lean[start] / spread[start], noise / spread[start] ** 0.5))
        earliest += int((costs <= best[end]).argmax())
    pieces, end = [], len(cuts) - 1
    while end:
        start, slope, error = fits[end]
        first, last = int(cuts[start]), min(int(cuts[end]), len(time) - 1)
        still = abs(slope) < max(_CREEP_M_S, min(4 * error, 0.008))
        pieces.append(_Phase(0 if still else int(np.sign(slope)), first, last, time[first], time[last]))
        end = start
    return pieces[::-1]


def _with_short_rests(time: Numbers, depth: Numbers, pieces: list[_Phase]) -> list[_Phase]:
    """In noise a short dwell is no level piece, only a lag between two rising ones, with perhaps a scrap between them."""
    long = [place for place, piece in enumerate(pieces) if piece.way >= 0 or piece.end - piece.start > 15]
    found = list(pieces)
    for before, after in reversed(list(itertools.pairwise(long))):
        a, b = pieces[before], pieces[after]
        if a.way >= 0 or b.way >= 0 or min(a.last - a.first, b.last - b.first) < 4:
            continue
        level = float(np.median(depth[a.last - 1 : b.first + 1]))
        lines = (np.polyfit(time[each.first : each.last] - a.end, depth[each.first : each.last], 1) for each in (a, b))
        start, end = (a.end + (level - height) / slope for slope, height in lines)
        first, last = (int(place) for place in np.searchsorted(time, (start, end)))
        if end - start > 1.5 * _LEAST_STOP_S and a.first + 2 < first < last < b.last - 2:
            a.last, a.end, b.first, b.start = first, start, last, end
            found[before + 1 : after] = [_Phase(0, first, last, start, end)]
    return found


def _phases(time: Numbers, depth: Numbers, smooth: Numbers, noise: float) -> list[_Phase]:
    def merged(phases: list[_Phase]) -> list[_Phase]:
        runs = [list(run) for _, run in itertools.groupby(phases, lambda phase: phase.way)]
        return [_Phase(run[0].way, run[0].first, run[-1].last, run[0].start, run[-1].end) for run in runs]

    phases = merged(_with_short_rests(time, depth, _pieces(time, depth, noise)))
    for phase in phases:
        phase.way *= bool(phase.way * (smooth[phase.last] - smooth[phase.first]) > max(AT_THE_TOP_M, 3 * noise))
    phases = merged(phases)
    for place, rest in enumerate(phases):
        if rest.way == 0:
            rest.level = float(np.median(depth[rest.first : rest.last + 1]))
            if place:
                rest.start = phases[place - 1].end = _meeting(
                    time, depth, smooth, phases[place - 1], rest.level, rest.start
                )
            if place + 1 < len(phases):
                rest.end = phases[place + 1].start = _meeting(
                    time, depth, smooth, phases[place + 1], rest.level, rest.end
                )
    return phases


def _meeting(time: Numbers, depth: Numbers, smooth: Numbers, move: _Phase, level: float, roughly: float) -> float:
    """When the nearest part of a move, drawn on, reaches the level of a rest."""
    away = np.abs(smooth[move.first : move.last + 1] - level)
    near = move.first + np.flatnonzero((away > 0.06) & (away < 0.7))
    if len(near) < 3:
        return roughly
    slope, height = np.polyfit(time[near] - roughly, depth[near], 1)
    return roughly + float(np.clip((level - height) / slope, -8, 8)) if slope * move.way > 0 else roughly


class _Reader:
    def __init__(self, time: Numbers, depth: Numbers, current: Numbers, top_m: float) -> None:
        self.time, self.top_m, steps = time, top_m, np.diff(time)
        self.step = float(np.median(steps))
        noise = 0.6 * float(np.median(np.abs(np.diff(depth, 2))))
        middle = np.median(_windows(depth, 5 if self.step < 3 else 3), axis=1)
        self.depth = np.where(np.abs(depth - middle) > max(5 * noise, 0.05), middle, depth)
        size = min(int((noise / 0.007) ** 2), int(7 / self.step)) | 1
        self.smooth = _windows(self.depth, size).mean(axis=1)
        self.phases = _phases(time, self.depth, self.smooth, noise)
        silent = steps > max(3 * self.step, _LEAST_OFF_S)
        self.breaks = time[:-1][silent & (np.abs(np.diff(self.depth)) > AT_THE_TOP_M)]
        known = ~np.isnan(current)
        self.has_current = bool(known.mean() > 0.8 and np.nanmax(current) > 0)
        self.current = (
            np.median(_windows(np.interp(time, time[known], current[known]), 3), axis=1)
            if self.has_current
            else np.ones_like(time)
        )
        self.running = self.current > 0.25 * np.quantile(self.current, 0.9)
        # Each sample speaks for the time up to the next, but nothing speaks for a silence.
        self._ran = np.concatenate([[0], np.cumsum(np.where(silent, self.step, steps) * self.running[:-1])])

    def _level(self, place: int, at_end: bool) -> float:
        """The depth at one end of a move: that of the rest beside it, if there is one."""
        phase, beside = self.phases[place], place + (1 if at_end else -1)
        if 0 <= beside < len(self.phases) and self.phases[beside].way == 0:
            return self.phases[beside].level
        return float(self.depth[phase.last if at_end else phase.first])

    def _running_s(self, stop: list[_Phase], start: float = -np.inf, end: float = np.inf) -> float:
        spans = [np.clip([phase.start, phase.end], start, end) for phase in stop if phase.way == 0]
        seconds = round(sum(max(float(np.diff(np.interp(span, self.time, self._ran))[0]), 0) for span in spans))
        # Without the current, time at rest is only the most that a dwell can have been.
        return seconds if self.has_current or seconds <= _LONGEST_DWELL_S else np.nan

    def _around_pause(self, stop: list[_Phase]) -> tuple[float, float]:
        """The running time before the vibrator first stopped, and the longest spell after; NaN if it never did."""
        on = self.time[self.running]
        on = (
            np.concatenate([[stop[0].start], on[(on > stop[0].start) & (on < stop[-1].end)], [stop[-1].end]])
            if stop
            else on[:0]
        )
        gaps = np.flatnonzero(np.diff(on) > max(_LEAST_OFF_S, 3 * self.step))
        if not len(gaps):
            return np.nan, np.nan
        spells = zip(on[gaps + 1], [*(on[gaps[1:]] + self.step), np.inf], strict=True)
        # It restarted somewhere between two samples.
        return self._running_s(stop, end=on[gaps[0]] + self.step), max(
            self._running_s(stop, *spell) for spell in spells
        ) + round(self.step / 2 + 0.01)

    def _rises(self, after: int) -> list[tuple[int, int]]:
        """The first and last phase of each lift. A moment's hesitation does not end one."""
        rises: list[tuple[int, int]] = []
        for place, phase in enumerate(self.phases):
            if phase.way < 0 and place > after and self._level(place, False) > self.top_m + AT_THE_TOP_M:
                hesitated = rises and phase.start - self.phases[rises[-1][1]].end < _LEAST_STOP_S
                rises.append((rises.pop()[0] if hesitated else place, place))
        return rises

    def _surges(self, last: int) -> tuple[int, ...]:
        """Where the current jumped while sinking, and the tube went on as fast as before."""
        back, on = max(round(30 / self.step), 3), max(round(10 / self.step), 2)
        if not self.has_current or last < back + on + 2:
            return ()
        places = np.arange(back, last - on)
        usual = np.median(sliding_window_view(self.current, back)[places - back], axis=1)
        high = (_windows(self.current, 3).min(axis=1)[places] > SURGE * usual) & (usual > 0.25 * self.current[places])
        found = []
        for place in places[np.diff(high, prepend=False) & high].tolist():
            before, after = (
                np.diff(self.smooth[span])[0] / np.diff(self.time[span])[0]
                for span in ([place - back, place], [place + on // 3, place + on])
            )
            if after > 0.75 * before > _CREEP_M_S:
                found.append(place)
        return tuple(found)

    def read(self) -> Trace:
        phases, lowest = self.phases, self.smooth.max() - AT_THE_TOP_M
        sunk = next(
            (
                place
                for place, phase in enumerate(phases)
                if phase.way > 0 and self.smooth[phase.last] >= lowest - AT_THE_TOP_M
            ),
            -1,
        )
        rises, lifts, sleeve_dwell = self._rises(sunk), [], np.nan
        stops = [phases[last + 1 : first] for (_, last), (first, _) in itertools.pairwise([(0, sunk), *rises])]
        pauses = [self._around_pause(stop) for stop in stops[1:]]
        sleeve = max(
            (n for n, pause in enumerate(pauses) if not np.isnan(pause[1])), key=lambda n: pauses[n][1], default=-1
        )
        for number, (first, last) in enumerate(rises):
            start, end, deep, shallow = (
                phases[first].start,
                phases[last].end,
                self._level(first, False),
                self._level(last, True),
            )
            dwell = reinsert = np.nan
            if number + 1 < len(rises):
                stop = stops[number + 1]
                dwell = self._running_s(stop)
                if number == sleeve:
                    dwell, sleeve_dwell = pauses[number]
                    # Clause 4.5.4 has the vibrator stop with the tube, so this lift's dwell may be the sleeve's.
                    dwell = dwell if dwell >= 2 * _LEAST_STOP_S else np.nan
                if any(phase.way > 0 for phase in stop):
                    reinsert = round(self._level(rises[number + 1][0], False) - shallow, 2)
            if not ((self.breaks >= start - self.step) & (self.breaks < end)).any():
                speed = round(60 * (deep - shallow) / max(end - start, self.step), 2)
                lifts.append(
                    Lift(
                        phases[first].first,
                        start,
                        end,
                        round(deep, 2),
                        round(max(shallow, self.top_m), 2),
                        speed,
                        dwell,
                        reinsert,
                    )
                )
        sinking = [place for place in range(sunk + 1) if phases[place].way > 0]
        seconds = sum(phases[place].end - phases[place].start for place in sinking)
        metres = sum(self._level(place, True) - self._level(place, False) for place in sinking)
        ends = max(self.depth[:3].min(), self.depth[-3:].min())
        return Trace(
            whole=bool(sinking and rises and not len(self.breaks) and ends <= self.top_m + 0.5),
            deepest=phases[sunk].last if sinking else 0,
            depth_m=round(self._level(sunk, True), 2) if sinking else np.nan,
            current_a=round(float(np.median(self.current[self.running])))
            if self.has_current and self.running.any()
            else np.nan,
            sink_speed_m_min=round(60 * metres / seconds, 2) if seconds > 0 else np.nan,
            bottom_dwell_s=self._running_s(stops[0]) if sinking and rises and not len(self.breaks) else np.nan,
            sleeve_dwell_s=sleeve_dwell,
            lifts=tuple(lifts),
            surges=self._surges(phases[sunk].last) if sinking else (),
        )


def read_trace(seconds: Numbers, depth_m: Numbers, current_a: Numbers, top_m: float = 0) -> Trace:
    """One pile's samples, in order of time and each with a depth. `top_m` is the depth that the recorder reads at the pile top."""
    if len(seconds) < 20 or np.median(np.diff(seconds)) > LONGEST_STEP_S:
        return Trace(whole=False)
    # Every upload has the whole site judged again, and its traces are nearly all as they were.
    mark = hashlib.sha256(np.concatenate([seconds, depth_m, current_a, [top_m]]).tobytes()).digest()
    if len(_READ) > _MOST_KEPT:
        _READ.clear()
    return _READ.get(mark) or _READ.setdefault(mark, _Reader(seconds, depth_m, current_a, top_m).read())
