"""The Tests page: the sampling plan, load curves, probes, and the forms for typing in results."""

from functools import partial

import streamlit as st

from dashboards.charts import common
from dashboards.charts import pile as pile_charts
from dashboards.components import entry, permissions, result_tables, ui
from dashboards.components.context import PageContext
from dashboards.components.lot_choice import choose_lot
from dashboards.components.site_summary import site_title
from pilebook_reports.tables import quality
from pilebook_reports.tables.lot_verdicts import beyond_lots
from qc.field_tests.load_curves import curves
from schemas.records.construction_kinds import CUSHION, DPT, INSPECTIONS, LOAD_CURVES, LOAD_TESTS, PILES

_MOST_CURVES = 8


def _sampling_plan(page: PageContext) -> None:
    assessment = page.assessment()
    if not assessment.piles.built.any():
        ui.notice(ui.BLUE, ui.link(page.url("upload"), page.tr("Upload a rig log first.", "请先上传施工记录。")))
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        lot = choose_lot(page)
        acceptance = assessment.lot(lot)
        unfinished = acceptance.built < acceptance.piles
        seed = st.number_input(page.tr("Seed", "抽签号"), min_value=0, max_value=999_999_999, value=0, width=180)
        so_far = unfinished and st.checkbox(
            page.tr("Only the share of the piles built yet", "只按已施工的桩数抽取"), True
        )
    if lot and not acceptance.built:
        ui.notice(ui.BLUE, page.tr("No pile of this lot is logged yet.", "该检验批还没有施工记录。"))
        return
    plan = page.project.sample(page.site_id, seed=seed, so_far=so_far, lot=lot)
    if plan.unissued:
        ui.notice(
            ui.AMBER,
            page.tr(
                "Picks not yet issued: {n}. Once issued they stay, and a swapped pile shows.",
                "有 {n} 个抽检点尚未下达。下达后不再改变，换桩会给出提示。",
                n=len(plan.unissued),
            ),
        )
        if permissions.allowed(page, "sample") and st.button(page.tr("Issue the plan", "下达抽检计划"), type="primary"):
            page.project.sample(page.site_id, seed=seed, so_far=so_far, issue=True, lot=lot)
            st.rerun()
    else:
        ui.notice(ui.GREEN, page.tr("The plan is issued.", "抽检计划已下达。"))
    sheet, summary = quality.plan_tables(plan, assessment, page.lang)
    ui.table(page, summary, "summary", columns=range(6))
    if lot and (more := beyond_lots(assessment.acceptance)):
        ui.hint(ui.link(page.url("testing"), more(page.lang)))
    if swapped := [
        finding for finding in page.project.check(page.site_id, lot=lot) if finding.rule == "sample.swapped"
    ]:
        result_tables.findings_table(page, swapped, "swapped")
    ui.heading(page.tr("Piles to test", "抽检桩位表"))
    names = [pick.pile for item in plan.items for pick in item.picks]
    ui.table(
        page,
        sheet,
        "picks",
        columns=range(10),
        cells={1: lambda n: ui.link(page.url("pile", pile=names[n]), names[n])},
        size=12,
    )
    ui.download(
        page.tr("The sheet to take on site", "下载现场抽检表"),
        partial(page.project.sample_workbook, plan, lang=page.lang),
        name=page.tr("Sampling plan {site}.xlsx", "抽检计划 {site}.xlsx", site=f"{plan.site} {lot or ''}".strip()),
        key="plan",
        primary=True,
    )


def _item_results(page: PageContext, name: str, pile: str | None = None) -> None:
    """Draws the results of the acceptance item `name`: all of them, or one pile's."""
    for item in (item for item in page.assessment().items if item.item == name):
        if results := [(item, result) for result in item.all_results if pile in (None, result.subject)]:
            result_tables.results_table(page, results, name)
        if item.mean and not pile:
            ui.hint(
                page.tr(
                    "Mean {mean} {unit}. Each test must still pass by itself.",
                    "平均值 {mean} {unit}；每次试验仍须各自合格。",
                    mean=f"{item.mean:.1f}",
                    unit=item.unit,
                )
            )


