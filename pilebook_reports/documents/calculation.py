"""The calculation sheet of a stand-alone calculation."""

import datetime as dt

from pilebook_reports.calculations.model import CalculationReport, input_tables
from pilebook_reports.documents import charts
from pilebook_reports.documents.model import (
    Block,
    Heading,
    Paragraph,
    ReportDocument,
    Signatures,
    plain_text,
    titled_table,
)
from schemas.settings.base import SettingsTable
from schemas.wording.text import Lang, Text


def calculation_document(
    title: Text, source: Text, *, inputs: SettingsTable, results: CalculationReport, version: str, lang: Lang
) -> ReportDocument:
    """A calculation's answer, working, drawings and inputs. `source` says where its method comes from."""
    blocks: list[Block] = [Paragraph(plain_text(results.answer(lang)), boxed=True)]
    blocks += [charts.section(lang, drawing) for drawing in (results.drawing, *results.mechanisms) if drawing]
    blocks += [block for table in results.pages for block in titled_table(table, lang, most_columns=14)]
    if results.spread:
        blocks.append(charts.spread(lang, results.spread))
    blocks += [
        Heading(Text("Basis and limits", "依据与适用条件")(lang)),
        *(Paragraph(note(lang)) for note in (source, *results.notes)),
    ]
    blocks += [block for table in input_tables(inputs, lang) for block in titled_table(table, lang)]
    parties = [Text("Calculated by", "计算")(lang), Text("Checked by", "复核")(lang)]
    blocks.append(Signatures(parties, [Text("Signature:", "签字：")(lang), Text("Date:", "日期：")(lang)]))
    footer = Text(
        "Pilebook {version} · made {now} · from the inputs listed here",
        "Pilebook {version} · 生成于 {now} · 依据本计算书所列参数",
    )
    heading = Text("Calculation sheet: {title}", "{title}计算书").format(title=title)(lang)
    footer = footer.format(version=version, now=f"{dt.datetime.now():%Y-%m-%d %H:%M}")
    return ReportDocument(heading, lang, header="", mark="", footer=footer(lang), blocks=blocks)
