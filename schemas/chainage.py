"""Chainages (里程桩号) such as K12+340 or ZK12+340.5."""

import re
import unicodedata

_CHAINAGE = re.compile(
    r"((?:[A-Z]{1,4}\d?|[左右][线幅]?)?)K(\d{1,4})\+(\d{1,3}(?:\.\d+)?)|(\d{1,4})\+(\d{3}(?:\.\d+)?)"
)


def split_chainage(text: str) -> tuple[str, float]:
    """The line's prefix (Z in ZK12+340) and the distance in metres. Raises ValueError for anything else.

    >>> split_chainage("zk12 + 340.5")
    ('Z', 12340.5)
    """
    match = _CHAINAGE.fullmatch("".join(unicodedata.normalize("NFKC", text).upper().split()))
    if not match:
        raise ValueError(text)
    return match[1] or "", round(int(match[2] or match[4]) * 1000 + float(match[3] or match[5]), 3)


def chainage_m(text: str) -> float:
    """The distance along the line, in metres."""
    return split_chainage(text)[1]


def alignment(text: str) -> str:
    """The line that a chainage's prefix names: empty for the main line, Z and Y for its left and right carriageways."""
    prefix = split_chainage(text)[0]
    return {"左": "Z", "右": "Y"}.get(prefix[:1], prefix)


def same_road(one: str, other: str) -> bool:
    """Whether two alignments can mean the same ground. The main line has both carriageways, but neither has the other.

    >>> same_road("", "Z"), same_road("Z", "Y"), same_road("", "B")
    (True, False, False)
    """
    return one == other or {one, other} in ({"", "Z"}, {"", "Y"})


def format_chainage(metres: float, prefix: str = "") -> str:
    """The one spelling that is stored and shown, to the millimetre.

    >>> format_chainage(12040.5, "Z")
    'ZK12+040.5'
    """
    km, mm = divmod(round(metres * 1000), 1_000_000)
    return f"{prefix}K{km}+" + f"{mm / 1000:07.3f}".rstrip("0").rstrip(".")


def tidy_chainage(text: str) -> str:
    """A chainage in the stored spelling."""
    prefix, metres = split_chainage(text)
    return format_chainage(metres, prefix)
