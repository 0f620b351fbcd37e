"""A plate's settlement to come, and the likely day on which paving may start."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from monitoring import curves
from monitoring.instruments import Numbers
from monitoring.series import PointSeries
from monitoring.times import DAY, Times, moment
from monitoring.works import Works
from schemas.results.monitoring import Estimate, Forecast
from schemas.results.to_come import ToCome, Trend
from schemas.wording.text import Text, figure, listing

ALLOWANCE_MM = {"abutment": 100.0, "culvert": 200.0, "general": 300.0}
"""The usual settlement allowed after paving an expressway, by location. The code that sets it was not at hand."""
METHODS = {"hyperbolic": curves.hyperbolic, "asaoka": curves.asaoka, "three_point": curves.three_point}
LEAST_READINGS, LEAST_DAYS = 5, 14
"""A forecast needs this many readings, over this many days, under the present load. Pilebook's own choice."""
MONTH_D = 30
# How far a forecast looks when no day is asked for.
AHEAD = dt.timedelta(days=365)
_HORIZON_D = 15 * 365
"""How many days ahead a paving day is looked for."""

_LEAST_NOISE_MM = 2.0
"""Movement within this, or within three times the readings' scatter, shows no trend. Pilebook's own choice."""
_SLOWING_RATIO = 0.98
"""Settlement is slowing when its later rate is below this share of its earlier one. Pilebook's own choice."""
_TOO_LITTLE = Text(
    "Too little data: a forecast needs at least {n} readings over {days} days under the present load. There are {have} over {span} days.",
    "数据不足：预测须有当前荷载下历时 {days} 天以上的至少 {n} 次观测，现有 {have} 次、历时 {span} 天。",
)
_RISING = Text(
    "The plate is rising, not settling. Check the sign of its readings.", "该测点在上抬而非下沉。请核对读数的正负号。"
)
_NOT_SLOWING = Text(
    "Settlement is not slowing yet, so no curve can say where it ends. Keep reading, and check that all fill is recorded.",
    "沉降尚未减缓，无法推算最终沉降。请继续观测，并确认填筑记录完整。",
)
_STRAYS = Text("Left out of the fit, as far from the rest: {days}.", "以下读数明显偏离，未参与拟合：{days}。")
_JUMP = Text(
    "The latest reading jumps from the rest and sways this forecast, so no paving day is given. Read the plate again.",
    "最近一次读数突变，对本预测影响很大，故不推算铺筑日期。请复测。",
)
_NO_FILL = Text(
    "There is no fill record, so all readings are taken to be under one load, and no paving day is given.",
    "没有填筑记录，按全部观测均处于同一荷载下处理，且不推算铺筑日期。",
)
_MORE_FILL = Text(
    "This is for the present {height} m of fill. More is to come, so no paving day is given.",
    "本预测针对目前 {height} m 的填高。路堤尚未填完，不推算铺筑日期。",
)
_IF_COMPLETE = Text(
    "The paving day assumes that filling is complete; the settings give no final height.",
    "铺筑日期以填筑已完成为前提；设置中未填写最终填高。",
)


def _why_no_forecast(day: Numbers, value: Numbers) -> Text | None:
    span = float(day[-1]) if len(day) else 0
    if len(day) < LEAST_READINGS or span < LEAST_DAYS:
        return _TOO_LITTLE.format(n=LEAST_READINGS, days=LEAST_DAYS, have=len(day), span=round(span))
    noise = max(3 * float(np.std(value - np.polyval(np.polyfit(day, value, 2), day))), _LEAST_NOISE_MM)
    half = len(day) // 2
    early_rate, late_rate = (np.polyfit(day[part], value[part], 1)[0] for part in (slice(half + 1), slice(half, None)))
    settlement_mm = np.polyfit(day, value, 1)[0] * span
    if settlement_mm < -noise:
        return _RISING
    return _NOT_SLOWING if settlement_mm > noise and late_rate >= early_rate * _SLOWING_RATIO else None


def _paving_day(
    ensemble: curves.Ensemble, day: Numbers, value: Numbers, allowance_mm: float, monthly_limit_mm: float
) -> int | None:
    """The days from the last reading until paving may start; None if that is beyond the horizon.

    The settlement still to come must be within the allowance, and each of the last two months' within the monthly
    limit.
    """
    last, final = float(day[-1]), ensemble.to_come(np.inf)[1]
    ahead = np.concatenate([[0], np.geomspace(1, _HORIZON_D, 80)])
    to_come = np.array([ensemble.to_come(last + days)[1] for days in ahead])
    curve_days, curve_mm = (
        np.concatenate([day[:-1], last + ahead]),
        np.concatenate([value[:-1], ensemble.now + to_come]),
    )
    days = last + np.arange(_HORIZON_D)
    now, month_ago, two_months_ago = (np.interp(days - back * MONTH_D, curve_days, curve_mm) for back in range(3))
    ready = (ensemble.now + final - now <= allowance_mm) & (
        np.maximum(now - month_ago, month_ago - two_months_ago) <= monthly_limit_mm
    )
    ready &= days >= 2 * MONTH_D
    return int(ready.argmax()) if ready.any() else None


