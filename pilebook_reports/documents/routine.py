"""The site's daily paperwork. None of it is an acceptance, so none is a draft of one."""

import datetime as dt

import numpy as np
import pandas as pd

from monitoring.assessment import MonitoringAssessment
from monitoring.times import written
from pilebook_reports.documents import charts, filed
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, ReportDocument, cell, tables, titled
from pilebook_reports.tables import monitoring, quality
from pilebook_reports.tables import results as result_tables
from pilebook_reports.tables.results import TITLES, table_of
from schemas.results.findings import quantity
from schemas.results.monitoring import Monitoring
from schemas.results.quality import Defect
from schemas.wording.text import Text, figure
from schemas.wording.words import WORDS


def daily(report: ReportContext, day: dt.date) -> ReportDocument:
    table, piles = report.assessment.table, report.assessment.piles
    days = table["start"].fillna(table["built"]).dt.normalize()
    chosen = days == pd.Timestamp(day)
    own, names = table[chosen].assign(fill=piles.numbers("fill_m3")[chosen]), set(table["pile"][chosen])
    rigs = [
        [
            rig,
            len(rows),
            round(rows["log.depth"].sum(), 2),
            round(rows["fill"].sum(), 2),
            int((rows["status"] == "fail").sum()),
            int((rows["status"] == "missing").sum()),
            int((rows["status"] == "doubt").sum()),
        ]
        for rig, rows in own.groupby(own["rig"].fillna("–"))
    ]
    headings = (
        Text("Rig", "桩机"),
        Text("Piles", "桩数"),
        Text("Length (m)", "进尺（m）"),
        Text("Fill (m³)", "填料量（m³）"),
        Text("Failing", "不合格"),
        Text("With blanks", "记录缺项"),
        WORDS["doubt"],
    )
    so_far = report.tr(
        "{n} that day; {total} of {piles} by then",
        "当日 {n} 根；累计 {total} 根，共 {piles} 根",
        n=len(own),
        total=int((days <= pd.Timestamp(day)).sum()),
        piles=report.assessment.acceptance.piles,
    )
    blocks = (
        report.head((report.tr("Date", "施工日期"), str(day)), (report.tr("Piles built", "完成桩数"), so_far)),
        *titled(table_of(Text("By rig", "各桩机汇总"), headings, rigs, report.lang), report.lang),
        *filed.findings(report, report.assessment.findings_on(names)),
        *titled(filed.log_table(report, chosen), report.lang, most=14), filed.datum(report), report.signatures("contractor", "supervisor"),
    )  # fmt: skip
    return report.paper(report.tr("Daily piling report", "成桩施工日报"), blocks, landscape=True, filed=False)


def pile_sheet(report: ReportContext, name: str) -> ReportDocument:
    assessment, records, piles = report.assessment, report.assessment.records, report.assessment.piles
    place = piles.position[name]
    facts = [
        (report.tr("Pile", "桩位编号"), name),
        (report.tr("Result", "结论"), WORDS[assessment.table["status"].iloc[place]](report.lang)),
    ]
    for kind, row in (("piles", piles.schedule_row[place]), ("rig_log", piles.log_row[place])):
        if row >= 0:
            table = report.records(
                kind,
                records[kind].iloc[[row]].assign(**dict.fromkeys(("north_m", "east_m") if kind == "piles" else ())),
            )
            facts += [
                (heading, cell(value, report.lang))
                for heading, value in list(zip(table.headings, next(iter(table.rows)), strict=True))[1:]
            ]
    found = assessment.findings_on({name})
    blocks: list[Block] = [
        report.head(*facts),
        filed.datum(report),
        *titled(
            result_tables.rule_checks_table(assessment.rule_checks(name), found, report.lang), report.lang, range(5)
        ),
    ]
    if len(attempts := records["rig_log"][piles.log_pile == place]) > 1:
        shown = ("pile", "attempt", "start", "depth_m", "fill_m3", "remark")
        blocks += titled(
            report.records("rig_log", attempts.assign(**dict.fromkeys(set(attempts) - set(shown)))), report.lang
        )
    if len(lifts := records["lifts"].iloc[piles.lift_rows[piles.lift_pile == place]]):
        blocks += titled(report.records("lifts", lifts), report.lang)
    if place in piles.traces:
        blocks.append(charts.trace(report.lang, records["rig_trace"].iloc[piles.traces[place][1]]))
    if results := [
        (item, result) for item in assessment.items for result in item.all_results if result.subject == name
    ]:
        blocks += titled(result_tables.results_table(results, report.lang), report.lang, (0, *range(2, 7)))
    if len(increments := records["dpt"][records["dpt"]["pile"] == name]):
        blocks.append(charts.probes(report.lang, increments))
    blocks += [
        *filed.curve_charts(report, "pile", name),
        *filed.curve_charts(report, "composite", name),
        *filed.findings(report, found),
    ]
    return report.paper(
        report.tr("Pile record sheet", "单桩施工记录表"),
        [*blocks, report.signatures("contractor", "supervisor")],
        filed=False,
    )


