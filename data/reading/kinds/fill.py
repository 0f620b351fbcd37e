"""Reading fill heights: a sheet is known by the heading of its dates."""

from data.reading.layout.headings import match_heading
from data.reading.layout.mapping import ColumnMapping, TableHeadings
from data.reading.layout.titles import column_labels
from data.reading.profile import ReadingProfile


def _has_filling_dates(plan: ColumnMapping, headings: TableHeadings) -> bool:
    """Whether a table's dates are headed as those of filling, which tells its kind whatever else stands in it."""
    dates = ("".join(headings[position]) for name, position in plan.fields.items() if name in ("date", "time"))
    return any("填筑" in heading or "填土" in heading for heading in dates)


class FillProfile(ReadingProfile):
    """A sheet of layers has few columns that are read, among many about their material and compaction."""

    def title_labels(self) -> dict[str, str]:
        """The title block may give the date of filling."""
        return dict.fromkeys(column_labels(self.kind["date"]), "date")

    def adjust_mapping(self, plan: ColumnMapping, headings: TableHeadings, *, is_guess: bool) -> None:
        """With no height to go on, take even a thickness that does not read as it stands, so that its cell is refused."""
        if is_guess and _has_filling_dates(plan, headings) and not {"height_m", "thickness_m"} & plan.fields.keys():
            for position, stack in headings.items():
                for match in match_heading(stack, self.kind):
                    if match.column.name == "thickness_m":
                        plan.columns[position] = match

    def recognises(self, plan: ColumnMapping, headings: TableHeadings) -> bool:
        """Dates of filling and one column of values are enough."""
        return _has_filling_dates(plan, headings) and plan.has_values and len(plan.columns) >= 2
