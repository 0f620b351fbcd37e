"""The Overview page: holds, what to do next, and the progress of the whole contract."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from dashboards.components import time_zone, ui
from dashboards.components.context import PageContext
from dashboards.components.site_summary import gate_cards
from dashboards.components.strip import show_strip
from dashboards.pages import progress
from dashboards.pages.administration import backup
from dashboards.pages.monitoring import alerts
from dashboards.pages.next_steps import next_steps
from dashboards.pages.priorities import show_priorities, site_steps
from pilebook import Monitoring
from pilebook_reports.tables.stretches import stop_on

_MOST_HOLDS_IN_FULL = 3


def _hold_notices(page: PageContext) -> None:
    """Draws a notice for each of the first holds, and one that names all the others."""

    def to_monitoring(status: Monitoring, text: str) -> ui.Html:
        return ui.link(page.url("monitoring", site=status.site), text)

    holds = page.project.holds()
    for status in holds[:_MOST_HOLDS_IN_FULL]:
        lead = page.tr(
            "Site {site} is on hold: stop work. ", "工点 {site} 暂停施工。", site=page.settings.site(status.site).title
        )
        if status.held_extent:
            lead = page.tr("Site {site}: ", "工点 {site}：", site=page.settings.site(status.site).title)
            lead += stop_on(status.held_extent)(page.lang) + page.tr(" ", "")
        ui.notice(ui.RED, ui.tag("b", lead), to_monitoring(status, status.reasons[0](page.lang)))
    if others := holds[_MOST_HOLDS_IN_FULL:]:
        links = (part for status in others for part in (" ", to_monitoring(status, status.site)))
        ui.notice(ui.RED, ui.tag("b", page.tr("Also on hold:", "以下工点也已暂停施工：")), *links)


def _site_in_full(page: PageContext) -> None:
    """Draws the site that is chosen in the sidebar: its piles, its gates, and all that is to be done there."""
    site, assessment = page.site, page.assessment()
    acceptance, latest = assessment.acceptance, assessment.piles.finished.max()
    logged = page.tr(
        "{built} of {piles} piles logged",
        "共 {piles} 根桩，已施工 {built} 根",
        built=f"{acceptance.built:,}",
        piles=f"{acceptance.piles:,}",
    )
    if pd.notna(latest):
        logged += page.tr("; latest log {day}", "；最新记录 {day}", day=f"{latest:%Y-%m-%d}")
    if lots := acceptance.lots:
        passed = sum(lot.piles_verdict == "accepted" for lot in lots)
        logged += page.tr(
            "; the piles pass in {n} of {lots} lots", "；{lots} 个检验批中 {n} 个桩体检验合格", n=passed, lots=len(lots)
        )
    to_rig = ui.link(page.url("rig", site=site.id), page.tr("Enter a pile at the rig", "现场录入"))
    offer = (" · ", to_rig) if page.project.may("import.rig_log") else ()
    ui.show(
        ui.tag("h2", ui.link(page.url("piles", site=site.id), site.title)),
        ui.tag("p", f"{site.chainage[0]}–{site.chainage[1]} · {logged}", *offer, css="quiet"),
        gate_cards(page, site.id),
        site_steps(page, next_steps(page, site.id)),
    )


def _progress(page: PageContext) -> None:
    """Draws the figures of the whole contract, and the tabs below them."""
    found = page.project.progress()
    ui.heading(page.tr("Progress", "施工进度"))
    progress.figures(page, found)
    parts: dict[str, tuple[str, Callable[[], None]]] = {
        "strip": (page.tr("Along the road", "形象进度"), partial(show_strip, page, found)),
        "sites": (page.tr("Sites", "各工点"), partial(progress.sites, page, found)),
        "output": (page.tr("Output", "每日产量"), partial(progress.output, page, found)),
        "report": (page.tr("Weekly or monthly report", "周报与月报"), partial(progress.report, page)),
    }
    ui.tabs(page, parts)


def show(page: PageContext) -> None:
    """Draws the page. A lone site is drawn in full; of several, the gravest things to do come first."""
    ui.title(page.tr("Overview", "总览"), page.settings.name)
    _hold_notices(page)
    alerts.unsent_notice(page)
    time_zone.remind(page)
    backup.warn(page)
    if waiting := sum(request.status == "waiting" for request in page.project.requests()):
        text = page.tr("Requests that wait for the supervisor: {n}", "有 {n} 项申请待监理审批", n=waiting)
        ui.notice(ui.AMBER, ui.link(page.url("history", part="requests"), text))
    has_several = len(page.settings.sites) > 1
    if has_several and st.query_params.get("part") == "site":
        ui.hint(ui.link(page.url("overview"), page.tr("← The whole contract", "← 返回全标段")))
        _site_in_full(page)
        return
    if has_several:
        with show_priorities(page):
            _progress(page)
    else:
        _site_in_full(page)
        _progress(page)
