"""The Monitoring page's Enter tab: forms for today's readings, a layer of fill, a point and an instrument's event."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboards.components import drafts, entry, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.setting_boxes import text_box
from dashboards.components.time_box import TimeBox
from dashboards.pages.monitoring import past_readings, unloading
from monitoring.doubts import unlike_a_layer
from monitoring.fill import section_name
from monitoring.layout import sections
from monitoring.series import PointSeries
from pilebook_reports.tables.monitoring_records import layers_table
from schemas.records.columns import Kind
from schemas.records.kinds import KINDS
from schemas.records.monitoring_kinds import FILL, POINT_EVENTS, POINTS, READINGS
from schemas.wording.text import Text, figure, listing

_VALUE_COLUMNS = ("elevation_m", "frequency_hz", "value_kpa", "value_mm")


def _last_reading_text(page: PageContext, last: dict[str, Any], column: str) -> str:
    """What to expect of the next reading: the last one, or the new rod's level if that visit extended it."""
    if "elevation_after_m" in last:
        return page.tr(
            "Last, on the new rod: {value} m", "上次接管后：{value} m", value=f"{last['elevation_after_m']:.10g}"
        )
    if column not in last:
        return ""
    return page.tr("Last: {value}", "上次：{value}", value=f"{last[column]:.10g} {READINGS[column].unit}")


def _columns_to_ask(series: PointSeries, last_column: str) -> tuple[str, ...]:
    """The columns to offer for a point that was last read in `last_column`, which is empty if it never was."""
    if last_column == "elevation_m":
        return "elevation_m", "elevation_after_m"
    if last_column == "frequency_hz":
        return "frequency_hz", "temperature_c"
    if last_column:
        return (last_column,)
    return ("value_mm", "elevation_m") if series.type == "settlement" else ("value_mm",)


def _reading_boxes(page: PageContext, series: PointSeries, last: dict[str, Any], key: str) -> dict[str, str]:
    """Draws one point's boxes, for the sort of value that it was `last` read in, and returns what they say."""
    column = next((name for name in _VALUE_COLUMNS if name in last), "value_kpa" if series.unit == "kPa" else "")
    boxes = _columns_to_ask(series, column)
    name_slot, *slots = st.columns(3, vertical_alignment="bottom")
    with name_slot:
        ui.show(ui.tag("b", series.name), ui.tag("p", _last_reading_text(page, last, column), css="quiet"))
    return {
        name: drafts.box(partial(slot.text_input, READINGS[name].heading(page.lang)), "", f"{key}-{name}").strip()
        for name, slot in zip(boxes, slots, strict=False)
    }


def _readings_form(page: PageContext, form: str) -> None:
    monitoring = page.monitoring()
    all_series = [
        each
        for each in monitoring.series
        if not each.retired_by(page.clock.now()) and each.type not in ("inclinometer", "layered")
    ]
    if not all_series:
        ui.notice(ui.BLUE, page.tr("Add a point first.", "请先添加测点。"))
        return
    if len(groups := sections(all_series)) > 1:
        labels = {"all": page.tr("All", "全部")} | {name: name for name in groups}
        section = ui.url_choice(page.tr("Section", "断面"), labels, "section")
        all_series, form = groups.get(section, all_series), f"{form}-{section}"
    readings = monitoring.records["readings"]
    with drafts.sent_form(page, form) as key:
        time = TimeBox(page, page.tr("Time read", "观测时间"), key)
        rows = []
        for series in all_series:
            row = series.values.row[series.values.time.argmax()] if len(series.time) else None
            last = (
                {}
                if row is None
                else {name: readings[name].iloc[row] for name in (*_VALUE_COLUMNS, "elevation_after_m")}
            )
            typed = _reading_boxes(
                page,
                series,
                {name: value for name, value in last.items() if pd.notna(value)},
                key=f"{key}-{series.name}",
            )
            if any(typed.values()):
                rows.append({"point": series.name, "time": time.text} | typed)
        ui.hint(
            page.tr(
                "Leave out the points that were not read. Profiles are uploaded as files.",
                "未观测的测点请留空。测斜和分层沉降请上传文件。",
            )
        )
        reason = text_box(
            page.tr("Reason, if this corrects a reading at that time", "更正原因（仅在更正该时间的读数时填写）"),
            "",
            f"{key}-why",
        )
        if time.submitted(page.tr("Save", "保存")):
            if rows:
                entry.save(page, READINGS, rows, reason=reason)
            else:
                ui.notice(ui.RED, page.tr("Enter at least one reading.", "请至少填写一个读数。"))


def _point_form(page: PageContext, form: str) -> None:
    register = page.monitoring().records["points"].set_index("point", drop=False)
    name = st.selectbox(
        page.tr("Point to change or retire", "要修改或停用的测点"),
        list(register.index),
        index=None,
        placeholder=page.tr("A new point", "新增测点"),
        key=page.site_key("point-to-change"),
    )
    stored = {} if name is None else register.loc[name].dropna().to_dict()
    entry.form(
        page,
        POINTS,
        f"{form}-{name}",
        values={str(column): value for column, value in stored.items()},
        needed=["type"],
        stored=bool(stored),
    )


