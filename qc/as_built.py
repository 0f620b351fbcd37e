"""What the records say of each pile, in the form that the as-built recalculation takes."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qc.assessment import Assessment
from qc.rules.measures import summary
from schemas.results.design import LoadTest

_SUNK_M = 0.3


def _least(assessment: Assessment, item: str) -> "pd.Series[float]":
    """Each pile's least measurement that stands."""
    results = [(r.subject, r.value) for r in assessment.results(item) if r.standing == "counted"]
    least = pd.DataFrame(results, columns=["pile", "value"]).astype({"value": "float64"}).groupby("pile")["value"].min()
    return assessment.table["pile"].map(least).astype("float64")


def as_recorded(assessment: Assessment) -> pd.DataFrame:
    """The piles as the as-built recalculation takes them. Where a log and an inspection differ, the lesser counts."""
    table, piles, top = assessment.table, assessment.piles, assessment.table["log.sleeve_position"]
    inspected, sound, replaces = _least(assessment, "length"), _least(assessment, "sleeve"), piles.planned("replaces")
    # A sleeve that stands proud of the pile is that much shorter in the ground, and one that has sunk leaves the head bare.
    sleeve = (
        (table["log.sleeve_length"] + top.clip(upper=0).fillna(0)).clip(lower=0).mask((sound == 0) | (top > _SUNK_M), 0)
    )
    built = piles.built & ~piles.cancelled
    return table[["pile", "zone", "offset_m"]].assign(
        chainage_m=table["chainage_m"].fillna(replaces.map(table.set_index("pile")["chainage_m"]).astype("float64")),
        built=built, cancelled=piles.cancelled, replacement=replaces.notna(),
        wanted=~table["pile"].isin(replaces[built]) & (replaces.isna() | built),
        north_m=piles.planned("north_m"), east_m=piles.planned("east_m"),
        built_north_m=piles.logged("north_m"), built_east_m=piles.logged("east_m"),
        design_m=piles.designed("length_m"), length_m=np.maximum(np.fmin(table["log.depth"], inspected), 0), inspected_m=inspected,
        sleeve_m=sleeve, sleeve_ok=sound, diameter_mm=_least(assessment, "diameter"), fill_m3=summary(piles, "fill_m3"),
    )  # fmt: skip


def load_tests(assessment: Assessment) -> Iterator[LoadTest]:
    chainages, places = assessment.table["chainage_m"], assessment.piles.position
    for kind in ("pile", "composite"):
        for result in assessment.results(f"{kind}_capacity"):
            if result.standing == "counted" and result.value is not None:
                at = chainages.iloc[places[result.subject]] if result.subject in places else np.nan
                yield LoadTest(result.subject, kind, None if np.isnan(at) else float(at), result.value, result.passed)
