"""Gives a rig log's clock times their dates, across midnight."""

import pandas as pd

_DAY = pd.Timedelta(days=1)
_LONGEST_PAUSE = pd.Timedelta(hours=8)
_LONGEST_PILE = pd.Timedelta(hours=12)


def _past_midnight(clocks: "pd.Series[pd.Timedelta]", written: bool) -> list[int]:
    """Rows of one rig and one stated date that come after the clock has wrapped."""
    late: list[int] = []
    previous, rolled, in_order = None, False, True
    for label, clock in zip(clocks.index, clocks.tolist(), strict=True):
        if previous is not None:
            if clock < previous and clock + _DAY - previous <= _LONGEST_PAUSE:
                rolled = True
            elif clock - previous > _DAY - _LONGEST_PAUSE:
                rolled, in_order = False, False
            elif clock < previous:
                in_order = False
        previous = clock
        if rolled and clock < _DAY:
            late.append(label)
    # A date written on every row is believed, unless the rows run in order straight through midnight.
    return late if in_order or not written else []


def date_the_times(
    start: pd.DataFrame,
    end: pd.DataFrame,
    day: "pd.Series[pd.Timestamp]",
    rig: "pd.Series[str]",
    written: "pd.Series[bool]",
) -> tuple["pd.Series[pd.Timestamp]", "pd.Series[pd.Timestamp]", list[int]]:
    """The start and end of each pile, and the rows that were moved to the next day.

    `start` and `end` have a `day` and a `clock`; `day` is the shift's date, and `written` says that the row itself has it.
    """
    undated = start["day"].isna() & start["clock"].notna() & day.notna()
    late: list[int] = []
    if undated.any():
        shifts = start["clock"][undated].groupby([day[undated], rig[undated].fillna("")], sort=False)
        for (date, name), clocks in shifts:
            explicit = bool(written[clocks.index].all())
            if not (explicit and (pd.Timestamp(str(date)) + _DAY, name) in shifts.groups):
                late += _past_midnight(clocks, explicit)
    day = day.mask(day.index.isin(late), day + _DAY)
    first_day = start["day"].fillna(day.where(start["clock"].notna() | end["day"].isna()))
    first_day = first_day.fillna(end["day"].where(start["clock"].notna()))
    began = first_day + start["clock"].fillna(pd.Timedelta(0))
    ended = end["day"].fillna(first_day.where(end["clock"].notna())) + end["clock"].fillna(pd.Timedelta(0))
    wraps = (ended < began) & (ended + _DAY - began <= _LONGEST_PILE)
    ended = ended.mask(wraps & end["day"].isna(), ended + _DAY)
    began = began.mask(wraps & start["day"].isna() & day.isna() & end["day"].notna(), began - _DAY)
    return began.astype("datetime64[us]"), ended.astype("datetime64[us]"), late
