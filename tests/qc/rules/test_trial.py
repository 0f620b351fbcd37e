"""When a trial has passed, the ranges that it proposes, and production that did not wait for it."""

import itertools

import pytest

from qc.assessment import Assessment
from tests.qc.builders import assessed, blocking, remedied, stored
from tests.sites import HEXAGON, inspection, joined, log, probe, remedy, site, trial

GRID = list(itertools.product(range(3), range(3)))
SQUARE = site(pile={"pattern": "square"})
OBLONG = site(pile={"pattern": "rectangular", "spacing_across_m": 2.4})


def scaled(times, shift=0):
    return [(shift, 0), *((times * a, times * b) for a, b in HEXAGON[1:])]


def spoilt(kind, **changes):
    rows = trial()
    rows[kind][0] |= changes
    return rows


def production(*starts):
    return {"rig_log": [log(f"P{n}", start=start, end=None) for n, start in enumerate(starts)]}


@pytest.mark.parametrize(
    ("settings", "places", "passed"),
    [
        (None, HEXAGON, True),
        (None, [(a + 9, b + 9) for a, b in HEXAGON[::-1]], True),
        (None, HEXAGON[:6], False),
        (None, [*HEXAGON[:6], (9, 9)], False),
        (None, scaled(0.81), True),
        (None, scaled(0.79), False),
        (None, scaled(1.14), True),
        (None, scaled(1.16), False),
        (None, [(0, 0), *((1, n / 10) for n in range(6))], False),
        (site(monitoring={"important": True}), HEXAGON, False),
        (site(monitoring={"important": True}), [*HEXAGON, (9, 9)], True),
        (SQUARE, GRID, True),
        (SQUARE, [*GRID[:8], (9, 9)], False),
        (OBLONG, [(a, 2 * b) for a, b in GRID], True),
        (OBLONG, [(a + 0.4 * ((a, b) != (1, 1)), 2 * b) for a, b in [*GRID[1:], (-0.3, 0)]], False),
    ],
)
def test_the_number_and_pattern_of_trial_piles(settings, places, passed):
    found = assessed(settings, **trial(places))
    assert found.trial.passed is passed
    assert blocking(found) == [("A", "trial.passed")] * (not passed)


def test_trial_piles_may_be_placed_by_chainage_or_by_their_logs():
    rows = trial()
    for entry, built in zip(rows["piles"], rows["rig_log"], strict=True):
        built |= {"north_m": entry.pop("north_m"), "east_m": entry.pop("east_m")}
    assert assessed(**rows).trial.passed
    for entry, built in zip(rows["piles"], rows["rig_log"], strict=True):
        entry |= {"chainage": f"K12+{100 + built['north_m']:.3f}", "offset_m": built["east_m"]}
        built["north_m"] = 0
    assert assessed(**rows).trial.passed


@pytest.mark.parametrize(
    "rows",
    [
        spoilt("rig_log", end=None),
        spoilt("rig_log", frequency_hz=None),
        spoilt("rig_log", dwell_s=10),
        spoilt("rig_log", remark="堵管"),
        spoilt("lifts", fill_m3=None),
        spoilt("inspections", verticality_pct=None),
        spoilt("inspections", date="2026-01-04"),
        spoilt("dpt", blows=None),
        joined(trial(), {"inspections": [inspection("T1", position_mm=120)]}),
        joined(trial(), {"inspections": [inspection("T1", sleeve_ok=False)]}),
    ],
)
def test_each_trial_pile_needs_full_records_every_pass_and_no_open_failure(rows):
    assert [pile.pile for pile in assessed(**rows).trial.piles if not pile.sound] == ["T1"]


def test_advisories_and_other_subjects_do_not_fail_a_trial_pile():
    rows = spoilt("rig_log", dwell_s=70) | {"materials": [{"batch": "T1", "as_designed": False}]}
    assert assessed(**rows).trial.passed


def test_a_spare_trial_pile_with_an_open_failure_holds_the_trial():
    rows = trial([*HEXAGON, (9, 9)])
    rows["rig_log"][-1] |= {"dwell_s": 10, "depth_m": 5.4}
    assert not assessed(**rows, remedies=[remedy("T8", "log.dwell", "2026-01-05")]).trial.passed


