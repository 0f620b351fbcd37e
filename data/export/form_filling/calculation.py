"""Works out the plain formulas of a filled form, so that a viewer that does not calculate shows their results.

Only arithmetic and the functions in `functions.py` are known. Any other formula is left with no result, never a stale one.
"""

import math
import operator
from collections.abc import Callable, Iterator, Mapping
from typing import Any
from xml.sax.saxutils import escape

from data.export.form_filling.addresses import Area, address
from data.export.form_filling.formulas import Token, function_name, reference, tokens
from data.export.form_filling.functions import (
    FUNCTIONS,
    ExcelError,
    NotWorkedOut,
    compared,
    number,
    single,
    text,
    truth,
)
from data.export.form_filling.sheets import Cell, Row, Stored
from schemas.wording.text import Text, listing

_MOST_CELLS_READ = 3_000_000
"""Bounds the time that a form's formulas can take."""
_LEVELS = (("=", "<>", "<", ">", "<=", ">="), ("&",), ("+", "-"), ("*", "/"), ("^",))
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
}
_UNWORKED = Text(
    "The formulas of {cells} are worked out when the form is opened for editing. Until then, as in Protected View, they show no result.",
    "{cells} 的公式要在启用编辑后才会计算；在此之前（如受保护的视图中）不显示结果。",
)
_NO_NUMBER = Text(
    "The formulas of {cells} compare a number with a blank or a text, such as a range. Excel takes a blank for 0 and any text for more than every number, so they may show a pass that is none. Check them before signing.",
    "{cells} 的公式把空白或文字（如范围值）当作数值比较。Excel 把空白当作 0，把文字当作大于任何数，可能误判为合格，签字前请逐一核对。",
)


class _Parser:
    """Reads a formula into nested tuples, each of which starts with its operator, function or kind of token."""

    def __init__(self, formula: str) -> None:
        self._tokens = [Token("end", ""), *(token for token in reversed(tokens(formula)) if token.kind != "space")]

    def _take(self, *texts: str) -> str:
        return self._tokens.pop().text if self._tokens[-1].text in texts else ""

    def whole(self) -> tuple[Any, ...]:
        tree = self._expression()
        if len(self._tokens) != 1:
            raise NotWorkedOut
        return tree

    def _expression(self, level: int = 0) -> tuple[Any, ...]:
        if level == len(_LEVELS):
            tree = self._operand()
            return ("/", tree, ("value", 100.0)) if self._take("%") else tree
        tree = self._expression(level + 1)
        while sign := self._take(*_LEVELS[level]):
            tree = (sign, tree, self._expression(level + 1))
        return tree

    def _operand(self) -> tuple[Any, ...]:
        token = self._tokens.pop()
        if token.text in ("-", "+"):
            return ("-", ("value", 0.0), self._operand()) if token.text == "-" else self._operand()
        if token.kind in ("number", "text"):
            return ("value", float(token.text) if token.kind == "number" else token.text[1:-1].replace('""', '"'))
        if token.text.upper() in ("TRUE", "FALSE"):
            return ("value", token.text.upper() == "TRUE")
        if token.kind == "reference":
            return ("reference", reference(token.text))
        if token.kind != "function" and token.text != "(":
            raise NotWorkedOut
        arguments = [] if self._tokens[-1].text == ")" else [self._expression()]
        while self._take(","):
            arguments.append(self._expression())
        if not self._take(")") or (token.text == "(" and len(arguments) != 1):
            raise NotWorkedOut
        return arguments[0] if token.text == "(" else (function_name(token), *arguments)


