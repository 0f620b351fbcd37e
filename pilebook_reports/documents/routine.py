"""The site's daily paperwork. None of it is an acceptance, so none is a draft of one."""

import datetime as dt

import numpy as np

from monitoring.assessment import MonitoringAssessment
from monitoring.times import format_time
from pilebook_reports.documents import charts, sections
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import (
    Block,
    Heading,
    Paragraph,
    ReportDocument,
    cell_text,
    titled_table,
)
from pilebook_reports.tables import monitoring, stages
from pilebook_reports.tables import results as result_tables
from pilebook_reports.tables.places import place_facts
from pilebook_reports.tables.results import table_of
from schemas.records.shorthand import as_text
from schemas.results.findings import quantity
from schemas.results.monitoring import Monitoring
from schemas.wording.text import Text, figure
from schemas.wording.words import WORDS


def pile_sheet(report: ReportContext, name: str) -> ReportDocument:
    """Everything on record about one pile: its schedule, logs, checks, tests and findings."""
    assessment = report.assessment
    records = report.assessment.records
    piles = report.assessment.piles
    place = piles.position[name]
    facts = [
        (report.tr("Pile", "桩位编号"), name),
        (report.tr("Result", "结论"), WORDS[assessment.table["status"].iloc[place]](report.lang)),
    ]
    if piles.placing.centrelines:
        facts[1:1] = place_facts(piles, place, report.lang)
    if lot := piles.lots.ids[place]:
        facts.insert(1, (report.tr("Lot", "检验批"), lot))
    for kind, row in (("piles", piles.schedule_row[place]), ("rig_log", piles.log_row[place])):
        if row >= 0:
            record = records[kind].iloc[[row]]
            if kind == "piles":
                record = record.assign(north_m=None, east_m=None, lot=None)
            table = report.records_table(kind, record)
            cells = [cell_text(value, report.lang) for value in next(iter(table.rows))]
            facts += zip(table.headings[1:], cells[1:], strict=True)
    findings = assessment.findings_on({name})
    blocks: list[Block] = [
        report.site_facts(*facts),
        *sections.pile_design_note(report, name),
        sections.datum_note(report),
        *titled_table(
            result_tables.rule_checks_table(assessment.rule_checks(name), findings, report.lang), report.lang, range(5)
        ),
    ]
    if len(attempts := as_text(records["rig_log"][piles.log_pile == place])) > 1:
        columns = ("pile", "attempt", "start", "end", "depth_m", "fill_m3", "remark")
        blocks += titled_table(
            report.records_table("rig_log", attempts.assign(**dict.fromkeys(set(attempts.columns) - set(columns)))),
            report.lang,
        )
    if len(lifts := records["lifts"].iloc[piles.lift_rows[piles.lift_pile == place]]):
        blocks += titled_table(report.records_table("lifts", lifts), report.lang)
    if place in piles.traces:
        blocks.append(charts.trace(report.lang, records["rig_trace"].iloc[piles.traces[place][1]]))
    if results := [
        (item, result) for item in assessment.items for result in item.all_results if result.subject == name
    ]:
        blocks += titled_table(result_tables.results_table(results, report.lang), report.lang, (0, *range(2, 7)))
    if len(increments := records["dpt"][records["dpt"]["pile"] == name]):
        blocks.append(charts.probes(report.lang, increments))
    blocks += [
        *sections.curve_charts(report, "pile", name),
        *sections.curve_charts(report, "composite", name),
        *sections.findings_blocks(report, findings),
    ]
    return report.document(
        report.tr("Pile record sheet", "单桩施工记录表"),
        [*blocks, report.signatures("contractor", "supervisor")],
        filed=False,
        number=report.number("pile", name),
    )


def periodic_report(
    report: ReportContext, assessment: MonitoringAssessment, status: Monitoring, start: dt.date
) -> ReportDocument:
    """The monitoring report of clause 5.3.6, from the day `start`.

    `assessment` holds the readings up to the period's end.
    """
    rows = []
    first = np.datetime64(start)
    for series in assessment.series:
        inside = series.time >= first
        before = series.total[series.time < first]
        change = series.total[-1] - (before[-1] if len(before) else series.total[0]) if inside.any() else None
        rate = (
            quantity(float(series.speed[inside].max()), f"{series.unit}/d", float(series.rate_limit[-1]), places=2)
            if not np.isnan(series.rate[inside]).all()
            else ""
        )
        since = "" if change is None else format_time(series.time[max(len(before) - 1, 0)])
        movement = "" if change is None else f"{figure(change, places=1)} {series.unit}"
        rows.append([series.name, int(inside.sum()), movement, since, rate])
    headings = (
        Text("Point", "测点"),
        Text("Readings", "本期观测次数"),
        Text("Change", "本期变化量"),
        Text("Since the reading of", "起算观测时间"),
        Text("Peak rate", "本期最大速率"),
    )
    said = stages.lead(status)
    lead = said.answer + monitoring.before_filling(status, report.assessment.acceptance)
    conditions = [
        monitoring.conditions_table(own, report.lang, title) for title, own in stages.condition_lists(status).items()
    ]
    blocks = (
        report.site_facts(
            (report.tr("Period", "报告期"), f"{start} – {status.as_of:%Y-%m-%d}"),
            (report.tr("Monitored by", "监测单位"), report.settings.monitor or ""),
        ),
        Heading(report.tr("At the end of the period", "期末结论")),
        Paragraph(report.translate(lead), boxed=True),
        *(Paragraph(report.translate(remark)) for remark in stages.remarks(status)),
        *titled_table(stages.sections_table(status, report.lang), report.lang),
        *(block for table in conditions for block in titled_table(table, report.lang)),
        *titled_table(monitoring.points_table(status.points, report.lang), report.lang),
        *titled_table(table_of(Text("In the period", "本期变化"), headings, rows, lang=report.lang), report.lang),
        *sections.movement_blocks(report, assessment, status),
        report.signatures("monitor", "supervisor"),
    )
    return report.document(
        report.tr("Periodic monitoring report", "监测阶段报告"),
        blocks,
        filed=False,
        number=report.number("periodic", start, status.as_of.date()),
    )
