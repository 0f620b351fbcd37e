"""The tab of Settings on which a site is renamed, or removed while it is empty."""

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from dashboards.components.setting_boxes import reason_box, text_box
from schemas.wording.text import listing


def _rename_form(page: PageContext) -> None:
    site = page.site
    ui.heading(
        page.tr("Rename the site", "工点更名"),
        page.tr(
            "Its records, decisions and history follow it. Files and links with its old id still reach it, so no other site can take that id.",
            "记录、处理意见和修改历史都会随之转到新编号下。注明原编号的文件和链接仍指向本工点，因此原编号不能再给其他工点使用。",
        ),
    )
    if site.ids[1:]:
        ui.hint(page.tr("Former ids: {ids}", "曾用编号：{ids}", ids=listing(site.ids[1:])))
    with drafts.form(page, "rename", border=True) as key:
        left, right = st.columns(2)
        needed, label = Needed(page), page.tr("Site id", "工点编号")
        with left:
            new_id = needed.box(text_box, label, site.id, f"{key}-id", max_chars=100)
        with right:
            name = text_box(page.tr("Site name", "工点名称"), site.name, f"{key}-name", max_chars=200)
        reason = reason_box(page, key)
        if st.button(page.tr("Rename", "更名"), type="primary") and needed.are_filled():
            with ui.catch_refusals(page):
                drafts.of(page, "rename").require_no_conflict()
                if not page.project.rename_site(site.id, new_id, name=name, reason=reason or None):
                    ui.notice(ui.BLUE, page.tr("Nothing differs, so nothing was saved.", "没有变化，无需保存。"))
                    return
                now = page.project.settings.site(site.id)
                ui.flash(ui.GREEN, page.tr("The site is now {title}.", "工点已更名为 {title}。", title=now.title))
                page.go("settings", site=now.id, part="rename")


def _remove_form(page: PageContext) -> None:
    site = page.site
    ui.heading(page.tr("Remove the site", "删除工点"))
    if held := page.project.site_holdings(site.id):
        lead = page.tr("Only an empty site can be removed. This one holds:", "只有空的工点才能删除。本工点已有：")
        ui.notice(ui.BLUE, lead, ui.bullets(each(page.lang) for each in held))
        return
    ui.hint(page.tr("It holds no records. Its settings go with it.", "本工点没有任何记录。删除后其设置一并去掉。"))
    sure = st.checkbox(page.tr("I mean to remove this site", "确认删除本工点"), key=page.form_key("remove"))
    if st.button(page.tr("Remove", "删除"), disabled=not sure, icon=":material/delete:"):
        with ui.catch_refusals(page):
            page.project.remove_site(site.id)
            ui.flash(ui.GREEN, page.tr("Site {title} is removed.", "已删除工点 {title}。", title=site.title))
            page.go("overview", site="")


def show(page: PageContext) -> None:
    """Draws both forms for the chosen site."""
    if permissions.allowed(page, "propose"):
        _rename_form(page)
        _remove_form(page)
