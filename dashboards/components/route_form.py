"""A plain form that posts to one of the server's routes. Streamlit's own would hold a whole backup in memory, and limit its size."""

import streamlit as st

from dashboards.components import ui

_SCRIPT = """<script>
window.pilebookRouteForms ??= document.addEventListener("submit", ({target: form}) => {
  if (!form.matches(".route-form")) return;
  form.querySelector("[role=status]").hidden = false;
  form.querySelector("button").disabled = !!form.querySelector("input");
}) ?? true;
</script>"""
"""It says that the work has begun, and keeps a second click from sending a file again."""


def show(url: str, *, button: str, waiting: str, file_label: str = "") -> None:
    """Draws a button that posts to `url`, and then says `waiting`. With a `file_label`, it sends a file."""
    label, button, waiting = map(ui.to_markup, (file_label, button, waiting))
    box = f'<label>{label}<input type="file" name="backup" required></label>' if file_label else ""
    st.html(
        f'<div class="pb"><form class="route-form" method="post" enctype="multipart/form-data" action="{ui.to_markup(url)}">'
        f'{box}<button>{button}</button><p class="quiet" role="status" hidden>{waiting}</p></form></div>{_SCRIPT}',
        unsafe_allow_javascript=True,
    )
