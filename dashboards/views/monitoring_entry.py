"""Forms for today's readings, a layer of fill, a point and an instrument's event.

What is typed goes in as a small file, through the same importer and into the same history as any other.
"""

import datetime as dt
from typing import Any

import pandas as pd
import streamlit as st

from dashboards import shared, ui
from dashboards.view import View
from data.excel import Page, to_csv
from monitoring.rules import sections
from monitoring.tracks import Track
from pilebook import ImportRefusal, Upload
from schemas.columns import Kind
from schemas.monitoring_kinds import FILL, POINT_EVENTS, POINTS, READINGS

_SORTS = ("elevation_m", "frequency_hz", "value_kpa", "value_mm")


def _now() -> str:
    return f"{dt.datetime.now():%Y-%m-%d %H:%M}"


def _save(t: View, kind: Kind, rows: list[dict[str, str]], reason: str = "") -> None:
    """An alarm cannot be taken back, so what would raise one is shown first, and saved on a second press."""
    names = list(dict.fromkeys(name for row in rows for name in row))
    file = Upload(
        f"{kind.label(t.lang)} {dt.date.today()}.csv",
        to_csv(Page("", names, [[row.get(n, "") for n in names] for row in rows])),
    )
    options: dict[str, Any] = {"kind": kind.name, "site": t.site_id, "revise": reason.strip() or None}
    try:
        report = t.project.import_files(file, dry_run=True, **options)[0]
        raised = [finding for finding in report.findings if finding.status == "fail" and finding.open]
        if raised and st.session_state.get("confirmed") != file:
            st.session_state["confirmed"] = file
            lead = t(
                "Not saved yet. Check what you typed; if it is right, press Save again.",
                "尚未保存。请核对录入的数值；确认无误后再点一次“保存”。",
            )
            ui.notice(ui.RED, lead, ui.bullets(f"{finding.subject}: {finding.message(t.lang)}" for finding in raised))
            return
        t.project.import_files(file, **options)
    except ImportRefusal as refusal:
        problems = refusal.reports[0].problems
        labels = [kind[p.field].label(t.lang) + ": " if p.field else "" for p in problems]
        ui.notice(
            ui.RED,
            t("Not saved.", "未保存。"),
            ui.bullets(a + shared.without_flags(p.text)(t.lang) for a, p in zip(labels, problems, strict=True)),
        )
        return
    ui.flash(ui.GREEN, t("Saved.", "已保存。"))
    for note in report.notes:
        ui.flash(ui.AMBER, shared.without_flags(note)(t.lang))
    st.rerun()


def _inputs(t: View, track: Track, last: dict[str, Any], key: str) -> dict[str, str]:
    """One point's boxes: for the sort of value that it was last read in."""
    sort = next((name for name in _SORTS if name in last), "value_kpa" if track.unit == "kPa" else "")
    names = {
        "elevation_m": ("elevation_m", "elevation_after_m"),
        "frequency_hz": ("frequency_hz", "temperature_c"),
    }.get(sort)
    boxes = names or (("value_mm", "elevation_m") if not sort and track.type == "settlement" else (sort or "value_mm",))
    about, *slots = st.columns(3, vertical_alignment="bottom")
    with about:
        before = (
            t("Last: {value}", "上次：{value}", value=f"{last[sort]:.10g} {READINGS[sort].unit}")
            if sort in last
            else ""
        )
        ui.show(ui.tag("b", track.name), ui.tag("p", before, css="quiet"))
    return {
        name: slot.text_input(READINGS[name].heading(t.lang), key=f"{key}-{name}").strip()
        for name, slot in zip(boxes, slots, strict=False)
    }


