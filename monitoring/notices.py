"""What people should be told: each change of level and each newly overdue point, once."""

from collections.abc import Mapping
from dataclasses import dataclass

from monitoring.assessment import MonitoringAssessment
from schemas.results.findings import quantity
from schemas.results.monitoring import Event, Monitoring, PointStatus
from schemas.results.progress import Extent
from schemas.results.reaches import extent_text
from schemas.wording.text import Text
from schemas.wording.words import WORDS

# Waiting messages are recognised by these words, including those that an earlier release queued.
_STOP = Text("The site is on hold: stop work until it is released.", "该工点已暂停施工，解除前不得继续。")
_RELEASED = Text("The hold is released.", "暂停已解除。")
_STOP_ON = Text("Stop work until it is released, on this stretch: ", "解除前不得继续施工的路段：")
_NARROWED = Text("Elsewhere the hold no longer applies, from ", "其余路段不再暂停，起始时间：")
_NOW_NORMAL = Text(": now {level}, ", "：转为{level}，").format(level=WORDS["normal"])

_RAISED = Text("{point}: {level} since {start}, at up to {rate}.", "{point}：自 {start} 起{level}，最大速率 {rate}。")
_CHANGED = Text("{point}: now {level}, at {rate} on {time}.", "{point}：转为{level}，{time} 的速率为 {rate}。")
_CHANGED_NO_RATE = Text("{point}: now {level}, as read on {time}.", "{point}：转为{level}，观测时间为 {time}。")
_OVERDUE = Text("{point}: overdue; last read on {time}.", "{point}：逾期未测，最近一次观测为 {time}。")
_LINES_PER_NOTICE = 12


@dataclass(frozen=True, slots=True)
class Notice:
    """Some lines about one site. It is `urgent` if it is the first to report a hold, or a new cause of one."""

    body: Text
    urgent: bool


def _event_line(event: Event) -> Text:
    rate = quantity(event.rate, f"{event.unit}/d")
    return _RAISED.format(point=event.point, level=WORDS[event.level], start=f"{event.start:%Y-%m-%d %H:%M}", rate=rate)


def _level_line(point: PointStatus, time: str) -> Text:
    rate = quantity(point.rate, f"{point.unit}/d")
    return (_CHANGED if rate else _CHANGED_NO_RATE).format(
        point=point.point, level=WORDS[point.level], rate=rate, time=time
    )


def _stop_line(extent: Extent | None) -> Text:
    return _joined(_STOP_ON, extent_text(extent)) if extent else _STOP


def _joined(lead: Text, rest: Text | str) -> Text:
    return Text("{lead}{rest}.", "{lead}{rest}。").format(lead=lead, rest=rest)


def _has_grown(before: str, extent: Extent | None) -> bool:
    """Whether a hold takes in road that it did not when it was last told, as the stations `before`."""
    if not before or extent is None:
        return bool(before)
    start_m, end_m = map(float, before.split())
    return extent.start_m < start_m or end_m < extent.end_m


def _notices(lines: list[Text], *, heading: list[Text], urgent: bool) -> list[Notice]:
    """The lines in groups. Each begins with the `heading`, which says where work is on hold."""
    groups = [lines[start : start + _LINES_PER_NOTICE] for start in range(0, len(lines), _LINES_PER_NOTICE)]
    if urgent and not groups:
        groups = [[]]
    notices = []
    for number, group in enumerate(groups):
        body = Text("\n".join(line.en for line in heading + group), "\n".join(line.zh for line in heading + group))
        notices.append(Notice(body, urgent and number == 0))
    return notices


def new_notices(
    monitoring: MonitoringAssessment, status: Monitoring, last_sent: Mapping[str, str]
) -> tuple[list[Notice], dict[str, str]]:
    """The notices to send, and the new state of each topic that they change.

    `last_sent` is the state last reported of each topic: the hold, its extent, an event, a point's level, or its being overdue.
    When it is empty, the notices say how the site stands.
    """
    lines, states = [], dict(last_sent)

    def differs(topic: str, state: str, usual: str = "") -> bool:
        previous, states[topic] = states.get(topic, usual), state
        return previous != state

    hold_changed = differs("hold", str(status.hold), "False")
    # Events come first, so that a spike which came and went between two looks is still told.
    for raised in monitoring.unreleased:
        event, first = raised.event, raised.alarms[0] if raised.alarms else raised.event
        # A hold whose release was undone has no new event, so its old ones are told again.
        if differs(f"event {event.point} {first.start}", event.level) or hold_changed:
            states[f"level {event.point}"] = event.level
            lines.append(_event_line(event))
    hold, extent, told = monitoring.open_hold, status.held_extent, states.get("extent", "")
    stations = f"{extent.start_m} {extent.end_m}" if extent else ""
    urgent = status.hold and (hold_changed or bool(lines) or _has_grown(told, extent))
    if (stations or told) and differs("extent", stations) and hold:
        if not _has_grown(told, extent):
            lines.append(_joined(_NARROWED, f"{hold.reach.since:%Y-%m-%d %H:%M}"))
        else:
            wider = Text("The hold now covers {extent}.", "暂停范围已改为 {extent}。")
            lines.append(hold.reach.widening or wider.format(extent=extent_text(extent)))
    if hold_changed and not status.hold:
        lines.append(_RELEASED)
    for point in (point for point in status.points if point.time and not point.retired):
        time = f"{point.time:%Y-%m-%d %H:%M}"
        if point.level != "unrated" and differs(f"level {point.point}", point.level, "normal"):
            lines.append(_level_line(point, time))
        if point.overdue and differs(f"overdue {point.point}", time):
            lines.append(_OVERDUE.format(point=point.point, time=time))
    changed = {topic: state for topic, state in states.items() if last_sent.get(topic) != state}
    return _notices(lines, heading=[_stop_line(extent)] if hold else [], urgent=urgent), changed


def says_stop(line: str) -> bool:
    """Whether a line of a notice says to stop work."""
    return line in (_STOP.en, _STOP.zh) or line.startswith((_STOP_ON.en, _STOP_ON.zh))


def says_released(line: str) -> bool:
    """Whether a line of a notice says that the hold is released."""
    return line in (_RELEASED.en, _RELEASED.zh)


def reassures(line: str) -> bool:
    """Whether a line of a notice says that the hold is released or narrowed, or that a point is normal again."""
    is_narrowed = line.startswith((_NARROWED.en, _NARROWED.zh))
    return says_released(line) or is_narrowed or _NOW_NORMAL.en in line or _NOW_NORMAL.zh in line
