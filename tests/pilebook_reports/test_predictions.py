import numpy as np
import pytest

from design import prediction_notes as notes
from design import stability
from monitoring.assessment import MonitoringAssessment
from pilebook import Project, Refusal
from pilebook.demo.synthetic import DESIGN, SOFT_CLAY
from pilebook_reports.forecasts import with_predictions
from pilebook_reports.tables.predictions import prediction_tables
from qc.engine.piles import Piles
from schemas.settings.design_edits import alters_design
from schemas.settings.parsing import checked
from schemas.settings.site import Site
from schemas.wording.text import Text
from tests.sites import as_csv, day, records, site

LAYER_DAYS = np.array([0, 7, 14, 21, 50, 57, 64, 71])
FILL = [{"time": day(int(n)), "height_m": 0.5 * (k + 1)} for k, n in enumerate(LAYER_DAYS)]
INPUTS = {"radial_cm2_s": 0.0001, "stress_ratio": 3}
RATE = 0.01758
"""For those inputs, by hand: 8 × 0.000864 × (1 + 3 / 5.35) / (0.3864 × 1.26²) a day."""
DEEP = DESIGN | {"layers": [SOFT_CLAY, SOFT_CLAY | {"thickness_m": 3}]}
DAYS = np.arange(0, 200, 3)


def staged_mm(days, rate=RATE, each_mm=30):
    return each_mm * (1 - np.exp(-rate * np.maximum(np.asarray(days)[:, None] - LAYER_DAYS, 0))).sum(axis=1)


def forecast_of(values=(), days=DAYS, fill=FILL, point=None, rows=None, **settings):
    readings = [{"point": "S1", "time": day(int(n)), "value_mm": mm} for n, mm in zip(days, values, strict=False)]
    points = [{"point": "S1", "type": "settlement", "chainage": "K12+100", "offset_m": 0} | (point or {})]
    stored = records(site(**settings), points=points, readings=readings, fill=fill, **rows or {})
    monitoring = MonitoringAssessment(stored)
    return with_predictions(monitoring.series, monitoring.works, lambda: Piles(stored), now=day(30), at=day(100))[0]


def predicted(*args, **more):
    return forecast_of(*args, **more).prediction


def test_there_is_a_prediction_before_any_reading_and_no_slip_is_searched_for(monkeypatch):
    monkeypatch.delattr(stability, "critical")
    result = forecast_of(fill=FILL[:1], design=DESIGN, consolidation=INPUTS)
    final = 10 * (2 / 28.57 + 3.5 / 19.12)
    assert result.recommended is None
    assert result.prediction.final_mm == pytest.approx(final, rel=0.003)
    assert result.prediction.consolidation == pytest.approx(1 - np.exp(-30 * RATE), rel=0.003)
    assert result.prediction.at_mm == pytest.approx(final * (1 - np.exp(-100 * RATE)), rel=0.003)
    assert result.to_dict()["prediction"]["implied"]["radial_cm2_s"] is None


def test_a_known_coefficient_is_recovered_under_staged_fill_with_noise_and_a_misreading():
    for seed in range(8):
        values = staged_mm(DAYS) + np.random.RandomState(seed).normal(0, 2, len(DAYS))
        values[20 + seed] += 60
        implied = predicted(values, consolidation={"stress_ratio": 3}).implied_radial
        assert implied.value == pytest.approx(0.0001, rel=0.07)
        assert 0.00007 < implied.low < 0.0001 < implied.high < 0.00014


