"""The Quantities page: what was built in a period and can be paid for, and the statements that were issued."""

import datetime as dt
from functools import partial

import streamlit as st

from dashboards.components import drafts, material_balances, permissions, ui
from dashboards.components.context import PageContext
from dashboards.components.lot_choice import choose_lot
from dashboards.components.needed import Needed
from data.export.excel import TextTable
from pilebook import Quantities, Statement
from pilebook.page_access import PageAccess
from pilebook_reports.tables import quantities as tables
from schemas.results.quantities import PILE_SORTS, PileSort

_MOST_NOTES = 8
_PILE_COLUMN = 1


def _day_box(label: str, param: str, usual: dt.date) -> None:
    """Draws a box for a day that is kept in the URL. Until one is typed, it shows the `usual` day."""
    key = f"quantities-{param}"
    st.session_state[key] = st.query_params.get(param) or str(usual)

    def write_to_url() -> None:
        st.query_params[param] = st.session_state[key].strip()

    st.text_input(label, key=key, on_change=write_to_url, max_chars=30)


def _chosen(page: PageContext) -> tuple[str | None, Quantities]:
    """Draws the boxes for the sites, the lot and the days. Returns the chosen site, or None for all, and its quantities."""
    several = len(page.settings.sites) > 1
    boxes = iter(st.columns(2 + several + bool(page.site.lots)))
    first, last = next(boxes), next(boxes)
    site, lot = page.site_id, None
    if several:
        scopes = {"": page.tr("All sites", "全部工点"), "site": page.site.title}
        with next(boxes):
            site = site if ui.url_choice(page.tr("Covers", "计量范围"), scopes, "scope") else None
    if site and page.site.lots:
        with next(boxes):
            lot = choose_lot(page)
    start, end = (st.query_params.get(param) or None for param in ("from", "to"))
    usual = (page.clock.today(),) * 2
    try:
        found = page.project.quantities(site, start=start, end=end, lot=lot)
        usual = found.start, found.end
    finally:
        # The boxes are drawn even for a day that is refused, so that it can be put right.
        with first:
            _day_box(page.tr("From", "起始日期"), "from", usual[0])
        with last:
            _day_box(page.tr("To, inclusive", "截止日期（含当日）"), "to", usual[1])
    return site, found


def _headline(page: PageContext, found: Quantities) -> None:
    """Draws the main figures and the notes, which are to be read before a statement is issued."""
    total = found.total()
    held = sum(len(site.held) for site in found.sites)
    count = partial(page.tr, "{n}", "{n} 根")
    cards = [
        (page.tr("Working piles payable", "本期计量工程桩"), count(n=f"{total.payable.piles:,}")),
        (page.tr("Their design length", "本期计量设计延米"), f"{total.payable.design_m:,.2f} m"),
        (page.tr("Piles held back, to date", "累计暂缓（各类桩）"), count(n=f"{held:,}")),
        (
            page.tr("Built to date, of scheduled", "累计完成 / 设计桩数"),
            f"{total.cumulative.piles:,} / {f'{total.scheduled.piles:,}' if total.scheduled else '—'}",
        ),
    ]
    ui.hint(f"{tables.scope_text(found)(page.lang)} · {tables.period_text(found)(page.lang)}")
    ui.show(ui.cards(cards, small=True))
    if notes := [note(page.lang) for note in tables.notes(found)]:
        more = page.tr("And {n} more, in the workbook.", "另有 {n} 条，见工作簿。", n=len(notes) - _MOST_NOTES)
        ui.notice(ui.AMBER, ui.bullets([*notes[:_MOST_NOTES], *[more] * (len(notes) > _MOST_NOTES)]))


def _pile_list(page: PageContext, table: TextTable, key: str, below: str) -> None:
    """Draws a list of piles, each a link to its page, with the reason next to it."""
    if not (rows := list(table.rows)):
        return

    def link(number: int) -> ui.Html:
        site, pile = rows[number][:2]
        return ui.link(page.url("pile", site=site, pile=pile), pile)

    ui.heading(f"{table.name} ({len(rows):,})", below)
    last = len(table.headings) - 1
    ui.table(page, table, key, columns=[0, 1, last, 2, *range(5, 11)], cells={_PILE_COLUMN: link}, size=10)


