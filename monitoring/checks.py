"""Finds layers that were not read, and what the plan, the points and the readings lack."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from monitoring.fill import Fill
from monitoring.layer_readings import LayerReadings, read_between
from monitoring.layout import inside_the_shoulders, is_complete_section, sections
from monitoring.rules import (
    CHECKSUM,
    INSTRUMENTS,
    LAYER_UNREAD,
    LAYOUT,
    PLAN,
    UNKNOWN_POINT,
    UNUSABLE,
    type_label,
)
from monitoring.series import PointSeries
from monitoring.times import moment
from monitoring.works import Works
from schemas.records.ledger import Remedy, SiteRecords, Source
from schemas.records.monitoring_kinds import POINTS
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Rule, Status
from schemas.settings.site_tables import MonitoringPlan
from schemas.wording.text import Text, figure, listing

_DEPTH_TOLERANCE_M = 0.25
"""A survey that ends within this distance of an earlier depth still reaches it. Pilebook's own choice."""


def needed_types(plan: MonitoringPlan, piling: bool) -> list[str]:
    """The types of point that 5.3.2 asks of a site. `piling` says whether piles are being built.

    >>> needed_types(MonitoringPlan(), piling=True)
    ['settlement', 'toe', 'inclinometer']
    """
    needed = ["settlement", "toe"]
    if piling or plan.important:
        needed.append("inclinometer")
    if plan.important:
        needed += ["layered", "pore_pressure"]
    if plan.near_structures:
        needed.append("structure")
    return needed


def types_lacking_at(records: SiteRecords, remedy: Remedy) -> set[str]:
    """The types of point that the site could have lacked when a remedy was made, and so all that it answers for."""
    site = records.settings_at(remedy.change)
    ledger = records.ledgers[POINTS.name]
    points = ledger.before(dict.fromkeys(ledger.history["point"], remedy.change)).current
    in_use = points["type"][~(points["retired"] <= pd.Timestamp(remedy.date))]
    return set(needed_types(site.monitoring, piling=True)) - set(in_use)


def height_text(fill: Fill, place: int) -> Text:
    """The height that a layer reached, in words."""
    if not fill.known[place]:
        return Text("an unknown height", "高度未知")
    return Text("{height} m", "填高 {height} m").format(height=figure(fill.height[place]))


