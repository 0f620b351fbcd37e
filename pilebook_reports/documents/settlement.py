"""The parts of documents that give a site's settlement."""

from collections.abc import Iterator, Sequence

from pilebook_reports.documents import settlement_charts
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, table_blocks, titled_table
from pilebook_reports.settlement_profile import profile_lines
from pilebook_reports.tables import settlement as tables
from pilebook_reports.tables.monthly_settlement import monthly_key, monthly_table
from schemas.results.settlement import PlateMonths, Settlement

_MOST_MONTHLY_COLUMNS = 11


def monthly_blocks(report: ReportContext, plates: Sequence[PlateMonths]) -> Iterator[Block]:
    """The monthly settlement table and its key, if any plate has been read."""
    if any(plate.read for plate in plates):
        limit_mm = report.site.monitoring.paving_mm_month
        table = monthly_table(plates, limit_mm, report.lang)
        yield from titled_table(table, report.lang, most_columns=_MOST_MONTHLY_COLUMNS)
        yield Paragraph(report.translate(monthly_key(limit_mm)), small=True)


def profile_blocks(report: ReportContext, found: Settlement) -> Iterator[Block]:
    """The profile along the road, and the gradient at any bridge head."""
    if found.profile:
        yield from titled_table(tables.profile_table(found.profile, report.lang), report.lang)
        yield settlement_charts.profile(report.lang, profile_lines(report.site, found.lot, found.profile))
    if found.gradients:
        yield from titled_table(tables.gradients_table(found.gradients, report.lang), report.lang)
        yield Paragraph(report.translate(tables.gradient_basis(report.site.monitoring)), small=True)


def lost_fill_blocks(report: ReportContext, found: Settlement) -> Iterator[Block]:
    """The fill lost to settlement, with its working."""
    lost = found.lost_fill
    yield Heading(report.tr("Fill lost to settlement", "沉降补方"))
    yield Paragraph(report.translate(tables.lost_fill_text(lost)))
    for table in (tables.sunk_sections_table(lost, report.lang), tables.sunk_stretches_table(lost, report.lang)):
        if table.rows:
            yield from table_blocks(table, report.lang)
    for note in found.notes:
        yield Paragraph(report.translate(note), small=True)
