"""The buttons on the Piles page that download the piling report of a day or a period."""

import datetime as dt
from functools import partial

import streamlit as st

from dashboards.components import ui
from dashboards.components.context import PageContext
from dashboards.components.documents import document_buttons
from dashboards.pages.construction.pile_filters import Chosen, days_text


def _buttons(page: PageContext, label: str, first: dt.date, last: dt.date, *, lot: str | None, key: str) -> None:
    name = page.tr("Piling report", "施工日报")
    of = " ".join(filter(None, (lot, days_text(page, first, last))))
    write = partial(page.project.daily_report, last, start=first, lot=lot)
    document_buttons(page, label, write, key=key, of=of, name=name)


def _of_any_period(page: PageContext, days: list[dt.date], lot: str | None) -> None:
    left, right = st.columns(2)
    key = f"period-{page.site_id}-{lot}"
    bounds = {"min_value": min(days[0], dt.date(2000, 1, 1)), "max_value": dt.date(days[-1].year + 10, 1, 1)}
    week_ago = days[-1] - dt.timedelta(days=6)
    first = left.date_input(page.tr("From", "起始日期"), week_ago, key=f"{key}-from", format="YYYY-MM-DD", **bounds)  # type: ignore[call-overload]
    last = right.date_input(page.tr("To", "结束日期"), days[-1], key=f"{key}-to", format="YYYY-MM-DD", **bounds)  # type: ignore[call-overload]
    if first > last:
        ui.notice(
            ui.RED, page.tr("The period starts after it ends. Swap the two days.", "起始日期晚于结束日期。请对调。")
        )
    elif not any(first <= day <= last for day in days):
        ui.notice(
            ui.AMBER, page.tr("No pile was finished on those days. Choose others.", "这些天没有成桩记录。请另选日期。")
        )
    else:
        _buttons(page, page.tr("The period's report", "该时段施工日报汇总"), first, last, lot=lot, key="period")


def show(page: PageContext, chosen: Chosen) -> None:
    """Draws buttons for the chosen lot and days, or else its latest day, and a fold for any other period."""
    assessment = page.assessment()
    finished = assessment.table["built"][assessment.scope(chosen.lot).members].dropna()
    days = sorted(day.date() for day in finished.dt.normalize().unique())
    if not days:
        return
    first, last = map(dt.date.fromisoformat, chosen.days) if chosen.days else (days[-1], days[-1])
    label = page.tr("The latest day's report", "最近一天的施工日报")
    if chosen.days:
        label = (
            page.tr("That day's report", "当日施工日报")
            if first == last
            else page.tr("Those days' report", "所选各日的施工日报")
        )
    _buttons(page, label, first, last, lot=chosen.lot, key="daily")
    fold = st.expander(
        page.tr("Report for another period", "其他时段的施工日报"), key="daily-period", on_change="rerun"
    )
    if fold.open:
        with fold:
            _of_any_period(page, days, chosen.lot)
