"""Reading sleeve checks: several sleeves of a batch on one day, which a form seldom numbers."""

import pandas as pd

from data.reading.cells.parsed import ParsedColumns
from data.reading.kinds.materials import material_named
from data.reading.profile import ReadingProfile
from schemas.records.columns import Column
from schemas.wording.text import Text

_NUMBERED = Text(
    "Sleeves of one batch and day were numbered in the order of the rows.", "同一批同一天的套筒已按行的顺序编号。"
)


class SleevesProfile(ReadingProfile):
    """Each row is one sleeve, even where nothing tells it from the row above."""

    def guess_choice(self, column: Column, cell: str) -> str | None:
        """A material's name may carry its grade."""
        return material_named(column, cell) if column.name == "material" else None

    def finish(self, table: ParsedColumns) -> None:
        """Number the samples of each batch and day, if the sheet numbers none."""
        if (table.text["test"] != "").any():
            return
        names = ["site", "batch", "date"]
        earlier = pd.DataFrame({name: table.records[name] for name in names}).groupby(names, dropna=False).cumcount()
        table.records["test"] = (earlier + 1).astype("Int64")
        if earlier.any():
            table.notes.append(_NUMBERED)
