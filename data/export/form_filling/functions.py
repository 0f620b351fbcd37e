"""The Excel functions that forms commonly use. Wherever Excel's answer is in doubt they give none.

An argument is a value, or the list of a reference's values.
"""

import math
import operator
import re
import statistics
from collections.abc import Callable
from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal
from functools import partial
from typing import Any, TypeAlias

from data.export.form_filling.cell_values import MAX_TEXT
from data.export.form_filling.sheets import Stored

_Argument: TypeAlias = Stored | list[Stored]
_COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


class NotWorkedOut(Exception):
    """A formula is left to the spreadsheet program."""


class ExcelError(Exception):
    """A formula's result is an error, such as #DIV/0!."""


def single(argument: _Argument) -> Stored:
    """An argument as one value."""
    if isinstance(argument, list) and len(argument) != 1:
        raise NotWorkedOut
    return argument[0] if isinstance(argument, list) else argument


def number(argument: _Argument) -> float:
    """An argument as a number. How text with digits is read depends on the user's settings."""
    value = single(argument)
    if isinstance(value, str):
        raise NotWorkedOut if re.search(r"\d", value) else ExcelError("#VALUE!")
    return float(value or 0)


def text(argument: _Argument) -> str:
    """An argument as text."""
    value = single(argument)
    result = f"{value:.15g}" if isinstance(value, float) else str(value).upper() if isinstance(value, bool) else value
    if (isinstance(value, float) and "e" in str(result)) or len(result or "") > MAX_TEXT // 2:
        raise NotWorkedOut
    return result or ""


def truth(argument: _Argument) -> bool:
    """An argument as a condition."""
    if isinstance(value := single(argument), str):
        raise NotWorkedOut
    return bool(value)


def compared(sign: str, left: Stored, right: Stored) -> bool:
    """Two values compared as Excel does: to 15 digits, without regard to case, and with any text above any number."""

    def rank(value: Stored, other: Stored) -> tuple[int, Any]:
        if value is None:
            value = type(other)() if other is not None else 0.0
        if isinstance(value, str):
            return 1, value.lower()
        return (2, value) if isinstance(value, bool) else (0, float(f"{value:.15g}"))

    if isinstance(left, str) and isinstance(right, str) and sign not in ("=", "<>"):
        raise NotWorkedOut
    return bool(_COMPARISONS[sign](rank(left, right), rank(right, left)))


def _numbers(arguments: tuple[_Argument, ...]) -> list[float]:
    found: list[float] = []
    for argument in arguments:
        found += [v for v in argument if isinstance(v, float)] if isinstance(argument, list) else [number(argument)]
    return found


def _statistic(function: Callable[[list[float]], float], fewest: int, *arguments: _Argument) -> float:
    if len(numbers := _numbers(arguments)) < fewest:
        raise ExcelError("#DIV/0!")
    return function(numbers)


def _rounded(mode: str, value: _Argument, places: _Argument) -> float:
    return float(Decimal(f"{number(value):.15g}").quantize(Decimal(1).scaleb(-int(number(places))), mode))


def _count_if(values: _Argument, criterion: _Argument) -> float:
    written = text(criterion)
    sign = next((sign for sign in ("<>", "<=", ">=", "<", ">", "=") if written.startswith(sign)), "")
    wanted = written.removeprefix(sign)
    if not isinstance(values, list) or sign == "<>":
        raise NotWorkedOut
    if re.fullmatch(r"-?\d+\.?\d*", wanted) and not any(isinstance(v, str) and re.search(r"\d", v) for v in values):
        return float(sum(isinstance(v, float) and compared(sign or "=", v, float(wanted)) for v in values))
    if sign in ("", "=") and re.fullmatch(r"[^\d*?~]+", wanted) and wanted.upper() not in ("TRUE", "FALSE"):
        return float(sum(isinstance(v, str) and v.lower() == wanted.lower() for v in values))
    raise NotWorkedOut


def _conditions(arguments: tuple[_Argument, ...]) -> list[bool]:
    if any(single(argument) is None for argument in arguments):
        raise NotWorkedOut
    return [truth(argument) for argument in arguments]


def _listed(arguments: tuple[_Argument, ...]) -> list[Stored]:
    if not all(isinstance(argument, list) for argument in arguments):
        raise NotWorkedOut
    return [value for argument in arguments if isinstance(argument, list) for value in argument]


FUNCTIONS: dict[str, Callable[..., Stored]] = {
    "SUM": partial(_statistic, math.fsum, 0),
    "AVERAGE": partial(_statistic, statistics.fmean, 1),
    "STDEV": partial(_statistic, statistics.stdev, 2),
    "STDEV.S": partial(_statistic, statistics.stdev, 2),
    "MIN": lambda *arguments: min(_numbers(arguments), default=0.0),
    "MAX": lambda *arguments: max(_numbers(arguments), default=0.0),
    "COUNT": lambda *arguments: float(sum(isinstance(value, float) for value in _listed(arguments))),
    "COUNTA": lambda *arguments: float(sum(value is not None for value in _listed(arguments))),
    "COUNTIF": _count_if,
    "ROUND": partial(_rounded, ROUND_HALF_UP),
    "ROUNDUP": partial(_rounded, ROUND_UP),
    "ROUNDDOWN": partial(_rounded, ROUND_DOWN),
    "ABS": lambda value: abs(number(value)),
    "SQRT": lambda value: math.sqrt(number(value)),
    "PI": lambda: math.pi,
    "AND": lambda *arguments: all(_conditions(arguments)),
    "OR": lambda *arguments: any(_conditions(arguments)),
    "NOT": lambda value: not truth(value),
    "ISBLANK": lambda value: single(value) is None,
    "ISNUMBER": lambda value: isinstance(single(value), float),
}
