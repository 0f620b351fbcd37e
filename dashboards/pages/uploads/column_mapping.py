"""The form that corrects how the columns of an uploaded sheet are read."""

from collections.abc import Iterable

import streamlit as st

from dashboards.components import entry, ui
from dashboards.components.context import PageContext
from data.reading.cells.units import alternatives
from data.reading.layout.constants import fillable
from pilebook import Layout
from schemas.errors import column_letter
from schemas.records.columns import Column
from schemas.records.kinds import KINDS
from schemas.results.imports import Heading, SheetReport


def column_choices(page: PageContext, columns: Iterable[Column]) -> dict[str, str]:
    """Each way to read a heading as one of these columns, as a mapping writes it, with its label."""
    return {
        f"{column.name}:{unit}".rstrip(":"): column.label(page.lang) + (f" ({unit})" if unit else "")
        for column in columns
        for unit in alternatives(column.unit) or [""]
    }


def _column_box(page: PageContext, heading: Heading, targets: dict[str, str], key: str) -> str | None:
    """Draws one of a sheet's headings with the box for its meaning, and returns the choice among `targets`."""
    # A column is dismissed only by choosing so: one that is empty today may hold measurements tomorrow.
    current = "-" if heading.dismissed else f"{heading.field}:{heading.unit}".rstrip(":")
    letter = column_letter(heading.position)
    ui.show(
        ui.badge(page, "doubt") if heading.unread else "",
        ui.tag("b", f" {letter} · {heading.text}"),
        " ",
        ui.tag("span", heading.sample[:24], css="quiet"),
    )
    if heading.unread:
        placeholder = page.tr("Choose a meaning, or Leave out", "请选择含义，或选“不导入”")
    else:
        placeholder = page.tr("Not read", "未读取")
    return st.selectbox(
        page.tr("Column {letter}", "{letter} 列", letter=letter),
        list(targets),
        format_func=targets.__getitem__,
        index=list(targets).index(current) if current in targets else None,
        label_visibility="collapsed",
        placeholder=placeholder,
        key=key,
    )


def mapping_form(page: PageContext, sheet: SheetReport, key: str, is_only_file: bool) -> None:
    """Draws the form, and keeps the mapping in the session's "layouts" for the next preview to use."""
    names = list(KINDS)
    kind_name = st.selectbox(
        page.tr("The table holds", "记录类型"),
        names,
        index=names.index(sheet.kind or "rig_log"),
        format_func=lambda name: KINDS[name].label(page.lang),
        key=f"{key}-kind",
    )
    kind = KINDS[kind_name]
    targets = {"-": page.tr("Leave out", "不导入")} | column_choices(page, kind.columns + kind.helpers)
    mapping = {}
    with st.form(f"{key}-{kind.name}-form", border=False):
        for number, heading in enumerate(sorted(sheet.headings, key=lambda heading: not heading.unread)):
            if number % 3 == 0:
                slots = st.columns(3)
            with slots[number % 3].container(gap="xxsmall"):
                choice = _column_box(page, heading, targets, key=f"{key}-{kind.name}-{sheet.layout}-{heading.position}")
            if choice:
                mapping[f"#{heading.position}"] = choice
        # The same layout serves every file with these headings, so one pile's name may be given only to one file.
        if lacking := [
            column
            for column in fillable(kind, (h.field for h in sheet.headings))
            if is_only_file or column.name != kind.subject
        ]:
            ui.hint(
                page.tr(
                    "For a column that the file lacks, give the value of all its rows:",
                    "文件中没有的列，可在此为所有行统一填写：",
                )
            )
            for number, column in enumerate(lacking):
                if number % 3 == 0:
                    slots = st.columns(3)
                with slots[number % 3]:
                    mapping[column.name] = "=" + entry.box(page, column, key=f"{key}-{kind.name}-{column.name}")
        if st.form_submit_button(page.tr("Read it this way", "按此对应关系重新读取")):
            st.session_state["layouts"][sheet.layout] = Layout(kind.name, mapping)
            st.rerun()