def notice(report: ReportContext, defect: Defect) -> ReportDocument:
    given, named = defect.steps[0], set(defect.subjects)
    rules = {f.rule: f for f in report.assessment.findings}
    said = {
        (f.subject, f.rule): (f.clause, f.message(report.lang))
        for f in report.assessment.findings
        if (f.subject, f.rule) in named
    }
    for name, result in report.assessment.failed_tests:
        item = report.assessment.standard.items[name]
        text = report.tr(
            "{value} on {date}, against {limit}.",
            "{date} 实测 {value}，限值 {limit}。",
            value=quantity(result.value, item.unit, result.limit),
            date=result.date,
            limit=quantity(result.limit, item.unit),
        )
        said.setdefault((result.subject, name), (report.assessment.standard.items_clause, text))
    rows = [
        [
            subject,
            TITLES[rule](report.lang),
            *said.get((subject, rule), (rules[rule].clause if rule in rules else "", "")),
        ]
        for subject, rule in defect.subjects
    ]
    headings = Text("Subject", "对象"), Text("Check", "检查项目"), Text("Clause", "条文"), Text("Finding", "不符合情况")
    asked = report.tr(
        "The contractor shall find the cause and propose a plan, carry it out once the designer has confirmed it, and ask for reinspection.",
        "请施工单位查明原因、提出处理方案，经设计单位确认后实施，完成后申请复检。",
    )
    blocks = (
        report.head((report.tr("Notice no.", "通知编号"), f"{report.site.id}-{defect.number}"), (report.tr("Given", "发出"), f"{given.date} {given.person}")),
        Paragraph(cell(given.text, report.lang), boxed=True), *tables(table_of(Text("", ""), headings, rows, report.lang), report.lang), Paragraph(asked),
        *filed.photos(report, defect), Heading(report.tr("Steps so far", "处理经过")), *tables(quality.steps_table(defect, report.lang), report.lang), report.signatures("supervisor", "contractor"),
    )  # fmt: skip
    return report.paper(report.tr("Notice of nonconformity", "质量问题通知单"), blocks, filed=False)


def periodic(
    report: ReportContext, assessed: MonitoringAssessment, status: Monitoring, start: dt.date
) -> ReportDocument:
    """The report of 5.3.6. `watch` holds the readings up to the period's end."""
    rows, first = [], np.datetime64(start)
    for series in assessed.series:
        inside, before = series.time >= first, series.total[series.time < first]
        change = series.total[-1] - (before[-1] if len(before) else series.total[0]) if inside.any() else None
        rate = (
            quantity(float(series.speed[inside].max()), f"{series.unit}/d", float(series.rate_limit[-1]), 2)
            if not np.isnan(series.rate[inside]).all()
            else ""
        )
        since = "" if change is None else written(series.time[max(len(before) - 1, 0)])
        moved = "" if change is None else f"{figure(change, places=1)} {series.unit}"
        rows.append([series.name, int(inside.sum()), moved, since, rate])
    headings = (
        Text("Point", "测点"),
        Text("Readings", "本期观测次数"),
        Text("Change", "本期变化量"),
        Text("Since the reading of", "起算观测时间"),
        Text("Peak rate", "本期最大速率"),
    )
    lead = monitoring.answer(status) + monitoring.before_filling(status, report.assessment.acceptance)
    blocks = (
        report.head((report.tr("Period", "报告期"), f"{start} – {status.as_of:%Y-%m-%d}"), (report.tr("Monitored by", "监测单位"), report.settings.monitor or "")),
        Heading(report.tr("At the end of the period", "期末结论")), Paragraph(report.say(lead), boxed=True), *titled(monitoring.conditions_table(status.conditions, report.lang), report.lang),
        *titled(monitoring.points_table(status.points, report.lang), report.lang),
        *titled(table_of(Text("In the period", "本期变化"), headings, rows, report.lang), report.lang), *filed.movements(report, assessed, status), report.signatures("monitor", "supervisor"),
    )  # fmt: skip
    return report.paper(report.tr("Periodic monitoring report", "监测阶段报告"), blocks, filed=False)
