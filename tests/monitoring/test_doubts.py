"""Dates and totals that are in doubt, and voided readings."""

import datetime as dt

import numpy as np
import pytest

from monitoring.doubts import dated_too_early
from pilebook import Refusal, Upload
from tests.monitoring.builders import assess, found, status, unmet
from tests.sites import day, monitored, series


def state(job, as_of="2026-07-03"):
    return job.project.monitor(as_of=as_of)[0]


def void(job, time, point="S1", reason="mistyped", **options):
    return job.put({"point": point, "time": time, "event": "void", "reason": reason}, **options)


@pytest.fixture
def calm(job):
    job.put_all(monitored())
    return job


def test_a_reading_dated_ahead_blocks_even_an_earlier_day_until_it_is_voided(calm):
    report = calm.put({"point": "S1", "time": "2062-07-03 16:00", "value_mm": 30})
    assert [(f.rule, f.doubt) for f in report.findings] == [("monitor.date", True)]
    assert unmet(state(calm)) == ["records"]
    with pytest.raises(Refusal, match="has not come yet"):
        calm.project.answer("S1", rule="monitor.date", reason="looks right")
    void(calm, "2062-07-03 16:00")
    assert state(calm).may_fill


@pytest.mark.parametrize(("minutes", "asked"), [(10, False), (20, True)])
def test_later_today_is_ahead_too(calm, minutes, asked):
    calm.project.configure(calm.project.settings.to_dict() | {"time_zone": "Asia/Shanghai"})
    time = calm.project.settings.clock.now() + dt.timedelta(minutes=minutes)
    calm.put({"point": "S1", "time": time, "value_mm": 5})
    assert bool(calm.project.doubts()) == asked


def test_the_passing_of_its_time_does_not_answer_it(calm, monkeypatch):
    calm.put({"point": "S1", "time": "2062-07-03 16:00", "value_mm": 30})
    monkeypatch.setattr("schemas.clock.Clock.now", lambda _: dt.datetime(2062, 7, 4))
    assert [f.subject for f in calm.project.doubts()] == ["S1"]
    calm.project.answer("S1", rule="monitor.date", reason="the logger's clock was right")
    assert calm.project.doubts() == []


@pytest.mark.parametrize("time", ["2025-07-03 14:00", "2062-07-03 14:00"])
def test_a_misdated_layer_blocks_until_it_is_voided(calm, time):
    calm.put({"time": day(0, 14), "thickness_m": 0.3})
    calm.put({"time": time, "thickness_m": 0.3})
    assert [f.subject for f in found(state(calm), "date")] == [time.replace(" ", "T") + ":00"]
    assert not state(calm).may_fill
    calm.put({"time": time, "event": "void"}, kind="fill")
    assert state(calm).may_fill


@pytest.mark.parametrize(
    ("days", "arrived", "values", "count"),
    [
        ((0, 22, 23), (2, 1, 1), (0, 1, 2), 1),
        ((0, 21, 23), (2, 1, 1), (0, 1, 2), 0),
        ((0, 1, 40, 41), (2, 3, 1, 1), (0, 1, 2, 3), 2),
        ((0, 40, 80, 81), (2, 3, 1, 1), (0, 1, 2, 3), 2),
        ((0, 1, 40, 41), (1, 3, 2, 2), (0, 1, 2, 3), 0),
        ((0, 111, 112), (1, 1, 1), (0, 1, 2), 0),
        ((0, 111, 112), (1, 2, 2), (0, 0, 2), 0),
        ((0, 180), (1, 1), (0, 1), 0),
        ((0, 181), (1, 1), (0, 1), 1),
        ((0, 22, 23, 24), (1, 1, 1, 1), (9, 3, 3, 6), 1),
        ((0, 22, 23), (1, 1, 1), (3.5, 3, 3.5), 1),
        ((0, 22, 23), (1, 1, 1), (9, 6, 3), 0),
        ((0, 22, 23), (1, 1, 1), (9, 3, 3), 0),
        ((0, 181, 182), (1, 1, 1), (0, 1, 2), 1),
        ((0, 22, 222), (1, 1, 1), (0, 1, 2), 0),
        ((0, 1, 40), (3, 1, 2), (0, 1, 2), 0),
        ((0, 40, 80), (3, 2, 1), (0, 1, 2), 2),
        ((0, 21, 23), (1, 1, 1), (9, 3, 6), 0),
        ((0, 1, 400), (1, 1, 1), (0, 1, 2), 0),
        ((0,), (1,), (0,), 0),
    ],
)
def test_which_records_are_dated_too_early(days, arrived, values, count):
    time = np.datetime64("2026-01-01", "us") + np.array(days).astype("timedelta64[D]")
    assert dated_too_early(time, np.array(arrived), np.array(values, dtype=float)) == count


