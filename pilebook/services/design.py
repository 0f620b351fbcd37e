"""Gathers what construction and monitoring recorded, and hands it to the design recalculation."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from data.db import strength_runs
from monitoring.assessment import MonitoringAssessment
from monitoring.forecast import final_mm
from monitoring.full_load import unloading_began
from monitoring.layout import CENTRE_M
from pilebook import own_packages
from pilebook.services.cache import cached
from pilebook.services.lot_filters import lot_scope, review_of
from pilebook.services.session import Service, Session
from qc.as_built import as_recorded, load_tests
from schemas.errors import Refusal
from schemas.results.design import DesignReview, Plate
from schemas.settings.parsing import checked
from schemas.settings.site import Site, overlaid
from schemas.wording.text import Text


def _plates(monitoring: MonitoringAssessment) -> Iterator[Plate]:
    """The settlement plates near the centreline that have been read, to compare with the design."""
    for series in monitoring.series:
        if series.type == "settlement" and len(series.time) and abs(series.point["offset_m"]) <= CENTRE_M:
            fill = monitoring.works.fill_over(series.point, before=unloading_began(series, monitoring.works))
            chainage = series.point["chainage"] if pd.notna(series.point["chainage"]) else None
            height = float(fill.height[-1]) if fill else None
            yield Plate(
                series.name,
                chainage,
                height_m=height,
                measured_mm=float(series.total[-1]),
                final_mm=final_mm(series, monitoring.works),
            )


def _as_designed(site: Site) -> DesignReview:
    """The review of the design alone, with no piles, load tests or plates."""
    from design.review import review

    return review(site, piles=pd.DataFrame(), tests=(), plates=())


class DesignService(Service):
    """Recalculates a site's design."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        own_packages.require("design")

    def design(self, site: str | None = None, *, lot: str | None = None) -> list[DesignReview]:
        from design.review import review

        if lot is not None:
            scope = lot_scope(self._session, site, lot)
            return [review_of(scope, *self.design(scope.site.id))]

        def work(_: object, chosen: Site) -> DesignReview:
            if not chosen.has_section and not chosen.changes:
                return _as_designed(chosen)
            assessment = self._session.assessment(chosen.id)
            return review(
                chosen,
                piles=as_recorded(assessment),
                tests=list(load_tests(assessment)) if chosen.has_section else [],
                plates=list(_plates(self._session.monitoring(chosen.id))) if chosen.has_section else [],
            )

        return list(map(self._with_strength, cached(self._session.store, site, every=True, name="design", work=work)))

    def _with_strength(self, review: DesignReview) -> DesignReview:
        """The review with the results of strength reduction that are kept, and their advisories. Nothing is solved."""
        from design.site_strength import judged

        if not review.designs or not (site := review.designs[0].settings):
            return review
        with self._session.store.read() as repository:
            results = strength_runs.kept(repository, site.id)
        check = judged(site, review, results) if results or (site.design and site.monitoring.important) else None
        return replace(review, strength=check, findings=(*review.findings, *check.findings)) if check else review

    def try_design(self, changes: Mapping[str, Any], site: str | None = None) -> DesignReview:

        raw = overlaid(self._session.settings.site(site).own_settings(), dict(changes))
        lead = Text("That design cannot be calculated. Correct these:", "该方案无法计算。请更正以下各项：")
        return _as_designed(checked(Site, raw, lead))

    def calculation_inputs(
        self, method: Literal["shear_strength", "defects"], site: str | None = None
    ) -> dict[str, Any]:
        from pilebook.services import method_inputs

        chosen = self._session.settings.site(site)
        if method == "defects":
            return method_inputs.probe_inputs(self._session.assessment(chosen.id))
        if method != "shear_strength":
            raise Refusal(
                Text(
                    "A site gives inputs only for shear_strength and defects.",
                    "工点只能为 shear_strength 和 defects 提供计算参数。",
                )
            )
        return method_inputs.shear_inputs(
            chosen, next(iter(_as_designed(chosen.model_copy(update={"changes": ()})).designs), None)
        )
