"""Reading the lifts of a pile: each must have its own volume."""

from data.reading.cells.parsed import ParsedColumns
from data.reading.profile import ReadingProfile
from schemas.wording.text import Text

_MERGED_VOLUME = Text(
    "One volume is merged over several lifts. Give each lift its own, or leave the column out (--map HEADING=-).",
    "填料量跨多个分段合并。请分段填写，或忽略该列（--map 表头=-）。",
)


class LiftsProfile(ReadingProfile):
    """A form of lifts may merge a pile's cells over all its rows."""

    def check_cells(self, table: ParsedColumns) -> None:
        """Refuse a volume that is merged over several lifts: it is their sum, not the volume of each."""
        raw = table.raw
        volume, lift = raw.plan.fields.get("fill_m3"), raw.plan.fields.get("lift")
        for index, number in enumerate(raw.numbers):
            if (number, volume) in raw.merged and (number, lift) not in raw.merged:
                table.faults[index, "fill_m3"] = _MERGED_VOLUME
