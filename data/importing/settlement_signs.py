"""Sheets that write settlement as negative. Pilebook stores it as positive downward."""

import re
from collections.abc import Callable, Iterable
from typing import Literal

import pandas as pd

from schemas.wording.text import Text

Sign = Literal["positive", "negative"]

_DOWN, _UP = "(?:下沉|沉降量?|向下|下降)", "(?:上升|隆起|上抬|向上|回弹)"
_MINUS, _PLUS = "(?:负|[-－−])[值号]?[”\"']?", "(?:正|[+＋])[值号]?[”\"']?"
_MEANS, _IS = "(?:表示|代表|为)", "(?:值|方向)?(?:为|取|记为|以)[“\"']?"
_CONVENTIONS: tuple[tuple[Sign, str, str], ...] = (("negative", _MINUS, _PLUS), ("positive", _PLUS, _MINUS))
_SAYS = {
    sign: re.compile(
        f"{_DOWN}{_IS}{own}|{_UP}{_IS}{other}|{own}{_MEANS}{_DOWN}|{other}{_MEANS}{_UP}|"
        f"(?:settlement|down(?:ward)?s?)(?:is|are|as|=|:)*{sign}|{sign}(?:values?)?(?:is|are|means?|indicates?|=|:)*(?:settlement|down)",
        re.IGNORECASE,
    )
    for sign, own, other in _CONVENTIONS
}
_TURNED = Text(
    "Settlement is written as negative here, and was stored as positive downward. If the ground really rose, say that "
    "settlement is written as positive (--settlement positive).",
    "该表以负值表示下沉，已换算为向下为正。若确为隆起，请指定沉降以正值表示（--settlement positive）。",
)
_KEPT = Text(
    "The settlements are negative, and were stored as heave. If this sheet writes settlement as negative, say so (--settlement negative).",
    "沉降值为负，已按隆起保存。若该表以负值表示下沉，请指定（--settlement negative）。",
)
_CHANGED = Text(
    "Earlier sheets wrote settlement as negative, but these values are positive, and were stored as settlement. If the "
    "ground rose, undo this import and repeat it, saying that settlement is written as negative (--settlement negative).",
    "此前的表以负值表示下沉，而本表数值为正，已按下沉保存。若实为隆起，请撤销后重新导入，并指定沉降以负值表示（--settlement negative）。",
)


def stated_sign(cells: Iterable[str]) -> Sign | None:
    """The convention that a sheet's title or notes spell out."""
    said = {sign for cell in cells for sign, pattern in _SAYS.items() if pattern.search("".join(cell.split()))}
    return said.pop() if len(said) == 1 else None


def settle_sign(
    values: "pd.Series[float]",
    stated: Sign | None,
    standard: bool,
    habit: Callable[[], Sign | None],
    ever_turned: Callable[[], bool],
) -> tuple[bool, Text | None]:
    """Whether the settlement points' values must change sign, and what to tell the person.

    Without a stated convention, a `standard` heading means what it says. Under any other, negative values keep the
    `habit` of these points' earlier sheets; with none, ground under fill goes down. Positive values are never turned,
    since a negative habit may rest on one early sheet of survey noise, but a break with that habit is pointed out.
    `ever_turned` says whether any import was turned, which is quicker to learn than the habit.
    """
    if stated:
        return stated == "negative", _TURNED if stated == "negative" else None
    if not values.sum() < 0:
        changed = not standard and (values > 0).any() and ever_turned() and habit() == "negative"
        return False, _CHANGED if changed else None
    mostly_negative = -values[values < 0].sum() >= 0.7 * values.abs().sum()
    turn = not standard and (habit() or ("negative" if mostly_negative else "positive")) == "negative"
    return turn, _TURNED if turn else _KEPT
