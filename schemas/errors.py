"""The exceptions by which Pilebook refuses a request, and the problems that it finds in a file."""

from dataclasses import dataclass
from typing import Any

from schemas.wording.text import Lang, Text


class Refusal(Exception):
    """A request that was not carried out. `text` gives the cause and the remedy.

    Nothing was stored, except that an `ImportRefusal` leaves the other files stored, and what waits for a supervisor is kept as a request.
    """

    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


class Unavailable(Refusal):
    """The database could not be used. The same request may succeed later."""


class ReadOnly(Unavailable):
    """The project can be read, verified and backed up, but not changed."""


class OutcomeUnknown(Unavailable):
    """The link to the database was lost while a change was being saved. Unlike after any other refusal, it may have been stored."""


class SheetRefusal(Refusal):
    """A file cannot be read because of this `sheet`. The reader reports it as a `Problem`."""

    def __init__(self, text: Text, sheet: str) -> None:
        super().__init__(text)
        self.sheet = sheet


@dataclass(frozen=True, slots=True)
class Problem:
    """Why a file cannot be stored.

    `row` is the number a spreadsheet shows, `column` the heading as it was typed, `field` the standard
    column it was read as, and `position` the column's number from 1. A problem of the whole file has none of them.
    """

    text: Text
    row: int | None = None
    column: str | None = None
    field: str | None = None
    position: int | None = None
    sheet: str = ""

    @property
    def cell(self) -> str | None:
        """The cell's address, such as F12."""
        return f"{column_letter(self.position)}{self.row}" if self.row and self.position else None

    def to_dict(self, lang: Lang = "en") -> dict[str, Any]:
        """The problem as plain values for JSON, with its message in one language."""
        return {
            "sheet": self.sheet or None,
            "row": self.row,
            "column": self.column,
            "field": self.field,
            "cell": self.cell,
            "message": self.text(lang),
        }


def column_letter(position: int) -> str:
    """The spreadsheet's name for a column: 1 is A, 27 is AA."""
    letters = ""
    while position:
        position, rest = divmod(position - 1, 26)
        letters = chr(ord("A") + rest) + letters
    return letters
