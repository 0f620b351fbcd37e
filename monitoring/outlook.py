"""What a plate's readings say of its settlement to come, or why they say nothing."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from monitoring.full_load import Load, load_on, unloading_began
from monitoring.instruments import Numbers
from monitoring.series import PointSeries
from monitoring.times import moment
from monitoring.trend import LEAST_DAYS, LEAST_NOISE_MM, LEAST_READINGS
from monitoring.works import Works
from schemas.results.to_come import Trend
from schemas.wording.text import Text, figure, listing

_TOO_LITTLE = Text(
    "Too little data: a forecast needs at least {n} readings over {days} days under the present load. There are {have} over {span} days.",
    "数据不足：预测须有当前荷载下历时 {days} 天以上的至少 {n} 次观测，现有 {have} 次、历时 {span} 天。",
)
_SCATTERED = Text(
    "Too little data: the readings scatter too widely to show a trend. Check them, and keep reading.",
    "数据不足：读数离散过大，看不出沉降趋势。请核对读数并继续观测。",
)
_RISING = Text(
    "The plate is rising, not settling. Check the sign of its readings.", "该测点在上抬而非下沉。请核对读数的正负号。"
)
_REBOUND = Text(
    "The plate is rebounding, as is expected after fill is taken off. Keep reading until it is steady.",
    "该测点正在回弹，属卸载后的正常现象。请继续观测至读数稳定。",
)
_NOT_SLOWING = Text(
    "Settlement is not slowing yet, so no curve can say where it ends. Keep reading, and check that all fill is recorded.",
    "沉降尚未减缓，无法推算最终沉降。请继续观测，并确认填筑记录完整。",
)
_STILL = Text("The plate has not moved under this load.", "本级荷载下该测点未见沉降。")
_STRAYS = Text("Left out of the fit, as far from the rest: {days}.", "以下读数明显偏离，未参与拟合：{days}。")
_STEPS = Text(
    "The readings step on {days}. The step counts as settled, but not towards the trend. Check whether the rod was disturbed.",
    "{days} 的读数出现突变。突变量计入已沉降量，但不参与趋势推算。请检查测杆是否被碰动。",
)
_JUMP = Text(
    "The latest reading jumps from the rest and sways this forecast, so no paving day is given. Read the plate again.",
    "最近一次读数突变，对本预测影响很大，故不推算铺筑日期。请复测。",
)
_TOPPED_UP = Text(
    "The fill was topped up by {added} m. The earlier readings are kept, and the interval is widened for the added load.",
    "期间补方 {added} m。补方前的读数仍参与拟合，预测区间已按新增荷载放宽。",
)
_BOUND = Text(
    "Unloading began on {day}. This is the forecast under the full load, and stands as an upper bound. Some rebound is expected.",
    "{day} 开始卸载。本预测按卸载前的满载推算，作为上限值；卸载后少量回弹属正常现象。",
)
_PAST_MIDDLE = Text(
    "The plate has since passed the recommended final settlement, so the top of the interval is taken in its place.",
    "此后实测沉降已超过原推荐的最终沉降，现改取预测区间的上限。",
)
_PAST_BOUND = Text(
    "Since unloading the plate has settled past {bound} mm, the most that was forecast under the full load. Check the readings and tell the designer.",
    "卸载后实测沉降已超过满载预测的上限 {bound} mm。请核对读数并告知设计单位。",
)
_NO_BOUND = Text(
    "The readings under the full load give no forecast, so only those since unloading count.",
    "满载期间的观测无法推算最终沉降，只能采用卸载后的观测。",
)


@dataclass(frozen=True)
class Outlook:
    """A plate's recommended curve, if its `load.record` has an ensemble.

    - `reason`: why nothing may be decided on it; None if something may.
    - `notes`: all that its reader should know, with the reason last.
    - `unloaded_at`: when the load that it is for began to come off, which makes it an upper bound.
    - `takes_the_top`: whether the top of the interval stands for the recommended curve, which the plate has passed.
    """

    load: Load
    trend: Trend
    reason: Text | None
    notes: tuple[Text, ...]
    unloaded_at: dt.datetime | None = None
    takes_the_top: bool = False

    def totals(self, days: Numbers) -> tuple[Numbers, Numbers, Numbers]:
        """The low, recommended and high total on days counted from the load's first reading; NaN without a curve."""
        record = self.load.record
        if (ensemble := record.ensemble) is None:
            return days * np.nan, days * np.nan, days * np.nan
        low, middle, high = (ensemble.now + mm for mm in ensemble.curve(np.maximum(days, record.span_d)))
        if self.load.height_m:
            # A top-up adds its share of the whole settlement, at about the pace of the record so far.
            arrived = -np.expm1(-np.maximum(days / record.span_d - 1, 0))
            high += np.maximum(middle, 0) * self.load.top_up_m / self.load.height_m * arrived
        return low, high if self.takes_the_top else middle, high

    @property
    def final(self) -> tuple[float, float, float] | None:
        """The low, recommended and high final settlement; None without a curve."""
        if self.load.record.ensemble is None:
            return None
        low, middle, high = self.totals(np.array([np.inf]))
        return float(low[0]), float(middle[0]), float(high[0])


