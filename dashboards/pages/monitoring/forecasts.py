"""The Monitoring page's Forecast tab: each plate's final settlement and paving day."""

import streamlit as st

from dashboards.charts import common
from dashboards.charts import monitoring as monitoring_charts
from dashboards.components import ui
from dashboards.components.context import PageContext
from monitoring.forecast import AHEAD
from pilebook import Forecast
from pilebook_reports.tables import predictions
from pilebook_reports.tables.monitoring import forecasts_table


def _has_curve(result: Forecast) -> bool:
    return bool(result.curve or (result.prediction and (result.prediction.curve or result.prediction.fitted_curve)))


def _predictions(page: PageContext, results: list[Forecast]) -> None:
    for number, table in enumerate(tables := predictions.prediction_tables(results, page.lang)):
        ui.heading(table.name)
        ui.table(page, table, f"predictions-{number}", size=10)
    for note in (*([predictions.STANDING] if tables else []), *predictions.prediction_notes(results)):
        ui.hint(note(page.lang))


def show(page: PageContext) -> None:
    """Draws every plate's forecast for a chosen day, and one plate's curve."""
    day = st.text_input(page.tr("Forecast for", "预测日期"), str(page.clock.today() + AHEAD), width=220)
    results = page.project.forecast(page.site_id, at=day)
    if not results:
        ui.notice(
            ui.BLUE,
            page.tr("Forecasts need settlement plates. Add them under Enter.", "预测须有沉降板。请在“录入”中添加。"),
        )
        return
    table = forecasts_table(results, page.lang)
    ui.table(page, table, "forecasts", columns=(*range(5), 12, 5, 6, 7), size=10)
    for note in predictions.plate_notes([(each.point, each.notes) for each in results]):
        ui.hint(note(page.lang))
    ui.hint(
        page.tr(
            "The paving day is when what is left is within the allowance, and two months running have each settled {mm:g} mm or less. "
            "It goes by the recommended curve. Unloading and paving are judged by the top of the interval, and may come later. "
            "Both criteria are unconfirmed defaults: check them against the design, in the settings.",
            "预计可铺筑日期须同时满足：剩余沉降不大于容许值，且连续两个月的月沉降量均不大于 {mm:g} mm。该日期按推荐值推算；“卸载与铺筑”按预测区间上限判定，日期可能更晚。这两项默认标准未经核实，请按设计在“设置”中核对。",
            mm=page.site.monitoring.paving_mm_month,
        )
    )
    if by_plate := {each.point: each for each in results if _has_curve(each)}:
        name = ui.url_choice(page.tr("Plate", "沉降板"), {name: name for name in by_plate}, "point")
        series = next(series for series in page.monitoring().series if series.name == name)
        st.plotly_chart(monitoring_charts.forecast(page, series, by_plate[name]), config=common.CONFIG)
    _predictions(page, results)
    if any(each.recommended for each in results):
        ui.heading(page.tr("By method", "各方法的最终沉降"))
        ui.table(page, table, "methods", columns=(0, 2, 13, 8, 9, 10), size=10)
