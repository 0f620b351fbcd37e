"""Reading monitoring readings: a list, a grid of points by dates, or an instrument's own export."""

from collections.abc import Callable, Iterable

from data.reading.cells.parsed import ParsedColumns
from data.reading.cells.settlement_signs import stated_sign
from data.reading.formats.inclinometer_export import as_table, is_probe_export
from data.reading.formats.sheets import Sheet
from data.reading.kinds.readings_grid import is_logger_file, read_grid
from data.reading.layout.contents import SheetContents
from data.reading.layout.headings import LOOSE
from data.reading.layout.rows import ReadOptions, walk_sheet
from data.reading.layout.titles import column_labels
from data.reading.profile import ReadingProfile
from data.reading.tables import Table
from schemas.records.monitoring_kinds import FILL
from schemas.wording.text import Text

_TAKEN_AS_CUMULATIVE = Text(
    "“{heading}” was taken as the cumulative value. Check that it is no increment.",
    "“{heading}”已按累计值导入。请确认它不是本次变化量。",
)


class ReadingsProfile(ReadingProfile):
    """Readings come in more layouts than any other kind, and with either sign for settlement."""

    def find_tables(
        self, sheet: Sheet, options: ReadOptions, read_as_list: Callable[[], SheetContents]
    ) -> SheetContents | None:
        """An inclinometer's export, a logger's file, or a grid. Any other sheet is a list of records if it can be."""
        if is_probe_export(sheet):
            return walk_sheet(as_table(sheet), options)
        may_be_readings = options.kind in (None, self.kind)
        if is_logger_file(sheet):
            return (read_grid(sheet, options) if may_be_readings else None) or SheetContents(sheet.name)
        as_list = read_as_list()
        # A grid's dates and fill heights alone would pass for a list.
        may_be_grid = not as_list.layouts and all(table.plan.kind is FILL for table in as_list.tables)
        grid = read_grid(sheet, options) if may_be_readings and may_be_grid else None
        if grid and (not as_list.tables or any(table.plan.kind is self.kind for table in grid.tables)):
            return grid
        return None

    def title_labels(self) -> dict[str, str]:
        """The title block may give the point and the date of the survey."""
        return {label: name for name in ("date", "point") for label in column_labels(self.kind[name])}

    def check_cells(self, table: ParsedColumns) -> None:
        """Say so when a heading that does not say "cumulative" was taken for it."""
        match = table.raw.plan.match_of("value_mm")
        if match and match.rank <= LOOSE:
            table.notes.append(_TAKEN_AS_CUMULATIVE.format(heading=table.heading_of("value_mm")))

    def read_wording(self, table: Table, cells: Iterable[str]) -> None:
        """Take the sign of settlement from the headings, the title block or the notes."""
        table.sign = stated_sign(cells)