def _parts(page: PageContext, found: Quantities) -> None:
    """Draws one measure by site, lot, rig or day."""
    has = {"site": len(found.sites) > 1, "lot": any(site.by_lot for site in found.sites)}
    options = {by: label(page.lang) for by, label in tables.PARTS.items() if has.get(by, True)}
    ui.heading(page.tr("In parts", "分项统计"))
    left, right = st.columns(2)
    with left:
        by = ui.url_choice(page.tr("Broken down", "统计方式"), options, "by")
    with right:
        measures = {str(number): label(page.lang) for number, label in enumerate(tables.MEASURES)}
        measure = ui.url_choice(tables.MEASURE(page.lang), measures, "measure")
    table = tables.parts_table(found, by, page.lang, measure=int(measure))
    if table.rows:
        shown = [n for n, heading in enumerate(table.headings) if heading != tables.MEASURE(page.lang)]
        ui.table(page, table, "parts", columns=shown)
    else:
        ui.hint(page.tr("No pile was finished in this period.", "本时段没有完成的桩。"))


def _summary(page: PageContext, found: Quantities, sort: PileSort) -> None:
    """Draws the totals of one sort of pile, with what is payable in bold."""
    table = tables.summary_table(found, sort, page.lang)
    rows, payable = list(table.rows), tables.FIGURES["payable"](page.lang)

    def name(number: int) -> object:
        return ui.tag("b", payable) if rows[number][0] == payable else rows[number][0]

    ui.table(page, table, f"summary-{sort}", cells={0: name})


def _figures(page: PageContext, found: Quantities) -> None:
    """Draws the totals, the piles that are held back or carried, and the parts."""
    _summary(page, found, "working")
    for sort in tables.sorts_in(found)[1:]:
        label = page.tr(
            "{sort}, shown apart: {n} payable",
            "{sort}（单列）：本期计量 {n} 根",
            sort=PILE_SORTS[sort],
            n=found.total(sort).payable.piles,
        )
        with st.expander(label):
            _summary(page, found, sort)
    _pile_list(
        page,
        tables.held_table(found, page.lang),
        "held",
        page.tr(
            "Once its reason is answered, a pile comes into the next statement by itself.",
            "问题处理或核实后，该桩自动计入下一期。点击桩位编号可查看并处理。",
        ),
    )
    _pile_list(
        page,
        tables.lines_table(found, page.lang, carried=True),
        "carried",
        page.tr(
            "An issued statement never changes. What has changed since is here.",
            "已签发的计量单不再改动，此后的变化列在这里。",
        ),
    )
    _parts(page, found)
    material_balances.show(page, [each for site in found.sites for each in site.materials])


def _workbook_button(page: PageContext, shown: Quantities | Statement, label: str, primary: bool = False) -> None:
    content = partial(page.project.quantities_workbook, shown, lang=page.lang)
    ui.download(label, content, tables.file_name(shown, page.lang), key="quantities-workbook", primary=primary)


def _issue_form(page: PageContext, site: str | None, found: Quantities) -> None:
    """Draws the form that issues what is shown, or says why it cannot be issued."""
    # What is issued is what the page showed before the button was pressed.
    seen = st.session_state.get("statement-seen", found)
    st.session_state["statement-seen"] = found
    if reason := PageAccess(page.project).why_not_issue(found):
        ui.notice(ui.BLUE, reason(page.lang))
        return
    if not permissions.allowed(page, "statement"):
        return
    label = page.tr("Issue statement {n}…", "签发第 {n} 期计量单…", n=found.number)
    with st.expander(label), drafts.sent_form(page, f"statement-{site}", border=False):
        needed = Needed(page)
        ui.show(ui.tag("p", f"{tables.period_text(found)(page.lang)} · {tables.payable_text(found)(page.lang)}"))
        person = needed.person(page.tr("By", "经办人"))
        note = st.text_input(page.tr("Note", "备注"), key=drafts.key_of("note"))
        checked = None
        if queries := tables.queries(found):
            ui.notice(
                ui.RED,
                page.tr(
                    "Correct these first, or say why they are right.", "请先更正下列问题；确属无误的，请填写核对说明。"
                ),
                ui.bullets(query(page.lang) for query in queries),
            )
            checked = st.text_input(page.tr("What was checked", "核对说明"), key=drafts.key_of("checked"))
        is_pressed = drafts.send_button(page.tr("Issue it", "确认签发")) and needed.are_filled()
    # A refusal is drawn outside the expander, which closes when someone else has issued a statement of its number.
    if is_pressed:
        with ui.catch_refusals(page):
            issued = page.project.issue_statement(
                site, start=found.start, end=found.end, by=person, note=note, checked=checked, seen=seen
            )
            drafts.of(page, f"statement-{site}").discard()
            ui.flash(
                ui.GREEN, page.tr("Issued. Download it below to print and sign.", "已签发。请在下方下载，打印签字。")
            )
            page.go("quantities", part="statements", statement=str(issued.change))


