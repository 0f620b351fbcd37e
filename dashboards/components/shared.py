"""Blocks that several pages show: the gates, findings, test results, the remedy form and the saving of settings."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext
from pilebook.auth.roles import ACTIONS
from pilebook.rules import REMEDIABLE, is_of_monitoring, topic_of
from pilebook.services.arguments import SettingsLike
from pilebook_reports.tables import monitoring
from pilebook_reports.tables import results as result_tables
from qc.acceptance.items import ITEMS
from schemas.errors import Refusal
from schemas.records.kinds import LISTINGS
from schemas.records.ledger import Remedy
from schemas.results.acceptance import Item, Result
from schemas.results.findings import Finding, subject_text
from schemas.results.monitoring import Monitoring
from schemas.wording.text import Text
from schemas.wording.words import GATES

PREPARATION_TOPICS = (*LISTINGS, "trial")
"""The topics of the rules that the page “Materials and trial” shows, each on a tab of that name."""
_FLAG = re.compile(r" ?[(（]--[^()（）]*[)）]")


def site_title(page: PageContext, page_name: str) -> None:
    ui.title(page_name, f"{page.site.title} · {page.site.chainage[0]}–{page.site.chainage[1]}")


def allowed(page: PageContext, action: str) -> bool:
    """Says who does this, in place of a form that the project would refuse."""
    if not (may := page.project.may(action)):
        ui.quiet(
            page.tr(
                "{action}: this is for {who}.",
                "{action}：由{who}办理。",
                action=ACTIONS[action].label,
                who=ACTIONS[action].who,
            )
        )
    return may


def person(page: PageContext, label: str, default: str | None = None) -> str:
    """The box for who answers for a decision. With accounts it is always whoever is logged in."""
    return st.text_input(
        label, page.project.actor if page.account or default is None else default, disabled=page.account is not None
    )


def paper(page: PageContext, label: str, write: Callable[..., bytes], key: str) -> None:
    """Buttons for one of the site's documents, as PDF and as Word."""
    with st.container(horizontal=True, vertical_alignment="center"):
        for suffix, name in (("pdf", f"{label} PDF"), ("docx", "Word")):
            content = partial(write, site=page.site_id, format=suffix, lang=page.lang)
            ui.download(
                name, content, f"{page.site_id} {label}.{suffix}", f"{key}-{suffix}", "application/octet-stream"
            )


def gates(page: PageContext, site: str) -> ui.Html:
    statuses = result_tables.gate_statuses(page.assessment(site).acceptance, page.project.handover(site))
    return ui.cards(
        (f"{number}. {GATES[gate](page.lang)}", ui.badge(page, status))
        for number, (gate, status) in enumerate(statuses.items(), 1)
    )


def findings_table(
    page: PageContext,
    findings: Sequence[Finding],
    key: str,
    *,
    links: bool = True,
    subjects: bool = True,
    size: int = 15,
) -> None:
    def subject(number: int) -> object:
        finding = findings[number]
        url = subject_url(page, finding) if links else None
        return ui.link(url, finding.subject) if url and "/monitoring?" not in url else subject_text(finding.subject)

    cells = {1: subject, 2: lambda number: ui.badge(page, findings[number].shown_as)}
    ui.table(
        page,
        result_tables.findings_table(findings, page.lang),
        key,
        columns=(1, 2, 4, 8, 9)[not subjects :],
        cells=cells,
        size=size,
    )


def results_table(
    page: PageContext, results: Sequence[tuple[Item, Result]], key: str, *, subjects: bool = True
) -> None:
    def subject(number: int) -> object:
        item, result = results[number]
        return (
            result.subject if item.item == "cushion" else ui.link(page.url("pile", pile=result.subject), result.subject)
        )

    cells = {1: subject, 5: lambda number: ui.badge(page, result_tables.result_status(results[number][1]))}
    columns = [place for place in range(8) if subjects or place != 1]
    if any(result.party for _, result in results):
        columns.insert(-2, 8)
    ui.table(page, result_tables.results_table(results, page.lang), key, columns=columns, cells=cells, size=10)


def remedies_table(page: PageContext, remedies: Sequence[Remedy]) -> None:
    ui.table(page, result_tables.remedies_table(remedies, page.lang), "remedies", size=8)


