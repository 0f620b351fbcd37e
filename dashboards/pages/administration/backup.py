"""The Settings page's Backup tab."""

import tempfile
from pathlib import Path

from dashboards.components import permissions, ui
from dashboards.components.context import PageContext
from pilebook.page_access import BACKUP_SUFFIX


def show(page: PageContext) -> None:
    """Draws the button that downloads a backup of the whole project."""
    if not permissions.allowed(page, "backup"):
        return

    def content() -> bytes:
        with tempfile.TemporaryDirectory() as scratch:
            page.project.backup(out := Path(scratch) / f"backup{BACKUP_SUFFIX}")
            return out.read_bytes()

    ui.notice(ui.BLUE, page.tr("The project is kept in {place}", "项目保存在 {place}", place=page.project.location))
    ui.hint(
        page.tr(
            "A backup is one file with every record, original, document and account. Others may go on working meanwhile. Keep it on another disk. "
            "The record is verified as it is written, and every page says so if it was altered. To use it, choose New project, or run “pilebook restore”.",
            "备份是一个文件，含全部记录、原始文件、附件和账户；备份期间其他人可以照常工作。请将其存放到另一块磁盘上。"
            "下载时同时校验记录，发现改动会在各页面顶部提示。需要恢复时，请选择“新建项目”，或运行“pilebook restore”。",
        )
    )
    name = f"{page.settings.name} {page.clock.now():%Y-%m-%d %H%M}{BACKUP_SUFFIX}"
    ui.download(
        page.tr("Download a backup", "下载备份"),
        content,
        name=name,
        key="backup",
        mime="application/octet-stream",
        primary=True,
    )
