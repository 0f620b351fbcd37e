"""The conditions for placing the next layer. Each is met only when the records show it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from monitoring import rules
from monitoring.series import PointSeries
from monitoring.times import DAY, days_of, format_time
from monitoring.works import USUAL_INTERVAL_D, Works
from schemas.results.findings import Finding, Rule, quantity, subject_text
from schemas.results.monitoring import Condition, Hold, PointStatus
from schemas.results.reaches import extent_text
from schemas.results.stages import Closing, SectionStage, least_advanced
from schemas.wording.text import Text, figure, listing

_MOST_NAMES = 8
_NEVER_READ = Text("Never read: {names}.", "从未观测：{names}。")
_OVERDUE = Text("Overdue: {names}.", "逾期未测：{names}。")
_UNREAD = Text("Not read since the last layer: {names}.", "上一层填筑后尚未观测：{names}。")
_NO_HOUR = Text(
    "The layer of {day} has no hour, so only a later day's reading follows it.",
    "{day} 的填筑未注明时刻，须有次日或以后的观测。",
)
_UNRATED = Text("Readings cannot be rated: {names}.", "读数无法评定：{names}。")
_NO_RATE = Text(
    "No rate yet, which takes two readings a day apart: {names}.", "尚无速率（须有相隔一天的两次观测）：{names}。"
)
_AVERAGED = Text(
    "The rate is a mean over more than {days} days in which fill was placed. Read again tomorrow: {names}.",
    "最近两次观测相隔超过 {days} 天，其间又有填筑，平均速率不能代表现状。请次日再测：{names}。",
)
_RAISED = Text("At the warning value or above: {names}.", "达到预警值或超过控制值：{names}。")
_FILES = Text(
    "These files name another place, or have rows that were not read; see the list of doubts: {names}.",
    "以下文件注明的位置与工点不符，或有数据行未导入，请查看待核实事项：{names}。",
)
_LACKING = Text("There is no point of type: {types}.", "缺少测点：{types}。")

_NO_MORE_FILL = {
    "preloading": Text("The surcharge is being taken off, so no more fill goes on.", "正在卸载，不再填筑。"),
    "unloaded": Text("The surcharge has been taken off, so no more fill goes on.", "已经卸载，不再填筑。"),
    "paved": Text("Paving has begun, so no more fill goes on.", "已开始铺筑路面，不再填筑。"),
}


def naming(text: Text, names: Iterable[str | Text], **fields: object) -> list[Text]:
    """The sentence with these names in it; nothing if there are none."""
    listed = list(names)
    return [text.format(names=listing(listed, _MOST_NAMES), **fields)] if listed else []


def condition(name: str, clause: str, title: Text, *, against: Sequence[Text], in_favour: Iterable[Text]) -> Condition:
    """A condition that is met if nothing stands `against` it and there is evidence `in_favour`, which is read only
    then.
    """
    evidence = tuple(against or in_favour)
    return Condition(name, clause, title, met=bool(evidence) and not against, evidence=evidence)


def _with_figures(point: PointStatus) -> Text:
    """A point's name, with each of its figures that has a limit."""
    pairs = ((point.rate, point.rate_limit, f"{point.unit}/d"), (point.total, point.total_limit, point.unit))
    figures = (
        Text("{value} against {limit}", "{value}，控制值 {limit}").format(
            value=quantity(value, unit, limit, places=1), limit=quantity(limit, unit)
        )
        for value, limit, unit in pairs
        if value is not None and limit is not None
    )
    return Text("{point} ({figures})", "{point}（{figures}）").format(point=point.point, figures=listing(figures))


def _on_hold(hold: Hold) -> list[Text]:
    """Since when a hold is open, which points raised it, and how far it reaches."""
    text = Text("The site is on hold since {start}, raised by {names}.", "{names} 触发预警，自 {start} 起暂停施工。")
    if hold.extent:
        text = Text(
            "A hold is open since {start}, raised by {names}. From {since} it covers {extent}.",
            "{names} 触发预警，自 {start} 起暂停施工；自 {since} 起暂停范围为 {extent}。",
        )
    times = {"start": format_time(hold.start), "since": format_time(hold.reach.since)}
    said = naming(text, dict.fromkeys(event.point for event in hold.events), extent=extent_text(hold.extent), **times)
    return [*said, *filter(None, [hold.reach.widening])]


