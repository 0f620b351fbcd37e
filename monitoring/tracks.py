"""Each point's history, rated: one total, rate and level for each time that it was read."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from monitoring import rates
from monitoring.instruments import Numbers, Times, Values, reduce
from monitoring.rates import Codes
from monitoring.works import Works
from schemas.ledger import SiteRecords
from schemas.monitoring import Event, Level
from schemas.monitoring_kinds import POINTS, READINGS
from schemas.settings import MOST_HORIZONTAL_MM_D, MonitoringPlan

LEVELS: dict[int, Level] = {
    rates.UNRATED: "unrated",
    rates.NORMAL: "normal",
    rates.WARNING: "warning",
    rates.ALARM: "alarm",
}
VERTICAL, HORIZONTAL = ("settlement", "layered"), ("toe", "inclinometer")


def moment(time: np.datetime64) -> dt.datetime:
    return pd.Timestamp(time).to_pydatetime()


@dataclass
class Track:
    """A point's row of the register, its `values` on the original datum, and its state at each `time`.

    `fresh` is false where the level was only carried over, as on the first reading of a new sensor.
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

    @property
    def name(self) -> str:
        return str(self.point["point"])

    @property
    def type(self) -> str | None:
        return self.point["type"] if isinstance(self.point["type"], str) else None

    @property
    def total_limit(self) -> float:
        return float(self.point[f"total_limit_{self.unit.lower()}"])

    def retired_by(self, when: dt.datetime) -> bool:
        return bool(pd.notna(self.point["retired"]) and self.point["retired"] <= when)

    def events(self) -> Iterator[Event]:
        for start, end in rates.runs(self.level):
            worst = start + int(np.lexsort((-np.abs(self.rate[start:end]), -self.level[start:end]))[0])
            peak = start + int(np.argmax(np.abs(self.rate[start:end])))
            began, last, at_worst = (moment(self.time[place]) for place in (start, end - 1, max(worst, peak)))
            yield Event(
                self.name, began, last, at_worst, LEVELS[int(self.level[worst])], float(self.rate[peak]), self.unit
            )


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


def _track(
    point: dict[str, Any], unit: str, values: Values, shifts: list[tuple[np.datetime64, float]], works: Works
) -> Track:
    plan = works.site.monitoring
    time = np.unique(values.time)
    limit = rate_limits(point, unit, plan, works.piling_at(time))
    blank = np.zeros(len(time))
    track = Track(
        point, unit, values, time, blank, blank.copy(), np.full(len(time), rates.UNRATED, np.int8), limit, blank > 0
    )
    shifts = sorted(
        [*shifts, *((when, np.nan) for when in values.restarts)], key=lambda shift: shift[0].astype("int64")
    )
    series = np.nan_to_num(values.depth, nan=-1) + 1000 * values.axis_b
    order = np.lexsort((values.time, series))
    for own in np.split(order, np.flatnonzero(np.diff(series[order])) + 1) if len(order) else ():
        when = values.time[own]
        value, joins = rates.shifted(when, values.value[own], shifts)
        values.value[own] = value = np.round(value, 9)
        rate, place = rates.rates(when, value, joins), np.searchsorted(time, when)
        level = np.maximum(
            rates.levels(rate, limit[place], plan.warning_ratio),
            rates.levels(value, track.total_limit, plan.warning_ratio),
        )
        fresh = np.ones(len(when), dtype=bool)
        fresh[0] = place[0] == 0
        for join in joins:
            level[join], rate[join], fresh[join] = level[join - 1], rate[join - 1], False
        for held, new in ((track.total, value), (track.rate, rate)):
            held[place] = np.where(np.abs(new) > np.abs(held[place]), new, held[place])
        track.fresh[place] |= fresh
        # A depth keeps its level until it is read again, so a survey that stops short cannot calm the point.
        latest = np.searchsorted(when, time[place[0] :], side="right") - 1
        np.maximum(track.level[place[0] :], level[latest], out=track.level[place[0] :])
    return track


def build_tracks(records: SiteRecords, works: Works, as_of: dt.datetime | None) -> list[Track]:
    """Every registered point, then every other that has readings, from the readings up to `as_of`."""
    readings, happenings = records["readings"], records["point_events"]
    time = readings["time"].to_numpy()
    codes, names = pd.factorize(readings["point"])
    order = np.lexsort((time, codes))
    if as_of:
        order = order[time[order] <= np.datetime64(as_of)]
        happenings = happenings[(happenings["time"] <= as_of) | (happenings["event"] == "void")]
    bounds = np.searchsorted(codes[order], np.arange(len(names) + 1))
    spans = {name: order[start:end] for name, (start, end) in zip(names, pairwise(bounds), strict=True) if end > start}
    columns = {c.name: readings[c.name].to_numpy() for c in READINGS.columns if c.type == "number"}
    columns |= {"time": time, "axis_b": (readings["axis"] == "b").to_numpy(dtype=bool), "row": np.arange(len(time))}
    register = {point["point"]: point for point in records["points"].to_dict("records")}
    events_of = dict(list(happenings.sort_values("time").groupby("point")))
    tracks = []
    for name in register | spans:
        point: dict[Any, Any] = register.get(name) or dict.fromkeys(POINTS.names, np.nan) | {"point": name}
        rows = {column: values[spans.get(name, order[:0])] for column, values in columns.items()}
        pressed = not np.isnan(rows["value_kpa"]).all() or not np.isnan(rows["frequency_hz"]).all()
        unit = "kPa" if point["type"] == "pore_pressure" or (pd.isna(point["type"]) and pressed) else "mm"
        shifts = []
        if name in events_of:
            own = events_of[name]
            void = np.isin(rows["time"], own.loc[own["event"] == "void", "time"].to_numpy())
            moved = own[own["event"] != "void"]
            shifts = list(zip(moved["time"].to_numpy(), moved["shift"].to_numpy(), strict=True))
            rows = _without(rows, void)
        tracks.append(_track(point, unit, reduce(rows, point, unit), shifts, works))
    return tracks


def _without(rows: dict[str, Any], void: npt.NDArray[np.bool_]) -> dict[str, Any]:
    """The readings less the voided ones. A rod that was extended on a voided visit stays extended."""
    extension = np.cumsum(np.where(void, np.nan_to_num(rows["elevation_after_m"] - rows["elevation_m"]), 0))
    rod = np.asarray(pd.Series(rows["rod_length_m"]).ffill())
    lowered = {name: rows[name] - extension for name in ("elevation_m", "elevation_after_m")}
    return {name: values[~void] for name, values in (rows | lowered | {"rod_length_m": rod - extension}).items()}
