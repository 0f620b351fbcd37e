"""The table of materials used and delivered."""

from collections.abc import Sequence

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook_reports.tables import materials
from schemas.results.materials import MaterialBalance


def show(page: PageContext, balances: Sequence[MaterialBalance]) -> None:
    """Draws the table, under a red notice if more of anything was used than was delivered."""
    table = materials.materials_table(balances, page.lang)
    ui.heading(table.name, *table.title)
    if excesses := [materials.excess(each)(page.lang) for each in balances if each.status == "exceeded"]:
        ui.notice(ui.RED, ui.bullets(excesses))
    ui.table(page, table, "materials")
