"""What needs attention across the sites, on the Overview: gravest first, with like steps of different sites together."""

from collections.abc import Iterable, Mapping, Sequence
from urllib.parse import parse_qs, urlsplit

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboards.components import ui
from dashboards.components.context import PageContext
from dashboards.pages.next_steps import Step, monitoring_steps, work_steps
from pilebook.page_access import PageAccess
from schemas.wording.text import listing

MOST_SHOWN = 6
"""How many lines stand open. The others are one click away."""
_GRAVEST_FIRST = (
    "fail",
    "lot_returned",
    "lot_stale",
    "lot_requested",
    "doubt",
    "lot_building",
    "missing",
    "incomplete",
    "ready",
    "advisory",
    "observing",
    "normal",
    "signed",
)


def _line(page: PageContext, step: Step, site: str = "") -> ui.Html:
    status, text, url = step
    return ui.tag(
        "p", ui.badge(page, status), " ", ui.tag("b", site, page.tr(": ", "：")) if site else "", ui.link(url, text)
    )


def _folded(summary: str, lines: Iterable[ui.Html], css: str = "") -> ui.Html:
    return ui.tag("details", ui.tag("summary", summary), *lines, css=css)


def site_steps(page: PageContext, steps: Iterable[Step]) -> ui.Html:
    """All the steps of one site, in their own order."""
    return ui.tag("div", *(_line(page, step) for step in steps), css="actions")


def _groups(steps: Mapping[str, Sequence[Step]]) -> list[list[tuple[str, Step]]]:
    """Steps that have one status and are done in one place, each with its site. Holds have notices of their own."""
    groups: dict[tuple[str, ...], list[tuple[str, Step]]] = {}
    for site, own in steps.items():
        for status, text, url in own:
            address = urlsplit(url)
            if status != "hold":
                key = status, address.path, *parse_qs(address.query).get("part", ())
                groups.setdefault(key, []).append((site, (status, text, url)))
    rank = {status: number for number, status in enumerate(_GRAVEST_FIRST)}
    return [groups[key] for key in sorted(groups, key=lambda key: rank.get(key[0], 0))]


def _grouped_steps(page: PageContext, steps: Mapping[str, Sequence[Step]]) -> ui.Html:
    """The `steps` of several sites. Each group shows its first, and folds the rest away under their sites' ids."""
    groups, entries = _groups(steps), []
    for (site, step), *others in groups:
        lines = [_line(page, step, site)]
        if others:
            sites = listing(dict.fromkeys(each for each, _ in others), 8)
            summary = page.tr("{n} more like it: {sites}", "另有 {n} 项同类事项：{sites}", n=len(others), sites=sites)
            lines.append(_folded(summary, (_line(page, step, site) for site, step in others), css="alike"))
        entries.append(ui.tag("div", *lines))
    if rest := sum(map(len, groups[MOST_SHOWN:])):
        summary = page.tr("Show the other {n} things to do", "显示其余 {n} 项待办", n=rest)
        entries[MOST_SHOWN:] = [_folded(summary, entries[MOST_SHOWN:])]
    return ui.tag("div", *entries, css="actions")


def show_priorities(page: PageContext) -> DeltaGenerator:
    """Draws what is to be done on all the sites, and returns the place below for what needs them all.

    Sites that are not yet judged are judged one by one, the chosen site first, and the list grows meanwhile.
    """
    chosen = page.tr("All of site {site}", "查看工点 {site} 的全部事项", site=page.site.title)
    to_site = ui.tag("p", ui.link(page.url("overview", part="site"), chosen), css="quiet")
    ui.show(ui.tag("h2", page.tr("To do", "待办事项")), to_site)
    bar, slot, memos = st.empty(), st.empty(), PageAccess(page.project).site_memos()
    # A step's words and address depend on these.
    key = f"steps {page.lang} {page.params['project']}"
    steps: dict[str, list[Step]] = {site: memo[key] for site, memo in memos.items() if key in memo}
    waiting = sorted((site for site in memos if site not in steps), key=lambda site: site != page.site_id)
    # What the last drawing showed below is outdated, and would stay there while the sites are judged.
    below = st.empty() if waiting else st
    for site in waiting:
        text = page.tr(
            "Sites looked at: {n} of {all}. The list is not complete yet, and the progress follows it.",
            "正在检查各工点：{n} / {all}。待办事项尚不完整，施工进度随后显示。",
            n=len(steps),
            all=len(memos),
        )
        bar.progress(len(steps) / len(memos), text)
        with slot:
            ui.show(_grouped_steps(page, steps))
        if key not in memos[site]:  # Another visitor may have come to it first.
            page.project.progress(site)  # Now, so that the bar counts it and a click need not wait for all the sites'.
            memos[site][key] = list(work_steps(page, site))
        steps[site] = memos[site][key]
    steps = {site: steps[site] for site in memos}
    # Whether a layer may go on is never taken from memory.
    for status in page.project.monitor():
        steps[status.site] = [*steps.get(status.site, ()), *monitoring_steps(page, status)]
    bar.empty()
    with slot:
        ui.show(_grouped_steps(page, steps))
    return below.container()