def test_where_the_piles_float_the_ranges_hold_and_the_scale_is_recovered():
    inputs = INPUTS | {"radial_cm2_s": 0.0005, "vertical_cm2_s": 0.005}
    times, mm = zip(*predicted([0, 0], days=[0, 198], design=DEEP, consolidation=inputs).curve, strict=True)
    values = 3 * np.interp(DAYS, [(time - day(0)).total_seconds() / 86400 for time in times], mm)
    values += np.random.RandomState(1).normal(0, 1, len(DAYS))
    found = predicted(values, design=DEEP, consolidation={"stress_ratio": 3})
    for implied, true in ((found.implied_radial, 0.0005), (found.implied_vertical, 0.005), (found.implied_scale, 3)):
        assert (implied.low or 0) < true < (implied.high or np.inf)
    assert found.implied_scale.value == pytest.approx(3, rel=0.03)
    assert found.implied_vertical.high < 0.05


def test_readings_that_no_theory_quite_follows_do_not_fix_a_wild_scale():
    ages = np.maximum(np.arange(0, 400, 4)[:, None] - LAYER_DAYS, 0)
    creeping = (32 * ages / (ages + 30) + 3.5 * (ages > 0)).sum(axis=1)
    design = DESIGN | {"layers": [SOFT_CLAY, SOFT_CLAY | {"thickness_m": 12, "modulus_mpa": 3.4}]}
    found = predicted(creeping, days=range(0, 400, 4), design=design, consolidation=INPUTS | {"drains_below": True})
    assert found.implied_scale.low < 1.2 * creeping[-1] / found.final_mm


def test_early_readings_cannot_tell_the_coefficient_from_the_scale():
    values = staged_mm(range(12), rate=0.002, each_mm=600) + np.random.RandomState(0).normal(0, 1, 12)
    found = predicted(values, days=range(12), design=DESIGN, consolidation=INPUTS)
    assert (found.implied_radial.value, found.implied_radial.low, found.implied_scale.high) == (None, None, None)
    assert notes.NOT_APART in found.notes


@pytest.mark.parametrize("values", [np.zeros(30), -staged_mm(DAYS), staged_mm(DAYS[:5])])
def test_a_plate_that_is_still_or_rising_or_barely_read_implies_nothing(values):
    found = predicted(values)
    assert found.implied_radial is None
    assert notes.TOO_FEW in found.notes


def test_what_is_lacking_is_said_and_the_rest_is_given():
    assert predicted(fill=[]).notes == (notes.NO_FILL,)
    no_coefficient = predicted(design=DESIGN)
    assert (no_coefficient.settled_mm, round(no_coefficient.final_mm)) == (None, 20)
    assert no_coefficient.notes[:2] == (notes.NO_COEFFICIENT, notes.HIGH_STRESS_RATIO.format(ratio=29))
    wrapped = forecast_of(
        staged_mm(DAYS), standard="wrapped", wrapped={"stress_ratio": 3}, consolidation={"radial_cm2_s": 0.0001}
    )
    assert wrapped.prediction.consolidation == pytest.approx(staged_mm([198])[0] / 240, rel=0.002)
    assert (wrapped.prediction.final_mm, wrapped.prediction.notes) == (None, (notes.WRAPPED,))
    assert prediction_tables([wrapped], "en")[1].rows == [["S1", "3", "0.1", "0.1 (0.084–0.12)"]]
    assert predicted(design=DESIGN, point={"offset_m": -30}).notes == (notes.UNTREATED,)


def test_the_ground_below_the_piles_drains_vertically():
    one_way, both = (
        predicted(fill=FILL[:1], design=DEEP, consolidation={"radial_cm2_s": 0.001, "drains_below": drains})
        for drains in (False, True)
    )
    degree = np.sqrt(4 / np.pi * 0.00864 * 30 / 3**2)
    assert one_way.final_mm - one_way.settled_mm == pytest.approx(one_way.below_mm * (1 - degree), rel=0.001)
    assert both.final_mm - both.settled_mm == pytest.approx(both.below_mm * (1 - 2 * degree), rel=0.001)
    assert notes.NO_VERTICAL in one_way.notes


