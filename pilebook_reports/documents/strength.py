"""The calculation sheet of a site's strength reduction, and its part of the design recalculation."""

from collections.abc import Iterator
from dataclasses import replace

from pilebook_reports.calculations.model import input_tables
from pilebook_reports.calculations.site_mechanism import mechanism_drawing
from pilebook_reports.documents import charts
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, ReportDocument, plain_text, titled_table
from pilebook_reports.tables import strength
from schemas.results.strength import StrengthCase, StrengthCheck
from schemas.settings.sections import GroundSection
from schemas.wording.text import Text, listing


def strength_blocks(report: ReportContext, check: StrengthCheck) -> Iterator[Block]:
    """The results beside the slip circles, and what they rest on; nothing if it was never run."""
    if check.was_run:
        yield from titled_table(strength.results_table(check, report.lang), report.lang)
    if any(case.result for case in check.cases):
        yield from titled_table(strength.details_table(check, report.lang), report.lang)
        yield from (Paragraph(report.translate(note), small=True) for note in strength.BASIS)


def _mechanisms(report: ReportContext, check: StrengthCheck) -> Iterator[Block]:
    """A picture for each model. Cases with the same inputs share one."""
    alike: dict[str, list[StrengthCase]] = {}
    for case in check.cases:
        alike.setdefault(case.section.key, []).append(case)
    for cases in alike.values():
        if drawing := mechanism_drawing(report.lang, cases[0]):
            names = listing(case.name for case in cases)
            caption = Text("{names}. {caption}", "{names}。{caption}").format(names=names, caption=drawing.caption)
            yield charts.section(
                report.lang, replace(drawing, caption=Text(plain_text(caption("en")), plain_text(caption("zh"))))
            )


def _inputs(report: ReportContext, check: StrengthCheck) -> Iterator[Block]:
    yield from titled_table(strength.columns_table(check, report.lang), report.lang)
    grounds: dict[GroundSection, dict[str, None]] = {}
    for case in check.cases:
        grounds.setdefault(case.section.ground, {})[case.subject or check.site] = None
    for ground, subjects in grounds.items():
        for table in input_tables(ground, report.lang):
            name = report.tr("{table}: {names}", "{table}：{names}", table=table.name, names=listing(subjects))
            yield from titled_table(replace(table, name=name) if len(grounds) > 1 else table, report.lang)


def strength_sheet(report: ReportContext, check: StrengthCheck) -> ReportDocument:
    """The answer, the results, each mechanism and the inputs."""
    blocks = [
        report.site_facts(),
        Paragraph(report.translate(strength.answer(check)), boxed=True),
        *([Paragraph(report.translate(check.not_kept))] if check.not_kept else []),
        *strength_blocks(report, check),
        Heading(report.tr("Mechanisms", "破坏模式")),
        *_mechanisms(report, check),
        *_inputs(report, check),
        report.signatures("designer", "supervisor"),
    ]
    return report.document(report.tr("Calculation sheet: strength reduction", "强度折减法计算书"), blocks, filed=False)
