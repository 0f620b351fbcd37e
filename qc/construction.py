"""Applies the construction rules to a site's logs."""

from collections.abc import Iterator

import numpy as np

from qc import measures
from qc.limits import Judged, Rule
from qc.piles import Piles
from qc.rules import COMPLETE, LIMIT_RULES, NO_LOGS, UNSCHEDULED
from schemas.kinds import RIG_LOG
from schemas.ledger import Source
from schemas.results import Finding, Status
from schemas.text import Text, listing

_NEEDED = ("start", "depth_m", "fill_m3", "current_a", "extract_speed_m_min", "dwell_s")
_WANTED = ("sleeve_length_m", "sleeve_top_m")


def noted(site: str, subject: str, rule: Rule, status: Status, note: Text, source: Source | None) -> Finding:
    """A finding that has no value or limit."""
    return Finding(site, subject, rule.id, rule.clause, status, rule.title, source=source, note=note)


def _blanks(piles: Piles) -> Iterator[Finding]:
    columns = _NEEDED + _WANTED
    blank = [
        piles.logged(name).isna().to_numpy() if name == "start" else np.isnan(measures.summary(piles, name))
        for name in columns
    ]
    # Each pile's set of blanks as one number, so that the sentence is written once for each set.
    pattern = (np.column_stack(blank) @ (1 << np.arange(len(columns)))) * piles.built
    text = Text("The log lacks: {names}.", "施工记录缺少：{names}。")
    notes = {
        code: text.format(names=listing(RIG_LOG[name].label for bit, name in enumerate(columns) if code >> bit & 1))
        for code in np.unique(pattern).tolist()
    }
    lacking = np.flatnonzero(pattern)
    for pile, code, source in zip(lacking.tolist(), pattern[lacking].tolist(), piles.sources(lacking), strict=True):
        status: Status = "missing" if code % (1 << len(_NEEDED)) else "advisory"
        yield noted(piles.records.site.id, piles.name_list[pile], COMPLETE, status, notes[code], source)


def _unscheduled(piles: Piles) -> Iterator[Finding]:
    if not piles.scheduled.any():
        return
    text = Text(
        "The pile is logged but not in the schedule. Check its name, or add it to the schedule.",
        "该桩有施工记录，但不在桩位表中。请核对编号，或将其补入桩位表。",
    )
    strays = np.flatnonzero(~piles.scheduled)
    for pile, source in zip(strays.tolist(), piles.sources(strays), strict=True):
        yield noted(piles.records.site.id, piles.name_list[pile], UNSCHEDULED, "advisory", text, source)


def judge(piles: Piles) -> dict[str, Judged]:
    """Every limit rule, applied."""
    return {rule.id: Judged(rule, piles) for rule in LIMIT_RULES}


def log_findings(piles: Piles, judged: dict[str, Judged]) -> list[Finding]:
    """What the logs and lifts raise, before any remedy is considered."""
    site = piles.records.site.id
    if not piles.built.any():
        text = Text(
            "The site has no rig log, so nothing was checked. Upload one.",
            "该工点没有施工记录，未作任何检查。请先上传。",
        )
        return [noted(site, site, NO_LOGS, "missing", text, None)]
    return [
        *_blanks(piles),
        *(finding for rule in judged.values() for finding in rule.findings()),
        *_unscheduled(piles),
    ]
