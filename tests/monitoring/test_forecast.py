import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitoring.assessment import MonitoringAssessment
from monitoring.forecast import final_mm, forecast, to_come
from tests.sites import day, records, site

FILL = [{"time": day(-30), "height_m": 2}, {"time": day(0), "height_m": 4}]
WEEKLY = np.arange(0, 141, 7)


def exponential(days):
    return 400 - 300 * np.exp(-days / 80)


def hyperbolic(days):
    return 100 + 300 * days / (days + 60)


def forecast_of(values, days=WEEKLY, at=280, fill=FILL, plan=None):
    readings = [{"point": "S1", "time": day(int(n)), "value_mm": value} for n, value in zip(days, values, strict=True)]
    readings += [{"point": "S1", "time": day(-30 + n), "value_mm": 3 * n} for n in range(0, 30, 5) if fill]
    assessment = MonitoringAssessment(
        records(
            site(monitoring=plan or {}), points=[{"point": "S1", "type": "settlement"}], readings=readings, fill=fill
        )
    )
    found = forecast(assessment.series[0], assessment.works, day(at))
    assert final_mm(assessment.series[0], assessment.works) == (
        found.recommended.final_mm if found.recommended else None
    )
    rest = to_come(assessment.series[0], assessment.works)
    assert rest.reason in found.notes if rest.reason else rest.middle_mm == pytest.approx(found.remaining_mm)
    return found


@pytest.mark.parametrize(("curve", "methods"), [(exponential, ["asaoka", "three_point"]), (hyperbolic, ["hyperbolic"])])
def test_each_method_recovers_its_own_curve_from_the_last_stage_alone(curve, methods):
    result = forecast_of(curve(WEEKLY))
    for estimate in [result.recommended, *(result.methods[name] for name in methods)]:
        assert (estimate.final_mm, estimate.at_mm) == pytest.approx((400, curve(280)), rel=0.01)
    assert result.consolidation == pytest.approx(curve(140) / 400, abs=0.01)
    assert result.remaining_mm == pytest.approx(400 - curve(140), abs=4)


@settings(max_examples=25)
@given(st.integers(0, 2**31), st.sampled_from([exponential, hyperbolic]))
def test_noise_and_one_misread_staff_do_not_throw_it(seed, curve):
    values = curve(WEEKLY) + np.random.RandomState(seed).normal(0, 2, len(WEEKLY))
    values[seed % 20] += 40
    estimate = forecast_of(values).recommended
    assert estimate.low_mm < curve(280) < estimate.high_mm
    assert abs(estimate.at_mm - curve(280)) < 0.7 * (curve(280) - curve(140))


@pytest.mark.parametrize(
    ("values", "days", "says"),
    [
        (hyperbolic(WEEKLY[:4]), WEEKLY[:4], "Too little data"),
        (hyperbolic(np.arange(10)), np.arange(10), "Too little data"),
        (100 + WEEKLY * 1.0, WEEKLY, "not slowing"),
        (100 + WEEKLY**2 / 100, WEEKLY, "not slowing"),
        (-hyperbolic(WEEKLY), WEEKLY, "sign"),
    ],
)
def test_data_that_cannot_carry_a_forecast_give_none(values, days, says):
    result = forecast_of(values, days)
    assert (result.recommended, result.paving_from, result.remaining_mm) == (None, None, None)
    assert says in result.notes[0]("en")


def test_a_plate_that_has_stopped_has_nothing_to_come():
    result = forecast_of(np.full(len(WEEKLY), 200.0))
    assert (result.remaining_mm, result.paving_from) == (pytest.approx(0, abs=1e-6), day(140).date())


@pytest.mark.parametrize(
    ("plan", "expected"),
    [({}, 60 + 80 * np.log(300 * (1 - np.exp(-30 / 80)) / 5)), ({"allowance_mm": 3}, 80 * np.log(100))],
)
def test_paving_waits_for_the_allowance_and_for_two_quiet_months(plan, expected):
    assert (forecast_of(exponential(WEEKLY), plan=plan).paving_from - day(0).date()).days == pytest.approx(
        expected, abs=4
    )


@pytest.mark.parametrize("more", [{"fill": []}, {"plan": {"final_height_m": 6}}])
def test_no_paving_day_unless_the_fill_is_known_to_be_there(more):
    result = forecast_of(exponential(WEEKLY), **more)
    assert result.recommended
    assert result.paving_from is None
    assert "no paving day" in result.notes[0]("en")


@pytest.mark.parametrize(("heights", "start"), [([4.02, 3.96, 4.05, 3.99], 0), ([4, 4.1], 7), ([4, 3.0], 7)])
def test_the_last_stage_ignores_survey_scatter_but_not_thin_layers_or_unloading(heights, start):
    fill = FILL[:1] + [{"time": day(7 * n), "height_m": height} for n, height in enumerate(heights)]
    assert forecast_of(hyperbolic(WEEKLY), fill=fill).fitted_from == day(start)


def test_a_jump_in_the_latest_reading_is_flagged():
    result = forecast_of(exponential(WEEKLY) + 40 * (WEEKLY == 140))
    assert (result.paving_from, "jumps" in result.notes[-1]("en")) == (None, True)
