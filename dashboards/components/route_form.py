"""A plain form that posts to one of the server's routes. Streamlit's own would hold a whole backup in memory, and limit its size."""

import streamlit as st

from dashboards.components import ui

_SCRIPT = """<script>
if (!window.pilebookRouteForms) {
  window.pilebookRouteForms = true;
  document.addEventListener("change", ({target: box}) => {
    if (box.matches(".route-form input")) box.form.querySelector("output").textContent = box.files[0]?.name ?? "";
  });
  document.addEventListener("submit", ({target: form}) => {
    if (!form.matches(".route-form")) return;
    form.querySelector("[role=status]").hidden = false;
    form.querySelector("button").disabled = !!form.querySelector("input");
  });
}
</script>"""
"""It names the chosen file, says that the work has begun, and keeps a second click from sending the file again."""


def show(url: str, *, button: str, waiting: str, file_label: str = "") -> None:
    """Draws a button that posts to `url`, and then says `waiting`. With a `file_label`, it sends a file."""
    label, button, waiting = map(ui.to_markup, (file_label, button, waiting))
    # The browser's own box is hidden, since it speaks the browser's language.
    box = f'<label><input type="file" name="backup" required><span>{label}</span><output></output></label>'
    st.html(
        f'<div class="pb"><form class="route-form" method="post" enctype="multipart/form-data" action="{ui.to_markup(url)}">'
        f'{box if file_label else ""}<button>{button}</button><p class="quiet" role="status" hidden>{waiting}</p>'
        f"</form></div>{_SCRIPT}",
        unsafe_allow_javascript=True,
    )
