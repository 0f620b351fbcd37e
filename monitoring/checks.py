"""Finds work done during a hold, layers that were not read, and what the plan, the points and the readings lack."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from monitoring.fill import Fill
from monitoring.layer_readings import LayerReadings, read_between
from monitoring.layout import inside_the_shoulders, is_whole, sections
from monitoring.rules import (
    CHECKSUM,
    FILL_DURING_HOLD,
    INSTRUMENTS,
    LAYER_UNREAD,
    LAYOUT,
    PILING_DURING_HOLD,
    PLAN,
    UNKNOWN_POINT,
    UNUSABLE,
    type_label,
)
from monitoring.series import PointSeries
from monitoring.times import Mask, Times, moment
from monitoring.works import Works, dated_by_trace
from schemas.records.ledger import Remedy, SiteRecords, Source
from schemas.records.monitoring_kinds import POINTS
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule, Status
from schemas.results.monitoring import Hold
from schemas.settings.project import MonitoringPlan
from schemas.wording.text import Text, figure, listing


def needed_types(plan: MonitoringPlan, piling: bool) -> list[str]:
    needed = ["settlement", "toe"] + ["inclinometer"] * (piling or plan.important)
    return needed + ["layered", "pore_pressure"] * plan.important + ["structure"] * plan.near_structures


def lacking_at(records: SiteRecords, remedy: Remedy) -> set[str]:
    """The types of point that the site could have lacked when a remedy was made, and so all that it answers for."""
    site = records.settings_at(remedy.change)
    ledger = records.ledgers[POINTS.name]
    points = ledger.before(dict.fromkeys(ledger.history["point"], remedy.change)).current
    in_use = points["type"][~(points["retired"] <= pd.Timestamp(remedy.date))]
    return set(needed_types(site.monitoring, piling=True)) - set(in_use)


def _in_a_hold(time: Times, holds: Sequence[Hold]) -> Mask:
    inside = np.zeros(len(time), dtype=bool)
    for hold in holds:
        until = hold.release.at if hold.release else dt.datetime.max
        inside |= (time >= np.datetime64(hold.start)) & (time < np.datetime64(until))
    return inside


def _after_its_layer(hold: Hold, fill: Fill, place: int) -> bool:
    """Whether a hold began with readings that stand in a layer's own row, and so were taken once it was placed."""
    first = {event.point for event in hold.events if event.start == hold.start}
    return hold.start == moment(fill.time[place]) and first <= fill.read_beside[place]


def _after_its_release(hold: Hold, fill: Fill, place: int) -> bool:
    """Whether a layer was entered after a release, with the release's own minute: a form gives no seconds."""
    if hold.release is None or fill.arrived[place] <= hold.release.change:
        return False
    return moment(fill.time[place]) == hold.release.at.replace(second=0)


def _on_its_first_day(hold: Hold, time: dt.datetime) -> bool:
    """Whether a time is on the day that a hold began, and one of the two has no hour to say which came first."""
    released = hold.release is not None and hold.release.at <= time
    return hold.start.date() == time.date() and dt.time() in (hold.start.time(), time.time()) and not released


def _height(fill: Fill, place: int) -> Text:
    if not fill.known[place]:
        return Text("an unknown height", "高度未知")
    return Text("{height} m", "填高 {height} m").format(height=figure(fill.height[place]))


