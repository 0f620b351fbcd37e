"""Applies the construction rules to a site's logs."""

from collections.abc import Iterator

import numpy as np

from qc import measures
from qc.limits import Judged
from qc.piles import Piles
from qc.rules import CANCELLED, COMPLETE, LIFTS_DISAGREE, NO_LOGS, UNSCHEDULED
from qc.standards import Standard
from schemas.kinds import RIG_LOG
from schemas.results import Finding, Status
from schemas.text import Text, listing


def _blanks(piles: Piles, standard: Standard) -> Iterator[Finding]:
    columns = standard.needed + standard.wanted
    blank = [
        piles.logged(name).isna().to_numpy() & ~np.isin(np.arange(len(piles)), list(piles.traces))
        if name == "start"
        else np.isnan(measures.summary(piles, name))
        for name in columns
    ]
    for name in {"current_a", "extract_speed_m_min"} & set(columns):
        # No pile is built at zero current or speed; it is what a recorder writes when it has nothing.
        blank[columns.index(name)] = ~(measures.summary(piles, name) > 0)
    # Each pile's set of blanks as one number, so that the sentence is written once for each set.
    pattern = (np.column_stack(blank) @ (1 << np.arange(len(columns)))) * piles.built
    text = Text("The log lacks: {names}.", "施工记录缺少：{names}。")
    notes = {
        code: text.format(names=listing(RIG_LOG[name].label for bit, name in enumerate(columns) if code >> bit & 1))
        for code in np.unique(pattern).tolist()
    }
    lacking = np.flatnonzero(pattern)
    for pile, code, source in zip(lacking.tolist(), pattern[lacking].tolist(), piles.sources(lacking), strict=True):
        status: Status = "missing" if code % (1 << len(standard.needed)) else "advisory"
        yield COMPLETE.finding(piles.records.site.id, piles.name_list[pile], status, notes[code], source)


def _doubts(piles: Piles) -> Iterator[Finding]:
    unexplained = (
        piles.cancelled & piles.planned("change_ref").isna().to_numpy() & ~piles.names.isin(piles.replacements)
    )
    for rule, doubted, text in (
        (UNSCHEDULED, ~piles.scheduled & piles.scheduled.any(), Text(
            "The pile is logged but not in the schedule. Check its name, or add it to the schedule.",
            "该桩有施工记录，但不在桩位表中。请核对编号，或将其补入桩位表。")),
        (LIFTS_DISAGREE, piles.lifts_partial, Text(
            "The lifts do not run unbroken from the logged depth to the pile top. Check that none is missing.",
            "分段记录未能从记录深度连续覆盖至桩顶。请核对是否有遗漏。")),
        (CANCELLED, unexplained, Text(
            "The pile is cancelled with no replacement or change notice. Add one to the schedule.",
            "该桩已取消，但没有替代桩或变更单号。请在桩位表中补充。")),
    ):  # fmt: skip
        places = np.flatnonzero(doubted)
        for pile, source in zip(places.tolist(), piles.sources(places), strict=True):
            yield rule.finding(piles.records.site.id, piles.name_list[pile], "advisory", text, source)


def judge(piles: Piles, standard: Standard) -> dict[str, Judged]:
    """Every limit rule, applied."""
    return {rule.id: Judged(rule, piles) for rule in standard.limit_rules}


def log_findings(piles: Piles, standard: Standard, judged: dict[str, Judged]) -> list[Finding]:
    """What the logs and lifts raise, before any remedy is considered."""
    site = piles.records.site.id
    if not piles.built.any():
        text = Text(
            "The site has no rig log, so nothing was checked. Upload one.",
            "该工点没有施工记录，未作任何检查。请先上传。",
        )
        return [NO_LOGS.finding(site, site, "missing", text, None)]
    return [
        *_blanks(piles, standard),
        *(finding for rule in judged.values() for finding in rule.findings()),
        *_doubts(piles),
    ]
