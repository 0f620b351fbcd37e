"""Where are the bad ones?"""

import html
from functools import partial

import pandas as pd
import streamlit as st

from dashboards.charts import common
from dashboards.components import shared, ui
from dashboards.components.context import PageContext
from qc.acceptance.items import ITEMS
from qc.assessment import Assessment
from qc.layout import plan_axes
from qc.rules.construction import process_band
from qc.rules.process import NO_GO_M
from schemas.chainage import split_chainage
from schemas.results.findings import Finding
from schemas.wording.words import WORDS

_STATUSES = ("fail", "doubt", "retest", "missing", "advisory", "closed", "clear", "unbuilt", "cancelled")


def _filtered(page: PageContext, piles: pd.DataFrame, findings: list[Finding]) -> tuple[pd.DataFrame, list[Finding]]:
    every, slots = {"all": page.tr("All", "全部")}, st.columns(4)
    with slots[0]:
        status = ui.chosen(
            page.tr("Status", "状态"), every | {status: WORDS[status](page.lang) for status in _STATUSES}, "status"
        )
    with slots[1]:
        titles = {
            f.rule: f.title(page.lang) + (page.tr(" (test)", "（抽检）") if f.rule in ITEMS else "") for f in findings
        }
        rule = ui.chosen(page.tr("Check", "检查项目"), every | titles, "rule")
    with slots[2]:
        rig = ui.chosen(
            page.tr("Rig", "桩机"),
            every | {f"rig {name}": name for name in sorted(piles["rig"].dropna().unique())},
            "rig",
        )
    with slots[3]:
        days = piles["start"].fillna(piles["built"]).dt.normalize()
        names = [f"{day:%Y-%m-%d}" for day in sorted(days.dropna().unique(), reverse=True)]
        day = ui.chosen(page.tr("Day", "施工日期"), every | dict(zip(names, names, strict=True)), "day")
    keep = pd.Series(True, piles.index)
    if rig != "all":
        keep &= piles["rig"] == rig.removeprefix("rig ")
    if day != "all":
        keep &= days == pd.Timestamp(day)
    if not keep.all():
        names_kept = set(piles["pile"][keep].tolist())
        findings = [finding for finding in findings if finding.subject in names_kept]
    findings = [f for f in findings if rule in ("all", f.rule) and status in ("all", f.shown_as)]
    if rule != "all" or status in _STATUSES[:6]:
        # A doubt about a file marks its piles without naming them.
        of_files = (piles["status"] == "doubt") & any(finding.doubt and finding.of != "pile" for finding in findings)
        keep &= piles["pile"].isin([finding.subject for finding in findings]) | of_files
    elif status != "all":
        keep &= piles["status"] == status
    return piles[keep], findings


def _plan(page: PageContext, every: pd.DataFrame, piles: pd.DataFrame, values: dict[str, str]) -> None:
    axes = plan_axes(every)
    if axes is None:
        ui.notice(ui.BLUE, page.tr("The plan needs chainages and offsets, or coordinates. ", "平面图需要里程和偏距，或桩位坐标。"),
                  ui.link(page.url("settings", part="schedule"), page.tr("Generate the schedule, or upload it.", "请生成或上传桩位表。")))  # fmt: skip
        return
    left, right = st.columns([3, 1], vertical_alignment="bottom")
    with left:
        unplaced = len(piles) - len(piles.dropna(subset=list(axes)))
        hint = page.tr(
            "Click a pile to open it. Drag to zoom; double-click to go back.",
            "点击桩位查看详情；拖动可放大，双击还原。",
        )
        ui.heading(
            page.tr("Plan", "平面图"),
            hint + (page.tr(" {n} piles have no position.", "另有 {n} 根桩没有位置。", n=unplaced) if unplaced else ""),
        )
    with right:
        colour = ui.chosen(page.tr("Colour by", "着色依据"), {"status": page.tr("Status", "状态")} | values, "colour")
    value = None if colour == "status" else (colour, values[colour])
    figure = common.plan(page, every, piles, axes, value, split_chainage(page.site.chainage[0])[0])
    if fresh := page.project.fresh_piles(page.site_id):
        common.no_go(figure, page, every[every["pile"].isin(fresh)], axes, NO_GO_M + page.site.pile.diameter_mm / 2000)
        text = page.tr(
            "No heavy work within {m:g} m of {n} fresh piles, the last until {time} (4.5.6).",
            "{n} 根新成桩周边 {m:g} m 内禁止重型作业，最晚至 {time}（4.5.6）。",
            m=NO_GO_M,
            n=len(fresh),
            time=f"{max(fresh.values()):%m-%d %H:%M}",
        )
        ui.notice(ui.AMBER, text)
    event = st.plotly_chart(figure, config=common.CONFIG, key="plan", on_select="rerun", selection_mode="points")
    for point in event["selection"]["points"][:1]:
        page.go("pile", pile=html.unescape(str(point["customdata"])))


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
        rule = ui.chosen(page.tr("Value", "参数"), usual | values, "trend")
    if piles.dropna(subset=[rule, "built"]).empty:
        ui.quiet(page.tr("The chosen piles have no dated values.", "所选的桩没有带日期的该项数值。"))
        return
    places = set(assessment.piles.design_of[piles.index].tolist())
    bands = {process_band(assessment.judged[rule].rule, assessment.piles.designs[place]) for place in places}
    if len(bands) > 1:
        ui.quiet(
            page.tr("These piles have different limits, so no band is drawn.", "所选各桩的限值不同，故不绘制允许范围。")
        )
    band = bands.pop() if len(bands) == 1 else (None, None)
    st.plotly_chart(common.trend(page, piles, rule, values[rule], band), config=common.CONFIG)


def show(page: PageContext) -> None:
    shared.site_title(page, page.tr("Piles", "桩位"))
    assessment = page.assessment()
    every = assessment.table
    if every.empty:
        ui.notice(
            ui.BLUE,
            page.tr("The site has no piles yet. ", "该工点还没有桩。"),
            ui.link(page.url("upload"), page.tr("Upload a rig log or the schedule.", "请上传施工记录或桩位表。")),
        )
        return
    counts = every["status"].value_counts()
    ui.show(
        ui.cards(
            ((ui.badge(page, s), f"{counts.get(s, 0):,}") for s in _STATUSES if s in counts or s == "fail"), small=True
        )
    )
    tested = [finding for finding in assessment.test_findings() if finding.rule != "cushion"]
    breaches = [finding for finding in page.monitoring().breaches if finding.of == "pile"]
    piles, findings = _filtered(page, every, tested + breaches + assessment.findings)
    values = {
        r.id: r.title(page.lang) + (f" ({r.unit})" if r.unit else "")
        for r in assessment.standard.limit_rules
        if every[r.id].notna().any()
    }
    if (day := st.query_params.get("day", "all")) != "all" or every["built"].notna().any():
        label = (
            page.tr("The latest day's report", "最近一天的施工日报")
            if day == "all"
            else page.tr("That day's report", "当日施工日报")
        )
        shared.paper(page, label, partial(page.project.daily_report, None if day == "all" else day), "daily")
    _plan(page, every, piles, values)
    ui.heading(page.tr("Findings: {n}", "检查结果：{n} 条", n=len(findings)))
    if findings:
        shared.findings_table(page, findings, "findings")
    if values:
        _trend(page, assessment, piles, values)
