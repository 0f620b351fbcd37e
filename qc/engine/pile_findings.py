"""Applies the construction rules to a site's logs."""

from collections.abc import Iterator
from functools import cache
from itertools import compress

import numpy as np

from qc.engine.limits import LimitEvaluation
from qc.engine.piles import Mask, Piles
from qc.rules import measures
from qc.rules.construction import CANCELLED, COMPLETE, LIFTS_DISAGREE, NO_LOGS, UNSCHEDULED
from qc.standards.registry import Standard
from schemas.records.construction_kinds import RIG_LOG
from schemas.results.breaches import Breach
from schemas.results.findings import Finding, Status
from schemas.wording.text import Text, listing


def _blank(piles: Piles, column: str) -> Mask:
    """The built piles for which neither the log, the lifts nor a trace gives this column."""
    if column == "start":
        given = piles.logged(column).notna().to_numpy() | np.isin(np.arange(len(piles)), list(piles.traces))
    elif column in ("current_a", "extract_speed_m_min"):
        # No pile is built at zero current or speed; it is what a recorder writes when it has nothing.
        given = measures.summary(piles, column) > 0
    else:
        given = ~np.isnan(measures.summary(piles, column))
    return np.asarray(piles.built & ~given)


def _blanks(piles: Piles, standard: Standard) -> Iterator[Finding]:
    columns = standard.needed + standard.wanted
    blank = np.column_stack([_blank(piles, name) for name in columns])
    lacking = np.flatnonzero(blank.any(axis=1))

    @cache
    def described(names: tuple[str, ...], attempt: int) -> tuple[Status, Text, list[Breach]]:
        needed = [Breach(f"attempt {attempt} {name}") for name in names if name in standard.needed]
        note = Text("The log lacks: {names}.", "施工记录缺少：{names}。")
        return "missing" if needed else "advisory", note.format(names=listing(RIG_LOG[n].label for n in names)), needed

    for pile, row, source in zip(lacking.tolist(), blank[lacking].tolist(), piles.sources(lacking), strict=True):
        status, note, breaches = described(tuple(compress(columns, row)), int(piles.attempt[pile]))
        yield COMPLETE.finding(piles.records.site.id, piles.name_list[pile], status, note, source, *breaches)


def _advisories(piles: Piles) -> Iterator[Finding]:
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


def evaluate_limits(piles: Piles, standard: Standard) -> dict[str, LimitEvaluation]:
    """Every limit rule, applied."""
    return {rule.id: LimitEvaluation(rule, piles) for rule in standard.limit_rules}


def log_findings(piles: Piles, standard: Standard, judged: dict[str, LimitEvaluation]) -> list[Finding]:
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
        *_advisories(piles),
    ]
