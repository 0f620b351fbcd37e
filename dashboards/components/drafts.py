"""What a person has typed into a form and not saved.

Streamlit forgets a box that is not drawn, and a link or a change of language begins a new session. So a draft is kept in
the server's memory, for one project, person, site and form, until it is saved or discarded. It holds only the boxes
that were edited, so the others follow the stored values.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext


@dataclass
class Draft:
    """The value of each edited box, by its name. `discards` is in the boxes' keys, so that a discard renews them."""

    edits: dict[str, Any] = field(default_factory=dict)
    discards: int = 0

    def note(self, name: str, value: Any, initial: Any) -> None:
        """Keeps a box's value if it differs from its `initial` one."""
        if value == initial:
            self.edits.pop(name, None)
        else:
            self.edits[name] = value

    def discard(self) -> None:
        """Forgets the edits."""
        self.edits.clear()
        self.discards += 1


_DRAFTS: dict[tuple[str | None, ...], Draft] = {}
_DRAWING: ContextVar[tuple[Draft, str, set[str]] | None] = ContextVar("drawing", default=None)
"""The draft of the form that is being drawn, the start of its boxes' keys, and the names of those drawn so far."""


def of(page: PageContext, name: str) -> Draft:
    """This person's draft of a form of the chosen site."""
    person = page.account.name if page.account else None
    return _DRAFTS.setdefault((page.project.location, person, page.site_id, name), Draft())


@contextmanager
def kept(page: PageContext, name: str) -> Iterator[str]:
    """Keeps what is typed into each `box` that is drawn within. It gives the key with which theirs must start.

    The boxes must not be in an `st.form`, which tells the server nothing until it is submitted.
    """
    draft, drawn = of(page, name), set[str]()
    key = f"{page.settings_key(name)}-{draft.discards}"
    token = _DRAWING.set((draft, key, drawn))
    try:
        yield key
    finally:
        _DRAWING.reset(token)
    for gone in draft.edits.keys() - drawn:
        draft.edits.pop(gone, None)


@contextmanager
def form(page: PageContext, name: str) -> Iterator[str]:
    """`kept`, in a frame that the style sheet hides while the form's edit waits to be confirmed."""
    with st.container(key="kept-form"), kept(page, name) as key:
        yield key


def box(draw: Callable[..., Any], initial: Any, key: str) -> Any:
    """Draws a box by calling `draw` with the value that it starts from, and returns its value.

    Within `kept`, it starts from the draft and adds to it.
    """
    if (drawing := _DRAWING.get()) is None:
        return draw(initial, key=key)
    draft, start, drawn = drawing
    name = key.removeprefix(start)
    drawn.add(name)
    # The click that ends an edit may be on another tab, and the box is then not drawn again.
    value = draw(
        draft.edits.get(name, initial), key=key, on_change=lambda: draft.note(name, st.session_state[key], initial)
    )
    draft.note(name, value, initial)
    return value


def discard_button(page: PageContext, name: str, label: str) -> None:
    """Draws a button that discards a form's draft, if there is one."""
    if (draft := of(page, name)).edits:
        st.button(label, key=f"discard-{name}", on_click=draft.discard, type="tertiary", icon=":material/undo:")


def notice(page: PageContext, name: str, text: str) -> None:
    """Draws a notice with a button that discards a form's draft, if there is one."""
    if of(page, name).edits:
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.notice(ui.AMBER, text)
            discard_button(page, name, page.tr("Discard the edits", "放弃修改"))
