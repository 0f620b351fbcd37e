"""What the visitor's role allows, and who answers for a decision."""

import streamlit as st

from dashboards.components import drafts, ui
from dashboards.components.context import PageContext
from pilebook.auth.roles import ACTIONS, READING_ACTIONS


def allowed(page: PageContext, action: str) -> bool:
    """Whether the visitor may do an action of `pilebook.auth.roles.ACTIONS`. If not, it draws a line that says who may, or why nobody may.

    This only spares them a form that would be refused: the project checks again when it is asked to store. Call it as
    `permissions.allowed`, so that a test can force every form to show.
    """
    permitted = page.project.may(action)
    if not permitted and page.project.read_only and action not in READING_ACTIONS:
        ui.hint(
            page.tr(
                "{action}: the project is read-only.", "{action}：项目为只读，无法办理。", action=ACTIONS[action].label
            )
        )
    elif not permitted:
        ui.hint(
            page.tr(
                "{action}: this is for {who}.",
                "{action}：由{who}办理。",
                action=ACTIONS[action].label,
                who=ACTIONS[action].who,
            )
        )
    return permitted


def person_box(page: PageContext, label: str, default: str | None = None) -> str:
    """Draws the box for who answers for a decision, and returns the name. With accounts it is whoever is logged in."""
    name = page.project.actor if page.account or default is None else default
    return st.text_input(label, name, key=drafts.key_of(f"person-{name}"), disabled=page.account is not None)
