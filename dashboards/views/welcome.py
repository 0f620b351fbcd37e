"""Starting a project."""

from pathlib import Path

import streamlit as st

from dashboards import ui
from dashboards.launch import LAUNCH, folder_for
from dashboards.view import Place, View
from pilebook import Project


def show(t: Place, folders: dict[str, Path]) -> None:
    ui.title(
        t("New project", "新建项目"),
        t(
            "Name the project, describe its first site, then upload a rig log.",
            "先为项目命名，再填写第一个工点，然后即可上传施工记录。",
        ),
    )
    if folders and not isinstance(t, View):
        ui.notice(ui.AMBER, t("The project in the link is not on this computer. These are:", "链接中的项目不在本机上。本机的项目有："),
                  ui.bullets(ui.link(t.url("overview", project=name), folder.name) for name, folder in folders.items()))  # fmt: skip
    with st.form("new-project"):
        name = st.text_input(t("Project name", "项目名称"), max_chars=100)
        if st.form_submit_button(t("Create the project", "创建项目"), type="primary"):
            with ui.refusals(t):
                key, folder = folder_for(name)
                Project.create(folder, {"name": name}, actor=LAUNCH.actor)
                ui.flash(ui.GREEN, t("The project is kept in {folder}", "项目保存在 {folder}", folder=folder))
                t.go("settings", project=key, site="")