def _period(page: PageContext) -> None:
    site, found = _chosen(page)
    if not any(each.all_piles.cumulative or each.lines or each.notes for each in found.sites):
        upload = ui.link(page.url("upload"), page.tr("Upload the rig logs", "去上传施工记录"))
        ui.notice(
            ui.BLUE, page.tr("No pile was finished by {day}. ", "截至 {day} 还没有完成的桩。", day=found.end), upload
        )
        return
    _headline(page, found)
    if found.overlaps:
        issued = ui.link(
            page.url("quantities", part="statements"), page.tr(" See what was issued", "查看已签发的计量单")
        )
        ui.notice(ui.AMBER, tables.cautions(found)[0](page.lang), issued)
    else:
        _issue_form(page, site, found)
    _workbook_button(page, found, page.tr("Workbook of these figures (not issued)", "下载工程量统计表（未签发）"))
    _figures(page, found)


def _withdrawal(page: PageContext, statement: Statement) -> None:
    if not page.project.may("statement"):
        return
    with (
        st.expander(page.tr("Withdraw this statement…", "撤销本期计量单…")),
        drafts.sent_form(page, f"withdraw-{statement.change}", border=False),
    ):
        ui.hint(
            page.tr(
                "Do this only if it was issued by mistake and has not been paid: its piles will be counted again. A correction needs no withdrawal.",
                "仅在误签发且尚未支付时撤销：撤销后，其中的桩会重新计量。更正记录无需撤销，差额会自动计入下一期。",
            )
        )
        needed = Needed(page)
        reason = needed.text(page.tr("Reason for withdrawing", "撤销原因"))
        if drafts.send_button(page.tr("Withdraw it", "确认撤销"), type="secondary") and needed.are_filled():
            with ui.catch_refusals(page):
                page.project.undo(statement.change, reason=reason)
                st.rerun()


def _statements(page: PageContext) -> None:
    if not (every := page.project.statements()[::-1]):
        first = ui.link(
            page.url("quantities"), page.tr("Choose a period and issue the first", "去选择时段并签发第 1 期")
        )
        ui.notice(ui.BLUE, page.tr("No statement has been issued. ", "尚未签发过计量单。"), first)
        return
    chosen = next((each for each in every if str(each.change) == st.query_params.get("statement")), every[0])

    def link(n: int) -> ui.Html:
        url = page.url("quantities", part="statements", statement=str(every[n].change))
        return ui.link(url, page.tr("No. {n}", "第 {n} 期", n=every[n].number))

    ui.table(page, tables.statements_table(every, page.lang), "statements", columns=range(10), cells={0: link}, size=6)
    ui.heading(page.tr("Statement {n}, as it was issued", "第 {n} 期计量单（签发时的内容）", n=chosen.number))
    ui.notice(
        ui.RED if chosen.withdrawn_by else ui.BLUE, tables.statement_text(chosen)(page.lang), " ", chosen.note or ""
    )
    _workbook_button(page, chosen, page.tr("Download the statement", "下载计量单"), primary=not chosen.withdrawn_by)
    _headline(page, chosen.quantities)
    _figures(page, chosen.quantities)
    if not chosen.withdrawn_by:
        _withdrawal(page, chosen)


def show(page: PageContext) -> None:
    """Draws the page: for all sites, unless the URL narrows it to the chosen one."""
    ui.title(page.tr("Quantities", "计量"), page.settings.name)
    ui.tabs(
        page,
        {
            "period": (page.tr("This period", "本期工程量"), partial(_period, page)),
            "statements": (page.tr("Issued statements", "已签发的计量单"), partial(_statements, page)),
        },
    )
