"""The tables of findings, test results and remedies, with links to their subjects."""

from collections.abc import Sequence
from functools import partial

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook.rules import topic_of
from pilebook_reports.tables import results as text_tables
from pilebook_reports.tables.piles import with_days_and_rigs
from schemas.records.kinds import LISTINGS
from schemas.records.ledger import Remedy
from schemas.results.acceptance import Item, Result
from schemas.results.findings import Finding, subject_text

PREPARATION_TOPICS = (*LISTINGS, "trial")
"""The topics of the rules that the page “Materials and trial” shows, each on a tab of that name."""


def findings_table(
    page: PageContext,
    findings: Sequence[Finding],
    key: str,
    *,
    links: bool = True,
    subjects: bool = True,
    size: int = 15,
    dated: bool = False,
) -> None:
    """Draws findings, `size` to a page. `subjects` adds a column of their subjects, and `links` makes those links.

    Those that are `dated` also have the day and the rig of their piles.
    """

    def subject(number: int) -> object:
        finding = findings[number]
        url = subject_url(page, finding) if links else None
        return (
            ui.link(url, subject_text(finding.subject))
            if url and "/monitoring?" not in url
            else subject_text(finding.subject)
        )

    cells = {1: subject, 2: lambda number: ui.badge(page, findings[number].shown_as)}
    table = partial(with_days_and_rigs, page.assessment()) if dated else text_tables.findings_table
    ui.table(
        page,
        table(findings, page.lang),
        key,
        columns=(*([1] if subjects else []), 2, *([10, 11] if dated else []), 4, 8, 9),
        cells=cells,
        size=size,
    )


def results_table(
    page: PageContext, results: Sequence[tuple[Item, Result]], key: str, *, subjects: bool = True
) -> None:
    """Draws test results, each beside its acceptance item. `subjects` adds a column of the piles or spots tested."""

    def subject(number: int) -> object:
        item, result = results[number]
        if item.item == "cushion":
            return result.subject
        return ui.link(page.url("pile", pile=result.subject), result.subject)

    cells = {1: subject, 5: lambda number: ui.badge(page, text_tables.result_status(results[number][1]))}
    columns = [place for place in range(8) if subjects or place != 1]
    if any(result.party for _, result in results):
        columns.insert(-2, 8)
    ui.table(page, text_tables.results_table(results, page.lang), key, columns=columns, cells=cells, size=10)


def remedies_table(page: PageContext, remedies: Sequence[Remedy]) -> None:
    """Draws the remedies that have been recorded."""
    ui.table(page, text_tables.remedies_table(remedies, page.lang), "remedies", size=8)


def subject_url(page: PageContext, finding: Finding) -> str | None:
    """The address of the page that shows a finding's subject, or None if no page does."""
    if (topic := topic_of(finding)) == "monitoring":
        return page.url("monitoring", site=finding.site)
    if finding.doubt and finding.of != "pile":
        return page.url("problems", site=finding.site, part="doubts")
    if topic in PREPARATION_TOPICS:
        return page.url("preparation", site=finding.site, part=topic)
    if finding.source and finding.of == "pile":
        return page.url("pile", site=finding.site, pile=finding.subject)
    return None
