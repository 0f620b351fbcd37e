"""Whether a site may be unloaded, and paved."""

import random

import pytest

from schemas.results.monitoring import HoldStep
from schemas.results.unloading import Part
from tests.monitoring.unloading.builders import FULL, assessed, curve, plate, read, said, status, unload, unmet
from tests.sites import day


def test_a_settled_site_may_be_unloaded_but_not_yet_paved():
    result = status()
    assert (result.may_unload, result.may_pave, unmet(result.paving)) == (True, False, ["stage"])
    assert result.unloading.plates[0].months_mm == pytest.approx((1.5, 0.9))
    assert all(condition.evidence for condition in result.unloading.conditions)
    assert result.to_dict()["unloading"]["outcome"] == "yes"


def test_one_quiet_month_is_not_two_and_the_day_is_estimated():
    result = status(210, readings=read(days=range(0, 211, 10))).unloading
    assert result.plates[0].months_mm == pytest.approx((6.4, 4.0), abs=0.11)
    assert (result.outcome, unmet(result)) == ("no", ["two_months"])
    assert day(220).date() < result.likely_from < day(260).date()


@pytest.mark.parametrize(("mm_month", "quiet"), [(5, True), (5.1, False), (-5.1, False)])
def test_the_monthly_limit_is_on_magnitude(mm_month, quiet):
    readings = read(values=lambda n: curve(min(n, 240)) + max(n - 240, 0) * mm_month / 30)
    assert status(readings=readings).unloading.plates[0].quiet is quiet


@pytest.mark.parametrize(
    ("tables", "condition", "words"),
    [
        ({"fill": [FULL | {"height_m": 4}]}, "stage", "not on yet"),
        ({"fill": []}, "stage", "not on yet"),
        ({"plan": {"final_height_m": None, "surcharge_m": None, "completed_interval_d": None}}, "stage", "no final"),
        ({"fill": [FULL, {"time": day(270), "thickness_m": 0.1}]}, "two_months", "There are 30 days"),
        ({"points": [], "readings": []}, "plates", "No settlement plate"),
        ({"points": [plate(), plate("S2")]}, "two_months", "S2: Never read"),
        ({"now": 320}, "read_in_time", "Overdue: S1"),
        ({"now": 340, "plan": {"completed_interval_d": 90}}, "read_in_time", "more than 35 days"),
        ({"readings": read(days=[*range(0, 151, 10), 300])}, "two_months", "do not show each month"),
        ({"readings": read(values=lambda n: curve(n) + 9 * (n == 280))}, "two_months", "also rose"),
        ({"readings": read(values=lambda n: 70 + n / 10)}, "to_come", "S1"),
        ({"readings": read(values=lambda n: -curve(n))}, "to_come", "rising"),
        ({"readings": read() + read("X9")}, "rates", "X9"),
        ({"readings": read(values=lambda n: curve(n) + 200 * (n > 100))}, "no_hold", "on hold"),
        (
            {"point_events": [{"point": "S1", "time": day(275), "event": "datum", "reason": "new benchmark"}]},
            "two_months",
            "movement is lost",
        ),
    ],
)
def test_what_is_not_shown_is_not_met(tables, condition, words):
    result = status(**tables)
    assert not result.may_unload
    assert not result.may_pave
    assert condition in unmet(result.unloading)
    assert words in said(result.unloading)


def test_a_voided_stray_no_longer_stands_in_the_way():
    void = {"point": "S1", "time": day(280), "event": "void", "reason": "misread"}
    assert status(readings=read(values=lambda n: curve(n) + 9 * (n == 280)), point_events=[void]).may_unload


def test_an_allowance_inside_the_interval_is_not_sure_and_never_yes():
    readings = read(values=lambda n: curve(n, final_mm=100, days=200))
    plan = {"paving_mm_month": 10}
    check = status(readings=readings, plan=plan).unloading.plates[0]
    allowances = (check.low_mm - 0.1, check.to_come_mm, check.high_mm - 0.1, check.high_mm + 0.1)
    results = [status(readings=readings, plan=plan | {"allowance_mm": mm}) for mm in allowances]
    assert [each.unloading.outcome for each in results] == ["no", "not_sure", "not_sure", "yes"]
    assert [each.may_unload for each in results] == [False, False, False, True]
    assert "Not yet sure" in said(results[1].unloading)
    assert results[1].unloading.likely_from > day(300).date()


