"""The page “Forms”: filling the employer's workbooks, the fields that they may hold, and the templates that are kept."""

from collections.abc import Collection
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboards.components import permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.site_summary import site_title
from data.export.form_filling import read_template
from pilebook import FormField, Upload
from pilebook_reports.form_fields.catalogue import BlankValues, choices_of
from pilebook_reports.tables.forms import fields_table, matching, templates_table, written
from schemas.errors import Refusal

_UPLOAD = "/"
"""The option for a workbook that is not kept."""
_EVERY_CHOICE = ("lot", "days", "pile", "point")


def _days(page: PageContext, slots: list[Any], needed: Collection[str], choice: dict[str, Any]) -> dict[str, Any]:
    """Draws the boxes for a day or a period. They start at what the template needs, and at the latest day of piling.

    A form of readings alone starts at today.
    """
    spans = {
        "all": page.tr("All days", "全部日期"),
        "day": page.tr("One day", "某一天"),
        "period": page.tr("From one day to another", "起止日期"),
    }
    first = next((span for span in ("day", "period") if span in needed), "all")
    span = slots[0].selectbox(page.tr("Days", "日期范围"), list(spans), list(spans).index(first), format_func=spans.get)
    if span == "all":
        return {}
    assessment = page.assessment()
    latest = pd.Series(assessment.piles.finished_day[assessment.scope(choice.get("lot")).members]).max()
    last = page.clock.today() if pd.isna(latest) or choice.keys() & {"point", "pile"} == {"point"} else latest.date()
    if span == "day":
        return {"day": slots[1].date_input(page.tr("Day", "日期"), last, format="YYYY-MM-DD")}
    return {
        "start": slots[1].date_input(page.tr("First day", "起始日期"), last.replace(day=1), format="YYYY-MM-DD"),
        "end": slots[2].date_input(page.tr("Last day", "截止日期"), last, format="YYYY-MM-DD"),
    }


def _name_box(label: str, names: list[str], param: str, nothing: str | None) -> str | None:
    """Draws a box of names, which starts with the option `nothing` unless one must be chosen."""
    return ui.url_choice(label, ({"": nothing} if nothing else {}) | {name: name for name in names}, param) or None


def _choice(page: PageContext, offered: Collection[str], needed: Collection[str] = ()) -> dict[str, Any]:
    """Draws a box for each part of a choice that is `offered`, and returns the choice as `fill_form` takes it."""
    choice: dict[str, Any] = {}
    slots = iter(st.columns(3))
    if "lot" in offered and page.site.lots:
        with next(slots):
            whole = None if "lot" in needed else page.tr("The whole site", "整个工点")
            choice["lot"] = _name_box(page.tr("Lot", "检验批"), [lot.id for lot in page.site.lots], "lot", whole)
    if "point" in offered and (points := [series.name for series in page.monitoring().series]):
        with next(slots):
            every = None if "point" in needed else page.tr("Every point", "全部测点")
            choice["point"] = _name_box(page.tr("Point", "测点"), points, "point", every)
    if "pile" in offered:
        hint = "" if "pile" in needed else page.tr("Blank for every pile", "不填为全部桩")
        typed = next(slots).text_input(page.tr("Pile", "桩位编号"), st.query_params.get("pile", ""), placeholder=hint)
        choice["pile"] = typed.strip() or None
    if "days" in offered:
        choice |= _days(page, list(st.columns(3)), needed, choice)
    return choice


def _refusal(page: PageContext, refusal: Refusal) -> None:
    first, *others = refusal.text(page.lang).split("\n")
    ui.notice(ui.RED, first, ui.bullets(line.removeprefix("- ") for line in others) if others else "")


def _uploaded(page: PageContext, key: str) -> Upload | None:
    file = st.file_uploader(page.tr("Your Excel form, with its fields typed in", "已写入字段的 Excel 表格"), key=key)
    return Upload(file.name, file.getvalue()) if file else None


def _template(page: PageContext) -> Upload | None:
    """Draws the choice of a template, and returns it once there is one."""
    shipped = page.tr("{title} (comes with Pilebook)", "{title}（内置）", title="{}")
    options = {
        each.name: shipped.format(each.title(page.lang)) if each.shipped else each.name
        for each in page.project.form_templates()
    }
    options[_UPLOAD] = page.tr("Upload my own…", "上传自己的表格……")
    name = ui.url_choice(page.tr("Template", "模板"), options, "template")
    return _uploaded(page, "form-file") if name == _UPLOAD else page.project.form_template(name, lang=page.lang)


def _fill(page: PageContext) -> None:
    ui.hint(
        page.tr(
            "Type a field such as {example} in each cell of the employer's form that is to be filled. Its looks are kept. ",
            "在业主表格需要填写的单元格中写入字段（如 {example}），即可自动填表，原有格式不变。",
            example=written(page.tr("site.id", "工点.编号")),
        ),
        ui.link(page.url("forms", part="fields"), page.tr("See the fields.", "查看全部字段。")),
    )
    try:
        if (template := _template(page)) is None:
            return
        choice = _choice(page, *choices_of(use.name for use in read_template(template.content, BlankValues()).fields))
        if not st.button(page.tr("Fill the form", "填表"), type="primary"):
            return
        with st.spinner(page.tr("Filling…", "正在填表……")):
            form = page.project.fill_form(template, page.site_id, lang=page.lang, **choice)
    except Refusal as refusal:
        _refusal(page, refusal)
        return
    done = page.tr("Filled: {name}", "已填好：{name}", name=form.file_name)
    ui.notice(ui.AMBER if form.notes else ui.BLUE, done, ui.bullets(note(page.lang) for note in form.notes))
    label = page.tr("Download the filled form", "下载填好的表格")
    ui.download(label, lambda: form.content, name=form.file_name, key="form-filled", primary=True)


