"""The design method of a Project: it gathers what construction and monitoring recorded, and hands it to the recalculation."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd

from monitoring.forecast import final_mm
from monitoring.rules import CENTRE_M
from monitoring.watch import Watch
from pilebook._assessments import kept
from pilebook._core import Core
from qc.assessment import Assessment
from qc.measures import summary
from schemas.design import DesignReview, LoadTest, Plate
from schemas.errors import Refusal
from schemas.settings import Site, overlaid
from schemas.settings_check import checked
from schemas.text import Text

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


def _load_tests(assessment: Assessment) -> Iterator[LoadTest]:
    chainages, places = assessment.table["chainage_m"], assessment.piles.position
    for kind in ("pile", "composite"):
        for result in assessment.results(f"{kind}_capacity"):
            if result.standing == "counted" and result.value is not None:
                at = chainages.iloc[places[result.subject]] if result.subject in places else np.nan
                yield LoadTest(result.subject, kind, None if np.isnan(at) else float(at), result.value, result.passed)


def _plates(watch: Watch) -> Iterator[Plate]:
    for track in watch.tracks:
        if track.type == "settlement" and len(track.time) and abs(track.point["offset_m"]) <= CENTRE_M:
            fill = watch.works.fill_over(track.point)
            chainage = track.point["chainage"] if pd.notna(track.point["chainage"]) else None
            height = float(fill.height[-1]) if fill else None
            yield Plate(track.name, chainage, height, float(track.total[-1]), final_mm(track, watch.works))


class Designed(Core):
    def design(self, site: str | None = None) -> list[DesignReview]:
        """Chapter 3 recalculated, as designed and bay by bay as built, for one site or for each."""
        from design.review import review

        def work(_: object, chosen: Site) -> DesignReview:
            if chosen.design is None:
                return review(chosen, pd.DataFrame(), (), ())
            assessment = self._assessment(chosen.id)
            return review(
                chosen, as_recorded(assessment), list(_load_tests(assessment)), list(_plates(self._watch(chosen.id)))
            )

        return kept(self._store, site, True, "design", work)

    def try_design(self, changes: Mapping[str, Any], site: str | None = None) -> DesignReview:
        """The site's design with some settings changed, such as {"pile": {"spacing_m": 1.1}}. Nothing is stored."""
        from design.review import review

        raw = overlaid(self.settings.site(site).model_dump(exclude={"zones"}), dict(changes))
        lead = Text("That design cannot be calculated. Correct these:", "该方案无法计算。请更正以下各项：")
        return review(checked(Site, raw, lead), pd.DataFrame(), (), ())

    def calculation_inputs(
        self, method: Literal["shear_strength", "defects"], site: str | None = None
    ) -> dict[str, Any]:
        """Inputs for `calculate`: the site's own section for its shear strength, or its dynamic probes for their statistics."""
        from design.review import review
        from pilebook import _site_inputs

        chosen = self.settings.site(site)
        if method == "defects":
            return _site_inputs.probe_inputs(self._assessment(chosen.id))
        if method != "shear_strength":
            raise Refusal(
                Text(
                    "A site gives inputs only for shear_strength and defects.",
                    "工点只能为 shear_strength 和 defects 提供计算参数。",
                )
            )
        return _site_inputs.shear_inputs(chosen, next(iter(review(chosen, pd.DataFrame(), (), ()).designs), None))
