"""A plate's settlement with time by the design, under the fill on record, and the coefficients that its readings imply."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from design import consolidation, wrapped_columns, wrapped_settlement
from design import prediction_notes as notes
from design.back_analysis import BackFit, back_fit
from design.column import served_diameter_m
from design.fill_settlement import final_settlements, modulus_stress_ratio
from design.slices import Numbers
from schemas.results.consolidation import Curve, PlateHistory, Prediction
from schemas.settings.site import Site
from schemas.wording.text import Text

HIGH_STRESS_RATIO = 10
"""A ratio from the moduli that is above this is remarked on. Pilebook's own choice, as are the next two."""
_POOR_FIT_SHARE, _POOR_FIT_MM = 0.03, 3
_ZERO_MM = 1
_DAY = dt.timedelta(days=1)
_THE_END_D = 1e12
_MOST_STEPS = 60


def _stress_ratio(site: Site) -> float | None:
    """The stated ratio, or else that of the design's moduli, or else a wrapped column's n."""
    if site.consolidation.stress_ratio:
        return site.consolidation.stress_ratio
    return modulus_stress_ratio(site.design, site.pile) if site.design else site.wrapped.stress_ratio


def _has_settlement(site: Site) -> bool:
    """Whether the design gives a settlement in mm."""
    return bool(site.design) or wrapped_settlement.applies(site)


def _final_settlements(site: Site, heights_m: Numbers, offset_m: float) -> tuple[Numbers, Numbers]:
    if site.design:
        return final_settlements(site.design, site.pile, heights_m, offset_m)
    return wrapped_settlement.under_fill(site.wrapped, wrapped_columns.as_designed(site), heights_m, offset_m)


def _treated_half_width_m(site: Site) -> float:
    """How far from the centreline the piles reach, or infinity if the design does not say."""
    if site.design:
        return site.design.embankment.toe_m + site.design.treated_beyond_toe_m
    fill = site.wrapped.embankment if site.standard == "wrapped" else None
    return fill.toe_m + (site.wrapped.beyond_edge_m or 0) if fill else np.inf


