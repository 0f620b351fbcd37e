"""What several pages say about a site as a whole: its title, its gates and its fitness for filling."""

from dashboards.components import file_names, ui
from dashboards.components.context import PageContext
from pilebook_reports.tables import monitoring
from pilebook_reports.tables import results as text_tables
from schemas.results.monitoring import Monitoring
from schemas.wording.words import gate_title


def site_title(page: PageContext, title: str) -> None:
    """Draws a page's title, with the site's name and chainage below it."""
    ui.title(title, f"{page.site.title} · {page.site.chainage[0]}–{page.site.chainage[1]}")
    file_names.narrow_to(page.site_id)


def gate_cards(page: PageContext, site: str) -> ui.Html:
    """A card for each gate that a site must pass before it is signed, with its status."""
    acceptance = page.assessment(site).acceptance
    statuses = text_tables.gate_statuses(acceptance, page.project.handover(site))
    return ui.cards(
        (f"{number}. {gate_title(gate, acceptance.standard)(page.lang)}", ui.badge(page, status))
        for number, (gate, status) in enumerate(statuses.items(), 1)
    )


def filling_caveat(page: PageContext, status: Monitoring) -> str:
    """What acceptance adds when monitoring allows the next layer. Otherwise it is empty."""
    if not status.may_fill or status.stage not in ("piling", "filling"):
        return ""
    return monitoring.before_filling(status, page.assessment(status.site).acceptance)(page.lang)
