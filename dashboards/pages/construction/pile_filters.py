"""The boxes that narrow the Piles page, and the piles and findings that they leave."""

from dataclasses import dataclass

import pandas as pd
import streamlit as st

from dashboards.components import file_names, ui
from dashboards.components.context import PageContext
from dashboards.components.lot_choice import choose_lot
from qc.acceptance.items import ITEMS
from schemas.results.findings import Finding
from schemas.wording.words import WORDS

FINDING_STATUSES = ("fail", "doubt", "retest", "missing", "advisory", "closed")
STATUSES = (*FINDING_STATUSES, "clear", "unbuilt", "cancelled")
_UNDATED = "none"


@dataclass(frozen=True)
class Chosen:
    """What the boxes leave. `days` are the first and the last day, if any is chosen."""

    piles: pd.DataFrame
    findings: list[Finding]
    status: str
    lot: str | None
    days: tuple[str, str] | None


def days_text(page: PageContext, first: object, last: object) -> str:
    """A day or a period, as a file's name has it."""
    return str(first) if first == last else page.tr("{a} to {b}", "{a}至{b}", a=first, b=last)


def _choose_days(page: PageContext, days: "pd.Series[pd.Timestamp]", has_undated: bool) -> tuple[str, str]:
    """Draws the boxes for the first and the last of the `days`, and returns their values."""
    names = [f"{day:%Y-%m-%d}" for day in sorted(days.dropna().unique(), reverse=True)]
    options = {"all": page.tr("All", "全部")} | {name: name for name in names}
    if has_undated:
        options[_UNDATED] = page.tr("No date", "无日期")
    left, right = st.columns(2)
    with left:
        first = ui.url_choice(page.tr("Finished on", "成桩日期"), options, "day")
    with right:
        later = {name: name for name in names if name > first} if first in names else {}
        alone = page.tr("That day only", "仅当日") if first in names else "–"
        return first, ui.url_choice(page.tr("Up to", "截止日期"), {"": alone} | later, "until") or first


def choose(page: PageContext, piles: pd.DataFrame, findings: list[Finding]) -> Chosen:
    """Draws the boxes. The files that the rest of the page offers are named after what is chosen in them."""
    no_filter, slots = {"all": page.tr("All", "全部")}, st.columns([1, 1, 1, 2.1, 1][: 5 if page.site.lots else 4])
    with slots[-1]:
        lot = choose_lot(page)
    matches = piles["lot"] == lot if lot else pd.Series(True, piles.index)
    statuses = {status: WORDS[status](page.lang) for status in STATUSES}
    titles = {
        f.rule: f.title(page.lang) + (page.tr(" (test)", "（抽检）") if f.rule in ITEMS else "") for f in findings
    }
    rigs = {f"rig {name}": name for name in sorted(piles["rig"].dropna().unique())}
    days = piles["built"].dt.normalize()
    undated = days.isna() & page.assessment().piles.built
    with slots[0]:
        status = ui.url_choice(page.tr("Status", "状态"), no_filter | statuses, "status")
    with slots[1]:
        rule = ui.url_choice(page.tr("Check", "检查项目"), no_filter | titles, "rule")
    with slots[2]:
        rig = ui.url_choice(page.tr("Rig", "桩机"), no_filter | rigs, "rig")
    with slots[3]:
        first, last = _choose_days(page, days[matches], has_undated=bool((undated & matches).any()))
    period = None if first in ("all", _UNDATED) else (first, last)
    if rig != "all":
        matches &= piles["rig"] == rigs[rig]
    if period:
        matches &= days.between(pd.Timestamp(first), pd.Timestamp(last))
        file_names.narrow_to(days_text(page, first, last))
    elif first == _UNDATED:
        matches &= undated
        file_names.narrow_to(page.tr("No date", "无日期"))
    file_names.narrow_to(rigs.get(rig), statuses.get(status), titles.get(rule))
    if not matches.all():
        matching_names = set(piles["pile"][matches].tolist())
        findings = [finding for finding in findings if finding.subject in matching_names]
    findings = [f for f in findings if rule in ("all", f.rule) and status in ("all", f.shown_as)]
    if rule != "all" or status in FINDING_STATUSES:
        # A doubt about a file marks its piles without naming them.
        by_file = (status, rule) == ("doubt", "all") or any(each.doubt and each.of != "pile" for each in findings)
        matches &= (
            piles["pile"].isin([finding.subject for finding in findings]) | (piles["status"] == "doubt") & by_file
        )
    elif status != "all":
        matches &= piles["status"] == status
    return Chosen(piles[matches], findings, status, lot, period)
