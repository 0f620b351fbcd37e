"""What a person has typed into a form and not saved.

Streamlit forgets a box that is not drawn, and a link, a login or a change of language begins a new session. So a draft is
kept in the server's memory, for one project, person, site and form, until it is saved or discarded. Each browser tab has
its own, which starts as a copy of the person's latest. It holds only the boxes that were edited, so the others follow the
stored values. Where an edited box's stored value changes too, the person must choose between the two.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook.page_access import PageAccess
from schemas.errors import Refusal
from schemas.wording.text import Text, listing

UNSAVED = Text("The form has unsaved edits.", "表单中有修改尚未保存。")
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
class Draft:
    """The edit of each box, by its name. `version` is in the boxes' keys, so that raising it renews them.

    `shelf` holds the person's drafts of this form, the latest last. A copy shares its `origin`, and so its place there.
    `offered` is what each box with a `key_of` held before anything was typed.
    """

    shelf: dict[object, "Draft"]
    edits: dict[str, Edit] = field(default_factory=dict)
    origin: object = field(default_factory=object)
    offered: dict[str, Any] = field(default_factory=dict)
    version: int = 0

    def value(self, name: str, stored: Any) -> Any:
        """What a box starts from: its edit, or else the stored value."""
        return self.edits[name].value if name in self.edits else stored

    def note(self, name: str, value: Any, stored: Any, *, label: str = "", words: Callable[[Any], str] = str) -> None:
        """Keeps a box's value if it differs from the `stored` one."""
        if value == stored:
            self.edits.pop(name, None)
            return
        began_from = self.edits[name].began_from if name in self.edits else stored
        self.edits[name] = Edit(value, began_from, stored, label=label, words=words)
        self.shelf.pop(self.origin, None)
        self.shelf[self.origin] = self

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
        self.origin = object()
        self.version += 1


@dataclass
class _Drawing:
    """The form that is being drawn. `noters` has, for each box so far, what copies its value into the draft.

    `unstored` has the keys of the boxes that show no stored value, and `fresh` those that have just been given their first.
    """

    draft: Draft
    key: str
    is_sent_whole: bool
    noters: dict[str, Callable[[], None]] = field(default_factory=dict)
    unstored: dict[str, str] = field(default_factory=dict)
    fresh: dict[str, str] = field(default_factory=dict)


_SHELVES: dict[tuple[str | None, ...], dict[object, Draft]] = {}
_DRAWING: ContextVar[_Drawing | None] = ContextVar("drawing", default=None)


def of(page: PageContext, name: str) -> Draft:
    """This tab's draft of a form of the chosen site."""
    place = (page.project.location, page.account.name if page.account else None, page.site_id, name)
    own: dict[tuple[str | None, ...], Draft] = st.session_state.setdefault("drafts", {})
    if place not in own:
        shelf = _SHELVES.setdefault(place, {})
        latest = next((draft for draft in reversed(list(shelf.values())) if draft.edits), None)
        own[place] = Draft(shelf, dict(latest.edits), latest.origin) if latest else Draft(shelf)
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
            draft.discard()
    draft.offered |= {name: st.session_state[key] for name, key in drawing.fresh.items()}
    for gone in draft.edits.keys() - drawing.noters.keys():
        del draft.edits[gone]


@contextmanager
def form(page: PageContext, name: str, *, border: bool = False) -> Iterator[str]:
    """`kept` with its conflicts, in a frame that the style sheet hides while the form's edit waits to be confirmed."""
    with st.container(key=f"kept-form-{name}", border=border):
        with kept(page, name) as key:
            yield key
        ask_about_conflicts(page, name)


@contextmanager
def sent_form(page: PageContext, name: str, *, border: bool = True) -> Iterator[str]:
    """An `st.form`, which is quick to type into since it tells the server nothing until its `send_button` is pressed.

    What is sent is kept, even if the login has lapsed.
    """
    with kept(page, name, is_sent_whole=True) as key, st.form(key, border=border, enter_to_submit=False):
        yield key
    ask_about_conflicts(page, name)
    notice(page, name, UNSAVED(page.lang))


def send_button(label: str, **options: Any) -> bool:
    """Draws a button of a `sent_form`, and returns whether it is pressed. `options` are Streamlit's."""
    drawing = _DRAWING.get()

    def note_all() -> None:
        assert drawing is not None
        for note in drawing.noters.values():
            note()
        # What was offered is kept with what was typed, or yesterday's readings would come back under today's date.
        for name, key in drawing.unstored.items() if drawing.draft.edits else ():
            drawing.draft.note(name, st.session_state[key], _UNKNOWN)

    options.setdefault("type", "primary")
    return st.form_submit_button(label, on_click=note_all if drawing else None, **options)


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

    drawing.noters[name] = note
    # The click that ends an edit may be on another tab, and the box is then not drawn again.
    value = draw(draft.value(name, initial), key=key, on_change=None if drawing.is_sent_whole else note)
    if drawing.is_sent_whole and not label:
        drawing.unstored[name] = key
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
            drawing.fresh[name] = key
    drawing.unstored[name] = key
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
