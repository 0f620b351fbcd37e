"""How stored alarms are matched with the events that the readings show, and which release answers for each."""

import datetime as dt

import pytest

from monitoring import holds
from monitoring.assessment import MonitoringAssessment
from schemas.results.monitoring import Alarm, HoldStep
from tests.monitoring.builders import bare
from tests.sites import day, log, monitored, records, series


def alarm(start, worst=None, level="warning", rate=9, change=2):
    return Alarm("S1", day(start), day(start if worst is None else worst), level, rate, "mm", change, day(9))


def release(at, change=9):
    return HoldStep("released", at, "calm", change=change)


def assess(values, alarms=(), steps=(), as_of=None, **tables):
    """`values` are the plate's daily totals."""
    return MonitoringAssessment(
        records(**monitored() | {"readings": series("S1", *values)} | tables), alarms, steps, as_of
    )


def events(*given, **more):
    found = (each.event for each in assess(*given, **more).raised)
    return [(event.start, event.last, event.level, event.rate, event.withdrawn) for event in found]


@pytest.mark.parametrize(
    ("values", "stored", "again"),
    [
        ((0, 9), alarm(1), False),
        ((0, 9.5), alarm(1), True),
        ((0, 9), alarm(1, level="alarm", rate=12), False),
        ((0, 12), alarm(1, rate=12), True),
    ],
)
def test_an_event_is_stored_again_only_when_it_is_faster_or_at_a_higher_level(values, stored, again):
    assert len(list(holds.to_store(assess(values, [stored]).raised))) == again


@pytest.mark.parametrize(("values", "stored", "rates"), [((9,), [], [0]), ((9, 9.5), [alarm(0, rate=0)], [0.5])])
def test_an_event_of_a_total_is_stored_however_slowly_it_moves(values, stored, rates):
    points = [{"point": "S1", "type": "settlement", "total_limit_mm": 10}]
    assert [each.rate for each in holds.to_store(assess(values, stored, points=points).raised)] == rates


def test_each_alarm_goes_to_its_own_event():
    found = events((0, 9, 10, 19, 20), [alarm(1), alarm(3, level="alarm", rate=15)])
    assert found == [(day(1), day(1), "warning", 9, False), (day(3), day(3), "alarm", 15, False)]


def test_an_event_keeps_its_start_when_its_first_reading_is_corrected():
    assert events((0, 1, 10, 11), [alarm(1), alarm(1, worst=2)]) == [(day(1), day(2), "warning", 9, False)]


def test_a_withdrawn_event_lasts_until_its_last_alarm():
    assert events((0, 1, 2, 3), [alarm(1), alarm(1, worst=2, rate=9.5)]) == [(day(1), day(2), "warning", 9.5, True)]


@pytest.mark.parametrize(
    ("as_of", "shown"), [(day(1, 7), []), (day(1), ["warning"]), (day(2, 7), ["warning"]), (day(2), ["alarm"])]
)
def test_a_past_moment_shows_only_the_alarms_of_its_time(as_of, shown):
    alarms = [alarm(1), alarm(1, worst=2, level="alarm", rate=15)]
    assert [level for _, _, level, _, _ in events((0, 1, 2), alarms, as_of=as_of)] == shown


@pytest.mark.parametrize(
    ("changes", "at", "as_of", "held"),
    [
        ((2, 3), day(2), None, False),
        ((2, 10), day(3), None, True),
        ((2, 3), day(2, 7), None, True),
        ((2, 3), day(3), day(3), False),
        ((), day(3), None, True),
    ],
)
def test_a_release_answers_for_an_event_that_was_over_and_wholly_on_record(changes, at, as_of, held):
    alarms = [alarm(1, change=change) for change in changes]
    assert bool(assess((0, 9, 18, 19), alarms, [release(at)], as_of).open_hold) == held


def test_a_release_does_not_answer_for_an_event_that_went_on_after_it():
    stored = Alarm("S1", day(1), day(1), "warning", 9, "mm", 2, stored=day(1, 9))
    assert assess((0, 9, 18), [stored], [release(day(1, 12))]).open_hold


def test_a_step_belongs_to_the_hold_that_was_open():
    steps = [HoldStep("explained", day(1, 9), "first", change=3), release(day(2, 9), 4)]
    steps.append(HoldStep("explained", day(3, 9), "second", change=6))
    found = assess((0, 9, 10, 19), [alarm(1), alarm(3, change=5)], steps).holds
    assert [[step.text for step in hold.steps] for hold in found] == [["first", "calm"], ["second"]]


def test_a_point_is_calm_only_by_a_reading_of_its_own():
    def waiting(values, **tables):
        return holds.not_yet_calm(assess((0, 9)).raised, assess(values, **tables).series, day(9))

    replaced = [{"point": "S1", "time": day(2, 12), "event": "sensor", "reason": "broken"}]
    assert waiting((0, 9, 10)) == waiting((0, 1)) == []
    assert waiting((0, 9, 10, 50), point_events=replaced) == waiting((), points=[]) == ["S1"]
    assert waiting((0, 9, 10, 50, 51), point_events=replaced) == []


@pytest.mark.parametrize(
    ("placed", "change", "during"),
    [((5, 0), 0, True), ((6, 0), 1, True), ((6, 0), 0, False), ((6, 39), 0, True), ((6, 40), 9, False)],
)
def test_a_layer_in_the_minute_of_a_release(placed, change, during):
    def at(minutes, seconds):
        return day(2) + dt.timedelta(minutes=minutes, seconds=seconds)

    assessment = assess((0, 9, 10), [alarm(1, change=-1)], [release(at(6, 40), change)], fill=[{"time": at(*placed)}])
    assert bool(assessment.breaches) == during


@pytest.mark.parametrize(("hour", "shown"), [(10, ["doubt"]), (12, [])])
def test_a_layer_on_the_day_that_an_alarm_with_no_hour_was_released(hour, shown):
    readings = [{"point": "S1", "time": bare(n), "value_mm": value} for n, value in enumerate((0, 9))]
    stored = Alarm("S1", bare(1), bare(1), "warning", 9, "mm", 2)
    assessment = assess((), [stored], [release(day(1, 12))], readings=readings, fill=[{"time": day(1, hour)}])
    assert [finding.shown_as for finding in assessment.breaches] == shown


@pytest.mark.parametrize(("as_of", "count"), [(day(2, 7), 0), (day(2), 1)])
def test_a_pile_built_during_a_hold_counts_from_its_start(as_of, count):
    assert len(assess((0, 9), as_of=as_of, rig_log=[log(start=day(2), end=None)]).breaches) == count
