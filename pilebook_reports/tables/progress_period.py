"""What happened in one period, as tables of words. Each goes by the dates on the records, not by today's state."""

import datetime as dt
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from data.export.excel import TextTable
from monitoring.assessment import MonitoringAssessment
from pilebook_reports.tables.progress import RIG, SITE, TOTAL, by_rig, piles_by_day
from pilebook_reports.tables.results import TITLES, table_of
from qc.acceptance.concerns import problems_for
from qc.assessment import Assessment
from qc.engine.pile_spans import lot_span
from qc.progress.periods import Period
from schemas.results.acceptance import Result
from schemas.results.lot_handover import LOT_STEPS, steps_of
from schemas.results.progress import Output, SiteProgress, finished_between
from schemas.results.quality import Defect
from schemas.results.reaches import extent_text
from schemas.wording.text import Lang, Text, figure, listing
from schemas.wording.words import WORDS

_IN_PERIOD, _TO_DATE = Text("Piles in the period", "本期桩数"), Text("Piles to date", "累计桩数")
_METRES = Text("Design metres in the period", "本期设计桩长（m）"), Text("Design metres to date", "累计设计桩长（m）")


@dataclass(frozen=True)
class SiteInPeriod:
    """A site, or one lot of it, and the period that is reported on."""

    progress: SiteProgress
    assessment: Assessment
    monitoring: MonitoringAssessment
    period: Period

    @property
    def output(self) -> list[Output]:
        """What was built in the period."""
        return finished_between(self.progress.output, self.period.first, self.period.last)

    @property
    def output_to_date(self) -> list[Output]:
        """What was built up to the period's end."""
        return finished_between(self.progress.output, dt.date.min, self.period.last)

    @property
    def problems(self) -> list[Defect]:
        """The problems that were open at any time in the period."""
        return [
            defect
            for defect in problems_for(self.assessment.scope(self.progress.lot))
            if defect.steps[0].date <= self.period.last and (closed_on(defect) or dt.date.max) >= self.period.first
        ]


def closed_on(defect: Defect) -> dt.date | None:
    """The day on which a problem was closed, if it has been."""
    closure = defect.latest("close")
    return closure.date if closure else None


def piles_in(output: Sequence[Output]) -> int:
    """How many piles some output has."""
    return sum(each.piles for each in output)


def metres_in(output: Sequence[Output]) -> float:
    """The design length of some output."""
    return round(sum(each.design_m for each in output), 2)


def share_text(built: int, piles: int) -> str:
    """A share in per cent. It is rounded down, so that only finished work reads 100%.

    >>> share_text(9999, 10000), share_text(5, 5)
    ('99.9%', '100%')
    """
    return f"{figure(built * 1000 // piles / 10)}%" if piles else ""


def _output_row(name: str, sites: Sequence[SiteInPeriod]) -> list[Any]:
    now = [each for site in sites for each in site.output]
    to_date = [each for site in sites for each in site.output_to_date]
    row = [name, piles_in(now), metres_in(now), piles_in(to_date), metres_in(to_date)]
    if not all(site.progress.scheduled for site in sites):
        return [*row, "–", "–", "–"]
    piles = sum(site.progress.count.piles for site in sites)
    return [*row, piles, round(sum(site.progress.design_m for site in sites), 2), share_text(piles_in(to_date), piles)]


def site_output_table(sites: Sequence[SiteInPeriod], lang: Lang) -> TextTable:
    """Each site's output in the period and to its end, against the schedule."""
    headings = (
        SITE,
        _IN_PERIOD,
        _METRES[0],
        _TO_DATE,
        _METRES[1],
        Text("Piles in all", "总桩数"),
        Text("Design metres in all", "总设计桩长（m）"),
        Text("Built", "完成比例"),
    )
    rows = [_output_row(site.assessment.records.site.title, [site]) for site in sites]
    if len(sites) > 1:
        rows.append(_output_row(TOTAL(lang), sites))
    return table_of(Text("Output by site", "各工点完成情况"), headings, rows, lang=lang)


def rig_output_table(sites: Sequence[SiteInPeriod], lang: Lang) -> TextTable:
    """The output of each rig that has worked up to the period's end."""
    headings = (
        RIG,
        Text("Sites in the period", "本期所在工点"),
        Text("Days worked", "本期施工天数"),
        _IN_PERIOD,
        Text("Piles a day worked", "施工日日均桩数"),
        _METRES[0],
        _TO_DATE,
        _METRES[1],
    )
    rows, period = [], sites[0].period
    for rig, to_date in by_rig((each for site in sites for each in site.output_to_date), lang).items():
        now = finished_between(to_date, period.first, period.last)
        days, where = len(piles_by_day(now)), listing(dict.fromkeys(each.site for each in now), 6)(lang)
        pace = round(piles_in(now) / days, 1) if days else None
        rows.append([rig, where, days, piles_in(now), pace, metres_in(now), piles_in(to_date), metres_in(to_date)])
    return table_of(Text("Output by rig", "各桩机完成情况"), headings, rows, lang=lang)


def period_tests(site: SiteInPeriod) -> Iterator[tuple[Text, list[Result]]]:
    """Each item that was tested in the period, with those results."""
    for item in site.assessment.lot(site.progress.lot).items:
        if results := [result for result in item.all_results if result.date in site.period]:
            yield item.title, results


