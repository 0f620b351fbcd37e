"""The second step of the page “At the rig”: one pile's values beside their limits, and the button that saves them."""

import datetime as dt
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd
import streamlit as st

from dashboards.components import entry, papers, pile_names, ui, waiting_settings
from dashboards.components.context import PageContext
from dashboards.components.wording import without_flags, without_row
from dashboards.pages.construction.rig_boxes import cancelled_text
from dashboards.pages.construction.rig_draft import Draft
from pilebook import FileReport, ImportRefusal, Upload
from pilebook.page_access import PageAccess, PilePreview, as_written
from pilebook_reports.tables.log_limits import RULE_OF_COLUMN
from pilebook_reports.tables.results import rule_checks_table
from qc.next_pile import logs_of_rig
from schemas.errors import Refusal
from schemas.records.construction_kinds import RIG_LOG
from schemas.wording.text import listing

_GRAVEST_FIRST = ("fail", "missing", "doubt", "advisory", "pass", "not_checked")
_IN_THE_HEADING = ("site", "pile", "attempt", "rig", "start", "end")
_DAY = dt.timedelta(days=1)
_LONGEST_SHIFT = dt.timedelta(hours=12)
"""How soon after a rig's last pile one that is dated a day early would really have begun. Pilebook's own choice."""


def _file(page: PageContext, draft: Draft) -> Upload:
    row = draft.row_for(page.assessment().piles, pile_names.meant(page, draft.row.get("pile", "")))
    name = " ".join(filter(None, (page.tr("At the rig", "现场录入"), row.get("rig"), row.get("pile"))))
    return entry.as_file(name, [row])


def preview_of(page: PageContext, draft: Draft) -> PilePreview:
    """The dry run of what is typed. It is run again only when that or the project changes."""
    stamp = page.project.head, page.site_id, draft.row
    if st.session_state.get("rig-preview", (None,))[0] != stamp:
        with st.spinner(page.tr("Checking…", "正在检查……")):
            preview = PageAccess(page.project).preview_pile(_file(page, draft), page.site_id)
            st.session_state["rig-preview"] = stamp, preview
    kept: PilePreview = st.session_state["rig-preview"][1]
    return kept


def is_news(report: FileReport) -> bool:
    """Whether saving would change the record."""
    return bool(report.added + report.revised + report.filled)


def _cautions(page: PageContext, draft: Draft, preview: PilePreview) -> Iterator[str]:
    """Settings that wait, and what looks like a slip of the thumb: a cancelled pile, or the wrong side of midnight."""
    if waiting := waiting_settings.caution(page, [page.site_id]):
        yield waiting
    log, piles, latest = preview.log, page.assessment().piles, page.clock.now() + page.clock.slack
    if log["pile"] in piles.position and piles.cancelled[piles.position[log["pile"]]]:
        yield cancelled_text(page, log["pile"])
    if "start" not in log or draft.row.keys().isdisjoint(("date", "start")):
        return
    if log["start"] > latest:
        yield page.tr(
            "Its start is later than the present time. If it began before midnight, its day is yesterday.",
            "开始时间晚于当前时间。如果是午夜之前开始的，开始日期应为昨天。",
        )
        return
    start, earlier = log["start"], logs_of_rig(piles, log.get("rig", ""))["start"].max()
    day_later = start + _DAY
    is_timed_on_that_day = pd.notna(earlier) and earlier.normalize() == start.normalize() != start
    if is_timed_on_that_day and day_later <= min(latest, earlier + _LONGEST_SHIFT):
        yield page.tr(
            "It starts long before the rig's last pile, at {time}. If it began after midnight, its day is {day}.",
            "开始时间远早于该桩机的上一根桩（{time}）。如果是午夜之后开始的，开始日期应为 {day}。",
            time=f"{earlier:%m-%d %H:%M}",
            day=day_later.date(),
        )


def _outcome(preview: PilePreview) -> str:
    """The gravest status of what the pile would raise. It passes only if something was checked, and nothing raised."""
    raised = {finding.shown_as for finding in preview.report.findings or ()}
    raised |= {check.status for check in preview.checks}
    return next(status for status in _GRAVEST_FIRST if status in raised)


