"""Reading a rig recorder's trace: telling it from a log, dating its samples, and keeping one for each second."""

import itertools
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.reading.cells.columns import BLANKS, DITTOS, read_moments
from data.reading.cells.numbers import UnreadableCell
from data.reading.cells.parsed import ParsedColumns
from data.reading.cells.times import parse_moment
from data.reading.cells.units import factor
from data.reading.kinds.lookalikes import first_cells, found_columns, mostly
from data.reading.layout.headings import LOOSE, STANDARD, heading_key
from data.reading.layout.mapping import ColumnCells, ColumnMapping, TableHeadings
from data.reading.profile import ReadingProfile
from schemas.wording.text import Text

_DAY = pd.Timedelta(days=1)
_MIDNIGHT_JUMP = pd.Timedelta(hours=16)
"""A clock that jumps by more than this from one sample to the next has passed midnight. Pilebook's own choice."""
_ELAPSED = r"(?:0|[1-9][0-9]{0,5})(?:\.[0-9]+)?"
"""A time counted from the start of the recording."""
_EXCEL_DATES = 30_000
"""Numbers from this one up are Excel's own dates."""
# Other kinds also have many timed rows for one subject, and these columns give them away.
_RIVALS = (("lifts", "lift"), ("dpt", "blows"), ("readings", "value_mm"), ("readings", "a0"))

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


def _clock_seconds(cell: str) -> float | None:
    """The seconds since midnight of a cell that has a clock time."""
    try:
        clock = parse_moment(cell, None, 2000).clock
    except UnreadableCell:
        match = re.search(r"(\d\d?):(\d\d)(?::(\d\d))?", cell)
        return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0) if match else None
    return None if clock is None else clock.total_seconds()


def _is_trace(plans: Mapping[str, ColumnMapping], headings: TableHeadings, cells: ColumnCells) -> bool:
    """Whether a table is a trace: a log has one row for a pile, and a trace has many, seconds apart."""
    trace = found_columns(plans, "rig_trace")
    if "time" not in trace or not {"depth_m", "current_a"} & trace.keys():
        return False
    if heading_key("".join(headings[trace["time"].position])) in ("采样时间", "sampletime") and "depth_m" in trace:
        return True
    times = first_cells(trace["time"], cells)
    if "pile" in trace:
        piles = set(first_cells(trace["pile"], cells)) - BLANKS - DITTOS
        piles_repeat = len(piles) <= len(times) * 0.6
        if all(column.rank == STANDARD for column in trace.values()) and "depth_m" in trace:
            return piles_repeat or (len(times) < 2 and "attempt" in trace)
        if not piles_repeat:
            return False
    has_rival = any(name in found_columns(plans, kind) for kind, name in _RIVALS)
    if times and all(re.fullmatch(_ELAPSED, cell) for cell in times) and 1 <= max(map(float, times)) < _EXCEL_DATES:
        rises = sum(float(earlier) < float(later) for earlier, later in itertools.pairwise(times))
        return not has_rival and rises > 0.9 * (len(times) - 1)
    clocks = [clock for cell in times if (clock := _clock_seconds(cell)) is not None]
    differences = (abs(later - earlier) for earlier, later in itertools.pairwise(clocks))
    gaps_s = [min(difference, _DAY.total_seconds() - difference) for difference in differences]
    if has_rival:
        return "current_a" in trace and mostly(0 < gap <= 10 for gap in gaps_s)
    # Times cut to the minute repeat, as do those of a profile's depths.
    names_piles = "pile" in trace and trace["pile"].rank >= LOOSE
    is_of_a_rig = "current_a" in trace or names_piles or mostly(gap > 0 for gap in gaps_s)
    return is_of_a_rig and mostly(gap <= 60 for gap in gaps_s)


def _elapsed_times(table: ParsedColumns) -> "pd.Series[pd.Timestamp] | None":
    """The time of each sample, where the recorder counts from its start; otherwise None."""
    cells, match = table.text["time"], table.raw.plan.match_of("time")
    if match is None or not cells.str.fullmatch(_ELAPSED).all():
        return None
    counts, to_seconds = cells.astype("float64"), factor(match.unit, "s") if match.unit else 1.0
    # Excel's own clock times are numbers below 1.
    if to_seconds is None or counts.max() < 1 or counts.min() >= _EXCEL_DATES:
        return None
    title_start = pd.Series([value.text if value else "" for value in table.raw.said("started")], dtype="str")
    start_text = table.text["date"].mask(~table.text["date"].str.contains("[:：]"), title_start)
    start, _ = read_moments(start_text, table.locale)
    day = start["day"].fillna(read_moments(table.text["date"], table.locale)[0]["day"])
    clock = start["clock"].where(start_text.str.contains("[:：]"))
    time = day + clock + pd.to_timedelta((counts * to_seconds + 0.5) // 1, "s")
    if time.isna().any():
        table.faults[int(time.isna().argmax()), "time"] = _NO_START
    return time.astype("datetime64[us]")


def _past_midnight(table: ParsedColumns, same_pile: "pd.Series[bool]") -> "pd.Series[bool]":
    """Samples whose stated date is that of the shift, not their own."""
    time = table.records["time"]
    day, step = time.dt.normalize(), time.diff()
    same_day = day == day.shift()
    jumps = same_day & (step.abs() > _MIDNIGHT_JUMP) & (table.text["date"] != "")
    late = pd.Series(False, time.index)
    if not jumps.any():
        return late
    run = (~same_day).cumsum()
    on_every_row = table.has_column("date") and all(table.raw.cells("date"))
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


class RigTraceProfile(ReadingProfile):
    """A recorder's export has many samples for each pile, and often no date of its own."""

    def rules_out(self, plans: Mapping[str, ColumnMapping], headings: TableHeadings, cells: ColumnCells) -> set[str]:
        """A table is either a trace or one of the kinds that have a row for each pile."""
        return {"rig_log", "piles", "inspections"} if _is_trace(plans, headings, cells) else {self.kind.name}

    def read_times(self, table: ParsedColumns) -> None:
        """The times may be counted from the start of the recording."""
        elapsed = _elapsed_times(table)
        table.records["time"] = table.read_times("time") if elapsed is None else elapsed

    def finish(self, table: ParsedColumns) -> None:
        """Make depth positive downward, date the samples after midnight, and keep one sample for each second."""
        records = table.records
        pile, attempt, depth = records["pile"], records["attempt"], records["depth_m"]
        same_pile = ((pile == pile.shift()) & (attempt == attempt.shift())).fillna(False).astype(bool)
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
        table.superseded = repeats.shift(-1, fill_value=False)
        if to_the_minute.any():
            table.faults[int(to_the_minute.argmax()), "time"] = _NO_SECONDS
        else:
            table.notes.append(_THINNED.format(n=int(repeats.sum())))
