"""A site along its chainage: how much of each short stretch is built, and how far each lot is shown to be right."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from qc.assessment import Assessment
from qc.engine.piles import Mask, Numbers, Piles
from qc.engine.placing import lines_of, onto_site
from schemas.results.acceptance import Acceptance
from schemas.results.progress import Extent, JudgedStretch, PileCount, PiledStretch, Stage

MOST_STRETCHES = 24
"""A site is cut into no more equal stretches than this, and none is shorter than two pile spacings."""
_IN_DOUBT = ("doubt", "missing", "retest")


class PileCounter:
    """Counts any choice of a site's piles."""

    def __init__(self, assessment: Assessment) -> None:
        piles, statuses = assessment.piles, assessment.table["status"]
        standing = ~piles.cancelled
        self._masks = np.array([standing, standing & piles.built, statuses == "fail", statuses.isin(_IN_DOUBT)])

    def __call__(self, chosen: Mask) -> PileCount:
        return PileCount(*self._masks[:, chosen].sum(axis=1).tolist())


def stations_on(piles: Piles, extent: Extent) -> Numbers:
    """Each pile's station, or NaN unless it stands on this stretch of the site's own line."""
    site = piles.records.site
    codes, lines = lines_of(piles.chainages)
    on_line = np.array([*map(site.on_alignment, lines), False])[codes]
    stations = onto_site(site, piles.station_m)
    return np.where(on_line & (extent.start_m <= stations) & (stations <= extent.end_m), stations, np.nan)


def piled_stretches(piles: Piles, extent: Extent, stations_m: Numbers, count: PileCounter) -> Iterator[PiledStretch]:
    """Equal stretches of the `extent`, each with its piles. One that has none is left out, and so is a pile at NaN."""
    site, placed = piles.records.site, ~np.isnan(stations_m)
    by_length = int((extent.end_m - extent.start_m) / (2 * site.pile.spacing_m))
    number = max(min(MOST_STRETCHES, by_length), 1)
    ends = np.linspace(extent.start_m, extent.end_m, number + 1)
    within = np.searchsorted(ends[1:-1], stations_m, side="right")
    for place, (start, end) in enumerate(pairwise(ends.tolist())):
        if (counted := count(placed & (within == place))) != PileCount():
            yield PiledStretch(Extent.between(site, start, end), counted)


def stage_of(verdict: Acceptance) -> Stage:
    """How far a lot or a site is shown to be right. Nothing is tested or accepted here unless its verdict says so."""
    state = verdict.handover.state if verdict.handover else None
    if verdict.verdict == "rejected":
        return "rejected"
    if state in ("returned", "stale"):
        return "review"
    if verdict.verdict == "accepted":
        return "accepted"
    if verdict.piles_verdict == "accepted":
        return "handed_over" if state == "accepted" else "tested"
    return "testing" if any(item.tested for item in verdict.items) else "untested"


def judged_stretches(assessment: Assessment, verdict: Acceptance) -> Iterator[JudgedStretch]:
    """A stretch for each lot of a site's `verdict`, or one for a lot or a site that has no lots."""
    site = assessment.records.site
    for each in verdict.lots or [verdict]:
        scope = assessment.scope(each.lot)
        extent = Extent.of(site, scope.stretch, scope.side) if scope.stretch else None
        yield JudgedStretch(each.lot, extent, stage_of(each))
