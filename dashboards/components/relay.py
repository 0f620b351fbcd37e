"""Notices that a route leaves for the page that it leads to. They outlast a login, which starts the visitor's session afresh.

The address holds only a notice's key, so that no link can make a page say what did not happen.
"""

import secrets
from dataclasses import dataclass

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import VisitorContext
from schemas.wording.text import Text

PARAM = "notice"
_MOST_WAITING = 50


@dataclass(frozen=True)
class Notice:
    """What to say, and whether it is good news."""

    text: Text
    is_good: bool


_waiting: dict[str, Notice] = {}


def leave(notice: Notice) -> dict[str, str]:
    """Keeps a notice, and returns the parameter of an address that shows it."""
    for key in list(_waiting)[:-_MOST_WAITING]:
        _waiting.pop(key, None)
    _waiting[key := secrets.token_urlsafe(12)] = notice
    return {PARAM: key}


def peek(key: str | None) -> Notice | None:
    """The notice with this key, which goes on waiting."""
    return _waiting.get(key or "")


def _draw(page: VisitorContext, notice: Notice | None) -> None:
    if notice:
        ui.notice(ui.GREEN if notice.is_good else ui.RED, notice.text(page.lang))


def preview(page: VisitorContext) -> None:
    """Draws the notice that the address names, and keeps it for after the login."""
    _draw(page, peek(st.query_params.get(PARAM)))


def deliver(page: VisitorContext) -> None:
    """Draws the notice that the address names, once."""
    if PARAM in st.query_params:
        _draw(page, _waiting.pop(st.query_params.pop(PARAM), None))
