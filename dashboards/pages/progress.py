"""The Overview's parts on progress: the figures of the contract, its sites, its output, and the meeting's report."""

import datetime as dt
from functools import partial

import streamlit as st

from dashboards.charts.common import CONFIG
from dashboards.charts.output import output_chart
from dashboards.components import ui
from dashboards.components.context import PageContext
from dashboards.components.lot_choice import choose_lot
from pilebook import Progress
from pilebook_reports.tables import progress as tables
from pilebook_reports.tables.progress_period import piles_in, share_text
from qc.progress.finish import METHOD
from qc.progress.periods import Span, period_of
from schemas.results.progress import finished_between

_CHART_DAYS = 42
_EARLIEST = dt.date(2000, 1, 1)


def figures(page: PageContext, progress: Progress) -> None:
    """Draws how much is built and accepted, the latest week's output, and the finishing day with its grounds."""
    count, sites = progress.count, progress.sites
    built, share = f"{count.built:,}", ""
    if all(site.scheduled for site in sites):
        built, share = f"{built} / {count.piles:,}", share_text(count.built, count.piles)
    week = finished_between(progress.output, progress.day - dt.timedelta(days=6), progress.day)
    accepted = sum(site.verdict == "accepted" for site in sites)
    entries = [
        (f"{page.tr('Piles built', '已施工桩数')} {share}", built),
        (page.tr("Built in the last 7 days", "近 7 天成桩"), f"{piles_in(week):,}"),
        (page.tr("Sites accepted", "验收合格的工点"), f"{accepted} / {len(sites)}"),
        (tables.FINISH(page.lang), tables.finish_word(progress.finish)(page.lang)),
    ]
    method = ui.tag("details", ui.tag("summary", page.tr("How it is worked out", "推算方法")), METHOD(page.lang))
    ui.show(
        ui.cards(entries, small=True),
        ui.tag("p", tables.finish_text(progress)(page.lang), css="quiet"),
        ui.tag("div", method, css="quiet") if any(site.finish.likely for site in sites) else "",
    )


def sites(page: PageContext, progress: Progress) -> None:
    """Draws every site on one row of a table. Its name leads to its own part of the page."""
    table = tables.sites_table(progress, page.settings, page.lang)
    titles = [row[0] for row in table.rows]

    def name(number: int) -> ui.Html:
        return ui.link(page.url("overview", site=progress.sites[number].site, part="site"), titles[number])

    ui.table(page, table, "sites", cells={0: name}, size=50)


def _choose_site(page: PageContext) -> str | None:
    """Draws the choice between the contract and the site of the sidebar, and returns that site's id if it is chosen."""
    if len(page.settings.sites) == 1:
        return page.site_id
    options = {"": page.tr("The whole contract", "全标段"), "site": page.site.title}
    return page.site_id if ui.url_choice(page.tr("Covers", "范围"), options, "covers") else None


def output(page: PageContext, progress: Progress) -> None:
    """Draws the latest weeks of work by day and rig, and a table of all of it."""
    site = _choose_site(page)
    rows = [each for each in progress.output if site in (None, each.site)]
    if not rows:
        ui.hint(
            page.tr("No pile is logged yet. ", "还没有施工记录。"),
            ui.link(page.url("upload"), page.tr("Upload a rig log", "上传施工记录")),
        )
        return
    if days := tables.piles_by_day(rows):
        last = max(days)
        first = min(day for day in days if (last - day).days < _CHART_DAYS)
        ui.hint(page.tr("Piles finished from {a} to {b}", "{a} 至 {b} 每日成桩数", a=first, b=last))
        st.plotly_chart(output_chart(page, finished_between(rows, first, last), first, last), config=CONFIG)
    ui.table(page, tables.output_table(rows, page.lang), "output")


def report(page: PageContext) -> None:
    """Draws the choice of a period and its extent, and the buttons that download the report on it."""
    with st.container(horizontal=True):
        spans = {"week": page.tr("Weekly", "周报"), "month": page.tr("Monthly", "月报")}
        span: Span = "month" if ui.url_choice(page.tr("Report", "报告种类"), spans, "span") == "month" else "week"
        site = _choose_site(page)
        lot = choose_lot(page) if site else None
    today = page.clock.today()
    with st.container(horizontal=True):
        days = partial(st.date_input, min_value=_EARLIEST, max_value=today, format="YYYY-MM-DD")
        # The first day follows from the last, but stands before it.
        before = st.container()
        last = days(page.tr("Last day", "截止日期"), today, key="report-last")
        usual = max(period_of(span, None, last, today=today).first, _EARLIEST)
        with before:
            first = days(page.tr("First day", "起始日期"), usual, key=f"report-first-{usual}")
    with ui.catch_refusals(page):
        period = period_of(span, first, last, today=today)
        write = partial(page.project.progress_report, site, span=span, start=first, end=last, lot=lot, lang=page.lang)
        title = period.title(page.lang)
        stem = " ".join(filter(None, (site or page.settings.name, lot, title, f"{period.first}–{period.last}")))
        with st.container(horizontal=True):
            for suffix, label in (("pdf", f"{title} PDF"), ("docx", "Word")):
                ui.download(
                    label,
                    partial(write, format=suffix),
                    f"{stem}.{suffix}",
                    key=f"progress-{suffix}",
                    mime="application/octet-stream",
                )
