"""The notice that new settings wait for the supervisor, on the pages where their absence would mislead."""

from dashboards.components import ui
from dashboards.components.context import PageContext

_PAGES = ("upload", "rig", "lots", "settings")
_MOST_EFFECTS = 3


def remind(page: PageContext, page_name: str) -> None:
    """Draws each request for new settings that waits. A log that passes now may fail by a design change among them."""
    if page_name not in _PAGES or page.account is None:
        return
    for request in page.project.requests():
        if request.status == "waiting" and request.action == "configure":
            text = page.tr(
                "Request {n}, for new settings, waits for the supervisor. Until it is approved, the old ones apply.",
                "第 {n} 号申请（修改设置）待监理审批。批准之前，仍按原设置显示和判定。",
                n=request.number,
            )
            effects = ui.bullets(effect(page.lang) for effect in request.effects[:_MOST_EFFECTS])
            ui.notice(ui.AMBER, ui.link(page.url("history", part="requests"), text), effects)
