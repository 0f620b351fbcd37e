"""Gives a rig log's clock times their dates, across midnight."""

import pandas as pd

from data.reading.cells.columns import BLANKS, DITTOS
from data.reading.cells.parsed import ParsedColumns
from data.reading.kinds.rig_log_hours import TIMES, spell_out_hours
from data.reading.tables import RawTable
from schemas.records.ledger import blank_column
from schemas.wording.text import Text

_DAY = pd.Timedelta(days=1)
_LONGEST_PAUSE = pd.Timedelta(hours=8)
"""The longest gap between a rig's piles across which midnight is inferred. Pilebook's own choice."""
_LONGEST_PILE = pd.Timedelta(hours=12)
"""The longest that one pile is believed to take when its end must be on the next day. Pilebook's own choice."""
_DATED_NEXT_DAY = Text(
    "Rows {rows} come after midnight, and were dated the next day.", "第 {rows} 行在午夜之后，已计为次日。"
)


def _shift_rows_past_midnight(clocks: "pd.Series[pd.Timedelta]", dated_on_every_row: bool) -> list[int]:
    """Rows of one rig and one stated date that come after the clock has wrapped."""
    late: list[int] = []
    previous, has_wrapped, in_order = None, False, True
    for index, clock in zip(clocks.index, clocks.tolist(), strict=True):
        if previous is not None:
            if clock < previous and clock + _DAY - previous <= _LONGEST_PAUSE:
                has_wrapped = True
            elif clock - previous > _DAY - _LONGEST_PAUSE:
                has_wrapped, in_order = False, False
            elif clock < previous:
                in_order = False
        previous = clock
        if has_wrapped and clock < _DAY:
            late.append(index)
    # A date written on every row is believed, unless the rows run in order straight through midnight.
    return late if in_order or not dated_on_every_row else []


def _has_own_date(raw: RawTable) -> "pd.Series[bool]":
    """Which rows have a date written in their own cell, rather than merged, repeated or in the title block."""
    position = raw.plan.fields.get("date")
    if position is None:
        return pd.Series(False, range(len(raw.numbers)))
    is_merged = pd.Series([(number, position) in raw.merged for number in raw.numbers])
    return ~raw.column(position).isin(BLANKS | DITTOS) & ~is_merged


def _rows_past_midnight(table: ParsedColumns, start: pd.DataFrame, day: "pd.Series[pd.Timestamp]") -> list[int]:
    """The rows whose start is a clock time on the day after `day`, the date of their shift."""
    undated = start["day"].isna() & start["clock"].notna() & day.notna()
    if not undated.any():
        return []
    has_own_date, late = _has_own_date(table.raw), []
    shifts = start["clock"][undated].groupby([day[undated], table.records["rig"][undated].fillna("")], sort=False)
    for (date, rig), clocks in shifts:
        dated_on_every_row = bool(has_own_date[clocks.index].all())
        if not (dated_on_every_row and (pd.Timestamp(str(date)) + _DAY, rig) in shifts.groups):
            late += _shift_rows_past_midnight(clocks, dated_on_every_row)
    return sorted(late)


def _read_stages(table: ParsedColumns, timed: "pd.Series[pd.Timestamp]", day: "pd.Series[pd.Timestamp]") -> None:
    """Put the times between the start and the end into the records.

    A clock time gets the day that brings it nearest to the time that its pile is `timed` by, or else the pile's `day`.
    """
    for name in TIMES[1:-1]:
        if (table.text[name] == "").all():
            table.records[name] = blank_column("datetime64[us]", len(timed))
            continue
        moments = table.read_moments(name)
        clock = moments["clock"].fillna(pd.Timedelta(0))
        on_same_day = timed.dt.normalize().fillna(day).where(moments["clock"].notna()) + clock
        nearest = on_same_day + (timed - on_same_day).dt.round("D").fillna(pd.Timedelta(0))
        times = (moments["day"] + clock).fillna(nearest).astype("datetime64[us]")
        table.records[name], timed = times, timed.fillna(times)
        table.refuse_undated(name, times.isna() & moments["clock"].notna())


def read_start_and_end(table: ParsedColumns) -> None:
    """Put each pile's times into the table's records, with a note of the rows moved to the next day."""
    spell_out_hours(table)
    start, end = table.read_moments("start"), table.read_moments("end")
    if not table.has_column("date"):
        # A title's date matters only to rows that lack their own.
        table.text["date"] = table.text["date"].mask(start["day"].notna(), "")
    day = table.read_dates("date")
    if late := _rows_past_midnight(table, start, day):
        day = day.mask(day.index.isin(late), day + _DAY)
        table.notes.append(_DATED_NEXT_DAY.format(rows=table.raw.row_listing(late)))
    first_day = start["day"].fillna(day.where(start["clock"].notna() | end["day"].isna()))
    first_day = first_day.fillna(end["day"].where(start["clock"].notna()))
    began = first_day + start["clock"].fillna(pd.Timedelta(0))
    ended = end["day"].fillna(first_day.where(end["clock"].notna())) + end["clock"].fillna(pd.Timedelta(0))
    wraps = (ended < began) & (ended + _DAY - began <= _LONGEST_PILE)
    ended = ended.mask(wraps & end["day"].isna(), ended + _DAY)
    began = began.mask(wraps & start["day"].isna() & day.isna() & end["day"].notna(), began - _DAY)
    table.records["start"], table.records["end"] = began.astype("datetime64[us]"), ended.astype("datetime64[us]")
    table.refuse_undated("start", began.isna() & start["clock"].notna())
    table.refuse_undated("end", ended.isna() & end["clock"].notna())
    timed = began.where(start["clock"].notna()).fillna(ended.where(end["clock"].notna()))
    _read_stages(table, timed, first_day)
