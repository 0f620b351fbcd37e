"""The Design page's tables of the bays as built."""

from functools import partial

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook import DesignReview
from pilebook_reports.tables import design as design_tables
from pilebook_reports.tables.results import number_text


def show(page: PageContext, review: DesignReview) -> None:
    """Draws each bay's results, with the weakest bay and each value that fails marked, and then what they rest on."""
    weakest = review.weakest
    table = design_tables.bays_table(review.bays, page.lang, review.designs, weakest)
    rows = list(table.rows)

    def name(number: int) -> object:
        bay = review.bays[number]
        mark = ui.tag("div", "▶ ", design_tables.WEAKEST(page.lang))
        return ui.tag("b", bay.name, mark) if bay is weakest else bay.name

    def value(field: str, place: int, number: int) -> object:
        if field not in design_tables.failing(review.bays[number]):
            return rows[number][place]
        return ui.tag("div", ui.badge(page, "fail", number_text(rows[number][place])), css="right")

    cells = {place: partial(value, field, place) for field, place in design_tables.BAY_COLUMNS.items()}
    # The remarks are needed here only for a failure that has no column.
    unshown = any(set(design_tables.failing(bay)) - set(design_tables.BAY_COLUMNS) for bay in review.bays)
    ui.table(
        page,
        table,
        "bays",
        columns=design_tables.bay_results(review) if unshown else design_tables.bay_results(review)[:-1],
        cells={0: name, 1: lambda number: ui.badge(page, design_tables.bay_status(review.bays[number])), **cells},
        size=20,
    )
    ui.heading(page.tr("What was measured, and what assumed", "各区段的输入：实测或假定"))
    ui.table(page, table, "inputs", columns=(0, 8, 9, 10, 11), size=6)