class MonitoringChecks:
    """Applies the rules of `monitoring.rules` to one site. A point is in use unless it was retired by `now`."""

    def __init__(self, records: SiteRecords, works: Works, all_series: Sequence[PointSeries], now: dt.datetime) -> None:
        self._records, self._works, self._all_series, self._now = records, works, all_series, now
        self._in_use = [series for series in all_series if not series.retired_by(now)]

    def _finding(
        self, rule: Rule, status: Status, note: Text, subject: str = "", source: Source | None = None, *breaches: Breach
    ) -> Finding:
        return rule.finding(self._records.site.id, subject or self._records.site.id, status, note, source, *breaches)

    def _source(self, kind: str, row: int) -> Source:
        return self._records.ledgers[kind].sources([row])[0]

    def unread_layers(self) -> Iterator[Finding]:
        """The layers that were covered before every plate and toe stake then in use had been read (5.3.4)."""
        text = Text(
            "The layer at {height} was covered with no reading of: {names}.",
            "该层（{height}）在上覆前未观测：{names}。",
        )
        order = LayerReadings(self._records)
        for fill in self._works.fills.values():
            under_fill = [
                series
                for series in self._all_series
                if series.type in ("settlement", "toe") and any(f is fill for f in self._works.fills_over(series.point))
            ]
            spans = {series.name: order.spans(fill, series) for series in under_fill}
            for number, place in enumerate(fill.layers[:-1]):
                covered_at = fill.time[fill.layers[number + 1]]
                in_use = [
                    series
                    for series in under_fill
                    if len(series.time) and series.time[0] <= covered_at and not series.retired_by(moment(covered_at))
                ]
                unread = [series.name for series in in_use if not read_between(series, *spans[series.name][number])]
                if unread or not in_use:
                    names = listing(unread, 8) if unread else Text("any point", "全部测点")
                    note = text.format(height=height_text(fill, place), names=names)
                    yield self._finding(
                        LAYER_UNREAD,
                        "missing",
                        note,
                        subject=fill.name(place),
                        source=self._source("fill", fill.row[place]),
                    )

    def plan(self) -> Iterator[Finding]:
        """A finding if no approved monitoring plan is on record, or it was approved after work began (5.3.1)."""
        plan = self._records.site.monitoring
        began = pd.concat([self._records["rig_log"]["start"], self._records["fill"]["time"]]).min()
        if not (plan.approved_by and plan.approved_on):
            text = Text(
                "No approved monitoring plan is on record. Confirm the limits against it, and enter who approved it and when in the settings.",
                "尚未登记经审查的监测方案。请按方案核对控制值，并在设置中填写审查人和日期。",
            )
            yield self._finding(PLAN, "missing", text)
        elif pd.notna(began) and began.date() < plan.approved_on:
            text = Text(
                "The plan was approved on {day}, after work began on {began}.",
                "监测方案于 {day} 审查，晚于开工日期 {began}。",
            )
            yield self._finding(PLAN, "advisory", text.format(day=plan.approved_on, began=began.date()))

    def lacking_types(self) -> list[str]:
        """The types of point that are needed now and are not in use."""
        piling = bool(self._works.piling_at(np.array([self._now], dtype="datetime64[us]"))[0])
        in_use = {series.type for series in self._in_use}
        return [name for name in needed_types(self._records.site.monitoring, piling) if name not in in_use]

    def instruments(self) -> Iterator[Finding]:
        """A finding if a type of point that 5.3.2 asks for is not in use."""
        if lacking := self.lacking_types():
            text = Text("The site has no point in use of type: {types}.", "工点缺少以下测点：{types}。")
            yield self._finding(INSTRUMENTS, "missing", text.format(types=listing(map(type_label, lacking))))

    def layout(self) -> Iterator[Finding]:
        """A finding if no cross-section is complete (5.3.3), and one for each toe stake inside the shoulders."""
        stake_inside = Text(
            "The toe stake lies inside the shoulders. Check its offset.", "该坡脚位移测点位于路肩以内。请核对偏距。"
        )
        none_complete = Text(
            "No section has settlement plates on the centreline, both shoulders and both toes, and toe stakes on both sides.",
            "没有任何断面同时具备中线、两侧路肩、两侧坡脚的沉降板和两侧的坡脚位移测点。",
        )
        any_complete = False
        for section in sections(self._in_use).values():
            plates = [series.point["offset_m"] for series in section if series.type == "settlement"]
            stakes = {series.name: series.point["offset_m"] for series in section if series.type == "toe"}
            any_complete |= is_complete_section(plates, list(stakes.values()))
            for name in (name for name, offset in stakes.items() if inside_the_shoulders(offset, plates)):
                yield self._finding(LAYOUT, "advisory", stake_inside, subject=name)
        if self._all_series and not any_complete:
            yield self._finding(LAYOUT, "missing", none_complete)

    def readings(self) -> Iterator[Finding]:
        """Findings for points in use that have no type, readings that cannot be rated, or faces that disagree."""
        for series in self._in_use:
            values = series.values
            if series.type is None:
                text = Text(
                    "The point has no type, so no limit applies. Check its name, or add it to the points.",
                    "该测点未登记类型，没有适用的控制值。请核对编号，或补入测点表。",
                )
                yield self._finding(UNKNOWN_POINT, "missing", text, subject=series.name)
            if values.uncalibrated:
                text = Text(
                    "Readings that cannot be turned into {unit}: {n}. Give the point's calibration, both faces, or the right column.",
                    "有 {n} 条读数无法换算为 {unit}。请补充标定参数或正反测读数，或核对所填的列。",
                ).format(unit=series.unit, n=len(set(values.uncalibrated)))
                yield self._finding(
                    UNUSABLE,
                    "missing",
                    text,
                    subject=series.name,
                    source=self._source("readings", values.uncalibrated[-1]),
                )
            if lost := _lost_depths(series):
                text = Text(
                    "The latest survey lacks the depths {depths} m. Read them; if the tube is blocked, retire the point.",
                    "最近一次观测缺少深度 {depths} m 的读数。请补测；若测管已损坏，请停用该测点。",
                )
                yield self._finding(
                    UNUSABLE, "missing", text.format(depths=listing(map(figure, lost), 5)), subject=series.name
                )
            if values.bad_checksums:
                text = Text(
                    "Readings whose two faces disagree: {n}. Read those depths again.",
                    "有 {n} 条读数的正反测不一致。请复测相应深度。",
                )
                source = self._source("readings", values.bad_checksums[-1])
                yield self._finding(
                    CHECKSUM,
                    "advisory",
                    text.format(n=len(set(values.bad_checksums))),
                    subject=series.name,
                    source=source,
                )


def _lost_depths(series: PointSeries) -> list[float]:
    """Depths that were read on the last day but one and not on the last, or that the probe no longer reaches."""
    values = series.values
    if np.isnan(values.depth).all():
        return []
    day = values.time.astype("datetime64[D]")
    days = np.unique(day)[-2:]
    lost = np.setdiff1d(values.depth[day == days[0]], values.depth[day == days[-1]])
    deeper = values.depth[values.depth > np.nanmax([0, *values.depth[day == days[-1]]]) + _DEPTH_TOLERANCE_M]
    return list(np.union1d(lost[~np.isnan(lost)], deeper).tolist())
