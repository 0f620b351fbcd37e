"""What the records say of each pile, in the form that the as-built recalculation takes."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from qc.assessment import Assessment
from qc.engine.designs import PileDesigns
from qc.engine.limits import LimitEvaluation
from qc.engine.piles import Numbers, Piles
from qc.rules.measures import summary_spans
from schemas.results.design import LoadTest

SUNK_SLEEVE_M = 0.3
"""A sleeve whose top is further below the pile top leaves the head bare, and counts as none. Pilebook's own choice."""


def _least_measured(assessment: Assessment, item: str) -> "pd.Series[float]":
    """Each pile's least counted result for one item."""
    places, least = assessment.piles.position, np.full(len(assessment.piles), np.nan)
    for result in assessment.results(item):
        if result.standing == "counted" and result.value is not None and result.subject in places:
            least[places[result.subject]] = np.fmin(least[places[result.subject]], result.value)
    return pd.Series(least)


def _working_sleeve_m(piles: Piles, sleeve_ok: "pd.Series[float]") -> "pd.Series[float]":
    """The length of sleeve that works in each pile. One that stands proud of the pile is that much shorter in the ground."""
    top_depth, length = piles.spans("sleeve_top_m"), piles.spans("sleeve_length_m")
    in_ground = pd.Series(length.low + np.fmin(top_depth.low, 0)).clip(lower=0)
    return in_ground.mask((sleeve_ok == 0) | (top_depth.high > SUNK_SLEEVE_M), 0)


def _least_fill_m3(piles: Piles) -> Numbers:
    """The least stone in each pile's least length. Where the depth is a range, some of the stone may lie below that."""
    depth, share = summary_spans(piles, "depth_m").at_least(0), np.ones(len(piles))
    has_two_ends = depth.ranged & np.isfinite(depth.high)
    share[has_two_ends] = depth.low[has_two_ends] / depth.high[has_two_ends]
    return summary_spans(piles, "fill_m3").at_least(0).low * share


def _stacks(assigned: PileDesigns) -> "pd.Series[Any]":
    """The changes that each pile is under."""
    return pd.Series(assigned.stacks, dtype=object).take(assigned.design_of).reset_index(drop=True)


def as_recorded(assessment: Assessment) -> pd.DataFrame:
    """The piles as the as-built recalculation takes them. Where a log and an inspection differ, the lesser counts.

    A range counts by its worse end, and a bound that is open on that side, such as a depth of <5, earns no credit.
    """
    piles = assessment.piles
    inspected_m, sleeve_ok = _least_measured(assessment, "length"), _least_measured(assessment, "sleeve")
    replaces, built = piles.planned("replaces"), piles.built & ~piles.cancelled
    names, stations = pd.Series(piles.names), pd.Series(piles.station_m)
    if replaces.count():
        stations = stations.fillna(replaces.map(stations.set_axis(piles.names)).astype("float64"))
    depth = LimitEvaluation(next(rule for rule in assessment.standard.limit_rules if rule.id == "log.depth"), piles)
    columns = {
        "pile": names,
        "zone": piles.zones,
        "offset_m": piles.placing.offset_m,
        "chainage_m": stations,
        "built": built,
        "cancelled": piles.cancelled,
        "replacement": replaces.notna(),
        "wanted": ~names.isin(replaces[built].dropna()) & (replaces.isna() | built),
        "north_m": piles.planned("north_m"),
        "east_m": piles.planned("east_m"),
        "built_north_m": piles.logged("north_m"),
        "built_east_m": piles.logged("east_m"),
        "changes": _stacks(piles.assigned),
        "last_changes": _stacks(piles.designs_on(dt.date.max)),
        "design_m": piles.designed("length_m"),
        "design_sleeve_m": piles.designed("own_sleeve_m"),
        "design_spacing_m": piles.designed("spacing_m"),
        "length_m": np.maximum(np.fmin(depth.least, inspected_m), 0),
        "inspected_m": inspected_m,
        "sleeve_m": _working_sleeve_m(piles, sleeve_ok),
        "sleeve_ok": sleeve_ok,
        "diameter_mm": _least_measured(assessment, "diameter"),
        "fill_m3": _least_fill_m3(piles),
    }
    return pd.DataFrame(columns)


def load_tests(assessment: Assessment) -> Iterator[LoadTest]:
    """The site's counted load tests, each with the chainage of its pile if that is known."""
    chainages, places = assessment.piles.station_m, assessment.piles.position
    for kind, item in (("pile", "pile_capacity"), ("composite", "composite_capacity")):
        for result in assessment.results(item):
            if result.standing == "counted" and result.value is not None:
                at = chainages[places[result.subject]] if result.subject in places else np.nan
                chainage_m = None if np.isnan(at) else float(at)
                assigned, place = assessment.piles.assigned, places.get(result.subject)
                change = None if place is None else assigned.names[assigned.design_of[place]]
                yield LoadTest(result.subject, kind, chainage_m, result.value, passed=result.passed, change=change)
