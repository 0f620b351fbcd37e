"""The pieces that pages are made of.

Streamlit reads most strings as Markdown, in which a pile named ![](…) would fetch an image. So whatever
may hold users' text goes through here, as escaped HTML.
"""

import datetime as dt
import html
import math
import re
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboards.components import file_names
from dashboards.components.context import PageContext, VisitorContext
from dashboards.components.wording import refusal_text
from data.export.excel import TextTable, shown_width, to_xlsx
from pilebook_reports import drawings
from pilebook_reports.handover.dossier import safe_name
from pilebook_reports.tables.results import number_text, workbook_cell
from schemas.errors import Refusal
from schemas.results.accounts import AwaitingApproval
from schemas.wording.words import WORDS

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
RED, AMBER, GREEN = drawings.RED, drawings.AMBER, drawings.GREEN
BLUE, PURPLE, GREY = drawings.BLUE, drawings.PURPLE, drawings.GREY
_LONGEST_NAME = 150
_FLASHES: ContextVar[list[tuple[str, tuple[object, ...]]]] = ContextVar("flashes")
_GREY_STATUSES = "unbuilt cancelled not_checked uncounted not_needed unrated voided retired under_way declined disabled"
_LOOKS = {
    (RED, "✕"): "fail rejected alarm hold raised not_met lot_returned",
    (PURPLE, "?"): "missing doubt retest no_data no_rate overdue unread",
    (AMBER, "▲"): "advisory warning stale lot_stale",
    (AMBER, "◐"): "incomplete partial not_sure not_ready early acknowledged explained waiting lot_requested",
    (GREEN, "✓"): "pass clear accepted ready complete normal approved signed enabled met lot_accepted",
    (BLUE, "◆"): "closed replaced released rebound monitoring_closed",
    (GREY, "○"): f"{_GREY_STATUSES} lot_building observing",
}
LOOK = {status: look for look, statuses in _LOOKS.items() for status in statuses.split()}
"""Each status's colour and icon."""


@dataclass(frozen=True)
class Html:
    """Markup that is already safe."""

    markup: str


def to_markup(value: object) -> str:
    """A value as HTML: escaped, unless it is `Html` already."""
    return value.markup if isinstance(value, Html) else html.escape(str(value))


def as_label(text: str) -> str:
    r"""Users' text as the label of one of Streamlit's own controls, in which none of it is then read as Markdown.

    >>> print(as_label("![P1](x)"))
    \!\[P1\]\(x\)
    """
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text)


def plain_label(label: str) -> str:
    r"""A box's label as a message names it: without the star of a needed box.

    >>> plain_label("Reason \\*")
    'Reason'
    """
    return label.removesuffix("\\*").strip()


def tag(name: str, *parts: object, css: str = "") -> Html:
    """An HTML element around the parts, which are escaped. `css` names its classes in style.css.

    >>> tag("p", "a < b", tag("b", "!"), css="quiet").markup
    '<p class="quiet">a &lt; b<b>!</b></p>'
    """
    classes = f' class="{css}"' if css else ""
    return Html(f"<{name}{classes}>{''.join(map(to_markup, parts))}</{name}>")


def link(url: str, *parts: object) -> Html:
    """A link that opens in the same tab."""
    return Html(f'<a href="{to_markup(url)}" target="_self">{"".join(map(to_markup, parts))}</a>')


def is_false_green(colour: str) -> bool:
    """Whether a colour must give way to grey: nothing is green while the record is known to be damaged."""
    return colour == GREEN and bool(st.session_state.get("damaged"))


def badge(page: VisitorContext, status: str, text: str = "") -> Html:
    """A status of `LOOK` as its icon, its colour, and its word or another `text`."""
    colour, icon = (GREY, "?") if is_false_green(LOOK[status][0]) else LOOK[status]
    return Html(
        f'<span class="badge" style="--ink:{colour}">{icon} {to_markup(text or WORDS[status](page.lang))}</span>'
    )


def cards(entries: Iterable[tuple[object, object]], small: bool = False) -> Html:
    """A row of boxes, each with a caption and one large value."""
    boxes = (
        tag("div", tag("div", name, css="quiet"), tag("div", value, css="big"), css="card") for name, value in entries
    )
    return tag("div", *boxes, css="cards small" if small else "cards")


def bullets(entries: Iterable[object]) -> Html:
    """A bulleted list."""
    return tag("ul", *(tag("li", entry) for entry in entries))


def show(*parts: object) -> None:
    """Draws the parts as one block, escaping those that are not `Html`."""
    st.html(tag("div", *parts, css="pb").markup)


def title(text: str, below: str = "") -> None:
    """Draws the page's title, with a line of small text below it."""
    file_names.start_afresh()
    show(tag("h1", text), tag("p", below, css="quiet"))


def heading(text: str, below: str = "") -> None:
    """Draws a section's heading, with an optional line of small text below it."""
    show(tag("h2", text), tag("p", below, css="quiet") if below else "")


def hint(*parts: object) -> None:
    """Draws a paragraph of small grey text."""
    show(tag("p", *parts, css="quiet"))


def notice(colour: str, *parts: object) -> None:
    """Draws a coloured box. Screen readers announce a red one at once."""
    colour = GREY if is_false_green(colour) else colour
    role = "alert" if colour == RED else "status"
    show(Html(f'<div class="notice" role="{role}" style="--ink:{colour}">{"".join(map(to_markup, parts))}</div>'))


def load_flashes() -> None:
    """Fetches the visitor's waiting notices as a page begins.

    `flash` cannot fetch them itself: once the visitor clicks again, the session's state is out of reach.
    """
    _FLASHES.set(st.session_state.setdefault("flashes", []))


