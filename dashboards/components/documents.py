"""The buttons that download a site's documents."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext


def document_buttons(
    page: PageContext, label: str, write: Callable[..., bytes], key: str, of: str = "", name: str = ""
) -> None:
    """Draws buttons for a document of the site, as PDF and as Word. `write` is the project's method that makes it.

    `of` says in the file's name which part of the site it is for, and `name` stands there in place of the label.
    """
    with st.container(horizontal=True, vertical_alignment="center"):
        for suffix, words in (("pdf", f"{label} PDF"), ("docx", "Word")):
            content = partial(write, site=page.site_id, format=suffix, lang=page.lang)
            ui.download(
                words,
                content,
                name=" ".join(filter(None, (page.site_id, of, f"{name or label}.{suffix}"))),
                key=f"{key}-{suffix}",
                mime="application/octet-stream",
            )
