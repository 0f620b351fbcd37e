"""A plate's settlement to come, and the likely day on which paving may start."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pandas as pd

from monitoring import curves
from monitoring.instruments import Numbers
from monitoring.outlook import Outlook, outlook_of
from monitoring.series import PointSeries
from monitoring.settlement.bridge_heads import is_on_an_approach
from monitoring.times import DAY, moment
from monitoring.works import Works
from schemas.results.forecasts import Estimate, Forecast
from schemas.results.to_come import ToCome
from schemas.wording.text import Text, figure

ALLOWANCE_MM = {"abutment": 100.0, "culvert": 200.0, "general": 300.0}
"""The usual settlement allowed after paving an expressway, by location. The code that sets it was not at hand."""
METHODS = {"hyperbolic": curves.hyperbolic, "asaoka": curves.asaoka, "three_point": curves.three_point}
MONTH_D = 30
# How far a forecast looks when no day is asked for.
AHEAD = dt.timedelta(days=365)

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
_SURCHARGE_FIRST = Text(
    "The paving day is the earliest on which the surcharge could come off. Unloading and the readings after it take longer.",
    "所列铺筑日期为最早可卸载的日期，尚未计入卸载及卸载后观测所需的时间。",
)


def allowance_of(series: PointSeries, works: Works) -> float:
    """The settlement in mm that is allowed at a plate after paving: by its own location, else by the plan.

    Unless either gives it, a plate on the approach to one of the plan's abutments has an abutment's allowance.
    """
    plan, location = works.site.monitoring, series.point["location"]
    if pd.notna(location):
        return ALLOWANCE_MM[location]
    at_a_bridge = is_on_an_approach(works.site, series.point["chainage"])
    return plan.allowance_mm or ALLOWANCE_MM["abutment" if at_a_bridge else plan.location]


def final_mm(series: PointSeries, works: Works) -> float | None:
    """The final settlement that `forecast` recommends, without the rest of its work."""
    final = outlook_of(series, works).final
    return final[1] if final else None


def to_come(series: PointSeries, works: Works) -> ToCome:
    """A plate's settlement still to come under the full load, with its interval, or why there is no such figure.

    It counts from the latest reading, so a rebound adds to it: the pavement may press it out again.
    """
    outlook = outlook_of(series, works)
    found = ToCome(outlook.trend, allowance_of(series, works), reason=outlook.reason)
    if outlook.reason or (final := outlook.final) is None:
        return found
    low, middle, high = (max(mm - float(series.total[-1]), 0.0) for mm in final)
    return replace(found, low_mm=low, middle_mm=middle, high_mm=high, upper_bound=outlook.unloaded_at is not None)


def _days_of(outlook: Outlook, series: PointSeries) -> tuple[Numbers, Numbers]:
    """The days and values of the readings that were fitted, and of those since unloading."""
    load = outlook.load
    later = series.time > load.time[-1]
    return (
        np.concatenate([load.record.day, (series.time[later] - load.time[0]) / DAY]),
        np.concatenate([load.record.read, series.total[later]]),
    )


def _paving_day(outlook: Outlook, series: PointSeries, works: Works) -> dt.date | None:
    """The first day on which paving may start; None if that is beyond the life of a pavement.

    The settlement still to come must be within the allowance, and each of the last two months' within the monthly
    limit.
    """
    day, value = _days_of(outlook, series)
    ahead = day[-1] + np.concatenate([[0], np.geomspace(1, curves.LIFE_D, 80)])
    totals = outlook.totals(np.append(ahead, np.inf))[1]
    final, totals = totals[-1], totals[:-1]
    if outlook.unloaded_at:
        totals = totals - totals[0] + value[-1]
    curve_days, curve_mm = np.concatenate([day[:-1], ahead]), np.concatenate([value[:-1], totals])
    days = day[-1] + np.arange(curves.LIFE_D)
    now, month_ago, two_months_ago = (np.interp(days - back * MONTH_D, curve_days, curve_mm) for back in range(3))
    ready = (final - now <= allowance_of(series, works)) & (days >= 2 * MONTH_D)
    ready &= np.maximum(now - month_ago, month_ago - two_months_ago) <= works.site.monitoring.paving_mm_month
    return moment(series.time[-1]).date() + dt.timedelta(int(ready.argmax())) if ready.any() else None


def _paving(outlook: Outlook, series: PointSeries, works: Works) -> tuple[dt.date | None, tuple[Text, ...]]:
    """The likely paving day if one can be given, and what is to be said of it."""
    plan, stage = works.site.monitoring, works.stage_of(series.point)
    if outlook.reason or stage == "paved":
        return None, ()
    if outlook.load.height_m is None:
        return None, (_NO_FILL,)
    if not plan.final_height_m:
        return _paving_day(outlook, series, works), (_IF_COMPLETE,)
    if stage in ("piling", "filling"):
        return None, (_MORE_FILL.format(height=figure(outlook.load.height_m)),)
    day = _paving_day(outlook, series, works)
    return day, (_SURCHARGE_FIRST,) if day and stage == "preloading" and plan.surcharge_m else ()


def _recommended(outlook: Outlook, series: PointSeries, target_d: float) -> Estimate:
    """The recommended totals on a day and in the end. For a day already read, it is what was measured."""
    low, middle, high = (totals.tolist() for totals in outlook.totals(np.array([target_d, np.inf])))
    day, value = _days_of(outlook, series)
    if target_d < day[-1]:
        middle[0], scatter = float(np.interp(target_d, day, value)), outlook.load.record.scatter_mm
        low[0], high[0] = middle[0] - 2 * scatter, middle[0] + 2 * scatter
    return Estimate(middle[1], middle[0], low_mm=low[0], high_mm=high[0], final_low_mm=low[1], final_high_mm=high[1])


def forecast(series: PointSeries, works: Works, at: dt.datetime) -> Forecast:
    """A plate's total settlement on the day `at` and in the end, from its readings under the last constant load.

    After unloading that is the full load, and the forecast is an upper bound.
    """
    outlook = outlook_of(series, works)
    result = Forecast(
        site=works.site.id,
        point=series.name,
        at=at,
        allowance_mm=allowance_of(series, works),
        methods=dict.fromkeys(METHODS, Estimate()),
        notes=outlook.notes,
        settled_mm=float(series.total[-1]) if len(series.total) else None,
        trend=outlook.trend,
    )
    record = outlook.load.record
    if record.ensemble is None:
        return result
    began = moment(outlook.load.time[0])
    target_d = max((at - began) / dt.timedelta(1), 0)
    fits = {name: fit(record.day, record.value) for name, fit in METHODS.items()}
    paving_from, paving_notes = _paving(outlook, series, works)
    curve_days = np.linspace(record.span_d, max(target_d, record.span_d), 25)
    curve = np.column_stack([curve_days, *outlook.totals(curve_days)]).tolist()
    return replace(
        result,
        methods={
            name: Estimate(float(fit(np.inf)), float(fit(target_d))) if fit else Estimate()
            for name, fit in fits.items()
        },
        notes=outlook.notes + paving_notes,
        fitted_from=began,
        recommended=_recommended(outlook, series, target_d),
        paving_from=paving_from,
        curve=tuple((began + dt.timedelta(day), low, middle, high) for day, low, middle, high in curve),
        unloaded_at=outlook.unloaded_at,
    )
