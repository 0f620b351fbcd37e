"""The calculation sheet of a stand-alone calculation."""

import datetime as dt

from pilebook_reports.calculations.model import CalculationReport, input_tables
from pilebook_reports.documents import charts
from pilebook_reports.documents.model import Block, Heading, Paragraph, ReportDocument, Signatures, plain, titled
from schemas.settings.base import SettingsTable
from schemas.wording.text import Lang, Text


def sheet(
    title: Text, source: Text, given: SettingsTable, shown: CalculationReport, version: str, lang: Lang
) -> ReportDocument:
    blocks: list[Block] = [Paragraph(plain(shown.answer(lang)), boxed=True)]
    blocks += [charts.section(lang, shown.drawing)] if shown.drawing else []
    blocks += [block for table in shown.pages for block in titled(table, lang, most=14)]
    blocks += [charts.spread(lang, shown.spread)] if shown.spread else []
    blocks += [
        Heading(Text("Basis and limits", "依据与适用条件")(lang)),
        *(Paragraph(note(lang)) for note in (source, *shown.notes)),
    ]
    blocks += [block for table in input_tables(given, lang) for block in titled(table, lang)]
    parties = [Text("Calculated by", "计算")(lang), Text("Checked by", "复核")(lang)]
    blocks.append(Signatures(parties, [Text("Signature:", "签字：")(lang), Text("Date:", "日期：")(lang)]))
    footer = Text(
        "Pilebook {version} · made {now} · from the inputs listed here",
        "Pilebook {version} · 生成于 {now} · 依据本计算书所列参数",
    )
    heading = Text("Calculation sheet: {title}", "{title}计算书").format(title=title)(lang)
    return ReportDocument(
        heading, lang, "", "", footer.format(version=version, now=f"{dt.datetime.now():%Y-%m-%d %H:%M}")(lang), blocks
    )
