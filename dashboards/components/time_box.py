"""The box of a form in which the present time is offered."""

import datetime as dt

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext

STALE_AFTER = dt.timedelta(minutes=30)


class TimeBox:
    """Offers the present time until the visitor types another. It is made inside the form with this `key`."""

    def __init__(self, page: PageContext, label: str, key: str) -> None:
        self._page, self._save_key, state, now = page, f"{key}-save", st.session_state, page.clock.now()
        box, offered = f"{key}-time", state.get(f"{key}-offered")
        untouched = offered is None or state.get(box, self._written(offered)) == self._written(offered)
        pressed = bool(state.get(self._save_key))
        self._outdated = bool(pressed and untouched and offered and now - offered > STALE_AFTER)
        if untouched and (self._outdated or not pressed):
            state[box], state[f"{key}-offered"] = self._written(now), now
        self.text = st.text_input(label, key=box, width=260).strip()

    @staticmethod
    def _written(time: dt.datetime) -> str:
        return f"{time:%Y-%m-%d %H:%M}"

    def submitted(self, label: str) -> bool:
        """Draws the form's button. A press does not count if the form stood open so long that its time was renewed."""
        pressed = st.form_submit_button(label, key=self._save_key, type="primary")
        if pressed and self._outdated:
            text = self._page.tr(
                "Not saved yet. The form was open for a while, so its time is now {time}. Check it, and press Save again.",
                "尚未保存。表单打开已久，时间已更新为 {time}。请核对后再点一次“保存”。",
                time=self.text,
            )
            ui.notice(ui.AMBER, text)
        return pressed and not self._outdated
