"""What a rig recorder's export needs: its clock times dated across midnight, and one sample for each second."""

import numpy as np
import pandas as pd

from data.reading.cells.columns import read_moments
from data.reading.cells.units import factor
from data.reading.kinds.lookalikes import ELAPSED
from data.reading.tables import ParsedColumns
from schemas.wording.text import Text

_DAY = pd.Timedelta(days=1)
_WRAP = pd.Timedelta(hours=16)
_NO_SECONDS = Text(
    "Many samples share this time, because the times have no seconds. Export the trace again with seconds; Excel "
    "drops them when it saves a CSV, unless the column's format shows them.",
    "时间没有秒，多个采样点的时间相同。请重新导出带秒的时程；用 Excel 另存为 CSV 前，须把该列设为显示秒的格式。",
)
_NO_START = Text(
    "The times count from the start of the recording, which the file does not give. Put it in the title block, as in "
    '“Start time: 2026-03-15 08:30:00”, or give it (--map "date==2026-03-15 08:30:00").',
    "时间列是自记录开始起的历时，但文件未注明开始时刻。请在表头上方注明，如“开始时间：2026-03-15 08:30:00”，"
    '或直接指定（--map "date==2026-03-15 08:30:00"）。',
)
_TURNED = Text(
    "Depth is written as negative here, and was stored as positive downward.", "该表以负值表示深度，已换算为向下为正。"
)
_LATE = Text(
    "{n} samples, from row {row} on, come after midnight, and were dated the next day.",
    "自第 {row} 行起有 {n} 个采样点在午夜之后，已计为次日。",
)
_THINNED = Text(
    "Times are kept to the second. Where samples share a second the last was stored, and {n} others were left out.",
    "时间精确到秒。同一秒内有多个采样点时只保存最后一个，其余 {n} 个未导入。",
)


def elapsed_times(table: ParsedColumns) -> "pd.Series[pd.Timestamp] | None":
    """The time of each sample, where the recorder counts seconds from its start; otherwise None."""
    cells, plan = table.text["time"], table.raw.plan
    if "time" not in plan.fields or not cells.str.fullmatch(ELAPSED).all():
        return None
    seconds, unit = cells.astype("float64"), plan.columns[plan.fields["time"]].unit
    by = factor(unit, "s") if unit else 1.0
    # Excel's own dates are numbers above 30,000, and its clock times are below 1.
    if by is None or seconds.max() < 1 or seconds.min() >= 30_000:
        return None
    started = pd.Series([said.text if said else "" for said in table.raw.said("started")], dtype="str")
    stated = table.text["date"].mask(~table.text["date"].str.contains("[:：]"), started)
    start, _ = read_moments(stated, table.locale)
    day = start["day"].fillna(read_moments(table.text["date"], table.locale)[0]["day"])
    time = day + start["clock"].where(stated.str.contains("[:：]")) + pd.to_timedelta((seconds * by + 0.5) // 1, "s")
    if time.isna().any():
        table.faults[int(time.isna().argmax()), "time"] = _NO_START
    return time.astype("datetime64[us]")


def _past_midnight(table: ParsedColumns, same_pile: "pd.Series[bool]") -> "pd.Series[bool]":
    """Samples whose stated date is that of the shift, not their own."""
    time = table.records["time"]
    day, step = time.dt.normalize(), time.diff()
    same_day = day == day.shift()
    jumps = same_day & (step.abs() > _WRAP) & (table.text["date"] != "")
    late = pd.Series(False, time.index)
    if not jumps.any():
        return late
    run = (~same_day).cumsum()
    on_every_row = "date" in table.raw.plan.fields and all(table.raw.cells("date"))
    for number, part in run[jumps].groupby(run):
        rows = part.index
        # A date on every row is believed, unless one pile's own clock wraps under it.
        if on_every_row and not same_pile[rows].any():
            continue
        first, last = np.flatnonzero(run == number)[[0, -1]]
        for row in rows:
            forward = step[row] < pd.Timedelta(0)
            if not forward and same_pile[row] and not late[row - 1]:
                late.loc[first : row - 1] = True  # The newest sample comes first.
            late.loc[row:last] = forward
    return late


def finish_trace(table: ParsedColumns) -> None:
    records = table.records
    pile, attempt = records["pile"], records["attempt"]
    same_pile = ((pile == pile.shift()) & (attempt == attempt.shift())).fillna(False).astype(bool)
    depth = records["depth_m"]
    if depth.min() < -1 and depth.max() < -depth.min() / 4 and depth.sum() < 0:
        records["depth_m"] = 0.0 - depth
        table.notes.append(_TURNED)
    late = _past_midnight(table, same_pile)
    if late.any():
        records["time"] = records["time"].mask(late, records["time"] + _DAY)
        table.notes.append(_LATE.format(n=int(late.sum()), row=table.raw.numbers[int(late.argmax())] + 1))
    time = records["time"]
    repeats = same_pile & (time == time.shift())
    if not repeats.any():
        return
    to_the_minute = repeats & (time.dt.second.groupby(pile).transform("max") == 0)
    table.spare = repeats.shift(-1, fill_value=False)
    if to_the_minute.any():
        table.faults[int(to_the_minute.argmax()), "time"] = _NO_SECONDS
    else:
        table.notes.append(_THINNED.format(n=int(repeats.sum())))
