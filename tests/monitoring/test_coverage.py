"""Gaps in the readings, the layout of the points, and the list of conditions."""

from dataclasses import replace

import pytest

from monitoring.assessment import MonitoringAssessment
from monitoring.layout import inside_the_shoulders, is_complete_section
from tests.monitoring.builders import found, status, unmet
from tests.sites import day, log, monitored, records, series, whole_section


def gaps(*days, step=0, retired=None, **more):
    """The first day and the length of each gap of S1, which is read on these days."""
    points = [{"point": "S1", "type": "settlement", "retired": None if retired is None else day(retired, 0)}]
    readings = [{"point": "S1", "time": day(n), "value_mm": step * n} for n in days]
    result = status(max(days), points=points, readings=readings, **more)
    return [(int(key[-2:]) - 1, length) for f in found(result, "gap") for key, length in f.breaches]


def built(number):
    return [log(start=day(number), end=None)]


@pytest.mark.parametrize(
    ("days", "more", "expected"),
    [
        ((0, 3, 6), {}, []),
        ((0,), {}, []),
        ((0, 4, 5, 116), {}, [(5, 111), (0, 4)]),
        ((0, 1, 3), {"step": 9}, [(1, 2)]),
        ((0, 2, 3), {"step": 9}, []),
        ((0, 2), {"rig_log": built(1)}, [(0, 2)]),
        ((0, 2), {"rig_log": built(2)}, []),
        ((0, 20, 21), {"rig_log": built(20)}, []),
        ((0, 20, 21), {"rig_log": built(20), "fill": [{"time": day(19), "height_m": 1}]}, [(0, 20)]),
        ((0, 2), {"plan": {"critical_height_m": 1}, "fill": [{"time": day(1, 23), "height_m": 1}]}, [(0, 2)]),
        ((0, 2), {"plan": {"critical_height_m": 1}, "fill": [{"time": day(2, 0), "height_m": 1}]}, []),
        (
            (0, 7, 15),
            {"plan": {"final_height_m": 1, "completed_interval_d": 7}, "fill": [{"time": day(0), "height_m": 1}]},
            [(7, 8)],
        ),
        ((0, 1), {"retired": 4}, []),
        ((0, 1), {"retired": 5}, [(1, 4)]),
        ((0, 1, 20), {"retired": 2}, []),
    ],
)
def test_gaps(days, more, expected):
    assert gaps(*days, **more) == expected


def test_a_gap_does_not_stop_filling_but_the_handover_needs_its_remedy(job):
    def lacks():
        return [lack("en") for lack in job.project.handover().documents[8].lacks]

    job.put_all(whole_section())
    job.put(*(row for point in whole_section()["points"] for row in series(point["point"], 5, 5, start=113)))
    result = job.project.monitor(as_of=day(114))[0]
    assert result.may_fill
    assert "111 days from 2026-07-03 to 2026-10-22" in found(result, "gap")[0].message("en")
    assert "Gap in the readings" in lacks()[0]
    names = [finding.subject for finding in found(result, "gap")]
    job.project.remedy(names, rule="monitor.gap", date="2026-10-23", action="site closed", approved_by="Designer")
    assert lacks() == []
    job.put(*series("S1", 5, start=120))
    assert "Gap in the readings" in lacks()[0]


@pytest.mark.parametrize(
    ("plates", "stakes", "whole"),
    [
        ([2, -12, 12, -18, 18], [-23, 23], True),
        ([0, -12, 12, -18, 17.9], [-23, 23], False),
        ([0, -12, 12, -17.9, 18], [-23, 23], False),
        ([2.1, -12, 12, -21, 21], [-23, 23], False),
        ([0, -12, 12], [-14, 14], False),
        ([0, 2, -12, -21, 21], [-23, 23], False),
        ([0, -12, 12, -21, 21], [23], False),
        ([0, -6, 6, -12, 12, -21, 21], [-23, 23], True),
        ([0, -12, 12, -21, 21], [-23, 23, 33], True),
    ],
)
def test_a_whole_section_has_plates_at_the_toes(plates, stakes, whole):
    assert is_complete_section(plates, stakes) == whole


def test_a_stake_beside_the_toes_plate_is_not_misplaced():
    assert [inside_the_shoulders(at, [0, 12, 21, -12]) for at in (20, 12, 11, -11, -12)] == [0, 0, 1, 1, 0]
    assert [inside_the_shoulders(at, [6, 12, 21, -9]) for at in (10, -10)] == [True, False]


