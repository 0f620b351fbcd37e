"""The Settings page's Backup tab, and the Overview's warning about backups."""

import sys
from pathlib import Path

import streamlit as st

from dashboards.components import permissions, route_form, ui
from dashboards.components.context import PageContext
from dashboards.components.typed_paths import typed_folder
from dashboards.launch import LAUNCH, serves_one_project
from data.export.excel import TextTable
from pilebook import BackupStatus, Refusal, Text
from pilebook.page_access import FEWEST_KEPT, MOST_KEPT, PageAccess

_ADVICE = ("no_folder", "same_disk")
"""The warnings that tell of a choice, not of a breakdown. They are amber, and only for those who can choose."""
_EXAMPLE = "E:\\备份" if sys.platform == "win32" else "/media/usb/备份"


def warn(page: PageContext) -> None:
    """Draws the gravest warning about the backups, if there is one, with a link to this tab."""
    status = page.project.backups.status()
    if not status.warnings:
        return
    colour, message = ui.AMBER if status.warnings[0] in _ADVICE else ui.RED, status.messages[0](page.lang)
    if page.project.may("backup"):
        link = ui.link(page.url("settings", part="backup"), page.tr("Set up backups", "备份设置"))
        ui.notice(colour, message, page.tr(" ", ""), link)
    elif colour == ui.RED:
        ui.notice(colour, message, page.tr(" Tell the administrator.", "请通知管理员。"))


def _standing(page: PageContext, status: BackupStatus) -> None:
    for warning, message in zip(status.warnings, status.messages, strict=True):
        ui.notice(ui.AMBER if warning in _ADVICE else ui.RED, message(page.lang))
    if status.last_at:
        is_safe = not status.warnings and not status.waiting and all(file.sound for file in status.files[:1])
        ui.notice(ui.GREEN if is_safe else ui.BLUE, status.summary(page.lang))


def _is_at_the_server() -> bool:
    """Whether the visitor sits at the computer that runs Pilebook. Behind a proxy everybody seems to."""
    if not LAUNCH.shared:
        return True
    is_relayed = any(name in st.context.headers for name in ("x-forwarded-for", "forwarded", "x-real-ip"))
    return not LAUNCH.url and not is_relayed and st.context.ip_address is None


def _back_up_now(page: PageContext) -> None:
    with st.spinner(page.tr("Backing up and verifying…", "正在备份并校验…")):
        cause = PageAccess(page.project).back_up_apart()
    if cause is None:
        ui.flash(ui.BLUE, page.tr("The backup is up to date.", "备份已是最新。"))
    elif {"folder_gone", "full", "failed"}.isdisjoint(page.project.backups.status().warnings):
        ui.flash(ui.RED, page.tr("No backup was taken. ", "未能备份。"), cause(page.lang))


def _choose(page: PageContext, typed: str, keep: int) -> None:
    folder = typed_folder(typed)
    if not Path(folder).is_absolute():
        text = Text("Backup folder: give its whole path, such as {path}", "备份文件夹：请填写完整路径，如 {path}")
        raise Refusal(text.format(path=_EXAMPLE))
    page.project.backups.choose(folder, keep=keep)
    _back_up_now(page)
    st.rerun()


def _folder_form(page: PageContext, status: BackupStatus) -> None:
    if not _is_at_the_server():
        ui.hint(
            page.tr(
                "The folder is on the server, so it is chosen at that computer, or there with “pilebook auto-backup”. Now: {folder}, keeping {n}.",
                "备份文件夹位于服务器上，须在服务器本机打开本页，或在服务器上运行“pilebook auto-backup”设置。当前：{folder}，保留 {n} 份。",
                folder=status.folder or Text("none", "未设置"),
                n=status.keep,
            )
        )
        return
    with st.form(f"auto-backup-{page.params['project']}"):
        left, right = st.columns((3, 1))
        folder = left.text_input(
            page.tr("Backup folder", "备份文件夹"),
            str(status.folder or ""),
            placeholder=page.tr(
                "On a USB disk or another computer, such as {path}",
                "U 盘、移动硬盘或共享文件夹，如 {path}",
                path=_EXAMPLE,
            ),
        )
        keep = right.number_input(page.tr("Number to keep", "保留份数"), FEWEST_KEPT, MOST_KEPT, status.keep)
        if st.form_submit_button(page.tr("Save and back up", "保存并立即备份"), type="primary"):
            with ui.catch_refusals(page):
                _choose(page, folder, keep)


