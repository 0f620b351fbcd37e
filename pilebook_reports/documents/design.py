"""The design recalculation, as a document of the handover file."""

from collections.abc import Iterator

from pilebook_reports.calculations.model import input_tables
from pilebook_reports.documents import charts
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, ReportDocument, table_blocks, titled_table
from pilebook_reports.documents.sections import (
    designs_blocks,
    findings_blocks,
)
from pilebook_reports.documents.strength import strength_blocks
from pilebook_reports.drawings import design_section
from pilebook_reports.tables import design
from pilebook_reports.tables.changes import design_name
from schemas.settings.site import Site
from schemas.wording.text import Text


def _inputs(report: ReportContext, site: Site) -> Iterator[Block]:
    """The piles, materials, embankment and layers of one design, so that a checker can repeat its working."""
    is_wrapped = site.standard == "wrapped"
    pile = site.pile.model_copy(update={"encasement": None}) if is_wrapped else site.pile
    tables = list(input_tables(pile, report.lang, Text("Piles", "桩的设计参数")))
    if inputs := site.wrapped if is_wrapped else site.design:
        tables += input_tables(inputs, report.lang)
    for table in tables:
        yield from titled_table(table, report.lang)


def design_report(report: ReportContext) -> ReportDocument:
    """The design recalculated, design by design and bay by bay. `report` must hold the design review."""
    review = report.design_reviews[0]
    blocks = [
        report.site_facts(),
        Paragraph(report.translate(design.answer(review)), boxed=True),
        Paragraph(
            report.tr(
                "Pilebook calculated this from the settings and the records. It is not a document of the designer's, and a signature below means that it was reviewed.",
                "本计算书由 Pilebook 依据所填设计参数和施工记录自动计算，不是设计单位出具的设计文件；文末签字表示已核阅。",
            ),
            small=True,
        ),
        *titled_table(design.summary_table(review, report.lang), report.lang),
        *designs_blocks(report),
    ]
    if report.site.standard == "wrapped" and report.site.has_section:
        blocks.append(Paragraph(report.translate(design.WRAPPED_METHOD), small=True))
    for recalculation in (each for each in review.designs if not each.superseded):
        site = recalculation.settings or report.site
        if report.site.changes:
            blocks.append(Heading(report.translate(design_name(recalculation.zone, recalculation.change))))
        elif recalculation.zone:
            blocks.append(Heading(report.tr("Zone {zone}", "分区 {zone}", zone=recalculation.zone)))
        blocks += [
            *_inputs(report, site),
            *titled_table(
                design.checks_table(recalculation.checks, report.lang, doubted=recalculation.doubted),
                report.lang,
                range(5),
            ),
            *(Paragraph(report.translate(note), small=True) for note in recalculation.confirmations),
            *titled_table(design.working_table(recalculation, report.lang), report.lang),
        ]
        if recalculation.stability and (inputs := site.section_inputs):
            blocks += [
                *titled_table(design.stability_table(recalculation, report.lang), report.lang),
                charts.section(report.lang, design_section(report.lang, site, inputs, recalculation)),
            ]
    if review.bays:
        bays = design.marked_bays_table(review, report.lang)
        blocks += titled_table(bays, report.lang, design.bay_results(review), most_columns=9)
        blocks += table_blocks(bays, report.lang, (0, 8, 9, 10, 11)) if any(bay.inputs for bay in review.bays) else []
    if review.strength:
        blocks += strength_blocks(report, review.strength)
    if review.plates:
        blocks += titled_table(design.plates_table(review.plates, report.lang), report.lang)
    return report.document(
        report.tr("Design recalculation", "设计复核计算书"),
        [*blocks, *findings_blocks(report, review.findings), report.signatures("designer", "supervisor")],
    )
