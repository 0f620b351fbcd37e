"""What reading and filling a template give."""

from collections.abc import Sequence
from dataclasses import dataclass

from schemas.errors import Refusal
from schemas.wording.text import Text, listing

_CORRECT = Text("The template cannot be filled. Correct these, and try again.", "模板无法填写。请改正以下各处后重试。")
_PLACES = (
    Text("Sheet “{sheet}”:", "工作表“{sheet}”："),
    Text("Sheet “{sheet}”, cell {cells}:", "工作表“{sheet}”单元格 {cells}："),
    Text("Sheet “{sheet}”, cells {cells}:", "工作表“{sheet}”单元格 {cells}："),
)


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


class TemplateRefusal(Refusal):
    """A template with `faults` in its fields. The text has a line for each, on which all the cells that share it are named."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        cells: dict[tuple[str, Text], list[str]] = {}
        for fault in self.faults:
            cells.setdefault((fault.sheet, fault.text), []).extend([fault.cell] if fault.cell else [])
        lines = [_CORRECT]
        for (sheet, text), names in cells.items():
            lines.append(_PLACES[min(len(names), 2)].format(sheet=sheet, cells=listing(names)) + text)
        super().__init__(Text("\n".join(line.en for line in lines), "\n".join(line.zh for line in lines)))
