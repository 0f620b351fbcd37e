import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from monitoring import matsuo, rates
from monitoring.assessment import MonitoringAssessment
from tests.sites import day, log, monitored, records, series, site, whole_section


def status(as_of=2, plan=None, **tables):
    return MonitoringAssessment(
        records(site(monitoring=plan or {}), **monitored() | tables), as_of=day(as_of, 20)
    ).status(day(999))


def only(kind, readings, as_of=None, register=None, **more):
    """The state of one point, X."""
    as_of = (max(row["time"] for row in readings) - day(0, 0)).days if as_of is None else as_of
    return status(as_of, points=[{"point": "X", "type": kind} | (register or {})], readings=readings, **more).points[0]


def rules(result):
    return [finding.rule.removeprefix("monitor.") for finding in result.findings if finding.rule != "monitor.layout"]


@pytest.mark.parametrize(
    ("kind", "step", "level"),
    [
        ("settlement", 7.99, "normal"),
        ("settlement", 8, "warning"),
        ("settlement", 10, "warning"),
        ("settlement", 10.01, "alarm"),
        ("settlement", -11, "alarm"),
        ("layered", 9, "warning"),
        ("toe", 4, "warning"),
        ("toe", 5.1, "alarm"),
        ("inclinometer", 5.1, "alarm"),
        ("crack", 99, "unrated"),
        ("structure", 0, "unrated"),
    ],
)
def test_levels(kind, step, level):
    assert only(kind, series("X", 0.1, 0.1 + step)).level == level


def test_a_point_may_have_its_own_limits():
    assert only("crack", series("X", 0, 0.3), register={"rate_limit_mm_d": 0.2}).level == "alarm"
    assert only("structure", series("X", 15, 16), register={"total_limit_mm": 20}).level == "warning"
    assert (
        only("pore_pressure", series("X", 0, 9, column="value_kpa"), register={"rate_limit_kpa_d": 8}).level == "alarm"
    )


def test_piling_has_its_own_limits():
    plan, piling = {"piling_horizontal_mm_d": 2}, [log(start=day(0), end=None)]
    assert only("toe", series("X", 0, 3), plan=plan, rig_log=piling).level == "alarm"
    assert only("toe", series("X", 0, 3, start=9), plan=plan, rig_log=piling).level == "normal"


def test_a_blank_is_skipped_and_order_does_not_matter():
    point = only("settlement", series("X", 0, 2, None, 32)[::-1])
    assert (point.rate, point.total) == (15, 32)


@given(st.integers(0, 2**31), st.integers(1, 30_000))
def test_thinning_keeps_both_ends_and_both_peaks(seed, size):
    values = np.random.RandomState(seed).normal(size=size)
    kept = rates.thinned(values)
    assert len(kept) <= 1200
    assert {0, size - 1, values.argmax(), values.argmin()} <= set(kept)


@pytest.mark.parametrize(
    "rows",
    [
        [(30, None, None), (29.997, 30.997, None), (30.994, None, None)],
        [(30, None, 2), (31.997, None, 4), (29.994, None, 2)],
        [(30, None, 2), (29.997, 31.997, 2), (31.994, None, 4)],
        [(30, None, 2), (29.997, 31.997, 4), (31.994, None, None)],
    ],
)
def test_extending_or_cutting_the_rod_moves_nothing(rows):
    names = ("elevation_m", "elevation_after_m", "rod_length_m")
    point = only(
        "settlement",
        [{"point": "X", "time": day(n)} | dict(zip(names, row, strict=True)) for n, row in enumerate(rows)],
    )
    assert (point.total, point.rate) == (6, 3)


def event(name, time, **more):
    return [{"point": "X", "time": time, "event": name, "reason": "why"} | more]


def test_a_voided_visit_keeps_its_rod_extension():
    rows = series("X", 30, 29.9, 30.994, column="elevation_m")
    rows[1]["elevation_after_m"] = 30.9
    assert only("settlement", rows, point_events=event("void", day(1))).total == 6


