"""What happened here?"""

from functools import partial

import pandas as pd
import streamlit as st

from dashboards.charts import common, pile
from dashboards.components import entry, shared, ui
from dashboards.components.context import PageContext
from dashboards.pages.uploads.doubts import answer_form
from data.export.excel import TextTable
from pilebook_reports.tables.results import rule_checks_table, source_text
from qc.assessment import Assessment
from qc.field_tests.load_curves import curves
from qc.rules.measures import lift_diameters
from schemas.names import name_key
from schemas.records.construction_kinds import INSPECTIONS, LOAD_TESTS, PILES, RIG_LOG
from schemas.records.kinds import KINDS
from schemas.records.ledger import Source
from schemas.wording.text import listing


def _find(page: PageContext, assessment: Assessment) -> str | None:
    def keep() -> None:
        st.query_params["pile"] = st.session_state["pile-name"]

    st.session_state["pile-name"] = st.query_params.get("pile", "")
    typed = st.text_input(
        page.tr("Pile", "桩位编号"),
        key="pile-name",
        on_change=keep,
        width=320,
        placeholder=page.tr("Type its name, then Enter", "输入编号后按回车"),
    )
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
        if same := [name for name in names if keys[name] == wanted]:
            return typed if typed in same else same[0]
        ui.notice(
            ui.AMBER,
            page.tr(
                "Site {site} has no pile “{name}”.", "工点 {site} 没有“{name}”这根桩。", site=page.site_id, name=typed
            ),
        )
        near = [name for name in names if wanted in keys[name]]
    else:
        near = list(dict.fromkeys(f.subject for f in assessment.findings if f.open and f.of == "pile")) or names
    if near:
        ui.quiet(
            page.tr("Try:", "可查看："),
            *(part for name in near[:12] for part in ("  ", ui.link(page.url("pile", pile=name), name))),
        )
    elif not names:
        ui.quiet(ui.link(page.url("upload"), page.tr("Upload a rig log first.", "请先上传施工记录。")))
    return None


def _rule_checks(page: PageContext, assessment: Assessment, name: str) -> None:
    order = ("fail", "advisory", "pass", "not_checked")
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


