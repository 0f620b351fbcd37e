import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitoring import rates, times
from tests.monitoring.builders import bare, plate, status, unmet
from tests.sites import day, monitored, series


@pytest.mark.parametrize(
    ("readings", "rate"),
    [
        ([(day(0), 50), (day(3), 53), (day(3, 16), 73)], 20),
        ([(day(0), 50), (day(3), 47), (day(3, 16), 27)], -20),
        ([(day(0), 0), (day(1), 20), (day(1, 12), 5), (day(1, 16), 6)], -14),
        ([(day(0), 0), (day(0, 11), 6), (day(1), 11)], 11),
        ([(day(0, 12), 0), (day(1), 10)], 12),
        ([(day(0, 13), 0), (day(1), 10)], 10),
        ([(bare(0), 58), (day(1, 17), 70)], 12),
        ([(bare(0), 0), (day(3, 17), 12)], 4),
        ([(day(0, 12), 0), (bare(3), 10)], 4),
        ([(day(0, 17), 0), (bare(1), 9)], 9),
        ([(bare(0), 0), (bare(2), 12)], 6),
        ([(bare(0), 0), (day(0, 22), 9)], 9),
        ([(day(0, 22), 0), (bare(2), 19), (day(2, 22), 20)], 10),
        ([(bare(0), 51), (day(0), 50), (day(1, 17), 63)], 12),
        ([(bare(0), 0), (day(1), 20), (day(2, 7), 21), (day(2, 20), 23)], 2),
        ([(day(0), 0), (day(1, 20), 12)], 8),
    ],
)
def test_the_rate_of_the_last_reading(readings, rate):
    assert plate(*readings).rate[-1] == pytest.approx(rate)


@pytest.mark.parametrize("hours", [1, 6, 8, 12])
def test_a_loggers_midnight_is_a_time_like_any_other(hours):
    history = plate(*((day(0, hour), hour / 24 * 7) for hour in range(0, 120, hours)))
    assert history.speed.max() == pytest.approx(7)


def test_a_loggers_last_midnight_before_a_silence_is_too():
    readings = [(day(0, hour), 0) for hour in (6, 12, 18, 24)]
    assert plate(*readings, (day(2, 12), 9)).rate[-1] == 6


@pytest.mark.parametrize(
    ("minutes", "bare_date"),
    [((60, 60, 65), False), ((60, 60, 66), True), ((720, 720, 720), False), ((721, 721, 721), True), ((60, 60), True)],
)
def test_what_makes_steps_a_loggers(minutes, bare_date):
    time = np.datetime64("2026-07-01", "us") + np.cumsum([0, *minutes]).astype("timedelta64[m]")
    assert times.hourless(time)[0] == bare_date


@given(st.integers(0, 2**31))
def test_a_loggers_noise_raises_nothing(seed):
    noise = np.random.RandomState(seed).uniform(-1, 1, 24 * 6)
    history = plate(*((day(0, hour), hour / 24 * 3 + each) for hour, each in enumerate(noise)))
    assert history.level.max() == rates.NORMAL


@given(st.lists(st.tuples(st.integers(1, 90), st.integers(-200, 200)), min_size=2, max_size=25))
def test_rates_agree_with_their_definition(steps):
    hours, values = np.cumsum([gap for gap, _ in steps]), np.array([value / 10 for _, value in steps])
    expected = []
    for place, (now, value) in enumerate(zip(hours, values, strict=True)):
        ages = now - hours[:place]
        means = [abs(value - values[n]) * 24 / age for n, age in enumerate(ages) if age >= 20][-1:]
        expected.append(
            max(means + [abs(value - values[n]) for n, age in enumerate(ages) if age <= 24], default=np.nan)
        )
    time = np.datetime64("2026-01-01T00:30", "us") + hours.astype("timedelta64[h]")
    assert np.abs(rates.rates(time, values)) == pytest.approx(expected, abs=1e-8, nan_ok=True)


def with_plate(*readings, **more):
    rows = [{"point": "S1", "time": time, "value_mm": value} for time, value in readings]
    now = (readings[-1][0] - day(0, 0)).days
    return status(now, readings=rows + series("T1", 0, 0, start=now - 1), **more)


def test_one_reading_gives_no_rate():
    result = with_plate((day(2), 5))
    assert (result.points[0].rate, result.points[0].level, unmet(result)) == (None, "unrated", ["rates"])


@pytest.mark.parametrize(("total", "level"), [(1, "unrated"), (19, "warning"), (21, "alarm")])
def test_one_reading_is_still_held_to_its_total_limit(total, level):
    points = [row | {"total_limit_mm": 20} for row in monitored()["points"]]
    result = with_plate((day(2), total), points=points)
    assert (result.points[0].level, [event.rate for event in result.events]) == (level, [0] * (total > 1))


