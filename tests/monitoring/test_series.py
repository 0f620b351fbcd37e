"""A point's rated history: its series, its limits and the events that it raises."""

import datetime as dt

import numpy as np
import pytest

from monitoring import rates
from tests.monitoring.builders import assess, bare, plate, status
from tests.sites import day, log, monitored, series


def point_series(kind, readings, register=None, **more):
    return assess(points=[{"point": "X", "type": kind} | (register or {})], readings=readings, **more).series[0]


def event(name, time, point="X", **more):
    return {"point": point, "time": time, "event": name, "reason": "why"} | more


def test_a_point_is_retired_from_its_day_on():
    found = point_series("toe", series("X", 0), {"retired": bare(5)})
    second = dt.timedelta(seconds=1)
    assert [found.retired_by(when) for when in (bare(5) - second, bare(5), bare(9))] == [False, True, True]


def test_an_event_runs_from_its_first_raised_reading_to_its_last():
    (found,) = point_series("settlement", series("X", 0, 1, 2, 11, 26, 38, 47, 48)).events()
    assert (found.start, found.worst, found.last, found.level, found.rate) == (day(3), day(4), day(6), "alarm", 15)


@pytest.mark.parametrize(
    ("totals", "worst", "rate"),
    [((0, 1, 2, 11.5, 20.5, 21.5), 4, 9.5), ((0, 1, 2, 11, 20, 21, 23), 6, 9)],
)
def test_an_event_is_worst_where_its_total_passes_the_limit_though_it_moved_faster_before(totals, worst, rate):
    (found,) = point_series("settlement", series("X", *totals), {"total_limit_mm": 20}).events()
    assert (found.worst, found.level, found.rate) == (day(worst), "alarm", rate)


def test_an_event_is_not_over_its_worst_before_its_fastest_reading():
    piling = [log(start=day(-1), end=None)]
    readings = series("X", 0, 1, 7, 16, 17)
    (found,) = point_series("settlement", readings, plan={"piling_settlement_mm_d": 5}, rig_log=piling).events()
    assert (found.worst, found.level, found.rate) == (day(3), "alarm", 9)


@pytest.mark.parametrize(("own", "limit"), [(2, 2), (4, 3)])
def test_during_piling_the_lesser_of_two_limits_applies(own, limit):
    more = {"plan": {"piling_horizontal_mm_d": 3}, "rig_log": [log(start=day(0), end=None)]}
    assert point_series("toe", series("X", 0, 1), {"rate_limit_mm_d": own}, **more).rate_limit.tolist() == [
        limit,
        limit,
    ]


@pytest.mark.parametrize("depth", [0, 1, 2])
def test_a_reading_with_no_depth_is_a_series_apart(depth):
    assert point_series("layered", series("X", 50, 51) + series("X", 0, 1, depth_m=depth)).rate[-1] == 1


def test_the_first_axis_is_the_one_meant_where_none_is_named():
    found = point_series("inclinometer", series("X", 1, depth_m=1) + series("X", 2, depth_m=1, axis="b")).values
    assert (found.value.tolist(), found.axis_b.tolist()) == ([1, 2], [False, True])


def test_only_the_first_reading_of_a_point_with_a_total_limit_is_unrated():
    levels = point_series("settlement", series("X", 0, 1, 10), {"total_limit_mm": 100}).level
    assert levels.tolist() == [rates.UNRATED, rates.NORMAL, rates.WARNING]
    levels = point_series("settlement", series("X", 90, 89, 80, 75), {"total_limit_mm": 100}).level
    assert levels.tolist() == [rates.WARNING] * 3 + [rates.NORMAL]


def test_a_depth_that_is_read_for_the_first_time_shows_nothing_new():
    rows = series("X", 0, 1, depth_m=1) + series("X", 0, 1, depth_m=2, start=2)
    assert point_series("inclinometer", rows).fresh.tolist() == [True, True, False, True]


def test_a_new_sensor_keeps_the_last_rate_of_the_old():
    found = point_series("settlement", series("X", 0, 1, 4, 90), point_events=[event("sensor", day(2, 12))])
    assert found.rate[1:].tolist() == [1, 3, 3]


def test_shifts_apply_in_the_order_of_their_times():
    events = [event("sensor", day(2, 12)), event("datum", day(0, 12), shift=50), event("sensor", day(4, 12))]
    found = point_series("settlement", series("X", 50, 1, 3, 0, 2, 7, 8), point_events=events)
    assert found.total.tolist() == [50, 51, 53, 53, 55, 55, 56]


def test_a_shift_that_follows_a_new_sensor_before_it_is_read_is_kept():
    events = [event("datum", day(0, 14), shift=5), event("sensor", day(0, 12))]
    assert point_series("settlement", series("X", 50, 1), point_events=events).total.tolist() == [50, 55]


def test_a_profile_is_measured_from_its_depth_that_went_unread_longest():
    rows = series("X", 0, 1, 2, 3, 4, depth_m=1) + series("X", 0, depth_m=2) + series("X", 4, depth_m=2, start=4)
    assert point_series("inclinometer", rows).rate_from == np.datetime64(day(0))


def test_what_is_dated_at_the_very_moment_asked_about_counts():
    tables = {
        "readings": series("S1", 50, 52, 14),
        "point_events": [event("datum", day(2), "S1", shift=50)],
        "fill": [{"time": day(2), "height_m": 0.3}],
    }
    found = assess(as_of=day(2), **tables)
    assert (found.series[0].total.tolist(), found.works.height_m) == ([50, 52, 64], 0.3)
    assert plate((day(0), 1), (day(3), 2), as_of=day(2)).total.tolist() == [1]


def test_an_unregistered_point_is_dropped_only_when_it_has_no_reading_left():
    rows = monitored()["readings"] + series("U1", 5) + series("U2", 0, 50)
    voids = [event("void", day(0), name) for name in ("U1", "U2")]
    assert [point.point for point in status(readings=rows, point_events=voids).points] == ["S1", "T1", "U2"]


@pytest.mark.parametrize("column", ["value_kpa", "frequency_hz"])
def test_a_point_with_no_type_takes_its_unit_from_its_readings(column):
    assert point_series(None, series("X", 2000, None, column=column)).unit == "kPa"
    assert point_series(None, series("X", 1, None)).unit == "mm"
