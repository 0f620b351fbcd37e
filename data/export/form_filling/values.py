"""What the filler asks of its caller: the meaning of each written name, and the records of each list."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

from schemas.wording.text import Text

Value: TypeAlias = str | int | float | bool | dt.datetime | dt.date | dt.time | None
Record: TypeAlias = Mapping[str, Value | Sequence[Value]]
SUBJECT = "@"
"""The key of what a record is about. It is the same in all records of one thing, whichever list they are in."""


@dataclass(frozen=True)
class Single:
    """A field with one value, such as the site's name. `percent`, here and below, means that 80 stands for 80%."""

    value: Value
    percent: bool = False


@dataclass(frozen=True)
class Column:
    """A field with a value in each record of the list named `records`, under `key`.

    With `series`, each record holds a sequence of measured values there. `about` is the key that names what the
    records are about, such as a pile; they then have a `SUBJECT`. `adds_up` is false of a figure that nobody totals.
    """

    records: str
    key: str
    series: bool = False
    about: str = ""
    percent: bool = False
    adds_up: bool = True


@dataclass(frozen=True)
class Series:
    """A field with any number of measured values, such as the diameters that were checked in a lot."""

    values: Sequence[Value]
    percent: bool = False


@dataclass(frozen=True)
class Unknown:
    """A name that is no field, with the `near` names to suggest, or a `reason` to give in their place."""

    near: Sequence[str] = ()
    reason: Text | None = None


Meaning: TypeAlias = Single | Column | Series | Unknown


class FormValues(Protocol):
    """The values that one form is filled with."""

    def resolve(self, name: str) -> Meaning:
        """What a name stands for. It comes without braces or spaces, and with full-width characters made plain."""

    def records(self, name: str) -> Sequence[Record]:
        """The records of the list that a `Column` names, in the order of the form. A key that is absent is blank."""


@dataclass(frozen=True)
class OwnField:
    """A field that the filler works out itself. A template may give its `name` or its `chinese_name`."""

    name: str
    chinese_name: str
    label: Text


PAGE_NUMBER = OwnField("page.number", "页码", Text("Number of this page", "页码"))
PAGE_COUNT = OwnField("page.count", "总页数", Text("Number of pages", "总页数"))
ROW_NUMBER = OwnField("row.number", "序号", Text("Running number of the record in this row", "本行记录的序号"))
OWN_FIELDS = (PAGE_NUMBER, PAGE_COUNT, ROW_NUMBER)
