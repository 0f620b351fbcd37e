"""The boxes of a form that must be filled in. They are starred, and a blank one is refused under its own label."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext, VisitorContext
from schemas.wording.text import listing


class Needed:
    """Draws one form's needed boxes, and knows which are blank. The project checks again when it is asked to store."""

    def __init__(self, page: VisitorContext) -> None:
        self._page = page
        self._blank: list[str] = []
        self._count = 0

    def note(self, label: str, value: Any) -> None:
        """Counts as needed a box that the caller has drawn."""
        if value in (None, []) or (isinstance(value, str) and not value.strip()):
            self._blank.append(ui.plain_label(label))

    def box(self, draw: Callable[..., Any], label: str, *arguments: Any, **options: Any) -> Any:
        """Draws a box with one of Streamlit's functions, and returns its value."""
        value = draw(f"{label} \\*", *arguments, **options)
        self.note(label, value)
        return value

    def kept(self, draw: Callable[..., Any], label: str, *arguments: Any, **options: Any) -> Any:
        """`box`, for one that a `drafts.sent_form` is to keep."""
        self._count += 1
        return self.box(draw, label, *arguments, key=drafts.key_of(f"needed-{self._count}"), **options)

    def text(self, label: str, initial: str = "", **options: Any) -> str:
        """Draws a `kept` box for one line of text, and returns the text."""
        return str(self.kept(st.text_input, label, initial, **options))

    def person(self, label: str, default: str | None = None) -> str:
        """Draws the box for who answers for a decision, as `permissions.person_box` does."""
        assert isinstance(self._page, PageContext)
        name = permissions.person_box(self._page, f"{label} \\*", default)
        self.note(label, name)
        return name

    def are_filled(self) -> bool:
        """Whether none is blank. Otherwise it draws a notice that names all that are."""
        if self._blank:
            names = listing(f"“{label}”" for label in self._blank)
            ui.notice(ui.RED, self._page.tr("Fill in: {names}.", "请填写：{names}。", names=names))
        return not self._blank
