"""Each point's history, rated: one total, rate and level for each time that it was read."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring import rates, rebound, voids
from monitoring.instruments import Numbers, PointValues, reduce_readings
from monitoring.rates import LevelCodes
from monitoring.times import Times, moment
from monitoring.works import Works
from schemas.records.ledger import SiteRecords
from schemas.records.monitoring_kinds import POINTS, READINGS
from schemas.results.monitoring import Event, Level
from schemas.settings.site_tables import MOST_HORIZONTAL_MM_D, MonitoringPlan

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
    """One point's history: its total, rate and level at each `time` that it was read.

    - `point`: its row of the register.
    - `unit`: mm or kPa. Rates and their limits are in this unit a day.
    - `values`: every depth and axis, on the original datum. `total` and `rate` are the greatest of them by magnitude.
    - `rate`: NaN at the first reading.
    - `level`: the codes of `monitoring.rates`.
    - `fresh`: false where the level was only carried over, as on the first reading of a new sensor.
    - `rebound`: whether the latest rate is the rebound that is expected after unloading.
    - `rate_from`: since when the latest rate was measured; None unless that is a day or more.
    """

    point: dict[str, Any]
    unit: str
    values: PointValues
    time: Times
    total: Numbers
    rate: Numbers
    level: LevelCodes
    rate_limit: Numbers
    fresh: npt.NDArray[np.bool_]
    rate_from: np.datetime64 | None = None
    rebound: bool = False

    @property
    def name(self) -> str:
        """The point's name, as the register or its readings give it."""
        return str(self.point["point"])

    @property
    def type(self) -> str | None:
        """The point's type, such as settlement or toe; None if it is not registered."""
        return self.point["type"] if isinstance(self.point["type"], str) else None

    @property
    def total_limit(self) -> float:
        """The limit on the total, in `unit`; NaN if there is none."""
        return float(self.point[f"total_limit_{self.unit.lower()}"])

    @property
    def speed(self) -> Numbers:
        """The size of each rate, and 0 where there is none."""
        return np.abs(np.nan_to_num(self.rate))

    def retired_by(self, when: dt.datetime) -> bool:
        """Whether the point had been taken out of use by then."""
        return bool(pd.notna(self.point["retired"]) and self.point["retired"] <= when)

    def events(self) -> Iterator[Event]:
        """Each run of readings at warning or worse. One that a first reading's total raises has a rate of 0."""
        rate = np.nan_to_num(self.rate)
        for start, end in rates.raised_runs(self.level):
            worst = start + int(np.lexsort((-np.abs(rate[start:end]), -self.level[start:end]))[0])
            peak = start + int(np.argmax(np.abs(rate[start:end])))
            began, last, at_worst = (moment(self.time[place]) for place in (start, end - 1, max(worst, peak)))
            yield Event(
                point=self.name,
                start=began,
                last=last,
                worst=at_worst,
                level=LEVELS[int(self.level[worst])],
                rate=float(rate[peak]),
                unit=self.unit,
            )


def rate_limits(point: dict[str, Any], unit: str, plan: MonitoringPlan, piling: npt.NDArray[np.bool_]) -> Numbers:
    """A point's limit on its rate (5.3.5), in `unit` a day, for each entry of `piling`; NaN where it has none.

    It is the point's own limit, else the plan's for its type. While piles are being built, the plan's limit for
    piling applies, if it has one and the point's own is not lower.

    >>> plate = {"type": "settlement", "rate_limit_mm_d": np.nan}
    >>> plan = MonitoringPlan(settlement_mm_d=10, piling_settlement_mm_d=6)
    >>> rate_limits(plate, "mm", plan, piling=np.array([True, False])).tolist()
    [6.0, 10.0]
    """
    own_limit = point[f"rate_limit_{unit.lower()}_d"]
    if point["type"] in VERTICAL:
        plan_limit, piling_limit = plan.settlement_mm_d, plan.piling_settlement_mm_d
    elif point["type"] in HORIZONTAL:
        plan_limit, piling_limit = plan.horizontal_mm_d, plan.piling_horizontal_mm_d
        own_limit = np.minimum(own_limit, MOST_HORIZONTAL_MM_D)
    else:
        plan_limit, piling_limit = np.nan, None
    limit = np.full(len(piling), plan_limit if np.isnan(own_limit) else own_limit, dtype=np.float64)
    if piling_limit is None:
        return limit
    return np.where(piling, piling_limit if np.isnan(own_limit) else min(own_limit, piling_limit), limit)


def _by_depth_and_axis(values: PointValues) -> list[npt.NDArray[np.intp]]:
    """The entries of each depth and axis, in time order."""
    key = np.nan_to_num(values.depth, nan=-1) + 1000 * values.axis_b
    order = np.lexsort((values.time, key))
    return np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(order) else []


def _with_restarts(values: PointValues, shifts: list[Shift]) -> list[Shift]:
    """The recorded shifts, and a join at each restart. A restart that an instrument event precedes is that event's."""
    times = np.unique(values.time)
    recorded = np.searchsorted(times, np.array([when for when, _ in shifts], dtype=times.dtype))
    values.restarts = [restart for restart in values.restarts if np.searchsorted(times, restart.time) not in recorded]
    return sorted([*shifts, *((restart.time, np.nan) for restart in values.restarts)], key=lambda shift: shift[0])


