"""The New project page: creating a project, or restoring one from a backup."""

import streamlit as st

from dashboards.components import operator_name, time_zone, ui
from dashboards.components.context import PageContext, VisitorContext
from dashboards.components.needed import Needed
from dashboards.launch import new_location
from dashboards.pages.administration import restore
from pilebook import Project


def show(page: VisitorContext, folders: dict[str, str]) -> None:
    """Draws the page. `folders` are the projects on offer, which are listed if the URL names another."""
    ui.title(
        page.tr("New project", "新建项目"),
        page.tr(
            "Name the project, describe its first site, then upload a rig log.",
            "先为项目命名，再填写第一个工点，然后即可上传施工记录。",
        ),
    )
    if folders and not isinstance(page, PageContext):
        ui.notice(
            ui.AMBER,
            page.tr(
                "The project in the link is not on this computer. These are:", "链接中的项目不在本机上。本机的项目有："
            ),
            ui.bullets(
                ui.link(page.url("overview", project=name), name or page.tr("The served project", "当前项目"))
                for name in folders
            ),
        )
    # The second of a double click comes before the page has turned, and must not make a second project.
    created: dict[str, str] = st.session_state.setdefault("created", {})
    with st.form("new-project"):
        needed = Needed(page)
        name = needed.text(page.tr("Project name", "项目名称"), max_chars=100)
        zone = time_zone.zone_box(page)
        if st.form_submit_button(page.tr("Create the project", "创建项目"), type="primary") and needed.are_filled():
            with ui.catch_refusals(page):
                if name not in created:
                    key, folder = new_location(name)
                    project = Project.create(folder, {"name": name, "time_zone": zone}, actor=operator_name.current())
                    created[name] = key
                    ui.flash(
                        ui.GREEN,
                        page.tr("The project is kept in {folder}", "项目保存在 {folder}", folder=project.location),
                    )
                page.go("settings", project=created[name], site="")
    created.clear()
    restore.show(page)
