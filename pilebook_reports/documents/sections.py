"""Parts that several documents share: findings, logs, notes, curves and photos."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from data.export.excel import TextTable
from monitoring.assessment import MonitoringAssessment
from monitoring.forecast import AHEAD
from monitoring.series import PointSeries
from monitoring.settlement.summary import monthly_settlement
from pilebook_reports.documents import charts
from pilebook_reports.documents.canvas import photo
from pilebook_reports.documents.context import ReportContext
from pilebook_reports.documents.model import Block, Heading, Paragraph, titled_table
from pilebook_reports.documents.settlement import monthly_blocks
from pilebook_reports.forecasts import with_predictions
from pilebook_reports.tables import listings, monitoring, predictions, quality
from pilebook_reports.tables import results as result_tables
from pilebook_reports.tables.changes import changes_table, designs_table, pile_design_text
from pilebook_reports.tables.stretches import answers_table
from qc.built_designs import built_designs
from qc.field_tests.load_curves import curves
from schemas.records.ledger import Positions
from schemas.records.shorthand import as_text
from schemas.results.findings import Finding
from schemas.results.monitoring import Monitoring
from schemas.results.quality import Defect
from schemas.wording.text import Text
from schemas.wording.words import WORDS

_CURVES_IN_A_CHART, _POINTS_IN_A_CHART = 6, 10
_PRINTED_COLUMNS = (
    "pile",
    "rig",
    "start",
    "end",
    "depth_m",
    "fill_m3",
    "buckets",
    "bucket_m3",
    "vessel",
    "current_a",
    "extract_speed_m_min",
    "dwell_s",
    "sleeve_length_m",
    "sleeve_top_m",
    "verticality_pct",
)


def findings_blocks(report: ReportContext, found: Sequence[Finding]) -> list[Block]:
    """A heading and the table of these findings."""
    table = replace(result_tables.findings_table(found, report.lang), name=report.tr("Findings", "不符合项及提示"))
    return titled_table(table, report.lang, result_tables.FINDING_COLUMNS)


def summary_note(report: ReportContext) -> Paragraph:
    """The note that a summary of records is no laboratory's report."""
    return Paragraph(
        report.tr(
            "This is a summary of the records. It does not replace a laboratory's own report or a maker's certificate.",
            "本文件是对记录的汇总，不能代替检测单位的报告或厂家的合格证。",
        )
    )


def listing_blocks(report: ReportContext, kinds: Sequence[str], most_columns: int) -> Iterator[Block]:
    """A table for each of these record kinds, with the result of every row."""
    for kind in kinds:
        yield from titled_table(
            listings.ledger_table(report.assessment, kind, report.lang), report.lang, most_columns=most_columns
        )


def designs_blocks(report: ReportContext) -> Iterator[Block]:
    """The site's design changes, and the piles that were built to each design. A site with no change has none."""
    if report.site.changes:
        yield from titled_table(changes_table(report.site, report.lang), report.lang)
        yield from titled_table(designs_table(built_designs(report.assessment.piles), report.lang), report.lang)


def pile_design_note(report: ReportContext, name: str) -> Iterator[Block]:
    """Which design one pile is judged by. A site with no design change needs no such note."""
    piles = report.assessment.piles
    if report.site.changes:
        text = pile_design_text(piles.design(name), is_built=bool(piles.built[piles.position[name]]))
        yield Paragraph(report.translate(text))


def _worked_out_columns(report: ReportContext, places: Positions) -> dict[str, Sequence[object]]:
    """The mean speeds of these piles and their own platforms, by heading. A column that none of them has is left out."""
    piles = report.assessment.piles
    columns = {
        report.tr("{title} (m/min)", "{title}(m/min)", title=means.title): means.value[places].round(2)
        for means in report.assessment.means.values()
    }
    if piles.has_own_platform[places].any():
        columns[report.tr("Platform height (m)", "工作面高度(m)")] = piles.designed("platform_m")[places]
    if piles.records.site.changes:
        names = np.array(piles.assigned.names, dtype=object)
        columns[report.tr("Design change", "设计变更")] = names[piles.design_of[places]]
    return {heading: values.tolist() for heading, values in columns.items() if pd.notna(values).any()}


