"""The calculation sheet of a stand-alone calculation."""

import datetime as dt

from handover.calculations.model import Shown, input_pages
from handover.papers import charts
from handover.papers.model import Block, Heading, Paper, Paragraph, Signatures, plain, titled
from schemas.settings_base import Table
from schemas.text import Lang, Text


def sheet(title: Text, source: Text, given: Table, shown: Shown, version: str, lang: Lang) -> Paper:
    blocks: list[Block] = [Paragraph(plain(shown.answer(lang)), boxed=True)]
    blocks += [charts.section(lang, shown.drawing)] if shown.drawing else []
    blocks += [block for page in shown.pages for block in titled(page, lang, most=14)]
    blocks += [charts.spread(lang, shown.spread)] if shown.spread else []
    blocks += [
        Heading(Text("Basis and limits", "依据与适用条件")(lang)),
        *(Paragraph(note(lang)) for note in (source, *shown.notes)),
    ]
    blocks += [block for page in input_pages(given, lang) for block in titled(page, lang)]
    parties = [Text("Calculated by", "计算")(lang), Text("Checked by", "复核")(lang)]
    blocks.append(Signatures(parties, [Text("Signature:", "签字：")(lang), Text("Date:", "日期：")(lang)]))
    footer = Text(
        "Pilebook {version} · made {now} · from the inputs listed here",
        "Pilebook {version} · 生成于 {now} · 依据本计算书所列参数",
    )
    heading = Text("Calculation sheet: {title}", "{title}计算书").format(title=title)(lang)
    return Paper(
        heading, lang, "", "", footer.format(version=version, now=f"{dt.datetime.now():%Y-%m-%d %H:%M}")(lang), blocks
    )
