"""The Settings page: sites with their schedules, zones and limits, and the project's own settings."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st
import tomli_w

from dashboards.components import drafts, file_names, permissions, time_zone, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from dashboards.components.paper_details import own_numbers
from dashboards.components.setting_boxes import fields, reason_box
from dashboards.components.settings_changes import save_settings
from dashboards.pages.administration import backup, design_changes, design_question, lot_editor, people, site_identity
from dashboards.pages.administration.site_form import site_fields, zone_fields
from pilebook import Refusal, Text, Upload
from pilebook_reports.tables.changes import design_name
from pilebook_reports.tables.results import table_of
from qc.engine.designs import PileGroupDesign
from qc.engine.limits import describe
from schemas.records.kinds import KINDS
from schemas.settings.project import Settings

_NO_DATUM = Text(
    "Say where crews measure depth from. Without it a short pile could pass.",
    "请选择深度起算面，否则短桩可能被误判为合格。",
)


def _save_site(page: PageContext, form: str, site: dict[str, Any], place: int | None, reason: str = "") -> None:
    """Saves the settings with a site put at its `place` among the sites, or added if that is None.

    An edit of the design is first put to the user, below the `form`.
    """
    settings = page.settings.to_dict()
    sites = settings.setdefault("sites", [])
    if place is None:
        sites.append(site)
    else:
        sites[place] = site
    design_question.save_or_ask(page, form, settings, reason)


def _site_form(page: PageContext, place: int | None) -> None:
    stored = {} if place is None else page.settings.to_dict()["sites"][place]
    if stored.get("changes"):
        text = page.tr("This is the original design. See also its changes.", "以下为原设计，另有设计变更。")
        ui.notice(ui.BLUE, ui.link(page.url("settings", part="changes"), text))
    unsaved, form = st.container(), "site" if stored else "new-site"
    with drafts.form(page, form) as key:
        site = site_fields(page, stored, key)
        reason = reason_box(page, key) if stored else ""
        if st.button(
            page.tr("Save the site", "保存工点"), type="primary", disabled=not permissions.allowed(page, "propose")
        ):
            with ui.catch_refusals(page):
                if "depth_datum" not in site:
                    raise Refusal(_NO_DATUM)
                _save_site(page, form, site, place, reason=reason)
                if place is None:
                    page.go("overview", site=page.project.settings.sites[-1].id)
                st.rerun()
    with unsaved:
        drafts.notice_above(page, form)
    design_question.show(page, form)


def _zones(page: PageContext, place: int) -> None:
    site = page.settings.to_dict()["sites"][place]
    zones = site.get("zones", [])
    ui.hint(
        page.tr(
            "A zone has its own design or soil. Fill in only what differs from the site, and name the zone in the schedule.",
            "分区可有自己的设计参数或土类。只填与工点不同的项，并在桩位表的“分区”列注明。",
        )
    )
    # Zones are told apart by id, since another tab may add one meanwhile.
    ids = [zone["id"] for zone in zones]
    chosen = st.selectbox(
        page.tr("Zone", "分区"),
        [*ids, ""],
        format_func=lambda name: name or page.tr("A new zone", "新增分区"),
        key=page.site_key("zone"),
    )
    zone_place, form = ids.index(chosen) if chosen else len(ids), f"zone-{chosen}"
    unsaved = st.container()
    with drafts.form(page, form) as key:
        zone = zone_fields(page, zones[zone_place] if zone_place < len(zones) else {}, key)
        reason = reason_box(page, key)
        if st.button(
            page.tr("Save the zone", "保存分区"), type="primary", disabled=not permissions.allowed(page, "propose")
        ):
            with ui.catch_refusals(page):
                zones = [*zones[:zone_place], zone, *zones[zone_place + 1 :]]
                # Once one zone is declared all must be, so the schedule's others join it with the site's own design.
                scheduled_zones = page.assessment().records["piles"]["zone"].dropna().unique()
                zones += [
                    {"id": name} for name in scheduled_zones if name not in [each["id"].strip() for each in zones]
                ]
                _save_site(page, form, site | {"zones": zones}, place, reason=reason)
                st.rerun()
    with unsaved:
        drafts.notice_above(page, form)
    design_question.show(page, form)


def _schedule(page: PageContext) -> None:
    if count := len(page.assessment().records["piles"]):
        ui.notice(
            ui.BLUE,
            page.tr(
                "The schedule has {n} piles. To add some, upload them. To cancel some, go to the Piles page.",
                "桩位表已有 {n} 根桩。如需增补，请上传新增的桩；如需取消，请到“桩位”页办理。",
                n=f"{count:,}",
            ),
        )
        ui.download(
            KINDS["piles"].label(page.lang),
            partial(page.project.export, "piles", page.site_id, lang=page.lang),
            name=page.tr("{site} Schedule.xlsx", "{site} 桩位表.xlsx", site=page.site_id),
            key="schedule",
        )
        return
    ui.hint(
        page.tr(
            "Lays out the site's pattern and names piles by row and place, as P012-05. If the crews use other names, ",
            "按工点的布桩形式生成桩位，编号为“排号-序号”，如 P012-05。若现场另有编号，请",
        ),
        ui.link(page.url("upload"), page.tr("upload their schedule instead.", "直接上传桩位表。")),
    )
    if not permissions.allowed(page, "import.piles"):
        return
    with drafts.sent_form(page, "layout"):
        slots = st.columns(3)
        left = slots[0].number_input(
            page.tr("Width left of the centreline (m)", "中线左侧宽度（m）"),
            value=None,
            format="%g",
            key=drafts.key_of("left"),
        )
        right = slots[1].number_input(
            page.tr("Width right of the centreline (m)", "中线右侧宽度（m）"),
            value=None,
            format="%g",
            key=drafts.key_of("right"),
        )
        prefix = slots[2].text_input(
            page.tr("Names start with", "编号前缀"), "P", max_chars=20, key=drafts.key_of("prefix")
        )
        ui.hint(
            page.tr(
                "With a centreline uploaded, the piles follow it and get coordinates. Otherwise, on a straight road, give its start and bearing:",
                "已上传中线（逐桩坐标表或 LandXML）时，自动沿中线布桩并给出坐标，以下三项不必填写；否则直线段可填写中线起点坐标和方位角：",
            )
        )
        labels = (
            page.tr("North X (m)", "北坐标 X（m）"),
            page.tr("East Y (m)", "东坐标 Y（m）"),
            page.tr("Bearing (°)", "方位角（°）"),
        )
        north, east, bearing = (
            slot.number_input(label, value=None, format="%.4f", key=drafts.key_of(f"origin-{number}"))
            for number, (slot, label) in enumerate(zip(st.columns(3), labels, strict=True))
        )
        if st.form_submit_button(page.tr("Generate the schedule", "生成桩位表"), type="primary"):
            origin = None if north is None or east is None or bearing is None else (north, east, bearing)
            if left is None or right is None or (origin is None and (north, east, bearing) != (None,) * 3):
                ui.notice(
                    ui.RED,
                    page.tr(
                        "Give the width left of the centreline and that right of it, and all three of north, east and bearing or none.",
                        "请填写中线左侧宽度和中线右侧宽度；坐标和方位角要么全填，要么都不填。",
                    ),
                )
                return
            with ui.catch_refusals(page), st.spinner(page.tr("Laying out the piles…", "正在生成桩位……")):
                report = page.project.generate_schedule(
                    page.site_id, left_m=left, right_m=right, origin=origin, prefix=prefix
                )
                ui.flash(
                    ui.GREEN, page.tr("The schedule now has {n} piles.", "已生成 {n} 根桩。", n=f"{report.added:,}")
                )
                page.go("piles")


def _limits(page: PageContext) -> None:
    site = page.site
    if site.changes and (designs := page.project.built_designs(page.site_id)):
        names = [design_name(each.zone, each.change)(page.lang) for each in designs]
        chosen = st.selectbox(page.tr("Design", "设计"), range(len(names)), len(names) - 1, names.__getitem__)
        site = designs[chosen].settings
    elif site.zones:
        site = site.in_zone(
            st.selectbox(
                page.tr("Zone", "分区"),
                [zone.id for zone in site.zones],
                index=None,
                placeholder=page.tr("The site's own", "工点通用"),
            )
        )
    design = PileGroupDesign(site, site.pile.length_m)
    rows = [
        [rule.title(page.lang), rule.clause, describe(rule.limits(design), rule.unit)(page.lang), rule.about(page.lang)]
        for rule in page.assessment().standard.limit_rules
    ]
    headings = (
        Text("Check", "检查项目"),
        Text("Clause", "条文"),
        Text("Limit and its origin", "限值及依据"),
        Text("How Pilebook reads the standard", "Pilebook 对规程的理解"),
    )
    ui.table(page, table_of(Text("Limits", "限值"), headings, rows, lang=page.lang), "limits", size=20)


def _settings_file_form(page: PageContext) -> None:
    if not permissions.allowed(page, "propose"):
        return
    with st.form(page.site_key("toml")):
        needed = Needed(page)
        file = needed.box(
            st.file_uploader, page.tr("Or load all settings from a TOML file", "也可从 TOML 文件载入全部设置")
        )
        reason = st.text_input(page.tr("Reason for the change", "修改原因")) if page.settings.sites else ""
        if st.form_submit_button(page.tr("Load the settings", "载入设置")) and needed.are_filled():
            with ui.catch_refusals(page):
                if design_question.save_or_ask(page, "file", Upload(file.name, file.getvalue()), reason):
                    page.go("settings", site="")
    design_question.show(page, "file")


def _project(page: PageContext) -> None:
    with drafts.form(page, "names", border=True) as key:
        ui.hint(
            page.tr(
                "These names head the documents. Write the planned day like 2026-10-31.",
                "以下名称用于各类报表的表头和签字栏。计划完工日期请按 2026-10-31 的格式填写。",
            )
        )
        stored = page.settings.to_dict()
        names = fields(
            page,
            Settings,
            [name for name in Settings.model_fields if name not in ("sites", "time_zone", "document_numbers")],
            initial=stored,
            key=key,
        )
        if st.button(page.tr("Save the names", "保存名称"), disabled=not permissions.allowed(page, "propose")):
            with ui.catch_refusals(page):
                drafts.of(page, "names").require_no_conflict()
                kept = {name: stored[name] for name in ("sites", "document_numbers") if name in stored}
                save_settings(page, names | kept)
                st.rerun()
    drafts.notice(page, "names", drafts.UNSAVED(page.lang))
    time_zone.form(page)
    own_numbers(page)
    ui.heading(page.tr("This site's current records", "导出本工点的现有记录"))
    with st.container(horizontal=True, gap="medium"):
        for kind in KINDS.values():
            label = kind.label(page.lang)
            ui.download(
                label,
                partial(page.project.export, kind.name, page.site_id, lang=page.lang),
                name=f"{page.site_id} {label}.xlsx",
                key=f"export-{kind.name}",
            )
        ui.download(
            page.tr("Settings", "设置文件"),
            lambda: tomli_w.dumps(page.settings.to_dict()).encode(),
            name="project.toml",
            key="toml-out",
            mime="application/toml",
        )
    _settings_file_form(page)


def _project_tabs(page: PageContext) -> dict[str, tuple[str, Callable[[], None]]]:
    """The tabs that need no site."""
    return {
        "people": (page.tr("People", "账户"), partial(people.show, page)),
        "backup": (page.tr("Backup", "备份"), partial(backup.show, page)),
    }


def first_site(page: PageContext) -> None:
    """Draws the form for the first site, which stands in for the other pages until the project has one."""
    ui.title(
        page.tr("Describe the first site", "填写第一个工点"),
        page.tr("A site is the stretch that is sampled and accepted as one.", "工点是单独抽检、单独验收的路段。"),
    )

    def describe_site() -> None:
        _site_form(page, None)
        _settings_file_form(page)

    ui.tabs(page, {"site": (page.tr("The first site", "第一个工点"), describe_site)} | _project_tabs(page))


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    ui.title(page.tr("Settings", "设置"), page.site.title)
    file_names.narrow_to(page.site_id)
    place = page.settings.sites.index(page.site)
    parts = {
        "site": (page.tr("This site", "本工点"), partial(_site_form, page, place)),
        "schedule": (page.tr("Schedule", "桩位表"), partial(_schedule, page)),
        "lots": (page.tr("Lots", "检验批"), partial(lot_editor.show, page)),
        "zones": (page.tr("Zones", "分区"), partial(_zones, page, place)),
        "changes": (page.tr("Design changes", "设计变更"), partial(design_changes.show, page)),
        "limits": (page.tr("Limits", "限值"), partial(_limits, page)),
        "rename": (page.tr("Rename or remove", "更名与删除"), partial(site_identity.show, page)),
        "add": (page.tr("Add a site", "新增工点"), partial(_site_form, page, None)),
        "project": (page.tr("Project and export", "项目与导出"), partial(_project, page)),
    }
    ui.tabs(page, parts | _project_tabs(page))
