"""Saving new settings from a form."""

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook.page_access import SettingsLike
from schemas.errors import Refusal
from schemas.wording.text import Text


def require_reason(page: PageContext, settings: SettingsLike, reason: str) -> None:
    """Raises `Refusal` if the settings remove failures and no reason is given, saying which they remove."""
    if not reason.strip() and (removed := page.project.preview_settings(settings)):
        lead = Text(
            "Not saved yet. These settings remove failures ({n}), so give the reason for the change, and save again.",
            "尚未保存。该设置会使 {n} 个不合格项消失，请填写修改原因后再保存。",
        )
        raise Refusal(sum(removed[:5], lead.format(n=len(removed))))


def save_settings(page: PageContext, settings: SettingsLike, reason: str = "") -> None:
    """Stores new settings, and says on the next page whether anything differed."""
    require_reason(page, settings, reason)
    if page.project.configure(settings, reason=reason.strip() or None):
        ui.flash(ui.GREEN, page.tr("The settings are saved.", "设置已保存。"))
    else:
        ui.flash(ui.BLUE, page.tr("Nothing differs, so nothing was saved.", "设置没有变化，无需保存。"))
