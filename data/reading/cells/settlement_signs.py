"""Sheets that write settlement as negative. Pilebook stores it as positive downward."""

import re
from collections.abc import Callable, Iterable
from typing import Literal

import pandas as pd

from schemas.wording.text import Text

Sign = Literal["positive", "negative"]
"""How a sheet writes a downward movement."""
_MOSTLY_NEGATIVE = 0.7
"""The share of a sheet's movement that must be negative for that to be taken as its convention. It is Pilebook's own choice."""

_DOWN, _UP = "(?:下沉|沉降量?|向下|下降)", "(?:上升|隆起|上抬|向上|回弹)"
_MINUS, _PLUS = "(?:负|[-－−])[值号]?[”\"']?", "(?:正|[+＋])[值号]?[”\"']?"
_MEANS, _IS = "(?:表示|代表|为)", "(?:值|方向)?(?:为|取|记为|以)[“\"']?"
_CONVENTIONS: tuple[tuple[Sign, str, str], ...] = (("negative", _MINUS, _PLUS), ("positive", _PLUS, _MINUS))
_STATEMENTS = {
    sign: re.compile(
        f"{_DOWN}{_IS}{own}|{_UP}{_IS}{other}|{own}{_MEANS}{_DOWN}|{other}{_MEANS}{_UP}|"
        f"(?:settlement|down(?:ward)?s?)(?:is|are|as|=|:)*{sign}|{sign}(?:values?)?(?:is|are|means?|indicates?|=|:)*(?:settlement|down)",
        re.IGNORECASE,
    )
    for sign, own, other in _CONVENTIONS
}
_STORED_AS_SETTLEMENT = Text(
    "Settlement is written as negative here, and was stored as positive downward. If the ground really rose, say that "
    "settlement is written as positive (--settlement positive).",
    "该表以负值表示下沉，已换算为向下为正。若确为隆起，请指定沉降以正值表示（--settlement positive）。",
)
_STORED_AS_HEAVE = Text(
    "The settlements are negative, and were stored as heave. If this sheet writes settlement as negative, say so (--settlement negative).",
    "沉降值为负，已按隆起保存。若该表以负值表示下沉，请指定（--settlement negative）。",
)
_UNLIKE_EARLIER_SHEETS = Text(
    "Earlier sheets wrote settlement as negative, but these values are positive, and were stored as settlement. If the "
    "ground rose, undo this import and repeat it, saying that settlement is written as negative (--settlement negative).",
    "此前的表以负值表示下沉，而本表数值为正，已按下沉保存。若实为隆起，请撤销后重新导入，并指定沉降以负值表示（--settlement negative）。",
)


def stated_sign(cells: Iterable[str]) -> Sign | None:
    """The convention that a sheet's title or notes spell out; None if they give none, or both.

    >>> stated_sign(["注：下沉为负"]), stated_sign(["Settlement is positive"]), stated_sign(["Readings"])
    ('negative', 'positive', None)
    """
    signs = {sign for cell in cells for sign, pattern in _STATEMENTS.items() if pattern.search("".join(cell.split()))}
    return signs.pop() if len(signs) == 1 else None


def decide_sign(
    values: "pd.Series[float]",
    stated: Sign | None,
    *,
    standard_heading: bool,
    earlier_sign: Callable[[], Sign | None],
    any_import_negated: Callable[[], bool],
) -> tuple[bool, Text | None]:
    """Whether the settlement points' values must change sign, and what to tell the person.

    Without a `stated` convention, a standard heading means what it says. Under any other, negative values keep the
    `earlier_sign` of these points' sheets; with none, ground under fill goes down. Positive values are never negated,
    since a negative convention may rest on one early sheet of survey noise, but a break with it is pointed out.
    `any_import_negated` is asked first, because it is quicker to answer than `earlier_sign`.
    """
    if stated:
        return stated == "negative", _STORED_AS_SETTLEMENT if stated == "negative" else None
    if not values.sum() < 0:
        unlike_earlier = (
            not standard_heading and (values > 0).any() and any_import_negated() and earlier_sign() == "negative"
        )
        return False, _UNLIKE_EARLIER_SHEETS if unlike_earlier else None
    mostly_negative = -values[values < 0].sum() >= _MOSTLY_NEGATIVE * values.abs().sum()
    apparent_sign = "negative" if mostly_negative else "positive"
    negate = not standard_heading and (earlier_sign() or apparent_sign) == "negative"
    return negate, _STORED_AS_SETTLEMENT if negate else _STORED_AS_HEAVE