def test_a_first_reading_that_the_series_runs_back_from_is_in_doubt():
    readings = series("S1", 5, start=-28) + monitored()["readings"]
    assert [(f.subject, f.source.row) for f in found(status(readings=readings), "date")] == [("S1", 2)]


def test_a_reading_from_long_before_is_answered_by_a_supervisor(calm):
    calm.put({"point": "S1", "time": "2026-06-03 08:00", "value_mm": 0})
    assert "2026-06-03 08:00" in state(calm).reasons[0]("en")
    assert "Date in doubt" in calm.project.handover().documents[8].lacks[0]("en")
    calm.project.answer("S1", rule="monitor.date", reason="the first reading, found late")
    assert state(calm).may_fill
    calm.put({"point": "S1", "time": "2025-07-03 16:00", "value_mm": 0})
    assert not state(calm).may_fill


def test_readings_whose_title_names_another_place_block_the_answer(job):
    job.put(*monitored()["points"])
    lines = "".join(f"{row['point']},{row['time']},{row['value_mm']}\n" for row in monitored()["readings"])
    job.project.import_files(Upload("other.csv", f"工点：二号桥头\n测点,观测时间,累计变形\n{lines}".encode()))
    assert unmet(state(job)) == ["records"]
    job.project.answer("other.csv", rule="file.site", reason="an old form was reused")
    assert state(job).may_fill


@pytest.mark.both_databases
def test_the_right_value_counts_after_a_void_and_can_be_voided_again(calm):
    def last():
        return state(calm, "2026-07-04").points[0].total

    calm.put(*series("S1", 1.6, start=3))
    void(calm, day(3))
    calm.put(*series("S1", 1.6, start=3), name="again.csv")
    assert last() == 4
    right = calm.put(*series("S1", 16, start=3), revise="read again")
    assert (last(), [f.rule for f in right.findings]) == (16, ["monitor.level"])
    void(calm, day(3), name="again.csv")
    assert last() == 16
    void(calm, day(3), reason="wrong too", revise="wrong too")
    assert last() == 4


def test_a_void_answers_for_a_correction_made_before_it(calm):
    calm.put(*series("S1", 5, start=2), revise="mistyped")
    void(calm, day(2))
    assert state(calm).points[0].total == 2


def test_a_corrected_depth_brings_back_its_whole_survey(job):
    job.put({"point": "I1", "type": "inclinometer"})
    job.put(*series("I1", 0, 30, depth_m=2), *series("I1", 0, 3, depth_m=4))
    void(job, day(1), "I1")
    job.put(*series("I1", 1, start=1, depth_m=2), revise="read again")
    assert (state(job).points[0].total, found(state(job), "unusable")) == (3, [])


def test_a_level_replaces_a_voided_cumulative_value(job):
    job.put(*monitored()["points"])
    job.put(*series("S1", 30, column="elevation_m"))
    job.put(*series("S1", 29.998, start=1))
    void(job, day(1))
    job.put(*series("S1", 29.998, start=1, column="elevation_m"))
    assert state(job).points[0].total == 2


def test_a_level_that_is_added_to_a_reading_keeps_its_cumulative_value(calm):
    void(calm, day(0), "T1")
    calm.put(*series("S1", 30, start=2, column="elevation_m"))
    calm.put(*series("S1", 29.997, start=3, column="elevation_m"))
    assert (state(calm, "2026-07-04").points[0].total, calm.project.doubts()) == (7, [])


def test_voiding_every_reading_of_a_misspelt_point_ends_its_question(calm):
    calm.put(*series("SS1", 5, start=2))
    assert not state(calm).may_fill
    void(calm, day(2), "SS1")
    assert state(calm).may_fill


