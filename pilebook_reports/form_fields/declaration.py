"""The terms in which a field is declared, and how a stored value is printed."""

import datetime as dt
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from data.export.form_filling import Value
from pilebook_reports.form_fields.selection import Selection, SiteSelection
from pilebook_reports.tables.results import shorthand_text
from schemas.records.columns import Column
from schemas.records.shorthand import WRITTEN, in_row
from schemas.wording.text import Lang, Text
from schemas.wording.words import WORDS


def chinese_key(label: Text) -> str:
    """The part of a field's Chinese name that its label gives: the label without brackets, spaces or punctuation.

    >>> chinese_key(Text("Depth (m)", "沉管深度（m）"))
    '沉管深度'
    """
    return re.sub(r"[(（].*?[)）]|\W", "", label.zh)


@dataclass(frozen=True)
class SingleField:
    """A field with one value or, if it is a `series`, with any number of measured values. `value` may raise `Refusal`."""

    key: str
    label: Text
    value: Callable[[Selection], Any]
    series: bool = False


@dataclass(frozen=True)
class Group:
    """Single fields whose names start with `name`, or with `chinese_name`. They also answer to the `other_names`."""

    name: str
    chinese_name: str
    title: Text
    fields: Sequence[SingleField]
    other_names: tuple[str, ...] = ()


@dataclass(frozen=True)
class ListField:
    """A field with a value in each record. `values` gives those of some rows of its list, of one site."""

    key: str
    label: Text
    values: Callable[[SiteSelection, pd.DataFrame], Any]
    series: bool = False


@dataclass(frozen=True)
class Superseded:
    """Rows that are on record and no longer count. They are listed only on a form with a field that tells them apart.

    `marks` finds them, `told_by` are the keys of those fields, and `note` says that `{n}` of them were left out.
    """

    marks: Callable[[SiteSelection, pd.DataFrame], Any]
    told_by: tuple[str, ...]
    note: Text


@dataclass(frozen=True)
class RecordList:
    """Fields that repeat their row for each record. `rows` gives the chosen records of one site, in order.

    `narrowed_by` names the parts of a choice, besides the site, that bear on it: lot, days, pile or point.
    `notes` say what else of a site it leaves out.
    """

    name: str
    title: Text
    rows: Callable[[SiteSelection], pd.DataFrame]
    fields: Sequence[ListField]
    narrowed_by: tuple[str, ...]
    superseded: Superseded | None = None
    notes: Callable[[SiteSelection], Sequence[Text]] | None = None
    by_key: Mapping[str, ListField] = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "by_key", {each.key: each for each in self.fields})

    @property
    def about(self) -> str:
        """The key that names the pile or the point of each record, or nothing if they have neither."""
        return next((key for key in ("pile", "point") if key in self.by_key), "")


def printed(value: Any, lang: Lang) -> Value:
    """A value as a cell holds it: words in the form's language, a whole number without a point, and None for a blank.

    >>> printed(True, "zh"), printed(np.float64(0.1) + 0.2, "zh"), printed(5.0, "en"), printed(pd.NaT, "en")
    ('是', 0.3, 5, None)
    """
    if isinstance(value, Text):
        return value(lang)
    if value is None or pd.isna(value):
        return None
    if isinstance(value, bool | np.bool_):
        return WORDS["yes" if value else "no"](lang)
    if isinstance(value, int | float | np.number):
        number = round(float(value), 9)
        return int(number) if number.is_integer() else number
    if isinstance(value, pd.Timestamp):
        return value.to_pydatetime() if value != value.normalize() else value.date()
    return value if isinstance(value, dt.date) else str(value)


def stored_values(column: Column, site: SiteSelection, rows: pd.DataFrame) -> list[Any]:
    """One stored column as a form shows it: choices in words, piles by their full names, and ranges as they were written."""
    values: list[Any] = rows[column.name].astype(object).tolist()
    if column.choices:
        return [column.choices[value][0] if value in column.choices else None for value in values]
    if column.name in ("pile", "replaces") and "pile" in rows:
        return [site.full_name(name) if isinstance(name, str) else None for name in values]
    if WRITTEN in rows and column.holds_numbers:
        for place, written in enumerate(rows[WRITTEN].tolist()):
            if isinstance(written, str) and (cell := in_row(written).get(column.name)):
                values[place] = shorthand_text(cell.text, site.lang)
    return values
