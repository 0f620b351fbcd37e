"""The Piles page: a site's piles on a plan and in a list, their findings, and each rig's trend."""

import html
from functools import partial

import pandas as pd
import streamlit as st

from dashboards.charts import common, single_pass
from dashboards.charts import site as site_charts
from dashboards.charts.holds import add_hold
from dashboards.charts.lots import add_lots
from dashboards.components import cancelling, result_tables, ui
from dashboards.components.context import PageContext
from dashboards.components.site_summary import site_title
from dashboards.pages.construction import daily_reports, pile_filters
from pilebook_reports.tables.piles import LOT_COLUMN, ON_A_PAGE, piles_table
from pilebook_reports.tables.places import TITLE as PLACES_TITLE
from qc.assessment import Assessment
from qc.layout import plan_axes
from qc.rules import schedule_fit
from qc.rules.construction import process_band
from qc.rules.process import NO_GO_M

_MOST_MISFITS = 5


def _plan(
    page: PageContext, all_piles: pd.DataFrame, piles: pd.DataFrame, values: dict[str, str], *, selects: bool
) -> list[str]:
    """Draws the plan of the filtered `piles`. `values` are the columns that can colour it, with their labels.

    If it `selects`, it returns the piles that are clicked or boxed. Otherwise a click opens a pile.
    """
    axes = plan_axes(all_piles)
    if axes is None:
        ui.notice(
            ui.BLUE,
            page.tr("The plan needs chainages and offsets, or coordinates. ", "平面图需要里程和偏距，或桩位坐标。"),
            ui.link(
                page.url("settings", part="schedule"),
                page.tr("Generate the schedule, or upload it.", "请生成或上传桩位表。"),
            ),
        )
        return []
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        unplaced = len(piles) - len(piles.dropna(subset=list(axes)))
        hint = page.tr(
            "Click a pile to open it. Drag to zoom; the house at the top right goes back.",
            "点击桩位查看详情；拖动可放大，点图右上角的小房子还原。",
        )
        if selects:
            hint = page.tr("Click a pile or drag a box; hold Shift to add more.", "点击或框选桩位，按住 Shift 可加选。")
        ui.heading(
            page.tr("Plan", "平面图"),
            hint + (page.tr(" {n} piles have no position.", "另有 {n} 根桩没有位置。", n=unplaced) if unplaced else ""),
        )
    with right:
        colour = ui.url_choice(
            page.tr("Colour by", "着色依据"), {"status": page.tr("Status", "状态")} | values, "colour"
        )
    value = None if colour == "status" else (colour, values[colour])
    figure = site_charts.pile_plan(page, all_piles, piles, axes=axes, value=value, road=page.site.road, selects=selects)
    places = all_piles[list(axes)].to_numpy(dtype="float64")
    add_lots(figure, page.assessment().piles, places, by_station=axes[1] == "offset_m")
    if hold := page.monitoring().open_hold:
        add_hold(figure, page, hold, places, by_station=axes[1] == "offset_m")
    if fresh := page.project.fresh_piles(page.site_id):
        site_charts.add_no_go_rings(
            figure,
            page,
            all_piles[all_piles["pile"].isin(fresh)],
            axes=axes,
            radius_m=NO_GO_M + page.site.pile.diameter_mm / 2000,
        )
        text = page.tr(
            "No heavy work within {m:g} m of {n} fresh piles, the last until {time} (4.5.6).",
            "{n} 根新成桩周边 {m:g} m 内禁止重型作业，最晚至 {time}（4.5.6）。",
            m=NO_GO_M,
            n=len(fresh),
            time=f"{max(fresh.values()):%m-%d %H:%M}",
        )
        ui.notice(ui.AMBER, text)
    if selects:
        figure.update_layout(dragmode="select", selectdirection="any").update_traces(unselected_marker_opacity=0.3)
        event = single_pass.show(
            figure,
            config=common.CONFIG,
            key=page.form_key("choose"),
            on_select="rerun",
            selection_mode=("points", "box"),
        )
        chosen = {
            html.unescape(str(each["customdata"])) for each in event["selection"]["points"] if "customdata" in each
        }
        return [name for name in piles["pile"] if name in chosen]
    config = site_charts.plan_config(page)
    event = single_pass.show(figure, config=config, key="plan", on_select="rerun", selection_mode="points")
    for point in event["selection"]["points"][:1]:
        page.go("pile", pile=html.unescape(str(point["customdata"])))
    return []


