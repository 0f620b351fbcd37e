"""The page of one pile: its log beside the limits, its findings, charts and tests, and the forms that correct them."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboards.charts import common
from dashboards.charts import pile as pile_charts
from dashboards.components import cancelling, entry, file_names, papers, pile_names, result_tables, ui
from dashboards.components.context import PageContext
from dashboards.components.documents import document_buttons
from dashboards.components.remedies import remedy_form
from dashboards.components.site_summary import site_title
from dashboards.pages.construction.source_rows import show_source_rows
from dashboards.pages.uploads.doubts import answer_form
from pilebook_reports.tables.changes import pile_design_text
from pilebook_reports.tables.places import place_facts
from pilebook_reports.tables.results import rule_checks_table
from qc.assessment import Assessment
from qc.field_tests.load_curves import curves
from qc.rules.measures import lift_diameters
from schemas.names import name_key
from schemas.records.construction_kinds import INSPECTIONS, LOAD_TESTS, PILES, RIG_LOG
from schemas.wording.text import figure


def _find_pile(page: PageContext, assessment: Assessment) -> str | None:
    """Draws the search box, and returns the pile that it names. If it names none, it suggests some and returns None."""

    def write_to_url() -> None:
        st.query_params["pile"] = st.session_state["pile-name"]

    st.session_state["pile-name"] = st.query_params.get("pile", "")
    typed = st.text_input(
        page.tr("Pile", "桩位编号"),
        key="pile-name",
        on_change=write_to_url,
        width=320,
        placeholder=page.tr("Type its name, then Enter", "输入编号后按回车"),
    )
    directory = pile_names.directory(page)
    if namesakes := directory.namesakes(typed):
        links = (part for name in namesakes for part in ("  ", ui.link(page.url("pile", pile=name), name)))
        ui.notice(ui.BLUE, page.tr("Several lots have a pile of this number:", "多个检验批都有这个编号的桩："), *links)
        if not directory.named(typed):
            return None
    typed = directory.stored_name(typed)
    if typed in assessment.piles.position:
        return typed
    ledgers = assessment.records.ledgers.values()
    names = list(
        dict.fromkeys(
            name for ledger in ledgers if ledger.kind.subject == "pile" for name in ledger.history["pile"].unique()
        )
    )
    if typed.strip():
        keys, wanted = {name: name_key(name) for name in names}, name_key(typed)
        if matches := [name for name in names if keys[name] == wanted]:
            return typed if typed in matches else matches[0]
        ui.notice(
            ui.AMBER,
            page.tr(
                "Site {site} has no pile “{name}”.", "工点 {site} 没有“{name}”这根桩。", site=page.site_id, name=typed
            ),
        )
        suggestions = [name for name in names if wanted in keys[name]]
    else:
        suggestions = list(dict.fromkeys(f.subject for f in assessment.findings if f.open and f.of == "pile")) or names
    if suggestions:
        ui.hint(
            page.tr("Try:", "可查看："),
            *(part for name in suggestions[:12] for part in ("  ", ui.link(page.url("pile", pile=name), name))),
        )
    elif not names:
        ui.hint(ui.link(page.url("upload"), page.tr("Upload a rig log first.", "请先上传施工记录。")))
    return None


def _workings(page: PageContext, assessment: Assessment, place: int) -> None:
    """Says where a fill that was counted comes from, and what a mean speed can show."""
    piles = assessment.piles
    count, volume = (piles.numbers(column)[place] for column in ("buckets", "bucket_m3"))
    if pd.notna(count * volume):
        figures = {"count": figure(count), "volume": figure(volume), "fill": figure(count * volume)}
        ui.hint(
            page.tr(
                "Stone as counted: {count} × {volume} m³ = {fill} m³.",
                "按斗（车）数计：{count} × {volume} m³ = {fill} m³。",
                **figures,
            )
        )
    if any(pd.notna(means.value[place]) for means in assessment.means.values()):
        ui.hint(
            page.tr(
                "A mean is the depth over the time, with all pauses. It can show that a speed was too high, but not that it was right.",
                "平均速度为深度除以用时（含停顿），只能表明速度过快，不能表明速度合格。",
            )
        )


def _rule_checks(page: PageContext, assessment: Assessment, name: str) -> None:
    order = ("fail", "missing", "advisory", "pass", "not_checked")
    checks = sorted(assessment.rule_checks(name), key=lambda check: order.index(check.status))
    table = rule_checks_table(
        checks, (finding for finding in assessment.findings if finding.subject == name), page.lang
    )
    ui.table(
        page,
        table,
        "checks",
        columns=range(5),
        cells={2: lambda number: ui.badge(page, checks[number].status)},
        size=20,
    )
    _workings(page, assessment, assessment.piles.position[name])


def _section_chart(page: PageContext, assessment: Assessment, name: str) -> None:
    piles, place = assessment.piles, assessment.piles.position[name]
    design = piles.design(name)
    lifts = assessment.records["lifts"].iloc[piles.lift_rows[piles.lift_pile == place]][
        ["lift", "from_depth_m", "to_depth_m"]
    ]
    lifts = lifts.assign(
        from_depth_m=lifts["from_depth_m"] - design.platform_m, to_depth_m=lifts["to_depth_m"] - design.platform_m
    )
    depth, top, length = (
        float(assessment.table.iloc[place].get(rule, "nan"))
        for rule in ("log.depth", "log.sleeve_position", "log.sleeve_length")
    )
    st.plotly_chart(
        pile_charts.section(
            page, (design.length_m, design.sleeve_length_m), depth, sleeve_m=(top, length), lifts=lifts
        ),
        config=common.CONFIG,
    )
    if piles.has_own_platform[place]:
        ui.hint(
            page.tr(
                "The ground, at {ground} m, is {height} m above the design top, at {top} m. That comes off depths from the ground.",
                "地面标高 {ground} m，设计桩顶标高 {top} m；自地面起算的深度已扣除两者之差 {height} m。",
                ground=figure(piles.ground_level_m[place]),
                top=figure(piles.design_top_level_m[place]),
                height=figure(design.platform_m),
            )
        )
    elif design.platform_m:
        ui.hint(
            page.tr(
                "{height} m of working platform is taken off the logged depth.",
                "记录深度已扣除工作面高度 {height} m。",
                height=design.platform_m,
            )
        )


def _charts(page: PageContext, assessment: Assessment, name: str) -> None:
    piles, records, charts = assessment.piles, assessment.records, []
    place, design = piles.position.get(name, -1), piles.design(name)
    if place in piles.traces:
        trace, rows = piles.traces[place]
        ui.heading(
            page.tr("Recorder trace", "记录仪时程"),
            page.tr(
                "Shaded: each lift, with its speed and the dwell after it.",
                "阴影为各拔管段，标有速度及其后的留振时间。",
            ),
        )
        st.plotly_chart(pile_charts.trace(page, records["rig_trace"].iloc[rows], trace), config=common.CONFIG)
    diameters = lift_diameters(piles)
    if (own_lifts := (piles.lift_pile == place) & ~pd.isna(diameters)).any():
        figure = pile_charts.diameters(
            page,
            piles.lifts("from_depth_m")[own_lifts],
            piles.lifts("to_depth_m")[own_lifts],
            diameter_mm=diameters[own_lifts],
            designed_mm=design.diameter_mm,
        )
        charts.append((page.tr("Diameter by lift", "分段桩径"), figure))
    if len(increments := records["dpt"][records["dpt"]["pile"] == name]):
        charts.append((page.tr("Probes", "动力触探"), pile_charts.probe(page, increments)))
    for kind, required in (
        ("pile", design.site.required.pile_capacity_kn),
        ("composite", design.site.required.composite_capacity_kpa),
    ):
        if own_curves := [curve for curve in curves(piles, kind) if curve.pile == name]:
            charts.append((page.tr("Load test", "静载试验"), pile_charts.load_curves(page, own_curves, required)))
    for number, (title, figure) in enumerate(charts):
        if number % 2 == 0:
            slots = st.columns(2)
        with slots[number % 2]:
            ui.heading(title)
            st.plotly_chart(figure, config=common.CONFIG)


def _summary(page: PageContext, assessment: Assessment, name: str) -> None:
    def day(time: pd.Timestamp) -> str:
        return f"{time:%Y-%m-%d}" if pd.notna(time) else "–"

    place = assessment.piles.position[name]
    row = assessment.table.iloc[place]
    facts = [
        (name, ui.badge(page, row["status"])),
        (page.tr("Rig", "桩机"), row["rig"] if pd.notna(row["rig"]) else "–"),
        (page.tr("Built", "成桩日期"), day(row["built"])),
        (page.tr("Probes and load tests count from", "触探、静载最早检测日"), day(row["test_from"])),
    ]
    facts[1:1] = place_facts(assessment.piles, place, page.lang)
    if page.site.lots:
        lot = ui.link(page.url("acceptance", lot=row["lot"]), row["lot"]) if pd.notna(row["lot"]) else "–"
        facts.insert(1, (page.tr("Lot", "检验批"), lot))
    ui.show(ui.cards(facts, small=True))
    if page.site.changes:
        text = pile_design_text(assessment.piles.design(name), is_built=bool(assessment.piles.built[place]))
        ui.hint(ui.link(page.url("settings", part="changes"), text(page.lang)))
    if pd.notna(remark := assessment.piles.logged("remark").iloc[place]):
        ui.show(ui.tag("p", ui.tag("b", page.tr("Crew's remark: ", "施工备注：")), remark))
    if not assessment.piles.cancelled[place] and page.project.may("import.rig_log"):
        is_logged = assessment.piles.log_row[place] >= 0
        offer = page.tr("Enter a re-drive", "录入重打记录") if is_logged else page.tr("Enter its log", "录入施工记录")
        ui.hint(ui.link(page.url("rig", pile=pile_names.directory(page).full_name(name)), offer))
    document_buttons(
        page, page.tr("Record sheet", "单桩记录表"), partial(page.project.pile_report, name), key="sheet", of=name
    )


def show(page: PageContext) -> None:
    """Draws the page for the pile that the URL names."""
    site_title(page, page.tr("One pile", "单桩"))
    assessment = page.assessment()
    name = _find_pile(page, assessment)
    if name is None:
        return
    file_names.narrow_to(name)
    place = assessment.piles.position.get(name)
    if place is None:
        ui.notice(
            ui.AMBER,
            page.tr(
                "{name} is neither scheduled nor logged.", "{name} 既不在桩位表中，也没有有效的施工记录。", name=name
            ),
        )
    else:
        _summary(page, assessment, name)
    if findings := assessment.findings_on({name}):
        result_tables.findings_table(page, findings, "findings", subjects=False)
    if any(finding.of == "file" for finding in findings):
        ui.hint(
            ui.link(
                page.url("problems", part="doubts"),
                page.tr("Answer the doubt about its file.", "前往核实该桩所在文件的疑问。"),
            )
        )
    if place is not None:
        ui.heading(page.tr("Actual beside limit", "实测值与限值"))
        left, right = st.columns([5, 2])
        with left:
            _rule_checks(page, assessment, name)
        with right:
            _section_chart(page, assessment, name)
    _charts(page, assessment, name)
    if results := [(item, r) for item in assessment.acceptance.items for r in item.all_results if r.subject == name]:
        ui.heading(page.tr("Tests", "检测结果"))
        result_tables.results_table(page, results, "tests", subjects=False)
    if remedies := [remedy for remedy in assessment.records.remedies if remedy.subject == name]:
        ui.heading(page.tr("Remedies", "处理记录"))
        result_tables.remedies_table(page, remedies)
    answer_form(
        page,
        [finding for finding in page.project.doubts(page.site_id) if finding in findings and finding.of == "pile"],
        name,
    )
    remedy_form(page, findings, only=name)
    for kind in (RIG_LOG, PILES, INSPECTIONS, LOAD_TESTS):
        rows = assessment.records[kind.name]
        entry.correction_form(page, kind, rows[rows["pile"] == name])
    cancelling.of_pile(page, name)
    papers.of_pile(page, assessment, name)
    show_source_rows(page, assessment, name)
