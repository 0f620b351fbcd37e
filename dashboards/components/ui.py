"""The pieces that pages are made of.

Streamlit reads most strings as Markdown, in which a pile named ![](…) would fetch an image. So whatever
may hold users' text goes through here, as escaped HTML.
"""

import datetime as dt
import html
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboards.components.context import VisitorContext
from data.export.excel import TextTable, shown_width, to_xlsx
from pilebook_reports import drawings
from pilebook_reports.tables.results import number_text
from schemas.errors import Refusal
from schemas.results.accounts import AwaitingApproval
from schemas.wording.words import WORDS

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
RED, AMBER, GREEN = drawings.RED, drawings.AMBER, drawings.GREEN
BLUE, PURPLE, GREY = drawings.BLUE, drawings.PURPLE, drawings.GREY
_FLASHES: ContextVar[list[tuple[str, tuple[object, ...]]]] = ContextVar("flashes")
_LOOKS = {
    (RED, "✕"): "fail rejected alarm hold raised not_met",
    (PURPLE, "?"): "missing doubt retest no_data no_rate overdue unread",
    (AMBER, "▲"): "advisory warning stale",
    (AMBER, "◐"): "incomplete partial not_ready early acknowledged explained waiting",
    (GREEN, "✓"): "pass clear accepted ready complete normal approved signed enabled met",
    (BLUE, "◆"): "closed replaced released",
    (
        GREY,
        "○",
    ): "unbuilt cancelled not_checked uncounted not_needed unrated voided retired under_way declined disabled",
}
LOOK = {status: look for look, statuses in _LOOKS.items() for status in statuses.split()}
"""Each status's colour and icon."""


@dataclass(frozen=True)
class Html:
    """Markup that is already safe."""

    markup: str


def safe(value: object) -> str:
    return value.markup if isinstance(value, Html) else html.escape(str(value))


def tag(name: str, *parts: object, css: str = "") -> Html:
    return Html(f"<{name}{f' class={chr(34)}{css}{chr(34)}' if css else ''}>{''.join(map(safe, parts))}</{name}>")


def link(url: str, *parts: object) -> Html:
    return Html(f'<a href="{safe(url)}" target="_self">{"".join(map(safe, parts))}</a>')


def _is_withheld(colour: str) -> bool:
    """Nothing is green while the record is known to be damaged."""
    return colour == GREEN and bool(st.session_state.get("damaged"))


def badge(page: VisitorContext, status: str) -> Html:
    colour, icon = (GREY, "?") if _is_withheld(LOOK[status][0]) else LOOK[status]
    return Html(f'<span class="badge" style="--ink:{colour}">{icon} {safe(WORDS[status](page.lang))}</span>')


def bar(share: float) -> Html:
    return Html(f'<div class="bar"><div style="width:{min(share, 1) * 100:.1f}%"></div></div>')


def cards(entries: Iterable[tuple[object, object]], small: bool = False) -> Html:
    """A row of boxes, each with a caption and one large value."""
    boxes = (
        tag("div", tag("div", name, css="quiet"), tag("div", value, css="big"), css="card") for name, value in entries
    )
    return tag("div", *boxes, css="cards small" if small else "cards")


def bullets(entries: Iterable[object]) -> Html:
    return tag("ul", *(tag("li", entry) for entry in entries))


def show(*parts: object) -> None:
    st.html(tag("div", *parts, css="pb").markup)


def title(text: str, below: str = "") -> None:
    show(tag("h1", text), tag("p", below, css="quiet"))


def heading(text: str, below: str = "") -> None:
    show(tag("h2", text), tag("p", below, css="quiet") if below else "")


def quiet(*parts: object) -> None:
    show(tag("p", *parts, css="quiet"))


def notice(colour: str, *parts: object) -> None:
    colour = GREY if _is_withheld(colour) else colour
    role = "alert" if colour == RED else "status"
    show(Html(f'<div class="notice" role="{role}" style="--ink:{colour}">{"".join(map(safe, parts))}</div>'))


def hold_flashes() -> None:
    """Takes hold of the visitor's waiting notices as a page begins. Once they click again, the session's state is out of reach."""
    _FLASHES.set(st.session_state.setdefault("flashes", []))


def flash(colour: str, *parts: object) -> None:
    """A notice for the top of the next page that is drawn."""
    _FLASHES.get().append((colour, parts))


def show_flashes() -> None:
    waiting = _FLASHES.get()
    for colour, parts in waiting:
        notice(colour, *parts)
    waiting.clear()


@contextmanager
def refusals(page: VisitorContext) -> Iterator[None]:
    """Shows a refusal where it happened, and leaves what was typed in place."""
    try:
        yield
    except Refusal as refusal:
        notice(AMBER if isinstance(refusal, AwaitingApproval) else RED, refusal.text(page.lang))


def download(
    label: str, content: Callable[[], bytes], name: str, key: str, mime: str = XLSX, primary: bool = False
) -> None:
    """A button whose file is made only when it is pressed."""
    name = "".join("_" if c in '\\/:*?"<>|' or not c.isprintable() else c for c in name)
    kind: Any = "primary" if primary else "tertiary"
    st.download_button(label, content, name, mime, key, on_click="ignore", type=kind, icon=":material/download:")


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


def table(
    page: VisitorContext,
    table: TextTable,
    key: str,
    *,
    columns: Sequence[int] | None = None,
    cells: Mapping[int, Callable[[int], object]] | None = None,
    size: int = 15,
) -> None:
    """A page of rows, with its Excel download. `cells` draws some columns itself, from the row's number."""
    rows, shown = list(table.rows), list(columns or range(len(table.headings)))
    table, cells = replace(table, rows=rows), cells or {}
    body, footer = st.container(), st.container(horizontal=True, vertical_alignment="center")
    with footer:
        pages = math.ceil(len(rows) / size)
        first = (st.pagination(pages, key=f"{key}-page-{pages}") - 1) * size if pages > 1 else 0
        download(page.tr("Excel", "导出 Excel"), lambda: to_xlsx(table), f"{table.name}.xlsx", f"{key}-excel")
    numeric = {place for place in shown if any(type(row[place]) in (int, float) for row in rows[:size])}
    head = tag("tr", *(tag("th", table.headings[place], css="figure" * (place in numeric)) for place in shown))
    lines = (
        tag("tr", *(_cell(page, cells[place](number) if place in cells else row[place]) for place in shown))
        for number, row in enumerate(rows[first : first + size], first)
    )
    with body:
        show(tag("div", tag("table", tag("thead", head), tag("tbody", *lines)), css="scroll"))


def chosen(label: str, options: Mapping[str, str], param: str) -> str:
    """A choice that is kept in the URL. The first option is the default."""
    values, held = list(options), st.query_params.get(param)
    key = f"choice-{param}"
    st.session_state[key] = held if held in options else values[0]

    def keep() -> None:
        st.query_params[param] = st.session_state[key]

    return str(st.selectbox(label, values, format_func=options.__getitem__, key=key, on_change=keep))


def sections(page: VisitorContext, parts: Mapping[str, tuple[str, Callable[[], None]]]) -> None:
    """A row of tabs that is kept in the URL. Only the chosen one is drawn."""

    def keep() -> None:
        st.query_params["part"] = st.session_state["part"]

    st.session_state["part"] = part = (
        st.query_params["part"] if st.query_params.get("part") in parts else next(iter(parts))
    )
    st.segmented_control(page.tr("Part of the page", "栏目"), list(parts), format_func=lambda name: parts[name][0], key="part", on_change=keep,
                         required=True, label_visibility="collapsed", wrap=True)  # fmt: skip
    parts[part][1]()