def test_a_stated_shift_keeps_the_movement_across_it():
    point = only("settlement", series("X", 50, 52, 14), point_events=event("datum", day(1, 12), shift=50))
    assert (point.total, point.level) == (64, "alarm")


def test_a_new_sensor_carries_on_from_the_old_and_cannot_calm_it():
    replaced = event("sensor", day(1, 12))
    assert only("settlement", series("X", 50, 70, 0), point_events=replaced).level == "alarm"
    point = only("settlement", series("X", 50, 70, 0, 2), point_events=replaced)
    assert (point.total, point.rate, point.level) == (72, 2, "normal")


def test_a_vibrating_wire_needs_its_calibration():
    rows = series("X", 2000, 1990, column="frequency_hz", temperature_c=12)
    calibration = {"gauge_factor": 5e-4, "zero_frequency_hz": 2000, "thermal_factor": 0.5, "zero_temperature_c": 10}
    assert only("pore_pressure", rows, register=calibration).total == pytest.approx(5e-4 * (2000**2 - 1990**2) + 1)
    result = status(1, points=[{"point": "X", "type": "pore_pressure"}], readings=rows)
    assert (result.points[0].level, "unusable" in rules(result)) == ("no_data", True)


def survey(number, tilts, bias=30):
    return [
        {
            "point": "X",
            "time": day(number),
            "depth_m": 0.5 * (n + 1),
            "a0": 100 + tilt + bias,
            "a180": -100 - tilt + bias,
        }
        for n, tilt in enumerate(tilts)
    ]


def test_raw_inclinometer_readings_add_up_from_the_foot():
    rows = survey(0, [0, 0, 0]) + survey(1, [50, 250, 0], bias=-10)
    assessment = MonitoringAssessment(
        records(points=[{"point": "X", "type": "inclinometer", "probe_constant": 25000}], readings=rows)
    )
    assert assessment.series[0].values.value[3:].tolist() == [6, 5, 0]
    assert assessment.status(day(1)).points[0].level == "alarm"


def test_a_stray_checksum_is_reported():
    rows = survey(0, [0] * 5)
    rows[2]["a180"] += 26
    result = status(0, points=[{"point": "X", "type": "inclinometer", "probe_constant": 25000}], readings=rows)
    assert [(f.status, f.source.row) for f in result.findings if f.rule == "monitor.checksum"] == [("advisory", 4)]


def test_a_survey_that_stops_short_cannot_calm_a_profile():
    rows = series("X", 0, 1, 2, depth_m=1) + series("X", 0, 6, depth_m=4)
    result = status(points=[{"point": "X", "type": "inclinometer"}], readings=rows)
    assert (result.points[0].level, "unusable" in rules(result)) == ("alarm", True)


def test_the_second_axis_alarms_too():
    assert only("inclinometer", series("X", 0, 1, depth_m=1) + series("X", 0, -6, depth_m=1, axis="b")).rate == -6


@pytest.mark.parametrize(
    ("step", "more", "interval"),
    [
        (1, {}, 3),
        (9, {}, 1),
        (1, {"rig_log": [log(start=day(1), end=None)]}, 1),
        (1, {"plan": {"critical_height_m": 5}, "fill": [{"time": day(0), "height_m": 4}]}, 1),
        (1, {"plan": {"critical_height_m": 5}, "fill": [{"time": day(0), "height_m": 3.9}]}, 3),
        (1, {"plan": {"final_height_m": 4, "completed_interval_d": 7}, "fill": [{"time": day(0), "height_m": 4}]}, 7),
        (1, {"plan": {"final_height_m": 4, "completed_interval_d": 7}, "fill": [{"time": day(0), "height_m": 3}]}, 3),
    ],
)
def test_overdue(step, more, interval):
    found = [only("settlement", series("X", 0, step), 1 + interval + late, **more).overdue for late in (0, 1)]
    assert found == [False, True]


def test_a_reading_in_the_future_excuses_nothing_and_hides_nothing():
    assessment = MonitoringAssessment(
        records(**monitored() | {"readings": series("S1", 0) + series("S1", 900, start=60)})
    )
    result = assessment.status(day(10))
    assert (result.points[0].overdue, result.hold) == (True, True)