class _Calculation:
    def __init__(self, sheets: Mapping[str, dict[int, Row]]) -> None:
        self._sheets = {name.lower(): rows for name, rows in sheets.items()}
        self._last_rows = {name: max(rows, default=0) for name, rows in self._sheets.items()}
        self._arrays = {
            name: [cell.array for row in rows.values() for cell in row.cells.values() if cell.array]
            for name, rows in self._sheets.items()
        }
        self._tried: set[int] = set()
        self._cells_left = _MOST_CELLS_READ
        self._comparisons_of_no_number = 0
        self.unsound: set[int] = set()
        """The ids of the cells whose result rests on comparing a number with a blank or a text."""

    def work_out(self, cell: Cell, sheet: str, row: int) -> bool:
        """Give a formula's cell its result if it can be, and tell whether it has one."""
        if not cell.body and not cell.array and id(cell) not in self._tried:
            self._tried.add(id(cell))
            before = self._comparisons_of_no_number
            try:
                value = single(self._value(_Parser(cell.formula).whole(), sheet, row))
            except ExcelError as error:
                cell.kind, cell.value, cell.body = "e", str(error), f"<v>{error}</v>"
            except (NotWorkedOut, RecursionError, ArithmeticError, ValueError, TypeError):
                return False
            else:
                if self._comparisons_of_no_number > before and value != "":
                    self.unsound.add(id(cell))
                cell.value = 0.0 if value is None else value
                cell.kind = "str" if isinstance(value, str) else "b" if isinstance(value, bool) else "n"
                cell.body = f"<v>{escape(value) if isinstance(value, str) else format(cell.value + 0, '.15g')}</v>"  # type: ignore[operator]
        return bool(cell.body)

    def _cells(self, sheet: str, area: Area) -> Iterator[Stored]:
        if sheet not in self._sheets or any(
            a.top <= area.bottom and area.top <= a.bottom and a.left <= area.right and area.left <= a.right
            for a in self._arrays[sheet]
        ):
            raise NotWorkedOut
        rows, numbers = (
            self._sheets[sheet],
            range(area.top, max(min(area.bottom, self._last_rows[sheet]), area.top) + 1),
        )
        size = len(numbers) * (area.right - area.left + 1)
        if size > 1 and size > self._cells_left:
            raise NotWorkedOut
        self._cells_left -= size
        for row in numbers:
            cells = rows[row].cells if row in rows else {}
            for column in range(area.left, area.right + 1):
                cell = cells.get(column)
                if cell and (cell.kind == "d" or (cell.formula and not self.work_out(cell, sheet, row))):
                    raise NotWorkedOut
                if cell and cell.kind == "e":
                    # Some functions pass over an error in a range, and others stop at it.
                    raise NotWorkedOut if size > 1 else ExcelError(cell.value)
                yield cell.value if cell else None

    def _value(self, tree: tuple[Any, ...], sheet: str, row: int) -> Stored | list[Stored]:
        kind, *parts = tree
        if kind == "value":
            return parts[0]  # type: ignore[no-any-return]
        if kind == "reference":
            return list(self._cells(parts[0].sheet or sheet, parts[0].area))
        if kind == "ROW" and (not parts or (parts[0][0] == "reference" and not parts[0][1].end)):
            return float(parts[0][1].start.row if parts else row)
        if kind == "IF" and len(parts) in (2, 3):
            branch = 1 if truth(self._value(parts[0], sheet, row)) else 2
            return self._value(parts[branch], sheet, row) if branch < len(parts) else False
        if kind == "IFERROR" and len(parts) == 2:
            try:
                return single(self._value(parts[0], sheet, row))
            except ExcelError:
                return single(self._value(parts[1], sheet, row))
        if kind not in FUNCTIONS and not any(kind in level for level in _LEVELS):
            raise NotWorkedOut
        try:
            values = [self._value(part, sheet, row) for part in parts]
        except ExcelError as error:
            if kind.startswith(("COUNT", "IS")):
                raise NotWorkedOut from error
            raise
        if kind in ("<", ">", "<=", ">=") and any(isinstance(single(value), str | None) for value in values):
            self._comparisons_of_no_number += 1
        result = FUNCTIONS[kind](*values) if kind in FUNCTIONS else _operated(kind, *values)
        if isinstance(result, float) and not math.isfinite(result):
            raise NotWorkedOut
        return result


def _operated(sign: str, left: Any, right: Any) -> Stored:
    if sign == "&":
        return text(left) + text(right)
    if sign not in _ARITHMETIC:
        return compared(sign, single(left), single(right))
    first, second = number(left), number(right)
    if sign == "/" and not second:
        raise ExcelError("#DIV/0!")
    result = _ARITHMETIC[sign](first, second)
    # Excel takes a difference that is only the error of rounding for nought.
    return 0.0 if sign in "+-" and abs(result) < abs(first) * 1e-15 else result


def calculate(sheets: Mapping[str, dict[int, Row]]) -> list[Text]:
    """Give the formulas of filled sheets their results, and give notes of those that have none or an unsound one."""
    calculation = _Calculation(sheets)
    cells: dict[Text, list[str]] = {_NO_NUMBER: [], _UNWORKED: []}
    for name, rows in sheets.items():
        for row, line in rows.items():
            for column, cell in line.cells.items():
                if cell.formula and not calculation.work_out(cell, name.lower(), row):
                    cells[_UNWORKED].append(f"{name}!{address(row, column)}")
                elif id(cell) in calculation.unsound:
                    cells[_NO_NUMBER].append(f"{name}!{address(row, column)}")
    return [note.format(cells=listing(names, 5)) for note, names in cells.items() if names]