class _Ground:
    """The ground under one plate, and its loads. Without design inputs, settlement is counted in metres of fill."""

    def __init__(self, site: Site, plate: PlateHistory) -> None:
        self.start, self.stress_ratio = plate.fill[0][0], _stress_ratio(site)
        load_days, heights = self.days(time for time, _ in plate.fill), np.array([height for _, height in plate.fill])
        # Of very many steps, those that are kept include the last and each at which the load turns.
        turns = np.diff(np.sign(np.diff(heights, prepend=0)), append=0) != 0
        kept = turns | (np.arange(len(heights)) % -(-len(heights) // _MOST_STEPS) == 0)
        self._load_days, heights = load_days[kept], heights[kept]
        self._within_mm, self._below_mm, self._path_m = heights, heights * 0, 0.0
        if (inputs := site.section_inputs) and _has_settlement(site):
            self._within_mm, self._below_mm = _final_settlements(site, heights, plate.offset_m or 0)
            below_m = sum(layer.thickness_m for layer in inputs.layers or ()) - site.pile.length_m
            self._path_m = below_m / 2 if site.consolidation.drains_below else below_m
        self.has_below = bool(self._below_mm.any())
        self.mostly_below = bool(self._below_mm.max() > self._within_mm.max())
        self._radial_rate = consolidation.radial_rate(
            1,
            diameter_m=site.pile.diameter_mm / 1000,
            served_m=served_diameter_m(site.pile),
            stress_ratio=self.stress_ratio or 0,
        )

    def days(self, times: Iterable[dt.datetime]) -> Numbers:
        """Times as days since the first fill."""
        return np.array([(time - self.start) / _DAY for time in times])

    def _radially(self, finals_mm: Numbers, coefficients: Numbers, days: Numbers) -> Numbers:
        rates = self._radial_rate * coefficients
        return consolidation.staged(consolidation.radial_degree, rates, self._load_days, finals_mm, days)

    def within(self, coefficients: Numbers, days: Numbers) -> Numbers:
        """The settlement within the piles' depth."""
        return self._radially(self._within_mm, coefficients, days)

    def overall(self, coefficients: Numbers, days: Numbers) -> Numbers:
        """All the settlement, as though the ground below the piles drained to them too."""
        return self._radially(self._within_mm + self._below_mm, coefficients, days)

    def below(self, coefficients: Numbers, days: Numbers) -> Numbers:
        """The settlement below the piles."""
        if not self.has_below:
            return np.zeros((len(coefficients), len(days)))
        rates = consolidation.vertical_rate(1, self._path_m) * coefficients
        return consolidation.staged(consolidation.vertical_degree, rates, self._load_days, self._below_mm, days)

    def settlement(self, radial: float, vertical: float, days: Numbers) -> Numbers:
        """Both parts together, for one pair of coefficients."""
        return np.asarray(self.within(np.array([radial]), days)[0] + self.below(np.array([vertical]), days)[0])

    def curve(self, days: Numbers, values_mm: Numbers) -> Curve:
        """Days and settlements, for drawing."""
        return tuple((self.start + day * _DAY, mm) for day, mm in zip(days.tolist(), values_mm.tolist(), strict=True))


def _assumptions(site: Site, plate: PlateHistory, ground: _Ground) -> Iterator[Text]:
    """What the prediction lacks, and what it takes in its place."""
    inputs = site.consolidation
    if not inputs.radial_cm2_s:
        yield notes.NO_COEFFICIENT
    elif ground.has_below and not inputs.vertical_cm2_s:
        yield notes.NO_VERTICAL
    if not _has_settlement(site):
        yield notes.WRAPPED if site.standard == "wrapped" else notes.NO_DESIGN
    elif plate.offset_m is None:
        yield notes.NO_OFFSET
    if ground.stress_ratio is None:
        yield notes.NO_STRESS_RATIO
    elif site.design and not inputs.stress_ratio and ground.stress_ratio > HIGH_STRESS_RATIO:
        yield notes.HIGH_STRESS_RATIO.format(ratio=round(ground.stress_ratio))


def _by_design(
    result: Prediction, site: Site, plate: PlateHistory, ground: _Ground, drawn: Numbers, at: float
) -> Prediction:
    """Adds the design's own figures, as far as its inputs go."""
    radial = site.consolidation.radial_cm2_s
    vertical = site.consolidation.vertical_cm2_s or radial
    end = np.array([_THE_END_D])
    if not (radial and vertical):
        if not _has_settlement(site):
            return result
        # With no coefficient, each load is taken to have done all its work before the next.
        final, below = ground.settlement(1e6, 1e6, end)[0], ground.below(np.array([1e6]), end)[0, 0]
        return replace(result, final_mm=float(final), below_mm=float(below))
    first = plate.readings[0] if plate.readings else (ground.start, 0)
    days = np.array([*ground.days([first[0], result.on]), at, _THE_END_D])
    zero, settled, later, final = ground.settlement(radial, vertical, days).tolist()
    result = replace(
        result,
        radial_cm2_s=radial,
        vertical_cm2_s=vertical if ground.has_below else None,
        consolidation=min(settled / final, 1) if final > 0 else None,
    )
    if not _has_settlement(site):
        return result
    # A first reading that is not nought carries on from an earlier zero, which is taken to precede the fill.
    zero = zero if abs(first[1]) < _ZERO_MM else 0
    drawn = drawn[drawn >= days[0]] if zero else drawn
    below_mm = ground.below(np.array([vertical]), days)[0]
    return replace(
        result,
        notes=(*result.notes, *([notes.LATE_ZERO] if zero >= _ZERO_MM else [])),
        settled_mm=settled - zero,
        at_mm=later - zero,
        final_mm=final - zero,
        below_mm=float(below_mm[-1] - (below_mm[0] if zero else 0)),
        curve=ground.curve(drawn, ground.settlement(radial, vertical, drawn) - zero),
    )


def _doubts(fit: BackFit, ground: _Ground, values_mm: Numbers) -> Iterator[Text]:
    if fit.scale.value is None:
        yield notes.NOT_APART
    if fit.ranges[0].value is None and ground.mostly_below:
        yield notes.MOSTLY_BELOW
    if fit.misfit_mm > max(_POOR_FIT_SHARE * float(np.ptp(values_mm)), _POOR_FIT_MM):
        yield notes.POOR_FIT


def _by_readings(result: Prediction, site: Site, plate: PlateHistory, ground: _Ground, drawn: Numbers) -> Prediction:
    """Adds what the readings imply. The fitted curve covers only their span, since it is no forecast."""
    days, values = ground.days(time for time, _ in plate.readings), np.array([mm for _, mm in plate.readings])
    fit = back_fit(days, values, ground.within, ground.below if ground.has_below else None)
    if fit is None:
        return replace(result, notes=(*result.notes, notes.TOO_FEW))
    overall = back_fit(days, values, ground.overall) if ground.has_below else fit
    drawn = drawn[(drawn >= days[0]) & (drawn <= days[-1])]
    fitted = fit.zero_mm + fit.best_scale * ground.settlement(fit.coefficients[0], fit.coefficients[-1], drawn)
    return replace(
        result,
        notes=(*result.notes, *_doubts(fit, ground, values)),
        implied_radial=fit.ranges[0],
        implied_vertical=fit.ranges[1] if ground.has_below else None,
        implied_overall=overall.ranges[0] if overall else None,
        implied_scale=fit.scale if _has_settlement(site) else None,
        fitted_curve=ground.curve(drawn, fitted),
    )


def predict(site: Site, plate: PlateHistory, *, now: dt.datetime, at: dt.datetime) -> Prediction:
    """The prediction for a plate on the day `at`, if no more fill goes on. `site` has the design that holds under it."""
    result = Prediction(on=plate.readings[-1][0] if plate.readings else now, notes=plate.doubts)
    if not plate.fill:
        return replace(result, notes=(*result.notes, notes.NO_FILL))
    if abs(plate.offset_m or 0) > _treated_half_width_m(site):
        return replace(result, notes=(notes.UNTREATED,))
    ground = _Ground(site, plate)
    result = replace(
        result, stress_ratio=ground.stress_ratio, notes=(*result.notes, *_assumptions(site, plate, ground))
    )
    on, target = ground.days([result.on, at]).tolist()
    drawn = np.unique([*np.linspace(0, max(on, 0), 100), *np.linspace(0, max(on, target, 0), 60)])
    return _by_readings(_by_design(result, site, plate, ground, drawn, at=target), site, plate, ground, drawn)