def _buttons(page: PageContext) -> None:
    with st.container(horizontal=True):
        is_now = st.button(page.tr("Back up now", "立即备份"))
        is_stop = _is_at_the_server() and st.button(page.tr("Stop backing up", "停止自动备份"), type="tertiary")
    with ui.catch_refusals(page):
        if is_now:
            _back_up_now(page)
            st.rerun()
        if is_stop:
            page.project.backups.stop()
            ui.flash(
                ui.BLUE,
                page.tr("Stopped. The backups in the folder stay.", "已停止自动备份，文件夹中已有的备份仍保留。"),
            )
            st.rerun()


def _files(page: PageContext, status: BackupStatus) -> None:
    headings = [
        page.tr("Taken", "备份时间"),
        page.tr("Up to change", "含至第几次变更"),
        page.tr("Size (MB)", "大小（MB）"),
    ]
    headings += [page.tr("Verification", "校验"), page.tr("File", "文件")]
    passed, failed = page.tr("Passed", "通过"), page.tr("Failed", "未通过")
    rows = [
        [file.at, file.change, round(file.size_bytes / 2**20, 1), passed if file.sound else failed, file.path.name]
        for file in status.files
    ]
    ui.table(page, TextTable(page.tr("Backups", "备份"), headings, rows), "backups", size=7)


def _restoring(page: PageContext) -> None:
    ui.heading(page.tr("Restoring", "恢复"))
    if serves_one_project():
        how: object = page.tr(
            "On the server, run “pilebook restore” into a new folder, and serve that.",
            "请在服务器上运行“pilebook restore”恢复到新文件夹，再启动该项目。",
        )
    else:
        how = ui.link(page.url("new", part="restore"), page.tr("Restore a backup", "从备份恢复"))
    ui.hint(
        page.tr(
            "A backup is restored as a new project, and this one stays. ", "备份恢复为一个新项目，不会覆盖本项目。"
        ),
        how,
    )


def _automatic(page: PageContext) -> None:
    status = page.project.backups.status()
    ui.heading(
        page.tr("Automatic backups", "自动备份"),
        page.tr(
            "A backup is taken and verified a minute or so after the last change, and one is kept for each day on which something changed.",
            "每次变更后约一分钟自动备份并校验；有变更的日子每天留一份，超出保留份数时删除最早的。",
        ),
    )
    _standing(page, status)
    if not page.project.may("backup"):
        return
    _folder_form(page, status)
    if status.folder:
        _buttons(page)
    if status.files:
        _files(page, status)


def show(page: PageContext) -> None:
    """Draws how the automatic backups stand, their folder, and the button that downloads a backup."""
    if not page.project.read_only:
        _automatic(page)
    if not permissions.allowed(page, "backup"):
        return
    ui.heading(
        page.tr("A backup to take away", "手动下载备份"),
        page.tr(
            "It is one file with every record, original, document and account. The record is verified as it is written, and others may go on working.",
            "备份是一个文件，含全部记录、原始文件、附件和账户。下载时同时校验记录，其他人可以照常工作。",
        ),
    )
    route_form.show(
        page.url("backup"),
        button=page.tr("Download a backup", "下载备份"),
        waiting=page.tr(
            "The download starts once the backup is written, which takes a while for a large project.",
            "备份写完后自动开始下载；项目较大时请稍候。",
        ),
    )
    ui.hint(page.tr("The project is kept in {place}", "项目保存在 {place}", place=page.project.location))
    _restoring(page)
