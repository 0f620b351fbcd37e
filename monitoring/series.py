"""Each point's history, rated: one total, rate and level for each time that it was read."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring import rates, voids
from monitoring.instruments import Numbers, Values, reduce
from monitoring.rates import Codes
from monitoring.times import Times, moment
from monitoring.works import Works
from schemas.records.ledger import SiteRecords
from schemas.records.monitoring_kinds import POINTS, READINGS
from schemas.results.monitoring import Event, Level
from schemas.settings.project import MOST_HORIZONTAL_MM_D, MonitoringPlan

LEVELS: dict[int, Level] = {
    rates.UNRATED: "unrated",
    rates.NORMAL: "normal",
    rates.WARNING: "warning",
    rates.ALARM: "alarm",
}
Shift = tuple[np.datetime64, float]
"""From when a point's values are shifted, and by how much; NaN joins them to the value before."""
VERTICAL, HORIZONTAL = ("settlement", "layered"), ("toe", "inclinometer")


@dataclass
class PointSeries:
    """A point's row of the register, its `values` on the original datum, and its state at each `time`.

    `fresh` is false where the level was only carried over, as on the first reading of a new sensor. A first reading's
    `rate` is NaN. `rate_from` is since when the latest rate was measured, and None unless that is a day or more.
    """

    point: dict[str, Any]
    unit: str
    values: Values
    time: Times
    total: Numbers
    rate: Numbers
    level: Codes
    rate_limit: Numbers
    fresh: npt.NDArray[np.bool_]
    rate_from: np.datetime64 | None = None

    @property
    def name(self) -> str:
        return str(self.point["point"])

    @property
    def type(self) -> str | None:
        return self.point["type"] if isinstance(self.point["type"], str) else None

    @property
    def total_limit(self) -> float:
        return float(self.point[f"total_limit_{self.unit.lower()}"])

    @property
    def speed(self) -> Numbers:
        """The size of each rate, and 0 where there is none."""
        return np.abs(np.nan_to_num(self.rate))

    def retired_by(self, when: dt.datetime) -> bool:
        return bool(pd.notna(self.point["retired"]) and self.point["retired"] <= when)

    def events(self) -> Iterator[Event]:
        """Each run of readings at warning or worse. One that a first reading's total raises has a rate of 0."""
        rate = np.nan_to_num(self.rate)
        for start, end in rates.runs(self.level):
            worst = start + int(np.lexsort((-np.abs(rate[start:end]), -self.level[start:end]))[0])
            peak = start + int(np.argmax(np.abs(rate[start:end])))
            began, last, at_worst = (moment(self.time[place]) for place in (start, end - 1, max(worst, peak)))
            yield Event(self.name, began, last, at_worst, LEVELS[int(self.level[worst])], float(rate[peak]), self.unit)


def rate_limits(point: dict[str, Any], unit: str, plan: MonitoringPlan, piling: npt.NDArray[np.bool_]) -> Numbers:
    """The point's own limit, else the plan's for its type, which may differ while piles are being built."""
    own = point[f"rate_limit_{unit.lower()}_d"]
    if point["type"] in VERTICAL:
        usual, special = plan.settlement_mm_d, plan.piling_settlement_mm_d
    elif point["type"] in HORIZONTAL:
        usual, special, own = plan.horizontal_mm_d, plan.piling_horizontal_mm_d, np.minimum(own, MOST_HORIZONTAL_MM_D)
    else:
        usual, special = np.nan, None
    limit = np.full(len(piling), usual if np.isnan(own) else own, dtype=np.float64)
    return limit if special is None else np.where(piling, special if np.isnan(own) else min(own, special), limit)


def _series(values: Values) -> list[npt.NDArray[np.intp]]:
    """The entries of each depth and axis, in time order."""
    series = np.nan_to_num(values.depth, nan=-1) + 1000 * values.axis_b
    order = np.lexsort((values.time, series))
    return np.split(order, np.flatnonzero(np.diff(series[order])) + 1) if len(order) else []


def _with_restarts(values: Values, shifts: list[Shift]) -> list[Shift]:
    """The recorded shifts, and a join at each restart. A restart that an instrument event precedes is that event's."""
    read = np.unique(values.time)
    recorded = np.searchsorted(read, np.array([when for when, _ in shifts], dtype=read.dtype))
    values.restarts = [each for each in values.restarts if np.searchsorted(read, each.time) not in recorded]
    return sorted([*shifts, *((each.time, np.nan) for each in values.restarts)], key=lambda shift: shift[0])


