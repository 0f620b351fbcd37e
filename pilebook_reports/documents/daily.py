"""The piling report of one day, or of a run of days. It accepts nothing, so it is never a draft."""

import datetime as dt
from collections.abc import Iterator

import numpy as np
import pandas as pd

from pilebook_reports.documents import sections
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Paragraph, ReportDocument, titled_table
from pilebook_reports.tables.lot_verdicts import stretch_text
from pilebook_reports.tables.results import table_of
from qc.engine.piles import Mask
from qc.rules.measures import summary_spans
from schemas.records.ledger import Positions
from schemas.wording.text import Text, listing
from schemas.wording.words import WORDS

_DAY = dt.timedelta(days=1)
MOST_LOGS = 2000
"""The most piles whose logs a period's report prints. This bounds its pages, and the memory that it takes to make."""
_TOTALS = (
    Text("Piles", "桩数"),
    Text("Pile length (m)", "成桩长度（m）"),
    Text("Fill (m³)", "填料量（m³）"),
    Text("Failing", "不合格"),
    Text("With blanks", "记录缺项"),
    WORDS["doubt"],
)


class _Totals:
    """Gives the figures under `_TOTALS` for some piles. A total of ranges is a range."""

    def __init__(self, report: ReportContext) -> None:
        assessment = report.assessment
        self._summed = assessment.judged["log.depth"].worst, summary_spans(assessment.piles, "fill_m3")
        self._statuses = assessment.table["status"].to_numpy()

    def __call__(self, places: Positions) -> list[object]:
        sums = (spans[places].total().shown(places=2)[0] for spans in self._summed)
        counts = (int((self._statuses[places] == status).sum()) for status in ("fail", "missing", "doubt"))
        return [len(places), *sums, *counts]


def _days_text(first: dt.date, last: dt.date) -> Text:
    return (
        Text("{a}", "{a}").format(a=first)
        if first == last
        else Text("{a} to {b}", "{a} 至 {b}").format(a=first, b=last)
    )


def _by_day(report: ReportContext, places: Positions, first: dt.date, last: dt.date) -> list[Block]:
    """A row for each day with a pile, one for each run of days with none, and the total."""
    totals, days = _Totals(report), report.assessment.piles.finished_day[places]

    def idle(since: dt.date, until: dt.date) -> Iterator[list[object]]:
        if since <= until:
            blanks = [None] * (len(_TOTALS) - 1)
            yield [report.translate(_days_text(since, until)), 0, *blanks, report.tr("No pile is logged", "无成桩记录")]

    rows: list[list[object]] = []
    for day in np.unique(days).tolist():
        rows += [*idle(first, day - _DAY), [day, *totals(places[days == np.datetime64(day)]), None]]
        first = day + _DAY
    rows += [*idle(first, last), [report.tr("Total", "合计"), *totals(places), None]]
    headings = Text("Finished on", "成桩日期"), *_TOTALS, Text("Remark", "备注")
    return titled_table(table_of(Text("By day", "逐日汇总"), headings, rows, lang=report.lang), report.lang)


def _by_rig(report: ReportContext, places: Positions) -> list[Block]:
    totals, rigs = _Totals(report), report.assessment.table["rig"].fillna("–").to_numpy()[places]
    rows = [[rig, *totals(places[rigs == rig])] for rig in sorted(set(rigs))]
    headings = Text("Rig", "桩机"), *_TOTALS
    return titled_table(table_of(Text("By rig", "各桩机汇总"), headings, rows, lang=report.lang), report.lang)


def _logs(report: ReportContext, chosen: Mask, *, is_one_day: bool) -> list[Block]:
    """Each pile's log or, for a period with too many, where to find them."""
    if is_one_day or chosen.sum() <= MOST_LOGS:
        logs = sections.log_table(report, pd.Series(chosen), by_time=not is_one_day)
        return titled_table(logs, report.lang, most_columns=14)
    text = report.tr(
        "The period has over {most:,} piles, so their logs are not printed, though the totals and findings cover them all. "
        "For the logs, choose a shorter period, or download the list on the Piles page.",
        "本期超过 {most:,} 根桩，故不逐桩列出施工记录；以上汇总和检查结果已包含全部的桩。如需逐桩记录，请缩短时段，或在“桩位”页导出桩位清单。",
        most=MOST_LOGS,
    )
    return [Paragraph(text, boxed=True)]


def _counting_note(report: ReportContext, undated: Mask, cancelled: Mask) -> Paragraph:
    """How piles are dated, which could not be, and which were cancelled after they were built."""
    text = Text(
        "A pile counts on the day that its last attempt was finished, so one that ends past midnight counts on the later day.",
        "每根桩按最后一次施打的完成日期计入，跨午夜完成的计入次日。",
    )
    if undated.any():
        text += Text(
            "These built piles have no date, and are in no day's report: {n} ({names}).",
            "另有 {n} 根已施工的桩没有日期，未计入任何一天（{names}）。",
        ).format(n=int(undated.sum()), names=listing(report.assessment.piles.names[undated], 10))
    if cancelled.any():
        text += Text(
            "These piles were built and then cancelled, so they are listed but in no total: {n} ({names}).",
            "另有 {n} 根桩施工后已取消，只列记录，不计入桩数和合计（{names}）。",
        ).format(n=int(cancelled.sum()), names=listing(report.assessment.piles.names[cancelled], 10))
    return Paragraph(report.translate(text), boxed=bool(undated.any() or cancelled.any()))


def daily_report(report: ReportContext, first: dt.date, last: dt.date, lot: str | None = None) -> ReportDocument:
    """The piles that were finished from one day to another, on a site or in one of its lots: totals, findings and logs."""
    assessment, is_one_day = report.assessment, first == last
    piles, members, acceptance = assessment.piles, assessment.scope(lot).members, assessment.lot(lot)
    by_then = members & (piles.finished_day <= np.datetime64(last))
    chosen = by_then & (piles.finished_day >= np.datetime64(first))
    places = np.flatnonzero(chosen & ~piles.cancelled)
    so_far = report.tr(
        "{n} {when}; {total} of {piles} by then",
        "{when} {n} 根；累计 {total} 根，共 {piles} 根",
        when=Text("that day", "当日") if is_one_day else Text("in the period", "本期"),
        n=len(places),
        total=int((by_then & ~piles.cancelled).sum()),
        piles=acceptance.piles,
    )
    facts = [
        (report.tr("Finished on", "成桩日期"), report.translate(_days_text(first, last))),
        (report.tr("Piles built", "完成桩数"), so_far),
    ]
    if lot:
        facts.append((report.tr("Lot", "检验批"), f"{acceptance.lot} {report.translate(stretch_text(acceptance))}"))
    blocks = (
        report.site_facts(*facts),
        _counting_note(
            report, members & piles.built & ~piles.cancelled & np.isnat(piles.finished_day), chosen & piles.cancelled
        ),
        *([] if is_one_day else _by_day(report, places, first, last)),
        *_by_rig(report, places),
        *sections.findings_blocks(report, assessment.findings_on(set(piles.names[chosen]))),
        *_logs(report, chosen, is_one_day=is_one_day),
        sections.datum_note(report),
        report.signatures("contractor", "supervisor"),
    )
    title = (
        Text("Daily piling report", "成桩施工日报")
        if is_one_day
        else Text("Piling report for a period", "成桩施工日报汇总")
    )
    number = report.number("daily", acceptance.lot if lot else None, first, None if is_one_day else last)
    return report.document(report.translate(title), blocks, landscape=True, filed=False, number=number)
