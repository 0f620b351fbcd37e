"""Whether a reading follows a layer, where their times alone do not say."""

import datetime as dt
from dataclasses import replace

import pytest

from monitoring.assessment import MonitoringAssessment
from schemas.clock import Clock
from tests.monitoring.builders import found, status, unmet
from tests.sites import day, monitored, records, series


def minute(number):
    return day(2) + dt.timedelta(minutes=number)


def is_read(reading, stored, layer, layer_change=2, zone="Asia/Shanghai"):
    """Whether the plate's last reading, which change 1 `stored`, follows a layer. Times are minutes from 08:00."""
    readings = [*series("S1", 0, 1), {"point": "S1", "time": minute(reading), "value_mm": 2}]
    site = records(points=monitored()["points"], readings=readings, fill=[{"time": minute(layer), "height_m": 1}])
    site.ledgers["fill"].history["change_id"] = layer_change
    site = replace(site, clock=Clock(zone), imported_at={1: minute(stored)})
    return not MonitoringAssessment(site).status(day(2, 20)).points[0].unread


@pytest.mark.parametrize(
    ("times", "read"),
    [
        ((0, 5, 0), False),
        ((1, 5, 0), True),
        ((0, 5, 0, 1), False),
        ((0, 5, 0, 0), False),
        ((20, 8, 12, 1), True),
        ((20, 8, 12), False),
        ((23, 8, 12), False),
        ((20, 12, 12), False),
        ((20, 13, 12), True),
        ((20, 8, 12, 0), True),
        ((24, 8, 12), True),
        ((20, 8, 12, 2, None), True),
        ((0, 5, 0, 2, None), False),
    ],
)
def test_a_reading_must_be_shown_to_be_later_than_the_layer(times, read):
    assert is_read(*times) == read


def test_a_reading_and_then_a_layer_in_the_same_minute(job):
    job.put_all(monitored())
    job.put({"time": day(2), "thickness_m": 0.3})
    assert unmet(job.project.monitor(as_of=day(2, 20))[0]) == ["read_since_layer"]
    job.put(*series("S1", 5, start=3), *series("T1", 3, start=3))
    assert job.project.monitor(as_of=day(3, 20))[0].may_fill


def unread(*layers, **tables):
    fill = [{"time": time, "thickness_m": 0.3} for time in layers]
    return [(f.status, f.message("en").split(": ")[-1]) for f in found(status(fill=fill, **tables), "layer_unread")]


def test_only_plates_and_toe_stakes_that_were_in_use_had_to_be_read():
    more = [{"point": "C1", "type": "crack"}, {"point": "S2", "type": "settlement"}]
    more += [{"point": "S3", "type": "settlement"}, {"point": "S4", "type": "settlement", "retired": day(1, 0)}]
    readings = series("C1", 0) + series("S2", 0, start=2) + series("S4", 0) + series("S1", 0, 1) + series("T1", 0)
    assert unread(day(0, 14), day(1, 14), points=monitored()["points"] + more, readings=readings) == [
        ("missing", "T1.")
    ]


def test_a_layer_before_any_reading_was_read_by_none():
    assert unread(day(-3), day(-2)) == [("missing", "any point.")]


def test_a_point_that_was_first_read_as_the_next_layer_went_on_had_not_read_the_last():
    assert unread(day(-1), day(0)) == [("missing", "S1, T1.")]


def test_a_point_under_several_sections_answers_for_each():
    fill = [{"time": day(0, hour), "thickness_m": 0.3, "section": "K12+000"} for hour in (10, 15)]
    result = status(fill=[*fill, {"time": day(0, 10), "thickness_m": 0.3, "section": "K12+100"}])
    assert [f.message("en").split(": ")[-1] for f in found(result, "layer_unread")] == ["S1, T1."]