def _notes(load: Load) -> Iterator[Text]:
    record = load.record
    for text, days in ((_STRAYS, record.strays), (_STEPS, record.steps)):
        if days:
            yield text.format(days=listing((moment(load.time[0]) + dt.timedelta(day)).date() for day in days))
    if load.top_up_m:
        yield _TOPPED_UP.format(added=figure(load.top_up_m))
    if record.trend == "still":
        yield _STILL


def _under(load: Load, *, may_rebound: bool = False) -> Outlook:
    """What the readings under one load say."""
    record = load.record
    if record.ensemble is None:
        counts = _TOO_LITTLE.format(n=LEAST_READINGS, days=LEAST_DAYS, have=len(record.day), span=round(record.span_d))
        reasons = {"rising": _REBOUND if may_rebound else _RISING, "not_slowing": _NOT_SLOWING}
        reason = reasons.get(record.trend, counts if record.is_short else _SCATTERED)
        return Outlook(load, record.trend, reason, notes=(reason,))
    if record.ends_with_a_jump:
        return Outlook(load, "jump", _JUMP, notes=(*_notes(load), _JUMP))
    return Outlook(load, record.trend, None, notes=tuple(_notes(load)))


def _after_unloading(series: PointSeries, works: Works, began: dt.datetime) -> Outlook:
    """The forecast under the full load while it is a bound. Failing that, what the readings since then say."""
    load = load_on(series, works, before=began)
    if load.record.ends_with_a_jump:
        # It cannot be read again. If the ground did move, the later readings show it.
        load = replace(load, record=load.record.without_latest())
    full, why_not = _under(load), _NO_BOUND
    if final := full.final:
        _, middle, high = final
        bound = replace(full, trend=load.record.trend, reason=None, unloaded_at=began)
        notes = (_BOUND.format(day=began.date()), *_notes(load))
        noise_mm = max(3 * load.record.scatter_mm, LEAST_NOISE_MM)
        if series.total[-1] <= min(middle + noise_mm, high + LEAST_NOISE_MM):
            return replace(bound, notes=notes)
        if series.total[-1] <= high:
            return replace(bound, notes=(*notes, _PAST_MIDDLE), takes_the_top=True)
        why_not = _PAST_BOUND.format(bound=round(high))
    since = _under(load_on(series, works), may_rebound=True)
    return replace(
        since,
        trend="beyond_bound" if final and since.reason else since.trend,
        reason=since.reason and why_not + Text(" ", "") + since.reason,
        notes=(why_not + Text(" ", "") + since.notes[-1],) if since.final is None else (why_not, *since.notes),
    )


def outlook_of(series: PointSeries, works: Works) -> Outlook:
    """A plate's outlook under the present load or, after unloading, under the full load."""
    if began := unloading_began(series, works):
        return _after_unloading(series, works, began)
    fill = works.fill_over(series.point)
    was_lightened = fill is not None and bool(fill.unload[fill.time >= fill.constant_since()].any())
    return _under(load_on(series, works), may_rebound=was_lightened)
