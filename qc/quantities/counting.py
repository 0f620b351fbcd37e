"""What each pile of a site measures, and which piles are held back from payment."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from qc.acceptance.concerns import subject_of
from qc.assessment import Assessment
from qc.engine.caching import cached_per_site
from qc.engine.piles import Mask, Numbers, Piles
from qc.rules import batch_use, materials
from qc.rules.construction import COMPLETE
from qc.rules.measures import summary_spans
from qc.standards.registry import RULES
from schemas.results.findings import Finding
from schemas.results.quantities import PLACES, CountedPile, HeldPile
from schemas.wording.text import Text

_FINDING = Text("{title}: {message}", "{title}：{message}")
_OF_FILE = Text("{title} ({file}): the supervisor has yet to answer.", "{title}（{file}）：尚待监理核实。")
_PROBLEM = Text("Quality problem {number} is not closed.", "第 {number} 号质量问题尚未关闭。")
_UNREPLACED = Text(
    "The replacement that quality problem {number} calls for is not on record.",
    "第 {number} 号质量问题要求的补桩没有记录。",
)
_PERHAPS_OF_BATCH = Text(
    "Batch {batch} failed ({title}), and the log does not rule out its use. Enter the batch that was used, or record the batch's remedy.",
    "批次 {batch} 不合格（{title}），而施工记录不能排除该桩使用了这一批。请补填实际使用的批号，或登记该批次的处理措施。",
)
_UNDATED = Text(
    "It has no date, so it is in no period. Add the date to its log.",
    "没有成桩日期，无法归入任何一期。请在施工记录中补填日期。",
)


class SitePiles(NamedTuple):
    """A site's piles as they are measured: those `built` and standing, those `scheduled`, and those built but `cancelled`."""

    built: list[CountedPile]
    scheduled: list[CountedPile]
    cancelled: list[CountedPile]


def _or_none(values: Any) -> list[Any]:
    """A column as a list, with None for each blank."""
    column = pd.Series(values)
    return column.astype(object).where(column.notna(), None).tolist()


def _shown(piles: Piles, column: str) -> Numbers:
    """The least that the record shows: a figure, or the lower end of a range. NaN for a blank or an upper bound."""
    low = summary_spans(piles, column).low
    return np.where(np.isfinite(low), low, np.nan).round(PLACES)


@cached_per_site
def site_piles(piles: Piles) -> SitePiles:
    """Each pile's last attempt, with the length of its own design."""
    replaces = (piles.planned("status") == "replacement") | piles.planned("replaces").notna()
    sorts = np.select([piles.trial, replaces.to_numpy(dtype=bool)], ["trial", "replacement"], "working")
    columns = (
        piles.name_list,
        sorts.tolist(),
        piles.attempt.tolist(),
        piles.finished_day.tolist(),
        _or_none(piles.lots.ids),
        _or_none(piles.logged("rig")),
        piles.designed("length_m").round(PLACES).tolist(),
        *(_or_none(_shown(piles, column)) for column in ("depth_m", "fill_m3", "sleeve_length_m")),
    )
    rows = list(map(CountedPile._make, zip(*columns, strict=True)))
    standing = ~piles.cancelled
    return SitePiles(
        built=[rows[place] for place in np.flatnonzero(piles.built & standing)],
        scheduled=[
            rows[place]._replace(driven_m=None, stone_m3=None, sleeve_m=None)
            for place in np.flatnonzero(piles.scheduled & standing)
        ],
        cancelled=[rows[place] for place in np.flatnonzero(piles.built & piles.cancelled)],
    )


def _in_words(finding: Finding) -> Text:
    message = finding.message
    if message.en.startswith(finding.title.en):
        return message
    return _FINDING.format(title=finding.title, message=message) if message.en else finding.title


def failed_batches(assessment: Assessment) -> Iterator[tuple[Finding, Mask]]:
    """Each open failure of a batch, with the piles that may have been built of it though their logs do not name it."""
    piles = assessment.piles
    for finding in assessment.findings:
        if finding.open and finding.of == "batch" and finding.status == "fail":
            material = materials.material_of({"batch": finding.subject}, piles)
            possible = np.zeros(len(piles), dtype=bool)
            if material not in (None, "cushion"):
                possible |= batch_use.may_be_built_of(piles, finding.subject)
            elif material is None and RULES[finding.rule].topic == "sleeves":
                possible |= piles.logged("sleeve_batch").isna().to_numpy()
            possible[materials.users(piles, finding.subject)] = False
            yield finding, possible & piles.built


def _against(assessment: Assessment) -> Iterator[tuple[str, str, Text]]:
    """All that is open against a pile: its name, the rule, and the reason in words."""
    piles = assessment.piles
    for finding in assessment.findings_on(piles.position):
        if finding.open and finding.of == "pile":
            yield finding.subject, finding.rule, _in_words(finding)
    for doubt, touched in assessment.file_doubts:
        reason = _OF_FILE.format(title=doubt.title, file=doubt.subject)
        yield from ((name, doubt.rule, reason) for name in piles.names[touched])
    for failure, possible in failed_batches(assessment):
        reason = _PERHAPS_OF_BATCH.format(batch=failure.subject, title=failure.title)
        yield from ((name, failure.rule, reason) for name in piles.names[possible])
    for problem in assessment.records.defects:
        unreplaced = piles.unreplaced(problem) if problem.measure == "replacement" else ()
        for name, rule in problem.subjects:
            if (problem.open or name in unreplaced) and subject_of(rule) == "pile":
                yield name, rule, (_PROBLEM if problem.open else _UNREPLACED).format(number=problem.number)


def held_piles(assessment: Assessment) -> dict[str, HeldPile]:
    """The built piles that cannot be paid for yet, by name.

    A pile is held by an open finding or failed test of its own, by a doubt about its file, by a failed batch that it may
    have been built of, by an open quality problem that names it, and by having no date. An advisory holds nothing.
    """
    against: dict[str, list[tuple[str, Text]]] = {}
    for name, rule, reason in _against(assessment):
        against.setdefault(name, []).append((rule, reason))
    held = {}
    for pile in site_piles(assessment.piles).built:
        if found := against.get(pile.pile, []) + ([] if pile.day else [(COMPLETE.id, _UNDATED)]):
            rules, reasons = (tuple(dict.fromkeys(column)) for column in zip(*found, strict=True))
            held[pile.pile] = HeldPile(pile, rules, reasons)
    return held
