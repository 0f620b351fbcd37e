"""Judges each settlement plate: two months running within the monthly limit, and the settlement still to come."""

import datetime as dt
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from monitoring.forecast import allowance_of, to_come
from monitoring.months import LONGEST_GAP_D, MONTH, Month, Readings
from monitoring.series import PointSeries
from monitoring.times import moment
from monitoring.unloading.doubts import NOISE_MM, QuietPlateDoubts, change_mm, unchanged_since
from monitoring.unloading.loads import loadings
from monitoring.unloading.steady import MONTHS, Pace
from monitoring.works import Works
from schemas.records.ledger import SiteRecords
from schemas.results.findings import Finding, quantity
from schemas.results.unloading import Outcome, PlateCheck
from schemas.wording.text import Text

SAME_PLACE_M = 2.0
"""A plate within this distance of a retired one's offset takes its place. Pilebook's own choice."""
_SMALL_HEAVE = 0.2
"""Heave within this share of a neighbour's settlement is the ground's, and no wrong sign. Pilebook's own choice."""
_HORIZON_MONTHS = 120

_NOT_LOADED = Text("The full load is not on yet.", "尚未填至预压高度。")
_NEVER_READ = Text("Never read.", "从未观测。")
_TOO_SHORT = Text(
    "Two months of readings are needed since the last fill, on {day}. There are {days} days.",
    "最后一次加载（{day}）后须有两个月的观测，现有 {days} 天。",
)
_BROKEN = Text(
    "Its datum changed by an unknown amount, so some movement is lost. Give the shift, or read on for two months.",
    "期间基准变更且改正值未知，部分沉降量缺失。请补填改正值，或继续观测满两个月。",
)
_SPARSE = Text(
    "Readings more than {days} days apart do not show each month. Read it at least monthly.",
    "观测间隔超过 {days} 天，不能证明每个月的沉降量。请至少每月观测一次。",
)
_TOO_FAST = Text("Settled {mm} in a month, against a limit of {limit}.", "月沉降量 {mm}，超过上限 {limit}。")
_HEAVED = Text(
    "Rose {mm} in a month. Check the benchmark, the rod and the sign of the readings.",
    "一个月内上抬 {mm}。请核对基准点、测杆和读数的正负号。",
)
_UNSTEADY = Text(
    "Fell {mm} within a month and also rose, so the net figure shows nothing. Check the readings, and void a wrong one.",
    "一个月内曾下沉 {mm}，又有上抬，净沉降量不足为凭。请核对读数，有误的予以作废。",
)
_STUCK = Text(
    "It stopped dead on {day} while {other} went on settling. Check the plate, and replace it if it is stuck.",
    "自 {day} 起读数突然不再变化，而 {other} 仍在下沉。请检查沉降板，卡住的应予更换。",
)
_STILL = Text("It has not moved, and needs no forecast.", "未发生沉降，无须预测。")
_RISES_A_LITTLE = Text(
    "It rises a little beside plates that settle, and needs no forecast.", "同断面下沉而该点略有隆起，无须预测。"
)
_BEYOND = Text("{mm} is still to come, against an allowance of {allowance}.", "剩余沉降 {mm}，超过容许值 {allowance}。")
_NOT_SURE = Text(
    "Not yet sure: the allowance of {allowance} lies inside the forecast's interval, {low} to {high}.",
    "尚不能确定：容许值 {allowance} 落在剩余沉降的预测区间（{low}～{high}）内。",
)
_CREEPS = Text(
    "It is too slow and even for a curve. Even if it never slowed, 15 years would bring at most {mm}.",
    "沉降缓慢而均匀，无法拟合曲线；即使不再减缓，15 年内的沉降也不超过 {mm}。",
)
_UNSLOWED = Text(
    "Not yet sure: it has not slowed in four months, and at this rate would settle {mm} in three years, against an allowance of {allowance}.",
    "尚不能确定：近四个月沉降未见减缓，按此速率三年内将沉降 {mm}，超过容许值 {allowance}。",
)


def _mm(value: float, limit: float | None = None) -> str:
    return quantity(value, "mm", limit, places=1)


def month_fault(month: Month, limit_mm: float) -> Text | None:
    """Why a month is not shown to be within the limit; None if it is."""
    if month.is_broken:
        return _BROKEN
    if month.settled_mm is None and max(abs(month.at_most_mm), month.deepest_mm) > limit_mm:
        return _SPARSE.format(days=LONGEST_GAP_D)
    settled_mm = month.settled_mm or 0
    if settled_mm > limit_mm:
        return _TOO_FAST.format(mm=_mm(settled_mm, limit_mm), limit=quantity(limit_mm, "mm"))
    if settled_mm < -limit_mm:
        return _HEAVED.format(mm=_mm(-settled_mm, limit_mm))
    return _UNSTEADY.format(mm=_mm(month.deepest_mm)) if month.deepest_mm > limit_mm + NOISE_MM else None


