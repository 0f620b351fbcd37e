"""The form that records a remedy for open findings."""

import datetime as dt
from collections.abc import Iterable

import streamlit as st

from dashboards.components import drafts, permissions, pile_names, ui
from dashboards.components.context import PageContext
from dashboards.components.needed import Needed
from pilebook.rules import REMEDIABLE, is_of_monitoring
from qc.acceptance.items import ITEMS
from schemas.results.findings import Finding, subject_text
from schemas.wording.text import Lang, Text, listing


def _remediable(findings: Iterable[Finding], only: str | None) -> dict[str, list[Finding]]:
    """The open findings that a remedy can close, by rule."""
    by_rule: dict[str, list[Finding]] = {}
    for finding in findings:
        recorded = finding.source or is_of_monitoring(finding.rule)
        if finding.open and recorded and finding.rule in REMEDIABLE and only in (None, finding.subject):
            by_rule.setdefault(finding.rule, []).append(finding)
    return by_rule


def _check_title(findings: list[Finding]) -> Text:
    """What one rule's findings are about. Those of a row rule are titled by column, so several go by the rule's title."""
    first = findings[0]
    title = first.title if all(finding.title == first.title for finding in findings) else REMEDIABLE[first.rule]
    return title + Text("(test)", "（抽检）") if first.rule in ITEMS else title


def _subject_labels(findings: list[Finding], lang: Lang) -> dict[str, str]:
    """A label for each subject. One with findings of several days names them, since a remedy covers all up to its date."""
    days: dict[str, set[dt.date]] = {}
    for finding in findings:
        days.setdefault(finding.subject, set()).update(filter(None, [finding.day]))
    several = Text("{subject} ({days})", "{subject}（{days}）")
    return {
        subject: several.format(subject=subject, days=listing(sorted(own)))(lang)
        if len(own) > 1
        else subject_text(subject)
        for subject, own in days.items()
    }


def remedy_form(page: PageContext, findings: Iterable[Finding], only: str | None = None) -> None:
    """Draws the form for a remedy, if any of the findings can take one. `only` limits it to one subject."""
    unanswered = _remediable(findings, only)
    if not unanswered:
        return
    ui.heading(
        page.tr("Record a remedy", "登记处理措施"),
        page.tr(
            "A remedy closes a finding as it now stands. A failed test stands until a retest follows the remedy. Any remedy for a pile but a concession restarts its waiting time.",
            "登记后，当前的问题即告关闭；抽检不合格项须在处理后复检，方可被取代。除让步接收外，对桩的任何处理都会使检测间隔期重新起算。",
        ),
    )
    if not permissions.allowed(page, "remedy"):
        return
    key = page.form_key(f"remedy-{only}")
    rule = st.selectbox(
        page.tr("For which check", "针对的检查项目"),
        list(unanswered),
        key=f"{key}-rule",
        format_func=lambda name: _check_title(unanswered[name])(page.lang),
    )
    labels = _subject_labels(unanswered[rule], page.lang)
    names = list(labels)
    with drafts.sent_form(page, f"remedy-{only}-{rule}"):
        needed = Needed(page)
        if only is None:
            names = needed.kept(
                st.multiselect,
                page.tr("Which of them", "涉及的桩位或部位"),
                names,
                format_func=labels.__getitem__,
                placeholder=page.tr("Choose one or more", "可多选"),
            )
        action = needed.text(page.tr("What was done", "处理措施"))
        left, right = st.columns(2)
        date = needed.kept(left.text_input, page.tr("Date done", "处理日期"), str(page.clock.today()))
        with right:
            approver = needed.person(page.tr("Approved by", "批准人"), "")
        concession = not (rule in ITEMS and ITEMS[rule].key) and st.checkbox(
            page.tr("Concession: the designer accepts the work as it is", "让步接收：设计单位同意按现状接收"),
            key=drafts.key_of("concession"),
        )
        if drafts.send_button(page.tr("Record the remedy", "保存处理记录")) and needed.are_filled():
            with ui.catch_refusals(page):
                notes = page.project.remedy(
                    pile_names.in_full(page, names),
                    site=page.site_id,
                    rule=rule,
                    date=date,
                    action=action,
                    approved_by=approver,
                    concession=concession,
                )
                ui.flash(ui.GREEN, page.tr("The remedy is recorded.", "处理记录已保存。"))
                for note in notes:
                    ui.flash(ui.AMBER, note(page.lang))
                st.rerun()
