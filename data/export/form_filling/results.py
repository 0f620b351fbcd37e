"""What reading and filling a template give."""

from collections.abc import Sequence
from dataclasses import dataclass

from schemas.errors import Refusal
from schemas.wording.text import Text

_CORRECT = Text("The template cannot be filled. Correct these, and try again.", "模板无法填写。请改正以下各处后重试。")
_SHEET = Text("Sheet “{sheet}”:", "工作表“{sheet}”：")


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


@dataclass(frozen=True)
class Fault:
    """Why a template cannot be filled. `cell` is empty for a fault outside the cells."""

    sheet: str
    cell: str
    text: Text

    @property
    def message(self) -> Text:
        """The fault after its place."""
        place = Text("Sheet “{sheet}”, cell {cell}:", "工作表“{sheet}”单元格 {cell}：") if self.cell else _SHEET
        return place.format(sheet=self.sheet, cell=self.cell) + self.text


class TemplateRefusal(Refusal):
    """A template with `faults` in its fields. The text gives each on a line of its own."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        lines = [_CORRECT, *(fault.message for fault in self.faults)]
        super().__init__(Text("\n".join(line.en for line in lines), "\n".join(line.zh for line in lines)))