def _under_last_load(series: PointSeries, works: Works) -> tuple[Times, Numbers, Numbers, list[Text]]:
    """The times of the readings under the last constant load, the days and values to fit, and a note of any
    outliers.
    """
    fill = works.fill_over(series.point)
    used = series.time >= fill.constant_since() if fill else np.ones(len(series.time), dtype=bool)
    time, value = series.time[used], series.total[used]
    day = (time - time[:1]) / DAY if len(time) else np.empty(0)
    if len(day) < LEAST_READINGS or day[-1] < LEAST_DAYS:
        return time, day, value, []
    day, value = curves.averaged(day, value)
    outliers = curves.outliers(day, value)
    note = _STRAYS.format(days=listing(moment(time[0]).date() + dt.timedelta(day[n]) for n in outliers))
    return time, np.delete(day, outliers), np.delete(value, outliers), [note] if outliers else []


def final_mm(series: PointSeries, works: Works) -> float | None:
    """The final settlement that `forecast` recommends, without the rest of its work."""
    _, day, value, _ = _under_last_load(series, works)
    if _why_no_forecast(day, value):
        return None
    ensemble = curves.Ensemble(day, value)
    return ensemble.now + ensemble.to_come(np.inf)[1]


def allowance_of(series: PointSeries, works: Works) -> float:
    """The settlement in mm that is allowed at a plate after paving: by its own location, else by the plan."""
    plan, location = works.site.monitoring, series.point["location"]
    return ALLOWANCE_MM[location] if pd.notna(location) else plan.allowance_mm or ALLOWANCE_MM[plan.location]


def to_come(series: PointSeries, works: Works) -> ToCome:
    """A plate's settlement still to come under the full load, with its interval, or why there is no such figure."""
    allowance_mm = allowance_of(series, works)
    _, day, value, _ = _under_last_load(series, works)
    if obstacle := _why_no_forecast(day, value):
        trends: dict[Text, Trend] = {_RISING: "rising", _NOT_SLOWING: "not_slowing"}
        return ToCome(trends.get(obstacle, "too_little"), allowance_mm, reason=obstacle)
    if curves.ends_with_a_jump(day, value):
        return ToCome("jump", allowance_mm, reason=_JUMP)
    ensemble = curves.Ensemble(day, value)
    low, middle, high = (max(ensemble.now + mm - float(series.total[-1]), 0.0) for mm in ensemble.to_come(np.inf))
    trend: Trend = "still" if np.ptp(value) <= _LEAST_NOISE_MM else "slowing"
    return ToCome(trend, allowance_mm, low_mm=low, middle_mm=middle, high_mm=high)


def forecast(series: PointSeries, works: Works, at: dt.datetime) -> Forecast:
    """A plate's total settlement on the day `at` and in the end, from its readings under the last constant load."""
    plan, fill = works.site.monitoring, works.fill_over(series.point)
    allowance_mm = allowance_of(series, works)
    settled_mm = float(series.total[-1]) if len(series.total) else None
    result = Forecast(
        site=works.site.id,
        point=series.name,
        at=at,
        allowance_mm=allowance_mm,
        methods=dict.fromkeys(METHODS, Estimate()),
        notes=(),
        settled_mm=settled_mm,
    )
    time, day, value, notes = _under_last_load(series, works)
    if obstacle := _why_no_forecast(day, value):
        return replace(result, notes=(obstacle,))
    last_day = float((time[-1] - time[0]) / DAY)
    target = max(float((np.datetime64(at) - time[0]) / DAY), 0)
    fits = {name: fit(day, value) for name, fit in METHODS.items()}
    methods = {
        name: Estimate(float(curve(np.inf)), float(curve(target))) if curve else Estimate()
        for name, curve in fits.items()
    }
    ensemble = curves.Ensemble(day, value)

    def total(when: float) -> tuple[float, float, float]:
        if when < day[-1]:
            measured = float(np.interp(when, day, value))
            return measured - 2 * ensemble.scatter, measured, measured + 2 * ensemble.scatter
        low, middle, high = ensemble.to_come(when)
        return ensemble.now + low, ensemble.now + middle, ensemble.now + high

    low, middle, high = total(target)
    wait_d = None
    if curves.ends_with_a_jump(day, value):
        notes.append(_JUMP)
    elif fill is None:
        notes.append(_NO_FILL)
    elif plan.final_height_m and fill.height.max() < plan.final_height_m - 1e-9:
        notes.append(_MORE_FILL.format(height=figure(fill.height[-1])))
    else:
        wait_d = _paving_day(
            ensemble, day, value=value, allowance_mm=allowance_mm, monthly_limit_mm=plan.paving_mm_month
        )
        if not plan.final_height_m:
            notes.append(_IF_COMPLETE)
    began = moment(time[0])
    curve_days = np.linspace(last_day, max(target, last_day), 25)
    return replace(
        result,
        methods=methods,
        notes=tuple(notes),
        fitted_from=began,
        recommended=Estimate(final_mm=total(np.inf)[1], at_mm=middle, low_mm=low, high_mm=high),
        paving_from=None if wait_d is None else moment(time[-1]).date() + dt.timedelta(wait_d),
        curve=tuple((began + dt.timedelta(when), *total(when)) for when in curve_days),
    )
