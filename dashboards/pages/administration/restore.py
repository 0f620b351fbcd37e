"""The part of the New project page that restores a backup: one from the folder of automatic backups, or any file."""

from pathlib import Path

import streamlit as st

from dashboards.components import restoring, route_form, ui
from dashboards.components.context import VisitorContext
from dashboards.components.typed_paths import typed_folder
from dashboards.launch import projects
from pilebook import BackupFile
from pilebook.page_access import backup_title, backups_in, chosen_folder


def _likely_folder(page: VisitorContext) -> str:
    """The open project's backup folder, or else that of any other project on this computer."""
    offered = projects()
    locations = filter(None, (offered.get(st.query_params.get("project", "")), *offered.values()))
    return str(next(filter(None, map(chosen_folder, locations)), ""))


def _label(page: VisitorContext, file: BackupFile) -> str:
    return page.tr(
        "{title} · {at} · up to change {n} · {size:.1f} MB{fault}",
        "{title} · {at} · 含至第 {n} 次变更 · {size:.1f} MB{fault}",
        title=backup_title(file.path.name),
        at=f"{file.at:%Y-%m-%d %H:%M:%S}",
        n=file.change,
        size=file.size_bytes / 2**20,
        fault="" if file.sound else page.tr(" · failed verification", " · 校验未通过"),
    )


def _from_folder(page: VisitorContext) -> None:
    typed = st.text_input(
        page.tr("The folder of automatic backups", "自动备份所在的文件夹"),
        _likely_folder(page),
        placeholder=page.tr("Type or paste its whole path, and press Enter", "填写或粘贴完整路径，然后按回车键"),
    )
    if not (folder := typed_folder(typed)):
        return
    files = backups_in(Path(folder))
    if not files:
        gone = page.tr(
            "The folder cannot be reached. Check its name, and that its disk is plugged in.",
            "找不到该文件夹。请核对路径，并确认磁盘已插好。",
        )
        empty = page.tr(
            "The folder holds no automatic backup. Choose a downloaded one below.",
            "该文件夹中没有自动备份。手动下载的备份请在下方选择。",
        )
        ui.notice(ui.AMBER, gone if files is None else empty)
        return
    by_name = {file.path.name: file for file in files}
    name = st.selectbox(
        page.tr("Which backup", "选择备份"), list(by_name), format_func=lambda name: _label(page, by_name[name])
    )
    # The second of a double click comes before the page has turned, and must not make a second project.
    restored: dict[str, dict[str, str]] = st.session_state.setdefault("restored", {})
    if st.button(page.tr("Restore this backup", "恢复这份备份"), type="primary"):
        with ui.catch_refusals(page), st.spinner(page.tr("Restoring and verifying…", "正在恢复并校验…")):
            if name not in restored:
                restored[name] = restoring.restore(by_name[name].path, name)
            page.go("overview", site="", **restored[name])
    restored.clear()


def show(page: VisitorContext) -> None:
    """Draws both ways to restore, folded away unless the address asks for them."""
    with st.expander(page.tr("Or restore a backup", "或从备份恢复"), expanded=st.query_params.get("part") == "restore"):
        ui.hint(
            page.tr("It becomes a new project, and nothing is overwritten.", "备份恢复为一个新项目，不会覆盖任何内容。")
        )
        _from_folder(page)
        ui.hint(page.tr("Or restore any backup file, of any size.", "也可以直接选择一个备份文件，大小不限。"))
        route_form.show(
            page.url("restore", site="", part="restore"),
            file_label=page.tr("Choose a backup file", "选择备份文件"),
            button=page.tr("Restore it as a new project", "恢复为新项目"),
            waiting=page.tr(
                "Restoring and verifying. A large backup takes a few minutes; keep this page open.",
                "正在恢复并校验。备份较大时需要几分钟，请勿关闭本页。",
            ),
        )
