"""The quantities that the construction rules judge, for all piles at once.

Each function gives every observation there is, from the log, the lifts and the trace; the worst of them counts.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from qc.engine.piles import EPSILON, Mask, Numbers, Observations, Piles
from qc.rules.traces import AT_THE_TOP_M, Trace

TRACE_SLACK_M = 0.1


def per_pile(piles: Piles, values: Numbers, how: str) -> Numbers:
    """The lifts' values combined for each pile; blank unless every lift has one."""
    if not len(values):
        return np.full(len(piles), np.nan)
    combined = pd.Series(values).groupby(piles.lift_pile).agg(how, skipna=False)
    return combined.reindex(range(len(piles))).to_numpy(dtype=np.float64)


def _last_lift(piles: Piles) -> Mask:
    """The lift that brings the tube out at the pile top, after which there is nothing left to vibrate."""
    to_depth = piles.lifts("to_depth_m") - piles.designed("platform_m")[piles.lift_pile]
    highest = per_pile(piles, piles.lifts("lift"), "max")[piles.lift_pile]
    lowest = per_pile(piles, to_depth, "min")[piles.lift_pile]
    several = np.bincount(piles.lift_pile, minlength=len(piles))[piles.lift_pile] > 1
    last = np.where(np.isnan(lowest), piles.lifts("lift") == highest, to_depth == lowest)
    return np.asarray(several & last & (to_depth <= AT_THE_TOP_M + EPSILON))


def lift_dwells(piles: Piles) -> tuple[Numbers, Mask]:
    """Each lift's dwell, and which lifts need one."""
    dwell = piles.lifts("dwell_s")
    return dwell, ~(_last_lift(piles) & ~(dwell > 0))


def _traced(trace: Trace, column: str) -> float:
    if column == "extract_speed_m_min":
        return max((lift.extract_speed_m_min for lift in trace.lifts), default=np.nan)
    if column == "dwell_s":
        dwells = [lift.dwell_s for lift in trace.lifts if not np.isnan(lift.dwell_s)]
        return min(dwells, default=np.nan) if trace.current_a > 0 else np.nan
    return float(getattr(trace, column, np.nan))


def summary(piles: Piles, column: str) -> Numbers:
    """A column of the log, with its blanks filled from the lifts or the trace where they give the whole answer."""
    values = _with_lifts(piles, column)
    for place, (trace, _) in piles.traces.items():
        if trace.whole and np.isnan(values[place]):
            values[place] = _traced(trace, column)
    return values


def _of_lifts(piles: Piles, name: str) -> Observations:
    return piles.from_traces(lambda trace: [(lift.sample, getattr(lift, name)) for lift in trace.lifts])


def logged_or_traced(column: str) -> Callable[[Piles], list[Observations]]:
    return lambda piles: [
        piles.from_log(column),
        piles.from_traces(lambda trace: [(trace.deepest, getattr(trace, column))]),
    ]


def _with_lifts(piles: Piles, column: str) -> Numbers:
    if column == "depth_m":
        from_lifts = per_pile(piles, piles.lifts("from_depth_m"), "max")
    elif column == "dwell_s":
        dwell, needed = lift_dwells(piles)
        from_lifts = per_pile(piles, np.where(needed, dwell, np.inf), "min")
    elif column in ("fill_m3", "extract_speed_m_min"):
        from_lifts = per_pile(piles, piles.lifts(column), "sum" if column == "fill_m3" else "max")
    else:
        return piles.numbers(column)
    logged = piles.numbers(column)
    if column == "depth_m":
        # A log that gives only the length below the pile top has it as its depth, without the platform.
        logged = logged + (logged == piles.numbers("effective_length_m")) * piles.designed("platform_m")
    whole = ~piles.lifts_partial | (column == "depth_m")
    return np.where(np.isnan(logged) & whole, from_lifts, logged)


def _log_or_lifts(piles: Piles, column: str, lift_column: str, values: Numbers) -> list[Observations]:
    """One value for each pile, traced to the log if `column` is filled there, else to the pile's first lift."""
    in_log = ~np.isnan(piles.numbers(column))
    _, first = np.unique(piles.lift_pile, return_index=True)
    by_lift = np.full(len(piles.lift_pile), np.nan)
    by_lift[first] = np.where(in_log, np.nan, values)[piles.lift_pile[first]]
    return [piles.from_log(column, np.where(in_log, values, np.nan)), piles.from_lifts(lift_column, by_lift)]


