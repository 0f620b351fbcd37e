"""The choice of a project's time zone, and the reminder to a project that has none."""

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext, VisitorContext
from dashboards.components.setting_boxes import choice_box
from dashboards.components.settings_changes import save_settings
from schemas.clock import ASK_TIME_ZONE, CHINA, Clock, zone_names


def zone_box(page: VisitorContext, current: str | None = None, key: str = "time-zone") -> str:
    """Draws a box of time zones, and returns the choice. It starts at `current`, else the visitor's, else China's."""
    guesses = (zone for zone in (current, st.context.timezone) if zone in zone_names() and not Clock(zone).in_doubt)
    names = {CHINA: page.tr("Beijing time ({name})", "北京时间（{name}）", name=CHINA)}
    names |= {name: name for name in sorted(zone_names() - {CHINA})}
    return str(choice_box(page.tr("Time zone of the site", "工地所在时区"), names, next(guesses, CHINA), key))


def form(page: PageContext) -> None:
    """Draws the form that sets the project's time zone."""
    with drafts.form(page, "time-zone", border=True) as key:
        zone = zone_box(page, page.settings.time_zone, f"{key}-zone")
        ui.hint(
            page.tr(
                "The project's clock now shows {now}.",
                "项目当前时间：{now}。",
                now=f"{page.clock.now():%Y-%m-%d %H:%M}",
            )
        )
        if st.button(page.tr("Save the time zone", "保存时区"), disabled=not permissions.allowed(page, "propose")):
            with ui.catch_refusals(page):
                drafts.of(page, "time-zone").require_no_conflict()
                save_settings(page, page.settings.to_dict() | {"time_zone": zone})
                st.rerun()


def remind(page: PageContext) -> None:
    """Draws a notice, with a link to the form, while the project's clock may not be the site's."""
    if page.clock.in_doubt:
        link = ui.link(page.url("settings", part="project"), page.tr(" Set the time zone.", "设置时区"))
        ui.notice(ui.AMBER, ASK_TIME_ZONE(page.lang), link)