def test_the_allowance_goes_by_location():
    assert status(points=[plate(location="abutment")]).unloading.plates[0].allowance_mm == 100


@pytest.mark.parametrize("values", [lambda n: 0, lambda n: n % 20 / 10, lambda n: -n / 30])
def test_a_plate_that_has_not_settled_needs_no_forecast(values):
    result = status(points=[plate(), plate("S2", offset_m=21)], readings=read() + read("S2", values))
    assert result.may_unload
    assert result.unloading.plates[1].still


def test_a_plate_that_stops_dead_beside_a_moving_one_is_stuck():
    readings = read() + read("S2", lambda n: curve(min(n, 60)))
    result = status(points=[plate(), plate("S2", offset_m=12)], readings=readings)
    assert not result.may_unload
    assert "stopped dead" in said(result.unloading)


def test_retiring_the_fastest_plate_does_not_make_a_yes():
    lost = plate("S2", offset_m=12, retired=day(105, 0), retired_reason="hit")
    fast, slow = (read("S2", lambda n, mm=mm: curve(n, mm), range(0, 101, 10)) for mm in (400, 100))
    assert unmet(status(points=[plate(), lost], readings=read() + fast).unloading) == ["plates"]
    assert status(points=[plate(), lost], readings=read() + slow).may_unload
    points = [plate(), lost, plate("S3", offset_m=12, replaces="S2")]
    for start, allowed in ((110, True), (260, False)):
        new = read("S3", lambda n, start=start: curve(n, 400) - curve(start, 400), range(start, 301, 10))
        assert status(points=points, readings=read() + fast + new).may_unload is allowed


def test_paving_waits_for_the_whole_surcharge_and_a_reading_after_it():
    filled = [{"time": day(-3), "height_m": 4.8}, FULL]
    after = read() + read(values=lambda n: curve(300) - 8, days=[310])
    result = status(310, readings=after, fill=[*filled, unload()])
    assert (result.may_unload, result.may_pave, result.paving.plates[0].upper_bound) == (False, True, True)
    assert unmet(status(302, fill=[*filled, unload()]).paving) == ["read_since_unloading"]
    partly = status(310, readings=after, fill=[*filled, unload(height_m=4.6)])
    assert (partly.may_unload, unmet(partly.paving)) == (True, ["stage"])
    assert not status(310, readings=after, fill=[*filled, unload(), {"time": day(310, 12), "event": "pave"}]).may_pave


def test_rebound_does_not_make_an_early_unloading_good():
    readings = read(days=range(0, 151, 10)) + read(values=lambda n: curve(150) - (n - 150) / 4, days=[160, 170])
    assert "two_months" in unmet(status(170, readings=readings, fill=[FULL, unload(151)]).paving)


def test_a_site_with_no_surcharge_may_be_paved():
    assert status(plan={"surcharge_m": None}, fill=[FULL | {"height_m": 4}]).may_pave


def two_places(fill):
    readings = read() + read("S2", lambda n: curve(n, 400, 150))
    return assessed(points=[plate(), plate("S2", "K12+300")], readings=readings, fill=fill)


def test_each_section_has_its_own_answer():
    result = two_places([FULL | {"section": name} for name in ("K12+100", "K12+200", "K12+300")]).status(day(300, 22))
    assert not result.may_unload
    assert {each.part.section: unmet(each)[:1] for each in result.unloading.sections} == {
        "K12+100": [],
        "K12+200": ["plates"],
        "K12+300": ["two_months"],
    }


