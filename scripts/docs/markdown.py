"""What the generated pages share: where they go, and how tables are written."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from schemas.wording.text import Text

ROOT = Path(__file__).parents[2]
"""The root of the checkout."""


def both(text: Text) -> str:
    """A table cell with the English above the Chinese."""
    return f"{text.en}<br>{text.zh}"


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""

    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(headings), "|" + "---|" * len(headings), *map(line, rows)])