def _heading(page: PageContext, preview: PilePreview) -> None:
    """Draws which pile it is, and its times as they were read."""
    log = preview.log
    attempt = page.tr(" · attempt {n}", " · 第 {n} 次施打", n=log["attempt"]) if log["attempt"] > 1 else ""
    times = [f"{log[name]:%Y-%m-%d %H:%M}" for name in ("start", "end") if name in log]
    rig = page.tr("Rig {rig}", "桩机 {rig}", rig=log["rig"]) if "rig" in log else page.tr("No rig given", "未填桩机")
    when = " → ".join(times if len(times) > 1 else [time.removesuffix(" 00:00") for time in times])
    ui.heading(log["pile"] + attempt, " · ".join(filter(None, (rig, when))))


def _verdict(page: PageContext, preview: PilePreview, cautions: list[str]) -> None:
    leads = {
        "fail": page.tr(
            "This pile fails. Put it right while the rig is on it. If that cannot be done, save it as it is.",
            "该桩不合格。请趁桩机尚未移位及时处理；无法处理的，请如实保存。",
        ),
        "missing": page.tr(
            "The log is not complete, so the pile is not shown to pass. Fill in what was measured.",
            "记录不全，不能判定该桩合格。请补填已测的项目。",
        ),
        "doubt": page.tr("The pile is in doubt until a supervisor has answered.", "该桩有疑问，须经监理核实。"),
        "advisory": page.tr("No value fails, but look at these:", "未见不合格项，但请注意："),
        "pass": page.tr("Every value that was checked is within its limit.", "已检查的各项均在限值之内。"),
        "not_checked": page.tr("No value could be checked.", "没有可以检查的数值。"),
    }
    status = _outcome(preview)
    status = "advisory" if cautions and status == "pass" else status
    messages = [finding.message(page.lang) for finding in preview.report.findings or ()]
    ui.notice(ui.LOOK[status][0], ui.tag("b", leads[status]), ui.bullets([*messages, *cautions]))


class _Line(NamedTuple):
    """One quantity in the check: its status, its name, its value, and its limit in words."""

    status: str
    title: str
    actual: str
    limits: str


def _as_logged(page: PageContext, name: str, value: object) -> str:
    """A value of the log with its unit. A range or a word stays as it was written."""
    column = RIG_LOG[name]
    if value in column.choices:
        return column.choices[str(value)][0](page.lang)
    return f"{as_written(value)} {'' if isinstance(value, str) else column.unit}".strip()


def _lines(page: PageContext, preview: PilePreview) -> Iterator[_Line]:
    """A line for each rule that has a value, and for each column that the standard asks for. What it lacks never passes."""
    log, standard = preview.log, page.assessment().standard
    asked = {RULE_OF_COLUMN.get(name, name): name for name in (*standard.needed, *standard.wanted)}
    no_limit = page.tr("No limit is set.", "未规定限值。")
    words = rule_checks_table(preview.checks, preview.report.findings or (), page.lang).rows
    for check, (title, actual, _, limits, *_) in zip(preview.checks, words, strict=True):
        name = asked.pop(check.rule, None)
        if name == "depth_m" and check.value is not None and check.value != log.get(name):
            title = page.tr("Depth below the pile top", "桩顶以下的沉管深度")
        status = "missing" if name in preview.lacking and check.status != "fail" else check.status
        if name or actual:
            yield _Line(status, title, actual or "–", limits or no_limit)
    for name in asked.values():
        title, actual = RIG_LOG[name].label(page.lang), _as_logged(page, name, log[name]) if name in log else "–"
        if name in preview.lacking:
            yield _Line("missing", title, actual, "")
        elif name in log and RIG_LOG[name].holds_numbers:
            yield _Line("not_checked", title, actual, no_limit)


def _values(page: PageContext, preview: PilePreview) -> None:
    """Draws each value beside its limit, gravest first; then all that will be stored, and what went unchecked."""
    lines = sorted(_lines(page, preview), key=lambda line: _GRAVEST_FIRST.index(line.status))
    badges = {line.status: ui.badge(page, line.status) for line in lines}
    if waiting_settings.caution(page, [page.site_id]):
        badges["pass"] = ui.badge(page, "waiting", page.tr("Within the old limit", "符合原限值"))
    rows = (
        (ui.tag("span", title), ui.tag("b", actual), badges[status], ui.tag("span", limits, css="quiet"))
        for status, title, actual, limits in lines
    )
    ui.show(*(ui.tag("div", *cells, css="reading") for cells in rows))
    as_read = [
        f"{RIG_LOG[name].label(page.lang)} {_as_logged(page, name, value)}"
        for name, value in preview.log.items()
        if name not in _IN_THE_HEADING
    ]
    if as_read:
        ui.hint(page.tr("It will be recorded as: {values}.", "将记录为：{values}。", values=listing(as_read)))
    of_the_form = (check for check in preview.checks if check.rule in RULE_OF_COLUMN.values())
    listed = {line.title for line in lines}
    if blank := [each.title for each in of_the_form if each.value is None and each.title(page.lang) not in listed]:
        ui.hint(page.tr("Blank, and so not checked: {names}.", "未填写、未作检查：{names}。", names=listing(blank)))


