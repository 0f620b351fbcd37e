"""The terms in which a record kind is declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING, Literal

from schemas.records.reading_hints import ReadingHints
from schemas.wording.text import Text

if TYPE_CHECKING:
    import pandas as pd

ColumnType = Literal["name", "text", "number", "integer", "date", "time", "yes_no", "chainage", "choice"]

_DTYPES: dict[ColumnType, str] = {
    "number": "float64",
    "integer": "Int64",
    "date": "datetime64[us]",
    "time": "datetime64[us]",
    "yes_no": "boolean",
}


def spellings(*parts: str) -> str:
    """Every heading that takes one of the |-separated choices of each part in turn.

    >>> spellings("桩身|", "垂直度|偏斜率")
    '桩身垂直度|桩身偏斜率|垂直度|偏斜率'
    """
    return "|".join("".join(choice) for choice in product(*(part.split("|") for part in parts)))


@dataclass(frozen=True)
class Column:
    """One column of a record kind.

    Its values:

    - `unit` is the one it is stored in. `low` and `high` bound what is physically possible, far outside what the
      standard allows. `default` stands in for a blank.
    - `choices` maps each stored value to its label and its other spellings, separated by |.
    - An `optional` key column may be blank, and the blank is then part of the key.

    The other headings that sites give it, each list separated by |, from the surest to the vaguest:

    - `headings` name it as surely as its label does.
    - `spare` headings yield to those; of two spare ones, the earlier wins.
    - `loose` headings yield to both. With `loose_cells`, one that states no unit counts only if most cells match that pattern.
    - `displaced` headings usually name another column, and name this one when a surer heading has taken that.

    How it is read:

    - An `incidental` column stands on sheets of many kinds, so it is no sign of which kind a sheet is.
    - A `dispensable` column is one that Pilebook works out for itself or that no verdict needs, so a doubt about it never refuses a file.
    - `is_ratio` makes 120% read as 1.2.
    - Where `yes_is_bad`, only a plain yes or no is read, because 合格 or a tick may mean the opposite of yes.
    - A column that states no unit, and whose values are all under `doubted_below`, is refused: it was surely kept in a
      larger unit, and reading it as written would pass bad work. These limits are Pilebook's own choice.
    """

    name: str
    type: ColumnType
    label: Text
    unit: str = ""
    low: float | None = None
    high: float | None = None
    default: str | int | float | None = None
    headings: str = ""
    loose: str = ""
    choices: Mapping[str, tuple[Text, str]] = field(default_factory=dict, hash=False)
    note: Text | None = None
    optional: bool = False
    spare: str = ""
    displaced: str = ""
    incidental: bool = False
    dispensable: bool = False
    is_ratio: bool = False
    yes_is_bad: bool = False
    doubted_below: float | None = None
    loose_cells: str = ""

    @property
    def dtype(self) -> str:
        """The pandas type it has in every table."""
        return _DTYPES.get(self.type, "str")

    @property
    def holds_numbers(self) -> bool:
        """Whether its values are numbers, whole or not."""
        return self.type in ("number", "integer")

    @property
    def holds_times(self) -> bool:
        """Whether its values are dates or times."""
        return self.type in ("date", "time")

    @property
    def heading(self) -> Text:
        """The label with its unit, as templates and tables show it."""
        return Text(f"{self.label.en} ({self.unit})", f"{self.label.zh}({self.unit})") if self.unit else self.label


@dataclass(frozen=True)
class RowCheck:
    """A condition between the cells of one row. A row that breaks it is impossible, and refuses its file.

    `name` states the condition, and is what pandera reports. `is_broken` takes a table in the kind's columns and marks
    the rows that break it. `message` is shown on the cell of `column`.
    """

    name: str
    column: str
    is_broken: "Callable[[pd.DataFrame], pd.Series[bool]]"
    message: Text


@dataclass(frozen=True)
class Listing:
    """Where a kind's rows are listed with their results: on a tab of the page “Materials and trial”, and in the dossier.

    `tab` names the tab, if the kind's label does not. `handover_item` is the item of clause 5.4.2 that files the rows.
    """

    tab: Text | None = None
    handover_item: int = 10


@dataclass(frozen=True)
class Kind:
    """A kind of record. `key` identifies a record within a site; its first column is the record's subject.

    `helpers` are columns a file may have that are folded into the stored ones, such as a date beside clock times.
    `checks` are the conditions between the cells of a row.
    `reading` says how its sheets differ from a plain list of records.
    `uploaders` are the roles that may store it.
    `listing` is None for a kind that has pages and documents of its own, such as the rig log.
    `ranged` names the columns in which a range or a bound may stand for a figure. A kind that has any also takes a word
    such as 合格 in place of any measurement: see `shorthand.py`. Whatever uses such a column must allow for its ranges.
    """

    name: str
    label: Text
    about: Text
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    helpers: tuple[Column, ...] = ()
    uploaders: tuple[str, ...] = ()
    listing: Listing | None = Listing()
    checks: tuple[RowCheck, ...] = ()
    reading: ReadingHints = field(default_factory=ReadingHints)
    ranged: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.readable_columns}[name]

    @property
    def readable_columns(self) -> tuple[Column, ...]:
        """The columns that a file may have: the stored ones, then the helpers."""
        return self.columns + self.helpers

    @property
    def subject(self) -> str:
        """The name of the column that says what a record is about, such as the pile or the point."""
        return self.key[0]

    @property
    def names(self) -> list[str]:
        """The names of the stored columns, in order."""
        return [column.name for column in self.columns]

    @property
    def values(self) -> list[str]:
        """The columns that are neither the site nor part of the key."""
        return [name for name in self.names if name != "site" and name not in self.key]

    def takes_words(self, name: str) -> bool:
        """Whether a word such as 合格 may stand in this column in place of a figure."""
        return bool(self.ranged) and name in self.values and self[name].holds_numbers

    def may_be_blank(self, name: str) -> bool:
        """Whether a stored record may leave this column blank."""
        return name in self.values or self[name].optional

    @property
    def required(self) -> list[str]:
        """The key columns that a file must have, because they have no default."""
        return [name for name in self.key if self[name].default is None and not self[name].optional]
