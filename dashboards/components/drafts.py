"""What a person has typed into a form and not saved.

Streamlit forgets a box that is not drawn, and a link, a login or a change of language begins a new session. So a draft is
kept in the server's memory, for one project, person, site and form, until it is saved or discarded. Each browser tab has
its own, which starts as a copy of the person's latest. It holds only the boxes that were edited, so the others follow the
stored values. Where an edited box's stored value changes too, the person must choose between the two.
"""

import datetime as dt
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook.page_access import PageAccess
from schemas.clock import Clock
from schemas.errors import Refusal
from schemas.wording.text import Text, listing

UNSAVED = Text("The form has unsaved edits.", "表单中有修改尚未保存。")
_UNSENT = Text(
    "The form holds what was typed at {time} and not saved. Check it before you save.",
    "表单中是 {time} 填写的内容，尚未保存。请核对后再保存。",
)
WITHOUT_SECRETS = _UNSENT + Text(
    " Passwords, secrets and webhooks are not kept with it.", "密码、密钥和 Webhook 地址不会暂存。"
)
"""The notice for a `sent_form` that has a box for a secret."""
KEEP = "-keep-typed"
"""How the key of a `sent_form`'s hidden button ends."""
_UNKNOWN = object()
_IN_CONFLICT = Text(
    "Not saved yet. Another tab or person has changed {names} too. Choose below which to keep, and save again.",
    "尚未保存。{names}已在其他窗口或被他人修改。请在下方选择保留哪一个，再保存。",
)


@dataclass(frozen=True)
class Edit:
    """A box's `value`, with what was stored when the edit began and what is `stored` now.

    `label` names the box and `words` writes its values. A box with no label shows no stored value, and has no conflicts.
    """

    value: Any
    began_from: Any
    stored: Any
    label: str = ""
    words: Callable[[Any], str] = str


@dataclass(eq=False)
class _Origin:
    """What a draft shares with its copies in other tabs: the values that one of them has `saved`."""

    saved: dict[str, Any] | None = None


@dataclass(eq=False)
class Draft:
    """The edit of each box, by its name. `version` is in the boxes' keys, so that raising it renews them.

    `shelf` holds the person's drafts of this form, the latest last. A copy shares its `origin`, and so its place there.
    `offered` is what each box with a `key_of` held before anything was typed. `typed_at` is when a `sent_form` was
    last typed into.
    """

    shelf: dict[object, "Draft"]
    edits: dict[str, Edit] = field(default_factory=dict)
    origin: _Origin = field(default_factory=_Origin)
    offered: dict[str, Any] = field(default_factory=dict)
    version: int = 0
    typed_at: dt.datetime | None = None

    def value(self, name: str, stored: Any) -> Any:
        """What a box starts from: its edit, or else the stored value."""
        return self.edits[name].value if name in self.edits else stored

    def note(self, name: str, value: Any, stored: Any, *, label: str = "", words: Callable[[Any], str] = str) -> None:
        """Keeps a box's value if it differs from the `stored` one."""
        if value == stored:
            self.edits.pop(name, None)
            return
        earlier = self.edits.get(name)
        self.edits[name] = Edit(value, earlier.began_from if earlier else stored, stored, label=label, words=words)
        if earlier is None or earlier.value != value:
            self.shelf.pop(self.origin, None)
            self.shelf[self.origin] = self

    @property
    def values(self) -> dict[str, Any]:
        """The edited values, by their boxes' names."""
        return {name: edit.value for name, edit in self.edits.items()}

    @property
    def conflicts(self) -> dict[str, Edit]:
        """The edits of values that somebody else has changed since."""
        return {name: edit for name, edit in self.edits.items() if edit.label and edit.began_from != edit.stored}

    def require_no_conflict(self) -> None:
        """Raises `Refusal` if saving would overwrite a change that this person has not chosen to."""
        if conflicts := self.conflicts:
            raise Refusal(_IN_CONFLICT.format(names=listing(f"“{edit.label}”" for edit in conflicts.values())))

    def keep_own(self) -> None:
        """Settles the conflicts for what was typed."""
        self.edits |= {name: replace(edit, began_from=edit.stored) for name, edit in self.conflicts.items()}

    def take_stored(self) -> None:
        """Settles the conflicts for what is stored. The other edits stay."""
        for name in self.conflicts:
            del self.edits[name]
        self.version += 1

    def discard(self) -> None:
        """Forgets the edits."""
        self.edits.clear()
        self.shelf.pop(self.origin, None)
        self.origin = _Origin()
        self.version += 1