def plate(*rows, voided=(), **more):
    """Daily readings of S1, each a cumulative value, a level, the level after extending, and the rod's length."""
    names = ("value_mm", "elevation_m", "elevation_after_m", "rod_length_m")
    readings = [{"point": "S1", "time": day(n)} | dict(zip(names, row, strict=False)) for n, row in enumerate(rows)]
    events = [{"point": "S1", "time": day(n), "event": "void", "reason": "why"} for n in voided]
    assessment = assess(readings=readings, point_events=events + more.pop("events", []), **more)
    return assessment.series[0].total.tolist(), [f.rule for f in assessment.doubts]


@pytest.mark.parametrize(
    ("rows", "totals", "asked"),
    [
        ([(50,), (52, 30), (None, 29.997)], [50, 52, 55], False),
        ([(50,), (None, 30), (56, 29.997), (None, 29.995)], [50, 53, 56, 58], False),
        ([(50, 30), (None, 29.998), (57, 29.996), (None, 29.995)], [50, 52, 57, 58], False),
        ([(None, 30), (2,), (None, 29.995)], [0, 2, 5], False),
        ([(50,), (None, 30), (None, 29.997)], [50, 50, 53], True),
        ([(50,), (None, 30), (58,), (None, 29.988), (None, 29.987)], [50, 50, 58, 58, 59], True),
    ],
)
def test_levels_on_top_of_cumulative_values(rows, totals, asked):
    assert plate(*rows) == (totals, ["monitor.total"] * asked)


@pytest.mark.parametrize(("shift", "totals"), [(None, [50, 50, 53]), (2, [50, 52, 55])])
def test_a_datum_change_answers_for_the_switch_to_levels(shift, totals):
    event = {"point": "S1", "time": day(0, 12), "event": "datum", "shift": shift, "reason": "levelled from now on"}
    assert plate((50,), (None, 30), (None, 29.997), events=[event]) == (totals, [])


@pytest.mark.parametrize(
    ("before", "visit", "after", "total", "asked"),
    [
        ((30,), (29.9, 30.9), (30.994,), 6, False),
        ((30,), (29.9, 30.902), (30.994,), 8, False),
        ((30,), (29.9, 30.903), (30.994,), 0, True),
        ((30,), (29.9, 30.9), (30.976,), 24, False),
        ((30,), (29.9, 30.9), (30.974,), 0, True),
        ((30,), (29.897, 30.997), (30.994,), 0, True),
        ((30,), (29.982, 30.997), (30.994,), 0, True),
        ((30,), (29.997, 30.897), (30.994,), 0, True),
        ((30, 31), (30.9, 31.9), (31.994,), 6, False),
        ((30, None, 2), (29.897, 30.997, 3), (30.994,), 6, False),
        ((30, None, 2), (29.897, 30.997), (30.994, None, 3), 6, False),
        ((30, None, 3), (29.897, 28.997), (28.994, None, 2), 6, False),
        ((30, None, 2), (29.9, 30.9, 2), (30.994,), 6, False),
        ((30, None, 2), (30.9, None, 3), (30.994,), 6, False),
        ((30,), (29.9,), (29.994,), 6, False),
    ],
)
def test_a_void_at_a_rod_extension(before, visit, after, total, asked):
    rows = ((None, *row) for row in (before, visit, after))
    assert plate(*rows, voided=[1]) == ([0, total], ["monitor.total"] * asked)


def test_a_voided_extension_bears_only_on_the_step_across_it():
    rows = [(None, 30), (None, 29.998), (None, 29.896, 30.996), (None, 30.994), (None, 30.991)]
    assert plate(*rows, voided=[2]) == ([0, 2, 2, 5], ["monitor.total"])


@pytest.mark.parametrize(("limit", "may_fill"), [(None, True), (500, False)])
def test_a_doubtful_total_blocks_only_where_the_total_has_a_limit(limit, may_fill):
    points = [row | {"total_limit_mm": limit} for row in monitored()["points"]]
    readings = series("S1", 50) + series("S1", 30, 29.998, start=1, column="elevation_m") + series("T1", 0, 1, 2)
    result = status(points=points, readings=readings)
    assert (result.may_fill, [f.open for f in found(result, "total")]) == (may_fill, [True])
