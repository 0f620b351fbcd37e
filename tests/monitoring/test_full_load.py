import numpy as np
import pytest

from monitoring.assessment import MonitoringAssessment
from monitoring.forecast import forecast, to_come
from tests.sites import day, records, site

PLAN = {"final_height_m": 4, "surcharge_m": 1}
FULL = [{"time": day(-30), "height_m": 2}, {"time": day(0), "height_m": 5}]
UNLOADED = [*FULL, {"time": day(205), "height_m": 4, "event": "unload"}]
LOADED, AFTER = np.arange(0, 201, 10), np.arange(210, 301, 10)


def settled(days):
    return 600 - 500 * np.exp(-days / 80)


def results(after=(), fill=UNLOADED, plan=PLAN, loaded=LOADED):
    values = [*zip(loaded, settled(loaded), strict=True), *zip(AFTER, settled(200) + np.array(after), strict=False)]
    found = MonitoringAssessment(
        records(
            site(monitoring=plan),
            points=[{"point": "S1", "type": "settlement"}],
            readings=[{"point": "S1", "time": day(int(n)), "value_mm": value} for n, value in values],
            fill=fill,
        )
    )
    return forecast(found.series[0], found.works, day(600)), to_come(found.series[0], found.works)


def said(result):
    return " ".join(note("en") for note in result.notes)


REBOUND = -12 * (1 - np.exp(-(AFTER - 205) / 40))
IN_STEPS = [*FULL, *({"time": day(n), "thickness_m": 0.5, "event": "unload"} for n in (205, 245))]
BY_SECTION = [*(row | {"section": "K12+100"} for row in FULL), UNLOADED[-1]]


@pytest.mark.parametrize(
    ("fill", "plan"), [(UNLOADED, PLAN), (IN_STEPS, PLAN), (IN_STEPS[:-1], PLAN), (BY_SECTION, PLAN), (IN_STEPS, {})]
)
def test_after_unloading_the_full_load_is_a_bound_and_rebound_adds_to_what_is_to_come(fill, plan):
    result, rest = results(REBOUND, fill, plan)
    shown = result.to_dict()
    assert (shown["upper_bound"], shown["trend"], result.unloaded_at) == (True, "slowing", day(205))
    assert shown["recommended"]["final_low_mm"] < 590 < 610 < shown["recommended"]["final_high_mm"]
    assert result.recommended.final_mm == pytest.approx(600, abs=2)
    assert (rest.middle_mm, rest.upper_bound) == (pytest.approx(600 - settled(200) - REBOUND[-1], abs=2), True)
    assert (rest.low_mm, rest.high_mm) == pytest.approx(
        (shown["remaining_low_mm"], shown["remaining_high_mm"]), abs=0.1
    )
    assert "upper bound" in said(result)
    assert "rising" not in said(result)
    assert result.paving_from == day(300).date()


def test_a_plate_past_the_recommended_final_takes_the_top_of_the_interval():
    result, rest = results([20, 40, 55])
    assert result.recommended.final_mm == result.recommended.final_high_mm
    assert rest.middle_mm == rest.high_mm > 0
    assert "has since passed" in said(result)


def test_a_plate_past_the_bound_has_no_figure_until_its_later_readings_give_one():
    result, rest = results(np.arange(1, 11) * 50)
    assert (rest.trend, rest.middle_mm, result.recommended, result.upper_bound) == ("beyond_bound", None, None, False)
    assert "settled past" in rest.reason("en")
    result, rest = results(500 * (1 - np.exp(-(AFTER - 200) / 25)))
    assert (rest.trend, rest.upper_bound, result.fitted_from) == ("slowing", False, day(210))
    assert "settled past" in said(result)


def test_without_a_forecast_under_the_full_load_the_later_readings_count():
    assert results(np.zeros(10), loaded=LOADED[-3:])[1].trend == "still"
    result, rest = results(REBOUND, loaded=LOADED[-3:])
    assert (rest.middle_mm, "rebounding" in said(result), "sign" in said(result)) == (None, True, False)


def test_a_surcharge_that_is_put_back_is_the_present_load():
    result, _ = results([0, 1], [*UNLOADED, {"time": day(208), "height_m": 5}])
    assert (result.upper_bound, result.trend) == (False, "too_little")


def test_a_pavement_leaves_the_bound_and_has_no_paving_day():
    result, _ = results(REBOUND, [*UNLOADED, {"time": day(290), "event": "pave"}])
    assert (result.upper_bound, result.paving_from) == (True, None)


@pytest.mark.parametrize("plan", [PLAN, {}])
def test_heights_that_sink_with_the_ground_are_one_load(plan):
    surveys = [{"time": day(int(n)), "height_m": 5.1 - settled(n) / 1000} for n in LOADED[1:]]
    assert results(fill=FULL + surveys, plan=plan)[0].fitted_from == day(0)


@pytest.mark.parametrize("plan", [PLAN, {}])
def test_a_top_up_keeps_the_record_and_widens_the_interval_by_its_load(plan):
    plain, _ = results(fill=FULL, plan=plan)
    result, _ = results(fill=[*FULL, {"time": day(185), "thickness_m": 0.3}], plan=plan)
    assert (result.fitted_from, "topped up by 0.3 m" in said(result)) == (day(0), True)
    assert result.remaining_high_mm - plain.remaining_high_mm == pytest.approx(600 * 0.3 / 5.3, abs=1)


@pytest.mark.parametrize(
    ("when", "thickness", "plan"), [(185, 0.6, PLAN), (15, 0.3, PLAN), (185, 0.3, PLAN | {"surcharge_m": 1.3})]
)
def test_a_thick_layer_an_early_one_or_one_that_completes_the_plan_is_a_new_load(when, thickness, plan):
    result, _ = results(fill=[*FULL, {"time": day(when), "thickness_m": thickness}], plan=plan)
    assert result.fitted_from == (day(20) if when == 15 else None)


def test_no_paving_day_until_the_surcharge_is_complete():
    result, _ = results(fill=FULL, plan=PLAN | {"surcharge_m": 2})
    assert (result.paving_from, "More is to come" in said(result)) == (None, True)
    result, _ = results(fill=FULL)
    assert (result.paving_from > day(200).date(), "surcharge could come off" in said(result)) == (True, True)