class MonitoringChecks:
    """Applies the rules to one site."""

    def __init__(self, records: SiteRecords, works: Works, all_series: Sequence[PointSeries], now: dt.datetime) -> None:
        self._records, self._works, self._tracks, self._now = records, works, all_series, now
        self._in_use = [series for series in all_series if not series.retired_by(now)]

    def _found(
        self, rule: Rule, status: Status, note: Text, subject: str = "", source: Source | None = None, *breaches: Breach
    ) -> Finding:
        return rule.finding(self._records.site.id, subject or self._records.site.id, status, note, source, *breaches)

    def _source(self, kind: str, row: int) -> Source:
        return self._records.ledgers[kind].sources([row])[0]

    def _layers_during(self, fill: Fill, holds: Sequence[Hold]) -> Iterator[Finding]:
        placed = Text(
            "A layer was placed, to {height}, while the site was on hold.", "暂停施工期间填筑了一层（{height}）。"
        )
        undated = Text(
            "A layer was placed, to {height}, on the day that a hold began, and the layer or the reading has no hour. Find out which came first.",
            "预警当天填筑了一层（{height}），但填筑或观测未注明时刻。请核实填筑是否在预警之前。",
        )
        for place in fill.layers if holds else ():
            time = fill.time[[place]]
            own = [h for h in holds if not _after_its_layer(h, fill, place) and not _after_its_release(h, fill, place)]
            unordered = [hold for hold in own if _on_its_first_day(hold, moment(time[0]))]
            inside = _in_a_hold(time, [hold for hold in own if hold not in unordered])[0]
            if inside or unordered:
                note = (placed if inside else undated).format(height=_height(fill, place))
                source, breach = self._source("fill", fill.row[place]), Breach("height", float(fill.height[place]))
                breach = breach if inside else breach._replace(key="height, with no hour")
                yield self._found(
                    FILL_DURING_HOLD, "fail" if inside else "missing", note, fill.name(place), source, breach
                )

    def during(self, holds: Sequence[Hold], as_of: dt.datetime | None) -> Iterator[Finding]:
        """The layers placed and the piles built while the site was on hold (5.3.7)."""
        for fill in self._works.fills.values():
            yield from self._layers_during(fill, holds)
        log, traced = self._records["rig_log"], dated_by_trace(self._records)
        text = Text("The pile was built while the site was on hold.", "该桩在暂停施工期间成桩。")
        for kind, column, times in (
            ("rig_log", "start", log["start"].fillna(log["end"])),
            ("rig_trace", "time", traced["time"]),
        ):
            held = _in_a_hold(times.to_numpy(), holds) & (times <= (as_of or dt.datetime.max)).to_numpy()
            ledger, rows = self._records.ledgers[kind], times.index[held]
            built = zip(ledger.current["pile"].iloc[rows], times[rows], ledger.sources(rows, column), strict=True)
            for pile, time, source in built:
                yield self._found(PILING_DURING_HOLD, "fail", text, pile, source, Breach(str(time)))

    def unread_layers(self) -> Iterator[Finding]:
        """The layers that were covered before every plate and toe stake then in use had been read (5.3.4)."""
        text = Text(
            "The layer at {height} was covered with no reading of: {names}.",
            "该层（{height}）在上覆前未观测：{names}。",
        )
        order = LayerReadings(self._records)
        for fill in self._works.fills.values():
            all_series = [
                t
                for t in self._tracks
                if t.type in ("settlement", "toe") and any(f is fill for f in self._works.fills_over(t.point))
            ]
            spans = {series.name: order.spans(fill, series) for series in all_series}
            for number, place in enumerate(fill.layers[:-1]):
                covered = fill.time[fill.layers[number + 1]]
                in_use = [
                    t for t in all_series if len(t.time) and t.time[0] <= covered and not t.retired_by(moment(covered))
                ]
                silent = [t.name for t in in_use if not read_between(t, *spans[t.name][number])]
                if silent or not in_use:
                    names = listing(silent, 8) if silent else Text("any point", "全部测点")
                    note = text.format(height=_height(fill, place), names=names)
                    yield self._found(
                        LAYER_UNREAD, "missing", note, fill.name(place), self._source("fill", fill.row[place])
                    )

    def plan(self) -> Iterator[Finding]:
        plan = self._records.site.monitoring
        began = pd.concat([self._records["rig_log"]["start"], self._records["fill"]["time"]]).min()
        if not (plan.approved_by and plan.approved_on):
            yield self._found(PLAN, "missing", Text(
                "No approved monitoring plan is on record. Confirm the limits against it, and enter who approved it and when in the settings.",
                "尚未登记经审查的监测方案。请按方案核对控制值，并在设置中填写审查人和日期。"))  # fmt: skip
        elif pd.notna(began) and began.date() < plan.approved_on:
            text = Text(
                "The plan was approved on {day}, after work began on {began}.",
                "监测方案于 {day} 审查，晚于开工日期 {began}。",
            )
            yield self._found(PLAN, "advisory", text.format(day=plan.approved_on, began=began.date()))

    def lacking(self) -> list[str]:
        """The types of point that are needed now and are not in use."""
        piling = bool(self._works.piling_at(np.array([self._now], dtype="datetime64[us]"))[0])
        in_use = {series.type for series in self._in_use}
        return [name for name in needed_types(self._records.site.monitoring, piling) if name not in in_use]

    def instruments(self) -> Iterator[Finding]:
        if lacking := self.lacking():
            text = Text("The site has no point in use of type: {types}.", "工点缺少以下测点：{types}。")
            yield self._found(INSTRUMENTS, "missing", text.format(types=listing(map(type_label, lacking))))

    def layout(self) -> Iterator[Finding]:
        """What the points lack of one whole cross-section (5.3.3)."""
        inside = Text(
            "The toe stake lies inside the shoulders. Check its offset.", "该坡脚位移测点位于路肩以内。请核对偏距。"
        )
        lacking = Text(
            "No section has settlement plates on the centreline, both shoulders and both toes, and toe stakes on both sides.",
            "没有任何断面同时具备中线、两侧路肩、两侧坡脚的沉降板和两侧的坡脚位移测点。",
        )
        whole = False
        for all_series in sections(self._in_use).values():
            plates = [series.point["offset_m"] for series in all_series if series.type == "settlement"]
            stakes = {series.name: series.point["offset_m"] for series in all_series if series.type == "toe"}
            whole |= is_whole(plates, list(stakes.values()))
            for name in (name for name, offset in stakes.items() if inside_the_shoulders(offset, plates)):
                yield self._found(LAYOUT, "advisory", inside, name)
        if self._tracks and not whole:
            yield self._found(LAYOUT, "missing", lacking)

    def readings(self) -> Iterator[Finding]:
        for series in self._in_use:
            values = series.values
            if series.type is None:
                text = Text("The point has no type, so no limit applies. Check its name, or add it to the points.",
                            "该测点未登记类型，没有适用的控制值。请核对编号，或补入测点表。")  # fmt: skip
                yield self._found(UNKNOWN_POINT, "missing", text, series.name)
            if values.uncalibrated:
                text = Text(
                    "Readings that cannot be turned into {unit}: {n}. Give the point's calibration, both faces, or the right column.",
                    "有 {n} 条读数无法换算为 {unit}。请补充标定参数或正反测读数，或核对所填的列。",
                ).format(unit=series.unit, n=len(set(values.uncalibrated)))
                yield self._found(
                    UNUSABLE, "missing", text, series.name, self._source("readings", values.uncalibrated[-1])
                )
            if lost := _lost_depths(series):
                text = Text("The latest survey lacks the depths {depths} m. Read them; if the tube is blocked, retire the point.",
                            "最近一次观测缺少深度 {depths} m 的读数。请补测；若测管已损坏，请停用该测点。")  # fmt: skip
                yield self._found(UNUSABLE, "missing", text.format(depths=listing(map(figure, lost), 5)), series.name)
            if values.bad_checksums:
                text = Text(
                    "Readings whose two faces disagree: {n}. Read those depths again.",
                    "有 {n} 条读数的正反测不一致。请复测相应深度。",
                )
                source = self._source("readings", values.bad_checksums[-1])
                yield self._found(
                    CHECKSUM, "advisory", text.format(n=len(set(values.bad_checksums))), series.name, source
                )


def _lost_depths(series: PointSeries) -> list[float]:
    """Depths that were read on the last day but one and not on the last, or that the probe no longer reaches."""
    values = series.values
    if np.isnan(values.depth).all():
        return []
    day = values.time.astype("datetime64[D]")
    days = np.unique(day)[-2:]
    lost = np.setdiff1d(values.depth[day == days[0]], values.depth[day == days[-1]])
    deeper = values.depth[values.depth > np.nanmax([0, *values.depth[day == days[-1]]]) + 0.25]
    return list(np.union1d(lost[~np.isnan(lost)], deeper).tolist())
