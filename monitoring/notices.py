"""What people should be told: each change of level and each newly overdue point, once."""

from collections.abc import Mapping

from monitoring.watch import Watch
from schemas.monitoring import Monitoring
from schemas.results import quantity
from schemas.text import Text
from schemas.words import WORDS

_RAISED = Text("{point}: {level} since {start}, at up to {rate}.", "{point}：自 {start} 起{level}，最大速率 {rate}。")
_CHANGED = Text("{point}: now {level}, at {rate} on {time}.", "{point}：转为{level}，{time} 的速率为 {rate}。")
_OVERDUE = Text("{point}: overdue; last read on {time}.", "{point}：逾期未测，最近一次观测为 {time}。")


def news(watch: Watch, status: Monitoring, told: Mapping[str, str]) -> tuple[list[Text], dict[str, str]]:
    """The lines to send, and the topics whose state they change."""
    lines, states = [], dict(told)

    def differs(topic: str, state: str, usual: str = "") -> bool:
        was, states[topic] = states.get(topic, usual), state
        return was != state

    # Events come first, so that a spike which came and went between two looks is still told.
    for each in watch.unreleased:
        event, first = each.event, each.alarms[0] if each.alarms else each.event
        if differs(f"event {event.point} {first.start}", event.level):
            states[f"level {event.point}"] = event.level
            rate = quantity(event.rate, f"{event.unit}/d")
            lines.append(
                _RAISED.format(
                    point=event.point, level=WORDS[event.level], start=f"{event.start:%Y-%m-%d %H:%M}", rate=rate
                )
            )
    if differs("hold", str(status.hold), "False") and not status.hold:
        lines.append(Text("The hold is released.", "暂停已解除。"))
    for point in (point for point in status.points if point.time and not point.retired):
        time = f"{point.time:%Y-%m-%d %H:%M}"
        if point.level != "unrated" and differs(f"level {point.point}", point.level, "normal"):
            rate = quantity(point.rate, f"{point.unit}/d")
            lines.append(_CHANGED.format(point=point.point, level=WORDS[point.level], rate=rate, time=time))
        if point.overdue and differs(f"overdue {point.point}", time):
            lines.append(_OVERDUE.format(point=point.point, time=time))
    return lines, {topic: state for topic, state in states.items() if told.get(topic) != state}