def depth_below_top(piles: Piles) -> Numbers:
    """The depth reached, from the design pile top."""
    return np.round(summary(piles, "depth_m") - piles.designed("platform_m"), 10)


def depth(piles: Piles) -> list[Observations]:
    """A recorder's depth is a little off, so it overrules the log only when it is clearly less."""
    traced = piles.from_traces(lambda trace: [(trace.deepest, trace.depth_m)] * trace.whole)
    tells = ~(_with_lifts(piles, "depth_m")[traced.pile] <= traced.value + TRACE_SLACK_M)
    below = np.round(traced.value - piles.designed("platform_m")[traced.pile], 10)
    return [
        *_log_or_lifts(piles, "depth_m", "from_depth_m", depth_below_top(piles)),
        piles.from_log("effective_length_m"),
        Observations(traced.pile[tells], below[tells], traced.kind, traced.record[tells], traced.column),
    ]


def filling_coefficient(piles: Piles) -> list[Observations]:
    """The whole pile's fill over its design section times its depth (4.4.1).

    Stone poured above the pile top is not told apart, so under a platform the whole logged depth divides it.
    """
    volume = piles.designed("section_m2") * summary(piles, "depth_m")
    coefficient = summary(piles, "fill_m3") / np.where(volume > 0, volume, np.nan)
    return _log_or_lifts(piles, "fill_m3", "fill_m3", coefficient)


def extract_speed(piles: Piles) -> list[Observations]:
    return [
        piles.from_log("extract_speed_m_min"),
        piles.from_lifts("extract_speed_m_min"),
        _of_lifts(piles, "extract_speed_m_min"),
    ]


def dwell(piles: Piles) -> list[Observations]:
    values, needed = lift_dwells(piles)
    return [
        piles.from_log("dwell_s"),
        piles.from_lifts("dwell_s", np.where(needed, values, np.nan)),
        _of_lifts(piles, "dwell_s"),
    ]


def lift_height(piles: Piles) -> list[Observations]:
    return [
        piles.from_lifts("from_depth_m", np.round(piles.lifts("from_depth_m") - piles.lifts("to_depth_m"), 10)),
        piles.from_traces(
            lambda trace: [(lift.sample, round(lift.from_depth_m - lift.to_depth_m, 2)) for lift in trace.lifts]
        ),
    ]


def lift_diameters(piles: Piles) -> Numbers:
    """The widest that each lift's stone could have made the pile, in mm. The stone is loose, so the real one is narrower."""
    start, end = piles.lifts("from_depth_m"), piles.lifts("to_depth_m")
    order = np.lexsort((-end, piles.lift_pile))
    # After a reinsertion a lift starts in stone that is already placed, and fills only from the end of the last.
    last_end = np.empty_like(end)
    last_end[order] = np.where(np.diff(piles.lift_pile[order], prepend=-1) == 0, np.roll(end[order], 1), np.nan)
    rise = np.fmin(start, last_end) - end
    return np.asarray(1000 * np.sqrt(4 / np.pi * piles.lifts("fill_m3") / np.where(rise > AT_THE_TOP_M, rise, np.nan)))


def necking(piles: Piles) -> list[Observations]:
    return [piles.from_lifts("fill_m3", lift_diameters(piles))]


def reinsertion(piles: Piles) -> list[Observations]:
    """Only where it was used."""
    values = piles.lifts("reinsert_m")
    return [piles.from_lifts("reinsert_m", np.where(values > 0, values, np.nan)), _of_lifts(piles, "reinsert_m")]


def position_error(piles: Piles) -> list[Observations]:
    """Millimetres between the logged and the scheduled position: by coordinates, and as the log states it."""
    # Survey coordinates have seven digits before the point, which leaves dust in their differences.
    north, east = (
        np.round((piles.numbers(axis) - piles.planned(axis).to_numpy(dtype=np.float64)) * 1000, 4)
        for axis in ("north_m", "east_m")
    )
    return [
        piles.from_log("north_m", np.hypot(north, east)),
        piles.from_log("position_mm", np.abs(piles.numbers("position_mm"))),
    ]
