"""The box of a form in which the present time is offered."""

import datetime as dt

import streamlit as st

from dashboards.components import drafts, ui
from dashboards.components.context import PageContext

STALE_AFTER = dt.timedelta(minutes=30)
"""How old an offered time may be and still be saved unasked. It is Pilebook's own choice."""


class TimeBox:
    """A box that offers the present time until the visitor types another. `text` is what it now says.

    It must be made inside the `drafts.sent_form` whose key is `key`.
    """

    def __init__(self, page: PageContext, label: str, key: str) -> None:
        self._page = page
        self._save_key = f"{key}-save"
        state, now = st.session_state, page.clock.now()
        was_shown = f"{key}-time" in state
        box_key, offered_time = drafts.key_of("time") or f"{key}-time", state.get(f"{key}-offered")
        if box_key in state and not was_shown:  # The draft has brought back its time, which stays.
            offered_time = state[f"{key}-offered"] = now
        untouched = offered_time is None or state.get(box_key, self._as_text(offered_time)) == self._as_text(
            offered_time
        )
        pressed = bool(state.get(self._save_key))
        self._outdated = bool(pressed and untouched and offered_time and now - offered_time > STALE_AFTER)
        if untouched and (self._outdated or not pressed):
            state[box_key], state[f"{key}-offered"] = self._as_text(now), now
        drafts.offer("time", self._as_text(state[f"{key}-offered"]))
        self.text = st.text_input(label, key=box_key, width=260).strip()

    @staticmethod
    def _as_text(time: dt.datetime) -> str:
        return f"{time:%Y-%m-%d %H:%M}"

    def submitted(self, label: str) -> bool:
        """Draws the form's button. A press does not count if the form stood open so long that its time was renewed."""
        pressed = drafts.send_button(label, key=self._save_key)
        if pressed and self._outdated:
            text = self._page.tr(
                "Not saved yet. The form was open for a while, so its time is now {time}. Check it, and press Save again.",
                "尚未保存。表单打开已久，时间已更新为 {time}。请核对后再点一次“保存”。",
                time=self.text,
            )
            ui.notice(ui.AMBER, text)
        return pressed and not self._outdated
