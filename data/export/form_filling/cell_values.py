"""Turns values into cells. A number or a date that is alone in its cell keeps its type, and text is only ever text."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from data.export.form_filling.notation import Field
from data.export.form_filling.sheets import Run
from data.export.form_filling.values import Value
from schemas.wording.text import Lang, Text

Shown: TypeAlias = Value | list[Value]

MAX_TEXT = 32_767
"""The most characters that Excel holds in a cell."""
_YES, _NO = Text("Yes", "是"), Text("No", "否")
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")


def plain(value: Any) -> Value:
    """A value as one of Python's own types. One that is missing or not finite is None."""
    if value is None or type(value) in (str, int, bool):
        return value  # type: ignore[no-any-return]
    if isinstance(value, float | Decimal | np.floating):
        return float(value) if math.isfinite(value) else None
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if isinstance(value, dt.datetime | dt.time):
        return value.replace(tzinfo=None)
    return value if isinstance(value, dt.date) else str(value)


def as_text(value: Shown, lang: Lang) -> str:
    """A value as it reads within a sentence.

    >>> as_text([0.1 + 0.2, 500.0, True, dt.datetime(2026, 4, 27, 8, 5)], "zh")
    '0.3、500、是、2026-04-27 08:05'
    """
    if isinstance(value, str):
        return _UNWRITABLE.sub(" ", value.replace("\r\n", "\n").replace("\r", "\n"))
    if isinstance(value, list):
        return Text(", ", "、")(lang).join(as_text(one, lang) for one in value if one is not None)
    if isinstance(value, bool):
        return (_YES if value else _NO)(lang)
    if isinstance(value, float):
        return format(Decimal(f"{value + 0:.15g}"), "f")
    if isinstance(value, dt.datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, dt.time):
        return value.isoformat("seconds" if value.second else "minutes")
    return "" if value is None else str(value)


def escaped(text: str) -> str:
    """A text in which Excel finds none of its own escapes, such as _x000D_."""
    return _ESCAPE.sub("_x005F_", text)


def serial(value: dt.date | dt.time, *, from_1904: bool) -> tuple[float, str] | None:
    """The number that stands for a date or a time, and a format for it. A day before Excel's calendar has none."""
    clock = value.time() if isinstance(value, dt.datetime) else value if isinstance(value, dt.time) else dt.time()
    fraction = (clock.hour * 3600 + clock.minute * 60 + clock.second) / 86_400
    hours = "hh:mm:ss" if clock.second else "hh:mm"
    if isinstance(value, dt.time):
        return fraction, hours
    if value.year < 1904:
        return None
    days = value.toordinal() - (dt.date(1904, 1, 1) if from_1904 else dt.date(1899, 12, 30)).toordinal()
    return days + fraction, f"yyyy-mm-dd {hours}" if isinstance(value, dt.datetime) else "yyyy-mm-dd"


def substituted(pieces: Sequence[str], fields: Sequence[Field], texts: Sequence[str]) -> list[str]:
    """The pieces of a text with its fields replaced. A field's text goes into the piece that the field begins in."""
    whole, result, start = "".join(pieces), [], 0
    for piece in pieces:
        end, at, parts = start + len(piece), start, []
        for field, text in zip(fields, texts, strict=True):
            if field.end > start and field.start < end:
                parts += [whole[at : field.start], text] if field.start >= start else []
                at = field.end
        result.append("".join(parts) + whole[at:end])
        start = end
    return result


def length(text: str) -> int:
    """The length of a text as Excel counts it, where a rare character takes two."""
    return len(text.encode("utf-16-le")) // 2


def shortened(texts: Sequence[str], room: int) -> list[str]:
    """Texts cut to fit into `room` together. The longest are cut, and end in an ellipsis."""
    result = list(texts)
    for done, place in enumerate(sorted(range(len(texts)), key=lambda place: length(texts[place]))):
        share = max(room // (len(texts) - done), 1)
        if length(texts[place]) > share:
            result[place] = texts[place].encode("utf-16-le")[: 2 * (share - 1)].decode("utf-16-le", "ignore") + "…"
        room -= length(result[place])
    return result


def filled_runs(runs: Sequence[Run], fields: Sequence[Field], texts: Sequence[str]) -> tuple[Run, ...]:
    """A cell's runs with its fields replaced."""
    pieces = substituted([run.text for run in runs], fields, texts)
    return tuple(Run(piece, run.font) for piece, run in zip(pieces, runs, strict=True) if piece)