def _present_height(page: PageContext) -> None:
    works = page.monitoring().works
    heights = [
        f"{each.section} " + (page.tr("not known", "未知") if each.height_m is None else f"{figure(each.height_m)} m")
        for each in (works.stages if works.fills else ())
    ]
    text = page.tr("Present height: {heights}", "当前填筑高度：{heights}", heights=listing(map(str.strip, heights), 8))
    ui.notice(ui.BLUE, text if heights else page.tr("No layer is on record yet.", "尚无填筑记录。"))


def _boxes(
    page: PageContext, kind: Kind, names: Sequence[str], *, key: str, offered: Mapping[str, Sequence[str]]
) -> dict[str, str]:
    typed = {}
    for name, slot in zip(names, st.columns(len(names)), strict=True):
        with slot:
            typed[name] = entry.box(page, kind[name], offered=offered.get(name, ()), key=f"{key}-{name}")
    return typed


def _height_questions(page: PageContext, rows: pd.DataFrame) -> Iterator[Text]:
    """What to ask about a layer that is given by its height alone."""
    for row in rows[rows["thickness_m"].isna() & rows["event"].isna()].to_dict("records"):
        fill = page.monitoring().works.fills.get(section_name(row["section"]) if pd.notna(row["section"]) else "")
        if fill and (question := unlike_a_layer(fill, row["time"].to_datetime64(), row["height_m"])):
            yield question


def _layer_form(page: PageContext, form: str) -> None:
    _present_height(page)
    with drafts.sent_form(page, form) as key:
        time = TimeBox(page, FILL["time"].label(page.lang), key)
        row = _boxes(page, FILL, ("thickness_m", "height_m", "section"), key=key, offered={})
        label = page.tr("This is unloading: fill was taken off", "本次为卸载（挖除填土）")
        unload = drafts.box(partial(st.checkbox, label), False, f"{key}-unload")
        label = page.tr("This is the start of paving: no height is needed", "本次为开始铺筑路面（不必填写高度）")
        pave = drafts.box(partial(st.checkbox, label), False, f"{key}-pave")
        if time.submitted(page.tr("Save", "保存")):
            if unload and pave:
                text = page.tr("Enter unloading and paving one at a time.", "卸载和铺筑路面请分两次录入。")
                ui.notice(ui.RED, text)
            elif pave or row["thickness_m"] or row["height_m"]:
                entry.save(
                    page,
                    FILL,
                    [row | {"time": time.text, "event": "unload" if unload else "pave" if pave else ""}],
                    questions_about=lambda rows: (*_height_questions(page, rows), *unloading.questions(page, rows)),
                )
            else:
                ui.notice(ui.RED, page.tr("Enter the thickness or the height.", "请填写层厚或填筑高度。"))
    if not (rows := page.monitoring().records["fill"]).empty:
        table = layers_table(page.monitoring(), page.lang)
        ui.heading(table.name)
        ui.table(page, table, "layers", size=5)
        entry.correction_form(page, FILL, rows.sort_values("time"))


def _event_form(page: PageContext, form: str) -> None:
    with drafts.sent_form(page, form) as key:
        time = TimeBox(page, POINT_EVENTS["time"].label(page.lang), key)
        points = {"point": [series.name for series in page.monitoring().series]}
        row = _boxes(page, POINT_EVENTS, ("point", "event", "shift"), key=key, offered=points)
        row |= _boxes(page, POINT_EVENTS, ("reason",), key=key, offered={})
        if time.submitted(page.tr("Save", "保存")):
            if blank := [POINT_EVENTS[name].label for name in ("point", "event", "reason") if not row[name]]:
                ui.notice(ui.RED, page.tr("Fill in: {names}.", "请填写：{names}。", names=listing(blank)))
            else:
                entry.save(page, POINT_EVENTS, [row | {"time": time.text}])
    entry.correction_form(page, POINT_EVENTS, page.monitoring().records["point_events"])


def show(page: PageContext) -> None:
    """Draws the choice of what to enter, and its form."""
    forms = {
        READINGS.name: _readings_form,
        FILL.name: _layer_form,
        POINTS.name: _point_form,
        POINT_EVENTS.name: _event_form,
    }
    labels = {name: KINDS[name].label(page.lang) for name in forms}
    labels["past"] = page.tr("Past readings: void or correct", "历史读数（作废、更正）")
    if st.query_params.get("kind") not in labels:
        # Kept in the URL, so that saving the first point does not change which form comes first.
        usual = READINGS.name if page.project.may("import.readings") else FILL.name
        st.query_params["kind"] = usual if page.monitoring().series else POINTS.name
    kind = ui.url_choice(page.tr("What to enter", "录入内容"), labels, "kind")
    if kind == "past":
        past_readings.show(page)
    elif permissions.allowed(page, f"import.{kind}"):
        forms[kind](page, f"enter-{kind}")