def _track(point: dict[str, Any], unit: str, values: Values, shifts: list[Shift], works: Works) -> PointSeries:
    plan, time = works.site.monitoring, np.unique(values.time)
    limit = rate_limits(point, unit, plan, works.piling_at(time))
    series = PointSeries(
        point,
        unit,
        values,
        time,
        total=np.zeros(len(time)),
        rate=np.full(len(time), np.nan),
        level=np.full(len(time), rates.UNRATED, np.int8),
        rate_limit=limit,
        fresh=np.zeros(len(time), dtype=bool),
    )
    shifts, measured_from = _with_restarts(values, shifts), []
    for own in _series(values):
        when = values.time[own]
        value, joins = rates.shifted(when, values.value[own], shifts)
        values.value[own] = value = np.round(value, 9)
        # Nothing is known about movement across a join, so each starts the series afresh.
        stretches = np.split(np.arange(len(when)), np.unique(joins).astype(int))
        rate = np.concatenate([rates.rates(when[each], value[each]) for each in stretches])
        place = np.searchsorted(time, when)
        by_rate = rates.levels(rate, limit[place], plan.warning_ratio)
        level = np.maximum(by_rate, rates.levels(value, series.total_limit, plan.warning_ratio))
        if level[0] == rates.NORMAL and not np.isnan(limit[place[0]]):
            level[0] = rates.UNRATED
        fresh = np.ones(len(when), dtype=bool)
        fresh[0] = place[0] == 0
        for join in joins:
            level[join], rate[join], fresh[join] = max(level[join - 1], level[join]), rate[join - 1], False
        for held, new in ((series.total, value), (series.rate, rate)):
            held[place] = np.where(np.isnan(held[place]) | (np.abs(new) > np.abs(held[place])), new, held[place])
        series.fresh[place] |= fresh
        # A depth keeps its level until it is read again, so a survey that stops short cannot calm the point.
        latest = np.searchsorted(when, time[place[0] :], side="right") - 1
        np.maximum(series.level[place[0] :], level[latest], out=series.level[place[0] :])
        if when[-1] == time[-1]:
            measured_from.append(rates.measured_from(when[stretches[-1]]))
    known = [since for since in measured_from if since is not None]
    series.rate_from = min(known) if known and len(known) == len(measured_from) else None
    return series


def build_series(records: SiteRecords, works: Works, as_of: dt.datetime | None) -> list[PointSeries]:
    """Every registered point, then every other that has readings, from the readings up to `as_of`."""
    readings, void = voids.voided(records.ledgers["readings"], records.ledgers["point_events"])
    moves = records["point_events"][records["point_events"]["event"] != "void"]
    time = readings["time"].to_numpy()
    codes, names = pd.factorize(readings["point"])
    order = np.lexsort((time, codes))
    if as_of:
        order, moves = order[time[order] <= np.datetime64(as_of)], moves[moves["time"] <= as_of]
    bounds = np.searchsorted(codes[order], np.arange(len(names) + 1))
    spans = {name: order[start:end] for name, (start, end) in zip(names, pairwise(bounds), strict=True) if end > start}
    columns = {c.name: readings[c.name].to_numpy() for c in READINGS.columns if c.type == "number"}
    columns |= {"time": time, "axis_b": (readings["axis"] == "b").to_numpy(dtype=bool), "row": np.arange(len(time))}
    register = {point["point"]: point for point in records["points"].to_dict("records")}
    shifts = {
        name: list(zip(own["time"].to_numpy(), own["shift"].to_numpy(), strict=True))
        for name, own in moves.groupby("point")
    }
    all_series = []
    for name in register | spans:
        own = spans.get(name, order[:0])
        if name not in register and void[own].all():
            continue
        point: dict[Any, Any] = register.get(name) or dict.fromkeys(POINTS.names, np.nan) | {"point": name}
        rows = {column: values[own] for column, values in columns.items()}
        rows, restarts = voids.without(rows, void[own]) if void[own].any() else (rows, [])
        pressed = not np.isnan(rows["value_kpa"]).all() or not np.isnan(rows["frequency_hz"]).all()
        unit = "kPa" if point["type"] == "pore_pressure" or (pd.isna(point["type"]) and pressed) else "mm"
        values = reduce(rows, point, unit)
        values.restarts += restarts
        all_series.append(_track(point, unit, values, shifts.get(name, []), works))
    return all_series