@pytest.mark.parametrize("fill", [[FULL], [FULL | {"section": name} for name in ("K12+100", "K12+300")]])
def test_a_stretch_answers_to_every_plate_that_is_nearest_to_some_of_it(fill):
    answers = two_places(fill).answers(day(300, 22))
    allowed = [
        answers.answer("unload", Part(None, "K12+000", end)).allowed for end in ("K12+050", "K12+200", "K12+201")
    ]
    assert allowed == [True, True, False]


@pytest.mark.parametrize("seed", range(12))
def test_no_yes_while_the_true_rate_is_well_over_the_limit(seed):
    chance = random.Random(seed)
    final_mm, days, last = chance.uniform(100, 400), chance.uniform(60, 200), chance.randrange(70, 400, 10)
    readings = read(values=lambda n: curve(n, final_mm, days) + chance.uniform(-1, 1), days=range(0, last + 1, 10))
    true_mm = curve(last - 30, final_mm, days) - curve(last - 60, final_mm, days)
    assert status(last, readings=readings).unloading.plates[0].quiet is (true_mm <= 5) or 3 < true_mm <= 7


@pytest.mark.parametrize(
    ("values", "plan", "outcome"),
    [
        (lambda n: 20 + n / 50, {}, "yes"),
        (lambda n: 20 + n / 50, {"location": "abutment"}, "no"),
        (lambda n: 20 + n / 20, {}, "no"),
        (lambda n: -20 - n / 50, {}, "no"),
    ],
)
def test_an_even_creep_passes_only_if_it_could_go_on_for_the_pavements_life(values, plan, outcome):
    result = status(plan=plan, readings=read(values=values)).unloading
    assert result.outcome == outcome
    shown = [text.en for condition in result.conditions for text in condition.evidence]
    # (4 × 0.6 mm + 2 mm) / 4 months, for 182.5 months.
    assert any("at most 200.8 mm" in text for text in shown) is (outcome == "yes")


def test_an_even_creep_still_passes_after_unloading():
    readings = read(values=lambda n: 20 + n / 50 - (n > 301), days=range(0, 311, 10))
    assert status(310, readings=readings, fill=[{"time": day(-1), "height_m": 4.8}, FULL, unload()]).may_pave


@pytest.mark.parametrize(
    ("point", "plan", "allowance_mm"),
    [
        ({}, {}, 100),
        ({"chainage": "K12+101"}, {}, 300),
        ({"location": "culvert"}, {}, 200),
        ({}, {"allowance_mm": 150}, 150),
    ],
)
def test_a_plate_on_the_approach_to_an_abutment_has_its_allowance(point, plan, allowance_mm):
    result = status(points=[plate(**point)], plan={"abutment_chainage": "K12+050"} | plan)
    assert result.unloading.plates[0].allowance_mm == allowance_mm


@pytest.mark.parametrize(("location", "outcome"), [("abutment", "not_sure"), ("general", "yes")])
def test_a_rate_that_has_stopped_falling_is_not_taken_to_die_away(location, outcome):
    readings = read(values=lambda n: curve(n, 100, 30) + n * 0.12)
    result = status(plan={"location": location}, readings=readings).unloading
    assert (result.outcome, result.likely_from) == (outcome, None)
    assert ("has not slowed in four months" in said(result)) is (outcome == "not_sure")


def test_a_narrowed_hold_stops_unloading_only_where_it_reaches():
    points, jumps = [plate(), plate("S2", "K12+190")], read("S2", lambda n: curve(n) + 200 * (n == 300))
    fill = [FULL | {"section": name} for name in ("K12+100", "K12+190")]
    narrowed = HoldStep("narrowed", day(300, 12), "local", change=10, stretch=("K12+170", "K12+200"))

    def allowed(*steps):
        answers = assessed(points=points, readings=read() + jumps, fill=fill, steps=steps).answers(day(300, 22))
        parts = (Part(), Part(None, "K12+000", "K12+120"), Part(None, "K12+000", "K12+175"), Part("K12+190"))
        return [answers.answer("unload", part).allowed for part in parts]

    assert allowed() == [False, False, False, False]
    assert allowed(narrowed) == [False, True, False, False]