def _drawings(page: PageContext, assessment: Assessment, name: str) -> None:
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
        common.section(page, (design.length_m, design.sleeve_length_m), depth, (top, length), lifts),
        config=common.CONFIG,
    )
    if design.platform_m:
        ui.quiet(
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
        st.plotly_chart(pile.trace(page, records["rig_trace"].iloc[rows], trace), config=common.CONFIG)
    diameters = lift_diameters(piles)
    if (own := (piles.lift_pile == place) & ~pd.isna(diameters)).any():
        figure = pile.diameters(
            page, piles.lifts("from_depth_m")[own], piles.lifts("to_depth_m")[own], diameters[own], design.diameter_mm
        )
        charts.append((page.tr("Diameter by lift", "分段桩径"), figure))
    if len(increments := records["dpt"][records["dpt"]["pile"] == name]):
        charts.append((page.tr("Probes", "动力触探"), pile.probe(page, increments)))
    for kind, required in (
        ("pile", design.site.required.pile_capacity_kn),
        ("composite", design.site.required.composite_capacity_kpa),
    ):
        if found := [curve for curve in piles.once(curves, kind) if curve.pile == name]:
            charts.append((page.tr("Load test", "静载试验"), pile.load_curves(page, found, required)))
    for number, (title, figure) in enumerate(charts):
        if number % 2 == 0:
            slots = st.columns(2)
        with slots[number % 2]:
            ui.heading(title)
            st.plotly_chart(figure, config=common.CONFIG)


def _original(page: PageContext, change: int) -> bytes:
    return page.project.original(change).content


def _as_received(page: PageContext, assessment: Assessment, name: str) -> None:
    ui.heading(
        page.tr("Rows as received", "原始记录与修改"),
        page.tr("Every version and every attempt, oldest first.", "含各次更正和各次施打，按时间先后排列。"),
    )
    changes = {change.id: change for change in page.project.history()}
    files: dict[int, str] = {}
    for kind, ledger in assessment.records.ledgers.items():
        rows = ledger.history[ledger.history["pile"] == name] if "pile" in ledger.history else pd.DataFrame()
        if rows.empty:
            continue
        # A trace is drawn above; its first samples are enough to find its file.
        rows = rows.groupby("change_id").head(3) if kind == "rig_trace" else rows
        columns = [column for column in KINDS[kind].columns[2:] if rows[column.name].notna().any()]
        lines = []
        for row in rows.astype(object).to_dict("records"):
            change = changes[row["change_id"]]
            files[change.id] = row["source_file"]
            why = (
                page.tr("Undone: {reason}", "已撤销：{reason}", reason=changes[row["undone_by"]].reason)
                if row["undone_by"]
                else change.reason
            )
            values = [
                c.choices[row[c.name]][0](page.lang) if row[c.name] in c.choices else row[c.name] for c in columns
            ]
            if pd.notna(row["cleared"]):
                labels = listing(KINDS[kind][column].label for column in row["cleared"].split())
                why = (why or "") + page.tr(" (cleared: {labels})", "（已清除：{labels}）", labels=labels)
            source = source_text(Source(row["source_file"], row["source_row"], row["source_sheet"]), page.lang)
            lines.append([source, f"{change.actor} {change.local_at:%Y-%m-%d}", why, *values])
        ui.show(ui.tag("h3", KINDS[kind].label(page.lang)))
        headings = [
            page.tr("Source", "来源"),
            page.tr("Uploaded", "上传人"),
            page.tr("Reason", "原因"),
            *(column.heading(page.lang) for column in columns),
        ]
        shown = [place for place in range(len(headings)) if place != 2 or any(line[2] for line in lines)]
        ui.table(page, TextTable(KINDS[kind].label(page.lang), headings, lines), f"rows-{kind}", columns=shown, size=6)
    for number, file in files.items():
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.download(
                page.tr("Original file", "原始文件"),
                partial(_original, page, number),
                file,
                f"source-{number}",
                "application/octet-stream",
            )
            ui.quiet(file)


def show(page: PageContext) -> None:
    shared.site_title(page, page.tr("One pile", "单桩"))
    assessment = page.assessment()
    name = _find(page, assessment)
    if name is None:
        return
    place = assessment.piles.position.get(name)
    if place is None:
        ui.notice(
            ui.AMBER,
            page.tr(
                "{name} is neither scheduled nor logged.", "{name} 既不在桩位表中，也没有有效的施工记录。", name=name
            ),
        )
    else:
        row = assessment.table.iloc[place]
        facts = [
            (name, ui.badge(page, row["status"])),
            (page.tr("Rig", "桩机"), row["rig"] if pd.notna(row["rig"]) else "–"),
            (page.tr("Built", "成桩日期"), f"{row['built']:%Y-%m-%d}" if pd.notna(row["built"]) else "–"),
            (
                page.tr("Probes and load tests count from", "触探、静载最早检测日"),
                f"{row['test_from']:%Y-%m-%d}" if pd.notna(row["test_from"]) else "–",
            ),
        ]
        ui.show(ui.cards(facts, small=True))
        if pd.notna(remark := assessment.piles.logged("remark").iloc[place]):
            ui.show(ui.tag("p", ui.tag("b", page.tr("Crew's remark: ", "施工备注：")), remark))
        shared.paper(page, page.tr("Record sheet", "单桩记录表"), partial(page.project.pile_report, name), "sheet")
    if findings := assessment.findings_on({name}):
        shared.findings_table(page, findings, "findings", subjects=False)
    if any(finding.of == "file" for finding in findings):
        ui.quiet(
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
            _drawings(page, assessment, name)
    _charts(page, assessment, name)
    if results := [(item, r) for item in assessment.acceptance.items for r in item.all_results if r.subject == name]:
        ui.heading(page.tr("Tests", "检测结果"))
        shared.results_table(page, results, "tests", subjects=False)
    if remedies := [remedy for remedy in assessment.records.remedies if remedy.subject == name]:
        ui.heading(page.tr("Remedies", "处理记录"))
        shared.remedies_table(page, remedies)
    answer_form(
        page,
        [finding for finding in page.project.doubts(page.site_id) if finding in findings and finding.of == "pile"],
        name,
    )
    shared.remedy_form(page, findings, only=name)
    for kind in (RIG_LOG, PILES, INSPECTIONS, LOAD_TESTS):
        rows = assessment.records[kind.name]
        entry.correction(page, kind, rows[rows["pile"] == name])
    _as_received(page, assessment, name)
