"""The site's clock, from which "now" and "today" are taken."""

import datetime as dt
from dataclasses import dataclass
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from schemas.wording.text import Text

ASK_TIME_ZONE = Text(
    "The project does not know the site's time zone. If this clock is not the site's, a release is stamped at the wrong hour, and a layer placed during a hold can pass.",
    "项目尚未设置工地所在时区。若本机时间与工地时间不同，解除暂停的时间会记错，暂停期间的填筑可能被漏判。",
)
SET_TIME_ZONE = Text(
    'Put time_zone = "Asia/Shanghai", or the site\'s own, at the top of the settings and run “configure”.',
    '请在设置文件开头写上 time_zone = "Asia/Shanghai"（或工地所在时区），再运行“configure”。',
)
CHINA = "Asia/Shanghai"
_NAMES_OF_UTC = ("UTC", "UCT", "GMT", "Universal", "Zulu", "Greenwich")
_WATCH_TOLERANCE = dt.timedelta(minutes=15)
"""How far a watch on site may be ahead. It is Pilebook's own choice."""
_UNKNOWN_ZONE_TOLERANCE = dt.timedelta(hours=14)
"""How far any time zone is ahead of UTC."""


@cache
def zone_names() -> frozenset[str]:
    """The names of the IANA time zone database, such as Asia/Shanghai."""
    return frozenset(available_timezones() - {"localtime", "Factory"})


def computer_zone() -> str | None:
    """This computer's time zone; None if it has no name in the database."""
    import tzlocal

    try:
        name = tzlocal.get_localzone_name()
    except (LookupError, ValueError):
        return None
    return name if name in zone_names() else None


@dataclass(frozen=True, slots=True)
class Clock:
    """The wall clock of a time zone. Without a `zone` it is the clock of whichever computer asks.

    >>> Clock("Asia/Shanghai").wall(dt.datetime(2026, 7, 1, 20, tzinfo=dt.UTC))
    datetime.datetime(2026, 7, 2, 4, 0)
    """

    zone: str | None = None

    def local(self, instant: dt.datetime) -> dt.datetime:
        """The same instant, in this zone."""
        return instant.astimezone(ZoneInfo(self.zone) if self.zone else None)

    def wall(self, instant: dt.datetime) -> dt.datetime:
        """What the clock shows at an instant. Records hold times in this form, without a zone."""
        return self.local(instant).replace(tzinfo=None)

    def now(self) -> dt.datetime:
        """What the clock shows now, to the second and without a zone."""
        return self.wall(dt.datetime.now(dt.UTC)).replace(microsecond=0)

    def today(self) -> dt.date:
        """Today's date by this clock."""
        return self.now().date()

    @property
    def in_doubt(self) -> bool:
        """Whether it may not be the site's: no zone is set, or it is the UTC that servers come with."""
        return self.zone is None or self.zone.removeprefix("Etc/") in _NAMES_OF_UTC

    @property
    def slack(self) -> dt.timedelta:
        """How far an honest record's time may be ahead of this clock."""
        return _WATCH_TOLERANCE if self.zone else _UNKNOWN_ZONE_TOLERANCE
