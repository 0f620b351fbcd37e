"""Checks what callers hand to a Project, before anything is stored."""

import datetime as dt
import getpass
import re
import tomllib
from collections.abc import Mapping
from typing import Any, get_args

from data.importing.file_collection import FileLike, load
from data.reading.cells.numbers import UnreadableCell
from data.reading.cells.times import parse_moment
from data.reading.formats.delimited import decode
from schemas.clock import Clock
from schemas.errors import Refusal
from schemas.results.journal import JournalPosition
from schemas.settings.parsing import FromFile, check_settings
from schemas.settings.project import Settings
from schemas.wording.text import Lang, Text

SettingsLike = FileLike | Mapping[str, Any]
LONGEST_TEXT = 2000
_FIRST_YEAR, _LAST_YEAR = 1990, 2200
"""A date outside these years is taken for a slip of typing. They are Pilebook's own choice."""
REASON = Text("The reason", "原因")
CONFIRMER = Text("The name of who confirms", "确认人")


def actor(given: str | None) -> str:
    """The name for the history: the operating system's user, unless one is given."""
    try:
        return required_text(given or getpass.getuser(), Text("Your name", "操作人"))
    except (OSError, KeyError):
        return "unknown"


def required_text(value: str | None, what: Text) -> str:
    """The text without its outer spaces.

    It is refused if empty, or if a database could not hold it. `what` names it.
    """
    text = (value or "").strip()
    if not text:
        raise Refusal(Text("{what} is empty. Fill it in.", "{what}不能为空。请填写。").format(what=what))
    if len(text) > LONGEST_TEXT or re.search("[\0-\x08\x0e-\x1f\ud800-\udfff]", text):
        refusal = Text(
            "{what} must be plain text of at most {n} characters.", "{what}须为不超过 {n} 个字符的普通文字。"
        )
        raise Refusal(refusal.format(what=what, n=LONGEST_TEXT))
    return text


def language(lang: Lang) -> Lang:
    """The language, if it is one that Pilebook speaks."""
    if lang not in get_args(Lang):
        text = Text("There is no language “{lang}”. Use zh or en.", "没有语言“{lang}”。请使用 zh 或 en。")
        raise Refusal(text.format(lang=lang))
    return lang


def journal_positions(head: str) -> list[JournalPosition]:
    """The journal positions in a head that somebody typed, with or without its #. There is at least one."""
    if found := JournalPosition.find(f"#{head}"):
        return found
    raise Refusal(
        Text(
            "A verification code is written as #12- and then 32 letters and digits. Copy it whole.",
            "校验码的写法是“#12-”加 32 位字母和数字。请完整抄录。",
        )
    )


def past_day(value: dt.date | str, today: dt.date) -> dt.date:
    """The day of something that has already been done. One after `today` is refused.

    >>> past_day("2026-03-15", today=dt.date(2026, 4, 1))
    datetime.date(2026, 3, 15)
    """
    try:
        day = parse_moment(str(value)).day
    except UnreadableCell:
        day = None
    if day is None or day.year < _FIRST_YEAR:
        text = Text("“{day}” is not a date. Write it like 2026-03-15.", "“{day}”不是有效日期。请写成 2026-03-15。")
        raise Refusal(text.format(day=value))
    if day > today:
        text = Text("{day} is in the future. Record it once it is done.", "{day} 是将来的日期。请在完成后再登记。")
        raise Refusal(text.format(day=day))
    return day


def moment(value: dt.date | str | None, site_clock: Clock) -> dt.datetime | None:
    """A time on the site's clock. A bare date is the end of that day."""
    if isinstance(value, dt.datetime) and value.tzinfo and site_clock.zone:
        value = site_clock.wall(value)
    if value is None or isinstance(value, dt.datetime):
        return value and dt.datetime.combine(value.date(), value.time()).replace(microsecond=0)
    try:
        day, time_of_day = parse_moment(str(value))
    except UnreadableCell:
        day = time_of_day = None
    if day is None or not _FIRST_YEAR <= day.year <= _LAST_YEAR:
        text = Text(
            "“{time}” is not a date or time. Write it like 2026-03-15 or 2026-03-15T08:30.",
            "“{time}”不是有效的日期或时间。请写成 2026-03-15 或 2026-03-15T08:30。",
        )
        raise Refusal(text.format(time=value))
    return dt.datetime.combine(day, dt.time()) + (dt.timedelta(seconds=86399) if time_of_day is None else time_of_day)


def read_toml(source: SettingsLike) -> Mapping[str, Any]:
    """A mapping as it is, or what a TOML file says."""
    if isinstance(source, Mapping):
        return source
    file = load(source)
    try:
        return FromFile(tomllib.loads(decode(file.content)))
    except tomllib.TOMLDecodeError as error:
        text = Text(
            "{name} is not valid TOML: {cause}. Correct that line.",
            "{name} 不符合 TOML 文件的写法：{cause}。请检查引号、括号和等号是否齐全且为半角，以及同一项是否写了两次。",
        )
        at = re.search(r"line (\d+), column (\d+)", str(error))
        place = f"第 {at[1]} 行第 {at[2]} 个字符处有误" if at else "文件末尾有误"
        raise Refusal(text.format(name=file.name, cause=Text(str(error), place))) from error


def read_settings(source: SettingsLike) -> Settings:
    """Checked settings from a TOML file or a mapping."""
    return check_settings(read_toml(source))