def without_flags(text: Text) -> Text:
    """The browser has controls where the command line has flags."""
    return Text(_FLAG.sub("", text.en), _FLAG.sub("", text.zh))


def subject_url(page: PageContext, finding: Finding) -> str | None:
    """The page of a finding's subject."""
    if (topic := topic_of(finding)) == "monitoring":
        return page.url("monitoring", site=finding.site)
    if finding.doubt and finding.of != "pile":
        return page.url("problems", site=finding.site, part="doubts")
    if topic in PREPARATION_TOPICS:
        return page.url("preparation", site=finding.site, part=topic)
    return (
        page.url("pile", site=finding.site, pile=finding.subject) if finding.source and finding.of == "pile" else None
    )


def before_filling(page: PageContext, status: Monitoring) -> str:
    """The caveat on monitoring's yes. The site is assessed only when there is a yes."""
    return (
        monitoring.before_filling(status, page.assessment(status.site).acceptance)(page.lang) if status.may_fill else ""
    )


def need_reason(page: PageContext, settings: SettingsLike, reason: str) -> None:
    """Refuse settings that remove failures until a reason is given, saying which they remove."""
    if not reason.strip() and (removed := page.project.preview_settings(settings)):
        lead = Text(
            "Not saved yet. These settings remove failures ({n}), so give the reason for the change, and save again.",
            "尚未保存。该设置会使 {n} 个不合格项消失，请填写修改原因后再保存。",
        )
        raise Refusal(sum(removed[:5], lead.format(n=len(removed))))


def save_settings(page: PageContext, settings: SettingsLike, reason: str = "") -> None:
    """Store new settings, and say on the next page whether anything differed."""
    need_reason(page, settings, reason)
    if page.project.configure(settings, reason=reason.strip() or None):
        ui.flash(ui.GREEN, page.tr("The settings are saved.", "设置已保存。"))
    else:
        ui.flash(ui.BLUE, page.tr("Nothing differs, so nothing was saved.", "设置没有变化，无需保存。"))


def remedy_form(page: PageContext, findings: Iterable[Finding], only: str | None = None) -> None:
    """Records a remedy for those of the findings that are open: of any subject, or `only` of one."""
    unanswered: dict[str, tuple[Text, list[str]]] = {}
    for finding in findings:
        recorded = finding.source or is_of_monitoring(finding.rule)
        if finding.open and recorded and finding.rule in REMEDIABLE and only in (None, finding.subject):
            title = finding.title + Text("(test)", "（抽检）") if finding.rule in ITEMS else finding.title
            unanswered.setdefault(finding.rule, (title, []))[1].append(finding.subject)
    if not unanswered:
        return
    ui.heading(page.tr("Record a remedy", "登记处理措施"), page.tr(
        "A remedy closes a finding as it now stands. A failed test stands until a retest follows the remedy. Any remedy for a pile but a concession restarts its waiting time.",
        "登记后，当前的问题即告关闭；抽检不合格项须在处理后复检，方可被取代。除让步接收外，对桩的任何处理都会使检测间隔期重新起算。"))  # fmt: skip
    if not allowed(page, "remedy"):
        return
    key = page.form_key(f"remedy-{only}")
    rule = st.selectbox(page.tr("For which check", "针对的检查项目"), list(unanswered), key=f"{key}-rule",
                        format_func=lambda name: unanswered[name][0](page.lang))  # fmt: skip
    names = list(dict.fromkeys(unanswered[rule][1]))
    with st.form(f"{key}-form"):
        if only is None:
            names = st.multiselect(
                page.tr("Which of them", "涉及对象"),
                names,
                format_func=subject_text,
                placeholder=page.tr("Choose one or more", "可多选"),
            )
        action = st.text_input(page.tr("What was done", "处理措施"))
        left, right = st.columns(2)
        date = left.text_input(page.tr("Date done", "处理日期"), str(page.clock.today()))
        with right:
            approver = person(page, page.tr("Approved by", "批准人"), "")
        concession = not (rule in ITEMS and ITEMS[rule].key) and st.checkbox(
            page.tr("Concession: the designer accepts the work as it is", "让步接收：设计单位同意按现状接收")
        )
        if st.form_submit_button(page.tr("Record the remedy", "保存处理记录"), type="primary"):
            with ui.refusals(page):
                notes = page.project.remedy(
                    names,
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