def is_averaged(series: PointSeries, works: Works) -> bool:
    """Whether the latest rate is a mean over more days than 5.3.4 allows during filling, with a layer placed among
    them.
    """
    if series.rate_from is None:
        return False
    start, end = days_of(np.array([series.rate_from, series.time[-1]]))
    layers = (days_of(fill.time[fill.layers]) for fill in works.fills_over(series.point))
    return bool((end - start) / DAY > USUAL_INTERVAL_D) and any(((day >= start) & (day <= end)).any() for day in layers)


@dataclass(frozen=True)
class FillingConditions:
    """The conditions for placing one site's next layer, and the facts that they are judged on.

    `points` and `series` are those in use. `doubtful_files` are the files whose doubts are unanswered, and
    `journal_altered` says that the journal has damage that nobody has answered for. `sections` are given when
    the answer is for one stretch, and not for them all. `closed` is the closing that stands.
    """

    points: Sequence[PointStatus]
    series: Sequence[PointSeries]
    works: Works
    holds: Sequence[Hold]
    findings: Sequence[Finding]
    doubtful_files: Sequence[str]
    journal_altered: bool
    closed: Closing | None = None
    sections: Sequence[SectionStage] = ()

    def _open_findings(self, *wanted: Rule) -> list[Finding]:
        return [finding for finding in self.findings if finding.open and finding.rule in {rule.id for rule in wanted}]

    def _lacking_types(self) -> list[Text]:
        needed = ("settlement",) if self.works.past_preloading_since else ("settlement", "toe")
        types = [name for name in needed if name not in {point.type for point in self.points}]
        return [_LACKING.format(types=listing(map(rules.type_label, types)))] if types else []

    def _never_read(self) -> list[Text]:
        """The points that have no reading or, with no point in use, the types that are lacking."""
        return (
            naming(_NEVER_READ, (p.point for p in self.points if p.time is None))
            if self.points
            else self._lacking_types()
        )

    def _without_rate(self) -> list[Text]:
        """Why some points have no rate that can be relied on."""
        unusable = {finding.subject for finding in self._open_findings(rules.UNKNOWN_POINT, rules.UNUSABLE)}
        limited = [series for series in self.series if len(series.time) and not np.isnan(series.rate_limit[-1])]
        return [
            *self._never_read(),
            *naming(_UNRATED, (point.point for point in self.points if point.point in unusable)),
            *naming(_NO_RATE, (series.name for series in limited if series.rate_from is None)),
            *self._averaged(),
        ]

    def _averaged(self) -> list[Text]:
        limited = [series for series in self.series if len(series.time) and not np.isnan(series.rate_limit[-1])]
        return naming(
            _AVERAGED, (each.name for each in limited if is_averaged(each, self.works)), days=USUAL_INTERVAL_D
        )

    def no_hold(self) -> Condition:
        """Met when every hold has been released (5.3.7)."""
        released = Text("The last hold was released at {time}.", "最近一次暂停已于 {time} 解除。")
        release_times = [hold.release.at for hold in self.holds if hold.release]
        return condition(
            "no_hold",
            "5.3.7",
            Text("No hold is open", "没有未解除的预警"),
            against=[text for hold in self.holds if hold.release is None for text in _on_hold(hold)],
            in_favour=[
                released.format(time=format_time(max(release_times)))
                if release_times
                else Text("No reading has raised one.", "未发生过预警。")
            ],
        )

    def points_in_use(self) -> Condition:
        """Met when at least one settlement plate and one toe stake are in use (5.3.2)."""
        types = [point.type for point in self.points]
        text = Text("Settlement plates: {plates}. Toe stakes: {toes}.", "沉降板 {plates} 个，坡脚位移测点 {toes} 个。")
        return condition(
            "points",
            "5.3.2",
            Text("Settlement and toe points are in use", "沉降和坡脚位移测点齐全"),
            against=self._lacking_types(),
            in_favour=[text.format(plates=types.count("settlement"), toes=types.count("toe"))],
        )

    def read_in_time(self) -> Condition:
        """Met when every point has been read within its interval (5.3.4)."""
        text = Text(
            "The oldest is {point}'s, of {time}; its interval is {days} d.",
            "各测点最近一次观测中最早的是 {point}（{time}），规定间隔 {days} 天。",
        )
        ended = Text("Monitoring was closed on {day}.", "监测已于 {day} 结束。")
        closed = [ended.format(day=self.closed.at.date())] if self.closed else []
        oldest = sorted((p.time, p.point, p.interval_d) for p in self.points if p.time)[:1]
        return condition(
            "read_in_time",
            "5.3.4",
            Text("Every point's last reading is recent enough", "各测点均按期观测"),
            against=closed or [*self._never_read(), *naming(_OVERDUE, (p.point for p in self.points if p.overdue))],
            in_favour=(text.format(point=point, time=format_time(time), days=days) for time, point, days in oldest),
        )

    def read_since_layer(self) -> Condition:
        """Met when every point has been read since the last layer over it: 5.3.4(2)."""
        layer_times = [fill.time[fill.layers[-1]] for fill in self.works.fills.values() if len(fill.layers)]
        last_layer = format_time(max(layer_times)) if layer_times else ""
        unread = naming(_UNREAD, (p.point for p in self.points if p.unread and p.time))
        if unread and pd.Timestamp(last_layer) == pd.Timestamp(last_layer).normalize():
            unread[0] += _NO_HOUR.format(day=last_layer)
        all_read = Text(
            "The last layer went on at {time}, and each point over it has been read since.",
            "上一层于 {time} 填筑，此后相关测点均已观测。",
        )
        return condition(
            "read_since_layer",
            "5.3.4(2)",
            Text("Every point has been read since the last layer", "上一层填筑后已观测"),
            against=[*self._never_read(), *unread],
            in_favour=[
                all_read.format(time=last_layer) if layer_times else Text("No layer is on record.", "尚无填筑记录。")
            ],
        )

    def rates_below_warning(self) -> Condition:
        """Met when every point with a limit has a rate, and no point is at warning or worse (5.3.5)."""
        text = Text(
            "{type}: at most {rate} ({point}), against a limit of {limit}.",
            "{type}：最大 {rate}（{point}），控制值 {limit}。",
        )
        rebounding = Text("Rebounding, as expected after unloading: {names}.", "卸载后正常回弹：{names}。")
        rated = [
            (abs(p.rate) / p.rate_limit, p)
            for p in self.points
            if p.rate is not None and p.rate_limit and not p.rebound
        ]
        fastest = {point.type: point for _, point in sorted(rated, key=lambda pair: pair[0])}
        raised = (_with_figures(point) for point in self.points if point.level in ("warning", "alarm"))
        against = [*naming(_RAISED, raised), *self._without_rate()]
        if not against and not fastest:
            against = self._lacking_types()
        return condition(
            "rates",
            "5.3.5",
            Text("Every point has a rate, and is below its warning value", "各测点已测得速率，且低于预警值"),
            against=against,
            in_favour=[
                *(
                    text.format(
                        type=rules.type_label(name),
                        point=point.point,
                        rate=quantity(point.rate, f"{point.unit}/d", point.rate_limit, places=1),
                        limit=quantity(point.rate_limit, f"{point.unit}/d"),
                    )
                    for name in dict.fromkeys(point.type for point in self.points)
                    if name and (point := fastest.get(name))
                ),
                *naming(rebounding, (point.point for point in self.points if point.rebound)),
            ],
        )

    def heights_agree(self) -> Condition:
        """Met when no doubt about a fill height is open."""
        height = self.works.height_m
        if height is not None:
            evidence = Text("The fill stands at {height} m.", "当前填筑高度 {height} m。").format(height=figure(height))
        elif self.works.fills:
            evidence = Text(
                "A row gives no height, so the present height is not known.", "有的记录未填高度，当前填筑高度未知。"
            )
        else:
            evidence = Text("No layer is on record.", "尚无填筑记录。")
        return condition(
            "fill_heights",
            "5.3.4(2)",
            Text("The fill records agree with each other", "填筑记录前后一致"),
            against=self._doubt_messages(self._open_findings(rules.FILL_HEIGHT)),
            in_favour=[evidence],
        )

    def records_not_in_doubt(self) -> Condition:
        """Met when no doubt about a date, a total or a file is open, and the journal has no unanswered damage.

        A total that is in doubt bears on the answer only where the total has a limit.
        """
        limited = {point.point for point in self.points if point.total_limit is not None}
        doubts = [
            *self._open_findings(rules.MISDATED),
            *(f for f in self._open_findings(rules.UNTIED) if f.subject in limited),
        ]
        altered = Text(
            "The record was altered outside Pilebook, and no supervisor has dealt with that yet.",
            "记录在 Pilebook 之外被改动，监理尚未核实。",
        )
        checked = Text("Readings whose dates were checked: {n}.", "已核对 {n} 次观测的日期。")
        count = sum(len(series.time) for series in self.series)
        against = [altered] if self.journal_altered else []
        against += self._doubt_messages(doubts) + naming(_FILES, self.doubtful_files)
        if not count:
            against += self._never_read()
        return condition(
            "records",
            "5.3.6",
            Text("No record is in doubt", "观测记录没有待核实的疑问"),
            against=against,
            in_favour=[checked.format(n=count)],
        )

    @staticmethod
    def _doubt_messages(doubts: Sequence[Finding]) -> list[Text]:
        """Each doubt's message, once, after the subjects that share it."""
        subjects: dict[Text, list[str]] = {}
        for doubt in doubts:
            subjects.setdefault(doubt.message, []).append(subject_text(doubt.subject))
        text = Text("{names}: {message}", "{names}：{message}")
        messages = (
            text.format(names=listing(names, _MOST_NAMES), message=message) for message, names in subjects.items()
        )
        return list(messages)[:_MOST_NAMES]

    def _is_being_unloaded(self, section: SectionStage) -> bool:
        """Whether part of its surcharge has come off, other than for safety during a hold."""
        began = section.unloading_from
        return began is not None and not any(
            hold.start.date() <= began.date() and (hold.release is None or began <= hold.release.at)
            for hold in self.holds
        )

    def filling_is_not_over(self) -> tuple[Condition, ...]:
        """A condition that is not met, once no section takes any more fill. Until then there is none."""
        sections = self.sections or self.works.stages
        if not all(each.stage in ("unloaded", "paved") or self._is_being_unloaded(each) for each in sections):
            return ()
        reason = _NO_MORE_FILL[least_advanced(section.stage for section in sections)]
        title = Text("The embankment still takes fill", "路堤仍在填筑或预压")
        return (condition("stage", "5.3.4", title, against=[reason], in_favour=()),)

    def concerns(self, conditions: Sequence[Condition]) -> tuple[Text, ...]:
        """What the unmet `conditions` ask of the site in its stage, whether or not anybody means to fill.

        Once filling is over, a mean rate is enough. Once monitoring is closed, no reading is asked for.
        """
        is_filling = any(section.stage in ("piling", "filling") for section in self.works.stages)
        ignored = ("stage", "points", "read_in_time", "read_since_layer", "rates") if self.closed else ("stage",)
        excused = [] if is_filling else self._averaged()
        reasons = (reason for each in conditions if not each.met and each.id not in ignored for reason in each.evidence)
        return tuple(reason for reason in dict.fromkeys(reasons) if reason not in excused)

    def conditions(self) -> tuple[Condition, ...]:
        """All the conditions, in the order in which they are shown."""
        return (
            self.no_hold(),
            self.points_in_use(),
            self.read_in_time(),
            self.read_since_layer(),
            self.rates_below_warning(),
            self.heights_agree(),
            self.records_not_in_doubt(),
            *self.filling_is_not_over(),
        )