def _load_tests(page: PageContext) -> None:
    kinds = {name: label(page.lang) for name, (label, _) in reversed(list(LOAD_TESTS["type"].choices.items()))}
    piles = page.assessment().piles
    kind = ui.url_choice(
        page.tr("Test type", "试验类型"),
        dict(sorted(kinds.items(), key=lambda each: not curves(piles, each[0]))),
        "type",
    )
    if all_curves := curves(piles, kind):
        names = list(dict.fromkeys(curve.pile for curve in all_curves))
        if len(names) > _MOST_CURVES:
            names = st.multiselect(
                page.tr("Piles", "桩位"),
                names,
                names[-_MOST_CURVES:],
                placeholder=page.tr("Choose one or more", "可多选"),
            )
        if chosen_curves := [curve for curve in all_curves if curve.pile in names]:
            for required, group in quality.by_requirement(page.assessment(), chosen_curves).items():
                figure = pile_charts.load_curves(page, group, required)
                st.plotly_chart(figure, config=common.CONFIG, key=f"curves-{required}")
            ui.hint(
                page.tr(
                    "A star marks the characteristic value, and a dotted line the unloading.",
                    "星号为承载力特征值，虚线为卸载。",
                )
            )
    else:
        ui.notice(
            ui.BLUE,
            page.tr("No curves of this type yet. ", "尚无此类试验曲线。"),
            ui.link(page.url("upload"), page.tr("Upload them.", "请上传。")),
        )
    _item_results(page, f"{kind}_capacity")


def _probes(page: PageContext) -> None:
    increments = page.assessment().records["dpt"]
    if increments.empty:
        ui.notice(
            ui.BLUE,
            page.tr("No probes yet. ", "尚无动力触探记录。"),
            ui.link(page.url("upload"), page.tr("Upload them.", "请上传。")),
        )
        return
    failed = [result.subject for item, result in page.assessment().failed_tests if item == "density"]
    name = ui.url_choice(
        page.tr("Pile", "桩位编号"), {name: name for name in (*failed, *increments["pile"].unique())}, "pile"
    )
    st.plotly_chart(pile_charts.probe(page, increments[increments["pile"] == name]), config=common.CONFIG)
    _item_results(page, "density", name)


def _entry_forms(page: PageContext) -> None:
    rod = ("rod_length_m",) if page.site.density.rod_corrected else ()
    # Each form's label, its record kind, and the columns that are typed one record to a line.
    forms = {
        "inspections": (INSPECTIONS.label(page.lang), INSPECTIONS, ()),
        "dpt": (DPT.label(page.lang), DPT, ("depth_m", "blows", *rod)),
        "load_tests": (LOAD_TESTS.label(page.lang), LOAD_TESTS, ()),
        "pile": (
            page.tr("Load curve of a single pile", "单桩静载试验曲线"),
            LOAD_CURVES,
            ("step", "load_kn", "settlement_mm"),
        ),
        "composite": (
            page.tr("Load curve of composite ground", "复合地基静载试验曲线"),
            LOAD_CURVES,
            ("step", "load_kpa", "settlement_mm"),
        ),
        "cushion": (CUSHION.label(page.lang), CUSHION, ()),
        "piles": (page.tr("A replacement, trial or cancelled pile", "补桩、试桩或取消的桩"), PILES, ()),
    }
    name = ui.url_choice(page.tr("What to enter", "录入内容"), {name: form[0] for name, form in forms.items()}, "kind")
    _, kind, lines = forms[name]
    unused = ("load_kn", "load_kpa", "rod_length_m", "penetration_mm") if lines else ()
    entry.form(
        page,
        kind,
        f"enter-{name}",
        values={"date": page.clock.today(), "type": name},
        leave_out=unused,
        lines=lines,
    )
    if kind is CUSHION:
        entry.correction_form(page, kind, page.assessment().records[kind.name])


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Tests", "检测"))
    parts = {
        "plan": (page.tr("Sampling plan", "抽检计划"), partial(_sampling_plan, page)),
        "loads": (page.tr("Load tests", "静载试验"), partial(_load_tests, page)),
        "probes": (page.tr("Probes", "动力触探"), partial(_probes, page)),
        "enter": (page.tr("Enter", "录入"), partial(_entry_forms, page)),
    }
    ui.tabs(page, parts)
