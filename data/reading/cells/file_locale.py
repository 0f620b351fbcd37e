"""Works out how a file writes its numbers and dates, from all its tables together."""

import re
from collections.abc import Iterator

import pandas as pd

from data.reading.cells.columns import PLAIN_NUMBER, FileLocale
from data.reading.cells.numbers import DecimalMark, decimal_mark
from data.reading.cells.scanning import holds_any, starts_with_digit
from data.reading.cells.times import date_order, only_year
from data.reading.tables import RawTable
from schemas.results.imports import DateOrder

_LONGEST_DATE = 14
"""How many characters of a cell are enough to hold its date. Dropping the clock time leaves few distinct cells."""


def _columns_of_type(tables: list[RawTable], *types: str) -> "Iterator[pd.Series[str]]":
    for table in tables:
        for position, match in table.plan.columns.items():
            if match.column.type in types:
                yield table.column(position)


def _decimal_mark(tables: list[RawTable], separator: str) -> DecimalMark:
    has_commas = any(holds_any(column, ",，") for column in _columns_of_type(tables, "number"))
    if not has_commas and separator != ";":
        return "."
    cells = {cell for column in _columns_of_type(tables, "number") for cell in column.unique().tolist()}
    mark = decimal_mark(cells)
    if not has_commas:
        # Semicolons go with decimal commas, and where those are used 1.400 is fourteen hundred.
        return mark or "either"
    # A workbook's true numbers always arrive with a point, whatever was typed in its text cells.
    if mark == "," and not separator and any("." in cell and re.fullmatch(PLAIN_NUMBER, cell) for cell in cells):
        return None
    return mark


def detect_locale(tables: list[RawTable], separator: str, order: DateOrder | None) -> FileLocale:
    """The file's decimal mark, date order and year. A workbook has no `separator`; `order` is the person's choice."""
    contexts = [context for table in tables for context in table.distinct_contexts()]
    title_dates = {value.text for context in contexts for name, value in context.items() if name.endswith("date")}
    title_months = {context["year"].text for context in contexts if "year" in context}
    dates = set(title_dates)
    for column in _columns_of_type(tables, "date", "time"):
        # A date that starts with its year leaves nothing to work out.
        cells = column[~starts_with_digit(column, 4)].unique().tolist()
        dates.update(cell[:_LONGEST_DATE] for cell in cells if not cell[:4].isdecimal())
    year = only_year(title_dates | title_months, dates)
    return FileLocale(_decimal_mark(tables, separator), order or date_order(dates), year)