def field_tests_table(sites: Sequence[SiteInPeriod], lang: Lang) -> TextTable:
    """The tests of the period. One that failed is counted so even if it was too early, or has been answered since."""
    headings = (
        SITE,
        Text("Item", "检测项目"),
        Text("Tests made", "本期检测"),
        WORDS["pass"],
        WORDS["fail"],
        Text("Passed, but not counted", "合格但不计入"),
        Text("Those that failed", "不合格的桩或部位"),
    )
    rows = []
    for site in sites:
        for title, results in period_tests(site):
            failed = [result.subject for result in results if not result.passed]
            passed = sum(result.passed and result.valid for result in results)
            counts = len(results), passed, len(failed), len(results) - passed - len(failed)
            rows.append([site.progress.site, title(lang), *counts, listing(dict.fromkeys(failed), 8)(lang)])
    return table_of(Text("Tests", "本期检测"), headings, rows, lang=lang)


def problems_table(sites: Sequence[SiteInPeriod], lang: Lang) -> TextTable:
    """The problems that were open in the period, each as it stood at the period's end."""
    headings = (
        SITE,
        Text("No.", "编号"),
        Text("Piles or places", "涉及的桩或部位"),
        Text("Checks", "检查项目"),
        Text("Noticed on", "通知日期"),
        Text("At the period's end", "期末状态"),
    )
    rows = []
    for site in sites:
        for defect in site.problems:
            day = closed_on(defect)
            closed = day and day in site.period
            state = Text("Closed on {day}", "已于 {day} 关闭").format(day=day) if closed else Text("Open", "未关闭")
            subjects = listing(dict(defect.subjects), 5)
            checks = listing(dict.fromkeys(TITLES[rule] for _, rule in defect.subjects))
            rows.append(
                [site.progress.site, defect.number, subjects(lang), checks(lang), defect.steps[0].date, state(lang)]
            )
    return table_of(Text("Quality problems under notice", "已发出通知的质量问题"), headings, rows, lang=lang)


class PeriodHold(NamedTuple):
    """A hold's first day, its points, and its state at a period's end. It `is_lifted` if released, or narrowed clear of the lot."""

    start: dt.date
    points: list[str]
    state: Text
    is_lifted: bool


def period_holds(site: SiteInPeriod) -> Iterator[PeriodHold]:
    """Each hold that reached the site or the lot at any time in the period."""
    period = site.period
    first, last = dt.datetime.combine(period.first, dt.time()), dt.datetime.combine(period.last, dt.time.max)
    for hold in site.monitoring.holds:
        released = hold.release.at.date() if hold.release else dt.date.max
        if hold.start.date() <= period.last and released >= period.first:
            points = dict.fromkeys(event.point for event in hold.events if event.start.date() <= period.last)
            span = lot_span(site.assessment.scope(site.progress.lot)) if site.progress.lot else None
            reaches = hold.reaches_between(first, last)
            state, is_lifted = WORDS["hold"], released in period or not reaches[-1].touches(span)
            if released in period:
                state = Text("Released on {day}", "已于 {day} 解除").format(day=released)
            elif reaches[-1].extent:
                text = Text("Narrowed to {extent} on {day}", "已于 {day} 缩小为 {extent}")
                state = text.format(extent=extent_text(reaches[-1].extent), day=reaches[-1].since.date())
            if any(reach.touches(span) for reach in reaches):
                yield PeriodHold(hold.start.date(), list(points), state, is_lifted)


def holds_table(sites: Sequence[SiteInPeriod], lang: Lang) -> TextTable:
    """The holds of the period, each as it stood at the period's end."""
    headings = SITE, Text("From", "起始日期"), Text("Points", "预警测点"), Text("At the period's end", "期末状态")
    rows = []
    for site in sites:
        for start, points, state, _ in period_holds(site):
            rows.append([site.progress.site, start, listing(points, 6)(lang), state(lang)])
    return table_of(Text("Holds", "暂停施工"), headings, rows, lang=lang)


def monitoring_table(sites: Sequence[SiteInPeriod], lang: Lang) -> TextTable:
    """How much each site whose monitoring had begun was read and filled in the period. It is always of a whole site."""
    headings = (
        SITE,
        Text("Points read", "本期已测测点"),
        Text("Points in use", "在用测点"),
        Text("Readings", "观测次数"),
        Text("Fill records", "填筑记录"),
        Text("Highest fill at the end (m)", "期末最大填高（m）"),
    )
    rows = []
    for site in (site for site in sites if site.monitoring.series or site.monitoring.works.fills):
        first, end = (
            dt.datetime.combine(*at) for at in ((site.period.first, dt.time.min), (site.period.last, dt.time.max))
        )
        then = site.monitoring.at(end)
        if not (then.works.fills or any(len(series.time) for series in then.series)):
            continue
        readings = [int((series.time >= np.datetime64(first)).sum()) for series in then.series]
        in_use = sum(not series.retired_by(first) for series in then.series)
        layers = sum(int((fill.time[fill.layers] >= np.datetime64(first)).sum()) for fill in then.works.fills.values())
        rows.append([site.progress.site, sum(map(bool, readings)), in_use, sum(readings), layers, then.works.height_m])
    return table_of(Text("Monitoring and fill", "监测与填筑"), headings, rows, lang=lang)


def lot_steps_table(sites: Sequence[SiteInPeriod], lang: Lang) -> TextTable:
    """The lots that were put up for inspection, handed over or returned in the period."""
    headings = SITE, Text("Lot", "检验批"), Text("Step", "事项"), Text("Date", "日期"), Text("By", "经办人")
    rows = []
    for site in sites:
        steps, lot = site.assessment.records.lot_steps, site.progress.lot
        rows += [
            [site.progress.site, step.lot, LOT_STEPS[step.step](lang), step.date, step.person]
            for step in sorted(steps_of(lot, steps) if lot else steps, key=lambda step: step.date)
            if step.date in site.period
        ]
    return table_of(Text("Lots handed over", "检验批报验与交工"), headings, rows, lang=lang)