def test_a_plate_zeroed_late_is_compared_from_its_own_zero():
    whole, late = (predicted([first, 9], days=[30, 60], design=DESIGN, consolidation=INPUTS) for first in (5, 0))
    at_zero = predicted([5], days=[30], design=DESIGN, consolidation=INPUTS).settled_mm
    assert late.settled_mm == pytest.approx(whole.settled_mm - at_zero)
    assert notes.LATE_ZERO in late.notes


def test_unloading_gives_back_a_tenth_and_surveys_are_no_load():
    def final_mm(fill):
        return predicted(fill=fill, design=DESIGN, consolidation=INPUTS).final_mm

    full, lower = final_mm(FILL), final_mm(FILL[:6])
    assert final_mm([*FILL, {"time": day(80), "height_m": 3.9}, {"time": day(90), "height_m": 4.03}]) == full
    unloaded = final_mm([*FILL, {"time": day(900), "height_m": 3, "event": "unload"}])
    assert unloaded == pytest.approx(full - 0.1 * (full - lower))


def test_a_plate_has_the_design_of_its_zone_and_of_the_piles_under_it():
    zones = [{"id": "Z", "chainage": ["K12+050", "K12+150"], "consolidation": {"radial_cm2_s": 0.003}}]
    assert predicted(design=DESIGN, consolidation=INPUTS, zones=zones).radial_cm2_s == 0.003
    assert (
        predicted(design=DESIGN, consolidation=INPUTS, zones=zones, point={"chainage": "K12+020"}).radial_cm2_s < 1e-3
    )
    changes = [{"ref": "C1", "from": "2026-04-01", "chainage": ["K12+050", "K12+150"], "pile": {"length_m": 8.5}}]
    assert predicted(design=DEEP, changes=changes).below_mm == 0
    built_before = {
        "piles": [{"pile": "P1", "chainage": "K12+101", "offset_m": 0}],
        "rig_log": [{"pile": "P1", "start": "2026-03-02 08:00", "end": "2026-03-02 08:20"}],
    }
    assert predicted(design=DEEP, changes=changes, rows=built_before).below_mm == predicted(design=DEEP).below_mm > 50


@pytest.mark.parametrize(("value", "advice"), [(2.5, "enter 0.0025, and if m²/year, 0.000792"), (2e-7, "enter 0.002")])
def test_a_coefficient_in_another_unit_is_refused_with_its_conversion(value, advice):
    with pytest.raises(Refusal, match=advice):
        checked(Site, site(consolidation={"radial_cm2_s": value}), Text("Correct:", "请更正："))


def test_a_coefficient_is_no_edit_of_the_design():
    old, new = (Site.model_validate(site(consolidation={"radial_cm2_s": value})) for value in (0.001, 0.002))
    assert not alters_design(old, new)


def test_a_stored_project_gives_the_prediction(tmp_path):
    project = Project.create(tmp_path, {"name": "Road", "sites": [site(design=DESIGN, consolidation=INPUTS)]})
    project.import_files(as_csv([{"point": "S1", "type": "settlement", "offset_m": 0}]), kind="points")
    project.import_files(as_csv(FILL), kind="fill")
    (result,) = project.forecast(as_of=day(3))
    assert result.prediction.consolidation == pytest.approx(1 - np.exp(-3 * RATE), rel=0.003)


def test_wrapped_columns_with_a_section_are_predicted_in_mm():
    clay = {name: value for name, value in SOFT_CLAY.items() if name not in ("side_friction_kpa", "vane_strength_kpa")}
    inputs = {"stress_ratio": 3, "settlement_factor": 1.2, "embankment": DESIGN["embankment"], "layers": [clay]}
    found = predicted(fill=FILL[:1], standard="wrapped", wrapped=inputs, consolidation={"radial_cm2_s": 0.0001})
    final = 1.2 * 10 * 5.5 / (4 * (1 + 2 * (0.5 / 1.26) ** 2))
    assert (found.final_mm, found.at_mm) == pytest.approx((final, final * (1 - np.exp(-100 * RATE))), rel=0.004)