@dataclass
class _Drawing:
    """The form that is being drawn. `noters` has, for each box so far, what copies its value into the draft.

    `keys` has every box's key. `unstored` names the boxes that show no stored value, and `fresh` those that have just been
    given their first.
    """

    draft: Draft
    key: str
    is_sent_whole: bool
    noters: dict[str, Callable[[], None]] = field(default_factory=dict)
    keys: dict[str, str] = field(default_factory=dict)
    unstored: set[str] = field(default_factory=set)
    fresh: set[str] = field(default_factory=set)

    def values(self) -> dict[str, Any] | None:
        """What the boxes hold, or None once they have left the page."""
        if all(key in st.session_state for key in self.keys.values()):
            return {name: st.session_state[key] for name, key in self.keys.items()}
        return None


@dataclass
class _Shown:
    """A `sent_form` on the screen, with the `version` of its draft and the `values` that its boxes were last known to hold.

    It `came_back` if it had a draft already when it appeared.
    """

    drawing: _Drawing
    version: int
    values: dict[str, Any] | None
    clock: Clock
    came_back: bool = False

    def note(self) -> None:
        """Copies the boxes into the draft, unless they are as before or have been saved or discarded."""
        draft, values = self.drawing.draft, self.drawing.values()
        if values is None or values == self.values or draft.version != self.version:
            return
        self.values, draft.typed_at = values, self.clock.now()
        for note in self.drawing.noters.values():
            note()
        # What was offered is kept with what was typed, or yesterday's readings would come back under today's date.
        for name in self.drawing.unstored if draft.edits else ():
            draft.note(name, values[name], _UNKNOWN)


_SHELVES: dict[tuple[str | None, ...], dict[object, Draft]] = {}
_DRAWING: ContextVar[_Drawing | None] = ContextVar("drawing", default=None)


def of(page: PageContext, name: str) -> Draft:
    """This tab's draft of a form of the chosen site."""
    place = (page.project.location, page.account.name if page.account else None, page.site_id, name)
    own: dict[tuple[str | None, ...], Draft] = st.session_state.setdefault("drafts", {})
    if place not in own:
        shelf = _SHELVES.setdefault(place, {})
        latest = next((draft for draft in reversed(list(shelf.values())) if draft.edits), None)
        own[place] = replace(latest, edits=dict(latest.edits), offered=dict(latest.offered)) if latest else Draft(shelf)
    return own[place]


@contextmanager
def kept(page: PageContext, name: str, *, is_sent_whole: bool = False) -> Iterator[str]:
    """Keeps what is typed into each `box` that is drawn within, until something is saved within.

    It gives the key with which the boxes' keys must start. For boxes in an `st.form`, use `sent_form`.
    """
    draft, access = of(page, name), PageAccess(page.project)
    drawing = _Drawing(draft, f"{page.form_key(name)}-{draft.version}", is_sent_whole)
    token, saves = _DRAWING.set(drawing), access.saves
    try:
        yield drawing.key
    finally:
        _DRAWING.reset(token)
        if access.saves > saves:
            draft.origin.saved = draft.values
            draft.discard()
    draft.offered |= {name: st.session_state[drawing.keys[name]] for name in drawing.fresh}
    for gone in draft.edits.keys() - drawing.noters.keys():
        del draft.edits[gone]


@contextmanager
def form(page: PageContext, name: str, *, border: bool = False) -> Iterator[str]:
    """`kept` with its conflicts, in a frame that the style sheet hides while the form's edit waits to be confirmed."""
    with st.container(key=f"kept-form-{name}", border=border):
        with kept(page, name) as key:
            yield key
        ask_about_conflicts(page, name)


def note_sent() -> None:
    """Adds to the drafts what the browser has sent of each `sent_form`.

    Every run of a page begins with this, so nothing is lost if the page turns or the login has lapsed.
    """
    for shown in st.session_state.get("sent-forms", {}).values():
        shown.note()


@st.fragment
def _keep_button(label: str, key: str) -> None:
    """Draws the button that keep_typed.js presses. As a fragment, it does not draw the page again."""
    st.form_submit_button(label, key=key, on_click=note_sent)


@contextmanager
def sent_form(page: PageContext, name: str, *, border: bool = True, unsaved: Text | None = _UNSENT) -> Iterator[str]:
    """An `st.form` with a draft. It is quick to type into, since the page is drawn again only for its `send_button`.

    `unsaved` is the notice of a draft, and may name the {time} at which that was typed. It stands above a form that comes
    back filled in, and otherwise below, so that no box moves under the second of a double click.
    """
    draft, above, on_screen = of(page, name), st.container(), st.session_state.setdefault("sent-forms", {})
    if draft.edits and draft.values == draft.origin.saved:
        draft.discard()
        with above:
            ui.notice(
                ui.BLUE, page.tr("What this form held was saved in another tab.", "表单中的内容已在其他窗口保存。")
            )
    version, earlier = draft.version, on_screen.get(name)
    stayed = earlier and earlier.drawing.draft is draft and earlier.drawing.values() is not None
    came_back = bool(draft.edits) and (not stayed or earlier.came_back)
    with kept(page, name, is_sent_whole=True) as key, st.form(key, border=border, enter_to_submit=False):
        with st.container(key=f"keep-typed-{key}"):
            _keep_button(page.tr("Add to the draft", "暂存"), f"{key}{KEEP}")
        drawing = _DRAWING.get()
        yield key
    assert drawing is not None
    on_screen[name] = _Shown(drawing, version, drawing.values(), page.clock, came_back=came_back)
    ask_about_conflicts(page, name)
    if unsaved and draft.typed_at:
        with above if came_back else st.container():
            notice(page, name, unsaved.format(time=f"{draft.typed_at:%Y-%m-%d %H:%M}")(page.lang))