def test_the_ranges_span_the_piles_that_never_failed_and_are_rounded_outward():
    rows = joined(trial(), {"inspections": [inspection("T2", date="2026-01-11", position_mm=120)]})
    rows["rig_log"][0] |= {"dwell_s": 10}
    rows["rig_log"][1] |= {"dwell_s": 59}
    rows["rig_log"][2] |= {"dwell_s": 44, "extract_speed_m_min": 1.12, "sink_speed_m_min": 0.95}
    remedies = [remedy("T1", "log.dwell", "2026-01-05"), remedy("T2", "position", "2026-01-11", concession=True)]
    found = assessed(**rows, remedies=remedies).trial
    assert found.passed
    assert found.proposal == {
        "filling_coefficient": (1.3, 1.35),
        "sink_speed_m_min": (0.9, 1),
        "extract_speed_m_min": (1.1, 1.3),
        "dwell_s": (40, 45),
        "frequency_hz": (16, 18),
    }


def test_it_passes_on_the_day_that_enough_piles_first_had():
    rows = trial([*HEXAGON, (9, 9)])
    days = ["02-02"] * 6 + ["02-05", "02-09"]
    rows["dpt"] = [row for n, day in enumerate(days, 1) for row in probe(f"T{n}", f"2026-{day}")] + probe(
        "T7", "2026-03-01"
    )
    assert str(assessed(**rows).trial.passed_on) == "2026-02-05"


@pytest.mark.parametrize(
    ("more", "too_soon"),
    [
        (production("2026-02-02"), False),
        (production("2026-02-01 23:00"), True),
        (production("2026-02-01") | {"piles": [{"pile": "P0", "status": "cancelled"}]}, False),
    ],
)
def test_production_waits_for_the_trial(more, too_soon):
    assert blocking(assessed(**joined(trial(), more))) == [("A", "trial.first")] * too_soon


def test_a_remedy_for_early_production_covers_no_more_piles():
    one, two = (joined(trial(), production(*["2026-02-01"] * count)) for count in (1, 2))
    remedies = [remedied(assessed(**one), "A", "trial.first")]
    assert not blocking(assessed(**one, remedies=remedies))
    assert blocking(assessed(**two, remedies=remedies))


@pytest.mark.parametrize(("places", "expected"), [(HEXAGON, [("A", "trial.first")]), (HEXAGON[:2], [])])
def test_a_borrowed_trial_dates_production_but_its_gaps_are_its_own_sites(places, expected):
    host = assessed(site(id="B"), **trial(places))
    assert blocking(Assessment(stored(**production("2026-02-01")), borrowed=lambda: host.trial)) == expected


def test_a_site_with_no_trial_piles_has_not_passed_one():
    found = assessed(**production("2026-02-01"))
    assert (found.trial.passed, found.findings) == (False, [])


def placed(points):
    """Trial piles at these coordinates, in metres."""
    rows = trial(points)
    for entry, (north, east) in zip(rows["piles"], points, strict=True):
        entry |= {"north_m": north, "east_m": east}
    return rows


@pytest.mark.parametrize(
    ("spacing", "distance", "passed"), [(1.25, 1, False), (1.25, 1.01, True), (2, 2.3, False), (2, 2.29, True)]
)
def test_how_far_one_pile_of_the_ring_may_stray(spacing, distance, passed):
    points = [(0, 0), (0, distance), *scaled(spacing)[2:]]
    assert assessed(site(pile={"spacing_m": spacing}), **placed(points)).trial.passed is passed


@pytest.mark.parametrize(("shift", "passed"), [(1, False), (0.99, True)])
def test_the_ring_is_centred_within_a_quarter_of_the_spacing(shift, passed):
    points = [(0, 0), (3, 0), (-2, 0), *((north, east) for north in (-2, shift, 2.5) for east in (-2, 2))]
    oblong = site(pile={"pattern": "rectangular", "spacing_m": 2, "spacing_across_m": 2.1})
    found = assessed(oblong, **placed(points)).trial
    assert (found.passed, found.needed) == (passed, 9)


def test_chainages_place_the_piles_only_if_all_have_one():
    assert assessed(**spoilt("piles", chainage="K12+100", offset_m=0)).trial.passed


def test_a_trial_piles_failure_counts_beside_production_too():
    assert not assessed(**joined(spoilt("rig_log", dwell_s=10), production("2026-03-02"))).trial.passed


def test_a_pile_that_lacks_a_test_does_not_bring_the_day_forward():
    rows = trial([*HEXAGON, (9, 9)])
    rows["dpt"] = [row for n in range(1, 8) for row in probe(f"T{n}", f"2026-02-0{n + 1}")]
    assert str(assessed(**rows).trial.passed_on) == "2026-02-08"


def test_a_value_on_a_step_is_not_rounded_further():
    rows = trial()
    rows["rig_log"] = [row | {"frequency_hz": 17, "fill_m3": 1.4} for row in rows["rig_log"]]
    proposal = assessed(**rows).trial.proposal
    assert [proposal[name] for name in ("frequency_hz", "dwell_s", "filling_coefficient")] == [
        (17, 17),
        (45, 45),
        (1.25, 1.3),
    ]
