"""The form that corrects how the columns of an uploaded sheet are read."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import streamlit as st

from dashboards.components import drafts, entry, ui
from dashboards.components.context import PageContext
from data.reading.cells.units import alternatives
from data.reading.layout.constants import fillable, split_mapping
from data.reading.layout.headings import NAMED, match_heading
from data.reading.layout.planning import REMEMBERED
from pilebook import FileReport, Layout, Upload
from schemas.errors import column_letter
from schemas.records.columns import Column, Kind
from schemas.records.construction_kinds import PILES
from schemas.records.kinds import KINDS
from schemas.records.monitoring_kinds import READINGS
from schemas.results.imports import Heading, SheetReport
from schemas.wording.text import Text

_NOT_USED_YET = Text(
    "The form holds what was chosen for this file at {time}. It is used once you press “Read it this way”.",
    "表单中是 {time} 为该文件所作的选择，点“按此对应关系重新读取”后才会采用。",
)


def column_choices(page: PageContext, columns: Iterable[Column]) -> dict[str, str]:
    """Each way to read a heading as one of these columns, as a mapping writes it, with its label."""
    return {
        f"{column.name}:{unit}".rstrip(":"): column.label(page.lang) + (f" ({unit})" if unit else "")
        for column in columns
        for unit in alternatives(column.unit) or [""]
    }


def _meaning(heading: Heading) -> str:
    """How a heading was read, as a mapping writes it."""
    # A column is dismissed only by choosing so: one that is empty today may hold measurements tomorrow.
    return "-" if heading.dismissed else f"{heading.field}:{heading.unit}".rstrip(":")


def _named_column(heading: Heading, kind: Kind) -> Column | None:
    """The one column of a kind that a heading names beyond doubt, if it holds no measurement."""
    found = [match.column for match in match_heading((heading.text,), kind) if match.rank >= NAMED]
    return found[0] if len(found) == 1 and not found[0].holds_numbers else None


def _likeliest_kind(sheet: SheetReport) -> str:
    """The kind that a sheet was read as, or else the one whose key its headings name best."""

    def merit(kind: Kind) -> tuple[bool, int, bool]:
        named = {column.name for heading in sheet.headings if (column := _named_column(heading, kind))}
        return kind.subject in named, len(named), kind.name in ("rig_log", READINGS.name)

    return sheet.kind or max(KINDS.values(), key=merit).name


def _as_offered(report: FileReport, sheet: SheetReport, kind: Kind) -> list[Heading]:
    """The headings as the form offers them, those to answer first.

    One that a problem asks about has no meaning filled in, or merely pressing the button would answer the question.
    """
    asked = {p.position for p in report.problems if p.sheet == sheet.sheet and "--map HEADING" in p.text.en}
    headings = []
    for heading in sheet.headings:
        if heading.position in asked:
            headings.append(replace(heading, field=None, unread=True))
        elif not (sheet.kind or heading.field) and (column := _named_column(heading, kind)):
            headings.append(replace(heading, field=column.name))
        else:
            headings.append(heading)
    return sorted(headings, key=lambda heading: not heading.unread)


def _is_left_to_the_reader(heading: Heading, choice: str, report: FileReport, sheet: SheetReport) -> bool:
    """Whether a column of readings keeps the meaning that the reader gave it, which is then no choice of the person's.

    A choice overrules the titles and the points' types, in every later file of the layout too.
    """
    if sheet.kind != READINGS.name or heading.field not in READINGS.values or choice != _meaning(heading):
        return False
    if earlier := st.session_state["layouts"].get(sheet.layout):
        return f"#{heading.position}" not in earlier.mapping
    return not any(REMEMBERED.en in note.en for note in report.notes)


def _column_box(page: PageContext, heading: Heading, targets: dict[str, str]) -> str | None:
    """Draws one of a sheet's headings with the box for its meaning, and returns the choice among `targets`."""
    current, letter = _meaning(heading), column_letter(heading.position)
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
        # A box that comes to be asked about is a new box, and so an empty one.
        key=drafts.key_of(f"{heading.position}-{heading.unread}"),
    )


def begin_batch(files: Sequence[Upload]) -> str:
    """Returns a key for these very files. A value that was given to all the rows of other files is forgotten."""
    state, key = st.session_state, str(hash(tuple((file.name, file.content) for file in files)))
    if state.get("mapped-files") != key:
        state["mapped-files"] = key
        state["layouts"] = {
            name: Layout(layout.kind, split_mapping(layout.mapping)[0])
            for name, layout in state.get("layouts", {}).items()
        }
    return key


def end_batch(page: PageContext) -> None:
    """Forgets the mappings and their drafts, once the files are saved."""
    st.session_state.pop("layouts", None)
    for form in st.session_state.pop("mapping-forms", ()):
        drafts.of(page, form).discard()


def mapping_form(page: PageContext, report: FileReport, sheet: SheetReport, key: str, is_only_file: bool) -> None:
    """Draws the form, and keeps the mapping in the session's "layouts" for the next preview to use.

    `key` belongs to this sheet of these very files, so that its draft comes back only with them.
    """
    names = list(KINDS)
    kind_name = st.selectbox(
        page.tr("The table holds", "记录类型"),
        names,
        index=names.index(_likeliest_kind(sheet)),
        format_func=lambda name: KINDS[name].label(page.lang),
        key=f"{key}-kind",
    )
    kind = KINDS[kind_name]
    targets = {"-": page.tr("Leave out", "不导入")} | column_choices(page, kind.columns + kind.helpers)
    if kind.subject == "pile" and any(site.lots for site in page.settings.sites):
        targets |= column_choices(page, [PILES["lot"]])
    headings, mapping = _as_offered(report, sheet, kind), {}
    form, in_use = f"{key}-{kind.name}-{sheet.layout}", st.session_state["layouts"].get(sheet.layout)
    st.session_state.setdefault("mapping-forms", set()).add(form)
    with drafts.sent_form(page, form, border=False, unsaved=None if in_use else _NOT_USED_YET) as form_key:
        for number, heading in enumerate(headings):
            if number % 3 == 0:
                slots = st.columns(3)
            with slots[number % 3].container(gap="xxsmall"):
                choice = _column_box(page, heading, targets)
            if choice and not _is_left_to_the_reader(heading, choice, report, sheet):
                mapping[f"#{heading.position}"] = choice
        # The same layout serves every file with these headings, so one pile's name may be given only to one file.
        if lacking := [
            column
            for column in fillable(kind, (h.field for h in headings))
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
                    mapping[column.name] = "=" + entry.box(page, column, key=f"{form_key}-{column.name}")
        if st.form_submit_button(page.tr("Read it this way", "按此对应关系重新读取")):
            st.session_state["layouts"][sheet.layout] = Layout(kind.name, mapping)
            st.rerun()
