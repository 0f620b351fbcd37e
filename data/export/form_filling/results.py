"""What reading and filling a template give."""

from dataclasses import dataclass

from schemas.wording.text import Text


@dataclass(frozen=True)
class FieldUse:
    """One field of a template. `cell` is an address such as B3, and is empty in a header, a footer or a text box."""

    sheet: str
    cell: str
    name: str


@dataclass(frozen=True)
class Template:
    """A template that can be filled: its fields in reading order, and `notes` on what filling will leave out."""

    fields: tuple[FieldUse, ...]
    notes: tuple[Text, ...] = ()


@dataclass(frozen=True)
class FilledForm:
    """A filled workbook. `pages` counts the copies of the form in it, and `notes` say what the user should know."""

    content: bytes
    pages: int
    notes: tuple[Text, ...] = ()
