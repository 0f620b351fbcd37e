import numpy as np
import pytest

from benchmarks.forecasts import cases_in, outcomes, summary
from benchmarks.settlement_series import slowing_plates, unslowing_plates
from monitoring.trend import Record

WEEKLY = np.arange(0.0, 211, 7)
SPACINGS = {
    "weekly": WEEKLY,
    "crowded early": np.concatenate([np.arange(30.0), [60, 110, 160, 210]]),
    "crowded late": np.concatenate([[0, 40, 80, 130], np.arange(180.0, 211)]),
    "with a gap": WEEKLY[(WEEKLY < 60) | (WEEKLY > 160)],
}


def slowing(day):
    """From 3.2 mm a day to 1.6."""
    return 3.2 * 303 * -np.expm1(-day / 303)


def spoilt(day, value, fault):
    value = value + np.random.default_rng(3).normal(0, 1.5, len(day))
    place = {"early": 2, "late": len(day) - 3}.get(fault.split()[0])
    if "step" in fault:
        value[place:] += 60
    elif "misread" in fault:
        value[place] += 60
    return value


@pytest.mark.parametrize("fault", ["none", "early misread", "late misread"])
@pytest.mark.parametrize("spacing", SPACINGS)
@pytest.mark.parametrize(
    ("law", "trend"),
    [(slowing, "slowing"), (lambda day: 2 * day, "not_slowing"), (lambda day: day + day**2 / 400, "not_slowing")],
)
def test_the_trend_does_not_depend_on_spacing_or_one_misreading(law, trend, spacing, fault):
    day = SPACINGS[spacing]
    assert Record.of(day, spoilt(day, law(day), fault)).trend == trend


@pytest.mark.parametrize("after", [30, 60, 150, 180])
def test_a_step_neither_hides_slowing_nor_feigns_it(after):
    step = 80 * (after < WEEKLY)
    record = Record.of(WEEKLY, slowing(WEEKLY) + step)
    assert (record.trend, Record.of(WEEKLY, 2 * WEEKLY + step).trend) == ("slowing", "not_slowing")
    assert record.value == pytest.approx(slowing(WEEKLY) + 80, abs=1)


def test_a_pause_among_crowded_early_readings_does_not_hide_slowing():
    day = SPACINGS["crowded early"]
    assert Record.of(day, slowing(day) - slowing(np.clip(day, 3, 17))).trend == "slowing"


def test_a_plate_that_slowed_and_then_speeds_up_is_refused():
    assert Record.of(WEEKLY, 300 * -np.expm1(-WEEKLY / 30) + np.maximum(WEEKLY - 150, 0)).trend == "not_slowing"


@pytest.mark.parametrize(
    ("day", "value", "trend"),
    [
        (WEEKLY, np.resize([0.0, 1, -1, 0.5], len(WEEKLY)), "still"),
        (WEEKLY, WEEKLY / 70, "still"),
        (WEEKLY, 8 * np.expm1(-WEEKLY / 20), "still"),
        ([0, 30, 60], [5, 5, 6], "still"),
        ([0, 30, 60], [5, 8, 9], "too_little"),
        ([0, 7, 14], [5, 5, 5], "too_little"),
        ([0, 90], [5, 5], "too_little"),
        (WEEKLY[:8], [0, 30, -25, 20, 35, -20, 40, 10], "too_little"),
        (WEEKLY, WEEKLY / 10, "not_slowing"),
    ],
)
def test_a_plate_that_has_not_moved_is_told_from_one_with_too_little_data(day, value, trend):
    record = Record.of(np.array(day, dtype=float), np.array(value, dtype=float))
    assert (record.trend, record.ensemble is not None) == (trend, trend == "still")


def test_the_same_curve_read_for_less_time_has_a_wider_interval():
    ratios = []
    for span in (20, 60, 400):
        day = np.linspace(0, span, 11)
        _, middle, high = Record.of(day, 300 * day / (day + span)).ensemble.to_come(2 * span)
        ratios.append(high / middle)
    assert ratios == pytest.approx([5.06, 2.25, 1.59], abs=0.05)


def test_the_interval_holds_on_curves_that_the_ensemble_lacks_without_being_idle():
    for _, rows in outcomes(slowing_plates(120, seed=7)).groupby("target"):
        found = summary(rows)
        assert found["forecast"] >= 100
        assert found["held"] >= 0.85 * found["forecast"]
        assert found["above"] <= 0.06 * found["forecast"]
        assert found["median width"] < 4


def test_steady_and_quickening_plates_are_seldom_given_a_forecast():
    assert sum(Record.of(*plate).ensemble is not None for plate in unslowing_plates(100, seed=7)) <= 5


def test_the_benchmark_cuts_each_stage_of_a_file(tmp_path):
    rows = [f"{day + 220 * stage},{slowing(day)},{2 + stage}" for stage in (0, 1) for day in WEEKLY]
    (tmp_path / "plate.csv").write_text("\n".join(["day,settlement_mm,height_m", *rows]), encoding="utf-8")
    cuts = [(case.group, case.day[-1], case.later_day) for case in cases_in(tmp_path)]
    assert cuts == [(group, day, 210) for group in ("earlier stages", "last stages") for day in (49, 70, 105, 154)]