def against_allowance(low_mm: float, high_mm: float, allowance_mm: float) -> Outcome:
    """Whether the settlement still to come is within the allowance, given its interval.

    >>> [against_allowance(80, 120, allowance_mm) for allowance_mm in (79, 80, 119, 120)]
    ['no', 'not_sure', 'not_sure', 'yes']
    """
    return "yes" if high_mm <= allowance_mm else "not_sure" if low_mm <= allowance_mm else "no"


def _months_to_wait(check: PlateCheck) -> float | None:
    """Roughly how long until a plate passes, if its rate dies away in step with the settlement still to come."""
    rate = check.months_mm[1]
    if check.to_come_mm is None or check.high_mm is None or rate is None:
        return None
    if rate <= 0:
        return 1 if check.within_allowance == "yes" else None
    if check.within_allowance != "yes" and check.high_mm <= check.allowance_mm:
        return None
    decay_months = check.to_come_mm / rate
    until_quiet = max(decay_months * math.log(rate / check.monthly_limit_mm), 0) + 1
    until_within = decay_months * math.log(max(check.high_mm / check.allowance_mm, 1))
    return max(0 if check.quiet else until_quiet, until_within, 0.5)


class Plates:
    """A site's settlement plates, in use or retired. Each is judged once, up to its own last reading.

    `with_answer` gives a doubt the answer of a supervisor, if it has one.
    """

    def __init__(
        self,
        records: SiteRecords,
        all_series: Sequence[PointSeries],
        works: Works,
        *,
        with_answer: Callable[[Finding], Finding],
    ) -> None:
        self.series = [series for series in all_series if series.type == "settlement"]
        self._works, self._limit_mm = works, works.site.monitoring.paving_mm_month
        self._doubts, self._with_answer = QuietPlateDoubts(records, all_series, self._limit_mm), with_answer
        self._checks: dict[str, PlateCheck] = {}
        self._cross_sections: dict[str, list[PointSeries]] = {}
        for series in self.series:
            self._cross_sections.setdefault(str(series.point["chainage"]), []).append(series)

    def _neighbours(self, series: PointSeries) -> list[PointSeries]:
        """The other plates of its cross-section that have been read."""
        return [
            each
            for each in self._cross_sections[str(series.point["chainage"])]
            if each is not series and len(each.time)
        ]

    def stuck(self, series: PointSeries) -> Text | None:
        """Says so if the plate went from settling fast to one unchanging value, while a neighbour settled on."""
        since, last = unchanged_since(series), moment(series.time[-1])
        if since is None or change_mm(series, since - MONTH, since) <= self._limit_mm:
            return None
        moving = (each for each in self._neighbours(series) if change_mm(each, since, last) > self._limit_mm)
        return next((_STUCK.format(day=since.date(), other=each.name) for each in moving), None)

    def _readings(self, series: PointSeries) -> Readings:
        """Its readings, without any rebound."""
        readings, unloaded_at = Readings.of(series), self._works.unloaded_at(series.point)
        return readings.without_rebound(unloaded_at) if unloaded_at else readings

    def _last_loaded(self, series: PointSeries, full_since: dt.datetime) -> dt.datetime:
        """When fill last went on over it."""
        top_ups = loadings(self._works.fills_over(series.point), self._works.history_of(series.point))
        return max([full_since, *(time for time, _ in top_ups)])

    def _months(self, series: PointSeries, loaded: dt.datetime) -> list[Month]:
        """Its latest running months that follow the last fill."""
        return [month for month in self._readings(series).running_months(MONTHS) if month.start.date() >= loaded.date()]

    def _fault(self, series: PointSeries, months: list[Month]) -> Text | None:
        """Why these months are not shown to be within the limit; None if they are."""
        faults = (month_fault(month, self._limit_mm) for month in sorted(months, key=lambda each: -each.deepest_mm))
        return next(filter(None, faults), None) or self.stuck(series)

    def _doubts_about(self, series: PointSeries) -> list[Finding]:
        found = self._doubts.about(series, self._readings(series), self._works.unloaded_at(series.point))
        return [self._with_answer(doubt) for doubt in found]

    def _is_replaced(self, plate: PointSeries) -> bool:
        return any(series.point["replaces"] == plate.name for series in self.series)

    def doubts(self) -> list[Finding]:
        """The doubts about plates that would otherwise be quiet, answered or not. Paving ends them."""
        found: dict[tuple[str, str], Finding] = {}
        for series in self.series:
            full_since = self._works.history_of(series.point).now.full_since
            if full_since is None or self._works.paved_at(series.point) or self._is_replaced(series):
                continue
            months = self._months(series, self._last_loaded(series, full_since))[-2:]
            if len(months) == 2 and self._fault(series, months) is None:
                found |= {(doubt.rule, doubt.subject): doubt for doubt in self._doubts_about(series)}
        return list(found.values())

    def _with_months(
        self, check: PlateCheck, series: PointSeries, loaded: dt.datetime, months: list[Month]
    ) -> PlateCheck:
        figures = [None, None, *(month.settled_mm for month in months)]
        check = replace(check, months_mm=(figures[-2], figures[-1]))
        if len(months) < 2:
            first = max(loaded, moment(series.time[0])).date()
            days = max((moment(series.time[-1]).date() - first).days, 0)
            return replace(check, months_note=_TOO_SHORT.format(day=loaded.date(), days=days))
        fault = self._fault(series, months)
        fault = fault or next((doubt.message for doubt in self._doubts_about(series) if doubt.open), None)
        return replace(check, quiet=fault is None, months_note=fault)

    def _needs_no_forecast(self, series: PointSeries, full_since: dt.datetime) -> Text | None:
        """Says so if two months and more under the full load show no settlement at all."""
        first = int(np.searchsorted(series.time, np.datetime64(full_since)))
        total = series.total[first:]
        if len(total) < 3 or moment(series.time[-1]) - moment(series.time[first]) < 2 * MONTH:
            return None
        if np.ptp(total) <= NOISE_MM:
            return _STILL
        most_settled = max((float(each.total[-1]) for each in self._neighbours(series)), default=0)
        only_rises = (total - np.minimum.accumulate(total)).max() <= NOISE_MM
        return _RISES_A_LITTLE if only_rises and np.ptp(series.total) <= _SMALL_HEAVE * most_settled else None

    def _with_forecast(
        self, check: PlateCheck, series: PointSeries, full_since: dt.datetime, pace: Pace | None
    ) -> PlateCheck:
        if note := self._needs_no_forecast(series, full_since):
            return replace(check, still=True, within_allowance="yes", forecast_note=note)
        found = to_come(series, self._works)
        allowance = check.allowance_mm
        if found.low_mm is None or found.middle_mm is None or found.high_mm is None:
            is_steady = found.trend in ("not_slowing", "too_little") and series.total[-1] > series.total[0]
            if is_steady and pace and (most_mm := pace.lifelong_mm) is not None and most_mm <= allowance:
                return replace(check, within_allowance="yes", forecast_note=_CREEPS.format(mm=_mm(most_mm, allowance)))
            return replace(check, forecast_note=found.reason)
        outcome = against_allowance(found.low_mm, found.high_mm, allowance)
        note = {"yes": None, "not_sure": _NOT_SURE, "no": _BEYOND}[outcome]
        figures = {"mm": found.middle_mm, "low": found.low_mm, "high": found.high_mm}
        if outcome == "yes" and check.quiet and pace and pace.near_mm > allowance:
            outcome, note, figures = "not_sure", _UNSLOWED, {"mm": pace.near_mm}
        words = {name: _mm(value, allowance) for name, value in figures.items()}
        return replace(
            check,
            low_mm=found.low_mm,
            to_come_mm=found.middle_mm,
            high_mm=found.high_mm,
            within_allowance=outcome,
            forecast_note=note and note.format(allowance=quantity(allowance, "mm"), **words),
            upper_bound=found.upper_bound,
        )

    def _judged(self, series: PointSeries) -> PlateCheck:
        point, history = series.point, self._works.history_of(series.point)
        check = PlateCheck(
            series.name,
            chainage=point["chainage"] if pd.notna(point["chainage"]) else None,
            read_to=moment(series.time[-1]) if len(series.time) else None,
            monthly_limit_mm=self._limit_mm,
            allowance_mm=allowance_of(series, self._works),
        )
        full_since = history.now.full_since
        if full_since is None or check.read_to is None:
            note = _NEVER_READ if full_since else _NOT_LOADED
            return replace(check, months_note=note, forecast_note=note)
        loaded = self._last_loaded(series, full_since)
        months = self._months(series, loaded)
        check = self._with_months(check, series, loaded, months[-2:])
        check = self._with_forecast(check, series, full_since, Pace.of(months))
        wait = None if check.outcome == "yes" else _months_to_wait(check)
        if wait is None or wait > _HORIZON_MONTHS:
            return check
        likely = max(moment(series.time[-1]) + wait * MONTH, max(loaded, moment(series.time[0])) + 2 * MONTH)
        return replace(check, likely_from=likely.date())

    def check(self, series: PointSeries) -> PlateCheck:
        """What a plate shows."""
        if series.name not in self._checks:
            self._checks[series.name] = self._judged(series)
        return self._checks[series.name]

    def is_missed(self, retired: PointSeries, in_use: Sequence[PointSeries]) -> bool:
        """Whether a retired plate leaves ground that nothing speaks for.

        It does not if it had passed, if another has taken its place, or if a plate of its cross-section had settled as
        far and as fast when it was last read.
        """
        if not len(retired.time) or self.check(retired).outcome == "yes":
            return False
        if self._is_replaced(retired):
            return False
        last = moment(retired.time[-1])

        def stands_in(other: PointSeries) -> bool:
            if abs(other.point["offset_m"] - retired.point["offset_m"]) <= SAME_PLACE_M:
                return True
            periods = (moment(retired.time[0]), last), (last - MONTH, last)
            return all(change_mm(other, *each) >= change_mm(retired, *each) - NOISE_MM for each in periods)

        names = {series.name for series in in_use}
        return not any(stands_in(other) for other in self._neighbours(retired) if other.name in names)