def _readings(t: View, key: str) -> None:
    watch = t.watch()
    tracks = [
        each
        for each in watch.tracks
        if not each.retired_by(dt.datetime.now()) and each.type not in ("inclinometer", "layered")
    ]
    if not tracks:
        ui.notice(ui.BLUE, t("Add a point first.", "请先添加测点。"))
        return
    if len(groups := sections(tracks)) > 1:
        tracks = groups.get(
            ui.chosen(t("Section", "断面"), {"all": t("All", "全部")} | {name: name for name in groups}, "section"),
            tracks,
        )
    readings = watch.records["readings"]
    with st.form(key, enter_to_submit=False):
        time = st.text_input(t("Time read", "观测时间"), st.session_state.setdefault(f"{key}-now", _now()), width=260)
        rows = []
        for track in tracks:
            row = track.values.row[track.values.time.argmax()] if len(track.time) else None
            last = {} if row is None else {name: readings[name].iloc[row] for name in _SORTS}
            typed = _inputs(
                t, track, {name: value for name, value in last.items() if pd.notna(value)}, f"{key}-{track.name}"
            )
            rows += [{"point": track.name, "time": time} | typed] if any(typed.values()) else []
        ui.quiet(
            t(
                "Leave out the points that were not read. Profiles are uploaded as files.",
                "未观测的测点请留空。测斜和分层沉降请上传文件。",
            )
        )
        reason = st.text_input(
            t("Reason, if this corrects a reading at that time", "更正原因（仅在更正该时间的读数时填写）")
        )
        if st.form_submit_button(t("Save", "保存"), type="primary"):
            if rows:
                _save(t, READINGS, rows, reason)
            else:
                ui.notice(ui.RED, t("Enter at least one reading.", "请至少填写一个读数。"))


def _form(t: View, kind: Kind, names: list[str], key: str, held: dict[str, Any]) -> None:
    """A box for each of these columns."""
    row = {}
    with st.form(key, enter_to_submit=False):
        for number, column in enumerate(kind[name] for name in names):
            if number % 3 == 0:
                slots = st.columns(3)
            label, slot, value = column.heading(t.lang), slots[number % 3], held.get(column.name)
            note = column.note(t.lang) if column.note else None
            options = {name: text(t.lang) for name, (text, _) in column.choices.items()}
            if kind is POINT_EVENTS and column.name == "point":
                options = {track.name: track.name for track in t.watch().tracks}
            if options:
                place = list(options).index(value) if value in options else None
                row[column.name] = (
                    slot.selectbox(
                        label, list(options), place, options.__getitem__, help=note, placeholder=t("Choose", "请选择")
                    )
                    or ""
                )
            else:
                row[column.name] = slot.text_input(
                    label, "" if value is None else str(value).removesuffix(" 00:00:00"), help=note
                ).strip()
        reason = st.text_input(t("Reason, if this changes what is stored", "更正原因（改变已保存的内容时填写）"))
        if st.form_submit_button(t("Save", "保存"), type="primary"):
            if kind is not POINT_EVENTS and not row["type" if kind is POINTS else "height_m"]:
                ui.notice(
                    ui.RED,
                    t(
                        "Fill in: {name}.",
                        "请填写：{name}。",
                        name=kind["type" if kind is POINTS else "height_m"].label,
                    ),
                )
            else:
                _save(t, kind, [row], reason)


def _point(t: View, key: str) -> None:
    register = t.watch().records["points"].set_index("point", drop=False)
    name = st.selectbox(
        t("Point to change or retire", "要修改或停用的测点"),
        list(register.index),
        index=None,
        placeholder=t("A new point", "新增测点"),
    )
    held = {} if name is None else register.loc[name].dropna().to_dict()
    _form(t, POINTS, POINTS.names[1:], f"{key}-{name}", {str(column): value for column, value in held.items()})


def show(t: View) -> None:
    kinds = {kind.name: kind.label(t.lang) for kind in (READINGS, FILL, POINTS, POINT_EVENTS)}
    kind = ui.chosen(
        t("What to enter", "录入内容"), kinds if t.watch().tracks else {"points": kinds["points"]} | kinds, "kind"
    )
    key = f"enter-{kind}-{t.site_id}-{t.project.change_number}"
    if kind == "readings":
        _readings(t, key)
    elif kind == "points":
        _point(t, key)
    else:
        chosen = FILL if kind == "fill" else POINT_EVENTS
        _form(t, chosen, chosen.names[1:], key, {"time": st.session_state.setdefault(f"{key}-now", _now())})
