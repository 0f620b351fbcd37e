"""New settings that wait for the supervisor. What passes now may fail by a design change among them."""

from collections.abc import Collection

from dashboards.components import ui
from dashboards.components.context import PageContext
from schemas.results.accounts import Request
from schemas.wording.text import listing

_PAGES_OF_ANY_SITE = ("upload", "settings")
_PAGES_OF_ONE_SITE = ("rig", "piles", "pile", "testing", "lots", "acceptance", "design", "handover")
_MOST_EFFECTS = 3


def _requests(page: PageContext, sites: Collection[str | None] = ()) -> list[Request]:
    """Those that wait and may bear on one of these sites, or on any if none is given."""
    return [
        request
        for request in (page.project.requests() if page.account else ())
        if request.status == "waiting" and request.action == "configure"
        if not (sites and request.sites) or any(site in sites for site in request.sites)
    ]


def caution(page: PageContext, sites: Collection[str | None]) -> str:
    """What to say of a new record of these sites that breaks no limit in force, or nothing if no settings wait."""
    if not (requests := _requests(page, sites)):
        return ""
    return page.tr(
        "It was checked against the old settings only. It may fail once request {numbers} is approved.",
        "目前仅按原设置检查；第 {numbers} 号申请批准后将重新判定，可能不合格。",
        numbers=listing(str(request.number) for request in requests),
    )


def remind(page: PageContext, page_name: str) -> None:
    """Draws each request for new settings that waits, on the pages where its absence would mislead."""
    if page_name not in (*_PAGES_OF_ANY_SITE, *_PAGES_OF_ONE_SITE):
        return
    for request in _requests(page, () if page_name in _PAGES_OF_ANY_SITE else [page.site_id]):
        text = page.tr(
            "Request {n}, for new settings, waits for the supervisor. Until it is approved, the old ones apply.",
            "第 {n} 号申请（修改设置）待监理审批。批准之前，仍按原设置显示和判定。",
            n=request.number,
        )
        effects = ui.bullets(effect(page.lang) for effect in request.effects[:_MOST_EFFECTS])
        ui.notice(ui.AMBER, ui.link(page.url("history", part="requests"), text), effects)