def _is_rebound(
    point: dict[str, Any], works: Works, time: Times, value: Numbers, rate: Numbers
) -> npt.NDArray[np.bool_]:
    """Which readings show what unloading is expected to do: the ground rises a little, and pore pressure falls."""
    history = works.history_of(point)
    if not len(history.unloading_steps) or point["type"] not in (*VERTICAL, "pore_pressure"):
        return np.zeros(len(time), dtype=bool)
    expected = rebound.soon_after(time, history)
    if point["type"] == "pore_pressure":
        return np.asarray(expected & (rate < 0))
    return rebound.rebounding(value, rate, expected=expected, most_mm=works.site.monitoring.rebound_mm)


def _rated_series(
    point: dict[str, Any], unit: str, values: PointValues, shifts: list[Shift], works: Works
) -> PointSeries:
    """Rates each depth and axis by itself, and gives the point the worst of them at each time."""
    plan, time = works.site.monitoring, np.unique(values.time)
    limit = rate_limits(point, unit, plan, piling=works.piling_at(time))
    series = PointSeries(
        point,
        unit,
        values,
        time=time,
        total=np.zeros(len(time)),
        rate=np.full(len(time), np.nan),
        level=np.full(len(time), rates.UNRATED, np.int8),
        rate_limit=limit,
        fresh=np.zeros(len(time), dtype=bool),
    )
    shifts, measured_from = _with_restarts(values, shifts), []
    latest_rebounds: list[float] = []
    for entries in _by_depth_and_axis(values):
        when = values.time[entries]
        value, joins = rates.on_original_datum(when, values.value[entries], shifts)
        values.value[entries] = value = np.round(value, 9)
        # Nothing is known about movement across a join, so each starts the series afresh.
        stretches = np.split(np.arange(len(when)), np.unique(joins).astype(int))
        rate = np.concatenate([rates.rates(when[stretch], value[stretch]) for stretch in stretches])
        place = np.searchsorted(time, when)
        is_rebound = _is_rebound(point, works, when, value, rate)
        by_rate = rates.levels(np.where(is_rebound, 0, rate), limit[place], plan.warning_ratio)
        level = np.maximum(by_rate, rates.levels(value, series.total_limit, plan.warning_ratio))
        if level[0] == rates.NORMAL and not np.isnan(limit[place[0]]):
            level[0] = rates.UNRATED
        fresh = np.ones(len(when), dtype=bool)
        fresh[0] = place[0] == 0
        for join in joins:
            level[join], rate[join], fresh[join] = max(level[join - 1], level[join]), rate[join - 1], False
        for greatest, new in ((series.total, value), (series.rate, rate)):
            greatest[place] = np.where(
                np.isnan(greatest[place]) | (np.abs(new) > np.abs(greatest[place])), new, greatest[place]
            )
        series.fresh[place] |= fresh
        # A depth keeps its level until it is read again, so a survey that stops short cannot calm the point.
        latest = np.searchsorted(when, time[place[0] :], side="right") - 1
        np.maximum(series.level[place[0] :], level[latest], out=series.level[place[0] :])
        if when[-1] == time[-1]:
            latest_rebounds.append(rate[-1] if is_rebound[-1] else np.nan)
            measured_from.append(rates.measured_from(when[stretches[-1]]))
    series.rebound = any(rate == series.rate[-1] for rate in latest_rebounds)
    starts = [since for since in measured_from if since is not None]
    series.rate_from = min(starts) if starts and len(starts) == len(measured_from) else None
    return series


def build_series(records: SiteRecords, works: Works, as_of: dt.datetime | None) -> list[PointSeries]:
    """Every registered point, then every other that has readings, from the readings up to `as_of`."""
    readings, void = voids.voided(records.ledgers["readings"], records.ledgers["point_events"])
    datum_events = records["point_events"][records["point_events"]["event"] != "void"]
    time = readings["time"].to_numpy()
    codes, names = pd.factorize(readings["point"])
    order = np.lexsort((time, codes))
    if as_of:
        order, datum_events = order[time[order] <= np.datetime64(as_of)], datum_events[datum_events["time"] <= as_of]
    bounds = np.searchsorted(codes[order], np.arange(len(names) + 1))
    spans = {name: order[start:end] for name, (start, end) in zip(names, pairwise(bounds), strict=True) if end > start}
    columns = {c.name: readings[c.name].to_numpy() for c in READINGS.columns if c.type == "number"}
    columns |= {"time": time, "axis_b": (readings["axis"] == "b").to_numpy(dtype=bool), "row": np.arange(len(time))}
    register = {point["point"]: point for point in records["points"].to_dict("records")}
    shifts = {
        name: list(zip(events["time"].to_numpy(), events["shift"].to_numpy(), strict=True))
        for name, events in datum_events.groupby("point")
    }
    all_series = []
    for name in register | spans:
        places = spans.get(name, order[:0])
        if name not in register and void[places].all():
            continue
        point: dict[Any, Any] = register.get(name) or dict.fromkeys(POINTS.names, np.nan) | {"point": name}
        rows = {column: values[places] for column, values in columns.items()}
        rows, restarts = voids.without_voided(rows, void[places]) if void[places].any() else (rows, [])
        reads_pressure = not np.isnan(rows["value_kpa"]).all() or not np.isnan(rows["frequency_hz"]).all()
        unit = "kPa" if point["type"] == "pore_pressure" or (pd.isna(point["type"]) and reads_pressure) else "mm"
        values = reduce_readings(rows, point, unit)
        values.restarts += restarts
        all_series.append(_rated_series(point, unit, values=values, shifts=shifts.get(name, []), works=works))
    return all_series
