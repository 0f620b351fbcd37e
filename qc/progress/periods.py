"""The period that a progress report covers."""

import calendar
import datetime as dt
import re
from dataclasses import dataclass
from typing import Literal

from schemas.errors import Refusal
from schemas.wording.text import Text

Span = Literal["week", "month"]
_TITLES = {
    "week": Text("Weekly progress report", "施工进度周报"),
    "month": Text("Monthly progress report", "施工进度月报"),
}
_DAY = dt.timedelta(days=1)


@dataclass(frozen=True, slots=True)
class Period:
    """The days from `first` to `last`, reported on as a week or as a month."""

    span: Span
    first: dt.date
    last: dt.date

    def __contains__(self, day: dt.date) -> bool:
        return self.first <= day <= self.last

    @property
    def days(self) -> int:
        """How many days it has."""
        return (self.last - self.first).days + 1

    @property
    def before(self) -> "Period":
        """The period of as many days that ends the day before it."""
        return Period(self.span, self.first - self.days * _DAY, self.first - _DAY)

    @property
    def is_usual(self) -> bool:
        """Whether it is as long as a week, or else as a month or the start of a calendar month."""
        if self.span == "week":
            return self.days == 7
        return self.first == self.last.replace(day=1) or 28 <= self.days <= 31

    @property
    def title(self) -> Text:
        """What the report on it is called."""
        return _TITLES[self.span] if self.is_usual else Text("Progress report", "施工进度阶段报告")


def month_end(text: object) -> dt.date | None:
    """The last day of a month that is written without a day; None for anything else.

    >>> str(month_end("2028-2")), str(month_end("2026年3月")), month_end("2026-03-15"), month_end("2026-13")
    ('2028-02-29', '2026-03-31', None, None)
    """
    if not (match := re.fullmatch(r"(20\d\d)[-/.年](0?[1-9]|1[0-2])月?", str(text).strip())):
        return None
    year, month = map(int, match.groups())
    return dt.date(year, month, calendar.monthrange(year, month)[1])


def period_of(span: Span, first: dt.date | None, last: dt.date | None, *, today: dt.date) -> Period:
    """The period between two days, which ends today at the latest.

    With no `first` it is the seven days, or the calendar month, up to `last`. With only `first` it runs on to today.

    >>> print(period_of("month", None, dt.date(2026, 3, 20), today=dt.date(2026, 5, 1)).first)
    2026-03-01
    """
    if span not in ("week", "month"):
        raise Refusal(Text("A report is for a week or a month.", "报告期只能是周（week）或月（month）。"))
    last = last or today
    first = first or (last - 6 * _DAY if span == "week" else last.replace(day=1))
    if first > today:
        text = Text(
            "The period starts after today, {today}. Choose earlier days.", "报告期在今天（{today}）之后。请另选日期。"
        )
        raise Refusal(text.format(today=today))
    if first > last:
        raise Refusal(
            Text("The period starts after it ends. Swap the two days.", "报告期的起始日期晚于结束日期。请对调。")
        )
    return Period(span, first, min(last, today))
