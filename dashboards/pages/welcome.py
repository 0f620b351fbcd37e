"""The New project page: creating a project, or restoring one from a backup."""

import tempfile
from pathlib import Path

import streamlit as st

from dashboards.components import time_zone, ui
from dashboards.components.context import PageContext, VisitorContext
from dashboards.launch import LAUNCH, new_location
from pilebook import Project


def _restore_form(page: VisitorContext) -> None:
    with st.expander(page.tr("Or restore a backup", "或从备份恢复")), st.form("restore", border=False):
        file = st.file_uploader(page.tr("Backup", "备份文件"), max_upload_size=2048)
        if st.form_submit_button(page.tr("Restore it as a new project", "恢复为新项目")) and file:
            with ui.catch_refusals(page), tempfile.TemporaryDirectory() as scratch:
                (backup := Path(scratch) / "backup").write_bytes(file.getvalue())
                key, location = new_location(Path(file.name).stem)
                verification = Project.restore(backup, location).verify()
                ui.flash(
                    ui.GREEN if verification.intact else ui.RED,
                    page.tr("Restored. ", "已恢复。"),
                    verification.summary(page.lang),
                )
                page.go("overview", project=key, site="")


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
    with st.form("new-project"):
        name = st.text_input(page.tr("Project name", "项目名称"), max_chars=100)
        zone = time_zone.zone_box(page)
        if st.form_submit_button(page.tr("Create the project", "创建项目"), type="primary"):
            with ui.catch_refusals(page):
                key, folder = new_location(name)
                project = Project.create(folder, {"name": name, "time_zone": zone}, actor=LAUNCH.actor)
                ui.flash(
                    ui.GREEN, page.tr("The project is kept in {folder}", "项目保存在 {folder}", folder=project.location)
                )
                page.go("settings", project=key, site="")
    _restore_form(page)
