"""The name under which a project without accounts records changes. It belongs to the computer, and outlasts a restart."""

from pathlib import Path

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext
from dashboards.launch import LAUNCH
from pilebook.page_access import projects_home

_LONGEST = 100


def _file() -> Path:
    return projects_home() / "operator.txt"


def _tidy(name: str) -> str | None:
    return "".join(filter(str.isprintable, name)).strip()[:_LONGEST] or None


def current() -> str | None:
    """The name that the server was started with or has been given since, or else the last one typed on this computer."""
    try:
        return LAUNCH.actor or _tidy(_file().read_text(encoding="utf-8-sig"))
    except (OSError, UnicodeError):
        return None


def _remember() -> None:
    LAUNCH.actor = _tidy(st.session_state["actor"])
    try:
        _file().parent.mkdir(parents=True, exist_ok=True)
        _file().write_text(LAUNCH.actor or "", encoding="utf-8")
    except OSError:
        st.session_state["actor-not-kept"] = True


def box(page: PageContext) -> None:
    """Draws the box for the name."""
    st.session_state["actor"] = page.project.actor
    label = page.tr("Your name, for the history", "操作人（记入修改历史）")
    st.text_input(label, key="actor", on_change=_remember, max_chars=_LONGEST)
    if st.session_state.pop("actor-not-kept", False):
        text = page.tr(
            "{file} cannot be written, so type the name again after a restart.",
            "无法写入 {file}，重新启动后须再次填写操作人。",
            file=_file(),
        )
        ui.notice(ui.AMBER, text)
