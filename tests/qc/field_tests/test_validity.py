"""Which results count, and which retests are due. Piles are built on 2 March, so in clay a test counts from the 30th."""

import pytest

from tests.qc.builders import assessed, date, item, load_test, remedied
from tests.sites import inspection, log, remedy, site

CANCELLED = {"pile": "P1", "status": "cancelled"}
STAND_IN = {"pile": "Q", "replaces": "P1"}


def weak(day="2026-06-01", **more):
    return load_test(day=day, kn=40, **more)


def sound(day, pile="P1", **more):
    return load_test(pile, day, **more)


def built(day, pile="P1", **more):
    return log(pile, start=day, end=None, **more)


def treated(day, concession=False):
    return remedy("P1", "pile_capacity", day, concession)


def loaded(*tests, **more):
    return assessed(**{"rig_log": [log()], "load_tests": tests} | more)


def standings(*tests, **more):
    return [result.standing for result in loaded(*tests, **more).results("pile_capacity")]


def retests(*tests, **more):
    return [(r.subject, str(r.counts_from), r.early) for r in item(loaded(*tests, **more), "pile_capacity").retests]


@pytest.mark.parametrize(("soil", "last_early", "due"), [("clay", 29, 30), ("silt", 15, 16), ("sand", 8, 9)])
@pytest.mark.parametrize("made", [sound, weak])
def test_a_test_counts_from_the_end_of_the_wait(made, soil, last_early, due):
    tests = (made(f"2026-03-{day:02}") for day in (2, last_early, due))
    assert standings(*tests, settings=site(soil_class=soil)) == ["early", "early", "counted"]


def test_the_day_from_which_each_pile_can_be_tested():
    found = assessed(
        site(zones=[{"id": "dry", "soil_class": "sand"}]),
        piles=[{"pile": "P1"}, {"pile": "P2", "zone": "dry"}, {"pile": "P3"}, {"pile": "P4"}],
        rig_log=[log("P1"), log("P2"), log("P3")],
        remedies=[
            remedy("P1", "log.depth", "2026-04-01"),
            remedy("P4", "other", "2026-04-01"),
            remedy("S1", "other", "2026-04-01"),
        ],
    )
    assert [str(day.date()) for day in found.validity.due_dates()] == ["2026-04-29", "2026-03-09", "2026-03-30", "NaT"]


@pytest.mark.parametrize(
    "more",
    [
        {"rig_log": [log("P2")]},
        {"piles": [CANCELLED]},
        {"rig_log": [built(None)]},
        {"today": date("2026-05-31")},
        {"rig_log": [built("2026-06-02")]},
    ],
)
def test_in_doubt_a_failure_counts_and_a_pass_does_not(more):
    assert standings(sound("2026-06-01"), **more) != ["counted"]
    assert standings(weak(), **more) == ["counted"]


def test_a_test_of_today_counts():
    assert standings(sound("2026-06-01"), today=date("2026-06-01")) == ["counted"]


@pytest.mark.parametrize(
    ("start", "standing"), [("2026-06-01", "counted"), ("2026-06-02", "uncounted"), (None, "counted")]
)
def test_an_inspection_needs_no_wait_but_must_follow_the_pile(start, standing):
    (result,) = assessed(rig_log=[built(start)], inspections=[inspection("P1")]).results("position")
    assert result.standing == standing


@pytest.mark.parametrize(
    ("test", "treatment", "standing"),
    [
        (sound("2026-06-01"), "2026-05-04", "counted"),
        (sound("2026-06-01"), "2026-05-05", "early"),
        (sound("2026-06-01"), "2026-06-01", "early"),
        (sound("2026-06-01"), "2026-06-02", "counted"),
        (weak(), "2026-05-31", "counted"),
        (weak(change=2), "2026-05-31", "counted"),
        (weak(change=3), "2026-05-31", "early"),
        (weak(change=3), "2026-06-01", "counted"),
    ],
)
def test_a_treatment_restarts_the_wait_but_cannot_excuse_a_failure_on_record(test, treatment, standing):
    assert standings(test, remedies=[treated(treatment)]) == [standing]


