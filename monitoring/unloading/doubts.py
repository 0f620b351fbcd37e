"""The doubts about a plate whose two months are within the limit, but may not show that the ground has come to rest."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from monitoring.months import MONTH, Readings
from monitoring.series import PointSeries
from monitoring.times import moment
from monitoring.unloading import rules
from schemas.records.ledger import SiteRecords
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule, quantity
from schemas.wording.text import Text

NOISE_MM = 2.0
"""Levelling wanders by about this much. Pilebook's own choice."""
QUICKENING_MM = 3.0
"""A half month that brings this much more than those before it is no scatter. Pilebook's own choice."""
TOE_LIMITS = 2
"""A toe stake is read less finely than a plate, so it may move by this many monthly limits. Pilebook's own choice."""

_STOPPED = Text(
    "It has given the same value since {day}, after settling {mm} in the month before. Check that the plate is free and that the readings were not copied, and have the supervisor answer this doubt.",
    "此前一个月沉降 {mm}，自 {day} 起读数完全不变。请核对沉降板是否卡住、读数是否照抄，并由监理核实。",
)
_QUICKENS = Text(
    "It settled {mm} in the last 15 days, against {before} in each 15 days before. Read on, or have the supervisor answer this doubt.",
    "最近 15 天沉降 {mm}，而此前每 15 天平均为 {before}。请继续观测，或由监理核实。",
)
_TOE_MOVES = Text(
    "Toe stake {toe} moved {mm} in its last month, although the plates are quiet. Check both, and read on or have the supervisor answer this doubt.",
    "沉降板读数已趋稳定，但坡脚位移测点 {toe} 最近一个月位移 {mm}。请核对两者并继续观测，或由监理核实。",
)


def _mm(value: float) -> str:
    return quantity(value, "mm", places=1)


def change_mm(series: PointSeries, start: dt.datetime, end: dt.datetime) -> float:
    """How far a plate settled in as much of a period as it was read."""
    ends = np.array([start, end], dtype="datetime64[us]").astype("int64")
    first, last = np.interp(ends, series.time.astype("datetime64[us]").astype("int64"), series.total)
    return float(last - first)


def unchanged_since(series: PointSeries) -> dt.datetime | None:
    """When a plate that had moved began to give one value, if it has given it three times or more, up to its last."""
    differing = np.flatnonzero(series.total != series.total[-1])
    if not len(differing) or len(series.time) - differing[-1] <= 3:
        return None
    return moment(series.time[differing[-1] + 1])


@dataclass(frozen=True)
class QuietPlateDoubts:
    """Finds the doubts about one site's quiet plates. `limit_mm` is the monthly limit."""

    records: SiteRecords
    all_series: Sequence[PointSeries]
    limit_mm: float

    def _doubt(self, rule: Rule, series: PointSeries, note: Text, about: dt.datetime) -> Finding:
        source = self.records.ledgers["readings"].sources([series.values.row[-1]])[0]
        return rule.finding(self.records.site.id, series.name, "missing", note, source, Breach(about.isoformat()))

    def _stopped_dead(self, plate: PointSeries, unloaded_at: dt.datetime | None) -> Iterator[Finding]:
        since = unchanged_since(plate)
        if since is None or (unloaded_at and since.date() >= unloaded_at.date()):
            return
        before_mm = change_mm(plate, since - MONTH, since)
        expected_mm = before_mm * ((moment(plate.time[-1]) - since) / MONTH)
        if before_mm > NOISE_MM and expected_mm > self.limit_mm:
            note = _STOPPED.format(day=since.date(), mm=_mm(before_mm))
            yield self._doubt(rules.STOPPED_DEAD, plate, note, about=since)

    def _quickening(self, plate: PointSeries, readings: Readings) -> Iterator[Finding]:
        last = moment(readings.time[-1])
        start = max(last - 2 * MONTH, moment(readings.time[0]))
        earlier, latest = readings.between(start, last - MONTH / 2), readings.between(last - MONTH / 2, last)
        if earlier is None or latest is None or latest.settled_mm is None:
            return
        before_mm = max((earlier.at_most_mm if earlier.settled_mm is None else earlier.settled_mm) / 3, 0)
        if latest.settled_mm > max(self.limit_mm / 2, before_mm + QUICKENING_MM):
            note = _QUICKENS.format(mm=_mm(latest.settled_mm), before=_mm(before_mm))
            yield self._doubt(rules.QUICKENING, plate, note, about=last)

    def _moving_toes(self, plate: PointSeries) -> Iterator[Finding]:
        since = moment(plate.time[-1]) - 2 * MONTH
        for toe in self.all_series:
            if toe.type != "toe" or str(toe.point["chainage"]) != str(plate.point["chainage"]):
                continue
            for month in Readings.of(toe).running_months(1):
                moved_mm = abs(month.settled_mm or 0)
                if month.start >= since and moved_mm > TOE_LIMITS * self.limit_mm:
                    note = _TOE_MOVES.format(toe=toe.name, mm=_mm(moved_mm))
                    yield self._doubt(rules.TOE_MOVING, toe, note, about=month.end)

    def about(self, plate: PointSeries, readings: Readings, unloaded_at: dt.datetime | None) -> list[Finding]:
        """The doubts about a plate that has two months within the limit. `readings` are its own, without rebound."""
        return [*self._stopped_dead(plate, unloaded_at), *self._quickening(plate, readings), *self._moving_toes(plate)]