def test_a_point_with_only_a_total_limit_needs_no_rate():
    points = [*monitored()["points"], {"point": "B1", "type": "structure", "total_limit_mm": 20}]
    result = status(points=points, readings=monitored()["readings"] + series("B1", 3, start=2))
    assert (result.points[2].level, result.may_fill) == ("normal", True)


@pytest.mark.parametrize(
    ("first", "last", "may_fill"),
    [
        (day(2), day(2, 9), False),
        (day(1, 13), day(2), False),
        (day(1, 12), day(2), True),
        (day(1, 17), bare(2), True),
        (bare(2), day(2, 20), False),
    ],
)
def test_two_readings_must_span_a_day(first, last, may_fill):
    assert with_plate((first, 0), (last, 0)).may_fill == may_fill


def test_one_reading_with_no_hour_spans_none():
    assert not with_plate((bare(2), 0)).may_fill


@pytest.mark.parametrize(
    ("last", "layer", "may_fill"),
    [(3, 2, True), (4, 2, False), (4, 0, False), (4, 4, False), (4, -1, True)],
)
def test_a_mean_over_a_long_gap_says_nothing_of_a_layer_within_it(last, layer, may_fill):
    fill = [{"time": day(layer, 7), "height_m": 1}]
    assert with_plate((day(0), 0), (day(last), 20), fill=fill).may_fill == may_fill


def test_any_layer_of_any_section_within_the_last_gap_counts():
    fill = [{"time": day(n, 7), "thickness_m": 0.3, "section": at} for n, at in ((-2, "a"), (-2, "b"), (3, "b"))]
    assert not with_plate((day(0), 0), (day(1), 1), (day(5), 20), fill=fill).may_fill


def test_a_new_sensor_needs_a_second_reading():
    replaced = [{"point": "S1", "time": day(1, 12), "event": "sensor", "reason": "broken"}]
    readings = (day(0), 50), (day(1), 52), (day(2), 0), (day(3), 1)
    assert [with_plate(*readings[:n], point_events=replaced).may_fill for n in (3, 4)] == [False, True]


def test_each_depth_of_the_last_survey_needs_a_rate():
    def may_fill(*more):
        points = [*monitored()["points"], {"point": "I1", "type": "inclinometer"}]
        rows = monitored()["readings"] + series("I1", 0, 1, 2, depth_m=2) + list(more)
        return status(points=points, readings=rows).may_fill

    assert may_fill(*series("I1", 0, 1, start=1, depth_m=4))
    assert not may_fill(*series("I1", 0, start=2, depth_m=4))


def stamps(*moments):
    return np.array(moments, dtype="datetime64[us]")


@pytest.mark.parametrize(
    ("when", "values", "joins"),
    [
        (day(-1), [50, 7, 9], []),
        (day(0, 12), [50, 50, 52], [1]),
        (day(2), [50, 7, 7], [2]),
        (day(3), [50, 7, 9], []),
    ],
)
def test_a_new_sensor_is_joined_only_where_there_are_readings_on_both_sides(when, values, joins):
    found = rates.on_original_datum(
        stamps(day(0), day(1), day(2)), np.array([50.0, 7, 9]), [(np.datetime64(when), np.nan)]
    )
    assert (found[0].tolist(), found[1]) == (values, joins)


def test_each_run_of_raised_readings_is_found():
    assert rates.raised_runs(np.array([1, 0, 2, 1, 0, -1, 1], dtype=np.int8)) == [(0, 1), (2, 4), (6, 7)]


def test_a_still_point_has_a_rate_of_nothing():
    assert rates.rates(stamps(day(0), day(0, 16), day(1, 16)), np.zeros(3))[1:].tolist() == [0, 0]


@pytest.mark.parametrize(
    ("read", "since"),
    [
        ([day(0)], None),
        ([bare(0)], None),
        ([day(0), day(0, 20)], None),
        ([day(0, 9), day(0, 20), bare(1)], day(0, 9)),
        ([day(0, 20), bare(1)], day(0, 20)),
        ([bare(0), day(0, 22)], None),
        ([day(0), day(1), day(2)], day(1)),
    ],
)
def test_since_when_a_rate_was_measured(read, since):
    assert rates.measured_from(stamps(*read)) == (since and np.datetime64(since))


def test_readings_of_the_first_hours_are_rated_by_their_change_alone():
    assert rates.rates(stamps(day(0), day(0, 12), day(0, 13)), np.array([0.0, 1, 3]))[1:].tolist() == [1, 3]