def _trend(page: PageContext, assessment: Assessment, piles: pd.DataFrame, values: dict[str, str]) -> None:
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        ui.heading(
            page.tr("Trend by rig", "各桩机趋势"),
            page.tr(
                "Each point is a day's mean, so single piles may lie outside the band.",
                "每个点为当日平均值，个别桩仍可能超出允许范围。",
            ),
        )
    with right:
        usual = {name: values[name] for name in ("log.extract_speed",) if name in values}
        rule = ui.url_choice(page.tr("Value", "参数"), usual | values, "trend")
    if piles.dropna(subset=[rule, "built"]).empty:
        ui.hint(page.tr("The chosen piles have no dated values.", "所选的桩没有带日期的该项数值。"))
        return
    places = set(assessment.piles.design_of[piles.index].tolist())
    bands = {process_band(assessment.judged[rule].rule, assessment.piles.designs[place]) for place in places}
    if len(bands) > 1:
        ui.hint(
            page.tr("These piles have different limits, so no band is drawn.", "所选各桩的限值不同，故不绘制允许范围。")
        )
    band = bands.pop() if len(bands) == 1 else (None, None)
    single_pass.show(site_charts.rig_trend(page, piles, rule, label=values[rule], band=band), config=common.CONFIG)


def _misfits(page: PageContext, assessment: Assessment) -> None:
    """Draws each way in which the schedule does not fit the settings, unless the supervisor has answered it."""
    rules = {rule.id for rule in schedule_fit.RULES}
    if found := [finding for finding in assessment.findings if finding.rule in rules and not finding.closed_by]:
        lead = page.tr("The schedule does not fit the settings.", "桩位表与设置不符。")
        # The same spacing in several lots is told once. The findings below have each.
        alike = {each.breaches if each.source else each.message: each.message(page.lang) for each in found}
        ui.notice(ui.PURPLE if found[0].doubt else ui.AMBER, lead, ui.bullets(list(alike.values())[:_MOST_MISFITS]))


def _counts(page: PageContext, piles: pd.DataFrame, of: int) -> None:
    """Draws how many piles the filters leave, and how many of those have each status."""
    counts = piles["status"].value_counts()
    total: tuple[object, object] = page.tr("Piles", "桩数"), f"{of:,}"
    if len(piles) < of:
        total = page.tr("Chosen, of {n:,}", "筛选出（共 {n:,} 根）", n=of), f"{len(piles):,}"
    shown = (status for status in pile_filters.STATUSES if status in counts or status == "fail")
    ui.show(ui.cards([total, *((ui.badge(page, each), f"{counts.get(each, 0):,}") for each in shown)], small=True))


def _listing(page: PageContext, piles: pd.DataFrame) -> None:
    """Draws a row for each of the piles, built or not."""

    def linked(number: int) -> ui.Html:
        name = piles["pile"].iloc[number]
        return ui.link(page.url("pile", pile=name), name)

    ui.heading(page.tr("List of piles: {n:,}", "桩位清单：{n:,} 根", n=len(piles)))
    if piles.empty:
        ui.hint(page.tr("No pile matches all the filters.", "没有同时符合各筛选条件的桩。"))
        return
    table = piles_table(page.assessment(), piles.index.to_numpy(), page.lang)
    columns = [place for place in ON_A_PAGE if page.site.lots or place != LOT_COLUMN]
    cells = {0: linked, 1: lambda number: ui.badge(page, piles["status"].iloc[number])}
    ui.table(page, table, "piles", columns=columns, cells=cells, size=10)


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Piles", "桩位"))
    assessment = page.assessment()
    all_piles = assessment.table
    if all_piles.empty:
        ui.notice(
            ui.BLUE,
            page.tr("The site has no piles yet. ", "该工点还没有桩。"),
            ui.link(page.url("upload"), page.tr("Upload a rig log or the schedule.", "请上传施工记录或桩位表。")),
        )
        return
    _misfits(page, assessment)
    test_findings = [finding for finding in assessment.test_findings() if finding.rule != "cushion"]
    breaches = [finding for finding in page.monitoring().breaches if finding.of == "pile"]
    chosen = pile_filters.choose(page, all_piles, test_findings + breaches + assessment.findings)
    piles, findings = chosen.piles, chosen.findings
    _counts(page, piles, len(all_piles))
    values = {
        rule.id: rule.title(page.lang) + (f" ({rule.unit})" if rule.unit else "")
        for rule in assessment.standard.limit_rules
        if all_piles[rule.id].notna().any()
    }
    daily_reports.show(page, chosen)
    selects = page.project.may("import.piles") and st.toggle(
        page.tr("Choose piles to cancel or restore", "选择要取消或恢复的桩"), key="cancelling"
    )
    selected = _plan(page, all_piles, piles, values=values, selects=selects)
    if selects:
        cancelling.of_selection(page, selected, piles["pile"].tolist())
    if assessment.piles.placing.centrelines:
        title, content = PLACES_TITLE(page.lang), partial(page.project.export_pile_places, page.site_id, lang=page.lang)
        ui.download(title, content, name=f"{page.site_id} {title}.xlsx", key="places")
    if chosen.status in ("all", *pile_filters.FINDING_STATUSES):
        ui.heading(page.tr("Findings: {n}", "检查结果：{n} 条", n=len(findings)))
    if findings:
        result_tables.findings_table(page, findings, "findings", dated=True)
    _listing(page, piles)
    if values:
        _trend(page, assessment, piles, values=values)
