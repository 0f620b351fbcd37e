"""Blocks that several pages show: the gates, findings, test results and the remedy form."""

import datetime as dt
from collections.abc import Sequence

import streamlit as st

from dashboards import ui
from dashboards.view import View
from handover import sheets
from qc.items import ITEMS
from schemas.ledger import Remedy
from schemas.results import Finding, Item, Result
from schemas.text import Text
from schemas.words import GATES


def site_title(t: View, page: str) -> None:
    ui.title(page, f"{t.site.title} · {t.site.chainage[0]}–{t.site.chainage[1]}")


def gates(t: View, site: str) -> ui.Html:
    statuses = sheets.gate_statuses(t.assessment(site).acceptance, t.project.handover(site))
    return ui.cards(
        (f"{number}. {GATES[gate](t.lang)}", ui.badge(t, status))
        for number, (gate, status) in enumerate(statuses.items(), 1)
    )


def findings_table(
    t: View, findings: Sequence[Finding], key: str, *, links: bool = True, subjects: bool = True
) -> None:
    def subject(number: int) -> object:
        finding = findings[number]
        is_pile = links and finding.source and finding.rule != "cushion"
        return (
            ui.link(t.url("pile", site=finding.site, pile=finding.subject), finding.subject)
            if is_pile
            else finding.subject
        )

    cells = {1: subject, 2: lambda number: ui.badge(t, sheets.finding_status(findings[number]))}
    ui.table(t, sheets.findings_page(findings, t.lang), key, columns=(1, 2, 4, 8, 9)[not subjects :], cells=cells)


def results_table(t: View, results: Sequence[tuple[Item, Result]], key: str, *, subjects: bool = True) -> None:
    def subject(number: int) -> object:
        item, result = results[number]
        return result.subject if item.item == "cushion" else ui.link(t.url("pile", pile=result.subject), result.subject)

    cells = {1: subject, 5: lambda number: ui.badge(t, sheets.result_status(results[number][1]))}
    columns = [place for place in range(8) if subjects or place != 1]
    ui.table(t, sheets.results_page(results, t.lang), key, columns=columns, cells=cells, size=10)


def remedies_table(t: View, remedies: Sequence[Remedy]) -> None:
    ui.table(t, sheets.remedies_page(remedies, t.lang), "remedies", size=8)


def _unanswered(t: View, only: str | None) -> dict[str, tuple[Text, list[str]]]:
    assessment = t.assessment()
    found: dict[str, tuple[Text, list[str]]] = {}
    for finding in (*assessment.test_findings(), *assessment.findings):
        if finding.open and finding.source and only in (None, finding.subject):
            kind = Text("{title} (test)", "{title}（抽检）") if finding.rule in ITEMS else Text("{title}", "{title}")
            found.setdefault(finding.rule, (kind.format(title=finding.title), []))[1].append(finding.subject)
    return found


def remedy_form(t: View, only: str | None = None) -> None:
    """Records a remedy for open failures: of the whole site, or `only` of one pile."""
    unanswered = _unanswered(t, only)
    if not unanswered:
        return
    ui.heading(t("Record a remedy", "登记处理措施"), t(
        "A remedy closes a finding in the log. A failed test stands until a retest follows the remedy.",
        "登记后，施工记录中的问题即告关闭；抽检不合格项须在处理后复检，方可被取代。"))  # fmt: skip
    key = f"remedy-{t.site_id}-{only}-{t.project.change_number}"
    rule = st.selectbox(t("For which check", "针对的检查项目"), list(unanswered), key=f"{key}-rule",
                        format_func=lambda name: unanswered[name][0](t.lang))  # fmt: skip
    names = list(dict.fromkeys(unanswered[rule][1]))
    with st.form(f"{key}-form"):
        if only is None:
            names = st.multiselect(
                t("Piles or spots", "桩位或测点"), names, placeholder=t("Choose one or more", "可多选")
            )
        action = st.text_input(t("What was done", "处理措施"))
        left, right = st.columns(2)
        date = left.text_input(t("Date done", "处理日期"), str(dt.date.today()))
        approver = right.text_input(t("Approved by", "批准人"))
        concession = not (rule in ITEMS and ITEMS[rule].key) and st.checkbox(
            t("Concession: the designer accepts the work as it is", "让步接收：设计单位同意按现状接收")
        )
        if st.form_submit_button(t("Record the remedy", "保存处理记录"), type="primary"):
            with ui.refusals(t):
                notes = t.project.remedy(
                    names,
                    site=t.site_id,
                    rule=rule,
                    date=date,
                    action=action,
                    approved_by=approver,
                    concession=concession,
                )
                ui.flash(ui.GREEN, t("The remedy is recorded.", "处理记录已保存。"))
                for note in notes:
                    ui.flash(ui.AMBER, note(t.lang))
                st.rerun()
