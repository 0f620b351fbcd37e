"""Identifiers of piles, rigs and sites. They are text: 007 stays 007."""

import re
import unicodedata

_INVISIBLE = re.compile("[\u200b-\u200f\u2060\ufeff]")
_DASHES = str.maketrans(dict.fromkeys("‐‑‒–—―−", "-"))


def tidy_name(name: str) -> str:
    """The name as stored: half-width, with single spaces and none at the ends."""
    return " ".join(_INVISIBLE.sub("", unicodedata.normalize("NFKC", name)).split())


def name_key(name: str) -> str:
    """What two spellings of one name share: they may differ in case, width, spaces, dashes or a trailing # or 号.

    >>> name_key("Ｐ 1#"), name_key("p1号")
    ('p1', 'p1')
    """
    if name.isascii() and name.replace("-", "").replace("/", "").isalnum():
        return name.lower()
    plain = tidy_name(name).translate(_DASHES).casefold().replace(" ", "")
    return plain.rstrip("#号") or plain


def name_keys(names: list[str]) -> list[str]:
    """The `name_key` of each name. Plain ASCII names, as nearly all are, are done in one step."""
    joined = "\n".join(names)
    if names and re.fullmatch(r"[\w\n+./-]*", joined, re.ASCII) and joined.count("\n") == len(names) - 1:
        return joined.lower().split("\n")
    return [name_key(name) for name in names]


def loose_batch_key(name: str) -> str:
    """What a batch's name has in common with a careless spelling of it, such as S01 or S-01批 for S-01."""
    return re.sub("[-_]|批次?$", "", name_key(name))


def natural_key(name: str) -> list[str]:
    """What sorts names as people do, with P2 before P10.

    >>> sorted(["P10", "P2"], key=natural_key)
    ['P2', 'P10']
    """
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