def log_table(
    report: ReportContext, chosen: "pd.Series[bool] | None" = None, printed: bool = True, by_time: bool = False
) -> TextTable:
    """The last attempt of each logged pile that is `chosen`, with its filling coefficient and its result.

    A table that is `printed` has only the columns that fit a page. One that is `by_time` is in the order of finishing.
    """
    piles = report.assessment.piles
    table = report.assessment.table
    places = table.index[(piles.log_row >= 0) & (True if chosen is None else chosen)]
    if by_time:
        places = table["built"][places].sort_values(kind="stable").index
    rows = as_text(report.assessment.records["rig_log"].iloc[piles.log_row[places]])
    logs = report.records_table(
        "rig_log", rows.assign(**{name: None for name in rows.columns if printed and name not in _PRINTED_COLUMNS})
    )
    fillings = report.assessment.judged["log.fill"].worst[places.to_numpy()].shown(places=3)
    derived = _worked_out_columns(report, places.to_numpy()) | {
        report.tr("Filling coefficient", "计算充盈系数"): fillings,
        report.tr("Result", "结论"): [WORDS[status](report.lang) for status in table["status"][places]],
    }
    lines = [(*row, *more) for row, more in zip(logs.rows, zip(*derived.values(), strict=True), strict=True)]
    return replace(logs, headings=[*logs.headings, *derived], rows=lines)


def _site_datum(datum: str | None) -> Text:
    if datum == "platform":
        return Text(
            "Depths are as logged, from the working platform. Its height comes off before they are judged.",
            "深度为记录值，自工作面起算；判定时已扣除工作面高度。",
        )
    if datum is None:
        return Text(
            "Depths are assumed to be from the design pile top: the settings do not say where crews measure from.",
            "设置中未说明深度起算面，深度暂按自设计桩顶起算。",
        )
    return Text("Depths are from the design pile top.", "深度自设计桩顶起算。")


def datum_note(report: ReportContext) -> Paragraph:
    """The note that says where depths are measured from."""
    if report.assessment.piles.has_own_platform.any():
        text = Text(
            "Where a pile has a ground level and a design top level, its depth is as logged from the ground, and their "
            "difference comes off before it is judged. For any other pile:",
            "有地面标高和设计桩顶标高的桩，深度为自地面起算的记录值，判定时已扣除两者之差。其余各桩：",
        )
        return Paragraph(report.translate(text + _site_datum(report.site.depth_datum)))
    return Paragraph(report.translate(_site_datum(report.site.depth_datum)))


def curve_charts(report: ReportContext, kind: str, pile: str | None = None) -> Iterator[Block]:
    """Charts of the load curves of one `kind`, "pile" or "composite": those of one pile, or of all."""
    loaded = [
        curve for curve in curves(report.assessment.piles, kind) if len(curve.load) and pile in (None, curve.pile)
    ]
    for required, group in quality.by_requirement(report.assessment, loaded).items():
        for start in range(0, len(group), _CURVES_IN_A_CHART):
            yield charts.load_curves(report.lang, group[start : start + _CURVES_IN_A_CHART], required)


def time_curves(
    report: ReportContext, assessment: MonitoringAssessment, all_series: Sequence[PointSeries]
) -> Iterator[Block]:
    """The fill and the movement of these points against time, a few points of one type to a chart."""
    with_readings = [series for series in all_series if len(series.time)]
    if with_readings:
        yield Heading(report.tr("Time curves", "时程曲线"))
    for kind in dict.fromkeys((series.type, series.unit) for series in with_readings):
        group = [series for series in with_readings if (series.type, series.unit) == kind]
        for start in range(0, len(group), _POINTS_IN_A_CHART):
            yield charts.history(report.lang, assessment, group[start : start + _POINTS_IN_A_CHART])


def movement_blocks(report: ReportContext, assessment: MonitoringAssessment, status: Monitoring) -> Iterator[Block]:
    """Time curves, monthly settlement, alarms, forecasts and findings."""
    with_readings = [series for series in assessment.series if len(series.time)]
    yield from time_curves(report, assessment, with_readings)
    yield from monthly_blocks(report, monthly_settlement(assessment, status.as_of))
    yield from titled_table(monitoring.events_table(status.holds, report.lang), report.lang)
    yield from titled_table(answers_table(status.outside, report.lang), report.lang)
    plates = [series for series in with_readings if series.type == "settlement"]
    forecasts = with_predictions(
        plates, assessment.works, lambda: report.assessment.piles, now=status.as_of, at=status.as_of + AHEAD
    )
    yield from titled_table(
        monitoring.forecasts_table(forecasts, report.lang), report.lang, (*range(5), 12, 5, 6, 7, 11)
    )
    if tables := predictions.prediction_tables(forecasts, report.lang):
        yield from (block for table in tables for block in titled_table(table, report.lang))
        notes = (predictions.STANDING, *predictions.prediction_notes(forecasts))
        yield from (Paragraph(report.translate(note)) for note in notes)
    yield from findings_blocks(report, status.findings)


def photo_blocks(report: ReportContext, defect: Defect) -> Iterator[Block]:
    """The photos that are kept with a quality problem."""
    return (
        photo(report.read_original(step.change), f"{step.date} {step.text}", report.lang)
        for step in defect.steps
        if step.file
    )
