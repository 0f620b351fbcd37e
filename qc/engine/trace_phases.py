"""Cuts a recorder's depths into phases in which the tube sinks, rises or rests.

The depth is cut into straight pieces. Where two meet is then found from lines fitted to the raw samples, so that neither
noise nor smoothing lengthens a dwell. No standard says how to read a trace: every threshold here is Pilebook's own choice.
"""

import itertools
from dataclasses import dataclass

import numpy as np
import numpy.typing as npt

Numbers = npt.NDArray[np.float64]

DOWN, REST, UP = 1, 0, -1
"""The directions of a phase: the sign of its change in depth."""
LEAST_MOVE_M = 0.1
"""A tube that moves no more than this is at rest."""
CREEP_M_S = 0.15 / 60
"""A tube that moves slower than this is at rest."""
LEAST_STOP_S = 4
"""A shorter stop is a hesitation, and does not end a lift."""
_MOST_DRIFT_M_S = 0.008
"""A faster slope is a move, however noisy the samples are."""
_CUT_SPACING_S, _MOST_CUTS = 1.5, 1500
"""How close together, and how many, the places are at which a piece may end."""
_LEAST_NOISE_M = 0.008
"""The noise that is assumed of even the cleanest trace."""
_LONGEST_SCRAP_S = 15
"""A rising piece no longer than this may be only noise within a dwell."""
_FIT_DISTANCE_M = (0.06, 0.7)
"""How far from a rest the samples lie through which the line of a move is drawn."""
_MOST_SHIFT_S = 8
"""The most by which that line may move the start or the end of a rest."""


@dataclass
class Phase:
    """A stretch of a trace in one `direction`.

    `first` and `last` are samples, and `start` and `end` the refined times in seconds. `level` is the depth of a rest.
    """

    direction: int
    first: int
    last: int
    start: float
    end: float
    level: float = np.nan


def _straight_pieces(time: Numbers, depth: Numbers, noise: float) -> list[Phase]:
    """The cut into straight pieces with the least squared error, counting a penalty for each piece."""
    stride = max(round(_CUT_SPACING_S / float(np.median(np.diff(time)))), len(time) // _MOST_CUTS, 1)
    cuts, t = np.append(np.arange(0, len(time) - 1, stride), len(time)), time - time.mean()
    # Running sums, from which the least-squares line between any two cuts follows.
    sums = np.cumsum([np.ones_like(t), t, depth, t * t, t * depth, depth * depth], axis=1)
    sums = np.concatenate([np.zeros((6, 1)), sums], axis=1)[:, cuts]
    penalty = 5 * np.log(len(time)) * max(noise, _LEAST_NOISE_M) ** 2
    # For each cut: the least cost up to it, and the start, slope and slope's error of the piece that then ends there.
    least_cost, fits = np.zeros(len(cuts)), [(0, 0.0, 0.0)]
    earliest = 0
    for end in range(1, len(cuts)):
        n, x, y, xx, xy, yy = sums[:, end, None] - sums[:, earliest:end]
        variation, covariation = np.maximum(xx - x * x / n, 1e-3), xy - x * y / n
        costs = least_cost[earliest:end] + yy - y * y / n - covariation * covariation / variation
        start = int(costs.argmin())
        least_cost[end] = costs[start] + penalty
        fits.append((earliest + start, covariation[start] / variation[start], noise / variation[start] ** 0.5))
        earliest += int((costs <= least_cost[end]).argmax())
    pieces, end = [], len(cuts) - 1
    while end:
        start, slope, error = fits[end]
        first, last = int(cuts[start]), min(int(cuts[end]), len(time) - 1)
        at_rest = abs(slope) < max(CREEP_M_S, min(4 * error, _MOST_DRIFT_M_S))
        direction = REST if at_rest else int(np.sign(slope))
        pieces.append(Phase(direction, first, last, start=time[first], end=time[last]))
        end = start
    return pieces[::-1]


def _with_short_rests(time: Numbers, depth: Numbers, pieces: list[Phase]) -> list[Phase]:
    """The pieces, with a rest wherever one rising piece lags behind the line of the one before.

    In noise a short dwell shows only as such a lag, with perhaps a scrap between the two.
    """
    main_pieces = [
        place
        for place, piece in enumerate(pieces)
        if piece.direction != UP or piece.end - piece.start > _LONGEST_SCRAP_S
    ]
    with_rests = list(pieces)
    for before, after in reversed(list(itertools.pairwise(main_pieces))):
        lower, upper = pair = pieces[before], pieces[after]
        if any(piece.direction != UP or piece.last - piece.first < 4 for piece in pair):
            continue
        level = float(np.median(depth[lower.last - 1 : upper.first + 1]))
        spans = (slice(piece.first, piece.last) for piece in pair)
        lines = [np.polyfit(time[span] - lower.end, depth[span], 1) for span in spans]
        start, end = (lower.end + (level - height) / slope for slope, height in lines)
        first, last = (int(place) for place in np.searchsorted(time, (start, end)))
        if end - start > 1.5 * LEAST_STOP_S and lower.first + 2 < first < last < upper.last - 2:
            lower.last, lower.end, upper.first, upper.start = first, start, last, end
            with_rests[before + 1 : after] = [Phase(REST, first, last, start=start, end=end)]
    return with_rests


def _merged(phases: list[Phase]) -> list[Phase]:
    """The phases, with neighbours of one direction joined."""
    runs = [list(run) for _, run in itertools.groupby(phases, lambda phase: phase.direction)]
    return [Phase(run[0].direction, run[0].first, run[-1].last, start=run[0].start, end=run[-1].end) for run in runs]


def find_phases(time: Numbers, depth: Numbers, *, smooth: Numbers, noise: float) -> list[Phase]:
    """The phases of a trace in order. `smooth` is its smoothed depth, and `noise` the scatter of its samples in metres."""

    def meeting_time(move: Phase, level: float, roughly: float) -> float:
        """When the nearest part of a move, drawn on, reaches the level of a rest."""
        distance = np.abs(smooth[move.first : move.last + 1] - level)
        near = move.first + np.flatnonzero((distance > _FIT_DISTANCE_M[0]) & (distance < _FIT_DISTANCE_M[1]))
        if len(near) < 3:
            return roughly
        slope, height = np.polyfit(time[near] - roughly, depth[near], 1)
        if slope * move.direction > 0:
            return roughly + float(np.clip((level - height) / slope, -_MOST_SHIFT_S, _MOST_SHIFT_S))
        return roughly

    phases = _merged(_with_short_rests(time, depth, _straight_pieces(time, depth, noise)))
    for phase in phases:
        moved_m = phase.direction * (smooth[phase.last] - smooth[phase.first])
        if moved_m <= max(LEAST_MOVE_M, 3 * noise):
            phase.direction = REST
    phases = _merged(phases)
    for place, rest in enumerate(phases):
        if rest.direction != REST:
            continue
        rest.level = float(np.median(depth[rest.first : rest.last + 1]))
        if place > 0:
            rest.start = phases[place - 1].end = meeting_time(phases[place - 1], rest.level, rest.start)
        if place + 1 < len(phases):
            rest.end = phases[place + 1].start = meeting_time(phases[place + 1], rest.level, rest.end)
    return phases