def _present_fields(page: PageContext, choice: dict[str, Any]) -> list[FormField]:
    """Every field with its value. They are worked out again only when the records or the choice change."""
    stamp = page.params["project"], page.project.head, page.site_id, page.lang, page.clock.today(), choice
    if st.session_state.get("form-fields", (None,))[0] != stamp:
        with st.spinner(page.tr("Working out the values…", "正在计算各字段的当前值……")):
            st.session_state["form-fields"] = stamp, page.project.form_fields(page.site_id, lang=page.lang, **choice)
    fields: list[FormField] = st.session_state["form-fields"][1]
    return fields


def _fields(page: PageContext) -> None:
    choice = _choice(page, _EVERY_CHOICE)
    with ui.catch_refusals(page):
        fields = _present_fields(page, choice)
        first, second = st.columns(2)
        search = first.text_input(page.tr("Search", "搜索字段"), placeholder=page.tr("Such as: depth", "如：深度"))
        with second:
            groups = {field.group.en: field.group(page.lang) for field in fields}
            group = ui.url_choice(page.tr("Group", "类别"), {"": page.tr("All", "全部")} | groups, "group")
        found = [field for field in matching(fields, search) if group in ("", field.group.en)]
        if not found:
            ui.notice(
                ui.BLUE, page.tr("No field has those words. Try fewer.", "没有含这些文字的字段。请减少搜索的文字。")
            )
            return
        ui.hint(
            page.tr(
                "Fields: {n}. Click one to select it, then copy it into a cell. Either name works. A row that holds a field of records is repeated for each record.",
                "共 {n} 个字段。单击字段即可选中，复制到单元格中；中英文字段效果相同。写有记录字段的行，每条记录重复一行。",
                n=len(found),
            )
        )
        cells = {
            1: lambda row: ui.tag("code", written(found[row].chinese_name), css="field"),
            2: lambda row: ui.tag("code", written(found[row].name), css="field"),
        }
        order = (1, 5, 2, 3, 4) if page.lang == "zh" else (2, 5, 1, 3, 4)
        ui.table(page, fields_table(found, page.lang), "form-fields", columns=order, cells=cells, size=25)


def _keep_form(page: PageContext) -> None:
    with st.form(page.form_key("keep-template")):
        file = _uploaded(page, page.form_key("template-file"))
        name = st.text_input(page.tr("Name", "模板名称"), placeholder=page.tr("Blank for the file's", "不填则用文件名"))
        replace = st.checkbox(page.tr("Replace a template of the same name", "替换同名模板"))
        if not st.form_submit_button(page.tr("Keep the template", "保存模板"), type="primary"):
            return
        if file is None:
            ui.notice(ui.RED, page.tr("Choose a file.", "请选择文件。"))
            return
        try:
            change = page.project.keep_form_template(file, name=name.strip() or None, replace=replace)
        except Refusal as refusal:
            _refusal(page, refusal)
            return
        if change is None:
            ui.notice(ui.BLUE, page.tr("The very same template is kept already.", "已有完全相同的模板，未作改动。"))
            return
        kept = next(each.name for each in page.project.form_templates() if each.change == change)
        ui.flash(ui.GREEN, page.tr("Template “{name}” is kept.", "模板“{name}”已保存。", name=kept))
        page.go("forms", template=kept)


def _templates(page: PageContext) -> None:
    templates = page.project.form_templates()
    ui.table(page, templates_table(templates, page.lang), "form-templates", columns=(1, 2, 3))
    by_name = {each.name: each for each in templates}
    name = ui.url_choice(
        page.tr("Template", "模板"), {key: each.title(page.lang) for key, each in by_name.items()}, "template"
    )
    file = page.project.form_template(name, lang=page.lang)
    with st.container(horizontal=True, vertical_alignment="center"):
        ui.download(
            page.tr("Download it, to edit", "下载模板，自行修改"),
            lambda: file.content,
            name=file.name,
            key="template-download",
        )
        may_remove = not by_name[name].shipped and page.project.may("template")
        is_removed = may_remove and st.button(page.tr("Remove it", "删除该模板"))
    if is_removed:
        with ui.catch_refusals(page):
            page.project.remove_form_template(name)
            text = page.tr(
                "Template “{name}” is removed. That can be undone in the history.",
                "已删除模板“{name}”，可在修改历史中撤销。",
                name=name,
            )
            ui.flash(ui.GREEN, text)
            st.rerun()
    ui.heading(page.tr("Keep a template with the project", "将模板保存到项目中"))
    if permissions.allowed(page, "template"):
        _keep_form(page)


def show(page: PageContext) -> None:
    """Draws the page for the chosen site."""
    site_title(page, page.tr("Forms", "业主表格"))
    parts = {
        "fill": (page.tr("Fill", "填表"), partial(_fill, page)),
        "fields": (page.tr("Fields", "字段"), partial(_fields, page)),
        "templates": (page.tr("Templates", "模板管理"), partial(_templates, page)),
    }
    ui.tabs(page, parts)