def test_a_second_failure_soon_after_the_treatment_of_the_first_is_early():
    remedies = [treated("2026-06-02")]
    assert standings(weak(), weak("2026-06-10"), remedies=remedies) == ["counted", "early"]
    assert standings(sound("2026-06-01"), weak("2026-06-10"), remedies=remedies) == ["counted", "counted"]


@pytest.mark.parametrize(
    ("test", "again", "change", "standing"),
    [
        (sound("2026-06-01"), "2026-05-20", 2, "early"),
        (sound("2026-06-01"), "2026-05-04", 2, "counted"),
        (sound("2026-06-01"), "2026-06-02", 1, "uncounted"),
        (weak(), "2026-05-20", 1, "early"),
        (weak(), "2026-05-20", 2, "counted"),
        (weak(), "2026-06-01", 1, "counted"),
        (weak("2026-03-10"), "2026-05-20", 1, "early"),
        (weak("2026-03-02"), "2026-05-20", 1, "early"),
        (sound("2026-02-01"), "2026-05-20", 1, "early"),
    ],
)
def test_a_second_attempt_restarts_the_wait_but_cannot_excuse_a_failure_on_record(test, again, change, standing):
    logs = [log(), built(again, attempt=2, change=change), built("2026-05-30", "P2")]
    assert standings(test, rig_log=logs) == [standing]


def test_the_first_attempt_dates_a_failure_whenever_it_is_logged():
    logs = [log(change=2), built("2026-05-20", attempt=2, change=2)]
    assert standings(weak("2026-03-10"), rig_log=logs) == ["early"]


@pytest.mark.parametrize(
    ("remedies", "retest", "standing"),
    [
        ([], "2026-07-15", "counted"),
        ([treated("2026-06-01")], "2026-07-15", "replaced"),
        ([treated("2026-05-01")], "2026-07-15", "counted"),
        ([treated("2026-06-01")], "2026-06-28", "counted"),
        ([treated("2026-07-16")], "2026-07-15", "counted"),
        ([treated("2026-06-02", concession=True)], "2026-07-15", "counted"),
        ([remedy("P1", "density", "2026-06-02")], "2026-07-15", "counted"),
    ],
)
def test_a_retest_replaces_a_failure_only_after_its_treatment(remedies, retest, standing):
    failure, _ = loaded(weak(), sound(retest), remedies=remedies).results("pile_capacity")
    assert (failure.standing, failure.conceded) == (standing, False)


@pytest.mark.parametrize(
    ("treatment", "retest", "standing"),
    [("2026-06-02", "2026-06-02", "replaced"), ("2026-06-01", "2026-06-01", "counted")],
)
def test_a_reinspection_may_be_on_the_day_of_the_treatment_but_not_of_the_failure(treatment, retest, standing):
    rows = [inspection("P1", position_mm=160), inspection("P1", date=retest, test=2)]
    found = assessed(rig_log=[log()], inspections=rows, remedies=[remedy("P1", "position", treatment)])
    assert [result.standing for result in found.results("position")] == [standing, "counted"]


@pytest.mark.parametrize(
    ("day", "standing"), [("2026-06-01", "replaced"), ("2026-05-31", "counted"), (None, "counted")]
)
def test_only_a_replacement_built_since_the_failure_can_carry_the_retest(day, standing):
    more = {"piles": [STAND_IN], "rig_log": [log(), built(day, "Q")], "remedies": [treated("2026-06-01")]}
    assert standings(weak(), sound("2026-07-15", "Q"), **more)[0] == standing


@pytest.mark.parametrize(
    ("now", "concession", "day", "conceded"),
    [
        (160, True, "2026-06-01", True),
        (155, True, "2026-06-02", True),
        (161, True, "2026-06-02", False),
        (160, False, "2026-06-02", False),
        (160, True, "2026-05-31", False),
    ],
)
def test_a_concession_covers_the_shortfall_that_it_was_given_for(now, concession, day, conceded):
    def inspected(error, *remedies):
        return assessed(rig_log=[log()], inspections=[inspection("P1", position_mm=error)], remedies=remedies)

    found = inspected(now, remedied(inspected(160), "P1", "position", day, concession))
    assert found.results("position")[0].conceded is conceded
    assert bool(item(found, "position").retests) is not concession