def flash(colour: str, *parts: object) -> None:
    """Keeps a notice for the top of the next page that is drawn."""
    _FLASHES.get().append((colour, parts))


def show_flashes() -> None:
    """Draws the notices that `flash` kept, and forgets them. Their mark makes in_view.js scroll up to them."""
    waiting = _FLASHES.get()
    for colour, parts in waiting:
        notice(colour, *parts, Html(f'<i data-flash="{time.monotonic_ns()}"></i>'))
    waiting.clear()


@contextmanager
def catch_refusals(page: VisitorContext) -> Iterator[None]:
    """Shows a refusal where it happened, and leaves what was typed in place."""
    try:
        yield
    except Refusal as refusal:
        notice(AMBER if isinstance(refusal, AwaitingApproval) else RED, refusal_text(refusal)(page.lang))


def download(
    label: str, content: Callable[[], bytes], name: str, key: str, mime: str = XLSX, primary: bool = False
) -> None:
    """Draws a button whose file is made, by calling `content`, only when it is pressed. `name` is the file's name."""
    button_type: Any = "primary" if primary else "tertiary"
    st.download_button(
        label,
        content,
        file_name=safe_name(name, _LONGEST_NAME),
        mime=mime,
        key=key,
        on_click="ignore",
        type=button_type,
        icon=":material/download:",
    )


def _cell(page: VisitorContext, value: object) -> Html:
    if isinstance(value, Html):
        return tag("td", value, css="short")
    if value is None or pd.isna(value):
        return tag("td")
    if isinstance(value, bool):
        value = WORDS["yes" if value else "no"](page.lang)
    if isinstance(value, int | float):
        return tag("td", number_text(value), css="short figure")
    text = str(value).removesuffix(" 00:00:00") if isinstance(value, dt.date) else str(value)
    return tag("td", text, css="short" if shown_width(text) <= 22 and "\n" not in text else "long")


def pager(page: VisitorContext, count: int, size: int, key: str) -> int:
    """Draws how many rows there are and, if they fill more than a page of `size`, which are shown and a choice of page.

    It returns the number of the first row to show, from 0.
    """
    page_count = math.ceil(count / size)
    with st.container(horizontal=True, vertical_alignment="center", width="content"):
        first = (st.pagination(page_count, key=f"{key}-{page_count}") - 1) * size if page_count > 1 else 0
        text = page.tr("{n:,} in all", "共 {n:,} 条", n=count)
        if page_count > 1:
            last = min(first + size, count)
            text = page.tr("{a:,}–{b:,} of {n:,}", "第 {a:,}–{b:,} 条，共 {n:,} 条", a=first + 1, b=last, n=count)
        st.html(tag("div", tag("span", text, css="quiet"), css="pb").markup, width="content")
    return first


def _workbook(table: TextTable) -> bytes:
    return to_xlsx(replace(table, rows=([workbook_cell(value) for value in row] for row in table.rows)))


def table(
    page: VisitorContext,
    table: TextTable,
    key: str,
    *,
    columns: Sequence[int] | None = None,
    cells: Mapping[int, Callable[[int], object]] | None = None,
    size: int = 15,
) -> None:
    """Draws a table, `size` rows to a page, with a button that downloads all of it for Excel.

    `columns` are the positions of the columns to draw, in order; the default is all. `cells` maps a column's position
    to a function that makes its cell from the row's number.
    """
    rows = table.rows if isinstance(table.rows, Sequence) else list(table.rows)
    positions = list(columns or range(len(table.headings)))
    table, cells = replace(table, rows=rows), cells or {}
    body = st.container()
    footer = st.container(horizontal=True, vertical_alignment="center")
    with footer:
        first = pager(page, len(rows), size, f"{key}-page")
        name = file_names.table_file(table.name, page.settings.name if isinstance(page, PageContext) else "")
        download(page.tr("Excel", "导出 Excel"), lambda: _workbook(table), name, key=f"{key}-excel")
    top = rows[:size]
    numeric = {place for place in positions if any(type(row[place]) in (int, float) for row in top)}
    head = tag(
        "tr", *(tag("th", table.headings[place], css="figure" if place in numeric else "") for place in positions)
    )
    lines = (
        tag("tr", *(_cell(page, cells[place](number) if place in cells else row[place]) for place in positions))
        for number, row in enumerate(rows[first : first + size], first)
    )
    with body:
        show(tag("div", tag("table", tag("thead", head), tag("tbody", *lines)), css="scroll"))


def url_choice(label: str, options: Mapping[str, str], param: str) -> str:
    """Draws a box of `options` (labels by value), and returns the value, which is kept in the URL's parameter `param`.

    The first option is the default.
    """
    values, in_url = list(options), st.query_params.get(param)
    key = f"choice-{param}"
    st.session_state[key] = in_url if in_url in options else values[0]

    def write_to_url() -> None:
        st.query_params[param] = st.session_state[key]

    return str(st.selectbox(label, values, format_func=options.__getitem__, key=key, on_change=write_to_url))


def tabs(page: VisitorContext, parts: Mapping[str, tuple[str, Callable[[], None]]]) -> None:
    """Draws a row of tabs, and then only the chosen one, which is kept in the URL's parameter "part".

    `parts` maps each tab's name to its label and the function that draws it. The first is the default.
    """

    def write_to_url() -> None:
        st.query_params["part"] = st.session_state["part"]

    st.session_state["part"] = part = (
        st.query_params["part"] if st.query_params.get("part") in parts else next(iter(parts))
    )
    st.segmented_control(
        page.tr("Part of the page", "栏目"),
        list(parts),
        format_func=lambda name: parts[name][0],
        key="part",
        on_change=write_to_url,
        required=True,
        label_visibility="collapsed",
        wrap=True,
    )
    parts[part][1]()
