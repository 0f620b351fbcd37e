"""The days that a piling report covers."""

import datetime as dt

import numpy as np

from qc.assessment import Assessment
from schemas.errors import Refusal
from schemas.wording.text import Text

_REVERSED = Text(
    "The period starts on {first}, after it ends on {last}. Swap the two days.",
    "起始日期 {first} 晚于结束日期 {last}。请对调。",
)
_EMPTY_DAY = Text(
    "No pile is logged on {first}. Choose another day, or upload its log.",
    "{first} 没有施工记录。请另选日期，或先上传当日记录。",
)
_EMPTY_PERIOD = Text(
    "No pile is logged from {first} to {last}. Choose other days, or upload their logs.",
    "{first} 至 {last} 没有施工记录。请另选日期，或先上传这些天的记录。",
)
_DAYS_WITH_PILES = Text(
    "A pile counts on the day that it was finished: the first here on {first}, and the last on {last}.",
    "每根桩按完成日期计入；所选范围内最早为 {first}，最晚为 {last}。",
)


def piling_period(
    assessment: Assessment, lot: str | None, first: dt.date | None, last: dt.date | None, *, today: dt.date
) -> tuple[dt.date, dt.date]:
    """The first and the last day. With no last it ends with the latest pile, and with no first it is one day.

    It refuses a period that is reversed, or in which the site or the lot finished no pile.
    """
    finished = assessment.piles.finished_day[assessment.scope(lot).members]
    days: list[dt.date] = np.unique(finished[~np.isnat(finished)]).tolist()
    if first and last and first > last:
        raise Refusal(_REVERSED.format(first=first, last=last))
    if last is None:
        last = days[-1] if days and days[-1] >= (first or days[-1]) else max(today, first or today)
    first = first or last
    if not any(first <= day <= last for day in days):
        text = (_EMPTY_DAY if first == last else _EMPTY_PERIOD).format(first=first, last=last)
        raise Refusal(text + _DAYS_WITH_PILES.format(first=days[0], last=days[-1]) if days else text)
    return first, last
