"""A point's status, and which remedies close a finding of monitoring."""

from dataclasses import replace

import pytest

from monitoring.assessment import MonitoringAssessment
from tests.monitoring.builders import assess, bare, found, status
from tests.sites import day, log, monitored, records, remedy, series, whole_section


@pytest.mark.parametrize(
    ("change", "as_of", "closed"),
    [(2, None, True), (1, None, False), (0, None, False), (2, day(5), True), (2, day(6), True), (2, day(4), False)],
)
def test_a_remedy_that_names_no_breach_closes_what_was_on_record_from_its_day_on(change, as_of, closed):
    made = replace(remedy("2026-07-03T08:00:00", "monitor.fill_during_hold", "2026-07-06"), change=change)
    site = records(remedies=[made], **monitored() | {"readings": series("S1", 0, 14), "fill": [{"time": day(2)}]})
    assert [not finding.open for finding in MonitoringAssessment(site, as_of=as_of).breaches] == [closed]


def test_a_lack_is_closed_by_a_remedy_whenever_its_row_arrived():
    made = replace(remedy("2026-07-01T10:00:00", "monitor.layer_unread", "2026-07-06"), change=1)
    site = records(remedies=[made], **monitored(), fill=[{"time": day(0, hour)} for hour in (10, 15)])
    assert [finding.open for finding in found(MonitoringAssessment(site).status(day(2)), "layer_unread")] == [False]


def test_points_that_were_retired_at_the_end_still_count_for_the_handover():
    tables = whole_section()
    tables["points"] = [point | {"retired": bare(3)} for point in tables["points"]]
    assert assess(**tables).shortfalls == []


def test_a_point_with_one_reading_shows_it():
    point = status(0, readings=series("S1", 7)).points[0]
    assert (point.time, point.total, point.rate, point.level) == (day(0), 7, None, "unrated")


def test_tomorrows_reading_does_not_keep_a_point_from_falling_overdue():
    readings = [*series("S1", 0), {"point": "S1", "time": bare(6), "value_mm": 1}]
    assert status(5, readings=readings).points[0].overdue


def test_a_point_shows_the_limit_of_its_latest_reading():
    point = status(plan={"piling_settlement_mm_d": 6}, rig_log=[log(start=day(2), end=None)]).points[0]
    assert point.rate_limit == 6
