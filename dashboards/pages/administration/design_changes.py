"""The tab of Settings on which a site's design changes are listed, added, corrected and removed."""

from typing import Any

import streamlit as st

from dashboards.components import drafts, permissions, ui
from dashboards.components.context import PageContext
from dashboards.pages.administration import design_question
from dashboards.pages.administration.site_form import override_fields
from pilebook_reports.tables.changes import changes_table, designs_table
from schemas.settings.change_words import scope_text


def _form(page: PageContext) -> None:
    settings = page.settings.to_dict()
    site = settings["sites"][page.settings.sites.index(page.site)]
    changes: list[dict[str, Any]] = site.pop("changes", [])
    names = [f"{each.ref} · {each.first_day} · {scope_text(each)(page.lang)}" for each in page.site.changes]
    # A change is known by its reference, and not by its place, since another tab may add or remove one meanwhile.
    refs = [each.ref for each in page.site.changes]
    forms = [f"change-{ref}-{refs[:number].count(ref)}" for number, ref in enumerate(refs)]
    labels = {"new-change": page.tr("A new change", "新增设计变更")} | dict(zip(forms, names, strict=True))
    name = st.selectbox(
        page.tr("Add a change, or correct one", "新增或更正设计变更"),
        list(labels),
        format_func=labels.__getitem__,
        key=page.form_key("change"),
    )
    place = forms.index(name) if name in forms else len(changes)
    stored, may_save = changes[place] if name in forms else {}, permissions.allowed(page, "propose")
    unsaved = st.container()
    with drafts.form(page, name, border=True) as key:
        change = design_question.notice_boxes(page, stored, key)
        ui.hint(page.tr("Fill in only the values that change.", "以下只填变更的参数。"))
        change |= override_fields(page, stored, key, opened=("pile",))
        with st.container(horizontal=True):
            saves = st.button(page.tr("See its effects", "查看影响"), type="primary", disabled=not may_save)
            removes = bool(stored) and st.button(page.tr("Remove this change", "删除该变更"), disabled=not may_save)
        if saves or removes:
            if kept := [*changes[:place], *([change] if saves else []), *changes[place + 1 :]]:
                site["changes"] = kept
            with ui.catch_refusals(page):
                design_question.hold(page, name, settings, "")
                st.rerun()
    with unsaved:
        drafts.notice_above(page, name)
    design_question.show(page, name)


def show(page: PageContext) -> None:
    """Draws the tab for the chosen site."""
    ui.hint(
        page.tr(
            "A design change binds the piles that are started from its first day. Those built before keep their design.",
            "设计变更只适用于起始日期当天及以后开工的桩，此前施工的桩仍按原来的设计判定。",
        )
    )
    if page.site.changes:
        ui.table(page, changes_table(page.site, page.lang), "changes")
        if designs := page.project.built_designs(page.site_id):
            ui.heading(page.tr("Designs and their piles", "各设计及其适用的桩"))
            ui.table(page, designs_table(designs, page.lang), "built-designs")
    _form(page)