def _save(page: PageContext, draft: Draft, preview: PilePreview, *, reason: str, signed: list[Upload]) -> None:
    """Imports the pile and empties the draft. Nothing is drawn in between, where a second tap could break in."""
    name = preview.log["pile"]
    try:
        report = page.project.import_files(
            _file(page, draft), kind=RIG_LOG.name, site=page.site_id, revise=reason or None, papers=signed
        )[0]
    except ImportRefusal as refusal:
        report = refusal.reports[0]
        if not report.request:
            ui.notice(ui.RED, page.tr("Not saved.", "未保存。"), ui.bullets(entry.problem_lines(page, RIG_LOG, report)))
            return
    except Refusal:
        ui.notice(ui.RED, page.tr("The pile is not saved yet.", "该桩尚未保存。"))
        raise
    draft.start_next()
    link, status = ui.link(page.url("pile", pile=name), name), _outcome(preview)
    if report.request:
        ui.flash(ui.AMBER, link, ": ", report.problems[0].text(page.lang))
    elif not is_news(report):
        ui.flash(ui.BLUE, link, page.tr(" was on record already.", " 此前已有相同的记录。"))
    elif status == "pass" and (caution := waiting_settings.caution(page, [page.site_id])):
        ui.flash(ui.AMBER, link, page.tr(" is saved. ", " 已保存。"), caution)
    elif status == "pass":
        ui.flash(ui.GREEN, link, page.tr(" is saved.", " 已保存。"))
    else:
        ui.flash(ui.LOOK[status][0], link, page.tr(" is saved. ", " 已保存。"), ui.badge(page, status))
    if signed:
        ui.flash(ui.BLUE, report.notes[-1](page.lang))
    st.rerun()


def show(page: PageContext, draft: Draft, preview: PilePreview) -> None:
    """Draws the check of a log that was read. Save stores only what the visitor has seen the outcome of."""
    report, key = preview.report, f"rig-review-{draft.serial}"
    outcome = repr((preview.log, preview.corrections, preview.approval, [f.message for f in report.findings or ()]))
    has_changed, draft.seen = draft.seen not in (None, outcome), outcome
    _heading(page, preview)
    _verdict(page, preview, list(_cautions(page, draft, preview)))
    _values(page, preview)
    with st.container():
        if report.notes:
            ui.notice(ui.AMBER, ui.bullets(without_row(without_flags(note)(page.lang)) for note in report.notes))
    reason = ""
    with st.container():
        if preview.corrections:
            lead = page.tr(
                "It changes what is stored. Both versions are kept.", "将改变已保存的数值，新旧数值都会保留。"
            )
            ui.notice(ui.AMBER, lead, ui.bullets(text(page.lang) for text in preview.corrections))
            reason = st.text_input(page.tr("Reason for the correction", "更正原因"), key=f"{key}-reason").strip()
        if preview.approval:
            ui.notice(ui.AMBER, preview.approval(page.lang))
    signed = papers.uploader(page, f"{key}-papers") if page.project.may("attach") else []
    label = page.tr("Save as it is", "如实保存") if _outcome(preview) == "fail" else page.tr("Save", "保存")
    with st.container(horizontal=True):
        st.button(page.tr("Change a value", "返回修改"), on_click=draft.review, args=(False,), width="stretch")
        is_pressed = st.button(
            page.tr("Send for approval", "提交监理审批") if preview.approval else label,
            type="primary",
            key=f"{key}-save",
            width="stretch",
        )
    if has_changed:
        text = page.tr(
            "Not saved yet: the records changed meanwhile, and so did this check. Read it again.",
            "尚未保存：刚才记录有变动，检查结果已更新。请重新核对。",
        )
        ui.notice(ui.AMBER, text)
    elif is_pressed and preview.corrections and not reason:
        ui.notice(ui.RED, page.tr("Not saved. Give the reason for the correction.", "未保存。请填写更正原因。"))
    elif is_pressed:
        with ui.catch_refusals(page):
            _save(page, draft, preview, reason=reason, signed=signed)
