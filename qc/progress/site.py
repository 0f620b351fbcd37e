"""The progress of one site or lot, from its assessment."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from qc.acceptance.concerns import findings_for
from qc.assessment import Assessment
from qc.engine.piles import Mask, Piles
from qc.progress.finish import site_finish
from qc.progress.stretches import PileCounter, judged_stretches, piled_stretches, stations_on
from schemas.chainage import alignment
from schemas.results.acceptance import Acceptance
from schemas.results.progress import Extent, FilledStretch, HeldStretch, Output, SiteProgress


def daily_output(piles: Piles, chosen: Mask) -> Iterator[Output]:
    """What was built of the `chosen` piles, by day and rig. Those with no day come last."""
    rows = pd.DataFrame(
        {
            "day": piles.finished_day,
            "rig": piles.logged("rig"),
            "piles": 1,
            "trial": piles.trial,
            "replacement": (piles.planned("status") == "replacement") | piles.planned("replaces").notna(),
            "design_m": piles.designed("length_m"),
        }
    )
    sums = rows[chosen & piles.built].groupby(["day", "rig"], dropna=False).sum().reset_index()
    for day, rig, count, trial, replacement, design_m in sums.itertuples(index=False):
        yield Output(
            piles.records.site.id,
            day=None if pd.isna(day) else day.date(),
            rig=None if pd.isna(rig) else rig,
            piles=count,
            trial=trial,
            replacement=replacement,
            design_m=round(design_m, 3),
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
    whole, output = count(scope.members), tuple(daily_output(piles, scope.standing))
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
        design_m=round(float(piles.designed("length_m")[scope.standing].sum()), 3),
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
