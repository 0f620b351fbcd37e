"""What was being built: when piling is under way, which fill lies over a point, and how often it is due."""

import numpy as np
import pytest

from tests.monitoring.builders import assess, status
from tests.sites import day, log


def piling(number, as_of=None, **tables):
    return bool(assess(as_of=as_of, **tables).works.piling_at(np.array([day(number)], dtype="datetime64[us]"))[0])


def test_piling_lasts_from_a_piles_day_until_three_days_after():
    built = [log(start=day(0, 20), end=None)]
    assert [piling(number, rig_log=built) for number in (-1, 0, 3, 4)] == [False, True, True, False]
    assert [piling(0, day(0, hour), rig_log=built) for hour in (19, 20)] == [False, True]


@pytest.mark.parametrize(
    ("start", "end", "by_trace"), [(None, None, True), (day(-9), None, False), (None, day(-9), False)]
)
def test_a_trace_dates_only_a_pile_that_the_log_does_not(start, end, by_trace):
    trace = [{"pile": "P1", "time": day(0), "depth_m": 1}]
    assert piling(0, rig_log=[log(start=start, end=end)], rig_trace=trace) == by_trace


def over(points, *sections):
    """The sections whose layers each point must be read after. `points` gives each one's type and chainage."""
    register = [{"point": name, "type": kind, "chainage": at} for name, (kind, at) in points.items()]
    fill = [{"time": day(0), "height_m": 1, "section": section} for section in sections]
    assessment = assess(points=register, readings=[], fill=fill)
    return {t.name: sorted(each.section for each in assessment.works.fills_over(t.point)) for t in assessment.series}


def test_a_section_with_no_point_of_a_type_falls_to_the_nearest_of_that_type():
    points = {"S1": ("settlement", "K12+000"), "S2": ("settlement", "K12+200"), "T1": ("toe", "K12+010")}
    points["I1"] = ("inclinometer", "K12+190")
    assert over(points, "K12+000", "K12+150", "K12+200") == {
        "S1": ["K12+000"],
        "S2": ["K12+150", "K12+200"],
        "T1": ["K12+000", "K12+150", "K12+200"],
        "I1": ["K12+200"],
    }


def test_a_section_that_cannot_be_placed_puts_every_section_over_the_point():
    assert over({"I1": ("inclinometer", "K12+000")}, "K12+000", "bridge") == {"I1": ["K12+000", "bridge"]}


@pytest.mark.parametrize(
    ("plan", "interval"),
    [
        ({"critical_height_m": 5}, 1),
        ({"final_height_m": 4, "completed_interval_d": 7}, 3),
        ({"final_height_m": 2, "completed_interval_d": 7}, 7),
        ({"final_height_m": 2}, 3),
    ],
)
def test_of_two_sections_the_one_that_asks_for_more_readings_counts(plan, interval):
    fill = [{"time": day(0), "height_m": height, "section": name} for name, height in (("K12+000", 4), ("K12+200", 2))]
    assert status(plan=plan, fill=fill).points[0].interval_d == interval


@pytest.mark.parametrize(("piles", "layers"), [((5, 9), (20,)), ((20,), (5, 9))])
def test_work_begins_with_the_first_pile_or_layer(piles, layers):
    built = [log(f"P{number}", start=day(number), end=None) for number in piles]
    works = assess(rig_log=built, fill=[{"time": day(number), "thickness_m": 0.3} for number in layers]).works
    assert works.before_work(np.array([day(4), day(5)], dtype="datetime64[D]")).tolist() == [True, False]
