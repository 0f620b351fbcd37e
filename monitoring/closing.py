"""The closing of a site's monitoring, and what opens it again."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from monitoring.times import format_time, moment
from monitoring.works import Works
from schemas.results.monitoring import Hold, HoldStep, Monitoring
from schemas.results.stages import STAGE_WORDS, Closing
from schemas.wording.text import Text, listing

_BEFORE_THE_FULL_HEIGHT = ("piling", "filling")
_WARNING = Text("{point} raised a warning on {day}.", "测点 {point} 于 {day} 触发预警。")
_NEW_LOAD = Text("Fill was placed or taken off on {day}.", "{day} 有新的填筑或卸载。")
_UNFINISHED = Text("The records no longer show that filling had ended.", "现有记录不能证明当时填筑已完成。")


def _reopenings(step: HoldStep, works: Works, holds: Sequence[Hold]) -> Iterator[tuple[dt.datetime, Text]]:
    """Each thing that a closing does not answer for, and from when."""
    if any(history.at(step.at).stage in _BEFORE_THE_FULL_HEIGHT for history in works.histories):
        yield step.at, _UNFINISHED
    for hold in holds:
        if hold.release is None or hold.release.change > step.change:
            first = hold.events[0]
            yield max(first.start, step.at), _WARNING.format(point=first.point, day=first.start.date())
    for fill in works.fills.values():
        for place in np.union1d(fill.layers, np.flatnonzero(fill.unload)):
            time = moment(fill.time[place])
            if time > step.at or (time.date() == step.at.date() and fill.arrived[place] > step.change):
                yield max(time, step.at), _NEW_LOAD.format(day=time.date())


def closings(
    steps: Sequence[HoldStep], works: Works, holds: Sequence[Hold], as_of: dt.datetime | None
) -> list[Closing]:
    """Each closing up to `as_of`, in the order of recording. A later warning or change of load ends one."""
    found = []
    for step in steps:
        if step.step == "monitoring_closed" and (as_of is None or step.at <= as_of):
            ended, why = min(_reopenings(step, works, holds), key=lambda each: each[0], default=(None, None))
            found.append(Closing(step.at, step.text, step.actor, step.change, reopened=ended, reopened_by=why))
    return found


def against_closing(status: Monitoring, last_record: dt.datetime | None) -> Iterator[Text]:
    """Why monitoring cannot be closed at the moment of `status`. `last_record` is the latest reading or layer of all."""
    if status.hold:
        yield Text("A hold is open. Release it first.", "预警尚未解除。请先解除暂停。")
    if unfinished := [each for each in status.sections if each.stage in _BEFORE_THE_FULL_HEIGHT]:
        named = Text("{name} ({stage})", "{name}（{stage}）")
        text = Text(
            "Filling is not shown to have ended: {names}. Complete the fill records, and give the final height in the settings.",
            "记录不能证明填筑已完成：{names}。请补全填筑记录，并在设置中填写最终填筑高度。",
        )
        yield text.format(
            names=listing((named.format(name=each.name, stage=STAGE_WORDS[each.stage]) for each in unfinished), 8)
        )
    if not any(point.time for point in status.points):
        yield Text("No reading is on record. Import the readings first.", "没有观测记录。请先导入。")
    elif unread := [point.point for point in status.points if point.unread]:
        text = Text(
            "Not read since the last layer: {names}. Read them, or retire them.",
            "上一层填筑后尚未观测：{names}。请补测，或停用这些测点。",
        )
        yield text.format(names=listing(unread, 8))
    if last_record and last_record > status.as_of:
        text = Text(
            "There are records up to {time}. Give a day from then on.", "记录一直延续到 {time}。请填写此后的日期。"
        )
        yield text.format(time=format_time(last_record))
