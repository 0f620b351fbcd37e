"""The choice of a project's time zone, and the reminder to a project that has none."""

import streamlit as st

from dashboards.components import permissions, ui
from dashboards.components.context import PageContext, VisitorContext
from dashboards.components.settings_changes import save_settings
from schemas.clock import ASK_TIME_ZONE, CHINA, Clock, zone_names


def zone_box(page: VisitorContext, current: str | None = None, key: str | None = None) -> str:
    """Draws a box of time zones, and returns the choice. It starts at `current`, else the visitor's, else China's."""
    guesses = (zone for zone in (current, st.context.timezone) if zone in zone_names() and not Clock(zone).in_doubt)
    names = [CHINA, *sorted(zone_names() - {CHINA})]
    return st.selectbox(
        page.tr("Time zone of the site", "工地所在时区"),
        names,
        index=names.index(next(guesses, CHINA)),
        format_func=lambda name: (
            page.tr("Beijing time ({name})", "北京时间（{name}）", name=name) if name == CHINA else name
        ),
        key=key,
    )


def form(page: PageContext) -> None:
    """Draws the form that sets the project's time zone."""
    with st.form("time-zone"):
        zone = zone_box(page, page.settings.time_zone, page.settings_key("time-zone"))
        ui.hint(
            page.tr(
                "The project's clock now shows {now}.",
                "项目当前时间：{now}。",
                now=f"{page.clock.now():%Y-%m-%d %H:%M}",
            )
        )
        if st.form_submit_button(
            page.tr("Save the time zone", "保存时区"), disabled=not permissions.allowed(page, "propose")
        ):
            with ui.catch_refusals(page):
                save_settings(page, page.settings.to_dict() | {"time_zone": zone})
                st.rerun()


def remind(page: PageContext) -> None:
    """Draws a notice, with a link to the form, while the project's clock may not be the site's."""
    if page.clock.in_doubt:
        link = ui.link(page.url("settings", part="project"), page.tr(" Set the time zone.", "设置时区"))
        ui.notice(ui.AMBER, ASK_TIME_ZONE(page.lang), link)
