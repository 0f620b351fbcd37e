"""The progress of one site or lot, from its assessment."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from qc.acceptance.concerns import findings_for
from qc.assessment import Assessment
from qc.engine.scope import Scope
from qc.progress.finish import site_finish
from qc.progress.stretches import PileCounter, judged_stretches, piled_stretches, stations_on
from qc.quantities.counting import site_piles
from schemas.chainage import alignment
from schemas.results.acceptance import Acceptance
from schemas.results.progress import Extent, FilledStretch, HeldStretch, Output, SiteProgress
from schemas.results.quantities import PLACES, CountedPile, Tally


def daily_output(scope: Scope) -> Iterator[Output]:
    """What was built on a site or in a lot, by day and rig, as the quantities count it. Piles with no day come last."""
    groups: dict[tuple[dt.date | None, str | None], list[CountedPile]] = {}
    for pile in site_piles(scope.piles).built:
        if not scope.lot or pile.lot == scope.lot.id:
            groups.setdefault((pile.day, pile.rig), []).append(pile)
    for day, rig in sorted(groups, key=lambda key: (key[0] or dt.date.max, key[1] or "")):
        piles = groups[day, rig]
        tally, sorts = Tally.of(piles), Counter(pile.sort for pile in piles)
        yield Output(
            scope.site.id,
            day,
            rig,
            piles=tally.piles,
            trial=sorts["trial"],
            replacement=sorts["replacement"],
            design_m=tally.design_m,
            driven_m=tally.driven_m,
            without_depth=sum(pile.driven_m is None for pile in piles),
        )


def _reaches(stretch: Extent | None, extent: Extent) -> bool:
    return stretch is None or (stretch.start_m < extent.end_m and extent.start_m < stretch.end_m)


def site_progress(
    assessment: Assessment,
    verdict: Acceptance,
    *,
    today: dt.date,
    filled: Sequence[FilledStretch] = (),
    held: Sequence[HeldStretch] = (),
) -> SiteProgress:
    """The progress of the site or the lot that the `verdict` is on. `filled` and `held` are monitoring's, for the whole site."""
    piles, site, scope = assessment.piles, assessment.records.site, assessment.scope(verdict.lot)
    has_length = scope.lot and scope.length_m
    extent = Extent.of(site, scope.stretch, scope.side) if has_length else Extent.of(site)
    count, stations = PileCounter(assessment), np.where(scope.members, stations_on(piles, extent), np.nan)
    whole, output = count(scope.members), tuple(daily_output(scope))
    scheduled = bool((piles.scheduled & scope.members).any())
    held = [each for each in held if _reaches(each.extent, extent)]
    working = ~piles.cancelled & ~piles.trial
    in_no_lot = working & (scope.unplaced if scope.lot else piles.lots.in_none)
    others = (f for f in assessment.findings if f.of != "pile" and f.shown_as in ("fail", "doubt"))
    return SiteProgress(
        site.id,
        verdict.lot,
        line=alignment(site.chainage[0]),
        extent=extent,
        verdict=verdict.verdict,
        scheduled=scheduled,
        count=whole,
        design_m=round(float(piles.designed("length_m")[scope.standing].sum()), PLACES),
        piled=tuple(piled_stretches(piles, extent, stations, count)),
        unplaced=count(scope.members & np.isnan(stations)),
        in_no_lot=int(in_no_lot.sum()) if site.lots else 0,
        other_open=len(findings_for(scope, others)),
        judged=tuple(judged_stretches(assessment, verdict)),
        filled=tuple(each for each in filled if _reaches(each.extent, extent)),
        held=tuple(held),
        output=output,
        finish=site_finish(
            output, left=whole.piles - whole.built if scheduled else None, today=today, on_hold=bool(held)
        ),
    )
