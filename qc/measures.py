"""The quantities that the construction rules judge, for all piles at once.

Each function gives every observation there is, from the log and from the lifts; the worst of them counts.
"""

import numpy as np
import pandas as pd

from qc.piles import EPSILON, Mask, Numbers, Observed, Piles

_AT_THE_TOP_M = 0.1


def _values(piles: Piles, column: str) -> Numbers:
    return piles.logged(column).to_numpy(dtype=np.float64)


def _per_pile(piles: Piles, values: Numbers, how: str) -> Numbers:
    """The lifts' values combined for each pile; blank unless every lift has one."""
    if not len(values):
        return np.full(len(piles), np.nan)
    combined = pd.Series(values).groupby(piles.lift_pile).agg(how, skipna=False)
    return combined.reindex(range(len(piles))).to_numpy(dtype=np.float64)


def _last_lift(piles: Piles) -> Mask:
    """The lift that brings the tube out at the pile top, after which there is nothing left to vibrate."""
    to_depth = piles.lifts("to_depth_m") - piles.designed("platform_m")[piles.lift_pile]
    highest = _per_pile(piles, piles.lifts("lift"), "max")[piles.lift_pile]
    lowest = _per_pile(piles, to_depth, "min")[piles.lift_pile]
    several = np.bincount(piles.lift_pile, minlength=len(piles))[piles.lift_pile] > 1
    last = np.where(np.isnan(lowest), piles.lifts("lift") == highest, to_depth == lowest)
    return np.asarray(several & last & (to_depth <= _AT_THE_TOP_M + EPSILON))


def lift_dwells(piles: Piles) -> tuple[Numbers, Mask]:
    """Each lift's dwell, and which lifts need one."""
    dwell = piles.lifts("dwell_s")
    return dwell, ~(_last_lift(piles) & ~(dwell > 0))


def summary(piles: Piles, column: str) -> Numbers:
    """A column of the log, with its blanks filled from the lifts where they give the whole answer."""
    if column == "depth_m":
        from_lifts = _per_pile(piles, piles.lifts("from_depth_m"), "max")
    elif column == "dwell_s":
        dwell, needed = lift_dwells(piles)
        from_lifts = _per_pile(piles, np.where(needed, dwell, np.inf), "min")
    elif column in ("fill_m3", "extract_speed_m_min"):
        from_lifts = _per_pile(piles, piles.lifts(column), "sum" if column == "fill_m3" else "max")
    else:
        return _values(piles, column)
    logged = _values(piles, column)
    whole = ~piles.lifts_partial | (column == "depth_m")
    return np.where(np.isnan(logged) & whole, from_lifts, logged)


def _log_or_lifts(piles: Piles, column: str, lift_column: str, values: Numbers) -> list[Observed]:
    """One value for each pile, traced to the log if `column` is filled there, else to the pile's first lift."""
    in_log = ~np.isnan(_values(piles, column))
    _, first = np.unique(piles.lift_pile, return_index=True)
    by_lift = np.full(len(piles.lift_pile), np.nan)
    by_lift[first] = np.where(in_log, np.nan, values)[piles.lift_pile[first]]
    return [piles.from_log(column, np.where(in_log, values, np.nan)), piles.from_lifts(lift_column, by_lift)]


def depth_below_top(piles: Piles) -> Numbers:
    """The depth reached, from the design pile top."""
    return np.round(summary(piles, "depth_m") - piles.designed("platform_m"), 10)


def depth(piles: Piles) -> list[Observed]:
    return _log_or_lifts(piles, "depth_m", "from_depth_m", depth_below_top(piles))


def filling_coefficient(piles: Piles) -> list[Observed]:
    """The whole pile's fill over its design section times its depth (4.4.1).

    Stone poured above the pile top is not told apart, so under a platform the whole logged depth divides it.
    """
    volume = piles.designed("section_m2") * summary(piles, "depth_m")
    coefficient = summary(piles, "fill_m3") / np.where(volume > 0, volume, np.nan)
    return _log_or_lifts(piles, "fill_m3", "fill_m3", coefficient)


def extract_speed(piles: Piles) -> list[Observed]:
    return [piles.from_log("extract_speed_m_min"), piles.from_lifts("extract_speed_m_min")]


def dwell(piles: Piles) -> list[Observed]:
    values, needed = lift_dwells(piles)
    return [piles.from_log("dwell_s"), piles.from_lifts("dwell_s", np.where(needed, values, np.nan))]


def lift_height(piles: Piles) -> list[Observed]:
    return [piles.from_lifts("from_depth_m", np.round(piles.lifts("from_depth_m") - piles.lifts("to_depth_m"), 10))]


def reinsertion(piles: Piles) -> list[Observed]:
    """Only where it was used."""
    values = piles.lifts("reinsert_m")
    return [piles.from_lifts("reinsert_m", np.where(values > 0, values, np.nan))]


def position_error(piles: Piles) -> list[Observed]:
    """Millimetres between the logged and the scheduled position."""
    # Survey coordinates have seven digits before the point, which leaves dust in their differences.
    north, east = (
        np.round((_values(piles, axis) - piles.planned(axis).to_numpy(dtype=np.float64)) * 1000, 4)
        for axis in ("north_m", "east_m")
    )
    return [piles.from_log("north_m", np.hypot(north, east))]
