"""The box that narrows a page to one of a site's lots."""

from dashboards.components import file_names, ui
from dashboards.components.context import PageContext


def choose_lot(page: PageContext) -> str | None:
    """Draws the box if the site has lots, and returns the chosen lot's id, which is kept in the URL. None is the whole site."""
    if not page.site.lots:
        return None
    options = {"": page.tr("The whole site", "整个工点")} | {lot.id: lot.id for lot in page.site.lots}
    lot = ui.url_choice(page.tr("Lot", "检验批"), options, "lot") or None
    file_names.narrow_to(lot)
    return lot