@pytest.mark.parametrize(
    ("tables", "says"),
    [
        ({"points": [], "readings": []}, "no point of type"),
        ({"points": monitored()["points"][:1], "readings": series("S1", 0, 1, 2)}, "Toe stake"),
        ({"readings": series("S1", 0, 1, 2)}, "Never read: T1"),
        ({"as_of": 6}, "Overdue: S1, T1"),
        ({"fill": [{"time": day(2, 14), "height_m": 0.3}]}, "Not read since the last layer"),
        ({"readings": monitored()["readings"] + series("S01", 0, 50)}, "cannot be rated: S01"),
        ({"readings": series("S1", 0, 9, 10) + series("T1", 0, 1, 2)}, "on hold"),
    ],
)
def test_what_stops_the_next_layer(tables, says):
    assert status().may_fill
    assert says in status(**tables).reasons[0]("en")


def test_a_layer_covered_without_a_reading():
    fill = [{"time": day(0, hour), "height_m": height} for hour, height in ((10, 0.3), (15, 0.6), (39, 0.9))]
    found = [f for f in status(fill=fill).findings if f.rule == "monitor.layer_unread"]
    assert [(f.subject, f.source.row) for f in found] == [("2026-07-01T10:00:00", 2)]


def test_each_point_answers_to_the_nearest_section():
    points = [row | {"chainage": "K12+020"} for row in monitored()["points"]]
    fill = [
        {"time": day(0), "height_m": 1, "section": "K12+000"},
        {"time": day(2, 14), "height_m": 1, "section": "K12+180"},
    ]
    far = [{"point": f"{row['point']}b", "type": row["type"], "chainage": "K12+170"} for row in points]
    assert [p.unread for p in status(points=points + far, fill=fill).points][:2] == [False, False]
    # With no points of its own, the far section falls to these.
    assert [p.unread for p in status(points=points, fill=fill).points] == [True, True]


def test_neither_a_future_reading_nor_a_restart_answers_for_a_layer():
    layer = [{"time": day(2, 10), "height_m": 0.3}]
    ahead = MonitoringAssessment(records(**monitored() | {"readings": series("S1", 0, 1, 2, 3), "fill": layer})).status(
        day(2, 20)
    )
    assert ahead.points[0].unread
    assert only("settlement", series("X", 0, 2, 4, 90), fill=layer, point_events=event("datum", day(2, 12))).unread
    assert only(
        "settlement", series("X", 0, 2, 4) + series("X", 31.5, column="elevation_m", start=3), fill=layer
    ).unread


def test_survey_scatter_is_no_layer():
    fill = [{"time": day(0, 7), "height_m": 3}, {"time": day(2, 14), "height_m": 3.014}]
    assert status(fill=fill).may_fill


def test_a_tube_that_stays_blocked_stays_reported():
    rows = series("X", 0, 0, 0, depth_m=1) + series("X", 0, depth_m=8)
    assert "unusable" in rules(status(points=[{"point": "X", "type": "inclinometer"}], readings=rows))


def test_the_plan_and_the_layout():
    points = whole_section()["points"]
    assert status(points=points).findings == ()
    assert [f.rule for f in status(points=points[:-1]).findings] == ["monitor.layout"]
    assert rules(status(plan={"approved_by": None})) == ["plan"]
    assert "Pore pressure" in status(points=points, plan={"important": True}).findings[0].message("en")


def test_the_matsuo_line_is_held_level_where_its_formula_turns():
    line = matsuo.failure_line(np.array([0, 0.5, 1.33, 3]))
    assert line == pytest.approx([5.93, 1.484, 0.612, 0.612], abs=0.001)
    points = [row | {"chainage": "K12+100", "offset_m": 0} for row in monitored()["points"]]
    assert "matsuo" in rules(status(points=points, readings=series("S1", 0, 1, 1500) + series("T1", 0, 1, 750)))
