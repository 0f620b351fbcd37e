"""The types of value that a project's settings take, and how each is checked."""

import datetime as dt
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from schemas.chainage import tidy_chainage
from schemas.clock import zone_names
from schemas.names import tidy_name
from schemas.settings.base import need, number
from schemas.wording.text import Text


def _name(value: str) -> str:
    need(
        tidy_name(value) and tidy_name(value).isprintable(), "give a name in visible characters", "请填写可见字符的名称"
    )
    return tidy_name(value)


def _chainage(value: str) -> str:
    try:
        return tidy_chainage(value)
    except ValueError:
        raise ValueError(Text("write a chainage such as K12+340", "请按 K12+340 的格式填写")) from None


def _pair(value: object) -> object:
    need(
        isinstance(value, list | tuple) and len(value) == 2,
        "give its back and its ahead chainage, as K12+080 = K12+030",
        "请填写断链前、后两个桩号，如 K12+080 = K12+030",
        'chain_breaks = [["K12+080", "K12+030"]]',
    )
    return value


def _not_a_number(value: object) -> object:
    """A number would be taken for seconds since 1970."""
    is_number = isinstance(value, int | float) or (isinstance(value, str) and value.strip().isdigit())
    need(not is_number, "must be a date, like 2026-03-15", "须为日期，如 2026-03-15")
    return value


def known_time_zone(value: str | None) -> str | None:
    """The name of a time zone, refused unless there is such a zone."""
    need(
        value is None or value in zone_names(),
        "give the name of a time zone, such as Asia/Shanghai",
        "请填写时区名称，如北京时间为 Asia/Shanghai",
    )
    return value


def _ordered(pair: tuple[float, float]) -> tuple[float, float]:
    need(pair[0] <= pair[1], "give the low end first", "请先填下限，再填上限")
    return pair


def _days_by_month(value: object) -> object:
    """A form gives the list as one text."""
    days = value
    if isinstance(value, str):
        days = [int(part) if part.isdecimal() else part for part in re.split(r"[\s,，、;；]+", value) if part]
    need(
        isinstance(days, list | tuple) and len(days) <= 60 and all(type(n) is int and 1 <= n <= 92 for n in days),
        "give a whole number of days from 1 to 92 for each month, as [3, 7, 15]",
        "请按月依次填写 1 至 92 的整数天数，如 3、7、15",
    )
    return days


def _numbers(value: object) -> object:
    """A form gives the list as one text."""
    if isinstance(value, str):
        parts = [part for part in re.split(r"[\s,，、;；]+", value) if part]
        value = [float(part) if re.fullmatch(r"\d+\.?\d*|\.\d+", part) else part for part in parts]
    need(
        isinstance(value, list | tuple)
        and len(value) <= 200
        and all(type(n) in (int, float) and 0 <= n < 1e9 for n in value),
        "give only the numbers, as [200, 0.6]",
        "请只填写数值，如 200、0.6",
    )
    return value


def compaction_as_ratio(value: float | None) -> float | None:
    """A degree of compaction as a ratio, whether it was written as 0.94 or as 94."""
    need(value is None or value <= 1 or value >= 50, "write it as 0.94 or as 94", "请按 0.94 或 94 的形式填写")
    return round(value / 100, 6) if value and value > 1 else value


Name = Annotated[
    str, BeforeValidator(lambda v: str(v) if type(v) is int else v), Field(max_length=100), AfterValidator(_name)
]
Day = Annotated[dt.date, BeforeValidator(_not_a_number)]
Chainage = Annotated[str, AfterValidator(_chainage)]
ChainBreak = Annotated[tuple[Chainage, Chainage], BeforeValidator(_pair)]
_Bound = Annotated[float, number(0, 3600)]
Range = Annotated[tuple[_Bound, _Bound], AfterValidator(_ordered)]
MonthlyIntervals = Annotated[tuple[int, ...], BeforeValidator(_days_by_month)]
NumberList = Annotated[tuple[float, ...], BeforeValidator(_numbers)]
SoilClass = Literal["clay", "silt", "sand"]
OtherProbe = Literal["light", "super_heavy", "dpl", "dpm", "dph", "dpsh_a", "dpsh_b", "other_probe"]
Datum = Literal["pile_top", "platform"]