def send_button(label: str, **options: Any) -> bool:
    """Draws a button of a `sent_form`, and returns whether it is pressed. `options` are Streamlit's."""
    options.setdefault("type", "primary")
    return st.form_submit_button(label, **options)


def box(draw: Callable[..., Any], initial: Any, key: str, *, label: str = "", words: Callable[[Any], str] = str) -> Any:
    """Draws a box by calling `draw` with the value that it starts from, and returns its value.

    Within `kept`, it starts from the draft and adds to it. `label` and `words` are as in `Edit`.
    """
    if (drawing := _DRAWING.get()) is None:
        return draw(initial, key=key)
    draft, name = drawing.draft, key.removeprefix(drawing.key)
    # A box is renewed when its stored value changes, and only then.
    key = f"{key}-{hash(repr(initial))}"

    def note() -> None:
        draft.note(name, st.session_state[key], initial, label=ui.plain_label(label), words=words)

    drawing.noters[name], drawing.keys[name] = note, key
    # The click that ends an edit may be on another tab, and the box is then not drawn again.
    value = draw(draft.value(name, initial), key=key, on_change=None if drawing.is_sent_whole else note)
    if drawing.is_sent_whole and not label:
        drawing.unstored.add(name)
    else:
        note()
    return value


def key_of(name: str) -> str | None:
    """The key for a box that shows no stored value, by which a `sent_form` keeps it. Outside such a form it is None.

    It is not for a file, which cannot be put back, or for a secret.
    """
    if (drawing := _DRAWING.get()) is None or not drawing.is_sent_whole:
        return None
    draft, key = drawing.draft, f"{drawing.key}-{name}"
    if key not in st.session_state:
        if name in draft.edits:
            st.session_state[key] = draft.edits[name].value
        else:
            drawing.fresh.add(name)
    drawing.keys[name] = key
    drawing.unstored.add(name)
    drawing.noters[name] = lambda: draft.note(name, st.session_state[key], draft.offered.get(name, _UNKNOWN))
    return key


def offer(name: str, value: Any) -> None:
    """Says what the page has put in the box with `key_of(name)`, which is therefore no edit."""
    if drawing := _DRAWING.get():
        drawing.draft.offered[name] = value


def ask_about_conflicts(page: PageContext, name: str) -> None:
    """Draws both values of each conflict in a form's draft, and the buttons that choose between them."""
    draft = of(page, name)
    if not draft.conflicts:
        return
    blank = page.tr("(blank)", "（空）")
    lines = (
        page.tr(
            "{label}: now saved as {stored}; you typed {own}",
            "{label}：现已保存为 {stored}；本页填写的是 {own}",
            label=edit.label,
            stored=edit.words(edit.stored) or blank,
            own=edit.words(edit.value) or blank,
        )
        for edit in draft.conflicts.values()
    )
    lead = page.tr("While you typed, another tab or person changed:", "填写期间，以下内容已在其他窗口或被他人修改：")
    ui.notice(ui.AMBER, lead, ui.bullets(lines))
    # A press counts only for the values that were on the screen.
    shown = f"{name}-{hash(repr([edit.stored for edit in draft.conflicts.values()]))}"
    with st.container(horizontal=True):
        st.button(page.tr("Keep what I typed", "保留本页填写的"), key=f"own-{shown}", on_click=draft.keep_own)
        st.button(page.tr("Take what is saved", "采用已保存的"), key=f"stored-{shown}", on_click=draft.take_stored)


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


def notice_above(page: PageContext, name: str, text: str | None = None) -> None:
    """The `notice` for the top of a form. It takes as much room before the first edit as after it.

    An edit is sent when its box is left. If that is for the button that saves, the button must not move from the click.
    """
    if of(page, name).edits:
        notice(page, name, text or UNSAVED(page.lang))
    else:
        with st.container(horizontal=True):
            ui.notice(ui.GREY, page.tr("Nothing has been edited.", "表单未作修改。"))