@pytest.mark.parametrize("lacking", ["chainage", "offset_m"])
def test_a_point_that_is_not_placed_makes_no_section_whole(lacking):
    tables = whole_section()
    tables["points"] = [point | {lacking: None} for point in tables["points"]]
    assert len(found(status(**tables), "layout")) == 1


def test_every_condition_has_its_evidence():
    result = status(fill=[{"time": day(1, 14), "height_m": 1.5}]).to_dict()
    assert {c["id"]: (c["met"], " ".join(c["evidence"])) for c in result["conditions"]} == {
        "no_hold": (True, "No reading has raised one."),
        "points": (True, "Settlement plates: 1. Toe stakes: 1."),
        "read_in_time": (True, "The oldest is S1's, of 2026-07-03 08:00; its interval is 3 d."),
        "read_since_layer": (
            True,
            "The last layer went on at 2026-07-02 14:00, and each point over it has been read since.",
        ),
        "rates": (
            True,
            "Settlement plate: at most 2 mm/d (S1), against a limit of 10 mm/d. "
            "Toe stake: at most 1 mm/d (T1), against a limit of 5 mm/d.",
        ),
        "fill_heights": (True, "The fill stands at 1.5 m."),
        "records": (True, "Readings whose dates were checked: 6."),
    }


def test_the_evidence_against_has_its_figures_and_its_latest_layer():
    fill = [
        {"time": time, "thickness_m": 0.3, "section": at}
        for time, at in ((day(0), "a"), (day(0), "b"), (day(2, 0), "b"))
    ]
    result = status(fill=fill, readings=series("S1", 0, 1, 13) + series("T1", 0, 1, 2))
    assert [reason("en") for reason in result.reasons[1:]] == [
        "Not read since the last layer: S1, T1. The layer of 2026-07-03 has no hour, so only a later day's reading follows it.",
        "At the warning value or above: S1 (12 mm/d against 10 mm/d).",
    ]


def test_a_layer_is_named_by_its_time_as_people_write_it():
    fill = [{"time": day(n, 14), "height_m": height, "section": "K12+100"} for n, height in enumerate((1.5, 0.3))]
    assert status(fill=fill).reasons[0]("en").startswith("2026-07-02 14:00 K12+100: The height falls")


def test_the_evidence_names_the_point_nearest_its_limit():
    points = [*monitored()["points"], {"point": "S2", "type": "settlement", "rate_limit_mm_d": 2}]
    result = status(points=points, readings=monitored()["readings"] + series("S2", 0, -1, -2))
    assert "(S2)" in result.conditions[4].evidence[0]("en")


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"points": [], "readings": []}, ["points", "read_in_time", "read_since_layer", "rates", "records"]),
        ({"readings": []}, ["read_in_time", "read_since_layer", "rates", "records"]),
        ({"readings": series("S1", 0, 1, 2)}, ["read_in_time", "read_since_layer", "rates"]),
        ({"points": monitored()["points"][1:], "readings": series("T1", 0, 1, 2)}, ["points"]),
        ({"now": 6}, ["read_in_time"]),
        ({"readings": series("S1", 0, 9, 10) + series("T1", 0, 1, 2)}, ["no_hold"]),
        ({"readings": series("S1", 0, 1, 10) + series("T1", 0, 1, 2)}, ["no_hold", "rates"]),
        ({"readings": series("S1", 0, 1, 20) + series("T1", 0, 1, 2)}, ["no_hold", "rates"]),
    ],
)
def test_a_condition_that_cannot_be_shown_is_not_met(tables, expected):
    result = status(**tables)
    assert (unmet(result), result.may_fill) == (expected, False)
    assert all(condition.evidence for condition in result.conditions)


def test_a_retired_point_is_asked_for_nothing():
    points = [*monitored()["points"], {"point": "S2", "type": "settlement", "retired": day(1, 0)}]
    assert status(points=points, readings=monitored()["readings"] + series("S2", 0)).may_fill


def test_a_damaged_record_shows_nothing():
    class Fault:
        key = "change 3"

    assert unmet(MonitoringAssessment(replace(records(**monitored()), damage=(Fault(),))).status(day(2))) == ["records"]