def test_a_conceded_point_needs_no_retest_though_it_was_treated():
    remedies = [remedy("P1", "position", "2026-06-02"), remedy("P1", "position", "2026-06-03", concession=True)]
    found = assessed(rig_log=[log()], inspections=[inspection("P1", position_mm=160)], remedies=remedies)
    assert item(found, "position").retests == ()


EARLY = weak("2026-03-10")
DUE = [("P1", "2026-03-30", True)]


@pytest.mark.parametrize(
    ("tests", "more", "expected"),
    [
        ([EARLY], {}, DUE),
        ([sound("2026-03-10")], {}, []),
        ([EARLY, sound("2026-03-29")], {}, DUE),
        ([EARLY, sound("2026-03-30")], {}, []),
        ([EARLY, sound("2026-03-30", "P2")], {"rig_log": [log(), log("P2")]}, DUE),
        ([EARLY], {"remedies": [treated("2026-04-01")]}, [("P1", "2026-04-29", True)]),
        ([EARLY], {"piles": [CANCELLED]}, DUE),
        ([EARLY], {"piles": [CANCELLED | {"change_ref": "DC-1"}]}, []),
        ([EARLY], {"piles": [STAND_IN]}, DUE),
        ([EARLY, sound("2026-04-29", "Q")], {"piles": [STAND_IN], "rig_log": [log(), log("Q")]}, DUE),
        ([EARLY, sound("2026-04-29", "Q")], {"piles": [STAND_IN], "rig_log": [log(), built("2026-04-01", "Q")]}, []),
        ([EARLY], {"piles": [CANCELLED, STAND_IN]}, [("Q", "None", True)]),
        (
            [EARLY],
            {"piles": [CANCELLED, STAND_IN], "rig_log": [log(), built("2026-04-01", "Q")]},
            [("Q", "2026-04-29", True)],
        ),
        (
            [EARLY, sound("2026-04-29", "Q")],
            {"piles": [CANCELLED, STAND_IN], "rig_log": [log(), built("2026-04-01", "Q")]},
            [],
        ),
        ([sound("2026-04-01"), weak(change=3)], {"remedies": [treated("2026-05-20")]}, [("P1", "2026-06-17", True)]),
        ([weak()], {}, []),
        ([weak()], {"remedies": [treated("2026-04-01")]}, []),
        ([weak()], {"remedies": [treated("2026-06-01")]}, [("P1", "2026-06-29", False)]),
        ([weak(), sound("2026-06-29")], {"remedies": [treated("2026-06-01")]}, []),
    ],
)
def test_the_retests_that_are_due(tests, more, expected):
    assert retests(*tests, **more) == expected


@pytest.mark.parametrize(
    ("days", "due"), [(["2026-06-01"], "2026-06-02"), (["2026-06-09", "2026-06-05"], "2026-06-05")]
)
def test_a_reinspection_is_due_from_the_treatment(days, due):
    remedies = [remedy("P1", "position", day) for day in days]
    found = assessed(rig_log=[log()], inspections=[inspection("P1", position_mm=160)], remedies=remedies)
    assert [str(retest.counts_from) for retest in item(found, "position").retests] == [due]


def test_a_pile_that_only_its_trace_dates_must_wait_too():
    samples = [{"pile": "P1", "time": "2026-05-20 08:00", "depth_m": 5.6}]
    assert standings(sound("2026-06-01"), rig_log=[built(None)], rig_trace=samples) == ["early"]


def test_an_undated_replacement_cannot_carry_a_reinspection():
    rows = [inspection("P1", position_mm=160), inspection("Q", date="2026-07-01")]
    more = {"piles": [STAND_IN], "remedies": [remedy("P1", "position", "2026-06-02")]}
    assert (
        assessed(rig_log=[log(), built(None, "Q")], inspections=rows, **more).results("position")[0].standing
        == "counted"
    )


def test_a_test_on_the_day_of_an_early_failure_is_not_its_retest():
    more = {"piles": [STAND_IN], "rig_log": [log(), log("Q")], "remedies": [treated("2026-05-20")]}
    assert retests(weak(change=3), sound("2026-06-01", "Q"), **more) == [("P1", "2026-06-17", True)]
